"""The spaCy component."""

import pickle
import unicodedata

import pytest
import spacy
from parsing_samples import model
from spacy.tokens import Doc

from ccgbank_tools import InputError, parse
from ccgbank_tools.parser.parses import annotated
from ccgbank_tools.pipeline import spacy_documents

TEXT = "The doctor wrote a letter. Kim likes cheese from Paris."


def pipeline(path, *before, **config):
    nlp = spacy.blank("en")
    for name in before:
        nlp.add_pipe(name)
    nlp.add_pipe("ccgbank", config={"model": path and str(path), **config})
    return nlp


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("spacy") / "model.ccg"
    model().save(path)
    return path


@pytest.fixture(scope="module")
def nlp(model_file):
    return pipeline(model_file)


def summary(doc):
    words = [(t.text, t.head.i, t.dep_, t.pos_, t.lemma_, str(t.morph), t._.ccg) for t in doc]
    return words, [sentence._.ccg for sentence in doc.sents]


def test_a_document_gets_what_parse_gives(nlp):
    doc = nlp(TEXT)
    for span, expected in zip(doc.sents, parse(model(), TEXT), strict=True):
        assert span._.ccg == expected.derivation()
        assert [t._.ccg for t in span] == [str(leaf.category) for leaf in span._.ccg.leaves()]
        for token, row in zip(span, expected.sentence.to_tokenlist(), strict=True):
            head = span[row["head"] - 1] if row["head"] else token
            assert (token.head, token.dep_.lower()) == (head, row["deprel"])
            assert (token.lemma_, token.pos_, token.tag_) == (
                row["lemma"],
                row["upos"],
                row["xpos"],
            )
            assert token.morph.to_dict() == (row["feats"] or {})
    assert [span.root.text for span in doc.sents if span.root.dep_ == "ROOT"] == ["wrote", "likes"]
    assert doc[1:3]._.ccg is None


def test_existing_boundaries_and_tags_are_kept(nlp):
    words = ["Kim", "left", ".", "Lee", "smiled", "."]
    given = {"pos": ["NOUN", *[""] * 5], "lemmas": ["", "go", *[""] * 4]}
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[True, *[False] * 4, True], **given))
    assert [len(span) for span in doc.sents] == [5, 1]
    assert (doc[0].pos_, doc[1].lemma_, doc[1].pos_, doc[0].lemma_) == ("NOUN", "go", "VERB", "Kim")
    assert next(doc.sents)._.ccg.leaves()[0].tag == "NOUN"


@pytest.mark.parametrize("before", [(), ("sentencizer",)])
def test_white_space_is_no_word(model_file, nlp, before):
    doc = pipeline(model_file, *before)(f"\n {TEXT.replace(' ', '  ')}\n\n")
    assert [span._.ccg for span in doc.sents if span.text.strip()] == summary(nlp(TEXT))[1]
    spaces = [token for token in doc if token.is_space and token.sent._.ccg]
    assert {(t.dep_, t._.ccg, t.head.is_space) for t in spaces} == {("dep", None, False)}


def test_boundaries_are_found_after_decomposed_accents(nlp):
    text = unicodedata.normalize("NFD", TEXT.replace("doctor", "dóctór"))
    assert [len(span) for span in nlp(text).sents] == [6, 6]


def test_pipe_parses_documents_together(nlp, monkeypatch):
    texts = [TEXT, "", " \n ", "Hello", "( | _ # 🙂", TEXT]
    expected = [summary(nlp(text)) for text in texts]
    assert expected[1] == ([], []) and expected[2][1] == [None]
    calls, parse_sentences = [], spacy_documents.parse_sentences
    monkeypatch.setattr(
        spacy_documents,
        "parse_sentences",
        lambda *a, **k: calls.append(1) or parse_sentences(*a, **k),
    )
    assert list(map(summary, nlp.pipe(texts, batch_size=4))) == expected
    assert len(calls) == 2


