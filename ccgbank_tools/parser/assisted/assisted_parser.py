"""A supervised model's parser for `--keep-given` and `--confidence`.

Given categories narrow the supertag lattice. Given heads, and the side of its head that a given
label allows, change the scores of heads that guide the search. A head that no derivation in the
search had is then put into the tree, and the labels are chosen around the given ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, compress, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ccgbank_tools.parser.assisted.calibration import Features
from ccgbank_tools.parser.assisted.confidence import ConfidenceEstimator, InputKinds
from ccgbank_tools.parser.assisted.confidence_features import label_probabilities
from ccgbank_tools.parser.assisted.given_annotation import Given, Losses, given_heads, restrict
from ccgbank_tools.parser.assisted.tree_completion import completed, constrained
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.parser.parses import PREDICTED_TAGS, Parse, remarked, with_confidence, with_tree
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.jit import Flags, Floats, Ints
from ccgbank_tools.scoring.joint_labels import PENALTY
from ccgbank_tools.scoring.scores import Arcs, Scored, arcs_of
from ccgbank_tools.text.given_tags import Notice
from ccgbank_tools.treebank.sentence import BLANK, UPOS, XPOS, Sentence

if TYPE_CHECKING:
    from ccgbank_tools.parser.supervised import Prepared, SupervisedModel

_GIVEN_LABEL = 10 * PENALTY  # it outweighs the rules about labels


class Examined(NamedTuple):
    """Some parses, and for all their words in turn, what confidence is worked out from."""

    parses: list[Parse]
    features: Features
    of_labels: Floats
    """The probability of each word's label, given its head."""


class AssistedParser:
    """A `BatchParser` that keeps the input's annotation, or gives confidence, or both."""

    def __init__(
        self, model: SupervisedModel, request: Request, notice: Notice | None = None
    ) -> None:
        self._model, self._request = model, request
        self._search, self._notice = model.decoder.prepare(request), notice or Notice()
        self._confidence = ConfidenceEstimator(model, request)
        self._label_numbers = {label: number for number, label in enumerate(model.labels)}
        self._supertags: dict[str, list[int]] = defaultdict(list)
        for number, supertag in enumerate(model.decoder.grammar.supertags):
            self._supertags[str(supertag.category)].append(number)
        self._losses = Losses()

    def __call__(self, batch: Sequence[Sentence]) -> list[Parse]:
        """Parse a batch. A sentence that has no annotation gets its usual parse."""
        if not self._request.keep_given:
            return self._parses(batch, [])
        givens = list(map(Given.of, batch))
        guided = np.array([given.has_arcs for given in givens])
        found: dict[int, Parse] = {}
        for chosen in filter(np.any, (guided, ~guided)):
            parses = self._parses(list(compress(batch, chosen)), list(compress(givens, chosen)))
            found |= dict(zip(np.flatnonzero(chosen).tolist(), parses, strict=True))
        return [self._losses.noted(found[n], given, batch[n]) for n, given in enumerate(givens)]

    def _parses(self, batch: Sequence[Sentence], givens: Sequence[Given]) -> list[Parse]:
        examined = self.examine(batch, givens)
        return self._confident(batch, givens, examined) if examined.features else examined.parses

    def examine(self, batch: Sequence[Sentence], givens: Sequence[Given] = ()) -> Examined:
        """Parse a batch. Either all of `givens` have arcs, or none has."""
        model = self._model
        prepared, scored = model.prepared(batch, self._notice)
        is_guided = bool(givens) and givens[0].has_arcs
        own = [given.among(each.marks) for given, each in zip(givens, prepared, strict=False)]
        if categories := [category for given in own for category in given.categories]:
            restrict(scored.lattice, categories, self._supertags)
        arcs = model.decoder.head_scores(scored)
        if is_guided:
            arcs = self._constrained(arcs, own)
            scored = scored._replace(arcs=arcs)
        derived = model.with_marks_attached(scored, self._search(scored))
        found = _with_given_heads(derived, own, arcs) if is_guided else derived
        labels, of_labels = self._labels(prepared, scored, found, own)
        parses = model.written(prepared, scored, found, labels)
        if is_guided:
            is_moved = np.maximum(found.heads, -1) != np.maximum(derived.heads, -1)
            moved = np.split(is_moved, scored.words.bounds[1:-1])
            parses = list(map(_finished, parses, givens, prepared, moved))
        if not self._request.confidence:
            return Examined(parses, {}, of_labels)
        features = self._confidence.features(scored, arcs, found, labels, of_labels)
        rows = _rows(prepared, scored.words.bounds)
        return Examined(
            parses, {name: each[rows] for name, each in features.items()}, of_labels[rows]
        )

    def _constrained(self, arcs: Arcs, givens: Sequence[Given]) -> Arcs:
        """The scores of heads, with the given heads and labels written in."""
        matrices = []
        for number, given in enumerate(givens):
            size = len(given.heads)
            ahead = np.arange(size + 1) > np.arange(1, size + 1)[:, None]
            at_root, before, after = self._model.label_rules.barred_sides(given.labels)
            barred = np.where(ahead, before[:, None], after[:, None])
            barred[:, 0] = at_root
            matrices.append(constrained(arcs_of(arcs, number, size), given.heads, barred).ravel())
        return Arcs(np.concatenate(matrices), arcs.bounds)

    def _labels(
        self, batch: Sequence[Prepared], scored: Scored, found: Decoded, givens: Sequence[Given]
    ) -> tuple[list[str], Floats]:
        """Each word's label, and its probability."""
        model, size = self._model, len(found.heads)
        if not scored.label_scores:
            return [BLANK] * size, np.ones(size, np.float32)
        scores = scored.label_scores(found.heads, found.tags)
        for word, label in enumerate(chain.from_iterable(given.labels for given in givens)):
            if label != BLANK and label in self._label_numbers:
                scores[word, self._label_numbers[label]] = _GIVEN_LABEL
        seen = [each.seen for each in batch]
        chosen = model.label_rules.choose(seen, scores, found.heads, scored.words.bounds)
        return [model.labels[n] for n in chosen.tolist()], label_probabilities(scores, chosen)

    def _confident(
        self, batch: Sequence[Sentence], givens: Sequence[Given], examined: Examined
    ) -> list[Parse]:
        """The parses with their calibrated probabilities. What was given is taken to be right."""
        parses, features, of_labels = examined
        bounds = np.cumsum([0, *map(len, batch)])
        upos, xpos = (
            np.array([tag == BLANK for each in batch for tag in each.columns[column]])
            for column in (UPOS, XPOS)
        )
        kinds = InputKinds.of(upos, xpos, bounds, np.array(list(map(_says_predicted, batch))))
        words = self._confidence.of_words(features, bounds, kinds)
        for given, parse, span in zip(givens, parses, pairwise(bounds), strict=False):
            has_head, own = given.heads == given_heads(parse.sentence), slice(*span)
            has_label = np.array(given.labels) != BLANK
            of_label = np.maximum(of_labels[own], has_label)
            # A label is at least as likely to be right as it and its head are together.
            words[own] = np.maximum(words[own], of_label * has_head)
        sentences = self._confidence.of_sentences(words, bounds, kinds)
        own_words, marks = np.split(words, bounds[1:-1]), kinds.need_mark().tolist()
        return list(map(with_confidence, parses, own_words, sentences.tolist(), marks))


