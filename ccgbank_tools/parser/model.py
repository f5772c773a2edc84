"""A trained parser, and the file that holds it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import NamedTuple

import msgspec
import numpy as np

from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.notation import read_supertag, write_supertag
from ccgbank_tools.formats.files import Source
from ccgbank_tools.formats.records import bank_category
from ccgbank_tools.jit import NONE, Floats, columns
from ccgbank_tools.learn.archive import Archive, open_archive, require, within
from ccgbank_tools.learn.maxent import Maxent, load_maxent, store_maxent
from ccgbank_tools.learn.perceptron import ROW, SPARE, aligned
from ccgbank_tools.parser import context, joiner, labeller
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.supertagger import Supertagger
from ccgbank_tools.parser.tagger import Tagger
from ccgbank_tools.parser.tokeniser import Tokeniser
from ccgbank_tools.parser.words import ATTRIBUTES, Reader
from ccgbank_tools.transition.beam import Parser
from ccgbank_tools.transition.features import FeatureSet
from ccgbank_tools.transition.grammar import ParserGrammar
from ccgbank_tools.transition.scorer import make_scorer
from ccgbank_tools.treebank.spec import Spec

_STORED_RULE = columns("combinator", "left", "right", "result", "degree", "crossed")


class Design(NamedTuple):
    """The feature templates, how many supertags are on offer, and how far the beam reaches."""

    supertagger: tuple[str, ...]
    parser: FeatureSet
    joiner: tuple[str, ...]
    labeller: tuple[str, ...]
    beta: float
    most_supertags: int
    reach: float


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Everything needed to parse. Only `settings`, `spec`, `save` and `load` are public."""

    settings: Settings
    design: Design
    reader: Reader
    grammar: ParserGrammar
    supertag_weights: Maxent
    move_weights: Floats
    join_weights: Floats
    labels: Sequence[str]
    """None at all for a model that was trained on derivations alone."""
    label_weights: Maxent | None
    tagger: Tagger
    tokeniser: Tokeniser

    @property
    def spec(self) -> Spec:
        """The annotation scheme of the training data."""
        return self.reader.scheme.spec

    @cached_property
    def supertagger(self) -> Supertagger:
        """The supertagger as its kernel takes it."""
        templates = context.VOCABULARY.compile(self.design.supertagger)
        return Supertagger(
            self.supertag_weights, templates, self.design.beta, self.design.most_supertags
        )

    @cached_property
    def parser(self) -> Parser:
        """The transition system as its kernel takes it."""
        scorer = make_scorer(self.move_weights, self.design.parser, ATTRIBUTES)
        return Parser(
            self.grammar.tables, scorer, self.settings.parser == "revinc", self.design.reach
        )

    @cached_property
    def joiner(self) -> joiner.Joiner:
        """The joiner of fragments as its kernel takes it."""
        return joiner.Joiner(self.join_weights, joiner.VOCABULARY.compile(self.design.joiner))

    @cached_property
    def labeller(self) -> labeller.Labeller | None:
        """The labeller as its kernel takes it."""
        templates = labeller.VOCABULARY.compile(self.design.labeller)
        return self.label_weights and labeller.Labeller(self.label_weights, templates)

    def save(self, target: Source) -> None:
        """Write the model as one file."""
        archive = Archive()
        archive.facts.update(
            settings=asdict(self.settings),
            spec=msgspec.to_builtins(self.spec),
            design={**self.design._asdict(), "parser": self.design.parser._asdict()},
            words={
                "tags": self.reader.tags,
                "features": self.reader.telling,
                "ignored": self.reader.ignored,
            },
            labels=self.labels,
        )
        _store_grammar(self.grammar, archive)
        store_maxent(self.supertag_weights, archive, "supertagger")
        if self.label_weights:
            store_maxent(self.label_weights, archive, "labeller")
        archive.arrays.update(
            moves=self.move_weights.astype(np.float16), joiner=self.join_weights.astype(np.float16)
        )
        self.tagger.store(archive)
        self.tokeniser.store(archive)
        archive.save(target)

    @classmethod
    def load(cls, source: Source) -> Model:
        """Read a model's file, checking each array before any kernel can index it."""
        with open_archive(source) as archive:
            facts, words = archive.facts, archive.facts["words"]
            design = Design(
                **{**facts["design"], "parser": FeatureSet(**facts["design"]["parser"])}
            )
            grammar, labels = _load_grammar(archive), facts["labels"]
            moves, joins = (
                archive.array(n, np.float16).astype(np.float32) for n in ("moves", "joiner")
            )
            rows = len(moves) - SPARE
            require(rows >= ROW and rows.bit_count() == len(joins).bit_count() == 1, "a wrong size")
            require(np.isfinite(moves).all() and np.isfinite(joins).all(), "a weight is no number")
            require(0 < design.beta <= 1 and 0 < design.most_supertags <= 100, "a wrong setting")
            model = cls(
                Settings(**facts["settings"]),
                design,
                Reader(
                    msgspec.convert(facts["spec"], Spec),
                    words["tags"],
                    words["features"],
                    words["ignored"],
                ),
                grammar,
                load_maxent(archive, "supertagger", len(grammar.supertags), len(words["tags"]) + 1),
                aligned(moves),
                joins,
                labels,
                load_maxent(archive, "labeller", len(labels), 2) if labels else None,
                Tagger.load(archive),
                Tokeniser.load(archive),
            )
            _ = model.supertagger, model.parser, model.joiner, model.labeller  # check the templates
            return model


def stored_precision(weights: Floats) -> Floats:
    """Weights as a model's file keeps them, so that a model parses the same before and after."""
    limit = np.finfo(np.float16).max
    return aligned(weights.clip(-limit, limit).astype(np.float16).astype(np.float32))


def _store_grammar(grammar: ParserGrammar, archive: Archive) -> None:
    number = grammar.table.id
    rows = [
        (rule.combinator, *(*map(number, rule.children), NONE)[:2], number(rule.result), *rule[3:])
        for rule in grammar.rules
    ]
    archive.arrays["rules"] = np.array(rows, _STORED_RULE)
    archive.facts["categories"] = list(map(str, grammar.table.categories))
    archive.facts["supertags"] = list(map(write_supertag, grammar.supertags))


def _load_grammar(archive: Archive) -> ParserGrammar:
    names = list(map(bank_category, archive.facts["categories"]))
    rows = archive.array("rules", _STORED_RULE)
    sound = within(rows["right"], NONE, len(names)) and all(
        within(rows[column], 0, len(names)) for column in ("left", "result")
    )
    require(sound and within(rows["combinator"], 1, len(Combinator)), "a rule is out of range")
    kinds = list(Combinator)
    rules = [
        Rule(
            kinds[kind],
            (names[a],) if b == NONE else (names[a], names[b]),
            names[result],
            degree,
            bool(crossed),
        )
        for kind, a, b, result, degree, crossed in rows.tolist()
    ]
    supertags = [read_supertag(text) for text in archive.facts["supertags"]]
    return ParserGrammar(supertags, rules, names)
