"""Running the audit's checks over a bank, and judging what they count.

A check fails only if its share of faults is above its limit beyond reasonable doubt. So a handful
of odd sentences cannot condemn a small bank, and a large one is judged by its shares alone.
"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from math import sqrt
from typing import NamedTuple

from ccgbank_tools.convert.audit.advice import Advice, Adviser
from ccgbank_tools.convert.audit.checks import WORDS, Check, all_checks
from ccgbank_tools.convert.audit.evidence import Evidence
from ccgbank_tools.convert.audit.reading import Reading
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.runtime.processes import map_batches
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.spec import Entry

_STANDARD_ERRORS = 2
_LEAST_FAULTS = 5
_GROUP_LIMIT = 0.5
_LEAST_GROUP = 0.03  # of the words that a check is about
_STUDIED_FAULTS = 500
_EXAMPLES = 20
_Group = tuple[str, str]


def _least_share(faults: int, total: int) -> float:
    """The lower end of Wilson's interval for the share of faults.

    >>> [round(_least_share(n, n), 2) for n in (1, 3, 6, 100)]
    [0.2, 0.43, 0.6, 0.96]
    """
    z = _STANDARD_ERRORS
    if not total:
        return 0.0
    spread = z * sqrt(max(faults * (total - faults), 0) / total + z * z / 4)
    return (faults + z * z / 2 - spread) / (total + z * z)


@dataclass
class Tally:
    """The words that one check is about, in some sentences."""

    total: int = 0
    faults: list[tuple[int, int]] = field(default_factory=list)
    """The number of each faulty word's sentence, and its place there."""
    groups: Counter[tuple[_Group, bool]] = field(default_factory=Counter)
    """The words by their group, and by whether they are faulty."""

    def count(self, check: Check, tree: Reading, number: int) -> None:
        """Apply a check to one sentence."""
        cases = list(check.cases(tree))
        self.total += len(tree.heads) if check.among == WORDS else len(cases)
        self.faults += [(number, word) for word, is_faulty in cases if is_faulty]
        if check.by_group:
            self.groups.update((check.group(tree, word), is_faulty) for word, is_faulty in cases)

    def add(self, other: Tally) -> None:
        """Take in the words of later sentences."""
        self.total += other.total
        self.faults += other.faults
        self.groups += other.groups

    def exceeds(self, limit: float) -> bool:
        """Whether there are too many faults, in all or in one sizeable group of words."""
        if len(self.faults) < _LEAST_FAULTS:
            return False
        return _least_share(len(self.faults), self.total) > limit or any(
            _least_share(count, count + self.groups[group, False]) > _GROUP_LIMIT
            for (group, is_faulty), count in self.groups.items()
            if is_faulty and count >= _LEAST_GROUP * self.total
        )


class Finding(NamedTuple):
    """What one check found in a bank."""

    check: Check
    faults: int
    total: int
    fails: bool
    examples: list[tuple[Converted, int]]
    """Some of the faulty words, each with its sentence."""
    advice: list[Advice]


def audit(
    scheme: Scheme, bank: Sequence[Converted], entries: Sequence[Entry] = ()
) -> list[Finding]:
    """What each check finds. `entries` are those of the user's spec, for advice to point at."""
    derived = [conversion for conversion in bank if conversion.steps]
    evidence = Evidence(scheme, [conversion.sentence for conversion in derived])
    checks = all_checks(Counter(chain.from_iterable(map(Converted.categories, derived))))

    def count(numbers: Sequence[int]) -> list[Tally]:
        own = [Tally() for _ in checks]
        for number in numbers:
            tree = Reading(derived[number], evidence)
            for check, tally in zip(checks, own, strict=True):
                tally.count(check, tree, number)
        return own

    tallies = [Tally() for _ in checks]
    for batch in map_batches(count, range(len(derived)), "auditing"):
        for tally, more in zip(tallies, batch, strict=True):
            tally.add(more)
    adviser, findings = Adviser(scheme, entries), []
    for check, tally in zip(checks, tallies, strict=True):
        fails = tally.exceeds(check.limit)
        studied = _spread(tally.faults, _STUDIED_FAULTS) if fails else []
        advice = adviser.advise(check, [(Reading(derived[n], evidence), w) for n, w in studied])
        examples = [(derived[number], word) for number, word in _spread(tally.faults, _EXAMPLES)]
        findings.append(Finding(check, len(tally.faults), tally.total, fails, examples, advice))
    return findings


def warn_if_poor(findings: Sequence[Finding]) -> None:
    """Name each check that a bank fails, and what to change for it."""
    for check, faults, total, _, _, advice in (finding for finding in findings if finding.fails):
        share = f"{faults / total:.0%} of the {total:,} checked"
        verdict = f"the bank is poor: it has {faults:,} {check.title} ({share})"
        for line in (verdict, *map(str, advice)):
            warnings.warn(line, stacklevel=3)


def _spread(faults: list[tuple[int, int]], size: int) -> list[tuple[int, int]]:
    """At most so many faults, from all over the bank."""
    size = min(size, len(faults))
    return [faults[place * len(faults) // size] for place in range(size)]
