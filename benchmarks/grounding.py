"""Slot filling with several models, beside the bag of words.

python benchmarks/grounding.py FOLDER MODEL... [--quick]

The folder has facts.tsv, train.jsonl and dev.jsonl. Each system is scored on dev.jsonl, and on a
harder set that is held out of train.jsonl: whole topics, with their entities and relations.
"""

import argparse
import gc
import random
from collections import Counter
from itertools import combinations
from pathlib import Path

import networkx
from rows import row

from ccgbank_tools import Model
from ccgbank_tools.semantics.grounding.grounder import Matcher, scores, with_networks
from ccgbank_tools.semantics.grounding.knowledge import read_facts, read_mentions
from ccgbank_tools.semantics.grounding.paths import FlatForm, Network


def entities(sentence):
    return [sentence.words[position] for position in sentence.entities]


def relations(graph, sentence):
    """Those that join the blank to a visible entity."""
    edges = graph.edges(sentence.words[sentence.blank])
    return {edge.relation for edge in edges if edge.other in entities(sentence)}


def harder_split(graph, sentences, seed=2):
    """The numbers of the sentences to train on, and of those to score.

    Topics are communities of relations that share subjects. A fifth of the sentences are held out
    by topic, and a seventh of the rest at random, each with all that have the same entities.
    """
    alike = networkx.Graph()
    for subject in sorted({fact.subject for fact in graph.facts}):
        own = sorted({edge.relation for edge in graph.edges(subject) if edge.forward})
        alike.add_edges_from((f"entity {subject}", relation) for relation in own)
    topics = sorted(map(sorted, networkx.community.louvain_communities(alike, seed=0)))
    topic = {node: number for number, nodes in enumerate(topics) for node in nodes}
    found = [{topic.get(f"entity {entity}") for entity in entities(s)} for s in sentences]
    generator, held = random.Random(seed), set()
    for number in generator.sample(range(len(topics)), len(topics)):
        wider = held | {place for place, own in enumerate(found) if number in own}
        held = wider if len(wider) < len(sentences) / 5 else held
    groups = [tuple(sorted(entities(sentence))) for sentence in sentences]
    drawn = {group for group in sorted(set(groups)) if generator.random() < 1 / 7}
    held |= {place for place, group in enumerate(groups) if group in drawn}
    return sorted(set(range(len(sentences))) - held), sorted(held)


def describe(graph, train, test):
    seen = {entity for sentence in train for entity in entities(sentence)}
    used = Counter(
        edge.relation
        for sentence in train
        for one, other in combinations(entities(sentence), 2)
        for edge in graph.edges(one)
        if edge.other == other
    )
    new = sum(seen.isdisjoint(entities(sentence)) for sentence in test) / len(test)
    unseen = sum(used.keys().isdisjoint(relations(graph, sentence)) for sentence in test) / len(
        test
    )
    return (
        f"{len(test)} sentences; {new:.0%} have only new entities, {unseen:.0%} an unseen relation"
    )


def score(graph, train, test, match_names=True):
    guesses = Matcher.train(graph, train, match_names, seed=0).guess(graph, test)
    return scores(zip((sentence for sentence, _ in test), guesses, strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", nargs="*")
    parser.add_argument("--quick", action="store_true", help="Only the default, on dev.jsonl.")
    arguments = parser.parse_args()
    gc.disable()  # it would walk the parses again and again
    graph = read_facts(arguments.folder / "facts.tsv")
    train, dev = (
        list(read_mentions(arguments.folder / f"{name}.jsonl", blanks=True))
        for name in ("train", "dev")
    )
    kept, held = harder_split(graph, train)
    print("harder set:", describe(graph, [train[n] for n in kept], [train[n] for n in held]))
    row("System", "Names matched", "Development", "2 entities", "3", "4", "Harder")

    def report(name, read, *naming):
        for match_names in naming:
            easy = score(graph, read[: len(train)], read[len(train) :], match_names)
            found = [easy[f"accuracy{size}"] for size in ("", "_2", "_3", "_4")]
            if not arguments.quick:
                hard = score(graph, [read[n] for n in kept], [read[n] for n in held], match_names)
                found.append(hard["accuracy"])
            row(name, "yes" if match_names else "no", *found)

    naming = (True,) if arguments.quick else (True, False)
    for file in arguments.models:
        report(f"`{Path(file).name}`", list(with_networks(Model.load(file), train + dev)), *naming)
    if not arguments.quick:
        report("Bag of words", list(with_networks(None, train + dev)), False)
        nothing = Network(FlatForm(), (), ())
        report(
            "The same features, with no logical form",
            [(sentence, nothing) for sentence in train + dev],
            True,
        )


if __name__ == "__main__":
    main()
