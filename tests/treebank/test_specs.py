"""Specs: choosing, extending, correcting and drafting them."""

from random import Random

import pytest
from convert_samples import SAMPLE, categories, random_sentence, tree
from convert_schemes import prague_style, scrambled, stanford_style

from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.convert.choose import choose_spec
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.drafting.draft import draft_spec
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import UPOS, XPOS
from ccgbank_tools.treebank.spec import load_spec, parse_spec

TRAIN = SAMPLE / "sample-ud-train.conllu"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("a/VERB/0/root b/NOUN/1/obj", "ud2"),
        ("a/VERB/0/root b/NOUN/1/dobj", "ud1"),
        ("a/NN/2/k1 b/VM/0/main", "paninian"),
        ("a/NC/2/subj b/VA/0/ROOT", "danish"),
        ("a/VERB/0/root b/NOUN/1/comp:obj@x", "sud"),
        ("a/v/0/PRED b/n/1/OBJ_CO", "prague"),
        ("a/V/0/Pred b/N/1/Sb", "prague"),
        ("a/VB/0/root b/IN/1/prep c/NN/2/pobj", "stanford"),
    ],
)
def test_the_labels_choose_the_spec(text, name):
    assert choose_spec([tree(text)]).name == name


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("[rolls]", "unknown key 'rolls'; did you mean 'roles'"),
        ('roles.subjet = ["nsubj"]', r"'subjet' in \[roles\]; did you mean 'subject'"),
        ('roles.oblique = ["obll"]', "no label 'obll'; did you mean 'obl'"),
        ('roles.object = ["obj in X"]', r"not 'LABEL \[on TEST\]"),
        ('coordination.head = "chian"', "did you mean 'chain'"),
        ('words.relative = ["who"]', "not a test"),
        ('extends = "ud3"', "no spec 'ud3'; did you mean"),
        ("grammar.bare_nouns = 3", "bool"),
        ("format = 9", "newer"),
        ("name =", "not TOML"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, line, message):
    path = tmp_path / "my.toml"
    path.write_text(f"# mine\n{line}\n")
    with pytest.raises(InputError, match=message) as raised:
        load_spec(path, {"nsubj", "obl"})
    assert (raised.value.source, raised.value.line) == (str(path), 2)


def test_a_spec_cannot_extend_itself(tmp_path):
    (tmp_path / "a.toml").write_text('extends = "a.toml"')
    with pytest.raises(InputError, match="extends itself"):
        load_spec(tmp_path / "a.toml")


def test_an_extension_moves_a_label(tmp_path):
    (tmp_path / "a.toml").write_text('extends = "ud2"\nroles.oblique = ["obl under VERB"]')
    looking = tree("look/VERB+inf/0/root at/ADP/3/case it/PRON/1/obl")
    conversion = convert_sentences({"a": [looking]}, spec=tmp_path / "a.toml")
    assert categories(conversion.banks["a"][0]) == r"(S[b]\NP)/PP PP/NP NP"


def test_the_spec_command_writes_what_convert_reads(ccgbank, tmp_path):
    treebank, spec = tmp_path / "odd.conll", tmp_path / "odd.toml"
    sentences, names = scrambled(list(read_conll(TRAIN)))
    treebank.write_text("".join(map(str, sentences)))
    assert "drafted" in ccgbank("convert", treebank, "-o", tmp_path / "a").err
    assert ccgbank("spec", treebank, "-o", spec).status == 0
    assert f'subject = [\n    "{names["nsubj"]}",  # ' in spec.read_text()
    assert "drafted" not in ccgbank("convert", treebank, "-o", tmp_path / "b", "--spec", spec).err
    assert (tmp_path / "a/odd.auto").read_text() == (tmp_path / "b/odd.auto").read_text()
    assert ccgbank("spec", treebank, "-o", treebank).status == 1


def test_known_labels_with_unknown_tags():
    sentences = [
        s.with_columns({column: [f"t{tag}" for tag in s.columns[UPOS]] for column in (UPOS, XPOS)})
        for s in read_conll(TRAIN)
    ]
    with pytest.warns(UserWarning, match="tags"):
        spec = choose_spec(sentences)
    assert (spec.name, Scheme(spec).word_class("tVERB")) == ("ud2", "verb")


def test_any_treebank_gets_a_draft_that_loads():
    generator = Random(3)
    for size in [1, 2, 5, 50] * 10:
        sentences = [random_sentence(load_spec("danish"), generator) for _ in range(size)]
        for treebank in (scrambled(sentences)[0], [*sentences, tree('"\\/"/0/#"')]):
            assert parse_spec(draft_spec(treebank)).roles


ENGLISH = "UD_English-EWT/en_ewt-ud-dev.conllu"
CORE = {"nsubj": "subject", "obj": "object", "det": "determiner", "punct": "punctuation"}


@pytest.mark.parametrize(
    ("file", "restyle", "head", "expected"),
    [
        (ENGLISH, None, "first", CORE | {"case": "adposition", "conj": "conjunct"}),
        (ENGLISH, stanford_style, "first", CORE | {"pobj": "object", "cc": "coordinator"}),
        (ENGLISH, prague_style, "conjunction", CORE | {"obj_Co": "conjunct"}),
        ("CoNLLX_Danish-CDT/cdt1-da.conll", None, "chain", {"subj": "subject", "conj": "conjunct"}),
        ("Paninian_Hindi-HDTB/hi_hdtb-dev.conll", None, "conjunction", {"ccof": "conjunct"}),
    ],
)
def test_drafts_of_scrambled_treebanks(shared, file, restyle, head, expected):
    sentences = list(read_conll(shared / "treebanks" / file))[:1500]
    hidden, names = scrambled(list(map(restyle, sentences)) if restyle else sentences)
    scheme = Scheme(parse_spec(draft_spec(hidden)))
    assert scheme.spec.coordination.head == head
    pairs = [pair for s in hidden for pair in zip(s.labels, scheme.roles(s), strict=True)]
    for label, role in expected.items():
        found = [given for name, given in pairs if name == names[label]]
        assert found.count(role) > len(found) / 2, label
