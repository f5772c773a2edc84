"""How much of a converted treebank each oracle rebuilds, played through the parser's kernels.

python benchmarks/oracles.py TREEBANK_FILE...
"""

import argparse
from pathlib import Path

from rows import row, treebank_name

from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.convert.bank import convert_sentences, named_files, read_treebanks
from ccgbank_tools.transition.early_update import learn_grammar, replay
from ccgbank_tools.transition.oracle import oracle_moves
from ccgbank_tools.transition.output import fragments_of, nodes_of
from ccgbank_tools.transition.state import new_store


def rebuilt(bank, reveals):
    """Each derivation that the oracle finishes, beside what its moves build."""
    steps = dict.fromkeys(step for each in bank for step in each.steps)
    supertags, rules = ([s for s in steps if isinstance(s, kind)] for kind in (Supertag, Rule))
    sentences = [(oracle_moves(each.steps, reveals), len(each.sentence)) for each in bank]
    grammar, gold = learn_grammar(supertags, rules, sentences, reveals)
    store = new_store(4 * max(len(moves) for moves, _ in sentences) + 4)
    for number in gold.finished():
        moves = gold.moves[gold.starts[number] : gold.ends[number]]
        _, state = replay(grammar.tables, store, moves, reveals)
        yield bank[number].steps, fragments_of(grammar, nodes_of(store, state))[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+")
    files = parser.parse_args().files
    row(
        "Treebank",
        "NonInc: derivations rebuilt",
        "RevInc: sentences finished",
        "RevInc: dependencies",
    )
    for file in files:
        (converted,) = convert_sentences(read_treebanks(named_files([file]))).banks.values()
        bank = [each for each in converted if each.steps]
        identical = sum(list(gold) == built for gold, built in rebuilt(bank, reveals=False))
        pairs = list(rebuilt(bank, reveals=True))
        kept = sum(len(set(dependencies(gold)) & set(dependencies(built))) for gold, built in pairs)
        every = sum(len(dependencies(each.steps)) for each in bank)
        shares = identical / len(bank), len(pairs) / len(bank), kept / every
        row(
            treebank_name(Path(file).resolve().parent),
            *(100 * share for share in shares),
            decimals=2,
        )


if __name__ == "__main__":
    main()
