"""Files that are like CoNLL-U are read by their own columns, and never as running text."""

import csv
import io
import pickle
from functools import partial

import conllu
import pytest
from formats_samples import PLAIN, written

from ccgbank_tools import InputError, convert_files, reading
from ccgbank_tools.formats.banks import read_records
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.formats.detection import detected
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.induce.untagged.raw_text import split_text
from ccgbank_tools.parser.inputs import open_input
from ccgbank_tools.treebank.sentence import COLUMN_NAMES, DEPREL, FORM, HEAD, UPOS, XPOS
from ccgbank_tools.view.joining import Part, joined

pytestmark = pytest.mark.filterwarnings("ignore:.*taken for a title")
CLEAN = """\
# text = Oh, rain; "fell"
1	Oh	oh	INTJ	UH	A=1|B=2|C=3	4	discourse	_	_
2	,	,	PUNCT	,	_	1	punct	_	_
3	rain	rain	NOUN	NN	_	4	nsubj	_	_
4	fell	fall	VERB	VBD	_	0	root	_	_

1-2	It's	_	_	_	_	_	_	_	_
1	It	it	PRON	PRP	_	2	nsubj	_	_
2	's	be	VERB	VBZ	_	0	root	_	_

"""
STANDARD = f"# global.columns = {' '.join(COLUMN_NAMES)}"
PLUS = """\
# global.columns = ID FORM UPOS MY:SENSE HEAD DEPREL
1	Owls	NOUN	owl.1	2	nsubj
2	hoot	VERB	hoot.2	0	root

# sent_id = b
1	Go	VERB	go.1	0	root

"""
PLUS_WRITTEN = f"""\
{STANDARD} MY:SENSE
1	Owls	_	NOUN	_	_	2	nsubj	_	_	owl.1
2	hoot	_	VERB	_	_	0	root	_	_	hoot.2

# sent_id = b
1	Go	_	VERB	_	_	0	root	_	_	go.1

"""


def to_parse(path):
    """The sentences that a parser is given."""
    return list(open_input(path, None, partial(split_text, source=str(path))))


def saved(separator, quoting=csv.QUOTE_MINIMAL, header=(), order=range(10)):
    rows = [[*line.split("\t"), *[""] * 9][:10] for line in CLEAN.splitlines()]
    rows = [[row[place] for place in order] if row[1] else row for row in [header, *rows] if row]
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, quoting=quoting).writerows(rows)
    return stream.getvalue()


CONLL_X = "id form lemma cpostag postag feats head deprel phead pdeprel"
GERMAN = "Nr Wort Lemma Wortart STTS Merkmale Kopf Relation Weitere Rest"
UNTIDY = {
    "commas": saved(","),
    "commas and spaces": saved(",").replace(",,", ", ,").replace(",_", ", _"),
    "semicolons": saved(";"),
    "quoted commas": saved(",", csv.QUOTE_ALL, COLUMN_NAMES),
    "named separator": "sep=;\n" + saved(";"),
    "spaces": CLEAN.replace("\t", "  "),
    "title": "Field notes, 2019\n\n" + CLEAN,
    "titles without a blank line": "Field notes\nSecond draft\n" + CLEAN,
    "title, header and commas": "Notes,,,,,,,,,\n,,,,,,,,,\n" + saved(",", header=COLUMN_NAMES),
    "header of CoNLL-X": saved("\t", header=CONLL_X.split()),
    "header in German": saved("\t", header=GERMAN.split()),
    "header in another order": saved("\t", header=COLUMN_NAMES, order=[0, 1, 3, 2, *range(4, 10)]),
    "spaces after values": CLEAN.replace("\t", " \t").replace("_\n", "_ \n"),
    "spaces before values": CLEAN.replace("\t", "\t "),
    "no-break spaces": CLEAN.replace("nsubj", "nsubj\xa0"),
    "eight columns and a space": CLEAN.replace("\t_\t_\n", " \n"),
}


@pytest.mark.parametrize("name", UNTIDY)
@pytest.mark.parametrize("read", [to_parse, read_treebank, read_records])
def test_an_untidy_file_gives_the_clean_files_sentences(file, name, read):
    assert "".join(map(str, read(file(UNTIDY[name])))) == CLEAN


def test_a_title_is_not_dropped_in_silence(file):
    with pytest.warns(UserWarning, match="file:1: this line is taken for a title"):
        assert len(list(read_records(file(f"Parses of May\n{PLAIN}")))) == 1


