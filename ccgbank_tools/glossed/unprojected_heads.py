"""Attaching the words that projection leaves without a head.

Partial trees go in, and complete trees come out. The arcs that were projected in the whole file
show, for each tag, which kind of head it takes and on which side. A word without a head is attached
to the content word that scores best by those counts, divided by the square of a distance. Its label
is the usual one for the two tags.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ccgbank_tools.treebank.projectivity import NO_HEAD, ancestors

_NOMINAL = ("NOUN", "PROPN", "PRON", "NUM")
_HEADS = (*_NOMINAL, "VERB", "ADJ", "ADV")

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
"""For each tag: its relation under a verb, that under a nominal, and its likelier head.

These are Universal Dependencies' conventions, and say nothing of word order.
"""
_ARGUMENTS = ("nsubj", "obj", "iobj", "ccomp", "xcomp")
_UNKNOWN_USE = ("dep", "dep", "")
_LIKELY, _UNLIKELY = 2.0, 0.2
"""Counts to start from, for the likelier kind of head and for the others."""
_SELDOM = 0.2  # a direction is rare for a tag if it has less than this share of its arcs
_WORDS_PER_STEP = 4  # so many words of any kind add one to the distance of a head


@dataclass
class Draft:
    """A dependency tree in which some words still lack a head."""

    tags: list[str]
    hosts: Sequence[int]
    """The side on which each clitic's host is, or 0."""
    heads: list[int]
    labels: list[str]
    """Each word's relation. A loose word keeps it only if it is an argument's, under a verb."""
    loose: set[int]
    """The words that have no head yet."""


def _kind(tag: str) -> str:
    return "NOUN" if tag in _NOMINAL else tag


class AttachmentModel:
    """Counts from a file's projected arcs: where each tag's head is, and where the root is."""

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
        """Whether a function word's arc points away from its host, or in a rare direction."""
        tag, head = draft.tags[word], draft.heads[word]
        if head == NO_HEAD or tag in _HEADS:
            return False
        if draft.hosts[word]:
            return draft.hosts[word] * (head - word) < 0
        kind, after = _kind(draft.tags[head]), head > word
        same, other = self._arcs[tag, kind, after], self._arcs[tag, kind, not after]
        return tag in ("DET", "ADP") and same < _SELDOM * (same + other)

    def _unfitness_as_root(self, draft: Draft, word: int) -> tuple[object, ...]:
        """A sort key that prefers a projected root, then a verb, then the root's usual place."""
        tag, place = draft.tags[word], (word + 0.5) / len(draft.tags)
        kind = tag != "VERB", tag not in _HEADS, tag == "PUNCT"
        return word in draft.loose, kind, abs(place - self._root_place)

    def _fitness(self, draft: Draft, word: int, head: int) -> float:
        """The score of attaching a word to a head. A clitic prefers the side of its host."""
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
