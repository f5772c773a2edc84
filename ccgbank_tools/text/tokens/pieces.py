"""The tokeniser's features for token boundaries.

A paragraph is first cut by rule into pieces: runs of letters, numbers, and other characters alone
(see `surface.pieces_of`). A token is one or more pieces. A classifier labels each piece in the
column `cut`, by whether a token ends after it. It sees the spelling of the pieces around, and
tallies of how the same pieces were divided in training.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ccgbank_tools.batch.characters import Characters, checksums
from ccgbank_tools.batch.numbering import distinct
from ccgbank_tools.batch.spans import Spans
from ccgbank_tools.learn.sequence import Table, Task
from ccgbank_tools.learn.tallies import SUMMARIES, Tally, paired, train_tally
from ccgbank_tools.learn.templates import templates_in
from ccgbank_tools.runtime.jit import Ints, Longs
from ccgbank_tools.text.spelling import SPELLING, lower, spell
from ccgbank_tools.text.surface import Token, piece_lengths, text_of

TEMPLATES = templates_in("""
W.spaced, W.word W.spaced, R1.word W.spaced, W.word R1.word, W.kind R1.kind W.spaced
W.shape R1.shape W.spaced, W.word R1.kind W.spaced, W.kind R1.word W.spaced, L1.word W.word
L1.word W.word R1.word, W.word R1.word R2.word, R1.word R2.word, L1.word R1.word, L1.word, R2.word
L1.shape W.shape R1.shape W.spaced, W.shape R1.shape R2.shape R1.spaced, L1.cut W.word
W.shape R1.word R1.spaced R2.shape, W.word R1.word R1.spaced R2.shape, L1.cut W.shape R1.shape
L1.spaced L1.shape W.word R1.shape, run W.word, run W.kind R1.kind, start.word W.word R1.shape
W.before, W.before R1.word, W.after, W.shape W.after, W.outline, W.suffix2 R1.word
W.length R1.word R1.spaced W.shape, R1.word R2.word R1.spaced, W.outline R1.word
W.role_sure R1.role_usual W.spaced, W.role_usual R1.role_sure W.spaced, L1.cut W.role_sure
W.span2_sure L1.cut, W.span3_sure L1.cut, L1.span3_sure L1.cut, L1.span2_sure L1.cut
L1.span2_usual W.span2_usual R1.span2_usual L1.cut, R1.span2_sure R1.span3_usual
W.span4_usual L1.span4_usual L2.span4_usual, L2.span3_usual L3.span4_usual run
""")
_SPANS = {"span2": 2, "span3": 3, "span4": 4}
TALLIES = ("role", *_SPANS)
"""The tallies: a piece's usual place in its token, and whether it starts a token of 2, 3 or 4."""
_CONTEXT = ("before", "after", "outline", "spaced")
COLUMNS = (*SPELLING, *_CONTEXT, "cut", *(f"{name}_{s}" for name in TALLIES for s in SUMMARIES))
_CONTEXT_LENGTH = 12  # characters that a piece sees on either side, up to the next space
_ALPHANUMERIC = re.compile(r"[^\W_]+")
_LEAST_JOINED = 0.005  # if tokens cross a smaller share of some spaces, those are typing errors
_JOIN, _CUT = 0, 1


class Pieces(NamedTuple):
    """The pieces of some paragraphs: where each lies in their text, and its attributes."""

    text: Characters
    starts: Longs
    ends: Longs
    table: Table

    def tokens(self) -> tuple[Spans, Longs]:
        """The tokens that the cuts make, and the number of each one's last piece."""
        lasts = np.flatnonzero(self.table["cut"])
        firsts = np.append(0, lasts[:-1] + 1)
        return self.text.slices(self.starts[firsts], self.ends[lasts]), lasts


def read_pieces(text: Characters, paragraph_ends: Longs, hashed: Callable[[Spans], Ints]) -> Pieces:
    """Cut some paragraphs into pieces. `hashed` gives the columns of `SPELLING`.

    The text has one space between its runs of other characters, and none at either end.
    """
    lengths = np.fromiter(piece_lengths(text.text), np.int64)
    printed, totals = np.flatnonzero(~text.are_spaces), lengths.cumsum()
    starts, ends = printed[totals - lengths], printed[totals - 1] + 1
    table = Table(COLUMNS, np.diff(ends.searchsorted(paragraph_ends, "right"), prepend=0).tolist())
    table.fill("form", hashed(text.slices(starts, ends)))
    run_starts, run_ends = _runs(text)
    run = run_ends.searchsorted(ends)
    first, last, lowered = run_starts[run], run_ends[run], Characters(lower(text.text))
    table["before"] = checksums(lowered.slices(np.maximum(ends - _CONTEXT_LENGTH, first), ends))
    table["after"] = checksums(lowered.slices(ends, np.minimum(ends + _CONTEXT_LENGTH, last)))
    table["outline"] = _outlines(text)[run]
    table["spaced"] = ends == last
    return Pieces(text, starts, ends, table)


