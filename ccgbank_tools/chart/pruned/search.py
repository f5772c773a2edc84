"""Beam-pruned CKY that scores supertags and dependency arcs as it fills the chart.

The input is a weighted grammar, a supertag lattice and a score for each head of each word. The
output is a chart whose last item is the goal. The model is that of Yoshikawa, Noji and Matsumoto
(2017), with the arcs that markup makes: a derivation's score is the sum of those of its supertags,
arcs and rules.

An item's figure of merit is its inside score plus an outside estimate. The estimate is their A*
heuristic, made tighter and used for pruning: a word that still lacks a head cannot find it within
the item, unless among the few words that the item holds (see `open_arcs`). An item survives if its
merit is near the best of its span, and near that of the span's best two halves.

Each span is filled in *rounds*: one of supertags or binary rules, and then `UNARY_ROUNDS` of unary
rules. Each round is pruned to the width of the beam. If no beam finds a parse, the goal is the best
sequence of fragments.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ccgbank_tools.chart.pruned.open_arcs import FINISH, Frames, clear_if_crowded, find_join
from ccgbank_tools.chart.pruned.workspace import (
    LONGEST,
    UNARY_ROUNDS,
    OutsideEstimate,
    ScoredChart,
    Scores,
    WeightedGrammar,
    Workspace,
    word_at,
)
from ccgbank_tools.grammar.rule_table import find_pair
from ccgbank_tools.learn.hashing import extended, mix
from ccgbank_tools.runtime.jit import NONE, Floats, Records, fused, inner

_ROUNDING = 1e-3
_RESERVE = LONGEST * LONGEST  # of items and of edges, for the fragments
_ORIGINS, _FRAME_BITS = 16, 20  # an item's key packs its category, origin and frame


@inner
def _prepare_estimate(arcs: Floats, estimate: OutsideEstimate) -> None:
    """Tabulate each word's best head: overall, before each position, and from each position on."""
    size = len(arcs)
    for word in range(size):
        best, best_head = arcs[word, 0], NONE
        for head in range(size):
            estimate.before[word, head] = best
            if head != word and arcs[word, head + 1] > best:
                best, best_head = arcs[word, head + 1], head
        estimate.best_heads[word] = best_head
        best = estimate.after[word, size] = arcs[word, 0]
        for head in range(size - 1, -1, -1):
            best = estimate.after[word, head] = max(best, arcs[word, head + 1])


@fused
def _best_head_outside(estimate: OutsideEstimate, word: int, start: int, end: int) -> float:
    """The score of a word's best head outside a span, where being the root counts as one."""
    return float(max(estimate.before[word, start], estimate.after[word, end]))


@fused
def _best_head_held(
    arcs: Floats, chart: ScoredChart, frame: Any, item: int, word: int, best: float
) -> float:
    """The larger of `best` and the score of a word's best head among an item's other held words."""
    for held in range(frame.words):
        if chart.words[item, held] != word:
            best = max(best, arcs[word, chart.words[item, held] + 1])
    return best


@fused
def _outside(
    arcs: Floats, chart: ScoredChart, estimate: OutsideEstimate, frame: Any, item: int
) -> float:
    """The outside estimate of an item: an upper bound on the score of the arcs that it lacks.

    Each word's best head scores 0, so only two kinds of word count: the item's loose words, and the
    words outside the span whose best head is inside it.
    """
    counts, total = chart.counts[0], 0.0
    start, end = counts.start, counts.end
    if counts.claims == NONE:
        counts.claims = 0
        for word in range(len(arcs)):
            if start <= estimate.best_heads[word] < end and not start <= word < end:
                claim = estimate.claims[counts.claims]
                claim.word, claim.otherwise = word, _best_head_outside(estimate, word, start, end)
                counts.claims += 1
    for held in range(frame.words):
        if frame.loose >> held & 1:
            word = chart.words[item, held]
            total += _best_head_held(
                arcs, chart, frame, item, word, _best_head_outside(estimate, word, start, end)
            )
    for number in range(counts.claims):
        claim = estimate.claims[number]
        total += _best_head_held(arcs, chart, frame, item, claim.word, claim.otherwise)
    return total


