"""Training an induced model from tagged sentences and seeds.

The lexicon is induced from the whole text, and the weights are estimated on its short sentences.
The supertag-context model keeps every sentence's forest in memory, so an induced lexicon is first
pruned for it by a run of `hdp`.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain
from math import ceil

from ccgbank_tools import progress
from ccgbank_tools.ccg.category import BACKWARD, CONJ, FORWARD, Category, Functor, S
from ccgbank_tools.ccg.combinators import identify
from ccgbank_tools.ccg.simplify import Simplification
from ccgbank_tools.errors import InputError
from ccgbank_tools.induce.best_derivation import Decoder
from ccgbank_tools.induce.category_induction import Lexicon, induce_lexicon
from ccgbank_tools.induce.classes import class_limits, described, word_order
from ccgbank_tools.induce.context_model.supertag_context import ContextLearner
from ccgbank_tools.induce.context_model.tag_dictionary import NO_DICTIONARY, Dictionary
from ccgbank_tools.induce.corpus import Corpus, corpus_of
from ccgbank_tools.induce.em import Learner
from ccgbank_tools.induce.events import Fit
from ccgbank_tools.induce.head_markup import Conventions
from ccgbank_tools.induce.model import Curve, InducedModel, InducedParser
from ccgbank_tools.induce.seeds import Seeds
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.induce.symbol_grammar import LEFT, RIGHT, SymbolGrammar, build_grammar
from ccgbank_tools.induce.vocabulary import MARK, Key, Token, learn_vocabulary
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.text.tagger import train_tagger
from ccgbank_tools.text.tokeniser import train_tokeniser
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Spec

_TAGGER_WORDS, _TOKENISER_WORDS = 100_000, 30_000  # more would take longer than induction
_MARKS = 0.3  # runs of punctuation for each word of the longest sentence
_LOCALITY = 1.0  # in a head-final language; in others it does harm
_PLAUSIBLE = 0.02  # the share of a key's uses that puts a category in an induced dictionary


def induce_model(
    sentences: Sequence[Sentence],
    spec: Spec,
    settings: InductionSettings,
    seeds: Seeds,
    dictionary: Dictionary = NO_DICTIONARY,
) -> InducedModel:
    """Induce a grammar, and train a tokeniser and a tagger to prepare its input."""
    parser = induce_parser(sentences, spec, settings, seeds, dictionary)
    progress.note("training the tokeniser and the tagger")
    words = sum(map(len, sentences))
    tagged = [_tags_alone(s, parser.scheme) for s in sentences[:: ceil(words / _TAGGER_WORDS)]]
    tagger = train_tagger(tagged, spec, lookahead=True, seed=settings.seed)
    tokeniser = train_tokeniser(sentences[:: ceil(words / _TOKENISER_WORDS)], seed=settings.seed)
    return InducedModel(parser, tagger, tokeniser)


def _tags_alone(sentence: Sentence, scheme: Scheme) -> Sentence:
    tags, blank = scheme.tags(sentence), [BLANK] * len(sentence)
    place = UPOS if tags == sentence.columns[UPOS] else XPOS
    return sentence.with_columns(dict.fromkeys((LEMMA, UPOS, XPOS, FEATS), blank) | {place: tags})


@one_blas_thread()
def induce_parser(
    sentences: Sequence[Sentence],
    spec: Spec,
    settings: InductionSettings,
    seeds: Seeds,
    dictionary: Dictionary = NO_DICTIONARY,
) -> InducedParser:
    """Induce a grammar from sentences in which every word has a tag."""
    dictionary, scheme = _with_seeds(dictionary, seeds), Scheme(spec)
    has_categories = bool(dictionary.words or dictionary.tags)
    vocabulary = learn_vocabulary(sentences, scheme, seeds, dictionary.words, has_categories)
    text = [vocabulary.tokens(s.forms, scheme.tags(s), settings.punctuation) for s in sentences]
    given: dict[Key, Collection[Category]] = {
        Key(kind, word=word): dictionary.words[word] for word, kind in vocabulary.listed.items()
    }
    met = dict.fromkeys(token.key for tokens in text for token in tokens)
    for key in (*met, *(Key(kind, tag) for tag, kind in vocabulary.tags.items())):
        categories = dictionary.tags.get(key.tag) or dictionary.tags.get("")
        if categories and key.kind != MARK:
            given.setdefault(key, categories)
    order = word_order(text, settings)
    if settings.word_classes or settings.type_changing:
        progress.note(described(order, settings))
    limits = class_limits(order) if settings.word_classes else {}
    lexicon = induce_lexicon(text, given, limits, settings)
    if settings.type_changing and not dictionary.unary:
        modifier = Functor(S, FORWARD if order.verb_final else BACKWARD, S)
        dictionary = dictionary._replace(unary=[identify((S,), modifier)])
    trainer = _Trainer(_short(text, settings.max_length), spec, dictionary)
    if settings.model == "context" and lexicon.keys() - given.keys():
        # An induced lexicon allows nearly anything, which is too much for forests that are kept.
        first = replace(settings, model="hdp", lexicalise=False, em="full")
        lexicon |= _plausible(*trainer.train(lexicon, first))
    grammar, corpus, fit = trainer.train(lexicon, settings)
    supertags = dictionary.supertags if settings.heads == "spec" else []
    is_head_final = all(order) and settings.word_classes and not supertags
    decoder = Decoder.of(grammar, corpus, fit.weights, fit.counts, _LOCALITY * is_head_final)
    return InducedParser(settings, scheme, vocabulary, decoder, supertags, trainer.curve)


def _with_seeds(dictionary: Dictionary, seeds: Seeds) -> Dictionary:
    """The dictionary with the categories of the seeds added.

    They are simplified to match induced categories, unless the dictionary has a bank's words.
    """
    simple = Simplification().category if not dictionary.words else lambda category: category
    words, tags = (
        {name: list(map(simple, seed.categories)) for name, seed in own.items() if seed.categories}
        for own in (seeds.of_words(), seeds.of_tags())
    )
    return dictionary._replace(words=dictionary.words | words, tags=dictionary.tags | tags)


def _short(text: Sequence[list[Token]], limit: int) -> list[list[Token]]:
    """The sentences that have at most `limit` words, and not too much punctuation."""
    short = [
        tokens
        for tokens in text
        if 0 < len(tokens) <= limit + ceil(_MARKS * limit)
        and sum(token.key.kind != MARK for token in tokens) <= limit
    ]
    if not short:
        raise InputError(f"no sentence has from 1 to {limit} words; see --max-length")
    return short


def _plausible(grammar: SymbolGrammar, corpus: Corpus, fit: Fit) -> Lexicon:
    """The lexicon of the categories that have at least `_PLAUSIBLE` of their key's uses."""
    counts = fit.counts.emissions[:, : grammar.words]
    return {
        key: {grammar.categories[s]: 1.0 for s in (row >= _PLAUSIBLE * row.sum()).nonzero()[0]}
        for (key, _), row in zip(corpus.terminals, counts, strict=True)
        if key.kind != MARK and not key.word and row.any()
    }


