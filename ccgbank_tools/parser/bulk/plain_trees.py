"""Finding the trees that are *plain*: those that `content_tree` is sure to leave as they are.

Nearly all trees of Universal Dependencies are. The test errs only towards calling a tree not plain.
Each of its clauses answers to a step of `convert/normalise/content_heads.py`, so a new step there
needs a new clause here.
"""

from __future__ import annotations

import numpy as np

from ccgbank_tools.learn.hashing import extended, mix, plus
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, Longs, Records, columns, inner, kernel
from ccgbank_tools.treebank.spec import Role

ROLES = tuple(Role)
WORD = columns(
    "flags",  # those of `slot_evidence` that a word has wherever it stands
    "as_verb",  # a number shared by the words that pass the same tests of voice and verb form
    "as_auxiliary",  # the same, for the tests that a verb applies to its auxiliaries
    is_verb=np.bool_,
    is_conjunction=np.bool_,
    may_be_verbal_noun=np.bool_,
)
_FAMILY = columns("first_conjunct", "last_conjunct", "has_subject", auxiliaries=np.int64)
_SUBJECT, _OPEN_COMPLEMENT, _CONJUNCT, _COORDINATOR, _AUXILIARY, _INFINITIVE_MARKER = map(
    ROLES.index,
    (
        *(Role.SUBJECT, Role.OPEN_COMPLEMENT, Role.CONJUNCT, Role.COORDINATOR),
        *(Role.AUXILIARY, Role.INFINITIVE_MARKER),
    ),
)
_ARGUMENT, _DEPENDENT = ROLES.index(Role.ARGUMENT), ROLES.index(Role.DEPENDENT)


@inner
def _find_families(heads: Longs, roles: Longs, words: Records, families: Records) -> None:
    for word in range(len(heads)):
        families[word].first_conjunct, families[word].last_conjunct = len(heads), NONE
    for word, head in enumerate(heads):
        if head == NONE:
            continue
        family, role = families[head], roles[word]
        family.has_subject |= role == _SUBJECT
        if role == _CONJUNCT:
            family.first_conjunct, family.last_conjunct = min(family.first_conjunct, word), word
        elif role == _AUXILIARY or (role == _INFINITIVE_MARKER and word < head):
            own = extended(1 + role, words[word].as_auxiliary)
            family.auxiliaries = plus(family.auxiliaries, mix(mix(own)))


@inner
def _may_change(heads: Longs, roles: Longs, words: Records, families: Records, word: int) -> bool:
    """Whether normalising might move a word, or give it another role or class that matters."""
    head, role = heads[word], roles[word]
    if role in (NONE, _ARGUMENT, _DEPENDENT) or words[word].may_be_verbal_noun:
        return True
    if head == NONE:
        return bool(role == _CONJUNCT)
    if role == _CONJUNCT:  # under its conjunction
        return bool(roles[head] == _COORDINATOR or words[head].is_conjunction)
    if role == _COORDINATOR:  # between its head and another conjunct
        family = families[head]
        return bool(head < word < family.last_conjunct or family.first_conjunct < word < head)
    return bool(role == _SUBJECT and roles[head] == _OPEN_COMPLEMENT)


@inner
def _voice(heads: Longs, roles: Longs, words: Records, families: Records, word: int) -> int:
    """A hash of all that can decide a verb's voice. A conjunct may share its host's auxiliaries."""
    own = chain = mix(1 + words[word].as_verb)
    while not families[word].auxiliaries:
        if roles[word] != _CONJUNCT or heads[word] == NONE or families[word].has_subject:
            return own
        chain, word = mix(extended(chain, words[word].as_verb)), heads[word]
    return mix(plus(chain, families[word].auxiliaries))


@kernel
def find_plain_trees(
    heads: Longs, roles: Longs, words: Records, bounds: Ints
) -> tuple[Flags, Longs]:
    """Whether each sentence's tree is plain, and a key for each verb that settles its voice.

    Heads count through the whole batch. The spec must make no function word or conjunction a head.
    """
    families = np.zeros(len(heads), _FAMILY)
    _find_families(heads, roles, words, families)
    is_plain, voices = np.empty(len(bounds) - 1, np.bool_), np.zeros(len(heads), np.int64)
    for number in range(len(is_plain)):
        roots = changes = 0
        for word in range(bounds[number], bounds[number + 1]):
            roots += heads[word] == NONE
            changes += _may_change(heads, roles, words, families, word)
            if words[word].is_verb:
                voices[word] = _voice(heads, roles, words, families, word)
        is_plain[number] = roots == 1 and not changes
    return is_plain, voices
