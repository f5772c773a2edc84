"""Seeds: the word classes or categories that a user gives some tags and words, and their file."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse, takewhile
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    CONJ,
    FRAGMENT,
    PUNCTUATION,
    TOP,
    Atom,
    Category,
    Conjunct,
    nodes,
)
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.cells import csv_cells, unquoted_row
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.io.read_options import warn
from ccgbank_tools.formats.tables import unguarded
from ccgbank_tools.treebank.sentence import folded
from ccgbank_tools.treebank.spec import WordClass

AUXILIARY = "auxiliary"
KINDS = (*(kind.value for kind in WordClass), AUXILIARY)
"""A spec's word classes, with auxiliaries apart from other verbs."""
_SYNONYMS = {
    "noun": "numeral num",
    "name": "propn",
    "pronoun": "pron",
    "verb": "v",
    AUXILIARY: "aux copula",
    "adjective": "adj",
    "adverb": "adv particle part",
    "determiner": "det article",
    "adposition": "adp preposition prep postposition postp",
    "subordinator": "sconj",
    "conjunction": "cconj conj",
    "punctuation": "punct",
    "other": "interjection intj sym x",
}
_NAMES = {name: kind for kind in KINDS for name in (kind, *_SYNONYMS.get(kind, "").split())}
"""The class that each name stands for. The tags of Universal Dependencies are among the names."""
UNMARKED = "?"
_NO_ANSWER = re.compile(r"[?？؟\-–—]+|n/a", re.IGNORECASE)
_NAME = re.compile(r"[\w\\]+")  # in `?noun`, `adj.`, `"noun"` or `noun/verb`, but not in `X\X`
_NO_SEED = re.compile(r'[\s",;]*(#|$)')  # a comment or an empty row, as a spreadsheet may save it
_CSV = re.compile(r'\s*"?(?:word|tag)"?([,;])', re.IGNORECASE)
_LINE = "a line is 'tag' or 'word', a name, and a class or categories"
_SLASH = re.compile(r"[/\\]")
_ATOMS = ("S", "N", "NP", "PP", "conj")


class Seed(NamedTuple):
    """A word class, or all the categories that are allowed, or both."""

    kind: str | None
    categories: tuple[Category, ...]


@dataclass(frozen=True)
class Seeds:
    r"""For some tags and words: a class such as `noun`, or categories such as `(N\N)/N`.

    Each value is a text, in which spaces part the class and the categories. Words are matched
    in lower case.
    """

    tags: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)

    def of_tags(self) -> dict[str, Seed]:
        """The seed of each tag."""
        atoms = self.inner_atoms()
        return {tag: read_seed(text.split(), atoms) for tag, text in self.tags.items()}

    def of_words(self) -> dict[str, Seed]:
        """The seed of each word."""
        atoms = self.inner_atoms()
        return {folded(word): read_seed(text.split(), atoms) for word, text in self.words.items()}

    def is_unanswered(self) -> bool:
        """Whether there are only question marks."""
        return not self._marks()

    def inner_atoms(self) -> set[str]:
        """The names of the atoms that are parts of the seeds' complex categories."""
        return set(re.findall("[A-Z]+", " ".join(filter(_SLASH.search, self._marks()))))

    def _marks(self) -> list[str]:
        marks = " ".join([*self.tags.values(), *self.words.values()]).split()
        return list(filterfalse(_NO_ANSWER.fullmatch, marks))


def read_seed(marks: Sequence[str], atoms: Collection[str] = ()) -> Seed:
    r"""The seed that some fields of a seed file give, each of which is a class or a category.

    A tag such as `ADJ` names a class, unless it is one of the `atoms` that other categories use.

    >>> read_seed(["Verb", r"S\N"])
    Seed(kind='verb', categories=(<S\N>,))
    """
    kinds, others = set[str](), []
    for mark in filterfalse(_NO_ANSWER.fullmatch, marks):
        names = [] if CONJ.name in re.split("[/()]", mark) else _NAME.findall(mark)
        if names and all(name.lower() in (KINDS if name in atoms else _NAMES) for name in names):
            kinds.update(_NAMES[name.lower()] for name in names)
        else:
            others.append(mark)
    if len(kinds) > 1:
        raise InputError(f"one class is allowed, but it has {' and '.join(sorted(kinds))}")
    categories = []
    for mark in others:
        categories.append(read_category(mark))
        if not all(_may_be_atom(part) for part in nodes(categories[-1]) if isinstance(part, Atom)):
            raise InputError(f"'{mark}' is not a category, nor one of {', '.join(KINDS)}")
        if isinstance(categories[-1], Conjunct) or categories[-1] in (*PUNCTUATION, TOP, FRAGMENT):
            raise InputError(f"'{mark}' cannot be the category of a word")
    return Seed(min(kinds, default=None), tuple(dict.fromkeys(categories)))


def _may_be_atom(atom: Atom) -> bool:
    """Whether it is spelt as atoms are. The notation alone would take any slip for a category."""
    return atom in (CONJ, *PUNCTUATION) or (atom.name.isupper() and atom.name.isidentifier())


def read_seeds(source: Source) -> Seeds:
    """Read a file whose lines are `tag NAME VALUE...` or `word NAME VALUE...`.

    A value is a class or a category. Several lines for one name are combined.
    """
    found: dict[str, dict[str, str]] = {"tag": {}, "word": {}}
    values: dict[int, list[str]] = {}  # by line, all that its name has been given so far
    seeds, number = Seeds(found["tag"], found["word"]), 0
    try:
        for number, line in read_lines(source):
            if _NO_SEED.match(line):
                continue
            what, *fields = _fields(line)
            what, name = what.lower(), "".join(fields[:1])
            marks = list(takewhile(lambda mark: mark[0] != "#", " ".join(fields[1:]).split()))
            if what not in found:
                raise InputError(f"{_LINE}, but this starts with '{what}'; a comment starts with #")
            if not marks:
                raise InputError(f"{_LINE}, but this ends too soon; write {UNMARKED} for no answer")
            name = folded(name) if what == "word" else name
            values[number] = found[what].get(name, "").split() + marks
            found[what][name] = " ".join(values[number])
        atoms = seeds.inner_atoms()
        for number, marks in values.items():
            for category in read_seed(marks, atoms).categories:
                if isinstance(category, Atom) and category.name not in {*_ATOMS, *atoms}:
                    cause = f"'{category}' is no word class, so it is taken for a category"
                    warn(cause, source_name(source), number)
    except InputError as error:
        if error.source:
            raise
        raise InputError(error.cause, source_name(source), number) from None
    return seeds


def _fields(line: str) -> list[str]:
    """A line's fields. Between tabs, or CSV's commas or semicolons, a name may hold spaces.

    An empty cell after the name is a question without an answer.
    """
    separated = _CSV.match(line)
    row = csv_cells(line.strip(), separated[1]) if separated else unquoted_row(line).split("\t")
    filled = [unguarded(cell.strip()) for cell in row if cell.strip()]
    if len(row) > len(filled) == 2 and " " not in "".join(filled):
        filled.append(UNMARKED)
    return filled if len(filled) > 2 and " " not in filled[0] else line.split()
