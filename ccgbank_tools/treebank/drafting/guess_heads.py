"""Guessing which function words head their phrases.

Tokens go in, and patterns for `[function_heads]` come out. The tokens are then relinked so that
content words are the heads, and the later guesses see every scheme in the same shape.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ccgbank_tools.treebank.drafting.common_names import suggested_roles
from ccgbank_tools.treebank.drafting.survey import (
    HALF,
    MOSTLY,
    NEARLY_ALWAYS,
    REGULARLY,
    SOMETIMES,
    Guess,
    Token,
    grouped,
    is_closed,
    share,
)
from ccgbank_tools.treebank.sentence import BLANK
from ccgbank_tools.treebank.spec import Role, WordClass

_ROLE_OF_CLASS = {
    WordClass.ADPOSITION: Role.ADPOSITION,
    WordClass.SUBORDINATOR: Role.COMPLEMENTISER,
    WordClass.CONJUNCTION: Role.COMPLEMENTISER,
}
_LEAST_COMPLEMENTS = 0.04  # with one label, as a share of the words with their head's tag
_FEW_AUXILIARIES = 0.1  # different words per token


class FunctionHeads(NamedTuple):
    """The patterns for `[function_heads]`, and the roles that those heads settle."""

    patterns: dict[str, Guess[Role]]
    roles: dict[str, Guess[Role]]


def guess_function_heads(tokens: Sequence[Token]) -> FunctionHeads:
    """Find the adpositions, subordinators and auxiliaries that are heads, and lower them."""
    found = FunctionHeads({}, {})
    pairs = _auxiliaries(tokens, found)
    heads = [t for t in tokens if t.word_class in _ROLE_OF_CLASS and not t.role and t.complement]
    uses = Counter(token.tag for token in tokens)
    bridges = _bridges(heads, tokens, found)
    for tag, group in grouped(
        [t for t in heads if t.label not in bridges], lambda t: t.tag
    ).items():
        role = _ROLE_OF_CLASS[group[0].word_class]
        below = grouped((child for head in group for child in head.children), lambda t: t.label)
        for label, part in below.items():
            taken = [child for child in part if child.head and child.head.complement is child]
            is_usual = len(taken) > _LEAST_COMPLEMENTS * uses[tag] and not taken[0].is_mark
            if is_usual and len(taken) > SOMETIMES * len(part):
                evidence = f"{len(taken) / len(group):.0%} of the complements of {tag}"
                found.patterns[f"{label} under {tag}"] = Guess(role, evidence)
                pairs += [(child, role) for child in taken]
                if len(taken) > NEARLY_ALWAYS * len(part) and label != BLANK:
                    found.roles[f"{label} under {tag}"] = Guess(Role.OBJECT, evidence)
    for head in heads:
        if head.label in bridges and head.complement:
            pairs.append((head.complement, found.roles[head.label].verdict))
    for above, complement, role in [(word.head, word, role) for word, role in pairs]:
        if above:
            above.lower(complement, role, keeps_label=above.label in bridges)
    return found


def _bridges(heads: Sequence[Token], tokens: Sequence[Token], found: FunctionHeads) -> set[str]:
    """The labels, like Prague's `AuxP`, that leave the phrase's own label to the complement."""
    labels = grouped(tokens, lambda token: token.label)
    for label, group in grouped(heads, lambda token: token.label).items():
        below = grouped([t.complement for t in group if t.complement], lambda token: token.label)
        commonest = next(iter(below))
        is_own = share(labels[commonest], lambda t: t.under(*_ROLE_OF_CLASS)) > MOSTLY
        varies = len(below[commonest]) < NEARLY_ALWAYS * len(group) and not is_own
        if varies and len(group) > REGULARLY * len(labels[label]):
            role = _ROLE_OF_CLASS[group[0].word_class]
            found.roles[label] = Guess(role, "function words whose complements have varied labels")
            found.patterns[f"* under label={label}"] = Guess(role, "it bears the phrase's label")
    return set(found.roles)


def _auxiliaries(tokens: Sequence[Token], found: FunctionHeads) -> list[tuple[Token, Role]]:
    """The verbs that complete an auxiliary: their label is found under a few verbs only."""
    pairs = []
    for label, group in grouped(tokens, lambda token: token.label).items():
        verbs = [t for t in group if t.word_class is WordClass.VERB and t.under(WordClass.VERB)]
        heads = [token.head for token in verbs if token.head]
        if group[0].role or len(verbs) < REGULARLY * len(group):
            continue
        is_named = Role.AUXILIARY in suggested_roles(label) and is_closed(heads)
        is_main = share(verbs, lambda token: token.children) > HALF and not is_closed(verbs)
        if is_main and (is_named or is_closed(heads, _FEW_AUXILIARIES)):
            found.patterns[label] = Guess(Role.AUXILIARY, "many verbs, under a few others")
            pairs += [(verb, Role.AUXILIARY) for verb in verbs]
    return pairs
