"""The tagger: parts of speech, chunks, morphology and lemmas (after Ambati 2016, 5.4.1).

It takes a sentence's words, and gives each a LEMMA, UPOS, XPOS and FEATS. Three greedy
maximum-entropy passes label the words from left to right, each seeing what the earlier ones
decided. The first predicts tags, and the second chunks, where the treebank has them. The third
predicts details, the full morphological analyses, among those that each word's tag allows (see
`tagset`). A frequent word that almost always had one label gets it without being scored. Lemmas
follow from words and tags. Each word also gets its second best analysis, for the parser to weigh.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import accumulate, chain, pairwise, starmap
from typing import NamedTuple

import msgspec
import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.learn.maxent_training import Schedule
from ccgbank_tools.learn.sequence import Pass, Table, Task, looks_ahead
from ccgbank_tools.learn.tallies import SUMMARIES, UNKNOWN, Tally, paired, tallies_in, train_tally
from ccgbank_tools.learn.templates import templates_in
from ccgbank_tools.runtime.jit import Floats, Ints, Records
from ccgbank_tools.text import cluster_table, stems
from ccgbank_tools.text.cluster_table import NO_CLUSTERS, ClusterTable
from ccgbank_tools.text.lemmatiser import Lemmatiser, train_lemmatiser
from ccgbank_tools.text.spelling import SPELLING, spell
from ccgbank_tools.text.tagset import INSIDE, Detail, Tagset, label_words
from ccgbank_tools.text.typography import Typography, typography_of
from ccgbank_tools.treebank.sentence import BLANK, FORM, HEAD, LEMMA, Doubts, Sentence
from ccgbank_tools.treebank.spec import Spec

TEMPLATES = {
    "tag": templates_in("""
    W.form, W.word, W.shape, W.length, W.prefix1, W.prefix2, W.prefix3, W.prefix4
    W.suffix1, W.suffix2, W.suffix3, W.suffix4, W.suffix5, W.suffix2 W.shape
    W.form_sure, W.word_sure, W.word_options, W.word_usual W.shape, W.form_usual W.word_usual
    L1.tag, L2.tag, L2.tag L1.tag, L3.tag L2.tag L1.tag, L1.tag W.word, L1.tag W.word_options
    L1.tag W.suffix2, L1.tag W.shape, L1.word, L2.word, L1.suffix2, L1.word W.word
    L1.word W.word_options, L1.shape W.shape, L2.word L1.tag, L1.word_detail_usual
    R1.word, R2.word, R1.suffix2, R1.suffix3, R1.word_options, R1.form_sure, R2.form_usual
    W.word R1.word, W.word R1.form_usual, W.word_options R1.word, W.word_options R1.form_usual
    L1.tag R1.form_usual, R1.form_usual R2.form_usual, W.shape R1.shape, L1.shape W.shape R1.shape
    W.word R1.form_usual R2.form_usual, L1.tag W.word_options R1.form_usual, W.word R2.form_usual
    W.stem_options W.stem_length, W.rest, W.stem_options W.rest, W.stem_options W.suffix2, W.front
    W.tail_usual W.tail_length, W.stem_options W.shape W.word_usual, W.prefix5, W.suffix6
    W.inner2, W.inner3, W.inner4, W.cluster, W.subcluster, W.cluster W.shape, W.cluster W.subcluster
    W.cluster W.suffix2, W.cluster L1.tag, L1.cluster, R1.cluster, R1.subcluster
    W.cluster R1.cluster
    """),
    "chunk": templates_in("""
    W.word, W.tag, W.suffix2 W.tag, L1.word, L1.tag W.tag, L2.tag L1.tag W.tag, L1.word W.tag
    L1.tag W.word, L1.word W.word, mark.chunk W.tag, mark.chunk L1.tag W.tag, L2.word W.tag
    L1.suffix2 L1.tag W.tag, L1.chunk L1.tag W.tag
    W.tag R1.tag, W.tag R1.tag R2.tag, W.tag R1.word, W.tag R2.word, W.word R1.tag, W.word R1.word
    L1.tag W.tag R1.tag, W.tag R1.tag R2.tag R3.tag, W.suffix2 R1.word, W.tag R1.tag R2.word
    W.tag R2.tag R3.tag R4.tag, L1.word W.tag R1.tag, W.tag R1.suffix2 R2.tag
    """),
    "detail": templates_in("""
    W.tag, W.word, W.shape W.tag, W.prefix2, W.prefix4, W.suffix1, W.suffix2, W.suffix3, W.suffix4
    W.suffix5, W.tagged_sure, W.tagged_options, W.tag L1.detail, W.tag L2.detail
    L1.word, W.tag L2.word, W.tag L1.tag L2.tag, W.word L1.tag, W.suffix2 L1.detail, W.tag W.chunk
    W.tag L3.detail, W.tag R1.word, W.tag R2.word, W.tag R1.tag R2.tag, W.word R1.tag
    W.tag R1.suffix2, W.tag R1.tagged_usual, W.tag R2.tagged_usual
    W.tag R1.chunk R2.chunk, W.tag R1.word R2.word, W.tag R1.tag R1.chunk
    W.rest, W.rest W.tag, W.tail_usual W.tail_length, W.suffix6, W.suffix7, W.stem_options W.tag
    W.inner2, W.inner3, W.inner4, W.inner5, W.inner6, W.suffix2 W.tag, W.suffix3 W.tag
    W.word_detail_usual, W.cluster, W.subcluster, W.tag R1.cluster
    """),
}
_TALLIES = {
    "form": ("tag", ["form"]),
    "word": ("tag", ["word"]),
    "word_detail": ("detail", ["word"]),
    "tagged": ("detail", ["word", "tag"]),
}
"""For each tally, the column that it counts and the columns that make its key."""
_OF_SPELLING = ("form", "word", "word_detail")
"""The tallies that need no pass to have run."""
_COLUMNS = (
    *(*SPELLING, *stems.COLUMNS, *cluster_table.COLUMNS, *TEMPLATES),
    *(f"{name}_{summary}" for name in _TALLIES for summary in SUMMARIES),
)
_SCHEDULE = Schedule(epochs=12, rate=0.08, dropout=0.35, fewest=2, smallest=0.05)
_MOST_DETAILS = 150  # of one tag; rarer ones cost time and are almost never right
_LEAST_ODDS = 1e-4  # of a rival to a predicted analysis
_DETAIL_WEIGHT = 0.25  # how much a doubt about a detail matters, beside one about a tag


class _Metadata(msgspec.Struct, frozen=True):
    tagset: Tagset
    lemmatisers: list[Lemmatiser]
    """The lemmatiser of each tag."""
    templates: dict[str, list[str]]


class Known(NamedTuple):
    """The cells of a sentence that the tagger must keep and agree with. The others are None."""

    lemmas: Sequence[str | None]
    upos: Sequence[str | None]
    xpos: Sequence[str | None]
    feats: Sequence[str | None]


class Guesses(NamedTuple):
    """The tagger's labels for some words laid end to end, as numbers of its tagset."""

    tags: Ints
    details: Ints
    chunks: Ints
    rivals: Ints
    """Each word's second best detail."""
    odds: Floats
    """That detail's probability as a share of the best one's."""


