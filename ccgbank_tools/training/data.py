"""Training examples as the arrays that the parts of a model learn from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import chain
from operator import attrgetter

import numpy as np

from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.errors import InputError
from ccgbank_tools.learn.perceptron import SPARE
from ccgbank_tools.parser.slot_functions import without_functions
from ccgbank_tools.runtime.jit import Flags
from ccgbank_tools.runtime.sequences import chosen, joined, mapped
from ccgbank_tools.scoring.featuriser import Attribute, Words, new_featuriser
from ccgbank_tools.text.cluster_table import NO_CLUSTERS, ClusterTable
from ccgbank_tools.training.examples import Example
from ccgbank_tools.treebank.scheme import label_counts
from ccgbank_tools.treebank.sentence import BLANK, Sentence
from ccgbank_tools.treebank.spec import Spec

_LARGE_TREEBANK = 100_000  # words
_HASH_BITS, _HASH_BITS_IF_LARGE = 22, 23
_SENTENCES_AT_ONCE = 1000
_SENTENCE = attrgetter("sentence")


class TrainingData:
    """The training set as arrays, with an entry for each word. Every example has a derivation.

    `words` has the featuriser's rows. `tags` has the gold supertags and `relations` the gold
    labels, as indices into `supertags` and `labels`. `heads` count from 0 in each sentence, with -1
    for a root. Supertags and rules are numbered commonest first. `labels` is empty if the trees
    have none. `examples` and `sentences` may make each item anew when it is asked for.
    """

    def __init__(
        self,
        examples: Sequence[Example],
        spec: Spec,
        lookahead: bool,
        clusters: ClusterTable = NO_CLUSTERS,
    ) -> None:
        sentences = mapped(_SENTENCE, examples)
        labels = set(label_counts(sentences))
        self.labels = sorted(labels) if labels != {BLANK} else []
        self.featuriser = new_featuriser(sentences, spec, lookahead, clusters)
        self._read(self._counted(examples))
        self.size = len(self.tags)
        """The number of words, without any copies or other treebanks that are mixed in later."""
        self.is_large = self.size > _LARGE_TREEBANK
        self.hash_bits = _HASH_BITS_IF_LARGE if self.is_large else _HASH_BITS
        """A decoder's array of hashed weights has `2 ** hash_bits` of them."""

    def _counted(self, examples: Sequence[Example]) -> Sequence[Example]:
        """Number the examples' supertags and rules, and return the examples as they are learnt."""
        derivations = [example.steps for example in examples]
        if self.labels:  # grammatical functions are then predicted from the labels, after parsing
            derivations = list(map(without_functions, derivations))
        counts = Counter(chain.from_iterable(derivations))
        self.supertags = [step for step, _ in counts.most_common() if isinstance(step, Supertag)]
        self.rules = [step for step, _ in counts.most_common() if isinstance(step, Rule)]
        if 2 * len(self.supertags) > SPARE:
            cause = f"the lexicon has more than {SPARE // 2:,} supertags"
            raise InputError(cause, examples[0].sentence.source)
        return mapped(Example, mapped(_SENTENCE, examples), derivations)

    def _read(self, examples: Sequence[Example]) -> None:
        self.examples, self.sentences = examples, mapped(_SENTENCE, examples)
        self.are_others = np.zeros(len(examples), np.bool_)
        """Whether each sentence is from another treebank than the target."""
        bounds = np.cumsum([0, *map(len, self.sentences)], dtype=np.int32)
        self.words = Words(np.empty((bounds[-1], len(Attribute)), np.int32), bounds)
        self.tags, self.heads, self.relations = np.empty((3, bounds[-1]), np.int32)
        tags, labels = _numbers(self.supertags), _numbers(self.labels or [BLANK])
        for first in range(0, len(examples), _SENTENCES_AT_ONCE):
            some = examples[first : first + _SENTENCES_AT_ONCE]
            own = slice(bounds[first], bounds[first + len(some)])
            sentences = [example.sentence for example in some]
            self.words.rows[own] = self.featuriser.read(sentences).rows
            self.tags[own] = [tags[tag] for example in some for tag in example.supertags()]
            self.heads[own] = [head - 1 for each in sentences for head in each.heads]
            self.relations[own] = [labels[label] for each in sentences for label in each.labels]

    def mixed_with(self, retagged: Sequence[Sentence]) -> TrainingData:
        """The same data, with both the treebank's tags and those of `retagged`.

        Each sentence is followed by its retagged copy, so that a fold holds both or neither. A
        large treebank is not doubled: every other sentence is replaced by its copy, unless it is
        the first with some tag, since the supertagger needs an example of each.
        """
        size = len(self.examples)
        copies = mapped(Example, retagged, [example.steps for example in self.examples])
        if self.is_large:
            firsts = np.unique(self.words.rows[:, Attribute.group], return_index=True)[1]
            is_copy = np.arange(size) % 2
            is_copy[self.words.bounds.searchsorted(firsts, "right") - 1] = 0
            places = np.arange(size) + size * is_copy
        else:
            places = np.arange(2 * size).reshape(2, size).T.ravel()
        mixed = copy(self)
        mixed._read(chosen(joined([self.examples, copies]), places.tolist()))
        return mixed

    def with_others(self, others: Sequence[Example]) -> TrainingData:
        """The same data with other treebanks' examples, spread evenly so that each fold has some.

        The labels and the featuriser stay the target's. The others' fine tags are made different,
        so that the features of coarse tags are shared, and those of fine tags are each one's own.
        """
        parts = self.examples, others
        shares = np.concatenate([np.arange(len(own)) / len(own) for own in parts])
        places = shares.argsort(kind="stable")
        mixed = copy(self)
        mixed._read(mixed._counted(chosen(joined(parts), places.tolist())))
        mixed.are_others = places >= len(self.examples)
        mixed.words.rows[:, Attribute.xtag] ^= mixed.words_of_others()
        return mixed

    def words_of_others(self) -> Flags:
        """Whether each word is from another treebank than the target."""
        return np.repeat(self.are_others, np.diff(self.words.bounds))


def _numbers(known: Iterable[object]) -> dict[object, int]:
    return {item: place for place, item in enumerate(known)}
