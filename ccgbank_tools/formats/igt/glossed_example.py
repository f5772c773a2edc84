"""An example of interlinear glossed text, and the cleaning that all its formats share.

The lines of an example go in as they were printed, and words paired with glosses come out. Example
numbers, citations, brackets and footnote marks are removed. Words and glosses are then paired by
count or, failing that, by their columns. An example that cannot be paired, or that is marked as
unacceptable, is kept with the reason why it cannot be used.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

MAX_EXAMPLE_CHARACTERS = 10_000
TOO_LONG = f"it has more than {MAX_EXAMPLE_CHARACTERS:,} characters"
_NUMBER = re.compile(
    r"^(\s*(\(?\d+([.-]\d+)?[a-z]?['’]*\)\.?|\(\d+\s|\d+[a-z]?\.\s|\(([ivx]+|[a-z])['’]*\)"
    r"|([ivx]+|[a-z])['’]*[.)](?=[\s*?^\[])))+"
)
_CITATION = re.compile(
    r"[(\[](?=[^()]*[A-Z])[^()\[\]]*[^\W\d],? \(?(1[5-9]|20)\d\d[a-z]?\b[^()\[\]]*\)?[)\]]"
)
_LAST_ASIDE = re.compile(r"\s(\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|<[^<>]*>)\s*$")
_LITERALLY = re.compile(r"(?i)[(\[]\s*(lit\b|literally|i\.e\.|=|\*)[^()\[\]]*[)\]]|\blit[.:]\s.*")
_FOOTNOTE = re.compile(r"\^\{\d+\}|(?<=[.!?’'”])\d+\s*$")
_SUBSCRIPT = re.compile(r"_\{[^{}]*\}")
_BRACKET = re.compile(r"\[(_\{[^{}]*\}|([A-Z]{1,3}P|S)['’]?(?=\s))?|\](_\{[^{}]*\})?")
_STARRED_CHOICE = re.compile(r"\(\?*\*[^()]*\)|/\s?\?*\*\S+")
_REJECTED = re.compile(r"[\s.…\[]*(\^\{)?(\?*\*|\?\?|#)")
_DOUBTED = re.compile(r"^\s*(\^\{\?\}|[?%]|\(\?\))")
_TRACE = re.compile(r"(?<!\S)(t[ijk]?|e[ijk]|pro|PRO|[Ø∅])(?!\S)")
_PARTICLE = re.compile(r"(up|down|away|out|off|back)\b")
_FIXED_PHRASES = {("no", "one"), ("each", "other"), ("this", "time"), ("be", "able")}
_EDGES = re.compile(
    r"((?:[«‹“„¿¡(…「『]|\.\.+)*)(.*?)((?:[.,;!?…»›”“)。，、！？」』،؛؟۔।॥]['’\"]*+)*+)$", re.DOTALL
)
MARK = re.compile(r"\.+|.")
"""One mark in a run of punctuation."""
_BARE_NUMBER = re.compile(r"^\s*\d{1,3}[a-z]?\s+([a-z][.)]\s)?")
_ENGLISH = re.compile(r"(?i)(en|eng|stan1293)?([-_].*)?")
_OPENING, _CLOSING, _DOUBLE = "‘`'‚“\"„«", "’'‘”\"“»´", '“”"„«»'


@dataclass(frozen=True, slots=True)
class Example:
    """Words, a gloss for each, and an English translation; or else why there are none."""

    id: str
    line: int
    words: Sequence[str] = ()
    glosses: Sequence[str] = ()
    """Empty for punctuation, and for a word that has no gloss."""
    translation: str = ""
    unspaced: frozenset[int] = frozenset()
    """The words that have no space after them."""
    fault: str = ""
    """Why it cannot be used, if it cannot."""


class Row(NamedTuple):
    """A line of words and the line of glosses under it, with their spacing."""

    words: str
    glosses: str


def is_mark(token: str) -> bool:
    """Whether a token has no letter or digit. `@` is a vowel in some transcriptions."""
    return all(unicodedata.category(each)[0] in "PS" and each != "@" for each in token)


def is_english(language: str) -> bool:
    """Whether a language's code is that of English, or is missing."""
    return bool(_ENGLISH.fullmatch(language))


def example_of(id: str, line: int, rows: Sequence[Row], translation: str) -> Example:
    """Clean the lines of an example as printed, and give each word its gloss.

    >>> found = example_of("1", 1, [Row("(3) a. Er kam.", "he came")], "'He came.' (Ash 1990: 4)")
    >>> found.words, found.glosses, found.translation
    (['Er', 'kam', '.'], ['he', 'came', ''], 'He came.')
    """
    found = _example_as_given(id, line, rows, translation)
    # A number without brackets is the example's own only if it cannot be a word.
    if found.fault and rows and not re.match(r"\s*\d", rows[0].glosses):
        first = rows[0]._replace(words=_blanked(_BARE_NUMBER, rows[0].words))
        if first != rows[0]:
            return _example_as_given(id, line, [first, *rows[1:]], translation)
    return found


