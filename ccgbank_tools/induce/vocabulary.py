"""Sentences as induction sees them: a lexicon key for each word, and for each run of punctuation.

Categories are induced for keys, not for words. A word's key is usually its tag, together with the
tag's word class (its *kind*), which comes from the seeds or the spec.
"""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import msgspec

from ccgbank_tools.ccg.category import COORDINATORS
from ccgbank_tools.convert.punctuation import punctuation_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.tally import is_punctuation
from ccgbank_tools.induce.seeds import AUXILIARY, Seeds
from ccgbank_tools.treebank.patterns import Word
from ccgbank_tools.treebank.scheme import NOMINALS, Scheme
from ccgbank_tools.treebank.sentence import BLANK, Sentence, folded
from ccgbank_tools.treebank.spec import BUILT_IN, Spec, WordClass, load_spec

OTHER, MARK = WordClass.OTHER.value, WordClass.PUNCTUATION.value
CONJUNCTION, VERB = WordClass.CONJUNCTION.value, WordClass.VERB.value
OPENER = "opener"
"""The kind of a conjunction at the edge of a sentence, which has nothing to join."""
_KNOWN_SHARE = 0.8  # of the words, whose tags a spec must know to be chosen
_SAMPLE_SENTENCES = 500  # about as many as are read to choose a spec
_MARKS_PER_WORD = 4  # a tag is punctuation if it has more than so many marks for each other word


class Key(NamedTuple):
    """An entry of the induced lexicon: a tag, a listed word, or all other words of a class."""

    kind: str
    tag: str = ""
    word: str = ""

    def __str__(self) -> str:
        return f'"{self.word}"' if self.word else self.tag or f"({self.kind})"


UNKNOWN, ANY_MARK, COMMA = Key(OTHER), Key(MARK), Key(MARK, ",")
"""`COMMA` is the key of a comma or a semicolon, which may also act as a conjunction."""


class Token(NamedTuple):
    """A word, or a run of marks, with the position where it starts."""

    position: int
    key: Key
    word: str


class Vocabulary(msgspec.Struct, frozen=True):
    """The kind of each tag, and the words that differ from their tags."""

    tags: dict[str, str]
    marked: dict[str, str]
    """The class that the seeds give each of some words."""
    listed: dict[str, str]
    """The words that have categories of their own, each with its kind."""

    def keys(self, forms: Sequence[str], tags: Sequence[str]) -> list[Key]:
        """The key of each word. Where its tag is unknown, its form says if it is a mark."""
        return [self._key(folded(form), tag) for form, tag in zip(forms, tags, strict=True)]

    def _key(self, word: str, tag: str) -> Key:
        kind = self.tags.get(tag) or (MARK if is_punctuation(word) else OTHER)
        if kind == MARK:
            return COMMA if _may_coordinate(word) else ANY_MARK
        if word in self.listed:
            return Key(self.listed[word], word=word)
        marked = self.marked.get(word, kind)
        return Key(kind, tag) if marked == kind else Key(marked)

    def believed(self, form: str, guess: str) -> str:
        """A guessed tag, or `_` if it takes punctuation for a word or a word for punctuation."""
        return guess if (self.tags.get(guess) == MARK) == is_punctuation(form) else BLANK

    def tokens(self, forms: Sequence[str], tags: Sequence[str], marks: bool) -> list[Token]:
        """The words and, with `marks`, the runs of punctuation between them."""
        tokens: list[Token] = []
        for position, key in enumerate(self.keys(forms, tags)):
            if key.kind != MARK:
                tokens.append(Token(position, key, folded(forms[position])))
            elif marks and tokens and (tokens[-1].key.kind != MARK or key == COMMA):
                if tokens[-1].key.kind == MARK:  # a comma stands for its run
                    tokens.pop()
                tokens.append(Token(position, key, forms[position]))
        if tokens and tokens[-1].key.kind == MARK:
            tokens.pop()
        for edge in (0, -1) if tokens else ():
            if tokens[edge].key.kind == CONJUNCTION and not tokens[edge].key.word:
                tokens[edge] = tokens[edge]._replace(key=Key(OPENER))
        return tokens


