"""Scores over predicate-argument dependencies and lexical categories (Clark et al. 2002).

Gold and system derivations, dependencies or supertags go in. A labelled dependency is right if its
functor, argument, lexical category and slot all are; an unlabelled one needs only the two words.
The dependencies that the C&C parser's scorer leaves out are left out here too (`unscored.py`), so
that the scores compare with published ones.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ccgbank_tools.ccg.category import FRAGMENT, Category
from ccgbank_tools.ccg.coindex import ccgbank_slots
from ccgbank_tools.ccg.dependencies import Dependency
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.ccg.simplify import Simplification
from ccgbank_tools.evaluate.contrast import Contrast, category_mistakes, dependency_mistakes
from ccgbank_tools.evaluate.pairing import has_analysis, paired, wording
from ccgbank_tools.evaluate.tally import (
    Marks,
    Traits,
    Verdict,
    accuracy,
    is_punctuation,
    length_band,
    total_scores,
    where_covered,
)
from ccgbank_tools.evaluate.unscored import bound_by_type_changing, scored, without_variables
from ccgbank_tools.formats.records import DependencyGraph, Supertagged, graph_of, leaves_of

CCGRecord = Entry | DependencyGraph | Supertagged
_SYMBOLS = frozenset("%&#")
"""Punctuation to Unicode, but words to a CCGbank."""


def score_derivations(
    gold: Iterable[CCGRecord],
    system: Iterable[CCGRecord],
    *,
    no_punct: bool = False,
    max_length: int | None = None,
    simplify: bool = False,
    covered_only: bool = False,
) -> dict[str, float]:
    """`lf`, `uf`, `category_accuracy`, `coverage` and the rest, from 0 to 100.

    Either side may be derivations, dependencies or supertags. A sentence that the system gave up
    on counts against its recall, unless `covered_only`. One without a gold analysis is left out.
    """
    verdicts = judge_derivations(
        gold, system, no_punct=no_punct, max_length=max_length, simplify=simplify
    )
    if covered_only:
        return total_scores(where_covered([each])[0] for each in verdicts if each)
    return total_scores(verdicts)


def judge_derivations(
    gold: Iterable[CCGRecord],
    system: Iterable[CCGRecord],
    *,
    no_punct: bool = False,
    max_length: int | None = None,
    simplify: bool = False,
) -> Iterator[Verdict | None]:
    """A verdict on each sentence, or None if it is left out."""
    for ours, theirs in paired(gold, system):
        punctuation = _punctuation(ours, theirs) if no_punct else frozenset()
        too_long = max_length is not None and _length(ours, theirs) - len(punctuation) > max_length
        # A dependency file cannot tell a sentence without dependencies from one without a parse.
        if too_long or not (has_analysis(ours) or isinstance(ours, DependencyGraph)):
            yield None
        else:
            sides = zip((ours, theirs), _scored_dependencies(ours, theirs), strict=True)
            analyses = [_analysis(*side, punctuation, simplify) for side in sides]
            yield _judge(*analyses)._replace(contrast=partial(_contrast, *analyses))


def _scored_dependencies(*sides: CCGRecord) -> list[list[Dependency]]:
    """The dependencies of each side that are scored.

    One that a side's derivation rules out is not scored on the other side either.
    """
    every = [
        [] if isinstance(s, Supertagged) else ccgbank_slots(scored(graph_of(s))) for s in sides
    ]
    unscored: set[tuple[int, int, int]] = set()
    for side, found in zip(sides, every, strict=True):
        if isinstance(side, Entry) and side.derivation:
            unscored |= bound_by_type_changing(side.derivation, found)
    return [
        [d for d in found if (d.argument, d.functor, d.slot) not in unscored] for found in every
    ]


def _punctuation(gold: CCGRecord, system: CCGRecord) -> frozenset[int]:
    words = {**wording(system).words, **wording(gold).words}
    return frozenset(
        i for i, word in words.items() if is_punctuation(word) and word not in _SYMBOLS
    )


def _length(gold: CCGRecord, system: CCGRecord) -> int:
    """A sentence's length. If neither file gives it, the last word in a gold dependency ends it."""
    words, length = wording(gold)
    return length or wording(system).length or max(words, default=-1) + 1


