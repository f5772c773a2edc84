"""One sentence through both stages of conversion.

A dependency tree goes in, and a CCG derivation comes out whose markup gives that tree back. The
first stage reshapes the tree, unfolds it into binary phrases and gives each word a supertag. The
second finds a derivation over those supertags with CKY (Ambati 2016, ch. 2). If a crossing arc or a
gap has no analysis, the sentence is tried again with a simpler treatment of that word.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.derivation import Derivation, Entry, Step, assemble
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.ccg.logical_class import Classes
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.convert.annotation import ARGUMENTS
from ccgbank_tools.convert.categories.assigner import Assigner
from ccgbank_tools.convert.categories.slots import NoAnalysisError
from ccgbank_tools.convert.derivation_search import derive
from ccgbank_tools.convert.normalise.content_heads import content_tree
from ccgbank_tools.convert.phrases.unfold import Unfolder
from ccgbank_tools.convert.plain import PlainAnalysis
from ccgbank_tools.convert.reshape.steps import working_tree
from ccgbank_tools.convert.tree import NO_OVERRIDES, Overrides, Resort, Tree
from ccgbank_tools.convert.usage import Usage
from ccgbank_tools.grammar.rule_table import GrammarTable
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import FEATS, FORM, HEAD, LEMMA, XPOS, Sentence, features
from ccgbank_tools.treebank.spec import Role, Spec
from ccgbank_tools.treebank.word_logic import word_logic

MAX_ARGUMENTS = 12
MAX_CHART_WORDS = 500
MAX_SENTENCE_WORDS = 2000
_MOST_RETRIES = 45


class Converted(NamedTuple):
    """A sentence and what conversion made of it."""

    sentence: Sentence
    tags: Sequence[str]
    steps: Sequence[Step] = ()
    """The derivation; empty if the sentence was dropped."""
    heads: Sequence[int] = ()
    """The tree that the derivation gives, counted from 1."""
    lifted: Sequence[int] = ()
    """The words, counted from 0, whose crossing arcs have no analysis."""
    crossing: int = 0
    """How many arcs cross others, punctuation aside."""
    failure: str = ""
    """Why the sentence was dropped."""
    fallback: str = ""
    """Why it got the analysis of last resort, in which every dependent is a modifier."""
    logic: Sequence[Classes] = ()
    """Each word's logical classes."""
    refused: Sequence[tuple[int, str, str]] = ()
    """Each word that could not be given a role or a category, with that and with the cause."""

    def categories(self) -> list[Category]:
        """Each word's category."""
        return [step.category for step in self.steps if isinstance(step, Supertag)]

    def tagged_sentence(self) -> Sentence:
        """The sentence with its categories in MISC."""
        if not self.steps:
            return self.sentence
        return self.sentence.with_misc("CCG", list(map(str, self.categories())))

    def derivation(self) -> Derivation | None:
        """The derivation as a tree."""
        if not self.steps:
            return None
        columns = self.sentence.columns
        known = {"fine_tags": columns[XPOS], "lemmas": columns[LEMMA]}
        return assemble(self.steps, columns[FORM], self.tags, self.heads, **known, logic=self.logic)

    def entry(self) -> Entry:
        """The sentence as an entry of a bank."""
        return Entry(self.sentence.id, self.derivation())


def _all_given_up(sentence: Sentence) -> Counter[int]:
    return Counter(dict.fromkeys(range(len(sentence)), Resort.GIVE_UP.value))


