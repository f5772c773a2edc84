"""Expanding a multiword token into its words, as French `du` into `de le`.

A token that training had is looked up in a dictionary. An unknown one is labelled letter by letter.
Each label is a `Rewrite`, which keeps or drops its letter and may add text or a word break after
it. The gold rewrites come from aligning each training token with its words.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import islice
from typing import NamedTuple

import numpy as np

from ccgbank_tools.batch.characters import Characters, checksums
from ccgbank_tools.learn.sequence import Pass, Table, Task
from ccgbank_tools.learn.tallies import SUMMARIES, UNKNOWN, Tally, train_tally
from ccgbank_tools.learn.templates import templates_in
from ccgbank_tools.runtime.jit import Flags
from ccgbank_tools.text.spelling import lower
from ccgbank_tools.text.surface import Token, tag_numbers

Rewrite = tuple[bool, str]
"""Whether a letter is kept, and what is written after it. A tab separates two words."""
TEMPLATES = templates_in("""
W.letter, W.letter R1.letter, L1.letter W.letter, R1.letter R2.letter, L1.letter W.letter R1.letter
W.letter R1.letter R2.letter, L2.letter L1.letter W.letter, R1.letter R2.letter R3.letter
L1.letter W.letter R1.letter R2.letter, W.letter R1.letter R2.letter R3.letter
L3.letter L2.letter L1.letter W.letter, R1.letter R2.letter R3.letter R4.letter
W.before, W.after, W.letter W.after, L1.letter W.letter W.after, W.before R1.letter
L1.rewrite W.letter, run W.letter, run L1.letter W.letter R1.letter, run start.letter W.letter
W.before_usual, W.after_usual, W.before_usual W.after, W.before_usual W.after_usual
W.after_usual run, W.after_usual L1.letter W.letter, L2.letter L1.letter W.letter W.after
W.letter R1.after, W.letter R2.after, W.letter R3.after, W.begins_sure, W.begins_usual W.after
W.begins_options W.letter R1.letter, L1.begins_usual W.letter W.after, L2.begins_usual W.after
L1.begins_usual W.begins_usual R1.begins_usual W.after
W.begins_usual R1.begins_usual R2.begins_usual
""")
TALLIES = ("begins",)
"""The one tally: the tag of the tokens that begin with a letter and all those before it."""
COLUMNS = (
    *("letter", "before", "after", "before_usual", "after_usual", "rewrite"),
    *(f"begins_{summary}" for summary in SUMMARIES),
)
_BREAK = "\t"
_KEEP = (True, "")
_FEWEST_USES = 2
_LONGEST = 40


def expansions_in(tokens: Iterable[Token]) -> dict[str, list[str]]:
    """The commonest expansion of each multiword token, all in lower case."""
    found: defaultdict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for token in tokens:
        if len(token.words) > 1:
            found[lower(token.text)][tuple(map(lower, token.words))] += 1
    return {text: list(options.most_common(1)[0][0]) for text, options in found.items()}


def recased(text: str, words: Sequence[str]) -> list[str]:
    """Give words in lower case the capitals of their token.

    >>> recased("McCoy's", ["mccoy", "'s"]), recased("Du", ["de", "le"])
    (['McCoy', "'s"], ['De', 'le'])
    """
    if "".join(words) == lower(text):
        letters = iter(text)
        return ["".join(islice(letters, len(word))) for word in words]
    if len(text) > 1 and text.isupper():
        return [word.upper() for word in words]
    return [words[0].capitalize() if text[0].isupper() else words[0], *words[1:]]


def _rewrites(text: str, words: Sequence[str]) -> list[Rewrite]:
    """The rewrite of each letter that turns a token into its words."""
    target, rewrites = _BREAK.join(words), [_KEEP] * len(text)
    if target == text:
        return rewrites
    for change, start, end, first, last in SequenceMatcher(None, text, target).get_opcodes():
        if change == "insert" and start:
            rewrites[start - 1] = True, target[first:last]
        elif change in ("replace", "delete"):
            rewrites[start:end] = [(False, target[first:last]), *[(False, "")] * (end - start - 1)]
    return rewrites


def labelled_letters(
    tokens: Iterable[Token], tallies: dict[str, Tally]
) -> tuple[list[Rewrite], Table, dict[str, Tally]]:
    """The rewrites that recur, each distinct token's letters with gold rewrites, and `TALLIES`."""
    distinct = {lower(token.text): token for token in tokens if can_be_spelled(token.text)}
    words = {text: list(map(lower, token.words)) for text, token in distinct.items()}
    letters = [rewrite for text, own in words.items() for rewrite in _rewrites(text, own)]
    common = [r for r, n in Counter(letters).most_common() if n >= _FEWEST_USES and r != _KEEP]
    numbers = {rewrite: number for number, rewrite in enumerate(common, 1)}
    table = letter_table(list(distinct), tallies)
    table["rewrite"] = [numbers.get(rewrite, 0) for rewrite in letters]
    tags = np.array(tag_numbers(list(distinct.values())), np.int32).repeat(np.diff(table.bounds))
    # Where no token divides, the tally would be of no use, so all its keys are made one.
    begins, summaries = train_tally(table["before"] * bool(common), tags)
    table.fill("begins_usual", summaries)
    return [_KEEP, *common], table, {"begins": begins}


