"""`show` and the viewer find the same sentences."""

import pytest
from view_samples import CHINESE, RELATIVE, SIMPLE, entry, tree

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.view.items import item_of
from ccgbank_tools.view.queries import Query, QueryError

RECORDS = [
    Entry("simple", SIMPLE),
    Entry("relative", RELATIVE),
    entry("spaced", ["Hà Nội", "cafe\u0301", "*", "İzmir"]),
    entry("clitic", ["Do", "n’t", "give", "in", "to", "e", "-", "mail"]),
    entry("chinese", CHINESE),
    tree("tree", r"1-2=du de/3/case le/3/det can+/0/root/S\NP not/3/advmod:neg"),
    Entry("failed", None),
]
FOUND = [
    ({"word": "DOGS"}, "simple relative"),
    ({"word": "dog"}, ""),
    ({"word": "ca*"}, "relative spaced tree"),
    ({"word": "chase  them"}, "simple"),
    ({"word": "hà nội"}, "spaced"),
    ({"word": "caf\u00e9"}, "spaced"),
    ({"word": "izmir"}, "spaced"),
    ({"word": "*"}, "spaced"),
    ({"word": "(["}, ""),
    ({"word": "don't"}, "clitic"),
    ({"word": "do n't give"}, "clitic"),
    ({"word": "e-mail"}, "clitic"),
    ({"word": "into"}, ""),
    ({"word": "在图书馆读了"}, "chinese"),
    ({"word": "图书"}, ""),
    ({"word": "*书馆读"}, "chinese"),
    ({"word": "du cannot"}, "tree"),
    ({"word": "de le"}, "tree"),
    ({"category": r"S\NP"}, "simple tree"),
    ({"category": r"((S \ NP))"}, "simple tree"),
    ({"category": r"S[dcl]\NP/NP"}, "simple relative"),
    ({"category": r"((S[dcl]\NP_1)/(NP_2)){1:0,2:0}"}, "simple relative"),
    ({"category": r"S\(NP/NP)"}, ""),
    ({"category": "S[b]/NP"}, ""),
    ({"category": r"NP\NP/*"}, "relative"),
    ({"category": "*[dcl]*"}, "simple relative"),
    ({"rule": ">B"}, "relative"),
    ({"rule": "rp"}, ""),
    ({"rule": "N => NP"}, "simple"),
    ({"label": "advmod"}, "tree"),
    ({"word": "chase", "category": "N"}, "simple"),
    ({"word": "chase", "category": "N", "same": True}, ""),
    ({"word": "chase them", "category": r"S\NP", "same": True}, "simple"),
    ({"word": "du", "label": "det", "same": True}, "tree"),
    ({"word": "can", "label": "det", "same": True}, ""),
]
MALFORMED = [
    ({"category": r"(S\NP"}, "it ends too soon"),
    ({"category": "S//NP"}, "unexpected text at character 3"),
    ({"category": "S[dcl"}, "is not a category"),
    ({"category": "(NP/*"}, "is not a category"),
    ({"rule": "B>"}, "is not a rule"),
    ({"rule": "N => NP/"}, "is not a category"),
]


@pytest.mark.parametrize(("fields", "expected"), FOUND)
def test_a_query_finds(fields, expected):
    query = Query(**fields)
    assert [each.id for each in RECORDS if query.matches(item_of(each))] == expected.split()


@pytest.mark.parametrize(("fields", "message"), MALFORMED)
def test_a_malformed_query_is_refused(fields, message):
    with pytest.raises(QueryError, match=message):
        Query(**fields)


def test_the_viewer_agrees(view):
    page = view(RECORDS)

    def search(fields):
        return page.evaluate(
            """async (fields) => {
                const changed = new Promise((done) => addEventListener("hashchange", done));
                location.hash = new URLSearchParams(fields);
                await changed;
                const ids = [...document.querySelectorAll("article a")].map((a) => a.textContent);
                return [ids.join(" "), document.querySelector(".fault")?.textContent];
            }""",
            fields,
        )

    for fields, expected in [*FOUND, ({"sentence": "s*"}, "simple spaced")]:
        assert search(fields) == [expected, None], fields
    for fields, message in MALFORMED:
        assert message in search(fields)[1], fields


def test_show_selects_counts_and_tells_no_match_from_a_malformed_query(ccgbank, bank):
    path = bank(*RECORDS[:2])
    assert ccgbank("show", path, "--category", r"S\NP/NP", "--count") == (0, "2\n", "")
    assert ccgbank("show", path, "--word", "dogs", "--rule", ">T").out.startswith("# relative\n")
    assert ccgbank("show", path, "--word", "mice", "--count") == (0, "0\n", "")
    assert ccgbank("show", path, "--word", "mice") == (0, "", f"no sentence of {path} matches\n")
    malformed = ccgbank("show", path, "--category", "(S", "--count")
    assert (malformed.status, malformed.out) == (2, "")
    assert "not a category" in malformed.err
    assert ccgbank("show", path, "--label", "obj") == (
        1,
        "",
        f"error: {path}: it has no labels to search\n",
    )


def test_a_converted_bank_is_spelt_as_its_treebank(ccgbank, tmp_path):
    sentence = tree("1", "1-2=du de/3/case le/3/det pain/0/root")
    (tmp_path / "a.conllu").write_text(str(sentence).replace("X", "NOUN"), "utf-8")
    ccgbank("convert", tmp_path / "a.conllu", "-o", tmp_path / "out", "--spec", "ud2")
    assert ccgbank("show", tmp_path / "out" / "a.auto", "--word", "du", "--count").out == "1\n"
