"""Heads for the words that projection leaves without one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ccgbank_tools.treebank.projectivity import NO_HEAD, ancestors

_NOMINAL = ("NOUN", "PROPN", "PRON", "NUM")
_HEADS = (*_NOMINAL, "VERB", "ADJ", "ADV")

# For each tag, the relation that it has under a verb and under a nominal, and the likelier of the
# two. These are Universal Dependencies' conventions, and say nothing of word order.
_USES = {
    "NOUN": ("obl", "nmod", "VERB"),
    "PROPN": ("obl", "nmod", "VERB"),
    "PRON": ("obl", "nmod", "VERB"),
    "VERB": ("advcl", "acl", "VERB"),
    "AUX": ("aux", "cop", "VERB"),
    "ADV": ("advmod", "advmod", "VERB"),
    "PART": ("advmod", "advmod", "VERB"),
    "SCONJ": ("mark", "mark", "VERB"),
    "CCONJ": ("cc", "cc", "VERB"),
    "INTJ": ("discourse", "discourse", "VERB"),
    "ADJ": ("advmod", "amod", "NOUN"),
    "NUM": ("obl", "nummod", "NOUN"),
    "DET": ("obl", "det", "NOUN"),
    "ADP": ("mark", "case", "NOUN"),
}
_ARGUMENTS = ("nsubj", "obj", "iobj", "ccomp", "xcomp")
_UNKNOWN_USE = ("dep", "dep", "")
_LIKELY, _UNLIKELY = 2.0, 0.2
"""Counts to start from, for the likelier kind of head and for the others."""
_SELDOM = 0.2
_WORDS_PER_STEP = 4  # so many words of any kind add one to the distance of a head


@dataclass
class Draft:
    """A tree in the making."""

    tags: list[str]
    hosts: Sequence[int]
    """The side on which each clitic's host is, or 0."""
    heads: list[int]
    labels: list[str]
    """A loose word keeps its label only if that is an argument's, and its head is a verb."""
    loose: set[int]
    """The words that have no head yet."""


def _kind(tag: str) -> str:
    return "NOUN" if tag in _NOMINAL else tag


class AttachmentModel:
    """Where the projected arcs of a file put each tag's head, and where they put the root."""

    def __init__(self, drafts: Sequence[Draft]) -> None:
        self._arcs: Counter[tuple[str, str, bool]] = Counter()
        places = [0.5]
        for draft in drafts:
            for word, head in enumerate(draft.heads):
                if head != NO_HEAD:
                    self._arcs[draft.tags[word], _kind(draft.tags[head]), head > word] += 1
                elif word not in draft.loose:
                    places.append((word + 0.5) / len(draft.heads))
        self._root_place = sum(places) / len(places)

    def complete(self, draft: Draft) -> None:
        """Give the tree a root if it has none, and every loose word a head and a label."""
        tags, heads = draft.tags, draft.heads
        for word in [word for word in range(len(heads)) if self._is_stray(draft, word)]:
            heads[word] = NO_HEAD
            draft.loose.add(word)
        tops = [word for word, head in enumerate(heads) if head == NO_HEAD]
        root = min(tops, key=lambda word: self._unfitness_as_root(draft, word))
        draft.labels[root] = "root"
        for word in sorted(draft.loose - {root}, key=lambda word: (tags[word] not in _HEADS, word)):
            if tags[word] == "PUNCT":
                heads[word], draft.labels[word] = root, "punct"
                continue
            free = [
                head
                for head, tag in enumerate(tags)
                if (tag in _HEADS or head == root) and word not in ancestors(heads, head)
            ]
            heads[word] = max(free, key=lambda head: self._fitness(draft, word, head))
            if tags[heads[word]] != "VERB" or not draft.labels[word].startswith(_ARGUMENTS):
                draft.labels[word] = usual_label(tags[word], tags[heads[word]])

    def _is_stray(self, draft: Draft, word: int) -> bool:
        """Whether a function word points away from its host, or as its kind seldom do."""
        tag, head = draft.tags[word], draft.heads[word]
        if head == NO_HEAD or tag in _HEADS:
            return False
        if draft.hosts[word]:
            return draft.hosts[word] * (head - word) < 0
        kind, after = _kind(draft.tags[head]), head > word
        same, other = self._arcs[tag, kind, after], self._arcs[tag, kind, not after]
        return tag in ("DET", "ADP") and same < _SELDOM * (same + other)

    def _unfitness_as_root(self, draft: Draft, word: int) -> tuple[object, ...]:
        tag, place = draft.tags[word], (word + 0.5) / len(draft.tags)
        kind = tag != "VERB", tag not in _HEADS, tag == "PUNCT"
        return word in draft.loose, kind, abs(place - self._root_place)

    def _fitness(self, draft: Draft, word: int, head: int) -> float:
        tag, kind = draft.tags[word], _kind(draft.tags[head])
        prior = _LIKELY if _USES.get(tag, _UNKNOWN_USE)[2] == kind else _UNLIKELY
        low, high = sorted((word, head))
        between = draft.tags[low + 1 : high]
        distance = 1 + sum(2 if each == draft.tags[head] else each in _HEADS for each in between)
        if draft.hosts[word]:
            return (draft.hosts[word] * (head - word) > 0) + 1 / (high - low + 1)
        count = prior + self._arcs[tag, kind, head > word]
        return count / (distance + (high - low) / _WORDS_PER_STEP) ** 2


def usual_label(tag: str, head_tag: str) -> str:
    """The relation that a tag most often has under another."""
    return _USES.get(tag, _UNKNOWN_USE)[head_tag in _NOMINAL]
