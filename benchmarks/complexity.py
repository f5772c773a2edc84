"""The ranker's accuracy with each group of features, in five folds that share no sentence.

python benchmarks/complexity.py MODEL CORPORA

CORPORA has the folders onestopenglish and wiki-simple.
"""

import argparse
import random
from pathlib import Path

import networkx
from rows import row

from ccgbank_tools import Model
from ccgbank_tools.complexity.measures import DEFAULT_GROUPS, GROUPS, Measurer
from ccgbank_tools.complexity.pairs import Pair, read_pairs
from ccgbank_tools.complexity.ranker import credit, fit, measured
from ccgbank_tools.evaluate.significance import mcnemar

FOLDS = 5
WORDS = ("length", "frequency")
SYSTEMS = (
    WORDS,
    DEFAULT_GROUPS,
    (*WORDS, "vocabulary"),
    *((group,) for group in ("revinc", "noninc", "phrases")),
    *((*WORDS, group) for group in ("revinc", "noninc", "phrases")),
)
COMPARISONS = [
    (DEFAULT_GROUPS, WORDS),
    (DEFAULT_GROUPS, (*WORDS, "vocabulary")),
    ((*WORDS, "revinc"), WORDS),
    (("revinc",), ("noninc",)),
    (("revinc",), ("phrases",)),
]
BASELINE = ()  # no features: the longer text is taken for the harder


def corpora(folder):
    for name in ("ADV-ELE", "ADV-INT", "ELE-INT"):
        yield name, read_pairs(folder / "onestopenglish" / f"{name}.txt")
    harder, simpler = (
        [
            line
            for split in ("tune", "test")
            for line in (folder / f"wiki-simple/{split}.8turkers.tok.{side}").open(encoding="utf-8")
        ]
        for side in ("norm", "simp")
    )
    yield "Wikipedia", [Pair(a.strip(), b.strip()) for a, b in zip(harder, simpler, strict=True)]


def folds_of(pairs):
    """Pairs that share a sentence, even through others, are in one fold."""
    groups = sorted(map(sorted, networkx.connected_components(networkx.Graph(pairs))))
    random.Random(0).shuffle(groups)
    fold = {text: number % FOLDS for number, group in enumerate(groups) for text in group}
    return [fold[pair.harder] for pair in pairs]


def credits(features, folds, groups):
    def kept(found):
        return {name: value for name, value in found.items() if name.startswith(groups)}

    rows = list(zip(([kept(side) for side in pair] for pair in features), folds, strict=True))
    weights = [fit([pair for pair, own in rows if own != fold]) for fold in range(FOLDS)]
    return [credit(weights[own], *pair) for pair, own in rows]


def significance(pairs, one, other):
    """McNemar's test, in which a pair that a file repeats counts once."""
    distinct = dict(zip(pairs, zip(one, other, strict=True), strict=True)).values()
    return mcnemar(sum(a > b for a, b in distinct), sum(a < b for a, b in distinct))


def label(groups):
    names = {BASELINE: "Counting characters", DEFAULT_GROUPS: "The default"}
    return names.get(groups, f"`{','.join(groups)}`")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("corpora", type=Path)
    arguments = parser.parse_args()
    measurer, results = Measurer(Model.load(arguments.model), GROUPS), {}
    for name, pairs in corpora(arguments.corpora):
        features, folds = measured(measurer, pairs), folds_of(pairs)
        found = {groups: credits(features, folds, groups) for groups in SYSTEMS}
        counted = [(1 + (len(a) > len(b)) - (len(a) < len(b))) / 2 for a, b in pairs]
        results[name] = pairs, {BASELINE: counted, **found}
    row("Features", *results)
    for system in (BASELINE, *SYSTEMS):
        cells = (100 * sum(found[system]) / len(pairs) for pairs, found in results.values())
        row(label(system), *cells)
    print()
    row("Comparison", *results)
    for one, other in COMPARISONS:
        cells = (significance(pairs, found[one], found[other]) for pairs, found in results.values())
        texts = ("< 0.001" if cell < 0.001 else f"{cell:.2g}" for cell in cells)
        row(f"{label(one)} against {label(other)}", *texts)


if __name__ == "__main__":
    main()
