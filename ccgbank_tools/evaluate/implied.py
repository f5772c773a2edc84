"""Scoring derivations against a treebank, or the other way round, by the trees that they imply."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import tee

from ccgbank_tools.ccg.category import FRAGMENT
from ccgbank_tools.ccg.conventions import Coordination, heads_of
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.evaluate.attachment import judge_trees
from ccgbank_tools.evaluate.pairing import has_analysis, paired
from ccgbank_tools.evaluate.tally import Verdict, accuracy
from ccgbank_tools.formats.records import leaves_of
from ccgbank_tools.treebank.sentence import HEAD, Sentence


def judge_implied_trees(
    gold: Iterable[Sentence | Entry],
    system: Iterable[Sentence | Entry],
    *,
    coordination: Coordination,
    no_punct: bool,
    max_length: int | None,
) -> Iterator[Verdict | None]:
    """Unlabelled verdicts, where one side is a treebank and the other has derivations."""
    for_gold, for_system, for_order = tee(paired(gold, system), 3)
    verdicts = judge_trees(
        (_tree(ours, theirs, coordination) for ours, theirs in for_gold if has_analysis(ours)),
        (_tree(theirs, ours, coordination) for ours, theirs in for_system if has_analysis(ours)),
        no_punct=no_punct,
        max_length=max_length,
        labelled=False,
    )
    for ours, theirs in for_order:
        verdict = next(verdicts) if has_analysis(ours) else None
        if verdict and isinstance(theirs, Entry):
            spans = theirs.derivation is not None and theirs.derivation.category is not FRAGMENT
            verdict.marks["coverage"] = accuracy(spans)
        if verdict and verdict.contrast:
            derived = int(isinstance(theirs, Entry))
            verdict = verdict._replace(contrast=partial(verdict.contrast, unlabelled=derived))
        yield verdict


def _tree(record: Sentence | Entry, other: Sentence | Entry, style: Coordination) -> Sentence:
    """A record as a dependency tree. A derivation gives heads and categories, `other` the rest."""
    if isinstance(record, Sentence):
        return record
    assert isinstance(other, Sentence)
    # Where a parser gave up, each word heads itself, which is never right.
    heads = heads_of(record.derivation, style) if record.derivation else range(1, len(other) + 1)
    categories = [str(leaf.category) for leaf in leaves_of(record)] or [""] * len(other)
    return other.with_columns({HEAD: [str(head) for head in heads]}).with_misc("CCG", categories)
