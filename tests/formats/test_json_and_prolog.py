import json

import pytest
from formats_samples import CCGBANK, PLAIN, entries, numbered, written
from hypothesis import given, settings

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations.auto import parse_auto
from ccgbank_tools.formats.derivations.json import parse_json
from ccgbank_tools.formats.derivations.leaves import attributes
from ccgbank_tools.formats.derivations.prolog import parse_prolog

JSON = written(parse_auto(numbered(CCGBANK)), "json")
PROLOG = r"""ccg(1,
 ba(s:dcl,
  lx(np, n,
   t(n, 'Owls', [lemma:'owl', from:0, to:4])),
  ba(s:dcl\np,
   t(s:dcl\np, 'do', [lemma:'do', from:5, to:7]),
   t((s\np)\(s\np), 'n\'t', [lemma:'not', from:7, to:10, verbnet:['A','B']])))).

"""


@settings(derandomize=True, max_examples=40, deadline=None)
@given(entries())
def test_any_entry_survives_json(entry):
    assert list(parse_json(numbered(written([entry], "json")))) == [entry]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(entries(heads=[0]))
def test_any_entry_without_head_flags_survives_prolog(entry):
    assert list(parse_prolog(numbered(written([entry], "prolog")))) == [entry]


@pytest.mark.parametrize("text", [JSON, json.dumps(json.loads(JSON), indent=2) + "\n"])
def test_ccgbank_survives_json_in_any_layout(text):
    assert written(parse_json(numbered(text)), "auto") == CCGBANK


def test_version_one_is_read():
    text = (
        '{"format":"ccgbank-tools","version":2,"sentences":[\n'
        '{"type":"derivation","id":"1","header":"","nodes":[{"type":"leaf","category":"N",'
        '"word":"a b","tag":"X"},{"type":"node","category":"NP","children":1,"head":0}]}\n]}\n'
    )
    assert written(parse_json(numbered(text)), "auto") == "ID=1\n(<T NP 0 1> (<L N X X a␣b N>) )\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JSON.replace('"version":2', '"version":3'), "has version 3"),
        ('{"a": 1}\n', "not a bank"),
        (JSON.removesuffix("]}\n"), "f:3: the file is cut short"),
        (JSON + JSON, "f:5: there is text after"),
        (JSON.replace('"word":"may"', '"word":1'), "f:2: sentence 1: Expected `str`"),
        (JSON.replace('"children":1', '"children":2'), "f:2: .* before its children"),
        (JSON.replace('"children":2', '"children":1'), "f:2: .* not one"),
        (JSON.replace('"((S[b]', '"a ((S[b]'), "f:2: .* is not the label of"),
    ],
)
def test_faults_in_json(text, message):
    with pytest.raises(InputError, match=message):
        list(parse_json(numbered(text), "f"))


def test_prolog_survives_auto_with_its_attributes():
    preface = "% a comment\n:- op(601, xfx, (/)).\n\n"
    (entry,) = parse_auto(numbered(written(parse_prolog(numbered(preface + PROLOG)), "auto")))
    last = entry.derivation.leaves()[-1]
    assert (last.word, str(last.category)) == ("n't", r"(S\NP)\(S\NP)")
    assert attributes(last)["lemma"] == "not"
    assert written([entry], "prolog") == PROLOG


@pytest.mark.parametrize("text", [PLAIN, CCGBANK])
def test_coordination_and_indices_survive_prolog(text):
    bank = list(parse_auto(numbered(text)))
    prolog = written(bank, "prolog")
    assert "conj(n\\n, n,\n" in prolog or "conj(np\\np, np,\n" in prolog
    back = parse_prolog(numbered(prolog))
    assert [e.derivation.steps() for e in back] == [e.derivation.steps() for e in bank]


def test_leaves_as_candc_writes_them():
    (entry,) = parse_prolog(numbered("ccg(1, t(n, 'Owls', 'owl', 'NNS', 'I-NP', 'O')).\n"))
    assert (entry.derivation.tag, attributes(entry.derivation)["chunk"]) == ("NNS", "I-NP")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROLOG.replace(")))).", ")))"), "f:7: .* cut short"),
        (PROLOG.replace("'do', [", "'do' ["), "f:6: .* unexpected text"),
        (PROLOG.replace("lx(np,", "lx(np/,"), "f:3: 'NP/' is not a category"),
    ],
)
def test_faults_in_prolog(text, message):
    with pytest.raises(InputError, match=message):
        list(parse_prolog(numbered(text), "f"))
