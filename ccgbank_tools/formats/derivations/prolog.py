"""Derivations as Prolog clauses, in both of the notations that CCG tools write.

In Boxer's, which CCGweb, the Parallel Meaning Bank and depccg use too, a leaf `t` holds its word.
In the older one of C&C and EasyCCG, a leaf `lf` has a number, and facts `w` give the words.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, TextIO

import lark

from ccgbank_tools.ccg.category import Category, Conjunct, Functor
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Node
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations.auto import fitted
from ccgbank_tools.formats.derivations.candc import Span, indent, outline, phrase, spans
from ccgbank_tools.formats.derivations.leaves import (
    kept_attributes,
    logic_in,
    logic_text,
    tag_fields,
    tags_in,
)
from ccgbank_tools.formats.derivations.parser_output import with_skipped, without_placeholder
from ccgbank_tools.formats.derivations.prolog_terms import (
    QUOTED,
    attribute_list,
    attributes_in,
    category_term,
    quoted,
    unquoted,
    usual_notation,
)
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import Lines, bank_category, check_size
from ccgbank_tools.treebank.sentence import BLANK

_FAILED = re.compile(rf"% (\d+|{QUOTED}) has no derivation")
_WORD_FACT = re.compile(r"w\((\d+), *(\d+),(.*)\)\.")
_VALUE = re.compile(rf"{QUOTED}|[^\s,']+")
_RULE_NAMES = {"lex": "lx", "tr": "lx", "bx": "bxc", "fx": "fxc", "gbx": "gbxc", "gfx": "gfxc"}
_POSITIONAL = ("lemma", "pos", "chunk", "entity")
"""What follows the word in the leaves that parsers write."""

_Words = Mapping[tuple[str, str], Sequence[str]]
"""The values in each fact `w`, by the numbers of its sentence and its word."""


class _Clause(NamedTuple):
    """The lines of a clause, and the facts that follow it."""

    start: int
    lines: list[str]
    words: dict[tuple[str, str], list[str]]


def parse_prolog(lines: Lines, source: str | None = None) -> Iterator[Entry]:
    """The `ccg` clauses and failed parses in numbered lines. The rest is passed over."""
    return with_skipped(_entries(lines, source))


def _entries(lines: Lines, source: str | None) -> Iterator[Entry]:
    for clause in _clauses(lines):
        try:
            failed = _FAILED.fullmatch(clause.lines[0].strip())
            entry = Entry(_id(failed[1]), None) if failed else _read_clause(clause, source)
        except InputError as error:
            reject(error.cause, source, clause.start + (error.line or 1) - 1)
        else:
            yield entry.at(source, clause.start)


def _clauses(lines: Lines) -> Iterator[_Clause]:
    clause, is_open, in_comment = _Clause(0, [], {}), False, False
    for number, line in lines:
        text = line.strip()
        failed = _FAILED.fullmatch(text)
        if is_open and not (failed or text.startswith("ccg(")):
            clause.lines.append(line)
        elif in_comment or text.startswith("/*"):
            in_comment = not text.endswith("*/")
            continue
        elif fact := _WORD_FACT.fullmatch(text):
            clause.words[fact[1], fact[2]] = _VALUE.findall(fact[3])
            continue
        elif not failed and (not text or text.startswith(("%", ":-", "id("))):
            continue
        else:
            if clause.lines:
                yield clause
            clause = _Clause(number, [line], {})
        is_open = not (failed or text.endswith(")."))
    if clause.lines:
        yield clause


class _Term(NamedTuple):
    """A word or a rule, without its children."""

    name: str
    arguments: Sequence[lark.Token]
    children: int = 0


class _Flattener(lark.Transformer[lark.Token, tuple[str, list[_Term]]]):
    """Gives a clause's id, and its terms with children before their parent."""

    def start(self, parts: list[Any]) -> tuple[str, list[_Term]]:
        return _id(parts[0]), parts[1]

    def node(self, parts: list[Any]) -> list[_Term]:
        name, *arguments = (part for part in parts if isinstance(part, lark.Token))
        terms, *right = parts[1 + len(arguments) :]
        terms += [*(right[0] if right else ()), _Term(name[:-1], arguments, 1 + len(right))]
        check_size(len(terms))
        return terms  # type: ignore[no-any-return]

    def leaf(self, parts: list[lark.Token]) -> list[_Term]:
        return [_Term("t", parts)]

    def numbered_leaf(self, parts: list[lark.Token]) -> list[_Term]:
        return [_Term("lf", parts)]


@cache
def _parser() -> lark.Lark:
    grammar = files("ccgbank_tools.grammars").joinpath("prolog.lark").read_text("utf-8")
    return lark.Lark(grammar, parser="lalr", transformer=_Flattener())


