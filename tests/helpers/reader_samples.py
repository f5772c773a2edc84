"""Every reader, with a small file for it. `tests/fuzz/run.py` starts from these files too."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from formats_samples import CCGBANK, PLAIN, numbered, written

from ccgbank_tools.complexity.pairs import read_norms, read_pairs
from ccgbank_tools.complexity.ranker import read_texts
from ccgbank_tools.formats.banks import read_records
from ccgbank_tools.formats.derivations.auto import parse_auto
from ccgbank_tools.formats.embeddings import read_embeddings
from ccgbank_tools.formats.igt.any_format import read_glossed
from ccgbank_tools.formats.lexicon import read_lexicon
from ccgbank_tools.formats.prototype_files import read_prototypes, read_tag_map
from ccgbank_tools.formats.specs import read_spec
from ccgbank_tools.glossed.sources import read_phrases
from ccgbank_tools.induce.seeds import read_seeds
from ccgbank_tools.induce.untagged.raw_text import split_text
from ccgbank_tools.parser.inputs import open_input
from ccgbank_tools.semantics.grounding.knowledge import read_facts, read_mentions


class Sample(NamedTuple):
    read: Callable
    """From a file's path to something that can be compared."""
    text: str


def _listed(read, **options):
    return lambda file: list(read(file, **options))


def _embeddings(file):
    words, vectors = read_embeddings(file, 2, str.islower)
    return words, vectors.tolist()


def _examples(file):
    return [(e.words, e.glosses, e.translation, e.fault) for e in read_glossed(file)]


def _mentions(file):
    return [each[:3] for each in read_mentions(file, blanks=True)]


def _words(form):
    tokenise = partial(split_text, source="text")
    return lambda file: [list(sentence.forms) for sentence in open_input(file, form, tokenise)]


_MARKED_UP = r"""ID=3 PARSER=GOLD NUMPARSE=1
(<T S 1 2> (<L NP PROPN _ Zoé NP{}>) (<L S\NP VERB _ left S\NP_1{1:0}>) )
"""
_BANK = CCGBANK + PLAIN.replace("ball", "piñata") + _MARKED_UP
_CONLLU = """\
# newdoc
# sent_id = a
# text = Zoé won't.
1	Zoé	Zoé	PROPN	NNP	Number=Sing	2	nsubj	2:nsubj	_
2-3	won't	_	_	_	_	_	_	_	SpaceAfter=No
2	wo	will	AUX	MD	_	0	root	0:root	_
3	n't	not	PART	RB	_	2	advmod	2:advmod	Note=kept
3.1	go	go	VERB	VB	_	_	_	2:xcomp	_
4	.	.	PUNCT	.	_	2	punct	2:punct	_

# sent_id = b
1	Hi	hi	INTJ	UH	_	0	root	_	_

"""
_CONLLX = (
    "1\tSøren\t_\tN\tNP\t_\t2\tsubj\n2\tgik\tgå\tV\tVA\ta|b\t0\tROOT\n\n"
    "1\tJa\t_\tI\tI\t_\t0\tROOT\n\n"
)
_SSF = """\
<document id="">
<Sentence id="1">
1	((	NP	<fs name='NP' drel='k1:VGF' head='n'>
1.1	très	INTF	<fs af='très,avy,,,,,,'>|<fs af='très,n,m,pl,,d,,'>
1.2	ladZake	NN	<fs af='ladZakA,n,m,sg,3,o,0,0' name=n>
	))
2	((	VGF	<fs name="VGF" voicetype="active">
2.1	KA	V_VM
2.2	hE	V_VAUX
	))
</Sentence>

<Sentence id='2'>
1	rAma	NNP	<fs drel='k1:KAyA' name='rAma' chunkType='head:NP'>
2	KAyA	VM	<fs name='KAyA' chunkType='head:VGF' stype='declarative'>
</Sentence>
</document>
"""
_SPEC = """\
format = 1
name = "français"
extends = "ud2"

[tags]
columns = ["xpos"]
noun = ["N*"]

[roles]
oblique = ["obl on NOUN under ADJ"]

[words]
relative = ["PronType=Rel"]

[clause_features]
ng = ["VerbForm=Ger"]

[grammar]
objects = "after"
"""
_ODIN = """\
doc_id=1 span_id=1-1
line=4 tag=L:   (1) a. [NP Der Bär]  sah t mich. (Ash 1999: 12)
line=5 tag=G:              the bear  see.PST me
line=6 tag=T:   'The bear saw me.' (lit. saw)

doc_id=1 span_id=1-2
line=8 tag=L+AC: Er kam_{i}
line=9 tag=G:    he come-PST
line=10 tag=T:   He came.
"""
_TOOLBOX = r"""\ref 1
\tx Der Bär sah.
\mb der Bär seh -te
\ge the bear see.PST

\ft The bear saw.

\ref 2
\tx Er kam
\ge he came
\ft He came.
"""
_XIGT = """\
<?xml version="1.0" encoding="UTF-8"?>
<xigt-corpus><igt id="i1">
<tier id="p" type="phrases"><item id="p1">Der Bär</item></tier>
<tier id="t" type="translations"><item id="t1" alignment="p1">The bear</item></tier>
<tier id="w" type="words"><item id="w1" segmentation="p1[0:3]"/>
<item id="w2" segmentation="p1[4:5+5:7]"/></tier>
<tier id="g" type="glosses"><item id="g1" alignment="w1">the</item>
<item id="g2" alignment="w2">bear</item></tier></igt>

<igt><tier type="odin"><item tag="L">Er kam</item><item tag="G">he came</item>
<item tag="T">He came.</item></tier></igt></xigt-corpus>
"""
_FLEX = """\
<document><interlinear-text><phrases><phrase><words>
<word><item type="txt">Bär</item><item type="gls" lang="en">bear</item></word>

<word><item type="punct">!</item></word></words><item type="gls" lang="en">A bear!</item>
</phrase></phrases></interlinear-text></document>
"""
_CLDF = "ID,Primary_Text,Gloss,Translated_Text\n1,Der Bär,the\tbear,The bear\n\n2,Ja,yes,Yes\n"
_PLUS = "# global.columns = ID FORM HEAD MY:X\n1\tZoé\t0\ta\n\n1\tHi\t0\tb\n\n"
_CONLL_2009 = "1\tZoé\t_\t_\tN\tN\t_\t_\t0\t_\tROOT\t_\tY\tz.01\tA0\n\n" * 2
_MALT_TAB = "Zoé\tN\t2\tsubj\nleft\tV\t0\troot\n\nHi\tI\t0\troot\n\n"
_GLOSSED_CONLLU = "# text_en = A bear\n1\tBär\t_\t_\t_\t_\t_\t_\t_\tGloss=bear\n\n"
_PENN = "( (S (NP-SBJ (NN Zoé))\n  (VP (VBD left) (-NONE- *T*)) (. .)) )\n\n(NP (DT a) (NN b))\n"
_MENTIONS = '{"words": ["Zoé", "met", "Kim"], "entities": [0, 2], "blank": 2}\n'
_TEXT = "Zoé left (at 3.5). Kim didn't.\n\nWe stayed.\n"

