"""Every style of coordination in one shape.

Treebanks head a coordination by its first conjunct, by its conjunction, or by a chain of the two.
Afterwards a conjunct depends on another conjunct, and a coordinator on the conjunct that it marks.
"""

from __future__ import annotations

from itertools import pairwise

from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.projectivity import ancestors
from ccgbank_tools.treebank.spec import Role, WordClass


def unify_coordination(tree: Tree) -> None:
    """Reshape each coordination from the style that the spec names, the deepest first."""
    style = tree.scheme.spec.coordination.head
    hosts = sorted({tree.heads[word] for word in tree.words_with(Role.CONJUNCT)})
    for word in sorted(hosts, key=lambda host: -len(list(ancestors(tree.heads, host)))):
        conjuncts = tree.having(word, Role.CONJUNCT)
        is_link = tree.roles[word] is Role.COORDINATOR
        if conjuncts and style == "conjunction":
            _unhead_conjunction(tree, word, conjuncts)
        elif conjuncts and (is_link or tree.classes[word] is WordClass.CONJUNCTION):
            if style == "chain":
                _unchain(tree, word, conjuncts)
        elif style == "first":
            _hand_on_coordinators(tree, word, conjuncts)


def _hand_on_coordinators(tree: Tree, word: int, conjuncts: list[int]) -> None:
    """A coordinator that hangs on the head of the coordination goes to the conjunct beyond."""
    for coordinator in tree.having(word, Role.COORDINATOR):
        side = 1 if coordinator > word else -1
        outward = [c for c in tree.children[word][::side] if side * (c - coordinator) > 0]
        beyond = [c for c in outward if tree.roles[c] is not Role.PUNCTUATION]
        if beyond and beyond[0] in conjuncts:
            for between in (coordinator, *outward[: outward.index(beyond[0])]):
                tree.attach(between, beyond[0])


def _unchain(tree: Tree, link: int, conjuncts: list[int]) -> None:
    """`A <- and <- B`: the conjunct takes the place of the word that links it."""
    head, first = tree.heads[link], conjuncts[0]
    if tree.roles[link] is not Role.COORDINATOR or not head < link < first:
        _make_complements(tree, conjuncts)
        return
    tree.attach(first, head)
    for child in (*tree.children[link], link):
        tree.attach(child, first)


def _unhead_conjunction(tree: Tree, conjunction: int, conjuncts: list[int]) -> None:
    """`A -> and <- B`: the first conjunct takes the conjunction's place and its dependents."""
    split = sum(conjunct < conjunction for conjunct in conjuncts)
    if split in (0, len(conjuncts)):
        _make_complements(tree, conjuncts)
        return
    first, others = conjuncts[0], set(tree.children[conjunction]) - set(conjuncts)
    role = tree.roles[conjunction]
    if role is Role.COORDINATOR:  # the members carry the label, as in `Obj_Co`
        role = _member_role(tree, first)
    tree.attach(first, tree.heads[conjunction], role)
    tree.functions[first] = tree.functions[conjunction]
    links = [*pairwise(conjuncts[: split + 1]), *((first, c) for c in conjuncts[split + 1 :])]
    for host, conjunct in links:
        _attach_last(tree, conjunct, host)
    tree.attach(conjunction, conjuncts[split], Role.COORDINATOR)
    shared_tier = max(tree.tiers[child] for child in tree.children[first]) + 1
    for other in sorted(others):
        if not first < other < conjuncts[-1]:
            tree.attach(other, first)
            tree.tiers[other] = shared_tier
        elif other > conjunction or tree.roles[other] is Role.PUNCTUATION:
            tree.attach(other, min(c for c in conjuncts if c > other))
        else:
            tree.attach(other, max(c for c in conjuncts if c < other))


def _member_role(tree: Tree, conjunct: int) -> Role:
    """The role of the label that a conjunct bears for its whole coordination."""
    label = tree.sentence.labels[conjunct]
    roles = (tree.scheme.role(name) for name in (label.rpartition("_")[0], label))
    return next((role for role in roles if role and role is not Role.CONJUNCT), Role.ADJUNCT)


def _attach_last(tree: Tree, word: int, head: int) -> None:
    tree.tiers[word] = max((tree.tiers[c] for c in tree.children[head]), default=0) + 1
    tree.attach(word, head)


def _make_complements(tree: Tree, conjuncts: list[int]) -> None:
    """A conjunction with conjuncts on one side only takes them as a subordinator would."""
    for conjunct in conjuncts:
        tree.roles[conjunct] = Role.OBJECT
