"""What exactly differs between a gold analysis and a system's, and the commonest confusions.

A verdict says only which items are right. Its contrast is made on demand, and pairs each wrong item
with what the other side has in its place. Only what is scored can be a mistake.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.dependencies import Dependency
from ccgbank_tools.evaluate.alignment import Aligned, Word, same_head
from ccgbank_tools.evaluate.pairing import wording
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, HEAD, ID, MISC, UPOS, Sentence

if TYPE_CHECKING:
    from ccgbank_tools.formats.banks import Record

Aspect = Literal["label", "category", "tag"]


class Reading(NamedTuple):
    """What one side says of a word. Positions count from 1."""

    word: int
    value: str
    """A label, a category or a tag."""
    head: int | None = None
    """A label's head or functor: 0 for a root, and None if there is none in the sentence."""


class Mistake(NamedTuple):
    """An arc, a category or a tag on which the sides differ. One side may have nothing there."""

    aspect: Aspect
    gold: Reading | None
    system: Reading | None
    same_head: bool = False

    @property
    def confusion(self) -> tuple[str, str] | None:
        """The gold value and the system's, if each has one and they differ."""
        values = tuple(side.value for side in (self.gold, self.system) if side and side.value)
        return (values[0], values[1]) if len(set(values)) == 2 else None


class Contrast(NamedTuple):
    """Two analyses of one sentence, and their differences."""

    gold: Record
    system: Record
    mistakes: list[Mistake]
    aspects: list[Aspect]
    """What both sides have, and so could be confused."""


def misc_values(sentence: Sentence, key: str) -> list[str]:
    """Each word's value for a key of MISC, or nothing."""
    marker, cells = f"|{key}=", sentence.columns[MISC]
    if key not in "".join(cells):
        return [""] * len(cells)
    return [f"|{cell}".partition(marker)[2].partition("|")[0] for cell in cells]


def contrast_trees(whole: Aligned, scored: Aligned, unlabelled: int | None = None) -> Contrast:
    """The contrast of two trees. `unlabelled` is 0 or 1 if that side's labels are not its own."""
    ordered = whole.gold, sorted(whole.system, key=lambda word: (word.start, word.position))
    places = {word: place for side in ordered for place, word in enumerate(side, 1)}
    trees = [_tree_of(side, places, own != unlabelled) for own, side in enumerate(ordered)]

    def arc(side: int, word: Word | None) -> Reading | None:
        if word is None:
            return None
        head, label = (trees[side].columns[column][places[word] - 1] for column in (HEAD, DEPREL))
        value = "" if label == BLANK else label.partition(":")[0]
        return Reading(places[word], value, None if head == BLANK else int(head))

    mistakes = []
    for word in scored.gold:
        ours, theirs = arc(0, word), arc(1, word.match)
        attached = word.match is not None and same_head(word, word.match)
        renamed = unlabelled is None and ours and theirs and ours.value != theirs.value
        if renamed or not attached:
            mistakes.append(Mistake("label", ours, theirs, attached))
    mistakes += (Mistake("label", None, arc(1, word)) for word in scored.system if not word.match)
    aspects: list[Aspect] = ["label"] * (unlabelled is None)
    notes: dict[Aspect, list[Sequence[str]]] = {
        "category": [misc_values(tree, "CCG") for tree in trees],
        "tag": [["" if tag == BLANK else tag for tag in tree.columns[UPOS]] for tree in trees],
    }
    pairs = [(places[word], places[word.match]) for word in scored.gold if word.match]
    for aspect, (gold, system) in notes.items():
        if any(gold) and any(system):
            aspects.append(aspect)
            found = (
                Mistake(aspect, Reading(i, gold[i - 1]), Reading(j, system[j - 1]))
                for i, j in pairs
            )
            mistakes += (each for each in found if each.confusion)
    return Contrast(trees[0], trees[1], mistakes, aspects)


def _tree_of(words: Sequence[Word], places: Mapping[Word, int], labelled: bool) -> Sentence:
    """Some words as one sentence. A system that splits the text otherwise has them in several."""
    if (
        words
        and len({id(word.sentence) for word in words}) == 1
        and len(words) == len(words[0].sentence)
    ):
        sentence = words[0].sentence
    else:
        numbered = Sentence.from_words([BLANK] * len(words))
        columns = range(ID + 1, len(numbered.columns))
        sentence = numbered.with_columns(
            {column: [w.sentence.columns[column][w.position] for w in words] for column in columns}
        )
    heads = [
        "0"
        if word.head is None
        else BLANK
        if word.head is word
        else str(places.get(word.head, BLANK))
        for word in words
    ]
    return sentence.with_columns(
        {HEAD: heads} | ({} if labelled else {DEPREL: [BLANK] * len(words)})
    )


def dependency_mistakes(
    gold: Sequence[Dependency], system: Sequence[Dependency]
) -> Iterator[Mistake]:
    """The dependencies that only one side has. Two between the same words make one mistake."""
    ours, theirs = (
        dict.fromkeys(
            Reading(d.argument + 1, f"{d.category} {d.slot}", d.functor + 1) for d in side
        )
        for side in (gold, system)
    )
    spurious = [each for each in theirs if each not in ours]
    for missed in (each for each in ours if each not in theirs):
        other = next((e for e in spurious if (e.word, e.head) == (missed.word, missed.head)), None)
        if other:
            spurious.remove(other)
        yield Mistake("label", missed, other, other is not None)
    yield from (Mistake("label", None, each) for each in spurious)


def category_mistakes(
    gold: Mapping[int, Category], system: Mapping[int, Category], words: Sequence[int]
) -> Iterator[Mistake]:
    """The words, counted from 0, whose category the system has wrong or lacks."""
    for word in words:
        if gold[word] is not (found := system.get(word)):
            theirs = None if found is None else Reading(word + 1, str(found))
            yield Mistake("category", Reading(word + 1, str(gold[word])), theirs)


@dataclass(slots=True)
class Confusion:
    """How often the system has one value where gold has another, and the first case."""

    gold: str
    system: str
    word: str
    sentence: str
    count: int = 0
    same_head: int = 0
    """For labels, how many of those have the right head."""


class Confusions:
    """Collects one system's confusions, sentence by sentence."""

    def __init__(self) -> None:
        self._found: dict[Aspect, dict[tuple[str, str], Confusion]] = {}

    def add(self, contrast: Contrast) -> None:
        """Take in one more sentence."""
        for aspect in contrast.aspects:
            self._found.setdefault(aspect, {})
        words = wording(contrast.gold).words
        for each in contrast.mistakes:
            if each.gold and (pair := each.confusion):
                first = Confusion(*pair, words.get(each.gold.word - 1, ""), contrast.gold.id)
                confusion = self._found[each.aspect].setdefault(pair, first)
                confusion.count += 1
                confusion.same_head += each.same_head

    def ranked(self) -> dict[str, list[Confusion]]:
        """The confusions of each aspect that both sides have, the commonest first."""
        return {
            aspect: sorted(found.values(), key=lambda each: (-each.count, each.gold, each.system))
            for aspect, found in self._found.items()
        }
