"""Completing the decoder's phrases: giving leaves their markup, and attaching punctuation.

The decoder gives bare categories and leaves out punctuation that is no conjunction. Here each such
mark is attached to a neighbouring phrase by a punctuation rule, so that the phrases cover the whole
sentence.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.combinators import Combinator, Rule, identify
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.convert.punctuation import punctuation_category
from ccgbank_tools.induce.best_derivation import Bare, Steps
from ccgbank_tools.induce.symbol_grammar import head_child
from ccgbank_tools.transition.output import category_of

_OPENING, _CLOSING = ("LRB", "LQU"), ("RRB", "RQU")


class _Phrase(NamedTuple):
    start: int
    end: int
    steps: list[Step]


class DerivationBuilder:
    """Completes the phrases of one sentence.

    `marks` are the positions of its punctuation. `supertag` gives the supertag for a position and a
    category.
    """

    def __init__(
        self,
        forms: Sequence[str],
        marks: Collection[int],
        supertag: Callable[[int, Category], Supertag],
    ) -> None:
        self._forms, self._supertag = forms, supertag
        self._marks = {position: punctuation_category(forms, position) for position in marks}

    def fragments(self, found: Iterable[Steps]) -> list[list[Step]]:
        """The steps of phrases that cover the sentence. Each takes the punctuation after it."""
        phrases = [self._phrase(steps) for steps in found]
        phrases = [p for p in phrases if p.end - p.start > 1 or p.start not in self._marks]
        phrases = phrases or [_Phrase(0, 1, [self._mark(0)])]
        starts = [0] + [phrase.start for phrase in phrases[1:]]
        ends = [*starts[1:], len(self._forms)]
        return [self._widened(*each).steps for each in zip(phrases, starts, ends, strict=True)]

    def _phrase(self, steps: Steps) -> _Phrase:
        stack: list[_Phrase] = []
        for step in steps:
            if isinstance(step, Bare):
                tag = self._supertag(step.position, self._marks.get(step.position, step.category))
                stack.append(_Phrase(step.position, step.position + 1, [tag]))
            elif len(step.children) == 1:
                stack[-1].steps.append(step)
            else:
                right, left = stack.pop(), stack.pop()
                split = self._split(step, left.end, right.start)
                left = self._widened(left, left.start, split)
                right = self._widened(right, split, right.end)
                rule = identify((category_of(left.steps), category_of(right.steps)), step.result)
                stack.append(_Phrase(left.start, right.end, [*left.steps, *right.steps, rule]))
        return stack[0]

    def _split(self, rule: Rule, start: int, end: int) -> int:
        """Where to divide the punctuation between the two children of a rule.

        It goes with the dependent, except that a bracket or a quote goes with what it encloses.
        """
        if start == end or rule.combinator == Combinator.LEFT_CONJUNCTION:
            return start
        names = {position: self._marks[position].name for position in range(start, end)}
        if head_child(rule):
            return next((place for place, name in names.items() if name in _OPENING), end)
        return max((place + 1 for place, name in names.items() if name in _CLOSING), default=start)

    def _widened(self, phrase: _Phrase, start: int, end: int) -> _Phrase:
        """A phrase with the marks around it, from `start` to `end`."""
        steps, category = phrase.steps, category_of(phrase.steps)
        for position in range(phrase.end, end):
            children: tuple[Category, ...] = category, self._marks[position]
            steps += self._mark(position), Rule(Combinator.RIGHT_PUNCTUATION, children, category)
        for position in reversed(range(start, phrase.start)):
            children = self._marks[position], category
            steps.insert(0, self._mark(position))
            steps.append(Rule(Combinator.LEFT_PUNCTUATION, children, category))
        return _Phrase(start, end, steps)

    def _mark(self, position: int) -> Supertag:
        return self._supertag(position, self._marks[position])
