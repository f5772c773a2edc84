"""Parsing from bytes to text gives just what parsing by way of `Sentence`s and `Parse`s does."""

import io
import random
import warnings
import zlib
from contextlib import nullcontext
from dataclasses import replace
from itertools import product

import msgspec
import numpy as np
import pytest
from parsing_samples import TRAIN, model

from ccgbank_tools import InputError, parse_file, reading
from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.formats import conll_passages
from ccgbank_tools.formats.io import lines
from ccgbank_tools.jobs import parse as job
from ccgbank_tools.parser.bulk import text_parser
from ccgbank_tools.parser.inputs import read_input
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.parser.slot_functions import FunctionModel
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.scoring import labeller
from ccgbank_tools.scoring.featuriser import Featuriser
from ccgbank_tools.scoring.label_rules import LabelRules
from ccgbank_tools.text.tokens import gathering, sentences
from ccgbank_tools.treebank.sentence import DEPS, FEATS, FORM, ID, LEMMA, MISC, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import load_spec
from ccgbank_tools.view.outputs import write_records

BLOCKS = TRAIN.read_text("utf-8").strip().split("\n\n")
REST = "\t_" * 9
CELLS = {
    FORM: ["“", "–", "\u200b", "n’t", "İ", "e\u0301", "a b", "(", "-LRB-", "_", "|", "not", "by"],
    LEMMA: ["_", "-", "—", "a|b", "a b", "be"],
    UPOS: ["_", "X", "noun", "NN", "VERB", "AUX", "CCONJ"],
    XPOS: ["_", "??", "a b"],
    FEATS: ["_", "Typo=Yes", "ExtPos=ADV", "Voice=Pass", "VerbForm=Inf"],
    DEPS: ["1:dep"],
    MISC: ["SpaceAfter=No", "CCG=N", "A=b|CCG=N|Confidence=0.50|C=d", "_|_"],
}
UNTIDY_CELLS = {ID: ["01", "x", "9"], FORM: [" a", "a\xa0", "", "a\x01"], MISC: ["_\t", "_ "]}
COMMENTS = [
    "# fragments = 2",
    "# tags = predicted",
    "# confidence = 0.5",
    "#",
    "#sent_id=a b ",
    "# sent_id = é",
]
ROWS = [f"1-2{REST}", f"1.1{REST}"]
UNTIDY_LINES = ["", "# tab\t", "1-2\tab", "1\ta\ta\tNOUN\t_\t_\t0\troot", f"1-{REST}"]
CHANGES_OF_LAYOUT = [
    " ",
    "\t\t",
    '"# a"',
    "# global.columns = ID FORM LEMMA UPOS XPOS FEATS A B C D",
]


def varied(seed, cells=CELLS, further_lines=()):
    """The sample's sentences, of which every second or so has something unusual."""
    draw, blocks = random.Random(seed), []
    for block in draw.sample(BLOCKS, 40):
        comments = [line for line in block.split("\n") if line[0] == "#"]
        rows = [line.split("\t") for line in block.split("\n") if line[0] != "#"]
        rows = rows[: draw.choice([1, 2, *[None] * 10])]
        if draw.random() < 0.5:
            column = draw.choice(list(cells))
            cell = draw.choice(cells[column])
            for row in rows if draw.random() < 0.3 else [draw.choice(rows)]:
                row[column] = cell
        if draw.random() < 0.25:
            rows = [[*row[:2], *"____", *row[6:]] for row in rows]  # no tags at all
        rows = list(map("\t".join, rows))
        if draw.random() < 0.2:
            rows.insert(draw.randint(0, len(rows)), draw.choice([*ROWS, *further_lines]))
        comments = draw.choice([[], [*comments, draw.choice(COMMENTS)], *[comments] * 3])
        blocks.append("\n".join([*comments, *rows, "", ""]))
    return "".join(blocks) + draw.choice(["", "# the end\n"])


def outcome(write):
    """The text or the error, and the warnings."""
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        try:
            result = write()
        except InputError as error:
            result = error
    return str(result), sorted(str(each.message) for each in told if "tags" not in str(each))


def both_ways(parser, file, to, form=None, **options):
    def from_bytes():
        parse_file(parser, file, file.with_name("out"), form=form, to=to, **options)
        return file.with_name("out").read_text("utf-8")

    def from_objects():
        stream = io.StringIO()
        parses = parse_sentences(parser, read_input(parser, file, form), **options)
        write_records((e.sentence if to == "conllu" else e.entry() for e in parses), to, stream)
        return stream.getvalue()

    return outcome(from_bytes), outcome(from_objects)


