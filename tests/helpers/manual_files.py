"""Small files that stand in for those which the manual's examples name."""

import gzip
import json
import re
import shutil

from glossed_samples import LONG, SHORT, conllu, toolbox
from manual_examples import ROOT
from parsing_samples import DEV, SAMPLE, TEST, model

from ccgbank_tools import convert_files, export

_TEXT = "".join(f"{line}\n" for line in re.findall("# text = (.*)", TEST.read_text("utf-8")))
_FACTS = [(f"P{n}", verb, f"{verb}{n}") for n in range(4) for verb in ("sold", "wrote")]
_BLANKS = ({"words": fact, "entities": [0, 2], "blank": 2} for fact in _FACTS)
_TEXTS = {
    "train.conllu en_ewt-ud-train.conllu treebank.conll UD_Wolof-WTB/wo-ud-train.conllu": (
        DEV.read_text("utf-8")
    ),
    "dev.conllu test.conllu input.conllu gold.conllu parsed.conllu corpus.conllu "
    "en_ewt-ud-dev.conllu UD_Wolof-WTB/wo-ud-test.conllu": TEST.read_text("utf-8"),
    "text.conllu": re.sub(r"\t[A-Z]+(?=\t[^\t]+\t[^\t]+\t\d+\t)", "\t_", DEV.read_text("utf-8")),
    "text.txt texts.txt sentences.txt stimuli.txt story.txt": _TEXT,
    "pairs.tsv held-out.tsv": "The farmer who sold the horse smiled.\tThe farmer smiled.\n",
    "facts.tsv": "".join("\t".join(fact) + "\n" for fact in _FACTS),
    "train.jsonl dev.jsonl blanks.jsonl": "".join(json.dumps(each) + "\n" for each in _BLANKS),
    "ddo-train-track2-uncovered german-igt.txt": toolbox(),
    "de_pud-ud-test.conllu de_gsd-ud-dev.conllu de_gsd-ud-test.conllu": conllu(SHORT, LONG),
    "we.conllu": conllu("We/PRON/2/nsubj left/VERB/0/root ./PUNCT/2/punct"),
}


def write_stand_ins(folder):
    for names, text in _TEXTS.items():
        for name in names.split():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, "utf-8")
    (folder / "cc.wo.300.vec.gz").write_bytes(gzip.compress(b"2 2\nthe 0.1 0.2\ndoctor 0.3 0.1\n"))
    shutil.copytree(SAMPLE, folder / "data_specs/sample")
    (folder / "docs/guides").mkdir(parents=True)
    shutil.copy(ROOT / "docs/guides/treebank.conll", folder / "docs/guides")
    for name in ("model.ccg", "out/model.ccg"):
        model().save(folder / name)

    convert_files([folder / "test.conllu", folder / "we.conllu"], folder / "banks")
    export(folder / "banks/we.auto", "nltk", folder / "lexicon.txt")
    bank = (folder / "banks/test.auto").read_text("utf-8").replace("ID=test-001", "ID=s1")
    for name in ("bank.auto", "parses.auto"):
        (folder / name).write_text(bank, "utf-8")
    for number in [*range(22), 23]:
        source = folder / f"banks/{'test' if number == 23 else 'we'}.auto"
        for to in ("auto", "parg"):
            name = f"CCGbank/data/{to.upper()}/{number:02}/wsj_{number:02}01.{to}"
            export(source, to, folder / name)
