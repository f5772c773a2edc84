"""The analysis of last resort, which any tree has: every dependent modifies its head."""

from __future__ import annotations

from collections.abc import Iterator

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, NP, TOP, Category, Functor, S
from ccgbank_tools.ccg.combinators import identify
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.convert.categories.terms import Term, supertag
from ccgbank_tools.convert.punctuation import is_mark, punctuation_category
from ccgbank_tools.treebank.projectivity import NO_HEAD, dependents, lifted
from ccgbank_tools.treebank.scheme import NOMINALS, Scheme
from ccgbank_tools.treebank.sentence import Sentence


class PlainAnalysis:
    """A derivation by application alone, over the tree with its crossing arcs lifted."""

    def __init__(self, sentence: Sentence, scheme: Scheme) -> None:
        gold = [head - 1 for head in sentence.heads]
        leaves = set(range(len(gold))).difference(gold)
        self._marks = {w for w in leaves if gold[w] != NO_HEAD and is_mark(sentence, w)}
        self._heads = lifted(gold, self._marks)
        self._children = dependents(self._heads)
        self._atoms = [NP if kind in NOMINALS else S for kind in scheme.classes(sentence)]
        for word in self._marks:
            self._atoms[word] = punctuation_category(sentence.forms, word)
        self.lifted = [word for word, head in enumerate(gold) if self._heads[word] != head]

    def steps(self) -> list[Step]:
        """The derivation. It is built without recursion, so depth is no limit."""
        steps: list[Step] = []
        waiting = list(self._sentence())[::-1]
        while waiting:
            part = waiting.pop()
            if isinstance(part, int):
                waiting += list(self._phrase(part))[::-1]
            else:
                steps.append(part)
        return steps

    def _sentence(self) -> Iterator[Step | int]:
        """The steps in order, with a word's number standing for those of its phrase."""
        roots = self._children[NO_HEAD]
        for root in roots:
            yield root
            if len(roots) > 1:
                yield identify((self._atoms[root],), TOP)
            if root != roots[0]:
                yield identify((TOP, TOP), TOP)

    def _phrase(self, word: int) -> Iterator[Step | int]:
        atom, category, head = self._atoms[word], self._category(word), self._heads[word]
        if isinstance(category, Functor) and not self._children[word]:
            modified = Term(category.result, head, head)
            term = modified.seeking(category.slash, modified, ((word, head),))
            yield supertag(term.headed_by(word, word), word, self._heads)
            return
        before = [child for child in self._children[word] if child < word]
        yield from before
        yield supertag(Term(atom, word, word), word, self._heads)
        for child in self._children[word][len(before) :]:
            yield child
            yield identify((atom, self._category(child)), atom)
        for child in reversed(before):
            yield identify((self._category(child), atom), atom)
        if category is not atom:
            yield identify((atom,), category)

    def _category(self, word: int) -> Category:
        """The category of a word's whole phrase."""
        head = self._heads[word]
        if head == NO_HEAD or word in self._marks:
            return self._atoms[word]
        return Functor(self._atoms[head], FORWARD if word < head else BACKWARD, self._atoms[head])
