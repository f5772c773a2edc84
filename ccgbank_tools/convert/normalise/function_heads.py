"""Function words that a scheme makes heads, such as the prepositions and auxiliaries of SUD.

Each is *lowered*: its complement takes its place, and it becomes that word's dependent. One
analysis of gaps, control and coordination then serves every scheme. CCG makes the function word a
head again, and the markup gives back the treebank's own arcs.
"""

from __future__ import annotations

from typing import TypeVar

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import CLAUSE_MARKERS, MARKERS
from ccgbank_tools.convert.normalise.editable import EditableTree
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import Role, WordClass

_Item = TypeVar("_Item")
_MINOR = (Role.PUNCTUATION, Role.COORDINATOR, Role.NEGATION, *MARKERS)
_CONTENT = NOMINALS | {WordClass.VERB}


def lower_function_head(tree: EditableTree, word: int, heading: list[Role | None]) -> bool:
    """Lower a word, and return whether it had a complement. Those below must be lowered already.

    `heading` has, for each arc that `[function_heads]` names, the role of the word at its top.
    """
    named = [child for child in tree.children[word] if heading[tree.tops[child]]]
    candidates = [c for c in named if tree.roles[c] not in _MINOR and c not in tree.lowered]
    if not candidates:
        return False
    complement = max(candidates, key=lambda child: _rank(tree, word, child))
    role = _fitting(tree, word, complement, heading[tree.tops[complement]])
    inside = {tree.roles[child] for child in tree.children[complement]}
    is_whole = role is Role.AUXILIARY and inside >= {Role.SUBJECT, Role.COMPLEMENTISER}
    if is_whole or (role is Role.COPULA and inside & {Role.SUBJECT, *CLAUSE_MARKERS}):
        tree.roles[complement] = Role.ARGUMENT  # "the point is that Kim left"
        return True
    is_bridge = tree.roles[word] in MARKERS  # its label says only what it is, as `AuxP` does
    for part in named if is_bridge else ():
        if part != complement and tree.roles[part] in MARKERS:  # "in front of", word by word
            tree.roles[part], tree.functions[part] = Role.ADJUNCT, Function.PART
    if not is_bridge:
        _swap(tree.roles, word, complement)
        _swap(tree.functions, word, complement)
        _swap(tree.labels, word, complement)
    lower(tree, word, complement, role)
    return True


def lower(tree: EditableTree, word: int, complement: int, role: Role) -> None:
    """Put a complement in its function word's place, with all that modifies the two together."""
    tier = tree.top_tier(complement)
    tree.attach(complement, tree.heads[word])
    for child in list(tree.children[word]):
        if not _is_own(tree, word, child, complement, role):
            tree.attach(child, complement)
            tree.tiers[child] = tier
    tree.attach(word, complement, role)
    tree.functions[word] = None
    tree.tiers[word], tree.lowered[word], tree.tops[complement] = tier, complement, word


def _is_own(tree: EditableTree, word: int, child: int, complement: int, role: Role) -> bool:
    """Whether a dependent belongs to the function word alone, as *que* does in "avant que"."""
    if tree.functions[child] is Function.PART:
        return True
    is_between = min(word, complement) < child < max(word, complement)
    is_adverb = tree.roles[child] is Role.DEPENDENT and tree.classes[child] is WordClass.ADVERB
    is_modifier = (is_adverb or tree.roles[child] is Role.ADJUNCT) and abs(child - word) == 1
    return is_between and is_modifier and role not in (Role.AUXILIARY, Role.COPULA)


def _rank(tree: EditableTree, word: int, child: int) -> tuple[bool, bool, int]:
    """How likely a dependent is to be the complement, where several could be."""
    is_adjunct = tree.roles[child] in (Role.ADJUNCT, Role.SENTENCE_ADJUNCT)
    return not is_adjunct, tree.classes[child] in _CONTENT, -abs(child - word)


def _fitting(tree: EditableTree, word: int, complement: int, role: Role | None) -> Role:
    """Of an adposition and a complementiser, the one that takes such a complement."""
    assert role
    if role not in (Role.ADPOSITION, *CLAUSE_MARKERS):
        return role
    if not (tree.is_clause(complement) or tree.feature(complement)):
        is_nominal = tree.classes[complement] in NOMINALS
        return Role.ADPOSITION if is_nominal or role is Role.INFINITIVE_MARKER else role
    is_declined = tree.is_verb(complement) and tree.passes(tree.tests.declined, complement)
    marks_case = word > complement or (is_declined and not tree.is_finite(complement))
    return Role.COMPLEMENTISER if role is Role.ADPOSITION and not marks_case else role


def _swap(column: list[_Item], one: int, other: int) -> None:
    column[one], column[other] = column[other], column[one]
