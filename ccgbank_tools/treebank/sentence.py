"""A sentence of a dependency treebank, kept column by column as its file had it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from ccgbank_tools.errors import excerpt

if TYPE_CHECKING:
    import conllu

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)
COLUMN_NAMES = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
BLANK = "_"
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*(.*\S)")


class Doubts(NamedTuple):
    """A tagger's second best analysis of each word of a sentence."""

    rivals: Sequence[tuple[str, str, str]]
    """Its UPOS, XPOS and FEATS."""
    odds: Sequence[float]
    """Its probability as a share of the best one's. That is 0 only where the tags were given."""


@dataclass(frozen=True, slots=True, repr=False)
class Sentence:
    """The ten CoNLL columns of the words, any that CoNLL-U Plus adds, and every other line."""

    columns: tuple[Sequence[str], ...]
    other_lines: Sequence[tuple[int, str]] = ()
    """Comments, multiword tokens and empty nodes, each with the number of words before it."""
    number: int = field(default=1, compare=False)
    """Its place in the file, from 1."""
    source: str | None = field(default=None, compare=False)
    line: int = field(default=1, compare=False)
    trailer: str = ""
    """The comments that end a file, which its last sentence carries."""
    doubts: Doubts | None = field(default=None, compare=False, repr=False)
    """The doubts of the tagger that gave it its tags. They are neither written nor pickled."""

    @classmethod
    def from_words(
        cls, forms: Sequence[str], tags: Sequence[str] | None = None, number: int = 1
    ) -> Sentence:
        """A sentence that has only words, and perhaps their tags."""
        blank = [BLANK] * len(forms)
        ids = list(map(str, range(1, len(forms) + 1)))
        return cls((ids, forms, blank, tags or blank, *[blank] * 6), number=number)

    def __len__(self) -> int:
        return len(self.columns[FORM])

    def __eq__(self, other: object) -> bool:
        """Whether it has the same lines. A column may be a list or a tuple."""
        return isinstance(other, Sentence) and str(self) == str(other)

    def __repr__(self) -> str:
        return f"<Sentence {self.id}: {excerpt(self.forms)}>"

    def __reduce__(self) -> tuple[Callable[..., Sentence], tuple[Any, ...]]:
        """Pickle the cells as one string, which is much faster than pickling many."""
        rest = self.other_lines, self.number, self.source, self.line, self.trailer
        cells = "\t".join(map("\t".join, self.columns))
        if cells.count("\t") + 1 != len(self) * len(self.columns):  # no words, or a tab in one
            return Sentence, (self.columns, *rest)
        return _unpacked, (cells, len(self), *rest)

    @property
    def id(self) -> str:
        """Its last `sent_id`, or else its number."""
        return sentence_id([line for _, line in self.other_lines], self.number)

    @property
    def forms(self) -> Sequence[str]:
        """The words."""
        return self.columns[FORM]

    @property
    def labels(self) -> Sequence[str]:
        """Each word's relation to its head."""
        return self.columns[DEPREL]

    @property
    def heads(self) -> list[int]:
        """Each word's head, counted from 1, with 0 for a root."""
        return list(map(int, self.columns[HEAD]))

    def line_of(self, position: int) -> int:
        """The line of the file that holds a word, given its position from 0."""
        return self.line + position + sum(before <= position for before, _ in self.other_lines)

    def with_columns(self, changed: Mapping[int, Sequence[str]]) -> Sentence:
        """A copy in which some columns are replaced."""
        columns = tuple(changed.get(place, old) for place, old in enumerate(self.columns))
        return replace(self, columns=columns)

    def with_misc(self, key: str, values: Sequence[str]) -> Sentence:
        """A copy in which each word's MISC has `key=value`, in place of any it had."""
        misc = [
            f"{key}={value}"
            if old == BLANK
            else "|".join([*misc_without(old, key), f"{key}={value}"])
            for old, value in zip(self.columns[MISC], values, strict=True)
        ]
        return self.with_columns({MISC: misc})

    def __str__(self) -> str:
        """The sentence as CoNLL text, with the blank line that ends it."""
        lines = list(map("\t".join, zip(*self.columns, strict=True)))
        for before, line in reversed(self.other_lines):
            lines.insert(before, line)
        return "\n".join(lines) + "\n\n" + self.trailer

    def to_tokenlist(self) -> conllu.TokenList:
        """The sentence as the `conllu` package represents it."""
        import conllu

        # That package also splits columns at a run of spaces, so those travel as NULs.
        tokens = conllu.parse(re.sub(" (?= )", "\0", str(self)))[0]
        for fields in (tokens.metadata, *tokens):
            for key, value in fields.items():
                if isinstance(value, str):
                    fields[key] = value.replace("\0", " ")
        return tokens


def sentence_id(lines: Sequence[str], number: int) -> str:
    """The last `sent_id` in some lines, or else a number. An earlier one is an empty sentence's."""
    for line in reversed(lines):
        if found := _SENTENCE_ID.match(line):
            return found[1]
    return str(number)


def _unpacked(text: str, words: int, *rest: Any) -> Sentence:
    cells = tuple(text.split("\t"))
    columns = [cells[start : start + words] for start in range(0, len(cells), words)]
    return Sentence(tuple(columns), *rest)


def folded(word: str) -> str:
    """A word as it is looked up: in lower case, and with its accents composed."""
    return unicodedata.normalize("NFC", word).lower()


def misc_without(cell: str, key: str) -> list[str]:
    """The parts of a MISC cell, but for those that give a value to a key."""
    return [part for part in cell.split("|") if not part.startswith(f"{key}=")]


@lru_cache(1 << 16)
def features(text: str) -> Mapping[str, str]:
    """The FEATS column as a mapping. A feature without a name is named by its position.

    >>> features("Case=Nom|Number=Sing"), features("case-o|tam-"), features("n|-|s")
    ({'Case': 'Nom', 'Number': 'Sing'}, {'case': 'o'}, {'1': 'n', '3': 's'})
    """
    found = {}
    for place, part in enumerate(text.split("|"), 1):
        name, separator, value = part.partition("=" if "=" in part else "-")
        if not (name and separator):
            name, value = str(place), part
        if value not in ("", "-", BLANK):
            found[name] = value
    return found
