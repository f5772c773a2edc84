"""Derivations as Prolog clauses, as in CCGweb and the Parallel Meaning Bank.

A word's list of attributes becomes its leaf's original tag, so that it survives in AUTO too.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, TextIO

import lark

from ccgbank_tools.ccg.category import Category, Conjunct, Functor, final_result, unmarked
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Node
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.auto import fitted
from ccgbank_tools.formats.candc import Span, indent, outline, spans
from ccgbank_tools.formats.files import Source, read_lines, source_name
from ccgbank_tools.formats.reading import reject
from ccgbank_tools.formats.records import Lines, check_size
from ccgbank_tools.treebank.sentence import BLANK

_QUOTED = r"'(?:[^'\\\n]|\\x[0-9a-fA-F]+\\|\\.|'')*+'"
_FAILED = re.compile(rf"% (\d+|{_QUOTED}) has no derivation")
_ATTRIBUTE = re.compile(rf"\b(\w+)\s*:\s*({_QUOTED}|\[(?:{_QUOTED}|[^'\]])*\]|[^\s,'\]]+)")
_CATEGORY_PART = re.compile(rf"(:?)({_QUOTED}|\w+)|\s")
_ESCAPE = re.compile(r"\\x([0-9a-fA-F]{1,5})\\|\\(.)|'(')")
_UNSAFE = re.compile(r"""[\\'"\x00-\x1f]""")
_CONTROLS = {"n": "\n", "t": "\t", "r": "\r"}
_ATOMS = {"comma": ",", "period": ".", "colon": ":", "semi": ";", "conj": "conj"}
_ATOM_NAMES = {atom: name for name, atom in _ATOMS.items()}
_RULE_NAMES = {"lex": "lx", "tr": "lx", "bx": "bxc", "fx": "fxc", "gbx": "gbxc", "gfx": "gfxc"}
_POSITIONAL = ("lemma", "pos", "chunk", "entity")
"""What follows the word in the leaves that C&C writes."""


def read_prolog(source: Source) -> Iterator[Entry]:
    """The entries of a Prolog file. It has no head flags, so all are 0."""
    return parse_prolog(read_lines(source), source_name(source))


def parse_prolog(lines: Lines, source: str | None = None) -> Iterator[Entry]:
    """The `ccg` clauses and failed parses in numbered lines. The rest is passed over."""
    for start, clause in _clauses(lines):
        try:
            failed = _FAILED.fullmatch(clause)
            yield Entry(_id(failed[1]), None) if failed else _read_clause(clause, source, start)
        except InputError as error:
            reject(error.cause, source, error.line)


def _clauses(lines: Lines) -> Iterator[tuple[int, str]]:
    clause: list[str] = []
    start, in_comment = 0, False
    for number, line in lines:
        text = line.strip()
        failed = _FAILED.fullmatch(text)
        if clause and (failed or text.startswith("ccg(")):  # the last one was never ended
            yield start, "\n".join(clause)
            clause = []
        if not clause:
            if in_comment or text.startswith("/*"):
                in_comment = not text.endswith("*/")
                continue
            if failed:
                yield number, text
            if not text or text.startswith(("%", ":-", "id(")):
                continue
            start = number
        clause.append(line)
        if text.endswith(")."):
            yield start, "\n".join(clause)
            clause = []
    if clause:
        yield start, "\n".join(clause)


def _read_clause(text: str, source: str | None, start: int) -> Entry:
    try:
        entry: Any = _parser().parse(text)
    except lark.UnexpectedInput as error:
        ended = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        fault = "it is cut short" if ended else f"unexpected text at character {error.column}"
        raise InputError(f"not a ccg clause: {fault}", source, start + error.line - 1) from None
    except InputError as error:
        raise InputError(error.cause, source, start + (error.line or 1) - 1) from None
    assert isinstance(entry, Entry)
    return entry


class _Builder(lark.Transformer[lark.Token, Entry]):
    def start(self, children: list[Any]) -> Entry:
        check_size(sum(1 for _ in children[1].walk()))
        return Entry(_id(children[0]), children[1])

    def node(self, parts: list[Any]) -> Node:
        rule, category = parts[0][:-1], _category(parts[1])
        children = tuple(part for part in parts if isinstance(part, Leaf | Node))
        kept = children[0 if rule == "rp" else -1].category
        marked = rule == "conj" or (rule in ("lp", "rp") and isinstance(kept, Conjunct))
        if marked and isinstance(category, Functor):
            category = Conjunct(category.result)
        return Node(category, children)

    def leaf(self, parts: list[lark.Token]) -> Leaf:
        category = _category(parts[0])
        found = dict(zip(_POSITIONAL, (p for p in parts[2:] if p.type == "VALUE"), strict=False))
        if parts[-1].type == "LIST":
            found |= dict(_ATTRIBUTE.findall(parts[-1]))
        indexed = fitted(_unquoted(found.pop("indexed", str(category))), category)
        original = tag = _unquoted(found.get("pos", BLANK))
        if found.keys() - {"pos", "original_pos"}:
            original = _listed(found, ",")
        elif "original_pos" in found:
            original = _unquoted(found["original_pos"])
        return Leaf(category, _unquoted(parts[1]), tag, original, indexed)


@cache
def _parser() -> lark.Lark:
    grammar = files("ccgbank_tools.grammars").joinpath("prolog.lark").read_text("utf-8")
    return lark.Lark(grammar, parser="lalr", transformer=_Builder())


def _category(token: lark.Token) -> Category:
    try:
        return read_category(_usual_notation(str(token)))
    except InputError as error:
        raise InputError(error.cause, line=token.line) from None


@lru_cache(1 << 14)
def _usual_notation(text: str) -> str:
    def part(found: re.Match[str]) -> str:
        colon, name = found.groups("")
        if colon:
            return f"[{_unquoted(name)}]"
        return _unquoted(name) if name.startswith("'") else _ATOMS.get(name, name.upper())

    return _CATEGORY_PART.sub(part, text)


def _unquoted(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        code, letter, quote = found.groups()
        if code:
            return chr(int(code, 16)).encode(errors="replace").decode()
        return _CONTROLS.get(letter, letter or quote)

    return _ESCAPE.sub(character, text[1:-1]) if text.startswith("'") else str(text)


def _id(text: str) -> str:
    return " ".join(_unquoted(text).splitlines())


def _quoted(text: str) -> str:
    escaped = _UNSAFE.sub(lambda c: f"\\x{ord(c[0]):x}\\" if c[0] < " " else f"\\{c[0]}", text)
    return f"'{escaped}'"


def _listed(attributes: dict[str, Any], separator: str) -> str:
    return f"[{separator.join(f'{name}:{value}' for name, value in attributes.items())}]"


def _kept_attributes(leaf: Leaf) -> dict[str, str]:
    """Those that the leaf was read with, as Prolog text."""
    found = dict(_ATTRIBUTE.findall(leaf.original_tag)) if leaf.original_tag[:1] == "[" else {}
    return found if _listed(found, ",") == leaf.original_tag else {}


def attributes(leaf: Leaf) -> dict[str, str]:
    """What a Prolog file said of a word, such as its `lemma`; nothing for other files' words."""
    return {name: _unquoted(value) for name, value in _kept_attributes(leaf).items()}


def write_prolog(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write a clause for each entry that has a derivation, and a comment for any other."""
    for entry in entries:
        name = entry.id if re.fullmatch("0|[1-9][0-9]*", entry.id) else _quoted(entry.id)
        if entry.derivation is None:
            stream.write(f"% {name} has no derivation\n\n")
        else:
            stream.write(f"ccg({name}{_term(entry.derivation)}).\n\n")


def _term(derivation: Derivation) -> str:
    found = spans(derivation)
    return "".join(
        f",\n{indent(depth + 1)}{_opening(span, found)}" if opens else ")"
        for span, depth, opens in outline(found)
    )


def _opening(span: Span, found: list[Span]) -> str:
    node = span.node
    if isinstance(node, Leaf):
        return f"t({_category_term(node.category)}, {_quoted(node.word)}, {_attribute_list(node)})"
    rule, category = _RULE_NAMES.get(span.rule, span.rule), _category_term(span.category)
    if isinstance(node.category, Conjunct) and rule not in ("lp", "rp"):
        return f"conj({category}, {_category_term(node.category.category)}"
    if rule == "conj" and isinstance(span.category, Functor):
        return f"conj({category}, {_category_term(span.category.argument)}"
    if rule == "lx":
        return f"lx({category}, {_category_term(found[span.children[0]].category)}"
    return f"{rule}({category}"


def _attribute_list(leaf: Leaf) -> str:
    found = _kept_attributes(leaf)
    if not found:
        if leaf.tag != BLANK:
            found["pos"] = _quoted(leaf.tag)
        if leaf.original_tag != leaf.tag:
            found["original_pos"] = _quoted(leaf.original_tag)
    if leaf.indexed != str(leaf.category):
        found["indexed"] = _quoted(leaf.indexed)
    return _listed(found, ", ")


@cache
def _category_term(category: Category, inside: bool = False) -> str:
    if isinstance(category, Conjunct):
        return f"{_category_term(unmarked(category), True)}:conj"
    if isinstance(category, Functor):
        result, argument = (_category_term(c, True) for c in (category.result, category.argument))
        text = f"{result}{category.slash}{argument}"
        return f"({text})" if inside else text
    atom = final_result(category)
    name = _ATOM_NAMES.get(atom.name, atom.name.lower())
    if not re.fullmatch("[a-z][a-z0-9]*", name) or _usual_notation(name) != atom.name:
        name = _quoted(atom.name)
    features = (f if re.fullmatch("[a-z][a-z0-9_]*|X", f) else _quoted(f) for f in atom.features)
    return ":".join([name, *features])
