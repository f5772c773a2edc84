"""Making a tree projective, without losing its crossing arcs (Ambati 2016, section 2.7).

A word whose arc crosses another is attached higher up. The tree records its true head, so that
the later steps can pass a slot from that head up to where the word stands.
"""

from __future__ import annotations

from ccgbank_tools.convert.annotation import ADJUNCTS, ARGUMENTS, MARKERS
from ccgbank_tools.convert.tree import Resort, Tree
from ccgbank_tools.treebank.projectivity import ancestors, dependents, lifted
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import Role

_OBLIQUE_ROLES = (Role.ADJUNCT, Role.MODIFIER, Role.OBLIQUE)


def strand_adpositions(tree: Tree) -> None:
    """In "what did you look at", the adposition takes the place of its fronted object."""
    for word in tree.words_with(Role.ADPOSITION):
        noun = tree.heads[word]
        if not tree.children[word] and noun not in tree.given_up:
            verb = tree.heads[noun]
            if noun < verb < word and tree.roles[noun] in _OBLIQUE_ROLES:
                tree.attach(word, verb, Role.OBLIQUE)
                tree.attach(noun, word, Role.OBJECT)
                tree.functions[word], tree.functions[noun] = tree.functions[noun], None
                tree.take_place(word, noun)
                tree.crossing += 1


def displace_crossing_arcs(tree: Tree) -> None:
    """Attach each crossing dependent higher up, and note where its slot must come from."""
    marks = set(tree.words_with(Role.PUNCTUATION))
    origins, tree.heads = tree.heads, lifted(tree.heads, marks)
    tree.children = dependents(tree.heads)
    moved = [word for word, head in enumerate(tree.heads) if head != origins[word]]
    tree.crossing += len(set(moved) - marks)
    tree.relatives.update(word for word in moved if tree.roles[word] is Role.RELATIVE_CLAUSE)
    for word in moved:
        path = _path(tree, origins[word], tree.heads[word])
        # An adjunct's slot would turn a relative clause on its way into an argument, with no gap.
        is_minor = tree.roles[word] not in ARGUMENTS | {Role.RELATIVE_CLAUSE}
        spoils = is_minor and any(tree.roles[step] is Role.RELATIVE_CLAUSE for step in path)
        if word in tree.root_marks:
            continue
        if word in marks or word in tree.given_up or spoils or not path:
            tree.gold[tree.tops[word]] = tree.heads[word]
            tree.lifted.append(tree.tops[word])
            if tree.roles[word] in ARGUMENTS or tree.roles[word] is Role.RELATIVE_CLAUSE:
                tree.roles[word] = Role.ADJUNCT
        else:
            if tree.roles[word] not in ARGUMENTS | ADJUNCTS:
                tree.roles[word] = Role.MODIFIER
            resort = tree.setbacks.get(word, 0)
            if resort >= Resort.AS_ARGUMENT and tree.roles[word] not in ARGUMENTS:
                tree.roles[word] = Role.OBLIQUE
            if resort >= Resort.PAST_CONJUNCTS:
                _loosen_conjuncts(tree, path)
            tree.carriers[word] = path[-1]
            # A marker heads its phrase in CCG, so the phrase's modifiers reach it with no slot.
            if path[1:] or tree.roles[path[0]] not in MARKERS:
                tree.origins[word] = origins[word]
    for word, origin in tree.origins.items():
        # A slot passes up through arguments alone, so adjuncts on its way become arguments.
        for step in _path(tree, origin, tree.heads[word]):
            if tree.roles[step] is Role.RELATIVE_CLAUSE:
                tree.relatives.add(step)
            if tree.roles[step] in ADJUNCTS:
                tree.roles[step] = Role.OBLIQUE


def displace_past_copulas(tree: Tree) -> None:
    """A relative clause that the copula parts from its predicate noun is extraposed."""
    for clause in tree.words_with(Role.RELATIVE_CLAUSE):
        noun = tree.heads[clause]
        if clause in tree.origins or clause in tree.setbacks or tree.is_verb(noun):
            continue
        for copula in tree.having(noun, Role.COPULA):
            if noun < copula < clause and tree.classes[noun] in NOMINALS:
                tree.origins[clause], tree.carriers[clause] = noun, copula


def _loosen_conjuncts(tree: Tree, path: list[int]) -> None:
    for word in {*path, *(child for step in path for child in tree.children[step])}:
        links = tree.having(word, Role.COORDINATOR)
        keeps_arcs = all(tree.gold[each] == tree.heads[each] for each in (word, *links))
        if tree.roles[word] is Role.CONJUNCT and keeps_arcs:
            tree.roles[word] = Role.ADJUNCT


def _path(tree: Tree, word: int, top: int) -> list[int]:
    """The words from `word` up to just below `top`; none if `top` does not dominate it."""
    path = list(ancestors(tree.heads, word))
    return path[: path.index(top)] if top in path else []
