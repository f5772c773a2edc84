import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccgbank_tools import InputError
from ccgbank_tools.formats.igt.any_format import read_glossed
from ccgbank_tools.formats.igt.glossed_conll import glossed_sentence
from ccgbank_tools.formats.igt.glossed_example import Row, clean_translation, example_of

ODIN = """doc_id=1 span_id=1-1
language: german (deu)
line=3 tag=M+CN:(4) Transitives:
line=4 tag=L:   a. Der Hund  sah
line=5 tag=G:      the dog   see.PST
line=6 tag=L+AC:   mich. (Ash 1999: 12)
line=7 tag=G:      me
line=8 tag=T:      ‘The dog
line=9 tag=T:      saw me.’
line=10 tag=T+AL:  ‘It was me that the dog saw.’
"""
SIGMORPHON = r"""\t Der Hund sah mich.
\m der Hund sah mich
\g the dog see.PST me
\l The dog saw me.
"""
TOOLBOX = r"""\_sh v3.0  400  Text
\id Animals

\ref 001
\tx Der Hund
\mb der Hund
\ge the dog
\ps det n

\tx sah          mich.
\mb seh  -te     mich
\ge see.PST      me

\ft The dog
saw me.
\nt Made up.
"""
XIGT_LINES = """<?xml version="1.0" encoding="UTF-8"?>
<xigt-corpus><igt id="i1"><tier id="r" type="odin" state="raw">
<item id="r1" tag="L">(1) Der Hund sah mich.</item><item id="r2" tag="G">the dog see.PST me</item>
<item id="r3" tag="T">"The dog saw me."</item></tier></igt></xigt-corpus>"""
XIGT_TIERS = """<xigt-corpus xmlns="urn:example"><igt id="i1">
<tier id="p" type="phrases"><item id="p1">Der Hund sah mich.</item></tier>
<tier id="t" type="translations"><item id="t1" alignment="p1">The dog saw me.</item></tier>
<tier id="e" type="words"><item id="e1" segmentation="t1[0:3]"/></tier>
<tier id="w" type="words"><item id="w1" segmentation="p1[0:3]"/>
<item id="w2" segmentation="p1[4:6+6:8]"/><item id="w3">sah</item>
<item id="w4" segmentation="p1[13:17]"/><item id="w5" segmentation="p1[17:18]"/></tier>
<tier id="m" type="morphemes"><item id="m1" segmentation="w3[0:3]"/></tier>
<tier id="g" type="glosses"><item id="g1" alignment="w1">the</item>
<item id="g2" alignment="w2">dog</item><item id="g3" alignment="m1">see.PST</item>
<item id="g4" alignment="w4">me</item></tier></igt></xigt-corpus>"""
XIGT_QUOTING_ODIN = XIGT_LINES.replace("?>\n", f"?>\n<!--\n{ODIN}-->\n")
FLEX = """<?xml version="1.0" encoding="utf-8"?>
<document><interlinear-text><paragraphs><paragraph><phrases><phrase><item type="segnum">4</item>
<words><word><item type="txt">Der</item><item type="gls" lang="en">the</item></word>
<word><item type="txt">Hund</item><morphemes><morph><item type="txt">Hund</item>
<item type="gls" lang="es">perro</item><item type="gls" lang="en">dog</item></morph></morphemes>
</word>
<word><item type="txt">sah</item><item type="gls" lang="en">see PST</item></word>
<word><item type="txt">mich</item><item type="gls" lang="en">me</item></word>
<word><item type="punct">.</item></word></words>
<item type="gls" lang="es">El perro me vio.</item><item type="gls" lang="en">The dog saw me.</item>
</phrase></phrases></paragraph></paragraphs></interlinear-text></document>"""
CLDF = """ID,Language_ID,Primary_Text,Analyzed_Word,Gloss,Translated_Text,Comment
1,deu,Der Hund sah mich.,der\tHund\tsah\tmich,the\tdog\tsee PST\tme,The dog saw me.,"Made
up, of course"
"""
WORDS, GLOSSES = ["Der", "Hund", "sah", "mich", "."], ["the", "dog", "see.PST", "me", ""]


def rows(miscs):
    pairs = enumerate(zip(WORDS, miscs, strict=True), 1)
    return "".join(f"{n}\t{word}\t_\t_\t_\t_\t_\t_\t_\t{misc}\n" for n, (word, misc) in pairs)


CONLLU = "# text_en = The dog saw me.\n" + rows(f"Gloss={gloss or '.'} " for gloss in GLOSSES)
COMMENTED = "# gloss = the dog see.PST me\n# text_en = The dog saw me.\n" + rows("_____")


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "igt").write_text(text, "utf-8")
        return read_glossed(tmp_path / "igt")

    return run


@pytest.mark.parametrize(
    "text",
    [
        ODIN,
        SIGMORPHON,
        TOOLBOX,
        XIGT_LINES,
        XIGT_TIERS,
        XIGT_QUOTING_ODIN,
        CONLLU,
        COMMENTED,
        FLEX,
        FLEX.replace("phrase>", "word>"),
        CLDF,
        "Examples\n" + CLDF.replace("\t", "\\t"),
    ],
)
def test_every_format_gives_the_same_example(read, text):
    (example,) = read(text)
    assert (example.words, example.glosses) == (WORDS, GLOSSES)
    assert example.translation == "The dog saw me."


@pytest.mark.parametrize("text", [ODIN, SIGMORPHON, TOOLBOX, CONLLU + "\n"])
def test_examples_follow_one_another(read, text):
    assert [example.words for example in read(text * 3)] == [WORDS] * 3


