"""The tokeniser: from running text to sentences of words, divided as a treebank divides them.

A paragraph is normalised (`typography`) and cut by rule into small pieces. Four maximum-entropy
sequence labellers, all trained on the treebank's own text, then decide which pieces end a token
(`pieces`), which tokens end a sentence and which known tokens stand for several words
(`boundaries`), and how unknown tokens divide into words (`multiword`). A few fixed rules correct
them (`token_rules`). At the end the tokens are found in the text as it was typed (`alignment`).

Many paragraphs are tokenised at once. Pieces and tokens are offsets into their text, and the
rules that are written in Python run once for each distinct token (`types`).
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

import msgspec
import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.formats.records import Lines
from ccgbank_tools.learn.maxent_training import Schedule
from ccgbank_tools.learn.sequence import Pass, Table, Task
from ccgbank_tools.learn.tallies import Tally, tallies_in
from ccgbank_tools.runtime.jit import Ints, Longs, Records
from ccgbank_tools.text.spelling import spell
from ccgbank_tools.text.surface import has_ranges, normalised, running_tokens
from ccgbank_tools.text.token_rules import false_abbreviations, keep_whole, plain_tokens, spaced_out
from ccgbank_tools.text.tokens import boundaries, multiword, pieces
from ccgbank_tools.text.tokens.alignment import Alignment
from ccgbank_tools.text.tokens.gathering import ParagraphReader, read_lines
from ccgbank_tools.text.tokens.multiword import Expander, Rewrite
from ccgbank_tools.text.tokens.segmented import Segmented
from ccgbank_tools.text.tokens.sentences import TextSentences
from ccgbank_tools.text.tokens.types import NO_EXPANSION, TokenTypes
from ccgbank_tools.text.typography import Typography, typography_of, visible_words
from ccgbank_tools.treebank.sentence import Sentence

TEMPLATES = {
    "cut": pieces.TEMPLATES,
    "end": boundaries.END_TEMPLATES,
    "several": boundaries.SEVERAL_TEMPLATES,
    "rewrite": multiword.TEMPLATES,
}
_COLUMNS = {
    "cut": pieces.COLUMNS,
    "end": boundaries.COLUMNS,
    "several": boundaries.COLUMNS,
    "rewrite": multiword.COLUMNS,
}
_SCHEDULE = Schedule(epochs=6, rate=0.08, dropout=0.2, fewest=2, smallest=0.05)
_MOST_REMEMBERED = 1 << 20  # bytes of distinct tokens, after which their tables start afresh
_MOST_WORDS, _STRETCH = 400_000, 100  # of a treebank that are learnt from; in runs of sentences


class _Metadata(msgspec.Struct, frozen=True):
    templates: dict[str, list[str]]
    joined_gaps: list[int]
    expansions: dict[str, list[str]]
    rewrites: list[Rewrite]
    ranges: bool
    """Whether the treebank writes multiword tokens as such."""
    composed: bool
    """Whether the treebank is in Unicode's NFC, as Universal Dependencies requires."""

    def tasks(self) -> dict[str, Task]:
        return {
            "cut": pieces.task(self.templates["cut"]),
            "end": boundaries.question("end", self.templates["end"]),
            "several": boundaries.question("several", self.templates["several"]),
            "rewrite": multiword.spelling_task(self.templates["rewrite"], self.rewrites),
        }


