"""Each construction's categories, predicate-argument dependencies and recovered tree."""

import tomllib
from pathlib import Path

import pytest
from convert_samples import arguments, categories, converter, sentence, tree

from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.convert.choose import is_type_change

CASES = {}
for path in sorted(Path(__file__).parent.glob("*.toml")):
    table = tomllib.loads(path.read_text("utf-8"))
    settings = table.pop("spec"), table.pop("objects"), "few", table.pop("subjects", "before")
    CASES |= {f"{path.stem}.{name}": (settings, case) for name, case in table.items()}
MARKED = "raam/NNP/5/k1 ne/PSP/1/lwg__psp siitaa/NNP/5/k2 ko/PSP/3/lwg__psp dekhaa/VM+f/0/main"


def convert(name):
    settings, case = CASES[name]
    return converter(*settings).convert(sentence(case["tree"]))


@pytest.mark.parametrize("name", CASES)
def test_construction(name):
    converted, case = convert(name), CASES[name][1]
    assert categories(converted).split() == case["categories"].split()
    assert arguments(converted).split() == case["arguments"].split()
    assert converted.heads == converted.sentence.heads


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("english.argument_cluster", []),
        ("english.extraposed_relative", []),
        ("english.gapping", [r"S\((S/NP)/NP) => S"]),
        ("english.relative_without_pronoun", [r"S[dcl]/NP => NP\NP"]),
        ("english.topicalisation", ["NP => S/(S/NP)"]),
        ("english.unlike_conjuncts", [r"S[adj]\NP => NP"]),
        ("paninian.list_without_commas", ["NP => NP[conj]"]),
        ("verb_final.gapping", [r"S/((S\NP)\NP) => S"]),
    ],
)
def test_type_changes(name, changes):
    assert [str(step) for step in convert(name).steps if is_type_change(step)] == changes


@pytest.mark.parametrize("name", ["english.split_genitive", "paninian.clausal_complement"])
def test_crossing_arcs_use_crossed_composition(name):
    assert any(isinstance(step, Rule) and step.crossed for step in convert(name).steps)


def test_several_roots_are_joined():
    assert str(convert("danish.several_roots").steps[-1]) == "TOP TOP => TOP"


def test_an_arc_with_no_analysis_is_lifted_and_counted():
    text = "multarum/DET/5/nmod miseras/ADJ/5/amod exiget/VERB+fin/0/root una/NUM/3/nsubj"
    converted = converter(objects="before").convert(tree(f"{text} vices/NOUN/3/obj"))
    assert (converted.lifted, converted.crossing) == ([], 2)
    text = "rosas/NOUN/4/obj laeta/ADJ/5/amod albas/ADJ/1/amod carpit/VERB+fin/0/root"
    converted = converter(objects="before").convert(tree(f"{text} puella/NOUN/4/nsubj"))
    assert (converted.lifted, converted.crossing, converted.heads) == ([2], 2, [4, 5, 4, 0, 4])


def test_an_arc_crosses_into_a_later_conjunct():
    text = "it/PRON/4/nsubj sang/VERB+fin/0/root and/CCONJ/4/cc left/VERB+fin/2/conj"
    converted = converter().convert(tree(text))
    assert (converted.lifted, converted.crossing, converted.heads) == ([], 1, [4, 0, 4, 2])


def test_modifiers_of_modifiers_stay_small():
    adverbs = " ".join(f"so/ADV/{head}/advmod" for head in range(2, 9))
    converted = converter().convert(tree(f"{adverbs} big/ADJ/9/amod dogs/NOUN/0/root"))
    assert max(category.size for category in converted.categories()) <= 15
    assert converted.heads == converted.sentence.heads


def test_fine_lexicon_takes_case_from_markers():
    converted = converter("paninian", "before", fine=True).convert(tree(MARKED))
    assert categories(converted) == r"NP NP[ne]\NP NP NP[ko]\NP (S[f]\NP[ne])\NP[ko]"
    assert arguments(converted) == "ne(raam) ko(siitaa) dekhaa(raam,siitaa)"


def test_fine_lexicon_takes_case_from_features():
    text = "o/PRON+nom/3/nsubj onu/PRON+acc/3/obj okudu/VERB+fin/0/root"
    converted = converter("ud2", "before", fine=True).convert(tree(text))
    assert categories(converted) == r"NP[nom] NP[acc] (S[dcl]\NP[nom])\NP[acc]"


def test_raised_case_markers():
    raising = converter("paninian", "before", fine=True, raised_markers=True)
    converted = raising.convert(tree(MARKED))
    markers = [str(category) for category in converted.categories()[1::2]]
    assert markers == [r"(S/(S\NP[ne]))\NP", r"((S\NP)/((S\NP)\NP[ko]))\NP"]
    assert arguments(converted).endswith("dekhaa(raam,siitaa)")
    assert converted.heads == converted.sentence.heads


@pytest.mark.parametrize(
    ("word", "category"), [("-LRB-/X", "LRB"), ("»/X", "RQU"), ("stop/X", r"(S\NP)\(S\NP)")]
)
def test_only_marks_get_punctuation_categories(word, category):
    converted = converter().convert(tree(f"go/VERB+inf/0/root {word}/1/punct"))
    assert str(converted.categories()[1]) == category
