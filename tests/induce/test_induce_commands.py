"""`induce` and `cluster`, and their models in the other commands."""

import json
import re
from importlib.resources import files

import pytest

from ccgbank_tools import InputError, Model, Seeds, induce_grammar, parse
from ccgbank_tools.formats.archive import open_archive
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.induce.seeds import read_seeds
from ccgbank_tools.treebank.sentence import DEPREL, HEAD, UPOS, XPOS

SAMPLE = files("ccgbank_tools.data_specs") / "sample"
TRAIN, TEST = SAMPLE / "sample-ud-train.conllu", SAMPLE / "sample-ud-test.conllu"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("induced") / "model.ccg"
    induce_grammar(TRAIN).save(path)
    return path


def score(ccgbank, model, folder):
    assert ccgbank("parse", model, TEST, "-o", folder / "out.conllu").status == 0
    return json.loads(ccgbank("evaluate", TEST, folder / "out.conllu", "--json").out)["uas"]


def test_trees_are_never_read_and_the_lexicon_and_the_curve_are_printed(ccgbank, model, tmp_path):
    blank = (s.with_columns(dict.fromkeys((HEAD, DEPREL), "_" * len(s))) for s in read_conll(TRAIN))
    (tmp_path / "text.conllu").write_text("".join(map(str, blank)), "utf-8")
    outcome = ccgbank("induce", tmp_path / "text.conllu", "-o", tmp_path / "model.ccg")
    assert (tmp_path / "model.ccg").read_bytes() == model.read_bytes()
    assert re.search(r"^DET\tN/N (1.00|0.9)", outcome.out, re.MULTILINE)
    assert outcome.err.count("iteration") == len(Model.load(model).curve) > 2


def test_a_model_parses_text_and_its_parses_are_scored_and_shown(ccgbank, model, tmp_path):
    (result,) = parse(Model.load(model), "The doctor wrote a letter.")
    assert result.sentence.heads == [2, 3, 0, 5, 3, 3]
    assert score(ccgbank, model, tmp_path) > 60
    ccgbank("parse", model, TEST, "--to", "auto", "-o", tmp_path / "out.auto")
    assert r"(S\N)/N" in ccgbank("show", tmp_path / "out.auto").out
    assert ccgbank("parse", model, TEST, "--beam", 4).status == 1


@pytest.mark.parametrize("name", ["hdp", "context"])
def test_a_bank_gives_a_dictionary(ccgbank, tmp_path, name):
    ccgbank("convert", TRAIN, "-o", tmp_path)
    options = "--model", name, "--dictionary", tmp_path / "sample-ud-train.auto", "--iterations", 8
    for path in ("a.ccg", "b.ccg"):
        outcome = ccgbank("induce", TRAIN, "-o", tmp_path / path, *options)
    assert ("NP/N" in outcome.out) == (name == "context")
    assert (tmp_path / "a.ccg").read_bytes() == (tmp_path / "b.ccg").read_bytes()
    assert score(ccgbank, tmp_path / "a.ccg", tmp_path) > 60


def test_raw_text_goes_through_answered_questions_to_a_parser(ccgbank, tmp_path):
    gold, text, seeds = list(read_conll(TRAIN)), tmp_path / "text.txt", tmp_path / "seeds.txt"
    text.write_text("\n".join(" ".join(each.forms) for each in gold), "utf-8")
    assert ccgbank("cluster", text, "-o", tmp_path, "--clusters", 12).status == 0
    induce = "induce", tmp_path / "tagged.conllu", "--seeds", seeds, "-o", tmp_path / "model.ccg"
    assert "seeds.txt: the seeds have no answers yet" in ccgbank(*induce).err
    tags = {f.lower(): t for s in gold for f, t in zip(s.forms, s.columns[UPOS], strict=True)}
    asked = seeds.read_text("utf-8")
    marked = re.sub(r"(\S+)\t\?", lambda m: f"{m[1]}\t{tags.get(m[1], 'other')}", asked)
    seeds.write_text(marked := marked + "word\tdon’t\taux\n", "utf-8")
    outcome = ccgbank(*induce, "--prepositions")
    assert "the text lacks 1 of the seeds' words, such as 'don’t'" in outcome.err
    assert re.search(r"^determiner\tN/N (1.00|0.9)", outcome.out, re.MULTILINE)
    assert "before its object (a guess; if it is wrong, give --verb-final)" in outcome.err
    assert "an adposition comes before its noun\n" in outcome.err
    assert score(ccgbank, tmp_path / "model.ccg", tmp_path) > 55
    assert ccgbank("cluster", text, "-o", tmp_path).status == 1
    assert seeds.read_text("utf-8") == marked


