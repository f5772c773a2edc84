"""Aligning the words of two treebanks that tokenise one text differently (Zeman et al. 2018).

Gold and system sentences go in, and each gold sentence comes out with the system's words that
correspond to it. A token is a span of the text without its spaces, and two words match if their
spans are equal. Where multiword tokens are involved, words are matched by the longest common
subsequence of their spellings instead. Two sentences with the same words match even if one
lacks the lines of multiword tokens, as in CoNLL-X. Both files are read as streams.
"""

from __future__ import annotations

import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, count
from typing import NamedTuple

from ccgbank_tools.errors import InputError
from ccgbank_tools.treebank.sentence import Sentence

_MULTIWORD = re.compile(r"(\d{1,9})-(\d{1,9})\t([^\t]*)(.*)")
_SHOWN = 20
"""How many characters an error quotes."""


@dataclass(slots=True, eq=False)
class Word:
    """A word of a sentence, with its token's span in the whole text."""

    sentence: Sentence
    position: int
    start: int
    end: int
    in_multiword: bool = False
    head: Word | None = field(default=None, repr=False)
    match: Word | None = field(default=None, repr=False)
    """The same word on the other side, if it is there."""

    def pair_with(self, other: Word) -> None:
        """Make two words each other's match."""
        self.match, other.match = other, self


class Aligned(NamedTuple):
    """The words of a gold sentence, and the system's words, matched or not, over the same text."""

    gold: list[Word]
    system: list[Word]


_Passage = tuple[list[list[Word]], list[Word]]
"""The gold sentences and the system's words over one stretch of text."""


def align(gold: Iterable[Sentence], system: Iterable[Sentence]) -> Iterator[Aligned]:
    """One alignment for each gold sentence. Texts that differ are refused."""
    gold_waiting: deque[Word] = deque()
    system_waiting: deque[Word] = deque()
    held: _Passage = [], []
    for passage in _passages(_Text(gold), _Text(system)):
        gold_waiting += chain.from_iterable(passage[0])
        system_waiting += passage[1]
        _match(gold_waiting, system_waiting)
        # A passage's last words may have waited for the next one, so it is held back till now.
        yield from _by_sentence(*held)
        held = passage
    yield from _by_sentence(*held)


def same_head(word: Word, match: Word) -> bool:
    """Whether a gold word and its match have heads that match, or are both roots."""
    if word.head is None or match.head is None:
        return word.head is match.head
    return word.head.match is match.head


def _by_sentence(gold: list[list[Word]], system: list[Word]) -> Iterator[Aligned]:
    spare = deque(word for word in system if not word.match)
    for words in gold:
        theirs = [word.match for word in words if word.match]
        while spare and spare[0].start < words[-1].end:
            theirs.append(spare.popleft())
        yield Aligned(words, theirs)


class _Text:
    """One side's sentences, read as far as they are needed."""

    def __init__(self, sentences: Iterable[Sentence]) -> None:
        self.sentences = (sentence for sentence in sentences if len(sentence))
        self.end = 0
        self.latest: list[Word] = []
        self.text = ""  # of the latest sentence

    def advance(self) -> bool:
        """Read a sentence, if there is one."""
        sentence = next(self.sentences, None)
        if sentence is not None:
            self._read(sentence, multiword_tokens(sentence))
        return sentence is not None

    def forget_multiwords(self) -> None:
        """Read the latest sentence again, with each word as a token."""
        self.end = self.latest[0].start
        self._read(self.latest[0].sentence, {})

    def _read(self, sentence: Sentence, multiwords: dict[int, Multiword]) -> None:
        words: list[Word] = []
        tokens = []
        for token, size, multiword in _tokens(sentence, multiwords):
            tokens.append(token)
            start, self.end = self.end, self.end + len(token)
            for _ in range(size):
                words.append(Word(sentence, len(words), start, self.end, multiword))
        for word, head in zip(words, sentence.heads, strict=True):
            word.head = words[head - 1] if head else None
        self.latest, self.text = words, "".join(tokens)

    def between(self, start: int, end: int) -> str:
        """A part of the latest sentence's text."""
        first = self.latest[0].start
        return self.text[start - first : end - first]

    def word_at(self, offset: int) -> Word:
        """The word of the latest sentence that covers a place in the text."""
        return next(word for word in self.latest if offset < word.end)


class Multiword(NamedTuple):
    """A token that stands for several words, and whether a space follows it."""

    text: str
    size: int
    spaced: bool


def multiword_tokens(sentence: Sentence) -> dict[int, Multiword]:
    """A sentence's multiword tokens, by the position of their first words."""
    return {
        before: Multiword(found[3], size, "SpaceAfter=No" not in found[4])
        for before, line in sentence.other_lines
        if (found := _MULTIWORD.match(line))
        and (size := min(int(found[2]), len(sentence)) - before) > 0
    }


