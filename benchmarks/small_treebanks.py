"""Confidence, given heads, partial trees and other treebanks.

    python benchmarks/small_treebanks.py confidence MODEL TEST.conllu [MODEL TEST.conllu]...
    python benchmarks/small_treebanks.py given MODEL TEST.conllu
    python benchmarks/small_treebanks.py partial TREEBANK
    python benchmarks/small_treebanks.py others TREEBANK SENTENCES OTHER [and so on]...

Every score is LAS on a test split, as `ccgbank evaluate` gives it. Times are those of the CPU.
"""

import random
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from rows import row, treebank_name
from scipy.stats import rankdata

from ccgbank_tools import Model, Settings, parse, parse_file
from ccgbank_tools.evaluate.attachment import judge_trees
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.jobs.recipe import Recipe
from ccgbank_tools.training.dataset import read_dataset, read_others
from ccgbank_tools.training.text.models import TextModels
from ccgbank_tools.training.trainer import Extra, Trainer, untagged
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, HEAD

BINS, SEEDS, TIMINGS = 10, 5, 3
WHOLE, PARTIAL = 100, 200  # sentences


def marks(gold, parses, measure="las"):
    """Whether each word is right."""
    verdicts = judge_trees(gold, (each.sentence for each in parses))
    return np.concatenate([verdict.marks[measure].gold for verdict in verdicts])


def calibration_error(probabilities, right):
    """The mean gap between confidence and accuracy, over bins of equal width."""
    bins = np.minimum((probabilities * BINS).astype(int), BINS - 1)
    return abs(np.bincount(bins, probabilities - right)).sum() / len(right)


def area_under_roc(probabilities, right):
    """How often a right word has more confidence than a wrong one. A tie counts half."""
    hits, misses = right.sum(), (~right).sum()
    return (rankdata(probabilities)[right].sum() - hits * (hits + 1) / 2) / (hits * misses)


def cost_of_confidence(model, sentences):
    """How many times as long parsing takes with confidence, from file to file on one thread."""
    times = {False: [], True: []}
    with tempfile.TemporaryDirectory() as scratch:
        files = Path(scratch, "words.conllu"), Path(scratch, "parsed.conllu")
        files[0].write_text("".join(map(str, sentences)), "utf-8")
        for is_asked in [*times] * TIMINGS:
            start = time.process_time()
            parse_file(model, *files, jobs=1, confidence=is_asked)
            times[is_asked].append(time.process_time() - start)
    return min(times[True]) / min(times[False])


def confidence(*files):
    row(
        "Treebank",
        "LAS",
        "Calibration error",
        "Area under ROC",
        "Errors in the least sure fifth",
        "Time",
    )
    for file, test in zip(files[::2], files[1::2], strict=True):
        model, gold = Model.load(file), list(read_conll(test))
        words = list(map(untagged, gold))
        parses, cost = list(parse(model, words, confidence=True)), cost_of_confidence(model, words)
        sure, right = np.concatenate([each.confidences for each in parses]), marks(gold, parses)
        found = (~right)[np.argsort(sure, kind="stable")[: len(sure) // 5]].sum() / (~right).sum()
        measures = f"{calibration_error(sure, right):.3f}", f"{area_under_roc(sure, right):.3f}"
        name = treebank_name(Path(test).parent)
        row(name, 100 * right.mean(), *measures, f"{found:.0%}", f"{cost:.2f} times")


def blanked(sentences, share, columns):
    """The sentences in which only a random share of the words keep some columns."""
    draw, found = random.Random(0).random, []
    for each in sentences:
        kept = [draw() < share for _ in each.forms]
        changed = {place: [BLANK] * len(each) for place in (HEAD, DEPREL)}
        for place in columns:
            changed[place] = [
                c if k else BLANK for c, k in zip(each.columns[place], kept, strict=True)
            ]
        found.append(each.with_columns(changed))
    return found


def given(file, test):
    model, gold = Model.load(file), list(read_conll(test))
    sentences = blanked(gold, 1 / 3, [HEAD])
    is_given = np.concatenate([np.array(each.columns[HEAD]) != BLANK for each in sentences])
    row(
        "Options",
        "Given heads in the tree",
        "Not derived",
        "UAS of the others",
        "LAS of the others",
    )
    for keep in (False, True):
        parses = list(parse(model, sentences, keep_given=keep))
        uas, las = (100 * marks(gold, parses, measure) for measure in ("uas", "las"))
        moved = 100 * sum(len(each.not_derived) for each in parses) / len(is_given)
        scores = uas[is_given].mean(), moved, uas[~is_given].mean(), las[~is_given].mean()
        row("`--keep-given`" if keep else "None", *scores)


def recipe_of(folder, others=()):
    """The default way to train on a treebank, and its splits. Development sentences go unused."""
    data = read_dataset(folder, scored=True)
    recipe = Recipe(data, Settings(), None, "coarse", False, (), read_others(others, data))
    return recipe, data.splits(scored=True)


def las(model, test):
    return 100 * marks(test, parse(model, test)).mean()


def partial(folder):
    recipe, splits = recipe_of(folder)
    chosen = random.Random(0).sample(splits["train"], WHOLE + PARTIAL)
    whole, rest = chosen[:WHOLE], chosen[WHOLE:]
    row("Whole sentences", "Sentences with half their arcs", "LAS")
    halves = blanked(rest, 1 / 2, [HEAD, DEPREL])
    for first, second in ((whole, []), ([], halves), (whole, halves)):
        model = recipe.parser(recipe.derive(first + second), ())
        row(len(first), len(second), las(model, splits["test"]))


def others(*arguments):
    row("Target", "Sentences", "Other treebank", "Alone", "With the other", "Seeds that gain")
    for folder, size, other in zip(*[iter(arguments)] * 3, strict=True):
        recipe, splits = recipe_of(folder, other)
        training, scores = splits["train"][: int(size)], []
        derived = recipe.derive(training)
        for settings in (Settings(seed=seed) for seed in range(SEEDS)):
            text = TextModels(derived.examples, derived.spec, settings)  # the same for both
            trainers = (
                Trainer(text, derived.spec, settings, others=own) for own in ((), derived.others)
            )
            models = (each.train((), settings, extras=Extra.NONE) for each in trainers)
            scores.append([las(model, splits["test"]) for model in models])
            print(scores[-1], file=sys.stderr)
        alone, helped = np.transpose(scores)
        names = treebank_name(Path(folder)), len(training), treebank_name(Path(other))
        row(*names, alone.mean(), helped.mean(), f"{(helped > alone).sum()} of {SEEDS}")


if __name__ == "__main__":
    tables = {each.__name__: each for each in (confidence, given, partial, others)}
    if len(sys.argv) < 3 or sys.argv[1] not in tables:
        sys.exit(__doc__)
    tables[sys.argv[1]](*sys.argv[2:])
