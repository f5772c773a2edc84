"""Ranking texts by complexity."""

import csv
import json
import sys

import pytest
from convert_samples import converter, sentence
from parsing_samples import model

from ccgbank_tools import InputError, Ranker, train_ranker
from ccgbank_tools.ccg.category import FRAGMENT
from ccgbank_tools.ccg.derivation import Node, assemble
from ccgbank_tools.complexity.measures import Measurer
from ccgbank_tools.complexity.pairs import Pair, read_norms, read_pairs
from ccgbank_tools.complexity.syntax import derivation_features, tree_features

PAIRS = [
    ("The farmer who sold the horse smiled.", "The farmer smiled."),
    ("Maria purchased a residence.", "Maria bought a house."),
    ("The physician composed a letter.", "The doctor wrote a letter."),
    ("Lee left because the room was cold.", "Lee left. It was cold."),
    ("The book that Kim wrote is exceptional.", "The book is good."),
    ("Sam endeavoured to locate the map.", "Sam tried to find the map."),
]
UNSEEN = [
    ("The baker who opened the window departed.", "The baker left."),
    ("Kim perused a periodical.", "Kim read a book."),
]


def written(path, pairs):
    path.write_text("".join(f"{harder}\t{simpler}\n" for harder, simpler in pairs), "utf-8")
    return path


@pytest.fixture(scope="module")
def ranker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ranker")
    train_ranker(model(), written(folder / "pairs.tsv", PAIRS)).save(folder / "ranker")
    return folder / "ranker"


def gold(text):
    converted = converter().convert(sentence(text))
    words = converted.sentence
    return assemble(converted.steps, words.forms, words.forms, words.heads), words.heads


def test_revinc_counts_the_reveals_that_noninc_lacks():
    text = "John likes mangoes from India ."
    revinc, noninc = (derivation_features(*gold(text), reveals) for reveals in (True, False))
    names = "right reveal", "depth of reveals", "type-raising", "forward application", "atoms"
    assert [revinc.get(name, 0) for name in names] == [1, 2, 1, 2, 10]
    assert [noninc.get(name, 0) for name in names] == [0, 0, 0, 2, 10]
    assert (revinc["phrases on the stack"], noninc["phrases on the stack"]) == (6, 11)
    assert (revinc["height"], noninc["height"]) == (5, 6)


def test_a_verb_phrase_modifier_is_a_left_reveal():
    tree = "John/PROPN/2/nsubj likes/VERB+fin/0/root tea/NOUN/2/obj madly/ADV/2/advmod"
    found = derivation_features(*gold(tree), reveals=True)
    assert (found["left reveal"], found.get("right reveal"), found["S[dcl]"]) == (1, None, 1)


def test_each_fragment_is_measured():
    derivation, heads = gold("John likes mangoes from India .")
    piece = Node(FRAGMENT, (derivation,))
    both = [*heads, *(head + 6 if head else 2 for head in heads)]
    found = derivation_features(Node(FRAGMENT, (piece, piece)), both, reveals=True)
    assert (found["fragments"], found["right reveal"], found["height"]) == (1, 2, 5)


def test_phrases_come_from_the_tree():
    found = tree_features(sentence("The cat sleeps in the garden ."), converter().scheme)
    names = "noun phrases", "words in noun phrases", "prepositional phrases", "height", "tag DET"
    assert [found[name] for name in names] == [2, 5, 1, 3, 2]


def test_a_text_may_be_several_sentences():
    one, two = Measurer(model()).measure(["Kim sang.", "Kim sang. Sam opened the door."])
    assert (one["length: sentences"], two["length: sentences"], two["length: words"]) == (1, 2, 6)
    assert two["revinc: atoms"] > one["revinc: atoms"]


def test_the_commands_work_after_the_model_is_gone(ccgbank, tmp_path):
    model().save(tmp_path / "model")
    pairs = written(tmp_path / "pairs.tsv", PAIRS)
    assert ccgbank("complexity", "train", tmp_path / "model", pairs, "-o", tmp_path / "r")[0] == 0
    (tmp_path / "model").unlink()
    printed = ccgbank("complexity", "evaluate", tmp_path / "r", written(pairs, UNSEEN)).out
    assert printed.split() == ["accuracy", "100.00", "ties", "0.00"]


def test_swapping_a_pair_swaps_the_answer(ccgbank, ranker, tmp_path):
    def accuracy(pairs):
        file = written(tmp_path / "pairs.tsv", pairs)
        return json.loads(ccgbank("complexity", "evaluate", ranker, file, "--json").out)["accuracy"]

    pairs = [*UNSEEN, PAIRS[0], ("Kim sang.", "Kim sang.")]
    assert (accuracy(pairs), accuracy([pair[::-1] for pair in pairs])) == (87.5, 12.5)


