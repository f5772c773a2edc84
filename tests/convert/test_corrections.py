"""Corrections, and the categories, valency and control that a spec lists."""

import json
import warnings
from dataclasses import replace
from random import Random

import pytest
from convert_samples import (
    SAMPLE,
    arguments,
    categories,
    converter,
    random_sentence,
    sentence,
    tree,
)

from ccgbank_tools import InputError, Settings, convert_files, logical_form, read_category, train
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.convert.corrections.corrector import Corrector
from ccgbank_tools.convert.corrections.file import place, read_corrections
from ccgbank_tools.treebank.spec import Role, load_spec

SLEEPS = "The cat sleeps in the garden ."
GAVE_UP = "Kim/PROPN/2/nsubj gave/VERB+fin/0/root up/ADP/2/compound:prt"


def corrected(text, fixes):
    own, found = sentence(text), []
    for word, wanted in map(str.split, fixes.split(";")):
        wanted = Role(wanted) if wanted in set(Role) else read_category(wanted)
        found.append((own.forms.index(word), wanted))
    return Corrector(converter()).convert_all([own], [found])[0]


@pytest.mark.parametrize(
    ("text", "fixes", "expected"),
    [
        (SLEEPS, r"sleeps (S[dcl]\NP)/PP", r"NP/N N (S[dcl]\NP)/PP PP/NP NP/N N ."),
        (SLEEPS, "in PP/NP", r"NP/N N (S[dcl]\NP)/PP PP/NP NP/N N ."),
        (SLEEPS, "garden oblique", r"NP/N N (S[dcl]\NP)/PP PP/NP NP/N N ."),
        (SLEEPS, r"in (S\S)/NP;cat NP", r"NP/NP NP S[dcl]\NP (S\S)/NP NP/N N ."),
        (GAVE_UP, "up PR", r"N (S[dcl]\NP)/PR PR"),
        ("Kim reads a book .", r"Kim S/(S\NP)", r"S/(S\NP) (S[dcl]\NP)/NP NP/N N ."),
        ("Open the door !", "Open S[b]/NP", "S[b]/NP NP/N N ."),
        ("Lee sang and danced .", r"danced S[pt]\NP", r"N S[dcl]\NP conj S[pt]\NP ."),
        (
            "The boat has been painted .",
            r"painted S[adj]\NP",
            r"NP/N N (S[dcl]\NP)/(S[pt]\NP) (S[pt]\NP)/(S[adj]\NP) S[adj]\NP .",
        ),
        (
            "The song she sang was long .",
            r"sang S[dcl]\NP",
            r"NP/N N NP S[dcl]\NP (S[dcl]\NP)/(S[adj]\NP) S[adj]\NP .",
        ),
        (
            "The girl reading the map smiled .",
            r"reading (NP\NP)/NP",
            r"NP/N N (NP\NP)/NP NP/N N S[dcl]\NP .",
        ),
        (
            "Kim/PROPN/4/nsubj plus/ADP/3/case Lee/PROPN/1/nmod left/VERB+fin/0/root",
            "plus conj",
            r"N conj N S[dcl]\NP",
        ),
    ],
)
def test_the_rest_is_built_around_a_correction(text, fixes, expected):
    conversion = corrected(text, fixes)
    assert (categories(conversion), conversion.refused) == (expected, [])
    assert tree_heads(conversion.derivation().steps()) == conversion.sentence.heads


def test_a_new_slot_is_filled():
    assert "sleeps(cat,in)" in arguments(corrected(SLEEPS, r"sleeps (S[dcl]\NP)/PP"))


@pytest.mark.parametrize(
    ("fixes", "cause"),
    [
        (r"in (NP\NP)/NP", "depends on 'garden' (6), which depends on 'sleeps' (3)"),
        ("sleeps S[dcl]/NP", r"heads 'cat' (2), 'garden' (6) and is a root; it stays S[dcl]\NP"),
        ("sleeps object", "it is a root"),
        ("cat punctuation", "it can only be an adjunct"),
        (r"sleeps S[dcl]\NP[nom];The NP[acc]/N", "clashes with the category that is fixed for"),
    ],
)
def test_a_refusal_has_a_cause_and_harms_nothing(fixes, cause):
    conversion = corrected(SLEEPS, fixes)
    [(_, _, given)] = conversion.refused
    assert cause in given
    plain = converter().convert(sentence(SLEEPS))
    assert categories(conversion).replace("[nom]", "") == categories(plain)


