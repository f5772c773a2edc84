"""The chart's search beside depccg's A*, on the same scores and rules, on one thread.

    pip install --no-deps depccg tqdm lxml
    python benchmarks/chart.py TREEBANK_FOLDER [--sentences N] [--max-length N] [--beams N...]

depccg gives a phrase one head, from a fixed child, and its search is exact when that is always
the left one. So both searches get that model: our supertagger's scores, and those of our model of
heads, trained here on such head-first trees. Both get the bank's rules with one penalty for any
unary rule, and no normal form. Unary rules that would make a chain of three are left out.
Times are CPU seconds from arrays of scores to derivations, on the development split.
"""

import argparse
import time
from collections import defaultdict
from functools import cache
from pathlib import Path

import depccg.parsing
import numpy as np
from depccg.cat import Atom
from depccg.types import CombinatorResult, ScoringResult, Token

from ccgbank_tools import Settings
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.step_table import ARC, NODE, STEP, StepArrays
from ccgbank_tools.chart.pruned.pruned_forest import new_pruned_forests, prune_forests
from ccgbank_tools.chart.pruned.workspace import UNARY_ROUNDS, new_workspace, origin_table
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.evaluate.score_table import table
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.chart.chart_decoder import ChartDecoder
from ccgbank_tools.parser.chart.forest_trees import new_parses, read_parses
from ccgbank_tools.parser.chart.weighted_grammar import learn_chart_grammar
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.scoring import head_scorer
from ccgbank_tools.text.cluster_table import NO_CLUSTERS
from ccgbank_tools.training.chart import train_arcs
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.examples import as_examples
from ccgbank_tools.training.linear_word_scorer import train_linear_scorer

NOT_OFFERED = -1000.0
TOLERANCE = 1e-3
WORD, UNARY, BINARY = range(3)


def head_first_trees(examples):
    heads = []
    for example in examples:
        own, starts = [], []
        for step in example.steps:
            if not isinstance(step, Rule):
                starts.append(len(own))
                own.append(-1)
            elif len(step.children) == 2:
                right = starts.pop()
                own[right] = starts[-1]
        heads += own
    return np.array(heads, np.int32)


def with_short_chains(rules):
    """The binary rules, and the unary ones, commonest first, that keep every chain short."""
    unary = []

    def longest(category, left):
        after = (rule.result for rule in unary if rule.children[0] is category and left)
        return max((1 + longest(result, left - 1) for result in after), default=0)

    for rule in rules:
        if len(rule.children) == 1:
            unary.append(rule)
            if any(longest(each.children[0], UNARY_ROUNDS + 1) > UNARY_ROUNDS for each in unary):
                unary.pop()
    return [rule for rule in rules if len(rule.children) == 2] + unary


def head_first(weighted, penalty):
    """A grammar and its steps, in which the right child's head depends on the left one's."""
    steps = np.zeros(3, STEP)
    steps["combinator"] = Combinator.WORD, Combinator.TYPE_CHANGING, Combinator.FORWARD
    steps["children"], steps["size"], steps["variables"] = (0, 1, 2), 1, (1, 1, 2)
    steps["last_node"], steps["last_arc"] = (1, 2, 3), (0, 0, 1)
    markup = np.array([(0, 1), (0, 1), (2, 3)], NODE), np.array([(2, 0)], ARC)
    grammar = weighted.arrays[0]
    rules, tags = grammar.rules.copy(), grammar.tags.copy()
    unary = np.array([len(rule.children) == 1 for rule in weighted.plain.rules])
    rules["step"], rules["weight"] = np.where(unary, UNARY, BINARY), -penalty * unary
    tags["step"] = WORD
    roots = np.where(np.isfinite(grammar.roots), 0, -np.inf).astype(np.float32)
    grammar = grammar._replace(rules=rules, tags=tags, roots=roots, origins=origin_table("none"))
    return grammar, StepArrays(steps, *markup)


def run_ours(decoder, grammar, steps, scored, heads, beam):
    """Each sentence's score, or minus infinity without a spanning parse, and the time taken."""
    pruning = decoder.pruning(Request(beam=beam))
    for sizes in (np.diff(scored.words.bounds)[:1], np.diff(scored.words.bounds)):  # to warm up
        start, room = time.process_time(), new_workspace(steps)
        lists = new_pruned_forests(sizes, pruning)
        prune_forests(grammar, pruning, scored.lattice, heads, room, lists)
        found = new_parses(lists, 1)
        parses = found.parses[: read_parses(grammar, steps, lists, heads, 1, found)]
        seconds = time.process_time() - start
    return np.where(parses["fragments"] == 1, parses["score"], -np.inf), seconds


