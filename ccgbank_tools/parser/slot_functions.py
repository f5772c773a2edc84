"""Predicting the grammatical functions of a parse's slots.

A verb's own context says little about which of its arguments is the subject, and the arguments
say much. So a parser that has labels searches over supertags without functions, and each slot gets
its function afterwards, from the label of the word that fills it. The two then agree. The
probabilities are relative frequencies in the training bank, backed off over the supertags.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from operator import itemgetter

import msgspec

from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Function, Supertag
from ccgbank_tools.ccg.notation import write_supertag
from ccgbank_tools.convert.annotation import Annotation
from ccgbank_tools.convert.normalise.content_heads import content_tree
from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.parser.slot_evidence import (
    ADPOSITION,
    AGENT,
    AGREES,
    ARGUMENT,
    PASSIVE,
    Tree,
    evidence_text,
    find_evidence,
    link_arguments,
)
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role

Counts = dict[str, list[dict[str, dict[str, int]]]]
"""For each supertag, slot and piece of evidence, how often each function occurred."""

_NONE = ""
_SUBJECTS = frozenset({Function.SUBJECT, Function.PASSIVE_SUBJECT, Function.CAUSER})
_NOMINAL = frozenset({*_SUBJECTS, Function.OBJECT, Function.INDIRECT_OBJECT, Function.PART})
"""A slot that had one of these functions may have any, if its filler's label says so."""
ROLE_FLAGS = {Role.SUBJECT: ARGUMENT, Role.OBJECT: ARGUMENT, Role.ADPOSITION: ADPOSITION}
_BEST_PER_SLOT = 2
_MOST_SLOTS_AT_ONCE = 6
_REPEAT_PENALTY = 1e-3


def without_functions(steps: Sequence[Step]) -> list[Step]:
    """A derivation whose supertags have no grammatical functions, as the search sees it."""
    return [_plain(s) if isinstance(s, Supertag) and s.functions else s for s in steps]


@cache
def _plain(supertag: Supertag) -> Supertag:
    return supertag._replace(functions=())


class FunctionModel:
    """The model that gives each argument slot of a labelled parse its grammatical function."""

    def __init__(self, scheme: Scheme, counts: Counts) -> None:
        self._scheme, self._counts = scheme, counts
        self._by_evidence: dict[str, Counter[str]] = defaultdict(Counter)
        for slot in (slot for slots in counts.values() for slot in slots):
            for evidence, functions in slot.items():
                self._by_evidence[evidence].update(functions)
        self._best, self._ranked = cache(self._best_functions), cache(self._probabilities)
        self._prior = cache(self._prior_of)
        self.most_slots = max(map(len, counts.values()), default=0)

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
            for _, supertag, evidence in _evidence(sentence, steps, scheme, counts):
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
        for place, supertag, evidence in _evidence(sentence, steps, self._scheme, self._counts):
            marked[place] = self.marked(supertag, evidence)
        return marked

    def count_slots(self, supertag: Supertag) -> int:
        """How many of a supertag's slots may have functions."""
        return len(self._counts.get(_text(supertag), ()))

    def marked(self, supertag: Supertag, evidence: tuple[str, ...]) -> Supertag:
        """A supertag with its functions, given the evidence for each slot that may have one."""
        if not evidence:
            return supertag
        return supertag._replace(functions=self._best(_text(supertag), evidence))

    def _best_functions(self, text: str, evidence: tuple[str, ...]) -> tuple[Function | None, ...]:
        """The likeliest functions for a word's slots, of which no two are subjects or objects."""
        kept = _BEST_PER_SLOT if len(evidence) <= _MOST_SLOTS_AT_ONCE else 1
        slots = (self._ranked(text, slot, seen)[:kept] for slot, seen in enumerate(evidence))
        best = max(product(*slots), key=_joint_probability)
        names = [name for name, _ in best]
        while names and not names[-1]:
            names.pop()
        return tuple(Function(name) if name else None for name in names)

    def _probabilities(self, text: str, slot: int, evidence: str) -> list[tuple[str, float]]:
        """The probability of each function for a slot, given its evidence, from the highest down.

        The estimate goes from the slot alone, to the evidence alone, to both. Each counts as one
        observation in the next.
        """
        estimate, own = self._prior(text, slot), self._counts[text][slot]
        for counts in (self._by_evidence.get(evidence, {}), own.get(evidence, {})):
            total = 1 + sum([counts.get(name, 0) for name in estimate])
            estimate = {name: (counts.get(name, 0) + p) / total for name, p in estimate.items()}
        return sorted(estimate.items(), key=itemgetter(1), reverse=True)

    def _prior_of(self, text: str, slot: int) -> dict[str, float]:
        """The share of each function that a slot may have, whatever its evidence."""
        prior = Counter[str]()
        for functions in self._counts[text][slot].values():
            prior.update(functions)
        others = map(str, _NOMINAL) if _NOMINAL & prior.keys() - {"part"} else ()
        return {name: prior[name] / prior.total() for name in sorted({*prior, *others})}

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        archive.metadata["slot_functions"] = self._counts

    @classmethod
    def restore(cls, archive: Archive, scheme: Scheme) -> FunctionModel:
        """Take the model from an archive. One of version 1 has no functions."""
        return cls(scheme, msgspec.convert(archive.metadata.get("slot_functions", {}), Counts))


@cache
def _text(supertag: Supertag) -> str:
    return write_supertag(_plain(supertag))


def _joint_probability(choice: Iterable[tuple[str, float]]) -> float:
    names, probabilities = zip(*choice, strict=True)
    counts = sum(name in _SUBJECTS for name in names), names.count(Function.OBJECT)
    return float(prod(probabilities) * _REPEAT_PENALTY ** sum(max(n - 1, 0) for n in counts))


def word_flags(tree: Annotation, functors: Iterable[int]) -> list[int]:
    """Each word's flags, as a `Tree` has them. Only the `functors` need those of their own form."""
    flags, tests = [ROLE_FLAGS.get(role, 0) for role in tree.roles], tree.tests
    for word in filter(tree.is_verb, range(len(flags))):
        flags[word] |= PASSIVE * tree.has_passive_form(word)
    for word in functors:
        flags[word] |= AGREES * tree.passes(tests.shows_subject, word)
        if flags[word] & ADPOSITION:
            flags[word] |= AGENT * tree.passes(tests.agent, word)
    return flags


def _evidence(
    sentence: Sentence, steps: Sequence[Step], scheme: Scheme, counts: Counts
) -> Iterator[tuple[int, Supertag, tuple[str, ...]]]:
    """Each supertag that may have functions, its place among the steps, and its evidence."""
    supertags = [(place, step) for place, step in enumerate(steps) if isinstance(step, Supertag)]
    widths = [len(counts.get(_text(supertag), ())) for _, supertag in supertags]
    functors = [word for word, width in enumerate(widths) if width]
    content, size = content_tree(sentence, scheme), len(widths)
    flags = word_flags(content, functors)
    tree = Tree(content.heads, range(size), flags, [NO_HEAD] * size, [NO_HEAD] * size)
    link_arguments(tree)
    found = reversed(dependencies(steps))  # so that the first conjunct stands for them all
    fillers = {(d.functor, d.category.arity - d.slot): d.argument for d in found}
    for word in functors:
        own = [fillers.get((word, depth), NO_HEAD) for depth in range(widths[word])]
        codes = [0] * len(own)
        find_evidence(tree, word, own, codes)
        yield *supertags[word], tuple([evidence_text(code, content.labels) for code in codes])