def test_several_roots_stay_one_sentence(nlp):
    (found,) = parse(model(), [["a", "b", "c"]])
    rooted = annotated(found.sentence, ["0", "0", "2"], ["root", "root", "obj"], ["N"] * 3, 1)
    arcs = spacy_documents._arcs(nlp.make_doc("a b c")[:], type(found)(rooted, 1, None, None))
    assert arcs == [(0, "ROOT"), (0, "dep"), (1, "obj")]


def test_a_saved_pipeline_carries_its_model(tmp_path, nlp):
    model().save(tmp_path / "model.ccg")
    original = pipeline(tmp_path / "model.ccg")
    original.to_disk(tmp_path / "pipeline")
    (tmp_path / "model.ccg").unlink()
    from_bytes = pipeline(None).from_bytes(original.to_bytes())
    for copy in (spacy.load(tmp_path / "pipeline"), from_bytes):
        assert summary(copy(TEXT)) == summary(nlp(TEXT))
    unpickled = pickle.loads(pickle.dumps(original.get_pipe("ccgbank")))
    assert summary(unpickled(nlp.make_doc(TEXT))) == summary(nlp(TEXT))


def test_a_saved_document_keeps_its_derivations(nlp):
    doc = nlp(TEXT)
    assert summary(Doc(nlp.vocab).from_bytes(doc.to_bytes())) == summary(doc)


def test_bad_settings_are_named(model_file, tmp_path):
    for nlp, fault in (
        (pipeline(None), "needs a model"),
        (pipeline(tmp_path / "absent"), "absent: No such file"),
        (pipeline(model_file, beam=0), "the beam must be from 1"),
    ):
        with pytest.raises(InputError, match=fault):
            nlp(TEXT)


def test_noun_chunks_follow_universal_labels(nlp):
    rows = [
        ("Kim", "PROPN", 2, "nmod:poss"),
        ("'s", "PART", 0, "case"),
        ("aunt", "NOUN", 3, "nsubj"),
        ("sent", "VERB", 3, "ROOT"),
        ("us", "PRON", 3, "iobj"),
        ("two", "NUM", 7, "nummod"),
        ("plum", "NOUN", 7, "compound"),
        ("cakes", "NOUN", 3, "obj"),
        ("from", "ADP", 9, "case"),
        ("Ada", "PROPN", 3, "obl"),
        ("Lee", "PROPN", 9, "flat"),
    ]
    words, pos, heads, deps = map(list, zip(*rows, strict=True))
    doc = Doc(nlp.vocab, words, pos=pos, heads=heads, deps=deps)
    chunks = ["Kim 's aunt", "us", "two plum cakes", "Ada Lee"]
    assert [chunk.text for chunk in doc.noun_chunks] == chunks
    assert [chunk.text for chunk in doc[5:].noun_chunks] == chunks[2:]
    assert "a letter" in [chunk.text for chunk in nlp(TEXT).noun_chunks]


def test_noun_chunks_under_other_labels_are_spacys_own(nlp):
    given = {"pos": ["VERB", "ADP", "NOUN"], "heads": [0, 0, 1], "deps": ["ROOT", "prep", "pobj"]}
    doc = Doc(nlp.vocab, ["Go", "to", "bed"], **given)
    assert [chunk.text for chunk in doc.noun_chunks] == ["bed"]


@pytest.mark.parametrize("set_first", [False, True])
def test_a_bad_document_goes_alone_to_the_error_handler(model_file, nlp, monkeypatch, set_first):
    monkeypatch.setattr("ccgbank_tools.parser.parsing.MAX_SENTENCE_WORDS", 10)
    texts, failed = [TEXT, "cheese " * 11, "Kim left."], []
    with pytest.raises(InputError, match="the limit is 10"):
        list(nlp.pipe(texts))
    lenient = spacy.blank("en")
    steps = [
        lambda: lenient.add_pipe("ccgbank", config={"model": str(model_file)}),
        lambda: lenient.set_error_handler(lambda name, _, docs, error: failed.extend(docs)),
    ]
    for step in reversed(steps) if set_first else steps:
        step()
    assert list(map(summary, lenient.pipe(texts))) == [summary(nlp(text)) for text in texts[::2]]
    assert [doc.text for doc in failed] == [texts[1]]
