"""Derivations and models for the tests of parsing."""

from functools import cache
from importlib.resources import files

from ccgbank_tools import Settings, train
from ccgbank_tools.ccg.combinators import Rule, combine, identify
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.notation import read_category, read_supertag
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.transition.early_update import learn_grammar, replay
from ccgbank_tools.transition.history import moves_between
from ccgbank_tools.transition.oracle import oracle_moves
from ccgbank_tools.transition.output import fragments_of, nodes_of
from ccgbank_tools.transition.state import new_store

SAMPLE = files("ccgbank_tools.data_specs") / "sample"
TRAIN, DEV, TEST = (SAMPLE / f"sample-ud-{split}.conllu" for split in ("train", "dev", "test"))


@cache
def model(**settings):
    return train(TRAIN, DEV, settings=Settings(epochs=4, **settings))


def converted(sentences):
    return [each for each in convert_sentences({"": list(sentences)}).banks[""] if each.steps]


@cache
def sample_bank():
    return converted(read_conll(TRAIN))


def steps(tree):
    """Steps from nested pairs of supertags. `[category, tree]` is a unary rule."""
    if isinstance(tree, str):
        return [read_supertag(tree)]
    if isinstance(tree, list):
        below = steps(tree[1])
        return [*below, identify((_top(below),), read_category(tree[0]))]
    left, right = map(steps, tree)
    return [*left, *right, combine(_top(left), _top(right))[0]]


def _top(built):
    return built[-1].result if isinstance(built[-1], Rule) else built[-1].category


def replayed(derivations, reveals, verb_final=False):
    """For each derivation, the oracle's moves and what the kernels build; None if they stop."""
    every = dict.fromkeys(step for derivation in derivations for step in derivation)
    supertags = [step for step in every if isinstance(step, Supertag)]
    sentences = [
        (oracle_moves(d, reveals, verb_final), sum(isinstance(step, Supertag) for step in d))
        for d in derivations
    ]
    rules = [step for step in every if isinstance(step, Rule)]
    grammar, gold = learn_grammar(supertags, rules, sentences, reveals)
    finished, store = set(gold.finished().tolist()), new_store(5000)
    for number, (start, end) in enumerate(zip(gold.starts, gold.ends, strict=True)):
        if number not in finished:
            yield None
            continue
        _, state = replay(grammar.tables, store, gold.moves[start:end], reveals)
        (built,) = fragments_of(grammar, nodes_of(store, state))
        yield moves_between(grammar, store, 0, state), built
