"""Attaching punctuation as Universal Dependencies requires: it heads no word, and crosses no arc.

A derivation absorbs a mark wherever it stands, so a mark may end up across the arc of a word that
was moved, or above a fragment.
"""

from __future__ import annotations

from ccgbank_tools.runtime.jit import Flags, Ints, inner, kernel


@inner
def _crosses(heads: Ints, mark: int, head: int) -> bool:
    """Whether an arc to a mark would cross another. A root's arc starts before the first word."""
    first, last = min(mark, head), max(mark, head)
    for word, above in enumerate(heads):
        outside = above < first or above > last
        if first < word < last and outside:
            return True
        if (word < first or word > last) and first < above < last:
            return True
    return False


@inner
def _reattach(heads: Ints, is_mark: Flags, mark: int) -> None:
    """Attach a mark to the nearest word, or to its highest ancestor that needs no crossing arc.

    The word on the left is tried first, and then the word on the right.
    """
    for step in (-1, 1):
        word, best = mark + step, -1
        while 0 <= word < len(heads) and is_mark[word]:
            word += step
        while 0 <= word < len(heads) and not _crosses(heads, mark, word):
            word, best = heads[word], word
        if best >= 0:
            heads[mark] = best
            return


@kernel
def mended(heads: Ints, bounds: Ints, is_mark: Flags) -> Ints:
    """The heads of some sentences, changed so that no mark heads a word or has a crossing arc.

    A sentence whose root is a mark is left as it is.
    """
    mended = heads.copy()
    for number in range(len(bounds) - 1):
        start, end = bounds[number], bounds[number + 1]
        own, marks = mended[start:end], is_mark[start:end]
        if (marks & (own < 0)).any():
            continue
        for word in range(len(own)):
            while own[word] >= 0 and marks[own[word]]:
                own[word] = own[own[word]]
        for word in range(len(own)):
            if marks[word] and _crosses(own, word, own[word]):
                _reattach(own, marks, word)
    return mended
