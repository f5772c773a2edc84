"""What became of each correction, and of the categories that a spec lists."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.convert.corrections.file import Correction, Placed
from ccgbank_tools.treebank.sentence import Sentence

_LISTED = 20


class Outcome(NamedTuple):
    """Whether a correction was made, and the cause if it was not."""

    correction: Correction
    made: bool
    remark: str

    def __str__(self) -> str:
        source, line, _, _, word, wanted = self.correction
        verdict = "is made" if self.made else "is not made"
        return f"{source}:{line}: the correction '{word} {wanted}' {verdict}: {self.remark}"


class Refusal(NamedTuple):
    """A word that could not be given a role or a category."""

    sentence: tuple[object, ...]
    """What tells its sentence from the others."""
    word: int
    wanted: str
    cause: str
    place: str
    """The word and its line, for a message."""


def _identity(sentence: Sentence) -> tuple[object, ...]:
    return sentence.source, sentence.line, sentence.id, " ".join(sentence.forms)


def refusals_in(conversion: Converted) -> Iterator[Refusal]:
    """What a sentence was refused."""
    sentence = conversion.sentence
    for word, wanted, cause in conversion.refused:
        place = f"'{sentence.forms[word]}' at {sentence.source}:{sentence.line_of(word)}"
        yield Refusal(_identity(sentence), word, wanted, cause, place)


def outcomes(placed: Iterable[Placed], refusals: Sequence[Refusal]) -> list[Outcome]:
    """What became of each correction."""
    causes, found = {each[:3]: each.cause for each in reversed(refusals)}, []
    for correction, sentence, word, remark in placed:
        if sentence is None:
            found.append(Outcome(correction, False, remark))
        else:
            key = _identity(sentence), word, str(correction.wanted)
            found.append(Outcome(correction, key not in causes, causes.get(key, remark)))
    return found


def warn_of_refusals(placed: Sequence[Placed], refusals: Sequence[Refusal]) -> None:
    """Name each correction that needs attention, and each listed category that words lack."""
    lines = [str(outcome) for outcome in outcomes(placed, refusals) if outcome.remark]
    if lines[_LISTED:]:
        lines[_LISTED:] = [f"{len(lines) - _LISTED:,} more corrections need attention"]
    corrected = {(_identity(each.sentence), each.word) for each in placed if each.sentence}
    listed = defaultdict(list)
    for refusal in refusals:
        if refusal[:2] not in corrected:
            listed[refusal.wanted].append(refusal)
    for category, words in listed.items():
        lines.append(
            f"the spec's category {category} is not given to {len(words):,} of its words, such as "
            f"{words[0].place}: {words[0].cause}"
        )
    for line in lines:
        warnings.warn(line, stacklevel=3)
