r"""Correcting the co-indexation of CCGbank's leaves, so that it gives the bank's dependencies.

They are obeyed, except in the two places where the bank's notation says something that its own
predicate-argument files do not (Hockenmaier and Steedman 2005):

- A modifier inside another category is indexed as if it headed its result, as in
  `(N_5/N_3)_5/(N_5/N_3)_5`, which would make the adjective head the noun phrase.
- There is no index for the word itself, so a pronoun that fills a gap is `NP_1/(S/NP_1:U)`.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ccgbank_tools.ccg.category import Category, Functor, nodes
from ccgbank_tools.ccg.markup import SELF, Markup, renumbered


def as_meant(category: Category, written: Markup, by_rule: Markup) -> Markup:
    """A leaf's `written` markup, corrected with the help of that which the rules give it."""
    indices = _with_modifiers_passing(category, written.indices, by_rule.indices)
    own = _own_indices(category, indices, written.distances, by_rule.indices)
    indices = [SELF if index in own else index for index in indices]
    if tuple(indices) == written.indices:
        return written
    heads = [object() if far else i for i, far in zip(indices, written.distances, strict=True)]
    return renumbered(indices, heads, written.distances, None)


def _with_modifiers_passing(
    category: Category, written: Sequence[int], by_rule: Sequence[int]
) -> list[Hashable]:
    """The indices, with each inner modifier's result headed by its argument again."""
    indices: list[Hashable] = list(written)
    inside: set[int] = set()
    for place, node in enumerate(nodes(category)):
        heads_result = isinstance(node, Functor) and written[place] == written[place + 1] != SELF
        if heads_result and by_rule[place] != by_rule[place + 1]:
            for part in range(place + 1, place + node.size):
                inside.add(part)
                if written[part] == written[place]:
                    indices[part] = object()
    first: dict[int, int] = {}
    for place in sorted(inside):
        kept, replaced = indices[first.setdefault(by_rule[place], place)], indices[place]
        indices = [kept if index == replaced else index for index in indices]
    return indices


def _own_indices(
    category: Category,
    indices: Sequence[Hashable],
    distances: Sequence[str],
    by_rule: Sequence[int],
) -> set[Hashable]:
    """The indices that stand for the word itself.

    They occur only in gaps and in the final result, so no other word can fill them.
    """
    result = category.arity
    near = {i for place, i in enumerate(indices) if not distances[place] and place != result}
    pronominal = {i for i, ruled in zip(indices, by_rule, strict=True) if ruled == SELF}
    return (pronominal | {indices[result]}) - near
