import json
from pathlib import Path

import pytest
from glossed_samples import LONG, SHORT, conllu, examples, toolbox
from parsing_samples import model

from ccgbank_tools import InputError, Model, PhraseGrammar, parse
from ccgbank_tools.formats.archive import open_archive
from ccgbank_tools.formats.conll import read_conll

QUICK = ("--iterations", 10, "--restarts", 2)
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def english(tmp_path_factory):
    path = tmp_path_factory.mktemp("english") / "english.ccg"
    model().save(path)
    return path


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("igt.txt").write_text(toolbox([*examples(), ("tano kanu", "teacher buy", "")]))
    Path("gold.conllu").write_text(conllu(SHORT, LONG) * 5)
    Path("mine.txt").write_text("# mine\nNP -> NOUN DET\nPP NOUN DET ADP  # a postposition\n")


def train(ccgbank, *options, file="gold.conllu", output="m"):
    outcome = ccgbank("prototypes", "train", file, "-o", output, *QUICK, *options)
    assert outcome.status == 0, outcome.err
    return outcome


def scores(ccgbank, gold="gold.conllu"):
    return json.loads(ccgbank("prototypes", "evaluate", "m", gold, "--json").out)


def test_glossed_text_becomes_trees_prototypes_and_a_grammar(ccgbank, english):
    options = "--english", english, "--trees", "trees.conllu", "-o", "found.txt"
    outcome = ccgbank("prototypes", "extract", "igt.txt", *options)
    assert "igt.txt:109: example 28: it has no translation" in outcome.err
    assert "27 of 28 examples are usable" in outcome.err
    first = next(read_conll("trees.conllu"))
    assert first.heads == next(read_conll("gold.conllu")).heads
    assert "NP -> NOUN DET " in Path("found.txt").read_text()
    train(ccgbank, "--prototypes", "found.txt", file="trees.conllu")
    assert scores(ccgbank)["unmapped_recall"] >= 75
    assert ccgbank("convert", "trees.conllu", "-o", "bank").status == 0
    assert "kanu" in Path("bank/lexicon.tsv").read_text()


def test_prototypes_come_from_a_treebank(ccgbank):
    Path("two.conllu").write_text(conllu(LONG, LONG.replace("tano", "miru")))
    lines = ccgbank("prototypes", "extract", "two.conllu").out.splitlines()
    assert [line.partition("#")[0].strip() for line in lines] == [
        "NP -> NOUN DET",
        "S -> NOUN DET NOUN DET NOUN DET ADP VERB",
        "PP -> NOUN DET ADP",
    ]


@pytest.mark.parametrize("options", [(), ("--soft",), ("--no-extended",)])
def test_prototypes_name_their_phrases(ccgbank, options):
    train(ccgbank, "--prototypes", "mine.txt", *options)
    assert "(NP (NOUN tano) (DET na))" in ccgbank("prototypes", "parse", "m", "gold.conllu").out
    assert bool(PhraseGrammar.load("m").symbols.hard) == ("--soft" not in options)


def test_a_grammar_matches_its_own_penn_trees(ccgbank):
    train(ccgbank)
    ccgbank("prototypes", "parse", "m", "gold.conllu", "-o", "own.mrg")
    assert scores(ccgbank, "own.mrg")["unmapped_f1"] == 100
    table = ccgbank("prototypes", "evaluate", "m", "gold.conllu", "--max-length", 5).out
    assert table.startswith("5 sentences") and "Right-branching" in table


def test_the_seed_and_not_the_trees_decides_the_model(ccgbank):
    Path("bare.conllu").write_text(conllu(SHORT, LONG).replace("\t5\t", "\t_\t") * 5)
    train(ccgbank, output="a")
    train(ccgbank, file="bare.conllu", output="b")
    train(ccgbank, "--seed", 1, output="c")
    assert Path("a").read_bytes() == Path("b").read_bytes() != Path("c").read_bytes()


def test_a_tag_map_brings_a_corpus_to_the_tags_of_the_prototypes(ccgbank):
    Path("fine.conllu").write_text(Path("gold.conllu").read_text().replace("NOUN", "NN"))
    Path("map.txt").write_text('"NN"\t"NOUN"\n')
    refused = ccgbank("prototypes", "train", "fine.conllu", "--prototypes", "mine.txt", "-o", "m")
    assert refused.status == 1 and "--tag-map" in refused.err
    train(ccgbank, "--prototypes", "mine.txt", "--tag-map", "map.txt", file="fine.conllu")
    assert "(NP (NN tano) (DET na))" in ccgbank("prototypes", "parse", "m", "fine.conllu").out


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        ("train gold.conllu --prototypes bad -o m", "NP A B\nNP A\n", "bad:2: expected a label"),
        ("train gold.conllu --prototypes bad -o m", "NP A B\nS A B\n", "bad:2: 'A B' is already"),
        ("train gold.conllu --tag-map bad -o m", "A B C\n", "bad:1: expected two tags"),
        ("train bad -o m", conllu("a/_/0/root"), "bad:1: the word has no tag"),
        ("train gold.conllu --max-length 3 -o m", "", "no sentence has from 2 to 3 words"),
        ("train gold.conllu -o gold.conllu", "", "would overwrite an input"),
        ("extract igt.txt", "", "--english MODEL"),
        ("extract bad --english ENGLISH", "\\t a b\n\\l A b\n", "bad:1: no example can be used"),
        ("extract igt.txt --english ENGLISH -o x --trees x", "", "two outputs have this name"),
        ("evaluate ENGLISH gold.conllu", "", "it is a CCG model"),
    ],
)
def test_bad_input_is_refused(ccgbank, english, arguments, text, message):
    Path("bad").write_text(text)
    outcome = ccgbank("prototypes", *(english if a == "ENGLISH" else a for a in arguments.split()))
    assert outcome.status == 1 and message in outcome.err


def test_a_grammar_is_checked_when_it_is_read(ccgbank):
    train(ccgbank)
    with pytest.raises(InputError, match="prototypes parse"):
        Model.load("m")
    with open_archive("m") as archive:
        archive.arrays["rules"] = archive.arrays["rules"][1:]
    archive.save("m")
    with pytest.raises(InputError, match="damaged"):
        PhraseGrammar.load("m")


def test_induction_takes_its_seeds_from_glosses(ccgbank, english):
    outcome = ccgbank("induce", "--glossed", "igt.txt", "--english", english, "-o", "m")
    assert outcome.status == 0, outcome.err
    (result,) = parse(Model.load("m"), "miru na gomi na kanu.")
    assert [result.sentence.heads[word] for word in (0, 2, 4)] == [5, 5, 0]
    assert "together" in ccgbank("induce", "--glossed", "igt.txt", "-o", "m").err


def test_a_stored_grammar_parses_as_it_did(ccgbank):
    """The files are never remade: each release must open them."""
    parsed = ccgbank("prototypes", "parse", STORED / "prototypes-1.pcfg", "gold.conllu").out
    assert parsed == (STORED / "prototypes-1.mrg").read_text("utf-8") * 5
    train(ccgbank, "--prototypes", STORED / "prototypes-1.txt")
    assert PhraseGrammar.load("m").symbols.hard == {"NOUN DET": "NP", "NOUN DET ADP": "PP"}
