"""Grounding: learning which predicates of logical forms express which relations of a graph.

Sentences whose entities are linked to a knowledge graph go in, and a `Grounding` comes out. No
sentence is labelled with its relations. Instead, each entity is hidden in turn, and a perceptron
learns to recover it from the logical form and the graph's facts about the other entities. The same
task of filling blanks scores the result (Bisk 2015, ch. 9).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import require
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.learn.perceptron import Learner, new_learner
from ccgbank_tools.parser.add_ons import open_carrier, save_carrier
from ccgbank_tools.parser.model import Model, as_model
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.runtime.jit import NONE, Floats
from ccgbank_tools.semantics.grounding.entity_choice import BITS, choose, learn
from ccgbank_tools.semantics.grounding.features import Collector, Guess, masked
from ccgbank_tools.semantics.grounding.knowledge import (
    Fact,
    Graph,
    Mentions,
    read_facts,
    read_mentions,
)
from ccgbank_tools.semantics.grounding.paths import Network, with_entities
from ccgbank_tools.treebank.sentence import BLANK, Sentence

_NAME = "Zorbia"
"""What the parser sees for every entity, so that it cannot see the blanked one."""
_EPOCHS, _MARGIN, _FORGETTING = 5, 50.0, 0.3
"""The perceptron's epochs and margin, and how often training treats a relation as unknown."""
_BATCH = 2000

Read = tuple[Mentions, Network | None]
"""A sentence with its logical form, which the bag of words does without."""


def with_networks(model: Model | None, sentences: Sequence[Mentions]) -> Iterator[Read]:
    """Parse some sentences, with one unknown name in place of every entity."""
    if model is None:
        yield from ((sentence, None) for sentence in sentences)
        return
    tags = (*model.spec.tags.get("name", ()), *model.spec.tags.get("noun", ()), BLANK)
    tag = next(tag for tag in tags if "*" not in tag and "?" not in tag)
    parses = parse_sentences(model, (_anonymous(sentence, tag) for sentence in sentences))
    for sentence, parse in zip(sentences, parses, strict=True):
        form = with_entities(parse.derivation(), sentence.entities)
        yield sentence, Network(form, masked(sentence), sentence.entities)


def _anonymous(sentence: Mentions, tag: str) -> Sentence:
    """A sentence for the parser, with one made-up name and a name's tag for every entity."""
    named = [position in sentence.entities for position in range(len(sentence.words))]
    words = [
        _NAME if n else " ".join(w.split()) for n, w in zip(named, sentence.words, strict=True)
    ]
    plain = Sentence.from_words(words, [tag if is_name else BLANK for is_name in named])
    return replace(plain, source=sentence.source, line=sentence.line)


@dataclass(frozen=True, eq=False, repr=False)
class Matcher:
    """The perceptron's weights, and the relations for which it has seen examples."""

    weights: Floats
    known: frozenset[str]
    match_names: bool

    @classmethod
    def train(
        cls, graph: Graph, sentences: Iterable[Read], match_names: bool, seed: int
    ) -> Matcher:
        """Learn by hiding each entity of each sentence in turn."""
        collector, forgetting = Collector(graph, match_names), _FORGETTING
        for sentence, network in sentences:
            forgetting = forgetting if network else 0.0
            for blank in sentence.entities:
                if sentence.words[blank]:
                    collector.add(sentence, network, blank, sentence.words[blank])
        questions = collector.questions()
        known = np.zeros(len(graph.relations), np.bool_)
        known[questions.options["relation"][questions.options["is_right"] == 1]] = True
        learner, count = new_learner(BITS), len(questions.bounds) - 1
        generator = np.random.default_rng(seed)
        for epoch in progress.track(range(_EPOCHS), "learning"):
            settings = _MARGIN if forgetting else 0.0, forgetting
            learn(questions, learner, generator.permutation(count), known, settings, epoch * count)
        names = frozenset(name for name, seen in zip(graph.relations, known, strict=True) if seen)
        return cls(learner.averaged(_EPOCHS * count + 1)[: 1 << BITS], names, match_names)

    def guess(self, graph: Graph, sentences: Iterable[Read]) -> list[Guess | None]:
        """The best entity for each sentence's blank, or None if the graph has no candidate."""
        collector = Collector(graph, self.match_names)
        for sentence, network in sentences:
            assert sentence.blank is not None
            collector.add(sentence, network, sentence.blank, None)
        known = np.array([relation in self.known for relation in graph.relations], np.bool_)
        chosen = choose(collector.questions(), Learner(self.weights, self.weights), known)
        return [None if number == NONE else collector.guess(number) for number in chosen.tolist()]


