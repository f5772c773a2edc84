"""A grammar's tables in a model's archive, which spare a start the work of deriving them.

They say nothing that the supertags and the rules do not. So where they are missing, have other
columns or could lead a kernel out of bounds, they are passed over and derived again.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.step_table import ARC, CELLS, NODE, STEP, StepArrays
from ccgbank_tools.formats.archive import Archive, within
from ccgbank_tools.grammar.parser_grammar import RULE, TAG, Description, ParserGrammar
from ccgbank_tools.grammar.rule_rows import RuleList
from ccgbank_tools.runtime.jit import NONE, Ints, Records

_ARRAYS: dict[str, DTypeLike] = {
    "tables/shapes": np.int32,
    "tables/tags": TAG,
    "tables/kinds": RULE,  # the distinct rows of the rules, without their results
    "tables/kind_of_rule": np.int32,
    "tables/steps": STEP,
    "tables/nodes": NODE,
    "tables/arcs": ARC,
}
_UNARY = (Combinator.TYPE_RAISING, Combinator.TYPE_CHANGING, Combinator.ROOT)


def store_tables(grammar: ParserGrammar, archive: Archive) -> None:
    """Put a grammar's tables in an archive."""
    tables, rules = grammar.tables, grammar.tables.rules.copy()
    rules["result"] = NONE
    _, first, kind = np.unique(
        rules.view(f"V{RULE.itemsize}"), return_index=True, return_inverse=True
    )
    arrays = tables.shapes, tables.tags, rules[first], kind.astype(np.int32), *grammar.steps
    archive.arrays.update(zip(_ARRAYS, arrays, strict=True))


def load_tables(
    archive: Archive, supertags: Sequence[Supertag], rules: RuleList
) -> Description | None:
    """The stored tables, if they are sound for these supertags and rules."""
    try:
        shapes, tags, kinds, kind, *steps = (archive.array(*each) for each in _ARRAYS.items())
    except (KeyError, ValueError):
        return None
    table, names = StepArrays(*steps), rules.categories
    sizes = np.array([category.size for category in names], np.int32)
    if not (
        (len(shapes), len(tags), len(kind)) == (len(names), len(supertags), len(rules))
        and within(shapes, 0, len(names))
        and within(kind, 0, len(kinds))
        and within(tags["category"], 0, len(names))
        and [names[number] for number in tags["category"].tolist()]
        == [tag.category for tag in supertags]
        and _are_sound_steps(table)
        and _are_sound_tags(tags, table.steps, sizes)
        and _are_sound_kinds(kinds, table.steps)
        and _fit_their_kinds(rules.rows, kinds, kind, table.steps, sizes)
    ):
        return None
    described = kinds.take(kind)
    described["result"] = rules.rows["result"]
    return Description(shapes, tags, described, table)


def _are_sound_steps(table: StepArrays) -> bool:
    """Whether the steps divide the nodes and arcs among them, and name only their own cells."""
    steps = table.steps
    for kind, rows in (("node", table.nodes), ("arc", table.arcs)):
        bounds = np.append(0, steps[f"last_{kind}"])
        counts = np.diff(bounds)
        if (counts < 0).any() or bounds[-1] != len(rows):
            return False
        cells = rows.view(np.int32).reshape(-1, 2)
        limits = CELLS * steps["variables"].repeat(counts)[:, None]
        if (steps[f"first_{kind}"] != bounds[:-1]).any() or ((cells < 0) | (cells >= limits)).any():
            return False
    nodes, size, variables = _nodes_in(steps), steps["size"], steps["variables"]
    fits = (size > 0) & (size <= nodes) & (variables > 0) & (variables <= CELLS * (nodes + 1))
    return within(steps["marks_left"], 0, 2) and bool(fits.all())


def _nodes_in(steps: Records) -> Ints:
    nodes: Ints = steps["last_node"] - steps["first_node"]
    return nodes


def _are_sound_tags(tags: Records, steps: Records, sizes: Ints) -> bool:
    """Whether each supertag's step is that of a word, with the nodes of its category."""
    views = all(within(tags[side], 0, 2 * len(tags)) for side in ("left_view", "right_view"))
    if not (views and within(tags["step"], 0, len(steps))):
        return False
    own, size = steps[tags["step"]], sizes[tags["category"]]
    is_word = (own["combinator"] == Combinator.WORD) & (own["children"] == 0)
    return bool((is_word & (own["size"] == size) & (_nodes_in(own) == size)).all())


def _are_sound_kinds(kinds: Records, steps: Records) -> bool:
    """Whether each kind of rule has a step of its own combinator, or the two steps of raising."""
    if not (
        within(kinds["step"], 0, len(steps)) and within(kinds["raising_step"], NONE, len(steps))
    ):
        return False
    last, raises = steps[kinds["step"]], kinds["raising_step"] != NONE
    first = steps[kinds["raising_step"][raises]]
    combinator = np.where(raises, Combinator.FORWARD, kinds["combinator"])
    children = np.where(np.isin(combinator, _UNARY), 1, 2)
    return bool(
        ((last["combinator"] == combinator) & (last["children"] == children)).all()
        and ((first["combinator"] == Combinator.TYPE_RAISING) & (first["children"] == 1)).all()
    )


def _fit_their_kinds(
    rows: Records, kinds: Records, kind: Ints, steps: Records, sizes: Ints
) -> bool:
    """Whether each rule's steps have exactly the nodes of its result and its children."""
    last, first = steps[kinds["step"]], steps[kinds["raising_step"]]
    raises, is_binary = kinds["raising_step"] != NONE, rows["right"] != NONE
    left, result = sizes.take(rows["left"]), sizes.take(rows["result"])
    right = sizes.take(rows["right"]) * is_binary
    # Raising turns the left child into a larger category, which the last step then takes.
    child_of_raising = np.where(raises, _nodes_in(first) - first["size"], 0).take(kind)
    other_nodes = (_nodes_in(last) - last["size"] - np.where(raises, first["size"], 0)).take(kind)
    keeps_left = is_binary & (rows["result"] == rows["left"])
    return bool(
        all((kinds[name].take(kind) == rows[name]).all() for name in ("combinator", "degree"))
        and (last["children"].take(kind) == 1 + is_binary).all()
        and (last["size"].take(kind) == result).all()
        and (other_nodes == right + np.where(raises.take(kind), 0, left)).all()
        and (child_of_raising == np.where(raises.take(kind), left, 0)).all()
        and (keeps_left | (kinds["adjoins"].take(kind) == 0)).all()
        and (
            (left == right) & (left == result) | (rows["combinator"] != Combinator.COORDINATION)
        ).all()
    )
