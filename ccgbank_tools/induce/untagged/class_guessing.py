"""Guessing the class of every word of a text from a speaker's answers about a few.

A clustered text and seeds go in, and the text comes out with word classes as its tags. Bisk (2015,
8.1.1) gives a word the class of its cluster, but a cluster of rare words mixes nouns with verbs.
So there are two steps here. Ridge regression from the answered words gives each other word a first
class, by its contexts, its affixes and its cluster. Rounds of naive Bayes over the whole vocabulary
then revise it, and find the affixes and the neighbours that no answered word happened to have.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.special import softmax

from ccgbank_tools import progress
from ccgbank_tools.ccg.category import CONJ, NP, N, S, bare, final_result, is_modifier, spine
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.induce.seeds import AUXILIARY, Seed, Seeds
from ccgbank_tools.induce.untagged.word_types import Groups, WordTypes, group_sums, one_hot
from ccgbank_tools.induce.vocabulary import CONJUNCTION, MARK, VERB
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import Flags
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import XPOS, Sentence, folded
from ccgbank_tools.treebank.spec import WordClass

COMMON_WORDS = 100
"""How many of the commonest words are asked about. They say little about the rest."""
_NOUN, _PRONOUN = WordClass.NOUN.value, WordClass.PRONOUN.value
_FEWEST_ANSWERS, _MOST_ANSWERS = 30, 3000  # that the regression learns from
_PENALTY, _COMMON_PENALTY = 1.0, 3.0
_ENDING, _BEGINNING, _SHAPE, _CLUSTER = 0.3, 0.15, 0.6, 0.3  # what sharing one adds to the kernel
_ROUNDS = 10
_OPEN_CLASSES = (_NOUN, WordClass.NAME.value, VERB, WordClass.ADJECTIVE.value)
_CLOSED_PENALTY = 2.0  # on the log probability of any other class, lest it swallow the rare words
_ANSWER_WEIGHT = 20.0  # beside that of a guess
_AFFIX_SMOOTHING, _CONTEXT_SMOOTHING = 5.0, 20.0


def with_classes(tagged: Sequence[Sentence], seeds: Seeds) -> tuple[Sequence[Sentence], Seeds]:
    """A clustered text with word classes in place of its clusters, and the seeds for those tags.

    A cluster that has a seed of its own stays. All of them do if the answers are too few to learn
    from, and each then takes the class that most of its answered words have.
    """
    types, seeded = WordTypes(tagged), seeds.of_words()
    if absent := sorted(seeded.keys() - set(types.words)):
        progress.note(f"the text lacks {len(absent):,} of the seeds' words, such as '{absent[0]}'")
    kinds = {word: _class_of(seeded[word]) for word in types.words if word in seeded}
    answers = {word: kind for word, kind in kinds.items() if kind not in ("", MARK)}
    given = set(answers.values())
    is_varied = VERB in given and given & NOMINALS and given - {*NOMINALS, VERB, CONJUNCTION}
    if len(answers) < _FEWEST_ANSWERS or not is_varied:
        progress.note("there are too few answers to guess from, so each cluster gets one class")
        return tagged, seeds
    classes = _guessed(types, answers) | answers
    progress.note(
        f"{len(answers):,} answers gave the classes of {len(classes) - len(answers):,} more words"
    )

    def tag(form: str, cluster: str) -> str:
        return cluster if cluster in seeds.tags else classes.get(folded(form), cluster)

    text = [s.with_columns({XPOS: list(map(tag, s.forms, s.columns[XPOS]))}) for s in tagged]
    used = {name for each in text for name in each.columns[XPOS]} & {*classes.values()}
    return text, Seeds({name: name for name in sorted(used)} | dict(seeds.tags), seeds.words)


def _class_of(seed: Seed) -> str:
    """The class that a seed gives, or that its first category shows, if any."""
    if seed.kind or not seed.categories:
        return seed.kind or ""
    category = bare(seed.categories[0])
    if final_result(category) is S and not any(map(is_modifier, spine(category))):
        return VERB
    return _NOUN if category in (N, NP) else CONJUNCTION if category is CONJ else ""


@one_blas_thread()
def _guessed(types: WordTypes, answers: Mapping[str, str]) -> dict[str, str]:
    """The likeliest class of each word but the marks.

    Pronouns and auxiliaries are few and common, so a rarer word that is like one is taken for a
    noun or a verb. Auxiliaries are still learnt apart, since their contexts differ from verbs'.
    """
    kinds = [answers.get(word, "").replace(_PRONOUN, _NOUN) for word in types.words]
    names = sorted(set(kinds) - {""})
    table = (np.array(kinds)[:, None] == np.array(names)).astype(np.float64)
    best = _probabilities(types, table, np.isin(names, _OPEN_CLASSES)).argmax(axis=1)
    return {
        word: names[number].replace(AUXILIARY, VERB)
        for word, number, is_mark in zip(types.words, best, types.is_mark, strict=True)
        if not is_mark
    }


def _probabilities(types: WordTypes, answers: Doubles, is_open: Flags) -> Doubles:
    """The probability of each class for each word.

    `answers` has a row for each word, with a 1 for its class, or only zeros if it is not known.
    """
    known = answers.any(axis=1) & ~types.is_mark
    common = np.cumsum(~types.is_mark) <= COMMON_WORDS
    scores = _regression(types, answers, known, common)
    found = np.where(known[:, None], answers, np.eye(len(is_open))[scores.argmax(axis=1)])
    scores -= _CLOSED_PENALTY * ~is_open
    weights = np.where(known & ~common, _ANSWER_WEIGHT, 1.0) * ~types.is_mark
    for _ in range(_ROUNDS):
        revised = softmax(scores + _naive_bayes(types, found, weights), axis=1)
        found = np.where(known[:, None], answers, revised)
    return found


def _regression(types: WordTypes, answers: Doubles, known: Flags, common: Flags) -> Doubles:
    """Each word's score for each class, by ridge regression in its dual form."""
    groupings = [
        *((groups, _ENDING) for groups in types.endings[:-1]),
        *((groups, _BEGINNING) for groups in types.beginnings[:-1]),
        (types.shapes, _SHAPE),
        (np.where(common, 0, types.clusters + 1), _CLUSTER),  # a common word has no vote in it
        (common.astype(np.intp), 1.0),
    ]
    spelling = sparse.hstack([one_hot(g) * np.sqrt(weight) for g, weight in groupings]).tocsr()
    vectors, rows = types.vectors(), np.flatnonzero(known)[:_MOST_ANSWERS]
    kernel = (spelling[rows] @ spelling[rows].T).toarray() + vectors[rows] @ vectors[rows].T
    penalties = np.where(common[rows], _COMMON_PENALTY, _PENALTY)
    duals = np.linalg.solve(kernel + np.diag(penalties), answers[rows])
    scores: Doubles = spelling @ (spelling[rows].T @ duals) + vectors @ (vectors[rows].T @ duals)
    return scores


