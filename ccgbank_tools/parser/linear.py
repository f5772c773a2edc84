"""The word scorer made of a maximum-entropy supertagger and labeller."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import filterfalse

from ccgbank_tools import progress
from ccgbank_tools.learn.archive import Archive, require
from ccgbank_tools.learn.maxent import Maxent, Schedule, load_maxent, store_maxent
from ccgbank_tools.parser import context, labeller, supertagger
from ccgbank_tools.parser.material import Material
from ccgbank_tools.parser.parts import NO_ARCS, Scored
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.words import Words
from ccgbank_tools.treebank.sentence import Sentence

_SCHEDULE = Schedule(epochs=4, rate=0.05, smallest=0.04, thinning=0.07)
_BEYOND_THE_WORD = re.compile(r"\bR[1-9a-z]")
# How unlikely a supertag on offer may be beside the best, and how many there may be.
_OFFER, _OFFER_WITHOUT_LOOKAHEAD = (0.002, 16), (0.001, 24)


@dataclass(frozen=True, eq=False, repr=False)
class LinearScorer:
    """Two classifiers with their templates, and how many supertags are on offer."""

    supertag_weights: Maxent
    supertag_templates: Sequence[str]
    beta: float
    most_supertags: int
    label_weights: Maxent | None
    label_templates: Sequence[str]

    @cached_property
    def supertagger(self) -> supertagger.Supertagger:
        """The supertagger as its kernel takes it."""
        templates = context.VOCABULARY.compile(self.supertag_templates)
        return supertagger.Supertagger(
            self.supertag_weights, templates, self.beta, self.most_supertags
        )

    @cached_property
    def labeller(self) -> labeller.Labeller | None:
        """The labeller as its kernel takes it."""
        templates = labeller.VOCABULARY.compile(self.label_templates)
        return self.label_weights and labeller.Labeller(self.label_weights, templates)

    def score(self, sentences: Sequence[Sentence], words: Words) -> Scored:
        """Offer supertags."""
        label = self.labeller and partial(labeller.label_scores, self.labeller, words)
        return Scored(words, supertagger.supertag(self.supertagger, words), NO_ARCS, label)

    def store(self, archive: Archive) -> None:
        """Put the scorer in an archive."""
        archive.facts.setdefault("design", {}).update(
            supertagger=self.supertag_templates,
            labeller=self.label_templates,
            beta=self.beta,
            most_supertags=self.most_supertags,
        )
        store_maxent(self.supertag_weights, archive, "supertagger")
        if self.label_weights:
            store_maxent(self.label_weights, archive, "labeller")

    @classmethod
    def restore(cls, archive: Archive) -> LinearScorer:
        """Take a scorer from a model's archive."""
        facts, design = archive.facts, archive.facts["design"]
        supertags, labels, tags = facts["supertags"], facts["labels"], facts["words"]["tags"]
        require(0 < design["beta"] <= 1 and 1 <= design["most_supertags"] <= 100, "a wrong setting")
        scorer = cls(
            load_maxent(archive, "supertagger", len(supertags), len(tags) + 1),
            design["supertagger"],
            design["beta"],
            int(design["most_supertags"]),
            load_maxent(archive, "labeller", len(labels), 2) if labels else None,
            design["labeller"],
        )
        _ = scorer.supertagger, scorer.labeller  # check the templates
        return scorer


def train_linear_scorer(material: Material, settings: Settings) -> tuple[LinearScorer, Scored]:
    """A scorer, and the training words as scored by others that did not see them."""
    schedule = _SCHEDULE._replace(fewest=1 + material.is_large, seed=settings.seed)
    templates, offer = supertagger.TEMPLATES, _OFFER
    if not settings.lookahead:
        templates = tuple(filterfalse(_BEYOND_THE_WORD.search, templates))
        offer = _OFFER_WITHOUT_LOOKAHEAD
    progress.note("training the supertagger")
    tagger, choices = supertagger.train_supertagger(
        material.words,
        material.tags,
        material.supertags,
        context.VOCABULARY.compile(templates),
        schedule,
        *offer,
    )
    label_weights = None
    if material.labels:
        progress.note("training the labeller")
        label_weights = labeller.train_labeller(
            material.words,
            material.heads,
            material.tags,
            material.relations,
            material.labels,
            labeller.VOCABULARY.compile(labeller.TEMPLATES),
            schedule._replace(rate=0.06, smallest=0.05, thinning=0.1),
        ).model
    scorer = LinearScorer(tagger.model, templates, *offer, label_weights, labeller.TEMPLATES)
    return scorer, Scored(material.words, choices, NO_ARCS, None)
