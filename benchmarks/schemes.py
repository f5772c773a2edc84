"""How far banks from other annotation schemes, and from drafted specs, agree with those from UD.

    python benchmarks/schemes.py DATA_FOLDER

The first table compares each treebank of `corpora/twins` with its twin in UD. For the second, a
test split has its labels and tags renamed at random, and is converted by a drafted spec.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from random import Random

from rows import row, treebank_name

from ccgbank_tools import logical_form
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, DEPS, UPOS, XPOS

TWINS = {"French": "sud.conllu", "English": "stanford.conll", "Latin": "prague.conll"}
RENAMED = ("UD_English-EWT", "UD_Wolof-WTB", "UD_Turkish-IMST")


def converted(sentences, file):
    """The conversion of some sentences with no option. Their bank is written to a file."""
    conversion = convert_sentences({"bank": list(sentences)})
    with file.open("w", encoding="utf-8") as stream:
        write_auto((each.entry() for each in conversion.banks["bank"]), stream)
    return conversion


def checked(data, tool, *files):
    command = [sys.executable, data / "tools" / f"check_{tool}.py", *files]
    return json.loads(subprocess.check_output(command))


def renamed(sentences):
    """The sentences with random names for their labels and tags, and no enhanced graph."""
    generator, names = Random(0), {BLANK: BLANK}

    def name(old):
        if old not in names:
            names[old] = "".join(generator.choices("abcdefghijklmnopqrstuvwxyz", k=6))
        return names[old]

    for sentence in sentences:
        columns = {c: list(map(name, sentence.columns[c])) for c in (UPOS, XPOS, DEPREL)}
        yield sentence.with_columns(columns | {DEPS: [BLANK] * len(sentence)})


def twins(data, work):
    ours, theirs, formulas = work / "ours.auto", work / "theirs.auto", work / "formulas.txt"
    row("Treebank", "Spec", "Categories", "Roles", "Arcs recovered")
    for language, ending in TWINS.items():
        files = data / "corpora/twins"
        twin = files / f"{language.lower()}-ud.conllu"
        converted(read_treebank(twin), theirs)
        conversion = converted(read_treebank(files / f"{language.lower()}-{ending}"), ours)
        forms = (logical_form(each.derivation()) for each in conversion.banks["bank"])
        formulas.write_text("".join(f"{form}\n" for form in forms), "utf-8")
        categories = checked(data, "categories", ours, theirs)["simplified"]
        roles = checked(data, "roles", formulas, twin)["roles"]
        arcs = conversion.report()["arcs_recovered"]
        row(language, f"`{conversion.spec.name}`", categories, roles, arcs)


def drafts(data, work):
    ours, theirs = work / "ours.auto", work / "theirs.auto"
    row("Treebank", "Words", "Categories")
    for folder in (data / "treebanks" / name for name in RENAMED):
        sentences = list(read_treebank(next(folder.glob("*test.conllu"))))
        converted(sentences, theirs)
        converted(renamed(sentences), ours)
        scores = checked(data, "categories", ours, theirs)
        row(treebank_name(folder), f"{scores['words']:,}", scores["simplified"])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    warnings.filterwarnings("ignore", "no built-in spec")
    with tempfile.TemporaryDirectory() as work:
        twins(data, Path(work))
        print()
        drafts(data, Path(work))


if __name__ == "__main__":
    main()