def test_an_id_has_no_spaces(read):
    assert read(TOOLBOX.replace("001", "Dog story 1"))[0].id == "Dog_story_1"


def test_flex_joins_the_glosses_of_morphs_and_needs_an_english_translation(read):
    suffix = '<morph><item type="txt">-e</item><item type="gls" lang="en">PL</item></morph>'
    (example,) = read(FLEX.replace("</morphemes>", f"{suffix}</morphemes>"))
    assert (example.id, example.glosses[1], example.unspaced) == ("1-4", "dog-PL", {3})
    assert "not in English" in read(FLEX.replace('"en">The', '"fr">The'))[0].fault


def test_cldf_says_when_it_mixes_languages(read):
    with pytest.warns(UserWarning, match="of 2 languages"):
        examples = read(CLDF + "2,nld,,hij\tkwam,he\tcame,He came.,\n")
    assert (examples[1].line, examples[1].words) == (4, ["hij", "kwam"])


def test_an_example_reads_back_from_conllu(read):
    example = example_of("a1", 1, [Row("«Ja, x|y!»", "yes a|b")], "Yes!")
    text = str(glossed_sentence(example, 1))
    assert "# text = «Ja, x|y!»\n" in text
    assert read(text) == [example]


@pytest.mark.parametrize(
    ("words", "glosses", "expected"),
    [
        ("(12) b. ?Er kam^{3}", "he came", "Er/he kam/came"),
        (
            "[VP Den Mann]_{i} sah er t",
            "the_{acc} man saw he",
            "Den/the.acc Mann/man sah/saw er/he",
        ),
        ("wer (*dass) kam/*kamen", "who came", "wer/who kam/came"),
        ("Er kam  (Swiss German)", "he came", "Er/he kam/came"),
        ("Er entkam", "he ran away", "Er/he entkam/ran.away"),
        ("ab    da", "from  that place", "ab/from da/that.place"),
        ("äb   da", "from  that place", "äb/from da/that.place"),
        ("Hunde bellen", "dog -PL bark - 3PL", "Hunde/dog-PL bellen/bark-3PL"),
        ('E "la: t’ak’.', "it wash[PST] now", 'E/it "la:/wash[PST] t’ak’/now ./'),
        ('sag "ja"', "say yes", "sag/say “/ ja/yes ”/"),
        ("12 Er kam", "he came", "Er/he kam/came"),
        ("12 Hunde", "12 dogs", "12/12 Hunde/dogs"),
        ("``Ja,'' rief Bo''a", "yes called name", "“/ Ja/yes ,/ ”/ rief/called Bo''a/name"),
        ("`Ja!' rief er", "yes called he", "“/ Ja/yes !/ ”/ rief/called er/he"),
        ("a b , c", "x ??? , z", "a/x b/ ,/ c/z"),
    ],
)
def test_lines_are_cleaned_and_paired(words, glosses, expected):
    example = example_of("1", 1, [Row(words, glosses)], "A translation")
    assert " ".join(map("/".join, zip(example.words, example.glosses, strict=True))) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("‘The boys’ dog left.’ (Ash 1994:7)", "The boys’ dog left."),
        ("a. `He left'. ", "He left."),
        ("“He left.”^{4} (Said in anger.)", "He left."),
        ('"Go," she said, "now."', '"Go," she said, "now."'),
        ("He was born (in 1990).", "He was born in 1990."),
        ("It is raining (lit. water falls)", "It is raining"),
        ("‘...’", ""),
    ],
)
def test_translations_are_cleaned(text, expected):
    assert clean_translation(text) == expected


@pytest.mark.parametrize(
    ("words", "glosses", "translation", "fault"),
    [
        ("", "he came", "He came", "no source line"),
        ("Er kam", " ", "He came", "no gloss"),
        ("Er kam", "he came", "", "no translation"),
        ("(2) a. *Er kam", "he came", "He came", "unacceptable"),
        ("2 ??Er kam", "he came", "He came", "unacceptable"),
        ("Er *kamen", "he came", "He came", "unacceptable"),
        ("Er kam heim", "hee came", "He came", "differ in number (3 and 2)"),
    ],
)
def test_an_unusable_example_has_a_reason(words, glosses, translation, fault):
    assert fault in example_of("1", 1, [Row(words, glosses)], translation).fault


@given(*[st.text('ab (.)[]{}_^*?"‘’/-=:,1', max_size=14)] * 3)
def test_any_lines_give_an_example_or_a_reason(words, glosses, translation):
    example = example_of("1", 1, [Row(words, glosses)], translation)
    assert example.fault or (all(example.words) and len(example.words) == len(example.glosses) > 0)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [('alignment="w4"', 'alignment="w9"', "'w9'"), ("p1[0:3]", "w1[0:3]", "circle")],
)
def test_a_broken_reference_spoils_only_its_example(read, old, new, fault):
    assert fault in read(XIGT_TIERS.replace(old, new))[0].fault


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (XIGT_LINES.replace("</tier>", ""), "igt:4: the XML is not well formed"),
        (ODIN.replace("line=5 tag=G:", "line=5 "), "igt:5: expected 'line=NUMBER"),
        ("\\lx Hund\n\\de dog\n", "no line has a marker of source text"),
        ("Der Hund sah mich.\n", "not glossed text in a known format"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_real_files_are_read(shared):
    files = [file for file in shared.glob("corpora/igt/*/*") if "LICENSE" not in file.name]
    assert files
    for file in files:
        examples = read_glossed(file)
        assert sum(not example.fault for example in examples) > 0.3 * len(examples), file
