"""Run benchmarks, and write their tables into docs/results.md.

    python benchmarks/results.py [NAME...] [--data FOLDER] [--keep FOLDER] [--list]

A table stands between the comments `<!-- table: NAME -->` and `<!-- end -->`. A benchmark that
prints several tables has as many such places, in the same order. Each table is followed by the
commit and the hardware that it was measured on. The page is saved after each benchmark.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from itertools import groupby
from pathlib import Path

BENCHMARKS = Path(__file__).parent
PAGE = BENCHMARKS.parent / "docs/results.md"
_PLACE = re.compile(r"<!-- table: ([\w-]+) -->\n.*?<!-- end -->", re.S)

# The treebanks that the commands below name.
TREEBANKS = {
    "english": "UD_English-EWT",
    "hungarian": "UD_Hungarian-Szeged",
    "tamil": "UD_Tamil-TTB",
    "turkish": "UD_Turkish-IMST",
    "vietnamese": "UD_Vietnamese-VTB",
    "wolof": "UD_Wolof-WTB",
    "hindi": "Paninian_Hindi-HDTB",
}
# The command that makes each model, less `-o`. A model is trained when a table first needs it.
MODELS = {
    "english.ccg": "train {english}",
    "english-strict.ccg": "train {english} --no-lookahead",
    "turkish.ccg": "train {turkish}",
    "wolof.ccg": "train {wolof}",
    "wolof-predicted.ccg": "train {wolof} --tags predicted",
    "induced.ccg": "induce {english_train}",
    "weakly-supervised.ccg": (
        "induce {english_train} --seeds {benchmarks}/english.seeds "
        "--type-raising --complex-arguments"
    ),
}
_SIX = "{english} {hungarian} {tamil} {turkish} {vietnamese} {wolof}"
_FEED_FORWARD = " ".join(
    f"{parser},{scorer}"
    for parser in ("noninc", "revinc")
    for scorer in ("1", "1,feedforward", "8,feedforward", "8,structured")
)
_HINDI = (
    "revinc,16 revinc,16,predicted revinc,16,predicted,verb-final "
    "revinc,16,predicted,verb-final,no-lookahead"
)
# The script and the arguments behind each name.
TABLES = {
    "accuracy": f"accuracy.py {_SIX} --keep {{kept}}",
    "chart": f"accuracy.py {_SIX} --keep {{kept}} --parser chart",
    "predicted-tags": "from_text.py {wolof_test} wolof.ccg wolof-predicted.ccg",
    "prose": "prose.py english.ccg {data}/corpora/reading/natural-stories.tsv",
    "unannotated": "unannotated.py {english}",
    "which-parser": "every_parser.py {hungarian}",
    "bilstm": f"neural.py {_SIX} --keep {{kept}}",
    "bilstm-speed": (
        "neural.py {wolof} --keep {kept} --udpipe {data}/peers/UD_Wolof-WTB.pipeline.udpipe"
    ),
    "transformer": (
        "neural.py {tamil} {hungarian} --keep {kept} --scorer transformer --epochs 2 "
        "--parsers revinc"
    ),
    "speed": "parsers.py {wolof} {english} --udpipe-models {data}/peers --keep {kept}",
    "large": "large.py {english_train}",
    "starting": (
        "starting.py wolof.ccg {data}/peers/UD_Wolof-WTB.udpipe {wolof_test} "
        "english.ccg {data}/peers/UD_English-EWT.udpipe {english_test}"
    ),
    "given-tags": "robustness.py english.ccg {english_test} en wolof.ccg {wolof_test} wo",
    "confidence": (
        "small_treebanks.py confidence english.ccg {english_test} turkish.ccg {turkish_test} "
        "wolof.ccg {wolof_test}"
    ),
    "given-heads": "small_treebanks.py given wolof.ccg {wolof_test}",
    "partial-trees": "small_treebanks.py partial {wolof}",
    "other-treebanks": (
        "small_treebanks.py others {data}/treebanks/UD_Marathi-UFAL 373 "
        "{data}/treebanks/UD_Hindi-PUD {data}/treebanks/UD_Afrikaans-AfriBooms 200 "
        "{data}/treebanks/UD_German-PUD"
    ),
    "conversion": "conversion.py {data}/treebanks {data}/tools",
    "audit": "audit.py {data}/treebanks",
    "schemes": "schemes.py {data}",
    "incremental": "incremental.py {english}",
    "verb-final": f"incremental.py {{hindi}} {_HINDI} --split test --scores Connectedness LF LAS",
    "perplexity": "surprisal.py perplexity {english} {turkish} {wolof}",
    "reading": "surprisal.py reading english-strict.ccg {data}",
    "oracles": "oracles.py {english_test} {hindi_test} {wolof_test}",
    "feed-forward-english": f"incremental.py {{english}} {_FEED_FORWARD} --scores LF LAS",
    "feed-forward-hindi": f"incremental.py {{hindi}} {_FEED_FORWARD} --scores LF LAS",
    "plain-perceptron": (
        "incremental.py {english} noninc,1,plain noninc,1 noninc,1,feedforward --scores LF LAS"
    ),
    "induction": "induction.py {data}/treebanks treebanks",
    "induction-models": "induction.py {data}/treebanks models",
    "induction-paper": "induction.py {data}/treebanks paper",
    "induction-contexts": "induction.py {data}/treebanks context",
    "induction-garrette": "induction.py {data}/treebanks garrette",
    "induction-raw": "induction.py {data}/treebanks raw",
    "induction-clusters": "induction.py {data}/treebanks clusters",
    "usable-glosses": "prototypes.py reading {data}",
    "projection": "prototypes.py projection {data} english.ccg",
    "prototypes": "prototypes.py german {data} english.ccg",
    "complexity": "complexity.py english.ccg {data}/corpora",
    "logic": "logic.py english.ccg {data} {english_test} {hindi_test} {turkish_test}",
    "grounding": (
        "grounding.py {data}/corpora/slot-filling english.ccg induced.ccg weakly-supervised.ccg"
    ),
}


class Inputs:
    """Fills in the files that a command names: the data in one folder, the models in another."""

    def __init__(self, data, models):
        self._models = models
        self._paths = {"data": data, "benchmarks": BENCHMARKS, "kept": models}
        for name, folder in TREEBANKS.items():
            self._paths[name] = path = data / "treebanks" / folder
            for split in ("train", "test"):
                pattern = f"*{split}.conll*"
                self._paths[f"{name}_{split}"] = next(path.glob(pattern), path / pattern)

    def arguments(self, command):
        """A command's words, with the paths filled in and the models trained."""
        return [
            self._model(word) if word in MODELS else word.format_map(self._paths)
            for word in command.split()
        ]

    def _model(self, name):
        model = self._models / name
        if not model.exists():
            _python("-m", "ccgbank_tools", *self.arguments(MODELS[name]), "-o", model)
        return model


