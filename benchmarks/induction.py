"""Grammar induction: its tables in docs/results.md.

python benchmarks/induction.py TREEBANKS_FOLDER [PART...]

The parts are paper, treebanks, models, context, garrette, raw, clusters and cost. Accuracy is
directed, on test sentences of at most 10 words, punctuation aside; `garrette` takes all lengths.
Tags are the treebanks' own, but for `raw` and `clusters`.
"""

import argparse
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean, stdev
from unittest.mock import patch

import numpy as np
from rows import row

from ccgbank_tools import cluster_words, induce_grammar
from ccgbank_tools.ccg.category import TOP
from ccgbank_tools.ccg.combinators import Rule, identify
from ccgbank_tools.ccg.derivation import Entry, assemble
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.evaluate.derivations import judge_derivations
from ccgbank_tools.evaluate.tally import total_scores
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.formats.io.cells import cells
from ccgbank_tools.formats.tables import unguarded
from ccgbank_tools.induce.context_model.supertag_context import ContextLearner
from ccgbank_tools.induce.context_model.tag_dictionary import (
    NO_DICTIONARY,
    tag_dictionary,
    word_dictionary,
)
from ccgbank_tools.induce.seeds import Seeds
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.induce.symbol_grammar import Lexical
from ccgbank_tools.induce.training import induce_parser
from ccgbank_tools.induce.vocabulary import detect_scheme
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.treebank.sentence import BLANK, DEPS, HEAD, LEMMA, UPOS, XPOS, folded

USUAL = InductionSettings()
SHORT = InductionSettings(max_length=10)
SEEDS_ALONE = {"word_classes": False, "type_changing": False}
BISK = {**SEEDS_ALONE, "punctuation": False, "lexicalise": False, "alpha": 2500, "heads": "paper"}
FOUR = ("English", "Turkish", "Wolof", "Danish")
THREE = FOUR[:3]
# Directed accuracy from one run of Bisk's Java program on the same files, with these settings.
HIS_PROGRAM = {"English": 44.0, "Turkish": 36.8, "Wolof": 30.2, "Danish": 35.0}
EIGHT = ("English", "French", "Wolof", "Greek", "Maltese", "Vietnamese", "Turkish", "Korean")


def path_of(language, split):
    """Danish is one file, which stands for every split."""
    folder = next(arguments().treebanks.glob(f"*_{language}-*"))
    return next(folder.glob(f"*{split}.conllu"), None) or next(folder.glob("*.conll"))


@cache
def read(language, split):
    return list(read_conll(path_of(language, split)))


@cache
def short(language):
    def words(sentence):
        return sum(tag not in ("PUNCT", "XP") for tag in sentence.columns[UPOS])

    return [sentence for sentence in read(language, "test") if 0 < words(sentence) <= 10]


def accuracy(gold, parsed):
    return score_trees(gold, parsed, no_punct=True, max_length=10)["uas"]


def neighbours(language):
    """The scores of taking the word on the left as head, and the word on the right."""

    def chained(sentence, step):
        words = [i for i, tag in enumerate(sentence.columns[UPOS], 1) if tag not in ("PUNCT", "XP")]
        heads = dict(zip(words[::step], [0, *words[::step]], strict=False))
        column = [str(heads.get(i, words[0])) for i in range(1, len(sentence) + 1)]
        return sentence.with_columns({HEAD: column})

    gold = short(language)
    return [accuracy(gold, [chained(sentence, step) for sentence in gold]) for step in (1, -1)]


def bank_of(sentences):
    """The derivation of each sentence, or None where conversion leaves it out."""
    (bank,) = convert_sentences({"bank": sentences}).banks.values()
    return [
        assemble(each.steps, each.sentence.forms, each.sentence.columns[UPOS], each.sentence.heads)
        if each.steps
        else None
        for each in bank
    ]


@cache
def gold_bank(language):
    return bank_of(short(language))


