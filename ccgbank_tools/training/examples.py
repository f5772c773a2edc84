"""Training examples: sentences with derivations, from a converted treebank or from a CCGbank."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ccgbank_tools.ccg.atom_features import with_regular_features
from ccgbank_tools.ccg.category import (
    CONJ,
    NP,
    PP,
    PUNCTUATION,
    Category,
    Functor,
    N,
    bare,
    final_result,
    is_modifier,
    spine,
)
from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.derivation import Entry, Step
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.formats.derivations.dependency_trees import sentence_of
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, LEMMA, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Spec, WordClass
from ccgbank_tools.treebank.word_logic import table_of


class Example(NamedTuple):
    """A sentence with its tree, and the steps of its derivation if it has one."""

    sentence: Sentence
    steps: Sequence[Step]

    def supertags(self) -> list[Supertag]:
        """Each word's supertag."""
        return [step for step in self.steps if isinstance(step, Supertag)]


def as_examples(bank: Iterable[Converted]) -> list[Example]:
    """Converted sentences as training examples."""
    return [Example(converted.sentence, converted.steps) for converted in bank]


def examples_in(entries: Iterable[Entry]) -> list[Example]:
    """The examples in a bank. Their trees have no labels."""
    examples = []
    for entry in entries:
        if entry.derivation:
            sentence = sentence_of(entry)
            unknown = dict.fromkeys((LEMMA, DEPREL), [BLANK] * len(sentence))
            steps = with_regular_features(marked_steps(entry.derivation))
            examples.append(Example(sentence.with_columns(unknown), steps))
    return examples


def spec_of(examples: Sequence[Example], entries: Iterable[Entry] = ()) -> Spec:
    """A spec for a bank, with each tag's word class guessed from its commonest category.

    It lists the logical classes that the examples' `entries` give their words.
    """
    universal = all(BLANK not in example.sentence.columns[UPOS] for example in examples)
    counts: defaultdict[str, Counter[Category]] = defaultdict(Counter)
    for example in examples:
        tags = example.sentence.columns[UPOS if universal else XPOS]
        for tag, supertag in zip(tags, example.supertags(), strict=True):
            counts[tag][supertag.category] += 1
    classes = defaultdict(list)
    for tag, categories in counts.items():
        classes[_word_class(bare(categories.most_common(1)[0][0])).value].append(tag)
    tags_of = {name: tuple(tags) for name, tags in classes.items()}
    leaves = (leaf for entry in entries if entry.derivation for leaf in entry.derivation.leaves())
    known = ((leaf.word, leaf.tag, leaf.logic) for leaf in leaves if leaf.logic is not None)
    columns = ("upos" if universal else "xpos",)
    return Spec(name="bank", tags={"columns": columns, **tags_of}, logic=table_of(known))


def _word_class(category: Category) -> WordClass:
    if not isinstance(category, Functor):
        if category in PUNCTUATION:
            return WordClass.PUNCTUATION
        atoms = {N: WordClass.NOUN, NP: WordClass.PRONOUN, CONJ: WordClass.CONJUNCTION}
        return next((kind for atom, kind in atoms.items() if atom is category), WordClass.VERB)
    gives = final_result(category)
    if is_modifier(category):
        return WordClass.ADJECTIVE if gives in (N, NP) else WordClass.ADVERB
    if gives is PP or any(map(is_modifier, spine(category))):
        return WordClass.ADPOSITION
    return WordClass.DETERMINER if gives is NP else WordClass.VERB
