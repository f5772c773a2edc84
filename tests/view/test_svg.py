from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from view_samples import CHINESE, HINDI, MARKUP, RELATIVE, SIMPLE, URDU, noun_phrase, tree

from ccgbank_tools.view.arrows import Arc, stack_arrows
from ccgbank_tools.view.figure import figures, item_figures
from ccgbank_tools.view.items import item_of
from ccgbank_tools.view.svg import draw_svg

BOXES = """(texts) => texts.map((text) => {
    const { left, right } = text.getBoundingClientRect();
    return { left, right, text: text.textContent };
})"""


def texts(svg, kind):
    return [found.text for found in ElementTree.fromstring(svg).iterfind(f".//*[@class='{kind}']")]


def test_words_categories_and_rules():
    svg = draw_svg(SIMPLE)
    assert texts(svg, "word") == ["Dogs", "chase", "them"]
    assert texts(svg, "rule") == ["lex", ">", "<"]
    assert texts(svg, "category")[-2:] == [r"S[dcl]\NP", "S[dcl]"]


def test_words_stay_text():
    words = texts(draw_svg(noun_phrase([*MARKUP, "\x00"])), "word")
    assert words == [*MARKUP, "<U+0000>"]


def test_arrows_run_from_functor_to_argument():
    [figure] = figures(RELATIVE, 100)

    def word_at(x):
        return min(figure.words, key=lambda word: abs(word.x - x)).text

    assert {(word_at(a.start), a.label, word_at(a.end), a.long_range) for a in figure.links} == {
        ("that", "1", "cats", False),
        ("that", "2", "chase", False),
        ("chase", "1", "dogs", False),
        ("chase", "2U", "cats", True),
    }


@given(st.lists(st.lists(st.integers(0, 12), min_size=2, max_size=2, unique=True), max_size=15))
def test_an_arrow_lies_just_above_the_shorter_ones_that_it_overlaps(pairs):
    placed = []
    for arrow in stack_arrows(Arc(*pair, "1") for pair in pairs):
        gaps = set(range(*sorted(arrow.arc[:2])))
        assert arrow.level == 1 + max((level for other, level in placed if gaps & other), default=0)
        placed.append((gaps, arrow.level))
    assert len(placed) == len(pairs)


def test_parts_draw_each_dependency_once():
    parts = list(figures(noun_phrase(HINDI), 40))
    assert len(parts) > 1
    assert sum(len(part.links) for part in parts) == len(HINDI) - 1


def test_a_wrapped_tree_keeps_every_arc_and_names_the_heads_on_other_lines():
    sentence = tree("1", "Yesterday/5/advmod the/4/det old/4/amod farmer/5/nsubj:outer left/0/root")
    lines = item_figures(item_of(sentence), 36)
    assert [[word.text for word in line.words] for line in lines] == [
        ["Yesterday", "the", "old"],
        ["farmer", "left"],
    ]
    assert [sorted(link.label for link in line.links) for line in lines] == [
        ["advmod of 5", "amod of 4", "det of 4"],
        ["nsubj:outer", "root"],
    ]
    assert all(line.width <= 36 for line in lines)


def test_jupyter_draws_a_derivation():
    assert texts(SIMPLE._repr_svg_(), "word") == ["Dogs", "chase", "them"]
    assert texts(SIMPLE.leaves()[0]._repr_html_(), "word") == ["Dogs"]


@pytest.mark.parametrize("words", [HINDI, URDU, CHINESE, ["WWWWWWWW", "mmmmmmmm", "Москва"]])
def test_words_are_in_reading_order_and_do_not_touch(browse, tmp_path, words):
    path = tmp_path / "picture.svg"
    path.write_text(draw_svg(noun_phrase(words)), "utf-8")
    boxes = browse(path).locator("text.word").evaluate_all(BOXES)
    boxes.sort(key=lambda box: box["left"])
    assert [box["text"] for box in boxes] == (words[::-1] if words is URDU else words)
    assert all(one["right"] < other["left"] for one, other in combinations(boxes, 2))
