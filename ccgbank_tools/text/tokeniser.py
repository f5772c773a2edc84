"""The tokeniser: from running text to sentences of words, divided as a treebank divides them.

A paragraph is normalised (`typography`) and cut by rule into small pieces. Four maximum-entropy
sequence labellers, all trained on the treebank's own text, then decide which pieces end a token
(`pieces`), which tokens end a sentence and which known tokens stand for several words
(`boundaries`), and how unknown tokens divide into words (`multiword`). A few fixed rules correct
them (`token_rules`). At the end the tokens get their original spelling back (`respelling`).
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise, starmap

import msgspec
import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.learn.maxent_training import Schedule
from ccgbank_tools.learn.sequence import Pass, Table, Task
from ccgbank_tools.learn.tallies import UNKNOWN, Tally, tallies_in
from ccgbank_tools.runtime.jit import Ints
from ccgbank_tools.text import boundaries, multiword, pieces
from ccgbank_tools.text.multiword import Rewrite
from ccgbank_tools.text.respelling import Respeller
from ccgbank_tools.text.spelling import hashes, lower
from ccgbank_tools.text.surface import (
    TokenColumns,
    has_ranges,
    running_tokens,
    sentence_of,
    text_of,
)
from ccgbank_tools.text.token_rules import (
    STOPS,
    ends_with_stop,
    is_closing,
    keep_whole,
    plain_tokens,
    with_final_stops,
)
from ccgbank_tools.text.typography import QUOTE, Typography, typography_of, visible_words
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
_MOST_REMEMBERED = 1 << 16  # unknown tokens whose words are kept
_MOST_WORDS, _STRETCH = 400_000, 100  # of a treebank that are learnt from; in runs of sentences
_BATCH = 20_000  # characters of a paragraph that are read before any is tokenised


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
        self._spelled_out: dict[str, Sequence[str]] = {}

    def tokenise(
        self, lines: Iterable[str], *, one_per_line: bool = False, idle: Idle | None = None
    ) -> Iterator[Sentence]:
        """The sentences of a text, numbered from 1. A blank line always ends one.

        So does a line that ends with a full stop or the like, if the text is `idle` after it.
        """
        each = (part for line in lines for part in line.removesuffix("\n").split("\n"))
        speller = Respeller(self._typography, self._metadata.composed)
        texts = map(speller.plain, map(visible_words, each))
        found = self._of_lines(texts) if one_per_line else self._of_paragraphs(texts, idle)
        for number, (tokens, opens) in enumerate(found, 1):
            spelled = speller.respelled(tokens)
            yield sentence_of(
                spelled, number, multiword=self._metadata.ranges, opens_paragraph=opens
            )

    def _of_lines(self, lines: Iterable[str]) -> Iterator[tuple[TokenColumns, bool]]:
        for line in filter(None, lines):
            yield self._sentences(line, whole=True)[0], False

    def _of_paragraphs(
        self, lines: Iterable[str], idle: Idle | None
    ) -> Iterator[tuple[TokenColumns, bool]]:
        """Each sentence, and whether it opens a paragraph."""
        held: list[str] = []
        size, opens = 0, True
        for line in chain(lines, [""]):
            if line:
                held.append(line)
                size += len(line)
            waits = bool(line and idle and not STOPS.isdisjoint(line) and idle())
            if held and (not line or waits or size > _BATCH):
                sentences = self._sentences(" ".join(held), whole=False)
                # The last may go on in the next line, unless it has filled a batch by itself.
                ended = waits and ends_with_stop(sentences[-1].texts)
                goes_on = line and not ended and (len(sentences) > 1 or size <= _BATCH)
                held = [sentences.pop().text()] if goes_on else []
                size = sum(map(len, held))
                for sentence in sentences:
                    yield sentence, opens
                    opens = False
            opens |= not line

    def _sentences(self, text: str, *, whole: bool) -> list[TokenColumns]:
        """The tokens of each sentence of a paragraph. With `whole`, it is all one sentence."""
        found = pieces.read_pieces(text)
        pieces.recall(found.table, self._tallies)
        self._passes["cut"].label(
            found.table, pieces.groups(found.table, self._metadata.joined_gaps)
        )
        keep_whole(found, text, self._typography)
        texts, spaced = with_final_stops(*pieces.tokens_in(found), self._is_lower_case)
        table = self._token_table(texts, spaced)
        tokens = TokenColumns(texts, self._words(texts, table), spaced.astype(bool).tolist())
        if whole:
            return [tokens]
        return list(starmap(tokens.between, pairwise([0, *self._ends(texts, table)])))

    def _is_lower_case(self, token: str) -> bool:
        return bool(self._tallies["capital"].look_up(hashes([token]))[0, 0] == UNKNOWN + 1)

    def _token_table(self, texts: Sequence[str], spaced: Ints) -> Table:
        table = boundaries.token_table(self._typography.column(texts), spaced)
        boundaries.recall(table, self._tallies)
        return table

    def _ends(self, texts: Sequence[str], table: Table) -> list[int]:
        """The index after each sentence's last token. A model that never saw quotes skips them."""
        places, spaced = np.arange(len(texts)), table["spaced"]
        if not self._typography.knows_quotes:
            places = places[[text != QUOTE for text in self._typography.column(texts)]]
            if not len(places):
                return [len(texts)]
            apart = np.maximum.reduceat(spaced, places)
            table = self._token_table([texts[place] for place in places.tolist()], apart)
        self._passes["end"].label(table, boundaries.end_groups(table))
        ends = (places[table["end"] != 0] + 1).tolist()[:-1]
        for number in range(len(ends)):  # a quote or a bracket closes the sentence that it touches
            while ends[number] < len(texts) and not spaced[ends[number] - 1]:
                if not is_closing(texts[ends[number]]):
                    break
                ends[number] += 1
        return sorted({*ends, len(texts)})

    def _words(self, texts: Sequence[str], table: Table) -> list[Sequence[str]]:
        """The words of each multiword token, from the dictionary or else letter by letter."""
        words: list[Sequence[str]] = [()] * len(texts)
        if not self._metadata.expansions:
            return words
        self._passes["several"].label(table, _several_groups(table))
        for place in np.flatnonzero(table["several"]).tolist():
            if known := self._metadata.expansions.get(lower(texts[place])):
                words[place] = multiword.recased(texts[place], known)
        unknown = np.flatnonzero(table["tag_usual"] == UNKNOWN).tolist()
        divided = self._divided([texts[place] for place in unknown])
        for place in unknown:
            words[place] = divided[texts[place]] or words[place]
        return words

    def _divided(self, tokens: Sequence[str]) -> dict[str, Sequence[str]]:
        """A table with the words of some unknown tokens. A token that is one word has none."""
        if len(self._spelled_out) > _MOST_REMEMBERED:
            self._spelled_out = {}
        known = self._spelled_out
        new: dict[str, Sequence[str]] = {token: () for token in tokens if token not in known}
        if texts := list(filter(multiword.can_be_spelled, new)):
            lowered = list(map(lower, texts))
            letters = multiword.letter_table(lowered, self._tallies)
            self._passes["rewrite"].label(letters, np.zeros(len(letters.rows), np.int32))
            rewrites = map(self._metadata.rewrites.__getitem__, letters["rewrite"].tolist())
            for text, own in zip(texts, multiword.spelled_out(lowered, rewrites), strict=True):
                new[text] = multiword.recased(text, own) if len(own) > 1 else ()
        known.update(new)
        return known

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
        require(all(map(all, metadata.expansions.values())), "a multiword token has an empty word")
        names = [*pieces.TALLIES, *boundaries.TALLIES]
        names += tallies_in(metadata.templates["rewrite"], multiword.TALLIES)
        tallies = {name: Tally.load(archive, f"tokeniser/{name}") for name in names}
        passes = {
            name: Pass.load(archive, f"tokeniser/{name}", _COLUMNS[name], task)
            for name, task in metadata.tasks().items()
        }
        return cls(metadata, tallies, passes, Typography.load(archive))


