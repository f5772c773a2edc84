import pytest
from glossed_samples import conllu

from ccgbank_tools.formats.conll import check_tree, parse_conll
from ccgbank_tools.formats.igt.glossed_example import Example
from ccgbank_tools.glossed.gloss import read_gloss
from ccgbank_tools.glossed.gloss_alignment import Pairing, Translation
from ccgbank_tools.glossed.projected_seeds import with_projected
from ccgbank_tools.glossed.projection import is_aligned, projected
from ccgbank_tools.induce.seeds import Seeds
from ccgbank_tools.treebank.sentence import UPOS

CHASED = (
    "the/DET/2/det dogs/NOUN/3/nsubj chased/VERB/0/root "
    "the/DET/5/det king/NOUN/3/obj ./PUNCT/3/punct"
)


def pairing(line, english=CHASED):
    """A gloss line beside a gold English tree. A gloss whose labels give no tag is a noun."""
    texts = line.split()
    glosses = list(map(read_gloss, texts))
    (tree,) = parse_conll(enumerate(conllu(english).split("\n"), 1))
    example = Example("1", 1, [f"w{place}" for place in range(len(texts))], texts, "English")
    stems, tags = [gloss.stem for gloss in glosses], [gloss.tag or "NOUN" for gloss in glosses]
    return Pairing(example, glosses, stems, tags, Translation(tree))


@pytest.mark.parametrize(
    ("text", "stem", "tag"),
    [
        ("I.PL-come-ANT.CVB", "come", "VERB"),
        ("I.NOM", "i", ""),
        ("brother-dat", "brother", ""),
        ("to-him", "him", ""),
        ("3sg.ACC", "", "PRON"),
        ("DEM1.ISG.OBL-ERG", "", "DET"),
        ("=COP.3SG", "", "AUX"),
        ("=LOC.SG", "", "ADP"),
    ],
)
def test_a_gloss_has_a_stem_or_a_function(text, stem, tag):
    assert (read_gloss(text).stem, read_gloss(text).tag) == (stem, tag)


def test_repeated_words_go_with_their_own_heads():
    (sentence,) = projected([pairing("king DEF dog-PL DEF chase-PST")])
    assert sentence.heads == [5, 1, 5, 3, 0]
    assert list(sentence.labels) == ["obj", "det", "nsubj", "det", "root"]
    assert list(sentence.columns[UPOS]) == ["NOUN", "DET", "NOUN", "DET", "VERB"]


def test_an_unaligned_word_is_marked_and_attached():
    (sentence,) = projected([pairing("dog =ERG king chase-PST")])
    assert (sentence.heads[1], sentence.labels[1]) == (1, "case")
    assert [is_aligned(sentence, word) for word in range(4)] == [True, False, True, True]


def test_a_tree_survives_the_loss_of_its_root():
    (sentence,) = projected([pairing("dog king hunt-PST")])
    check_tree(sentence)
    assert (sentence.heads, list(sentence.labels)) == ([3, 3, 0], ["nsubj", "obj", "root"])


def test_a_stem_that_is_always_translated_otherwise_is_learned():
    once, twice = (
        next(projected([pairing("dog khan chase-PST") for _ in range(n)])) for n in (1, 2)
    )
    assert (once.labels[1], twice.labels[1]) == ("obl", "obj")


def test_aligned_words_are_seeds_unless_the_user_has_marked_them():
    sentences = projected([pairing("dog =ERG king chase-PST")])
    seeds = with_projected(Seeds(words={"W2": "name"}), sentences)
    assert seeds.words == {"w0": "noun", "w2": "name", "w3": "verb"}
