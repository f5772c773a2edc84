"""Glossed text: its tables in docs/results.md.

python benchmarks/prototypes.py reading DATA
python benchmarks/prototypes.py projection DATA ENGLISH_MODEL
python benchmarks/prototypes.py german DATA ENGLISH_MODEL
"""

import argparse
import re
import tempfile
from collections import Counter
from pathlib import Path
from statistics import mean, stdev

from rows import row, treebank_name

from ccgbank_tools import Model, evaluate_prototypes, extract_prototypes, train_prototypes
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.formats.igt.any_format import read_glossed
from ccgbank_tools.glossed.projection import is_aligned, project
from ccgbank_tools.treebank.sentence import UPOS

SEEDS = range(5)
MEASURES = ("unmapped_f1", "mapped_f1", "unlabelled_f1")


def reading(shared):
    """The share of usable examples in each file, and why the others are not."""
    row("File", "Examples", "Usable, %", "Why the others are not")
    for file in sorted(Path(shared).glob("corpora/igt/*/*")):
        if "LICENSE" not in file.name:
            faults = Counter(re.sub(r" \(.*", "", each.fault) for each in read_glossed(file))
            total, usable = faults.total(), faults.pop("", 0)
            causes = "; ".join(f"{cause} ({count})" for cause, count in faults.most_common())
            row(f"`{file.name}`", f"{total:,}", 100 * usable / total, causes, decimals=2)


def projection(shared, english):
    """Projected tags and heads against the files' own, punctuation aside."""
    model = Model.load(english)
    row(
        "Treebank",
        "Words",
        "Aligned",
        "Tags",
        "Commoner of noun and verb",
        "Heads",
        "Left neighbour",
        "Right neighbour",
    )
    for file in sorted(Path(shared).glob("corpora/igt/UD_*/*.conllu")):
        pairs = list(zip(read_conll(file), project(file, model).sentences, strict=True))
        words, every = mean_marks(pairs)
        _, held_out = mean_marks([pair for number, pair in enumerate(pairs) if number % 3])
        tags, heads = (f"{every[key]:.1f} ({held_out[key]:.1f})" for key in ("tags", "heads"))
        row(
            *(treebank_name(file.parent), f"{words:,}", every["aligned"]),
            *(tags, max(every["all nouns"], every["all verbs"])),
            *(heads, every["left neighbour"], every["right neighbour"]),
        )


def mean_marks(pairs):
    """The number of words, and the percentage of them that has each mark."""
    words = [marks for pair in pairs for marks in word_marks(*pair)]
    return len(words), {key: 100.0 * mean(marks[key] for marks in words) for key in words[0]}


def word_marks(gold, projected):
    """A neighbour is the nearest word that is not punctuation; without one, a word is the root."""
    words = [word for word, tag in enumerate(gold.columns[UPOS], 1) if tag != "PUNCT"]
    for before, word, after in zip([0, *words], words, [*words[1:], 0], strict=False):
        head, tag = gold.heads[word - 1], gold.columns[UPOS][word - 1]
        yield {
            "aligned": is_aligned(projected, word - 1),
            "tags": projected.columns[UPOS][word - 1] == tag,
            "all nouns": tag == "NOUN",
            "all verbs": tag == "VERB",
            "heads": projected.heads[word - 1] == head,
            "left neighbour": before == head,
            "right neighbour": after == head,
        }


def german(shared, english):
    """Bracket F1 on the test sentences of up to 10 words, over five seeds."""
    banks = Path(shared, "treebanks")
    test = banks / "UD_German-GSD/de_gsd-ud-test.conllu"
    parts = ("UD_German-PUD/de_pud-ud-test.conllu", "UD_German-GSD/de_gsd-ud-dev.conllu")
    with tempfile.TemporaryDirectory() as folder:
        train, odin, gold = (Path(folder, name) for name in ("train.conllu", "odin", "gold"))
        train.write_bytes(b"".join((banks / part).read_bytes() for part in parts))
        glossed = Path(shared, "corpora/igt/odin-german/german-igt.txt")
        from_odin = len(extract_prototypes(glossed, odin, english=Model.load(english)))
        from_gold = len(extract_prototypes(train, gold))
        row("Prototypes", "Labelled", "Mapped", "Unlabelled")
        for name, prototypes, options in (
            ("None", None, {}),
            (f"{from_odin} from ODIN", odin, {}),
            ("The same, `--no-extended`", odin, {"extended": False}),
            ("The same, `--soft`", odin, {"soft": True}),
            (f"{from_gold} from the training files' gold trees", gold, {}),
        ):
            grammars = [train_prototypes(train, prototypes, seed=s, **options) for s in SEEDS]
            reports = [evaluate_prototypes(each, test, max_length=10) for each in grammars]
            columns = ([report.scores[measure] for report in reports] for measure in MEASURES)
            row(name, *(f"{mean(column):.1f} ± {stdev(column):.1f}" for column in columns))
    scores = reports[0].scores
    row("Left-branching", "", "", scores["left_branching_f1"])
    row("Right-branching", "", "", scores["right_branching_f1"])
    labelled = scores["labelled_upper_bound_f1"]
    row("Best binary trees", labelled, labelled, scores["upper_bound_f1"])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parts = parser.add_subparsers(required=True)
    for part in (reading, projection, german):
        own = parts.add_parser(part.__name__, help=part.__doc__)
        own.set_defaults(part=part)
        own.add_argument("shared", metavar="DATA")
        if part is not reading:
            own.add_argument("english", metavar="ENGLISH_MODEL")
    arguments = vars(parser.parse_args())
    arguments.pop("part")(**arguments)


if __name__ == "__main__":
    main()
