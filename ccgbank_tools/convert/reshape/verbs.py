"""Auxiliaries, copulas and light verbs, where CCG needs another head than the treebank's."""

from __future__ import annotations

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import CLAUSE_MARKERS, MARKERS
from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.spec import Role, WordClass

_OF_THE_PREDICATE = (
    Role.DETERMINER,
    Role.POSSESSOR,
    Role.ATTRIBUTE,
    Role.MODIFIER,
    Role.ADJUNCT,
    Role.ADPOSITION,
)


def flatten_auxiliaries(tree: Tree) -> None:
    """Each auxiliary of a chain takes the phrase that the one before it made."""
    verbal = (Role.AUXILIARY, Role.COPULA)
    for word in tree.words_with(Role.AUXILIARY):
        while tree.roles[head := tree.heads[word]] in verbal:
            if (word < head) != (head < tree.heads[head]):
                tree.roles[word] = Role.ADJUNCT  # it is on the verb's side of the chain
                break
            tree.attach(word, tree.heads[head])


def promote_outer_copulas(tree: Tree) -> None:
    """In "the point is that Kim left", the copula takes the clause as its argument."""
    for copula in tree.words_with(Role.COPULA):
        word = tree.heads[copula]
        inside = {tree.roles[c] for c in tree.children[word] if copula < c < word}
        outside = [c for c in tree.children[word] if c < copula]
        if tree.functions[copula + 1 : copula + 2] == [Function.EXPLETIVE]:
            outside += {copula + 1}.intersection(tree.children[word])
        has_subject = any(tree.roles[c] is Role.SUBJECT for c in outside)
        embeds = inside.intersection(CLAUSE_MARKERS) or (has_subject and Role.SUBJECT in inside)
        if copula < word and embeds and tree.is_verb(copula) and word not in tree.given_up:
            last = tree.children[word][-1:]
            marks = [c for c in last if c > word and tree.roles[c] is Role.PUNCTUATION]
            _promote(tree, copula, outside + marks, Function.CLAUSE)


def promote_question_copulas(tree: Tree) -> None:
    """In "what is the answer", the copula takes the place of the interrogative predicate."""
    for copula in tree.words_with(Role.COPULA):
        word = tree.heads[copula]
        subjects = tree.having(word, Role.SUBJECT)
        if not (subjects and word < min(copula, subjects[0])) or word in tree.given_up:
            continue
        own = [c for c in tree.children[word] if tree.roles[c] in _OF_THE_PREDICATE]
        own = [c for c in own if c < min(copula, subjects[0])]
        phrase = (word, *own, *(below for c in own for below in tree.children[c]))
        is_question = any(tree.passes(tree.tests.interrogative, each) for each in phrase)
        if is_question and tree.is_verb(copula):
            others = [c for c in tree.children[word] if c not in own and c != copula]
            _promote(tree, copula, others, Function.PREDICATE)


def promote_light_verbs(tree: Tree) -> None:
    """Where a scheme makes the noun of "söz etmek" the head, the verb takes its place."""
    for verb, function in enumerate(tree.functions):
        noun = tree.heads[verb]
        if function is not Function.PART or not tree.is_verb(verb) or noun != verb - 1:
            continue
        is_noun = tree.classes[noun] in (WordClass.NOUN, WordClass.ADJECTIVE)
        is_noun = is_noun or (
            tree.is_verb(noun) and tree.is_finite(verb) and not tree.is_finite(noun)
        )
        if is_noun and noun not in (NO_HEAD, *tree.given_up) and tree.roles[noun] not in MARKERS:
            own = tree.having(noun, Role.DETERMINER, Role.POSSESSOR, Role.ATTRIBUTE)
            others = [c for c in tree.children[noun] if c != verb and (c > noun or c not in own)]
            _promote(tree, verb, others, Function.PART)


def _promote(tree: Tree, verb: int, taken: list[int], function: Function) -> None:
    """Put a copula or light verb in its head's place, with that word as its argument."""
    word = tree.heads[verb]
    tree.attach(verb, tree.heads[word], tree.roles[word])
    for child in taken:
        tree.attach(child, verb)
    tree.attach(word, verb, Role.OBJECT)
    tree.tiers[verb], tree.tiers[word] = tree.tiers[word], 0
    tree.functions[verb], tree.functions[word] = tree.functions[word], function
    tree.take_place(verb, word)
