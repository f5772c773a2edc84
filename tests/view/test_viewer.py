import io
import re
import subprocess
from xml.etree import ElementTree

import pytest
from view_samples import CHINESE, MARKUP, RELATIVE, SIMPLE, URDU, entry, tree

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.view.items import item_of
from ccgbank_tools.view.latex import write_latex

BANK = [
    Entry("simple", SIMPLE),
    Entry("relative", RELATIVE),
    entry("spaced", ["Hà Nội", "cafe\u0301", "*"]),
    Entry("failed", None),
]


def shown(page):
    return page.locator("article h2").all_text_contents()


def test_a_sentence_is_drawn_with_its_dependencies(view):
    page = view(BANK)
    relative = page.locator("article").nth(1)
    assert relative.locator(".word").all_text_contents() == ["cats", "that", "dogs", "chase"]
    assert "".join(relative.locator(".rule").all_text_contents()) == ">T>B><"
    assert relative.locator(".dependency").count() == 4
    assert relative.locator(".long title").text_content() == "cats (1) fills slot 2 of chase (4)"
    assert "no derivation" in page.locator("article").last.text_content()


def test_a_word_with_a_category_and_the_address_that_keeps_the_search(view):
    page = view(BANK)
    page.fill("[name=word]", "dogs")
    page.fill("[name=category]", "N")
    assert shown(page) == ["simple"]
    page.fill("[name=word]", "chase")
    assert shown(page) == ["simple"]
    page.check("[name=same]")
    assert shown(page) == []
    page.fill("[name=category]", r"(S\NP)/NP")
    page.fill("[name=sentence]", "rel*")
    page.reload()
    assert shown(page) == ["relative"]


def test_words_ids_and_titles_stay_text(view):
    page = view([entry(MARKUP[0], MARKUP), *BANK], title="</title><script>")
    assert page.title() == page.text_content("h1") == "</title><script>"
    assert page.locator("article").first.locator(".word").all_text_contents() == MARKUP
    page.locator(".word").first.click()
    page.wait_for_selector(".word.match")
    assert shown(page) == [MARKUP[0]]
    assert page.locator("main script, main img").count() == 0


def test_right_to_left_words_start_on_the_right_and_bear_their_arrows(view):
    page = view([entry("ur", URDU)])
    words = [word.bounding_box() for word in page.locator(".word").all()]
    lefts = [word["x"] for word in words]
    assert lefts == sorted(lefts, reverse=True)
    longest = page.locator(".shaft").last.bounding_box()
    middles = [word["x"] + word["width"] / 2 for word in (words[-1], words[0])]
    assert [longest["x"], longest["x"] + longest["width"]] == pytest.approx(middles, abs=17)


def test_a_large_bank_is_shown_a_page_at_a_time(view):
    page = view(entry(str(number), ["a", f"w{number}"]) for number in range(1200))
    page.click("#next")
    assert page.text_content("#count") == "21–40 of 1,200"
    assert shown(page)[0] == "20"
    page.fill("[name=word]", "w1199")
    assert shown(page) == ["1199"]
    assert page.is_disabled("#next")


def test_an_empty_bank(view):
    assert view([]).text_content("#count") == "No sentence matches"


def test_reload_back_and_a_copied_link_keep_the_search_the_page_and_the_sentence(view):
    page = view(entry(f"s {number % 70}", ["a", f"w{number}"]) for number in range(90))

    def place():
        top = page.locator("article.current").bounding_box()["y"]
        return page.text_content("#count"), page.text_content(".current p"), 0 < top < 200

    page.locator("[name=word]").press_sequentially("w*")
    for _ in range(3):
        page.click("#next")
    page.get_by_role("link", name="s 2", exact=True).click()  # the second with that id
    page.wait_for_selector(".current")
    here, link = place(), page.url
    assert here == ("61–80 of 90", "a w72", True)
    page.reload()
    assert place() == here
    page.locator(".current .word").last.click()
    page.wait_for_selector("text=1–1 of 1")
    page.go_back()
    assert place() == here
    page.go_back()
    page.go_back()
    assert page.text_content("#count") == "41–60 of 90"
    page.mouse.wheel(0, 1000)
    page.wait_for_url(re.compile("page=3&at=s"))
    page.goto("about:blank")
    page.goto(link)
    assert place() == here
    assert page.input_value("[name=word]") == "w*"


