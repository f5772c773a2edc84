"""Z3 proves or refutes inferences between formulas that are read from an AUTO file alone."""

import re
import tomllib
from functools import cache
from io import StringIO
from pathlib import Path

import pytest
from convert_samples import converter
from prover import verdict

from ccgbank_tools import logical_form
from ccgbank_tools.formats.derivations.auto import parse_auto, write_auto
from ccgbank_tools.treebank.sentence import Sentence

TABLES = tomllib.loads((Path(__file__).parent / "inferences.toml").read_text("utf-8"))
VERDICTS = {"=>": "entailment", "<=>": "entailment", "><": "contradiction", "?": "neutral"}
CASES = [
    pytest.param(language, line, id=f"{language}-{construction}-{number}")
    for language, table in TABLES.items()
    for construction, lines in table.items()
    if construction not in ("objects", "modifiers", "words")
    for number, line in enumerate(lines.splitlines(), 1)
]


@cache
def lexicon(language):
    """Each form's lemma, tag, features and usual label."""
    found = {}
    for line in TABLES[language]["words"].splitlines():
        tag, features, label, *words = line.split()
        for form, _, lemma in (word.partition(":") for word in words):
            found[form] = lemma or form, tag, features, label
    return found


def sentence(language, text):
    """The tree that a bracketed text describes."""
    rows, tokens = [], iter(re.findall(r"[()]|[^\s()]+", text))

    def phrase(label):
        words = []
        while (token := next(tokens, ")")) != ")":
            if token == "(":
                words.append(phrase(next(tokens)))
                continue
            lemma, tag, features, usual = lexicon(language)[token]
            rows.append(
                [str(len(rows) + 1), token, lemma, tag, "_", features, "0", usual, "_", "_"]
            )
            words.append(rows[-1])
        head = next((row for row in words if row[7] == "_"), words[0])
        for row in words:
            row[6] = "0" if row is head else head[0]
        head[7] = label
        return head

    phrase("root")
    return Sentence(tuple(zip(*rows, strict=True)))


@cache
def formula(language, text):
    table = TABLES[language]
    convert = converter("ud2", table["objects"], table.get("modifiers", "few")).convert
    converted = convert(sentence(language, text))
    write_auto([converted.entry()], bank := StringIO())
    [entry] = parse_auto(enumerate(bank.getvalue().splitlines()))
    return str(logical_form(entry))


@pytest.mark.parametrize(("language", "line"), CASES)
def test_inference(language, line):
    left, relation, right = re.split(r" (=>|<=>|><|\?) ", line)
    premise = " & ".join(formula(language, each) for each in left.split(" ; "))
    conclusion = formula(language, right)
    assert verdict(premise, conclusion) == VERDICTS[relation], f"\n{premise}\n{conclusion}"
    if relation == "<=>":
        assert verdict(conclusion, premise) == "entailment", f"\n{conclusion}\n{premise}"