def _example_as_given(id: str, line: int, rows: Sequence[Row], translation: str) -> Example:
    if _is_too_long(translation, *(text for row in rows for text in row)):
        return Example(id, line, fault=TOO_LONG)
    rows = [Row(_blanked(_NUMBER, row.words), row.glosses) for row in rows]
    if not any(row.words.strip() for row in rows):
        return Example(id, line, fault="it has no source line")
    if not any(row.glosses.strip() for row in rows):
        return Example(id, line, fault="it has no gloss")
    if not clean_translation(translation):
        return Example(id, line, fault="it has no translation")
    if _REJECTED.match(rows[0].words):
        return Example(id, line, fault="it is marked as unacceptable")
    rows = [Row(_clean_words(row.words), _clean_glosses(row.glosses)) for row in rows]
    whole = Row(*map(" ".join, zip(*rows, strict=True)))
    if re.search(r"(?<!\S)\?*\*\w", whole.words):
        return Example(id, line, fault="a part of it is marked as unacceptable")
    paired = [_paired(row) for row in rows]
    pairs = [pair for row in paired for pair in row or ()] if all(paired) else _paired(whole)
    if not pairs:
        counts = (sum(not is_mark(token) for token in text.split()) for text in whole)
        fault = "words and glosses differ in number ({} and {})".format(*counts)
        return Example(id, line, fault=fault)
    tokens = [list(_marks_apart(*pair)) for pair in pairs]
    words, glosses = ([pair[side] for token in tokens for pair in token] for side in (0, 1))
    unspaced = frozenset(range(len(words))) - {end - 1 for end in accumulate(map(len, tokens))}
    return checked(Example(id, line, words, glosses, translation, unspaced))


def checked(example: Example) -> Example:
    """An example of paired words and glosses, with its translation cleaned; or its fault."""
    if _is_too_long(example.translation, *example.words, *example.glosses):
        return Example(example.id, example.line, fault=TOO_LONG)
    if all(map(is_mark, example.glosses)):
        return Example(example.id, example.line, fault="it has no gloss")
    if not (translation := clean_translation(example.translation)):
        return Example(example.id, example.line, fault="it has no translation")
    return replace(example, translation=translation)


def _is_too_long(*texts: str) -> bool:
    return sum(map(len, texts)) > MAX_EXAMPLE_CHARACTERS


def clean_translation(text: str) -> str:
    """A translation without its number, quotation marks, citations and comments.

    >>> clean_translation("b. `She (has) left.' (lit. went out) [Ash 2001]")
    'She has left.'
    """
    text = _without_tex_quotes(text)
    for pattern in (_NUMBER, _CITATION, _LITERALLY, _FOOTNOTE, _SUBSCRIPT):
        text = pattern.sub(" ", text)
    text = " ".join(text.split()).lstrip("*?# ")
    while (aside := _LAST_ASIDE.search(text)) and text[aside.start() - 1] in f".!?{_CLOSING}":
        text = text[: aside.start()]
    text = " ".join(re.sub(r"[()\[\]]|_{2,}", "", _unquoted(text)).split())
    # Tables that were exported by a script have `nan` for a missing value.
    return "" if text == "nan" or is_mark(text.replace(" ", "")) else text


def _unquoted(text: str) -> str:
    """A translation without the quotation marks around it. Those of speech within it stay."""
    opened = text[:1] in _OPENING
    inside = text.lstrip(_OPENING)
    inside = re.sub(f"[{_CLOSING if opened else _DOUBLE}]+(?=[.!?]?$)", "", inside)
    quotes_speech = any(mark in _DOUBLE for mark in inside) and (not opened or text[0] in _DOUBLE)
    return text if quotes_speech else inside


def _without_tex_quotes(text: str) -> str:
    """TeX's double quotes as curly ones. Two apostrophes may be letters if nothing opened them."""
    closing = r"''(?=\W*(\s|$))" if "``" in text else r"(?<=[.,;!?])''"

    def curled(token: re.Match[str]) -> str:
        return re.sub(closing, "”", token[0].replace("``", "“")).ljust(len(token[0]))

    return re.sub(r"\S+", curled, text) if "``" in text or "''" in text else text


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    """Spaces in place of each match, so that the other words keep their columns."""
    return pattern.sub(lambda found: " " * len(found[0]), text)


def _clean_words(text: str) -> str:
    for pattern in (_DOUBTED, _CITATION, _STARRED_CHOICE, _FOOTNOTE):
        text = _blanked(pattern, text)
    text = _SUBSCRIPT.sub("", _without_brackets(_without_tex_quotes(text)))
    text = re.sub(r"(?<!\S)[`‘]([^`‘]*[.,;!?])['’](?!\S)", r"“\1”", text)
    text = re.sub(r"\^\{([^{}]*)\}", r"\1", text)
    # A straight quotation mark that opens a word and is never closed marks stress.
    return re.sub(r'(?<!\S)"(\S.*?)"(?=[.,!?]*(\s|$))', r"“\1”", text)


