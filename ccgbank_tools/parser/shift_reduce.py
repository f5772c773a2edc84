"""The shift-reduce decoder: NonInc or RevInc, as a part of a trained model.

It holds the grammar, the scorer of moves and the joiner of fragments, and gives each thread a
workspace. The search itself is in `beam_decoding`.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.parser.beam_decoding import LONGEST_SEARCHED_AGAIN, Roots, decode
from ccgbank_tools.parser.decoder import Decoded, arc_bounds
from ccgbank_tools.parser.roots import complete_categories
from ccgbank_tools.parser.settings import MOVE_NETWORKS, NEURAL_SCORERS, Request, Settings
from ccgbank_tools.runtime.jit import Flags, Floats
from ccgbank_tools.scoring import joiner
from ccgbank_tools.scoring.scores import Arcs, Scored
from ccgbank_tools.transition.beam import Merging, Parser, new_search
from ccgbank_tools.transition.early_update import Corpus
from ccgbank_tools.transition.feedforward.move_network import MoveNetwork
from ccgbank_tools.transition.guidance import Guidance
from ccgbank_tools.transition.likely_heads import with_likely_heads
from ccgbank_tools.transition.move_perceptron import MovePerceptron
from ccgbank_tools.transition.votes import votes

# The beam that votes for confidence, and its share of the threshold. A wider one tells no more.
_VOTING_BEAM, _VOTING_THRESHOLD = 2, 0.7
_USUAL_WORDS = 200  # a thread's workspace takes this many words, until a longer sentence comes
_WIDER_BEAM = 32  # for a sentence whose best parse is incomplete
_SLACK = 0.45  # of a first search that uses rough scores, as a share of its threshold
# The perceptron of a neural model of 0.1.0 was trained without the scores for heads. They are added
# with this weight, and the threshold grows by this factor, since the sums lie further apart.
_FIXED_ARC_WEIGHT, _FIXED_WIDENING = 60.0, 2
_JOINER_WEIGHT = 25.0  # the same for the joiner's scores, which carry given heads into the search


class _SecondSearch(NamedTuple):
    """The settings of the wider search for a sentence whose best parse is incomplete."""

    widening: int
    """Its most states for each of the first beam's, so that a narrow beam stays fast."""
    threshold: float
    """As a multiple of the first search's."""
    merging: Merging
    bonus: float
    slack: float = np.inf
    """As a share of the first search's threshold."""


_AFTER_ROUGH_SCORES = _SecondSearch(4, 1.6, Merging.CATEGORIES, bonus=20.0, slack=0.3)
_WITHOUT_LOOKAHEAD = _SecondSearch(4, 3.0, Merging.CATEGORIES, bonus=40.0)
_GUIDED = _WITHOUT_LOOKAHEAD._replace(widening=2)  # each state costs more, and more gain little
_WITHOUT_MERGING = _SecondSearch(_WIDER_BEAM, 2.0, Merging.NEVER, bonus=0.0)


