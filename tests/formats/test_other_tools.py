"""What we write is read by the tools that it is written for."""

import json
import subprocess
import sys
from importlib.util import find_spec
from xml.etree import ElementTree

import conllu
import nltk
import pytest
from formats_samples import AWKWARD_WORDS, CCGBANK, PLAIN, compound, leaf, numbered, written
from nltk.ccg import chart, lexicon
from scoring_samples import derive

from ccgbank_tools.ccg.derivation import Entry, Node
from ccgbank_tools.formats.banks import read_bank
from ccgbank_tools.formats.derivations.auto import parse_auto
from ccgbank_tools.formats.derivations.escapes import WORDS

PETS = list(parse_auto(numbered(PLAIN)))
AWKWARD = compound(AWKWARD_WORDS, 'an "id" <with> spaces')
DEPCCG = """
import json, sys
from depccg.tools import reader
files = zip((reader.read_auto, reader.read_xml, reader.read_jigg_xml), sys.argv[1:])
print(json.dumps([[len(result.tree.leaves) for result in read(path)] for read, path in files]))
"""
CCG2LAMBDA = """
import json, pathlib, sys
import depccg
from depccg.semantics.ccg2lambda.parse import parse
from lxml import etree
templates = pathlib.Path(depccg.__file__).parent / "models/semantic_templates_en_event.yaml"
root = etree.parse(sys.argv[1], etree.XMLParser(remove_blank_text=True)).getroot()
print(json.dumps(parse(root, str(templates), ncores=1)[1]))
"""


def words_of(entry):
    return [leaf.word for leaf in entry.derivation.leaves()]


def nltk_parses(text, words):
    parser = chart.CCGChartParser(lexicon.fromstring(text), chart.DefaultRuleSet)
    return next(iter(parser.parse(words)), None) is not None


def test_candc_xml():
    root = ElementTree.fromstring(written([*PETS, Entry("2", None), AWKWARD], "xml"))
    assert [ccg.get("sentence") for ccg in root] == ["1", "3"]
    rules = [(rule.get("type"), rule.get("cat")) for rule in root[0].iter("rule")]
    assert rules[:5] == [
        ("rp", "S[dcl]"),
        ("ba", "S[dcl]"),
        ("lex", "NP"),
        ("ba", "N"),
        ("conj", r"N\N"),
    ]
    assert [word.get("word") for word in root[1].iter("lf")] == AWKWARD_WORDS


def test_jigg_xml():
    root = ElementTree.fromstring(written([*PETS, AWKWARD, compound(["a\x01"])], "jigg"))
    pets, awkward, control = root.findall("document/sentences/sentence")
    spans = {span.get("id"): span.attrib for span in pets.iter("span")}
    top = spans[pets.find("ccg").get("root")]
    assert (top["category"], top["begin"], top["end"]) == ("S[dcl=true]", "0", "7")
    assert [spans[child]["end"] for child in top["child"].split()] == ["6", "7"]
    terminals = {span["terminal"] for span in spans.values() if "terminal" in span}
    assert terminals == {token.get("id") for token in pets.iter("token")}
    assert [token.get("surf") for token in awkward.iter("token")] == AWKWARD_WORDS
    assert control.find("tokens/token").get("surf") == "a\ufffd"


def test_brackets_are_read_by_nltk():
    lines = written([*PETS, AWKWARD], "ptb").split("\n")
    assert nltk.Tree.fromstring(lines[0]).pos()[3] == ("chase", r"{S[dcl]\NP}/NP")
    assert list(map(WORDS.unescape, nltk.Tree.fromstring(lines[1]).leaves())) == AWKWARD_WORDS


