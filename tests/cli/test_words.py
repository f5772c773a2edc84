"""Awkward words and odd sentences, from a treebank or a parser into every format."""

import json
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize
from xml.etree import ElementTree

import pytest
from faults_samples import FAMILIES, family, flat
from formats_samples import AWKWARD_WORDS, numbered, written
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk import Tree
from nltk.sem.logic import Expression
from parsing_samples import TEST, TRAIN

from ccgbank_tools import InductionSettings, Seeds, Settings, induce_grammar, parse, parse_file
from ccgbank_tools.formats.banks import read_records
from ccgbank_tools.formats.conll import check_tree, parse_conll, read_conll
from ccgbank_tools.formats.derivations.escapes import WORDS
from ccgbank_tools.formats.lexicon import read_lexicon
from ccgbank_tools.formats.records import DependencyGraph, leaves_of
from ccgbank_tools.parser import parsing
from ccgbank_tools.treebank.sentence import FORM, HEAD, LEMMA, Sentence
from ccgbank_tools.view.outputs import OUTPUTS

ODD = [
    *([word] for word in AWKWARD_WORDS),
    AWKWARD_WORDS,
    [".", ",", "!"],
    ["The", "dog", "slept", "."],
]
ODD_TREES = "".join(map(flat, ODD))
each_family = pytest.mark.parametrize("name", FAMILIES)


def words_under(tree):
    below = tree.get("children")
    return [word for child in below for word in words_under(child)] if below else [tree["text"]]


def words_in(file, to):
    """The words of each sentence, by position, as someone who reads the format finds them."""
    if to == "ptb":
        trees = map(Tree.fromstring, file.read_text("utf-8").split("\n")[:-1])
        found = [map(WORDS.unescape, tree.leaves()) for tree in trees]
    elif to == "lambeq":
        found = [words_under(json.loads(line)) for line in file.read_text("utf-8").splitlines()]
    elif to in ("xml", "jigg"):
        sentence, word, key = ("ccg", "lf", "word") if to == "xml" else ("tokens", "token", "surf")
        found = [[w.get(key) for w in s.iter(word)] for s in ElementTree.parse(file).iter(sentence)]
    else:
        records = list(read_records(file))
        if isinstance(records[0], DependencyGraph):
            return [graph.words for graph in records]
        found = [
            r.forms if isinstance(r, Sentence) else [w.word for w in leaves_of(r)] for r in records
        ]
    return [dict(enumerate(words)) for words in found]


def check_in_step(file, to):
    if to == "logic":
        lines = file.read_text("utf-8").split("\n")[:-1]
        assert len(list(map(Expression.fromstring, lines))) == len(ODD)
        return
    for found, words in zip(words_in(file, to), ODD, strict=True):
        places = found if to in ("parg", "deps") else range(len(words))  # those in a dependency
        assert found == {place: words[place] for place in places}


@each_family
@pytest.mark.parametrize("to", sorted(set(OUTPUTS) - {"nltk"}))
def test_a_parser_keeps_every_word_and_sentence_in_every_format(write, name, to):
    parse_file(family(name), write("in", ODD_TREES.replace("NOUN", "_")), "out", to=to)
    check_in_step(Path("out"), to)


def test_conversion_and_training_keep_every_word(ccgbank, write):
    assert ccgbank("convert", write("odd.conllu", ODD_TREES), "-o", "bank").status == 0
    for to in ("auto", "parg", "conllu"):
        check_in_step(Path(f"bank/odd.{to}"), to)
    listed = {leaf.word for leaf, _ in read_lexicon("bank/lexicon.tsv")}
    assert listed == {word for words in ODD for word in words}
    for source in ("odd.conllu", "bank/odd.auto"):
        assert ccgbank("train", source, "-o", "model", "--epochs", 1).status == 0
        assert ccgbank("parse", "model", source, "-o", "out").status == 0
        check_in_step(Path("out"), "conllu")
    scores = ccgbank("evaluate", "odd.conllu", "bank/odd.auto", "--json").out
    assert json.loads(scores)["uas"] == 100


@each_family
@pytest.mark.parametrize("form", ["lines", "tokens"])
def test_a_sentence_has_the_number_of_its_line(ccgbank, saved, write, name, form):
    file = write("in", "\nKim left . We stayed .\n\n \t\n# | _\n!\n🙂")
    outcome = ccgbank("parse", saved(name), file, "--from", form)
    sentences = parse_conll(numbered(outcome.out))
    found = {sentence.id: "".join(sentence.forms) for sentence in sentences}
    assert found == {"2": "Kimleft.Westayed.", "5": "#|_", "6": "!", "7": "🙂"}


def test_running_text_is_numbered_through_its_paragraphs(ccgbank, saved, write):
    outcome = ccgbank("parse", saved(), write("in", "Kim left. We\nstayed.\n\n\nKim slept.\n"))
    assert [sentence.id for sentence in parse_conll(numbered(outcome.out))] == ["1", "2", "3"]


