"""A sentence as tags and labelled brackets, without its punctuation and empty elements."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from ccgbank_tools.treebank.projectivity import ancestors
from ccgbank_tools.treebank.scheme import NOMINALS, Scheme
from ccgbank_tools.treebank.sentence import BLANK, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Role, WordClass

PHRASE_LABELS = ("S", "NP", "PP", "AP", "X")
"""The labels of the phrases of a dependency tree."""
UNIVERSAL_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ CONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
)
_SILENT_TAG = re.compile(r"PUNCT|-NONE-|-[LR][RSC]B-|[$*].*|\W+")
_POSSESSIVE = "POS"  # Penn's tag for an apostrophe that is a word


class Bracket(NamedTuple):
    """A phrase. Words count from 0, and `end` is the first word after it."""

    start: int
    end: int
    label: str


class Bracketing(NamedTuple):
    """Words, their tags, and the phrases of more than one word."""

    words: tuple[str, ...]
    tags: tuple[str, ...]
    brackets: frozenset[Bracket] = frozenset()


def is_counted(word: str, tag: str) -> bool:
    """Whether a word is neither punctuation nor an empty element."""
    if _SILENT_TAG.fullmatch(tag):
        return False
    if tag in UNIVERSAL_TAGS or tag == _POSSESSIVE:
        return True
    return any(unicodedata.category(each)[0] != "P" for each in word)


def bracketing(
    words: Sequence[str], tags: Sequence[str], brackets: Iterable[Bracket] = ()
) -> Bracketing:
    """What is left of a sentence and its brackets when only counted words are kept."""
    kept = list(map(is_counted, words, tags))
    place = [0, *accumulate(kept)]
    moved = (Bracket(place[start], place[end], label) for start, end, label in brackets)
    return Bracketing(
        tuple(word for word, keep in zip(words, kept, strict=True) if keep),
        tuple(tag for tag, keep in zip(tags, kept, strict=True) if keep),
        frozenset(bracket for bracket in moved if bracket.end - bracket.start > 1),
    )


def tags_of(sentence: Sentence) -> list[str]:
    """Each word's UPOS, or its XPOS where it has none."""
    pairs = zip(sentence.columns[UPOS], sentence.columns[XPOS], strict=True)
    return [fine if coarse == BLANK else coarse for coarse, fine in pairs]


def phrases_of(sentence: Sentence, scheme: Scheme) -> Bracketing:
    """A head with all its dependents is a phrase, if no other counted word comes between them."""
    tags, heads = tags_of(sentence), [head - 1 for head in sentence.heads]
    counted = [word for word, form in enumerate(sentence.forms) if is_counted(form, tags[word])]
    yields: list[list[int]] = [[] for _ in heads]
    for place, word in enumerate(counted):
        for above in ancestors(heads, word):
            yields[above].append(place)
    roles: list[set[Role]] = [set() for _ in range(len(heads) + 1)]
    for head, role in zip(heads, scheme.roles(sentence), strict=True):
        roles[head].add(role)
    classes = scheme.classes(sentence)
    brackets = frozenset(
        Bracket(places[0], places[-1] + 1, _label(classes[word], roles[word]))
        for word in counted
        if 1 < len(places := yields[word]) == places[-1] + 1 - places[0]
    )
    return bracketing(sentence.forms, tags)._replace(brackets=brackets)


def _label(head: WordClass, dependents: set[Role]) -> str:
    if head is WordClass.VERB or Role.COPULA in dependents:
        return "S"
    if head is WordClass.ADPOSITION or Role.ADPOSITION in dependents:
        return "PP"
    if head in NOMINALS:
        return "NP"
    return "AP" if head in (WordClass.ADJECTIVE, WordClass.ADVERB) else "X"
