"""The grammatical functions of a word's slots.

Most slots get theirs from the dependent that fills them. A subject's slot may be filled from
afar, by control or through an auxiliary, so its function comes from the word that owns it.
"""

from __future__ import annotations

from ccgbank_tools.ccg.category import NP, PP, Atom, bare
from ccgbank_tools.ccg.markup import BOUNDED, Function
from ccgbank_tools.convert.phrase import Phrase
from ccgbank_tools.convert.relabel import is_passive
from ccgbank_tools.convert.terms import Term
from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.spec import Role

_EXISTENTIAL, _EXPLETIVE = Atom("NP", ("thr",)), Atom("NP", ("expl",))


def argument_function(tree: Tree, child: Phrase, role: Role) -> Function:
    """The function of a predicate's argument: that of its label, or else of its role and kind."""
    labelled = tree.functions[child.word]
    if role is Role.SUBJECT:
        return labelled or Function.SUBJECT
    if child.atom is PP:
        return Function.AGENT if labelled is Function.AGENT else Function.OBLIQUE
    if labelled:
        return labelled
    if role is Role.OBLIQUE:
        return Function.OBLIQUE
    if child.atom.name == "S":
        return Function.CLAUSE
    return Function.PREDICATE if role is Role.OPEN_COMPLEMENT else Function.OBJECT


def expletive_atom(tree: Tree, word: int) -> Atom | None:
    """CCGbank's `NP[thr]` or `NP[expl]`, if a word is an expletive argument."""
    is_argument = word < len(tree.roles) and tree.roles[word] in (Role.SUBJECT, Role.OBLIQUE)
    if not is_argument or tree.functions[word] is not Function.EXPLETIVE:
        return None
    return _EXISTENTIAL if tree.passes(tree.tests.existential, word) else _EXPLETIVE


def with_subject_function(tree: Tree, term: Term, word: int, subject: Term | None = None) -> Term:
    """A word's term, with the function that the word itself gives its subject.

    A copula also hands that subject to a predicate that is extracted, as in "how tall is Kim".
    """
    subject = subject or term.find_subject()
    if term.result is None or term.index != word or term.result.index != word:
        return term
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
