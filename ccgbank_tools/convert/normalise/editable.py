"""A sentence's tree in which words can be moved, and which remembers where they were."""

from __future__ import annotations

from ccgbank_tools.convert.annotation import Annotation
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role


class EditableTree(Annotation):
    """It starts as the treebank has it. Words count from 0."""

    def __init__(self, sentence: Sentence, scheme: Scheme) -> None:
        super().__init__(sentence, scheme)
        self.gold = list(self.heads)
        """The heads that the derivation should give: the treebank's, but for lifted arcs."""
        self.tiers = [0] * len(sentence)
        """A dependent of a higher tier attaches later. Shared dependents outrank private ones."""
        self.lowered: dict[int, int] = {}
        """For each function word that the treebank makes a head, the word it now depends on."""
        self.tops = list(range(len(sentence)))
        """For each word, the one that heads its phrase in the treebank."""
        self.root_marks: set[int] = set()
        """The punctuation marks that are roots in the treebank."""

    def attach(self, word: int, head: int, role: Role | None = None) -> None:
        """Give a word another head, and perhaps another role."""
        self.children[self.heads[word]].remove(word)
        self.children[head] = sorted([*self.children[head], word])
        self.heads[word] = head
        self.roles[word] = role or self.roles[word]

    def host(self, word: int) -> int:
        """The word that a phrase depends on in the treebank."""
        return self.gold[self.tops[word]]

    def top_tier(self, word: int) -> int:
        """The tier of a word's outermost dependent."""
        return max((self.tiers[child] for child in self.children[word]), default=0)