def test_any_correction_is_made_or_refused():
    generator, spec, made = Random(5), load_spec("ud2"), 0
    wanted = list(map(read_category, ["NP", "PP", "N/N", r"S\NP", r"(S\NP)/PP", "S/S", "conj"]))
    for _ in range(25):
        own = random_sentence(spec, generator, 5)
        word, other = (generator.randrange(len(own)) for _ in range(2))
        fixes = [(word, generator.choice(wanted)), (other, generator.choice(list(Role)))]
        conversion = Corrector(converter()).convert_all([own], [fixes])[0]
        if (word, str(fixes[0][1])) not in [each[:2] for each in conversion.refused]:
            assert conversion.categories()[word] is fixes[0][1]
            made += 1
        rules = [step for step in conversion.derivation().steps() if isinstance(step, Rule)]
        assert Combinator.IRREGULAR not in [rule.combinator for rule in rules]
        logical_form(conversion.derivation())
    assert made > 5


TREEBANK = [
    tree("the/DET/2/det cat/NOUN/3/nsubj saw/VERB/0/root the/DET/5/det #/SYM/3/obj"),
    *(
        replace(tree(f"{word}/INTJ/0/root"), number=number)
        for number, word in enumerate(["hi", "hi", "bye"], 2)
    ),
]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("# text = thecat saw the #\r\n# why\r\n4\tthe\tN/N  # so", "1 3 "),
        ("text=the cat saw the #\n5 # Adjunct", "1 4 "),
        ("sent_id = 3\ntext = hi\nhi NP", "3 0 "),
        ("sent_id = 9\ntext = bye\nbye NP", "4 0 its sentence's id is now 4"),
        ("text = hi\nhi NP", "several sentences have its text (2, 3)"),
        ("sent_id = 4\ntext = goodbye\ngoodbye NP", "sentence 4 has changed, and now reads 'bye'"),
        ("text = goodbye\ngoodbye NP", "its sentence has changed, or is not in the treebank"),
        ("text = the cat saw the #\nthe N/N", "'the' is word 1 and 4"),
        ("text = the cat saw the #\n3 cat NP", "word 3 of its sentence is now 'saw'"),
        ("text = bye\nbye NP\nbye N", "line 3 replaces it"),
    ],
)
def test_a_correction_finds_its_word_or_says_why_not(tmp_path, text, found):
    (tmp_path / "fixes").write_text(text, "utf-8")
    _, own, word, remark = place(read_corrections(tmp_path / "fixes"), TREEBANK)[0]
    assert (f"{own.id} {word} {remark}" if own else remark).startswith(found)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sent_id = 1\ncat NP", "needs a line 'text = ...'"),
        ("text = a\na objet", "did you mean 'object'"),
        ("text = a\na S\\Np", "did you mean NP"),
        ("text = a\na (S\\NP", "not a category"),
        ("text = a\nNP", "POSITION"),
    ],
)
def test_a_line_that_cannot_be_read_is_an_error(tmp_path, text, cause):
    (tmp_path / "fixes").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause) as raised:
        convert_files(SAMPLE, tmp_path / "out", corrections=tmp_path / "fixes")
    assert raised.value.line == 2
    assert not (tmp_path / "out").exists()


@pytest.fixture
def small(tmp_path):
    """A few of the sample's sentences, with a correction of the second and a stale one."""
    blocks = (SAMPLE / "sample-ud-train.conllu").read_text("utf-8").split("\n\n")
    for name, own in (("train", blocks[:12]), ("dev", blocks[12:14]), ("test", blocks[14:16])):
        (tmp_path / f"{name}.conllu").write_text("\n\n".join(own) + "\n\n", "utf-8")
    fixes = "text = The dog sleeps.\nThe NP[nb]/N\ntext = Sam often sings.\noften S/S\n"
    (tmp_path / "fixes.txt").write_text(f"{fixes}text = Gone.\nGone NP\n", "utf-8")
    return tmp_path


