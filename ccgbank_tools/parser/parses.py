"""`Parse`, the result that every model gives, and how a parse is written into its sentence."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from operator import add
from typing import Any

from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Step, assemble
from ccgbank_tools.ccg.logical_class import Classes
from ccgbank_tools.errors import excerpt
from ccgbank_tools.evaluate.contrast import misc_values
from ccgbank_tools.formats.derivations.dependency_trees import sentence_of
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import (
    BLANK,
    DEPREL,
    DEPS,
    FEATS,
    HEAD,
    LEMMA,
    MISC,
    XPOS,
    Sentence,
)
from ccgbank_tools.treebank.word_logic import word_logic

FRAGMENTS, _RANK, _SCORE = "# fragments = ", "# parse_rank = ", "# parse_score = "
COMMENTS = (
    *(FRAGMENTS, _RANK, _SCORE, "# not_kept = ", "# not_derived = "),
    *("# confidence = 0.", "# confidence = 1."),
)
"""How the comments start that a parser writes, and so removes from its input."""
PREDICTED_TAGS = "# tags = predicted"
"""The comment that tells a later parse how far to trust the tags. Parsing does not remove it."""
HEADER = "PARSER=ccgbank-tools NUMPARSE=1"
_CATEGORY = "CCG="
_OF_A_PARSER = re.compile(r"_$|CCG=|Confidence=[01]\.\d\d$")
_EMPTY_NODE = re.compile(r"\d+\.\d+\t")


@dataclass(frozen=True, slots=True, repr=False)
class Parse:
    """A parsed sentence."""

    sentence: Sentence
    """The input with its heads, its labels, and each word's category in MISC."""
    fragments: int
    """The number of phrases that the tree joins, which is 1 for a spanning derivation."""
    _scheme: Scheme = field(compare=False)
    _steps: Callable[[], Sequence[Step]] = field(compare=False)
    rank: int | None = None
    """Its rank among the sentence's parses, from 1, if several were asked for."""
    score: float | None = None
    _seen: Sentence | None = field(default=None, compare=False)
    """The sentence with the tags that the model used, which need not be the given ones."""

    def __repr__(self) -> str:
        ranking = f", rank {self.rank}" if self.rank else ""
        broken = "" if self.spanning else f", in {self.fragments} fragment(s)"
        return f"<Parse {self.sentence.id}: {excerpt(self.sentence.forms)}{ranking}{broken}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the steps, and not the model that could work them out."""
        steps: Callable[[], list[Step]] = partial(list, self._steps())
        rest = self.rank, self.score, self._seen
        return Parse, (self.sentence, self.fragments, self._scheme, steps, *rest)

    @property
    def spanning(self) -> bool:
        """Whether one derivation of a sentence covers all the words."""
        return not any(line.startswith(FRAGMENTS) for _, line in self.sentence.other_lines)

    @property
    def confidence(self) -> float | None:
        """The probability that every word is right, if confidence was asked for."""
        return next(map(float, self._remark("confidence")), None)

    @property
    def confidences(self) -> list[float] | None:
        """The probability that each word's head and label are right, if it was asked for."""
        if self.confidence is None:
            return None
        return list(map(float, misc_values(self.sentence, "Confidence")))

    @property
    def not_kept(self) -> list[str]:
        """What was given and could not be kept, such as `3:HEAD=5` for the third word."""
        return self._remark("not_kept")

    @property
    def not_derived(self) -> list[int]:
        """The words, from 1, whose heads were moved after the search to fit the given ones."""
        return list(map(int, self._remark("not_derived")))

    def _remark(self, name: str) -> list[str]:
        start, lines = f"# {name} = ", self.sentence.other_lines
        ours = (line for _, line in lines if line.startswith(start) and line.startswith(COMMENTS))
        return next(ours, "").removeprefix(start).split()

    def derivation(self) -> Derivation:
        """The CCG derivation. Fragments are joined under `FRAG`."""
        tagged = self._seen or self.sentence
        return assemble(
            self._steps(),
            self.sentence.forms,
            self._scheme.tags(tagged),
            self.sentence.heads,
            fine_tags=tagged.columns[XPOS],
            lemmas=self.sentence.columns[LEMMA],
            logic=self._logic(tagged),
        )

    def _logic(self, tagged: Sentence) -> Sequence[Classes]:
        """Each word's logical classes, if there are any."""
        if not has_logic(self._scheme):
            return ()
        tree = {column: self.sentence.columns[column] for column in (LEMMA, FEATS, HEAD, DEPREL)}
        return word_logic(self._scheme).of_sentence(tagged.with_columns(tree))

    def entry(self) -> Entry:
        """The derivation as an entry of a bank."""
        ranking = f" RANK={self.rank} SCORE={self.score:.3f}" if self.rank else ""
        return Entry(self.sentence.id, self.derivation(), HEADER + ranking)

    def _repr_svg_(self) -> str:
        """The picture that Jupyter shows: the dependency tree above the derivation."""
        from ccgbank_tools.view.svg import draw_parse

        return draw_parse(self.sentence, self.derivation())

    _repr_html_ = Leaf._repr_html_  # the same picture, made to scroll


