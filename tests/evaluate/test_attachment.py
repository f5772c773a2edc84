import io
import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scoring_samples import conll_file
from udtools import udeval

from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import parse_conll, read_conll
from ccgbank_tools.treebank.sentence import DEPREL, HEAD

LABELS = ["nsubj", "nsubj:pass", "obj", "case", "det", "punct"]
GOLD = "Dogs/NOUN/2/nsubj chase/VERB/0/root the/DET/4/det cats/NOUN/2/obj !/PUNCT/2/punct"
SYSTEM = "Dogs/NOUN/2/obj chase/VERB/0/root the/DET/2/det cats/NOUN/3/obj !/PUNCT/4/punct"


def assert_agrees_with_udeval(gold, system):
    options = {"multiple_roots_okay": True}
    loaded = (udeval.load_conllu(io.StringIO(text), "-", options) for text in (gold, system))
    official = udeval.evaluate(*loaded)
    ours = score_trees(*(parse_conll(enumerate(text.split("\n"), 1)) for text in (gold, system)))
    for name in ("UAS", "LAS", "CLAS", "Words"):
        assert ours[name.lower()] == pytest.approx(100 * official[name].f1), name


def annotate(text, generator):
    """A treebank with random tokens, multiword tokens, sentences and trees over a text."""
    lines = []
    while text:
        rows, forms = {}, []
        for _ in range(generator.randint(1, 4)):
            size = generator.choice([1, 1, 2, 3])
            token, text = text[:size], text[size:]
            if token and generator.random() < 0.25:
                words = generator.choices(["a", "b", "A", "ab"], k=generator.randint(2, 3))
                span = f"{len(forms) + 1}-{len(forms) + len(words)}"
                rows[len(forms)] = f"{span}\t{token}" + "\t_" * 8
                forms += words
            elif token:
                forms.append(generator.choice(["", "", " ", "\N{NO-BREAK SPACE}"]).join(token))
        order = generator.sample(range(1, len(forms) + 1), len(forms))
        heads = {word: generator.choice([0, *order[:i] * 3]) for i, word in enumerate(order)}
        for place, form in enumerate(forms):
            lines += [rows[place]] if place in rows else []
            head, label = heads[place + 1], generator.choice(LABELS)
            lines.append(f"{place + 1}\t{form}\t_\tX\t_\t_\t{head}\t{label}\t_\t_")
        lines.append("")
    return "\n".join(lines) + "\n"


@settings(max_examples=600, deadline=None, derandomize=True)
@given(st.text("ab", min_size=1, max_size=30), st.integers(), st.integers())
def test_retokenised_files_score_as_udeval_scores_them(text, one, other):
    assert_agrees_with_udeval(*(annotate(text, random.Random(seed)) for seed in (one, other)))


def perturbed(sentence, generator):
    """Some words move up to their grandparent, and some change their label."""
    heads = sentence.heads
    moved = [heads[head - 1] if head and generator.random() < 0.2 else head for head in heads]
    labels = [
        generator.choice(LABELS) if generator.random() < 0.2 else old for old in sentence.labels
    ]
    return sentence.with_columns({HEAD: list(map(str, moved)), DEPREL: labels})


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.text("ab", min_size=1, max_size=30), st.integers())
def test_perturbed_trees_score_as_udeval_scores_them(text, seed):
    generator = random.Random(seed)
    gold = annotate(text, generator)
    sentences = parse_conll(enumerate(gold.split("\n"), 1))
    assert_agrees_with_udeval(gold, "".join(str(perturbed(each, generator)) for each in sentences))


@pytest.mark.parametrize("name", ["UD_French-Sequoia", "UD_Vietnamese-VTB", "UD_Tamil-TTB"])
def test_real_treebanks_score_as_udeval_scores_them(shared, name):
    path, generator = next((shared / "treebanks" / name).glob("*dev.conllu")), random.Random(0)
    gold = list(read_conll(path))[:150]
    system = "".join(str(perturbed(each, generator)) for each in gold)
    assert_agrees_with_udeval("".join(map(str, gold)), system)


