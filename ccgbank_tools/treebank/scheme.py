"""Applying a spec: the role of a label, the class of a tag, and which spec fits a treebank."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cache
from typing import Generic, NamedTuple, TypeVar
from unicodedata import normalize

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, UPOS, XPOS, Sentence, features
from ccgbank_tools.treebank.spec import BUILT_IN, PATTERN, Role, Spec, WordClass, load_spec

NOMINALS = frozenset({WordClass.NOUN, WordClass.NAME, WordClass.PRONOUN})
_KNOWN_SHARE = 0.9  # of a treebank's words, whose labels a spec must know to be chosen
_MOSTLY_AFTER = 0.6
_Kind = TypeVar("_Kind", Role, Function)
_WILDCARD, _SUBTYPE, _EXACT = 1, 2, 3  # how closely a pattern's label fits
_OBJECT_PRIOR = (3, 4)  # pseudo-counts: objects after their verbs, and objects in all


class Word(NamedTuple):
    """What a spec's tests can ask about a word."""

    word: str
    lemma: str
    tag: str
    feats: str
    xpos: str = BLANK


def _fits(pattern: str, text: str) -> bool:
    if "*" not in pattern and "?" not in pattern:
        return pattern == text
    return fnmatchcase(text, pattern.replace("[", "[[]"))


class _Patterns(Generic[_Kind]):
    """A table of a spec, such as `[roles]`, whose entries are `LABEL [on TAG] [under TAG]`."""

    def __init__(self, kind: type[_Kind], table: Mapping[str, Iterable[str]]) -> None:
        self._patterns: list[tuple[str, str, str, _Kind]] = [
            (found["label"], found["tag"], found["head_tag"], kind(name))
            for name, patterns in table.items()
            for found in map(PATTERN.fullmatch, patterns)
            if found
        ]

    def best(self, label: str, tag: str = "", head_tag: str = "") -> _Kind | None:
        """The key of the pattern that fits best: by its label, then by how much else it asks."""
        best: tuple[tuple[int, int, int], _Kind | None] = ((0, 0, 0), None)
        for wanted, on, under, key in self._patterns:
            base = label.split(":")[0]
            fit = _EXACT if wanted == label else _SUBTYPE if wanted == base else _WILDCARD
            if (fit > _WILDCARD or _fits(wanted, label)) and (
                _fits(on or "*", tag) and _fits(under or "*", head_tag)
            ):
                rank = (fit, bool(on) + bool(under), len(wanted))
                best = (rank, key) if rank >= best[0] else best
        return best[1]


class Scheme:
    """A spec with cached look-ups of the roles, classes and tests of labels, tags and words."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        names = spec.tags.get("columns") or ("upos", "xpos")
        self._tag_columns = [{"upos": UPOS, "xpos": XPOS}[name] for name in names]
        self.role = cache(_Patterns(Role, spec.roles).best)
        self.function = cache(_Patterns(Function, spec.functions).best)
        self.word_class = cache(self._word_class)
        self.passes = cache(self._passes)
        self.clause_feature = cache(self._clause_feature)

    def tags(self, sentence: Sentence) -> Sequence[str]:
        """Each word's tag, from the first of the spec's columns that has one."""
        first, last = (sentence.columns[self._tag_columns[place]] for place in (0, -1))
        if BLANK not in first:
            return first
        return [b if a == BLANK else a for a, b in zip(first, last, strict=True)]

    def classes(self, sentence: Sentence) -> list[WordClass]:
        """Each word's class."""
        return list(map(self.word_class, *(sentence.columns[c] for c in self._tag_columns)))

    def words(self, sentence: Sentence) -> list[Word]:
        """Each word as tests see it."""
        forms, tags = map(str.lower, sentence.forms), self.tags(sentence)
        lemmas, feats, fine_tags = (sentence.columns[column] for column in (LEMMA, FEATS, XPOS))
        return list(map(Word, forms, lemmas, tags, feats, fine_tags))

    def roles(self, sentence: Sentence) -> list[Role]:
        """Each word's role. A label that the spec does not know makes an adjunct."""
        return [role or Role.ADJUNCT for role in map(self.role, *self._arcs(sentence))]

    def functions(self, sentence: Sentence) -> list[Function | None]:
        """The grammatical function that the spec's `[functions]` gives each word, if any."""
        return list(map(self.function, *self._arcs(sentence)))

    def _arcs(self, sentence: Sentence) -> tuple[Sequence[str], ...]:
        """Each word's label, its tag, and its head's tag."""
        tags = self.tags(sentence)
        return sentence.labels, tags, [tags[head - 1] if head else "" for head in sentence.heads]

    def _word_class(self, *tags: str) -> WordClass:
        for tag in tags:
            found = [
                (pattern == tag, len(pattern), name == WordClass.NAME, name)
                for name, patterns in self.spec.tags.items()
                for pattern in patterns
                if name != "columns" and _fits(pattern, tag)
            ]
            if found:
                return WordClass(max(found)[-1])
        return WordClass.OTHER

    def _clause_feature(self, verb: Word, labels: tuple[str, ...]) -> str:
        """The first feature of `S` whose test a verb passes, given its auxiliaries' labels."""
        tests = self.spec.clause_features.items()
        return next((feature for feature, test in tests if self._passes(test, verb, labels)), "")

    def _passes(self, tests: tuple[str, ...], word: Word, labels: tuple[str, ...] = ()) -> bool:
        """Whether a word, whose dependents have `labels`, meets every part of some test."""

        def holds(key: str, wanted: str) -> bool:
            if key.endswith("!"):
                return not holds(key[:-1], wanted)
            if key in ("dependent", "adposition"):
                values: Iterable[str] = labels
            elif key in Word._fields:
                values = [getattr(word, key)]
            else:
                values = features(word.feats).get(key, "").split(",")
            return any(_fits(normalize("NFC", wanted), normalize("NFC", each)) for each in values)

        return any(all(holds(*part.split("=", 1)) for part in test.split()) for test in tests)


def label_counts(sentences: Iterable[Sentence]) -> Counter[str]:
    """How often each label occurs."""
    counts: Counter[str] = Counter()
    for sentence in sentences:
        counts.update(sentence.labels)
    return counts


def detect_spec(labels: Counter[str]) -> Spec | None:
    """The built-in spec that knows most of a treebank's labels, if one knows nearly all."""

    def known(spec: Spec) -> int:
        scheme = Scheme(spec)
        return sum(count for label, count in labels.items() if scheme.role(label))

    best = max(map(load_spec, BUILT_IN), key=known)
    return best if known(best) >= _KNOWN_SHARE * labels.total() else None


def follow_verbs(wanted: Role, scheme: Scheme, sentences: Collection[Sentence]) -> bool:
    """Whether a treebank's nominal subjects, or objects, mostly come after their verbs."""
    # The counts start in favour of SVO, so that a few inverted sentences do not decide.
    after, total = _OBJECT_PRIOR if wanted is Role.OBJECT else (0, 1)
    kinds = (WordClass.NOUN,) if wanted is Role.OBJECT else NOMINALS
    for sentence in sentences:
        classes = scheme.classes(sentence)
        rows = zip(scheme.roles(sentence), classes, sentence.heads, strict=True)
        for position, (role, word_class, head) in enumerate(rows, 1):
            if role is wanted and word_class in kinds and classes[head - 1] is WordClass.VERB:
                after, total = after + (position > head), total + 1
    return after >= _MOSTLY_AFTER * total
