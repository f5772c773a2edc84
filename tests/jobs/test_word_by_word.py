"""A user's table of stimuli, in and out."""

import csv
import io
import os
import threading
from dataclasses import replace
from functools import cache
from queue import Queue
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parsing_samples import model

from ccgbank_tools import IncrementalParser, InputError, parse_word_by_word
from ccgbank_tools.parser import passages

NEW = ["surprisal", "syntactic_surprisal", "lexical_surprisal", "reanalysis", "end_surprisal"]
NEW += ["nodes_right", "nodes_left", "nodes_revealing"]
ITEMS = 'item,sentence\n1,The doctor wrote a letter.\n2,"The wug didn\'t, she said."\n'
TYPED = [
    "The",
    "the",
    "doctor",
    "Dr.",
    "wrote",
    "didn't,",
    "a",
    "letter.",
    "letter",
    "wug",
    "wug.",
    '"She',
    "she",
    'said!"',
    "?",
    ".",
    "“Yes”",
]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stimuli")

    def run(text, name="in.csv", parser=None, **options):
        (folder / name).write_text(text, "utf-8")
        parse_word_by_word(
            parser or model(lookahead=False), folder / name, folder / "out", **options
        )
        written = (folder / "out").read_text("utf-8")
        return written if options.get("to") else rows_of(written)

    return run


@cache
def read_alone(text):
    parser = IncrementalParser(model(lookahead=False))
    return [f"{parser.read(word).surprisal:.4f}" for word in text.split()]


def surprisals(rows):
    return [row["surprisal"] for row in rows]


def word_table(words):
    return "story\tword\n" + "".join(f"{story}\t{word}\n" for story, word in words)


def test_each_typed_word_has_a_row_with_the_users_columns(table):
    rows = table(ITEMS, text_column="sentence")
    assert list(rows[0])[:5] == ["item", "sentence", "position", "word", "surprisal"]
    assert [(row["item"], row["position"], row["word"]) for row in rows[4:8]] == [
        ("1", "5", "letter."),
        ("2", "1", "The"),
        ("2", "2", "wug"),
        ("2", "3", "didn't,"),
    ]
    assert rows[-1]["sentence"] == "The wug didn't, she said."
    assert surprisals(rows[5:]) == read_alone("The wug didn't, she said.")
    for row in rows:
        parts = float(row["syntactic_surprisal"]) + float(row["lexical_surprisal"])
        assert parts == pytest.approx(float(row["surprisal"]), abs=1e-9)


def test_a_words_tokens_are_added_up(table):
    row, parser = table(ITEMS, text_column="sentence")[4], IncrementalParser(model(lookahead=False))
    *_, letter, stop = map(parser.feed, ["The", "doctor", "wrote", "a", "letter", "."])
    assert (row["tokens"], row["category"]) == ("letter .", "N .")
    assert row["surprisal"] == f"{letter.surprisal + stop.surprisal:.4f}"
    assert int(row["nodes_right"]) == letter.nodes_right + stop.nodes_right
    assert float(row["end_surprisal"]) == round(stop.end_surprisal, 4) < 1 < letter.end_surprisal


@settings(max_examples=8, deadline=None, derandomize=True)
@given(*[st.lists(st.sampled_from(TYPED), min_size=least, max_size=6) for least in (1, 0, 1)])
def test_no_row_depends_on_later_text(table, prefix, one, other):
    def outputs(words):
        yield table(word_table(("s", word) for word in words), "in.tsv", word_column="word")
        yield table(" ".join(words), "in.txt", form="text")

    for alone, first, second in zip(
        *map(outputs, (prefix, prefix + one, prefix + other)), strict=True
    ):
        assert alone == first[: len(alone)] == second[: len(alone)]


