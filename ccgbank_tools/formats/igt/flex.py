"""FLExText, the XML in which FieldWorks Language Explorer and ELAN export interlinear texts.

A phrase has words, and a word has morphs. Each has `item`s, with a `type` and a `lang`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import Element

from ccgbank_tools.formats.igt.glossed_example import MARK, Example, checked, is_english, is_mark
from ccgbank_tools.formats.igt.xigt import xml_events

_OPENING_MARKS = frozenset("([{«“‘„¿¡")
_DASHES = frozenset("-–—")


def parse_flex(lines: Iterable[tuple[int, str]], source: str | None = None) -> Iterator[Example]:
    """The examples in numbered lines. An id is the text's number and the phrase's."""
    texts = count = start = 0
    unclosed: list[str] = []
    for number, event, element in xml_events(lines, source):
        if event == "end":
            unclosed.pop()
        is_phrase = unclosed[-1:] == ["phrases"]  # some releases call a phrase `word`
        if event == "start":
            unclosed.append(element.tag)
            if element.tag == "interlinear-text":
                texts, count = texts + 1, 0
            start = number if is_phrase else start
        elif is_phrase and element.tag in ("phrase", "word"):
            count += 1
            yield _example(element, f"{texts}-{_item(element, 'segnum') or count}", start)
            element.clear()


def _item(element: Element, kind: str, *, english: bool = False) -> str:
    """The text of the first item of a type."""
    texts = (
        " ".join((item.text or "").split())
        for item in element.findall(f"item[@type='{kind}']")
        if not english or is_english(item.get("lang", ""))
    )
    return next(filter(None, texts), "")


def _example(phrase: Element, name: str, line: int) -> Example:
    translation = _item(phrase, "gls", english=True) or _item(phrase, "lit", english=True)
    if not translation and _item(phrase, "gls"):
        return Example(name, line, fault="its translation is not in English")
    pairs: list[tuple[str, str]] = []
    for word in phrase.findall("words/word"):
        morphs = word.findall("morphemes/morph")
        form = _item(word, "txt") or "".join(_item(morph, "txt").strip("-=") for morph in morphs)
        marks = "".join(_item(word, "punct").split())
        pairs += [(form, _gloss(word, morphs))] if form else [(m, "") for m in MARK.findall(marks)]
    if not pairs:
        return Example(name, line, fault="it has no source line")
    words, glosses = map(list, zip(*pairs, strict=True))
    return checked(Example(name, line, words, glosses, translation, _unspaced(words)))


def _unspaced(words: Sequence[str]) -> frozenset[int]:
    """The words with no space after them. FLEx has no spaces, so this goes by punctuation."""
    found, quoting = set(), False
    for place, word in enumerate(words):
        quoting ^= word == '"'
        if word in _OPENING_MARKS or (word == '"' and quoting):
            found.add(place)
        elif place and is_mark(word) and word not in _DASHES:
            found.add(place - 1)
    return frozenset(found)


def _gloss(word: Element, morphs: Sequence[Element]) -> str:
    """The morphs' glosses or else the word's own, in English if there is a choice."""
    for english in (True, False):
        parts = (_item(morph, "gls", english=english).strip("-=") for morph in morphs)
        if gloss := "-".join(filter(None, parts)) or _item(word, "gls", english=english):
            return ".".join(gloss.split())
    return ""
