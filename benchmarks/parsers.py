"""The default parser's speed beside UDPipe 1's, with given tags and from raw text.

    python benchmarks/parsers.py TREEBANK_FOLDER... [--udpipe-models FOLDER] [--keep FOLDER]

Each job runs in a process of its own, on one thread unless it says otherwise. Speed is from file to
file on the test split, repeated to 300,000 words (30,000 for UDPipe), less the time that the same
command takes on one sentence. Each time is the median of five runs, which alternate with the other
commands'. Raw text is timed where UDPipe has a whole pipeline, in `FOLDER_NAME.pipeline.udpipe`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import NamedTuple

from from_text import running_text
from rows import row, treebank_name

from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, DEPS, HEAD

TIMED_WORDS, UDPIPE_WORDS = 300_000, 30_000
REPEATS = 5
CCGBANK = ("-m", "ccgbank_tools")
ONE_THREAD = ("--jobs", "1")
COLUMNS = ("Treebank", "Input", "Parser", "Words a second", "Times UDPipe", "Start, s", "MiB")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    mebibytes: float


def cost(*command, python=sys.executable):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has bytecode
    start = time.perf_counter()
    process = subprocess.Popen([python, *map(str, command)], stdout=sys.stderr, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return Cost(time.perf_counter() - start, sum(usage[:2]), usage.ru_maxrss / 1024)


def train_udpipe(train, dev, model):
    from ufal import udpipe

    def sentences(file):
        reader, read = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
        reader.setText(Path(file).read_text("utf-8"))
        while reader.nextSentence(sentence := udpipe.Sentence()):
            read.append(sentence)
        return read

    error = udpipe.ProcessingError()
    trained = udpipe.Trainer.train(
        "morphodita_parsito", sentences(train), sentences(dev), "none", "none", "", error
    )
    if error.occurred():
        raise RuntimeError(error.message)
    Path(model).write_bytes(trained)


UDPIPE_PARSE = """
import sys
from pathlib import Path
from ufal.udpipe import Model, Pipeline, ProcessingError
model, error = Model.load(sys.argv[1]), ProcessingError()
is_text = sys.argv[2].endswith(".txt")
steps = ("tokenize", Pipeline.DEFAULT) if is_text else ("conllu", Pipeline.NONE)
pipeline = Pipeline(model, *steps, Pipeline.DEFAULT, "conllu")
parsed = pipeline.process(Path(sys.argv[2]).read_text("utf-8"), error)
Path(sys.argv[4]).write_text(parsed, "utf-8")
sys.exit(error.message if error.occurred() else 0)
"""


class Input(NamedTuple):
    """A file of one sentence, and one of many words."""

    one: Path
    many: Path
    words: int


class Speed(NamedTuple):
    words_a_second: float
    start: float
    mebibytes: float


def tagged_input(test, scratch, words):
    """A test split without its trees, repeated to about so many words."""
    blanked = HEAD, DEPREL, DEPS
    blank = [s.with_columns(dict.fromkeys(blanked, [BLANK] * len(s))) for s in read_conll(test)]
    many = list(islice(cycle(blank), words * len(blank) // sum(map(len, blank))))
    files = scratch / "one.conllu", scratch / f"{words}.conllu"
    for file, sentences in zip(files, (blank[:1], many), strict=True):
        file.write_text("".join(map(str, sentences)), "utf-8")
    return Input(*files, sum(map(len, many)))


def text_input(splits, scratch, words=0):
    """The text of some splits, repeated to about so many words, but at least once."""
    lines = [line for split in splits for line in running_text(split)]
    size = sum(len(sentence) for split in splits for sentence in read_conll(split))
    copies, files = max(round(words / size), 1), (scratch / "one.txt", scratch / f"{words}.txt")
    for file, text in zip(files, (lines[-1], "".join(lines) * copies), strict=True):
        file.write_text(text, "utf-8")
    return Input(*files, size * copies)


def speeds(jobs, repeats=REPEATS):
    """The speed of each job, which is a command, its input and its options. They take turns."""

    def run(command, given, options, file):
        return cost(*command, file, "-o", given.one.with_name("parsed"), *options)

    for job in jobs:  # compiles the kernels
        run(*job, job[1].one)
    rounds = [[[run(*job, file) for file in job[1][:2]] for job in jobs] for _ in range(repeats)]
    for (_, given, _), runs in zip(jobs, zip(*rounds, strict=True), strict=True):
        start, whole = (median(each.seconds for each in own) for own in zip(*runs, strict=True))
        yield Speed(given.words / (whole - start), start, runs[0][1].mebibytes)


def compared(names, udpipe, ours, inputs, variants):
    """The rows of UDPipe, and of our model with each variant of the options."""
    jobs = {"UDPipe": (("-c", UDPIPE_PARSE, udpipe), inputs(UDPIPE_WORDS), ())}
    for variant in variants:
        options = *ONE_THREAD, *variant.split()
        name = f"`{variant}`" if variant else "Default"
        jobs[name] = (*CCGBANK, "parse", ours), inputs(TIMED_WORDS), options
    found = list(speeds(list(jobs.values())))
    for name, (speed, start, memory) in zip(jobs, found, strict=True):
        ratio = speed / found[0].words_a_second
        yield *names, name, f"{speed:,.0f}", ratio, f"{start:.2f}", round(memory)
        names = "", ""


def rows(folder, models, udpipe_models, scratch):
    train, dev, test = (next(folder.glob(f"*{split}.conll*")) for split in ("train", "dev", "test"))
    ours, theirs = models / f"{folder.name}.ccg", udpipe_models / f"{folder.name}.udpipe"
    pipeline, name = theirs.with_suffix(".pipeline.udpipe"), treebank_name(folder)
    if not ours.exists():
        cost(*CCGBANK, "train", train, "--dev", dev, "-o", ours)
    if not theirs.exists() and not (theirs := models / theirs.name).exists():
        train_udpipe(train, dev, theirs)
    tagged, text = partial(tagged_input, test, scratch), partial(text_input, [test], scratch)
    variants = "", "--beam 1", "--to auto", "--jobs 2"
    yield from compared((name, "Words and tags"), theirs, ours, tagged, variants)
    if pipeline.exists():
        yield from compared((name, "Raw text"), pipeline, ours, text, [""])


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
        models = arguments.keep or scratch
        models.mkdir(parents=True, exist_ok=True)
        for folder in arguments.treebanks:
            found += rows(folder, models, arguments.udpipe_models or models, scratch)
    for cells in found:
        row(*cells)


if __name__ == "__main__":
    main()
