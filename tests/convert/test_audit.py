"""The audit warns of a poor bank, says what to change, and leaves a good bank alone."""

import json
import warnings
from functools import cache
from itertools import product

import pytest
from convert_samples import SAMPLE, tree
from convert_schemes import scrambled

from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.spec import parse_spec

UD = 'extends = "ud2"\n'
FEW = 'grammar.lexical_modifiers = "few"\n'


@cache
def sample():
    return list(read_conll(SAMPLE / "sample-ud-train.conllu"))


def failures(sentences, spec):
    findings = convert_sentences({"a": sentences}, spec=spec).findings
    return {each.check.key: each.advice for each in findings if each.fails}


def following(advice, base):
    """A spec that extends another with the changes that the audit advised."""
    tables = {}
    for table, key, entry in (each.change for own in advice.values() for each in own):
        if table in ("coordination", "grammar"):
            tables[f"{table}.{key}"] = entry
        else:
            tables.setdefault(f"{table}.{key}", []).append(entry)
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in tables.items())
    base.with_name("next.toml").write_text(f'extends = "{base.name}"\n' + "".join(lines))
    return base.with_name("next.toml")


def test_a_good_bank_passes_and_its_totals_agree(ccgbank, tmp_path):
    outcome = ccgbank("convert", SAMPLE, "-o", tmp_path)
    assert "warning" not in outcome.err
    assert outcome.err.endswith("categories; the bank passes its audit\n")
    report = json.loads((tmp_path / "report.json").read_text("utf-8"))
    counts = {check["check"]: check["count"] for check in report["audit"]["checks"]}
    assert counts["unary_rules"] == sum(each["count"] for each in report["type_changes"]) > 0


@pytest.mark.parametrize(
    ("wrong", "check"),
    [
        ('tags.adjective = ["VERB"]', "verbs_without_s"),
        ('roles.adjunct = ["obj"]', "arguments_without_slots"),
        ('roles.sentence_adjunct = ["nsubj"]', "arguments_without_slots"),
        ('roles.object = ["advmod", "amod"]', "modifiers_with_slots"),
        ('roles.attribute = ["case"]', "adpositions_as_modifiers"),
        ('roles.adjunct = ["cop"]', "intransitive_copulas"),
        ('roles.modifier = ["conj"]', "lone_coordinators"),
    ],
)
def test_a_wrong_line_is_found_and_the_advice_mends_it(tmp_path, wrong, check):
    spec = tmp_path / "my.toml"
    spec.write_text(f"{UD}{FEW}{wrong}")
    failed = failures(sample(), spec)
    assert failed[check][0].place == f"{spec}:3"
    assert failures(sample(), following(failed, spec)) == {}


def scheme(roles, tags='noun = ["n"], verb = ["v"]'):
    return f"tags = {{{tags}}}\nroles = {{{roles}}}\n{FEW}"


CORE = 'subject = ["x1"], object = ["x2"]'


@pytest.mark.parametrize(
    ("text", "spec", "check"),
    [
        (
            "Kim/n/2/x1 is/v/0/top ill/a/2/Pnom",
            scheme('subject = ["x1"], adjunct = ["Pnom"]'),
            "intransitive_copulas",
        ),
        (
            "we/n/2/x1 ate/v/0/top figs/n/2/x2 und/k/3/x3 nuts/n/4/x4",
            scheme(f'{CORE}, adjunct = ["x3", "x4"]', 'noun = ["n"], verb = ["v"], adverb = ["k"]'),
            "lone_coordinators",
        ),
        (
            "we/n/2/x1 saw/v/0/top men/n/2/x2 ki/p/5/x1 ran/v/3/x3",
            scheme(f'{CORE}, modifier = ["x3"]', 'noun = ["n", "p"], verb = ["v"]'),
            "relatives_without_gaps",
        ),
        (
            "the/DT/2/_ cat/n/3/x1 ran/v/0/top",
            scheme(
                'subject = ["x1"], attribute = ["_"]', 'noun = ["n"], verb = ["v"], other = ["DT"]'
            ),
            "words_without_roles",
        ),
        (
            "so/s/0/top we/n/3/x1 ran/v/1/x3",
            scheme(
                'subject = ["x1"], object = ["x3"]',
                'noun = ["n"], verb = ["v"], subordinator = ["s"]',
            )
            + 'grammar.finite_feature = "em"',
            "embedded_main_clauses",
        ),
    ],
)
def test_faults_are_found_in_schemes_with_no_built_in_spec(tmp_path, text, spec, check):
    (tmp_path / "my.toml").write_text(spec)
    assert check not in failures([tree(text)] * 2, tmp_path / "my.toml")
    failed = failures([tree(text)] * 12, tmp_path / "my.toml")
    assert check in failed
    if check != "embedded_main_clauses":
        assert check not in failures([tree(text)] * 12, following(failed, tmp_path / "my.toml"))


