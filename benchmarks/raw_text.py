"""Accuracy, speed and size of the tokeniser and the tagger.

python benchmarks/raw_text.py TRAIN DEV [--only tagger|tokeniser] [--no-lookahead]
"""

import argparse
import io
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from udtools import udeval

from ccgbank_tools.formats.archive import Archive, open_archive
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.text.surface import running_tokens, text_of
from ccgbank_tools.text.tagger import Tagger, train_tagger
from ccgbank_tools.text.tagset import label_words
from ccgbank_tools.text.tokeniser import Tokeniser, train_tokeniser
from ccgbank_tools.treebank.scheme import detect_spec, label_counts
from ccgbank_tools.treebank.sentence import DEPREL, HEAD, LEMMA, UPOS, XPOS


@contextmanager
def timed(figures, name):
    start = time.process_time()
    yield
    figures[name] = time.process_time() - start


def reloaded(part, kind, figures):
    with tempfile.TemporaryDirectory() as folder:
        path, archive = Path(folder, "model"), Archive()
        part.store(archive)
        archive.save(path)
        figures["MB"] = path.stat().st_size / 1e6
        with timed(figures, "load s"), open_archive(path) as archive:
            return kind.load(archive)


def annotation(sentences, spec):
    """Each column, with FEATS less its identifiers, and the chunks' openings."""
    tagset, details, chunks = label_words(sentences, spec.grammar.chunk_feature)
    columns = {"UPOS": UPOS, "XPOS": XPOS, "lemma": LEMMA}
    found = {name: [x for s in sentences for x in s.columns[c]] for name, c in columns.items()}
    found["FEATS"] = [tagset.details[detail][2] for detail in details]
    if tagset.chunks:
        labels, kind = [], None
        for label in chunks:
            kind = tagset.chunks[label - 1] if label else kind
            labels.append((bool(label), kind))
        found["chunk"] = labels
    return found


def measure_tagger(train, dev, lookahead):
    figures, spec = {}, detect_spec(label_counts(train))
    train_tagger(train[:20], spec, lookahead=lookahead, seed=0).tag(train[:1])  # compiles
    with timed(figures, "train s"):
        tagger = train_tagger(train, spec, lookahead=lookahead, seed=0)
    tagger = reloaded(tagger, Tagger, figures)
    with timed(figures, "run s"):
        tagged = tagger.tag(dev)
    gold = annotation(dev, spec)
    for name, found in annotation(tagged, spec).items():
        figures[name] = (
            100 * sum(a == b for a, b in zip(gold[name], found, strict=True)) / len(found)
        )
    return figures


def flat_trees(sentences):
    """What `udeval` reads, with any valid tree in place of a parse."""
    trees = (
        s.with_columns({HEAD: ["0"] + ["1"] * (len(s) - 1), DEPREL: ["dep"] * len(s)})
        for s in sentences
    )
    return udeval.load_conllu(io.StringIO("".join(map(str, trees))), "text", {})


def paragraphs_of(sentences):
    paragraphs = [[]]
    for sentence, tokens in zip(sentences, running_tokens(sentences, 0), strict=True):
        if any(line.startswith(("# newpar", "# newdoc")) for _, line in sentence.other_lines):
            paragraphs.append([])
        paragraphs[-1] += tokens
    return [text_of(tokens) for tokens in paragraphs if tokens]


def measure_tokeniser(train, dev):
    figures = {}
    list(train_tokeniser(train[:20], seed=0).tokenise(["A text."]))  # compiles
    with timed(figures, "train s"):
        tokeniser = train_tokeniser(train, seed=0)
    tokeniser = reloaded(tokeniser, Tokeniser, figures)
    paragraphs = paragraphs_of(dev)
    with timed(figures, "run s"):
        found = list(tokeniser.tokenise(line for text in paragraphs for line in (text, "")))
    gold = flat_trees(dev)
    scores = udeval.evaluate(gold, flat_trees(found))
    figures |= {name: 100 * scores[name].f1 for name in ("Tokens", "Words", "Sentences")}
    unbroken = udeval.evaluate(gold, flat_trees(tokeniser.tokenise(paragraphs)))
    return figures | {"Sentences without paragraphs": 100 * unbroken["Sentences"].f1}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train")
    parser.add_argument("dev")
    parser.add_argument("--only", choices=["tagger", "tokeniser"])
    parser.add_argument("--no-lookahead", action="store_true")
    options = parser.parse_args()
    train, dev = list(read_treebank(options.train)), list(read_treebank(options.dev))
    measures = {
        "tokeniser": lambda: measure_tokeniser(train, dev),
        "tagger": lambda: measure_tagger(train, dev, not options.no_lookahead),
    }
    for name in [options.only] if options.only else measures:
        figures = measures[name]()
        figures["k words/s"] = sum(map(len, dev)) / figures.pop("run s") / 1000
        print(f"{name}:", ", ".join(f"{key} {value:.2f}" for key, value in figures.items()))


if __name__ == "__main__":
    main()
