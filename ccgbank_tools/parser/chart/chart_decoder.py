"""The chart parser's decoder, which takes a batch from supertag lattices to trees.

It scores every head of every word, searches each sentence with pruned CKY, and reads the best
parses from the pruned forests. A neural word scorer gives the scores of heads itself. With a linear
one, a separate model gives them, and a perceptron reranks the forests.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ccgbank_tools.chart.pruned.pruned_forest import (
    PrunedForests,
    Pruning,
    new_pruned_forests,
    prune_forests,
)
from ccgbank_tools.chart.pruned.workspace import BEAM, Workspace, new_workspace
from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.learn.perceptron import SPARE, Learner
from ccgbank_tools.parser.chart import reranking
from ccgbank_tools.parser.chart.forest_trees import Parses, new_parses, read_parses
from ccgbank_tools.parser.chart.marginals import marginals
from ccgbank_tools.parser.chart.sections import Ranking, by_rank, given_heads, rejoined, sections
from ccgbank_tools.parser.chart.weighted_grammar import ChartGrammar
from ccgbank_tools.parser.decoder import Decoded, arc_bounds
from ccgbank_tools.parser.roots import complete_categories
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Request, Settings
from ccgbank_tools.runtime.jit import Flags, Floats, Ints, Records
from ccgbank_tools.scoring import head_scorer
from ccgbank_tools.scoring.featuriser import Words
from ccgbank_tools.scoring.scores import Arcs, Scored


class _Beam(NamedTuple):
    """The pruning settings of one pass over the chart: a row of `BEAM`, which explains them.

    `width` is for each unit of `--beam`. `margin` and `threshold` are for the default `--beam`,
    and grow by 1 each time that it doubles.
    """

    width: int
    supertags: float
    margin: float
    threshold: float
    gap: float
    scouts: bool = False


class _Plan(NamedTuple):
    """The beams to try until one finds a parse, and how much of the chart a `Pruning` keeps."""

    beams: tuple[_Beam, ...]
    margin: float
    edges_a_word: int


_LAST_RESORT = _Beam(width=2, supertags=np.inf, margin=7.0, threshold=12.0, gap=6.0)
_FOREST = _Plan(
    beams=(_Beam(width=2, supertags=6.5, margin=7.0, threshold=9.0, gap=3.0), _LAST_RESORT),
    margin=8.0,
    edges_a_word=30,
)
_BEST_DERIVATION_ONLY = _Plan(
    beams=(
        _Beam(width=1, supertags=6.5, margin=4.0, threshold=7.0, gap=3.0, scouts=True),
        _Beam(width=4, supertags=6.5, margin=8.0, threshold=10.0, gap=3.0),
        _LAST_RESORT,
    ),
    margin=0.0,
    edges_a_word=0,
)
_WIDEST_FOREST = _Plan(
    beams=(_Beam(width=3, supertags=np.inf, margin=14.0, threshold=16.0, gap=3.0),),
    margin=20.0,
    edges_a_word=100,
)
_LARGEST_TAG_WEIGHT = 100


def _beams(rows: Sequence[_Beam], request: Request, settings: Settings) -> Records:
    """Rows of `BEAM`, scaled to the `--beam` that is requested, or else to the model's."""
    beams, beam = np.array(list(rows), BEAM), request.beam or settings.beam
    beams["width"] *= beam
    for column in ("margin", "threshold"):
        beams[column] += np.log2(beam / Settings.beam)
    return beams


@dataclass(frozen=True, eq=False, repr=False)
class LinearParts:
    """The head scorer and the reranker of a chart parser whose word scorer gives no heads."""

    arc_templates: Sequence[str]
    arc_weights: Floats
    features: reranking.FeatureSet
    edge_weights: Floats

    @cached_property
    def arc_model(self) -> head_scorer.ArcModel:
        """The head scorer as its kernel takes it."""
        return head_scorer.ArcModel(
            self.arc_weights, head_scorer.VOCABULARY.compile(self.arc_templates)
        )