def _says_predicted(sentence: Sentence) -> bool:
    return any(line.startswith(PREDICTED_TAGS) for _, line in sentence.other_lines)


def _with_given_heads(found: Decoded, givens: Sequence[Given], arcs: Arcs) -> Decoded:
    """The parses with any given heads that their derivations lack."""
    proposed, start, trees = np.maximum(found.heads + 1, 0), 0, []
    for number, given in enumerate(givens):
        size = len(given.heads)
        scores = arcs_of(arcs, number, size)
        trees.append(completed(given.heads, scores, proposed[start : start + size]))
        start += size
    return found._replace(heads=np.concatenate(trees) - 1)


def _finished(parse: Parse, given: Given, prepared: Prepared, moved: Flags) -> Parse:
    """A parse with the given heads and labels that the model could not see or does not know.

    `moved` says which of the words that it saw have another head than the derivation gave them.
    """
    size, proposed = len(given.heads), given_heads(parse.sentence)
    nearness = -abs(np.arange(size + 1) - proposed[:, None]).astype(np.float32)
    heads = completed(given.heads, nearness, proposed)
    labels = [
        b if a == BLANK else a for a, b in zip(given.labels, parse.sentence.labels, strict=True)
    ]
    changed = heads != proposed
    changed[prepared.marks.kept if prepared.marks else slice(None)] |= moved
    parse = with_tree(parse, list(map(str, heads.tolist())), labels)
    return remarked(parse, "not_derived", list(map(str, np.flatnonzero(changed) + 1)))


def _rows(batch: Sequence[Prepared], bounds: Ints) -> Ints:
    """For each word, one that the model saw: itself, or for a mark the word before."""
    rows = []
    for each, start in zip(batch, bounds.tolist(), strict=False):
        places = np.arange(len(each.given))
        seen = np.searchsorted(each.marks.kept, places, "right") - 1 if each.marks else places
        rows.append(start + np.maximum(seen, 0))
    return np.concatenate(rows)
