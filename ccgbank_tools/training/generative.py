"""Training the generative model, from the oracle's moves and the treebank's words.

The words are counted, each with its supertag, its part of speech and the word before. The oracle's
moves are replayed, and the state before each is a decision for the network to learn.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.generative.choices import Choices, choices_in, states_along
from ccgbank_tools.generative.language_model import Counts, Inventory, LanguageModel
from ccgbank_tools.generative.plain_words import CASINGS, opens_sentence, plain_word
from ccgbank_tools.generative.word_model import EVENT
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import NONE, Ints, Records
from ccgbank_tools.training.examples import Example
from ccgbank_tools.training.predictor_training import Decisions, train_predictor
from ccgbank_tools.training.shift_reduce_training import shared_oracle_moves
from ccgbank_tools.transition.early_update import GoldMoves, valid_prefixes
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.state import DEEPEST_REVEAL, PHRASES_A_STATE, Store, new_store
from ccgbank_tools.treebank.sentence import FEATS, UPOS, XPOS, Sentence

_COMMON_WORDS, _COMMON_COUNT = 300, 20  # the most words that are classes, and their least count
_EMBEDDED_COUNT = _RULE_COUNT = 3
_TAG_COUNT = 40  # a rarer combination of tags and features is merged with others
_UNCOVERED = 0.001  # the share of words whose supertags are too rare to be generated


def train_generative(
    examples: Sequence[Example], grammar: ParserGrammar, settings: Settings
) -> LanguageModel:
    """Train on examples in plain spelling, over the grammar of the parser that learnt from them."""
    progress.note("training the generative model")
    reveals, sentences = settings.parser == "revinc", [example.sentence for example in examples]
    moves = shared_oracle_moves((example.steps for example in examples), settings)
    store = _store_for(max(map(len, moves)))
    gold = valid_prefixes(
        grammar, list(zip(moves, map(len, sentences), strict=True)), store, reveals
    )
    return train_language_model(sentences, grammar, gold, reveals, settings.seed)


def _store_for(moves: int) -> Store:
    return new_store(DEEPEST_REVEAL // PHRASES_A_STATE * (moves + 1))


def train_language_model(
    sentences: Sequence[Sentence], grammar: ParserGrammar, gold: GoldMoves, reveals: bool, seed: int
) -> LanguageModel:
    """Train on sentences, given the oracle's moves for each."""
    paths = [gold.moves[start:end] for start, end in zip(gold.starts, gold.ends, strict=True)]
    words = _plain_words(sentences)
    counts, tokens = _count(sentences, words, paths, grammar, reveals)
    with one_blas_thread():
        predictor = train_predictor(counts, _decisions(counts, words, tokens, paths), seed)
        return LanguageModel(counts, predictor, counts.word_model.unknown_shares())


def _openings(sentence: Sentence) -> list[bool]:
    return [opens_sentence(sentence.forms[:place]) for place in range(len(sentence))]


def _plain_words(sentences: Sequence[Sentence]) -> list[list[str]]:
    """Each sentence's words, without a capital that is only there to open it."""
    marked = [list(zip(each.forms, _openings(each), strict=True)) for each in sentences]
    inside = Counter(form for form, opens in chain.from_iterable(marked) if not opens)
    return [[plain_word(form, opens, inside) for form, opens in own] for own in marked]


def _tags(sentences: Sequence[Sentence], counted: Sequence[bool]) -> Ints:
    """Each word's part of speech, in as much detail as the `counted` words have often enough."""
    details = [
        tag
        for s in sentences
        for tag in zip(*(s.columns[c] for c in (UPOS, XPOS, FEATS)), strict=True)
    ]
    tags: list[tuple[str, ...]] = list(details)
    for size in (2, 1):
        counts = Counter(tag for tag, counts in zip(tags, counted, strict=True) if counts)
        tags = [tag if counts[tag] >= _TAG_COUNT else tag[:size] for tag in tags]
    numbers = {tag: number for number, tag in enumerate(dict.fromkeys(tags))}
    return np.array([numbers[tag] for tag in tags], np.int32)