@fused
def _new_item(chart: ScoredChart, category: int) -> int:
    counts = chart.counts[0]
    item = chart.items[counts.items]
    item.start, item.end, item.category = counts.start, counts.end, category
    chart.states[counts.items].inside = -np.inf
    counts.items += 1
    return int(counts.items - 1)


@fused
def _add_edge(
    chart: ScoredChart, item: int, left: int, right: int, rule: int, join: int, weight: float
) -> None:
    counts = chart.counts[0]
    new = chart.edges[counts.edges]
    new.parent, new.left, new.right, new.rule = item, left, right, rule
    chart.joins[counts.edges], chart.weights[counts.edges] = join, weight
    inside = weight + chart.states[left].inside + chart.states[right].inside
    chart.states[item].inside = max(chart.states[item].inside, inside)
    counts.edges += 1


@fused
def _arc_weight(
    arcs: Floats, chart: ScoredChart, known: Frames, join: int, left: int, right: int
) -> float:
    """The total score of the arcs that a join makes between the words of two items."""
    weight = 0.0
    for number in range(known.joins[join].first_arc, known.joins[join].last_arc):
        dependent = word_at(chart.words, left, right, known.made[number].dependent)
        weight += arcs[dependent, word_at(chart.words, left, right, known.made[number].head) + 1]
    return weight


@fused
def _item(
    arcs: Floats, workspace: Workspace, category: int, origin: int, join: int, left: int, right: int
) -> int:
    """Find or make this round's item with a category, an origin, and a join's frame and words.

    The result is `NONE` if the round has too many items for its hash table.
    """
    chart, known = workspace.chart, workspace.known
    counts, number = chart.counts[0], known.joins[join].frame
    frame, key = known.frames[number], (category * _ORIGINS + origin << _FRAME_BITS) + number
    for held in range(frame.words):
        word = counts.start
        if left != NONE:
            word = word_at(chart.words, left, right, known.sources[join, held])
        chart.words[counts.items, held], key = word, extended(key, word)
    mask = len(chart.lookup) - 1
    slot = mix(key) & mask
    while chart.lookup[slot] >= counts.first:
        if chart.states[chart.lookup[slot]].key == key:
            return int(chart.lookup[slot])
        slot = (slot + 1) & mask
    if 2 * (counts.items - counts.first) > mask:
        return NONE
    item = chart.lookup[slot] = _new_item(chart, category)
    state = chart.states[item]
    state.frame, state.origin, state.key = number, origin, key
    state.outside = _outside(arcs, chart, workspace.outside_estimate, frame, item)
    return item


@fused
def _is_full(chart: ScoredChart) -> bool:
    counts = chart.counts[0]
    return bool(
        counts.items + _RESERVE >= len(chart.items) or counts.edges + _RESERVE >= len(chart.edges)
    )


@fused
def _apply(
    grammar: WeightedGrammar, arcs: Floats, workspace: Workspace, number: int, left: int, right: int
) -> None:
    """Apply a rule, if the normal form allows it and the result's merit reaches the floor."""
    chart, rule, counts = workspace.chart, grammar.rules[number], workspace.chart.counts[0]
    first, second = chart.states[left], chart.states[right]
    inside = first.inside + second.inside
    origin = grammar.origins[rule.combinator, rule.degree, first.origin, second.origin]
    if origin == NONE or inside + rule.weight < counts.floor or _is_full(chart):
        return
    join = find_join(workspace.known, workspace.unifier, rule.step, first.frame, second.frame)
    if join == NONE:
        return
    weight = rule.weight + grammar.stray * workspace.known.joins[join].strays
    weight += _arc_weight(arcs, chart, workspace.known, join, left, right)
    if inside + weight < counts.floor:
        return
    item = _item(arcs, workspace, rule.result, origin, join, left, right)
    merit = inside + weight + chart.states[item].outside
    if item != NONE and merit >= counts.floor:
        _add_edge(chart, item, left, right, number, join, weight)
        counts.floor = max(counts.floor, merit - counts.margin)