def test_topics_are_no_subjects():
    topic = tree("zoo/NOUN/3/nsubj:outer hana/NOUN/3/nsubj nagai/VERB/0/root")
    assert failures([topic] * 20, "ud2") == {}


def test_one_adposition_that_takes_no_object_is_noticed():
    text = "we/PRP/2/nsubj ran/VBD/0/root {}/2/prep Rome/NNP/3/pobj"
    sentences = [tree(text.format("in/IN"))] * 50 + [tree(text.format("to/TO"))] * 6
    spec = parse_spec(
        'tags = {pronoun = ["PRP"], name = ["NNP"], verb = ["VBD"], adposition = ["IN"]}\n'
        'roles = {subject = ["nsubj"], object = ["pobj under IN"], adjunct = ["prep", "pobj"]}\n'
        'grammar = {objects = "after", subjects = "before", lexical_modifiers = "few"}'
    )
    [advice] = failures(sentences, spec).values()
    assert ("tags", "adposition", "TO") in [each.change for each in advice]


def test_objects_are_known_by_their_distribution_when_names_say_nothing(tmp_path):
    hidden, names = scrambled(sample())
    lines = {
        "tags": {"noun": "NOUN PROPN", "pronoun": "PRON", "verb": "VERB AUX", "adposition": "ADP"},
        "roles": {"subject": "nsubj", "adjunct": "obj obl", "adposition": "case"},
    }
    spec = parse_spec(
        "".join(
            f"{table}.{key} = {json.dumps([names[name] for name in own.split()])}\n"
            for table, lists in lines.items()
            for key, own in lists.items()
        )
        + 'grammar = {objects = "after", subjects = "before", lexical_modifiers = "few"}'
    )
    advice = failures(hidden, spec)["arguments_without_slots"]
    assert [each.change for each in advice] == [("roles", "object", names["obj"])]


def test_a_lexicon_of_singletons_and_a_grammar_of_unary_rules_are_poor(tmp_path):
    (tmp_path / "my.toml").write_text(f'{UD}{FEW}roles.object = ["obl"]')
    patterns = product([" x/NOUN/1/obl", " x/VERB/1/obl"], repeat=8)
    sentences = [tree("go/VERB/0/root" + "".join(pattern)) for pattern in patterns]
    [advice] = failures(sentences, tmp_path / "my.toml")["categories_seen_once"]
    assert advice.change == ("roles", "adjunct", "obl")
    (tmp_path / "my.toml").write_text(f"{UD}{FEW}")
    sentences = [
        tree("big/ADJ/2/amod day/NOUN/5/obl big/ADJ/4/amod town/NOUN/5/obl go/VERB/0/root")
    ]
    [advice] = failures(sentences * 20, tmp_path / "my.toml")["unary_rules"]
    assert advice.change == ("grammar", "lexical_modifiers", "some")


def test_the_commands_warn_of_a_poor_bank(ccgbank, tmp_path):
    (tmp_path / "a.conllu").write_text("".join(map(str, sample()[:20])))
    (tmp_path / "my.toml").write_text(f'{UD}roles.adjunct = ["obj"]')
    for command in (["convert"], ["train", "--epochs", 1]):
        arguments = tmp_path / "a.conllu", "--spec", tmp_path / "my.toml"
        outcome = ccgbank(*command, *arguments, "-o", tmp_path / command[0])
        assert outcome.status == 0
        assert "warning: the bank is poor" in outcome.err
        assert 'my.toml:2: move "obj" from adjunct to object under [roles]' in outcome.err


def test_entries_that_have_no_effect_are_named(tmp_path):
    (tmp_path / "my.toml").write_text(
        f'{UD}roles.oblique = [\n"obl on lemma=garden",\n"obl on lemma=gardn",\n"* on PROPN",\n]\n'
        'words.tough = ["lemma=eazy", "lemma=good"]\ntags.noun = ["NOUM"]\n'
        "categories.NP = ['word=Kim', 'word=Kimm']"
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        convert_sentences({"a": sample()[:25]}, spec=tmp_path / "my.toml")
    assert sorted(str(each.message).partition("my.toml:")[2] for each in caught) == [
        '4: "obl on lemma=gardn" under [roles] matches nothing',
        '5: "* on PROPN" under [roles] is outranked by "nsubj" in subject',
        '7: "lemma=eazy" under [words] matches nothing',
        '8: "NOUM" under [tags] matches nothing',
        '9: "word=Kimm" under [categories] matches nothing',
    ]