@pytest.fixture
def evaluate(ccgbank, tmp_path):
    def run(gold, system, *options):
        files = conll_file(tmp_path / "gold", *gold), conll_file(tmp_path / "system", *system)
        outcome = ccgbank("evaluate", *files, "--json", *options)
        return json.loads(outcome.out) if outcome.status == 0 else outcome

    return run


def test_scores_by_hand(evaluate):
    scores = evaluate([GOLD], [SYSTEM])
    assert (scores["uas"], scores["las"], scores["undirected"]) == (40, 20, 60)
    assert scores["clas"] == pytest.approx(100 / 3)
    assert evaluate([GOLD], [SYSTEM], "--no-punct")["uas"] == 50


def test_the_length_limit_counts_punctuation_only_if_it_is_scored(evaluate):
    gold, system = [GOLD, "Yes/INTJ/0/root"], [SYSTEM, "Yes/INTJ/0/root"]
    assert evaluate(gold, system, "--max-length", 4)["uas"] == 100
    assert evaluate(gold, system, "--max-length", 4, "--no-punct")["uas"] == 60
    assert "nothing to score" in evaluate([GOLD], [SYSTEM], "--max-length", 4).err


def test_breakdowns(evaluate):
    scores = evaluate([GOLD], [SYSTEM], "--by", "label", "--by", "length", "--by", "category")
    rows = {name: (row["gold"], row["system"]) for name, row in scores["by_label"].items()}
    assert rows == {"obj": (1, 2), "nsubj": (1, 0), "det": (1, 1), "punct": (1, 1), "root": (1, 1)}
    assert [(band, row["gold"]) for band, row in scores["by_length"].items()] == [
        ("root", 1),
        ("1", 2),
        ("2", 1),
        ("3-5", 1),
    ]
    assert scores["by_category"]["VERB"]["f1"] == 100


def test_other_schemes_may_have_several_roots_and_have_no_clas(evaluate):
    gold = ["राम/n/2/k1 आया/v/0/main गया/v/0/main ।/punc/2/rsym"]
    system = ["राम/n/2/k2 आया/v/0/main गया/v/0/main ।/punc/3/rsym"]
    scores = evaluate(gold, system)
    assert (scores["uas"], scores["las"], "clas" in scores) == (75, 50, False)
    assert evaluate(gold, system, "--no-punct")["uas"] == 100


def test_accents_may_be_composed_or_not(evaluate):
    assert evaluate(["caf\xe9/X/0/root"], ["cafe\u0301/X/0/root"])["las"] == 100


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (
            [GOLD, GOLD.replace("cats", "cows")],
            "system:10: the files do not match: sentence 2 has 'cows !' "
            "where gold sentence 2 has 'cats !'",
        ),
        ([GOLD], "gold:7: the files do not match: sentence 2 has 'Dogs"),
        ([GOLD] * 3, "system:13: the files do not match: sentence 3 has 'Dogs"),
        ([], "system: the file holds no sentences"),
    ],
)
def test_files_that_differ_are_refused(evaluate, system, message):
    outcome = evaluate([GOLD, GOLD], system)
    assert outcome.status == 1 and message in outcome.err


def test_the_same_words_match_without_their_multiword_tokens():
    def sentences(head, has_ranges):
        arcs = [("Va", 0), ("de", head), ("el", 4), ("mar", 1)]
        rows = [f"{n}\t{form}\t_\t_\t_\t_\t{to}\tdep\t_\t_" for n, (form, to) in enumerate(arcs, 1)]
        rows[1:1] = ["2-3\tdel" + "\t_" * 8] * has_ranges
        return parse_conll(enumerate([*rows, ""] * 2, 1))

    for in_gold in (True, False):
        scores = score_trees(sentences(4, in_gold), sentences(1, not in_gold))
        assert (scores["words"], scores["uas"]) == (100, 75)
