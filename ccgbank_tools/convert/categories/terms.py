"""Categories whose nodes name the words that should fill them, and the supertags they become.

A *term* is the converter's working form of a category. While a sentence is converted, the words
that fill each slot are known, so a term holds their positions. `supertag` then replaces positions
with variables, which gives the co-indexation and the arcs of the markup.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from functools import cache

from ccgbank_tools.ccg.category import Atom, Category, Functor, bare
from ccgbank_tools.ccg.markup import LOCAL, SELF, Function, Supertag, renumbered

Arcs = tuple[tuple[int, int], ...]


class Term:
    """A category with, at each node, its CCG head (`index`) and its treebank head.

    A number beyond the sentence stands for a word that is not known, or that makes no arc.
    """

    __slots__ = (
        "arcs",
        "argument",
        "category",
        "distance",
        "function",
        "head",
        "index",
        "result",
        "subject",
    )

    def __init__(self, category: Category, index: int, head: int, distance: str = LOCAL) -> None:
        self.category, self.index, self.head, self.distance = category, index, head, distance
        self.result: Term | None = None
        self.argument: Term | None = None
        self.arcs: Arcs = ()
        """The arcs, as dependent and head, that the word with this slot must make."""
        self.subject = False
        """Whether the argument is a subject, which auxiliaries and conjuncts share."""
        self.function: Function | None = None

    @property
    def parts(self) -> tuple[Term, str, Term]:
        """The result, the slash and the argument."""
        assert self.result and self.argument and isinstance(self.category, Functor)
        return self.result, self.category.slash, self.argument

    def seeking(
        self,
        slash: str,
        argument: Term,
        arcs: Arcs = (),
        subject: bool = False,
        function: Function | None = None,
    ) -> Term:
        """A functor with this term's heads that gives this term."""
        term = Term(Functor(self.category, slash, argument.category), self.index, self.head)
        term.result, term.argument, term.arcs, term.subject = self, argument, arcs, subject
        term.function = function
        return term

    def headed_by(self, index: int, head: int) -> Term:
        """Give a functor that was just made heads of its own."""
        self.index, self.head = index, head
        return self

    def pattern(self) -> Term:
        """A copy for a modifier to take and give: no features, distances or arcs."""
        if self.result is None:
            return Term(bare(self.category), self.index, self.head)
        result, slash, argument = self.parts
        copy = result.pattern().seeking(slash, argument.pattern(), (), self.subject)
        return copy.headed_by(self.index, self.head)

    def transferred(self, old: tuple[int, int], new: tuple[int, int], atom: Category) -> Term:
        """The term for another phrase, whose index and head are `new` where these were `old`."""
        index = new[0] if self.index == old[0] else self.index
        head = new[1] if self.head == old[1] else self.head
        if self.result is None:
            same_kind = self.index == old[0] and bare(atom) is bare(self.category)
            return Term(atom if same_kind else self.category, index, head)
        result, slash, argument = self.parts
        arcs = tuple(
            (new[1] if d == old[1] else d, new[1] if h == old[1] else h) for d, h in self.arcs
        )
        result = result.transferred(old, new, atom)
        copy = result.seeking(slash, argument, arcs, self.subject, self.function)
        return copy.headed_by(index, head)

    def with_atom(self, atom: Atom) -> Term:
        """A copy that gives another atom in the end."""
        if self.result is None:
            return Term(atom, self.index, self.head)
        result, slash, argument = self.parts
        copy = result.with_atom(atom).seeking(
            slash, argument, self.arcs, self.subject, self.function
        )
        return copy.headed_by(self.index, self.head)

    def final(self) -> Term:
        """The atom that it gives in the end."""
        term = self
        while term.result:
            term = term.result
        return term

    def own_arguments(self) -> Iterator[Term]:
        """Its arguments, outermost first, but for those of a phrase that it modifies."""
        term = self
        while term.result and term.argument and term.result.index == term.index:
            yield term.argument
            term = term.result

    def find_subject(self) -> Term | None:
        """The subject that this term, or the verb phrase that it modifies, still lacks."""
        term = self
        while term.result:
            if term.subject:
                return term.argument
            term = term.result
        return None


def supertag(
    term: Term, word: int, gold: Sequence[int], function_heads: Container[int] = ()
) -> Supertag:
    """A word's supertag: its term with variables for words, so that it names no position.

    A dependent of one of the `function_heads` that the term does not name gets no arc here, and so
    depends on the head of the phrase that it joins.
    """
    if term.result is None:
        return _supertag(term.category, (SELF,), (SELF,), (LOCAL,), (), ())
    spine, arcs = [term], term.arcs
    while term.result:
        term = term.result
        spine.append(term)
        arcs += term.arcs
    arguments: list[Term] = []
    for functor in spine[::-1]:
        if slot := functor.argument:
            # A slot looks the same to its owner from however far away it is filled.
            _collect(
                Term(slot.category, slot.index, slot.head) if slot.distance else slot, arguments
            )
    # A treebank head shares the variable of the argument that it first heads.
    by_index, by_head = {word: SELF}, {word: SELF}
    for node in arguments + spine:
        variable = by_index.setdefault(node.index, len(by_index))
        if node.head not in by_head:
            taken = node.distance or variable in by_head.values()
            by_head[node.head] = -len(by_head) if taken else variable
    # The word owns every slot outside the result that it copies from an argument.
    copied = [node.index for node in arguments if node.result]
    indices, heads, distances = [], [], []
    for place, node in enumerate(spine + arguments):
        owned = node.result and place < len(spine) and node.index not in copied
        indices.append(SELF if owned else by_index[node.index])
        heads.append(by_head[node.head])
        distances.append(node.distance)
    ends = []
    for dependent, head in arcs:
        if dependent == head:  # the word stands in for the filler of this slot, and depends on it
            dependent = word
        wanted = gold[dependent] if dependent < len(gold) else head
        if dependent not in by_head:
            continue
        if wanted not in by_head and wanted in by_index:
            ends.append((by_head[dependent], False, by_index[wanted], True))
        elif wanted in by_head or (head in by_head and wanted not in function_heads):
            ends.append(
                (by_head[dependent], False, by_head[wanted if wanted in by_head else head], False)
            )
    functions = [
        node.function if i == SELF else None for node, i in zip(spine, indices, strict=False)
    ]
    while functions and functions[-1] is None:
        functions.pop()
    variables = tuple(indices), tuple(heads), tuple(distances)
    return _supertag(spine[0].category, *variables, tuple(ends), tuple(functions))


def _collect(term: Term, nodes: list[Term]) -> None:
    nodes.append(term)
    if term.result and term.argument:
        _collect(term.result, nodes)
        _collect(term.argument, nodes)


@cache
def _supertag(
    category: Category,
    indices: tuple[int, ...],
    heads: tuple[int, ...],
    distances: tuple[str, ...],
    arcs: tuple[tuple[int, bool, int, bool], ...],
    functions: tuple[Function | None, ...],
) -> Supertag:
    return Supertag(category, renumbered(indices, heads, distances, arcs), functions)
