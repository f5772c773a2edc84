"""The chart parser's search, given scores, against the enumeration of every derivation."""

from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np
import pytest
from parsing_samples import sample_bank

from ccgbank_tools import Settings
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.heads import attach_by_slots
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.normal_form import PLAIN, is_normal, origin_of
from ccgbank_tools.ccg.step_table import StepTable
from ccgbank_tools.chart.pruned.pruned_forest import Pruning, new_pruned_forests, prune_forests
from ccgbank_tools.chart.pruned.workspace import BEAM, LONGEST, UNARY_ROUNDS, new_workspace
from ccgbank_tools.parser.chart.chart_decoder import ChartDecoder
from ccgbank_tools.parser.chart.forest_trees import new_parses, read_parses
from ccgbank_tools.parser.chart.weighted_grammar import learn_chart_grammar
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, Words
from ccgbank_tools.scoring.scores import CANDIDATE, Arcs, Scored
from ccgbank_tools.transition.output import fragments_of

EVERYTHING = (1000, np.inf, np.inf, np.inf, 0.0, False)
STRAY = -1000.0


@cache
def grammar():
    derivations = [each.steps for each in sample_bank()]
    steps = dict.fromkeys(step for derivation in derivations for step in derivation)
    supertags, rules = ([s for s in steps if isinstance(s, kind)] for kind in (Supertag, Rule))
    return learn_chart_grammar(supertags, rules, derivations)


def gold_tags(converted):
    return [grammar().plain.supertags.index(s) for s in converted.steps if isinstance(s, Supertag)]


def searched(choices, arcs, beams, wanted):
    weighted, steps = grammar().arrays
    weighted = weighted._replace(stray=STRAY)
    pruning = Pruning(np.array(beams, BEAM), 1.0, 100.0, 10_000)
    lists = new_pruned_forests(np.array([len(arcs)]), pruning)
    prune_forests(weighted, pruning, choices, arcs.ravel(), new_workspace(steps), lists)
    found = new_parses(lists, wanted)
    count = read_parses(weighted, steps, lists, arcs.ravel(), wanted, found)
    trees = map(tuple, found.heads.reshape(wanted, -1).tolist())
    return list(zip(found.parses[:count], trees, strict=False))


def enumerated(choices, arcs):
    """The best score of each tree, among the normal derivations whose slots make all its arcs."""
    plain, rules, table = grammar().plain, defaultdict(list), StepTable()
    for rule, weight in zip(plain.rules, grammar().rule_weights.tolist(), strict=True):
        rules[rule.children].append((rule, weight))

    def made_of(*children):
        categories, origins, steps, scores = zip(*children, strict=True)
        return [
            (rule.result, origin_of(rule, origins), (*sum(steps, ()), rule), sum(scores) + weight)
            for rule, weight in rules[categories]
            if is_normal(rule, origins)
        ]

    @cache
    def over(start, end):
        offered = [(plain.supertags[tag], score) for tag, score in choices[start].tolist()]
        found = [(tag.category, PLAIN, (tag,), score) for tag, score in offered if end == start + 1]
        for split in range(start + 1, end):
            found += [
                d for pair in product(over(start, split), over(split, end)) for d in made_of(*pair)
            ]
        latest = found
        for _ in range(UNARY_ROUNDS):
            latest = [changed for child in latest for changed in made_of(child)]
            found = found + latest
        return found

    best, heads = {}, np.empty(len(arcs), np.int32)
    for category, _, steps, score in over(0, len(arcs)):
        score += float(grammar().root_weights[plain.number(category)])
        numbers = np.array(list(map(table.id, steps)), np.int32)
        attach_by_slots(table.arrays(), numbers, heads)
        if score > -np.inf and (heads < 0).sum() == 1:
            score += float(arcs[np.arange(len(arcs)), heads + 1].sum())
            best[tuple(heads.tolist())] = max(score, best.get(tuple(heads.tolist()), -np.inf))
    return sorted(best.items(), key=lambda each: -each[1])