def test_conllu_has_slots_for_labels():
    (sentence,) = conllu.parse(written(PETS, "conllu"))
    assert sentence.metadata["sent_id"] == "pets 1"
    assert [(t["upos"], t["xpos"], t["head"], t["deprel"]) for t in sentence[3:]] == [
        ("VERB", "VBP", 0, "root"),
        ("DET", "DT", 6, "NP[nb]/N#1"),
        ("NOUN", "NN", 4, r"(S[dcl]\NP)/NP#2"),
        ("PUNCT", ".", 4, "."),
    ]


def test_conllx_has_only_words():
    with pytest.warns(UserWarning, match="sentence 2 has no derivation"):
        text = written([AWKWARD, Entry("2", None)], "conllx")
    rows = [line.split("\t") for line in text.rstrip("\n").split("\n")]
    assert [row[1] for row in rows] == AWKWARD_WORDS
    assert {(*row[3:5], *row[8:]) for row in rows} == {("X", "X", "_", "_")}


def test_nltk_parses_with_our_lexicon():
    text = written([*PETS, *parse_auto(numbered(CCGBANK))], "nltk")
    assert "chase => (S[dcl]\\NP)/NP\n" in text
    assert nltk_parses(text, words_of(PETS[0]))
    assert nltk_parses(text, ["Rates", "may", "gain", "the", "ball", "."])
    assert not nltk_parses(text, ["the", "chase", "Cats", "."])


def test_nltk_loads_any_word_and_category():
    hindi = [Entry("2", leaf(f"NP[{case}]", "x")) for case in ("ने", "को", "case=ga,k1")]
    loaded = lexicon.fromstring(written([AWKWARD, *hindi], "nltk"))
    assert len({str(token) for token in loaded.categories("x")} - {"S"}) == 3
    for word in ["(", "-LRB－", "＃", "＝>", "：:", "New␣York", "🙂"]:
        assert str(loaded.categories(word)[0].categ()) == "(N/N)"


def test_nltk_parses_gold_sentences(shared):
    bank = list(read_bank(shared / "corpora/geometry/geo-dev.auto"))
    short = [entry for entry in bank if len(words_of(entry)) <= 8 and "=" not in words_of(entry)]
    assert short
    assert all(nltk_parses(written([entry], "nltk"), words_of(entry)) for entry in short)


def run_with_depccg(program, *arguments):
    """In a process of its own, since importing depccg sets up logging."""
    if not find_spec("depccg"):
        pytest.skip("depccg comes with the extra 'dev'")
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_depccg_reads_our_files(tmp_path):
    bank = [*PETS, *parse_auto(numbered(CCGBANK)), AWKWARD, *parse_auto(numbered(barked("No")))]
    paths = [tmp_path / name for name in ("auto", "xml", "jigg")]
    for path in paths:
        path.write_text(written(bank, path.name), "utf-8")
    assert run_with_depccg(DEPCCG, *paths) == [[len(words_of(entry)) for entry in bank]] * 3


def barked(determiner):
    """A parse as ours are written."""
    return (
        f"ID={determiner} PARSER=ccgbank-tools NUMPARSE=1 LEMMAS={determiner.lower()}|fox|bark\n"
        f"(<T S[dcl] 1 2> (<T NP 1 2> (<L NP/N DET DT {determiner} NP_1/N_1{{0:1}}>) "
        r"(<L N NOUN NN fox N{}>) ) (<L S[dcl]\NP VERB VBD barked S[dcl]\NP_1{1:0}>) )" + "\n"
    )


def test_ccg2lambda_tells_every_from_no(tmp_path):
    bank = parse_auto(numbered(barked("Every") + barked("No")))
    (tmp_path / "a.xml").write_text(written(bank, "jigg"), "utf-8")
    (every,), (no,) = run_with_depccg(CCG2LAMBDA, tmp_path / "a.xml")
    assert every.startswith("all x") and no.startswith("-exists x")
    assert "_bark(" in every


