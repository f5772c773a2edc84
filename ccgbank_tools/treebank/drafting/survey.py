"""A treebank's words as linked tokens, and the statistics by which a spec is drafted."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from math import hypot
from typing import Generic, NamedTuple, TypeVar

from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Role, WordClass

_Key = TypeVar("_Key", bound=Hashable)
_Item = TypeVar("_Item")
_Verdict = TypeVar("_Verdict")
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
    xpos: str
    lemma: str
    pattern: str = ""
    """The pattern that will stand for it in the draft: its label, unless that is blank."""
    head: Token | None = None
    children: list[Token] = field(default_factory=list)
    """In order, punctuation aside."""
    word_class: WordClass = WordClass.OTHER
    role: Role | None = None
    is_lowered: bool = False

    @property
    def is_mark(self) -> bool:
        """Whether it has no letter or digit."""
        return not any(map(str.isalnum, self.form))

    @property
    def key(self) -> str:
        """Its lemma, or else its form."""
        return self.form.lower() if self.lemma == BLANK else self.lemma

    @property
    def precedes_head(self) -> bool:
        """Whether it stands before its head."""
        return self.head is not None and self.position < self.head.position

    @property
    def siblings(self) -> list[Token]:
        """Its head's other dependents."""
        return [other for other in self.head.children if other is not self] if self.head else []

    @property
    def complement(self) -> Token | None:
        """If it is a function word, the dependent that is likeliest to complete it."""
        own = (c for c in self.children if c.role not in (Role.CONJUNCT, Role.COORDINATOR))
        return max(own, key=self._as_complement, default=None)

    def _as_complement(self, child: Token) -> tuple[bool, bool, int]:
        is_content = child.word_class in NOMINALS or child.word_class is WordClass.VERB
        return is_content, bool(child.children), -abs(child.position - self.position)

    def lower(self, complement: Token, role: Role, keeps_label: bool = False) -> None:
        """Make it a dependent of its complement, which takes its place and perhaps its label."""
        while complement.is_lowered and complement.head:  # a function word, lowered before it
            complement = complement.head
        if complement.head is not self or self.is_lowered:
            return
        if self.head:
            self.head.children = [complement if c is self else c for c in self.head.children]
        if not keeps_label:
            complement.label, complement.pattern = self.label, self.pattern
            complement.role = self.role
        complement.head, self.role, self.is_lowered = self.head, role, True
        moved, self.children = [self, *(c for c in self.children if c is not complement)], []
        for token in moved:
            token.head = complement
        complement.children = sorted(complement.children + moved, key=lambda t: t.position)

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


def survey(sample: Sequence[Sentence]) -> Survey:
    """Link the words of some sentences."""
    coarse = [tag != BLANK for sentence in sample for tag in sentence.columns[UPOS]]
    name, column = ("upos", UPOS) if 2 * sum(coarse) >= len(coarse) else ("xpos", XPOS)
    tokens: list[Token] = []
    for sentence in sample:
        fields = sentence.forms, sentence.columns[column], sentence.labels, sentence.columns[FEATS]
        more = sentence.columns[XPOS], sentence.columns[LEMMA], sentence.labels
        words = list(map(Token, range(len(sentence)), *fields, *more))
        heads = sentence.heads
        for word, head in zip(words, heads, strict=True):
            word.head = words[head - 1] if head else None
            if word.head and (not word.is_mark or word.position + 1 in heads):
                word.head.children.append(word)
        tokens += words
    return Survey(tokens, name)


def grouped(tokens: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    """Tokens, or other things, by some key, the largest group first."""
    groups = defaultdict(list)
    for token in tokens:
        groups[key(token)].append(token)
    return dict(sorted(groups.items(), key=lambda item: -len(item[1])))


def share(tokens: Sequence[Token], test: Callable[[Token], object]) -> float:
    """The proportion of the tokens that pass a test, or 0 if there are none."""
    return sum(1 for token in tokens if test(token)) / max(len(tokens), 1)


def is_closed(tokens: Sequence[Token], variety: float = _CLOSED) -> bool:
    """Whether a few words make up most of the tokens, as with function words."""
    sample = tokens[:: len(tokens) // _OPENNESS_SAMPLE + 1]
    words = {token.key for token in sample}
    return len(words) <= variety * len(sample) + 1


def similarity(one: Counter[str], other: Counter[str]) -> float:
    """The cosine of two vectors of counts."""
    product = sum(count * other[key] for key, count in one.items())
    return product / (hypot(*one.values()) * hypot(*other.values()) or 1)


def repeats(token: Token) -> bool:
    """Whether a sister has the same label."""
    return any(other.pattern == token.pattern and not other.is_lowered for other in token.siblings)


def is_paired(token: Token) -> bool:
    """Whether a sister with the same label stands on the other side of its head."""
    return any(
        other.label == token.label and other.precedes_head != token.precedes_head
        for other in token.siblings
    )


def are_alike(one: Token, other: Token) -> bool:
    """Whether two words are of the same kind, as conjuncts mostly are."""
    kinds = {one.word_class, other.word_class}
    return one.tag == other.tag or kinds <= NOMINALS or kinds == {WordClass.VERB}


def describe_unlabelled(tokens: Sequence[Token]) -> None:
    """Give each word that has no label a pattern, so that its tags stand in for one."""
    unlabelled = [token for token in tokens if token.label == BLANK and token.head]
    has_no_labels = len(unlabelled) > NEARLY_ALWAYS * sum(bool(token.head) for token in tokens)
    for tag, group in grouped(unlabelled, lambda token: token.tag).items():
        is_function = is_closed(group) and group[0].word_class not in NOMINALS
        for token in group:
            kind = "noun|name|pronoun" if token.word_class in NOMINALS else token.word_class
            side = "before" if token.precedes_head else "after"
            if is_function and token.word_class is not WordClass.VERB:
                is_vague = token.word_class in (WordClass.ADVERB, WordClass.CONJUNCTION)
                fine = f" xpos={token.xpos}" * (is_vague and token.xpos not in (tag, BLANK))
                token.pattern = f"{BLANK} on {tag}{fine}"
            elif token.word_class is WordClass.VERB and token.precedes_head and not token.children:
                token.pattern = f"{BLANK} on class=verb side=before dependent!=*"
            elif has_no_labels and token.under(WordClass.VERB) and not token.is_mark:
                token.pattern = f"{BLANK} on class={kind} side={side} under class=verb"
