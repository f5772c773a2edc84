"""A model trained on a treebank or a CCGbank."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache, cached_property, partial
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.jit import Ints
from ccgbank_tools.learn.archive import Archive
from ccgbank_tools.parser.linear import LinearScorer
from ccgbank_tools.parser.model import BatchParser, Model
from ccgbank_tools.parser.neural import require_extra
from ccgbank_tools.parser.parses import Parse, annotated, labelled_by_slots
from ccgbank_tools.parser.parts import Decoded, Decoder, Scored, WordScorer
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Request, Settings
from ccgbank_tools.parser.shift_reduce import ShiftReduce
from ccgbank_tools.parser.tagger import Tagger
from ccgbank_tools.parser.tokeniser import Tokeniser
from ccgbank_tools.parser.words import Reader
from ccgbank_tools.transition.output import fragments_of, joined
from ccgbank_tools.transition.stored import load_grammar, store_grammar
from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Spec

_numeral = cache(str)


@dataclass(frozen=True, eq=False, repr=False)
class SupervisedModel(Model):
    """A word scorer and a decoder, behind a tokeniser and a tagger."""

    family = "supervised"

    settings: Settings
    reader: Reader
    labels: Sequence[str]
    """None at all for a model that was trained on derivations alone."""
    scorer: WordScorer
    decoder: Decoder
    tagger: Tagger
    tokeniser: Tokeniser

    @property
    def spec(self) -> Spec:
        """The annotation scheme of the training data."""
        return self.reader.scheme.spec

    @property
    def rounds_by_batch(self) -> bool:
        """PyTorch's scores do."""
        return self.settings.scorer in NEURAL_SCORERS

    def batch_parser(self, request: Request) -> BatchParser:
        """A parser that tags, scores, searches and labels."""
        search = self.decoder.prepare(request)

        def parse(batch: Sequence[Sentence]) -> list[Parse]:
            sentences = self.tagged(batch)
            scored = self.score(sentences)
            return self.parses(sentences, scored, search(scored))

        return parse

    def nbest_parser(self, request: Request, wanted: int) -> BatchParser:
        """A parser that gives up to so many parses of each sentence, if it uses the chart."""
        from ccgbank_tools.parser.chart import ChartDecoder
        from ccgbank_tools.parser.nbest import nbest_parser

        if not isinstance(self.decoder, ChartDecoder):
            return super().nbest_parser(request, wanted)
        return nbest_parser(self, self.decoder, request, wanted)

    def tagged(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """The sentences with the model's own tags: on every word, or on those that have none."""
        if self.settings.tags == "predicted":
            return self.tagger.tag(sentences)
        tags, tagged = self.reader.scheme.tags, list(sentences)
        lacking = [number for number, sentence in enumerate(tagged) if BLANK in tags(sentence)]
        guesses = self.tagger.tag([tagged[number] for number in lacking]) if lacking else []
        for number, guess in zip(lacking, guesses, strict=True):
            tagged[number] = with_guesses(tagged[number], tags(tagged[number]), guess)
        return tagged

    def score(self, sentences: Sequence[Sentence]) -> Scored:
        """What the word scorer makes of some tagged sentences."""
        return self.scorer.score(sentences, self.reader.read(sentences))

    def parses(self, sentences: Sequence[Sentence], scored: Scored, found: Decoded) -> list[Parse]:
        """What a search found, labelled and written into the sentences."""
        heads = list(map(_numeral, np.maximum(found.heads + 1, 0).tolist()))
        labels = [BLANK] * len(heads)
        if scored.label:
            labels = np.array(self.labels, object)[scored.label(found.heads, found.tags)].tolist()
        categories = self._categories[found.tags].tolist()
        bounds, node_bounds = scored.words.bounds.tolist(), found.node_bounds.tolist()
        parses = []
        for number, fragments in enumerate(found.fragments.tolist()):
            own = slice(bounds[number], bounds[number + 1])
            sentence = annotated(
                sentences[number], heads[own], labels[own], categories[own], fragments
            )
            steps = partial(self._steps, found.nodes[node_bounds[number] : node_bounds[number + 1]])
            parses.append(Parse(sentence, fragments, self.reader.scheme, steps))
        return parses if scored.label else list(map(labelled_by_slots, parses))

    @cached_property
    def _categories(self) -> NDArray[Any]:
        return np.array([str(tag.category) for tag in self.decoder.grammar.supertags], object)

    def _steps(self, nodes: Ints) -> list[Step]:
        return joined(fragments_of(self.decoder.grammar, nodes))

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        reader = self.reader
        archive.facts.update(
            settings=asdict(self.settings),
            spec=msgspec.to_builtins(self.spec),
            words={"tags": reader.tags, "features": reader.telling, "ignored": reader.ignored},
            labels=self.labels,
        )
        store_grammar(self.decoder.grammar, archive)
        for part in (self.scorer, self.decoder, self.tagger, self.tokeniser):
            part.store(archive)

    @classmethod
    def restore(cls, archive: Archive) -> SupervisedModel:
        """Take a model from an archive."""
        facts, words = archive.facts, archive.facts["words"]
        settings, spec = Settings(**facts["settings"]), msgspec.convert(facts["spec"], Spec)
        return cls(
            settings,
            Reader(spec, words["tags"], words["features"], words["ignored"]),
            facts["labels"],
            _restore_scorer(archive, settings),
            restore_decoder(archive, settings),
            Tagger.load(archive),
            Tokeniser.load(archive),
        )


def _restore_scorer(archive: Archive, settings: Settings) -> WordScorer:
    if settings.scorer not in NEURAL_SCORERS:
        return LinearScorer.restore(archive)
    require_extra(settings.scorer)
    from ccgbank_tools.parser.neural.scorer import NeuralScorer

    return NeuralScorer.restore(archive)


def restore_decoder(archive: Archive, settings: Settings) -> Decoder:
    """Take the decoder that the settings name from an archive."""
    if settings.parser != "chart":
        return ShiftReduce.restore(archive, load_grammar(archive), settings)
    from ccgbank_tools.parser.chart import ChartDecoder  # late, since its kernels slow a start

    return ChartDecoder.restore(archive, load_grammar(archive), settings)


def with_guesses(sentence: Sentence, tags: Sequence[str], guess: Sentence) -> Sentence:
    """The sentence with guesses in the blank columns of the words that have no tag."""

    def column(place: int) -> list[str]:
        values = zip(tags, sentence.columns[place], guess.columns[place], strict=True)
        return [new if tag == old == BLANK else old for tag, old, new in values]

    return sentence.with_columns({place: column(place) for place in (LEMMA, UPOS, XPOS, FEATS)})
