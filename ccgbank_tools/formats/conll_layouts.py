"""Which columns a file of words has, and how they become those of CoNLL-U.

CoNLL-U Plus and a header row name their columns. CoNLL-2009, Malt-TAB and a word with its tag are
known by the shape of the first sentence. Columns that CoNLL-U lacks follow its ten.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll_blocks import COMMENT_STARTS, Block
from ccgbank_tools.formats.derivations.leaves import is_universal
from ccgbank_tools.formats.io.cells import csv_cells
from ccgbank_tools.treebank.sentence import BLANK, COLUMN_NAMES, HEAD, ID, UPOS

DECLARATION = re.compile(r'"?#\s*global\.columns\s*=(.*)')
WORD_ID = re.compile(r"\d+([-.]\d+)?")
ONE_TAG = "POS"
"""The column of a file that does not say whether its tags are universal."""
_SHORTEST_WIDTH = 8  # some CoNLL-X files stop at DEPREL
_SYNONYMS = {
    "ID": "index idx no nr tokenid wordid",
    "FORM": "word token wordform",
    "UPOS": "upostag cpostag cpos",
    "XPOS": "xpostag postag",
    ONE_TAG: "tag",
    "FEATS": "feat features morph",
    "HEAD": "headid headtokenid governor parent",
    "DEPREL": "dep rel relation label",
}
_NAMES = {
    spelling: name
    for name in (*COLUMN_NAMES, ONE_TAG)
    for spelling in (name.lower(), *_SYNONYMS.get(name, "").split())
}
_CONLL_2009 = (
    *("ID", "FORM", "LEMMA", "CONLL09:PLEMMA", ONE_TAG, "CONLL09:PPOS", "FEATS", "CONLL09:PFEAT"),
    *("HEAD", "CONLL09:PHEAD", "DEPREL", "CONLL09:PDEPREL"),
    *("CONLL09:FILLPRED", "CONLL09:PRED", "CONLL09:APREDS"),
)
_GOLD_2009 = range(2, 12, 2)  # each is followed by its predicted twin
_HEADS_2009 = slice(8, 10)
_FEWEST_ROWS = 3
_MALT_TAB = ("FORM", ONE_TAG, "HEAD", "DEPREL")
_PROJECTIVE = ("PHEAD", "PDEPREL")
_SEPARATORS = {"\t": "tabs", ",": "commas", ";": "semicolons", " ": "spaces"}


def declaration(names: Sequence[str]) -> str:
    """The comment that names a file's columns."""
    return f"# global.columns = {' '.join(names)}"


@dataclass(frozen=True)
class Layout:
    """A file's columns, in its own order, and what separates them."""

    names: tuple[str, ...] = COLUMN_NAMES
    separator: str = "\t"

    @cached_property
    def kept(self) -> tuple[str, ...]:
        """The columns of its sentences: those of CoNLL-U, and then the others."""
        return (*COLUMN_NAMES, *(n for n in self.names if n not in (*COLUMN_NAMES, ONE_TAG)))

    @cached_property
    def _places(self) -> list[int | None]:
        names = ["XPOS" if name == ONE_TAG else name for name in self.names]
        return [names.index(name) if name in names else None for name in self.kept]

    def comment(self, line: str) -> str | None:
        """The line without a spreadsheet's padding, if it is a comment."""
        line = line.lstrip()
        if not line.startswith(COMMENT_STARTS):
            return None
        if self.names[0] != "ID" and len(_cells(line, self.separator)) == len(self.names):
            return None if re.match(r'"?#(?! )', line) else line  # `#` can be a word
        if self.separator in ",;" and line[0] == '"':
            return csv_cells(line, self.separator)[0]
        if self.separator in ",;" and line.endswith(self.separator * 2):
            return line.rstrip(self.separator)
        return line.rstrip("\t") if line[0] == "#" else None

    def row(self, line: str, number: int) -> list[str]:
        """The `kept` cells of a line, whose word is the sentence's `number`th."""
        cells = _cells(line, self.separator)
        if self.names == _CONLL_2009:
            cells = _conll_2009_row(cells)
        if "FORM" not in self.names:
            raise InputError(f"none of the columns ({' '.join(self.names)}) is FORM")
        width = len(self.names)
        while len(cells) > width and not cells[-1].strip():
            cells.pop()
        stops_early = not "".join(cells[_SHORTEST_WIDTH:]).strip()
        if self.names == COLUMN_NAMES and len(cells) >= _SHORTEST_WIDTH and stops_early:
            cells[_SHORTEST_WIDTH:] = [BLANK] * (width - _SHORTEST_WIDTH)
        if len(cells) != width:
            raise InputError(self._miscounted(cells))
        row = [BLANK if place is None else cells[place] for place in self._places]
        if self._places[ID] is None:
            row[ID] = str(number)
        standard = len(COLUMN_NAMES)
        return row[:standard] + [cell or BLANK for cell in row[standard:]]

    def _miscounted(self, cells: Sequence[str]) -> str:
        named = "" if self.names == COLUMN_NAMES else f" ({' '.join(self.names)})"
        cause = f"expected {len(self.names)} columns{named}"
        cause += f" separated by {_SEPARATORS[self.separator]}, found {len(cells)}"
        if len(cells) == 2 and " " in cells[1]:  # as in the Leipzig corpora
            return f"{cause}; if this is plain text, remove the numbers of its lines with: cut -f2"
        if self.separator in ",;":
            return f"{cause}; a cell that holds a quote or '{self.separator}' must be in quotes"
        return cause


