"""Guessing which of the three conventions for coordination a treebank follows, and its labels.

Where a conjunction is the head, words have a sister with the same label on its other side. For the
other two conventions, closed-class words are tried as coordinators, and the convention with more
cases wins. The real ones join like with like: the second phrase is far likelier to be a verb if
the first is. Less evidence is asked of a word whose label, tag or form is a usual one for *and*.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ccgbank_tools.treebank.drafting.common_names import (
    COORDINATING_WORDS,
    suggested_class,
    suggested_roles,
)
from ccgbank_tools.treebank.drafting.survey import (
    HALF,
    MOSTLY,
    NEARLY_ALWAYS,
    OFTEN,
    REGULARLY,
    SELDOM,
    SOMETIMES,
    USUALLY,
    Guess,
    Token,
    are_alike,
    grouped,
    is_closed,
    is_paired,
    share,
)
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import BLANK
from ccgbank_tools.treebank.spec import Role, WordClass

_JOINERS = (WordClass.CONJUNCTION, WordClass.PUNCTUATION)
_LEAST_AGREEMENT = 0.3
_LEAST_PAIRS = 3
_LEAST_CONJUNCTS = 0.006  # per word
_MOST_CONTENT_HEADS = 0.2  # the share of nouns and verbs among the heads of a label for conjuncts
_LEAST_OF_EACH = 0.05  # the share of first conjuncts that must be verbs, and that must not


class Convention(NamedTuple):
    """The value of `coordination.head`, and the patterns for conjuncts and coordinators."""

    head: Guess[str]
    roles: dict[str, Guess[Role]]
    coordinations: int = 0


class _Sighting(NamedTuple):
    """A word that may join two phrases, and the convention under which it would."""

    style: str
    host: str
    """Which of the two phrases the word depends on."""
    coordinator: Token
    first: Token
    second: Token

    @property
    def is_alike(self) -> bool:
        """Whether the two phrases are of one kind."""
        return are_alike(self.first, self.second)


def guess_coordination(tokens: Sequence[Token]) -> Convention:
    """The convention that the tokens show, or the commonest one if they show none."""
    unknown = Convention(Guess("first", "no coordination was found"), {})
    conventions = filter(None, (_headed_by_conjunction(tokens), _headed_by_conjunct(tokens)))
    found = max(conventions, key=lambda each: each.coordinations, default=unknown)
    for token in tokens:
        under = f"{token.label} under {token.head.tag}" if token.head else ""
        for pattern in (under, f"{token.label} on {token.tag}", token.pattern):
            if (guess := found.roles.get(pattern)) and not token.role:
                token.role = guess.verdict
    if found.head.verdict == "conjunction":
        for token in tokens:
            _lower_conjunction(token)
    return found


def _lower_conjunction(token: Token) -> None:
    """Put the first conjunct in the place of the word that heads it."""
    conjuncts = [child for child in token.children if child.role is Role.CONJUNCT]
    if token.word_class in _JOINERS and len(conjuncts) > 1:
        token.lower(conjuncts[0], Role.COORDINATOR, token.role is Role.COORDINATOR)


def _headed_by_conjunction(tokens: Sequence[Token]) -> Convention | None:
    """The convention `conjunction`, if enough conjuncts depend on one."""
    roles: dict[str, Guess[Role]] = {}
    conjuncts = 0
    for label, group in grouped(tokens, lambda token: token.label).items():
        if (
            share(group, _is_joiner) > NEARLY_ALWAYS
            and (heads := share(group, _joins_a_pair)) > MOSTLY
        ):
            roles[label] = Guess(Role.COORDINATOR, f"{heads:.0%} head two like phrases")
            continue
        for pattern, part in _conjuncts(label, group).items():
            paired = share(part, is_paired)
            roles[pattern] = Guess(Role.CONJUNCT, f"{paired:.0%} have a twin across their head")
            conjuncts += len(part)
    if conjuncts < _LEAST_CONJUNCTS * len(tokens):
        return None
    evidence = f"{conjuncts:,} conjuncts hang on one"
    return Convention(Guess("conjunction", evidence), roles, conjuncts // 2)


def _conjuncts(label: str, group: list[Token]) -> dict[str, list[Token]]:
    """A label that is kept for conjuncts, or else its uses as one under conjunctions."""
    joined = [token for token in group if token.under(*_JOINERS)]
    heads = [token.head for token in group if token.head]
    content = share(heads, lambda head: head.word_class in (WordClass.NOUN, WordClass.VERB))
    is_kept = is_closed(heads) and content < _MOST_CONTENT_HEADS
    if (is_kept or len(joined) >= REGULARLY * len(group)) and share(group, is_paired) > HALF:
        return {label: group}
    by_tag = grouped(joined, lambda token: token.head.tag if token.head else "")
    return {
        f"{label} under {t}": part for t, part in by_tag.items() if share(part, is_paired) > OFTEN
    }


def _is_joiner(token: Token) -> bool:
    return token.word_class in _JOINERS


def _joins_a_pair(token: Token) -> bool:
    return any(map(is_paired, token.children))


def _headed_by_conjunct(tokens: Sequence[Token]) -> Convention | None:
    """The convention `first` or `chain`, if the tokens show one."""
    groups: list[list[_Sighting]] = []
    for group in grouped(tokens, lambda token: (token.pattern, token.tag)).values():
        if is_closed(group) or _is_named(group):
            found = grouped((s for token in group for s in _sightings(token)), lambda s: s[:2])
            real = [each for each in found.values() if _coordinates(group, each)]
            groups += sorted(real, key=lambda each: sum(s.is_alike for s in each))[-1:]
    if not groups:
        return None
    largest = max(groups, key=len)
    style = largest[0].style
    kept = (g for g in groups if g[0].style == style and len(g) > SELDOM * len(largest))
    sightings = [sighting for group in kept for sighting in group]
    evidence = f"{len(sightings):,} words join like phrases"
    return Convention(Guess(style, evidence), _patterns(tokens, sightings), len(sightings))


def _is_named(group: Sequence[Token]) -> bool:
    """Whether some words have a label, a tag or a form that is usual for a coordinator."""
    return (
        (Role.COORDINATOR in suggested_roles(group[0].label)[:1] and is_closed(group))
        or WordClass.CONJUNCTION in map(suggested_class, (group[0].tag, group[0].xpos))
        or share(group, lambda token: token.form.lower() in COORDINATING_WORDS) > OFTEN
    )


def _coordinates(group: Sequence[Token], sightings: Sequence[_Sighting]) -> bool:
    """Whether some function words are coordinators, given the pairs that they may join."""
    alike = sum(each.is_alike for each in sightings) / len(sightings)
    if len(sightings) < SOMETIMES * len(group) or alike < HALF:
        return False
    if _is_named(group) and alike > USUALLY:
        return True
    nouns = [each for each in sightings if each.first.word_class in NOMINALS]
    if sum(each.is_alike for each in nouns) <= max(SELDOM * len(sightings), HALF * len(nouns)):
        return False
    if any(each.first.word_class is WordClass.VERB for each in sightings):
        return len(sightings) > OFTEN * len(group) and _agreement(sightings) > _LEAST_AGREEMENT
    # Among nouns alone, a chain looks the same as a preposition with its object.
    is_usual = len(sightings) > max(NEARLY_ALWAYS * len(group), _LEAST_PAIRS)
    is_alone = len({token.form.lower() for token in group}) <= _LEAST_PAIRS
    return sightings[0].style == "first" and is_usual and is_alone and alike > NEARLY_ALWAYS


def _patterns(tokens: Sequence[Token], sightings: Sequence[_Sighting]) -> dict[str, Guess[Role]]:
    """The patterns for the coordinators that were seen, and for the phrases that they join."""
    links, seconds = {s.coordinator for s in sightings}, {s.second for s in sightings}
    tags, roles = {link.tag for link in links}, {}
    joiner = Guess(Role.COORDINATOR, "few words, which stand between like phrases")
    for pattern, group in grouped(tokens, lambda token: token.pattern).items():
        used = {token.tag for token in links.intersection(group)}
        others = [token for token in group if token.tag not in tags]
        if used and len(others) < SOMETIMES * len(group):
            roles[pattern] = joiner
        elif group[0].label != BLANK:  # `dependent` finds such a conjunct beside its coordinator
            roles |= {f"{pattern} on {tag}": joiner for tag in sorted(used)}
            joined = len(seconds.intersection(others))
            alike = share(others, lambda token: token.head and are_alike(token, token.head))
            is_likely = (
                used or Role.CONJUNCT in suggested_roles(pattern) or 2 * joined > len(seconds)
            )
            is_common = joined > max(SOMETIMES * len(others), SELDOM * SELDOM * len(seconds), 1)
            if is_common or (is_likely and alike > HALF):
                roles[pattern] = Guess(
                    Role.CONJUNCT, f"a coordinator joins {joined:,} to like phrases"
                )
    return roles


def _sightings(token: Token) -> Iterator[_Sighting]:
    """Each way in which a word could be joining two phrases."""
    head = token.head
    if head is None or token.is_mark:
        return
    beyond = [c for c in token.children if c.precedes_head == token.precedes_head]
    if beyond:
        yield _Sighting("chain", "first", token, head, beyond[-1])
    if head.head and head.precedes_head != token.precedes_head:
        yield _Sighting("first", "second", token, head.head, head)
    place = head.children.index(token) + (-1 if token.precedes_head else 1)
    if 0 <= place < len(head.children):
        yield _Sighting("first", "first", token, head, head.children[place])


def _agreement(sightings: Sequence[_Sighting]) -> float:
    """How much likelier the second phrase is to be a verb if the first one is."""
    after: tuple[list[Token], list[Token]] = [], []
    for sighting in sightings:
        after[sighting.first.word_class is WordClass.VERB].append(sighting.second)
    if min(map(len, after)) < max(_LEAST_OF_EACH * len(sightings), 2):
        return 0.0
    others, verbs = (share(part, lambda t: t.word_class is WordClass.VERB) for part in after)
    return verbs - others