class _Analysis(NamedTuple):
    record: CCGRecord
    dependencies: Sequence[Dependency]
    categories: Mapping[int, Category]


def _analysis(
    record: CCGRecord, found: list[Dependency], ignored: frozenset[int], simplify: bool
) -> _Analysis:
    leaves = [] if isinstance(record, DependencyGraph) else leaves_of(record)
    categories = {place: without_variables(leaf.category) for place, leaf in enumerate(leaves)}
    if simplify:
        found = Simplification().dependencies(found)
        categories = {i: Simplification().category(each) for i, each in categories.items()}
    categories |= {each.functor: each.category for each in found}
    distinct = {(each.functor, each.argument, each.slot): each for each in found}
    return _Analysis(
        record,
        [each for each in distinct.values() if ignored.isdisjoint((each.functor, each.argument))],
        {place: category for place, category in categories.items() if place not in ignored},
    )


def _judge(gold: _Analysis, system: _Analysis) -> Verdict:
    """The verdict on one sentence. If a side has only supertags, no dependencies are scored."""
    words = _comparable_words(gold, system)
    tagged = accuracy(*(gold.categories[i] is system.categories.get(i) for i in words))
    covered = accuracy(_is_covered(gold, system))
    if isinstance(gold.record, Supertagged) or isinstance(system.record, Supertagged):
        exact = accuracy(all(covered.gold) and all(tagged.gold))
        marks = {"category_accuracy": tagged, "coverage": covered, "exact_match": exact}
        names = ([str(side.categories.get(i, "_")) for i in words] for side in (gold, system))
        ours, theirs = ([Traits(name, name, "_") for name in side] for side in names)
        return Verdict(marks, ours, theirs)
    sides = gold.dependencies, system.dependencies
    labelled = _marks(*([each[:4] for each in side] for side in sides))
    marks = {
        "lf": labelled,
        "uf": _marks(*([each[:2] for each in side] for side in sides)),
        "undirected_f": _marks(*([frozenset(e[:2]) for e in side] for side in sides)),
        "category_accuracy": tagged,
        "coverage": covered,
        "exact_match": accuracy(all(covered.gold) and all(labelled.gold) and all(labelled.system)),
    }
    ours, theirs = ([_traits(each) for each in side] for side in sides)
    return Verdict(marks, ours, theirs)


def _contrast(gold: _Analysis, system: _Analysis) -> Contrast:
    words = _comparable_words(gold, system)
    mistakes = list(category_mistakes(gold.categories, system.categories, words))
    if isinstance(gold.record, Supertagged) or isinstance(system.record, Supertagged):
        return Contrast(gold.record, system.record, mistakes, ["category"])
    mistakes[:0] = dependency_mistakes(gold.dependencies, system.dependencies)
    return Contrast(gold.record, system.record, mistakes, ["label", "category"])


def _comparable_words(gold: _Analysis, system: _Analysis) -> list[int]:
    """The words whose categories are scored. A dependency file has those of functors alone."""
    if not isinstance(system.record, DependencyGraph):
        return list(gold.categories)
    if isinstance(gold.record, Supertagged):
        return [place for place, category in gold.categories.items() if category.arity]
    return sorted({each.functor for each in gold.dependencies})


def _is_covered(gold: _Analysis, system: _Analysis) -> bool:
    """Whether the system has an analysis of the whole sentence."""
    record = system.record
    if isinstance(record, Entry) and record.derivation:
        return record.derivation.category is not FRAGMENT
    return has_analysis(record) or (isinstance(record, DependencyGraph) and not gold.dependencies)


def _marks(gold: Sequence[Hashable], system: Sequence[Hashable]) -> Marks:
    return Marks(_found_in(system, gold), _found_in(gold, system))


def _found_in(stock: Sequence[Hashable], items: Sequence[Hashable]) -> list[bool]:
    """Whether each item is in `stock`, as a multiset: two equal items need two there to match."""
    left = Counter(stock)
    found = []
    for item in items:
        found.append(left[item] > 0)
        left[item] -= 1
    return found


def _traits(dependency: Dependency) -> Traits:
    argument, functor, category, slot, _ = dependency
    return Traits(f"{category} {slot}", str(category), length_band(abs(functor - argument) or 1))
