"""A bank's lexicon, in the form that `nltk.ccg.lexicon.fromstring` reads.

NLTK has no rules for type-changing, punctuation or conjunctions, and passes no features up. So
beside its own category, a word gets one that does the work of the rules above it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TextIO

from ccgbank_tools.ccg.category import (
    BACKWARD,
    FORWARD,
    Atom,
    Category,
    Functor,
    S,
    final_result,
    nodes,
    unmarked,
)
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf
from ccgbank_tools.formats.derivations.candc import Span, spans
from ccgbank_tools.formats.records import Supertagged, leaves_of

_ATOMS = {",": "Comma", ".": "Period", ":": "Colon", ";": "Semicolon"}
_HEX_AS_LETTERS = str.maketrans("0123456789", "ghijklmnop")
_RESERVED = re.compile(r"#|[-=](?=>|$)|:(?=[:-])")
_FULL_WIDTH = ord("＃") - ord("#")
_FUNCTOR_ON_THE_RIGHT = ("ba", "bc", "bx", "gbc", "gbx", "rp")


def write_nltk(entries: Iterable[Entry | Supertagged], stream: TextIO) -> None:
    """Write each word once with each of its categories. The start category is `S`."""
    lexicon: set[tuple[str, Category]] = set()
    for entry in entries:
        lexicon.update((leaf.word, _plain(leaf.category)) for leaf in leaves_of(entry))
        if isinstance(entry, Entry) and entry.derivation:
            lexicon.update(_lexicalised(entry.derivation))
    categories = {category for _, category in lexicon}
    atoms = {part.name for c in categories for part in nodes(c) if isinstance(part, Atom)}
    stream.write(f":- {', '.join([S.name, *sorted(atoms - {S.name})])}\n")
    stream.writelines(sorted({f"{_word(word)} => {category}\n" for word, category in lexicon}))


def _lexicalised(derivation: Derivation) -> Iterator[tuple[str, Category]]:
    """Categories with which NLTK's own rules find the derivation's phrases."""
    found = spans(derivation)
    wanted = [_plain(span.category) for span in found]
    wanted[-1] = S
    for place in reversed(range(len(found))):
        span = found[place]
        if isinstance(span.node, Leaf):
            yield span.node.word, wanted[place]
        elif len(span.children) == 1:
            wanted[span.children[0]] = wanted[place]
        else:
            on_the_right = _functor_on_the_right(span)
            functor, argument = span.children[:: -1 if on_the_right else 1]
            slash = BACKWARD if on_the_right else FORWARD
            wanted[functor] = _functor(span.rule, wanted[place], slash, wanted[argument])


def _functor_on_the_right(span: Span) -> bool:
    if span.rule == "conj" and isinstance(span.category, Functor):
        return span.category.slash == FORWARD
    return span.rule in _FUNCTOR_ON_THE_RIGHT


def _functor(rule: str, result: Category, slash: str, other: Category) -> Category:
    """What gives `result` with `other`: by composition where NLTK has it, else by application."""
    if isinstance(result, Functor) and isinstance(other, Functor):
        composes = rule in ("fc", "bc") or (rule == "bx" and isinstance(other.argument, Atom))
        if composes and (result.slash, result.argument) == (other.slash, other.argument):
            return Functor(result.result, slash, other.result)
    return Functor(result, slash, other)


@cache
def _plain(category: Category) -> Category:
    """The category in the letters A to Z, and without the features that match any other."""
    category = unmarked(category)
    if isinstance(category, Functor):
        return Functor(_plain(category.result), category.slash, _plain(category.argument))
    atom = final_result(category)
    features = (_letters(feature) for feature in atom.features if feature not in ("", "X", "nb"))
    return Atom(_ATOMS.get(atom.name) or _letters(atom.name), tuple(features))


def _letters(text: str) -> str:
    return re.sub("[^A-Za-z]", lambda c: f"U{ord(c[0]):x}".translate(_HEX_AS_LETTERS), text)


def _word(word: str) -> str:
    """A word as NLTK can read it. It has no escapes, so its reserved signs become full-width."""
    return _RESERVED.sub(lambda c: chr(ord(c[0]) + _FULL_WIDTH), re.sub(r"\s|^$", "␣", word))
