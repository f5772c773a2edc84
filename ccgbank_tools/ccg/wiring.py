"""The *wiring* of each rule: how it unifies its children's variables, and passes them up.

A rule goes in, and markup comes out, over the nodes of its result and then of its children. A
variable that two children share is unified, and one that the result shares with a child is passed
up. Type-changing and punctuation rules also make arcs. Coordination merges heads, which markup
cannot express: `unification.py` says what happens there.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cache

from ccgbank_tools.ccg.category import (
    BACKWARD,
    NP,
    PUNCTUATION,
    Category,
    Functor,
    N,
    bare,
    final_result,
    is_modifier,
    is_nominal,
    is_raised,
    spine,
    unmarked,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.markup import BOUNDED, LOCAL, UNBOUNDED, Markup, renumbered

_Variables = list[Hashable]


@cache
def wiring(rule: Rule) -> Markup:
    """The markup of a rule."""
    children = [_fresh(child) for child in rule.children]
    if len(children) == 1:
        return _unary(unmarked(rule.children[0]), unmarked(rule.result), children[0])
    left, right = children
    match rule.combinator:
        case Combinator.FORWARD:
            return _wire(_compose(rule.children[0], left, right, rule.degree), children)
        case Combinator.BACKWARD:
            return _wire(_compose(rule.children[1], right, left, rule.degree), children)
        case Combinator.LEFT_PUNCTUATION:
            return _wire(right, children, [(left[0], right[0])])
        case Combinator.RIGHT_PUNCTUATION:
            return _wire(left, children, [(right[0], left[0])])
        case Combinator.LEFT_CONJUNCTION:
            return _wire(right, children)
        case Combinator.IRREGULAR:
            return _irregular(rule, left, right)
    return _wire(left, children)


def _fresh(category: Category) -> _Variables:
    return [object() for _ in range(category.size)]


def _wire(
    result: _Variables,
    children: Sequence[_Variables],
    arcs: Sequence[tuple[Hashable, Hashable]] = (),
    gap: tuple[int, str] | None = None,
) -> Markup:
    """The markup over the variables of a result and its children.

    `gap` is the place and distance of a node of the only child whose filler is a long-range
    argument, and so makes no arc.
    """
    indices = [*result, *(variable for child in children for variable in child)]
    heads, distances = list(indices), [LOCAL] * len(indices)
    if gap:
        heads[len(result) + gap[0]], distances[len(result) + gap[0]] = object(), gap[1]
    return renumbered(indices, heads, distances, [(d, False, h, False) for d, h in arcs])


def _compose(
    functor: Category, primary: _Variables, secondary: _Variables, degree: int
) -> _Variables:
    """Unify the primary's argument with the secondary's result, and give the new variables."""
    assert isinstance(functor, Functor)
    split, end = 1 + functor.result.size, degree + functor.argument.size
    secondary[degree:end] = primary[split:]
    return [primary[1]] * degree + primary[1:split] + secondary[end:]


def _unary(child: Category, result: Category, below: _Variables) -> Markup:
    """The wiring of type-raising or type-changing, by the shapes of the two categories."""
    match bare(result):
        case Functor(target, _, Functor(_, _, argument)) as raised if is_raised(
            raised
        ) and argument is bare(child):
            shared = _fresh(target)
            return _wire([below[0], *shared, object(), *shared, *below], [below])
        case Functor(target, _, _) if is_modifier(result) and is_modifier(child):
            for degree, functor in enumerate(spine(target), 1):
                if functor.result.size * 2 + 1 == child.size:
                    return _divided(functor.result, target, degree, below)
            return _to_modifier(child, target, below)
        case Functor(target, _, argument) if is_modifier(result) or (
            is_nominal(target) and is_nominal(argument)
        ):
            return _to_modifier(child, target, below)
    above, new_slots = _same_head(child, result, below)
    return _wire(above, [below], [(slot, below[0]) for slot in new_slots])


def _divided(modified: Category, target: Category, degree: int, below: _Variables) -> Markup:
    """`X/X => (X|Y)/(X|Y)`: the modifier keeps its slot, and lets `Y` through (Geach 1970)."""
    given, taken = below[1 : 1 + modified.size], below[1 + modified.size :]
    passed = _fresh(target)[degree + modified.size :]
    sides = [[part[0]] * degree + part + passed for part in (given, taken)]
    return _wire([below[0], *sides[0], *sides[1]], [below])


def _to_modifier(child: Category, target: Category, below: _Variables) -> Markup:
    r"""The wiring of a rule that makes a phrase a modifier, such as `S\NP => NP\NP`.

    The modified phrase, or its subject, fills the gap.
    """
    modified, gap = _fresh(target), None
    clausal = final_result(child).name == "S"  # in a simplified bank, a clause's gap is an N
    if isinstance(child, Functor) and bare(child.argument) in ((NP, N) if clausal else (NP,)):
        if is_nominal(target):
            below[-1] = modified[0]
            gap = child.size - 1, BOUNDED if child.slash == BACKWARD else UNBOUNDED
        elif bare(child) is target:
            below[-1] = modified[-1]
            gap = child.size - 1, BOUNDED
    return _wire([below[0], *modified, *modified], [below], [(below[0], modified[0])], gap)


def _same_head(
    child: Category, result: Category, below: _Variables
) -> tuple[_Variables, _Variables]:
    """The variables of a result that has the child's head, and those of its new slots.

    The slots that the two categories share keep their variables.
    """
    if bare(child) is bare(result):
        return below, []
    above = [below[0]] * (result.arity + 1)
    new_slots = []
    old = list(spine(child))[::-1]
    place = child.arity + 1
    for level, functor in enumerate(list(spine(result))[::-1]):
        same_kind = final_result(child).name == final_result(result).name
        if same_kind and level < len(old) and bare(old[level].argument) is bare(functor.argument):
            above += below[place : place + functor.argument.size]
        else:
            slot = _fresh(functor.argument)
            new_slots.append(slot[0])
            above += slot
        place += old[level].argument.size if level < len(old) else 0
    return above, new_slots


def _irregular(rule: Rule, left: _Variables, right: _Variables) -> Markup:
    """The wiring of a binary step that no combinator licenses.

    The head is the child that has the result's category, or failing that the one on the right.
    """
    result = unmarked(rule.result)
    first, second = (unmarked(child) for child in rule.children)
    if bare(first) is bare(result) and bare(second) is not bare(result):
        return _wire(left, [left, right], [(right[0], left[0])])
    if isinstance(result, Functor) and is_modifier(result) and bare(second) is not bare(result):
        phrase, mark = (left[0], right[0]) if second in PUNCTUATION else (right[0], left[0])
        modified = _fresh(result.result)  # as in CCGbank's `, NP => (S\NP)\(S\NP)`
        arcs = [(mark, phrase), (phrase, modified[0])]
        return _wire([phrase, *modified, *modified], [left, right], arcs)
    return _wire(_same_head(second, result, right)[0], [left, right], [(left[0], right[0])])
