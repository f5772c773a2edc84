"""All that is learnt about a bank on the way through it: its census, its audit and its remarks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ccgbank_tools import progress
from ccgbank_tools.ccg.logical_class import NEGATIVE
from ccgbank_tools.convert.audit.evidence import Evidence
from ccgbank_tools.convert.audit.findings import Tallies
from ccgbank_tools.convert.census import Census
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.convert.corrections.file import Placed
from ccgbank_tools.convert.corrections.outcomes import Refusal, refusals_in, warn_of_refusals
from ccgbank_tools.treebank.sentence import BLANK, FEATS
from ccgbank_tools.treebank.word_logic import ENOUGH_SENTENCES, NO_NEGATION


@dataclass
class Remarks:
    """What a user is told as soon as some sentences have been converted."""

    sentences: int = 0
    has_negation: bool = False
    has_features: bool = False
    refusals: list[Refusal] = field(default_factory=list)

    @classmethod
    def of(cls, conversions: Sequence[Converted]) -> Remarks:
        """The remarks on some sentences."""
        return cls(
            len(conversions),
            any(NEGATIVE & classes for each in conversions for classes in each.logic),
            any(set(each.sentence.columns[FEATS]) != {BLANK} for each in conversions),
            [refusal for each in conversions for refusal in refusals_in(each)],
        )

    def add(self, later: Remarks) -> None:
        """Take in the remarks on the sentences that come next."""
        self.sentences += later.sentences
        self.has_negation |= later.has_negation
        self.has_features |= later.has_features
        self.refusals += later.refusals

    def tell(self, corrections: Sequence[Placed]) -> None:
        """Name what was refused, and say if no word negates where that is not just chance."""
        if not self.has_negation and (self.sentences >= ENOUGH_SENTENCES or not self.has_features):
            progress.note(NO_NEGATION)
        warn_of_refusals(corrections, self.refusals)


@dataclass
class Survey:
    """The census, the audit's tallies and the remarks of some converted sentences."""

    census: Census = field(default_factory=Census)
    tallies: Tallies = field(default_factory=Tallies)
    remarks: Remarks = field(default_factory=Remarks)

    @classmethod
    def of(cls, evidence: Evidence, conversions: Sequence[Converted]) -> Survey:
        """Survey a batch."""
        census = Census.of(evidence.scheme, conversions)
        return cls(census, Tallies.of(evidence, conversions), Remarks.of(conversions))

    @classmethod
    def joined(cls, parts: Iterable[Survey]) -> Survey:
        """The survey of several stretches of sentences, end to end."""
        whole = cls()
        for part in parts:
            whole.add(part)
        return whole

    def add(self, later: Survey) -> None:
        """Take in the survey of the sentences that come next."""
        self.census.add(later.census)
        self.tallies.add(later.tallies)
        self.remarks.add(later.remarks)
