"""Slips in a path, an option or an argument."""

import bz2
import gzip
import lzma
from pathlib import Path

import conllu
import pytest
from faults_samples import family, flat
from formats_samples import PLAIN

from ccgbank_tools import InputError, convert_files, evaluate_files, export, parse

TREEBANK = flat(["Kim", "left"])


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_an_output_is_compressed_as_its_name_says(ccgbank, write, suffix, module):
    write("in", PLAIN)
    assert ccgbank("export", "in", "--to", "auto", "-o", f"out.{suffix}").status == 0
    assert module.decompress(Path(f"out.{suffix}").read_bytes()).decode() == PLAIN


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("train in -o -", "cannot go to standard output"),
        ("export in --to conllu -o new/", "new/: it is a folder"),
        ("convert in -o other", "other is not a writable folder"),
        ("run in -o out", "in: one sentence is too few"),
        ("train failed -o out", "failed: no sentence has a derivation"),
    ],
)
def test_a_refusal_says_where_and_why_and_writes_nothing(ccgbank, write, command, cause):
    given = {write("in", TREEBANK), write("other", "kept"), write("failed", "ID=1\n")}
    status, _, err = ccgbank(*command.split())
    assert status == 1 and cause in err
    assert set(Path.cwd().iterdir()) == given


def test_hidden_files_in_a_folder_are_passed_over(write):
    write("in/a.conllu", TREEBANK)
    write("in/._a.conllu", b"\0\5\x16\7")
    convert_files("in", "out")
    assert [path.name for path in Path("out").glob("*.auto")] == ["a.auto"]


def test_options_of_conversion_are_not_ignored_in_silence(ccgbank, write):
    write("in", PLAIN)
    status, _, err = ccgbank("train", "in", "-o", "out", "--epochs", 1, "--lexicon", "fine")
    assert status == 0 and "in: it holds derivations, so the options of conversion" in err


@pytest.mark.parametrize(
    ("command", "line"),
    [
        ("complexity features MODEL texts", "texts:3"),
        ("complexity train MODEL pairs -o out", "pairs:2"),
        ("derive texts --lexicon lexicon --count", "texts:3"),
    ],
)
def test_a_text_that_is_too_long_is_found_by_its_line(ccgbank, saved, write, command, line):
    long = " ".join(["dog"] * 6000)
    write("texts", f"dog\n\n{long}\ndog dog\n")
    write("pairs", f"a dog\tdog\n{long}\tdog\n")
    write("lexicon", "dog\tS\n")
    status, _, err = ccgbank(*(saved() if word == "MODEL" else word for word in command.split()))
    assert status == 1 and f"error: {line}: the sentence has 6,000 words" in err


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: export("bank", "nope"), "the format is one of auto"),
        (lambda: export("bank", "conllu", coordination="nope"), "coordination is one of"),
        (lambda: evaluate_files("bank", "bank", coordination="nope"), "coordination is one of"),
        (lambda: convert_files("trees", "out", lexicon="Fine"), "lexicon is one of coarse, fine"),
        (lambda: convert_files([], "out"), "no treebank"),
        (lambda: list(parse(family("chart"), "Kim left.", jobs=0)), "jobs must be 1 or more"),
        (lambda: list(parse(family("chart"), [[("Kim", "PROPN")]])), "is not a string"),
        (lambda: list(parse(family("chart"), conllu.parse(TREEBANK)[0])), "a list of sentences"),
    ],
)
def test_a_bad_argument_is_an_input_error(write, call, cause):
    write("bank", PLAIN)
    write("trees", TREEBANK)
    with pytest.raises(InputError, match=cause):
        call()


def test_a_token_needs_only_its_id_and_its_form():
    tokens = conllu.TokenList([{"form": "Kim", "id": 1}, {"form": "left", "id": 2}])
    from_tokens, from_words = parse(family("chart"), [tokens, ["Kim", "left"]])
    assert str(from_tokens.sentence) == str(from_words.sentence)
