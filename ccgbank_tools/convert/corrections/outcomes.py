"""What became of each correction, and of the categories that a spec lists."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.convert.corrections.file import Correction, Placed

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


def outcomes(placed: Iterable[Placed], bank: Iterable[Converted]) -> list[Outcome]:
    """One for each correction, but for those of sentences that were not converted."""
    refusals = {id(conversion.sentence): conversion.refused for conversion in bank}
    found = []
    for correction, sentence, word, remark in placed:
        if sentence is None:
            found.append(Outcome(correction, False, remark))
        elif id(sentence) in refusals:
            own = word, str(correction.wanted)
            causes = [each[2] for each in refusals[id(sentence)] if each[:2] == own]
            found.append(Outcome(correction, not causes, causes[0] if causes else remark))
    return found


def warn_of_refusals(
    found: Sequence[Outcome], placed: Iterable[Placed], bank: Iterable[Converted]
) -> None:
    """Name each correction that needs attention, and each listed category that words lack."""
    lines = [str(outcome) for outcome in found if outcome.remark]
    if lines[_LISTED:]:
        lines[_LISTED:] = [f"{len(lines) - _LISTED:,} more corrections need attention"]
    corrected = {(id(each.sentence), each.word) for each in placed}
    listed = defaultdict(list)
    for conversion in bank:
        for word, category, cause in conversion.refused:
            if (id(conversion.sentence), word) not in corrected:
                listed[category].append((conversion.sentence, word, cause))
    for category, words in listed.items():
        sentence, word, cause = words[0]
        lines.append(
            f"the spec's category {category} is not given to {len(words):,} of its words, such as "
            f"'{sentence.forms[word]}' at {sentence.source}:{sentence.line_of(word)}: {cause}"
        )
    for line in lines:
        warnings.warn(line, stacklevel=3)
