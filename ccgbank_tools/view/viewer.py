"""One self-contained page to browse and search a bank.

A picture of every sentence would make the page of a real bank too large to open. It holds the
derivations as numbers instead, and draws the ones in view.
"""

from collections.abc import Iterable
from typing import TextIO

from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf
from ccgbank_tools.view.arrows import stack_arrows
from ccgbank_tools.view.rendering import template
from ccgbank_tools.view.scripts import is_right_to_left, printable

_Kind = tuple[str, str, int]
"""A kind of step: its category, its rule and how many children it has."""


def write_viewer(entries: Iterable[Entry], stream: TextIO, *, title: str = "CCGbank") -> None:
    """Write the page, one sentence at a time."""
    kinds: dict[_Kind, int] = {}
    sentences = (_sentence(entry, kinds) for entry in entries)
    page = template("viewer.html").generate(
        title=printable(title), sentences=sentences, kinds=kinds
    )
    stream.writelines(page)


def _sentence(entry: Entry, kinds: dict[_Kind, int]) -> tuple[object, ...]:
    """A sentence as the page holds it: id, words, direction, steps in postfix order, and arrows."""
    derivation = entry.derivation
    if derivation is None:
        return printable(entry.id), [], False, [], []
    words = [printable(leaf.word) for leaf in derivation.leaves()]
    steps = [kinds.setdefault(_kind(node), len(kinds)) for node in derivation.walk()]
    arrows = stack_arrows(dependencies(marked_steps(derivation)))
    return printable(entry.id), words, is_right_to_left(words), steps, arrows


def _kind(node: Derivation) -> _Kind:
    if isinstance(node, Leaf):
        return str(node.category), "", 0
    return str(node.category), node.rule.name, len(node.children)
