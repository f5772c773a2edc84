"""The supervised model: a parser trained on a treebank or a CCGbank.

A batch goes through it in five stages. Quotation marks and invisible words that the model cannot
use are set aside. The words are tagged. The word scorer gives their supertag lattice, and perhaps
scores for heads; a network does that and the tagging in one pass. The decoder searches for
derivations. Finally the arcs are labelled, and the trees are written into the user's sentences.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.ccg.category import FRAGMENT
from ccgbank_tools.ccg.combinators import identify
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.heads import ROOT
from ccgbank_tools.ccg.root_marks import ROOT_MARK
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.grammar.storage import load_grammar, store_grammar
from ccgbank_tools.parser.assisted.calibration import Calibrations
from ccgbank_tools.parser.chart.nbest import distinct_parses
from ccgbank_tools.parser.decoder import Decoded, Decoder
from ccgbank_tools.parser.model import BatchParser, Model, TextParser
from ccgbank_tools.parser.parses import Parse, annotated, labelled_by_slots
from ccgbank_tools.parser.punctuation_heads import mended
from ccgbank_tools.parser.roots import phrases_of
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Request, Settings
from ccgbank_tools.parser.shift_reduce import ShiftReduce
from ccgbank_tools.parser.slot_functions import FunctionModel
from ccgbank_tools.parser.unseen_marks import Marks, unseen_marks
from ccgbank_tools.runtime.jit import Ints
from ccgbank_tools.scoring.featuriser import KINDS, Attribute, Featuriser
from ccgbank_tools.scoring.label_rules import LabelRules
from ccgbank_tools.scoring.linear import LinearScorer
from ccgbank_tools.scoring.neural.joint_tagger import JointTagger
from ccgbank_tools.scoring.neural.word_scorer import NeuralScorer
from ccgbank_tools.scoring.scores import Scored, WordScorer
from ccgbank_tools.scoring.second_opinion import SecondOpinion
from ccgbank_tools.text.cluster_table import ClusterTable
from ccgbank_tools.text.given_tags import AnyTagger, GivenTags, Notice, with_guesses
from ccgbank_tools.text.tagger import Tagger
from ccgbank_tools.text.tokeniser import Tokeniser
from ccgbank_tools.text.typography import is_penn
from ccgbank_tools.transition.output import category_of, fragments_of, joined
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, FORM, HEAD, Sentence
from ccgbank_tools.treebank.spec import Role, Spec, WordClass

if TYPE_CHECKING:
    from ccgbank_tools.generative.language_model import LanguageModel

_numeral = cache(str)


class Prepared(NamedTuple):
    """A sentence as it was given, and as a model sees it, which is without its `marks`."""

    given: Sentence
    seen: Sentence
    marks: Marks | None


@dataclass(frozen=True, eq=False, repr=False)
class SupervisedModel(Model):
    """A parser made of a tokeniser, a tagger, a word scorer and a decoder."""

    family = "supervised"

    settings: Settings
    featuriser: Featuriser
    labels: Sequence[str]
    """The dependency labels. A model that was trained on derivations alone has none."""
    scorer: WordScorer
    decoder: Decoder
    tagger: AnyTagger
    tokeniser: Tokeniser
    label_rules: LabelRules
    functions: FunctionModel
    generative: LanguageModel | None = None
    """The model of words and moves, which is trained only without look-ahead."""
    history: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    """What it was trained on and how well it did, for `ccgbank info`."""
    calibrations: Calibrations | None = field(default=None, kw_only=True)
    """What turns the parser's own scores into confidence."""
    second_opinion: SecondOpinion | None = field(default=None, kw_only=True)
    """A further source of confidence, for a shift-reduce parser with no network to score heads."""

    @property
    def spec(self) -> Spec:
        """The annotation scheme of the training data."""
        return self.featuriser.scheme.spec

    @property
    def rounds_by_batch(self) -> bool:
        """Whether scores can differ by rounding with the rest of the batch, as a network's do."""
        return self.settings.scorer in NEURAL_SCORERS

    def batch_parser(self, request: Request, notice: Notice | None = None) -> BatchParser:
        """A function that tags, scores, decodes and labels a batch."""
        if request.confidence and not self.calibrations:
            raise InputError("this model is of a release that gave no confidence; train it again")
        if request.is_assisted:
            from ccgbank_tools.parser.assisted.assisted_parser import AssistedParser

            return AssistedParser(self, request, notice)
        search, notice = self.decoder.prepare(request), notice or Notice()

        def parse(batch: Sequence[Sentence]) -> list[Parse]:
            prepared, scored = self.prepared(batch, notice)
            return self.parses(prepared, scored, search(scored))

        return parse

    def text_parser(self, request: Request, to: str) -> TextParser | None:
        """A function from bytes to text. A network, and given annotation, need whole sentences."""
        from ccgbank_tools.parser.bulk.text_parser import FORMATS, BulkParser

        is_plain = isinstance(self.scorer, LinearScorer) and self.labels and not request.keep_given
        return BulkParser(self, request, to) if is_plain and to in FORMATS else None

    def nbest_parser(self, request: Request, wanted: int) -> BatchParser:
        """A function that gives up to `wanted` parses of each sentence. It needs the chart."""
        from ccgbank_tools.parser.chart.chart_decoder import ChartDecoder
        from ccgbank_tools.parser.chart.sections import Ranking

        if not isinstance(self.decoder, ChartDecoder):
            return super().nbest_parser(request, wanted)
        rankings, notice = self.decoder.prepare_rankings(request, wanted), Notice()

        def search(
            ranking: Callable[[Scored], Ranking], batch: Sequence[Sentence], numbers: list[int]
        ) -> Iterator[tuple[int, Parse, float]]:
            chosen, scored = self.prepared([batch[number] for number in numbers], notice)
            for decoded, scores in ranking(scored):
                yield from zip(numbers, self.parses(chosen, scored, decoded), scores, strict=True)

        def parse(batch: Sequence[Sentence]) -> list[Parse]:
            searches = [partial(search, ranking, batch) for ranking in rankings]
            return distinct_parses(len(batch), searches, wanted)

        return parse

    @cached_property
    def given_tags(self) -> GivenTags:
        """What keeps the usable tags of the input, and predicts the rest."""
        return GivenTags(self.tagger, self.settings.lookahead)

    def tagged(self, sentences: Sequence[Sentence], notice: Notice | None = None) -> list[Sentence]:
        """The sentences as the model sees them: in plain spelling, and with tags that it knows."""
        plain = list(map(self.tagger.typography.sentence, sentences))
        if self.settings.tags == "predicted":
            return self.tagger.tag(plain)
        return list(map(self.tagger.typography.sentence, self.given_tags.complete(plain, notice)))

    def analysed(
        self, sentences: Sequence[Sentence], notice: Notice | None = None
    ) -> tuple[list[Sentence], Scored]:
        """The sentences as `tagged` gives them, and their scores. A network finds both at once."""
        if not isinstance(self.tagger, JointTagger):
            seen = self.tagged(sentences, notice)
            return seen, self.score(seen)
        plain = list(map(self.tagger.typography.sentence, sentences))
        if self.settings.tags == "predicted":
            lacking = dict.fromkeys(range(len(plain)))
        else:
            lacking = self.given_tags.lacking(plain, notice)
        seen, predictions = self.tagger.analyse(plain, lacking)
        return seen, self.tagger.scorer.scored(predictions, self.featuriser.read(seen))

    def shown(self, given: Sentence, seen: Sentence) -> Sentence:
        """A sentence in the user's spelling, with the tags that go into the output."""
        if self.settings.tags == "predicted":
            return seen.with_columns({FORM: given.forms})
        return with_guesses(given, seen)

    def prepared(
        self, batch: Sequence[Sentence], notice: Notice | None = None
    ) -> tuple[list[Prepared], Scored]:
        """The sentences without the marks that the model cannot use, tagged and scored."""
        typography, can_mark = self.tagger.typography, self._mark_label or not self.labels
        marks = [unseen_marks(each, typography) if can_mark else None for each in batch]
        kept = [own.removed(each) if own else each for each, own in zip(batch, marks, strict=True)]
        seen, scored = self.analysed(kept, notice)
        return list(map(Prepared, batch, seen, marks)), scored

    @cached_property
    def _mark_label(self) -> str | None:
        scheme = self.featuriser.scheme
        return next((name for name in self.labels if scheme.role(name) is Role.PUNCTUATION), None)

    def score(self, sentences: Sequence[Sentence]) -> Scored:
        """The word scorer's output for some tagged sentences, with their supertag lattice."""
        return self.scorer.score(sentences, self.featuriser.read(sentences))

    def parses(self, batch: Sequence[Prepared], scored: Scored, found: Decoded) -> list[Parse]:
        """The decoder's results as `Parse`s: labelled, and written into the sentences."""
        found, labels = self.with_marks_attached(scored, found), [BLANK] * len(found.heads)
        if scored.label_scores:
            scores, seen = scored.label_scores(found.heads, found.tags), [e.seen for e in batch]
            chosen = self.label_rules.choose(seen, scores, found.heads, scored.words.bounds)
            labels = np.array(self.labels, object)[chosen].tolist()
        return self.written(batch, scored, found, labels)

    def written(
        self, batch: Sequence[Prepared], scored: Scored, found: Decoded, labels: list[str]
    ) -> list[Parse]:
        """The decoder's results and their labels as `Parse`s."""
        heads = list(map(_numeral, np.maximum(found.heads + 1, 0).tolist()))
        categories = self._categories[found.tags].tolist()
        parses = []
        for each, bounds, (nodes, fragments, spanning) in zip(
            batch, pairwise(scored.words.bounds.tolist()), self._phrases(found), strict=True
        ):
            own, seen, marks = slice(*bounds), each.seen, each.marks
            tree = heads[own], labels[own], categories[own]
            if marks:
                seen, tree = self._with_marks(each, marks, *tree)
            shown = annotated(self.shown(each.given, seen), *tree, 0 if spanning else fragments)
            steps = partial(self._steps, nodes, spanning, marks, seen, shown)
            parses.append(Parse(shown, fragments, self.featuriser.scheme, steps, _seen=seen))
        return parses if scored.label_scores else list(map(labelled_by_slots, parses))

    def with_marks_attached(self, scored: Scored, found: Decoded) -> Decoded:
        """The decoder's results with their punctuation where the scheme wants it."""
        if self.label_rules.marks_are_leaves:
            is_mark = scored.words.rows[:, Attribute.kind] == KINDS.index(WordClass.PUNCTUATION)
            found = found._replace(heads=mended(found.heads, scored.words.bounds, is_mark))
        return found._replace(heads=np.where(self.root_marks[found.tags], ROOT, found.heads))

    def _phrases(self, found: Decoded) -> Iterator[tuple[Ints, int, bool]]:
        """Each parse's nodes, how many phrases they make, and whether that is one sentence."""
        phrases = phrases_of(self.decoder.grammar, self.decoder.complete, found)
        columns = (each.tolist() for each in (found.node_bounds[:-1], *phrases))
        for start, end, count, spanning in zip(*columns, strict=True):
            yield found.nodes[start:end], count, spanning

    def _with_marks(
        self,
        sentence: Prepared,
        marks: Marks,
        heads: list[str],
        labels: list[str],
        categories: list[str],
    ) -> tuple[Sentence, tuple[list[str], list[str], list[str]]]:
        """The seen sentence and its heads, labels and categories, with the marks put back."""
        label = self._mark_label or BLANK
        upos, xpos, _ = zip(*self.tagger.tagset.details, strict=True)
        seen = marks.restored(sentence.given, sentence.seen, "PUNCT" in upos, is_penn(xpos))
        numbers = marks.heads(list(map(int, heads)), [name == label for name in labels])
        return seen, (
            list(map(_numeral, numbers)),
            marks.spread(labels, [label] * len(marks.supertags)),
            marks.spread(categories, [str(tag.category) for tag in marks.supertags.values()]),
        )

    @cached_property
    def _categories(self) -> NDArray[Any]:
        return np.array([str(tag.category) for tag in self.decoder.grammar.supertags], object)

    @cached_property
    def root_marks(self) -> NDArray[np.bool_]:
        """For each supertag, whether it is punctuation that the treebank makes a root."""
        return np.array([tag.markup == ROOT_MARK for tag in self.decoder.grammar.supertags], bool)

    def _steps(
        self, nodes: Ints, spanning: bool, marks: Marks | None, seen: Sentence, parsed: Sentence
    ) -> list[Step]:
        """The steps of a parse's derivation, with its marks and its slots' functions."""
        fragments = fragments_of(self.decoder.grammar, nodes)
        steps = joined(fragments)
        if len(fragments) == 1 and not spanning:
            steps.append(identify((category_of(steps),), FRAGMENT))
        tree = seen.with_columns({column: parsed.columns[column] for column in (HEAD, DEPREL)})
        return self.functions.mark(tree, marks.steps(steps) if marks else steps)

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        featuriser = self.featuriser
        archive.metadata.update(
            settings=asdict(self.settings),
            spec=msgspec.to_builtins(self.spec),
            words={
                "tags": featuriser.tags,
                "features": featuriser.telling,
                "ignored": featuriser.ignored,
            },
            labels=self.labels,
            history=self.history,
            calibrations=msgspec.to_builtins(self.calibrations),
        )
        store_grammar(self.decoder.grammar, archive)
        parts = self.scorer, self.decoder, self.tagger, self.tokeniser
        for part in (*parts, featuriser.clusters, self.label_rules, self.functions):
            part.store(archive)
        if self.generative:
            self.generative.store(archive)
        if self.second_opinion:
            self.second_opinion.store(archive)

    @classmethod
    def restore(cls, archive: Archive) -> SupervisedModel:
        """Take a model from an archive."""
        metadata, words = archive.metadata, archive.metadata["words"]
        settings, spec = Settings(**metadata["settings"]), msgspec.convert(metadata["spec"], Spec)
        clusters = ClusterTable.load(archive)
        tags, telling = (msgspec.convert(words[key], list[str]) for key in ("tags", "features"))
        featuriser = Featuriser(spec, tags, telling, words["ignored"], clusters)
        scorer, tagger = _restore_scorer_and_tagger(archive, settings)
        decoder = restore_decoder(archive, settings)
        return cls(
            settings,
            featuriser,
            metadata["labels"],
            scorer,
            decoder,
            tagger,
            Tokeniser.load(archive),
            LabelRules.restore(archive, featuriser.scheme),
            FunctionModel.restore(archive, featuriser.scheme),
            _restore_generative(archive, settings, decoder),
            history=metadata.get("history", {}),
            calibrations=msgspec.convert(metadata.get("calibrations"), Calibrations | None),
            second_opinion=SecondOpinion.restore(archive),
        )


def _restore_generative(
    archive: Archive, settings: Settings, decoder: Decoder
) -> LanguageModel | None:
    if settings.lookahead:
        return None
    from ccgbank_tools.generative.language_model import LanguageModel  # its kernels slow a start

    return LanguageModel.restore(archive, decoder.grammar, settings.parser == "revinc")


def _restore_scorer_and_tagger(
    archive: Archive, settings: Settings
) -> tuple[WordScorer, AnyTagger]:
    """A network is its own tagger, except in format 1."""
    if settings.scorer not in NEURAL_SCORERS:
        return LinearScorer.restore(archive), Tagger.load(archive)
    scorer = NeuralScorer.restore(archive)
    return scorer, JointTagger.load(archive, scorer) if scorer.network.tagging else Tagger.load(
        archive
    )


def restore_decoder(archive: Archive, settings: Settings) -> Decoder:
    """Take the decoder that the settings name from an archive."""
    if settings.parser != "chart":
        return ShiftReduce.restore(archive, load_grammar(archive), settings)
    from ccgbank_tools.parser.chart.chart_decoder import (
        ChartDecoder,  # late, since its kernels slow a start
    )

    return ChartDecoder.restore(archive, load_grammar(archive), settings)
