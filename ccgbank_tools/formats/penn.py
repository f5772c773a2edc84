"""Reading phrase-structure trees in the style of the Penn Treebank."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from math import inf

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations.escapes import WORDS
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import Lines, enclosed
from ccgbank_tools.treebank.phrases import Bracket, Bracketing, bracketing

_TOKEN = re.compile(r"[()]|[^\s()]+")
_COMMENT = ("*x*", "%%", "#", ";;")
_WRAPPERS = ("", "ROOT", "TOP", "S1", "VROOT")
_FUNCTION_TAGS = re.compile(r"(?<=.)[-=].*")


@dataclass
class _Node:
    start: int
    texts: list[str] = field(default_factory=list)
    """Its label, and then its word if it is a leaf."""
    is_phrase: bool = False


def is_penn(lines: Iterable[tuple[int, str]]) -> bool:
    """Whether the first line that is not blank or a comment opens a tree."""
    texts = (line.strip() for _, line in lines)
    first = next((text for text in texts if text and not text.startswith(_COMMENT)), "")
    return first.startswith("(") and not first.startswith("(<")


def parse_penn(
    lines: Iterable[tuple[int, str]], source: str | None = None, most_words: float = inf
) -> Iterator[Bracketing]:
    """Each tree's brackets, without function tags and without a wrapper such as `ROOT`."""
    for tokens in _trees(lines):
        try:
            yield _bracketing(tokens, most_words)
        except InputError as error:
            reject(error.cause, source, error.line)


def _trees(lines: Iterable[tuple[int, str]]) -> Iterator[list[tuple[int, str]]]:
    """Each run of tokens, with their lines, that balances its brackets or stands outside any.

    A tree that is never closed is taken to end before the next bracket that starts a line.
    """
    unclosed = yield from _balanced(lines)
    for run in enclosed(unclosed, lambda line: line.startswith("("), lambda _: False):
        if rest := (yield from _balanced(run)):
            yield [(rest[0][0], "(")]


def _balanced(lines: Lines) -> Generator[list[tuple[int, str]], None, list[tuple[int, str]]]:
    """Yield each run of tokens whose brackets balance, and return the lines of an unclosed one."""
    tokens: list[tuple[int, str]] = []
    unclosed: list[tuple[int, str]] = []
    depth = 0
    for number, line in lines:
        if not tokens and line.lstrip().startswith(_COMMENT):
            continue
        for token in _TOKEN.findall(line):
            tokens.append((number, token))
            depth += (token == "(") - (token == ")")
            if depth <= 0:
                yield tokens
                tokens, unclosed, depth = [], [], 0
        if tokens:
            begun_here = tokens[0][0] == number
            unclosed.append((number, " ".join(t for _, t in tokens) if begun_here else line))
    return unclosed


def _bracketing(tokens: list[tuple[int, str]], most_words: float) -> Bracketing:
    stack: list[_Node] = []
    words: list[str] = []
    tags: list[str] = []
    brackets: list[Bracket] = []
    for number, token in tokens:
        if token == "(":
            if stack:
                stack[-1].is_phrase = True
            stack.append(_Node(len(words)))
        elif not stack:
            raise InputError(f"'{token}' stands outside any tree", line=number)
        elif token != ")":
            stack[-1].texts.append(token)
        else:
            node = stack.pop()
            label, *rest = node.texts or [""]
            has_no_words = not (stack or rest) and label in _WRAPPERS
            if len(rest) != (not node.is_phrase) and not has_no_words:
                raise InputError("each word must stand alone, as (TAG word)", line=number)
            if rest:
                words.append(WORDS.unescape(rest[0]))
                tags.append(label)
            elif label and (stack or label not in _WRAPPERS):
                brackets.append(Bracket(node.start, len(words), _FUNCTION_TAGS.sub("", label)))
    if stack:
        raise InputError("the tree that starts here is never closed", line=tokens[0][0])
    if len(words) > most_words:
        cause = f"the sentence has {len(words):,} words, and the limit is {most_words:,}"
        raise InputError(cause, line=tokens[0][0])
    return bracketing(words, tags, brackets)


def penn_text(tree: Bracketing) -> str:
    """A tree on one line, under `ROOT`. Its brackets must not cross."""
    leaves = [
        f"({WORDS.escape(tag)} {WORDS.escape(word)})"
        for word, tag in zip(tree.words, tree.tags, strict=True)
    ]
    for start, end, label in sorted(tree.brackets, key=lambda each: each.end - each.start):
        leaves[start] = f"({WORDS.escape(label)} {leaves[start]}"
        leaves[end - 1] += ")"
    return f"(ROOT {' '.join(leaves)})"
