"""Finding sentences by word, category, rule and label. `templates/search.js` does the same.

A word is sought in a sentence's words joined by two separators: one where the text may have had no
space, which the query can pass over, and one where it had. So `don't` finds `do` and `n't`, but
`into` does not find `in` and `to`. A category is bracketed as banks bracket it, and is then
compared as text.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ccgbank_tools.ccg.combinators import MAX_DEGREE
from ccgbank_tools.ccg.derivation import Leaf, Node
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.treebank.sentence import folded
from ccgbank_tools.view.items import Item
from ccgbank_tools.view.scripts import printable

_DIRECTIONS = {">": "forward", "<": "backward"}
_DEGREES = {"B": "", **{f"B{n}": f" of degree {n}" for n in range(2, MAX_DEGREE + 1)}}
RULES = {
    **{sign: f"{way} application" for sign, way in _DIRECTIONS.items()},
    **{
        sign + name + cross: f"{way}{' crossed' * bool(cross)} composition{degree}"
        for name, degree in _DEGREES.items()
        for cross in ("", "x")
        for sign, way in _DIRECTIONS.items()
    },
    **{f"{sign}T": f"{way} type-raising" for sign, way in _DIRECTIONS.items()},
    "lex": "any other unary rule, such as N => NP",
    "conj": "a conjunction joins its conjunct: conj X => X[conj]",
    "&": "coordination: X X[conj] => X",
    "lp": "punctuation is absorbed on the left",
    "rp": "punctuation is absorbed on the right",
    "root": "one of several roots",
    "join": "roots or fragments are joined",
    "?": "a step that no combinator licenses",
}
"""What each rule's label means."""

_TOUCHING, _SPACED = "\x01", "\x02"
_IN_WORD = f"[^{_TOUCHING}{_SPACED}]"
_UNSPACED_SCRIPT = re.compile(
    "[\u0e00-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]"
)
_PLAIN = str.maketrans("‘’ʼ“”ς", "'''\"\"σ")
# A group of features, an atom with no such group after it, or any other character.
_CATEGORY_PIECE = re.compile(r"\[[^\]]*\]?|([^\[\]()/\\]+)(?=[()/\\]|\[conj\]|$)|.")
_ANY_FEATURES = r"(?:\[(?!conj\])[^\]]*\])?"
_CACHED_WORDS = 1 << 16


class QueryError(InputError):
    """A query that is malformed, as opposed to one that matches nothing."""


class _Token(NamedTuple):
    text: str
    first: int
    last: int


class Query:
    r"""What a sentence must have. With `same`, the category and the label must be the word's own.

    >>> Query(category=r"(S\NP")
    Traceback (most recent call last):
    ccgbank_tools.view.queries.QueryError: '(S\NP' is not a category: it ends too soon
    """

    def __init__(
        self,
        word: str | None = None,
        category: str | None = None,
        rule: str | None = None,
        label: str | None = None,
        same: bool = False,
    ) -> None:
        given = {"word": word, "category": category, "rule": rule, "label": label}
        for name, text in given.items():
            if not isinstance(text, str | None):
                raise TypeError(f"the {name} to find is a string, not {type(text).__name__}")
            if text is not None and not text.strip():
                raise QueryError(f"the {name} to find is empty")
        if same and not (word and (category or label)):
            raise QueryError("'same' needs a word, and a category or a label")
        self.word = _word_pattern(word) if word else None
        self.category = _category_pattern(category) if category else None
        self.rule = rule.strip() if rule else None
        self.unary = _unary_patterns(self.rule) if self.rule and self.rule not in RULES else None
        self.label = label.strip() if label else None
        self.same = same

    def __bool__(self) -> bool:
        return any((self.word, self.category, self.rule, self.label))

    def matches(self, item: Item) -> bool:
        """Whether a sentence has all that is asked for."""
        spans = set(_word_spans(self.word, item)) if self.word else set()
        if self.word and not spans:
            return False
        if self.category:
            found = {span for span, text in _categories(item) if self.category.fullmatch(text)}
            if not (found & spans if self.same else found):
                return False
        if self.label:
            arcs = item.graph.arcs if item.graph else ()
            words = {a.target for a in arcs if self.label in (a.label, a.label.partition(":")[0])}
            if not (words & {word for span in spans for word in span} if self.same else words):
                return False
        nodes = item.derivation.walk() if item.derivation and self.rule else ()
        return not self.rule or any(self._uses(n) for n in nodes if isinstance(n, Node))

    def _uses(self, node: Node) -> bool:
        if self.unary is None:
            return node.rule.name == self.rule
        below, above = self.unary
        return len(node.children) == 1 and bool(
            below.fullmatch(str(node.children[0].category)) and above.fullmatch(str(node.category))
        )