def _several_groups(table: Table) -> Ints:
    """Each token's group for `several`. Only one that was multiword in training is classified."""
    return np.where(table["expands_usual"] == UNKNOWN, boundaries.NO, boundaries.EITHER)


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

    found = pieces.read_pieces(text_of(tokens))
    pieces.mark_cuts(found, tokens)
    spaced = np.array([token.spaced for token in tokens], np.int32)
    table = boundaries.token_table(typography.column([token.text for token in tokens]), spaced)
    table["end"][np.cumsum(list(map(len, running))) - 1] = True
    table["several"] = [len(token.words) > 1 for token in tokens]
    tallies = pieces.train_tallies(found.table) | boundaries.train_tallies(table, tokens)
    rewrites, letters, of_letters = multiword.labelled_letters(tokens, tallies)

    templates = {name: list(own) for name, own in TEMPLATES.items()}
    joined, expansions = pieces.joined_gaps(found.table), multiword.expansions_in(tokens)
    composed = all(unicodedata.is_normalized("NFC", token.text) for token in tokens)
    ranges = any(map(has_ranges, sentences))
    metadata = _Metadata(templates, joined, expansions, rewrites, ranges, composed)
    examples = {
        "cut": (found.table, pieces.groups(found.table, joined)),
        "end": (table, boundaries.end_groups(table)),
        "several": (table, _several_groups(table)),
        "rewrite": (letters, np.zeros(len(letters.rows), np.int32)),
    }
    schedule = _SCHEDULE._replace(seed=seed)
    passes = {
        name: Pass.train(task, *examples[name], schedule) for name, task in metadata.tasks().items()
    }
    return Tokeniser(metadata, tallies | of_letters, passes, typography)