@dataclass(frozen=True, eq=False, repr=False)
class Grounding:
    """A parser, a knowledge graph, and what has been learned about how they match."""

    model: Model
    graph: Graph
    matcher: Matcher
    bag_of_words: bool

    def __repr__(self) -> str:
        return f"<Grounding: {len(self.graph.facts):,} facts, for parses by {self.model!r}>"

    def with_facts(self, facts: Source) -> Grounding:
        """The same grounding over another graph, which may have new entities and relations."""
        return replace(self, graph=read_facts(facts))

    def _guesses(self, source: Source) -> Iterator[tuple[Mentions, Guess | None]]:
        sentences = map(self.graph.respelled, read_mentions(source, blanks=True))
        while batch := list(islice(sentences, _BATCH)):
            read = with_networks(None if self.bag_of_words else self.model, batch)
            yield from zip(batch, self.matcher.guess(self.graph, read), strict=True)

    def fill(self, sentences: Source) -> Iterator[Guess | None]:
        """For each sentence of a file, the `entity` for its blank with the `fact` that gave it."""
        return (guess for _, guess in self._guesses(sentences))

    def evaluate(self, sentences: Source) -> dict[str, float]:
        """Percentages of blanks filled rightly: of all, and by the number of entities."""
        found = scores(self._guesses(sentences))
        if not found:
            raise InputError("it has no sentences", source_name(sentences))
        return found

    def save(self, target: Source) -> None:
        """Write one file, which holds the parser and the graph too."""
        metadata = {
            "facts": self.graph.facts,
            "known": sorted(self.matcher.known),
            "match_names": self.matcher.match_names,
            "bag_of_words": self.bag_of_words,
        }
        save_carrier(target, "grounding", self.model, metadata, self.matcher.weights)

    @staticmethod
    def load(source: Source) -> Grounding:
        """Read a grounding's file."""
        with open_carrier(source, "grounding") as (model, metadata, weights):
            require(len(weights) == 1 << BITS, "the weights have the wrong size")
            graph = Graph(Fact(*map(str, fact)) for fact in metadata["facts"])
            matcher = Matcher(weights, frozenset(metadata["known"]), bool(metadata["match_names"]))
            return Grounding(model, graph, matcher, bool(metadata["bag_of_words"]))


def scores(guesses: Iterable[tuple[Mentions, Guess | None]]) -> dict[str, float]:
    """Accuracy, precision and F1 as in Bisk's Table 9.6, and accuracy by number of entities."""
    total: Counter[int] = Counter()
    right: Counter[int] = Counter()
    answered = 0
    for sentence, guess in guesses:
        if sentence.blank is None or not sentence.words[sentence.blank]:
            cause = "the blank's word is the answer, and is needed for scoring"
            raise InputError(cause, sentence.source, sentence.line)
        total[len(sentence.entities)] += 1
        right[len(sentence.entities)] += bool(
            guess and guess.entity == sentence.words[sentence.blank]
        )
        answered += guess is not None
    if not total:
        return {}
    return {
        "accuracy": 100 * right.total() / total.total(),
        "precision": 100 * right.total() / max(answered, 1),
        "f1": 200 * right.total() / (answered + total.total()),
        **{f"accuracy_{size}": 100 * right[size] / total[size] for size in sorted(total)},
    }


def train_grounding(
    model: Model | Source,
    sentences: Source,
    facts: Source,
    *,
    match_names: bool = True,
    bag_of_words: bool = False,
    seed: int = 0,
) -> Grounding:
    """Learn from a file of sentences, whose entities are in a file of facts."""
    model, graph = as_model(model), read_facts(facts)
    given = list(map(graph.respelled, read_mentions(sentences, blanks=False)))
    read = with_networks(None if bag_of_words else model, given)
    matcher = Matcher.train(graph, progress.track(read, "parsing"), match_names, seed)
    if not matcher.known:
        cause = f"no sentence has two entities that a fact of {source_name(facts)} joins"
        raise InputError(cause, source_name(sentences))
    return Grounding(model, graph, matcher, bag_of_words)