@inner
def _add_words(
    grammar: WeightedGrammar, scores: Scores, workspace: Workspace, widest: float
) -> None:
    """Add an item for each supertag of the current word that is within `widest` of its best."""
    lattice = scores.lattice[workspace.chart.counts[0].start]
    for candidate in lattice:
        gap = candidate.log_prob - lattice[0].log_prob
        if candidate.tag == NONE or gap < -widest:
            break
        tag, weight = grammar.tags[candidate.tag], scores.tag_weight * gap
        join = find_join(workspace.known, workspace.unifier, tag.step, NONE, NONE)
        if join != NONE:
            item = _item(scores.arcs, workspace, tag.category, 0, join, NONE, NONE)
            _add_edge(workspace.chart, item, NONE, NONE, candidate.tag, join, weight)


@inner
def _combine(grammar: WeightedGrammar, arcs: Floats, workspace: Workspace) -> None:
    """Try the binary rules on every pair of kept items that make up the current span."""
    counts, cells, kept = workspace.chart.counts[0], workspace.chart.cells, workspace.chart.kept
    for split in range(counts.start + 1, counts.end):
        before, after = cells[counts.start, split], cells[split, counts.end]
        if before.best + after.best < counts.floor:
            continue
        for left in kept[before.first : before.last]:
            if left.inside + after.best < counts.floor:
                continue
            for right in kept[after.first : after.last]:
                admitted = left.inside + right.inside >= counts.floor
                if admitted & grammar.combines[left.category, right.category]:
                    pair = grammar.pairs[find_pair(grammar.pairs, left.category, right.category)]
                    for rule in range(pair.first_rule, pair.last_rule):
                        _apply(grammar, arcs, workspace, rule, left.item, right.item)


@inner
def _prune(chart: ScoredChart, width: int) -> None:
    """End a round by keeping up to `width` of its items, in order of merit."""
    counts, first = chart.counts[0], chart.counts[0].kept
    for item in range(counts.first, counts.items):
        state = chart.states[item]
        merit, place = state.inside + state.outside, counts.kept
        if merit < counts.floor or merit == -np.inf:
            continue
        while place > first and chart.kept[place - 1].merit < merit:
            chart.kept[place] = chart.kept[place - 1]
            place -= 1
        kept = chart.kept[place]
        kept.item, kept.category = item, chart.items[item].category
        kept.inside, kept.merit = state.inside, merit
        counts.kept = min(counts.kept + 1, first + width)
    counts.first = counts.items


@inner
def _best_parts(cells: Records, start: int, end: int) -> float:
    """The highest total merit of two halves of a span, whether or not they can combine."""
    best = -np.inf
    for split in range(start + 1, end):
        best = max(best, cells[start, split].cover + cells[split, end].cover)
    return best


@inner
def _fill_span(grammar: WeightedGrammar, scores: Scores, workspace: Workspace, beam: Any) -> None:
    """Fill the current span's cell, round by round.

    A unary rule's result is a separate item, so that no item derives itself.
    """
    chart, counts = workspace.chart, workspace.chart.counts[0]
    cell, length = chart.cells[counts.start, counts.end], counts.end - counts.start
    cell.first, cell.best, counts.claims = counts.kept, -np.inf, NONE
    parts = 0.0 if length == 1 else _best_parts(chart.cells, counts.start, counts.end)
    floor, cell.cover = max(parts - beam.threshold, counts.bound), parts - beam.gap
    if length == 1:
        counts.floor = -np.inf
        _add_words(grammar, scores, workspace, beam.supertags)
    else:
        counts.floor = floor
        _combine(grammar, scores.arcs, workspace)
    first = counts.kept
    _prune(chart, beam.width)
    if first == counts.kept:
        cell.last = first
        return
    cell.cover = max(cell.cover, chart.kept[first].merit)
    counts.floor = max(floor, chart.kept[first].merit - beam.margin)
    for _ in range(UNARY_ROUNDS):
        children, first = chart.kept[first : counts.kept], counts.kept
        for child in children:
            pair = grammar.pairs[find_pair(grammar.pairs, child.category, NONE)]
            for rule in range(pair.first_rule, pair.last_rule):
                if child.merit + grammar.rules[rule].weight >= counts.floor:
                    _apply(grammar, scores.arcs, workspace, rule, child.item, NONE)
        _prune(chart, beam.width)
    cell.last = counts.kept
    for kept in chart.kept[cell.first : cell.last]:
        cell.best = max(cell.best, kept.inside)


