"""Grounding logical forms in a knowledge graph."""

import json

import numpy as np
import pytest
from convert_samples import converter, sentence
from parsing_samples import model

from ccgbank_tools import Grounding, InputError, train_grounding
from ccgbank_tools.ccg.derivation import assemble
from ccgbank_tools.formats.archive import open_archive
from ccgbank_tools.semantics.grounding.knowledge import read_facts, read_mentions
from ccgbank_tools.semantics.grounding.paths import Network, with_entities

VERBS = {"wrote": "r1", "sold": "r2", "painted": "r3"}
UNSEEN = {"visited": "visitorOf", "admired": "admirerOf"}
FACTS = [
    (f"P{n}", relation, f"T{(n + step) % 30}")
    for n in range(30)
    for step, relation in enumerate([*VERBS.values(), *UNSEEN.values()])
]


def sentences(people, verbs=VERBS):
    """Each fact of some people, with its thing blanked."""
    names = {relation: verb for verb, relation in verbs.items()}
    return [
        {"words": [person, names[relation], thing, "."], "entities": [0, 2], "blank": 2}
        for person, relation, thing in FACTS
        if int(person[1:]) in people and relation in names
    ]


def written(path, lines):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grounding")
    # The relation that says its own verb shows the perceptron what a name is worth.
    named = [(f"P{n}", "owner", f"U{n}") for n in range(20)]
    owning = [{"words": [a, "owned", b], "entities": [0, 2]} for a, _, b in named]
    (folder / "facts").write_text("".join("\t".join(fact) + "\n" for fact in FACTS + named))
    written(folder / "train", sentences(range(20)) + owning)
    written(folder / "test", sentences(range(20, 30)))
    train_grounding(model(), folder / "train", folder / "facts").save(folder / "grounding")
    return folder


def network(text, entities):
    converted = converter().convert(sentence(text))
    forms, heads = converted.sentence.forms, converted.sentence.heads
    form = with_entities(assemble(converted.steps, forms, forms, heads), entities)
    return Network(form, forms, entities)


def test_a_path_is_the_predicate_between_two_entities():
    path = network("The letter was written by Maria .", [1, 5]).paths_to(5)[1]
    assert path == (("<arg1", "arg2"), ("written",), {2, 3, 4}, False)


def test_the_copula_rule_carries_a_predicate_over():
    text = (
        "Lee/PROPN/4/nsubj is/AUX+fin/4/cop the/DET/4/det mayor/NOUN/0/root "
        "of/ADP/6/case Leeds/PROPN/4/nmod"
    )
    path = network(text, [0, 5]).paths_to(0)[5]
    assert (path.relations, path.heads) == (("=", "of"), ("mayor",))


def test_an_entity_that_modifies_a_noun_has_its_own_variable():
    text = "Leeds/PROPN/2/compound mayors/NOUN/3/nsubj like/VERB+fin/0/root Kim/PROPN/3/obj"
    assert network(text, [0, 3]).paths_to(0)[3].heads == ("mayors", "like")


def test_the_commands_work_after_the_model_and_the_facts_are_gone(ccgbank, folder, tmp_path):
    parser, facts, out = tmp_path / "model", tmp_path / "facts", tmp_path / "out"
    model().save(parser)
    facts.write_bytes((folder / "facts").read_bytes())
    assert ccgbank("ground", "train", parser, folder / "train", "--facts", facts, "-o", out)[0] == 0
    parser.unlink(), facts.unlink()
    scores = json.loads(ccgbank("ground", "evaluate", out, folder / "test", "--json").out)
    assert scores == {"accuracy": 100, "precision": 100, "f1": 100, "accuracy_2": 100}
    same = [Grounding.load(file).matcher.weights for file in (out, folder / "grounding")]
    assert np.array_equal(*same)


def test_nothing_reads_the_blanked_word(ccgbank, folder, tmp_path):
    lines = sentences(range(20, 23))
    answers = [line["words"][2] for line in lines]
    for stand_in in ("T7", "sold", "", None):
        for line in lines:
            line["words"][2] = stand_in
        filled = ccgbank("ground", "fill", folder / "grounding", written(tmp_path / "s", lines))
        assert filled.out.splitlines() == answers


