"""Seeds: the word classes or categories that a user gives some tags and words, and their file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ccgbank_tools.ccg.category import FRAGMENT, PUNCTUATION, TOP, Category, Conjunct
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.cells import cells
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.tables import unguarded
from ccgbank_tools.treebank.sentence import folded
from ccgbank_tools.treebank.spec import WordClass

AUXILIARY = "auxiliary"
KINDS = (*(kind.value for kind in WordClass), AUXILIARY)
"""A spec's word classes, with auxiliaries apart from other verbs."""
UNMARKED = "?"
_COMMENT = "#"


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
        return {tag: read_seed(text.split()) for tag, text in self.tags.items()}

    def of_words(self) -> dict[str, Seed]:
        """The seed of each word."""
        return {folded(word): read_seed(text.split()) for word, text in self.words.items()}


def read_seed(marks: Sequence[str]) -> Seed:
    r"""The seed that some fields of a seed file give, each of which is a class or a category.

    >>> read_seed(["Verb", r"S\N"])
    Seed(kind='verb', categories=(<S\N>,))
    """
    kinds = {mark.lower() for mark in marks if mark.lower() in KINDS}
    if len(kinds) > 1:
        raise InputError(f"one class is allowed, but it has {' and '.join(sorted(kinds))}")
    categories = []
    for mark in marks:
        if mark.lower() in KINDS or mark == UNMARKED:
            continue
        if mark.isalpha() and not mark.isupper() and mark != "conj":
            raise InputError(f"'{mark}' is not a category, nor one of {', '.join(KINDS)}")
        categories.append(read_category(mark))
        if isinstance(categories[-1], Conjunct) or categories[-1] in (*PUNCTUATION, TOP, FRAGMENT):
            raise InputError(f"'{mark}' cannot be the category of a word")
    return Seed(min(kinds, default=None), tuple(dict.fromkeys(categories)))


def read_seeds(source: Source) -> Seeds:
    """Read a file whose lines are `tag NAME VALUE...` or `word NAME VALUE...`.

    A value is a class or a category. Several lines for one name are combined.
    """
    found: dict[str, dict[str, str]] = {"tag": {}, "word": {}}
    for number, line in read_lines(source):
        fields = _fields(line)
        if not fields or fields[0].startswith(_COMMENT):
            continue
        what, name, marks = fields[0].lower(), "".join(fields[1:2]), " ".join(fields[2:]).split()
        marks = marks[: next((i for i, m in enumerate(marks) if m.startswith(_COMMENT)), None)]
        try:
            if what not in found or not marks:
                raise InputError("a line is 'tag' or 'word', a name, and a class or categories")
            name = folded(name) if what == "word" else name
            marks = found[what].get(name, "").split() + marks
            read_seed(marks)
        except InputError as error:
            raise InputError(error.cause, source_name(source), number) from None
        found[what][name] = " ".join(marks)
    return Seeds(found["tag"], found["word"])


def _fields(line: str) -> list[str]:
    """Between two tabs, a name may hold spaces."""
    filled = list(map(unguarded, filter(None, cells(line))))
    return filled if len(filled) > 2 and " " not in filled[0] else line.split()