@cache
def _may_coordinate(mark: str) -> bool:
    category = punctuation_category([mark], 0)
    return category in COORDINATORS and category.name != ":"


def detect_scheme(sentences: Sequence[Sentence]) -> Spec:
    """The built-in spec that knows most of the tags, or `ud2` without tags if none knows them.

    Tags cannot tell Universal Dependencies from a scheme that shares them and has other heads, so
    it is tried first.
    """

    def known(spec: Spec) -> int:
        scheme = Scheme(spec)
        classes = Counter(kind for sentence in sample for kind in scheme.classes(sentence))
        has_seeds = classes[WordClass.VERB] or classes.keys() & NOMINALS
        return classes.total() - classes[WordClass.OTHER] if has_seeds else 0

    sample = sentences[:: 1 + len(sentences) // _SAMPLE_SENTENCES]
    for names in (("ud2", "ud1"), BUILT_IN):
        best = max(map(load_spec, names), key=known)
        if known(best) >= _KNOWN_SHARE * sum(map(len, sample)):
            return best
    return msgspec.structs.replace(load_spec("ud2"), tags={})


def learn_vocabulary(
    sentences: Iterable[Sentence],
    scheme: Scheme,
    seeds: Seeds,
    listed: Collection[str],
    has_categories: bool,
) -> Vocabulary:
    """Find the word class of each tag.

    It is the class of the tag's seed, or else that which the spec gives it, or else that of most of
    its seeded words. `listed` are the words that have categories of their own. Unless some word or
    tag `has_categories`, there must be nouns or verbs.
    """
    words: Counter[tuple[str, str]] = Counter()
    classes: Counter[tuple[str, WordClass]] = Counter()
    for sentence in sentences:
        own = scheme.tags(sentence)
        words.update(zip(map(folded, sentence.forms), own, strict=True))
        classes.update(zip(own, scheme.classes(sentence), strict=True))
    usual = {word: tag for (word, tag), _ in reversed(words.most_common())}
    marked = {word: seed.kind for word, seed in seeds.of_words().items() if seed.kind}
    voted, of_tags = _voted(words, usual, marked), seeds.of_tags()
    tags: dict[str, str] = {}
    for (tag, word_class), _ in classes.most_common():
        kind = voted.get(tag, OTHER) if word_class is WordClass.OTHER else word_class.value
        if scheme.passes(scheme.spec.words.auxiliary, Word(BLANK, BLANK, tag, BLANK)):
            kind = AUXILIARY
        tags.setdefault(tag, (tag in of_tags and of_tags[tag].kind) or kind)
    if strange := sorted(of_tags.keys() - tags.keys()):
        warnings.warn(f"no word has the seeded tag {', '.join(strange)}", stacklevel=2)
    if not (has_categories or {*tags.values(), *marked.values()} & {*NOMINALS, VERB}):
        raise InputError(
            "no tag or word is known to be a noun or a verb; say which are with --seeds or --spec"
        )
    tags.pop(BLANK, None)  # so that a word without a tag is given one when it is parsed
    kinds = {word: marked.get(word) or tags.get(usual.get(word, ""), OTHER) for word in listed}
    return Vocabulary(tags, marked, {word: kind for word, kind in kinds.items() if kind != MARK})


def _voted(
    words: Counter[tuple[str, str]], usual: dict[str, str], marked: dict[str, str]
) -> dict[str, str]:
    """The class of each tag that is mostly punctuation, or that has seeded words.

    Each seeded word has one vote, and a commoner word breaks a tie.
    """
    votes: defaultdict[str, Counter[str]] = defaultdict(Counter)
    surplus: Counter[str] = Counter()  # of marks over other words
    for (word, tag), count in words.most_common():
        surplus[tag] += count if is_punctuation(word) else -_MARKS_PER_WORD * count
        if word in marked and usual[word] == tag:
            votes[tag][marked[word]] += 1
    found = {tag: kinds.most_common(1)[0][0] for tag, kinds in votes.items()}
    return found | {tag: MARK for tag, count in surplus.items() if count > 0}
