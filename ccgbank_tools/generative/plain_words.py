"""The words that the generative model knows, how each may be capitalised, and its embeddings.

The model generates a *plain* word, such as `the`, and then writes it as it is, with a capital, or
all in capitals. So `The` at the start of a sentence shares what was learnt of `the`, while `Bill`
and `bill` remain two words.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ccgbank_tools.generative.choices import PARTS
from ccgbank_tools.runtime.jit import NONE, Ints
from ccgbank_tools.text.spelling import hashes, kind_of, lower, shape_of
from ccgbank_tools.text.typography import QUOTE

CASINGS: tuple[Callable[[str], str], ...] = (str, lambda w: w[0].upper() + w[1:], str.upper)
"""The ways of writing a plain word."""
_HASHED_ROWS = 2048  # embeddings for endings and shapes
_IN_QUOTES, _IN_BRACKETS = 1, 2


def sources(form: str) -> list[str]:
    """The plain words that could be written as a form.

    >>> sources("The"), sources("NASA")
    (['The', 'the'], ['NASA', 'nASA', 'nasa', 'Nasa'])
    """
    found = (form, lower(form[0]) + form[1:], lower(form), form[0] + lower(form[1:]))
    return [word for word in dict.fromkeys(found) if any(cased(word) == form for cased in CASINGS)]


def plain_word(form: str, opens: bool, counts: Mapping[str, int]) -> str:
    """A form's plain word, by the `counts` of known words and whether it `opens` a sentence."""
    if not opens and form in counts:
        return form
    return max(sources(form), key=lambda word: counts.get(word, 0))


def opens_sentence(before: Sequence[str]) -> bool:
    """Whether the word after these would be the first of its sentence, marks aside."""
    return not any(letter.isalnum() for form in before for letter in form)


class Vocabulary:
    """The plain words of a treebank, commonest first. The first few have embeddings of their own.

    The embeddings are numbered: 0 for none, then the tags, the endings and shapes, and the words.
    """

    def __init__(self, words: Sequence[str], counts: Ints, usual_tags: Ints, tags: int) -> None:
        self.words, self.ids = words, {word: number for number, word in enumerate(words)}
        self.counts = dict(zip(words, counts.tolist(), strict=True))
        self._usual_tags, self._first_hashed = usual_tags.tolist(), 1 + tags
        self._first_word = self._first_hashed + _HASHED_ROWS
        self.embeddings = self._first_word + len(usual_tags)

    def id(self, word: str) -> int:
        """A plain word's number, or `NONE`."""
        return self.ids.get(word, NONE)

    def rows(self, words: Sequence[str], open_marks: int = 0) -> Ints:
        """For each of some plain words, its embeddings, and which marks are open after it."""
        rows = np.empty((len(words), PARTS + 1), np.int32)
        for row, word in zip(rows, words, strict=True):
            shape, number = shape_of(word[0]), self.id(word)
            texts = f"{word[-3:]} ", word[-2:], f" {shape if shape == 'X' else kind_of(shape)}"
            own, ending, first = self._first_hashed + hashes(texts) % _HASHED_ROWS
            tag = 0
            if 0 <= number < len(self._usual_tags):
                own, tag = self._first_word + number, 1 + self._usual_tags[number]
            open_marks ^= _IN_QUOTES * (word == QUOTE)
            if kind_of(shape) in ("Ps", "Pe"):
                open_marks = open_marks & _IN_QUOTES | _IN_BRACKETS * (kind_of(shape) == "Ps")
            row[:] = own, tag, ending, first, open_marks
        return rows
