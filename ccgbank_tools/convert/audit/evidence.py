"""What a treebank's words are, judged without taking its spec's word for it.

A spec that calls objects adjuncts loses no arc, and by its own account no object lacks a slot. So
the audit finds the verbs, arguments, copulas, coordinators and relative pronouns for itself, by
what their tags and labels commonly mean and by how the treebank uses them. It falls back on the
spec only where those say nothing.
"""

from __future__ import annotations

import re
import tomllib
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from enum import StrEnum, auto
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, TypeVar

from ccgbank_tools.treebank.projectivity import NO_HEAD, dependents
from ccgbank_tools.treebank.scheme import NOMINALS, Scheme
from ccgbank_tools.treebank.sentence import BLANK, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Spec, WordClass

PRONOUN_LIKE = (WordClass.PRONOUN, WordClass.NOUN, WordClass.DETERMINER)
"""The classes that a relative pronoun may have been given."""
_WordTest = Callable[["PlainTree", int], bool]
_Key = TypeVar("_Key", bound=Hashable)
_SAMPLE_SENTENCES = 2000
_LEAST_USES = 5  # of a word or label, before its distribution says what it is
_MOSTLY = 0.7
_CORE_SHARE_OF_VERBS = 0.15  # that have a subject's or an object's label among their dependents
_CORE_REPEATS = 0.03  # of those verbs, that have it twice
_COMMON_VERB = 0.05  # of all verbs
_COPULAR = 0.3  # of a verb's uses, that have an adjective
_OPENING = 0.35  # of a relative pronoun's uses, that open a clause after its noun
_JOINING = 0.5  # of a coordinator's uses, that stand between like words
_SECOND_CLASS = 0.15  # of those, that join something other than its commonest class


class Meaning(StrEnum):
    """What a label's name, or its distribution, says that its dependents are."""

    SUBJECT = auto()
    OBJECT = auto()
    PREDICATE = auto()
    COPULA = auto()
    COORDINATOR = auto()
    MODIFIER = auto()
    OTHER = auto()


class Link(NamedTuple):
    """The conjuncts that a word would join if it were a coordinator."""

    style: str
    """As `head` under a spec's `[coordination]`."""
    conjunct: int
    """The one whose label should make it a conjunct."""


@cache
def _names() -> dict[str, Any]:
    text = files("ccgbank_tools.grammars").joinpath("common_names.toml").read_text("utf-8")
    return tomllib.loads(text)


def _parts(label: str) -> list[str]:
    return re.split(r"[-_:@.]", label.lower())


@cache
def names_relative(label: str) -> bool:
    """Whether a label's name says that it is a relative clause's."""
    return any(part in _names()["words"]["relative_labels"] for part in _parts(label))


def _named_meaning(label: str) -> Meaning | None:
    """What a label, or else the first known part of it, commonly means.

    >>> [str(_named_meaning(label)) for label in ("comp:obj", "Sb_Co", "nmod:obj", "x7")]
    ['object', 'subject', 'other', 'None']
    """
    table, parts = _names()["labels"], (label.lower(), *_parts(label))
    return next((kind for part in parts for kind in Meaning if part in table[kind]), None)


class PlainTree:
    """A sentence's tree as the treebank has it. Words count from 0."""

    def __init__(self, sentence: Sentence, evidence: Evidence) -> None:
        self.sentence, self.labels = sentence, sentence.labels
        self.words = evidence.scheme.words(sentence)
        self.classes = list(map(evidence.word_class, *sentence.columns[UPOS : XPOS + 1]))
        self.heads = [head - 1 for head in sentence.heads]
        self.children = dependents(self.heads)

    def lemma(self, word: int) -> str:
        """A word's lemma, or else its form."""
        form, lemma = self.words[word][:2]
        return form if lemma == BLANK else lemma.lower()

    def key(self, word: int) -> tuple[str, str]:
        """A word's form and tag, by which function words are told apart."""
        return self.words[word].word, self.words[word].tag

    def is_a(self, word: int, *classes: WordClass) -> bool:
        """Whether a word has one of the classes. The root's head has none."""
        return word != NO_HEAD and self.classes[word] in classes

    def having(self, word: int, *classes: WordClass) -> list[int]:
        """A word's dependents that have one of the classes."""
        return [child for child in self.children[word] if self.classes[child] in classes]

    def modifies_noun(self, word: int) -> bool:
        """Whether a word is a verb that has dependents and itself depends on a noun."""
        is_clause = self.classes[word] is WordClass.VERB and bool(self.children[word])
        return is_clause and self.is_a(self.heads[word], *NOMINALS)

    def link(self, word: int) -> Link | None:
        """The words of one class on either side of a word that the tree joins there, if any."""
        head, below = self.heads[word], self.children[word]
        later = [c for c in below if c > word and self.classes[c] is not WordClass.PUNCTUATION]
        pairs = [("conjunction", a, b) for a in below if a < word for b in later]
        if head != NO_HEAD:
            sisters = [c for c in self.children[head] if c > word][:1]
            pairs += [("chain", head, b) for b in later[:1]]
            pairs += [("first", head, b) for b in sisters] + [("first", self.heads[head], head)]
        for style, first, second in pairs:
            is_between = min(first, second) < word < max(first, second)
            if is_between and self.is_a(first, self.classes[second]):
                return Link(style, second)
        return None


