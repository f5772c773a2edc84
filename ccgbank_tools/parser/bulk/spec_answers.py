"""What a spec says of the words of a batch's trees: their roles, logical classes and voice.

A spec's tests name few words. Two words that none names, and that have one analysis, pass the same
tests, so Python tries the tests on the first word of each such *kind* alone. A sentence whose
tree the spec would reshape, or whose tests look at other words, is given to Python whole.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ccgbank_tools.batch.numbering import KeyedMemo, Memo, Numbering
from ccgbank_tools.batch.spans import Spans
from ccgbank_tools.batch.vocabulary import Tagged, Vocabulary
from ccgbank_tools.ccg.logical_class import write_classes
from ccgbank_tools.convert.annotation import Annotation
from ccgbank_tools.convert.normalise.content_heads import content_tree
from ccgbank_tools.parser.bulk.plain_trees import ROLES, WORD, find_plain_trees
from ccgbank_tools.parser.bulk.trees import Parsed
from ccgbank_tools.parser.slot_evidence import AGENT, AGREES, PASSIVE, Tree
from ccgbank_tools.parser.slot_functions import ROLE_FLAGS, word_flags
from ccgbank_tools.runtime.jit import NONE, Flags, Longs, Records
from ccgbank_tools.treebank.patterns import conditions, named_words
from ccgbank_tools.treebank.scheme import OF_DEPENDENTS, Scheme
from ccgbank_tools.treebank.sentence import DEPREL, FEATS, HEAD, LEMMA, Sentence
from ccgbank_tools.treebank.spec import Role, WordClass
from ccgbank_tools.treebank.word_logic import word_logic

_ROLE_FLAGS = np.array([ROLE_FLAGS.get(role, 0) for role in ROLES])
_IS_AUXILIARY = np.array([role in (Role.AUXILIARY, Role.INFINITIVE_MARKER) for role in ROLES])


class _Trees(NamedTuple):
    """The parses of a batch, as a source of `Sentence`s for Python's own rules."""

    parsed: Parsed
    label_names: Sequence[str]

    def words(self, places: Longs, *, as_shown: bool = False) -> Sentence:
        """Some words with their labels, as one stand-in sentence in which all are roots.

        They are as the model sees them or, for logic, with the lemmas and features that are shown.
        """
        analysed = self.parsed.analysed
        columns = analysed.vocabulary.columns(analysed.seen, places)
        if as_shown:
            shown = analysed.vocabulary.columns(analysed.shown, places)
            columns |= {column: shown[column] for column in (LEMMA, FEATS)}
        columns[HEAD] = ["0"] * len(places)
        columns[DEPREL] = [self.label_names[n] for n in self.parsed.labels[places].tolist()]
        return Sentence.from_words(columns[HEAD]).with_columns(columns)

    def sentences(self, wanted: Flags, *, as_shown: bool = False) -> Iterator[tuple[int, Sentence]]:
        """Some sentences with their trees, each after the place of its first word."""
        batch = self.parsed.analysed.batch
        if not wanted.any():
            return
        places = np.flatnonzero(batch.each_word(wanted))
        heads = list(map(str, np.maximum(self.parsed.decoded.heads[places] + 1, 0).tolist()))
        columns = self.words(places, as_shown=as_shown).with_columns({HEAD: heads}).columns
        for start, end in pairwise([0, *batch.sentences["words"][wanted].cumsum().tolist()]):
            yield places[start], Sentence(tuple([column[start:end] for column in columns]))


class _Kinds:
    """The kinds of word that some tests can tell apart."""

    def __init__(self, vocabulary: Vocabulary, tests: Iterable[str]) -> None:
        self._spellings, self._names = vocabulary.spellings, Memo()
        self._are_named = named_words(chain.from_iterable(map(conditions, tests)))

    def keys(self, words: Tagged) -> tuple[Longs, ...]:
        """Each word's form and lemma if a test may name them, and its analysis."""

        def names(new: Longs) -> Longs:
            return np.where(self._are_named(self._spellings.strings(new)), new, NONE)

        return *(self._names.of(each, names) for each in words[:2]), words.analyses


