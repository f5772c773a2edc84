"""Words stay text in the tables that we write, and users' tables are read by their headers."""

import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccgbank_tools import InputError
from ccgbank_tools.complexity.pairs import read_norms, read_pairs
from ccgbank_tools.complexity.ranker import read_texts
from ccgbank_tools.formats.lexicon import read_lexicon, write_lexicon
from ccgbank_tools.formats.prototype_files import read_prototypes
from ccgbank_tools.formats.tables import row_text, unguarded
from ccgbank_tools.semantics.grounding.knowledge import read_facts

WORDS = ['"', '"a"', '""', "=2*3", "@home", "+x", "-ing", "'-ing", "'=", "-", "-5", "'tis", "#"]


@given(st.lists(st.lists(st.text("a1 '\"=+-@.\t\r\n", max_size=5), min_size=2), max_size=4))
def test_any_rows_read_back_and_none_is_a_formula(rows):
    read = list(csv.reader(io.StringIO("".join(map(row_text, rows)), newline=""), "excel-tab"))
    assert [list(map(unguarded, row)) for row in read] == rows
    for cell in (cell for row in read for cell in row if re.match(r"\s*[-=+@].", cell)):
        float(cell)  # only a number may start with a sign


def test_a_lexicon_gives_its_words_back(file):
    stream = io.StringIO()
    write_lexicon({(word, word, "N"): 2 for word in WORDS}, stream)
    assert "\n'=2*3\t'=2*3\tN\t2\n" in stream.getvalue()
    found = [(leaf.word, leaf.tag) for leaf, _ in read_lexicon(file(stream.getvalue()))]
    assert found == [(word, word) for word in WORDS]


def test_a_lexicon_of_the_first_release_has_neither_quotes_nor_guards(file):
    text = "word\ttag\tcategory\tcount\n" + "".join(f"{word}\tX\tN\t1\n" for word in WORDS)
    assert [leaf.word for leaf, _ in read_lexicon(file(text))] == WORDS


def test_simplify_keeps_the_words_of_a_lexicon(ccgbank, file):
    stream = io.StringIO()
    write_lexicon({(word, "X", "NP"): 1 for word in WORDS}, stream)
    out = ccgbank("simplify", file(stream.getvalue())).out
    assert out == stream.getvalue().replace("NP", "N")


@pytest.mark.parametrize(
    "text",
    [
        "Word;Category\nbark;S\\NP\n",
        "Verbs\n\ncategory,word\nS\\NP,bark\n",
        '"word"\t"category"\t"count"\n"bark"\t"S\\NP"\t1\n',
        "word category\nbark S\\NP\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*taken for a title")
def test_a_lexicon_is_read_by_its_header(file, text):
    assert [(leaf.word, str(leaf.category)) for leaf, _ in read_lexicon(file(text))] == [
        ("bark", "S\\NP")
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a", "Harder\tSimpler\nHe departed, alas.\tHe left.\n"),
        ("a", "simple\tcomplex\nHe left.\tHe departed, alas.\n"),
        ("a", "id\toriginal_text\tsimplified_text\n7\tHe departed, alas.\tHe left.\n"),
        ("a", "schwer\tleicht\nHe departed, alas.\tHe left.\n"),
        ("a", 'My pairs,\n,\nharder,simpler\n"He departed, alas.",He left.\n'),
        ("a.csv", "He departed, alas.;He left.\n"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*taken for a")
def test_a_header_is_no_pair(file, name, text):
    assert read_pairs(file(text, name)) == [("He departed, alas.", "He left.")]


def test_pairs_of_single_words_have_no_header(file):
    assert len(read_pairs(file("depart\tleave\npurchase\tbuy\n"))) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("My pairs\nHe departed.\tHe left.\n", ":1: .*is a title"),
        ("He departed.,He left.\n", ":1: .*commas or semicolons"),
    ],
)
def test_a_table_that_could_mean_two_things_is_refused(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read_pairs(file(text))


@pytest.mark.parametrize(
    "text",
    ["subject\trelation\tobject\nAda\tborn in\tBath\n", "head,tail,relation\nAda,Bath,born in\n"],
)
def test_a_header_is_no_fact(file, text):
    assert read_facts(file(text)).facts == [("Ada", "born in", "Bath")]


def test_norms_find_their_words_behind_the_numbers_of_the_rows(file):
    assert read_norms(file(",age,Word\n0,2.5,dog\n")) == {"age": {"dog": 2.5}}


def test_a_treebank_is_no_list_of_texts(file):
    with pytest.raises(InputError, match="it has columns or tags"):
        read_texts(file("1\tGo\t_\tVERB\t_\t_\t0\troot\t_\t_\n"))


def test_a_header_is_no_prototype(file):
    with pytest.warns(UserWarning, match="file:1: this line is taken for a title"):
        assert read_prototypes(file("label tag1 tag2\nNP DET NOUN\n")) == {("DET", "NOUN"): "NP"}
    assert len(read_prototypes(file("NP Det NOUN\nNP DET NOUN\n"))) == 2


def test_norms_may_have_a_title(file):
    with pytest.warns(UserWarning, match="file:1: this line is taken for a title"):
        norms = read_norms(file("Ages of acquisition;;\nword;age\ndog;2,5\n"))
    assert norms == {"age": {"dog": 2.5}}