@pytest.mark.parametrize("command", ["convert", "run"])
def test_the_commands_make_corrections_and_report_them(ccgbank, small, command):
    out = small / "out"
    options = ["--epochs", 1] * (command == "run")
    outcome = ccgbank(command, small, "-o", out, "--corrections", small / "fixes.txt", *options)
    assert outcome.status == 0
    assert "fixes.txt:6: the correction 'Gone NP' is not made" in outcome.err
    assert "The\tDET\tNP[nb]/N\t1" in (out / "lexicon.tsv").read_text("utf-8")
    report = json.loads((out / "report.json").read_text("utf-8"))
    assert [each["made"] for each in report["corrections"]] == [True, True, False]


def test_a_model_learns_a_correction(small):
    with pytest.warns(UserWarning) as caught:
        model = train(small, settings=Settings(epochs=1), corrections=small / "fixes.txt")
    assert ["Gone" in str(each.message) for each in caught] == [True]
    assert "NP[nb]/N" in {str(tag.category) for tag in model.decoder.grammar.supertags}


def by_spec(tmp_path, lines, *texts):
    (tmp_path / "my.toml").write_text(f'extends = "ud2"\n{lines}\ngrammar.objects = "after"')
    return convert_sentences({"a": list(map(sentence, texts))}, spec=tmp_path / "my.toml").banks[
        "a"
    ]


SANG = "day/NOUN/0/root we/PRON/3/nsubj {}/VERB+fin/1/acl:relcl"
ASKED = "we/PRON/2/nsubj {}/VERB+fin/0/root Lee/PROPN/2/obj to/PART/5/mark go/VERB+inf/2/{}"


@pytest.mark.parametrize(
    ("line", "text", "before", "after"),
    [
        ('transitive = ["lemma=chose"]', SANG.format("chose"), "chose(we)", "chose(we,day*)"),
        (
            'intransitive = ["lemma=fell"]',
            SANG.format("fell").replace("day", "hole"),
            "fell(we,hole*)",
            "fell(we)",
        ),
        (
            'intransitive = ["lemma=slept"]',
            "we/PRON/2/nsubj slept/VERB+fin/0/root hours/NOUN/2/obj",
            "slept(we,hours)",
            "slept(we)",
        ),
        (
            'ditransitive = ["lemma=gave"]',
            SANG.format("gave").replace("day", "pen") + " Lee/PROPN/3/obj",
            "gave(we,Lee)",
            "gave(we,pen*,Lee)",
        ),
        ('subject_control = ["lemma=bet"]', ASKED.format("bet", "ccomp"), "to(go)", "go(we*)"),
        (
            'object_control = ["lemma=threatened"]',
            ASKED.format("threatened", "xcomp"),
            "go(we*)",
            "go(Lee*)",
        ),
        ('no_control = ["lemma=told"]', ASKED.format("told", "xcomp"), "go(Lee*)", "to(go)"),
    ],
)
def test_a_spec_lists_valency_and_control(tmp_path, line, text, before, after):
    assert before in arguments(by_spec(tmp_path, "", text)[0]).split()
    assert after in arguments(by_spec(tmp_path, f"words.{line}", text)[0]).split()


def test_a_spec_lists_categories(tmp_path):
    lines = r"""categories = {PR = ["label=compound:prt"], 'N/N' = ["word=the", "word=sleeps"]}"""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bank = by_spec(tmp_path, lines, GAVE_UP, "The dog sleeps .")
    assert list(map(categories, bank)) == [r"N (S[dcl]\NP)/PR PR", r"N/N N S[dcl]\NP ."]
    [message] = (str(each.message) for each in caught)
    assert "N/N is not given to 1 of its words, such as 'sleeps'" in message
