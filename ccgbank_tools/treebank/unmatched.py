"""The entries of a user's spec that have no effect on a treebank, most often through a slip."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

import msgspec

from ccgbank_tools.treebank.patterns import PLACE_KEYS, Patterns, Word, conditions, fits
from ccgbank_tools.treebank.scheme import OF_DEPENDENTS, Scheme
from ccgbank_tools.treebank.sentence import UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import BUILT_IN, Entry, load_spec

_TESTS = ("words", "clause_features", "categories")
_NOTHING = "matches nothing"
_LISTED = 12


def warn_of_unmatched(
    entries: Sequence[Entry], scheme: Scheme, sentences: Sequence[Sentence]
) -> None:
    """Name each entry that matches no word, or that another entry always outranks."""
    faults = dict(_faults(entries, scheme, sentences))
    lines = [
        f'{entry.source}:{entry.line}: "{entry.text}" under [{entry.table}] {faults[entry]}'
        for entry in entries
        if entry in faults
    ]
    if lines[_LISTED:]:
        lines[_LISTED:] = [f"{len(lines) - _LISTED:,} more entries of the spec have no effect"]
    for line in lines:
        warnings.warn(line, stacklevel=3)


def _faults(
    entries: Iterable[Entry], scheme: Scheme, sentences: Sequence[Sentence]
) -> Iterator[tuple[Entry, str]]:
    tables = defaultdict(list)
    for entry in entries:
        tables["tests" if entry.table in _TESTS else entry.table].append(entry)
    for table, own in tables.items():
        if table == "tags":
            tags = {tag for s in sentences for tag in chain(*s.columns[UPOS : XPOS + 1])}
            yield from ((e, _NOTHING) for e in own if not any(fits(e.text, tag) for tag in tags))
        elif table == "tests":
            yield from ((entry, _NOTHING) for entry in _failed_tests(own, scheme, sentences))
        else:
            yield from _idle_patterns(own, getattr(scheme.spec, table), scheme, sentences)


def _failed_tests(
    entries: Iterable[Entry], scheme: Scheme, sentences: Sequence[Sentence]
) -> Iterator[Entry]:
    """Tests that a draft or a user copied from a built-in spec are meant for many languages."""
    standard = {
        test
        for spec in map(load_spec, BUILT_IN)
        for tests in (*msgspec.structs.astuple(spec.words), *spec.clause_features.values())
        for test in tests
    }
    words: set[Word] = set(chain.from_iterable(map(scheme.words, sentences)))
    for entry in entries:
        own = [c for c in conditions(entry.text) if c.key not in (*PLACE_KEYS, *OF_DEPENDENTS)]
        is_copied = entry.text in standard and entry.table != "categories"
        if not (is_copied or any(all(c.holds(w.values(c.key)) for c in own) for w in words)):
            yield entry


def _idle_patterns(
    entries: Sequence[Entry],
    table: Mapping[str, Sequence[str]],
    scheme: Scheme,
    sentences: Sequence[Sentence],
) -> Iterator[tuple[Entry, str]]:
    """A pattern has an effect if some word that it matches gets the key that it stands under."""
    # An entry that an extending file has moved is no longer in the table.
    idle = {(e.key, e.text): _NOTHING for e in entries if e.text in table.get(e.key, ())}
    whole = Patterns(str, table)
    own = Patterns(str, {key: [text for k, text in idle if k == key] for key, _ in idle})
    for arcs in map(scheme.arcs, sentences):
        for word, winner in enumerate(whole.chosen(arcs)):
            for pattern in own.matching(arcs, word):
                if winner and winner.kind == pattern.kind:
                    idle.pop((pattern.kind, pattern.text), None)
                elif winner and (pattern.kind, pattern.text) in idle:
                    idle[pattern.kind, pattern.text] = (
                        f'is outranked by "{winner.text}" in {winner.kind}'
                    )
        if not idle:
            return
    yield from ((e, idle[e.key, e.text]) for e in entries if (e.key, e.text) in idle)
