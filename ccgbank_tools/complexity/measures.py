"""The features by which a text's complexity is judged (Ambati 2016, ch. 6).

A text goes in, and named numbers come out, in groups that can be switched off: lengths, word
frequencies, psycholinguistic norms, the words themselves, and the syntax of its parse
(`syntax.py`). A text of several sentences sums their counts.
"""

from __future__ import annotations

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from importlib import import_module
from itertools import chain, islice
from types import ModuleType

from ccgbank_tools import progress
from ccgbank_tools.complexity.pairs import Quotation
from ccgbank_tools.complexity.syntax import Features, derivation_features, tree_features
from ccgbank_tools.errors import InputError
from ccgbank_tools.extras import install_advice
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence, folded

Norms = Mapping[str, Mapping[str, float]]
"""For each norm, such as age of acquisition, its value for each word."""

GROUPS = ("length", "frequency", "norms", "vocabulary", "revinc", "noninc", "phrases")
DEFAULT_GROUPS = ("length", "frequency", "norms", "vocabulary", "revinc", "phrases")
_ZIPF_BANDS = (2, 3, 3.5, 4, 4.5, 5, 5.5, 6)
_COMMONEST = 8.0
"""A Zipf value above that of any word, from which rarity is measured."""
_LONG_WORDS = (5, 7, 9, 11)
_BATCH = 500
_ZIPF_OFFSET = 9  # the Zipf scale counts uses in 10 ** 9 words


def extra(name: str) -> ModuleType:
    """Import a module of the `analysis` extra, or say how to install it."""
    try:
        return import_module(name)
    except ImportError:
        package = "scikit-learn" if name.startswith("sklearn") else name
        raise InputError(f"complexity needs {package}; {install_advice('analysis')}") from None


@lru_cache(1 << 17)
def zipf(word: str, language: str) -> float:
    """A word's Zipf frequency: log10 of its uses in a thousand million words, or 0 if unknown."""
    wordfreq = extra("wordfreq")
    try:
        return float(wordfreq.zipf_frequency(word, language))
    except ImportError:  # Chinese, Japanese and Korean need a tokeniser, but ours has done that
        share = wordfreq.get_frequency_dict(language).get(word)
        return round(math.log10(share) + _ZIPF_OFFSET, 2) if share else 0.0


def usable_groups(groups: Iterable[str], language: str) -> tuple[str, ...]:
    """The groups in order, without frequency if `wordfreq` does not know the language."""
    wanted = set(groups)
    if unknown := sorted(wanted - set(GROUPS)):
        raise InputError(f"'{unknown[0]}' is not one of the features {', '.join(GROUPS)}")
    if "frequency" in wanted:
        known = extra("wordfreq").available_languages()
        if language.replace("_", "-").split("-")[0].lower() not in known:
            warnings.warn(
                f"wordfreq has no language '{language}', so frequency is left out; "
                "give a table of your own with --norms",
                stacklevel=2,
            )
            wanted.remove("frequency")
    if not wanted:
        raise InputError("no features are left to use")
    return tuple(group for group in GROUPS if group in wanted)


@dataclass(frozen=True, eq=False, repr=False)
class Measurer:
    """Measures texts: a parser, and the groups of features to take from its parses."""

    model: Model
    groups: tuple[str, ...] = DEFAULT_GROUPS
    language: str = "en"
    norms: Norms = field(default_factory=dict)

    def measure(self, texts: Iterable[str]) -> Iterator[Features]:
        """The features, named `group: name`, of each text of one or more sentences."""
        scheme, waiting = Scheme(self.model.spec), iter(progress.track(texts, "parsing"))
        while batch := list(islice(waiting, _BATCH)):
            split = list(map(self._sentences, batch))
            parses = parse_sentences(self.model, chain.from_iterable(split))
            for sentences in split:
                yield self._features(list(islice(parses, len(sentences))), scheme)

    def _sentences(self, text: str) -> list[Sentence]:
        source, line = (text.source, text.line) if isinstance(text, Quotation) else (None, 0)
        found = self.model.tokeniser.tokenise([" ".join(text.split())])
        return [replace(sentence, source=source, line=line) for sentence in found]

    def _features(self, parses: Sequence[Parse], scheme: Scheme) -> Features:
        sentences = [[folded(w) for w in p.sentence.forms if _is_word(w)] for p in parses]
        words = list(chain.from_iterable(sentences))
        found: Features = {}
        for group in self.groups:
            if group == "length":
                own = _lengths(sentences)
            elif group == "frequency":
                own = _frequencies([zipf(word, self.language) for word in words])
            elif group == "norms":
                own = _norms(self.norms, words)
            elif group == "vocabulary":
                own = dict(Counter(folded(w) for p in parses for w in p.sentence.forms))
            else:
                own = _summed([_syntax(parse, group, scheme) for parse in parses], len(words))
            found |= {f"{group}: {name}": value for name, value in own.items() if value}
        return found


def _is_word(form: str) -> bool:
    return any(map(str.isalnum, form))


def _syntax(parse: Parse, group: str, scheme: Scheme) -> Features:
    if group == "phrases":
        return tree_features(parse.sentence, scheme)
    return derivation_features(parse.derivation(), parse.sentence.heads, group == "revinc")


def _summed(sentences: Sequence[Features], words: int) -> Features:
    """The syntactic features of a text: its sentences' summed counts, and their greatest height."""
    total: Features = defaultdict(float)
    for name, value in chain.from_iterable(each.items() for each in sentences):
        total[name] = max(total[name], value) if name == "height" else total[name] + value
    for name in ("atoms", "phrases on the stack", "arc length"):
        total[f"{name} a word"] = total[name] / max(words, 1)
    return {**total, "words": words}


def _lengths(sentences: Sequence[Sequence[str]]) -> Features:
    sizes = [len(word) for sentence in sentences for word in sentence]
    if not sizes:
        return {}
    return {
        "words": len(sizes),
        "characters": sum(sizes),
        "log words": math.log(len(sizes)),
        "log characters": math.log(sum(sizes)),
        "sentences": len(sentences),
        "words a sentence": len(sizes) / len(sentences),
        "longest sentence": max(map(len, sentences)),
        "characters a word": sum(sizes) / len(sizes),
        "longest word": max(sizes),
        "different words": len({word for sentence in sentences for word in sentence}),
        **{f"words of {n} or more characters": sum(s >= n for s in sizes) for n in _LONG_WORDS},
    }


def _frequencies(values: Sequence[float]) -> Features:
    if not values:
        return {}
    rarity = [_COMMONEST - value for value in values]
    known = [value for value in values if value]
    return {
        "total rarity": sum(rarity),
        "mean Zipf": sum(values) / len(values),
        "lowest Zipf": min(known, default=0),
        "unknown words": len(values) - len(known),
        **{f"rarity below Zipf {z}": sum(max(z - v, 0) for v in known) for z in _ZIPF_BANDS},
    }


def _norms(norms: Norms, words: Sequence[str]) -> Features:
    found: Features = {}
    for name, table in norms.items():
        if values := [table[word] for word in words if word in table]:
            summary = sum(values), sum(values) / len(values), min(values), max(values), len(values)
            kinds = "total", "mean", "lowest", "highest", "words with"
            found |= {f"{kind} {name}": value for kind, value in zip(kinds, summary, strict=True)}
    return found
