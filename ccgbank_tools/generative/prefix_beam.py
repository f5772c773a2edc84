"""The probability of a sentence's prefix, by word-synchronous beam search (Stern et al. 2017).

The input is a `LanguageModel` and words, one at a time. The output is the `Measures` of each word,
and a `Prediction` of the next. The beam holds the likeliest analyses that have just shifted the
last word. They are extended with every likely run of rules, which gives the states that are ready
for another word. That much is done before the word is known. The word is then scored from all those
states at once, with each likely supertag, and the best results are the next beam. Summing over them
gives the word's probability (Roark 2001, Hale et al. 2018).

For an analysis `a` that includes the new word's supertag, let `p(a)` be its probability before the
word `w` is seen and `q(a)` after. Surprisal then has two parts, neither of which can be negative:

    -log P(w)  =  sum of q(a) log q(a)/p(a)  +  sum of -q(a) log P(w | a)
                  syntactic                     lexical
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.generative.choices import OPEN_MARKS, OPTION, choices_in, successors
from ccgbank_tools.generative.language_model import LanguageModel
from ccgbank_tools.generative.memory import Memory
from ccgbank_tools.generative.plain_words import CASINGS, opens_sentence, plain_word, sources
from ccgbank_tools.generative.predictor import (
    embedded,
    hidden_layer,
    move_probabilities,
    shift_probabilities,
)
from ccgbank_tools.generative.word_model import Doubles
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records
from ccgbank_tools.transition.moves import Kind, has_capacity
from ccgbank_tools.transition.state import Store, clear, new_store

_Key = TypeVar("_Key")
_FIRST_STORE = 1 << 14  # states; it doubles whenever it is full


class Pruning(NamedTuple):
    """How much of the search is kept."""

    beam: int = 128
    """The analyses after a word, the states after each round of rules, and those that shift."""
    supertags: int = 64
    """The supertags that are tried for a word."""
    threshold: float = 1e-5
    """The least probability of a state, given the words so far."""


class Measures(NamedTuple):
    """What one word does to the model's beliefs, in bits."""

    surprisal: float
    syntactic_surprisal: float
    lexical_surprisal: float
    entropy: float
    reanalysis: float
    end_surprisal: float


@dataclass(frozen=True)
class Prediction:
    """What may come next. `end`, `unknown` and the `words` sum to 1, less what was pruned."""

    words: dict[str, float]
    """The probability of each word of the treebank or of the text so far, likeliest first."""
    categories: dict[Category, float]
    """The probability of each category for the next word, likeliest first."""
    unknown: float
    """The probability of all other words together."""
    end: float
    """The probability that the sentence ends here."""


class _Ready(NamedTuple):
    """The states that may shift the next word."""

    states: Ints
    origins: Ints
    """For each, the place in the beam of the analysis that it extends."""
    shifts: Doubles
    """For each, the probability of reaching it and shifting, given the words so far."""
    supertags: Floats
    classes: Floats
    end: float
    best: int
    """The state that is likeliest to be followed by a word or by the end."""


def _best(values: Doubles, most: int, least: float) -> Ints:
    """The places of the `most` highest values above `least`, in no order."""
    places = np.flatnonzero(values > least)
    if len(places) > most:
        places = places[np.argpartition(values[places], -most)[-most:]]
    return places.astype(np.int32)


def _divergence(after: Doubles, before: Doubles) -> float:
    """The Kullback-Leibler divergence, in bits."""
    held = after > 0
    return max(float(after[held] @ np.log2(after[held] / before[held])), 0.0)