@pytest.fixture(autouse=True)
def small_passages(monkeypatch):
    monkeypatch.setattr(lines, "_BLOCK_BYTES", 1024)
    monkeypatch.setattr(conll_passages, "PASSAGE_CHARACTERS", 3000)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "in.conllu"


each_format = pytest.mark.parametrize("to", text_parser.FORMATS)


@each_format
@pytest.mark.parametrize(
    "settings", [{}, {"tags": "predicted"}, {"lookahead": False}, {"parser": "chart"}], ids=str
)
def test_unusual_sentences_give_the_same_text(file, to, settings, monkeypatch):
    monkeypatch.setattr(text_parser, "_MOST_VOCABULARY", 2000)
    for seed in range(3 if settings else 12):
        file.write_text(varied(seed), "utf-8")
        fast, slow = both_ways(model(**settings), file, to, beam=1 + seed % 2, jobs=1 + seed % 3)
        assert fast == slow and fast[0].count("\n") >= 80


@pytest.mark.parametrize("settings", [{}, {"parser": "chart"}], ids=str)
def test_confidence_is_the_same_both_ways(file, settings):
    for seed in range(3):
        file.write_text(varied(seed), "utf-8")
        fast, slow = both_ways(model(**settings), file, "conllu", confidence=True, jobs=1 + seed)
        assert fast == slow and fast[0].count("# confidence = ") == 40


def test_confidence_takes_the_place_of_any_that_the_input_has(file):
    cells = "Confidence=high", "Confidence=0.3|Gloss=sleep", "MyConfidence=1"
    rows = zip((1, 2, 3), ("Kim", "sleeps", "well"), cells, strict=True)
    sentence = "".join("\t".join([str(n), form, *"_" * 7, misc]) + "\n" for n, form, misc in rows)
    file.write_text(f"{sentence}\n" * 2, "utf-8")
    fast, slow = both_ways(model(), file, "conllu", confidence=True)
    written = (line.split("\t")[MISC] for line in fast[0].splitlines() if "\t" in line)
    keys = [[item.partition("=")[0] for item in misc.split("|")] for misc in written]
    assert keys == [[*own, "CCG", "Confidence"] for own in ([], ["Gloss"], ["MyConfidence"])] * 2
    assert fast == slow


@each_format
@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize("further", [UNTIDY_LINES, CHANGES_OF_LAYOUT], ids=["lines", "layout"])
def test_untidy_files_give_the_same_text_errors_and_warnings(file, to, skip, further):
    for seed in range(8):
        text = varied(seed, CELLS | UNTIDY_CELLS if seed % 2 else CELLS, further)
        file.write_bytes(text.encode() + b"\xff" * (seed > 5))
        with reading(skip_invalid=skip):
            fast, slow = both_ways(model(), file, to, jobs=2)
        assert fast == slow


@each_format
@pytest.mark.parametrize(
    "text",
    [
        "",
        "The farmer wrote a letter. It was \u200b long.\n",
        f"A title\n\n{BLOCKS[0]}\n\n{BLOCKS[1]}",
        f"# a comment\nA title\n{BLOCKS[0]}\n\n{BLOCKS[1]}\n\n",
        "\ufeff" + "\n\n\n".join(BLOCKS[:20]).replace("\n", "\r\n"),
        "".join(map(str, [Sentence.from_words(["a"] * 5001), Sentence.from_words(["a"])])),
    ],
    ids=["empty", "text", "title", "title below a comment", "windows", "too long"],
)
def test_other_files_give_the_same_text(file, to, text):
    file.write_bytes(text.encode())
    fast, slow = both_ways(model(), file, to)
    assert fast == slow


