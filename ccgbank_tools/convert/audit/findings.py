"""Running the audit's checks over a bank, and judging what they count.

A check fails only if its share of faults is above its limit beyond reasonable doubt. So a handful
of odd sentences cannot condemn a small bank, and a large one is judged by its shares alone.
"""

from __future__ import annotations

import warnings
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from math import sqrt
from typing import NamedTuple

from ccgbank_tools.convert.audit.advice import Advice, Adviser
from ccgbank_tools.convert.audit.checks import (
    WORDS,
    CategoriesSeenOnce,
    Check,
    SentenceCheck,
    all_checks,
    sentence_checks,
)
from ccgbank_tools.convert.audit.evidence import Evidence
from ccgbank_tools.convert.audit.reading import Reading
from ccgbank_tools.convert.census import Census
from ccgbank_tools.convert.converter import MAX_SENTENCE_WORDS, Converted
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
    faults: array[int] = field(default_factory=lambda: array("q"))
    """Each faulty word, as its sentence's number times `MAX_SENTENCE_WORDS`, plus its place."""
    groups: Counter[tuple[_Group, bool]] = field(default_factory=Counter)
    """The words by their group, and by whether they are faulty."""

    def count(self, check: SentenceCheck, tree: Reading, number: int) -> None:
        """Apply a check to one sentence."""
        cases = list(check.cases(tree))
        self.total += len(tree.heads) if check.among == WORDS else len(cases)
        for word, is_faulty in cases:
            if is_faulty:
                self.faults.append(number * MAX_SENTENCE_WORDS + word)
        if check.by_group:
            self.groups.update((check.group(tree, word), is_faulty) for word, is_faulty in cases)

    def add(self, other: Tally, before: int) -> None:
        """Take in the words of later sentences, which have so many `before` them."""
        self.total += other.total
        self.faults.extend(before * MAX_SENTENCE_WORDS + fault for fault in other.faults)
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


@dataclass
class Tallies:
    """Each check's tally of some sentences, by its key."""

    sentences: int = 0
    by_key: dict[str, Tally] = field(
        default_factory=lambda: {c.key: Tally() for c in sentence_checks()}
    )

    @classmethod
    def of(cls, evidence: Evidence, conversions: Sequence[Converted]) -> Tallies:
        """Apply every check to some sentences."""
        tallies = cls(len(conversions))
        trees = [(Reading(each, evidence), n) for n, each in enumerate(conversions) if each.steps]
        for check in sentence_checks():
            for tree, number in trees:
                tallies.by_key[check.key].count(check, tree, number)
        return tallies

    def add(self, later: Tallies) -> None:
        """Take in the tallies of the sentences that come next."""
        for key, tally in self.by_key.items():
            tally.add(later.by_key[key], self.sentences)
        self.sentences += later.sentences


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
    bank: Sequence[Converted],
    evidence: Evidence,
    tallies: Tallies,
    census: Census,
    entries: Sequence[Entry] = (),
) -> list[Finding]:
    """What each check finds. `entries` are those of the user's spec, for advice to point at.

    Only the few sentences that are shown, or studied for advice, are taken from the bank.
    """
    categories, conversion = census.counts("category"), cache(bank.__getitem__)
    lone = (census.first_uses[category] for category, count in categories.items() if count == 1)
    once = Tally(categories.total(), array("q", (n * MAX_SENTENCE_WORDS + w for n, w in lone)))
    by_key = tallies.by_key | {CategoriesSeenOnce.key: once}
    adviser, findings = Adviser(evidence.scheme, entries), []
    for check in all_checks(categories.total()):
        tally = by_key[check.key]
        fails = tally.exceeds(check.limit)
        studied = _spread(tally.faults, _STUDIED_FAULTS) if fails else []
        advice = adviser.advise(check, [(Reading(conversion(n), evidence), w) for n, w in studied])
        examples = [(conversion(number), word) for number, word in _spread(tally.faults, _EXAMPLES)]
        findings.append(Finding(check, len(tally.faults), tally.total, fails, examples, advice))
    return findings


def warn_if_poor(findings: Sequence[Finding]) -> None:
    """Name each check that a bank fails, and what to change for it."""
    for check, faults, total, _, _, advice in (finding for finding in findings if finding.fails):
        share = f"{faults / total:.0%} of the {total:,} checked"
        verdict = f"the bank is poor: it has {faults:,} {check.title} ({share})"
        for line in (verdict, *map(str, advice)):
            warnings.warn(line, stacklevel=3)


def _spread(faults: Sequence[int], size: int) -> list[tuple[int, int]]:
    """At most so many faults, from all over the bank, each as a sentence and a word."""
    size = min(size, len(faults))
    return [divmod(faults[n * len(faults) // size], MAX_SENTENCE_WORDS) for n in range(size)]