def _runs(text: Characters) -> tuple[Longs, Longs]:
    """Where each run of characters between spaces starts and ends."""
    spaces = np.flatnonzero(text.are_spaces)
    return np.append(0, spaces + 1), np.append(spaces, len(text.text))


def _outlines(text: Characters) -> Ints:
    """For each run, a hash of how it begins when each stretch of letters and digits is one `x`."""
    outlines = Characters(_ALPHANUMERIC.sub("x", text.text))
    starts, ends = _runs(outlines)
    return checksums(outlines.slices(starts, np.minimum(starts + _CONTEXT_LENGTH, ends)))


def _next(table: Table, column: Ints) -> Ints:
    """For each piece, a column's value for the next one in its paragraph, or else 0."""
    moved = np.append(column[1:], column[:1])
    moved[table.bounds[1:] - 1] = 0
    return moved


def _keys(table: Table) -> dict[str, Ints]:
    """For each tally, each piece's key."""
    last = span = table["word"]
    keys = {"role": span}
    for name in _SPANS:
        last = _next(table, last)
        keys[name] = span = paired(span, last)
    return keys


def recall(table: Table, tallies: dict[str, Tally]) -> None:
    """Fill the columns that come from tallies."""
    for name, keys in _keys(table).items():
        table.fill(f"{name}_usual", tallies[name].look_up(keys))


def train_tallies(table: Table) -> dict[str, Tally]:
    """Count the tallies of a table with gold cuts, and fill its columns with jackknifed values."""
    ends = np.flatnonzero(table["cut"]) + 1
    starts = np.concatenate([[0], ends[:-1]])
    lengths = np.zeros(len(table.rows), np.int32)
    lengths[starts] = ends - starts
    values = {name: lengths == length for name, length in _SPANS.items()}
    values["role"] = 2 * (lengths > 0) + table["cut"]
    tallies = {}
    for name, keys in _keys(table).items():
        own = values[name].astype(np.int32)
        tallies[name], summaries = train_tally(keys, own, sparse=name in _SPANS)
        table.fill(f"{name}_usual", summaries)
    return tallies


def labelled_pieces(tokens: Sequence[Token]) -> Table:
    """The table of the pieces of some gold tokens, which make one paragraph, with their cuts."""
    text = text_of(tokens)
    found = read_pieces(Characters(text), np.array([len(text)]), _spell_each_once)
    true_ends = list(accumulate(len(token.text.replace(" ", "")) for token in tokens))
    found.table["cut"] = np.isin((found.ends - found.starts).cumsum(), true_ends)
    return found.table


def _spell_each_once(pieces: Spans) -> Ints:
    texts, places = distinct(pieces)
    return spell(texts).take(places, axis=0)


def task(templates: Sequence[str]) -> Task:
    """The labelling task that finds token boundaries. A piece of group 1 must end a token."""
    return Task("cut", templates, [[_JOIN], [_CUT]], [[_JOIN, _CUT], [_CUT]])


def _gaps(table: Table) -> Ints:
    """For each piece, a hash of its kind and that of the next."""
    return paired(table["kind"], _next(table, table["kind"]))


def joined_gaps(table: Table) -> list[int]:
    """The pairs of kinds of piece between which a token of the treebank may hold a space."""
    gaps, spaced = _gaps(table), table["spaced"] != 0
    seen, joined = (
        Counter(gaps[own].tolist()) for own in (spaced, spaced & (table["cut"] == _JOIN))
    )
    return [gap for gap, count in joined.items() if count >= _LEAST_JOINED * seen[gap]]


def groups(table: Table, joined: Sequence[int]) -> Ints:
    """Each piece's group: 1 at a paragraph's end, and before a space that is not `joined`."""
    forced = table["spaced"].copy()
    if joined:
        forced[np.isin(_gaps(table), joined)] = False
    forced[table.bounds[1:] - 1] = True
    return forced