class PrefixBeam:
    """A reader of one text: the analyses of its current sentence, and its memory."""

    def __init__(self, model: LanguageModel, pruning: Pruning) -> None:
        self._model, self._pruning = model, pruning
        self._counts, self._words = model.counts, model.counts.word_model
        self._store = new_store(_FIRST_STORE)
        self.start(remember=False)

    def start(self, *, remember: bool) -> None:
        """Begin a sentence. Without `remember`, forget everything that has been read."""
        if not remember:
            self._memory = Memory(self._words.priors.shape[1], self._words.tags)
        clear(self._store, len(self._store.states))
        self._plain: list[str] = []
        self._rows = self._counts.vocabulary.rows([])
        self._beam, self._beliefs = np.zeros(1, np.int32), np.ones(1)
        self.__dict__.pop("_ready", None)

    @cached_property
    def _ready(self) -> _Ready:
        """Extend the beam with rules, a round at a time, until no likely state has one left."""
        counts, predictor, pruning = self._counts, self._model.predictor, self._pruning
        states, reached = self._beam, self._beliefs
        origins: Ints = np.arange(len(states), dtype=np.int32)
        rounds, tables = [], counts.grammar.tables
        while len(states):
            found = choices_in(
                tables, counts.layout, self._store, states, self._rows, counts.reveals
            )
            hidden = hidden_layer(predictor, embedded(predictor.embeddings, found.inputs))
            owners, kinds = found.options["owner"], found.options["kind"]
            taken = reached[owners] * move_probabilities(predictor.moves, found, hidden)
            finishes = kinds == Kind.FINISH.value
            ends = np.bincount(owners[finishes], taken[finishes], len(states))
            rounds.append((states, origins, taken[found.bounds[:-1]], ends, hidden))
            taken[finishes | (kinds == Kind.SHIFT.value)] = 0
            kept = _best(taken, pruning.beam, pruning.threshold)
            states = self._successors(states, found.options[kept])
            reached, origins = taken[kept], origins[owners[kept]]
        states, origins, shifts, ends, hidden = map(np.concatenate, zip(*rounds, strict=True))
        kept = _best(shifts, pruning.beam, 0)
        supertags, classes = shift_probabilities(predictor, hidden[kept], len(self._words.priors))
        classes *= self._memory.class_weights()
        end, best = float(ends.sum()), int(states[np.argmax(shifts + ends)])
        return _Ready(states[kept], origins[kept], shifts[kept], supertags, classes, end, best)

    def best(self) -> tuple[Store, int]:
        """The likeliest analysis of the words so far, as a store and a state in it."""
        state = self._ready.best
        return self._store, state

    def _successors(self, states: Ints, options: Records) -> Ints:
        while not has_capacity(self._store, len(options), 0):
            old, self._store = self._store, new_store(2 * len(self._store.states))
            made = old.counts[0]
            self._store.states[: made["states"]] = old.states[: made["states"]]
            self._store.phrases[: made["phrases"]] = old.phrases[: made["phrases"]]
            self._store.counts[0] = made
            self._store.counts["allowed"] = len(self._store.states)
        tables, reveals = self._counts.grammar.tables, self._counts.reveals
        return successors(tables, self._store, states, options, reveals)

    def read(self, form: str) -> Measures:
        """Generate the next word, and keep the likeliest analyses that do so."""
        ready, priors, pruning = self._ready, self._words.priors, self._pruning
        emitted, log_scale = self._emissions(form)
        merits = (ready.shifts.astype(np.float32) @ ready.supertags) * emitted.sum(axis=1)
        tags = _best(merits, pruning.supertags, 0)
        emitted, priors = emitted[tags], priors[tags]
        totals = ready.classes @ priors.T
        before = ready.shifts[:, None] * ready.supertags[:, tags]
        joint = before * (ready.classes @ emitted.T) / totals
        total = joint.sum()
        after = joint / total

        met, expected = (  # the classes, given the word and given only its supertag
            ((each / totals).T.astype(np.float32) @ ready.classes * part).sum(axis=0, dtype=float)
            for each, part in ((before / total, emitted), (after, priors))
        )
        self._remember(form, met, expected)
        surprisal = float(-np.log2(total) - log_scale / np.log(2))
        syntactic = min(_divergence(after, before), surprisal)
        earlier = np.bincount(ready.origins, after.sum(axis=1), len(self._beam))
        reanalysis = _divergence(earlier.astype(float), self._beliefs)
        self._shift(after, tags)
        entropy = abs(float(self._beliefs @ np.log2(self._beliefs)))
        ending = float(-np.log2(self._ready.end))
        return Measures(surprisal, syntactic, surprisal - syntactic, entropy, reanalysis, ending)

    def _remember(self, form: str, met: Doubles, expected: Doubles) -> None:
        vocabulary = self._counts.vocabulary
        word = plain_word(form, opens_sentence(self._plain), vocabulary.counts)
        self._memory.note(word, met, expected)
        marks = int(self._rows[-1, OPEN_MARKS]) if self._plain else 0
        self._rows = np.concatenate([self._rows, vocabulary.rows([word], marks)])
        self._plain.append(word)

    def _shift(self, after: Doubles, tags: Ints) -> None:
        """Make the likeliest shifts the beam. `after` has them by state and supertag."""
        kept = _best(after.ravel(), self._pruning.beam, self._pruning.threshold)
        options = np.full(len(kept), NONE, OPTION)
        options["kind"], options["owner"] = Kind.SHIFT.value, kept // len(tags)
        options["subject"] = tags[kept % len(tags)]
        self._beam = self._successors(self._ready.states, options)
        self._beliefs = after.ravel()[kept] / after.ravel()[kept].sum()
        del self._ready

    def _previous(self) -> int | None:
        return self._counts.vocabulary.ids.get(self._plain[-1]) if self._plain else NONE

    def _casings(self) -> list[float]:
        return self._counts.inventory.casings[opens_sentence(self._plain)]

    def _emissions(self, form: str) -> tuple[Floats, float]:
        """For each supertag and class, the prior of the class times the form's probability in it.

        A long new word is too improbable for a float, so they come with the logarithm of a factor.
        """
        words, memory, parts = self._words, self._memory, []
        for word in sources(form):
            ways = zip(CASINGS, self._casings(), strict=True)
            written = np.log(sum(share for cased, share in ways if cased(word) == form))
            number, rest = self._counts.vocabulary.id(word), slice(words.common, None)
            if (remembered := memory.share_of(word)).any():
                parts.append((rest, remembered, written))
            if 0 <= number < words.common:
                parts.append((slice(number, number + 1), np.ones(1), written))
                continue
            counted = words.within_classes(number, self._previous()) * (1 - memory.weights())
            if number == NONE:
                spelled = words.letters.log_probabilities(word) - np.log(self._model.unknown_shares)
                counted *= np.exp(spelled - spelled.max())
                parts.append((rest, counted, written + spelled.max()))
            else:
                parts.append((rest, counted, written))
        log_scale = max(scale + np.log(part.max()) for _, part, scale in parts)
        found = np.zeros_like(words.priors)
        for classes, part, scale in parts:
            found[:, classes] += words.priors[:, classes] * (part * np.exp(scale - log_scale))
        return found, log_scale

    def predict(self) -> Prediction:
        """The probabilities of all that may come next."""
        ready, words, memory = self._ready, self._words, self._memory
        shifts = ready.shifts[:, None] * ready.supertags
        joint = (shifts / (ready.classes @ words.priors.T)).T @ ready.classes * words.priors
        common, tagged = np.split(joint, [words.common], axis=1)
        counted = tagged * (1 - memory.weights())
        known = words.of_every_word(counted, self._previous())
        known[: words.common] += common.sum(axis=0)
        plain = defaultdict(float, zip(words.words, known.tolist(), strict=True))
        new = (counted * words.within_classes(NONE, self._previous())).sum(axis=0)
        unknown, of_tags = new.sum(), tagged.sum(axis=0)
        for word in memory.words:
            if word not in plain:
                spelled = np.exp(words.letters.log_probabilities(word)) / self._model.unknown_shares
                plain[word], unknown = new @ spelled, unknown - new @ spelled
            plain[word] += of_tags @ memory.share_of(word)
        forms: dict[str, float] = defaultdict(float)
        for cased, share in zip(CASINGS, self._casings(), strict=True):
            for word, probability in plain.items():
                forms[cased(word)] += float(share * probability)
        categories: dict[Category, float] = defaultdict(float)
        for tag, probability in zip(self._counts.grammar.supertags, shifts.sum(0), strict=False):
            categories[tag.category] += float(probability)
        return Prediction(_ranked(forms), _ranked(categories), float(unknown), float(ready.end))


def _ranked(probabilities: dict[_Key, float]) -> dict[_Key, float]:
    return dict(sorted(probabilities.items(), key=lambda item: -item[1]))
