"""The constraints that the guidelines of Universal Dependencies put on a tree's labels."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.resources import files
from itertools import chain, product
from typing import Any, Literal

from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, MISC, Sentence, features

Kind = Literal["tag", "side", "above", "beside", "phrase"]
"""A kind of context that may bar a label.

It is the word's part of speech (`tag`), its side of its head (`side`), its head's label (`above`),
a sister's label (`beside`), or the kind of phrase that it is in (`phrase`).
"""
Bar = tuple[Kind, str, str]
"""A constraint: a kind of context, a context of that kind, and a label that it bars."""

SIDES = ("root", "before", "after")
NOMINAL = "nominal"
GOES_WITH, PUNCTUATION = "goeswith", "punct"
_OF_OTHER_SCHEMES = ("dobj", "nsubjpass", "pobj", "prep")


def type_of(label: str) -> str:
    """A label without its subtype."""
    return label.partition(":")[0]


def are_universal(labels: Iterable[str]) -> bool:
    """Whether some labels are those of Universal Dependencies 2, and not of an earlier scheme."""
    types = set(map(type_of, labels))
    return {"nsubj", "root"} <= types and types.isdisjoint(_OF_OTHER_SCHEMES)


@cache
def guidelines() -> dict[str, Any]:
    """The guidelines' rules, read from `grammars/universal_dependencies.toml`."""
    file = files("ccgbank_tools.grammars") / "universal_dependencies.toml"
    return tomllib.loads(file.read_text("utf-8"))


def forbidden(labels: Sequence[str], tags: Iterable[str]) -> Iterator[Bar]:
    """The constraints that the guidelines put on some labels and tags."""
    rules = guidelines()
    universal = set(chain(*rules["tags"].values(), rules[NOMINAL]["tags"])).intersection(tags)
    for label, kind in zip(labels, map(type_of, labels), strict=True):
        for tag in universal:
            fits_label = tag in rules["tags"].get(kind, [tag])
            if not (fits_label and kind in rules["labels"].get(tag, [kind])):
                yield "tag", tag, label
        sides = SIDES[1:] if kind == "root" else SIDES[: 1 + (kind in rules["after_head"])]
        yield from (("side", side, label) for side in sides)
        for upper in labels:
            if kind not in rules["dependents"].get(type_of(upper), [kind]):
                yield "above", upper, label
        if kind in rules[NOMINAL]["barred"]:
            yield "phrase", NOMINAL, label
    counted = [each for each in labels if each.partition(":")[2] not in rules["exempt_subtypes"]]
    for unique in rules["unique"]:
        own = [label for label in counted if type_of(label) in unique]
        yield from (("beside", one, other) for one, other in product(own, own))


def is_broken_word(sentence: Sentence, heads: Sequence[int]) -> bool:
    """Whether a word may be `goeswith`: the rest of its head, split off by a stray space.

    `heads` runs up to the word in question. All of a split word's annotation stands on its first
    part, which is marked as a typo.
    """
    word, head = len(heads) - 1, heads[-1]
    lemmas, feats, misc = (sentence.columns[place] for place in (LEMMA, FEATS, MISC))
    return (
        0 <= head < word
        and set(heads[head + 1 :]) == {head}
        and lemmas[word] == feats[word] == BLANK
        and "SpaceAfter=No" not in misc[word - 1]
        and ("Typo" in features(feats[head]) or set(feats) == {BLANK})
    )