STANDARD = Layout()


def _cells(line: str, separator: str) -> list[str]:
    """A line's cells, without spaces around them, unless a cell is nothing but spaces."""
    if separator == " ":
        return line.split()
    if separator != "\t" and "\t" in line.strip():
        raise InputError(f"the row has a tab, but {_SEPARATORS[separator]} separate the columns")
    cells = line.split("\t") if separator == "\t" else csv_cells(line.strip(), separator)
    return [cell.strip(" \xa0") or cell for cell in cells]


def _conll_2009_row(cells: list[str]) -> list[str]:
    """A CoNLL-2009 row, with predicted values in empty gold cells, and its APREDs as one cell."""
    cells, last = _unpadded(cells), len(_CONLL_2009) - 1
    if len(cells) < _GOLD_2009.stop:
        return cells
    cells += [BLANK] * (last + 1 - len(cells))
    for gold in _GOLD_2009:
        cells[gold] = cells[gold + 1] if cells[gold] == BLANK else cells[gold]
    return [*cells[:last], "|".join(cells[last:])]


def _unpadded(cells: list[str]) -> list[str]:
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def layout_of(block: Block) -> tuple[Layout | None, int | None]:
    """The layout that a file's first sentence shows, if any, and the line of its header row."""
    names = declared_names(block)
    lines = [each for each in block if not re.match(r'\s*"?#(?!\t)', each[1])]
    if not lines:
        return None, None
    tabbed = "\t" in lines[0][1].strip()
    for separator in "\t" if tabbed else ",; ":
        try:
            rows = [_unpadded(_cells(line, separator)) for _, line in lines]
        except InputError:
            continue
        if names:
            if tabbed or len(rows[0]) == len(names):
                return Layout(names, separator), None
        elif header := _header(rows, separator):
            return Layout(header, separator), lines[0][0]
        elif shape := _shape(rows, separator):
            return Layout(shape, separator), None
    return (Layout(names) if names else None), None


def declared_names(block: Block) -> tuple[str, ...]:
    """The columns that a comment names, if one does."""
    for _, line in reversed(block):
        if found := DECLARATION.match(line.lstrip()):
            return _declared(re.findall(r'[^\s,;"]+', found[1]))
    return ()


def _standard_name(name: str) -> str | None:
    return _NAMES.get(re.sub(r"[\s_.-]", "", name.lower()))


def _declared(given: Sequence[str]) -> tuple[str, ...]:
    """The names of some columns as CoNLL-U spells them.

    A synonym is kept as it is if another column already has the standard name.
    """
    names: list[str] = []
    spelled = {name.upper() for name in given}
    for place, name in enumerate(given, 1):
        standard = _standard_name(name)
        if standard is None or (standard != name.upper() and standard in spelled):
            standard = "_".join(name.split()) or f"COLUMN{place}"
        names.append(f"{standard}_{place}" if standard in names else standard)
    if ONE_TAG in names and (others := {"UPOS", "XPOS"} & set(names)):
        names[names.index(ONE_TAG)] = min({"UPOS", "XPOS"} - others, default="MY:POS")
    return tuple(names)


