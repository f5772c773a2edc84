"""Supertags for a name of several words, which is `N/N N/N N` as in CCGbank.

The treebank makes the first word the head, so each word takes the rest of the name as its
argument. A word in the middle leaves its own head open, for the first word to supply, unless
the treebank chains each word to the one before it.
"""

from __future__ import annotations

from ccgbank_tools.ccg.category import bare, is_nominal
from ccgbank_tools.ccg.markup import Function, Supertag
from ccgbank_tools.ccg.notation import read_supertag
from ccgbank_tools.convert.categories.terms import Term
from ccgbank_tools.convert.phrases.phrase import Link, Phrase
from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.spec import Role


def name_supertags(tree: Tree, phrase: Phrase, term: Term) -> list[Supertag]:
    """The supertags of the words of a phrase that is just a name. Any other phrase gets none."""
    if not is_nominal(term.category) or phrase.word != phrase.start or not _is_name(tree, phrase):
        return []
    whole, noun, between = term.category, bare(term.category), phrase.end - phrase.start - 2
    heads = tree.gold[phrase.start + 1 : phrase.end]
    if between and heads == list(range(phrase.start, phrase.end - 1)):
        texts = [f"{result}/{noun}_1{{1:0;1=part}}" for result in (whole, *[noun] * between)]
        return list(map(read_supertag, [*texts, f"{noun}{{}}"]))
    if set(heads) != {phrase.word}:
        return []
    texts = [f"{whole}/{noun}_1{{1:0;1=part}}"]
    if between:
        texts = [f"{whole}/{noun}_1^0{{;1=part}}"]
        texts += [f"{noun}^2/{noun}_1^2{{0:2;1=part}}"] * (between - 1)
        texts += [f"{noun}^2/{noun}_1{{0:2,1:2;1=part}}"]
    return list(map(read_supertag, [*texts, f"{noun}{{}}"]))


def _is_name(tree: Tree, phrase: Phrase) -> bool:
    """Whether a phrase has several words, each but the first a part of one before it."""
    inner = phrase
    while inner.link is Link.ADJUNCT and inner.role is Role.ATTRIBUTE:
        inner, part = inner.parts
        is_whole = part.link is Link.WORD or _is_name(tree, part)
        if tree.functions[part.word] is not Function.PART or not is_whole:
            return False
    return inner.link is Link.WORD and inner is not phrase