@cache
def halves(language):
    """Derivations of up to 50,000 words to give a dictionary, and other sentences to learn from."""
    first, second = read(language, "train")[::2], read(language, "train")[1::2]
    first = first[:: 1 + sum(map(len, first)) // 50_000]
    return list(filter(None, bank_of(first))), second


def scores(language, parses):
    """Directed accuracy, and labelled F1 against the simplified bank."""
    pairs = [(g, p) for g, p in zip(gold_bank(language), parses, strict=True) if g]
    gold = [Entry(str(number), derivation) for number, (derivation, _) in enumerate(pairs)]
    found = [Entry(str(number), parse.derivation()) for number, (_, parse) in enumerate(pairs)]
    labelled = total_scores(judge_derivations(gold, found, simplify=True))["lf"]
    return accuracy(short(language), [parse.sentence for parse in parses]), labelled


def parses(language, text=None, dictionary=NO_DICTIONARY, base=SHORT, **options):
    text = text or read(language, "train")
    parser = induce_parser(text, detect_scheme(text), replace(base, **options), Seeds(), dictionary)
    return [parser.parse(sentence, parser.scheme.tags(sentence)) for sentence in short(language)]


def directed(language, **options):
    return accuracy(short(language), [parse.sentence for parse in parses(language, **options)])


def paper():
    row("Treebank", "His program", "Ours", "Our PCFG", "Left neighbour", "Right neighbour")
    found = []
    for language in FOUR:
        chain = "first-conjunction-second" if language == "Danish" else "first-second-conjunction"
        ours = directed(language, **BISK, coordination=chain)
        pcfg = directed(language, **BISK, coordination=chain, model="pcfg")
        found.append([HIS_PROGRAM[language], ours, pcfg, *neighbours(language)])
        row(language, *found[-1])
    row("Mean", *map(mean, zip(*found, strict=True)))


def languages():
    """The languages of the UD treebanks that have a training split."""
    paths = sorted(arguments().treebanks.glob("UD*/*train.conllu"))
    return [path.parent.name.split("_")[1].split("-")[0] for path in paths]


def treebanks():
    row("Treebank", "Sentences", "Better neighbour", "hdp, seeds alone", "hdp")
    found = []
    for language in languages():
        alone = directed(language, **SEEDS_ALONE)
        found.append([max(neighbours(language)), alone, directed(language, base=USUAL)])
        row(language, len(short(language)), *found[-1])
        read.cache_clear()
    row("Mean", "", *map(mean, zip(*found, strict=True)))


def models():
    row("Model", *(f"{language} {score}" for language in THREE for score in ("DA", "LF1")))
    for side, name in enumerate(("left neighbour", "right neighbour")):
        row(name, *(cell for language in THREE for cell in (neighbours(language)[side], "")))
    found = (parses(each, halves(each)[1], tag_dictionary(halves(each)[0])) for each in THREE)
    row("hdp, with a dictionary", *(score for pair in map(scores, THREE, found) for score in pair))
    variants = {
        "pcfg": {"model": "pcfg"},
        "argument": {"model": "argument"},
        "hdp": {},
        "hdp, no punctuation": {"punctuation": False},
        "hdp, not lexicalised": {"lexicalise": False},
        "hdp, no type-changing": {"type_changing": False},
        "hdp, seeds alone": SEEDS_ALONE,
        "context": {"model": "context"},
        "pcfg, Viterbi EM": {"model": "pcfg", "em": "viterbi"},
        "pcfg, k-best EM": {"model": "pcfg", "em": "kbest"},
    }
    for name, options in variants.items():
        row(name, *(s for each in THREE for s in scores(each, parses(each, **options))))


def context():
    def five(language, seeds=5, **options):
        given = language, halves(language)[1], word_dictionary(halves(language)[0])
        runs = [parses(*given, model="context", seed=seed, **options) for seed in range(seeds)]
        found = zip(*(scores(language, run) for run in runs), strict=True)
        return [f"{mean(own):.1f}" + (f" ± {stdev(own):.1f}" if own[1:] else "") for own in found]

    def line(name, **options):
        row(f"`{name}`", *(cell for language in THREE for cell in five(language, **options)))

    row("Model", *(f"{language} {score}" for language in THREE for score in ("DA", "LF1")))
    for name in ("none", "combinability", "uniform"):
        line(f"--context {name}", context=name)
    line("--context categories", seeds=1, context="categories")
    line("--context none --no-priors", seeds=1, context="none", priors=False)
    line("--context none --iterations 1", seeds=1, context="none", iterations=1)
    told_scores = []
    for language in THREE:
        with patch("ccgbank_tools.induce.training.ContextLearner", told(halves(language)[0])):
            told_scores += five(language, seeds=1, context="none", iterations=1)
    row("rules counted in the bank", *told_scores)


def told(bank):
    """A learner that takes the counts of its rules from a bank, to show what there is to learn."""
    uses = Counter(identify((derivation.category,), TOP) for derivation in bank)
    for derivation in bank:
        uses.update(s if isinstance(s, Rule) else Lexical(s.category) for s in derivation.steps())

    class Told(ContextLearner):
        def fit(self, report):
            fit, every = super().fit(report), self._grammar.uses
            counts, copies = np.zeros_like(self.chain.counts()), Counter(every)
            for place, use in enumerate(every):
                sampled = 0 if isinstance(use, Rule | Lexical) else fit.counts.productions[place]
                counts[place] = SHORT.iterations * (uses[use] / copies[use] + sampled)
            return fit._replace(weights=self._tables(self._weights(counts, drawn=False)))

    return Told


def garrette():
    """Their setting: 100,000 words to learn from, in sentences of up to 50 words."""
    row("Model", "DA, all lengths", "DA, up to 10 words", "CPU seconds to learn")
    (bank, text), gold = halves("English"), read("English", "test")
    for name in ("none", "combinability"):
        with patch.dict("ccgbank_tools.induce.settings.RANGES", max_length=(1, 50)):
            settings = InductionSettings(model="context", context=name, max_length=50)
        start = time.process_time()
        parser = induce_parser(text, detect_scheme(text), settings, Seeds(), word_dictionary(bank))
        seconds = time.process_time() - start
        found = [parser.parse(each, parser.scheme.tags(each)).sentence for each in gold]
        whole = score_trees(gold, found, no_punct=True)["uas"]
        row(f"`--context {name}`", whole, accuracy(gold, found), seconds)


def words_alone(sentences):
    blanked = range(LEMMA, DEPS + 1)
    return [each.with_columns(dict.fromkeys(blanked, [BLANK] * len(each))) for each in sentences]


def from_raw_text(language, method="bmmm"):
    """Cluster, answer each question with the word's commonest tag, induce, and parse.

    It returns the clustered text, the number of questions and the parses.
    """
    gold, tags = read(language, "train"), defaultdict(Counter)
    for sentence in gold:
        for form, tag in zip(sentence.forms, sentence.columns[UPOS], strict=True):
            tags[folded(form)]["CCONJ" if tag == "CONJ" else tag] += 1

    def answer(question):
        return question[1] + tags[unguarded(cells(question[1])[1])].most_common(1)[0][0]

    with tempfile.TemporaryDirectory() as folder:
        cluster_words(words_alone(gold), folder, method=method)
        text, seeds = Path(folder, "tagged.conllu"), Path(folder, "seeds.txt")
        answered, count = re.subn(r"(?m)^(word\t.*\t)\?$", answer, seeds.read_text("utf-8"))
        seeds.write_text(answered, "utf-8")
        model = induce_grammar(text, seeds=seeds)
        tagged = list(read_conll(text, trees=False))
    return tagged, count, list(parse_sentences(model, words_alone(short(language))))


def raw():
    row("Treebank", "Words of text", "Questions", "Better neighbour", "DA", "Gain")
    others = [language for language in languages() if language not in EIGHT]
    for group in (EIGHT, others):
        found = []
        for language in group:
            text, questions, parsed = from_raw_text(language)
            ours = accuracy(short(language), [parse.sentence for parse in parsed])
            found.append([baseline := max(neighbours(language)), ours, ours - baseline])
            row(language, f"{sum(map(len, text)):,}", questions, *found[-1])
            read.cache_clear()
        row(f"**Mean of these {len(group)}**", "", "", *map(mean, zip(*found, strict=True)))


def clusters():
    row("Clusters", "Many-to-one", "DA", "LF1")
    for method in ("bmmm", "brown", "hmm"):
        text, _, parsed = from_raw_text("English", method)
        row(method, many_to_one(read("English", "train"), text), *scores("English", parsed))


def many_to_one(gold, tagged):
    counts = defaultdict(Counter)
    for sentence, guess in zip(gold, tagged, strict=True):
        for tag, cluster in zip(sentence.columns[UPOS], guess.columns[XPOS], strict=True):
            if tag != "PUNCT":
                counts[cluster][tag] += 1
    tables = counts.values()
    return 100 * sum(max(own.values()) for own in tables) / sum(own.total() for own in tables)


def cost():
    """The whole command, once its kernels are compiled. The peak is that of all runs so far."""
    row("Settings", "CPU seconds", "MiB")
    his = "--no-word-classes --no-type-changing --no-punctuation --no-lexicalise --alpha 2500"
    with tempfile.TemporaryDirectory() as folder:
        for name, options in (("default", ""), ("Bisk's", his + " --heads paper --max-length 10")):
            command = [sys.executable, "-m", "ccgbank_tools", "induce", path_of("English", "train")]
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            command += ["-o", Path(folder, "model"), *options.split()]
            subprocess.run(command, check=True, capture_output=True)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            row(name, sum(after[:2]) - sum(before[:2]), after.ru_maxrss // 1024)


PARTS = {
    part.__name__: part
    for part in (cost, paper, treebanks, models, context, garrette, raw, clusters)
}


@cache
def arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebanks", type=Path)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"unknown part {min(unknown)}")
    return given


if __name__ == "__main__":
    for name in arguments().parts or PARTS:
        PARTS[name]()
        print()
