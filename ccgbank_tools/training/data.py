"""Training examples as the arrays that the parts of a model learn from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from copy import copy
from itertools import chain

import numpy as np

from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.errors import InputError
from ccgbank_tools.learn.perceptron import SPARE
from ccgbank_tools.parser.slot_functions import without_functions
from ccgbank_tools.runtime.jit import Ints
from ccgbank_tools.scoring.featuriser import Attribute, new_featuriser
from ccgbank_tools.text.cluster_table import NO_CLUSTERS, ClusterTable
from ccgbank_tools.training.examples import Example
from ccgbank_tools.treebank.sentence import BLANK, Sentence
from ccgbank_tools.treebank.spec import Spec

_LARGE_TREEBANK = 100_000  # words
_HASH_BITS, _HASH_BITS_IF_LARGE = 22, 23


class TrainingData:
    """The training set as arrays, with an entry for each word. Every example has a derivation.

    `words` has the featuriser's rows. `tags` has the gold supertags and `relations` the gold
    labels, as indices into `supertags` and `labels`. `heads` count from 0 in each sentence, with -1
    for a root. Supertags and rules are numbered commonest first. `labels` is empty if the trees
    have none.
    """

    def __init__(
        self,
        examples: Sequence[Example],
        spec: Spec,
        lookahead: bool,
        clusters: ClusterTable = NO_CLUSTERS,
    ) -> None:
        sentences = [example.sentence for example in examples]
        relations = [label for sentence in sentences for label in sentence.labels]
        self.labels = sorted(set(relations)) if set(relations) != {BLANK} else []
        self.featuriser = new_featuriser(sentences, spec, lookahead, clusters)
        self._read(self._counted(examples))
        self.is_large = len(self.tags) > _LARGE_TREEBANK
        self.hash_bits = _HASH_BITS_IF_LARGE if self.is_large else _HASH_BITS
        """A decoder's array of hashed weights has `2 ** hash_bits` of them."""

    def _counted(self, examples: Sequence[Example]) -> Sequence[Example]:
        """Number the examples' supertags and rules, and return the examples as they are learnt."""
        if self.labels:  # grammatical functions are then predicted from the labels, after parsing
            examples = [Example(each.sentence, without_functions(each.steps)) for each in examples]
        counts = Counter(chain.from_iterable(example.steps for example in examples))
        self.supertags = [step for step, _ in counts.most_common() if isinstance(step, Supertag)]
        self.rules = [step for step, _ in counts.most_common() if isinstance(step, Rule)]
        if 2 * len(self.supertags) > SPARE:
            cause = f"the lexicon has more than {SPARE // 2:,} supertags"
            raise InputError(cause, examples[0].sentence.source)
        return examples

    def _read(self, examples: Sequence[Example]) -> None:
        self.examples = examples
        self.sentences = sentences = [example.sentence for example in examples]
        self.words = self.featuriser.read(sentences)
        self.tags = _numbered([tag for e in examples for tag in e.supertags()], self.supertags)
        self.heads = np.array([head - 1 for s in sentences for head in s.heads], np.int32)
        relations = [label for sentence in sentences for label in sentence.labels]
        self.relations = _numbered(relations, self.labels or [BLANK])

    def mixed_with(self, retagged: Sequence[Sentence]) -> TrainingData:
        """The same data, with both the treebank's tags and those of `retagged`.

        Each sentence is followed by its retagged copy, so that a fold holds both or neither. A
        large treebank is not doubled: every other sentence is replaced by its copy, unless it is
        the first with some tag, since the supertagger needs an example of each.
        """
        pairs = [(e, Example(s, e.steps)) for e, s in zip(self.examples, retagged, strict=True)]
        mixed = copy(self)
        if self.is_large:
            firsts = np.unique(self.words.rows[:, Attribute.group], return_index=True)[1]
            copies = np.arange(len(pairs)) % 2
            copies[self.words.bounds.searchsorted(firsts, "right") - 1] = 0
            mixed._read([pair[chosen] for pair, chosen in zip(pairs, copies.tolist(), strict=True)])
        else:
            mixed._read(list(chain.from_iterable(pairs)))
        return mixed

    def with_others(self, others: Sequence[Example]) -> TrainingData:
        """The same data with other treebanks' examples, spread evenly so that each fold has some.

        The labels and the featuriser stay the target's. The others' fine tags are made different,
        so that the features of coarse tags are shared, and those of fine tags are each one's own.
        """
        placed = [
            (number / len(own), is_other, example)
            for is_other, own in enumerate((self.examples, others))
            for number, example in enumerate(own)
        ]
        _, are_others, examples = zip(*sorted(placed, key=lambda each: each[:2]), strict=True)
        mixed = copy(self)
        mixed._read(mixed._counted(examples))
        mixed.words.rows[:, Attribute.xtag] ^= np.repeat(are_others, np.diff(mixed.words.bounds))
        return mixed


def _numbered(items: Sequence[object], known: Sequence[object]) -> Ints:
    number = {item: place for place, item in enumerate(known)}
    return np.array(list(map(number.__getitem__, items)), np.int32)