def test_a_story_is_remembered_across_its_sentences_but_not_in_the_next(table, monkeypatch):
    story = ["The", "wug", "sang.", "The", "wug", "sang."]
    options = {"word_column": "word", "group_columns": ["story"]}
    rows = table(word_table((name, word) for name in "ab" for word in story), "in.tsv", **options)
    assert list(rows[0])[:4] == ["story", "word", "position", "surprisal"]
    assert [row["sent_id"] + row["position"] for row in rows] == [
        "11",
        "12",
        "13",
        "24",
        "25",
        "26",
    ] * 2
    assert float(rows[4]["surprisal"]) < float(rows[1]["surprisal"]) - 5
    assert surprisals(rows) == read_alone(" ".join(story)) * 2
    monkeypatch.setattr(passages, "_LIVE_TEXTS", 1)
    mixed = table(word_table((name, word) for word in story for name in "ab"), "in.tsv", **options)
    assert mixed[::2] + mixed[1::2] == rows


def test_rows_of_sentences_share_a_memory_only_in_a_group(table):
    text = "item;text\n1;The wug sang\n1;The wug sang\n"
    apart = surprisals(table(text, text_column="text"))
    together = table(text, text_column="text", group_columns=["item"])
    assert apart[:3] == apart[3:] == surprisals(together[:3])
    assert float(together[4]["surprisal"]) < float(apart[4]) - 5
    assert [row["sent_id"] + row["position"] for row in together[2:4]] == ["13", "21"]


@pytest.mark.parametrize("form", [None, "lines", "tokens"])
def test_nothing_carries_over_between_the_lines_of_a_list(table, form):
    found = surprisals(table("The wug sang .\nThe wug sang .\n", "in.txt", form=form))
    assert found[:4] == found[4:]


def test_the_users_column_keeps_a_name_that_is_also_ours(table):
    text = "position,word,surprisal,text\n{},x,high,Kim\n"
    (row,) = table(text.format(7), text_column="text")
    assert [row[name] for name in ("position", "word", "surprisal")] == ["7", "x", "high"]
    assert (row["ccg_position"], row["ccg_word"]) == ("1", "Kim")
    assert [row["ccg_surprisal"]] == read_alone("Kim")
    assert "ccg_position" not in table(text.format(1), text_column="text")[0]


@pytest.mark.filterwarnings("ignore:.*taken for a title")
@pytest.mark.parametrize(
    "text",
    [
        "\ufeffitem;Sentence;\r\n\r\n1;The doctor wrote a letter.;\r\n;;\r\n"
        "2;The wug didn't, she said.\r\n",
        "Experiment 1, list A\n\n" + ITEMS,
        'item\tsentence\n1\tThe doctor wrote a letter.\n2\t"The wug didn\'t, she said."\n',
        '"item"\t"sentence"\nNA\t"The doctor wrote a letter."\n2\t"The wug didn\'t, she said."\n',
        ITEMS.replace("wug ", "wug\n"),
        "sentence\nThe doctor  wrote a letter.\nThe wug didn't, she said.\n",
    ],
)
def test_a_table_is_read_as_people_save_it(table, text):
    expected = read_alone("The doctor wrote a letter.") + read_alone("The wug didn't, she said.")
    assert surprisals(table(text, text_column="sentence")) == expected


def test_a_quote_between_tabs_is_text(table):
    words = ['"The', "doctor", 'sang."']
    rows = table(word_table(("s", word) for word in words), "in.tsv", word_column="word")
    assert [row["word"] for row in rows] == words


def test_a_row_without_a_word_keeps_its_place(table):
    with pytest.warns(UserWarning, match=":3: the row has no word"):
        rows = table("item,word\n1,Kim\n2,\n3,sang\n", word_column="word")
    assert surprisals(rows) == [read_alone("Kim")[0], "NA", read_alone("Kim sang")[1]]


