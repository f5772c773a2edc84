"""The default parser beside UDPipe 1: accuracy, speed, training time and peak memory.

    python benchmarks/parsers.py TREEBANK_FOLDER... [--udpipe-models FOLDER] [--keep FOLDER]

Each job runs in a process of its own. Speed is from file to file on the test split, repeated to
300,000 words (60,000 for UDPipe), less the time that the same command takes on one sentence. Each
is the best of three. Training time is CPU time without the tokeniser and the tagger, which UDPipe
is not asked to train either.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

from rows import row, treebank_name

from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, DEPS, HEAD

TIMED_WORDS = 300_000
REPEATS = 3
COLUMNS = (
    "Treebank",
    "Parser",
    "LAS",
    "Words a second",
    "Start, s",
    "MiB",
    "Training, CPU s",
    "Training, MiB",
)


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    mebibytes: float
    printed: str


def cost(*command, python=sys.executable):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has bytecode
    start = time.perf_counter()
    process = subprocess.Popen(
        [python, *map(str, command)], stdout=subprocess.PIPE, text=True, env=environment
    )
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return Cost(time.perf_counter() - start, sum(usage[:2]), usage.ru_maxrss / 1024, printed)


def cpu_seconds():
    return sum(os.times()[:4])


def train_ours(train, dev, model):
    from ccgbank_tools import Settings
    from ccgbank_tools.convert.bank import convert_sentences
    from ccgbank_tools.training.examples import as_examples
    from ccgbank_tools.training.text_models import TextModels
    from ccgbank_tools.training.trainer import Trainer

    start, settings = cpu_seconds(), Settings()
    conversion = convert_sentences({"": list(read_conll(train))})
    before = cpu_seconds()
    text = TextModels(as_examples(conversion.banks[""]), conversion.spec, settings)
    left_out = cpu_seconds() - before
    Trainer(text, conversion.spec, settings).train(list(read_conll(dev)), settings).save(model)
    print(cpu_seconds() - start - left_out)


def train_udpipe(train, dev, model):
    from ufal import udpipe

    def sentences(file):
        reader, read = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
        reader.setText(Path(file).read_text("utf-8"))
        while reader.nextSentence(sentence := udpipe.Sentence()):
            read.append(sentence)
        return read

    start, error = cpu_seconds(), udpipe.ProcessingError()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    trained = udpipe.Trainer.train(
        "morphodita_parsito", sentences(train), sentences(dev), "none", "none", "", error
    )
    if error.occurred():
        raise RuntimeError(error.message)
    Path(model).write_bytes(trained)
    print(cpu_seconds() - start)


UDPIPE_PARSE = """
import sys
from pathlib import Path
from ufal.udpipe import Model, Pipeline, ProcessingError
model, error = Model.load(sys.argv[1]), ProcessingError()
pipeline = Pipeline(model, "conllu", Pipeline.NONE, Pipeline.DEFAULT, "conllu")
parsed = pipeline.process(Path(sys.argv[2]).read_text("utf-8"), error)
Path(sys.argv[4]).write_text(parsed, "utf-8")
sys.exit(error.message if error.occurred() else 0)
"""


def trained(job, train, dev, model):
    """Train unless the model exists, and give the CPU seconds and memory if they are known."""
    record = model.with_name(f"{model.name}.json")
    if not model.exists():
        spent = cost(__file__, job.__name__, train, dev, model)
        record.write_text(json.dumps([f"{float(spent.printed):.0f}", f"{spent.mebibytes:.0f}"]))
    return json.loads(record.read_text()) if record.exists() else ["-", "-"]


def inputs(gold, scratch, words):
    """The test split without its trees: one sentence of it, all of it, and it many times over."""
    blank = [s.with_columns(dict.fromkeys((HEAD, DEPREL, DEPS), [BLANK] * len(s))) for s in gold]
    many = list(islice(cycle(blank), words * len(blank) // sum(map(len, blank))))
    for name, sentences in (("one", blank[:1]), ("test", blank), ("many", many)):
        (scratch / name).write_text("".join(map(str, sentences)), "utf-8")
    return sum(map(len, many))


def measure(command, options, gold, scratch, words=TIMED_WORDS):
    """Accuracy, then speed and memory on so many words, if any."""

    def parse(name):
        return cost(*command, scratch / name, "-o", scratch / "parsed", *options)

    words = inputs(gold, scratch, words)
    parse("test")
    scores = score_trees(gold, read_conll(scratch / "parsed"))
    accuracy = f"{scores['uas']:.2f}", f"{scores['las']:.2f}"
    if not words:
        return *accuracy, "-", "-", "-"
    start, whole = (min(parse(name) for _ in range(REPEATS)) for name in ("one", "many"))
    speed = words / (whole.seconds - start.seconds)
    return *accuracy, f"{speed:,.0f}", f"{start.seconds:.2f}", f"{whole.mebibytes:.0f}"


def rows(folder, models, udpipe_models, scratch):
    train, dev, test = (next(folder.glob(f"*{split}.conll*")) for split in ("train", "dev", "test"))
    gold, ours = list(read_conll(test)), models / f"{folder.name}.ccg"
    theirs = (udpipe_models or models) / f"{folder.name}.udpipe"
    theirs = theirs if theirs.exists() else models / theirs.name
    training = trained(train_udpipe, train, dev, theirs)
    yield (
        treebank_name(folder),
        "UDPipe",
        *measure(("-c", UDPIPE_PARSE, theirs), (), gold, scratch, TIMED_WORDS // 5)[1:],
        *training,
    )
    training, command = (
        trained(train_ours, train, dev, ours),
        ("-m", "ccgbank_tools", "parse", ours),
    )
    yield "", "Default", *measure(command, (), gold, scratch)[1:], *training
    for options in (("--beam", "1"), ("--jobs", "2")):
        yield "", f"`{' '.join(options)}`", *measure(command, options, gold, scratch)[1:], "", ""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebanks", nargs="+", type=Path)
    parser.add_argument(
        "--udpipe-models", type=Path, help="FOLDER_NAME.udpipe files, to save training them"
    )
    parser.add_argument(
        "--keep", type=Path, help="keep the models here, and use those already here"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch, found = Path(name), [COLUMNS]
        cost("-m", "ccgbank_tools", "run", "-o", scratch / "demo")  # compiles the kernels
        models = arguments.keep or scratch
        models.mkdir(parents=True, exist_ok=True)
        for folder in arguments.treebanks:
            found += rows(folder, models, arguments.udpipe_models, scratch)
    for cells in found:
        row(*cells)


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (train_ours, train_udpipe)}
    if sys.argv[1:] and sys.argv[1] in jobs:
        jobs[sys.argv[1]](*sys.argv[2:])
    else:
        main()
