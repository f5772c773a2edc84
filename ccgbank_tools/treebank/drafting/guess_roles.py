"""Guessing the role of each unknown label, from the words that bear it and their heads.

Tokens whose word classes are known go in, and a role for each label comes out, with its evidence.
Distributional tests run in a fixed order: punctuation and roots, the objects of function words,
determiners and adpositions, the subject, auxiliaries and complementisers, other arguments, and last
modifiers. The first test that a label passes decides it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from ccgbank_tools.treebank.drafting.guess_tags import marks_case
from ccgbank_tools.treebank.drafting.survey import (
    HALF,
    MOSTLY,
    OFTEN,
    REGULARLY,
    SELDOM,
    SOMETIMES,
    USUALLY,
    Guess,
    Token,
    grouped,
    is_closed,
    share,
)
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import Role, WordClass

_Tokens = Sequence[Token]
_FUNCTION_HEADS = (WordClass.ADPOSITION, WordClass.SUBORDINATOR)
_RARELY = 0.04
_SAME_SIDE = 0.3  # two labels stand on one side of their heads if their shares differ by less
_OBJECTS_PER_SUBJECT = 0.15  # a rarer label is not taken for the object
_BOTH_SIDES = (0.15, 0.85)  # a label has no fixed side if the share before its head lies between
_OWN_SUBJECTS = 0.25  # complement clauses are open if a smaller share has its own subject


class RoleGuesser:
    """Assigns roles to labels in rounds, each of which may use the roles found before it."""

    def __init__(self, tokens: _Tokens, known: Mapping[str, Guess[Role]]) -> None:
        self.guesses = dict(known)
        """The guess for each pattern of the spec: a label, perhaps with a tag."""
        self._open: dict[str, list[Token]] = {}
        for label, group in grouped(tokens, lambda token: token.label).items():
            for token in group:
                under = known.get(f"{label} under {token.head.tag}") if token.head else None
                guess = under or known.get(f"{label} on {token.tag}") or known.get(label)
                token.role = guess.verdict if guess else None
            if label not in known:
                self._open[label] = [token for token in group if not token.role] or group
        self._nouns = [token for token in tokens if token.word_class is WordClass.NOUN]
        self._subjects = [token for token in tokens if token.role is Role.SUBJECT]

    def guess(self) -> dict[str, Guess[Role]]:
        """A role for each label, and for some labels under some tags."""
        self._round(_peripheral)
        self._split_function_heads()
        self._round(self._noun_marker)
        if not self._subjects:
            self._find_subject()
        for judge in (_clause_marker, self._argument, _complement, _modifier):
            self._round(judge)
        return self.guesses

    def _round(self, judge: Callable[[_Tokens], Guess[Role] | None]) -> None:
        for label, group in list(self._open.items()):
            if guess := judge(group):
                self._settle(label, self._open.pop(label), guess)

    def _settle(self, pattern: str, group: _Tokens, guess: Guess[Role]) -> None:
        self.guesses[pattern] = guess
        for token in group:
            token.role = guess.verdict

    def _split_function_heads(self) -> None:
        """Assign roles to labels under the tags of function words that head their phrases."""
        for label, group in self._open.items():
            for tag, part in grouped(group, lambda t: t.head.tag if t.head else "").items():
                if guess := _under_function_word(part):
                    self._settle(f"{label} under {tag}", part, guess)
            self._open[label] = [token for token in group if not token.role] or group[:1]

    def _noun_marker(self, group: _Tokens) -> Guess[Role] | None:
        """The role of a label for function words on nouns: determiner or adposition."""
        on_nouns = share(group, lambda token: token.under(*NOMINALS))
        if on_nouns < MOSTLY or not _is_function_word(group):
            return None
        if not marks_case(group, self._nouns):
            return Guess(Role.DETERMINER, f"few words, and {on_nouns:.0%} depend on a noun")
        if share(group, _at_edge) > MOSTLY:
            return Guess(Role.ADPOSITION, "few words, at the edge of nouns with some labels only")
        return None

    def _find_subject(self) -> None:
        """Choose the subject's label.

        Of the two commonest core arguments, it is the one that tends to come first.
        """
        core = (label for label, group in self._open.items() if _is_core(group))
        labels = sorted(core, key=lambda label: -len(self._open[label]))[:2]
        if not labels:
            return
        both = [
            token.position < other.position
            for token in self._open[labels[0]]
            for other in token.siblings
            if other.label in labels[1:]
        ]
        label = labels[0] if 2 * sum(both) >= len(both) else labels[1]
        self._subjects = self._open.pop(label)
        evidence = "a verb has one at most, and it tends to come before the other arguments"
        self._settle(label, self._subjects, Guess(Role.SUBJECT, evidence))

    def _argument(self, group: _Tokens) -> Guess[Role] | None:
        """The role of a label for core arguments: another subject, or an object."""
        if not _is_core(group):
            return None
        before, usual = (share(g, lambda t: t.precedes_head) for g in (group, self._subjects))
        with_subject = share(group, lambda token: token.head and token.head.has(Role.SUBJECT))
        if with_subject < _RARELY and abs(before - usual) < _SAME_SIDE:
            return Guess(Role.SUBJECT, "it stands where the subject does, and never beside one")
        if len(group) < _OBJECTS_PER_SUBJECT * len(self._subjects):
            return None
        return Guess(Role.OBJECT, "a noun phrase, mostly unmarked, of which a verb has one at most")


def _is_verb(token: Token) -> bool:
    return token.word_class is WordClass.VERB


def _is_function_word(group: _Tokens) -> bool:
    with_nouns = share(group, lambda t: any(child.word_class in NOMINALS for child in t.children))
    return is_closed(group) and with_nouns < SELDOM and share(group, lambda t: t.children) < HALF


def _at_edge(token: Token) -> bool:
    """Whether a word stands at the edge of its head's phrase.

    Sisters with its own label, coordinators and conjuncts may stand further out.
    """
    return not any(
        other.precedes_head == token.precedes_head
        and (other.position < token.position) == token.precedes_head
        and other.label != token.label
        and other.role not in (Role.COORDINATOR, Role.CONJUNCT)
        for other in token.siblings
    )


def _repeats(token: Token) -> bool:
    return any(other.label == token.label for other in token.siblings)


def _is_core(group: _Tokens) -> bool:
    """Whether a label is for noun phrases, mostly unmarked, of which a verb has one at most."""
    nominal = (*NOMINALS, WordClass.CONJUNCTION)
    return (
        share(group, lambda token: token.word_class in nominal) > HALF
        and share(group, lambda token: token.under(WordClass.VERB)) > HALF
        and share(group, lambda token: token.has(Role.ADPOSITION)) < HALF
        and share(group, _repeats) < 2 * _RARELY
    )


def _peripheral(group: _Tokens) -> Guess[Role] | None:
    """The role of a label for punctuation or for roots."""
    marks = share(group, lambda token: token.is_mark or token.word_class is WordClass.PUNCTUATION)
    if marks > MOSTLY:
        return Guess(Role.PUNCTUATION, f"{marks:.0%} are punctuation marks")
    if (roots := share(group, lambda token: not token.head)) > MOSTLY:
        return Guess(Role.ADJUNCT, f"{roots:.0%} are roots, whose role is not used")
    return None


def _under_function_word(part: _Tokens) -> Guess[Role] | None:
    """The role of the dependents of a function word that heads its phrase."""
    alone = share(part, lambda token: not token.siblings)
    if part[0].under(*_FUNCTION_HEADS) and alone > HALF:
        return Guess(Role.OBJECT, f"function words are heads: {alone:.0%} take nothing else")
    nouns = share(
        part, lambda token: token.word_class is WordClass.NOUN and not token.precedes_head
    )
    unmarked = share(part, lambda token: not token.children) > OFTEN
    if part[0].under(WordClass.PRONOUN, WordClass.DETERMINER) and nouns > REGULARLY and unmarked:
        return Guess(Role.BARE_NOUN, f"determiners are heads: {nouns:.0%} are nouns after them")
    return None


def _clause_marker(group: _Tokens) -> Guess[Role] | None:
    """The role of a label for a copula, a complementiser or an auxiliary."""
    if not _is_function_word(group) or share(group, lambda t: t.word_class in NOMINALS) > HALF:
        return None
    hosts = [token.head for token in group if token.head]
    verbs, roots = share(hosts, _is_verb), share(hosts, lambda host: not host.head)
    if verbs < SOMETIMES and (clauses := share(hosts, lambda host: host.has(Role.SUBJECT))) > OFTEN:
        return Guess(Role.COPULA, f"few words, on non-verbs of which {clauses:.0%} have a subject")
    if verbs > USUALLY and roots < SELDOM:
        return Guess(Role.COMPLEMENTISER, f"few words, on verbs of which {roots:.0%} are roots")
    if verbs > MOSTLY:
        return Guess(Role.AUXILIARY, f"few words, and {verbs:.0%} depend on a verb")
    return None


def _complement(group: _Tokens) -> Guess[Role] | None:
    """The role of a label for complement clauses: one to a verb, and always on the same side."""
    clauses = share(group, lambda token: _is_verb(token) and token.under(WordClass.VERB))
    before = share(group, lambda token: token.precedes_head)
    if (
        clauses < HALF
        or share(group, _repeats) > _RARELY
        or _BOTH_SIDES[0] < before < _BOTH_SIDES[1]
    ):
        return None
    subjects = share(group, lambda token: token.has(Role.SUBJECT))
    role = Role.OPEN_COMPLEMENT if subjects < _OWN_SUBJECTS else Role.OBJECT
    return Guess(role, f"a verb's one complement clause; {subjects:.0%} have their own subject")


def _modifier(group: _Tokens) -> Guess[Role]:
    """The role of any other label: adjunct, relative clause, attribute or modifier."""
    on_nouns = share(group, lambda token: token.under(*NOMINALS))
    if on_nouns < MOSTLY:
        return Guess(Role.ADJUNCT, f"no sign of an argument, and {on_nouns:.0%} depend on a noun")
    if (clauses := share(group, lambda t: _is_verb(t) and t.has(Role.SUBJECT))) > HALF:
        return Guess(Role.RELATIVE_CLAUSE, f"on nouns, and {clauses:.0%} are verbs with a subject")
    if (single := share(group, lambda token: not token.children)) > USUALLY:
        return Guess(Role.ATTRIBUTE, f"on nouns, and {single:.0%} are single words")
    return Guess(Role.MODIFIER, f"on nouns, and {1 - single:.0%} are phrases")