@dataclass(frozen=True, eq=False, repr=False)
class ChartDecoder:
    """A `Decoder` that searches with the chart."""

    settings: Settings
    weighted: ChartGrammar
    tag_weight: float
    """The weight of a supertag's score, where an arc's has weight 1."""
    linear: LinearParts | None
    """None if the word scorer is neural, and so scores heads itself."""

    @property
    def grammar(self) -> ParserGrammar:
        """The supertags and rules that its parses are made of."""
        return self.weighted.plain

    @cached_property
    def complete(self) -> Flags:
        """For each category, whether a whole sentence can have it."""
        atoms = complete_categories(self.grammar.categories, ())
        either: Flags = atoms | np.isfinite(self.weighted.root_weights[: len(atoms)])
        return either

    @cached_property
    def rescorer(self) -> reranking.Rescorer | None:
        """The reranker as its kernel takes it, if there is one."""
        if not self.linear:
            return None
        features = self.linear.features
        templates = tuple(map(reranking.VOCABULARY.compile, features, features._fields))
        learner = Learner(self.linear.edge_weights, np.zeros(0, np.float32))
        return reranking.Rescorer(learner, templates, self.grammar.tables.shapes)

    def pruning(self, request: Request) -> Pruning:
        """The usual pruning settings. Without a reranker, only the best derivation is kept."""
        return self._pruning(_FOREST if self.linear else _BEST_DERIVATION_ONLY, request)

    def _pruning(self, plan: _Plan, request: Request) -> Pruning:
        beams = _beams(plan.beams, request, self.settings)
        return Pruning(beams, self.tag_weight, plan.margin, plan.edges_a_word)

    def with_supertags(self, words: Words, lattice: Records) -> Words:
        """The words as the head scorer sees them, with the attributes of their best supertags."""
        return Words(
            np.hstack([words.rows, self.weighted.views[lattice["tag"][:, 0]]]), words.bounds
        )

    def heads(self, scored: Scored, cut: Words) -> Floats:
        """The matrix of head scores for each section of a batch, end to end."""
        if len(scored.arcs.scores) or not self.linear:
            return given_heads(scored, cut)
        return head_scorer.head_scores(
            self.linear.arc_model, self.with_supertags(cut, scored.lattice)
        )

    def head_scores(self, scored: Scored) -> Arcs:
        """The word scorer's log probabilities of heads, or else the head scorer's."""
        return Arcs(self.heads(scored, scored.words), arc_bounds(scored.words))

    def forests(
        self, bounds: Ints, lattice: Records, heads: Floats, pruning: Pruning, workspace: Workspace
    ) -> PrunedForests:
        """The pruned forest of each section of a batch."""
        forests = new_pruned_forests(np.diff(bounds), pruning)
        prune_forests(self.weighted.arrays[0], pruning, lattice, heads, workspace, forests)
        return forests

    def search(self, scored: Scored, pruning: Pruning, wanted: int, workspace: Workspace) -> Parses:
        """Up to `wanted` parses of each section of a batch."""
        return self._search(scored, pruning, wanted, workspace)[1]

    def _search(
        self, scored: Scored, pruning: Pruning, wanted: int, workspace: Workspace
    ) -> tuple[PrunedForests, Parses]:
        cut = sections(scored.words)
        heads = self.heads(scored, cut)
        forests = self.forests(cut.bounds, scored.lattice, heads, pruning, workspace)
        if self.rescorer:
            work = reranking.new_work(self.rescorer, forests)
            reranking.rescore(self.rescorer, forests, cut.rows, work)
        found = new_parses(forests, wanted)
        count = read_parses(*self.weighted.arrays, forests, heads, wanted, found)
        return forests, found._replace(parses=found.parses[: count + 1])

    def workspaces(self) -> Callable[[], Workspace]:
        """A function that gives the calling thread its own workspace, made on first use."""
        own, steps = threading.local(), self.weighted.arrays[1]

        def workspace() -> Workspace:
            if not hasattr(own, "workspace"):
                own.workspace = new_workspace(steps)
            made: Workspace = own.workspace
            return made

        return workspace

    def prepare(self, request: Request) -> Callable[[Scored], Decoded]:
        """A function that finds the best parse of each sentence of a batch."""
        pruning, workspace = self.pruning(request), self.workspaces()

        def search(scored: Scored) -> Decoded:
            found = self.search(scored, pruning, 1, workspace())
            return rejoined(found, np.arange(len(found.parses) - 1, dtype=np.int32), scored.words)

        return search

    def prepare_support(self, request: Request) -> Callable[[Scored, Decoded], Floats]:
        """A function that gives marginal probabilities over each sentence's pruned forest."""
        pruning, workspace = self._pruning(_FOREST, request), self.workspaces()

        def support(scored: Scored, found: Decoded) -> Floats:
            forests, best = self._search(scored, pruning, 1, workspace())
            scores = best.parses["score"][:-1].tolist()
            return marginals(forests, scores, found, scored.words.bounds)

        return support

    def prepare_rankings(self, request: Request, wanted: int) -> list[Callable[[Scored], Ranking]]:
        """Searches for `wanted` parses of each sentence: the usual one, and then wider ones."""
        usual, workspace = self.pruning(request), self.workspaces()
        plans = [_WIDEST_FOREST] if self.linear else [_FOREST, _WIDEST_FOREST]
        wider = [self._pruning(plan, request) for plan in plans]

        def search(pruning: Pruning, scored: Scored) -> Ranking:
            return by_rank(self.search(scored, pruning, wanted, workspace()), scored.words)

        return [partial(search, pruning) for pruning in (usual, *wider)]

    def store(self, archive: Archive) -> None:
        """Put the decoder in an archive."""
        self.weighted.store(archive)
        design = archive.metadata.setdefault("design", {})["chart"] = dict[str, object]()
        design["tag_weight"] = self.tag_weight
        if self.linear:
            design.update(arcs=self.linear.arc_templates, edges=self.linear.features._asdict())
            archive.arrays["chart/arcs"] = self.linear.arc_weights.astype(np.float16)
            archive.arrays["chart/edges"] = self.linear.edge_weights.astype(np.float16)

    @classmethod
    def restore(cls, archive: Archive, grammar: ParserGrammar, settings: Settings) -> ChartDecoder:
        """Take a decoder from a model's archive."""
        design, linear = archive.metadata["design"]["chart"], None
        require(0 <= design["tag_weight"] <= _LARGEST_TAG_WEIGHT, "a wrong setting")
        if settings.scorer not in NEURAL_SCORERS:
            heads, edges = (
                archive.array(f"chart/{name}", np.float16).astype(np.float32)
                for name in ("arcs", "edges")
            )
            rows = max(len(edges) - SPARE, 0)
            require(len(heads).bit_count() == rows.bit_count() == 1, "a wrong size")
            require(np.isfinite(heads).all() and np.isfinite(edges).all(), "a weight is no number")
            linear = LinearParts(
                design["arcs"], heads, reranking.FeatureSet(**design["edges"]), edges
            )
        weighted = ChartGrammar.restore(archive, grammar)
        decoder = cls(settings, weighted, float(design["tag_weight"]), linear)
        _ = decoder.rescorer, linear and linear.arc_model  # check the templates
        return decoder
