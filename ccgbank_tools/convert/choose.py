"""Choosing a treebank's spec, and settling the choices that the spec leaves to the data."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from os import PathLike

from msgspec.structs import replace

from ccgbank_tools.ccg.category import NP, N, bare
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.convert.converter import Converter
from ccgbank_tools.treebank.draft import draft_spec
from ccgbank_tools.treebank.scheme import Scheme, detect_spec, label_counts, objects_follow_verbs
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Spec, load_spec, parse_spec

TYPE_CHANGES_PER_WORD = 0.13
"""Above this rate, more modifiers get their category in the lexicon instead."""
_SAMPLE_SENTENCES = 500
_FREE_CHANGES = 4  # so that a sentence or two does not decide


def choose_spec(sentences: Sequence[Sentence], name: str | PathLike[str] | None = None) -> Spec:
    """The named spec, or the built-in one that fits, or else a draft; with nothing left "auto"."""
    labels = label_counts(sentences)
    spec = detect_spec(labels) if name is None else load_spec(name, labels)
    if spec is None:
        warnings.warn(
            "no built-in spec knows this treebank's labels, so one was drafted from its "
            "statistics; `ccgbank spec` writes the draft for you to correct",
            stacklevel=2,
        )
        spec = parse_spec(draft_spec(sentences), "draft")
    sample = sentences[:: len(sentences) // _SAMPLE_SENTENCES + 1]
    if spec.grammar.objects == "auto":
        side = "after" if objects_follow_verbs(Scheme(spec), sentences) else "before"
        spec = replace(spec, grammar=replace(spec.grammar, objects=side))
    if spec.grammar.lexical_modifiers == "auto":
        for amount in ("few", "some", "most", "all"):
            spec = replace(spec, grammar=replace(spec.grammar, lexical_modifiers=amount))
            if _type_changes_per_word(spec, sample) <= TYPE_CHANGES_PER_WORD:
                break
    return spec


def is_type_change(step: Step) -> bool:
    """Whether a step is a unary rule other than type-raising, `N => NP` and `X => TOP`."""
    if not isinstance(step, Rule) or step.combinator != Combinator.TYPE_CHANGING:
        return False
    return (bare(step.children[0]), bare(step.result)) != (N, NP)


def _type_changes_per_word(spec: Spec, sentences: Sequence[Sentence]) -> float:
    conversions = map(Converter(spec).convert, sentences)
    changes = sum(sum(map(is_type_change, conversion.steps)) for conversion in conversions)
    return (changes - _FREE_CHANGES) / max(sum(map(len, sentences)), 1)