def _header(rows: Sequence[list[str]], separator: str) -> tuple[str, ...] | None:
    """The columns that the first row names, if it is a header."""
    first, *rest = rows
    if len(first) < 2 or any(WORD_ID.fullmatch(cell) or cell == BLANK for cell in first):
        return None
    below, width = (_shape(rest, separator), len(rest[0])) if rest else (None, 0)
    known = list(map(_standard_name, first))
    if below == _CONLL_2009 and "FORM" in known:
        return below
    if "FORM" not in known or not ("ID" in known or all(known)):
        starts = bool(rest) and rest[0][0].partition("-")[0] == "1" and len(first) == width
        return below if starts and below == COLUMN_NAMES and separator != " " else None
    numbered = "ID" in known and rest and rest[0][known.index("ID") :][:1] in (["1"], ["1-2"])
    is_full = all(known) and (len(first) == width or len(first) >= _SHORTEST_WIDTH)
    if not (separator == "\t" or is_full or (numbered and separator != " ")):
        return None  # it could be a line of prose
    names = _declared(first)
    if any(COLUMN_NAMES.index(n) != place for place, n in enumerate(names) if n in COLUMN_NAMES):
        return names
    # The names that are known are in their usual places, so the others probably are too.
    if len(names) < _SHORTEST_WIDTH:
        return below if below == COLUMN_NAMES else names
    further = names[_SHORTEST_WIDTH:]
    if tuple(map(str.upper, further)) in ((), _PROJECTIVE):
        return COLUMN_NAMES
    return (*COLUMN_NAMES[:_SHORTEST_WIDTH], *further)


def _shape(rows: Sequence[list[str]], separator: str) -> tuple[str, ...] | None:
    """The columns of rows that have no header, guessed from their content, or None.

    Without tabs, the evidence must be stronger.
    """
    if len(rows[0]) >= _SHORTEST_WIDTH and WORD_ID.fullmatch(rows[0][0]):
        return _shape_with_ids(rows, separator)
    if len(set(map(len, rows))) > 1 or (separator != "\t" and len(rows) < _FEWEST_ROWS):
        return None
    return _shape_without_ids(rows) if 1 < len(rows[0]) <= len(_MALT_TAB) else None


def _shape_with_ids(rows: Sequence[list[str]], separator: str) -> tuple[str, ...] | None:
    first = rows[0]
    if len(first) >= _GOLD_2009.stop and not (first[HEAD].isdecimal() or is_universal(first[UPOS])):
        heads = (cell for row in rows for cell in row[_HEADS_2009])
        if all(cell.isdecimal() or cell in (BLANK, "-") for cell in heads):
            return _CONLL_2009
    starts = first[ID].partition("-")[0] == "1" and not first[UPOS].isdecimal()
    is_sure = separator == "\t" or (starts and (first[HEAD].isdecimal() or BLANK in first))
    return COLUMN_NAMES if is_sure else None


def _shape_without_ids(rows: Sequence[list[str]]) -> tuple[str, ...] | None:
    words, tags, *tree = zip(*rows, strict=True)
    spaces = [word.count(" ") for word in words]
    are_sentences = max(spaces) > 1 and spaces.count(0) < len(words) / 2
    if are_sentences or all(word == str(number) for number, word in enumerate(words, 1)):
        return None
    if tree:
        possible = set(map(str, range(len(words) + 1)))
        fits = "0" in tree[0] and possible.issuperset(tree[0]) and " " not in "".join(tags)
    else:
        fits = all(map(looks_like_tag, tags)) and any(map(str.isupper, tags))
    return _MALT_TAB[: len(rows[0])] if fits else None


def looks_like_tag(text: str) -> bool:
    """Whether a text is in capitals or is punctuation, as tags nearly always are.

    >>> [looks_like_tag(text) for text in ("PRP$", "-LRB-", ",", "Kim", "12", "A B")]
    [True, True, True, False, False, False]
    """
    return " " not in text and (text.isupper() or not any(map(str.isalnum, text)))