class Tokeniser:
    """Finds sentences, tokens and words."""

    def __init__(
        self,
        metadata: _Metadata,
        tallies: dict[str, Tally],
        passes: dict[str, Pass],
        typography: Typography,
    ) -> None:
        self._metadata, self._tallies, self._passes = metadata, tallies, passes
        self._typography = typography
        self._types: TokenTypes | None = None

    def tokenise(self, lines: Iterable[str], *, one_per_line: bool = False) -> Iterator[Sentence]:
        """The sentences of a text, numbered from 1. A blank line always ends one."""
        each = (part for line in lines for part in line.removesuffix("\n").split("\n"))
        numbered = enumerate(filter(visible_words, each) if one_per_line else each, 1)
        return text_sentences(self, None, numbered, one_per_line)

    def read(
        self, source: str | None, lines: Lines, one_per_line: bool, idle: Idle | None = None
    ) -> Iterator[TextSentences]:
        """A file's sentences, many at a time. One that has its own line is numbered by it."""
        if one_per_line:
            return read_lines(partial(self._segment, are_sentences=True), lines, source, idle)
        return ParagraphReader(self._segment, self._typography, source).read(lines, idle)

    def _segment(self, paragraphs: Sequence[str], *, are_sentences: bool = False) -> Segmented:
        """Divide paragraphs into tokens and words, and into sentences unless each is one."""
        known, typed = self._known_types(), " ".join(paragraphs)
        plain = spaced_out(typed, self._typography)
        plain = unicodedata.normalize("NFC", plain) if self._metadata.composed else plain
        text = Alignment(typed, plain, self._typography)
        paragraph_ends = np.cumsum([*map(len, paragraphs)]) + np.arange(len(paragraphs))
        found = pieces.read_pieces(text.plain, text.plain_ends(paragraph_ends), known.spell)
        self._cut(found)
        tokens, lasts = found.tokens()
        types = known.of(tokens)
        if len(stopped := false_abbreviations(types, lasts.searchsorted(found.table.bounds))):
            found.table["cut"][lasts[stopped] - 1] = True
            tokens, lasts = found.tokens()
            types = known.of(tokens)
        bounds = lasts.searchsorted(found.table.bounds)
        table = self._token_table(types["spelling"], found.table["spaced"][lasts], bounds)
        sentences = bounds if are_sentences else self._sentence_bounds(types, table)

        ends = text.typed_ends(found.ends[lasts])
        spaced = np.append(text.typed.are_spaces, True)[ends]
        as_typed = text.typed.slices(np.append(0, (ends + spaced)[:-1]), ends)
        expansions = self._expansions(types, table)
        words, is_cut = known.as_typed(as_typed, tokens, expansions)
        has_range = (expansions != NO_EXPANSION) & (self._metadata.ranges | ~is_cut)
        owners = bounds.searchsorted(sentences[:-1], "right") - 1
        return Segmented(as_typed, spaced, words, has_range, sentences, owners)

    def _known_types(self) -> TokenTypes:
        if not self._types or self._types.size > _MOST_REMEMBERED:
            metadata, tallies = self._metadata, self._tallies
            rewriter = metadata.rewrites, self._passes["rewrite"], tallies
            expander = Expander(metadata.expansions, *rewriter)
            self._types = TokenTypes(self._typography, tallies, expander)
        return self._types

    def _cut(self, found: pieces.Pieces) -> None:
        """Fill the column that says which pieces end a token."""
        table = found.table
        pieces.recall(table, self._tallies)
        self._passes["cut"].label(table, pieces.groups(table, self._metadata.joined_gaps))
        keep_whole(found, self._typography)

    def _token_table(self, spelling: Ints, spaced: Ints, bounds: Longs) -> Table:
        table = boundaries.token_table(spelling, spaced, bounds)
        boundaries.recall(table, self._tallies)
        return table

    def _sentence_bounds(self, types: Records, table: Table) -> Longs:
        """The number of tokens before each sentence, and then in all.

        A model that never saw quotes skips them.
        """
        places, spaced, bounds = np.arange(len(types)), table["spaced"], table.bounds
        if not self._typography.knows_quotes:
            places = np.flatnonzero(~types["is_quote"])
            if not len(places):
                return bounds.astype(np.int64)
            apart = np.maximum.reduceat(spaced, places)
            own = np.unique(places.searchsorted(bounds))
            table = self._token_table(types["spelling"][places], apart, own)
        self._passes["end"].label(table, boundaries.end_groups(table))
        table["end"][table.bounds[1:] - 1] = False  # a paragraph's own end follows any quotes
        # A quote or a bracket closes the sentence that it touches.
        possible = np.flatnonzero((spaced != 0) | ~np.roll(types["is_closing"], -1))
        lasts = possible[possible.searchsorted(places[table["end"] != 0])]
        return np.union1d(bounds, lasts + 1)

    def _expansions(self, types: Records, table: Table) -> Longs:
        """The number of each token's expansion, which is `NO_EXPANSION` unless it is multiword."""
        if self._metadata.expansions:
            self._passes["several"].label(table, boundaries.several_groups(table))
        is_multiword = (table["several"] != 0) | types["always_expands"]
        return np.where(is_multiword, types["expansion"], NO_EXPANSION)

    def store(self, archive: Archive) -> None:
        """Put the tokeniser in an archive."""
        archive.metadata["tokeniser"] = msgspec.to_builtins(self._metadata)
        self._typography.store(archive)
        for name, part in (self._tallies | self._passes).items():
            part.store(archive, f"tokeniser/{name}")

    @classmethod
    def load(cls, archive: Archive) -> Tokeniser:
        """Take a tokeniser from an archive."""
        metadata = msgspec.convert(archive.metadata["tokeniser"], _Metadata)
        words = chain.from_iterable(metadata.expansions.values())
        require(all(word == normalised(word) != "" for word in words), "a word is malformed")
        names = [*pieces.TALLIES, *boundaries.TALLIES]
        names += tallies_in(metadata.templates["rewrite"], multiword.TALLIES)
        tallies = {name: Tally.load(archive, f"tokeniser/{name}") for name in names}
        passes = {
            name: Pass.load(archive, f"tokeniser/{name}", _COLUMNS[name], task)
            for name, task in metadata.tasks().items()
        }
        return cls(metadata, tallies, passes, Typography.load(archive))


