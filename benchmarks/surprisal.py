"""The generative model: its perplexity, its garden-path effects and its fit to reading times.

    python benchmarks/surprisal.py perplexity TREEBANK_FOLDER... [--split dev|test]
    python benchmarks/surprisal.py reading MODEL DATA_FOLDER [--keep FOLDER]

For perplexity, the model and Kneser-Ney trigrams train on the same words and read the same words:
in lower case, a sentence at a time, and with those seen under twice in training as one word.
`reading` needs DATA_FOLDER/corpora/reading and DATA_FOLDER/tools/check_reading.py.
"""

import argparse
import json
import math
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from rows import row, treebank_name

from ccgbank_tools import Settings
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.generative.prefix_beam import PrefixBeam, Pruning
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.text.spelling import lower
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.dataset import read_dataset
from ccgbank_tools.training.examples import Example, as_examples
from ccgbank_tools.training.generative import train_language_model
from ccgbank_tools.training.shift_reduce_training import gold_moves
from ccgbank_tools.treebank.sentence import FORM

RARE, START, END = "<rare>", "<s>", "</s>"
DISCOUNT = 0.75
CONSTRUCTIONS = {"mvrr": "Main verb or reduced relative", "npz_ambig": "NP/Z"}


def trigrams(words):
    padded = [START, START, *words, END]
    return zip(padded, padded[1:], padded[2:], strict=False)


def kneser_ney_bits(training, held_out):
    """The cost of some sentences under interpolated Kneser-Ney trigrams."""
    counts = Counter(gram for words in training for gram in trigrams(words))
    for size in (3, 2):
        for gram in [gram for gram in counts if len(gram) == size]:
            counts[gram[1:]] += counts[gram] if gram[1] == START and size == 3 else 1
    totals, kinds = Counter(), Counter(gram[:-1] for gram in counts)
    for gram, count in counts.items():
        totals[gram[:-1]] += count

    def probability(gram):
        shorter, context = probability(gram[1:]) if gram[1:] else 1 / kinds[()], gram[:-1]
        if context not in totals:
            return shorter
        kept = max(counts[gram] - DISCOUNT, 0)
        return (kept + DISCOUNT * kinds[context] * shorter) / totals[context]

    return -sum(math.log2(probability(gram)) for words in held_out for gram in trigrams(words))


def model_bits(model, held_out):
    beam, bits = PrefixBeam(model, Pruning()), 0.0
    for words in held_out:
        beam.start(remember=False)
        measures = [beam.read(word) for word in words]
        bits += sum(each.surprisal for each in measures) + measures[-1].end_surprisal
    return bits


def perplexities(folder, split):
    splits = read_dataset(folder, scored=True).splits(scored=True)
    counts = Counter(lower(form) for sentence in splits["train"] for form in sentence.forms)

    def words(sentence):
        return [word if counts[word] > 1 else RARE for word in map(lower, sentence.forms)]

    conversion = convert_sentences({"train": splits["train"]})
    examples = [
        Example(sentence.with_columns({FORM: words(sentence)}), steps)
        for sentence, steps in as_examples(conversion.banks["train"])
        if steps
    ]
    data, settings = TrainingData(examples, conversion.spec, False), Settings(lookahead=False)
    model = train_language_model(data.sentences, *gold_moves(data, settings), True, settings.seed)
    held_out = list(map(words, splits[split]))
    with one_blas_thread():
        costs = kneser_ney_bits(map(words, splits["train"]), held_out), model_bits(model, held_out)
    return (2 ** (bits / sum(len(each) + 1 for each in held_out)) for bits in costs)


def reading(model, data, folder):
    def parsed(name, *columns):
        """The file of measures for a table, and the CPU seconds that the command took."""
        table, output = data / "corpora/reading" / name, folder / f"{Path(name).stem}.words.tsv"
        command = ["-m", "ccgbank_tools", "parse", model, table, "--incremental", *columns]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, *command, "-o", output], check=True)
        return output, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    def checked(test, file, column):
        command = [sys.executable, data / "tools/check_reading.py", test, file, "--column", column]
        return json.loads(subprocess.check_output(command))

    file, _ = parsed("garden-paths.csv", "--text-column", "sentence")
    row("Garden path", "Measure", "Effect, bits", "t", "Items right, %")
    for column in ("surprisal", "syntactic_surprisal", "reanalysis"):
        for name, found in checked("garden-paths", file, column).items():
            right = round(found["items_right"])
            figures = found["effect"], found["t"], right
            row(CONSTRUCTIONS.get(name, name), f"`{column}`", *figures, decimals=2)
    file, seconds = parsed(
        "natural-stories.tsv", "--word-column", "word", "--group-column", "story"
    )
    print()
    row("Measure", "Gain in log likelihood", "Slope", "CPU seconds for the five stories")
    for column in ("surprisal", "syntactic_surprisal", "lexical_surprisal"):
        found = checked("times", file, column)
        row(f"`{column}`", found["log_likelihood_gain"], f"{found['slope']:.5f}", round(seconds))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=("perplexity", "reading"))
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--split", choices=("dev", "test"), default="test")
    parser.add_argument("--keep", type=Path, help="write the tables of measures to this folder")
    arguments = parser.parse_args()
    if arguments.table == "reading":
        with tempfile.TemporaryDirectory() as folder:
            reading(*arguments.paths, arguments.keep or Path(folder))
        return
    row("Treebank", "Kneser-Ney trigrams", "Generative model")
    for folder in arguments.paths:
        row(treebank_name(folder), *perplexities(folder, arguments.split))


if __name__ == "__main__":
    main()
