import pytest
from formats_samples import PLAIN, numbered

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.ssf import parse_ssf
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.treebank.sentence import FEATS, LEMMA, features

WORDS = """<Sentence id='7'>
1\trAma\tNNP\t<fs af='rAma,n,m,sg,3,o,0_ne,0' drel='k1:KAyA' name='rAma' chunkType='head:NP'>
2\tne\tPSP\t<fs af='ne,psp,,,,,,' drel='lwg__psp:rAma' name='ne' chunkType='child:NP'>
3\tKAyA\tVM\t<fs af='KA,v,m,sg,3,,yA,yA' name='KAyA' chunkType='head:VGF' stype='declarative'>
4\t,\tSYM\t<fs af=',,punc,,,,,,' drel='rsym:KAyA' name=''' chunkType='child:VGF'>
</Sentence>
"""
CHUNKS = """<document id="">
<Sentence id="1">
0\t((\tSSF
1\t((\tNP\t<fs name='NP' drel='k1:VGF'>
1.1\tbahuwa\tINTF\t<fs af='bahuwa,avy,,,,,,'>
1.2\tCote\tJJ\t<fs af='CotA,adj,m,sg,,o,,'>|<fs af='Cota,n,m,pl,,d,,'>
1.3\tladZake\tNN\t<fs af='ladZakA,n,m,sg,3,o,0,0'>
1.4\tne\tPSP\t<fs af='ne,psp,,,,,,'>
\t))\t\t
2\t((\tNULL__NP\t<fs name=NULL__NP dmrel=k2:VGF>
2.1\tNULL\tNN
\t))
3\t((\tVGF\t<fs name="VGF" voicetype="active">
3.1\tKA\tV_VM\t<fs af='KA,v,,,,,0,0'>
3.2\tliyA\tV_VAUX\t<fs af='le,v,m,sg,,,yA,yA'>
3.3\thE\tV_VAUX\t<fs af='hE,v,,sg,3,,hE,hE'>
\t))
\t))
</Sentence>
</document>
"""


def read(text, **options):
    return list(parse_ssf(numbered(text), "f", **options))


def test_relations_between_words():
    (sentence,) = read(WORDS)
    assert (sentence.id, sentence.heads, sentence.columns[LEMMA][3]) == ("1", [3, 1, 0, 3], ",")
    assert str(sentence).split("\n")[3] == (
        "3\tKAyA\tKA\tv\tVM\tcat-v|gen-m|num-sg|pers-3|case-|vib-yA|tam-yA|chunkId-VGF"
        "|chunkType-head|stype-declarative|voicetype-\t0\tmain\t_\t_"
    )


def test_relations_between_chunks_are_expanded():
    (sentence,) = read(CHUNKS)
    assert sentence.heads == [2, 3, 6, 3, 6, 0, 6, 7]
    labels = "jjmod__intf nmod__adj k1 lwg__psp k2 main lwg__vaux lwg__vaux_cont"
    assert list(sentence.labels) == labels.split()
    assert sentence.columns[LEMMA][1] == "CotA"
    verb = features(sentence.columns[FEATS][5])
    assert (verb["chunkId"], verb["chunkType"], verb["voicetype"]) == ("VGF", "head", "active")


def test_a_chunk_may_name_its_head():
    assert read(CHUNKS.replace("name='NP'", "name='NP' head='Cote'"))[0].heads[:4] == [2, 6, 2, 2]


def test_a_relation_without_a_head_is_repaired_with_a_warning():
    with pytest.warns(UserWarning, match="f:3: the relation 'lwg__psp:' names no head"):
        assert read(WORDS.replace("psp:rAma", "psp:"))[0].heads == [3, 1, 0, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WORDS.replace("</Sentence>", ""), "f:1: no </Sentence>"),
        (WORDS.split("\n", 1)[1], "f:1: this row is in no"),
        (WORDS.replace("drel", "other"), "f:2: the sentence has no drel"),
        (CHUNKS.replace('name="VGF"', 'name="VGF" drel="k1:NP"'), "f:7: the heads form a cycle"),
        (CHUNKS.replace("\t))\n</S", "</S"), r"f:3: no \)\) closes"),
        (CHUNKS.replace("NULL\tNN", "NULL"), "f:11: expected an address"),
    ],
)
def test_faults_name_their_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_relations_are_not_needed_without_trees():
    assert len(read(WORDS.replace("drel", "other"), trees=False)[0]) == 4


def test_the_format_of_a_treebank_is_detected(tmp_path):
    path = tmp_path / "treebank"
    for text in (CHUNKS, str(read(CHUNKS)[0])):
        path.write_text(text)
        assert [s.columns for s in read_treebank(path)] == [read(CHUNKS)[0].columns]
    for text, message in [(PLAIN, "its format is auto"), ("1 a b\n", "expected 10 columns")]:
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            list(read_treebank(path))


def test_the_hindi_treebank_gives_its_own_conll_release(shared):
    with pytest.warns(UserWarning, match="names no head"):
        ours = {
            s.columns for s in read_treebank(shared / "corpora/hindi-ssf/intrachunk-utf-dev.ssf")
        }
    release = read_treebank(shared / "treebanks/Paninian_Hindi-HDTB/hi_hdtb-dev.conll")
    assert [sentence.id for sentence in release if sentence.columns not in ours] == []
