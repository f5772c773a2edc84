"""Every style of coordination in one shape.

Treebanks head a coordination by its first conjunct, by its conjunction, or by a chain of the two.
Afterwards a conjunct depends on another conjunct, and a coordinator on the conjunct that it marks.
"""

from __future__ import annotations

from itertools import pairwise

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.normalise.editable import EditableTree
from ccgbank_tools.convert.normalise.function_heads import lower
from ccgbank_tools.treebank.projectivity import NO_HEAD, ancestors
from ccgbank_tools.treebank.sentence import DEPREL
from ccgbank_tools.treebank.spec import Role, WordClass

_JOINERS = (WordClass.CONJUNCTION, WordClass.PUNCTUATION)


def unify_coordination(tree: EditableTree) -> None:
    """Reshape each coordination of the style `first` or `chain`, the deepest first."""
    style = tree.scheme.spec.coordination.head
    hosts = sorted({tree.heads[word] for word in tree.words_with(Role.CONJUNCT)})
    for word in sorted(hosts, key=lambda host: -len(list(ancestors(tree.heads, host)))):
        conjuncts = tree.having(word, Role.CONJUNCT)
        is_link = tree.roles[word] is Role.COORDINATOR
        if conjuncts and (is_link or tree.classes[word] is WordClass.CONJUNCTION):
            if style == "chain" or is_link:
                _unchain(tree, word, conjuncts)
        elif style == "first":
            _hand_on_coordinators(tree, word, conjuncts)


def _hand_on_coordinators(tree: EditableTree, word: int, conjuncts: list[int]) -> None:
    """A coordinator that hangs on the head of the coordination goes to the conjunct beyond."""
    for coordinator in tree.having(word, Role.COORDINATOR):
        side = 1 if coordinator > word else -1
        outward = [c for c in tree.children[word][::side] if side * (c - coordinator) > 0]
        beyond = [c for c in outward if tree.roles[c] is not Role.PUNCTUATION]
        if beyond and beyond[0] in conjuncts:
            for between in (coordinator, *outward[: outward.index(beyond[0])]):
                tree.attach(between, beyond[0])


def _unchain(tree: EditableTree, link: int, conjuncts: list[int]) -> None:
    """`A <- and <- B`, or its mirror image: the conjunct takes the place of its link."""
    head, first = tree.heads[link], conjuncts[0]
    is_between = head != NO_HEAD and (head < link < first or conjuncts[-1] < link < head)
    if tree.roles[link] is not Role.COORDINATOR or not is_between:
        _make_complements(tree, conjuncts)
        return
    tree.attach(first, head)
    for child in (*tree.children[link], link):
        tree.attach(child, first)


def unhead_conjunction(tree: EditableTree, conjunction: int) -> None:
    """`A -> and <- B`: the first conjunct takes the conjunction's place and its dependents."""
    # Where the members bear the label of the whole, as in `Obj_Co`, the head has one of its own.
    may_join = tree.classes[conjunction] in _JOINERS or tree.having(conjunction, Role.CONJUNCT)
    is_bridge = may_join and _role_of_label(tree, conjunction) is Role.COORDINATOR
    conjuncts = (
        _members(tree, conjunction) if is_bridge else tree.having(conjunction, Role.CONJUNCT)
    )
    if not conjuncts:
        return
    first, split = conjuncts[0], sum(conjunct < conjunction for conjunct in conjuncts)
    if not is_bridge and split in (0, len(conjuncts)):
        _make_complements(tree, conjuncts)
        return
    role, function = tree.roles[conjunction], tree.functions[conjunction]
    if role is Role.COORDINATOR:
        role, function = _member_role(tree, first)
    tree.roles[first], tree.functions[first] = role, function
    if len(conjuncts) == 1:  # a sentence that opens with "but"
        lower(tree, conjunction, first, Role.COORDINATOR)
    else:
        _join(tree, conjunction, conjuncts, min(max(split, 1), len(conjuncts) - 1))


def _join(tree: EditableTree, conjunction: int, conjuncts: list[int], split: int) -> None:
    """Link the conjuncts, of which the conjunction marks the one at `split`."""
    first, others = conjuncts[0], set(tree.children[conjunction]) - set(conjuncts)
    tree.attach(first, tree.heads[conjunction])
    links = [*pairwise(conjuncts[: split + 1]), *((first, c) for c in conjuncts[split + 1 :])]
    for host, conjunct in links:
        tree.tiers[conjunct] = tree.top_tier(host) + 1
        tree.attach(conjunct, host, Role.CONJUNCT)
    tree.attach(conjunction, conjuncts[split], Role.COORDINATOR)
    tree.tops[first] = conjunction
    shared_tier = tree.top_tier(first) + 1
    for other in sorted(others):
        if not first < other < conjuncts[-1]:
            tree.attach(other, first)
            tree.tiers[other] = shared_tier
        elif other > conjunction or tree.roles[other] in (Role.PUNCTUATION, Role.COORDINATOR):
            tree.attach(other, min(c for c in conjuncts if c > other))
        else:
            tree.attach(other, max(c for c in conjuncts if c < other))


def _members(tree: EditableTree, conjunction: int) -> list[int]:
    """The conjuncts below a word that is labelled as the head of a coordination.

    Remnants that stand side by side make one conjunct. If no label marks the conjuncts, they are
    the dependents whose label is found on both sides, or else the nearest on each side.
    """
    children, members = tree.children[conjunction], list[int]()
    for before, child in pairwise([conjunction, *children]):
        if tree.roles[child] is Role.REMNANT:
            is_later = tree.roles[before] is Role.REMNANT and not before < conjunction < child
            if is_later and members:
                tree.attach(child, members[-1])
                continue
        if tree.roles[child] in (Role.CONJUNCT, Role.REMNANT):
            members.append(child)
    if members:
        return members
    phrases = [c for c in children if tree.roles[c] not in (Role.PUNCTUATION, Role.COORDINATOR)]
    left, right = [c for c in phrases if c < conjunction], [c for c in phrases if c > conjunction]
    labels = [tree.labels[c] for c in right if any(tree.labels[c] == tree.labels[o] for o in left)]
    if labels:
        return [child for child in phrases if tree.labels[child] == labels[0]]
    return left[-1:] + right[:1] if left and right else [c for c in phrases if tree.is_clause(c)]


def _role_of_label(tree: EditableTree, word: int) -> Role | None:
    """A word's role without the suffix that makes it a conjunct."""
    role = tree.roles[word]
    return _member_role(tree, word)[0] if role in (Role.CONJUNCT, Role.REMNANT) else role


def _member_role(tree: EditableTree, conjunct: int) -> tuple[Role, Function | None]:
    """The role and the function that a conjunct's label gives its whole coordination."""
    if tree.roles[conjunct] not in (Role.CONJUNCT, Role.REMNANT):
        return tree.roles[conjunct], tree.functions[conjunct]
    labels = [label.partition("_")[0] or label for label in tree.labels]
    plain = tree.sentence.with_columns({DEPREL: labels})
    role = tree.scheme.roles(plain)[conjunct]
    role = Role.ADJUNCT if role in (Role.CONJUNCT, Role.REMNANT) else role
    return role, tree.scheme.functions(plain)[conjunct]


def _make_complements(tree: EditableTree, conjuncts: list[int]) -> None:
    """A conjunction with conjuncts on one side only takes them as a subordinator would."""
    for conjunct in conjuncts:
        tree.roles[conjunct] = Role.OBJECT
