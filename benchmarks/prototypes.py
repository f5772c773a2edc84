"""The figures of docs/glossed-text.md.

python benchmarks/prototypes.py reading DATA
python benchmarks/prototypes.py projection DATA ENGLISH_MODEL
python benchmarks/prototypes.py german DATA ENGLISH_MODEL
"""

import argparse
import re
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import mean, stdev

from ccgbank_tools import Model, evaluate_prototypes, extract_prototypes, train_prototypes
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.formats.igt.any_format import read_glossed
from ccgbank_tools.glossed.projection import is_aligned, project
from ccgbank_tools.treebank.sentence import UPOS

SEEDS = range(5)
MEASURES = ("unmapped_f1", "mapped_f1", "unlabelled_f1")


def reading(shared):
    """The share of usable examples in each file, and why the others are not."""
    for file in sorted(Path(shared).glob("corpora/igt/*/*")):
        if "LICENSE" not in file.name:
            faults = Counter(re.sub(r" \(.*", "", each.fault) for each in read_glossed(file))
            total, usable = faults.total(), faults.pop("", 0)
            print(file.name, total, usable, f"{usable / total:.1%}", dict(faults), sep="\t")


def projection(shared, english):
    """Projected tags and heads against the files' own, punctuation aside."""
    model = Model.load(english)
    for file in sorted(Path(shared).glob("corpora/igt/UD_*/*.conllu")):
        pairs = list(zip(read_conll(file), project(file, model).sentences, strict=True))
        held_out = [pair for number, pair in enumerate(pairs) if number % 3]
        for name, part in (("all", pairs), ("held out", held_out)):
            rows = [row for pair in part for row in word_marks(*pair)]
            shares = {key: round(100 * mean(row[key] for row in rows), 1) for key in rows[0]}
            print(file.parent.name, name, f"{len(rows)} words", shares, sep="\t")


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
        print(len(extract_prototypes(glossed, odin, english=Model.load(english))), "from ODIN")
        print(len(extract_prototypes(train, gold)), "from gold trees")
        for name, prototypes, options in (
            ("none", None, {}),
            ("ODIN", odin, {}),
            ("ODIN, not extended", odin, {"extended": False}),
            ("ODIN, soft", odin, {"soft": True}),
            ("gold", gold, {}),
        ):
            start = time.process_time()
            grammars = [train_prototypes(train, prototypes, seed=s, **options) for s in SEEDS]
            seconds = (time.process_time() - start) / len(SEEDS)
            reports = [evaluate_prototypes(each, test, max_length=10) for each in grammars]
            columns = ([report.scores[measure] for report in reports] for measure in MEASURES)
            cells = (
                f"{m} {mean(c):.1f} ± {stdev(c):.1f}"
                for m, c in zip(MEASURES, columns, strict=True)
            )
            print(name, *cells, f"{seconds:.1f} CPU s", sep="\t", flush=True)
        print(reports[0])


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
