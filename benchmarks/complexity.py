"""The ranker's accuracy with each group of features, in five folds that share no sentence.

python benchmarks/complexity.py MODEL CORPORA

CORPORA has the folders onestopenglish and wiki-simple.
"""

import argparse
import random
from pathlib import Path

import networkx

from ccgbank_tools import Model
from ccgbank_tools.complexity.measures import DEFAULT_GROUPS, GROUPS, Measurer
from ccgbank_tools.complexity.pairs import Pair, read_pairs
from ccgbank_tools.complexity.ranker import credit, fit, measured
from ccgbank_tools.evaluate.significance import mcnemar

FOLDS = 5
WORDS = ("length", "frequency")
SYSTEMS = {
    "length and frequency": WORDS,
    "default": DEFAULT_GROUPS,
    "default without syntax": (*WORDS, "vocabulary"),
    "RevInc alone": ("revinc",),
    "NonInc alone": ("noninc",),
    "phrases alone": ("phrases",),
    "RevInc with words": (*WORDS, "revinc"),
    "NonInc with words": (*WORDS, "noninc"),
    "phrases with words": (*WORDS, "phrases"),
}
COMPARISONS = [
    ("default", "length and frequency"),
    ("default", "default without syntax"),
    ("RevInc with words", "length and frequency"),
    ("RevInc alone", "NonInc alone"),
    ("RevInc alone", "phrases alone"),
    ("RevInc with words", "NonInc with words"),
    ("RevInc with words", "phrases with words"),
]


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


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("corpora", type=Path)
    arguments = parser.parse_args()
    measurer, results = Measurer(Model.load(arguments.model), GROUPS), {}
    for name, pairs in corpora(arguments.corpora):
        features, folds = measured(measurer, pairs), folds_of(pairs)
        found = {system: credits(features, folds, groups) for system, groups in SYSTEMS.items()}
        counted = [(1 + (len(a) > len(b)) - (len(a) < len(b))) / 2 for a, b in pairs]
        results[name] = pairs, {"counting characters": counted, **found}
    print("", *results, sep="\t")
    print(
        "pairs", *(f"{len(pairs)} ({len(set(pairs))})" for pairs, _ in results.values()), sep="\t"
    )
    for system in ("counting characters", *SYSTEMS):
        cells = (100 * sum(found[system]) / len(pairs) for pairs, found in results.values())
        print(system, *(f"{cell:.1f}" for cell in cells), sep="\t")
    for one, other in COMPARISONS:
        cells = (significance(pairs, found[one], found[other]) for pairs, found in results.values())
        print(f"p: {one} against {other}", *(f"{cell:.2g}" for cell in cells), sep="\t")


if __name__ == "__main__":
    main()
