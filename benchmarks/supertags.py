"""What our predicted supertags do for UDPipe 1's parser (after Ambati 2016, ch. 3).

    python benchmarks/supertags.py TREEBANK_FOLDER [--baseline MODEL.udpipe] [--keep FOLDER]

By default UDPipe's parser reads FORM, UPOS and FEATS. The second system also reads XPOS, which
holds the best supertag: jackknifed in the training split, and predicted in the others.
"""

import argparse
import os
import tempfile
from pathlib import Path

from ufal import udpipe

from ccgbank_tools import Settings, evaluate_files, tag_file, train
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, DEPS, HEAD

SPLITS = ("train", "dev", "test")


def checked(call):
    error = udpipe.ProcessingError()
    result = call(error)
    if error.occurred():
        raise RuntimeError(error.message)
    return result


def sentences(file):
    reader, read = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(file.read_text("utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        read.append(sentence)
    return read


def train_udpipe(files, options, model):
    training, held_out = sentences(files["train"]), sentences(files["dev"])
    model.write_bytes(
        checked(
            lambda error: udpipe.Trainer.train(
                "morphodita_parsito", training, held_out, "none", "none", options, error
            )
        )
    )
    return model


def parse(model, file, target):
    blank = (
        s.with_columns(dict.fromkeys((HEAD, DEPREL, DEPS), [BLANK] * len(s)))
        for s in read_conll(file)
    )
    loaded = udpipe.Model.load(os.fspath(model))
    pipeline = udpipe.Pipeline(
        loaded, "conllu", udpipe.Pipeline.NONE, udpipe.Pipeline.DEFAULT, "conllu"
    )
    text = "".join(map(str, blank))
    target.write_text(checked(lambda error: pipeline.process(text, error)), "utf-8")
    return target


def compare(folder, baseline, work):
    plain = {split: next(folder.glob(f"*{split}.conllu")) for split in SPLITS}
    tagged = {split: work / f"tagged-{split}.conllu" for split in SPLITS}
    model = train(
        plain["train"], settings=Settings(beam=1, epochs=1)
    )  # only its supertagger is used
    for split in SPLITS:
        tag_file(model, plain[split], tagged[split], column="xpos", jackknife=split == "train")
    without = baseline or train_udpipe(plain, "", work / "without.udpipe")
    with_supertags = train_udpipe(tagged, "embedding_xpostag=20", work / "with.udpipe")
    for split in ("dev", "test"):
        first = parse(without, plain[split], work / f"without-{split}.conllu")
        second = parse(with_supertags, tagged[split], work / f"with-{split}.conllu")
        print(split, evaluate_files(plain[split], first, second), sep="\n", end="\n\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebank", type=Path)
    parser.add_argument("--baseline", type=Path, help="UDPipe's default model, to save training it")
    parser.add_argument("--keep", type=Path, help="keep the models and the parses here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = arguments.keep or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        compare(arguments.treebank, arguments.baseline, work)


if __name__ == "__main__":
    main()