def test_lists_of_words_are_clustered_and_seeded_in_memory():
    text = [[a, b, c] for a in ("cats", "we") for b in ("eat", "see") for c in ("fish", "them")]
    seeds = Seeds(words={"cats": "noun", "fish": "noun", "eat": r"(S\N)/N"})
    (result,) = parse(induce_grammar(text * 5, seeds=seeds), [["cats", "eat", "fish"]])
    assert result.sentence.heads == [2, 0, 2]


def test_some_untagged_words_do_not_switch_the_tagger_off():
    text = list(read_conll(TRAIN))
    text[0] = text[0].with_columns(dict.fromkeys((UPOS, XPOS), "_" * len(text[0])))
    (result,) = parse(induce_grammar(text), "The doctor wrote a letter.")
    assert result.sentence.heads == [2, 3, 0, 5, 3, 3]


def test_a_seeded_tag_that_the_text_lacks_is_reported():
    with pytest.warns(match="no word has the seeded tag NUON"):
        induce_grammar(TEST, seeds=Seeds(tags={"NUON": "noun"}))


def test_a_file_of_seeds_has_tags_words_and_comments(tmp_path):
    lines = (
        "# mine\ntag NN Noun\nword\tNew York\tname\nword # ?\nword Of (N\\N)/N # a\nword of S/S\n"
    )
    (tmp_path / "seeds").write_text(lines, "utf-8")
    words = {"new york": "name", "#": "?", "of": r"(N\N)/N S/S"}
    assert read_seeds(tmp_path / "seeds") == Seeds({"NN": "Noun"}, words)


@pytest.mark.parametrize(
    "lines",
    [
        'word\tnew york\tPROPN\n\t\t\n"# a, ""b"""\t\t\nword\tof\t?preposition',
        '"# a, b",,\n,,\nword,new york,name\n"word","of","adp"',
        "# a;;\nword;new york;Name?\nWord;of;? adposition;",
    ],
)
def test_answers_may_be_typed_freely_and_saved_by_a_spreadsheet(tmp_path, lines):
    (tmp_path / "seeds").write_text(lines, "utf-8")
    expected = {"new york": ("name", ()), "of": ("adposition", ())}
    assert read_seeds(tmp_path / "seeds").of_words() == expected


@pytest.mark.parametrize("separator", "\t,;")
def test_abbreviations_empty_answers_and_quoted_numbers_are_understood(tmp_path, separator):
    rows = ("go", "V"), ("red", "adj."), ("so", ""), ('"1,000"', "num")
    lines = (separator.join(("word", *row)) + "\r\n" for row in rows)
    (tmp_path / "seeds").write_text("".join(lines), "utf-8")
    found = {word: seed.kind for word, seed in read_seeds(tmp_path / "seeds").of_words().items()}
    assert found == {"go": "verb", "red": "adjective", "so": None, "1,000": "noun"}


