"""Derivations to draw."""

import re

from ccgbank_tools.ccg.derivation import Entry, Leaf, Node
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.formats.conll import parse_conll

HINDI, URDU, CHINESE = map(
    str.split,
    [
        "कल सुबह हमारे विद्यालय की लड़कियों ने पुस्तकालय में कई किताबें पढ़ीं ।",
        "کل صبح ہمارے سکول کی 25 لڑکیوں نے کتب‌خانے میں کتابیں پڑھیں ۔",
        "昨天 早上 我们 学校 的 学生 在 图书馆 读 了 很多 书 。",
    ],
)
MARKUP = ["<script>alert(1)</script>", "</script>", "<!--", "&amp;", '"><img src=x>', "{{7*7}}"]


def leaf(word, indexed):
    return Leaf(read_category(indexed), word, "X", "X", indexed)


def node(category, *children):
    return Node(read_category(category), children)


def noun_phrase(words):
    """Each word modifies the last."""
    phrase = leaf(words[-1], "N")
    for word in reversed(words[:-1]):
        phrase = node("N", leaf(word, "N_1/N_1"), phrase)
    return phrase


def entry(name, words):
    return Entry(name, noun_phrase(words))


def tree(name, text):
    """A sentence from `word/head/label`, with `/category` or not. `1-2=text` is a multiword token.

    A word that ends in `+` has no space after it.
    """
    lines, number = [f"# sent_id = {name}"], 0
    for token in text.split():
        if found := re.fullmatch(r"(\d+-\d+)=(.+)", token):
            lines.append("\t".join([*found.groups(), *"_" * 8]))
            continue
        number += 1
        word, head, label, *category = token.split("/", 3)
        misc = ["SpaceAfter=No"] * word.endswith("+") + [f"CCG={each}" for each in category]
        cells = str(number), word.removesuffix("+"), "_", "X", "_", "_", head, label, "_"
        lines.append("\t".join([*cells, "|".join(misc) or "_"]))
    return next(parse_conll(enumerate(lines, 1), trees=False))


SIMPLE = node(
    "S[dcl]",
    node("NP", leaf("Dogs", "N")),
    node(r"S[dcl]\NP", leaf("chase", r"(S[dcl]\NP)/NP"), leaf("them", "NP")),
)
RELATIVE = node(
    "NP",
    leaf("cats", "NP"),
    node(
        r"NP\NP",
        leaf("that", r"(NP_1\NP_1)/(S[dcl]_2/NP_1:U)_2"),
        node(
            "S[dcl]/NP",
            node(r"S/(S\NP)", leaf("dogs", "NP")),
            leaf("chase", r"(S[dcl]\NP_3)/NP_4"),
        ),
    ),
)
WRONG = node(
    "S[dcl]",
    node("NP", leaf("Dogs", "N")),
    node(r"S[dcl]\NP", leaf("chase", r"S[dcl]\NP"), leaf("them", r"(S\NP)\(S\NP)")),
)
"""Another derivation of the words of `SIMPLE`."""

GOLD_TREES = [
    tree("none", "It/2/nsubj:pass rains/0/root"),
    tree("two", "We/2/nsubj eat/0/root fish/2/obj with/5/case/PP/NP forks/2/obl"),
    tree("one", "See/0/root <b>/1/obj today/1/obl"),
]
SYSTEM_TREES = [
    tree("1", "It/2/nsubj rains/0/root"),
    tree("2", r"We/2/obj eat/0/root fish/2/obj with/5/case/(N\N)/NP forks/3/nmod"),
    tree("3", "See/0/root <b>/1/obj today/2/nmod"),
]