@inner
def _finish(grammar: WeightedGrammar, arcs: Floats, workspace: Workspace) -> float:
    """Add the goal item, with an edge from each item that can be a sentence. Return its score."""
    chart, cell = workspace.chart, workspace.chart.cells[0, len(arcs)]
    goal = _new_item(chart, NONE)
    for kept in chart.kept[cell.first : cell.last]:
        item, frame = kept.item, chart.states[kept.item].frame
        join = find_join(workspace.known, workspace.unifier, FINISH, frame, NONE)
        if join != NONE and grammar.roots[kept.category] > -np.inf:
            weight = (
                grammar.roots[kept.category] + grammar.stray * workspace.known.joins[join].strays
            )
            weight += _arc_weight(arcs, chart, workspace.known, join, item, NONE)
            _add_edge(chart, goal, item, NONE, NONE, join, weight)
    return float(chart.states[goal].inside)


@inner
def _cover_with_fragments(grammar: WeightedGrammar, size: int, workspace: Workspace) -> None:
    """Add an item for each prefix of the sentence, derived as a sequence of fragments.

    A fragment is the best item of its span. The last prefix is the whole sentence, and so the goal.
    """
    chart, first = workspace.chart, workspace.chart.counts[0].items - 1
    for end in range(1, size + 1):
        row = _new_item(chart, NONE)
        for start in range(end):
            best, item, cell = -np.inf, NONE, chart.cells[start, end]
            for kept in chart.kept[cell.first : cell.last]:
                frame, score = workspace.known.frames[chart.states[kept.item].frame], kept.inside
                for held in range(frame.words):
                    if frame.loose >> held & 1:
                        word = chart.words[kept.item, held]
                        score += _best_head_outside(workspace.outside_estimate, word, start, end)
                if score > best:
                    best, item = score, kept.item
            if item != NONE:
                weight = grammar.fragment + best - chart.states[item].inside
                left, right = (first + start, item) if start else (item, NONE)
                _add_edge(chart, row, left, right, NONE, NONE, weight)


@inner
def search(grammar: WeightedGrammar, scores: Scores, workspace: Workspace, beams: Records) -> bool:
    """Fill the chart with each beam in turn until one finds a parse, or else end with fragments.

    The chart's last item is the goal. Return whether the search failed with the chart full.
    """
    chart, counts, size = workspace.chart, workspace.chart.counts[0], len(scores.arcs)
    _prepare_estimate(scores.arcs, workspace.outside_estimate)
    counts.bound = -np.inf
    for beam in beams:
        clear_if_crowded(workspace.known)
        counts.items = counts.edges = counts.kept = counts.first = 0
        counts.margin = beam.margin
        for slot in range(len(chart.lookup)):
            chart.lookup[slot] = NONE
        for length in range(1, size + 1):
            for start in range(size - length + 1):
                counts.start, counts.end = start, start + length
                _fill_span(grammar, scores, workspace, beam)
        score = _finish(grammar, scores.arcs, workspace)
        if score > -np.inf and not beam.scouts:
            return False
        counts.bound = score - _ROUNDING
    is_full = _is_full(chart)
    _cover_with_fragments(grammar, size, workspace)
    return is_full
