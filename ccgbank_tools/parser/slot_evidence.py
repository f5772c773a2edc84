"""The evidence for the grammatical function of a slot: most often, the label of its filler.

A tree with its content words as heads goes in, with the words that fill one word's slots. A code
for each slot comes out, and `evidence_text` spells it as models store it. The rules are plain
Python that numba can also compile. They run over lists for one sentence, and over arrays for a
batch.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ccgbank_tools.runtime.jit import NONE, also_inner

PASSIVE, AGREES, ARGUMENT, ADPOSITION, AGENT = (1 << bit for bit in range(5))
"""A word's flags: it has a passive form, it shows its subject, it is a subject or an object, it is
an adposition, and it may mark an agent."""
_FILLER, _MARKER, _SISTER, _OWN = range(4)  # whose label the evidence names
_FORM = PASSIVE | AGREES
_KIND_SHIFT, _OTHER_SHIFT, _LABEL_SHIFT = 2, 4, 32
_LONGEST_CLIMB = 3  # from a function word that fills a slot to the head of its phrase


class Tree(NamedTuple):
    """Lists or arrays of integers, with an item for each word."""

    heads: Any
    labels: Any
    flags: Any
    first_argument: Any
    """The first dependent that is an `ARGUMENT`. It and the next start as `NONE`."""
    next_argument: Any


def link_arguments(tree: Tree) -> None:
    """Fill the last two columns of a tree."""
    for word in range(len(tree.heads) - 1, -1, -1):
        head = tree.heads[word]
        if tree.flags[word] & ARGUMENT and head != NONE:
            tree.next_argument[word] = tree.first_argument[head]
            tree.first_argument[head] = word


def _dependent(tree: Tree, head: int, filler: int) -> int:
    """The dependent of a word whose phrase a slot's filler heads in CCG, if there is one."""
    for _ in range(_LONGEST_CLIMB):
        if filler == NONE or tree.heads[filler] == head:
            return filler
        filler = tree.heads[filler]
    return NONE


def _spare(tree: Tree, word: int, fillers: Any, argument: int) -> int:
    """The first of a word's arguments, from one on, that fills none of its slots."""
    while argument != NONE:
        is_used = False
        for filler in fillers:
            is_used |= _dependent(tree, word, filler) == argument
        if not is_used:
            break
        argument = tree.next_argument[argument]
    return argument


def find_evidence(tree: Tree, word: int, fillers: Any, codes: Any) -> None:
    """Put the code of the evidence for each of a word's slots in `codes`."""
    head, spare = tree.heads[word], tree.first_argument[word]
    for slot in range(len(fillers)):
        filler, form, other = fillers[slot], tree.flags[word] & _FORM, 0
        named = _dependent(tree, word, filler)
        if named == NONE:
            # A slot that the noun of a relative clause fills is the pronoun's, which no slot has.
            named = _spare(tree, word, fillers, spare)
            spare = NONE if named == NONE else tree.next_argument[named]
        if named != NONE:
            kind = _FILLER
        elif head != NONE and filler == head and tree.flags[word] & ADPOSITION:
            kind, named, form, verb = _MARKER, head, 0, tree.heads[head]
            if tree.flags[word] & AGENT and verb != NONE:
                form = tree.flags[verb] & PASSIVE
        else:
            kind, named = _OWN, word
            sister = NONE if head == NONE else _dependent(tree, head, filler)
            if sister != NONE and sister != word:
                kind, other, form = _SISTER, tree.labels[sister], 0
        label = tree.labels[named]
        codes[slot] = label << _LABEL_SHIFT | other << _OTHER_SHIFT | kind << _KIND_SHIFT | form


def evidence_text(code: int, labels: Sequence[str]) -> str:
    """The evidence that a code stands for, given the names of the tree's labels."""
    label, rest = divmod(code, 1 << _LABEL_SHIFT)
    other, rest = divmod(rest, 1 << _OTHER_SHIFT)
    kind = rest >> _KIND_SHIFT
    if kind == _MARKER:
        return f"marks {labels[label]}" + "+agent" * bool(rest & PASSIVE)
    if kind == _SISTER:
        return f"{labels[label]} beside {labels[other]}"
    form = "+passive" * bool(rest & PASSIVE) + "+agrees" * bool(rest & AGREES)
    return "of " * (kind == _OWN) + labels[label] + form


for _function in (link_arguments, _dependent, _spare, find_evidence):
    also_inner(_function)
