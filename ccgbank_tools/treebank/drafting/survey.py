"""A treebank's words as linked tokens, and the statistics by which a spec is drafted."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from math import hypot
from typing import Generic, NamedTuple, TypeVar

from ccgbank_tools.treebank.sentence import BLANK, FEATS, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Role, WordClass

_Key = TypeVar("_Key", bound=Hashable)
_Verdict = TypeVar("_Verdict")
_MOST_SENTENCES = 5000
_OPENNESS_SAMPLE = 300
_CLOSED = 0.25  # different words per token, in such a sample
# The shares of a group of words at which the guesses take a tendency for evidence.
SELDOM, SOMETIMES, OFTEN, HALF = 0.1, 0.3, 0.4, 0.5
USUALLY, MOSTLY, REGULARLY, NEARLY_ALWAYS = 0.6, 0.7, 0.8, 0.9


@dataclass(slots=True, eq=False)
class Token:
    """One word in its tree, with what has been guessed about it so far."""

    position: int
    form: str
    tag: str
    label: str
    feats: str
    head: Token | None = None
    children: list[Token] = field(default_factory=list)
    """In order, punctuation aside."""
    word_class: WordClass = WordClass.OTHER
    role: Role | None = None

    @property
    def is_mark(self) -> bool:
        """Whether it has no letter or digit."""
        return not any(map(str.isalnum, self.form))

    @property
    def precedes_head(self) -> bool:
        """Whether it stands before its head."""
        return self.head is not None and self.position < self.head.position

    @property
    def siblings(self) -> list[Token]:
        """Its head's other dependents."""
        return [other for other in self.head.children if other is not self] if self.head else []

    def under(self, *classes: WordClass) -> bool:
        """Whether its head is of one of the classes."""
        return self.head is not None and self.head.word_class in classes

    def has(self, role: Role) -> bool:
        """Whether a dependent has the role."""
        return any(child.role is role for child in self.children)


@dataclass(frozen=True, slots=True)
class Guess(Generic[_Verdict]):
    """A verdict, with the evidence for the reader of the draft."""

    verdict: _Verdict
    evidence: str


class Survey(NamedTuple):
    """The tokens of a sample of a treebank, and the column that their tags come from."""

    tokens: list[Token]
    column: str


def survey(sentences: Sequence[Sentence]) -> Survey:
    """Link the words of evenly spaced sentences."""
    sample = sentences[:: len(sentences) // _MOST_SENTENCES + 1]
    coarse = [tag != BLANK for sentence in sample for tag in sentence.columns[UPOS]]
    name, column = ("upos", UPOS) if 2 * sum(coarse) >= len(coarse) else ("xpos", XPOS)
    tokens: list[Token] = []
    for sentence in sample:
        fields = sentence.forms, sentence.columns[column], sentence.labels, sentence.columns[FEATS]
        words = list(map(Token, range(len(sentence)), *fields))
        heads = sentence.heads
        for word, head in zip(words, heads, strict=True):
            word.head = words[head - 1] if head else None
            if word.head and (not word.is_mark or word.position + 1 in heads):
                word.head.children.append(word)
        tokens += words
    return Survey(tokens, name)


def grouped(tokens: Iterable[Token], key: Callable[[Token], _Key]) -> dict[_Key, list[Token]]:
    """Tokens by some key, the largest group first."""
    groups = defaultdict(list)
    for token in tokens:
        groups[key(token)].append(token)
    return dict(sorted(groups.items(), key=lambda item: -len(item[1])))


def share(tokens: Sequence[Token], test: Callable[[Token], object]) -> float:
    """The proportion of the tokens that pass a test, or 0 if there are none."""
    return sum(1 for token in tokens if test(token)) / max(len(tokens), 1)


def is_closed(tokens: Sequence[Token]) -> bool:
    """Whether a few words make up most of the tokens, as with function words."""
    sample = tokens[:: len(tokens) // _OPENNESS_SAMPLE + 1]
    return len({token.form.lower() for token in sample}) <= _CLOSED * len(sample) + 1


def similarity(one: Counter[str], other: Counter[str]) -> float:
    """The cosine of two vectors of counts."""
    product = sum(count * other[key] for key, count in one.items())
    return product / (hypot(*one.values()) * hypot(*other.values()) or 1)


def is_paired(token: Token) -> bool:
    """Whether a sister with the same label stands on the other side of its head."""
    return any(
        other.label == token.label and other.precedes_head != token.precedes_head
        for other in token.siblings
    )


def outer_share(tokens: Sequence[Token], nouns: Sequence[Token], label: str) -> float:
    """How often the tokens' heads have a label, relative to how often all nouns have it."""
    hosts = [token.head for token in tokens if token.head]
    usual = share(nouns, lambda noun: noun.label == label)
    return share(hosts, lambda host: host.label == label) / usual if usual else 1.0
