"""Features of a sentence's syntax, from its CCG derivation or its tree (Ambati 2016, 6.3.3).

A derivation is replayed as the moves of a shift-reduce parser, either incremental (RevInc) or not
(NonInc). The features count the combinators, the reveals and their depth, the phrases on the stack
at each word, and the kinds of lexical category. For comparison, `tree_features` counts tags and
phrases in the dependency tree.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    FRAGMENT,
    TOP,
    Atom,
    Category,
    final_result,
    is_modifier,
    is_nominal,
    nodes,
    spine,
)
from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.derivation import Derivation, Step
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.transition.oracle import GoldMove, non_incremental, revealing
from ccgbank_tools.treebank.scheme import NOMINALS, Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import WordClass

Features = dict[str, float]
_RULES = {
    Combinator.LEFT_PUNCTUATION: ("punctuation", "left punctuation"),
    Combinator.RIGHT_PUNCTUATION: ("punctuation", "right punctuation"),
    Combinator.COORDINATION: ("coordination",),
    Combinator.TYPE_RAISING: ("type-raising",),
    Combinator.TYPE_CHANGING: ("type-changing",),
}


class _Phrase(NamedTuple):
    periphery: list[int]
    """The first word of each phrase on its right edge, outermost first."""
    height: int = 0
    is_composed: bool = False


def derivation_features(derivation: Derivation, heads: Sequence[int], reveals: bool) -> Features:
    """The height, fragments, rules and categories of a RevInc or a NonInc derivation."""
    counts: Counter[str] = Counter()
    start = 0
    for steps in _pieces(marked_steps(derivation)):
        size = sum(isinstance(step, Supertag) for step in steps)
        moves = revealing(steps) if reveals else []
        if sum(len(m.step.children) == 2 for m in moves if isinstance(m.step, Rule)) < size - 1:
            moves = non_incremental(steps)  # also where RevInc cannot build the derivation
        own = [head - 1 - start for head in heads[start : start + size]]
        height = _count_moves(moves or non_incremental(steps), own, counts)
        counts["height"] = max(counts["height"], height)
        counts["fragments"] += start > 0
        start += size
    for leaf in derivation.leaves():
        counts.update(_category_features(leaf.category))
    return dict(counts)


def _pieces(steps: Sequence[Step]) -> list[list[Step]]:
    """The steps of each fragment or root."""
    pieces: list[list[Step]] = [[]]
    for step in steps:
        if isinstance(step, Supertag) or step.result not in (FRAGMENT, TOP):
            pieces[-1].append(step)
        elif len(step.children) == 1:
            pieces.append([])
    return [piece for piece in pieces if piece]


def _count_moves(moves: Sequence[GoldMove], heads: Sequence[int], counts: Counter[str]) -> int:
    """Replay some moves, add their features to `counts`, and return the derivation's height."""
    stack: list[_Phrase] = []
    position = 0
    for step, start in moves:
        if isinstance(step, Supertag):
            counts["phrases on the stack"] += len(stack)
            stack.append(_Phrase([position]))
            position += 1
            continue
        if len(step.children) == 1:
            counts.update(_rule_features(step))
            stack[-1] = _Phrase(stack[-1].periphery, stack[-1].height + 1)
            continue
        right, left = stack.pop(), stack.pop()
        above = left.periphery if left.is_composed else left.periphery[:1]
        if start != NONE:
            above = [first for first in left.periphery if first < start] + [start]
        is_composed = step.degree > 0 and step.combinator != Combinator.BACKWARD
        if start != NONE and (depth := len(above) - 1):
            inside = range(above[0], position)
            has_head = any(heads[word] not in inside for word in range(start, right.periphery[0]))
            is_left = has_head and final_result(step.result).name == "S"
            counts["left reveal" if is_left else "right reveal"] += 1
            counts["depth of reveals"] += depth
        counts.update(_rule_features(step))
        height = max(left.height, right.height) + 1
        stack.append(_Phrase(above + right.periphery, height, is_composed))
    return stack[-1].height


def _rule_features(rule: Rule) -> tuple[str, ...]:
    if rule.combinator in (Combinator.FORWARD, Combinator.BACKWARD):
        kind = "composition" if rule.degree else "application"
        return kind, f"{rule.combinator.name.lower()} {kind}"
    if rule.combinator == Combinator.TYPE_RAISING and len(rule.children) == 2:
        return "type-raising", "composition", "forward composition"
    return _RULES.get(rule.combinator, ())


@cache
def _category_features(category: Category) -> tuple[str, ...]:
    """The features of a lexical category: its atoms, its result's feature and its word type."""
    atoms = [node for node in nodes(category) if isinstance(node, Atom)]
    result = final_result(category)
    found = ["atoms"] * len(atoms) + [f"{result.name}[{f}]" for f in result.features]
    if any(map(is_modifier, spine(category))):
        found.append("noun modifiers" if is_nominal(result) else "verb modifiers")
    elif result.name == "S" and category.arity:
        objects = sum(is_nominal(functor.argument) for functor in spine(category)) > 1
        found += ("verb phrases", "transitive verbs" if objects else "intransitive verbs")
    found += (f"{atom.name} atoms" for atom in atoms if atom.name in ("S", "N", "NP", "PP"))
    return tuple(found)


def tree_features(sentence: Sentence, scheme: Scheme) -> Features:
    """Counts of parts of speech and of phrases, with each word's subtree as a phrase."""
    classes, heads = scheme.classes(sentence), sentence.heads
    counts = Counter(f"tag {tag}" for tag in scheme.tags(sentence))
    counts.update(f"role {role}" for role in scheme.roles(sentence))
    sizes, marked = [0] * len(heads), set()
    for word, head in enumerate(heads):
        if classes[word] is WordClass.ADPOSITION and head:
            marked.add(head - 1)
        counts["arc length"] += abs(head - 1 - word) if head else 0
        depth = 0
        while word >= 0:
            sizes[word], word, depth = sizes[word] + 1, heads[word] - 1, depth + 1
        counts["height"] = max(counts["height"], depth)
    for word, (kind, size) in enumerate(zip(classes, sizes, strict=True)):
        name = "noun" if kind in NOMINALS else kind.name.lower()
        for phrase in [name, *["prepositional"] * (word in marked)] if size > 1 else ():
            counts[f"{phrase} phrases"] += 1
            counts[f"words in {phrase} phrases"] += size
    return dict(counts)
