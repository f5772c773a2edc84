"""Word alignment between glosses and their English translation (Georgi 2009, 4.5.4).

Glossed examples and their parsed translations go in, and one-to-one links come out. A gloss is
first linked to an English word with the same form or stem, as Georgi does, and a grammatical label
to a function word that can translate it. The content words that are left are linked by their Dice
coefficient over the whole file. Links are made greedily, best first, and words that are related in
the English tree are preferably linked to nearby words.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product

import snowballstemmer

from ccgbank_tools.formats.igt.glossed_example import Example
from ccgbank_tools.glossed.gloss import PRONOUNS, Gloss
from ccgbank_tools.treebank.sentence import LEMMA, UPOS, Sentence

OPEN_CLASSES = ("NOUN", "PROPN", "VERB", "ADJ", "ADV")
_SAME_WORD, _SAME_STEM, _OTHER_STEM, _RENDERING = 4.0, 3.5, 2.0, 1.0
"""The strengths of the kinds of link that `link_stems` makes."""
_LOCAL_DISTANCE = 2
"""How far a determiner or the like may be from its head. One further off belongs to another."""
_LEAST_DICE = 0.25

_stemmed = lru_cache(1 << 16)(snowballstemmer.stemmer("english").stemWord)
_FAMILIES = {word: words[0] for words in PRONOUNS.values() for word in words} | {
    "an": "a",
    "whom": "who",
    "these": "this",
    "those": "that",
    "n't": "not",
}


class Translation:
    """A parsed translation. Heads count words from 0."""

    def __init__(self, sentence: Sentence) -> None:
        self.forms = [form.lower().replace("’", "'") for form in sentence.forms]
        self.lemmas = [lemma.lower() for lemma in sentence.columns[LEMMA]]
        self.tags, self.labels = list(sentence.columns[UPOS]), list(sentence.labels)
        self.heads = [head - 1 for head in sentence.heads]
        # Two habits of English treebanks that other languages' do not share.
        for word, head in enumerate(self.heads):
            if self.labels[word] == "case":
                self.tags[word] = "ADP"
            elif self.forms[word] == "when" and self.labels[head] in ("advcl", "root"):
                is_question = self.labels[head] == "root" and self.forms[-1] == "?"
                if not is_question:
                    self.tags[word], self.labels[word] = "SCONJ", "mark"

    def is_local(self, word: int) -> bool:
        """Whether it is a determiner, an adposition or `to`, which keep close to their heads."""
        return self.labels[word] in ("det", "case", "nmod:poss") or self.forms[word] == "to"


@dataclass
class Pairing:
    """An example beside its translation, and the links between their words."""

    example: Example
    glosses: Sequence[Gloss]
    lemmas: Sequence[str]
    """The lemma of each gloss's first stem."""
    tags: list[str]
    """Each word's tag, as far as its gloss tells."""
    english: Translation
    links: dict[int, int] = field(default_factory=dict)
    """The English word that each source word is linked to. No two share one."""

    def unlinked(self) -> tuple[list[int], list[int]]:
        """The words on each side that have no link, punctuation aside."""
        taken = set(self.links.values())
        return (
            [w for w, tag in enumerate(self.tags) if w not in self.links and tag != "PUNCT"],
            [w for w, tag in enumerate(self.english.tags) if w not in taken and tag != "PUNCT"],
        )


def link_stems(pairing: Pairing) -> None:
    """Link each gloss to the same word or stem, or a label to a word that renders it."""
    english = pairing.english
    keys = list(map(_keys, english.forms, english.lemmas))

    def strength(word: int, other: int) -> float:
        gloss, form = pairing.glosses[word], english.forms[other]
        if not gloss.stems:
            is_linker = gloss.tag == "SCONJ"  # English `that` is also a demonstrative
            renders = not gloss.renderings.isdisjoint((form, english.lemmas[other]))
            return _RENDERING * (renders and (english.tags[other] == "SCONJ") == is_linker)
        if gloss.stem == form:
            return _SAME_WORD
        if keys[other] & _keys(gloss.stem, pairing.lemmas[word]):
            return _SAME_STEM
        if english.tags[other] not in OPEN_CLASSES:
            return 0.0
        others = (*gloss.stems[1:], pairing.example.words[word])
        return _OTHER_STEM * any(keys[other] & _keys(stem.lower()) for stem in others)

    _link(pairing, strength)


def link_leftovers(pairings: Sequence[Pairing]) -> None:
    """Link content words that often occur unlinked together, such as `khan` and `king`."""
    together: Counter[tuple[str, str]] = Counter()
    stems: Counter[str] = Counter()
    lemmas: Counter[str] = Counter()
    for pairing in pairings:
        words, others = pairing.unlinked()
        here = {pairing.lemmas[word] for word in words} - {""}
        there = {pairing.english.lemmas[other] for other in others}
        stems.update(here)
        lemmas.update(there)
        together.update(product(here, there))
    dice = {
        (stem, lemma): 2 * count / (stems[stem] + lemmas[lemma])
        for (stem, lemma), count in together.items()
        if count > 1
    }
    for pairing in pairings:
        _link_associated(pairing, dice)


def _link_associated(pairing: Pairing, dice: dict[tuple[str, str], float]) -> None:
    def strength(word: int, other: int) -> float:
        found = dice.get((pairing.lemmas[word], pairing.english.lemmas[other]), 0.0)
        is_open = pairing.tags[word] in OPEN_CLASSES and pairing.english.tags[other] in OPEN_CLASSES
        return _SAME_WORD * found if is_open and found >= _LEAST_DICE else 0.0

    _link(pairing, strength)


@lru_cache(1 << 16)
def _keys(form: str, lemma: str = "_") -> frozenset[str]:
    words = {form.replace("’", "'"), lemma} - {"_"}
    return frozenset(_FAMILIES.get(word) or _stemmed(word) for word in words)


def _link(pairing: Pairing, strength: Callable[[int, int], float]) -> None:
    """Link greedily, best first. Each link adds to the scores of its word's relatives."""
    found = {pair: strength(*pair) for pair in product(*pairing.unlinked())}
    english = pairing.english
    while True:
        sources = {other: word for word, other in pairing.links.items()}
        found = {
            (word, other): value
            for (word, other), value in found.items()
            if value and word not in pairing.links and other not in sources
            if not english.is_local(other)
            or abs(sources.get(english.heads[other], word) - word) <= _LOCAL_DISTANCE
        }
        if not found:
            return
        rivals = Counter(word for word, _ in found), Counter(other for _, other in found)
        scores = {
            (word, other): value
            + _support(pairing, sources, word, other)
            + ((rivals[0][word] == 1) + (rivals[1][other] == 1)) / 2
            - _SAME_WORD * english.is_local(other)  # it waits for its head
            for (word, other), value in found.items()
        }
        word, other = max(scores, key=scores.__getitem__)
        pairing.links[word] = other


def _support(pairing: Pairing, sources: dict[int, int], word: int, other: int) -> float:
    """A bonus for a link whose English relatives are linked nearby, less one for distortion."""
    heads = pairing.english.heads
    related = [sources[each] for each in sources if other == heads[each] or each == heads[other]]
    closeness = max((1 / abs(word - each) for each in related), default=0.0)
    drift = abs(word / len(pairing.tags) - other / len(heads))
    return closeness - drift / 2