class Evidence:
    """What the names and the distribution of a treebank's tags, labels and words show."""

    def __init__(self, scheme: Scheme, sample: Sequence[Sentence]) -> None:
        self.scheme, self._sample = scheme, sample
        self._common = Scheme(Spec(tags=_names()["tags"]))
        self._root_tags = _commonest_root(sample)
        self.word_class = cache(self._word_class)
        trees = [PlainTree(sentence, self) for sentence in sample]
        self._arguments = _argument_labels(trees)
        self.meaning = cache(self._meaning)
        self.copulas = _copulas(trees)
        """Their lemmas."""
        self._coordinators = _coordinators(trees, self._has_common_tag)
        self._relative_pronouns = _relative_pronouns(trees, self._has_common_tag)

    @classmethod
    def of(cls, scheme: Scheme, sentences: Sequence[Sentence]) -> Evidence:
        """The evidence in a sample of some sentences."""
        return cls(scheme, sentences[:: len(sentences) // _SAMPLE_SENTENCES + 1])

    def __reduce__(self) -> tuple[type[Evidence], tuple[Scheme, Sequence[Sentence]]]:
        return Evidence, (self.scheme, self._sample)

    def _has_common_tag(self, tree: PlainTree, word: int) -> bool:
        tags = (column[word] for column in tree.sentence.columns[UPOS : XPOS + 1])
        return self._common_class(*tags) is not None

    def _common_class(self, *tags: str) -> WordClass | None:
        if tags[0] in _names()["tags"][WordClass.OTHER]:
            return WordClass.OTHER
        found = self._common.word_class(*tags)
        return None if found is WordClass.OTHER else found

    def _word_class(self, upos: str, xpos: str) -> WordClass:
        """A tag that nothing else explains is a verb's if it heads more sentences than any."""
        tags = {"upos": upos, "xpos": xpos}
        own = self.scheme.word_class(*map(tags.get, self.scheme.spec.tags.get("columns") or tags))
        heads_most = (upos, xpos) == self._root_tags and own is not WordClass.CONJUNCTION
        return self._common_class(upos, xpos) or (WordClass.VERB if heads_most else own)

    def _meaning(self, label: str) -> Meaning | None:
        return _named_meaning(label) or self._arguments.get(label)

    def is_coordinator(self, tree: PlainTree, word: int) -> bool:
        """Whether a word's tag, label or use is that of *and*.

        The spec's class is no evidence, since many tag sets have one tag for *and* and *if*.
        """
        meaning = self.meaning(tree.labels[word])
        if meaning is Meaning.MODIFIER:  # Latin "et" and Turkish "de" also mean "even"
            return False
        if meaning is Meaning.COORDINATOR:
            return tree.classes[word] not in (WordClass.VERB, *NOMINALS)
        is_tagged = tree.classes[word] is WordClass.CONJUNCTION and self._has_common_tag(tree, word)
        return is_tagged or tree.key(word) in self._coordinators

    def is_relative_pronoun(self, tree: PlainTree, word: int) -> bool:
        """Whether a word's features, tag or use are those of *which*."""
        own = tree.words[word]
        if "Rel" in own.values("PronType") or own.xpos in _names()["words"]["relative_tags"]:
            return True
        return (tree.lemma(word), own.tag) in self._relative_pronouns


def _commonest_root(sentences: Iterable[Sentence]) -> tuple[str, str] | None:
    """The tags that most roots with dependents have, if most have the same."""
    roots: Counter[tuple[str, str]] = Counter()
    for sentence in sentences:
        heads, tags = sentence.heads, sentence.columns
        tops = (word for word, head in enumerate(heads) if not head and word + 1 in heads)
        roots.update((tags[UPOS][word], tags[XPOS][word]) for word in tops)
    most = [tags for tags, count in roots.items() if 2 * count > roots.total()]
    return most[0] if most and most[0] != (BLANK, BLANK) else None


def _usual(uses: Iterable[tuple[_Key, object]], share: float) -> set[_Key]:
    """The keys that were seen a few times, and of which something held in a share of those."""
    seen: Counter[_Key] = Counter()
    held: Counter[_Key] = Counter()
    for key, holds in uses:
        seen[key] += 1
        held[key] += bool(holds)
    return {
        key for key, count in seen.items() if count >= _LEAST_USES and held[key] >= share * count
    }


def _words(trees: Iterable[PlainTree], *classes: WordClass) -> Iterator[tuple[PlainTree, int]]:
    return ((t, word) for t in trees for word, kind in enumerate(t.classes) if kind in classes)


def _argument_labels(trees: Sequence[PlainTree]) -> dict[str, Meaning]:
    """The labels of a verb's two commonest kinds of noun phrase, and of an adposition's.

    A subject or an object has no adposition as a rule, and a verb seldom has two of either.
    """
    arcs = [(t, word, head) for t in trees for word, head in enumerate(t.heads) if head != NO_HEAD]
    governed = (
        (t.labels[word], t.is_a(word, *NOMINALS) and t.is_a(head, WordClass.ADPOSITION))
        for t, word, head in arcs
    )
    bare = (
        (t.labels[word], t.is_a(word, *NOMINALS) and not t.having(word, WordClass.ADPOSITION))
        for t, word, head in arcs
        if t.is_a(head, WordClass.VERB)
    )
    nominal = _usual(bare, _MOSTLY) - {BLANK}
    verbs = [
        Counter(t.labels[child] for child in t.children[verb])
        for t, verb in _words(trees, WordClass.VERB)
        if t.children[verb]
    ]
    uses = Counter(label for labels in verbs for label in labels if label in nominal)
    repeats = Counter(label for labels in verbs for label, count in labels.items() if count > 1)
    core = [
        label
        for label, count in uses.most_common()
        if count >= _CORE_SHARE_OF_VERBS * len(verbs) and repeats[label] <= _CORE_REPEATS * count
    ][:2]
    earliness = dict.fromkeys(core, 0.0)
    for tree, word, head in arcs:
        if tree.labels[word] in core and tree.is_a(head, WordClass.VERB):
            earliness[tree.labels[word]] += (head - word) / uses[tree.labels[word]]
    ordered = sorted(core, key=lambda label: -earliness[label])
    found = dict.fromkeys(_usual(governed, _MOSTLY) - {BLANK}, Meaning.OBJECT)
    return found | dict(zip(ordered, (Meaning.SUBJECT, Meaning.OBJECT), strict=False))


def _copulas(trees: Sequence[PlainTree]) -> set[str]:
    """The verbs that are known as copulas, and any very common verb that often has an adjective."""
    verbs = [(tree, verb) for tree, verb in _words(trees, WordClass.VERB) if tree.children[verb]]
    counts = Counter(tree.lemma(verb) for tree, verb in verbs)
    uses = ((tree.lemma(verb), tree.having(verb, WordClass.ADJECTIVE)) for tree, verb in verbs)
    common = {lemma for lemma, count in counts.items() if count >= _COMMON_VERB * len(verbs)}
    known = {lemma for lemma in counts if lemma.rstrip("1") in _names()["words"]["copulas"]}
    return known | (common & _usual(uses, _COPULAR))


def _coordinators(trees: Sequence[PlainTree], has_common_tag: _WordTest) -> set[tuple[str, str]]:
    """The words that mostly join like words, and are known to or join several classes.

    A preposition such as *of* also stands between two nouns, but seldom between two verbs.
    """
    joined: dict[tuple[str, str], list[WordClass | None]] = defaultdict(list)
    for tree in trees:
        for word, kind in enumerate(tree.classes):
            if kind is not WordClass.VERB and not has_common_tag(tree, word):
                link = tree.link(word)
                joined[tree.key(word)].append(tree.classes[link.conjunct] if link else None)
    found = set()
    for key, uses in joined.items():
        classes = Counter(filter(None, uses))
        if classes.total() >= _JOINING * len(uses):
            others = classes.total() - max(classes.values())
            is_varied = others >= max(_LEAST_USES, _SECOND_CLASS * classes.total())
            if is_varied or key[0] in _names()["words"]["coordinators"]:
                found.add(key)
    return found


def _relative_pronouns(
    trees: Sequence[PlainTree], has_common_tag: _WordTest
) -> set[tuple[str, str]]:
    """The lemmas and tags of the nominal words that often open a clause after its noun."""

    def opens_clause(tree: PlainTree, word: int) -> bool:
        clause = tree.heads[word]
        return clause > word and tree.modifies_noun(clause) and tree.heads[clause] < word

    words = (
        (tree, word)
        for tree, word in _words(trees, *PRONOUN_LIKE)
        if not (tree.is_a(word, WordClass.NOUN) and has_common_tag(tree, word))
    )
    return _usual((((t.lemma(w), t.words[w].tag), opens_clause(t, w)) for t, w in words), _OPENING)
