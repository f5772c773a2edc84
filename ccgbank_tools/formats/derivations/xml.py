"""Writing the XML of the C&C parser, and that of Jigg, which ccg2lambda reads.

Both show a derivation as C&C would have made it, since that is what other tools' rules match.
What it was before goes in attributes of our own, so that it can be read back.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TextIO
from xml.sax.saxutils import escape

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf
from ccgbank_tools.formats.derivations.candc import (
    Span,
    indent,
    outline,
    spans,
    with_candc_features,
)
from ccgbank_tools.formats.derivations.leaves import (
    NEAREST_PENN_TAG,
    attributes,
    lemma_of,
    logic_text,
    tag_fields,
)
from ccgbank_tools.formats.derivations.parser_output import by_sentence, score_of

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_UNKNOWN = "XX"
_PROPER_NOUNS = ("PROPN", "NNP", "NNPS")


def _attributes(**values: object) -> str:
    """XML attributes for the values that are not None.

    Characters that XML cannot hold, even as entities, become U+FFFD.
    """
    given = ((name, str(value)) for name, value in values.items() if value is not None)
    text = " ".join(f'{name}="{escape(value, _ENTITIES)}"' for name, value in given)
    return _FORBIDDEN.sub("\ufffd", text)


def _lemma(leaf: Leaf, name: str) -> dict[str, str]:
    """The attributes for a leaf's lemma.

    Where none is known, the word stands in, in lower case unless it is a name.
    """
    if lemma := lemma_of(leaf):
        return {name: lemma}
    stand_in = leaf.word if leaf.tag in _PROPER_NOUNS else leaf.word.lower()
    return {name: stand_in, "original_lemma": ""}


def _shown(span: Span) -> Category:
    return with_candc_features(span.category, span.rule)


def _our_own(span: Span) -> dict[str, object]:
    """Our own attributes for what the format cannot hold: such as markup and the head flag."""
    node = span.node
    own: dict[str, object] = (
        {} if _shown(span) is node.category else {"original_cat": node.category}
    )
    if isinstance(node, Leaf):
        indexed = None if node.indexed == str(node.category) else node.indexed
        return own | {"indexed": indexed, "logic": logic_text(node)}
    return own | {"head": node.head or None}


def write_xml(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write C&C's XML. As there, a sentence without a derivation leaves a gap in the numbers."""
    stream.write(f"{_DECLARATION}<candc>\n")
    for number, parses in enumerate(by_sentence(entries), 1):
        for rank, entry in enumerate(parses, 1):
            if entry.derivation:
                fields = _attributes(sentence=number, id=rank, name=entry.id, score=score_of(entry))
                stream.write(f"<ccg {fields}>\n{''.join(_candc_lines(entry.derivation))}</ccg>\n")
            else:  # other tools pass over an instruction, but not over an empty element
                stream.write(f"<?failed {_attributes(sentence=number, name=entry.id)}?>\n")
    stream.write("</candc>\n")


def _candc_lines(derivation: Derivation) -> Iterator[str]:
    for span, depth, opens in outline(spans(derivation)):
        if isinstance(leaf := span.node, Leaf):
            known = attributes(leaf)
            fields = _attributes(
                start=span.begin,
                span=1,
                word=leaf.word,
                **_lemma(leaf, "lemma"),
                **tag_fields(leaf),
                chunk=known.get("chunk", _UNKNOWN),
                entity=known.get("entity", _UNKNOWN),
                cat=_shown(span),
                **_our_own(span),
            )
            element = f"<lf {fields}/>"
        elif opens:
            element = f"<rule {_attributes(type=span.rule, cat=_shown(span), **_our_own(span))}>"
        else:
            element = "</rule>"
        yield f"{indent(depth + 1)}{element}\n"


def write_jigg(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write Jigg's XML. A sentence without a derivation has no tokens and no `ccg`."""
    stream.write(f"{_DECLARATION}<root>\n<document>\n<sentences>\n")
    for number, parses in enumerate(by_sentence(entries)):
        name = f"s{number}"
        stream.write(f"<sentence {_attributes(id=name, name=parses[0].id)}>\n")
        stream.write("".join(_jigg_lines(parses, name)) or " <tokens/>\n")
        stream.write("</sentence>\n")
    stream.write("</sentences>\n</document>\n</root>\n")


def _jigg_lines(parses: Sequence[Entry], name: str) -> Iterator[str]:
    """The tokens of the best parse, and the spans of each, which are numbered throughout."""
    before = 0
    for rank, entry in enumerate(parses):
        if not entry.derivation:
            continue
        found = spans(entry.derivation)
        if rank == 0:
            yield from (" <tokens>\n", *_jigg_tokens(found, name), " </tokens>\n")
        ids = [f"{name}_sp{before + number}" for number in reversed(range(len(found)))]
        fields = _attributes(id=f"{name}_ccg{rank}", root=ids[-1], score=score_of(entry) or 0.0)
        yield from (f" <ccg {fields}>\n", *_jigg_spans(found, ids, name), " </ccg>\n")
        before += len(found)


def _jigg_tokens(found: Iterable[Span], name: str) -> Iterator[str]:
    for span in found:
        if isinstance(leaf := span.node, Leaf):
            tags = tag_fields(leaf)
            if leaf.tag == leaf.original_tag and (penn := NEAREST_PENN_TAG.get(leaf.tag)):
                tags = {"pos": penn, "upos": leaf.tag, "original_pos": leaf.tag}
            fields = _attributes(
                id=f"{name}_{span.begin}",
                start=span.begin,
                surf=leaf.word,
                **_lemma(leaf, "base"),
                **tags,
                cat=_shown(span),
            )
            yield f"  <token {fields}/>\n"


def _jigg_spans(found: Sequence[Span], ids: Sequence[str], name: str) -> Iterator[str]:
    for span_id, span in zip(reversed(ids), reversed(found), strict=True):
        fields = _attributes(
            id=span_id,
            begin=span.begin,
            end=span.end,
            category=_jigg_category(_shown(span)),
            child=" ".join(ids[child] for child in span.children) or None,
            rule=span.rule or None,
            terminal=None if span.children else f"{name}_{span.begin}",
            root="true" if span is found[-1] else None,
            **_our_own(span),
        )
        yield f"  <span {fields}/>\n"


@cache
def _jigg_category(category: Category) -> str:
    """A category in Jigg's notation, where each feature has a value: `S[dcl=true]`."""

    def valued(features: re.Match[str]) -> str:
        return ",".join(f if "=" in f else f"{f}=true" for f in features[0].split(","))

    return re.sub(r"(?<=\[)[^\]]+", valued, str(category))
