r"""Derivations for lambeq (Kartsaklis et al. 2021): a line of JSON for each `CCGTree.from_json`.

lambeq makes a diagram only from steps that follow its rules exactly. So categories lose their
features, and `X[conj]` is `X\X`. A type-changing rule is pushed down to the
word whose category yields the phrase, as lambeq itself does where it can. Any other step that no
combinator licenses, such as the joining of fragments, becomes an application in the same way.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import cache
from typing import TextIO

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    FRAGMENT,
    PUNCTUATION,
    TOP,
    Atom,
    Category,
    Functor,
    S,
    final_result,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule, identify
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf
from ccgbank_tools.formats.derivations.candc import outline, spans

_MARK = Atom("mark")
_ABSORBED_MARK = Atom("punc")
"""lambeq leaves a word of this type out of the diagram, so nothing can take it as an argument."""


def write_lambeq(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write a tree to a line, and `null` for a sentence without a derivation."""
    for entry in entries:
        stream.write(f"{_tree(entry.derivation) if entry.derivation else 'null'}\n")


def _tree(derivation: Derivation) -> str:
    found = spans(derivation)
    wanted = {id(found[-1]): _plain(found[-1].category)}
    parts: list[str] = []
    closings: list[str] = []
    for span, _, opens in outline(found):
        if not opens:
            parts += filter(None, [closings.pop()])
            continue
        category, below = wanted[id(span)], [found[child] for child in span.children]
        fields: dict[str, object] = {"type": str(category), "rule": "L"}
        if isinstance(span.node, Leaf):
            text = json.dumps(fields | {"text": span.node.word or "_"})
        else:
            written = tuple(_plain(child.category) for child in below)
            words = tuple(isinstance(child.node, Leaf) for child in below)
            fields["rule"], children = _step(written, words, _plain(span.category), category)
            wanted |= zip(map(id, below), children, strict=True)
            text = (
                json.dumps(fields | {"children": []}).removesuffix("]}") if fields["rule"] else ""
            )
            closings.append("]}" if text else "")
        if text:
            parts.append(f", {text}" if parts and parts[-1].endswith("}") else text)
    return "".join(parts)


@cache
def _plain(category: Category) -> Category:
    if isinstance(category, Functor):
        return Functor(_plain(category.result), category.slash, _plain(category.argument))
    atom = Atom(final_result(category).name)
    return _MARK if atom in PUNCTUATION else S if atom in (FRAGMENT, TOP) else atom


@cache
def _step(
    children: tuple[Category, ...], words: tuple[bool, ...], result: Category, wanted: Category
) -> tuple[str, tuple[Category, ...]]:
    """The rule that gives the wanted category, and what it wants of the children.

    `words` says which children are single words. A unary step that has no rule is left out, and
    its child takes the category instead.
    """
    if len(children) == 1:
        raising = {">T": "FTR", "<T": "BTR"}.get(identify(children, wanted).name)
        return (raising, children) if raising else ("", (wanted,))
    left, right = children
    if words[1] and right is _MARK and result is left:
        return "RP", (wanted, _ABSORBED_MARK)
    if words[0] and left is _MARK and result is right:
        return "LP", (_ABSORBED_MARK, wanted)
    if words[0] and left in (CONJ, _MARK) and wanted is Functor(right, BACKWARD, right):
        return "CONJ", (CONJ, right)
    if words[1] and right in (CONJ, _MARK) and wanted is Functor(left, FORWARD, left):
        return "CONJ", (left, CONJ)
    if rule := _combinator(identify(children, wanted)):
        return rule, children
    if identify(children, result).combinator == Combinator.FORWARD or left in (CONJ, _MARK):
        return "FA", (Functor(wanted, FORWARD, right), right)
    return "BA", (left, Functor(wanted, BACKWARD, left))


def _combinator(rule: Rule) -> str | None:
    """lambeq's name for an application or a composition, if it can draw it."""
    if rule.combinator not in (Combinator.FORWARD, Combinator.BACKWARD):
        return None
    if rule.crossed and rule.degree > 1:
        return None
    direction = "F" if rule.combinator == Combinator.FORWARD else "B"
    return (
        "G" * (rule.degree > 1) + direction + ("X" if rule.crossed else "C" if rule.degree else "A")
    )