def can_be_spelled(text: str) -> bool:
    """Whether a token is neither too short nor too long to be expanded letter by letter."""
    return 1 < len(text) <= _LONGEST


def spelling_task(templates: Sequence[str], rewrites: Sequence[Rewrite]) -> Task:
    """The labelling task that gives each letter a rewrite."""
    parts = [[rewrite, _BREAK in rewrite[1]] for rewrite in rewrites]
    return Task("rewrite", templates, parts, [range(len(rewrites))])


def letter_table(texts: Sequence[str], tallies: dict[str, Tally]) -> Table:
    """The table of some tokens' letters.

    Each letter has hashes of the text up to it and of the text after it, and the usual tag of each
    of those, if it is a known token.
    """
    table = Table(COLUMNS, map(len, texts))
    letters, sizes = Characters("".join(texts)), np.diff(table.bounds)
    bounds, cuts = table.bounds.astype(np.int64), np.arange(1, len(table.rows) + 1)
    table["letter"] = letters.codes
    table["before"] = checksums(letters.slices(bounds[:-1].repeat(sizes), cuts))
    table["after"] = checksums(letters.slices(cuts, bounds[1:].repeat(sizes)))
    for side in ("before", "after"):
        table[f"{side}_usual"] = tallies["tag"].look_up(table[side])[:, 0]
    # A whole token is known in training, but only unknown ones are spelled out.
    table["before_usual"][table.bounds[1:] - 1] = UNKNOWN
    if "begins" in tallies:
        table.fill("begins_usual", tallies["begins"].look_up(table["before"]))
    return table


def _spelled_out(texts: Iterable[str], rewrites: Iterable[Rewrite]) -> Iterator[list[str]]:
    """The words of each token, given the rewrites of all their letters."""
    each = iter(rewrites)
    for text in texts:
        letters = zip(text, each, strict=False)
        target = "".join([letter * kept + added for letter, (kept, added) in letters])
        yield [word for part in target.split(_BREAK) if (word := part.strip())]


class Expander(NamedTuple):
    """A trained dictionary of multiword tokens, and the classifier for those that it lacks."""

    dictionary: dict[str, list[str]]
    rewrites: Sequence[Rewrite]
    classifier: Pass
    tallies: dict[str, Tally]

    def expansions(
        self, tokens: Sequence[str], are_unknown: Flags
    ) -> tuple[list[Sequence[str]], Flags]:
        """The words that each token may stand for, if any, and whether it always does.

        An unknown token is divided whatever its context.
        """
        lowered, is_divided = list(map(lower, tokens)), np.zeros(len(tokens), np.bool_)
        words: list[Sequence[str]] = [self.dictionary.get(text, ()) for text in lowered]
        places = [n for n in np.flatnonzero(are_unknown).tolist() if can_be_spelled(tokens[n])]
        if self.dictionary and places:
            for place, own in zip(places, self._divided([lowered[n] for n in places]), strict=True):
                if len(own) > 1:
                    words[place], is_divided[place] = own, True
        cased = [own and recased(text, own) for text, own in zip(tokens, words, strict=True)]
        return cased, is_divided

    def _divided(self, tokens: Sequence[str]) -> Iterator[list[str]]:
        letters = letter_table(tokens, self.tallies)
        self.classifier.label(letters, np.zeros(len(letters.rows), np.int32))
        return _spelled_out(tokens, map(self.rewrites.__getitem__, letters["rewrite"].tolist()))