@each_family
@pytest.mark.parametrize("text", ["", "\ufeff", "\n \n\t\t\n"])
def test_empty_input_is_an_empty_file_of_each_format(write, name, text):
    for to in OUTPUTS:
        parse_file(family(name), write("in", text), "out", to=to)
        assert Path("out").read_text("utf-8") == written([], to)


@pytest.mark.parametrize(
    "command",
    [
        *(f"{job} in -o out" for job in ("convert", "spec", "train", "run", "induce", "cluster")),
        *(f"prototypes {job} in -o out" for job in ("extract", "train")),
        "evaluate in in",
    ],
)
def test_what_needs_sentences_refuses_an_empty_file(ccgbank, write, command):
    write("in", "\n")
    status, _, err = ccgbank(*command.split())
    assert (status, Path("out").exists()) == (1, False)
    assert err.startswith("error: in: ") and "no sentences" in err


@each_family
@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.sampled_from([*AWKWARD_WORDS, *["the", "dog", "saw", "and", "of", "who", ",", "."]]),
        min_size=1,
    )
)
def test_every_parse_is_a_tree_and_says_if_it_is_in_fragments(name, words):
    (result,) = parse(family(name), [words])
    check_tree(result.sentence)
    assert result.sentence.heads.count(0) == 1
    assert [leaf.word for leaf in result.derivation().leaves()] == words
    marked = f"# fragments = {result.fragments}\n" in str(result.sentence)
    assert marked == (not result.spanning) == (str(result.derivation().category) == "FRAG")


@each_family
def test_a_failed_parse_is_marked_and_the_batch_goes_on(name):
    good, bad = ["The", "dog", "slept", "."], ["the", "of", "and", "the", "who", "and"] * 12
    before, failed, after = parse(family(name), [good, bad, good])
    assert failed.fragments > 1 == before.fragments
    assert after.sentence == before.sentence


@each_family
def test_unknown_tags_and_any_heads_are_parsed(ccgbank, saved, write, name):
    text = flat(["The", "dog", "slept"], tag="NEW|TAG", label="new").replace("\t0\t", "\t9\t")
    (sentence,) = parse_conll(numbered(ccgbank("parse", saved(name), write("in", text)).out))
    assert sentence.heads.count(0) == 1 and "new" not in sentence.labels


def test_unknown_tags_and_labels_are_converted(ccgbank, write):
    write("in", TEST.read_text("utf-8") + flat(["a", "b"], "new", "NEW (TAG)", "new label"))
    assert ccgbank("convert", "in", "-o", "bank").status == 0
    *_, last = read_records("bank/in.auto")
    assert (last.id, leaves_of(last)[0].tag) == ("new", "NEW (TAG)")


@pytest.mark.parametrize(
    ("heads", "cause"),
    [("21", "cycle: 1 -> 2 -> 1"), ("10", "cycle: 1 -> 1"), ("30", "is '3'"), ("_0", "is '_'")],
)
@pytest.mark.parametrize(
    "command",
    ["convert", "spec", "train", "run", "export --to conllx", "prototypes extract"],
)
def test_bad_heads_are_refused_with_their_line(ccgbank, write, command, heads, cause):
    learns_from_it = "_" in heads and command in ("train", "run")  # a partial tree
    bad = Sentence.from_words(["a", "b"], ["X", "X"]).with_columns({HEAD: heads})
    write("in", flat(["fine"]) + str(bad))
    for arguments in ([*command.split(), "in", "-o", "out"], ["evaluate", "in", "in"]):
        status, _, err = ccgbank(*arguments)
        if learns_from_it and arguments[0] == command:
            assert status == 0
        else:
            assert status == 1 and err.startswith("error: in:3: ") and cause in err
    assert Path("out").exists() == learns_from_it


def test_sentences_with_one_id_are_all_kept(ccgbank, saved, write):
    write("in", flat(["one", "dog"], "same") + flat(["two", "cats"], "same"))
    ccgbank("convert", "in", "-o", "bank")
    ccgbank("parse", saved(), "in", "-o", "out")
    for file in ("bank/in.auto", "bank/in.parg", "bank/in.conllu", "out"):
        assert [record.id for record in read_records(file)] == ["same", "same"]
    picture = ccgbank("show", "bank/in.auto", "--id", "same").out
    assert "dog" in picture and "cats" in picture
    assert json.loads(ccgbank("evaluate", "in", "bank/in.auto", "--json").out)["uas"] == 100