_Cells = tuple[str | None, ...]
"""What is known of a word's UPOS, XPOS and FEATS."""
_Limits = Sequence[tuple[int, dict[int, tuple[int, ...]]]]
"""The words of a table that have known cells, each with the details that it may have, by tag."""


class Tagger:
    """Predicts LEMMA, UPOS, XPOS and FEATS."""

    def __init__(
        self,
        metadata: _Metadata,
        tallies: dict[str, Tally],
        passes: dict[str, Pass],
        typography: Typography,
        clusters: ClusterTable,
    ) -> None:
        self._clusters = clusters
        self._metadata, self._tallies, self._passes = metadata, tallies, passes
        self.typography, self.tagset = typography, metadata.tagset
        self.has_lemmas = any(lemmatiser.edits for lemmatiser in metadata.lemmatisers)
        self.lemma = lru_cache(1 << 16)(lambda form, tag: metadata.lemmatisers[tag].lemma(form))
        """The lemma of a word in plain spelling, given the number of its tag."""
        self._tasks = _tasks(metadata)
        self._details = np.array(metadata.tagset.details, object)
        self._commonest = np.array([own[0] for own in metadata.tagset.details_by_tag()])
        self._agreeing = lru_cache(1 << 14)(self._details_agreeing)

    def tag(
        self, sentences: Sequence[Sentence], known: Sequence[Known | None] = ()
    ) -> list[Sentence]:
        """The sentences with the four columns predicted from FORM and from the `known` cells."""
        forms = self.typography.column(_column(sentences, FORM))
        bounds = [0, *accumulate(map(len, sentences))]
        limited = [
            (word, candidates)
            for start, own in zip(bounds, known, strict=False)
            if own
            for word, candidates in enumerate(
                map(self._agreeing, zip(*own[1:], strict=True)), start
            )
            if candidates
        ]
        found = self.guess(self.spelled(forms), map(len, sentences), limited)
        lemmas = list(map(self.lemma, forms, found.tags.tolist()))
        upos, xpos, feats = self._details[found.details].T.tolist()
        others = list(map(self.tagset.details.__getitem__, found.rivals.tolist()))
        odds, tagged = found.odds.tolist(), []
        for number, own in enumerate(starmap(slice, pairwise(bounds))):
            columns = [lemmas[own], upos[own], xpos[own], feats[own]]
            doubts = Doubts(others[own], odds[own])
            if self.tagset.chunks:
                columns[-1] = self.tagset.with_chunks(feats[own], found.chunks[own].tolist())
            if known and (kept := known[number]):
                columns = list(map(overlaid, kept, columns))
                doubts = _left_open(doubts, kept)
            given = sentences[number]
            whole = (*given.columns[:LEMMA], *columns, *given.columns[HEAD:])
            tagged.append(replace(given, columns=whole, doubts=doubts))
        return tagged

    def spelled(self, forms: Sequence[str]) -> Ints:
        """For each word in plain spelling, a row with all that does not depend on its context."""
        table = _table([len(forms)], forms, self._clusters)
        if "stem" in self._tallies:
            table.fill(stems.COLUMNS[0], stems.describe(forms, self._tallies))
        self._recall(table, _OF_SPELLING)
        return table.rows

    def guess(self, spelled: Ints, lengths: Iterable[int], limited: _Limits = ()) -> Guesses:
        """Run the passes over the `spelled` rows of some sentences, which they write into."""
        table, rivals = Table(_COLUMNS, lengths, spelled), {}
        for task in self._tasks:
            self._recall(table, ["tagged"] * (task.column == "detail"))
            groups = _limited_groups(table, task, limited)
            rivals[task.column] = self._passes[task.column].label(table, *groups)
        labels = table["tag"], table["detail"], table["chunk"]
        return Guesses(*labels, *self._doubts(table, rivals, limited))

    def _recall(self, table: Table, tallies: Iterable[str]) -> None:
        for name in tallies:
            table.fill(f"{name}_usual", self._tallies[name].look_up(_keys(table, name)))

    def _doubts(
        self, table: Table, rivals: dict[str, Records], limited: _Limits
    ) -> tuple[Ints, Floats]:
        """Each word's rival detail and its odds, from a doubt about its tag or else its detail.

        A rival tag gets the commonest detail that it may have.
        """
        tags, details = rivals["tag"], rivals["detail"]
        of_tag = tags["odds"] > _DETAIL_WEIGHT * details["odds"]
        odds = np.where(of_tag, tags["odds"], details["odds"])
        labels = np.where(of_tag, self._commonest[tags["label"]], details["label"])
        for word, candidates in limited:
            if of_tag[word]:
                labels[word] = candidates[tags["label"][word]][0]
        return np.where(odds > 0, labels, table["detail"]), np.maximum(odds, _LEAST_ODDS)

    def _details_agreeing(self, cells: _Cells) -> dict[int, tuple[int, ...]]:
        """The details that agree with a word's known cells, by tag; none if every detail does."""
        found = self.tagset.agreeing(cells)
        by_tag = defaultdict(list)
        for detail in found if len(found) < len(self._details) else ():
            by_tag[self.tagset.tag_of[detail]].append(detail)
        return {tag: tuple(details[:_MOST_DETAILS]) for tag, details in by_tag.items()}

    def settled_tags(self, forms: Sequence[str]) -> list[tuple[str, ...]]:
        """The UPOS and XPOS of each word that almost always had one analysis; () for the others."""
        words = spell(self.typography.column(forms))[:, SPELLING.index("word")]
        settled = self._tallies["word_detail"].look_up(words)[:, SUMMARIES.index("settled")]
        details = self.tagset.details
        return [details[n - 1][:2] if 0 < n <= len(details) else () for n in settled.tolist()]

    def store(self, archive: Archive) -> None:
        """Put the tagger in an archive."""
        archive.metadata["tagger"] = msgspec.to_builtins(self._metadata)
        self.typography.store(archive)
        self._clusters.store(archive)
        for name, part in (self._tallies | self._passes).items():
            part.store(archive, f"tagger/{name}")

    @classmethod
    def load(cls, archive: Archive) -> Tagger:
        """Take a tagger from an archive."""
        metadata = msgspec.convert(archive.metadata["tagger"], _Metadata)
        tagset = metadata.tagset
        names = (*tallies_in(chain(*metadata.templates.values()), stems.TALLIES), *_TALLIES)
        tallies = {name: Tally.load(archive, f"tagger/{name}") for name in names}
        sound = len(tagset.details) == len(tagset.tag_of)
        sound &= tallies["form"].settles_below(len(metadata.lemmatisers))
        sound &= tallies["tagged"].settles_below(len(tagset.details))
        sound &= set(tagset.tag_of) == set(range(len(metadata.lemmatisers)))
        require(sound, "the tagger's tags do not agree")
        passes = {
            task.column: Pass.load(archive, f"tagger/{task.column}", _COLUMNS, task)
            for task in _tasks(metadata)
        }
        return cls(metadata, tallies, passes, Typography.load(archive), ClusterTable.load(archive))


