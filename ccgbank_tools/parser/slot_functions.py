"""Predicting the grammatical functions of a parse's slots.

A verb's own context says little about which of its arguments is the subject, and the arguments
say much. So a parser that has labels searches over supertags without functions, and each slot gets
its function afterwards, from the label of the word that fills it. The two then agree. The
probabilities are relative frequencies in the training bank, backed off over the supertags.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice, product
from math import prod

import msgspec

from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Function, Supertag
from ccgbank_tools.ccg.notation import write_supertag
from ccgbank_tools.convert.normalise.content_heads import content_tree
from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.treebank.projectivity import NO_HEAD, ancestors
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role

Counts = dict[str, list[dict[str, dict[str, int]]]]
"""For each supertag, slot and piece of evidence, how often each function occurred."""

_NONE = ""
_SUBJECTS = frozenset({Function.SUBJECT, Function.PASSIVE_SUBJECT, Function.CAUSER})
_NOMINAL = frozenset({*_SUBJECTS, Function.OBJECT, Function.INDIRECT_OBJECT, Function.PART})
"""A slot that had one of these functions may have any, if its filler's label says so."""
_LONGEST_CLIMB = 3  # from a function word that fills a slot to the head of its phrase
_BEST_PER_SLOT = 2
_MOST_SLOTS_AT_ONCE = 6
_REPEAT_PENALTY = 1e-3


def without_functions(steps: Sequence[Step]) -> list[Step]:
    """A derivation whose supertags have no grammatical functions, as the search sees it."""
    return [
        s._replace(functions=()) if isinstance(s, Supertag) and s.functions else s for s in steps
    ]


class FunctionModel:
    """The model that gives each argument slot of a labelled parse its grammatical function."""

    def __init__(self, scheme: Scheme, counts: Counts) -> None:
        self._scheme, self._counts = scheme, counts
        self._by_evidence: dict[str, Counter[str]] = defaultdict(Counter)
        for slot in (slot for slots in counts.values() for slot in slots):
            for evidence, functions in slot.items():
                self._by_evidence[evidence].update(functions)
        self._best = cache(self._best_functions)

    @classmethod
    def learn(
        cls, scheme: Scheme, bank: Sequence[tuple[Sentence, Sequence[Step]]]
    ) -> FunctionModel:
        """Count the functions of a bank whose sentences have their trees."""
        marked = {s for _, steps in bank for s in steps if isinstance(s, Supertag) and s.functions}
        counts: Counts = {}
        for text, width in sorted((_text(tag), len(tag.functions)) for tag in marked):
            counts[text] = [{} for _ in range(width)]
        for sentence, steps in bank:
            for _, supertag, evidence in _Evidence(sentence, steps, scheme).of_words(counts):
                names = [function or _NONE for function in supertag.functions]
                names += [_NONE] * (len(evidence) - len(names))
                for slot, seen, name in zip(counts[_text(supertag)], evidence, names, strict=True):
                    functions = slot.setdefault(seen, {})
                    functions[str(name)] = functions.get(name, 0) + 1
        return cls(scheme, counts)

    def mark(self, sentence: Sentence, steps: list[Step]) -> list[Step]:
        """A derivation with functions, given its sentence with heads and labels."""
        if not self._counts:
            return steps
        marked = list(steps)
        for place, supertag, evidence in _Evidence(sentence, steps, self._scheme).of_words(
            self._counts
        ):
            marked[place] = supertag._replace(functions=self._best(_text(supertag), evidence))
        return marked

    def _best_functions(self, text: str, evidence: tuple[str, ...]) -> tuple[Function | None, ...]:
        """The likeliest functions for a word's slots, of which no two are subjects or objects."""
        kept = _BEST_PER_SLOT if len(evidence) <= _MOST_SLOTS_AT_ONCE else 1
        slots = map(self._probabilities, self._counts[text], evidence)
        best = max(product(*(slot.most_common(kept) for slot in slots)), key=_joint_probability)
        names = [name for name, _ in best]
        while names and not names[-1]:
            names.pop()
        return tuple(Function(name) if name else None for name in names)

    def _probabilities(self, slot: Mapping[str, Mapping[str, int]], evidence: str) -> Counter[str]:
        """The probability of each function for a slot, given its evidence.

        The estimate goes from the slot alone, to the evidence alone, to both. Each counts as one
        observation in the next.
        """
        prior = sum(map(Counter, slot.values()), Counter[str]())
        allowed = sorted(
            {*prior, *(map(str, _NOMINAL) if _NOMINAL & prior.keys() - {"part"} else ())}
        )
        estimate = {name: prior[name] / prior.total() for name in allowed}
        for counts in (self._by_evidence.get(evidence, {}), slot.get(evidence, {})):
            total = 1 + sum(counts.get(name, 0) for name in allowed)
            estimate = {name: (counts.get(name, 0) + estimate[name]) / total for name in allowed}
        return Counter(estimate)

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        archive.metadata["slot_functions"] = self._counts

    @classmethod
    def restore(cls, archive: Archive, scheme: Scheme) -> FunctionModel:
        """Take the model from an archive. One of version 1 has no functions."""
        return cls(scheme, msgspec.convert(archive.metadata.get("slot_functions", {}), Counts))