class SpecAnswers:
    """A scheme's answers about the words of one vocabulary. One thread may use it at a time."""

    def __init__(self, scheme: Scheme, labels: Sequence[str], vocabulary: Vocabulary) -> None:
        self._scheme, self._labels, self._vocabulary = scheme, labels, vocabulary
        self._label_numbers = {label: number for number, label in enumerate(labels)}
        spec, self._logic = scheme.spec, word_logic(scheme)
        of_voice = [*spec.words.passive, *chain(*spec.clause_features.values())]
        self._of_voice = list(map(conditions, of_voice))
        of_slots = *of_voice, *spec.words.shows_subject, *spec.words.agent
        self._for_slots = _Kinds(vocabulary, of_slots)
        self._for_logic = _Kinds(vocabulary, self._logic.tests)
        self._tags, self._outcomes = {"": 0}, dict[tuple[bool, ...], int]()
        self._tag_numbers, self._classes = Memo(), Numbering()
        self._roles, self._kinds, self._logics = KeyedMemo(), KeyedMemo(), KeyedMemo()
        self._auxiliaries, self._passives = KeyedMemo(), KeyedMemo()

    def roles(self, parsed: Parsed, heads: Longs) -> Longs:
        """Each word's role by `ROLES`, or `NONE` where more than labels and tags would decide."""
        scheme, vocabulary, numbers = self._scheme, self._vocabulary, self._tags

        def tag_numbers(new: Longs) -> list[int]:
            tags = scheme.tags(vocabulary.with_analyses(new))
            return [numbers.setdefault(tag, len(numbers)) for tag in tags]

        tags = self._tag_numbers.of(parsed.analysed.seen.analyses, tag_numbers)
        keys = parsed.labels, tags, np.append(tags, 0)[heads]

        def roles(places: Longs) -> list[int]:
            names, arcs = list(numbers), zip(*(key[places].tolist() for key in keys), strict=True)
            found = (scheme.sure_role(self._labels[a], names[b], names[c]) for a, b, c in arcs)
            return [ROLES.index(role) if role else NONE for role in found]

        return self._roles.of(keys, roles)

    def logic(self, parsed: Parsed, roles: Longs) -> Spans:
        """Each word's logical classes, as text."""
        scheme, analysed, trees = self._scheme, parsed.analysed, _Trees(parsed, self._labels)

        def own_classes(places: Longs) -> Longs:
            example = trees.words(places, as_shown=True)
            own = [ROLES[role] for role in roles[places].tolist()]
            found = list(
                map(self._logic.alone, scheme.words(example), scheme.classes(example), own)
            )
            numbers = self._classes.numbers(
                Spans.of(write_classes(c or frozenset()) for c in found)
            )
            return np.where([each is None for each in found], NONE, numbers)

        seen, shown = analysed.seen, analysed.shown
        keys = *self._for_logic.keys(seen._replace(lemmas=shown.lemmas)), shown.analyses, roles
        found = self._logics.of(keys, own_classes)
        is_open = (found == NONE) | (roles == NONE) | bool(scheme.spec.function_heads)
        if (wanted := analysed.batch.any_word(is_open)).any():
            whole = (self._logic.of_sentence(s) for _, s in trees.sentences(wanted, as_shown=True))
            texts = Spans.of(map(write_classes, chain.from_iterable(whole)))
            found[analysed.batch.each_word(wanted)] = self._classes.numbers(texts)
        return self._classes.spans(found)

    def content_trees(self, parsed: Parsed, heads: Longs, roles: Longs) -> Tree:
        """The batch's trees with their content words as heads, as one forest."""
        spec, batch, trees = self._scheme.spec, parsed.analysed.batch, _Trees(parsed, self._labels)
        words = self._words(trees, roles)
        is_plain, voices = find_plain_trees(heads, roles, words, batch.bounds)
        is_plain &= not (spec.function_heads or spec.coordination.head == "conjunction")
        flags = words["flags"] | _ROLE_FLAGS[roles] * (heads != NONE)
        verbs = np.flatnonzero(words["is_verb"] & batch.each_word(is_plain))
        flags[verbs] |= self._passives.of([voices[verbs]], lambda n: self._voices(trees, verbs[n]))
        links = np.full((2, len(heads)), NONE)
        forest = Tree(heads.copy(), parsed.labels.astype(np.int64), flags, *links)
        for start, sentence in trees.sentences(~is_plain):
            tree, own = content_tree(sentence, self._scheme), slice(start, start + len(sentence))
            forest.heads[own] = [head if head == NONE else start + head for head in tree.heads]
            forest.labels[own] = [self._label_numbers[label] for label in tree.labels]
            forest.flags[own] = word_flags(tree, range(len(sentence)))
        return forest

    def _words(self, trees: _Trees, roles: Longs) -> Records:
        """A row of `WORD` for each word."""
        seen, auxiliaries = trees.parsed.analysed.seen, np.flatnonzero(_IS_AUXILIARY[roles])
        kinds = self._for_slots.keys(seen)
        words = self._kinds.of(kinds, lambda new: self._described(trees.words(new)))
        words["as_auxiliary"][auxiliaries] = self._auxiliaries.of(
            [column[auxiliaries] for column in (*seen, trees.parsed.labels)],
            lambda new: self._as_auxiliaries(
                Annotation(trees.words(auxiliaries[new]), self._scheme)
            ),
        )
        return words

    def _described(self, example: Sentence) -> Records:
        scheme, tests, rows = self._scheme, self._scheme.spec.words, []
        own = [[each for each in test if each.key not in OF_DEPENDENTS] for test in self._of_voice]
        for word, kind in zip(scheme.words(example), scheme.classes(example), strict=True):
            flags = AGREES * scheme.passes(tests.shows_subject, word)
            flags |= AGENT * scheme.passes(tests.agent, word)
            passed = [all(each.holds(word.values(each.key)) for each in test) for test in own]
            may_be_verb = kind is WordClass.NOUN and bool(scheme.clause_feature(word, ()))
            classes = kind is WordClass.VERB, kind is WordClass.CONJUNCTION, may_be_verb
            rows.append((flags, self._outcome(passed), 0, *classes))
        return np.array(rows, WORD)

    def _as_auxiliaries(self, example: Annotation) -> list[int]:
        """What each word does to its verb's voice: by being passive, or by its label or lemma."""
        own = [each for each in chain(*self._of_voice) if each.key in OF_DEPENDENTS]
        found = []
        for word, label in enumerate(example.labels):
            passed = [each.holds((label, example.lemma(word))) for each in own]
            found.append(self._outcome([example.passes(example.tests.passive, word), *passed]))
        return found

    def _outcome(self, passed: Sequence[bool]) -> int:
        return self._outcomes.setdefault(tuple(passed), len(self._outcomes))

    def _voices(self, trees: _Trees, verbs: Longs) -> list[int]:
        """The flag `PASSIVE` for each of some verbs that has a passive form, and otherwise 0."""
        bounds = trees.parsed.analysed.batch.bounds
        numbers, wanted = (
            np.searchsorted(bounds, verbs, "right") - 1,
            np.zeros(len(bounds) - 1, bool),
        )
        wanted[numbers] = True
        own = {start: Annotation(each, self._scheme) for start, each in trees.sentences(wanted)}
        places = zip(bounds[numbers].tolist(), verbs.tolist(), strict=True)
        return [PASSIVE * own[start].has_passive_form(verb - start) for start, verb in places]
