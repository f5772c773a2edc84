import re
from pathlib import Path

import pytest
from faults_samples import FAMILIES, flat
from formats_samples import compound, written
from reader_samples import SAMPLES

from ccgbank_tools import InputError, read_category
from ccgbank_tools.ccg.notation import MAX_CATEGORY_SLASHES
from ccgbank_tools.convert import converter
from ccgbank_tools.formats import ssf
from ccgbank_tools.formats.igt import glossed_example
from ccgbank_tools.formats.io import lines
from ccgbank_tools.formats.records import MAX_DERIVATION_NODES
from ccgbank_tools.parser.parsing import MAX_SENTENCE_WORDS
from ccgbank_tools.view.outputs import OUTPUTS

TOO_LONG = ["dog"] * (MAX_SENTENCE_WORDS + 1)


def test_the_manual_states_the_limits():
    page = (Path(__file__).parents[2] / "docs/limits.md").read_text("utf-8")
    limits = (
        *(MAX_SENTENCE_WORDS, converter.MAX_SENTENCE_WORDS, converter.MAX_CHART_WORDS),
        *(MAX_DERIVATION_NODES, MAX_CATEGORY_SLASHES, lines.MAX_LINE_CHARACTERS),
        *(glossed_example.MAX_EXAMPLE_CHARACTERS, ssf.MAX_FEATURE_CHARACTERS),
    )
    assert {f"{limit:,}" for limit in limits} <= set(re.findall(r"\| ([\d,]+) ", page))


@pytest.mark.parametrize(
    ("name", "form"),
    [*((name, "conllu") for name in FAMILIES), ("chart", "tokens"), ("chart", "lines")],
)
def test_a_sentence_too_long_to_parse_is_refused_or_skipped(ccgbank, saved, write, name, form):
    show = flat if form == "conllu" else lambda words: " ".join(words) + "\n\n"
    write("in", "".join(map(show, [["Kim"], TOO_LONG, ["Lee"]])))
    command = "parse", saved(name), "in", "--from", form
    fault = "in:3: the sentence has 5,001 words, and the limit is 5,000\n"
    assert ccgbank(*command)[::2] == (1, f"error: {fault}")
    status, out, err = ccgbank(*command, "--skip-invalid")
    assert (status, err) == (0, f"warning: skipped a sentence: {fault}")
    assert "Kim" in out and "Lee" in out and "dog" not in out


@pytest.mark.parametrize("text", [flat(TOO_LONG), f"(S {'(NN dog)' * len(TOO_LONG)})"], ids=len)
def test_phrases_are_not_taken_from_a_sentence_that_long(ccgbank, write, text):
    write("in", text)
    assert "in:1: the sentence has 5,001 words" in ccgbank("prototypes", "extract", "in").err


@pytest.mark.parametrize("form", ["auto", "json", "prolog"])
def test_a_derivation_past_the_limit_is_refused_or_skipped(ccgbank, write, form, monkeypatch):
    monkeypatch.setattr("ccgbank_tools.formats.records.MAX_DERIVATION_NODES", 5)
    write("in", written([compound(["long"] * 4), compound(["short"] * 3)], form))
    status, out, err = ccgbank("show", "in")
    assert (status, out) == (1, "") and re.match(r"error: in:\d: .*more than 5 words and phr", err)
    out = ccgbank("show", "in", "--skip-invalid").out
    assert "short" in out and "long" not in out


def deepest(nested_in_result):
    category = "N"
    for _ in range(MAX_CATEGORY_SLASHES - 1):
        category = f"({category})/N" if nested_in_result else f"N/({category})"
    return category


@pytest.mark.parametrize("category", [deepest(True), deepest(False)], ids=["results", "arguments"])
def test_the_deepest_category_is_handled_and_a_deeper_one_refused(ccgbank, write, category):
    functor = f"({category})/N"
    write("in", f"(<T {category} 0 2> (<L {functor} X X a {functor}>) (<L N X X b N>) )")
    exports = (f"export in --to {name}" for name in OUTPUTS)
    pictures = (f"show in --to {name}" for name in ("text", "svg", "tex", "html"))
    for command in (*exports, *pictures, "simplify in", "evaluate in in", "derive in"):
        assert ccgbank(*command.split()).status == 0, command
    with pytest.raises(InputError, match="more than 200 slashes"):
        read_category(f"({functor})/N")


HUGE = 200_000
# A reader, a part of its sample, what replaces that, and what then happens. Each took minutes
# or raised some other error.
SWOLLEN = [
    ("auto", "NP_1{1:0}", f"NP_{'1' * 5000}", None),
    ("auto", "ID=3 PARSER=GOLD NUMPARSE=1", "ID=" + ", " * HUGE, None),
    ("prolog", "pos:'VERB'", "a" * HUGE, None),
    ("lexicon", "\tNP\t", f"\tNP_{'1' * 5000}\t", "is not a category"),
    ("ssf", "name=n", "name" * HUGE, "features have more than 5,000"),
    ("spec", "obl on ", "obl on " * HUGE, "is not 'LABEL"),
    ("spec", '["N*"]', "[" * HUGE, "not TOML"),
    ("spec", "format = 1", f"format = {'1' * 5000}", "not TOML"),
    ("spec", '"ud2"', f'"{"a" * 300}\\u0000"', "no spec"),
    ("odin", "tag=G:  ", "tag=" + "G" * HUGE, "expected 'line="),
    ("toolbox", "Er kam", "a " * HUGE, None),
    ("xigt", "5:7]", f"5:{'7' * 5000}]", None),
    ("glossed conllu", "# text_en", "#" + " " * HUGE + "\n# text_en", None),
    ("norms", "noun", "a" * HUGE, "the row cannot be read"),
    ("mentions", '"met"', '"\\ud800"', "not JSON"),
    ("mentions", '"met"', "[" * HUGE, "not JSON"),
    ("mentions", "[0, 2]", f"[{'1' * 5000}]", "not JSON|positions"),
]


@pytest.mark.filterwarnings("ignore:.*does not fit the category")
@pytest.mark.parametrize(("name", "old", "new", "cause"), SWOLLEN, ids=lambda part: str(part)[:12])
def test_a_swollen_field_is_read_or_refused(write, name, old, new, cause):
    read, text = SAMPLES[name]
    assert old in text
    sound, file = read(write("sound", text)), write("in", text.replace(old, new))
    if cause:
        with pytest.raises(InputError, match=cause):
            read(file)
    else:
        assert len(read(file)) == len(sound)


def test_references_cannot_multiply_a_glossed_example(write):
    read, text = SAMPLES["xigt"]
    items = "".join(f'<item id="x{n}" content="{f"x{n + 1}," * 50}"/>' for n in range(9))
    grown = text.replace(
        '<item id="p1">Der Bär</item>', f'<item id="p1" content="x1"/>{items}<item id="x9">a</item>'
    )
    (*_, fault), second = read(write("in", grown))
    assert fault == "it has more than 10,000 characters" and second[0] == ["Er", "kam"]
