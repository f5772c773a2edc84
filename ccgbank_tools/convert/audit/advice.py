"""Which lines of a spec to change, for a check that a bank has failed."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ccgbank_tools.convert.audit.checks import Change, Check
from ccgbank_tools.convert.audit.reading import Reading
from ccgbank_tools.treebank.patterns import fits
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.spec import BUILT_IN, Entry

_MOST_CHANGES = 5
_LEAST_SHARE = 0.05  # of the faults, that a change must bear on
_SETTINGS = ("coordination", "grammar")


class Advice(NamedTuple):
    """A change to the spec, in words and as data, and where to make it."""

    text: str
    change: Change
    place: str
    """The file and the line, or else which spec is meant."""

    def __str__(self) -> str:
        return f"{self.place}: {self.text}"


class Adviser:
    """Puts the commonest remedies for some faults into words."""

    def __init__(self, scheme: Scheme, entries: Sequence[Entry]) -> None:
        self._scheme, self._entries = scheme, entries

    def advise(self, check: Check, faults: Sequence[tuple[Reading, int]]) -> list[Advice]:
        """The changes that bear on most faults. No entry or setting gets two values."""
        causes: dict[Change, Counter[tuple[str, str] | None]] = defaultdict(Counter)
        for tree, word in faults:
            for change, about in check.remedies(tree, word):
                causes[change][self._present(change, tree, about)] += 1
        chosen: dict[tuple[str, str], Advice] = {}
        for change, present in sorted(causes.items(), key=lambda item: -item[1].total()):
            subject = change.table, change.key if change.table in _SETTINGS else change.entry
            if present.total() >= _LEAST_SHARE * len(faults) and subject not in chosen:
                chosen[subject] = self._advice(change, present.most_common(1)[0][0])
        return list(chosen.values())[:_MOST_CHANGES]

    def _present(self, change: Change, tree: Reading, word: int) -> tuple[str, str] | None:
        """The key and the entry that now decide what the change is about."""
        if change.table == "roles" and (pattern := tree.patterns[word]):
            return pattern.kind, pattern.text
        if change.table == "tags":
            key = self._scheme.classes(tree.sentence)[word]
            listed = self._scheme.spec.tags.get(key, ())
            return next(((key, text) for text in listed if fits(text, change.entry)), None)
        return None

    def _advice(self, change: Change, present: tuple[str, str] | None) -> Advice:
        table, key, entry = change
        text = f"add {_quoted(entry)} to {key} under [{table}]"
        if table in _SETTINGS:
            text = f"set {key} = {_quoted(entry)} under [{table}]"
        elif present and present[1] == entry:
            text = f"move {_quoted(entry)} from {present[0]} to {key} under [{table}]"
        elif present:
            text += f", to outrank {_quoted(present[1])} in {present[0]}"
        own = [each for each in self._entries if each.table == table]
        places = [each for each in own if (each.key, each.text) == present]
        places += [each for each in own if each.key == key]
        if places:
            return Advice(text, change, f"{places[0].source}:{places[0].line}")
        return Advice(text, change, self._whole_spec())

    def _whole_spec(self) -> str:
        name = self._scheme.spec.name
        if self._entries:
            return self._entries[0].source
        if name in BUILT_IN:
            return f"in a spec that extends {name}"
        return (
            "in the draft that 'ccgbank spec' writes" if name == "draft" else f"in the spec {name}"
        )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
