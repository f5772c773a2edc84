"""The small changes to a sentence's analysis that can alter one word's category."""

from __future__ import annotations

from collections.abc import Iterator

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import ADJUNCTS, ARGUMENTS, MARKERS
from ccgbank_tools.convert.gaps import Gap
from ccgbank_tools.convert.tree import Overrides, Tree
from ccgbank_tools.treebank.projectivity import NO_HEAD, ancestors
from ccgbank_tools.treebank.spec import Role, WordClass

_OF_A_DEPENDENT = (Role.ADJUNCT, Role.OBJECT, Role.OBLIQUE, Role.OPEN_COMPLEMENT, Role.SUBJECT)
_OF_A_PHRASE = (
    *_OF_A_DEPENDENT,
    Role.SENTENCE_ADJUNCT,
    Role.MODIFIER,
    Role.ATTRIBUTE,
    Role.RELATIVE_CLAUSE,
    Role.DETERMINER,
)
_CLASSES = (WordClass.NOUN, WordClass.PRONOUN, WordClass.VERB, WordClass.ADJECTIVE)
_MOST_MODIFIED_ARGUMENTS = 3


def alternatives(tree: Tree, word: int) -> Iterator[Overrides]:
    """Each change, with those first that a linguist would most likely mean.

    No change takes a subject away, since a slash that looks the wrong way is likelier a slip.
    """
    yield from _gaps(tree, word)
    heads = [head - 1 for head in tree.sentence.heads]
    below = [c for c, head in enumerate(heads) if word in (head, tree.heads[c])]
    for child in below:
        if tree.roles[child] in ARGUMENTS | ADJUNCTS or tree.heads[child] != word:
            yield from _roles(tree, child, _OF_A_DEPENDENT)
    host = tree.heads[word]
    is_functor = host != NO_HEAD and (tree.roles[word] in (*MARKERS, Role.DETERMINER))
    for phrase in (host, word) if is_functor else (word, host):
        if phrase != NO_HEAD:
            yield from _as_a_phrase(tree, phrase)
    if host != NO_HEAD:
        yield from _gaps(tree, host)
        yield from _roles(tree, word, (*MARKERS, Role.NEGATION, Role.PUNCTUATION))
        sisters = [c for c, head in enumerate(heads) if head == heads[word] and c > word]
        for conjunct in (heads[word], *sisters[:1], *below[-1:]):
            yield Overrides(roles={word: Role.COORDINATOR, conjunct: Role.CONJUNCT})
    yield from (Overrides(classes={word: kind}) for kind in _CLASSES)
    yield Overrides(classes={word: WordClass.ADPOSITION})


def _roles(tree: Tree, word: int, roles: tuple[Role, ...]) -> Iterator[Overrides]:
    if tree.roles[word] is not Role.SUBJECT:
        yield from (Overrides(roles={word: role}) for role in roles if role is not tree.roles[word])


def _gaps(tree: Tree, word: int) -> Iterator[Overrides]:
    """Another gap, or none, for the nearest clause around a word that may have one."""
    clause = next((each for each in ancestors(tree.heads, word) if each in tree.gaps), None)
    if clause is not None and tree.is_clause(word):
        gaps = None, Gap(word, Function.OBJECT), Gap(word, Function.SUBJECT)
        yield from (Overrides(gaps={clause: gap}) for gap in gaps if gap != tree.gaps[clause])


def _as_a_phrase(tree: Tree, word: int) -> Iterator[Overrides]:
    """Other ways for a word's whole phrase to join the sentence."""
    if tree.is_clause(word) and not tree.having(word, Role.SUBJECT):
        yield from (Overrides(subject_slots={word: wanted}) for wanted in (True, False))
    if tree.heads[word] == NO_HEAD:
        return
    if tree.roles[word] in ADJUNCTS:
        if tree.having(word, Role.ADPOSITION):  # a `PP` is an argument sooner than a changed type
            yield Overrides(roles={word: Role.OBLIQUE})
        yield from (Overrides(lexical={word: wanted}) for wanted in (True, False))
        yield from (Overrides(arities={word: n}) for n in range(_MOST_MODIFIED_ARGUMENTS))
    elif tree.roles[word] in ARGUMENTS:
        yield Overrides(raised={word: True})
    yield from _roles(tree, word, _OF_A_PHRASE)