@pytest.mark.parametrize(
    ("text", "name", "options", "message"),
    [
        (ITEMS, "in.csv", {}, "columns: item, sentence; name one with --text-column"),
        (ITEMS, "in.txt", {}, "columns: item, sentence;"),
        ("sentence\nKim sang.\n", "in.csv", {}, "columns: sentence;"),
        (word_table([(1, "Kim"), (1, "sang")]), "in", {}, "columns: story, word;"),
        (ITEMS, "in.csv", {"text_column": "text"}, "named 'text'; the columns are: item, sentence"),
        (ITEMS, "in.csv", {"text_column": "sentence", "group_columns": ["x"]}, "named 'x'"),
        ("a,a\n1,2\n", "in.csv", {"text_column": "a"}, ":1: 2 columns are named 'a'"),
        (ITEMS + "3,Yes, he did\n", "in.csv", {"text_column": "sentence"}, ":4: the row has more"),
        (ITEMS + '3,"Yes\n4,No\n', "in.csv", {"text_column": "sentence"}, ":4: the row cannot be"),
        ('g\tw\n1\t"a\nb"\n', "in.tsv", {"text_column": "w"}, ":3: .* hold a line break"),
        ("g,w\n1,a\n,b\n", "in.csv", {"word_column": "w", "group_columns": ["g"]}, ":3: .* 'g'"),
    ],
)
def test_a_table_that_cannot_be_read_is_refused_with_its_cause(table, text, name, options, message):
    with pytest.raises(InputError, match=message):
        table(text, name, **options)


@pytest.mark.parametrize("lookahead", [False, True])
def test_a_model_without_the_generative_part_writes_na(table, lookahead):
    old = replace(model(lookahead=lookahead), generative=None)
    with pytest.warns(UserWarning, match="surprisal"):
        rows = table(ITEMS, parser=old, text_column="sentence")
    assert {row[name] for row in rows for name in NEW} == {"NA"}
    assert (rows[4]["word"], rows[4]["heads"]) == ("letter.", "2 3 _ 5 3 3")
    assert any(float(row["entropy"]) > 0 for row in rows)


@pytest.mark.parametrize(("header", "options"), [("word\n", {"word_column": "word"}), ("", {})])
def test_words_on_a_pipe_are_answered_one_by_one(tmp_path, header, options):
    parser, answers = model(lookahead=False), Queue()
    expected = read_alone("The doctor wrote")

    class Output(io.StringIO):
        def flush(self):
            answers.put(self.getvalue())

    os.mkfifo(tmp_path / "pipe")
    reader = threading.Thread(
        target=parse_word_by_word, args=(parser, tmp_path / "pipe"), kwargs=options, daemon=True
    )
    with mock.patch("sys.stdout", Output()):
        reader.start()
        with (tmp_path / "pipe").open("w", buffering=1) as pipe:
            pipe.write(header)
            for count, word in enumerate(["The", "doctor", "wrote"], 1):
                pipe.write(f"{word}\n")
                assert surprisals(rows_of(answers.get(timeout=120))) == expected[:count]
        reader.join()


def test_the_page_and_the_notebook_draw_each_word_with_its_derivation(table):
    page = table("sentence\nThe doctor wrote <b>\n", text_column="sentence", to="html")
    parser = IncrementalParser(model(lookahead=False))
    found = [parser.read(word) for word in ["The", "doctor", "wrote", "<b>"]]
    for picture in (page, parser._repr_html_()):
        assert picture.count('type="radio"') == 4 and "<bdi>&lt;b&gt;</bdi>" in picture
        assert picture.count("<svg") == sum(len(each.fragments) for each in found)
        assert f"surprisal {found[2].surprisal:.2f}" in picture and ">S[dcl]/NP<" in picture


def test_the_command_takes_the_columns(ccgbank, tmp_path):
    model(lookahead=False).save(tmp_path / "model")
    (tmp_path / "in.csv").write_text(ITEMS)
    command = "parse", tmp_path / "model", tmp_path / "in.csv", "--text-column", "sentence"
    rows = rows_of(ccgbank(*command, "--incremental", "--group-column", "item").out)
    assert surprisals(rows[:5]) == read_alone("The doctor wrote a letter.")
    assert "only with --incremental" in ccgbank(*command).err