class Converter:
    """Turns dependency trees into derivations, by a spec that leaves nothing "auto".

    `usage` holds what was counted over the treebank. Without it, every word counts as unseen.
    """

    def __init__(
        self,
        spec: Spec,
        usage: Usage | None = None,
        *,
        fine: bool = False,
        raised_markers: bool = False,
    ) -> None:
        self.scheme = Scheme(spec)
        self.usage = usage or Usage((), self.scheme)
        self.fine, self.raised_markers = fine, raised_markers
        self._table = GrammarTable()

    def convert(self, sentence: Sentence, overrides: Overrides = NO_OVERRIDES) -> Converted:
        """The richest analysis that has a derivation, with its words' logical classes."""
        logic = word_logic(self.scheme).of_sentence(sentence)
        return self._analysed(sentence, overrides)._replace(logic=logic)

    def _analysed(self, sentence: Sentence, overrides: Overrides) -> Converted:
        tags = self.scheme.tags(sentence)
        if len(sentence) > MAX_SENTENCE_WORDS:
            return Converted(sentence, tags, failure=f"more than {MAX_SENTENCE_WORDS} words")
        if len(sentence) > MAX_CHART_WORDS:
            return self._plain(sentence, f"more than {MAX_CHART_WORDS} words")
        if self._most_arguments(sentence) > MAX_ARGUMENTS:
            return self._plain(sentence, f"a word has more than {MAX_ARGUMENTS} arguments")
        try:
            found = (
                self._attempt(sentence, overrides, Counter())
                or self._attempt(sentence, overrides, self._adjuncts_given_up(sentence))
                or self._attempt(sentence, overrides, _all_given_up(sentence))
                or self._attempt(sentence, overrides, _all_given_up(sentence), composing=False)
            )
        except RecursionError:
            return self._plain(sentence, "the tree is too deep")
        if found is None:
            return self._plain(sentence, "no derivation over its categories")
        steps, tree = found
        return Converted(sentence, tags, steps, tree_heads(steps), tree.lifted, tree.crossing)

    def _adjuncts_given_up(self, sentence: Sentence) -> Counter[int]:
        """Setbacks that keep only the slots of arguments and of relative clauses."""
        roles = enumerate(content_tree(sentence, self.scheme).roles)
        minor = (w for w, role in roles if role not in ARGUMENTS | {Role.RELATIVE_CLAUSE})
        return Counter(dict.fromkeys(minor, Resort.GIVE_UP.value))

    def _most_arguments(self, sentence: Sentence) -> int:
        labels = zip(sentence.columns[HEAD], map(self.scheme.role, sentence.labels), strict=True)
        counts = Counter(
            [head for head, role in labels if role in ARGUMENTS or role is Role.ARGUMENT]
        )
        return max(counts.values(), default=0)

    def _attempt(
        self,
        sentence: Sentence,
        overrides: Overrides,
        setbacks: Counter[int],
        composing: bool = True,
    ) -> tuple[list[Step], Tree] | None:
        """Run both stages. Each time a word's slot fails, the next `Resort` is tried for it."""
        for _ in range(_MOST_RETRIES):
            tree = working_tree(sentence, self.scheme, self.usage, setbacks, overrides)
            roots = Unfolder(tree, self.fine).roots()
            try:
                lexical = Assigner(tree, self.raised_markers, composing).sentence(roots)
            except NoAnalysisError as error:
                if error.word in tree.given_up:
                    return None
                setbacks[error.word] += 1
                continue
            steps = derive(self._table, lexical, tree.gold, self._chunks(sentence))
            return (steps, tree) if steps else None
        return None

    def _plain(self, sentence: Sentence, cause: str) -> Converted:
        analysis = PlainAnalysis(sentence, self.scheme)
        steps, tags, lifted = analysis.steps(), self.scheme.tags(sentence), analysis.lifted
        crossing = sum(self.scheme.role(sentence.labels[w]) is not Role.PUNCTUATION for w in lifted)
        return Converted(sentence, tags, steps, tree_heads(steps), lifted, crossing, fallback=cause)

    def _chunks(self, sentence: Sentence) -> list[int]:
        """For each word the number of its chunk. Without chunks, each word is its own."""
        name = self.scheme.spec.grammar.chunk_feature
        if not name:
            return list(range(len(sentence)))
        ids = [features(text).get(name) for text in sentence.columns[FEATS]]
        return list(accumulate((a is None or a != b for a, b in pairwise(ids)), initial=0))
