"""Reading the XML of the C&C parser and of Jigg, whoever wrote it, a sentence at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from xml.parsers import expat
from xml.sax.saxutils import unescape

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Node
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations.auto import fitted
from ccgbank_tools.formats.derivations.candc import phrase
from ccgbank_tools.formats.derivations.leaves import logic_in, tags_in
from ccgbank_tools.formats.derivations.parser_output import with_skipped, without_placeholder
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import Lines, bank_category, check_size

_SENTENCES = {"candc": "ccg", "root": "sentence"}
"""For the outermost element of each format, the element that is read at once."""
_DECLARATION = re.compile(r"^\s*<\?xml\s[^>]*>")
"""The XML declaration, which is removed.

It says nothing once the text is decoded, and expat allows no blank line before it.
"""
_PSEUDO_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')
_VALUED = re.compile(r"=true(?=[,\]])")


@dataclass(slots=True)
class _Element:
    tag: str
    fields: Mapping[str, str]
    line: int
    children: list[_Element] = field(default_factory=list)

    def __getitem__(self, name: str) -> str:
        if name not in self.fields:
            raise InputError(f"<{self.tag}> lacks the attribute '{name}'", line=self.line)
        return self.fields[name]

    def named(self, *tags: str) -> list[_Element]:
        return [child for child in self.children if child.tag in tags]


class _Collector:
    """Takes expat's events, and keeps only the sentences that have not been given out yet."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._open
        self.parser.EndElementHandler = self._close
        self.parser.ProcessingInstructionHandler = self._instruction
        self.parser.EntityDeclHandler = self._refuse_entity
        self.unit = ""
        self.unclosed: list[_Element] = []
        self.finished: list[_Element] = []

    def _open(self, tag: str, fields: dict[str, str]) -> None:
        if not self.unit:
            if tag not in _SENTENCES:
                raise InputError(f"this XML is neither C&C's nor Jigg's: it opens with <{tag}>")
            self.unit = _SENTENCES[tag]
        elif self.unclosed or tag == self.unit:
            self.unclosed.append(_Element(tag, fields, self.parser.CurrentLineNumber))

    def _close(self, tag: str) -> None:
        if self.unclosed:
            element = self.unclosed.pop()
            (self.unclosed[-1].children if self.unclosed else self.finished).append(element)

    def _instruction(self, target: str, text: str) -> None:
        if target == "failed":
            fields = {k: unescape(v, {"&quot;": '"'}) for k, v in _PSEUDO_ATTRIBUTE.findall(text)}
            self.finished.append(_Element("ccg", fields, self.parser.CurrentLineNumber))

    def _refuse_entity(self, *_: object) -> None:
        raise InputError("XML that declares entities is not read")


def parse_xml(lines: Lines, source: str | None = None) -> Iterator[Entry]:
    """The entries in numbered lines: one for each parse, and one for each failure."""
    return with_skipped(_entries(lines, source))


def _entries(lines: Lines, source: str | None) -> Iterator[Entry]:
    for count, element in enumerate(_sentences(lines, source), 1):
        try:
            read = _candc if element.tag == "ccg" else _jigg
            entries = list(read(element, count, source))
        except InputError as error:
            reject(error.cause, source, error.line or element.line)
        else:
            yield from map(without_placeholder, entries)


def _sentences(lines: Lines, source: str | None) -> Iterator[_Element]:
    collector, number = _Collector(), 0
    try:
        for number, line in lines:  # noqa: B007
            collector.parser.Parse(f"{_DECLARATION.sub('', line)}\n")
            yield from collector.finished
            collector.finished.clear()
        collector.parser.Parse("", True)
    except expat.ExpatError as error:
        cause = f"the XML is not well formed: {expat.errors.messages[error.code]}"
        raise InputError(cause, source, min(error.lineno, number)) from None
    except InputError as error:
        raise InputError(error.cause, source, error.line or number) from None
    yield from collector.finished


def _entry(name: str, tree: Derivation | None, ccg: _Element, source: str | None) -> Entry:
    entry = Entry(" ".join(name.splitlines()), tree).at(source, ccg.line)
    score = "".join(ccg.fields.get("score", "").split())
    return entry if score in ("", "0.0") else replace(entry, header=f"NUMPARSE=1 SCORE={score}")


