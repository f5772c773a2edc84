"""Sentences through both stages of conversion.

A dependency tree goes in, and a CCG derivation comes out whose markup gives that tree back. The
first stage reshapes the tree, unfolds it into binary phrases and gives each word a supertag. The
second finds a derivation over those supertags with CKY (Ambati 2016, ch. 2). If a crossing arc or a
gap has no analysis, the sentence is tried again with a simpler treatment of that word.

A batch takes each step for all its sentences before the next. That is a quarter faster than a
sentence at a time, since the step's code then stays in the processor's caches.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from functools import partial
from itertools import accumulate, compress, pairwise
from typing import NamedTuple, TypeVar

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
from ccgbank_tools.treebank.scheme import BatchScheme, Scheme
from ccgbank_tools.treebank.sentence import FEATS, FORM, HEAD, LEMMA, XPOS, Sentence, features
from ccgbank_tools.treebank.spec import Role, Spec
from ccgbank_tools.treebank.word_logic import word_logic

MAX_ARGUMENTS = 12
MAX_CHART_WORDS = 500
MAX_SENTENCE_WORDS = 2000
_MOST_RETRIES = 45
_Result = TypeVar("_Result")
_Stepwise = Generator[None, None, _Result]
"""Work that pauses between its steps."""
_ANY_ARGUMENT = ARGUMENTS | {Role.ARGUMENT}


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


def _in_step(tasks: Iterable[_Stepwise[_Result]]) -> list[_Result]:
    """The results of some tasks, which take their steps by turns."""
    running, results = dict(enumerate(tasks)), dict[int, _Result]()
    while running:
        for number, task in list(running.items()):
            try:
                next(task)
            except StopIteration as end:
                results[number] = end.value
                del running[number]
    return [results[number] for number in range(len(results))]


def _all_given_up(sentence: Sentence) -> Counter[int]:
    return Counter(dict.fromkeys(range(len(sentence)), Resort.GIVE_UP.value))


class Converter:
    """Turns dependency trees into derivations, by a spec that leaves nothing "auto".

    `usage` holds what was counted over the treebank. Without it, every word counts as unseen.
    """

    def __init__(
        self,
        spec: Spec | Scheme,
        usage: Usage | None = None,
        *,
        fine: bool = False,
        raised_markers: bool = False,
    ) -> None:
        self.scheme = spec if isinstance(spec, Scheme) else BatchScheme(spec)
        self.usage = usage or Usage((), self.scheme)
        self.fine, self.raised_markers = fine, raised_markers
        self._table = GrammarTable()

    def convert(self, sentence: Sentence, overrides: Overrides = NO_OVERRIDES) -> Converted:
        """The richest analysis that has a derivation, with its words' logical classes."""
        return self.convert_all([sentence], overrides)[0]

    def convert_all(
        self, batch: Sequence[Sentence], overrides: Overrides = NO_OVERRIDES
    ) -> list[Converted]:
        """What `convert` gives for each sentence."""
        logic = list(map(word_logic(self.scheme).of_sentence, batch))
        found = _in_step(self._analysed(sentence, overrides) for sentence in batch)
        return [each._replace(logic=own) for each, own in zip(found, logic, strict=True)]

    def _analysed(self, sentence: Sentence, overrides: Overrides) -> _Stepwise[Converted]:
        tags = self.scheme.tags(sentence)
        if len(sentence) > MAX_SENTENCE_WORDS:
            return Converted(sentence, tags, failure=f"more than {MAX_SENTENCE_WORDS} words")
        if len(sentence) > MAX_CHART_WORDS:
            return self._plain(sentence, f"more than {MAX_CHART_WORDS} words")
        if len(sentence) > MAX_ARGUMENTS and self._most_arguments(sentence) > MAX_ARGUMENTS:
            return self._plain(sentence, f"a word has more than {MAX_ARGUMENTS} arguments")
        try:
            attempt = partial(self._attempt, sentence, overrides)
            found = (
                (yield from attempt(Counter()))
                or (yield from attempt(self._adjuncts_given_up(sentence)))
                or (yield from attempt(_all_given_up(sentence)))
                or (yield from attempt(_all_given_up(sentence), composing=False))
            )
        except RecursionError:
            return self._plain(sentence, "the tree is too deep")
        if found is None:
            return self._plain(sentence, "no derivation over its categories")
        yield
        steps, tree = found
        return Converted(sentence, tags, steps, tree_heads(steps), tree.lifted, tree.crossing)

    def _adjuncts_given_up(self, sentence: Sentence) -> Counter[int]:
        """Setbacks that keep only the slots of arguments and of relative clauses."""
        roles = enumerate(content_tree(sentence, self.scheme).roles)
        minor = (w for w, role in roles if role not in ARGUMENTS | {Role.RELATIVE_CLAUSE})
        return Counter(dict.fromkeys(minor, Resort.GIVE_UP.value))

    def _most_arguments(self, sentence: Sentence) -> int:
        roles = map(self.scheme.role, sentence.labels)
        counts = Counter(compress(sentence.columns[HEAD], map(_ANY_ARGUMENT.__contains__, roles)))
        return max(counts.values(), default=0)

    def _attempt(
        self,
        sentence: Sentence,
        overrides: Overrides,
        setbacks: Counter[int],
        composing: bool = True,
    ) -> _Stepwise[tuple[list[Step], Tree] | None]:
        """Run both stages. Each time a word's slot fails, the next `Resort` is tried for it."""
        for _ in range(_MOST_RETRIES):
            tree = working_tree(sentence, self.scheme, self.usage, setbacks, overrides)
            yield
            roots = Unfolder(tree, self.fine).roots()
            yield
            try:
                lexical = Assigner(tree, self.raised_markers, composing).sentence(roots)
            except NoAnalysisError as error:
                if error.word in tree.given_up:
                    return None
                setbacks[error.word] += 1
                continue
            yield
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
