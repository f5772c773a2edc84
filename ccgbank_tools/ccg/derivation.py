"""Derivations: trees of categories over words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.combinators import Rule, identify
from ccgbank_tools.ccg.logical_class import Classes
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.notation import read_supertag, write_supertag
from ccgbank_tools.ccg.root_marks import ROOT_MARK
from ccgbank_tools.errors import excerpt

Step = Supertag | Rule
"""A derivation is also a list of steps in postfix order, which is the form that kernels use."""


class _Tree:
    """What leaves and inner nodes share. No walk recurses, so depth is no limit."""

    __slots__ = ()

    def walk(self) -> Iterator[Derivation]:
        """Every node, children before their parent and left before right."""
        assert isinstance(self, Leaf | Node)
        order: list[Derivation] = []
        waiting: list[Derivation] = [self]
        while waiting:
            node = waiting.pop()
            order.append(node)
            if isinstance(node, Node):
                waiting += node.children
        return reversed(order)

    def leaves(self) -> list[Leaf]:
        """The words, in order."""
        return [node for node in self.walk() if isinstance(node, Leaf)]

    def steps(self) -> list[Step]:
        """The supertags and rules, in the order of `walk`."""
        return [node.supertag if isinstance(node, Leaf) else node.rule for node in self.walk()]

    def __repr__(self) -> str:
        assert isinstance(self, Leaf | Node)
        words = excerpt([leaf.word for leaf in self.leaves()])
        return f"<{type(self).__name__} {self.category}: {words}>"

    def _repr_svg_(self) -> str:
        """The picture that Jupyter shows."""
        from ccgbank_tools.view.svg import draw_svg

        assert isinstance(self, Leaf | Node)
        return draw_svg(self)

    def _repr_html_(self) -> str:
        """The same picture, made to scroll where Jupyter would shrink it."""
        picture = f'<div style="width:max-content">{self._repr_svg_()}</div>'
        return f'<div style="overflow-x:auto">{picture}</div>'


@dataclass(frozen=True, slots=True, repr=False)
class Leaf(_Tree):
    """A word with its category: the five fields of an AUTO leaf, and two that its header holds."""

    category: Category
    word: str
    tag: str
    original_tag: str
    """In CCGbank, the Penn Treebank's tag. After a universal `tag`, the fine one."""
    indexed: str
    """The category with its markup, as text."""
    lemma: str = field(default="", compare=False)
    """Empty where it is not known."""
    logic: Classes | None = field(default=None, compare=False)
    """Its logical classes, or None in a bank that names none."""

    @property
    def supertag(self) -> Supertag:
        """The category with its markup."""
        written = read_supertag(self.indexed)
        if written.category is self.category:
            return written
        return written._replace(category=self.category)


@dataclass(frozen=True, slots=True, repr=False)
class Node(_Tree):
    """A phrase made of one or two others."""

    category: Category
    children: tuple[Derivation, ...]
    head: int = 0
    """Which child holds the head word: AUTO's head flag."""

    @property
    def rule(self) -> Rule:
        """The rule that makes this phrase from its children."""
        return identify(tuple([child.category for child in self.children]), self.category)


Derivation = Leaf | Node


@dataclass(frozen=True, slots=True)
class Entry:
    """One sentence of a bank."""

    id: str
    derivation: Derivation | None
    """None where a parser gave up on the sentence."""
    header: str = "PARSER=GOLD NUMPARSE=1"
    """What follows the id in an AUTO header."""
    source: str | None = field(default=None, kw_only=True, compare=False, repr=False)
    line: int | None = field(default=None, kw_only=True, compare=False, repr=False)
    """With `source`, where it was read."""
    numbered: bool = field(default=False, kw_only=True, compare=False, repr=False)
    """Whether its id is a parser's count of sentences, in which a failed parse leaves a gap."""

    def at(self, source: str | None, line: int | None) -> Entry:
        """The same entry, as read at some place."""
        return replace(self, source=source, line=line)


def assemble(
    steps: Sequence[Step],
    words: Sequence[str],
    tags: Sequence[str],
    heads: Sequence[int],
    *,
    fine_tags: Sequence[str] = (),
    lemmas: Sequence[str] = (),
    logic: Sequence[Classes] = (),
) -> Derivation:
    """The derivation that steps describe, with head flags that follow a dependency tree.

    `heads` counts words from 1, and has 0 for a root. `fine_tags` and `lemmas` are a sentence's
    XPOS and LEMMA columns, with `_` for what is not known. `logic` has each word's logical classes.
    """
    depths = _depths(heads)
    stack: list[tuple[Derivation, int]] = []  # each phrase, and the depth of its highest word
    position = 0
    for step in steps:
        if isinstance(step, Supertag):
            tag = tags[position]
            fine, lemma = _known(fine_tags, position) or tag, _known(lemmas, position)
            marked, classes = write_supertag(step), logic[position] if logic else None
            leaf = Leaf(step.category, words[position], tag, fine, marked, lemma, classes)
            is_absorbed = step.markup == ROOT_MARK  # it is a root, yet it heads no phrase
            stack.append((leaf, len(heads) + 1 if is_absorbed else depths[position]))
            position += 1
        elif len(step.children) == 1:
            child, depth = stack.pop()
            stack.append((Node(step.result, (child,)), depth))
        else:
            (right, right_depth), (left, left_depth) = stack.pop(), stack.pop()
            node = Node(step.result, (left, right), int(right_depth < left_depth))
            stack.append((node, min(left_depth, right_depth)))
    return stack[0][0]


def _known(column: Sequence[str], position: int) -> str:
    return column[position] if column and column[position] != "_" else ""


def _depths(heads: Sequence[int]) -> list[int]:
    """Each word's depth in a dependency tree, where a root has 1."""
    depths = [0] + [-1] * len(heads)
    for word in range(1, len(depths)):
        path = []
        while depths[word] < 0:
            path.append(word)
            word = heads[word - 1]
        for depth, below in enumerate(reversed(path), depths[word] + 1):
            depths[below] = depth
    return depths[1:]
