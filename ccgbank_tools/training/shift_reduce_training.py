"""Training a shift-reduce parser: its grammar, its oracle and its model of moves.

The oracle turns each training derivation into moves, and the grammar is read off them. A perceptron
or a feed-forward network then learns to score moves, over the jackknifed supertag lattice or
a neural word scorer's noisy scores. The joiner, which attaches fragments, is trained apart on the
gold trees.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.learn.epochs import Stages
from ccgbank_tools.learn.perceptron import stored_precision
from ccgbank_tools.parser.roots import roots_in
from ccgbank_tools.parser.settings import MOVE_NETWORKS, Settings
from ccgbank_tools.parser.shift_reduce import ShiftReduce, corpus_of
from ccgbank_tools.runtime.threads import training_pool
from ccgbank_tools.scoring import joiner
from ccgbank_tools.scoring.scores import Scored
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.feedforward import train_move_network
from ccgbank_tools.training.move_perceptron_training import train_move_perceptron
from ccgbank_tools.transition.early_update import BEAM_THRESHOLD, GoldMoves, learn_grammar
from ccgbank_tools.transition.incrementality import incrementality
from ccgbank_tools.transition.linear_scorer import ARC_WEIGHT
from ccgbank_tools.transition.oracle import GoldMove, oracle_moves

# A trained parser's beam threshold is lower than in training, since a search that fails is redone.
# It grows with the number of words in the treebank, as the weights do.
_WORDS, _THRESHOLDS = (25_000, 100_000, 200_000), (150.0, 220.0, 280.0)
_WIDE_THRESHOLD = 200.0  # beside a network, or without look-ahead


def train_shift_reduce(
    training_data: TrainingData, scores: Callable[[], Scored], settings: Settings, stages: Stages
) -> Iterator[ShiftReduce]:
    """Yield the decoder after each epoch."""
    templates = joiner.VOCABULARY.compile(joiner.TEMPLATES)
    tree = training_data.words, training_data.heads, training_data.tags
    with training_pool() as pool:
        joining = pool.submit(joiner.train_joiner, *tree, templates, settings.seed)
        grammar, gold = gold_moves(training_data, settings)
    joins = stored_precision(joining.result().weights)
    roots = roots_in([example.steps for example in training_data.examples])
    scored, rest = scores(), (joiner.TEMPLATES, joins, roots)
    if settings.scorer in MOVE_NETWORKS:
        networks = train_move_network(
            training_data, corpus_of(scored), grammar, gold, settings, stages
        )
        yield from (
            ShiftReduce(settings, grammar, moves, BEAM_THRESHOLD, *rest) for moves in networks
        )
        return
    for moves in train_move_perceptron(training_data, scored, grammar, gold, settings, stages):
        weight = float(moves.dense[ARC_WEIGHT]) if len(scored.arcs.scores) else None
        threshold = _WIDE_THRESHOLD
        if weight is None and settings.lookahead:
            threshold = float(np.interp(training_data.size, _WORDS, _THRESHOLDS).round())
        yield ShiftReduce(settings, grammar, moves, threshold, *rest, weight, merges=True)


def shared_oracle_moves(
    derivations: Iterable[Sequence[Step]], settings: Settings
) -> list[list[GoldMove]]:
    """The oracle's moves for each derivation. Equal moves share one object."""
    reveals, known = settings.parser == "revinc", dict[GoldMove, GoldMove]()
    found = (oracle_moves(steps, reveals, settings.verb_final) for steps in derivations)
    return [list(map(known.setdefault, moves, moves)) for moves in found]


def gold_moves(training_data: TrainingData, settings: Settings) -> tuple[ParserGrammar, GoldMoves]:
    """The grammar of a transition system, and its oracle's moves.

    The copies of a sentence share one derivation, whose moves are found once.
    """
    lengths = np.diff(training_data.words.bounds).tolist()
    derivations = [example.steps for example in training_data.examples]
    distinct = dict(zip(map(id, derivations), zip(derivations, lengths, strict=True), strict=True))
    steps, sizes = zip(*distinct.values(), strict=True)
    reveals, moves = settings.parser == "revinc", shared_oracle_moves(steps, settings)
    sentences = list(zip(moves, sizes, strict=True))
    grammar, gold = learn_grammar(training_data.supertags, training_data.rules, sentences, reveals)
    finished = gold.finished().tolist()
    connectedness, waiting = incrementality((steps[n], moves[n]) for n in finished)
    progress.note(
        f"the oracle finishes {len(finished):,} of {len(steps):,} derivations, "
        f"with connectedness {connectedness:.2f} and waiting time {waiting:.2f}"
    )
    numbers = {key: number for number, key in enumerate(distinct)}
    own = [numbers[id(each)] for each in derivations]
    return grammar, gold._replace(starts=gold.starts[own], ends=gold.ends[own])
