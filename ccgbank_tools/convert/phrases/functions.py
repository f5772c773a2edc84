"""The grammatical function that an argument gives the slot that it fills."""

from __future__ import annotations

from ccgbank_tools.ccg.category import PP, Atom
from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.phrases.phrase import Phrase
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
