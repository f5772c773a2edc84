"""The default parser, trained on the Tamil treebank (UD_Tamil-TTB), is as accurate as it was.

Each floor is a point and a half below the measured score. A loss of two points therefore fails,
while the few near ties that another CPU's rounding may decide differently do not. The scores are
those of the default seed. Over four seeds, LAS runs from 72.2 to 73.5, and roles from 63.9 to 68.4.
"""

from collections import defaultdict
from statistics import mean

import pytest

from ccgbank_tools import logical_form, parse, train
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, DEPS, FEATS, HEAD

MEASURED = {"las": 72.2, "roles": 64.2}
MARGIN = 1.5

# The test split has a few fine tags that the training split lacks.
pytestmark = pytest.mark.filterwarnings("ignore:.*the model ignores tags")


@pytest.fixture(scope="module")
def treebank(shared):
    folder = shared / "treebanks/UD_Tamil-TTB"
    if not folder.is_dir():
        pytest.skip(f"the Tamil treebank is not in {folder.parent}")
    return folder


@pytest.fixture(scope="module")
def gold(treebank):
    return list(read_conll(treebank / "ta_ttb-ud-test.conllu"))


@pytest.fixture(scope="module")
def model(treebank):
    return train(treebank / "ta_ttb-ud-train.conllu", treebank / "ta_ttb-ud-dev.conllu")


@pytest.fixture(scope="module")
def parses(model, gold):
    """The parses of the test split, from its own words and tags."""
    without_trees = [
        sentence.with_columns(dict.fromkeys((HEAD, DEPREL, DEPS), [BLANK] * len(sentence.forms)))
        for sentence in gold
    ]
    return list(parse_sentences(model, without_trees))


def roles_between_words(formula):
    """The numbered roles that a formula gives, by the positions of the predicate and argument."""
    words, roles = defaultdict(set), defaultdict(set)
    for condition in formula.conditions:
        if len(condition.variables) == 1:
            words[condition.variables[0]].update(condition.words)
    for name, variables, _ in formula.conditions:
        if len(variables) == 2 and name.startswith("arg"):
            for predicate in words[variables[0]]:
                for argument in words[variables[1]]:
                    roles[predicate, argument].add(name)
    return roles


def expected_roles(sentence):
    """The role of each subject and object, by the same positions.

    This treebank marks a passive on the verb or its auxiliary, and labels its subject `nsubj`.
    """
    arcs = list(enumerate(zip(sentence.heads, sentence.labels, strict=True)))
    passives = {
        head - 1 if label.startswith("aux") else word
        for word, (head, label) in arcs
        if "Voice=Pass" in sentence.columns[FEATS][word]
    }
    return {
        (head - 1, word): "arg2" if label == "obj" or head - 1 in passives else "arg1"
        for word, (head, label) in arcs
        if label in ("nsubj", "obj")
    }


def test_labelled_attachment_is_above_its_floor(gold, parses):
    las = score_trees(gold, [each.sentence for each in parses])["las"]
    assert las >= MEASURED["las"] - MARGIN


def test_confidence_stays_calibrated_when_a_parse_of_bare_words_is_parsed_again(model, gold):
    results = [list(sentence.forms) for sentence in gold]
    for _ in range(3):
        results = list(parse(model, results, confidence=True))
        las = score_trees(gold, [each.sentence for each in results])["las"]
        confidence = 100 * mean(word for each in results for word in each.confidences)
        assert confidence == pytest.approx(las, abs=4)
        assert all(str(each.sentence).count("# tags = predicted\n") == 1 for each in results)


def test_subjects_and_objects_have_their_roles_in_the_parsers_formulas(gold, parses):
    """A gold subject or object must have its role in its head's event, and no other role in it.

    LAS cannot see this: labels come from the labeller, and roles from the derivation.
    """
    right = []
    for sentence, result in zip(gold, parses, strict=True):
        roles = roles_between_words(logical_form(result.derivation()))
        right += [roles[pair] == {role} for pair, role in expected_roles(sentence).items()]
    assert 100 * sum(right) / len(right) >= MEASURED["roles"] - MARGIN