def _column(sentences: Iterable[Sentence], column: int) -> list[str]:
    return list(chain.from_iterable([sentence.columns[column] for sentence in sentences]))


def _table(lengths: Iterable[int], forms: Sequence[str], clusters: ClusterTable) -> Table:
    table = Table(_COLUMNS, lengths)
    table.fill("form", spell(forms))
    if clusters:
        table.fill("cluster", clusters.look_up(forms))
    return table


def _tasks(metadata: _Metadata) -> list[Task]:
    tagset, templates = metadata.tagset, metadata.templates
    by_tag, chunks = tagset.details_by_tag(), range(len(tagset.chunks) + 1)
    chunk_parts = [[label, ("inside", label == INSIDE)] for label in chunks]
    tags = [range(len(by_tag)), *zip(range(len(by_tag)))]
    details = [*(own[:_MOST_DETAILS] for own in by_tag), *zip(range(len(tagset.details)))]
    return [
        Task("tag", templates["tag"], list(zip(tags[0])), tags),
        Task("chunk", templates["chunk"], chunk_parts, [chunks, chunks[1:] or chunks]),
        Task("detail", templates["detail"], tagset.detail_parts(), details),
    ]


def _keys(table: Table, name: str) -> Ints:
    return reduce(paired, map(table.__getitem__, _TALLIES[name][1]))