def test_fill_explains_and_leaves_an_empty_row_where_it_has_no_guess(ccgbank, folder, tmp_path):
    lines = [
        {"words": ["Nobody", "sold", "_"], "entities": [0, 2], "blank": 2},
        {"words": ["_", "sold", "T25", "."], "entities": [2], "blank": 0},
    ]
    file = written(tmp_path / "s", lines)
    filled = ccgbank("ground", "fill", folder / "grounding", file, "--explain")
    assert filled.out == "\t\t\t\nP24\tP24\tr2\tT25\n"
    lines[1]["words"][0] = "P24"
    scores = Grounding.load(folder / "grounding").evaluate(written(file, lines))
    assert (scores["accuracy"], scores["precision"]) == (50, 100)


def test_names_find_relations_that_training_never_used(folder, tmp_path):
    file = written(tmp_path / "unseen", sentences(range(20, 30), UNSEEN))
    blind = train_grounding(model(), folder / "train", folder / "facts", match_names=False)
    assert Grounding.load(folder / "grounding").evaluate(file)["accuracy"] == 100
    assert blind.evaluate(file)["accuracy"] <= 50
    assert blind.evaluate(folder / "test")["accuracy"] == 100


def test_only_the_logical_form_knows_who_did_what(tmp_path):
    (tmp_path / "facts").write_text("".join(f"P{n}\tr\tP{n + 1}\n" for n in range(30)))
    lines = [
        {"words": [f"P{n}", "likes", f"P{n + 1}", "."], "entities": [0, 2], "blank": blank}
        for n in range(1, 29)
        for blank in (0, 2)
    ]
    train, test = written(tmp_path / "train", lines[:30]), written(tmp_path / "test", lines[40:])
    parsed, bag = (
        train_grounding(model(), train, tmp_path / "facts", bag_of_words=baseline).evaluate(test)
        for baseline in (False, True)
    )
    assert (parsed["accuracy"], bag["accuracy"]) == (100, 50)


def test_another_graph_can_be_given(ccgbank, folder, tmp_path):
    (tmp_path / "facts").write_text("Ann\tr1\tEmma\nAnn\tr2\tMeg\n")
    file = written(tmp_path / "s", [{"words": ["Ann", "sold", "_"], "entities": [0], "blank": 2}])
    filled = ccgbank("ground", "fill", folder / "grounding", file, "--facts", tmp_path / "facts")
    assert filled.out == "Meg\n"


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("Kim sang", "not JSON"),
        ("[1]", "must be an object"),
        ('{"words": "a b", "entities": [0], "blank": 0}', '"words" must be a list'),
        ('{"words": ["a", "b"], "entities": [2], "blank": 0}', "positions from 0 to 1"),
        ('{"words": ["a", "b"], "entities": [0, 1]}', '"blank" must be a position'),
        ('{"words": ["a", 7], "entities": [0, 1], "blank": 0}', "word 1 is empty, or is not text"),
    ],
)
def test_bad_sentences_are_refused(tmp_path, line, fault):
    (tmp_path / "s").write_text(f"\n{line}\n")
    with pytest.raises(InputError, match=f"s:2: .*{fault}"):
        list(read_mentions(tmp_path / "s", blanks=True))


def test_useless_input_is_refused(folder, tmp_path):
    (tmp_path / "facts").write_text("a\tb\tc\na b c\n")
    with pytest.raises(InputError, match="facts:2: a fact is"):
        read_facts(tmp_path / "facts")
    (tmp_path / "facts").write_text("a\tb\tc\n")
    with pytest.raises(InputError, match="no sentence has two entities"):
        train_grounding(model(), folder / "train", tmp_path / "facts")
    with pytest.raises(InputError, match="no sentences"):
        Grounding.load(folder / "grounding").evaluate(written(tmp_path / "empty", []))


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda a: a.arrays.update({"grounding.weights": np.zeros(9, np.float32)}), "wrong size"),
        (lambda a: a.metadata["grounding"].update(format=2), "newer release"),
        (lambda a: a.metadata.pop("grounding"), "not a grounding"),
    ],
)
def test_a_damaged_file_is_refused(folder, tmp_path, damage, fault):
    with open_archive(folder / "grounding") as archive:
        damage(archive)
    archive.save(tmp_path / "damaged")
    with pytest.raises(InputError, match=fault):
        Grounding.load(tmp_path / "damaged")