def _clean_glosses(text: str) -> str:
    for pattern in (_CITATION, _STARRED_CHOICE, _FOOTNOTE):
        text = _blanked(pattern, text)
    text = _without_brackets(_without_tex_quotes(text))
    text = text.replace("_{(}", "").replace("_{)}", "")
    return _SUBSCRIPT.sub(lambda found: f".{found[0][2:-1]}", text)


def _without_brackets(text: str) -> str:
    """A line without its labelled phrase brackets. Those in a word, as in `go[PST]`, stay."""

    def blank(token: re.Match[str]) -> str:
        if re.search(r"\w\[\S+\]", token[0]):
            return token[0]
        return _BRACKET.sub("", token[0]).ljust(len(token[0]))

    return re.sub(r"\S+", blank, _blanked(re.compile(r"\[([A-Z]{1,3}P|S)['’]?\s"), text))


def _paired(row: Row) -> list[tuple[str, str]] | None:
    """Each word with its gloss, by the first reading of the lines that gives as many of each."""
    plain = _blanked(_LAST_ASIDE, row.words)
    glosses = _morphemes_joined(row.glosses.split())
    for text in dict.fromkeys([row.words, plain, _blanked(_TRACE, plain)]):
        words = [word for word in text.split() if word.strip("_")]
        for tried in (glosses, _phrases_joined(glosses)):
            if pairs := _zipped(words, tried):
                return pairs
    return _by_columns(plain, row.glosses)


def _zipped(words: Sequence[str], glosses: Sequence[str]) -> list[tuple[str, str]] | None:
    """Words paired with glosses in order, or None if their numbers differ.

    Either line may have punctuation that the other lacks, and `???` may stand for a gloss.
    """
    count = sum(not is_mark(word) for word in words)
    known = [gloss for gloss in glosses if not is_mark(gloss)]
    if len(known) == count:
        each = iter(known)
        return [(word, "" if is_mark(word) else next(each)) for word in words]
    if len(words) == len(glosses) and len(known) < count:
        return list(zip(words, glosses, strict=True))
    return None


def _morphemes_joined(tokens: Iterable[str]) -> list[str]:
    """Tokens joined at their hyphens, since Toolbox puts spaces between a word's morphemes."""
    joined: list[str] = []
    for token in tokens:
        if joined and (token[0] in "-~" or joined[-1][-1] in "-~"):
            joined[-1] += token
        else:
            joined.append(token)
    return joined


def _phrases_joined(glosses: Sequence[str]) -> list[str]:
    """Glosses with English phrases such as `wake up` joined, and clitics joined to their hosts."""
    joined: list[str] = []
    for gloss in glosses:
        last = joined[-1] if joined else ""
        if last and (gloss[0] == "=" or last[-1] == "="):
            joined[-1] += gloss
        elif last and (
            _PARTICLE.match(gloss)
            or last.endswith("-to")
            or (last, re.split(r"\W", gloss)[0]) in _FIXED_PHRASES
        ):
            joined[-1] += f".{gloss}"
        else:
            joined.append(gloss)
    return joined


def _by_columns(words: str, glosses: str) -> list[tuple[str, str]] | None:
    """Words paired with the glosses that stand under them, if a gloss starts under each word."""
    for width in (len, lambda text: len(text.encode())):  # Toolbox counts bytes
        above, below = (
            {width(line[: token.start()]): token[0] for token in re.finditer(r"\S+", line)}
            for line in (words, glosses)
        )
        starts = [start for start, word in above.items() if not is_mark(word)]
        if len(starts) > 1 and below.keys() >= set(starts) and min(below) == starts[0]:
            under: dict[int, list[str]] = {start: [] for start in above}
            for column, gloss in below.items():
                under[max(start for start in starts if start <= column)].append(gloss)
            return [(above[at], ".".join(_morphemes_joined(under[at]))) for at in above]
    return None


def _marks_apart(word: str, gloss: str) -> Iterator[tuple[str, str]]:
    """A word and its gloss, with the punctuation around them as tokens of its own.

    Apostrophes and colons may be letters, and so stay in the word.
    """
    if gloss.endswith(":") and word.endswith(":") and len(word) > 1:
        yield from ((word[:-1], gloss[:-1]), (":", ""))
        return
    before, core, after = _EDGES.findall(word)[0]
    if "(" in core and after.startswith(")"):
        core, after = core + ")", after[1:]
    if ")" in core and before.endswith("("):
        before, core = before[:-1], "(" + core
    gloss = gloss.strip('.,;!?«»“”"')
    gloss = gloss.removeprefix("(") if "(" in before else gloss
    gloss = gloss.removesuffix(")") if ")" in after else gloss
    yield from ((mark, "") for mark in MARK.findall(before) if mark != "(")
    if core:
        yield core, "" if is_mark(gloss) else gloss
    yield from ((mark, "") for mark in MARK.findall(after) if mark != ")")
