import re
import subprocess
import sys
from functools import cache
from importlib.resources import files
from itertools import cycle, islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive, open_archive
from ccgbank_tools.formats.conll import parse_conll, read_conll
from ccgbank_tools.text import tokeniser as tokeniser_module
from ccgbank_tools.text.surface import text_of, tokens_of
from ccgbank_tools.text.tokeniser import Tokeniser, text_sentences, train_tokeniser
from ccgbank_tools.text.tokens import gathering
from ccgbank_tools.text.typography import INVISIBLE
from ccgbank_tools.treebank.sentence import DEPREL, HEAD, MISC, UPOS, Sentence

TRAIN = list(read_conll(files("ccgbank_tools.data_specs") / "sample" / "sample-ud-train.conllu"))
NAMES = ["Ann", "Bob", "Cyril", "Dora", "Emil", "Fay", "Gus", "Hana", "Ivo", "Jude", "Karl", "Liv"]
PARTS = [" ", " ", ".", '"', "”", ")", "—", "--", "\u200b", "du", "sat.", "Ann", "chat", "e\u0301"]


def written(text, multiword=True):
    """A sentence from tokens parted by spaces, or by ~ for none. `du=de+le` is two words."""
    rows, count = [], 0
    for run in text.split():
        parts = run.replace("_", " ").split("~")
        for number, part in enumerate(parts, 1):
            surface, _, words = part.partition("=")
            *firsts, last = (words or surface).split("+")
            misc, glued = "_" if number == len(parts) else "SpaceAfter=No", "SpaceAfter=No"
            if firsts and multiword:
                rows.append((f"{count + 1}-{count + len(firsts) + 1}", surface, misc))
                misc = glued = "_"
            rows += [(count + place, word, glued) for place, word in enumerate(firsts, 1)]
            count += len(firsts) + 1
            rows.append((count, last, misc))
    lines = ["\t".join([str(id), form, *"_" * 7, misc]) for id, form, misc in rows]
    return next(parse_conll(enumerate(lines, 1), trees=False))


def trained(*texts, multiword=True):
    return train_tokeniser([written(text, multiword) for text in texts] * 10, seed=0)


def words(tokeniser, text, **options):
    return ["|".join(s.forms) for s in tokeniser.tokenise(text.split("\n"), **options)]


@cache
def quoting(knows_quotes):
    quoted = ['Ann says "~le chat dort~.~"'] * knows_quotes
    return trained("Il parle du=de+le chat~.", "Ann sat on Sat. at noon~.", *quoted)


@pytest.fixture(scope="module")
def tokeniser():
    return train_tokeniser(TRAIN, seed=0)


@pytest.fixture(scope="module")
def contracting():
    owners = [f"{name}'s={name}+'s dog sees Ann~." for name in NAMES]
    return trained("Il parle du=de+le chat~.", "Le chat dort~.", *owners)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A sentence.", ["A|sentence|."]),
        ("Kim sleeps. The dog\nbarks.", ["Kim|sleeps|.", "The|dog|barks|."]),
        ("the dog\n \nsees a\n\n\n", ["the|dog", "sees|a"]),
        ("Kim paid 3.50 at http://a.org/b?c=d.", ["Kim|paid|3.50|at|http://a.org/b?c=d|."]),
        ("Does Kim sleep? Yes, (he does)!", ["Does|Kim|sleep|?", "Yes|,|(|he|does|)|!"]),
        ("\n \t\n", []),
    ],
)
def test_the_sample_is_enough_for_plain_text(tokeniser, text, expected):
    assert words(tokeniser, text) == expected


def test_each_line_can_be_one_sentence(tokeniser):
    found = words(tokeniser, "Kim sleeps. Dogs bark.\n\nthe\u2028dog\nbarks", one_per_line=True)
    assert found == ["Kim|sleeps|.|Dogs|bark|.", "the|dog", "barks"]


@settings(deadline=None)
@given(
    st.lists(
        st.text()
        | st.text(f"a.’—“ \u0301{INVISIBLE[:5]}")
        | st.sampled_from(["Du chat.", "Zoe's #_", "", "e\u0301.\u0301"])
    )
)
def test_no_character_is_lost(contracting, lines):
    output = "".join(map(str, contracting.tokenise(lines)))
    found = list(parse_conll(enumerate(output.split("\n")), trees=False))
    texts = [text_of(tokens_of(sentence)) for sentence in found]
    visible = [word for word in " ".join(lines).split() if word.strip(INVISIBLE)]
    assert "".join("".join(texts).split()) == "".join(visible)
    assert all(
        (0, f"# text = {text}") in s.other_lines for s, text in zip(found, texts, strict=True)
    )
    assert [s.id for s in found] == [str(number + 1) for number in range(len(found))]


@pytest.mark.parametrize("one_per_line", [False, True])
@pytest.mark.parametrize("knows_quotes", [False, True])
@settings(deadline=None, max_examples=50)
@given(st.lists(st.lists(st.sampled_from(PARTS), min_size=1).map("".join), max_size=6))
def test_paragraphs_read_together_do_not_see_each_other(one_per_line, knows_quotes, texts):
    def found(texts):
        lines = [line for text in texts for line in (text, "")]
        sentences = quoting(knows_quotes).tokenise(lines, one_per_line=one_per_line)
        return [re.sub("# sent_id.*", "", str(sentence)) for sentence in sentences]

    assert found(texts) == [sentence for text in texts for sentence in found([text])]