def _casings(sentences: Sequence[Sentence], words: Sequence[Sequence[str]]) -> list[list[float]]:
    """How often a word in lower case is written in each way, inside a sentence and at its start.

    Inside one, training takes every form for a plain word, so those that occur once stand for new.
    """
    counts, forms = np.ones((2, len(CASINGS))), Counter(f for s in sentences for f in s.forms)
    for sentence, own in zip(sentences, words, strict=True):
        for form, word, opens in zip(sentence.forms, own, _openings(sentence), strict=True):
            if forms[form] == 1 and form.lower() in forms:
                word = form.lower()
            ways = [cased(word) == form for cased in CASINGS]
            if word.islower() and any(ways):
                counts[int(opens), ways.index(True)] += 1
    return list((counts / counts.sum(axis=1, keepdims=True)).tolist())


def _count(
    sentences: Sequence[Sentence],
    words: Sequence[Sequence[str]],
    paths: Sequence[Records],
    grammar: ParserGrammar,
    reveals: bool,
) -> tuple[Counts, list[Records]]:
    """The counted part of the model, and an `EVENT` for each word that each path shifts."""
    ranked = Counter(chain.from_iterable(words)).most_common()
    ids = {word: number for number, (word, _) in enumerate(ranked)}
    common = sum(count >= _COMMON_COUNT for _, count in ranked[:_COMMON_WORDS])
    every = np.ones(sum(map(len, words)), EVENT)
    every["word"] = [ids[word] for word in chain.from_iterable(words)]
    every["tag"] = _tags(sentences, (every["word"] >= common).tolist())
    every["previous"], every["supertag"] = np.roll(every["word"], 1), NONE
    tokens = np.split(every, np.cumsum(list(map(len, words)))[:-1])
    for own, path in zip(tokens, paths, strict=True):
        shifted = path["subject"][path["kind"] == Kind.SHIFT.value]
        own["previous"][0], own["supertag"][: len(shifted)] = NONE, shifted
    supertags = int(np.quantile(every["supertag"], 1 - _UNCOVERED, method="higher")) + 1
    every["supertag"][every["supertag"] >= supertags] = NONE
    events = every.copy()  # a word without a usable supertag is still counted, with the rarest
    events["supertag"][events["supertag"] == NONE] = supertags - 1
    events, repeats = np.unique(events, return_counts=True)
    events["count"] = repeats
    moves = np.concatenate(paths)
    is_rule = ~np.isin(moves["kind"], (Kind.SHIFT, Kind.FINISH))
    inventory = Inventory(
        words=list(ids),
        common=common,
        embedded=sum(count >= _EMBEDDED_COUNT for _, count in ranked),
        tags=int(every["tag"].max()) + 1,
        supertags=supertags,
        rules=np.flatnonzero(np.bincount(moves["subject"][is_rule]) >= _RULE_COUNT).tolist(),
        casings=_casings(sentences, words),
    )
    return Counts(grammar, reveals, inventory, events), tokens


def _decisions(
    counts: Counts,
    words: Sequence[Sequence[str]],
    tokens: Sequence[Records],
    paths: Sequence[Records],
) -> Decisions:
    tables, reveals = counts.grammar.tables, counts.reveals
    store = _store_for(max(map(len, paths)))
    found, shifted = [], []
    for own, events, path in zip(words, tokens, paths, strict=True):
        states, rows = states_along(tables, store, path, reveals), counts.vocabulary.rows(own)
        found.append(choices_in(tables, counts.layout, store, states, rows, reveals))
        shifted.append(events[: np.count_nonzero(path["kind"] == Kind.SHIFT.value)])
    inputs, options, rows, _ = map(np.concatenate, zip(*found, strict=True))
    sizes = np.concatenate([np.diff(each.bounds) for each in found])
    bounds = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
    moves, events = np.concatenate(paths), np.concatenate(shifted)
    is_shift = moves["kind"] == Kind.SHIFT.value
    moves["subject"][is_shift] = NONE
    is_gold = np.all(
        [options[c] == np.repeat(moves[c], sizes) for c in ("kind", "subject", "start")], axis=0
    )
    supertags, classes = np.full((2, len(moves)), NONE, np.int32)
    supertags[is_shift] = events["supertag"]
    classes[is_shift] = counts.word_model.classes(events["word"], events["tag"])
    gold = (np.flatnonzero(is_gold) - bounds[:-1]).astype(np.int32)
    return Decisions(Choices(inputs, options, rows, bounds), gold, supertags, classes)