_records = _listed(read_records)
BANKS = {
    "auto": Sample(_records, _BANK),
    **{
        name: Sample(_records, written(parse_auto(numbered(_BANK)), name))
        for name in ("parg", "deps", "supertags", "prolog", "json", "xml", "jigg")
    },
    "conllu": Sample(_records, _CONLLU),
    "conllx": Sample(_records, _CONLLX),
    "conllu plus": Sample(_records, _PLUS),
    "conll 2009": Sample(_records, _CONLL_2009),
    "malt-tab": Sample(_records, _MALT_TAB),
    "ssf": Sample(_records, _SSF),
}
SAMPLES = {
    **BANKS,
    "penn": Sample(read_phrases, _PENN),
    "spec": Sample(read_spec, _SPEC),
    "odin": Sample(_examples, _ODIN),
    "toolbox": Sample(_examples, _TOOLBOX),
    "xigt": Sample(_examples, _XIGT),
    "flex": Sample(_examples, _FLEX),
    "cldf": Sample(_examples, _CLDF),
    "tagged": Sample(_words(None), "Zoé|NNP left|VBD\n\nHi|UH\n"),
    "glossed conllu": Sample(_examples, _GLOSSED_CONLLU * 2),
    "lexicon": Sample(
        _listed(read_lexicon), "word\ttag\tcategory\tcount\nZoé\tN\tNP\t2\nleft\tV\tS\\NP\t1\n"
    ),
    "seeds": Sample(read_seeds, "# Marks\ntag\tNUM\tnoun\nword\tdéjà\tadverb S/S\nword\tx\t?\n"),
    "embeddings": Sample(_embeddings, "3 2\nZoé 0.5 -1\nKim 1e-3 2\nleft 0 1\n"),
    "prototypes": Sample(read_prototypes, "NP -> DÉT NOUN  # 3 of 4\nPP\tADP\tNOUN\n"),
    "tag map": Sample(read_tag_map, "NN -> NOUN\nDÉT\tDET\n"),
    "pairs": Sample(read_pairs, "Zoé, who ran, left.\tZoé left.\nKim departed.\tKim left.\n"),
    "norms": Sample(read_norms, "word\tage\tkind\ncafé\t6.5\tnoun\nleft\tNA\tverb\ngo\t3\tverb\n"),
    "facts": Sample(lambda file: read_facts(file).facts, "Zoé\tmet\tKim\nKim\tborn in\tOslo\n"),
    "mentions": Sample(_mentions, _MENTIONS * 2),
    "texts": Sample(read_texts, _TEXT),
    **{form: Sample(_words(form), _TEXT) for form in ("text", "lines", "tokens")},
}
