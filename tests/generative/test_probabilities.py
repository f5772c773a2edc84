"""The generative model on a toy grammar, with nothing pruned."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from parsing_samples import steps

from ccgbank_tools import Settings
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.generative import memory
from ccgbank_tools.generative.choices import OPTION, choices_in, successors
from ccgbank_tools.generative.language_model import LanguageModel
from ccgbank_tools.generative.letters import Letters
from ccgbank_tools.generative.predictor import (
    embedded,
    hidden_layer,
    move_probabilities,
    shift_probabilities,
)
from ccgbank_tools.generative.prefix_beam import PrefixBeam, Pruning
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.training.examples import Example
from ccgbank_tools.training.generative import train_generative
from ccgbank_tools.transition.early_update import learn_grammar
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.oracle import oracle_moves
from ccgbank_tools.transition.state import clear, new_store
from ccgbank_tools.treebank.sentence import UPOS, Sentence

NOTHING = Pruning(beam=10**7, supertags=10**7, threshold=0)
NOUN, VERB, TRANSITIVE, REDUCED = ["NP", "N"], r"S\NP", r"(S\NP)/NP", r"NP\NP"
BANK = [
    *[("dogs bark", "N V", (NOUN, VERB))] * 25,
    *[("dogs chased cats", "N V N", (NOUN, (TRANSITIVE, NOUN)))] * 6,
    *[("cats raced", "N V", (NOUN, VERB))] * 9,
    *[("cats raced fell", "N V V", ((NOUN, REDUCED), VERB))] * 2,
    ("mice fell", "N V", (NOUN, VERB)),
    ("cats chased mice caught", "N V N V", (NOUN, (TRANSITIVE, (NOUN, REDUCED)))),
]


def trained(bank, parser="revinc"):
    examples = [
        Example(Sentence.from_words(text.split()).with_columns({UPOS: tags.split()}), steps(tree))
        for text, tags, tree in bank
    ]
    every, reveals = dict.fromkeys(s for e in examples for s in e.steps), parser == "revinc"
    supertags, rules = ([s for s in every if isinstance(s, kind)] for kind in (Supertag, Rule))
    moves = [(oracle_moves(e.steps, reveals), len(e.sentence)) for e in examples]
    grammar, _ = learn_grammar(supertags, rules, moves, reveals)
    return train_generative(examples, grammar, Settings(parser=parser, lookahead=False))


@cache
def toy(parser="revinc"):
    return trained(BANK, parser)


def after(text, model=None):
    """A beam that has read some words, and their measures."""
    beam = PrefixBeam(model or toy(), NOTHING)
    return beam, [beam.read(word) for word in text.split()]


def emission(model, words, supertag, class_weights):
    """The probability of the last of some words in lower case, given its supertag."""
    counts, own = model.counts, model.counts.word_model
    classes = own.priors[supertag] * class_weights.astype(float)
    classes /= classes.sum()
    number, is_first = counts.vocabulary.id(words[-1]), len(words) == 1
    as_it_is = counts.inventory.casings[is_first][0]
    if 0 <= number < own.common:
        return as_it_is * classes[number]
    previous = NONE if is_first else counts.vocabulary.ids.get(words[-2])
    within = own.within_classes(number, previous)[supertag]
    if number == NONE:
        within = within * np.exp(own.letters.log_probabilities(words[-1])) / model.unknown_shares
    return as_it_is * classes[own.common :] @ within


def brute_force(model, words, finished):
    """The sum over every sequence of moves that generates the words, one sequence at a time."""
    counts, predictor, store = model.counts, model.predictor, new_store(1 << 17)
    tables, rows = counts.grammar.tables, counts.vocabulary.rows(words)
    clear(store, len(store.states))

    def onwards(state, position):
        if position == len(words) and not finished:
            return 1.0
        states = np.array([state], np.int32)
        found = choices_in(tables, counts.layout, store, states, rows[:position], counts.reveals)
        hidden = hidden_layer(predictor, embedded(predictor.embeddings, found.inputs))

        def through(move, position):
            made = successors(tables, store, states, np.array([move], OPTION), counts.reveals)
            return onwards(made[0], position)

        total, shares = 0.0, move_probabilities(predictor.moves, found, hidden).tolist()
        for option, share in zip(found.options.tolist(), shares, strict=True):
            if option[1] == Kind.FINISH:
                total += share * (position == len(words))
            elif option[1] != Kind.SHIFT:
                total += share * through(option, position)
            elif position < len(words):
                (tags,), (classes,) = shift_probabilities(predictor, hidden, len(tables.tags))
                for tag, of_tag in enumerate(tags.tolist()):
                    of_word = emission(model, words[: position + 1], tag, classes)
                    rest = through((0, Kind.SHIFT, tag, NONE), position + 1)
                    total += share * of_tag * of_word * rest
        return total

    return onwards(0, 0)


@pytest.mark.parametrize("parser", ["revinc", "noninc"])
@pytest.mark.parametrize("text", ["dogs", "cats raced fell", "dogs chased wugs", "fell fell dogs"])
def test_a_prefix_and_a_sentence_have_the_sum_of_their_derivations(text, parser, monkeypatch):
    monkeypatch.setattr(memory, "_MOST_WEIGHT", 1e-12)
    monkeypatch.setattr(memory, "_CLASS_PRIOR_COUNT", 1e12)
    model, words = toy(parser), text.split()
    _, measures = after(text, model)
    bits = sum(each.surprisal for each in measures)
    assert bits == pytest.approx(-np.log2(brute_force(model, words, False)), abs=1e-4)
    bits += measures[-1].end_surprisal
    assert bits == pytest.approx(-np.log2(brute_force(model, words, True)), abs=1e-4)


@pytest.mark.parametrize("text", ["", "cats raced", "wugs Dogs"])
def test_all_next_words_and_the_end_sum_to_one(text):
    beam, measures = after(text)
    found = beam.predict()
    assert sum(found.words.values()) + found.unknown + found.end == pytest.approx(1, abs=1e-5)
    assert sum(found.categories.values()) + found.end == pytest.approx(1, abs=1e-5)
    assert found.end == (pytest.approx(2 ** -measures[-1].end_surprisal) if text else 0)
    for word in filter(str.islower, found.words):
        read = after(f"{text} {word}")[1][-1]
        assert found.words[word] == pytest.approx(2**-read.surprisal, rel=1e-4), word
    new = ["".join(letters) for letters in product("a", "at", "st")]
    assert 0 < sum(2 ** -after(f"{text} {word}")[1][-1].surprisal for word in new) < found.unknown


def test_spellings_sum_to_one_for_each_tag_and_follow_its_endings():
    ending_in_a = [
        "".join(stem) + "a" for size in (1, 2, 3, 4) for stem in product("ab", repeat=size)
    ]
    words = [*ending_in_a, *(word[:-1] + "b" for word in ending_in_a)]
    letters = Letters(words, np.repeat([0, 1], len(ending_in_a)), 2)
    every = ("".join(each) for size in range(1, 10) for each in product("ab", repeat=size))
    totals = sum(np.exp(letters.log_probabilities(word)) for word in every)
    assert ((totals > 0.85) & (totals <= 1)).all()
    assert letters.log_probabilities("bbbbba").argmax() == 0
    assert letters.log_probabilities("aaaaab").argmax() == 1


def test_a_garden_path_is_syntactic_surprise_and_reanalysis():
    (*_, plain), (*_, garden) = after("mice fell")[1], after("cats raced fell")[1]
    assert garden.syntactic_surprisal > plain.syntactic_surprisal + 1
    assert garden.reanalysis > 1 > 0.2 > plain.reanalysis


@pytest.mark.parametrize("text", ["dogs chased CATS", "字" * 300 + " " + "字" * 300, "ß İ ǅ ."])
def test_the_measures_are_finite_and_the_parts_make_the_whole(text):
    for each in after(text)[1]:
        assert np.isfinite(each).all() and min(each) >= 0
        assert each.syntactic_surprisal + each.lexical_surprisal == pytest.approx(each.surprisal)
        assert each.reanalysis <= each.syntactic_surprisal + 1e-6


@pytest.mark.parametrize("word", ["wugs", "mice", "dogs"])
def test_a_word_of_the_text_is_likelier_until_the_text_is_forgotten(word):
    def second_time(earlier, remember):
        beam, _ = after(f"cats chased {earlier}")
        beam.start(remember=remember)
        return [beam.read(each) for each in ("cats", "chased", word)][-1]

    assert second_time(word, True).surprisal < second_time("rats", True).surprisal - 0.05
    assert second_time(word, False) == after(f"cats chased {word}")[1][-1]


def test_a_bank_whose_words_are_all_common_still_spells_new_ones():
    assert np.isfinite(after("dogs wug", trained(BANK[:25]))[1]).all()


def test_a_stored_model_gives_the_same_measures_and_a_damaged_one_is_refused():
    archive, grammar = Archive(), toy().counts.grammar
    toy().store(archive)
    restored = LanguageModel.restore(archive, grammar, True)
    assert after("cats raced wugs", restored)[1] == after("cats raced wugs")[1]
    archive.arrays["generative/moves"] = archive.arrays["generative/moves"][:-1]
    with pytest.raises(ValueError, match="unsound"):
        LanguageModel.restore(archive, grammar, True)
    archive.metadata["generative"]["supertags"] = 1
    with pytest.raises(ValueError, match="out of range"):
        LanguageModel.restore(archive, grammar, True)
