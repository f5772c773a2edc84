import pytest
from view_samples import MARKUP, RELATIVE, SIMPLE, URDU, entry

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.view.viewer import write_viewer

BANK = [
    Entry("simple", SIMPLE),
    Entry("relative", RELATIVE),
    entry("spaced", ["Hà Nội", "cafe\u0301", "*"]),
    Entry("failed", None),
]


@pytest.fixture
def view(browse, tmp_path):
    def open_page(entries, **options):
        path = tmp_path / "bank.html"
        with path.open("w", encoding="utf-8") as stream:
            write_viewer(entries, stream, **options)
        return browse(path)

    return open_page


def shown(page):
    return page.locator("article h2").all_text_contents()


def test_a_sentence_is_drawn_with_its_dependencies(view):
    page = view(BANK)
    relative = page.locator("article").nth(1)
    assert relative.locator(".word").all_text_contents() == ["cats", "that", "dogs", "chase"]
    assert "".join(relative.locator(".rule").all_text_contents()) == ">T>B><"
    assert relative.locator(".dependency").count() == 4
    assert relative.locator(".long title").text_content() == "cats fills slot 2 of chase"
    assert "no derivation" in page.locator("article").last.text_content()


def test_search(view):
    page = view(BANK)
    for field, text, expected in [
        ("word", "DOGS", ["simple", "relative"]),
        ("word", "dog", []),
        ("word", "ca*", ["relative", "spaced"]),
        ("word", "chase them", ["simple"]),
        ("word", "hà nội", ["spaced"]),
        ("word", "caf\u00e9", ["spaced"]),
        ("word", "*", ["spaced"]),
        ("word", "([", []),
        ("category", r"S\NP", ["simple"]),
        ("category", r"S[dcl]/NP", ["relative"]),
        ("category", r"S[b]/NP", []),
        ("category", r"(NP\NP)/*", ["relative"]),
        ("category", "N", ["simple", "spaced"]),
        ("category", "S[", []),
        ("sentence", "s*", ["simple", "spaced"]),
    ]:
        page.fill(f"[name={field}]", text)
        assert shown(page) == expected, text
        page.fill(f"[name={field}]", "")
    page.select_option("[name=rule]", ">B")
    assert shown(page) == ["relative"]
    assert page.locator(".match").all_text_contents() == [">B"]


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
    page = view(entry(str(number), ["a", f"w{number}"]) for number in range(12_000))
    page.click("#next")
    assert page.text_content("#count") == "21–40 of 12,000"
    assert shown(page)[0] == "20"
    page.fill("[name=word]", "w11999")
    assert shown(page) == ["11999"]
    assert page.is_disabled("#next")


def test_an_empty_bank(view):
    assert view([]).text_content("#count") == "No sentence matches"