def _groups(table: Table, task: Task) -> Ints:
    """Each word's group, which limits the labels that a pass may give it.

    A word's tag limits its details, and the first word of a sentence must open a chunk. The last
    groups have one label each, for the words that almost always had that label in training.
    """
    if task.column == "chunk":
        groups = np.zeros(len(table.rows) + 1, np.int32)
        groups[table.bounds] = True
        return groups[:-1]
    settled, free = (
        (table["form_settled"], 0)
        if task.column == "tag"
        else (table["tagged_settled"], table["tag"])
    )
    return np.where(settled == UNKNOWN, free, len(task.allowed) - len(task.parts) + settled - 1)


def _limited_groups(
    table: Table, task: Task, limited: _Limits
) -> tuple[Ints, list[tuple[int, ...]]]:
    """Each word's group, and the new groups for words whose known cells limit their labels."""
    groups, further = _groups(table, task), dict[tuple[int, ...], int]()
    if limited and task.column != "chunk":
        usual, tags = groups.tolist(), table["tag"].tolist()
        for word, candidates in limited:
            labels = tuple(candidates) if task.column == "tag" else candidates[tags[word]]
            settled = task.allowed[usual[word]]
            if len(settled) > 1 or settled[0] not in labels:
                groups[word] = len(task.allowed) + further.setdefault(labels, len(further))
    return groups, list(further)


