r"""The Japanese CCGbank's derivations (Uematsu et al. 2015), which depccg also writes.

A phrase is `{rule category children}`, and a word `{category surface/lemma/tag/inflection}`. The
bank follows a category's nodes with indices such as `{I1}`, and a word's with its predicate and
arguments, such as `_I1(I2,_,_,_)`. Both are passed over.
"""

from __future__ import annotations

import re

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.derivation import Derivation, Leaf, Node
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations.escapes import WORDS
from ccgbank_tools.formats.records import bank_category, check_size

_RULE = re.compile(r"\{([<>]\S*|[A-Z]{3,}[a-z\d]*)")
_MARKS = re.compile(r"\{I\d+\}|(?<=[\]})])_.*")
_WORD = re.compile(r"(.+)/([^/]*)/([^/}]*)(\}+)")


def read_tree(line: str) -> Derivation:
    """The derivation on one line. It has no head flags, so the child on the right is the head."""
    tokens = line.split()
    if len(tokens) % 2:
        raise InputError("expected phrases, {rule category ...}, and words, {category word}")
    check_size(len(tokens) // 2)
    unclosed: list[tuple[Category, list[Derivation]]] = []
    children: list[Derivation] = []
    for opening, text in zip(tokens[::2], tokens[1::2], strict=True):
        if _RULE.fullmatch(opening):
            unclosed.append((_category(text), children))
            children = []
            continue
        word = _WORD.fullmatch(text)
        if not (word and opening.startswith("{")):
            cause = "expected a word, {category surface/lemma/tag/inflection}, not"
            raise InputError(f"{cause} '{opening:.60} {text:.60}'")
        children.append(_leaf(_category(opening[1:]), word[1], word[2]))
        for _ in word[4][1:]:
            if not unclosed:
                raise InputError("there is a '}' too many")
            category, siblings = unclosed.pop()
            if len(children) > 2:
                raise InputError(f"a {category} has {len(children)} children")
            siblings.append(Node(category, tuple(children), len(children) - 1))
            children = siblings
    if unclosed:
        raise InputError(f"the tree is cut short: {len(unclosed)} '}}' missing")
    if len(children) > 1:
        raise InputError("the line holds more than one tree")
    return children[0]


def _category(text: str) -> Category:
    return bank_category(_MARKS.sub("", text))


def _leaf(category: Category, forms: str, tag: str) -> Leaf:
    """The leaf for `surface/lemma`. If those hold slashes, each is taken to hold as many."""
    parts = forms.split("/")
    middle = max(len(parts) // 2, 1)
    word, lemma = (WORDS.unescape("/".join(half)) for half in (parts[:middle], parts[middle:]))
    return Leaf(category, word, tag, tag, str(category), lemma)
