"""Scoring a model on a test split: with the treebank's own words and tags, and from raw text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.evaluate.alignment import Word, align
from ccgbank_tools.evaluate.attachment import judge_trees
from ccgbank_tools.evaluate.derivations import score_derivations
from ccgbank_tools.evaluate.significance import intervals
from ccgbank_tools.evaluate.tally import total_scores
from ccgbank_tools.formats.records import DependencyGraph, graph_of, leaves_of
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.treebank.sentence import Sentence

_CCG_SCORES = ("lf", "uf", "category_accuracy")
_OF_LABELS = ("las", "las_interval", "clas", "exact_match")


def tree_scores(
    gold: Iterable[Sentence], parses: Sequence[Parse], labelled: bool
) -> dict[str, Any]:
    """The attachment scores, and the 95% intervals of UAS and LAS."""
    verdicts = list(filter(None, judge_trees(gold, (parse.sentence for parse in parses))))
    uas, las = map(list, intervals(verdicts, ("uas", "las")))
    scores = {**total_scores(verdicts), "uas_interval": uas, "las_interval": las}
    return {name: score for name, score in scores.items() if labelled or name not in _OF_LABELS}


def _spanning(parses: Sequence[Parse]) -> dict[str, float]:
    """The percentage of parses that have one derivation over the whole sentence."""
    return {"spanning": 100 * sum(parse.spanning for parse in parses) / len(parses)}


def score_parses(
    gold: Sequence[Sentence], bank: Sequence[Entry], parses: Sequence[Parse], labelled: bool = True
) -> dict[str, Any]:
    """Score the parses' trees against the treebank, and their derivations against its bank."""
    scores = tree_scores(gold, parses, labelled)
    if pairs := [(e, p.entry()) for e, p in zip(bank, parses, strict=True) if e.derivation]:
        ccg = score_derivations((entry for entry, _ in pairs), (system for _, system in pairs))
        scores |= {name: ccg[name] for name in _CCG_SCORES}
    return scores | _spanning(parses)


def score_parses_of_text(
    gold: Sequence[Sentence], bank: Sequence[Entry], parses: Sequence[Parse], labelled: bool = True
) -> dict[str, Any]:
    """The scores of `score_parses`, where the model found the words and the sentences itself.

    A dependency or a category is right only if its words are, as in the CoNLL 2018 shared task.
    """
    scores = tree_scores(gold, parses, labelled)
    entries = {id(parse.sentence): parse.entry() for parse in parses}
    graphs = {key: graph_of(entry) for key, entry in entries.items()}
    categories = {key: [leaf.category for leaf in leaves_of(e)] for key, e in entries.items()}
    aligned = list(align(gold, (parse.sentence for parse in parses)))
    pairs = [(entry, own) for entry, own in zip(bank, aligned, strict=True) if entry.derivation]
    if pairs:
        found = (_in_gold_places(entry, *own, graphs) for entry, own in pairs)
        ccg = score_derivations((entry for entry, _ in pairs), found)
        right = sum(
            categories[id(word.match.sentence)][word.match.position] is leaf.category
            for entry, own in pairs
            for word, leaf in zip(own.gold, leaves_of(entry), strict=True)
            if word.match
        )
        words = sum(len(own.gold) + len(own.system) for _, own in pairs)
        scores |= {"lf": ccg["lf"], "uf": ccg["uf"], "category_accuracy": 200 * right / words}
    return scores | _spanning(parses)


def _in_gold_places(
    entry: Entry, gold: Sequence[Word], system: Sequence[Word], graphs: dict[int, DependencyGraph]
) -> DependencyGraph:
    """The system's dependencies within one gold sentence, renumbered to the gold words.

    A word that matches none of that sentence's gets a position below 0.
    """
    words, found = dict(enumerate(gold[0].sentence.forms)), []
    places = {(id(w.sentence), w.position): w.match.position for w in system if w.match}
    own = {(id(word.sentence), word.position) for word in system}

    def place(key: int, position: int) -> int:
        number = places.setdefault((key, position), -1 - len(places))
        words.setdefault(number, graphs[key].words[position])
        return number

    for key in dict.fromkeys(id(word.sentence) for word in system):
        for each in graphs[key].dependencies:
            if (key, each.functor) in own:
                functor, argument = place(key, each.functor), place(key, each.argument)
                found.append(each._replace(functor=functor, argument=argument))
    return DependencyGraph(entry.id, tuple(found), words, len(gold))
