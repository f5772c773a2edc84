"""What is known of the words of a bank that does not name their logical classes, such as CCGbank.

Their classes come from the tests of Universal Dependencies, with the category in place of a tree.
"""

from __future__ import annotations

import tomllib
from functools import cache
from importlib.resources import files

from ccgbank_tools.ccg.category import CONJ, FORWARD, NP, Functor, N, bare, final_result
from ccgbank_tools.ccg.coindex import leaf_supertag
from ccgbank_tools.ccg.derivation import Leaf
from ccgbank_tools.ccg.logical_class import Classes, LogicalClass
from ccgbank_tools.formats.derivations.leaves import fine_tag, lemma_of
from ccgbank_tools.semantics.meanings import Kind, meaning_of
from ccgbank_tools.treebank.patterns import Word
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import BLANK
from ccgbank_tools.treebank.spec import Role, WordClass, load_spec
from ccgbank_tools.treebank.word_logic import word_logic


@cache
def _lists() -> dict[str, frozenset[str]]:
    text = files("ccgbank_tools.grammars").joinpath("logic.toml").read_text("utf-8")
    return {kind: frozenset(words) for kind, words in tomllib.loads(text).items()}


@cache
def _universal() -> Scheme:
    return Scheme(load_spec("ud2"))


def is_known(word: str, kind: str) -> bool:
    """Whether a word is on one of the lists of `grammars/logic.toml`."""
    return word.lower() in _lists()[kind]


def word_class(leaf: Leaf) -> WordClass:
    """A word's class, by its universal or Penn tag, or else by its category."""
    category = bare(leaf.category)
    if category is CONJ:
        return WordClass.CONJUNCTION
    if (found := _universal().word_class(leaf.tag)) is not WordClass.OTHER:
        return found
    if category is Functor(NP, FORWARD, N):
        return WordClass.DETERMINER
    result = final_result(leaf.category)
    is_verb = result.name == "S" and result.features and "adj" not in result.features
    return WordClass.VERB if is_verb else WordClass.OTHER


def classes_of(leaf: Leaf) -> Classes:
    """A word's logical classes: those that its bank names, or else those that can be guessed."""
    if leaf.logic is not None:
        return leaf.logic
    kind, role = word_class(leaf), Role.ADJUNCT
    if kind is WordClass.VERB:
        is_copula, meaning = is_known(leaf.word, "copulas"), meaning_of(leaf_supertag(leaf))
        if meaning.kind is Kind.EVENT:
            role = Role.COPULA if is_copula else role
        elif is_copula or is_known(leaf.word, "auxiliaries"):
            role = Role.AUXILIARY
    word = Word(leaf.word.lower(), lemma_of(leaf) or BLANK, leaf.tag, BLANK, fine_tag(leaf))
    found = word_logic(_universal()).of_word(word, kind, role)
    is_untagged_name = (
        kind is WordClass.OTHER and leaf.word.istitle() and bare(leaf.category) in (N, NP)
    )
    return found or frozenset({LogicalClass.NAME} if is_untagged_name else ())