def test_rank_orders_texts_and_says_why(ccgbank, ranker, tmp_path):
    texts = ["Kim read a book.", "The baker who opened the window perused a periodical.", "Go."]
    (tmp_path / "texts").write_text("\n\n".join(texts))
    lines = ccgbank("complexity", "rank", ranker, tmp_path / "texts").out.splitlines()
    scores, ordered, reasons = zip(*(line.split("\t") for line in lines), strict=True)
    assert ordered == (texts[1], texts[0], texts[2])
    assert list(scores) == sorted(scores, key=float, reverse=True)
    assert reasons[0].count("+") == 3 and "+" not in reasons[2]
    loaded = Ranker.load(ranker)
    assert [each.text for each in loaded.rank(texts[::-1])] == list(ordered)
    assert loaded.rank([]) == [] and loaded.rank(["?!"])[0].reasons == []


def test_norms_alone_can_decide_and_travel_in_the_file(tmp_path):
    (tmp_path / "norms.csv").write_text("Word,Age,Class\nTea,3,N\nrum,9,N\nale,8,N\ngin,NA,N\n")
    pairs = written(tmp_path / "pairs", [("Kim likes rum.", "Kim likes tea.")])
    trained = train_ranker(model(), pairs, features=["norms"], norms=tmp_path / "norms.csv")
    trained.save(tmp_path / "ranker")
    ranked = Ranker.load(tmp_path / "ranker").rank(["Tea is good.", "Ale is good."])
    assert ranked == trained.rank(["Tea is good.", "Ale is good."])
    assert ranked[0].text == "Ale is good." and ranked[0].reasons[0][0].endswith("Age")


def test_the_features_are_saved_as_a_table(ccgbank, ranker, tmp_path):
    (tmp_path / "texts").write_text('Kim sang.\n"Go", said the old farmer.\n')
    printed = ccgbank("complexity", "features", ranker, tmp_path / "texts").out
    rows = list(csv.DictReader(printed.splitlines(), delimiter="\t"))
    found = [(row["text"], row["length: words"]) for row in rows]
    assert found == [("Kim sang.", "2"), ('"Go", said the old farmer.', "5")]


def test_a_language_without_frequencies_is_ranked_without_them(tmp_path):
    with pytest.warns(UserWarning, match="no language 'wo'"):
        trained = train_ranker(model(), written(tmp_path / "pairs", PAIRS), language="wo")
    assert trained.weights and not any(name.startswith("frequency") for name in trained.weights)


@pytest.mark.parametrize("package", ["sklearn", "wordfreq"])
def test_a_missing_extra_is_named(ccgbank, ranker, tmp_path, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    pairs = written(tmp_path / "pairs", PAIRS)
    outcome = ccgbank("complexity", "train", ranker, pairs, "-o", tmp_path / "out")
    assert outcome.status == 1 and 'pip install ".[analysis]"' in outcome.err


@pytest.mark.parametrize(("name", "pair"), [("ADV-ELE", ("a", "b")), ("ELE-INT", ("b", "a"))])
def test_a_file_of_onestopenglish_is_ordered_by_its_name(tmp_path, name, pair):
    (tmp_path / f"{name}.txt").write_text("a\nb\n*******\na\nb\n")
    assert read_pairs(tmp_path / f"{name}.txt") == [Pair(*pair)] * 2


@pytest.mark.parametrize(
    ("read", "name", "text", "fault"),
    [
        (read_pairs, "pairs", "a\tb\nc\n", "pairs:2: a line must be"),
        (read_pairs, "pairs", "\n", "no pairs"),
        (read_pairs, "pairs", "a\nb\n*******\n", "name the file by its levels"),
        (read_pairs, "ADV-INT", "a\nb\n*******\nc\n*******\n", "ADV-INT:4: there must be 2"),
        (read_norms, "norms", "tea\t3\nrum\t9\n", "norms:1: the first line must be a header"),
        (read_norms, "norms", "w;age\na;3,5\nb;9\nc;old\n", "norms:4: 'old' under 'age'"),
        (read_norms, "norms", "w,age\na,3,5\n", "norms:2: the row has more cells"),
        (read_norms, "norms", "w,class\na,N\n", "no column"),
    ],
)
def test_bad_files_are_refused(tmp_path, read, name, text, fault):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=fault):
        read(tmp_path / name)


def test_bad_usage_is_refused(ccgbank, ranker, tmp_path):
    pairs = written(tmp_path / "pairs", [("Kim sang.", "Kim sang.")])
    train = "complexity", "train", ranker, pairs, "-o"
    assert "in no pair" in ccgbank(*train, tmp_path / "out").err
    assert "overwrite an input" in ccgbank(*train, pairs).err
    assert ccgbank(*train, tmp_path / "out", "--features", "colour").status == 2
    model().save(tmp_path / "model")
    assert "not a ranker" in ccgbank("complexity", "evaluate", tmp_path / "model", pairs).err
