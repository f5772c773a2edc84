"""Converting a sentence so that some of its words have the roles and categories that a user fixed.

A role simply takes the place of the spec's. A category is the outcome of many choices, so it is
searched for: the sentence is converted again with one choice changed, and then two, and so on, and
a beam keeps the analyses in which the word's category is nearest to the one wanted. Once its
slashes are right, its atoms are changed in the derivation itself. Since the converter builds every
candidate, the result has whole markup. No candidate may lose an arc that was recovered before.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ccgbank_tools.ccg.category import Category, bare, final_result, spine
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.convert.annotation import MARKERS
from ccgbank_tools.convert.converter import Converted, Converter
from ccgbank_tools.convert.corrections.alternatives import alternatives
from ccgbank_tools.convert.corrections.atoms import outline, with_categories
from ccgbank_tools.convert.reshape.steps import working_tree
from ccgbank_tools.convert.tree import Overrides, Tree
from ccgbank_tools.treebank.patterns import PLACE_KEYS, Condition, Word, conditions
from ccgbank_tools.treebank.projectivity import NO_HEAD, ancestors
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role

Fix = tuple[int, Category | Role]
"""A word, counted from 0, and what it is to have."""
_MOST_CHANGES = 4
_BEAM, _BEAM_IF_LISTED = 3, 1  # a spec's category may be wanted thousands of times


class _Analysis(NamedTuple):
    overrides: Overrides
    conversion: Converted
    """What the converter makes of the overrides, before any atom is changed."""


class _Refusal(Exception):
    """A word cannot have what it was to have, and why."""


class Corrector:
    """A converter that obeys corrections, and the `[categories]` of its spec."""

    def __init__(self, converter: Converter) -> None:
        self._converter = converter
        table = converter.scheme.spec.categories
        listed = [(conditions(t), read_category(text)) for text, own in table.items() for t in own]
        self._listed = sorted(listed, key=lambda entry: len(entry[0]))
        self._candidates = cache(self._entries_for)

    def convert_all(
        self, batch: Sequence[Sentence], fixes: Iterable[Sequence[Fix]]
    ) -> list[Converted]:
        """Each sentence with as many of its own fixes as can be made. Roles are fixed first."""
        return list(map(self._corrected, self._converter.convert_all(batch), fixes))

    def _corrected(self, original: Converted, fixes: Sequence[Fix]) -> Converted:
        own = {word for word, _ in fixes}
        listed = [fix for fix in self._listed_fixes(original.sentence) if fix[0] not in own]
        if not (fixes or listed):
            return original
        rebuilding, refused = _Rebuilding(self._converter, original), []
        for word, wanted in [*sorted(fixes, key=lambda fix: isinstance(fix[1], Category)), *listed]:
            try:
                if isinstance(wanted, Role):
                    rebuilding.fix_role(word, wanted)
                else:
                    rebuilding.fix_category(word, wanted, _BEAM if word in own else _BEAM_IF_LISTED)
            except _Refusal as refusal:
                refused.append((word, str(wanted), str(refusal)))
        return rebuilding.result._replace(refused=refused)

    def _entries_for(self, word: Word) -> list[tuple[tuple[Condition, ...], Category]]:
        return [
            (test, category)
            for test, category in self._listed
            if all(each.holds(word.values(each.key)) for each in test if each.key not in PLACE_KEYS)
        ]

    def _listed_fixes(self, sentence: Sentence) -> Iterator[Fix]:
        """Each word that the spec lists, with the category of the longest test that it passes."""
        if self._listed:
            arcs = self._converter.scheme.arcs(sentence)
            for word, own in enumerate(self._converter.scheme.words(sentence)):
                found = [
                    wanted for test, wanted in self._candidates(own) if arcs.passes(word, test)
                ]
                yield from ((word, wanted) for wanted in found[-1:])


class _Rebuilding:
    """One sentence, with the fixes that have been made so far."""

    def __init__(self, converter: Converter, original: Converted) -> None:
        self._converter, self._sentence = converter, original.sentence
        self.result = self._original = original
        self._analysis = _Analysis(Overrides(), self.result)
        self._roles: dict[int, Role] = {}
        self._categories: dict[int, Category] = {}

    def fix_role(self, word: int, role: Role) -> None:
        """Give a word's arc a role."""
        self._require_analysis()
        head = self._sentence.heads[word] - 1
        if head == NO_HEAD:
            raise _Refusal("it is a root, and so has no arc to bear a role")
        overrides = self._analysis.overrides | Overrides(roles={word: role})
        conversion, tree = self._converter.convert(self._sentence, overrides), self._tree(overrides)
        if damage := self._damage(conversion):
            raise _Refusal(damage)
        is_vague = role in (Role.ARGUMENT, Role.DEPENDENT)
        if tree.heads[word] == head and tree.roles[word] is not role and not is_vague:
            raise _Refusal(f"where it stands in the tree, it can only be {_a(tree.roles[word])}")
        self._roles[word] = role
        self._analysis, self.result = _Analysis(overrides, conversion), conversion

    def fix_category(self, word: int, category: Category, width: int) -> None:
        """Give a word a category, and keep those that other words have been given."""
        self._require_analysis()
        wanted = self._categories | {word: category}

        def distance(analysis: _Analysis) -> tuple[int, int]:
            return _distance(analysis.conversion.categories(), wanted)

        met = []
        for analysis in self._search(word, distance, width):
            if distance(analysis) == (0, 0) and self._accept(analysis, wanted):
                return
            met.append(analysis)
        met.sort(key=distance)
        if not any(self._accept(each, wanted) for each in met if distance(each)[0] == 0):
            raise _Refusal(self._cause(word, category, met[0]))

    def _search(
        self, word: int, distance: Callable[[_Analysis], tuple[int, int]], width: int
    ) -> Iterator[_Analysis]:
        """The present analysis, and then others, with the fewest changes first."""
        beam, seen = [self._analysis], {tuple(self._analysis.conversion.steps)}
        yield self._analysis
        for _ in range(_MOST_CHANGES):
            found = []
            for overrides, _conversion in beam:
                for change in alternatives(self._tree(overrides), word):
                    if self._roles.keys() & change.roles.keys():
                        continue
                    conversion = self._converter.convert(self._sentence, overrides | change)
                    if tuple(conversion.steps) not in seen and not self._damage(conversion):
                        seen.add(tuple(conversion.steps))
                        found.append(_Analysis(overrides | change, conversion))
                        yield found[-1]
            best = distance(beam[0])
            # Only a wide beam goes on without progress, and only while the slashes are wrong.
            may_stall = width > 1 and best[0] > 0
            nearer = (a for a in found if distance(a) < best or (may_stall and distance(a) == best))
            if not (beam := sorted(nearer, key=distance)[:width]):
                return

    def _accept(self, analysis: _Analysis, wanted: dict[int, Category]) -> bool:
        """Take an analysis whose slashes are right, if its atoms can be made so."""
        steps = with_categories(analysis.conversion.steps, wanted)
        if steps is None:
            return False
        conversion = analysis.conversion._replace(steps=steps, heads=tree_heads(steps))
        if self._damage(conversion):
            return False
        self._analysis, self._categories, self.result = analysis, wanted, conversion
        return True

    def _tree(self, overrides: Overrides) -> Tree:
        converter = self._converter
        return working_tree(self._sentence, converter.scheme, converter.usage, {}, overrides)

    def _require_analysis(self) -> None:
        if cause := self._original.failure or self._original.fallback:
            raise _Refusal(f"its sentence has no full analysis ({cause})")

    def _damage(self, conversion: Converted) -> str:
        """What an analysis lacks that the uncorrected one has."""
        if conversion.fallback:
            return "the sentence then has no derivation"
        sentence, roles = self._sentence, self._converter.scheme.roles(self._sentence)
        rows = zip(sentence.heads, self._original.heads, conversion.heads, roles, strict=True)
        for word, (gold, before, now, role) in enumerate(rows):
            if gold == before != now and role is not Role.PUNCTUATION:
                return f"no derivation then gives {self._named(word)} the treebank's head"
        return ""

    def _cause(self, word: int, category: Category, nearest: _Analysis) -> str:
        """Why a word cannot have a category."""
        kept = f"it stays {self.result.categories()[word]}"
        if self._categories and outline(nearest.conversion.categories()[word]) is outline(category):
            others = " and ".join(map(self._named, self._categories))
            return f"it clashes with the category that is fixed for {others}; {kept}"
        tree = self._tree(self._analysis.overrides)
        own = [c for c in tree.children[word] if tree.roles[c] is not Role.PUNCTUATION]
        above = list(ancestors(tree.heads, word))[1 : 3 if tree.roles[word] in MARKERS else 2]
        place = ", which ".join(f"depends on {self._named(each)}" for each in above) or "is a root"
        heading = f"heads {', '.join(map(self._named, own)) or 'nothing'}"
        cause = "no derivation with that category was found for the tree"
        return f"{cause}, in which it {heading} and {place}; {kept}"

    def _named(self, word: int) -> str:
        return f"'{self._sentence.forms[word]}' ({word + 1})"


def _a(role: Role) -> str:
    return f"{'an' if role[0] in 'aeiou' else 'a'} {role}"


def _distance(categories: Sequence[Category], wanted: Mapping[int, Category]) -> tuple[int, int]:
    """How far the words' categories are from those wanted: in slashes, and then in atoms."""
    pairs = [(categories[word], category) for word, category in wanted.items()]
    slashes = sum(_difference(outline(own), outline(other)) for own, other in pairs)
    return slashes, sum(_difference(bare(own), bare(other)) for own, other in pairs)


def _difference(one: Category, other: Category) -> int:
    """One for being different, and one for each argument or result that only one of them has."""
    ours, theirs = (
        Counter([("", final_result(c)), *((f.slash, f.argument) for f in spine(c))])
        for c in (one, other)
    )
    return (one is not other) + (ours - theirs).total() + (theirs - ours).total()
