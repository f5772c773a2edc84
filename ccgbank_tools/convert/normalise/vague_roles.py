"""The roles `argument` and `dependent`, for labels that cover several kinds of phrase.

Prague's `Obj` is an object, a prepositional argument or a clause, and its `Atr` is anything from a
demonstrative to a relative clause. The classes at the two ends of the arc say which.
"""

from __future__ import annotations

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import CLAUSE_MARKERS, VERBAL_FUNCTORS
from ccgbank_tools.convert.normalise.editable import EditableTree
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import BLANK
from ccgbank_tools.treebank.spec import Role, WordClass

_NOUN_LIKE = NOMINALS | {WordClass.DETERMINER}
_OF_CLASS = {
    WordClass.ADPOSITION: Role.ADPOSITION,
    WordClass.SUBORDINATOR: Role.COMPLEMENTISER,
}
_FUNCTION_CLASSES = (*_OF_CLASS, WordClass.CONJUNCTION)


def find_unlabelled_conjuncts(tree: EditableTree) -> None:
    """A conjunction with a vague label, or none, joins its head to the phrase that comes next."""
    for word, head in enumerate(tree.heads):
        role, is_conjunction = tree.roles[word], tree.classes[word] is WordClass.CONJUNCTION
        is_unlabelled = role is Role.COORDINATOR and tree.labels[word] == BLANK
        if head == NO_HEAD or not (is_unlabelled or (is_conjunction and role is Role.DEPENDENT)):
            continue
        own = tree.having(word, Role.DEPENDENT)
        if word < head:
            beyond = [head] if NO_HEAD < tree.heads[head] < word else []
        else:
            beyond = [c for c in own or tree.children[head] if c > word]
        beyond = [c for c in beyond if tree.roles[c] is not Role.PUNCTUATION]
        if beyond and tree.roles[beyond[0]] in (Role.DEPENDENT, Role.CONJUNCT):
            tree.roles[word], tree.roles[beyond[0]] = Role.COORDINATOR, Role.CONJUNCT


def settle_vague_roles(tree: EditableTree, word: int) -> None:
    """Give each dependent of a word a precise role. Those below must have theirs already."""
    for child in tree.having(word, Role.DEPENDENT):
        tree.roles[child] = _dependent_role(tree, child, word)
    for child in tree.having(word, Role.ARGUMENT):
        tree.roles[child], tree.functions[child] = _argument_role(tree, child, word)


def _modifies_noun(tree: EditableTree, word: int, head: int) -> bool:
    host = tree.host(word)
    # In a flat phrase such as Tiger's, the determiner hangs on the preposition beside its noun.
    is_flat = tree.roles[host] is Role.ADPOSITION and host < word < head
    if head == NO_HEAD or (host in tree.lowered and not is_flat):
        return False
    is_unknown = tree.classes[head] is WordClass.OTHER and not tree.is_clause(head)
    return is_unknown or tree.classes[head] in _NOUN_LIKE


def _dependent_role(tree: EditableTree, word: int, head: int) -> Role:
    word_class, of_noun = tree.classes[word], _modifies_noun(tree, word, head)
    if word_class is WordClass.ADPOSITION and of_noun and not tree.children[word]:
        return Role.ADPOSITION
    if tree.having(word, Role.ADPOSITION) or not tree.is_clause(word):
        is_phrase = word_class in NOMINALS or tree.having(word, Role.ADPOSITION)
        if word_class is WordClass.DETERMINER and not is_phrase:
            return Role.DETERMINER if of_noun else Role.ADJUNCT
        if not of_noun or (word_class is WordClass.ADVERB and not is_phrase):
            return Role.ADJUNCT
        is_compound = word < head and not tree.having(word, Role.ADPOSITION, Role.DETERMINER)
        return Role.MODIFIER if is_phrase and not is_compound else Role.ATTRIBUTE
    if not of_noun:
        return Role.ADJUNCT
    if tree.is_finite(word) and not tree.having(word, Role.COMPLEMENTISER):
        return Role.RELATIVE_CLAUSE
    is_bare = word < head and not tree.children[word] and tree.verb_first
    return Role.ATTRIBUTE if is_bare else Role.MODIFIER


def _argument_role(tree: EditableTree, word: int, head: int) -> tuple[Role, Function | None]:
    function, is_marked = tree.functions[word], tree.having(word, Role.ADPOSITION)
    if head != NO_HEAD and tree.classes[head] in _FUNCTION_CLASSES:
        return Role.OBJECT, None
    if (host := tree.host(word)) in tree.lowered and tree.roles[host] not in VERBAL_FUNCTORS:
        return Role.ADJUNCT, None  # "from May to June", where *to* depends on *from*
    if _modifies_noun(tree, word, head) and not tree.having(head, Role.SUBJECT):
        return _dependent_role(tree, word, head), None
    if tree.is_clause(word) and not is_marked and not _is_used_as_noun(tree, word):
        is_open = not tree.subjects(word) and _lacks_tense(tree, word)
        return (Role.OPEN_COMPLEMENT, None) if is_open else (Role.OBJECT, Function.CLAUSE)
    if is_marked and function is not Function.OBJECT:
        return Role.OBLIQUE, function
    return Role.OBJECT, function


def _is_used_as_noun(tree: EditableTree, verb: int) -> bool:
    """Whether a verb is a participle that stands for a person or a thing, as Latin *dicta* does."""
    is_participle = tree.feature(verb) in ("pt", "pss", "ng") and not tree.is_finite(verb)
    is_bare = not tree.having(verb, Role.SUBJECT, *CLAUSE_MARKERS, *VERBAL_FUNCTORS)
    return is_participle and is_bare and tree.passes(tree.tests.declined, verb)


def _lacks_tense(tree: EditableTree, clause: int) -> bool:
    """Whether a clause is not finite or, where no verb shows a form, has no complementiser."""
    if tree.clause_features(clause):
        return not tree.is_finite(clause)
    return not tree.having(clause, Role.COMPLEMENTISER)