@cache
def _text(supertag: Supertag) -> str:
    return write_supertag(supertag._replace(functions=()))


def _joint_probability(choice: Iterable[tuple[str, float]]) -> float:
    names, probabilities = zip(*choice, strict=True)
    counts = sum(name in _SUBJECTS for name in names), names.count(Function.OBJECT)
    return float(prod(probabilities) * _REPEAT_PENALTY ** sum(max(n - 1, 0) for n in counts))


class _Evidence:
    """The evidence for each slot of a derivation: a string, most often its filler's label."""

    def __init__(self, sentence: Sentence, steps: Sequence[Step], scheme: Scheme) -> None:
        self._tree, self._steps = content_tree(sentence, scheme), steps
        self._labels = self._tree.labels
        found = reversed(dependencies(steps))  # so that the first conjunct stands for them all
        self._fillers = {(d.functor, d.category.arity - d.slot): d.argument for d in found}

    def of_words(self, counts: Counts) -> Iterator[tuple[int, Supertag, tuple[str, ...]]]:
        """Each supertag that may have functions, its place among the steps, and its evidence."""
        supertags = ((p, s) for p, s in enumerate(self._steps) if isinstance(s, Supertag))
        for word, (place, supertag) in enumerate(supertags):
            if slots := counts.get(_text(supertag)):
                yield place, supertag, self._of_word(word, len(slots))

    def _of_word(self, word: int, width: int) -> tuple[str, ...]:
        tree, head = self._tree, self._tree.heads[word]
        fillers = [self._fillers.get((word, depth), NO_HEAD) for depth in range(width)]
        own = [self._dependent(word, filler) for filler in fillers]
        # A slot that the noun of a relative clause fills is the pronoun's, which no slot has.
        spare = [c for c in tree.having(word, Role.SUBJECT, Role.OBJECT) if c not in own]
        form = "+passive" * tree.has_passive_form(word)
        form += "+agrees" * tree.passes(tree.tests.shows_subject, word)
        evidence = []
        for filler, dependent in zip(fillers, own, strict=True):
            if dependent == NO_HEAD and spare:
                dependent = spare.pop(0)
            if dependent != NO_HEAD:
                evidence.append(self._labels[dependent] + form)
            elif filler == head != NO_HEAD and tree.roles[word] is Role.ADPOSITION:
                is_agent = tree.passes(tree.tests.agent, word) and tree.has_passive_form(
                    tree.heads[head]
                )
                evidence.append(f"marks {self._labels[head]}" + "+agent" * is_agent)
            elif head != NO_HEAD and (sister := self._dependent(head, filler)) not in (
                NO_HEAD,
                word,
            ):
                evidence.append(f"{self._labels[word]} beside {self._labels[sister]}")
            else:
                evidence.append(f"of {self._labels[word]}{form}")
        return tuple(evidence)

    def _dependent(self, head: int, filler: int) -> int:
        """The dependent of a word whose phrase a slot's filler heads in CCG, if there is one."""
        heads = self._tree.heads
        path = islice(ancestors(heads, filler), _LONGEST_CLIMB)
        return next((word for word in path if heads[word] == head), NO_HEAD)
