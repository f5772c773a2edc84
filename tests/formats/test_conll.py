"""The CoNLL reader, against the `conllu` package and on malformed files."""

import pickle
from dataclasses import astuple

import conllu
import pytest
from convert_samples import SAMPLE

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import parse_conll, read_conll
from ccgbank_tools.treebank.sentence import Sentence


def row(number, head, form="a"):
    return f"{number}\t{form}\t_\tX\t_\t_\t{head}\tdep\t_\t_\n"


def assert_read_as_conllu_does(path):
    text, ours = path.read_text("utf-8"), list(read_conll(path))
    assert "".join(map(str, ours)) == text
    for sentence, tokens in zip(ours, conllu.parse(text), strict=True):
        words = [(t["form"], t["head"], t["deprel"]) for t in tokens if isinstance(t["id"], int)]
        assert list(zip(sentence.forms, sentence.heads, sentence.labels, strict=True)) == words
        assert sentence.id == tokens.metadata["sent_id"]


def test_the_sample():
    assert_read_as_conllu_does(SAMPLE / "sample-ud-train.conllu")


def test_ranges_empty_nodes_and_spaces(tmp_path):
    rows = row("1-2", "_") + row(1, 0, "a b") + row(2, 1, "#") + row("2.1", "_")
    (tmp_path / "a").write_text(f"# sent_id = x\n{rows}\n")
    assert_read_as_conllu_does(tmp_path / "a")


def test_a_real_treebank(shared):
    assert_read_as_conllu_does(shared / "treebanks/UD_French-Sequoia/fr_sequoia-ud-dev.conllu")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2 a _ X\n", "expected 10 columns separated by tabs, found 1"),
        ("2\tKim left.\n", "found 2; if this is plain text, remove the numbers"),
        ("2\tKim\n", "found 2$"),
        (row(3, 1), "ID is '3', expected 2"),
        (row(1, 0), "a blank line must end each sentence"),
        (row(2, 7), "HEAD is '7', not a number from 0 to 2"),
        (row(2, "_"), "HEAD is '_'"),
        (row(2, 1, ""), "FORM is empty"),
        (row(2, 3) + row(3, 2), "cycle: 2 -> 3 -> 2"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, line, message):
    (tmp_path / "a").write_text(f"# one\n{row(1, 0)}{line}")
    with pytest.raises(InputError, match=message) as raised:
        list(read_conll(tmp_path / "a"))
    assert str(raised.value).startswith(f"{tmp_path / 'a'}:3: ")


def test_a_live_sentence_does_not_wait_for_the_next():
    lines = enumerate((row(1, 0, "a") + "\n" + row(1, 0, "b")).splitlines(), 1)
    assert next(parse_conll(lines, live=lambda: True)).forms == ("a",)
    assert next(lines)[0] == 3


@pytest.mark.parametrize("words", [(), ("a",), ("a", "", "b c"), ("a\tb", "c")])
def test_a_sentence_is_whole_after_pickling(words):
    sentence = Sentence((words,) * 10, [(0, "# one")], 7, "file", 30, "# the end\n")
    assert astuple(pickle.loads(pickle.dumps(sentence))) == astuple(sentence)