def _read_clause(clause: _Clause, source: str | None) -> Entry:
    """The entry. The line of a fault counts from the clause's first."""
    try:
        parsed: Any = _parser().parse("\n".join(clause.lines))
    except lark.UnexpectedInput as error:
        ended = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        fault = "it is cut short" if ended else f"unexpected text at character {error.column}"
        raise InputError(f"not a ccg clause: {fault}", line=error.line) from None
    name, terms = parsed
    older, by_parser = terms[0].name == "lf", terms[0].arguments[-1].type != "LIST"
    stack: list[Derivation] = []
    for before, term in zip([None, *terms], terms, strict=False):
        if not term.children:
            stack.append(_leaf(term, clause.words, source, clause.start))
        elif not (by_parser and _only_wraps(term, before)):
            children = tuple(stack[-term.children :])
            stack[-term.children :] = [_phrase(term, children, older)]
    return without_placeholder(Entry(name, stack[0], numbered=by_parser))


def _only_wraps(term: _Term, child: _Term | None) -> bool:
    """Whether it is the step from a category to itself that depccg puts above each `lp`."""
    return bool(child and child.name == "lp") and term.arguments[1:] == term.arguments[:1]


def _phrase(term: _Term, children: tuple[Derivation, ...], older: bool) -> Node:
    """The node for a rule's term, whose result comes last in the older notation, and else first."""
    written = [token for token in term.arguments if not token.strip().isdecimal()] or term.arguments
    category = _category(written[-1 if older else 0], older)
    if term.name == "conj" and len(children) == 1 and isinstance(children[0], Node):
        return Node(category, children[0].children)  # depccg's `conj X => X`
    return phrase(term.name, category, children)


def _leaf(term: _Term, words: _Words, source: str | None, start: int) -> Leaf:
    first = term.arguments[0]
    if term.name == "lf":
        category = _category(term.arguments[2], older=True)
        values = words.get((first, term.arguments[1]))
        if not values:
            raise InputError(
                f"no fact w({first}, {term.arguments[1]}, ...) follows", line=first.line
            )
    else:
        category = _category(first, older=False)
        values = [token for token in term.arguments[1:] if token.type == "VALUE"]
    found = {name: quoted(unquoted(v)) for name, v in zip(_POSITIONAL, values[1:], strict=False)}
    if term.arguments[-1].type == "LIST":
        found |= attributes_in(term.arguments[-1])
    indexed = unquoted(found.pop("indexed")) if "indexed" in found else str(category)
    indexed = fitted(indexed, category, source, start + (first.line or 1) - 1)
    logic = logic_in(unquoted(found.pop("logic")) if "logic" in found else None)
    known = {name: unquoted(value) for name, value in found.items()}
    word, (tag, original) = unquoted(values[0]), tags_in(known)
    if found.keys() <= {"pos"} or found.keys() & {"upos", "original_pos"}:  # as we write it
        return Leaf(category, word, tag, original, indexed, known.get("lemma", ""), logic)
    return Leaf(category, word, tag, attribute_list(found), indexed, logic=logic)


def _category(token: lark.Token, older: bool) -> Category:
    """The category in a term. The older notation quotes CCGbank's, seldom escaping backslashes."""
    text = token.strip()
    try:
        return bank_category(text[1:-1].replace("\\\\", "\\") if older else usual_notation(text))
    except InputError as error:
        raise InputError(error.cause, line=token.line) from None


def _id(text: str) -> str:
    return " ".join(unquoted(text).splitlines())


def write_prolog(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write a clause for each entry that has a derivation, and a comment for any other."""
    for entry in entries:
        name = entry.id if re.fullmatch("0|[1-9][0-9]*", entry.id) else quoted(entry.id)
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
        return f"t({category_term(node.category)}, {quoted(node.word)}, {_attribute_list(node)})"
    rule, category = _RULE_NAMES.get(span.rule, span.rule), category_term(span.category)
    if isinstance(node.category, Conjunct) and rule not in ("lp", "rp"):
        return f"conj({category}, {category_term(node.category.category)}"
    if rule == "conj" and isinstance(span.category, Functor):
        return f"conj({category}, {category_term(span.category.argument)}"
    if rule == "lx":
        return f"lx({category}, {category_term(found[span.children[0]].category)}"
    return f"{rule}({category}"


def _attribute_list(leaf: Leaf) -> str:
    found = kept_attributes(leaf)
    if not found:
        fields = tag_fields(leaf)
        if leaf.lemma:
            fields = {"lemma": leaf.lemma, **fields}
            if "upos" not in fields:
                fields["original_pos"] = leaf.original_tag
        found = {k: quoted(value) for k, value in fields.items() if (k, value) != ("pos", BLANK)}
    if leaf.indexed != str(leaf.category):
        found["indexed"] = quoted(leaf.indexed)
    if (logic := logic_text(leaf)) is not None:
        found["logic"] = quoted(logic)
    return attribute_list(found, ", ")
