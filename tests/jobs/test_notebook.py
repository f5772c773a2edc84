"""The API as someone in a notebook uses it: objects for files, paths for objects, and pickles."""

import pickle
from importlib.metadata import version
from pathlib import Path

import pytest
from parsing_samples import DEV, TEST, TRAIN, model, sample_bank

import ccgbank_tools
from ccgbank_tools import (
    InputError,
    Model,
    Settings,
    graph_of,
    logical_form,
    parse,
    parse_file,
    run,
    train,
)
from ccgbank_tools.formats.conll import read_conll

TEXT = "The doctor wrote a letter. Kim left."
STORED = Path(__file__).parents[1] / "stored"


def parsed(parser):
    return [str(each.sentence) for each in parse(parser, read_conll(TEST))]


def test_sentences_in_memory_and_keywords_train_the_model_that_files_and_settings_do():
    tokens = (each.to_tokenlist() for each in read_conll(TRAIN))
    own = train(tokens, list(read_conll(DEV)), settings=Settings(epochs=9), epochs=4)
    assert own.settings == model().settings
    ours, theirs = own.to_archive().arrays, model().to_archive().arrays
    assert all(ours[name].tobytes() == theirs[name].tobytes() for name in theirs)


def test_parses_train_a_model_with_labels_and_derivations_one_without():
    assert "nsubj" in train(parse(model(), TEXT), epochs=1).labels
    assert not train([each.derivation() for each in sample_bank()[:5]], epochs=1).labels


def test_a_path_stands_for_a_model_and_is_not_overwritten(tmp_path):
    model().save(file := tmp_path / "model.ccg")
    assert parsed(file) == parsed(str(file)) == parsed(model())
    with pytest.raises(InputError):
        parse_file(file, TEST, file)
    assert Model.load(file).settings == model().settings


def test_a_parse_its_derivation_and_its_entry_are_alike():
    result = next(parse(model(), TEXT))
    forms = result, result.derivation(), result.entry()
    assert graph_of(result).dependencies and len({graph_of(f).dependencies for f in forms}) == 1
    assert "doctor" in str(logical_form(result)) and len({str(logical_form(f)) for f in forms}) == 1


@pytest.mark.parametrize("name", ["format-1.ccg", "induced-1.ccg"])
def test_models_and_parses_are_pickled(name):
    original = Model.load(STORED / name)
    assert parsed(pickle.loads(pickle.dumps(original))) == parsed(original)
    results = list(parse(original, TEXT))
    pickled = pickle.dumps(results)
    assert len(pickled) < 50_000
    assert [(p, p.entry()) for p in pickle.loads(pickled)] == [(p, p.entry()) for p in results]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: parse(None, TEXT), "model must be a Model or the path of one; not NoneType"),
        (lambda: parse(model(), 7), "sentences must be a text or a list"),
        (lambda: parse(model(), Path("a.txt")), "`parse_file` reads a file"),
        (lambda: list(parse(model(), [7])), "sentence 1 must be a list of words"),
        (lambda: parse_file(model(), [["a"]]), "source must be a path; not list"),
        (lambda: train(7), "source must be a path, or parses"),
        (lambda: train(TRAIN, [["a"]]), "dev must hold parses"),
        (lambda: train([*read_conll(DEV), sample_bank()[0].entry()]), "either dependency trees or"),
        (lambda: train(TRAIN, settings="chart"), "settings must be a Settings; not str"),
        (lambda: train(TRAIN, epoch=3), "'epoch' is no option; the settings are parser"),
        (lambda: train(TRAIN, beam="8"), "beam must be a whole number; not str"),
        (lambda: train(TRAIN, lookahead="no"), "lookahead must be True or False"),
        (lambda: run([], "out"), "treebank must be a path"),
        (lambda: graph_of(TEXT), "one parse, derivation or entry; not str"),
        (lambda: logical_form(parse(model(), TEXT)), "one parse, derivation or entry; not gen"),
    ],
)
def test_a_wrong_type_is_named(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_objects_say_briefly_what_they_are():
    result = list(parse(model(), TEXT))[1]
    assert repr(model()) == "<Model: supervised, spec ud2, epochs=4>"
    assert repr(result) == "<Parse 2: 'Kim left .'>"
    assert repr(result.sentence) == "<Sentence 2: 'Kim left .'>"
    assert repr(result.derivation()) == "<Node S[dcl]: 'Kim left .'>"
    assert len(repr(next(parse(model(), [["dog"] * 300])).entry())) < 200
    assert ccgbank_tools.__version__ == version("ccgbank-tools")
