"""Records other than derivations (dependency graphs, supertags), and helpers for their readers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.dependencies import Dependency, dependencies
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError, check_type
from ccgbank_tools.formats.derivations.escapes import WORDS

if TYPE_CHECKING:
    import networkx

    from ccgbank_tools.treebank.sentence import Sentence

Lines = Iterable[tuple[int, str]]
"""Lines with their numbers, as `read_lines` gives them."""

MAX_DERIVATION_NODES = 20_000
_MALFORMED = re.compile(r"\((\(S\[b\]\\NP(?:_\d+)?\)/NP(?:_\d+)?)\)/(?:_\d+)?")
_ALIAS = re.compile(r"(?<=[\w\])])~[A-Za-z]\w*(?![^\[]*\])")


def enclosed(
    lines: Lines, opens: Callable[[str], object], closes: Callable[[str], object]
) -> Iterator[list[tuple[int, str]]]:
    """Runs of lines that end with a closing line, or else before the next opening one.

    So a sentence that is never closed does not take the next one with it.
    """
    run: list[tuple[int, str]] = []
    for numbered in lines:
        if run and opens(numbered[1]):
            yield run
            run = []
        run.append(numbered)
        if closes(numbered[1]):
            yield run
            run = []
    if run:
        yield run


def bank_category(text: str) -> Category:
    """Read a category as a bank writes it, allowing for the slips that `usual_text` removes."""
    return read_category(usual_text(text))


def usual_text(text: str) -> str:
    r"""A category's text without the Chinese CCGbank's aliases, or CCGbank's one slash too many.

    >>> print(usual_text(r"(S\NP)/(S\NP)~SB"), usual_text(r"((S[b]\NP_7)/NP_8)/_9"))
    (S\NP)/(S\NP) (S[b]\NP_7)/NP_8
    """
    malformed = _MALFORMED.fullmatch(text)
    return malformed[1] if malformed else _ALIAS.sub("", text)


def check_size(nodes: int) -> None:
    """Refuse a derivation so large that its dependencies or its picture could take minutes."""
    if nodes > MAX_DERIVATION_NODES:
        raise InputError(f"the derivation has more than {MAX_DERIVATION_NODES:,} words and phrases")


@dataclass(frozen=True, slots=True)
class DependencyGraph:
    """One sentence's predicate-argument dependencies, as in a PARG or C&C file."""

    id: str
    """C&C's files have no ids, so there it is the sentence's number from 1."""
    dependencies: tuple[Dependency, ...]
    """In the order of the file. Empty also where a parser gave up."""
    words: Mapping[int, str]
    """By position from 0. A file may name only the words that are in a dependency."""
    length: int | None = None
    """The number of words, where the file gives it."""
    tokens: Mapping[int, str] = field(default_factory=dict, compare=False)
    """The file's spelling of the words that it escapes otherwise than we would."""
    comments: tuple[str, ...] = field(default=(), compare=False)
    """The lines that open a C&C file."""
    functions: Mapping[tuple[int, int], str] = field(default_factory=dict, compare=False)
    """The grammatical function of each slot that has one, by functor and slot number."""
    rules: tuple[int, ...] = field(default=(), compare=False)
    """In the C&C parser's own output, its number for the rule that made each dependency."""
    source: str | None = field(default=None, compare=False, repr=False)
    line: int | None = field(default=None, compare=False, repr=False)
    """With `source`, where it was read."""

    def token(self, position: int) -> str:
        """A word as a file spells it."""
        word, spelled = self.words[position], self.tokens.get(position)
        return spelled if spelled and WORDS.unescape(spelled) == word else WORDS.escape(word)

    def to_networkx(self) -> networkx.MultiDiGraph[int]:
        """A node for each word, and an edge from functor to argument for each dependency.

        Nodes are positions and have `word`. Edges have `category`, `slot`, `distance` and
        `function`, which is empty where the markup names none.
        """
        import networkx

        graph: networkx.MultiDiGraph[int] = networkx.MultiDiGraph(id=self.id)
        graph.add_nodes_from((place, {"word": self.words[place]}) for place in sorted(self.words))
        for argument, functor, category, slot, distance in self.dependencies:
            labels = {"category": str(category), "slot": slot, "distance": distance}
            function = self.functions.get((functor, slot), "")
            graph.add_edge(functor, argument, None, **labels, function=function)
        return graph


@runtime_checkable
class Parsed(Protocol):
    """A parse, which is both a dependency tree and a derivation."""

    @property
    def sentence(self) -> Sentence: ...

    def entry(self) -> Entry: ...


def entry_of(given: Parsed | Derivation | Entry) -> Entry:
    """A parse or a derivation as an entry of a bank. An entry is returned as it is."""
    if isinstance(given, Entry):
        return given
    if isinstance(given, Derivation):
        return Entry("1", given)
    check_type("the argument", given, Parsed, "one parse, derivation or entry")
    return given.entry()


def graph_of(record: Parsed | Derivation | Entry | DependencyGraph) -> DependencyGraph:
    """The dependencies of a parse, a derivation or an entry. A graph is returned as it is."""
    from ccgbank_tools.ccg.coindex import marked_steps

    if isinstance(record, DependencyGraph):
        return record
    record = entry_of(record)
    if record.derivation is None:
        return DependencyGraph(record.id, (), {})
    words = {place: leaf.word for place, leaf in enumerate(record.derivation.leaves())}
    steps = marked_steps(record.derivation)
    functions = {
        (position, supertag.category.arity - depth): function.value
        for position, supertag in enumerate(step for step in steps if isinstance(step, Supertag))
        for depth, function in enumerate(supertag.functions)
        if function
    }
    found = tuple(dependencies(steps))
    return DependencyGraph(record.id, found, words, len(words), functions=functions)


def graph_from_tokens(
    id: str,
    found: Iterable[Dependency],
    tokens: Mapping[int, str],
    length: int | None,
    comments: Iterable[str] = (),
) -> DependencyGraph:
    """The graph whose words a file spells as `tokens`."""
    words = {place: WORDS.unescape(token) for place, token in tokens.items()}
    unusual = {place: t for place, t in tokens.items() if WORDS.escape(words[place]) != t}
    return DependencyGraph(id, tuple(found), words, length, unusual, tuple(comments))


@dataclass(frozen=True, slots=True)
class Supertagged:
    """One sentence of a supertag file: words with categories, but no derivation."""

    id: str
    leaves: tuple[Leaf, ...]
    source: str | None = field(default=None, compare=False, repr=False)
    line: int | None = field(default=None, compare=False, repr=False)
    """With `source`, where it was read."""


def leaves_of(record: Entry | Supertagged) -> list[Leaf]:
    """A sentence's words with their categories; none where a parser gave up."""
    if isinstance(record, Supertagged):
        return list(record.leaves)
    return record.derivation.leaves() if record.derivation else []