@each_family
def test_batches_order_and_threads_change_no_parse(name, monkeypatch):
    def parsed(sentences, **options):
        return [
            str(p.sentence) for p in parsing.parse_sentences(family(name), sentences, **options)
        ]

    sentences = [*read_conll(TEST), *map(Sentence.from_words, ODD[-6:])]
    expected = parsed(sentences)
    assert parsed(sentences[::-1])[::-1] == expected
    monkeypatch.setattr(parsing, "_BATCH_WORDS", 1)
    assert parsed(sentences) == parsed(sentences, jobs=3) == expected


@pytest.mark.parametrize(("scorer", "same"), [("perceptron", False), ("bilstm", True)])
def test_threads_get_larger_batches_unless_that_could_change_a_score(scorer, same, monkeypatch):
    def sizes(jobs):
        return list(parsing.parse_sentences(model, [Sentence.from_words(["a"])] * 99, jobs=jobs))

    model = replace(family("shift-reduce"), settings=Settings(scorer=scorer))
    monkeypatch.setattr(parsing, "batch_parser", lambda *_: lambda batch: [len(batch)])
    monkeypatch.setattr(parsing, "_BATCH_WORDS", 2)
    assert (sizes(1) == sizes(2)) is same


def accented(text, form):
    return normalize(form, text.replace("e", "é").replace("o", "ệ"))


def accented_trees(file, form):
    return "".join(
        str(s.with_columns({c: [accented(w, form) for w in s.columns[c]] for c in (FORM, LEMMA)}))
        for s in read_conll(file)
    )


@pytest.mark.parametrize("trained_on", ["NFC", "NFD"])
@pytest.mark.parametrize("command", ["train --epochs 1", "induce --iterations 2"])
def test_accents_are_the_same_to_a_model_and_keep_their_spelling(
    ccgbank, write, command, trained_on
):
    assert (
        ccgbank(
            *command.split(), write("train", accented_trees(TRAIN, trained_on)), "-o", "model"
        ).status
        == 0
    )
    text = "\n".join(" ".join(s.forms).replace(" .", ".") for s in read_conll(TEST))
    for spelled in (lambda form: accented_trees(TEST, form), lambda form: accented(text, form)):
        outputs = []
        for form in ("NFC", "NFD"):
            outputs.append(ccgbank("parse", "model", write("in", spelled(form))).out)
            forms = "".join(w for s in parse_conll(numbered(outputs[-1])) for w in s.forms)
            assert normalize(form, "ệ") in forms and normalize(form, forms) == forms
        assert normalize("NFC", outputs[0]) == normalize("NFC", outputs[1])


def test_a_seed_finds_its_word_however_the_accents_are_encoded(write):
    seeds = Seeds(words={accented("the", "NFD"): "N/N"})
    options = InductionSettings(iterations=1)
    induced = induce_grammar(
        write("in", accented_trees(TRAIN, "NFC")), settings=options, seeds=seeds
    )
    (name,) = (name for name in induced.lexicon() if accented("the", "NFC") in name)
    assert [str(category) for category, _ in induced.lexicon()[name]] == ["N/N"]


UNTIDY = """\
#no space
# newdoc id = d  \u2028
# text = Kim  won't
1	Kim	Kim	PROPN	NNP	b=2|A=1	2	nsubj	_	x||y
2-3	won't	_	_	_	_	_	_	_	_
2	wo	w  ill	AUX	MD	_	0	root	_	_
2.1	go	go	VERB	VB	_	_	_	2:xcomp	_
3	n't	not	PART	RB	_	2	advmod	_	=

# sent_id = left out
#1	Hush
"""


@pytest.mark.parametrize("command", ["export", "convert", "tag", *FAMILIES])
def test_what_a_command_does_not_change_comes_out_as_it_went_in(ccgbank, saved, write, command):
    write("in", UNTIDY)
    arguments = {
        "export": ("export", "in", "--to", "conllu", "-o", "out/in.conllu"),
        "convert": ("convert", "in", "-o", "out"),
        "tag": ("tag", saved(), "in", "-o", "out/in.conllu"),
    }.get(command) or ("parse", saved(command), "in", "-o", "out/in.conllu")
    assert ccgbank(*arguments).status == 0
    lines = Path("out/in.conllu").read_text("utf-8").split("\n")
    kept = (line for line in lines if not line.startswith("# fragments"))
    for old, new in zip(UNTIDY.split("\n"), kept, strict=True):
        if command != "export" and old.partition("\t")[0].isdigit():
            old, new = old.split("\t"), new.split("\t")
            assert new[:HEAD] == old[:HEAD] and new[-1].startswith(old[-1].strip("_"))
        else:
            assert new == old


def test_the_comments_that_end_a_file_follow_its_last_parse(ccgbank, saved, write):
    text = flat(["Kim", "saw", "the", "dog", "in", "the", "garden", "."]) + "# the end\n"
    out = ccgbank("parse", saved("chart"), write("in", text), "--nbest", 3).out
    assert out.count("# parse_rank") > 1
    assert out.count("# the end") == 1 and out.endswith("\n\n# the end\n")
