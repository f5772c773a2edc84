"""Training on partial trees, with other treebanks, and with nothing held out."""

import pytest
from parsing_samples import DEV, TEST, TRAIN, sample_bank

from ccgbank_tools import InputError, evaluate_files, model_info, parse, run, train
from ccgbank_tools.formats.conll import check_tree, read_conll
from ccgbank_tools.training.examples import as_examples
from ccgbank_tools.training.other_treebanks import in_target_labels, most_alike
from ccgbank_tools.training.partial_trees import usable_trees
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import DEPREL, FORM, HEAD, UPOS, XPOS
from ccgbank_tools.treebank.spec import load_spec

SENTENCES, UD = list(read_conll(TRAIN)), Scheme(load_spec("ud2"))


def holed(sentence, every=3, columns=(HEAD, DEPREL)):
    """A sentence with `_` in some columns of every third word."""
    blank = [(place + sentence.number) % every == 0 for place in range(len(sentence))]
    return sentence.with_columns(
        {
            c: ["_" if b else x for b, x in zip(blank, sentence.columns[c], strict=True)]
            for c in columns
        }
    )


def las(model):
    return evaluate_files(TEST, parse(model, read_conll(TEST))).scores["las"]


def test_partial_trees_keep_their_arcs_and_mostly_get_the_right_ones():
    partial = [holed(each) for each in SENTENCES]
    partial[1] = holed(partial[1], 1, (UPOS, XPOS))
    _, trees = usable_trees([SENTENCES[0], *partial[1:]], None, 0)
    assert trees[0] is SENTENCES[0] and "_" not in trees[1].columns[UPOS]
    for given, tree in zip(partial, trees, strict=True):
        check_tree(tree)
        for column in (HEAD, DEPREL):
            assert all(
                a in ("_", b)
                for a, b in zip(given.columns[column], tree.columns[column], strict=True)
            )
    assert evaluate_files(SENTENCES, trees).scores["las"] > 94


def test_a_parser_and_its_confidence_are_learnt_without_one_whole_tree():
    model = train(
        [holed(each) for each in (*SENTENCES, *read_conll(DEV), *SENTENCES[:20])], epochs=2
    )
    assert las(model) > 85 and "_" not in model.labels
    assert "label=nsubj" in model.calibrations.tagged.words


def test_a_partial_development_set_is_scored_on_its_given_arcs():
    model = train(SENTENCES[:60], map(holed, read_conll(DEV)), epochs=1)
    assert 80 < model_info(model)["development"]["las"] <= 100


def test_run_scores_and_writes_only_whole_trees(tmp_path):
    sentences = [*SENTENCES[:20], *map(holed, SENTENCES[20:30]), holed(SENTENCES[30], 1)]
    (file := tmp_path / "mine.conllu").write_text("".join(map(str, sentences)))
    with pytest.warns(UserWarning, match=r"mine.conllu:\d+: sentences with under 25%.*: 1 in all"):
        done = run(file, tmp_path / "out", epochs=1)
    assert [each.sentence.id for each in done.parses] == [each.id for each in SENTENCES[18:20]]
    assert done.report["sentences"] == 20
    assert model_info(done.model)["training"]["partial_sentences"] == 10


def test_faults_in_partial_trees_are_still_refused(tmp_path):
    cyclic = SENTENCES[0].with_columns({HEAD: ["2", "1", *"_" * (len(SENTENCES[0]) - 2)]})
    (tmp_path / "cycle.conllu").write_text(str(cyclic))
    with pytest.raises(InputError, match=r"cycle.conllu:\d: the heads form a cycle"):
        train(tmp_path / "cycle.conllu")
    with pytest.raises(InputError, match="HEAD is '_'"):
        train([holed(each, 1) for each in SENTENCES])


def foreign(sentence):
    """The sentence in another language, whose treebank has labels of its own."""
    labels = [
        {"nsubj": "nsubj:foreign", "obj": "iobj:x"}.get(name, name) for name in sentence.labels
    ]
    return sentence.with_columns(
        {FORM: [form[::-1] + "q" for form in sentence.forms], DEPREL: labels}
    )


def test_another_treebank_helps_and_brings_no_label_of_its_own():
    target, other = SENTENCES[::10], list(map(foreign, SENTENCES))
    alone, helped = (train(target, others=own, epochs=3) for own in ((), [other]))
    assert las(helped) > las(alone) and helped.labels == alone.labels
    info = model_info(helped)
    assert 2 < info["others"]["words"] / info["training"]["words"] <= 3


def test_the_targets_labels_prevail_where_another_treebank_contradicts_them():
    swap = {"nsubj": "obj", "obj": "nsubj"}
    other = [
        each.with_columns({DEPREL: [swap.get(name, name) for name in each.labels]})
        for each in SENTENCES[30:]
    ]
    model = train(SENTENCES[:30], others=[other], epochs=2)
    assert las(model) > las(train(SENTENCES[:30], epochs=2)) - 3


def test_labels_become_the_targets_nearest():
    target = [each for each in SENTENCES if "iobj" not in each.labels]
    sentence = next(each for each in SENTENCES if "obj" in each.labels)
    assert list(in_target_labels([foreign(sentence)], target, UD)[0].labels) == list(
        sentence.labels
    )


def test_the_sentences_most_like_the_targets_are_taken():
    examples = as_examples(sample_bank())
    target = [each for each in examples if "obj" not in each.sentence.labels][:3]
    chosen = most_alike(examples, target, UD)
    assert chosen and not any("obj" in each.sentence.labels for each in chosen)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: TEST, "no whole tree that is not also in the target"),
        (lambda: [e.entry() for e in sample_bank()], "it holds derivations, but the target holds"),
        (
            lambda: [foreign(s).with_columns({DEPREL: ["k1"] * len(s)}) for s in SENTENCES],
            "only 0% of",
        ),
    ],
)
def test_an_unusable_other_treebank_is_refused(other, message):
    with pytest.raises(InputError, match=message):
        train(TRAIN, TEST, others=[other()])