def run_theirs(plain, grammar, scored, matrices, penalty):
    atoms = [Atom(f"c{number}") for number in range(len(plain.categories))]
    rules = defaultdict(list)
    for rule in plain.rules:
        result = CombinatorResult(atoms[plain.number(rule.result)], "rule", "<rule>", True)
        rules[tuple(atoms[plain.number(child)] for child in rule.children)].append(result)
    lexical, columns = np.unique(grammar.tags["category"], return_inverse=True)
    tags = np.full((len(scored.lattice), len(lexical)), NOT_OFFERED, np.float32)
    words, places = np.nonzero(scored.lattice["tag"] >= 0)
    offers = scored.lattice[words, places]
    np.maximum.at(tags, (words, columns[offers["tag"]]), offers["log_prob"])
    scores = list(map(ScoringResult, np.split(tags, scored.words.bounds[1:-1]), matrices))
    tokens = [[Token.of_word("word") for _ in matrix] for matrix in matrices]
    roots = [atoms[number] for number in np.flatnonzero(grammar.roots == 0)]
    look_up = cache(lambda *children: rules.get(children, []))
    start = time.process_time()
    found = depccg.parsing.run(
        tokens,
        scores,
        [atoms[number] for number in lexical],
        roots,
        look_up,
        look_up,
        unary_penalty=penalty,
        pruning_size=scored.lattice.shape[1],
        processes=1,
        max_chunk_size=len(tokens),
    )
    return np.array([best.score for best, *_ in found]), time.process_time() - start


def head_matrices(heads, sizes):
    """Each sentence's scores of heads, shifted as the chart shifts them, so that the best is 0."""
    parts = np.split(heads, np.cumsum(sizes * (sizes + 1))[:-1])
    matrices = [part.reshape(size, size + 1) for part, size in zip(parts, sizes, strict=True)]
    for matrix in matrices:
        np.fill_diagonal(matrix[:, 1:], -np.inf)
        np.maximum(matrix - matrix.max(1, keepdims=True), -25.0, out=matrix)
    return matrices


def compare(arguments):
    train, dev = (next(arguments.treebank.glob(f"*{s}.conll*")) for s in ("train", "dev"))
    conversion, settings = (
        convert_sentences({"": list(read_conll(train))}),
        Settings(parser="chart"),
    )
    examples = [example for example in as_examples(conversion.banks[""]) if example.steps]
    training_data = TrainingData(examples, conversion.spec, lookahead=True)
    scorer, held_out = train_linear_scorer(training_data, settings)
    rules = with_short_chains(training_data.rules)
    weighted = learn_chart_grammar(training_data.supertags, rules, [e.steps for e in examples])
    decoder = ChartDecoder(settings, weighted, 1.0, None)
    words = decoder.with_supertags(training_data.words, held_out.lattice)
    templates = NO_CLUSTERS.usable(head_scorer.TEMPLATES)
    model = train_arcs(
        words, head_first_trees(examples), np.arange(len(examples)), templates, 22, 0
    )
    sentences = [s for s in read_conll(dev) if len(s) <= arguments.max_length][
        : arguments.sentences
    ]
    scored = scorer.score(sentences, training_data.featuriser.read(sentences))
    heads = head_scorer.head_scores(model, decoder.with_supertags(scored.words, scored.lattice))
    matrices = head_matrices(heads, np.diff(scored.words.bounds))
    grammar, steps = head_first(weighted, arguments.unary_penalty)
    theirs, slow = run_theirs(weighted.plain, grammar, scored, matrices, arguments.unary_penalty)
    size = len(scored.lattice)
    print(f"{len(sentences)} sentences, {size:,} words, {len(weighted.plain.rules):,} rules")
    yield "Search", "Words/s", "Times as fast", "Equal %", "Better %", "Worse %", "Spanning %"
    yield "depccg", f"{size / slow:,.0f}", "", "", "", "", f"{100 * np.isfinite(theirs).mean():.1f}"
    for beam in arguments.beams:
        ours, fast = run_ours(decoder, grammar, steps, scored, heads, beam)
        equal = np.isclose(ours, theirs, rtol=0, atol=TOLERANCE)
        shares = equal, ~equal & (ours > theirs), ~equal & (ours < theirs), np.isfinite(ours)
        percentages = (f"{100 * share.mean():.1f}" for share in shares)
        yield f"--beam {beam}", f"{size / fast:,.0f}", f"{slow / fast:.1f}", *percentages


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebank", type=Path)
    parser.add_argument("--sentences", type=int, default=300)
    parser.add_argument("--max-length", type=int, default=100)
    parser.add_argument("--beams", type=int, nargs="+", default=[Settings.beam])
    parser.add_argument("--unary-penalty", type=float, default=0.1, help="as in depccg")
    print(table(list(compare(parser.parse_args()))))


if __name__ == "__main__":
    main()
