"""Lexicons, EM and the trees that come out."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import pairwise

import pytest

from ccgbank_tools import InductionSettings, InputError, Seeds
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.conventions import heads_of
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import check_tree, read_conll
from ccgbank_tools.induce.category_induction import induce_lexicon
from ccgbank_tools.induce.classes import word_order
from ccgbank_tools.induce.training import induce_parser
from ccgbank_tools.induce.vocabulary import Key, Token, detect_scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import load_spec

KINDS = {"N": "noun", "V": "verb", "C": "conjunction", "P": "adposition", "M": "name"}


@cache
def sample(split):
    return list(read_conll(files("ccgbank_tools.data_specs") / f"sample/sample-ud-{split}.conllu"))


def induced(sentences=None, seeds=None, spec="ud2", **options):
    settings = InductionSettings(**{"max_length": 10, **options})
    return induce_parser(sentences or sample("train"), load_spec(spec), settings, seeds or Seeds())


def parsed(parser, sentence):
    return parser.parse(sentence, parser.scheme.tags(sentence))


def tagged(text):
    return Sentence.from_words(*zip(*(word.rsplit("/", 1) for word in text.split()), strict=True))


def tokens(*sentences):
    return [[Token(0, Key(KINDS.get(t, "other"), t), "") for t in tags] for tags in sentences]


def order(*sentences, **options):
    return word_order(tokens(*sentences), InductionSettings(**options))


def lexicon(*sentences, **options):
    found = induce_lexicon(tokens(*sentences), {}, {}, InductionSettings(**options))
    return {key.tag: set(map(str, categories)) for key, categories in found.items()}


def test_one_round_gives_the_lexicon_of_bisks_example():
    assert lexicon("DNVA", rounds=1) == {
        "D": {"N/N"},
        "N": {"N", "S/S"},
        "V": {"S", r"S\N", r"N\N"},
        "A": {r"S\S"},
    }


def test_later_rounds_keep_to_the_constraints():
    found = lexicon("NVNPN", "VPNCNVVN", rounds=3)
    assert {r"(S\N)/N", r"((S\N)/N)/N"} <= found["V"] and r"(S\S)/N" in found["P"]
    assert found["C"] == {"conj"}
    barred = {r"(S/N)\N", "N/S", r"((S\S)/N)/N", r"(S\N)/(S\N)"}
    assert not barred & set().union(*found.values())
    assert r"((S\N)/N)/N" not in lexicon("NVNPN", rounds=3, arity=2)["V"]
    assert r"(S\N)/(S\N)" in lexicon("NVVN", complex_arguments=True)["V"]


def test_word_order_is_read_from_tags():
    assert order("NVN", "NVPDN", "NVPN", "NVP") == (False, False, False)
    assert order("NNV", "NNPV", "NVN") == (True, True, True)
    assert order(*["MNVN"] * 10).noun_final and not order(*["NMVN"] * 10).noun_final
    assert order(*["NMPNV"] * 5, *["PNMV"] * 10) == (True, False, False)


def test_too_many_verbs_do_not_make_a_language_verb_final():
    assert not order("VNVV", "VVNV", "NVVV", "VVVN").verb_final


def test_the_settings_overrule_the_guess_at_word_order():
    given = {"verb_final": False, "postpositions": False, "noun_final": False}
    assert order("NNV", "NNPV", **given) == (False, False, False)


def test_a_head_final_language_prefers_short_dependencies():
    text = [tagged("a/NOUN b/NOUN c/NOUN d/VERB"), tagged("a/NOUN b/ADP c/NOUN d/VERB")]
    parser, sentence = induced(text), tagged("a/NOUN b/NOUN d/VERB")
    assert parser.decoder.locality > 0 == induced(text, verb_final=False).decoder.locality
    for locality, heads in ((100.0, [2, 3, 0]), (-100.0, [3, 3, 0])):
        biased = replace(parser, decoder=replace(parser.decoder, locality=locality))
        assert parsed(biased, sentence).sentence.heads == heads


def test_universal_tags_get_universal_heads_though_another_scheme_knows_more_of_them():
    words = ["we", "paid", "in", "$"], ["PRON", "VERB", "ADP", "SYM"]
    assert detect_scheme([Sentence.from_words(*words), *sample("test")]).name == "ud2"


def test_a_high_concentration_wastes_nothing_on_outcomes_that_cannot_occur():
    seeds = Seeds(tags={"NOUN": "N", "VERB": r"S\N"})
    options = {"alpha": 1e6, "lexicalise": False, "punctuation": False, "type_changing": False}
    parser = induced([tagged("we/NOUN live/VERB")] * 5, seeds, **options)
    assert parser.decoder.emissions["weight"].max() == pytest.approx(0, abs=1e-3)
    assert parser.curve[-1][1] > -0.8


@pytest.mark.parametrize("model", ["pcfg", "argument"])
@pytest.mark.parametrize("word_classes", [True, False])
def test_full_em_never_lowers_the_likelihood(model, word_classes):
    curve = induced(model=model, word_classes=word_classes).curve
    steps = [b - a for (stage, a), (same, b) in pairwise(curve) if stage == same]
    assert len(steps) > 5 and min(steps) > -1e-6 and sum(steps) > 0.1


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"model": "pcfg", "em": "viterbi"},
        {"model": "argument", "em": "kbest", "k": 3, "iterations": 4},
        {"model": "context", "iterations": 10},
        {"model": "context", "iterations": 10, "context": "categories", "priors": False},
        {"punctuation": False, "lexicalise": False, "normal_form": False},
        {"rounds": 3, "complex_arguments": True, "composition": 2, "composers": "all"}
        | {"type_raising": True, "max_length": 6},
    ],
    ids=str,
)
def test_each_model_beats_the_neighbours_with_valid_derivations(options):
    parser, gold = induced(**options), sample("test")
    parses = [parsed(parser, sentence) for sentence in gold]
    arcs = [(head, place) for each in gold for place, head in enumerate(each.heads, 1)]
    neighbour = 100 * sum(head == place + 1 for head, place in arcs) / len(arcs)
    assert score_trees(gold, [p.sentence for p in parses])["uas"] > neighbour + 10
    for parse in parses:
        rules = [step for step in parse.derivation().steps() if isinstance(step, Rule)]
        assert Combinator.IRREGULAR not in {rule.combinator for rule in rules}
        assert heads_of(parse.derivation()) == parse.sentence.heads


SEEDS = Seeds(tags={"NOUN": "N", "VERB": r"S\N", "ADP": r"(S\S)/N", "AUX": r"(S\N)/N"})


@pytest.mark.filterwarnings("ignore:no word has the seeded tag")
@pytest.mark.parametrize(
    ("text", "options", "heads"),
    [
        ("we/NOUN live/VERB in/ADP town/NOUN", {}, [2, 0, 4, 2]),
        ("we/NOUN live/VERB in/ADP town/NOUN", {"heads": "paper"}, [2, 0, 2, 3]),
        ("we/NOUN are/AUX cats/NOUN", {}, [3, 3, 0]),
        ("we/NOUN are/AUX cats/NOUN", {"heads": "paper"}, [2, 0, 2]),
        ("a/NOUN ,/PUNCT b/NOUN and/CCONJ c/NOUN", {}, [0, 3, 1, 5, 1]),
        ("a/NOUN ,/PUNCT b/NOUN and/CCONJ c/NOUN", {"heads": "paper"}, [4, 4, 4, 0, 4]),
        ("a/NOUN and/CCONJ b/NOUN", {"coordination": "first-conjunction-second"}, [0, 1, 2]),
        ("(/PUNCT we/NOUN )/PUNCT ,/PUNCT go/VERB ./PUNCT", {}, [5, 5, 2, 2, 0, 5]),
    ],
)
def test_trees_follow_the_conventions(text, options, heads):
    sentence = tagged(text)
    assert parsed(induced([sentence], SEEDS, **options), sentence).sentence.heads == heads


def test_a_scheme_whose_function_words_head_is_followed():
    sentence = tagged("en/PI mand/NC bor/VA i/SP byen/NC")
    seeds = Seeds(tags={"PI": "N/N", "NC": "N", "VA": r"S\N", "SP": r"(S\S)/N"})
    assert detect_scheme([sentence]).name == "danish"
    assert parsed(induced([sentence], seeds, "danish"), sentence).sentence.heads == [3, 1, 0, 3, 4]


def test_a_chosen_word_has_only_its_seeds_simplified():
    parser = induced(seeds=Seeds(words={"The": "NP[nb]/N", "in": r"(NP\NP)/NP"}))
    leaves = [leaf for s in sample("train") for leaf in parsed(parser, s).derivation().leaves()]
    found = {(leaf.word.lower(), str(leaf.category)) for leaf in leaves}
    assert {pair for pair in found if pair[0] in ("the", "in")} == {
        ("the", "N/N"),
        ("in", r"(N\N)/N"),
    }


@pytest.mark.parametrize(
    "text",
    [
        "./PUNCT",
        "(/PUNCT !/PUNCT )/PUNCT",
        "and/CCONJ and/CCONJ ,/PUNCT and/CCONJ and/CCONJ",
        "x/NEW ,/NEW y/NEW",
        "the/DET cat/NOUN saw/VERB it/PRON ,/PUNCT " * 40,
    ],
    ids=lambda text: text[:20],
)
def test_any_sentence_gets_one_tree(text):
    parse = parsed(induced(iterations=2, max_length=5), sentence := tagged(text))
    check_tree(parse.sentence)
    assert parse.sentence.heads.count(0) == 1
    assert [leaf.word for leaf in parse.derivation().leaves()] == list(sentence.forms)


@pytest.mark.parametrize("options", [{"model": "lstm"}, {"rounds": 0}, {"alpha": float("nan")}])
def test_impossible_settings_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        InductionSettings(**options)


def test_english_is_parsed_better_than_by_neighbours(shared):
    text = list(read_conll(shared / "treebanks/UD_English-EWT/en_ewt-ud-dev.conllu"))
    parser, gold = induced(text[300:]), [each for each in text[:300] if len(each) <= 10]
    found = [parsed(parser, sentence).sentence for sentence in gold]
    assert score_trees(gold, found, no_punct=True)["uas"] > 55