def test_further_columns_follow_the_ten_and_are_declared_once(ccgbank, file):
    assert ccgbank("export", file(PLUS), "--to", "conllu").out == PLUS_WRITTEN
    assert ccgbank("export", file(PLUS_WRITTEN), "--to", "conllu").out == PLUS_WRITTEN
    assert "owl.1" not in ccgbank("export", file(PLUS), "--to", "conllx").out


def test_a_sentence_keeps_its_columns_wherever_it_goes(file):
    first, second = read_conll(file(PLUS))
    assert second.line_of(0) == 6 and pickle.loads(pickle.dumps(second)) == second
    assert conllu.parse(written([second], "conllu"))[0][0]["my:sense"] == "go.1"
    parts = [Part.of([sentence], "conllu") for sentence in (first, second)]
    assert "".join(joined(parts, "conllu")) == PLUS_WRITTEN


def test_sentences_of_several_files_read_back_from_one(file):
    plus, plain = list(read_conll(file(PLUS))), list(read_conll(file(CLEAN)))
    read = read_conll(file(written(plus + plain + plus, "conllu")))
    assert [s.columns for s in read] == [s.columns for s in plus + plain + plus]


def test_conversion_keeps_further_columns(file, tmp_path):
    convert_files(file(PLUS, "senses.conllup"), tmp_path / "out")
    text = (tmp_path / "out/senses.conllu").read_text("utf-8")
    verb = conllu.parse(text)[0][1]
    assert text.count("global.columns") == 1
    assert (verb["my:sense"], verb["misc"]["CCG"][-3:]) == ("hoot.2", "\\NP")


def test_conll_2009_is_read_by_its_gold_columns_or_else_their_twins(file):
    text = (
        "1\tOwls\t_\towl\tNNS\tNN\t_\t_\t2\t0\tSBJ\tROOT\t_\t_\tA0\t_\n"
        "2\thoot\t_\thoot\tVBP\tNN\t_\t_\t0\t1\tROOT\tNMOD\tY\thoot.01\t_\tA1\n\n"
        "1\tOh\t_\toh\tUH\tUH\t_\t_\t0\t0\tROOT\tROOT\t_\t_\n"
    )
    with pytest.warns(UserWarning, match="HEAD and PHEAD differ"):
        first, second = read_treebank(file(text))
    verb = first.to_tokenlist()[1]
    assert (first.heads, first.labels, second.forms) == ([2, 0], ("SBJ", "ROOT"), ("Oh",))
    assert (verb["lemma"], verb["xpos"]) == ("hoot", "VBP")
    assert (verb["conll09:pred"], verb["conll09:apreds"]) == ("hoot.01", "_|A1")


def test_malt_tab_is_a_treebank(file):
    text = "10\tCD\t3\tnummod\n#\t#\t3\tdep\nowls\tNNS\t0\troot\n"
    (sentence,) = read_treebank(file(text))
    assert [sentence.columns[column] for column in (FORM, XPOS, HEAD, DEPREL)] == [
        ("10", "#", "owls"),
        ("CD", "#", "NNS"),
        ("3", "3", "0"),
        ("nummod", "dep", "root"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Owls|NNS hoot|VBP .|.\n",
        "Owls/NNS hoot/VBP ./.\n",
        "Owls_NNS hoot_VBP ._.\n",
        "Owls|NNS|NP hoot|VBP|S\\NP .|.|.\n",
        "Owls\tNNS\nhoot\tVBP\n.\t.\n",
        "Owls NNS\nhoot VBP\n. .\n",
        "word\ttag\nOwls\tNNS\nhoot\tVBP\n.\t.\n",
        "# global.columns = FORM XPOS LEMMA\nOwls\tNNS\towl\nhoot\tVBP\thoot\n.\t.\t.\n",
    ],
)
def test_tags_are_not_words(file, text):
    (sentence,) = to_parse(file(text))
    assert list(sentence.forms) == ["Owls", "hoot", "."]
    assert list(sentence.columns[XPOS]) == ["NNS", "VBP", "."]


def test_universal_tags_go_to_their_own_column(file):
    (sentence,) = to_parse(file("Owls|NOUN\n"))
    assert (list(sentence.columns[UPOS]), list(sentence.columns[XPOS])) == (["NOUN"], ["_"])


@pytest.mark.parametrize("form", ["prolog", "json"])
def test_a_parser_takes_the_words_of_any_bank(file, form):
    (sentence,) = to_parse(file(written(read_records(file(PLAIN)), form)))
    assert " ".join(sentence.forms) == "Cats and dogs chase the ball ."


