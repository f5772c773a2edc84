"""What the report needs to know of a bank, counted a batch of sentences at a time.

A census holds counts and texts, and no sentence or category, so a worker sends it back cheaply.
"""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, zip_longest
from typing import Any

from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.notation import write_supertag
from ccgbank_tools.convert.choose import is_type_change
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role

LIFTED = "it crosses another arc, and no slot could be passed up for it"
DROPPED = "its sentence was dropped"
UNREACHED = "no slot of the categories reaches its head"
_CONTEXT_WORDS = 5
_TOTALS = ("sentences", "derived", "words", "arcs", "recovered")
_Cases = list[dict[str, Any]]


@dataclass
class Census:
    """Counts over some converted sentences, each in the order of first appearance."""

    totals: Counter[str] = field(default_factory=lambda: Counter(dict.fromkeys(_TOTALS, 0)))
    """Arcs are counted without punctuation, and those of a dropped sentence are lost."""
    steps: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Each `category`, `supertag`, `rule` and `type change`, under that word and its own text."""
    labels: Counter[str] = field(default_factory=Counter)
    lengths: array[int] = field(default_factory=lambda: array("i"))
    """Each sentence's."""
    first_uses: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each category, the number of its first sentence, and its word's place there."""
    dropped: dict[str, _Cases] = field(default_factory=lambda: defaultdict(list))
    last_resort: dict[str, _Cases] = field(default_factory=lambda: defaultdict(list))
    lost_arcs: dict[tuple[str, str, Role], _Cases] = field(
        default_factory=lambda: defaultdict(list)
    )
    """By their cause, their label, and the key under `[roles]` that governs the label."""

    @classmethod
    def of(cls, scheme: Scheme, conversions: Sequence[Converted]) -> Census:
        """Count some sentences."""
        census = cls()
        for conversion in conversions:
            census._count(scheme, conversion)
        for step, count in Counter(chain.from_iterable(e.steps for e in conversions)).items():
            for key in _keys(step):
                census.steps[key] += count
        return census

    def add(self, later: Census) -> None:
        """Take in the counts of the sentences that come next."""
        for category, (number, word) in later.first_uses.items():
            self.first_uses.setdefault(category, (len(self.lengths) + number, word))
        self.lengths += later.lengths
        for name in ("totals", "steps", "labels"):
            getattr(self, name).update(getattr(later, name))
        for name in ("dropped", "last_resort", "lost_arcs"):
            for key, cases in getattr(later, name).items():
                getattr(self, name)[key] += cases

    def counts(self, kind: str) -> Counter[str]:
        """How often each of one kind of `steps` occurs."""
        return Counter({text: count for (own, text), count in self.steps.items() if own == kind})

    def _count(self, scheme: Scheme, conversion: Converted) -> None:
        sentence, roles = conversion.sentence, scheme.roles(conversion.sentence)
        arcs, lost = len(roles) - roles.count(Role.PUNCTUATION), _lost(conversion, roles)
        self.totals["sentences"] += 1
        self.totals["words"] += len(sentence)
        self.totals["arcs"] += arcs
        self.totals["derived"] += bool(conversion.steps)
        self.totals["recovered"] += arcs - len(lost)
        self.totals["crossing_arcs"] += conversion.crossing
        self.totals["lifted_arcs"] += sum(word in conversion.lifted for word in lost)
        self.labels.update(sentence.labels)
        for word, category in enumerate(map(str, conversion.categories())):
            if category not in self.first_uses:
                self.first_uses[category] = len(self.lengths), word
        self.lengths.append(len(sentence))
        for cause, cases in (
            (conversion.failure, self.dropped),
            (conversion.fallback, self.last_resort),
        ):
            if cause:
                cases[cause].append(_where(sentence) | {"text": " ".join(sentence.forms)})
        if lost:
            self._list_lost_arcs(conversion, lost, roles)

    def _list_lost_arcs(self, conversion: Converted, lost: list[int], roles: list[Role]) -> None:
        sentence, given = conversion.sentence, conversion.heads
        forms, gold = ("", *sentence.forms), sentence.heads
        for word in lost:
            cause = LIFTED if word in conversion.lifted else UNREACHED if given else DROPPED
            found = given[word] if given else 0
            heads = {
                "head": forms[gold[word]],
                "head_position": gold[word],
                "given": forms[found],
                "given_position": found,
            }
            key = cause, sentence.labels[word], roles[word]
            self.lost_arcs[key].append(in_context(sentence, word) | heads)


@cache
def _keys(step: Step) -> list[tuple[str, str]]:
    if isinstance(step, Supertag):
        return [("category", str(step.category)), ("supertag", write_supertag(step))]
    return [("rule", step.name), *[("type change", str(step))] * is_type_change(step)]


def _lost(conversion: Converted, roles: Sequence[Role]) -> list[int]:
    """The words, punctuation aside, to which the derivation does not give the treebank's head."""
    gold = conversion.sentence.heads
    if conversion.heads == gold:
        return []
    pairs = enumerate(zip_longest(gold, conversion.heads))
    return [w for w, (head, given) in pairs if head != given and roles[w] is not Role.PUNCTUATION]


def _where(sentence: Sentence, word: int = 0) -> dict[str, Any]:
    return {"file": sentence.source, "line": sentence.line_of(word), "id": sentence.id}


def in_context(sentence: Sentence, word: int) -> dict[str, Any]:
    """A word as the report shows it: where it stands, and the words on either side."""
    forms = sentence.forms
    return _where(sentence, word) | {
        "before": " ".join(forms[max(word - _CONTEXT_WORDS, 0) : word]),
        "word": forms[word],
        "position": word + 1,
        "after": " ".join(forms[word + 1 : word + 1 + _CONTEXT_WORDS]),
    }