def _naive_bayes(types: WordTypes, classes: Doubles, weights: Doubles) -> Doubles:
    """Each word's log probability of each class, up to a constant, given the others' `classes`."""
    counts = classes * weights[:, None]
    prior = counts.sum(axis=0) + 0.1
    prior /= prior.sum()
    scores: Doubles = np.log(prior) + _affix_evidence(types.endings, counts, prior)
    scores += _affix_evidence(types.beginnings, counts, prior) / 2
    scores += _affix_evidence([types.shapes], counts, prior)
    groups = np.where(types.is_mark, len(prior), classes.argmax(axis=1))
    for side in types.contexts(groups, COMMON_WORDS):
        contexts = side / np.sqrt(types.counts)[:, None]  # a word's uses are not independent
        seen = contexts.T @ counts
        overall = seen.sum(axis=1, keepdims=True) + 1e-3
        overall /= overall.sum()
        given = (seen + _CONTEXT_SMOOTHING * overall) / (seen.sum(axis=0) + _CONTEXT_SMOOTHING)
        scores += contexts @ np.log(given / overall)
    return scores


def _affix_evidence(levels: Sequence[Groups], counts: Doubles, prior: Doubles) -> Doubles:
    """The log of how much likelier each class is among the other words that have a word's affix.

    The estimate for each affix is smoothed with that for the one a letter shorter.
    """
    estimate = prior
    for groups in levels:
        others = np.maximum(group_sums(groups, counts) - counts, 0)
        total = others.sum(axis=1, keepdims=True)
        estimate = (others + _AFFIX_SMOOTHING * estimate) / (total + _AFFIX_SMOOTHING)
    return np.log(estimate / prior)