@pytest.mark.parametrize(
    "text",
    [
        "<head> starts a page.\n",
        "<document>\nIt rained.\n</document>\n",
        '<s id="1">It rained.</s>\n',
        "\tIt rained.\n\tWe stayed.\n",
        "1, 2, 3, 4, 5, 6, 7, 8, go!\n",
        "1 dog ran\n2 cats sat\n3 owls hoot\n",
        "Yes, sir.\nNo, madam.\nWell, then.\n",
        "and/or\n",
        "The_dog that_barked ran_away\n",
        "Then I left .\nThen I ran .\nThen I hid .\n",
        "Home|About\n",
        "(He left.)\n",
        "# A heading\n",
        "There is no word for it in any of the languages that I know.\n",
        "Word form\n\nIt rained.\n",
    ],
)
def test_running_text_stays_running_text(file, text):
    found = "".join(word for sentence in to_parse(file(text)) for word in sentence.forms)
    assert found == "".join(text.split())


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a", "A\nlong\npreamble\nhere\n\n" + CLEAN, "a:7: this is a row of CoNLL"),
        ("a", "Owls\tNNS\towl\nhoot\tVBP\thoot\n", "a table.*global.columns"),
        ("a", "I loved it.\tPOS\nIt was dull.\tNEG\n", "a table"),
        ("a", "1 Owls 2\n2 hoot 0\n3 . 2\n", "a table"),
        ("a.csv", "item,sentence\n1,Owls hoot.\n", "a table.*--from text"),
        ("a", "1\tOwls\tNOUN\n2\thoot\tVERB\n", "a:1: expected 10 columns.*global.columns"),
        ("a", CLEAN.replace("_\n", "_\t*\t*\n"), "a:2: .*found 12.*global.columns"),
        ("a", CLEAN.replace("\t", ","), "a:3: .*must be in quotes"),
        ("a", PLUS.replace("\thoot.2", ""), r"a:3: expected 6 columns \(ID FORM UPOS MY"),
        ("a", PLUS.replace("FORM", "SPELLING"), "none of the columns .* is FORM"),
        ("a", "Owls|NNS hoot|VBP\nWe|PRP left\n", r"a:2: expected word\|tag, found 'left'"),
        ("a", '<?xml version="1.0"?>\n<p>Owls hoot.</p>\n', "XML, HTML"),
        ("a", '<sentence id="1">\n<word id="1" form="Owls" head="0"/>\n</sentence>\n', "XML, HTML"),
        ("a", "{\\rtf1\\ansi Owls hoot.}\n", "RTF"),
        ("a", "-DOCSTART- -X- O\n\nOwls NNS B-NP\nhoot VBP B-VP\n", "a table"),
        ("a", "Owls\tNNS\t2\n\nhoot\tVBP\t0\n", "a table"),
        ("a", CLEAN.replace("1\tOh", "x\tOh"), "a:2: ID is 'x'"),
        ("a", "(S (NP (NNS Owls)) (VP (VBP hoot)))\n", "Penn-style trees"),
        ("a", "\\t Eulen rufen.\n\\g owls call\n", "glossed text"),
        ("a", '{"text": "Owls hoot."}\n', "read as json.*--from text"),
        ("a", "<Sentence id='1'>\n</Sentence>\n", "no sentences were found"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(file, name, text, cause):
    with pytest.raises(InputError, match=cause):
        to_parse(file(text, name))


@pytest.mark.parametrize("command", ["export --to conllu", "simplify", "show"])
@pytest.mark.parametrize("text", ["# only a comment\n", "<document>\n</document>\n"])
def test_input_that_is_not_empty_never_gives_nothing_in_silence(ccgbank, file, command, text):
    status, out, err = ccgbank(*command.split(), file(text))
    assert (status, out) == (1, "") and "no sentences were found" in err


def test_a_damaged_first_row_is_no_header_or_title(file):
    with pytest.raises(InputError, match="file:1: "):
        list(read_treebank(file(CLEAN.split("\n\n")[1].replace("1-2", "02-Jan"))))


def test_a_skipped_first_sentence_does_not_take_the_columns_with_it(file):
    with reading(skip_invalid=True), pytest.warns(UserWarning, match="skipped"):
        sentences = list(read_treebank(file(PLUS.replace("\thoot.2", ""))))
    assert written(sentences, "conllu").startswith(f"{STANDARD} MY:SENSE\n# sent_id = b\n")


@pytest.mark.parametrize(
    ("line", "form"), [("It rained.", "text"), ("<p>Rain</p>", "text"), ("It\tPRP\t2", "conll")]
)
def test_detection_does_not_wait_for_lines_that_have_not_arrived(line, form):
    runs = iter([[(1, line)], [(2, "")]])
    assert detected(runs, "pipe", "text")[0] == form
    assert next(runs) == [(2, "")]
