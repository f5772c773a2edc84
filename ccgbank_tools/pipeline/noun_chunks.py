"""Base noun phrases in a tree with the labels of Universal Dependencies.

spaCy finds `doc.noun_chunks` by each language's own labels, such as `dobj` and `pobj` for English.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from spacy.tokens import Doc, Span, Token

from ccgbank_tools.evaluate.attachment import UNIVERSAL_LABELS

Chunker = Callable[[Doc | Span], Iterable[tuple[int, int, int]]]

_NOMINALS = ("NOUN", "PROPN", "PRON")
_INSIDE = frozenset({"amod", "clf", "compound", "det", "fixed", "flat", "goeswith", "nummod"})
"""The relations of words that belong to their head's chunk. So does a possessor before it."""
_POSSESSOR = "nmod:poss"


class NounChunks:
    """A noun chunker for the labels of Universal Dependencies. Other trees go to the language's."""

    language: Chunker | None

    def __init__(self, language: Any) -> None:
        """`language` is a vocabulary's `get_noun_chunks`, which spaCy's stubs give a wrong type."""
        self.language = language.language if isinstance(language, NounChunks) else language

    def __call__(self, text: Doc | Span) -> Iterable[tuple[int, int, int]]:
        if self.language and any(_relation(token) not in UNIVERSAL_LABELS for token in text):
            return self.language(text)
        return _chunks(text)


def _relation(token: Token) -> str:
    return token.dep_.lower().partition(":")[0]


def _chunks(text: Doc | Span) -> Iterator[tuple[int, int, int]]:
    """The first word, the end and the label of each chunk. None lies inside another."""
    label, free = text.doc.vocab.strings.add("NP"), 0
    edges = sorted((_edges(t) for t in text if _heads_chunk(t)), key=lambda e: (e[0], -e[1]))
    for start, end in edges:
        if start >= free:
            free = end
            yield start, end, label


def _heads_chunk(token: Token) -> bool:
    in_another = _is_inside(token) and token.head.pos_ in _NOMINALS
    return token.pos_ in _NOMINALS and not in_another


def _is_inside(token: Token) -> bool:
    return _relation(token) in _INSIDE or (token.dep_ == _POSSESSOR and token.i < token.head.i)


def _edges(head: Token) -> tuple[int, int]:
    """The start and the end of the chunk that a word heads.

    It starts at the word's first determiner or modifier. After the word it takes in only an
    unbroken run of such dependents.
    """
    start = min((each.left_edge.i for each in head.lefts if _is_inside(each)), default=head.i)
    end = head.i + 1
    for each in head.rights:
        if _is_inside(each) and each.left_edge.i == end:
            end = max(part.i for part in (each, *each.rights) if _is_inside(part)) + 1
    return start, end
