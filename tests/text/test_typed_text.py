"""Text as people type it."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile
from pathlib import Path

import pytest
from parsing_samples import TRAIN, model

from ccgbank_tools import Model, Settings, parse, train
from ccgbank_tools.ccg.conventions import heads_of
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.text.surface import Token, sentence_of
from ccgbank_tools.text.tokeniser import train_tokeniser
from ccgbank_tools.treebank.sentence import MISC, UPOS

RELEASED = Path(__file__).parents[1] / "stored/format-1.ccg"
PLAIN = 'The farmer\'s dog - a "good" dog - slept.'


def analysis(found):
    return found.sentence.heads, found.sentence.labels, found.sentence.columns[UPOS]


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "The farmer’s dog – a “good” dog – slept.",
        "The farmerʼs dog—a «good» dog—slept.",
        "The\u00a0far\u00admer´s \u200b dog -- a „good“ \u200edog\u200b -- slept\u2060.",
    ],
)
def test_variants_are_parsed_alike_and_keep_their_spelling(text, released):
    parser = Model.load(RELEASED) if released else model()
    (plain,), (typed,) = parse(parser, PLAIN), parse(parser, text)
    assert analysis(typed) == analysis(plain)
    assert "".join(typed.sentence.forms) == "".join(text.replace(" \u200b ", " ").split())
    assert f"# text = {' '.join(text.replace(' ' + chr(0x200B), '').split())}\n" in str(
        typed.sentence
    )


def test_an_invisible_word_that_is_given_is_punctuation():
    words = ["The", "dog", "saw", "\u200b", "the", "cat", "."]
    with_it, without = parse(model(), [words, words[:3] + words[4:]])
    labels = list(with_it.sentence.labels)
    assert labels.pop(3) == "punct" and labels == without.sentence.labels
    assert [leaf.word for leaf in with_it.derivation().leaves()] == words


@pytest.fixture(scope="module", params=["{2} {2}", "POS POS"], ids=["tagged", "untagged"])
def of_ccgbank(request, tmp_path_factory):
    """A model of a bank with Penn's words, and like CCGbank without quotes."""
    leaf = ("(<L {1} " + request.param + " {0} {1}>)").format
    entries = []
    for name in ("Kim", "Lee", "Ann"):
        for verb in ("sleep", "leave"):
            owner = f"(<T NP 0 1> {leaf(name, 'N', 'NNP')} )"
            genitive = leaf("'s", r"(NP/N)\NP", "POS")
            for determiner in (leaf("The", "NP/N", "DT"), f"(<T NP/N 1 2> {owner} {genitive} )"):
                did = leaf("did", r"(S[dcl]\NP)/(S[b]\NP)", "VBD")
                negation, action = leaf("n't", r"(S\NP)\(S\NP)", "RB"), leaf(verb, r"S[b]\NP", "VB")
                entries.append(
                    f"ID={len(entries)}\n(<T S[dcl] 0 2> (<T S[dcl] 1 2> "
                    f"(<T NP 1 2> {determiner} {leaf('dog', 'N', 'NN')} ) (<T S[dcl]\\NP 0 2> "
                    rf"(<T (S[dcl]\NP)/(S[b]\NP) 0 2> {did} {negation} ) {action} ) ) "
                    f"{leaf('.', '.', '.')} )\n"
                )
    bank = tmp_path_factory.mktemp("bank") / "bank.auto"
    bank.write_text("".join(entries))
    return train(bank, settings=Settings(epochs=3))


def test_a_model_of_ccgbank_divides_words_as_it_does(of_ccgbank):
    (found,) = parse(of_ccgbank, "Zoe’s dog couldn't, and we'll see.")
    assert " ".join(found.sentence.forms) == "Zoe ’s dog could n't , and we 'll see ."
    assert found.sentence.columns[MISC][0].startswith("SpaceAfter=No")


def test_a_model_that_never_saw_a_quote_absorbs_it(of_ccgbank):
    first, second = parse(of_ccgbank, "\"Kim's dog didn't sleep.\" The “dog” didn't leave.")
    assert " ".join(first.sentence.forms) == "\" Kim 's dog did n't sleep . \""
    for found, places in ((first, (0, 8)), (second, (1, 3))):
        derivation = found.derivation()
        assert str(derivation.category) == "S[dcl]"
        assert [str(derivation.leaves()[place].category) for place in places] == ["LQU", "RQU"]
        assert found.sentence.heads == heads_of(derivation)


def test_an_ordinary_word_does_not_keep_a_final_stop():
    texts = ["Kim came on Sat. at noon .", "The cat sat down .", "Kim saw dogs etc. today ."]
    tokens = [[Token(word, [word], True) for word in text.split()] for text in texts]
    tokeniser = train_tokeniser([sentence_of(t, 1) for t in tokens] * 20, seed=0)
    text = ["The cat sat.", "", "The cat sat. Kim came on Sat. at noon."]
    words = " ".join(word for found in tokeniser.tokenise(text) for word in found.forms)
    assert words == "The cat sat . The cat sat . Kim came on Sat. at noon ."


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    file = tmp_path_factory.mktemp("model") / "model.ccg"
    model().save(file)
    return file


@pytest.mark.parametrize(("form", "opening"), [("text", ["1", "3"]), ("lines", ["4"])])
def test_paragraphs_are_kept(ccgbank, saved, tmp_path, form, opening):
    (tmp_path / "in").write_text("Kim left.\nThe dog slept.\n\nThe girl sang.\n")
    ccgbank("parse", saved, tmp_path / "in", "--from", form, "-o", tmp_path / "out")
    found = read_conll(tmp_path / "out")
    assert [each.id for each in found if (0, "# newpar") in each.other_lines] == opening


@pytest.mark.parametrize(
    ("text", "warnings"),
    [("the dog slept\nthe girl sang\n\n" * 2, 1), ("The dog\nslept. The girl\nsang.\n", 0)],
)
def test_lines_that_look_like_sentences_earn_one_warning(ccgbank, saved, tmp_path, text, warnings):
    (tmp_path / "in").write_text(text)
    assert ccgbank("parse", saved, tmp_path / "in").err.count("--from lines") == warnings


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        ((), "The dog slept.\n"),
        (("--from", "lines", "--jobs", "2"), "the dog slept\n"),
        ((), str(next(read_conll(TRAIN)))),
    ],
    ids=["text", "lines", "conllu"],
)
def test_a_live_pipe_is_answered_sentence_by_sentence(saved, options, sentence):
    command = [sys.executable, "-m", "ccgbank_tools", "parse", saved, *options]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ThreadPoolExecutor(1) as pool, subprocess.Popen(command, **pipes) as process:
        try:
            for _ in range(2):
                process.stdin.write(sentence)
                process.stdin.flush()
                answer = pool.submit(lambda: "".join(takewhile(str.strip, process.stdout)))
                assert "\troot\t" in answer.result(timeout=300)
        finally:
            process.kill()
