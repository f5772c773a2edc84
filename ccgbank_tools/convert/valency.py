"""The roles that follow from the valency and the kind of control that a spec lists for a word."""

from __future__ import annotations

from collections.abc import Iterator

from ccgbank_tools.convert.annotation import Annotation
from ccgbank_tools.treebank.spec import Role


def most_objects(tree: Annotation, verb: int) -> int | None:
    """How many objects the spec allows a verb, if it lists its valency."""
    lists = tree.tests.intransitive, tree.tests.transitive, tree.tests.ditransitive
    return max(
        (count for count, tests in enumerate(lists) if tree.passes(tests, verb)), default=None
    )


def listed_roles(tree: Annotation) -> Iterator[tuple[int, Role]]:
    """The dependents of listed words, with the roles that no count may change."""
    tests = tree.tests
    controlling = tests.subject_control + tests.object_control
    for word in tree.words_with(Role.OBJECT, Role.OPEN_COMPLEMENT):
        head = tree.heads[word]
        if tree.is_verb(word) and not (tree.subjects(word) or tree.is_finite(word)):
            if tree.passes(tests.no_control, head):
                yield word, Role.OBJECT
            elif tree.passes(controlling, head) and tree.is_infinitive(word):
                yield word, Role.OPEN_COMPLEMENT
    if tests.intransitive or tests.transitive or tests.ditransitive:
        for verb in filter(tree.is_verb, range(len(tree.heads))):
            if (most := most_objects(tree, verb)) is not None:
                yield from _valency_roles(tree, verb, most)


def _valency_roles(tree: Annotation, verb: int, most: int) -> Iterator[tuple[int, Role]]:
    """A listed verb selects only its listed adpositions, and an intransitive one has no object."""
    for word in tree.having(verb, Role.ADJUNCT, Role.MODIFIER):
        adposition = tree.adposition(word)
        if adposition and not tree.passes(tree.tests.prepositional_verb, verb, adposition):
            yield word, tree.roles[word]
    if most == 0:
        yield from ((word, Role.ADJUNCT) for word in tree.direct_objects(verb))
