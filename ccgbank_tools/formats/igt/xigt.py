"""Xigt, the XML of interlinear glossed text.

An example has either ODIN's tagged lines, or tiers of words, morphemes and glosses whose items
refer to one another, as in `segmentation="w1[0:5]"`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile
from typing import cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.igt.glossed_example import (
    MAX_EXAMPLE_CHARACTERS,
    TOO_LONG,
    Example,
    Row,
    checked,
    example_of,
)
from ccgbank_tools.formats.igt.odin import tagged_example

_SELECTION = re.compile(r"([+,]?)([^\W\d][\w.-]*)(?:\[([^\]]*)\])?")
_SPAN = re.compile(r"([+,]?)(-?\d{0,9}):(-?\d{0,9})")
_DEEPEST = 10
"""The longest chain of references that is followed. A longer one is taken for a cycle."""


def parse_xigt(lines: Iterable[tuple[int, str]], source: str | None = None) -> Iterator[Example]:
    """The examples in numbered lines."""
    count = start = 0
    for number, event, element in xml_events(lines, source):
        if element.tag == "igt" and event == "start":
            start = number
        elif element.tag == "igt":
            count += 1
            yield _example(element, element.get("id") or str(count), start)
            element.clear()


def xml_events(
    lines: Iterable[tuple[int, str]], source: str | None
) -> Iterator[tuple[int, str, Element]]:
    """Each element's `start` and `end`, with its line. Names lose their namespaces."""
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    first = 0
    try:
        for number, line in dropwhile(lambda each: not each[1].strip(), lines):
            first = first or number
            parser.feed(f"{line}\n")
            for event, element in cast(Iterable[tuple[str, Element]], parser.read_events()):
                element.tag = element.tag.rpartition("}")[2]
                yield number, event, element
        parser.close()
    except ParseError as error:
        cause = f"the XML is not well formed ({str(error).partition(':')[0]})"
        raise InputError(cause, source, max(first, 1) + error.position[0] - 1) from None


def _example(igt: Element, name: str, line: int) -> Example:
    """The first usable reading of an `igt` element.

    Its tiers are tried first, and then its ODIN lines, from the cleanest version to the rawest.
    """
    tiers = _Tiers(igt)
    try:
        tried = [tiers.example(name, line)] if tiers.of_type("glosses") else []
    except LookupError as error:
        tried = [Example(name, line, fault=error.args[0])]
    for tier in reversed(igt.findall("tier")):
        if tier.get("type", "").startswith("odin"):
            tagged = [(item.get("tag", ""), item.text or "") for item in tier.findall("item")]
            tried.append(tagged_example(name, line, tagged))
    tried.append(Example(name, line, fault="it has no gloss"))
    return next((example for example in tried if not example.fault), tried[0])


class _Tiers:
    """Follows the references between the items of one example."""

    def __init__(self, igt: Element) -> None:
        self._tiers = igt.findall("tier")
        self._items = {item.get("id"): item for item in igt.iter("item")}
        self._selected: dict[Element, str] = {}

    def of_type(self, kind: str) -> list[list[Element]]:
        """The items of each tier of a type."""
        found = [tier.findall("item") for tier in self._tiers if tier.get("type") == kind]
        return [items for items in found if items]

    def example(self, name: str, line: int) -> Example:
        """The words, each with the glosses that lead to it."""
        translations, words = self.of_type("translations"), self.of_type("words")
        translation = self._text(translations[0][0]) if translations else ""
        source = self._source_words(words)
        for tier in self.of_type("glosses") if source else ():
            parts: dict[Element | None, list[str]] = {}
            for gloss in tier:
                word = next((item for item in self._chain(gloss) if item in source), None)
                parts.setdefault(word, []).append(self._text(gloss).strip("-"))
            if None not in parts:
                forms = [" ".join(self._text(word).split()) or "_" for word in source]
                glosses = [".".join("-".join(parts.get(word, ())).split()) for word in source]
                return checked(Example(name, line, forms, glosses, translation))
        phrases = source or next(iter(self.of_type("phrases")), [])
        texts = (" ".join(map(self._text, each)) for each in (phrases, self.of_type("glosses")[0]))
        return example_of(name, line, [Row(*texts)], translation)

    def _source_words(self, tiers: list[list[Element]]) -> list[Element]:
        """The tier of source words, as opposed to one that divides the translation."""
        others = {item for tier in self.of_type("translations") for item in tier}
        return next((tier for tier in tiers if others.isdisjoint(self._chain(tier[0]))), [])

    def _item(self, name: str) -> Element:
        if name not in self._items:
            raise LookupError(f"it refers to an item '{name}' that it does not have")
        return self._items[name]

    def _chain(self, item: Element) -> Iterator[Element]:
        """The item that an item annotates or divides, then that one's, and so on."""
        for _ in range(_DEEPEST):
            reference = item.get("alignment") or item.get("segmentation") or item.get("ref")
            if not (found := _SELECTION.match(reference or "")):
                return
            item = self._item(found[2])
            yield item

    def _text(self, item: Element, depth: int = 0) -> str:
        """Its own text, or what it selects. `+` joins selections, and `,` adds a space."""
        if item.text and item.text.strip():
            return item.text
        if item in self._selected:
            return self._selected[item]
        if depth > _DEEPEST:
            raise LookupError("its items refer to one another in a circle")
        reference = item.get("content") or item.get("segmentation") or item.get("ref") or ""
        text = ""
        for joint, name, spans in _SELECTION.findall(reference):
            whole = self._text(self._item(name), depth + 1)
            text += " " * (joint == ",")
            for joint, start, end in _SPAN.findall(spans or ":"):
                text += " " * (joint == ",") + whole[_index(start) : _index(end)]
                if len(text) > MAX_EXAMPLE_CHARACTERS:
                    raise LookupError(TOO_LONG)
        self._selected[item] = text
        return text


def _index(text: str) -> int | None:
    return int(text) if text.strip("-") else None
