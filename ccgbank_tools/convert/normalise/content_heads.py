"""A tree of any scheme with its content words as heads, and a precise role for every word."""

from __future__ import annotations

from ccgbank_tools.convert.annotation import ADJUNCTS
from ccgbank_tools.convert.normalise.conjunct_heads import unhead_conjunction, unify_coordination
from ccgbank_tools.convert.normalise.editable import EditableTree
from ccgbank_tools.convert.normalise.function_heads import lower_function_head
from ccgbank_tools.convert.normalise.vague_roles import (
    find_unlabelled_conjuncts,
    settle_vague_roles,
)
from ccgbank_tools.convert.punctuation import is_mark
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role, WordClass

_VAGUE = frozenset({Role.ARGUMENT, Role.DEPENDENT})


def content_tree(sentence: Sentence, scheme: Scheme) -> EditableTree:
    """A sentence's tree in the shape that does not depend on its scheme."""
    tree = EditableTree(sentence, scheme)
    make_content_words_heads(tree)
    return tree


def make_content_words_heads(tree: EditableTree) -> None:
    """Reshape the tree's coordinations and function words, and settle its vague roles."""
    spec = tree.scheme.spec
    _settle_punctuation(tree)
    if Role.DEPENDENT in tree.roles:
        find_unlabelled_conjuncts(tree)
    by_conjunction = spec.coordination.head == "conjunction"
    if spec.function_heads or by_conjunction:
        heading = tree.scheme.function_heads(tree.sentence)
        for word in _upwards(tree):
            if not lower_function_head(tree, word, heading) and by_conjunction:
                unhead_conjunction(tree, word)
    if Role.CONJUNCT in tree.roles and not by_conjunction:
        unify_coordination(tree)
    for root in tree.children[NO_HEAD]:
        tree.roles[root] = Role.ADJUNCT
    if tree.lowered:
        tree.find_verbal_nouns()
    if not _VAGUE.isdisjoint(tree.roles):
        for word in _upwards(tree):
            settle_vague_roles(tree, word)
    if Role.OPEN_COMPLEMENT in tree.roles:
        _raise_subjects(tree)


def _raise_subjects(tree: EditableTree) -> None:
    """Stanford's "makes it easy" hangs *it* on *easy*. In CCG it is an argument of the verb."""
    for complement in tree.words_with(Role.OPEN_COMPLEMENT):
        verb = tree.heads[complement]
        if not (tree.is_verb(verb) and tree.verb_first) or tree.direct_objects(verb):
            continue
        for subject in tree.having(complement, Role.SUBJECT)[:1]:
            if verb < subject < complement:
                is_first = subject == tree.children[complement][0]
                if is_first and not tree.is_finite(complement):
                    tree.attach(subject, verb, Role.OBJECT)
                    tree.functions[subject] = None
            elif subject < verb < complement and not tree.having(verb, Role.SUBJECT):
                tree.attach(subject, verb)
                tree.functions[subject] = None


def _upwards(tree: EditableTree) -> list[int]:
    """The words that have dependents, each after all those below it."""
    downwards = list(tree.children[NO_HEAD])
    for word in downwards:
        downwards += tree.children[word]
    return [word for word in reversed(downwards) if tree.children[word]]


def _settle_punctuation(tree: EditableTree) -> None:
    """Only a mark with no dependents has the role of punctuation.

    One that hangs on the root, as Prague's full stops do, joins the phrase before it or the first.
    """
    marks, punctuation = tree.words_with(Role.PUNCTUATION), WordClass.PUNCTUATION
    labelled = set(marks)
    vague = ADJUNCTS | {Role.DEPENDENT}
    marks += [
        w for w, kind in enumerate(tree.classes) if kind is punctuation and tree.roles[w] in vague
    ]
    for word in marks:
        absorbed = not tree.children[word] and is_mark(tree.sentence, word)
        tree.roles[word] = Role.PUNCTUATION if absorbed else Role.ADJUNCT
    roots = tree.children[NO_HEAD]
    loose = [root for root in roots if root in labelled and tree.roles[root] is Role.PUNCTUATION]
    phrases = [root for root in roots if root not in loose]
    for mark in loose if phrases else ():
        tree.attach(mark, max((root for root in phrases if root < mark), default=phrases[0]))
        tree.root_marks.add(mark)