def test_a_category_can_be_selected_and_reached_by_keyboard(view):
    page = view(BANK)
    verb = page.locator(".category").nth(2)
    box = verb.bounding_box()
    page.mouse.move(box["x"] + 1, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 1, box["y"] + 8)
    page.mouse.up()
    assert page.evaluate("String(getSelection())") == r"(S[dcl]\NP)/NP"
    page.locator("article p").first.click()
    verb.dblclick()
    page.wait_for_timeout(400)
    assert page.evaluate("String(getSelection())") == r"(S[dcl]\NP)/NP"
    assert len(shown(page)) == len(BANK)
    page.locator("article button").nth(1).focus()
    for key in ("Tab", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    assert page.evaluate("String(getSelection())") == r"S[dcl]\NP"
    page.keyboard.press("Enter")
    assert shown(page) == ["simple"]


def test_the_legend_explains_the_labels(view):
    page = view(BANK)
    page.click("text=Legend")
    assert {"1B", "lex", "rp"} <= set(page.locator("dt:visible").all_inner_texts())


LONG = [f"word{number}" for number in range(60)]


def test_a_long_sentence_is_whole_when_fitted_or_printed(view, tmp_path):
    page = view(
        [entry("long", LONG), tree("tree", "x/2/dep " + " ".join(f"T{w}/0/root" for w in LONG))]
    )
    overflows = "all => all.map((each) => each.scrollWidth > each.clientWidth)"
    assert page.locator(".scroller").evaluate_all(overflows) == [True, True]
    page.pdf(path=tmp_path / "a.pdf", format="A4")
    printed = subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"]).decode()
    assert {*LONG, *(f"T{word}" for word in LONG)} <= set(printed.split())
    assert printed.count("N/N") == len(LONG) - 1
    page.check("[name=fit]")
    assert page.locator(".scroller").evaluate_all(overflows) == [False, False]
    assert min(word.bounding_box()["height"] for word in page.locator(".word").all()[::20]) > 10


def test_a_saved_picture_is_the_one_that_show_writes(view):
    records = [
        Entry("weblog-blogspot.com_nominations_20041117172713_ENG_20041117_172713-0001", RELATIVE),
        entry("ur", [*URDU, "(", "3.14ء"]),
        entry("50%", [*CHINESE, *MARKUP, "cafe\u0301", "--", "w" * 70]),
        tree(
            "tree",
            "A/3/det/NP/N very/3/advmod:emph long/9/x " + "and/9/cc " * 5 + "z/0/root q/_/dep",
        ),
    ]
    page = view(records)

    def saved(place, kind):
        with page.expect_download() as download:
            page.locator("article").nth(place).get_by_role("button", name=kind).click()
        return download.value.path().read_text("utf-8")

    def texts_and_numbers(latex):
        pieces = re.split(r"(\d+(?:\.\d+)?)", latex)
        return pieces[::2], pytest.approx(list(map(float, pieces[1::2])), abs=0.011)

    words = ElementTree.fromstring(saved(0, "SVG")).iterfind(".//*[@class='word']")
    assert [word.text for word in words] == ["cats", "that", "dogs", "chase"]
    page.check("[name=fit]")
    for place, record in enumerate(records):
        written = io.StringIO()
        write_latex([item_of(record)], written, width=65)
        texts, numbers = texts_and_numbers(saved(place, "LaTeX"))
        assert (texts, numbers.expected) == texts_and_numbers(written.getvalue())
