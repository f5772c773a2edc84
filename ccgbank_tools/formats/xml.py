"""The XML of the C&C parser, and that of Jigg, which ccg2lambda reads."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TextIO
from xml.sax.saxutils import escape

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf
from ccgbank_tools.formats.candc import indent, outline, spans
from ccgbank_tools.formats.prolog import attributes

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_UNKNOWN = "XX"


def _attributes(**values: object) -> str:
    """Characters that XML cannot hold, even as entities, become U+FFFD."""
    text = " ".join(f'{name}="{escape(str(value), _ENTITIES)}"' for name, value in values.items())
    return _FORBIDDEN.sub("\ufffd", text)


def write_xml(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write C&C's XML. As there, a sentence without a derivation leaves a gap in the numbers."""
    stream.write(f"{_DECLARATION}<candc>\n")
    for number, entry in enumerate(entries, 1):
        if entry.derivation:
            stream.write(f"<ccg {_attributes(sentence=number, id=1, name=entry.id)}>\n")
            stream.write("".join(_candc_lines(entry.derivation)))
            stream.write("</ccg>\n")
    stream.write("</candc>\n")


def _candc_lines(derivation: Derivation) -> Iterator[str]:
    for span, depth, opens in outline(spans(derivation)):
        if isinstance(leaf := span.node, Leaf):
            known = attributes(leaf)
            fields = _attributes(
                start=span.begin,
                span=1,
                word=leaf.word,
                lemma=known.get("lemma", leaf.word),
                pos=leaf.tag,
                chunk=known.get("chunk", _UNKNOWN),
                entity=known.get("entity", _UNKNOWN),
                cat=span.category,
            )
            element = f"<lf {fields}/>"
        elif opens:
            element = f"<rule {_attributes(type=span.rule, cat=span.category)}>"
        else:
            element = "</rule>"
        yield f"{indent(depth + 1)}{element}\n"


def write_jigg(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write Jigg's XML. A sentence without a derivation has no tokens and no `ccg`."""
    stream.write(f"{_DECLARATION}<root>\n<document>\n<sentences>\n")
    for number, entry in enumerate(entries):
        name = f"s{number}"
        lines = _jigg_lines(entry.derivation, name) if entry.derivation else [" <tokens/>\n"]
        stream.write(f"<sentence {_attributes(id=name, name=entry.id)}>\n")
        stream.write(f"{''.join(lines)}</sentence>\n")
    stream.write("</sentences>\n</document>\n</root>\n")


def _jigg_lines(derivation: Derivation, name: str) -> Iterator[str]:
    found = spans(derivation)
    yield " <tokens>\n"
    for span in found:
        if isinstance(leaf := span.node, Leaf):
            fields = _attributes(
                id=f"{name}_{span.begin}",
                start=span.begin,
                surf=leaf.word,
                base=attributes(leaf).get("lemma", leaf.word),
                pos=leaf.tag,
                cat=span.category,
            )
            yield f"  <token {fields}/>\n"
    yield " </tokens>\n"
    ids = [f"{name}_sp{number}" for number in reversed(range(len(found)))]
    yield f" <ccg {_attributes(id=f'{name}_ccg0', root=ids[-1], score=0.0)}>\n"
    for span_id, span in zip(reversed(ids), reversed(found), strict=True):
        category = _jigg_category(span.category)
        fields = _attributes(id=span_id, begin=span.begin, end=span.end, category=category)
        if span.children:
            below = _attributes(child=" ".join(ids[c] for c in span.children), rule=span.rule)
        else:
            below = _attributes(terminal=f"{name}_{span.begin}")
        yield f"  <span {fields} {below}/>\n"
    yield " </ccg>\n"


@cache
def _jigg_category(category: Category) -> str:
    """Every feature has a value: `S[dcl]` is `S[dcl=true]`."""

    def valued(features: re.Match[str]) -> str:
        return ",".join(f if "=" in f else f"{f}=true" for f in features[0].split(","))

    return re.sub(r"(?<=\[)[^\]]+", valued, str(category))
