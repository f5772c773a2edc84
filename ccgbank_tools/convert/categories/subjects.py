"""The grammatical function of a subject's slot.

The slot may be filled from afar, by control or through an auxiliary, so its function comes from
the word that owns it, and not from its filler.
"""

from __future__ import annotations

from ccgbank_tools.ccg.category import NP, bare
from ccgbank_tools.ccg.markup import BOUNDED, Function
from ccgbank_tools.convert.categories.terms import Term
from ccgbank_tools.convert.phrases.functions import expletive_atom
from ccgbank_tools.convert.relabel import is_passive
from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.spec import Role


def with_subject_function(tree: Tree, term: Term, word: int, subject: Term | None = None) -> Term:
    """A word's term, with the function that the word itself gives its subject.

    A copula also hands that subject to a predicate that is extracted, as in "how tall is Kim".
    """
    if term.result is None or term.index != word or term.result.index != word:
        return term
    subject = subject or term.find_subject()
    result, slash, argument = term.parts
    function = term.function
    if term.subject:
        atom = expletive_atom(tree, argument.index)
        if tree.roles[word] in (Role.AUXILIARY, Role.INFINITIVE_MARKER):
            function, atom = Function.SUBJECT, NP if atom else None
        else:
            function = Function.EXPLETIVE if atom else _subject_function(tree, word)
            atom = atom if tree.is_verb(word) else None
        if atom and bare(argument.category) is NP:
            argument = Term(atom, argument.index, argument.head, argument.distance)
    elif function is Function.PREDICATE and subject and argument.subject:
        predicate, side, own = argument.parts
        shared = Term(own.category, subject.index, own.head, BOUNDED)
        argument = predicate.seeking(side, shared, argument.arcs, True)
    result = with_subject_function(tree, result, word, subject)
    copy = result.seeking(slash, argument, term.arcs, term.subject, function)
    return copy.headed_by(term.index, term.head)


def _subject_function(tree: Tree, word: int) -> Function:
    if tree.roles[word] is Role.COPULA:
        return Function.SUBJECT
    if subjects := tree.subjects(word):
        return tree.functions[subjects[0]] or Function.SUBJECT
    if is_passive(tree, tree.usage, word):
        return Function.PASSIVE_SUBJECT
    has_agent = any(tree.functions[child] is Function.AGENT for child in tree.children[word])
    if not has_agent:
        return Function.SUBJECT
    is_caused = bool(tree.having(word, Role.AUXILIARY)) and any(
        tree.functions[child] is Function.AGENT for child in tree.having(word, Role.OBJECT)
    )
    return Function.CAUSER if is_caused else Function.PASSIVE_SUBJECT