def has_logic(scheme: Scheme) -> bool:
    """Whether words have logical classes, which they lack in a model of a bank that named none."""
    return bool(scheme.spec.roles or scheme.spec.logic)


@lru_cache(1 << 14)
def other_misc(misc: str) -> str:
    """A MISC cell without an earlier parser's items, and ending in `CCG=` for the new one."""
    kept = [part for part in misc.split("|") if not _OF_A_PARSER.match(part)]
    return "|".join([*kept, _CATEGORY])


def annotated(
    sentence: Sentence, heads: list[str], labels: list[str], categories: list[str], fragments: int
) -> Sentence:
    """A sentence with a parser's tree and categories in place of any that it had.

    `fragments` is 0 for a spanning derivation.
    """
    columns = list(sentence.columns)
    columns[HEAD], columns[DEPREL] = heads, labels
    columns[MISC] = list(map(add, map(other_misc, columns[MISC]), categories))
    if columns[DEPS].count(BLANK) < len(heads) or _has_empty_node(sentence):
        # The input's enhanced graph is not this parse's, but its empty nodes need one to be valid.
        columns[DEPS] = list(map(_enhanced_arc, heads, labels))
    other = [line for line in sentence.other_lines if not line[1].startswith(COMMENTS)]
    if fragments:
        other = _commented(other, f"{FRAGMENTS}{fragments}")
    place = sentence.number, sentence.source, sentence.line
    return Sentence(tuple(columns), other, *place, sentence.trailer)


def _has_empty_node(sentence: Sentence) -> bool:
    return any(line[0] != "#" and _EMPTY_NODE.match(line) for _, line in sentence.other_lines)


def _enhanced_arc(head: str, label: str) -> str:
    """A word's DEPS cell."""
    return f"{head}:{enhanced_label(label)}"


def enhanced_label(label: str) -> str:
    """A label in an enhanced graph, which shows ellipsis by empty nodes, so `orphan` is `dep`."""
    return "dep" if label.partition(":")[0] == "orphan" else label


def _commented(other: Sequence[tuple[int, str]], *comments: str) -> list[tuple[int, str]]:
    """A sentence's other lines, with more comments after those that open it."""
    place = sum(line.startswith("#") for before, line in other if before == 0)
    return [*other[:place], *((0, comment) for comment in comments), *other[place:]]


def ranked(parse: Parse, rank: int, score: float, among: int) -> Parse:
    """A parse with its rank and score, also as comments. Its sentence has `among` parses in all."""
    other = _commented(parse.sentence.other_lines, f"{_RANK}{rank}", f"{_SCORE}{score:.3f}")
    trailer = parse.sentence.trailer if rank == among else ""
    sentence = replace(parse.sentence, other_lines=other, trailer=trailer)
    return replace(parse, sentence=sentence, rank=rank, score=score)


def remarked(parse: Parse, name: str, items: Sequence[str]) -> Parse:
    """A parse with a comment that lists some items, if there are any."""
    if not items:
        return parse
    other = _commented(parse.sentence.other_lines, f"# {name} = {' '.join(items)}")
    return replace(parse, sentence=replace(parse.sentence, other_lines=other))


def with_confidence(parse: Parse, words: Iterable[float], whole: float, marks_tags: bool) -> Parse:
    """A parse with its words' probabilities in MISC, and its own in a comment.

    With `marks_tags`, another comment says that its tags were predicted.
    """
    sentence = parse.sentence.with_misc("Confidence", [f"{each:.2f}" for each in words])
    if marks_tags:
        sentence = replace(sentence, other_lines=_commented(sentence.other_lines, PREDICTED_TAGS))
    return remarked(replace(parse, sentence=sentence), "confidence", [f"{whole:.3f}"])


def labelled_by_slots(parse: Parse) -> Parse:
    """A parse whose heads and labels are read from its derivation, as they are on export.

    This serves a model that has no dependency labels of its own.
    """
    tree = sentence_of(parse.entry()).columns
    return with_tree(parse, tree[HEAD], tree[DEPREL])


def with_tree(parse: Parse, heads: Sequence[str], labels: Sequence[str]) -> Parse:
    """A parse whose sentence has other heads and labels."""
    changed = {HEAD: heads, DEPREL: labels}
    if set(parse.sentence.columns[DEPS]) != {BLANK}:
        changed[DEPS] = list(map(_enhanced_arc, heads, labels))
    return replace(parse, sentence=parse.sentence.with_columns(changed))