@each_format
def test_quotes_that_a_model_never_saw_are_set_aside(file, to):
    parser = replace(model())
    typography = msgspec.structs.replace(parser.tagger.typography, knows_quotes=False)
    file.write_text(varied(0, {FORM: ['"', "”"]}), "utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parser.tagger, "typography", typography)
        fast, slow = both_ways(parser, file, to)
    assert fast == slow and "RQU" in fast[0]


SCHEMES = {
    "ud2": "nsubj obj aux aux:pass mark conj cc case xcomp obl punct advmod expl nmod:poss",
    "sud": "subj comp:obj comp:aux comp:aux@pass conj:coord cc mod udep punct det",
    "prague": "Sb Obj AuxV AuxP AuxC Coord Sb_Co Pred_Co Atr Adv AuxK",
    "stanford": "nsubj dobj aux auxpass conj cc prep pobj xcomp punct",
}


@pytest.mark.parametrize(
    ("name", "kept"), [("ud2", 0), ("ud2", 8), *product(list(SCHEMES)[1:], [0])]
)
def test_slots_have_the_same_evidence_whatever_the_labels(file, name, kept, monkeypatch):
    """Labels are drawn by chance, unless the model is sure enough, and functions by evidence."""
    trained, scored = model(), labeller.label_scores
    drawn = [*SCHEMES[name].split() * 9][: len(trained.labels)]
    labels, seen = trained.labels if kept else drawn, trained.featuriser
    spec = trained.spec if name == "ud2" else load_spec(name)
    featuriser = Featuriser(spec, seen.tags, seen.telling, seen.ignored)
    functions = FunctionModel(featuriser.scheme, trained.functions._counts)
    functions._best = lambda _, evidence: tuple(
        list(Function)[zlib.crc32(each.encode()) % len(Function)] for each in evidence
    )
    rules = LabelRules(featuriser.scheme, labels, {})
    parts = {"featuriser": featuriser, "functions": functions, "label_rules": rules}

    def noisy(model, words, heads, tags):
        keys = words.rows[:, :1] + 31 * heads[:, None] + 7919 * np.arange(len(labels))
        scores = np.maximum(scored(model, words, heads, tags), -9) if kept else 0
        return (scores + keys**2 % 1009 / 1009 * (kept or 1)).astype(np.float32)

    monkeypatch.setattr(labeller, "label_scores", noisy)
    file.write_text("".join(varied(seed) for seed in range(8)), "utf-8")
    fast, slow = both_ways(replace(trained, labels=labels, **parts), file, "auto", beam=1)
    assert fast == slow and all(f"={function}" in fast[0] for function in list(Function)[:4])


@each_format
def test_a_tidy_file_makes_no_parse_objects(file, to, monkeypatch):
    monkeypatch.delattr(SupervisedModel, "written")
    parse_file(model(), TRAIN, file, to=to)
    assert file.read_text("utf-8").count("\n\n" if to == "conllu" else "ID=") == len(BLOCKS)


TEXT = "\n".join(
    line.removeprefix("# text = ") + "\n" * (number % 5 == 0)
    for number, line in enumerate(TRAIN.read_text("utf-8").splitlines())
    if line.startswith("# text = ")
)


@each_format
@pytest.mark.parametrize("form", ["text", "lines"])
def test_text_makes_no_sentence_objects(file, to, form, monkeypatch):
    parser, out = model(), file.with_name("out")
    file.write_text(TEXT.replace("'", "’"), "utf-8")
    with warnings.catch_warnings(action="ignore"):
        _, (expected, _) = both_ways(parser, file, to, form)
        monkeypatch.setattr(gathering, "CHARACTERS_AT_ONCE", 2000)
        monkeypatch.delattr(sentences, "Sentence")
        parse_file(parser, file, out, form=form, to=to)
    assert out.read_text("utf-8") == expected and expected.count("\n") >= 2 * len(BLOCKS)


@pytest.mark.parametrize("form", ["text", "lines", "tokens"])
@pytest.mark.parametrize("skip", [False, True])
def test_text_that_no_batch_can_hold_gives_the_same_text_and_errors(file, form, skip):
    file.write_text(f"Kim le\x01ft.\n\n{'a ' * 5001}\n\nKim left.\n", "utf-8")
    with reading(skip_invalid=skip):
        fast, slow = both_ways(model(), file, "conllu", form)
    assert fast == slow and ("le\x01ft" if skip else ":3: the sentence has 5,001") in fast[0]


def test_a_word_alone_is_tagged_just_as_it_would_be(file):
    rows = {
        line.split("\t", 1)[1] for block in BLOCKS for line in block.split("\n") if "\t" in line
    }
    words = [["1", *row.split("\t")] for row in sorted(rows)]
    blanks = (None, LEMMA, UPOS, XPOS, FEATS)
    cells = (
        [cell if n != blank else "_" for n, cell in enumerate(w)] for w in words for blank in blanks
    )
    file.write_text("".join("\t".join(each) + "\n\n" for each in cells), "utf-8")
    fast, slow = both_ways(model(), file, "conllu", beam=1)
    assert fast == slow


def test_closing_comments_survive_a_pause_in_a_pipe(file, monkeypatch):
    file.write_text("\n\n".join([*BLOCKS[:9], "# the end\n"]), "utf-8")
    expected, _ = both_ways(model(), file, "conllu")
    monkeypatch.setattr(job, "watched", lambda _: nullcontext(lambda: True))
    assert both_ways(model(), file, "conllu")[0] == expected
    assert expected[0].endswith("\n\n# the end\n")