def _python(*arguments):
    """What a Python program prints. If it fails, so does this one."""
    done = subprocess.run([sys.executable, *arguments], stdout=subprocess.PIPE, encoding="utf-8")
    if done.returncode:
        sys.exit(f"failed: python {' '.join(map(str, arguments))}")
    return done.stdout


def tables_in(printed):
    """Each run of rows in a benchmark's output, as a Markdown table."""
    tables = []
    for is_table, lines in groupby(printed.splitlines(), key=lambda line: line.startswith("|")):
        if is_table:
            header, *rows = lines
            tables.append("\n".join([header, "| --- " * (header.count("|") - 1) + "|", *rows]))
    return tables


def commit():
    """The commit that is checked out, and whether the code differs from it."""

    def git(*arguments):
        return subprocess.check_output(["git", *arguments], cwd=BENCHMARKS.parent, text=True)

    changes = git("status", "--porcelain", "--", ".", ":!*.md")
    name = git("rev-parse", "--short", "HEAD").strip()
    return f"`{name}`" + (" with uncommitted changes" if changes else "")


def hardware():
    """The number of cores, and the processor's name where Linux gives it."""
    details = Path("/proc/cpuinfo")
    named = details.exists() and re.search(r"model name\s*: (.*)", details.read_text())
    return f"{os.cpu_count()} {named[1] if named else platform.machine()} cores"


def with_tables(page, name, tables, stamp):
    """The page with new tables in the places of one benchmark."""
    places = _PLACE.findall(page).count(name)
    if places != len(tables):
        raise ValueError(f"{name} printed {len(tables)} tables, and the page has {places} places")
    remaining = iter(tables)

    def replaced(place):
        if place[1] != name:
            return place[0]
        return f"<!-- table: {name} -->\n{next(remaining)}\n\n*{stamp}*\n<!-- end -->"

    return _PLACE.sub(replaced, page)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help="by default, every table")
    parser.add_argument("--data", type=Path, default=BENCHMARKS.parents[1] / "shared")
    parser.add_argument("--keep", type=Path, help="keep the models here, and use those here")
    parser.add_argument("--list", action="store_true", help="print each name and its command")
    options = parser.parse_args()
    if unknown := set(options.names) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}; the tables are {', '.join(TABLES)}")
    if options.list:
        print(*(f"{name:22}{TABLES[name]}" for name in options.names or TABLES), sep="\n")
        return
    if not (options.data / "treebanks").is_dir():
        parser.error(f"{options.data} has no folder of treebanks; see the end of docs/results.md")
    measured = f"Measured at commit {commit()} on {hardware()}"
    with tempfile.TemporaryDirectory() as models:
        kept = options.keep or Path(models)
        kept.mkdir(parents=True, exist_ok=True)
        inputs = Inputs(options.data, kept)
        for name in options.names or TABLES:
            script, *arguments = inputs.arguments(TABLES[name])
            print(printed := _python(BENCHMARKS / script, *arguments), flush=True)
            stamp = f"{measured}; `make results TABLES={name}`."
            page = with_tables(PAGE.read_text("utf-8"), name, tables_in(printed), stamp)
            PAGE.write_text(page, "utf-8")


if __name__ == "__main__":
    main()
