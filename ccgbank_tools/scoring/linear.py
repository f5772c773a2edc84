"""The word scorer made of a maximum-entropy supertagger and labeller."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.learn.maxent import Maxent, load_maxent, store_maxent
from ccgbank_tools.scoring import labeller, supertagger, word_context
from ccgbank_tools.scoring.featuriser import Words
from ccgbank_tools.scoring.scores import MOST_CANDIDATES, NO_ARCS, Scored
from ccgbank_tools.treebank.sentence import Sentence


@dataclass(frozen=True, eq=False, repr=False)
class LinearScorer:
    """The two classifiers with their templates, and the limits on a word's candidate supertags."""

    supertag_weights: Maxent
    supertag_templates: Sequence[str]
    beta: float
    most_supertags: int
    label_weights: Maxent | None
    label_templates: Sequence[str]

    @cached_property
    def supertagger(self) -> supertagger.Supertagger:
        """The supertagger as its kernel takes it."""
        templates = word_context.VOCABULARY.compile(self.supertag_templates)
        return supertagger.Supertagger(
            self.supertag_weights, templates, self.beta, self.most_supertags
        )

    @cached_property
    def labeller(self) -> labeller.Labeller | None:
        """The labeller as its kernel takes it."""
        templates = labeller.VOCABULARY.compile(self.label_templates)
        return self.label_weights and labeller.Labeller(self.label_weights, templates)

    @property
    def sizes(self) -> tuple[int, int, int]:
        """How many supertags, parts of speech and labels it knows."""
        classes = self.supertag_weights.classes
        labels = len(self.label_weights.classes.part_ranges) if self.label_weights else 0
        return len(classes.part_ranges), len(classes.group_ranges) - 1, labels

    def score(self, sentences: Sequence[Sentence], words: Words) -> Scored:
        """Build the supertag lattice. Labels are scored later, once the heads are known."""
        label = self.labeller and partial(labeller.label_scores, self.labeller, words)
        return Scored(words, supertagger.supertag(self.supertagger, words), NO_ARCS, label)

    def store(self, archive: Archive) -> None:
        """Put the scorer in an archive."""
        archive.metadata.setdefault("design", {}).update(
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
        metadata = archive.metadata
        names = metadata["supertags"], metadata["words"]["tags"], metadata["labels"]
        return cls.with_sizes(archive, *map(len, names))

    @classmethod
    def with_sizes(cls, archive: Archive, supertags: int, tags: int, labels: int) -> LinearScorer:
        """Take a scorer from an archive, and check that it has these `sizes`."""
        design = archive.metadata["design"]
        require(
            0 < design["beta"] <= 1 and 1 <= design["most_supertags"] <= MOST_CANDIDATES,
            "a wrong setting",
        )
        scorer = cls(
            load_maxent(archive, "supertagger", supertags, tags + 1),
            design["supertagger"],
            design["beta"],
            int(design["most_supertags"]),
            load_maxent(archive, "labeller", labels, 2) if labels else None,
            design["labeller"],
        )
        _ = scorer.supertagger, scorer.labeller  # check the templates
        return scorer