@dataclass(frozen=True, eq=False, repr=False)
class ShiftReduce:
    """A `Decoder` for NonInc or RevInc, with a scorer of moves and a joiner for fragments."""

    settings: Settings
    grammar: ParserGrammar
    moves: MovePerceptron | MoveNetwork
    threshold: float
    """The beam threshold, which a model's file calls `reach`."""
    join_templates: Sequence[str]
    join_weights: Floats
    roots: Sequence[str] | None
    """The complex root categories of the training bank. A model of 0.1.0 did not keep them."""
    arc_weight: float | None = None
    """The weight that was learnt for a word scorer's scores for heads, if it was."""
    merges: bool = False
    """Whether the beam merges states, as it did in training, and parses in fragments are redone."""

    @cached_property
    def complete(self) -> Flags:
        """For each category, whether a whole sentence can have it."""
        return complete_categories(self.grammar.categories, self.roots)

    @cached_property
    def parser(self) -> Parser:
        """The transition system as its kernel takes it."""
        scorer = self.moves.scorer(self.grammar)
        merging = Merging.HEADS if self.merges else Merging.NEVER
        return Parser(
            self.grammar.tables,
            scorer,
            self.settings.parser == "revinc",
            self.threshold,
            merging.value,
            slack=_SLACK * self.threshold if self._second_search is _AFTER_ROUGH_SCORES else np.inf,
        )

    @property
    def _second_search(self) -> _SecondSearch:
        if not self.merges:
            return _WITHOUT_MERGING
        if self.arc_weight is not None:
            return _GUIDED
        return _AFTER_ROUGH_SCORES if self.settings.lookahead else _WITHOUT_LOOKAHEAD

    @cached_property
    def joiner(self) -> joiner.Joiner:
        """The joiner of fragments as its kernel takes it."""
        return joiner.Joiner(self.join_weights, joiner.VOCABULARY.compile(self.join_templates))

    def guidance(self, scored: Scored) -> Guidance | None:
        """A batch's scores for heads as the search takes them, if it has any."""
        fixed = _FIXED_ARC_WEIGHT if self.settings.scorer in NEURAL_SCORERS else _JOINER_WEIGHT
        weight = fixed if self.arc_weight is None else self.arc_weight
        guidance = Guidance(self.grammar.steps, scored.arcs, np.array([weight], np.float32))
        return guidance if len(scored.arcs.scores) else None

    def prepare(self, request: Request) -> Callable[[Scored], Decoded]:
        """A function that decodes a batch by beam search. Each thread gets its own workspace."""
        own, width = threading.local(), request.beam or self.settings.beam

        def search(scored: Scored) -> Decoded:
            longest = int(np.diff(scored.words.bounds).max())
            if getattr(own, "words", 0) < longest:
                own.words = max(longest, _USUAL_WORDS)
                own.search = new_search(self.parser, width, own.words)
                own.roots = self._roots(width)
            parser, roots, guidance = self.parser, own.roots, self.guidance(scored)
            if guidance and self.arc_weight is None:
                parser = parser._replace(threshold=_FIXED_WIDENING * self.threshold, slack=np.inf)
                if self.merges:  # the joiner's scores are carrying given heads into the search
                    roots = roots._replace(parser=self._wider(_GUIDED))
            steps, corpus = self.grammar.steps, corpus_of(scored)
            return decode(parser, steps, self.joiner, own.search, roots, corpus, guidance)

        return search

    def _roots(self, width: int) -> Roots:
        """The second search, for a first one of some width. A greedy parser keeps its fragments."""
        parser = self._wider(self._second_search)
        wider = min(max(width, _WIDER_BEAM), self._second_search.widening * width)
        search = new_search(parser, wider, LONGEST_SEARCHED_AGAIN)
        return Roots(self.complete, parser, search, self.merges and width > 1)

    def _wider(self, second: _SecondSearch) -> Parser:
        return self.parser._replace(
            threshold=second.threshold * self.threshold,
            merging=second.merging.value,
            bonus=second.bonus,
            slack=second.slack * max(self.threshold, 1.0),
        )

    def head_scores(self, scored: Scored) -> Arcs:
        """The word scorer's log probabilities of heads, or else the joiner's."""
        if len(scored.arcs.scores):
            return scored.arcs
        bounds, best = arc_bounds(scored.words), scored.lattice["tag"][:, 0].copy()
        arcs = Arcs(np.empty(bounds[-1], np.float32), bounds)
        joiner.head_scores(self.joiner, scored.words, best, arcs.scores)
        return arcs

    def prepare_support(self, request: Request) -> Callable[[Scored, Decoded], Floats]:
        """A function that searches again, with no merging of states, and lets the beam vote."""
        parser = self.parser._replace(
            merging=Merging.NEVER.value,
            threshold=_VOTING_THRESHOLD * self.threshold,
            slack=_VOTING_THRESHOLD * self.parser.slack,
        )
        steps = self.grammar.steps

        def support(scored: Scored, found: Decoded) -> Floats:
            corpus, guidance = corpus_of(scored), self.guidance(scored)
            search = new_search(parser, _VOTING_BEAM, int(np.diff(corpus.bounds).max()))
            return votes(parser, steps, search, corpus, guidance, found.heads, found.tags)

        return support

    def store(self, archive: Archive) -> None:
        """Put the decoder in an archive."""
        design = archive.metadata.setdefault("design", {})
        design.update(joiner=self.join_templates, reach=self.threshold, roots=self.roots)
        design.update(arc_weight=self.arc_weight, merges=self.merges)
        archive.arrays["joiner"] = self.join_weights.astype(np.float16)
        self.moves.store(archive)

    @classmethod
    def restore(cls, archive: Archive, grammar: ParserGrammar, settings: Settings) -> ShiftReduce:
        """Take a decoder from a model's archive."""
        design, joins = archive.metadata["design"], archive.array("joiner", np.float16)
        require(len(joins).bit_count() == 1 and np.isfinite(joins).all(), "the joiner is unsound")
        kind = MoveNetwork if settings.scorer in MOVE_NETWORKS else MovePerceptron
        moves, threshold = kind.restore(archive, grammar), float(design["reach"])
        require(threshold >= 0, "the beam's reach is negative")
        joining = design["joiner"], joins.astype(np.float32)
        weight = design.get("arc_weight")
        require(weight is None or abs(weight) <= np.finfo(np.float16).max, "a weight is no number")
        roots, merges = design.get("roots"), design.get("merges") is True
        decoder = cls(settings, grammar, moves, threshold, *joining, roots, weight, merges)
        _ = decoder.parser, decoder.joiner, decoder.complete  # check the templates and the roots
        return decoder


def corpus_of(scored: Scored) -> Corpus:
    """A scored batch as the shift-reduce kernels take it."""
    return Corpus(with_likely_heads(scored.words, scored.arcs), scored.lattice, scored.words.bounds)