def test_a_new_multiword_token_keeps_its_spelling(contracting):
    assert words(contracting, "Zo\u00ade\u0301’s dog") == ["Zo\u00ade\u0301|’s|dog"]


def test_a_model_that_forgets_its_tokens_divides_them_alike(contracting, monkeypatch):
    text = "Il parle du chat. Zoe’s dog sees Ann.\n\n" * 20
    expected = words(contracting, text)
    monkeypatch.setattr(tokeniser_module, "_MOST_REMEMBERED", 0)
    monkeypatch.setattr(gathering, "CHARACTERS_AT_ONCE", 100)
    assert words(contracting, text) == expected and len(expected) == 40


@pytest.mark.parametrize("one_per_line", [False, True])
def test_the_sentences_before_an_error_in_reading_are_given(tokeniser, one_per_line):
    def lines():
        yield from ("Kim left.", "")
        raise InputError("a bad byte")

    found = tokeniser.tokenise(lines(), one_per_line=one_per_line)
    assert next(found).forms == ["Kim", "left", "."]
    with pytest.raises(InputError, match="a bad byte"):
        next(found)


@pytest.mark.parametrize("one_per_line", [False, True])
def test_no_sentence_waits_while_a_pipe_is_idle(tokeniser, one_per_line):
    lines = iter(enumerate(["Kim left.", "unread"], 1))
    assert next(text_sentences(tokeniser, "-", lines, one_per_line, lambda: True)).id == "1"
    assert list(lines) == [(2, "unread")]


def test_a_batch_has_the_text_of_the_sentences(contracting):
    lines = enumerate(["Du chat. Zoe’s dog sees Ann's.", "", "Il parle du chat."] * 4, 1)
    (found,) = contracting.read("text", lines, one_per_line=False)
    batches = [part.batch() for part in found.parts(20)]
    assert b"".join(each.data for each in batches).decode() == "".join(map(str, found))
    assert [each[n] for each in batches for n in range(len(each))] == list(found)
    assert len(batches) > 2 and "1-2\tZoe’s" in str(batches[0][1])


def test_a_treebank_that_is_not_composed_leaves_text_as_it_is():
    assert words(trained("cafe\u0301 noir~."), "the\u0301") == ["the\u0301"]


def test_an_endless_paragraph_streams_and_no_sentence_is_cut(tokeniser):
    found = islice(tokeniser.tokenise(cycle(["reads a book. Kim"])), 1, 3000)
    assert {"|".join(sentence.forms) for sentence in found} == {"Kim|reads|a|book|."}


def test_multiword_tokens_known_and_new(contracting):
    first, second = contracting.tokenise(["Du chat.", "", "Zoe's dog sees McCoy."])
    assert first.forms == ["De", "le", "chat", "."]
    assert first.other_lines[-1] == (0, "1-2\tDu" + "\t_" * 8)
    assert second.forms == ["Zoe", "'s", "dog", "sees", "McCoy", "."]


def test_a_treebank_without_ranges_gets_none():
    (found,) = trained("I cannot=can+not go~.", multiword=False).tokenise(["I cannot go."])
    assert found.forms == ["I", "can", "not", "go", "."]
    assert found.columns[MISC] == ["_", "SpaceAfter=No", "_", "SpaceAfter=No", "_"]
    assert all(line.startswith("#") for _, line in found.other_lines)


def test_a_script_without_spaces():
    tokeniser = trained("我們~喜歡~貓~。~貓~喜歡~學生~。", "學生~看~我們~。")
    assert "|".join(words(tokeniser, "學生喜歡貓。")) == "學生|喜歡|貓|。"


def test_words_with_spaces():
    tokeniser = trained("Tôi là sinh_viên .", "Sinh_viên đọc sách .", "Tôi đọc sách .")
    assert words(tokeniser, "Tôi là sinh\nviên.") == ["Tôi|là|sinh viên|."]


def test_a_treebank_without_text_or_spacing():
    tokeniser = train_tokeniser([Sentence.from_words(s.forms) for s in TRAIN], seed=0)
    assert words(tokeniser, "Kim sleeps. Dogs bark .") == ["Kim|sleeps|.", "Dogs|bark|."]


def test_one_word_is_enough_to_train_on_but_none_is_not():
    assert words(train_tokeniser([Sentence.from_words(["Hi"])], seed=0), "Hi") == ["Hi"]
    with pytest.raises(InputError, match="no sentences"):
        train_tokeniser([], seed=0)


def test_a_stored_tokeniser_works_alike(contracting, tmp_path):
    archive, text = Archive(), "Il parle du chat. Zoe's dog sees Ann."
    contracting.store(archive)
    archive.save(tmp_path / "model")
    with open_archive(tmp_path / "model") as opened:
        assert words(Tokeniser.load(opened), text) == words(contracting, text)


def test_the_official_validator_accepts_the_output(contracting, tmp_path):
    pytest.importorskip("udtools")
    lines = ["Il parle  du.\tZoe's\u00a0café # _", "", "«Du» 好書。x"]
    with (tmp_path / "out.conllu").open("w", encoding="utf-8") as stream:
        for sentence in contracting.tokenise(lines):
            rest = len(sentence) - 1
            tree = {HEAD: ["0", *["1"] * rest], DEPREL: ["root", *["dep"] * rest]}
            stream.write(str(sentence.with_columns({UPOS: ["X"] * len(sentence), **tree})))
    script = "import sys; from udtools.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "--level", "2", "--lang", "ud", stream.name]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
