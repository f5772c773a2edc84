"""The phrases of coordination: conjuncts, coordinators, argument clusters and gapped clauses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ccgbank_tools.ccg.category import CONJ, COORDINATORS, NP, N, S
from ccgbank_tools.convert.phrases.clause import Clause, Use
from ccgbank_tools.convert.phrases.phrase import Link, Phrase, mark_phrase
from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.spec import Role, WordClass

Unfold = Callable[[int, Use], Phrase]
"""Builds the whole phrase of a word."""

_OF_THE_CLAUSE = (Role.CONJUNCT, Role.COORDINATOR, Role.PUNCTUATION, Role.COMPLEMENTISER)


class _Joint(NamedTuple):
    """A coordinator, with the marks between the conjuncts and those that follow both."""

    word: int
    between: Sequence[int] = ()
    trailing: Sequence[int] = ()


def coordinate(unfold: Unfold, clause: Clause, core: Phrase, conjunct: int) -> Phrase:
    """The coordination of a phrase with one more conjunct."""
    tree, follows = clause.tree, conjunct > core.word
    joint = _detach_coordinator(tree, conjunct, follows)
    if joint is None and follows and _ends_in_comma(core):
        core, comma = core.parts
        joint = _Joint(comma.word)
    child = unfold(conjunct, clause.use._replace(bare=core.atom is N, open=core.open))
    link = Link.CLUSTERS if joint and _are_clusters(core, child) else Link.COORDINATION
    phrase = core.joined(link, child, Role.CONJUNCT)
    phrase.plain = False
    left, right = (core, child) if follows else (child, core)
    heads = [left.head, right.head, *([joint.word] if joint else [])]
    phrase.head = next((word for word in heads if tree.gold[word] not in heads), core.head)
    phrase.marks_left = joint is None and phrase.head == right.head
    unmarked = right if phrase.marks_left else left
    if unmarked.atom.name == core.atom.name:
        phrase.atom = unmarked.atom
    if phrase.atom is NP and right.atom.name == "NP":
        phrase.atom = right.atom  # a case marker on the last conjunct marks them all
    if joint:
        phrase.coordinator = _coordinator(unfold, tree, joint.word)
        phrase.start = min(phrase.start, phrase.coordinator.start)
        phrase.end = max(phrase.end, phrase.coordinator.end)
        phrase.members = [mark_phrase(tree.sentence, mark) for mark in joint.between]
        for mark in joint.trailing:
            phrase = phrase.joined(
                Link.PUNCTUATION, mark_phrase(tree.sentence, mark), Role.PUNCTUATION
            )
    return phrase


def _detach_coordinator(tree: Tree, conjunct: int, follows: bool) -> _Joint | None:
    """Take from a conjunct the conjunction at either edge, or else a comma at the near one."""
    children, side = tree.children[conjunct], 1 if follows else -1
    near = [child for child in children[::side] if side * child < side * conjunct]
    far = [child for child in children[::-1] if child > conjunct and follows]
    for edge in (near, far):
        for count, child in enumerate(edge):
            if tree.roles[child] is Role.COORDINATOR and child not in tree.origins:
                tree.children[conjunct] = [c for c in children if c not in edge[: count + 1]]
                marks = edge[:count]
                return _Joint(child, marks) if edge is near else _Joint(child, (), marks[::-1])
            if tree.roles[child] is not Role.PUNCTUATION:
                break
    is_mark = near and tree.roles[near[0]] is Role.PUNCTUATION
    if is_mark and mark_phrase(tree.sentence, near[0]).atom in COORDINATORS:
        tree.children[conjunct] = [child for child in children if child != near[0]]
        return _Joint(near[0])
    return None


def _ends_in_comma(phrase: Phrase) -> bool:
    if phrase.link is not Link.PUNCTUATION:
        return False
    mark = phrase.parts[1]
    return mark.end == phrase.end and mark.atom in COORDINATORS


def _coordinator(unfold: Unfold, tree: Tree, word: int) -> Phrase:
    is_comma = tree.sentence.forms[word] in (",", ";") and not tree.children[word]
    if tree.roles[word] is Role.PUNCTUATION or is_comma:
        return mark_phrase(tree.sentence, word)
    phrase = Phrase(Link.WORD, word, word + 1, word, word, word, CONJ)
    for child in sorted(tree.children[word], key=lambda child: abs(child - word)):
        if tree.roles[child] is Role.PUNCTUATION:
            phrase = phrase.joined(Link.PUNCTUATION, mark_phrase(tree.sentence, child))
        else:
            phrase = phrase.joined(Link.ADJUNCT, unfold(child, Use(Role.ADJUNCT)))
    return phrase


def _are_clusters(core: Phrase, child: Phrase) -> bool:
    """Whether remnants answer to the verb's last dependents: "gave Kim a book and Sam a pen"."""
    if child.link is not Link.GAPPED or child.word < core.word:
        return False
    for remnant in reversed(child.members):
        if core.link not in (Link.ARGUMENT, Link.ADJUNCT):
            return False
        core, dependent = core.parts
        if dependent.start < core.word or dependent.atom.name != remnant.atom.name:
            return False
    return core.plain


def heads_remnants(tree: Tree, word: int) -> bool:
    """Whether a word stands for a verb that its clause has lost."""
    remnants = tree.having(word, Role.REMNANT)
    return bool(remnants) and remnants[-1] > word and tree.classes[word] is not WordClass.VERB


def gapped_clause(unfold: Unfold, tree: Tree, word: int, use: Use) -> tuple[Clause, Phrase]:
    """The clause that some remnants stand for, and the phrase of the remnants side by side."""
    children = tree.children[word]
    remnants = [child for child in tree.having(word, Role.REMNANT) if child > word]
    members: list[int] = []
    outer: list[int] = []
    own: list[int] = []
    for side in ([c for c in children[::-1] if c < word], [c for c in children if c > word]):
        beyond = False
        for child in side:
            inside = word <= child <= remnants[-1]
            beyond |= child in remnants or (tree.roles[child] in _OF_THE_CLAUSE and not inside)
            (own if not beyond else members if inside else outer).append(child)
    tree.children[word] = sorted(own)
    parts = [
        mark_phrase(tree.sentence, member)
        if tree.roles[member] is Role.PUNCTUATION
        else unfold(member, Use(Role.OBLIQUE))
        for member in sorted([word, *members])
    ]
    span = parts[0].start, parts[-1].end
    gapped = Phrase(Link.GAPPED, *span, word, word, word, S, use.open, False, members=parts)
    tree.children[word] = sorted(outer)
    clause = Clause(tree, word, use)
    clause.is_nominal, clause.is_clause = False, True
    return clause, gapped