def _fold(text: str) -> str:
    return folded(text).translate(_PLAIN).replace("i\u0307", "i")  # Turkish İ


def _word_pattern(word: str) -> re.Pattern[str]:
    """A pattern whose first group is a whole word, or a run of them."""
    text = _fold(printable(" ".join(word.split())))
    special = {" ": f"[ {_TOUCHING}{_SPACED}]", "*": r"\*" if text == "*" else f"{_IN_WORD}*"}
    source, before = "", " "
    for character in re.sub(r"\*+", "*", text):
        may_end_a_word = before not in special and character not in special
        source += f"{_TOUCHING}?" * may_end_a_word + special.get(character, re.escape(character))
        before = character
    return re.compile(f"(?<!{_IN_WORD})(?=({source})(?!{_IN_WORD}))")


@lru_cache(_CACHED_WORDS)
def _may_touch(word: str) -> bool:
    """Whether it has punctuation or is in a script without spaces. A bank records no spacing."""
    marks = any(unicodedata.category(character)[0] in "PS" for character in word)
    return marks or bool(_UNSPACED_SCRIPT.search(word))


def _spellings(item: Item) -> Iterator[list[_Token]]:
    """The sentence as its words and, if that differs, as the tokens of its text."""
    words = [_Token(word, place, place) for place, word in enumerate(item.words)]
    yield words
    if item.multiwords:
        inside = {place for first, last, _ in item.multiwords for place in range(first, last + 1)}
        tokens = [_Token(text, first, last) for first, last, text in item.multiwords]
        tokens += (word for word in words if word.first not in inside)
        yield sorted(tokens, key=lambda token: token.first)


def _word_spans(pattern: re.Pattern[str], item: Item) -> Iterator[range]:
    glued = set(item.glued)
    for tokens in filter(None, _spellings(item)):
        text = tokens[0].text
        for one, other in pairwise(tokens):
            touching = one.last in glued or _may_touch(one.text) or _may_touch(other.text)
            text += (_TOUCHING if touching else _SPACED) + other.text
        text = _fold(text)
        for found in pattern.finditer(text):
            first, last = (
                text.count(_TOUCHING, 0, end) + text.count(_SPACED, 0, end) for end in found.span(1)
            )
            yield range(tokens[first].first, tokens[last].last + 1)


def _category_pattern(category: str) -> re.Pattern[str]:
    """A star stands for any text, and an atom without features for that atom with any."""
    text = "".join(category.split())
    try:
        text = str(read_category(text))
    except InputError as error:
        if "*" not in text or any(text.count(a) != text.count(b) for a, b in ("()", "[]")):
            raise QueryError(error.cause) from None

    def piece(found: re.Match[str]) -> str:
        return re.escape(found[0]) + _ANY_FEATURES * bool(found[1])

    return re.compile(".*".join(_CATEGORY_PIECE.sub(piece, p) for p in re.split(r"\*+", text)))


def _unary_patterns(rule: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    below, arrow, above = rule.partition("=>")
    if not (arrow and len(below.split()) == 1 and above.strip()):
        names = " ".join(name for name in RULES if not re.search(r"\d", name))
        raise QueryError(f"'{rule}' is not a rule; give one of {names}, or a unary rule: N => NP")
    return _category_pattern(below), _category_pattern(above)


def _categories(item: Item) -> Iterator[tuple[range, str]]:
    """The category of each word and each phrase, with the words that it covers."""
    if item.derivation is None:
        for place, text in enumerate(item.graph.categories if item.graph else ()):
            if text:
                yield range(place, place + 1), text
        return
    starts: list[int] = []  # of the phrases on the stack
    stop = 0
    for node in item.derivation.walk():
        if isinstance(node, Leaf):
            starts.append(stop)
            stop += 1
        elif len(node.children) == 2:
            starts.pop()
        yield range(starts[-1], stop), str(node.category)
