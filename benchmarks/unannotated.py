"""What unannotated text or word vectors add to a small treebank.

    python benchmarks/unannotated.py TREEBANK_FOLDER [--sentences N] [--embeddings FILE]

The first N training sentences are the treebank, and the text of the others is `--raw-text`.
"""

import argparse
import tempfile
from pathlib import Path

from rows import row

from ccgbank_tools import Settings, run
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.text.surface import paragraphs_of


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebank", type=Path)
    parser.add_argument("--sentences", type=int, default=500)
    parser.add_argument("--embeddings", type=Path)
    arguments = parser.parse_args()
    train, test = (next(arguments.treebank.glob(f"*{name}.conllu")) for name in ("train", "test"))
    sentences = list(read_conll(train))
    kept, rest = sentences[: arguments.sentences], sentences[arguments.sentences :]
    with tempfile.TemporaryDirectory() as scratch:
        small, text = Path(scratch, "treebank"), Path(scratch, "text.txt")
        small.mkdir()
        (small / "train.conllu").write_text("".join(map(str, kept)), "utf-8")
        (small / "test.conllu").write_bytes(test.read_bytes())
        text.write_text("\n".join(paragraphs_of(rest)), "utf-8")
        trials = {"None": Settings(), "`--raw-text`": Settings(raw_text=text)}
        if arguments.embeddings:
            trials["`--embeddings`"] = Settings(embeddings=arguments.embeddings)
        row("Options of `train`", "LAS, gold words and tags", "LAS, from raw text")
        for name, settings in trials.items():
            scores = run(small, Path(scratch, "out"), settings=settings).scores
            row(name, scores["las"], scores["from_text"]["las"])


if __name__ == "__main__":
    main()
