"""Seeds for CCG induction, from the tags that projection gives to words."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

from ccgbank_tools.glossed.projection import is_aligned
from ccgbank_tools.induce.seeds import AUXILIARY, Seeds
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import UPOS, Sentence, folded
from ccgbank_tools.treebank.spec import load_spec

_AGREEMENT = 2 / 3


def with_projected(seeds: Seeds, projected: Iterable[Sentence]) -> Seeds:
    """Add the class of each word whose aligned uses mostly agree. The user's own seeds win."""
    scheme = Scheme(load_spec("ud2"))
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for sentence in projected:
        for word, (form, tag) in enumerate(
            zip(sentence.forms, sentence.columns[UPOS], strict=True)
        ):
            if tag != "PUNCT" and is_aligned(sentence, word):
                votes[folded(form)][
                    AUXILIARY if tag == "AUX" else scheme.word_class(tag).value
                ] += 1
    words = {}
    for form, kinds in votes.items():
        ((kind, count),) = kinds.most_common(1)
        if count >= _AGREEMENT * kinds.total():
            words[form] = kind
    return Seeds(seeds.tags, words | {folded(word): marks for word, marks in seeds.words.items()})
