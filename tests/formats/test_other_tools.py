"""What we write is read by the tools that it is written for."""

import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import conllu
import nltk
import pytest
from formats_samples import AWKWARD_WORDS, CCGBANK, PLAIN, compound, leaf, numbered, written
from nltk.ccg import chart, lexicon

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.formats.auto import parse_auto
from ccgbank_tools.formats.banks import read_bank
from ccgbank_tools.formats.escapes import WORDS

PETS = list(parse_auto(numbered(PLAIN)))
AWKWARD = compound(AWKWARD_WORDS, 'an "id" <with> spaces')
DEPCCG = """
import json, sys
from depccg.tools import reader
files = zip((reader.read_auto, reader.read_xml, reader.read_jigg_xml), sys.argv[1:])
print(json.dumps([[len(result.tree.leaves) for result in read(path)] for read, path in files]))
"""


def words_of(entry):
    return [leaf.word for leaf in entry.derivation.leaves()]


def nltk_parses(text, words):
    parser = chart.CCGChartParser(lexicon.fromstring(text), chart.DefaultRuleSet)
    return next(iter(parser.parse(words)), None) is not None


def test_candc_xml():
    root = ElementTree.fromstring(written([*PETS, Entry("2", None), AWKWARD], "xml"))
    assert [ccg.get("sentence") for ccg in root] == ["1", "3"]
    rules = [(rule.get("type"), rule.get("cat")) for rule in root[0].iter("rule")]
    assert rules[:5] == [
        ("rp", "S[dcl]"),
        ("ba", "S[dcl]"),
        ("lex", "NP"),
        ("ba", "N"),
        ("conj", r"N\N"),
    ]
    assert [word.get("word") for word in root[1].iter("lf")] == AWKWARD_WORDS


def test_jigg_xml():
    root = ElementTree.fromstring(written([*PETS, AWKWARD, compound(["a\x01"])], "jigg"))
    pets, awkward, control = root.findall("document/sentences/sentence")
    spans = {span.get("id"): span.attrib for span in pets.iter("span")}
    top = spans[pets.find("ccg").get("root")]
    assert (top["category"], top["begin"], top["end"]) == ("S[dcl=true]", "0", "7")
    assert [spans[child]["end"] for child in top["child"].split()] == ["6", "7"]
    terminals = {span["terminal"] for span in spans.values() if "terminal" in span}
    assert terminals == {token.get("id") for token in pets.iter("token")}
    assert [token.get("surf") for token in awkward.iter("token")] == AWKWARD_WORDS
    assert control.find("tokens/token").get("surf") == "a\ufffd"


def test_brackets_are_read_by_nltk():
    lines = written([*PETS, AWKWARD], "ptb").split("\n")
    assert nltk.Tree.fromstring(lines[0]).pos()[3] == ("chase", r"{S[dcl]\NP}/NP")
    assert list(map(WORDS.unescape, nltk.Tree.fromstring(lines[1]).leaves())) == AWKWARD_WORDS


def test_conllu_has_slots_for_labels():
    (sentence,) = conllu.parse(written(PETS, "conllu"))
    assert sentence.metadata["sent_id"] == "pets 1"
    assert [(t["upos"], t["xpos"], t["head"], t["deprel"]) for t in sentence[3:]] == [
        ("VERB", "VBP", 0, "root"),
        ("DET", "DT", 6, "NP[nb]/N#1"),
        ("NOUN", "NN", 4, r"(S[dcl]\NP)/NP#2"),
        ("PUNCT", ".", 4, "."),
    ]


def test_conllx_has_only_words():
    with pytest.warns(UserWarning, match="sentence 2 has no derivation"):
        text = written([AWKWARD, Entry("2", None)], "conllx")
    rows = [line.split("\t") for line in text.rstrip("\n").split("\n")]
    assert [row[1] for row in rows] == AWKWARD_WORDS
    assert {(*row[3:5], *row[8:]) for row in rows} == {("X", "X", "_", "_")}


def test_nltk_parses_with_our_lexicon():
    text = written([*PETS, *parse_auto(numbered(CCGBANK))], "nltk")
    assert "chase => (S[dcl]\\NP)/NP\n" in text
    assert nltk_parses(text, words_of(PETS[0]))
    assert nltk_parses(text, ["Rates", "may", "gain", "the", "ball", "."])
    assert not nltk_parses(text, ["the", "chase", "Cats", "."])


def test_nltk_loads_any_word_and_category():
    hindi = [Entry("2", leaf(f"NP[{case}]", "x")) for case in ("ने", "को", "case=ga,k1")]
    loaded = lexicon.fromstring(written([AWKWARD, *hindi], "nltk"))
    assert len({str(token) for token in loaded.categories("x")} - {"S"}) == 3
    for word in ["(", "-LRB－", "＃", "＝>", "：:", "New␣York", "🙂"]:
        assert str(loaded.categories(word)[0].categ()) == "(N/N)"


def test_nltk_parses_gold_sentences(shared):
    bank = list(read_bank(shared / "corpora/geometry/geo-dev.auto"))
    short = [entry for entry in bank if len(words_of(entry)) <= 8 and "=" not in words_of(entry)]
    assert short
    assert all(nltk_parses(written([entry], "nltk"), words_of(entry)) for entry in short)


def test_depccg_reads_our_files(tmp_path):
    """depccg may be in an environment of its own, whose Python `DEPCCG_PYTHON` names."""
    python = os.environ.get("DEPCCG_PYTHON", sys.executable)
    if python == sys.executable:
        pytest.importorskip("depccg")
    bank = [*PETS, *parse_auto(numbered(CCGBANK)), AWKWARD]
    paths = [tmp_path / name for name in ("auto", "xml", "jigg")]
    for path in paths:
        path.write_text(written(bank, path.name), "utf-8")
    done = subprocess.run([python, "-c", DEPCCG, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == [[len(words_of(entry)) for entry in bank]] * 3