@pytest.mark.parametrize(
    ("answers", "kind"),
    [
        ('"noun" “Noun” (noun) [noun] *noun* noun; noun: noun! noun。 noun، noun\u200f', "noun"),
        ("CONJ Conj conj.", "conjunction"),
        ("？ ؟ ?? - — n/a N/A", None),
    ],
)
def test_marks_around_an_answer_or_in_its_place_make_no_category(tmp_path, answers, kind):
    for answer in answers.split():
        (tmp_path / "seeds").write_text(f"word\tdog\t{answer}\n", "utf-8")
        seeds = read_seeds(tmp_path / "seeds")
        assert seeds.of_words() == {"dog": (kind, ())}
        assert seeds.is_unanswered() == (kind is None)


def test_categories_with_features_marks_and_conj_are_kept():
    given = ["conj", "conj/conj", "N", r"(S[dcl]\NP)/conj", r"(S\S)/,", r"X\X", "ADJ/ADJ"]
    kind, categories = Seeds(words={"and": " ".join(given)}).of_words()["and"]
    assert kind is None and list(map(str, categories)) == given


def test_a_tag_that_other_categories_take_stays_a_category(tmp_path):
    (tmp_path / "seeds").write_text("word red ADJ\nword is (S\\N)/ADJ\nword go VB\n", "utf-8")
    with pytest.warns(match="seeds:3: 'VB' is no word class"):
        red = read_seeds(tmp_path / "seeds").of_words()["red"]
    assert (red.kind, *map(str, red.categories)) == (None, "ADJ")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("word cat", "write ? for no answer"),
        ("My answers", "this starts with 'my'"),
        ("word cat nuon", "'nuon' is not a category"),
        ("word cat (N/", "ends too soon"),
        ("word cat .", "cannot be the category"),
        ("word cat noun/verb", "one class is allowed"),
        ("word cat noun,verb", "one class is allowed"),
        ("word cat noun+verb", "one class is allowed"),
        ("word cat noun/Nomen", "'noun/Nomen' is not a category"),
        ("word cat noun (plural)", "'(plural)' is not a category"),
        ("word cat 1", "'1' is not a category"),
        ("word cat N/N, N", "'N/N,' is not a category"),
        ("tag NN verb", "one class is allowed"),
    ],
)
def test_a_bad_seed_is_named_by_its_line(ccgbank, tmp_path, line, cause):
    (tmp_path / "seeds").write_text(f"tag NN noun\n{line}\n", "utf-8")
    outcome = ccgbank("induce", TRAIN, "--seeds", tmp_path / "seeds", "-o", tmp_path / "model")
    assert outcome.status == 1 and "seeds:2: " in outcome.err and cause in outcome.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no sentences"),
        ("Some raw text.", "ccgbank cluster"),
        ("1\tx\t_\tFOO\t_\t_\t_\t_\t_\t_\n", "--seeds or --spec"),
        ("".join(f"{i}\tx\t_\tNOUN\t_\t_\t_\t_\t_\t_\n" for i in range(1, 20)), "--max-length"),
    ],
    ids=range(4),
)
def test_a_text_that_cannot_teach_is_refused(ccgbank, tmp_path, text, cause):
    (tmp_path / "text").write_text(text, "utf-8")
    outcome = ccgbank("induce", tmp_path / "text", "-o", tmp_path / "model")
    assert outcome.status == 1 and "text: " in outcome.err and cause in outcome.err
    assert not (tmp_path / "model").exists()


@pytest.mark.parametrize(
    ("array", "column", "value"),
    [
        ("productions", "left", 10**6),
        ("productions", "right", -2),
        ("emissions", "symbol", -1),
        ("emissions", "weight", float("nan")),
    ],
)
def test_a_damaged_model_is_refused(model, tmp_path, array, column, value):
    with open_archive(model) as archive:
        archive.arrays[array] = archive.arrays[array].copy()
    archive.arrays[array][column][0] = value
    archive.save(tmp_path / "damaged")
    with pytest.raises(InputError, match="damaged"):
        Model.load(tmp_path / "damaged")