class _Trainer:
    """Compiles a lexicon into a grammar, estimates its weights, and records the learning curve."""

    def __init__(self, text: list[list[Token]], spec: Spec, dictionary: Dictionary) -> None:
        self.text, self.spec, self.dictionary = text, spec, dictionary
        self.curve: Curve = []

    def train(
        self, lexicon: Lexicon, settings: InductionSettings
    ) -> tuple[SymbolGrammar, Corpus, Fit]:
        categories = list(dict.fromkeys(chain(*lexicon.values(), [CONJ])))
        grammar = build_grammar(
            categories,
            settings,
            unary=self.dictionary.unary,
            roots=self.dictionary.roots,
            branching=LEFT if Conventions(self.spec, settings).nests_left else RIGHT,
        )
        progress.note(
            f"learning {settings.model} from {len(self.text):,} sentences of up to "
            f"{settings.max_length} words, with {len(categories)} lexical categories"
        )
        corpus = corpus_of(self.text, lexicon, grammar, settings.lexicalise)
        if settings.model == "context":
            fit = ContextLearner(grammar, corpus, settings).fit(self._report)
        elif settings.lexicalise:
            tags = corpus_of(self.text, lexicon, grammar, words=False)
            fit = Learner(grammar, settings).fit([tags, corpus], self._report)
        else:
            fit = Learner(grammar, settings).fit([corpus], self._report)
        progress.note(f"{fit.sentences:,} of the sentences had a parse")
        return grammar, corpus, fit

    def _report(self, stage: str, likelihood: float) -> None:
        self.curve.append((stage, float(likelihood)))
        progress.note(f"iteration {len(self.curve)} ({stage}): log weight a token {likelihood:.4f}")