def text_sentences(
    tokeniser: Tokeniser,
    source: str | None,
    lines: Lines,
    one_per_line: bool,
    idle: Idle | None = None,
) -> Iterator[Sentence]:
    """The sentences that `Tokeniser.read` finds, one at a time."""
    return chain.from_iterable(tokeniser.read(source, lines, one_per_line, idle))


def train_tokeniser(sentences: Sequence[Sentence], *, seed: int) -> Tokeniser:
    """A tokeniser that divides text as a treebank does."""
    # The treebank is read as one paragraph, since users' text may not mark paragraphs, and the
    # sentence boundaries at their ends are the most informative.
    typography = typography_of(sentences)
    share = min(_MOST_WORDS / max(sum(map(len, sentences)), 1), 1)
    used = [each for n, each in enumerate(sentences) if n // _STRETCH * share % 1 < share]
    running = [plain_tokens(own, typography) for own in running_tokens(used, seed)]
    running = list(filter(None, running))
    if not running:
        raise InputError("there are no sentences to train a tokeniser on")
    tokens = list(chain.from_iterable(running))

    cuts = pieces.labelled_pieces(tokens)
    spaced = np.array([token.spaced for token in tokens], np.int32)
    spelling = spell(typography.column([token.text for token in tokens]))
    table = boundaries.token_table(spelling, spaced, np.array([0, len(tokens)]))
    table["end"][np.cumsum(list(map(len, running))) - 1] = True
    table["several"] = [len(token.words) > 1 for token in tokens]
    tallies = pieces.train_tallies(cuts) | boundaries.train_tallies(table, tokens)
    rewrites, letters, of_letters = multiword.labelled_letters(tokens, tallies)

    templates = {name: list(own) for name, own in TEMPLATES.items()}
    joined, expansions = pieces.joined_gaps(cuts), multiword.expansions_in(tokens)
    composed = all(unicodedata.is_normalized("NFC", token.text) for token in tokens)
    ranges = any(map(has_ranges, sentences))
    metadata = _Metadata(templates, joined, expansions, rewrites, ranges, composed)
    examples = {
        "cut": (cuts, pieces.groups(cuts, joined)),
        "end": (table, boundaries.end_groups(table)),
        "several": (table, boundaries.several_groups(table)),
        "rewrite": (letters, np.zeros(len(letters.rows), np.int32)),
    }
    schedule = _SCHEDULE._replace(seed=seed)
    del cuts, table, letters  # so that each table is freed as soon as its passes are trained
    tasks = metadata.tasks().items()
    passes = {name: Pass.train(task, *examples.pop(name), schedule) for name, task in tasks}
    return Tokeniser(metadata, tallies | of_letters, passes, typography)