def test_xml_has_what_ccg2lambda_matches():
    bank = list(parse_auto(numbered(barked("Every"))))
    root = ElementTree.fromstring(written([*bank, Entry("2", leaf("N", "Oslo", "PROPN"))], "jigg"))
    assert [(token.get("base"), token.get("pos")) for token in root.iter("token")] == [
        ("every", "DT"),
        ("fox", "NN"),
        ("bark", "VBD"),
        ("Oslo", "NNP"),
    ]
    assert root.find(".//span[@terminal='s0_0']").get("category") == "NP[nb=true]/N"
    assert root.find(".//span[@root='true']").get("id") == root.find(".//ccg").get("root")
    word = ElementTree.fromstring(written(bank, "xml")).find(".//lf")
    assert (word.get("cat"), word.get("lemma"), word.get("pos")) == ("NP[nb]/N", "every", "DT")


@pytest.mark.parametrize("to", ["auto", "json", "prolog", "xml", "jigg"])
def test_lemmas_and_fine_tags_survive(to, tmp_path):
    (tmp_path / "a").write_text(written(parse_auto(numbered(barked("No"))), to), "utf-8")
    (entry,) = read_bank(tmp_path / "a")
    last = entry.derivation.leaves()[-1]
    assert (last.lemma, last.tag, last.original_tag) == ("bark", "VERB", "VBD")
    assert written([entry], "supertags").startswith("No|DT|NP/N ")
    assert "\tbarked\tbark\tVERB\tVBD\t" in written([entry], "conllu")


def test_the_k_best_parses_are_one_sentence_in_xml():
    tree = compound(["red", "fox"]).derivation
    other = Node(tree.category, (leaf("N", "red"), leaf(r"N\N", "fox")))
    ranked = [Entry("a", tree, "RANK=1 SCORE=-0.5"), Entry("a", other, "RANK=2 SCORE=-2.25")]
    bank = [*ranked, ranked[0], Entry("b", tree), Entry("b", tree)]
    sentences = ElementTree.fromstring(written(bank, "jigg")).findall(".//sentence")
    scores = [[ccg.get("score") for ccg in each.iter("ccg")] for each in sentences]
    assert scores == [["-0.5", "-2.25"], ["-0.5"], ["0.0"], ["0.0"]]
    assert len({span.get("id") for span in sentences[0].iter("span")}) == 6
    parses = ElementTree.fromstring(written(bank[:3], "xml"))
    found = [tuple(map(ccg.get, ("sentence", "id", "score"))) for ccg in parses]
    assert found == [("1", "1", "-0.5"), ("1", "2", "-2.25"), ("2", "1", "-0.5")]


def lambeq_tree(text):
    """The tree as `(rule type children)`, with a word as `word=type`."""

    def shown(node):
        if node["rule"] == "L":
            return f"{node['text']}={node['type']}"
        return f"({node['rule']} {node['type']} {' '.join(map(shown, node['children']))})"

    return shown(json.loads(written([Entry("1", derive(text))], "lambeq")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("``=LQU Owls=N =NP + hoot=S[dcl]\\NP +", r"(BA S (LP NP ``=punc Owls=NP) hoot=S\NP)"),
        ("a=N ,=, b=N +N[conj] +", r"(BA N a=N (CONJ N\N ,=conj b=N))"),
        ("oh=NP =FRAG no=PP =FRAG +", r"(BA S oh=S no=S\S)"),
        ("and=conj b=N +N", "(FA N and=N/N b=N)"),
        (r"I=NP =S/(S\NP) saw=(S[dcl]\NP)/NP +", r"(FC S/NP (FTR S/(S\NP) I=NP) saw=(S\NP)/NP)"),
        (r"to=PP/NP a=NP/N + =FRAG", r"(FA S to=S/(NP/N) a=NP/N)"),
        ("x=N (=LRB ?=. + +", r"(BA N x=N (RP N\N (=N\N ?=punc))"),
    ],
)
def test_trees_for_lambeq_have_only_its_rules(text, expected):
    assert lambeq_tree(text) == expected
