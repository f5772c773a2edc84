"""Guessing which of the three conventions for coordination a treebank follows, and its labels.

If enough words have a sister with the same label on the other side of a conjunction, the
conjunction is the head. Otherwise, closed-class words are tried as coordinators under the other two
conventions. The real ones join like with like: the second phrase is far likelier to be a verb if
the first is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ccgbank_tools.treebank.drafting.survey import (
    HALF,
    MOSTLY,
    NEARLY_ALWAYS,
    OFTEN,
    REGULARLY,
    Guess,
    Token,
    grouped,
    is_closed,
    is_paired,
    share,
)
from ccgbank_tools.treebank.spec import Role, WordClass

_JOINERS = (WordClass.CONJUNCTION, WordClass.PUNCTUATION)
_LEAST_AGREEMENT = 0.3
_LEAST_CONJUNCTS = 0.006  # per word
_MOST_CONTENT_HEADS = 0.2  # the share of nouns and verbs among the heads of a label for conjuncts
_LEAST_OF_EACH = 0.05  # the share of first conjuncts that must be verbs, and that must not


class Convention(NamedTuple):
    """The value of `coordination.head`, and the patterns for conjuncts and coordinators."""

    head: Guess[str]
    roles: dict[str, Guess[Role]]


class _Sighting(NamedTuple):
    """A word that may join two phrases, and the convention under which it would."""

    style: str
    coordinator: Token
    first: Token
    second: Token


def guess_coordination(tokens: Sequence[Token]) -> Convention:
    """The convention that the tokens show, or the commonest one if they show none."""
    unknown = Convention(Guess("first", "no coordination was found"), {})
    return _headed_by_conjunction(tokens) or _headed_by_conjunct(tokens) or unknown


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
        for pattern, part in _possible_conjuncts(label, group).items():
            if (paired := share(part, is_paired)) > HALF:
                roles[pattern] = Guess(Role.CONJUNCT, f"{paired:.0%} have a twin across their head")
                conjuncts += len(part)
    if conjuncts < _LEAST_CONJUNCTS * len(tokens):
        return None
    return Convention(Guess("conjunction", f"{conjuncts:,} conjuncts hang on one"), roles)


def _possible_conjuncts(label: str, group: list[Token]) -> dict[str, list[Token]]:
    """A label that is kept for conjuncts, or else its uses under each tag of conjunctions."""
    joined = [token for token in group if token.under(*_JOINERS)]
    heads = [token.head for token in group if token.head]
    content = share(heads, lambda head: head.word_class in (WordClass.NOUN, WordClass.VERB))
    if len(joined) >= REGULARLY * len(group) or (
        is_closed(heads) and content < _MOST_CONTENT_HEADS
    ):
        return {label: group}
    by_tag = grouped(joined, lambda token: token.head.tag if token.head else "")
    return {f"{label} under {tag}": part for tag, part in by_tag.items()}


def _is_joiner(token: Token) -> bool:
    return token.word_class in _JOINERS


def _joins_a_pair(token: Token) -> bool:
    return any(map(is_paired, token.children))


def _headed_by_conjunct(tokens: Sequence[Token]) -> Convention | None:
    """The convention `first` or `chain`, if the tokens show one.

    A coordinator is a function word between two phrases that are both verbs or both not.
    """
    candidates: dict[tuple[str, str, str], list[_Sighting]] = defaultdict(list)
    for group in grouped(tokens, lambda token: (token.label, token.tag)).values():
        found = defaultdict(list)
        for token in group if is_closed(group) else ():
            for sighting in _sightings(token):
                found[sighting.style, token.label, sighting.second.label].append(sighting)
        for key, sightings in found.items():
            if len(sightings) > OFTEN * len(group) and _agreement(sightings) > _LEAST_AGREEMENT:
                candidates[key] += sightings
    if not candidates:
        return None
    (style, link, conjunct), sightings = max(candidates.items(), key=lambda item: len(item[1]))
    evidence = f"{len(sightings):,} words labelled {link} join like phrases"
    if link == conjunct:
        link += f" on {sightings[0].coordinator.tag}"
    roles = {
        link: Guess(Role.COORDINATOR, "few words, which stand between like phrases"),
        conjunct: Guess(Role.CONJUNCT, f"the phrase that {link} joins to another"),
    }
    return Convention(Guess(style, evidence), roles)


def _sightings(token: Token) -> Iterator[_Sighting]:
    """Each way in which a word could be joining two phrases."""
    head = token.head
    if head is None or token.is_mark:
        return
    beyond = [c for c in token.children if c.precedes_head == token.precedes_head]
    if beyond:
        yield _Sighting("chain", token, head, beyond[-1])
    if head.head and head.precedes_head != token.precedes_head:
        yield _Sighting("first", token, head.head, head)
    place = head.children.index(token) + (-1 if token.precedes_head else 1)
    if 0 <= place < len(head.children):
        yield _Sighting("first", token, head, head.children[place])


def _agreement(sightings: Sequence[_Sighting]) -> float:
    """How much likelier the second phrase is to be a verb if the first one is."""
    after: tuple[list[Token], list[Token]] = [], []
    for sighting in sightings:
        after[sighting.first.word_class is WordClass.VERB].append(sighting.second)
    if min(map(len, after)) < max(_LEAST_OF_EACH * len(sightings), 2):
        return 0.0
    others, verbs = (share(part, lambda t: t.word_class is WordClass.VERB) for part in after)
    return verbs - others