def _candc(ccg: _Element, count: int, source: str | None) -> Iterator[Entry]:
    """The entry in a C&C `ccg` element.

    A file of ours names each sentence, whereas a parser's file only numbers them.
    """
    order, waiting = [], ccg.named("rule", "lf")
    if len(waiting) > 1:
        raise InputError("the <ccg> holds more than one tree")
    while waiting:
        order.append(waiting.pop())
        waiting += order[-1].named("rule", "lf")
    check_size(len(order))
    stack: list[Derivation] = []
    for element in reversed(order):
        if element.tag == "lf":
            word, lemma = element["word"], element.fields.get("lemma", "")
            stack.append(_leaf(element, element["cat"], word, lemma, element, source))
        else:
            _reduce(stack, element, element["cat"], "type", len(element.named("rule", "lf")))
    number = ccg.fields.get("sentence", str(count))
    entry = _entry(ccg.fields.get("name", number), stack[0] if stack else None, ccg, source)
    yield replace(entry, numbered="name" not in ccg.fields)


def _jigg(sentence: _Element, count: int, source: str | None) -> Iterator[Entry]:
    name = sentence.fields.get("name", str(count))
    tokens = {t["id"]: t for each in sentence.named("tokens") for t in each.named("token")}
    for ccg in sentence.named("ccg"):
        yield _entry(name, _jigg_tree(ccg, tokens, source), ccg, source)
    if not sentence.named("ccg"):
        yield _entry(name, None, sentence, source)


def _jigg_tree(
    ccg: _Element, tokens: Mapping[str, _Element], source: str | None
) -> Derivation | None:
    unused = {span["id"]: span for span in ccg.named("span")}
    if not unused:
        return None
    check_size(len(unused))
    order, waiting = [], ccg["root"].split()
    if len(waiting) != 1:
        raise InputError(f"the <ccg> has {len(waiting)} roots, not one", line=ccg.line)
    while waiting:
        if (name := waiting.pop()) not in unused:
            raise InputError(f"the span '{name}' is missing, or is used twice", line=ccg.line)
        order.append(unused.pop(name))
        if "terminal" not in order[-1].fields:
            waiting += order[-1]["child"].split()
    stack: list[Derivation] = []
    for span in reversed(order):
        category = _VALUED.sub("", span["category"])
        if "terminal" not in span.fields:
            _reduce(stack, span, category, "rule", len(span["child"].split()))
        elif token := tokens.get(span["terminal"]):
            word, lemma = token["surf"], token.fields.get("base", "")
            stack.append(_leaf(span, category, word, lemma, token, source))
        else:
            raise InputError(f"there is no token '{span['terminal']}'", line=span.line)
    return stack[0]


def _category(element: _Element, shown: str) -> Category:
    try:
        return bank_category(element.fields.get("original_cat", shown))
    except InputError as error:
        raise InputError(error.cause, line=element.line) from None


def _leaf(
    element: _Element, shown: str, word: str, lemma: str, tagged: _Element, source: str | None
) -> Leaf:
    category = _category(element, shown)
    indexed = fitted(element.fields.get("indexed", str(category)), category, source, element.line)
    lemma = tagged.fields.get("original_lemma", lemma)
    try:
        logic = logic_in(element.fields.get("logic"))
    except InputError as error:
        raise InputError(error.cause, line=element.line) from None
    return Leaf(category, word, *tags_in(tagged.fields), indexed, lemma, logic)


def _reduce(stack: list[Derivation], element: _Element, shown: str, rule: str, size: int) -> None:
    """Replace the top `size` phrases by their parent. `rule` is the attribute that names it."""
    if size not in (1, 2):
        raise InputError(f"a phrase has 1 or 2 children, not {size}", line=element.line)
    children, category = tuple(stack[-size:]), _category(element, shown)
    if "original_cat" not in element.fields:
        category = phrase(element.fields.get(rule, ""), category, children).category
    stack[-size:] = [Node(category, children, int(element.fields.get("head") == "1"))]
