"""Training the maximum-entropy supertagger and labeller."""

from __future__ import annotations

import re
from itertools import filterfalse

from ccgbank_tools import progress
from ccgbank_tools.learn.maxent import Schedule
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.scoring import labeller, supertagger, word_context
from ccgbank_tools.scoring.linear import LinearScorer
from ccgbank_tools.scoring.scores import NO_ARCS, Scored
from ccgbank_tools.training.data import Material

_SCHEDULE = Schedule(epochs=4, rate=0.05, smallest=0.04, thinning=0.07)
_BEYOND_THE_WORD = re.compile(r"\bR[1-9a-z]")
# How unlikely a supertag on offer may be beside the best, and how many there may be.
_OFFER, _OFFER_WITHOUT_LOOKAHEAD = (0.002, 16), (0.001, 24)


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
        word_context.VOCABULARY.compile(templates),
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