def overlaid(kept: Sequence[str | None], guesses: Sequence[str]) -> list[str]:
    """A column of guesses, with the known cells in their places."""
    return [guess if cell is None else cell for cell, guess in zip(kept, guesses, strict=True)]


def _left_open(doubts: Doubts, kept: Known) -> Doubts:
    """A sentence's doubts, less those about cells that were known."""

    def odds(rival: Detail, odds: float, *cells: str | None) -> float:
        is_open = cells[:2] == (None, None) or (cells[2] is None and rival[2] != BLANK)
        return odds if is_open else 0.0

    return Doubts(doubts.rivals, list(map(odds, *doubts, *kept[1:])))


def _lemmatisers(sentences: Sequence[Sentence], tags: Ints) -> list[Lemmatiser]:
    words: dict[int, Counter[tuple[str, str]]] = defaultdict(Counter)
    found = zip(tags.tolist(), _column(sentences, FORM), _column(sentences, LEMMA), strict=True)
    for (tag, form, lemma), count in Counter(found).items():
        words[tag][form, lemma] = count
    return [train_lemmatiser(words[tag].elements()) for tag in sorted(words)]


def _training_table(
    sentences: Sequence[Sentence], spec: Spec, clusters: ClusterTable
) -> tuple[Tagset, Table, dict[str, Tally]]:
    """The tagset, the table with gold labels and jackknifed tallies, and the whole tallies."""
    tagset, details, chunks = label_words(sentences, spec.grammar.chunk_feature)
    table = _table(map(len, sentences), _column(sentences, FORM), clusters)
    table["detail"], table["chunk"] = details, chunks
    table["tag"] = np.array(tagset.tag_of)[details]
    words = _column(sentences, FORM), _column(sentences, LEMMA)
    tallies, described = stems.train_stems(*words, table["tag"], table["detail"])
    table.fill(stems.COLUMNS[0], described)
    for name, (values, _) in _TALLIES.items():
        tallies[name], summaries = train_tally(_keys(table, name), table[values])
        table.fill(f"{name}_usual", summaries)
    return tagset, table, tallies


def train_tagger(
    sentences: Sequence[Sentence],
    spec: Spec,
    *,
    lookahead: bool,
    seed: int,
    clusters: ClusterTable = NO_CLUSTERS,
) -> Tagger:
    """A tagger for a treebank. Without `lookahead`, no word's tags depend on a later word."""
    if not any(map(len, sentences)):
        raise InputError("there are no sentences to train a tagger on")
    typography = typography_of(sentences)
    sentences = list(map(typography.sentence, sentences))
    tagset, table, tallies = _training_table(sentences, spec, clusters)
    templates = {
        column: [each for each in clusters.usable(own) if lookahead or not looks_ahead(each)]
        for column, own in TEMPLATES.items()
    }
    metadata = _Metadata(tagset, _lemmatisers(sentences, table["tag"]), templates)
    schedule = _SCHEDULE._replace(seed=seed)
    passes = {
        task.column: Pass.train(task, table, _groups(table, task), schedule)
        for task in _tasks(metadata)
    }
    return Tagger(metadata, tallies, passes, typography, clusters)