def _tokens(
    sentence: Sentence, multiwords: dict[int, Multiword]
) -> Iterator[tuple[str, int, bool]]:
    """Each token's text, its number of words, and whether it is a multiword token."""
    forms, position = sentence.forms, 0
    while position < len(forms):
        form, size, _ = multiwords.get(position) or (forms[position], 1, True)
        yield _spelling(form), size, position in multiwords
        position += size


def _spelling(form: str) -> str:
    """A token without its spaces, and with its accents in one form."""
    return unicodedata.normalize("NFD", "".join(form.split())) or "_"


def _passages(gold: _Text, system: _Text) -> Iterator[_Passage]:
    """The shortest stretches of text that end a sentence on both sides."""
    gold_sentences: list[list[Word]] = []
    system_words: list[Word] = []
    while True:
        start = min(gold.end, system.end)
        gold_goes_on = gold.end > start or gold.advance()
        system_goes_on = system.end > start or system.advance()
        if not (gold_goes_on and system_goes_on):
            break
        if _differ_only_in_tokens(gold, system):
            gold.forget_multiwords()
            system.forget_multiwords()
        end = min(gold.end, system.end)
        if gold.between(start, end) != system.between(start, end):
            raise _difference(gold, system, start)
        if gold.end == end:
            gold_sentences.append(gold.latest)
        if system.end == end:
            system_words += system.latest
        if gold.end == system.end:
            yield gold_sentences, system_words
            gold_sentences, system_words = [], []
    if gold_goes_on or system_goes_on:
        longer, other = (gold, "system") if gold_goes_on else (system, "gold")
        raise _mismatch(longer, start, f"after the {other} file has ended")


def _differ_only_in_tokens(gold: _Text, system: _Text) -> bool:
    """Whether the latest sentences start together and have the same words, but other texts."""
    agree = gold.text.startswith(system.text) or system.text.startswith(gold.text)
    if agree or gold.latest[0].start != system.latest[0].start:
        return False
    ours, theirs = (list(map(_spelling, side.latest[0].sentence.forms)) for side in (gold, system))
    return ours == theirs


def _difference(gold: _Text, system: _Text, start: int) -> InputError:
    offset = next(
        at for at in count(start) if gold.between(at, at + 1) != system.between(at, at + 1)
    )
    word = gold.word_at(offset)
    place = f"{word.sentence.source or 'gold'}:{word.sentence.line_of(word.position)}"
    return _mismatch(system, offset, f"where gold {_quoted(word)} ({place})")


def _mismatch(text: _Text, offset: int, circumstance: str) -> InputError:
    word = text.word_at(offset)
    cause = f"the files do not match: {_quoted(word)} {circumstance}"
    return InputError(cause, word.sentence.source, word.sentence.line_of(word.position))


def _quoted(word: Word) -> str:
    words = " ".join(word.sentence.forms[word.position : word.position + _SHOWN])
    return f"sentence {word.sentence.id} has '{words[:_SHOWN].rstrip()}'"


def _match(gold: deque[Word], system: deque[Word]) -> None:
    """Use up words from the front, and match those that agree, until one side has none."""
    while gold and system:
        ours, theirs = gold[0], system[0]
        if ours.in_multiword or theirs.in_multiword:
            _match_spellings(*_multiword_stretch(gold, system))
        elif ours.start == theirs.start and ours.end == theirs.end:
            gold.popleft().pair_with(system.popleft())
        else:
            _earlier(gold, system).popleft()


def _earlier(gold: deque[Word], system: deque[Word]) -> deque[Word]:
    return gold if gold and (not system or gold[0].start <= system[0].start) else system


def _multiword_stretch(gold: deque[Word], system: deque[Word]) -> tuple[list[Word], list[Word]]:
    """Remove and return the shortest stretch of words whose end cuts no multiword token."""
    opener, other = (gold[0], system) if gold[0].in_multiword else (system[0], gold)
    if not other[0].in_multiword and other[0].start < opener.start:
        other.popleft()
    end = opener.end
    gold_taken: list[Word] = []
    system_taken: list[Word] = []
    while any(_is_within(side[0], end) for side in (gold, system) if side):
        side = _earlier(gold, system)
        word = side.popleft()
        (gold_taken if side is gold else system_taken).append(word)
        if word.in_multiword:
            end = max(end, word.end)
    return gold_taken, system_taken


def _is_within(word: Word, end: int) -> bool:
    return word.start < end if word.in_multiword else word.end <= end


def _match_spellings(gold: list[Word], system: list[Word]) -> None:
    """Match the longest common subsequence, ignoring case."""
    ours, theirs = ([_folded(word) for word in side] for side in (gold, system))
    longest = [[0] * (len(theirs) + 1) for _ in range(len(ours) + 1)]  # from each pair onwards
    for i in reversed(range(len(ours))):
        for j in reversed(range(len(theirs))):
            both = longest[i + 1][j + 1] + (ours[i] == theirs[j])
            longest[i][j] = max(both, longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(ours) and j < len(theirs):
        if ours[i] == theirs[j]:
            gold[i].pair_with(system[j])
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1


def _folded(word: Word) -> str:
    return _spelling(word.sentence.forms[word.position]).lower()