def test_the_best_parses_equal_brute_force():
    random, ambiguous = np.random.default_rng(0), 0
    short = [gold_tags(each) for each in sample_bank() if len(each.sentence) <= 6]
    common = np.unique([tag for tags in short for tag in tags])
    for tags in short[:25]:
        choices = np.zeros((len(tags), 3), CANDIDATE)
        for row, tag in zip(choices, tags, strict=True):
            row["tag"] = random.permutation([tag, *random.choice(common[common != tag], 2, False)])
            row["log_prob"][1:] = -np.sort(random.random(2))
        arcs = -3 * random.random((len(tags), len(tags) + 1), np.float32)
        np.fill_diagonal(arcs[:, 1:], -20)
        arcs -= arcs.max(1, keepdims=True)
        expected = enumerated(choices, arcs)[:5]
        found = searched(choices, arcs, [EVERYTHING], 5)
        assert [tree for _, tree in found] == [tree for tree, _ in expected]
        scores = [parse["score"] for parse, _ in found]
        assert scores == pytest.approx([score for _, score in expected], abs=1e-4)
        (scouted,) = searched(choices, arcs, [(1, 1.0, 1.0, 9.0, 3.0, True), EVERYTHING], 1)
        assert scouted[1] == expected[0][0]
        ambiguous += len(expected) > 2
    assert ambiguous > 10


def test_the_supertag_beam_widens_until_there_is_a_parse():
    tags = gold_tags(sample_bank()[0])
    choices = np.zeros((len(tags), 2), CANDIDATE)
    choices["tag"] = [(tags[0], tag) for tag in tags]
    choices["log_prob"][:, 1] = -3
    arcs, narrow = (
        np.zeros((len(tags), len(tags) + 1), np.float32),
        (8, 1.0, 50.0, 50.0, 0.0, False),
    )
    ((pieces, _),), ((whole, _),) = (
        searched(choices, arcs, beams, 1) for beams in ([narrow], [narrow, EVERYTHING])
    )
    assert pieces["fragments"] > 1 == whole["fragments"]


def decoded_from_gold(tags, heads):
    """Parse as with a word scorer that scores heads, and is sure of each sentence's gold."""
    choices = np.zeros((sum(map(len, tags)), 1), CANDIDATE)
    choices["tag"][:, 0] = np.concatenate(tags)
    matrices = [(np.eye(len(own) + 1, dtype=np.float32)[own].ravel() - 1) * 9 for own in heads]
    rows = np.zeros((len(choices), len(ATTRIBUTES)), np.int32)
    words = Words(rows, np.cumsum([0, *map(len, tags)], dtype=np.int32))
    arcs = Arcs(np.concatenate(matrices), np.cumsum([0, *map(len, matrices)]))
    decoder = ChartDecoder(Settings(parser="chart", scorer="bilstm"), grammar(), 1.0, None)
    return decoder.prepare(Request())(Scored(words, choices, arcs, None))


def test_gold_scores_give_the_gold_trees():
    heads = [each.sentence.heads for each in sample_bank()]
    found = decoded_from_gold(list(map(gold_tags, sample_bank())), heads)
    assert (found.heads + 1 == np.concatenate(heads)).mean() > 0.995
    assert (found.fragments == 1).all()


def test_a_sentence_too_long_for_one_chart_follows_the_given_heads():
    first = sample_bank()[0]
    size, copies = len(first.sentence), 3 * LONGEST // len(first.sentence)
    heads = [head and head + size * copy for copy in range(copies) for head in first.sentence.heads]
    found = decoded_from_gold([gold_tags(first), gold_tags(first) * copies], [heads[:size], heads])
    assert (found.heads[size:] + 1 == heads).mean() > 0.7
    assert (found.heads[size:] < 0).sum() == 1
    fragments = fragments_of(grammar().plain, found.nodes[slice(*found.node_bounds[1:])])
    assert len(fragments) == found.fragments[1] > 2
    assert sum(isinstance(s, Supertag) for steps in fragments for s in steps) == len(heads)
