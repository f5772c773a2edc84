"""Supertags and rules with their markup, numbered and laid out in arrays for kernels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import (
    CONJ,
    PUNCTUATION,
    Category,
    Conjunct,
    Functor,
    spine,
    unmarked,
)
from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import OTHER_CONJUNCT, OWN_CONJUNCT, SELF, End, Supertag, arc
from ccgbank_tools.ccg.wiring import wiring
from ccgbank_tools.runtime.jit import Records, columns

STEP = columns(
    "combinator",
    "children",
    "size",  # of the category that the step makes
    "variables",
    "first_node",  # the result's nodes, then the children's
    "last_node",
    "first_arc",
    "last_arc",
    "minor",  # whether it is punctuation or a conjunction
    "marks_left",  # whether a coordination's left child is the one with `[conj]`
    "cluster",  # whether it makes a raised category
)
NODE = columns("head", "index")
ARC = columns("dependent", "head")

CELLS = 2
"""Variable v has two cells: 2v holds its treebank head, and 2v + 1 its CCG head."""
_DEFAULT_COORDINATION = (arc(SELF, OWN_CONJUNCT), arc(OWN_CONJUNCT, OTHER_CONJUNCT))


class StepArrays(NamedTuple):
    """Supertags and rules with their markup, as kernels see them."""

    steps: Records
    nodes: Records
    arcs: Records


class StepTable:
    """Gives each supertag and rule a number when it is first met, and builds their arrays."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._ids: dict[Step, int] = {}
        self._rows: tuple[list[tuple[int, ...]], ...] = ([], [], [])
        self._arrays: StepArrays | None = None

    def id(self, step: Step) -> int:
        """The number of a step, which is new if the step is."""
        number = self._ids.get(step)
        if number is None:
            number = self._ids[step] = len(self.steps)
            self.steps.append(step)
            self._describe(step)
        return number

    def _describe(self, step: Step) -> None:
        """Add the rows of a new step, its nodes and its arcs."""
        steps, nodes, arcs = self._rows
        if isinstance(step, Supertag):
            markup, minor = step.markup, step.category is CONJ or step.category in PUNCTUATION
            kind = (Combinator.WORD, 0, step.category.size)
            links = markup.arcs or (_DEFAULT_COORDINATION if minor else ())
            marks_left = cluster = False
        else:
            markup, minor = wiring(step), False
            kind = (step.combinator, len(step.children), step.result.size)
            links = markup.arcs or ()
            marks_left = isinstance(step.children[0], Conjunct)
            cluster = seeks_verb(unmarked(step.result))
        ends = (end.variable for link in links for end in link)
        variables = 1 + max(*markup.indices, *markup.heads, *ends)
        node_range = len(nodes), len(nodes) + len(markup.indices)
        arc_range = len(arcs), len(arcs) + len(links)
        steps.append((*kind, variables, *node_range, *arc_range, minor, marks_left, cluster))
        pairs = zip(markup.heads, markup.indices, strict=True)
        nodes += [(_cell(End(head)), _cell(End(index, True))) for head, index in pairs]
        arcs += [(_cell(link.dependent), _cell(link.head)) for link in links]

    def arrays(self) -> StepArrays:
        """The table so far."""
        old = self._arrays or StepArrays(*(np.zeros(0, kind) for kind in (STEP, NODE, ARC)))
        if self._arrays is None or self._rows[0]:
            steps, nodes, arcs = (
                np.array(rows, part.dtype) for rows, part in zip(self._rows, old, strict=True)
            )
            for bounds, part in (("node", old.nodes), ("arc", old.arcs)):
                steps[f"first_{bounds}"] += len(part)
                steps[f"last_{bounds}"] += len(part)
            pairs = zip(old, (steps, nodes, arcs), strict=True)
            self._arrays = StepArrays(*(_joined(*pair) for pair in pairs))
            self._rows = ([], [], [])
        return self._arrays


def seeks_verb(category: Category) -> bool:
    """Whether a category is type-raised, `T|(T|X)`, or an argument cluster, `T|((T|X)|Y)`."""
    return isinstance(category, Functor) and any(
        functor.result is category.result for functor in spine(category.argument)
    )


def _joined(old: Records, new: Records) -> Records:
    return np.concatenate([old.view(np.int32), new.view(np.int32)]).view(old.dtype)


def _cell(end: End) -> int:
    return CELLS * end.variable + end.by_index
