"""The steps that turn a treebank's tree into the working tree, in their order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import ADJUNCTS, ARGUMENTS, CLAUSE_MARKERS
from ccgbank_tools.convert.gaps import controller, relative_gap, tough_gap
from ccgbank_tools.convert.normalise.content_heads import make_content_words_heads
from ccgbank_tools.convert.relabel import relabel
from ccgbank_tools.convert.reshape.displacement import (
    displace_crossing_arcs,
    displace_past_copulas,
    strand_adpositions,
)
from ccgbank_tools.convert.reshape.verbs import (
    flatten_auxiliaries,
    promote_light_verbs,
    promote_outer_copulas,
    promote_question_copulas,
)
from ccgbank_tools.convert.tree import NO_OVERRIDES, Overrides, Tree
from ccgbank_tools.convert.usage import Usage, modifies_noun
from ccgbank_tools.convert.valency import listed_roles
from ccgbank_tools.treebank.projectivity import NO_HEAD, is_projective
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role, WordClass

_OF_NOUNS = (Role.RELATIVE_CLAUSE, Role.MODIFIER)
_COMPLEMENTS = (Role.OPEN_COMPLEMENT, Role.OBJECT)


def working_tree(
    sentence: Sentence,
    scheme: Scheme,
    usage: Usage,
    setbacks: Mapping[int, int],
    overrides: Overrides = NO_OVERRIDES,
) -> Tree:
    """A sentence's tree in the converter's shape, with its roles settled and its gaps found."""
    tree = Tree(sentence, scheme, usage, setbacks, overrides)
    make_content_words_heads(tree)
    if Role.AUXILIARY in tree.roles:
        flatten_auxiliaries(tree)
    if Role.COPULA in tree.roles:
        promote_outer_copulas(tree)
    if tree.verb_first and Role.COPULA in tree.roles:
        promote_question_copulas(tree)
    promote_light_verbs(tree)
    fixed = dict(listed_roles(tree)) | dict(_overridden_roles(tree))
    _restore(tree, fixed)
    relabel(tree, usage)
    _restore(tree, fixed)
    _find_gaps(tree)
    _restore(tree, fixed)
    tree.gaps.update(overrides.gaps)
    if not is_projective(tree.heads):
        strand_adpositions(tree)
        displace_crossing_arcs(tree)
    if Role.COPULA in tree.roles:
        displace_past_copulas(tree)
    return tree


def _overridden_roles(tree: Tree) -> Iterator[tuple[int, Role]]:
    """The roles that corrections fix, now that the tree has its shape.

    A role for either a function head or its complement is the role of the phrase that they make.
    """
    for word, role in tree.overrides.roles.items():
        content = word
        while content in tree.lowered:
            content = tree.lowered[content]
        is_phrase = role in ARGUMENTS | ADJUNCTS and content in tree.lowered.values()
        yield (content, role) if is_phrase else (word, tree.roles[word])


def _restore(tree: Tree, fixed: Mapping[int, Role]) -> None:
    """What a user has said of a word, in a spec or a correction, outranks any evidence."""
    for word, role in fixed.items():
        if tree.roles[word] is not role:
            tree.roles[word], tree.functions[word] = role, None


def _find_gaps(tree: Tree) -> None:
    for word, head in enumerate(tree.heads):
        role = tree.roles[word]
        if role in _OF_NOUNS and tree.is_clause(word):
            if modifies_noun(tree, word):
                _find_relative_gap(tree, word, head)
        elif role in _COMPLEMENTS and head != NO_HEAD:
            if tree.is_verb(word) and (gap := tough_gap(tree, tree.usage, word)):
                tree.gaps[word], tree.roles[word] = gap, Role.OPEN_COMPLEMENT
            elif role is Role.OPEN_COMPLEMENT and (found := controller(tree, word)) != NO_HEAD:
                # A dative that controls must be a noun phrase, so its adposition marks case.
                tree.controllers[word], tree.roles[found] = found, Role.OBJECT


def _find_relative_gap(tree: Tree, clause: int, noun: int) -> None:
    """A clause with no gap that a noun selects, as in "a plan to leave", is its argument."""
    gap = tree.gaps[clause] = relative_gap(tree, tree.usage, clause, noun)
    markers = {tree.roles[c] for c in tree.having(clause, *CLAUSE_MARKERS)}
    for conjunct in tree.having(clause, Role.CONJUNCT) if Role.COMPLEMENTISER in markers else ():
        if tree.having(conjunct, Role.COMPLEMENTISER):
            tree.gaps[conjunct] = relative_gap(tree, tree.usage, conjunct, noun)
    if gap or tree.roles[clause] is Role.RELATIVE_CLAUSE or clause < noun:
        return
    is_next = next(c for c in tree.children[noun] if c > noun) == clause
    is_content = is_next and tree.is_finite(clause) and tree.usage.labels_relatives
    if tree.classes[noun] is WordClass.NOUN and (
        markers == {Role.INFINITIVE_MARKER} or (markers and is_content)
    ):
        tree.roles[clause], tree.functions[clause] = Role.OBLIQUE, Function.CLAUSE
