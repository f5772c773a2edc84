"""A converted sentence as the audit reads it: the treebank's tree beside the derivation."""

from __future__ import annotations

from ccgbank_tools.ccg.category import CONJ, Category, is_modifier
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.convert.audit.evidence import Evidence, PlainTree
from ccgbank_tools.convert.choose import is_type_change
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.spec import Role

_PRIMARY = {Combinator.FORWARD: 0, Combinator.BACKWARD: 1}


class Reading(PlainTree):
    """The tree of a sentence that has a derivation, and how each word's phrase joins that."""

    def __init__(self, conversion: Converted, evidence: Evidence) -> None:
        super().__init__(conversion.sentence, evidence)
        self.conversion, self.evidence = conversion, evidence
        self.categories = conversion.categories()
        self.meanings = list(map(evidence.meaning, self.labels))
        self.patterns = evidence.scheme.patterns(self.sentence)
        """The entry of the spec's `[roles]` that governs each word."""
        self.roles = [pattern.kind if pattern else Role.ADJUNCT for pattern in self.patterns]
        self.changes: list[int] = []
        """For each type change, the word that heads its phrase."""
        self.phrases: list[Category] = list(self.categories)
        """The category of the largest phrase that each word heads, before any unary rule."""
        self.arguments: set[int] = set()
        """The words whose phrases fill a slot of the phrase that holds their head."""
        self._modifiers: set[int] = set()
        self._follow([head - 1 for head in conversion.heads])

    def _follow(self, heads: list[int]) -> None:
        """Go through the derivation, with the start and the top word of each phrase on a stack."""
        stack: list[tuple[int, int]] = []
        end = 0
        for step in self.conversion.steps:
            if not isinstance(step, Rule):
                stack.append((end, end))
                end += 1
            elif len(step.children) == 1:
                if is_type_change(step):
                    self.changes.append(stack[-1][1])
            else:
                (split, right), (start, left) = stack.pop(), stack.pop()
                is_under = split <= heads[left] < end, start <= heads[right] < split
                is_mark = step.combinator is Combinator.LEFT_PUNCTUATION and not is_under[1]
                top = right if is_under[0] or is_mark else left
                primary = _PRIMARY.get(step.combinator)
                if primary is not None:
                    functor, argument = (left, right)[primary], (right, left)[primary]
                    if is_under[1 - primary]:  # a verb such as "tries" only looks like a modifier
                        self.arguments.add(argument)
                    elif is_modifier(step.children[primary]):
                        self._modifiers.add(functor)
                        top = argument
                stack.append((start, top))
                if step.combinator is not Combinator.JOIN:
                    self.phrases[top] = step.result

    def is_modifier(self, word: int) -> bool:
        """Whether a word's phrase, or the coordination that it is a member of, fills no slot."""
        while self.heads[word] != NO_HEAD and self.categories[self.heads[word]] is CONJ:
            word = self.heads[word]
        return word in self._modifiers
