"""Choosing a treebank's spec, and settling the choices that the spec leaves to the data."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Sequence
from os import PathLike

from msgspec.structs import replace

from ccgbank_tools.ccg.category import NP, N, bare
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.convert.converter import Converter
from ccgbank_tools.convert.usage import Usage, relative_pronouns, roles_after_verbs
from ccgbank_tools.formats.specs import read_spec
from ccgbank_tools.treebank.drafting.draft import draft_spec
from ccgbank_tools.treebank.scheme import Scheme, detect_spec, label_counts
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role, Spec, WordClass, parse_spec

TYPE_CHANGES_PER_WORD = 0.17
"""Above this rate, more modifiers get their category in the lexicon instead."""
_SAMPLE_SENTENCES = 500
_PRONOUN_SAMPLE = 3000
_MOST_UNKNOWN_TAGS = 0.3
_FREE = 4  # type changes or unknown tags, so that a sentence or two does not decide


def choose_spec(sentences: Sequence[Sentence], name: str | PathLike[str] | None = None) -> Spec:
    """The named spec, or the built-in one that fits, or else a draft; with nothing left "auto"."""
    labels = label_counts(sentences)
    spec = _detected(sentences, labels) if name is None else read_spec(name, labels)
    later = roles_after_verbs(sentences, Scheme(spec))
    for key, role in (("objects", Role.OBJECT), ("subjects", Role.SUBJECT)):
        if getattr(spec.grammar, key) == "auto":
            side = "after" if role in later else "before"
            spec = replace(spec, grammar=replace(spec.grammar, **{key: side}))
    pronouns = relative_pronouns(_sample(sentences, _PRONOUN_SAMPLE), Scheme(spec))
    spec = replace(spec, words=replace(spec.words, relative=spec.words.relative + pronouns))
    if spec.grammar.lexical_modifiers == "auto":
        sample = _sample(sentences)
        usage = Usage(sample, Scheme(spec))
        for amount in ("few", "some", "most", "all"):
            spec = replace(spec, grammar=replace(spec.grammar, lexical_modifiers=amount))
            if _type_changes_per_word(Converter(spec, usage), sample) <= TYPE_CHANGES_PER_WORD:
                break
    return spec


def _detected(sentences: Sequence[Sentence], labels: Counter[str]) -> Spec:
    """A built-in spec, with a draft to stand in for whatever it does not know."""
    spec = detect_spec(labels)
    if spec and _unknown_tags(Scheme(spec), _sample(sentences)) <= _MOST_UNKNOWN_TAGS:
        return spec
    unknown, drafted = ("tags", "their classes were") if spec else ("labels", "one was")
    warnings.warn(
        f"no built-in spec knows this treebank's {unknown}, so {drafted} drafted from its "
        "statistics; `ccgbank spec` writes the draft for you to correct",
        stacklevel=3,
    )
    draft = parse_spec(draft_spec(sentences), "draft")
    return replace(spec, tags=draft.tags) if spec else draft


def _sample(sentences: Sequence[Sentence], size: int = _SAMPLE_SENTENCES) -> Sequence[Sentence]:
    return sentences[:: len(sentences) // size + 1]


def _unknown_tags(scheme: Scheme, sentences: Sequence[Sentence]) -> float:
    classes = [kind for sentence in sentences for kind in scheme.classes(sentence)]
    return (classes.count(WordClass.OTHER) - _FREE) / max(len(classes), 1)


def is_type_change(step: Step) -> bool:
    """Whether a step is a unary rule other than type-raising, `N => NP` and `X => TOP`."""
    if not isinstance(step, Rule) or step.combinator != Combinator.TYPE_CHANGING:
        return False
    return (bare(step.children[0]), bare(step.result)) != (N, NP)


def _type_changes_per_word(converter: Converter, sentences: Sequence[Sentence]) -> float:
    conversions = converter.convert_all(sentences)
    changes = sum(sum(map(is_type_change, conversion.steps)) for conversion in conversions)
    return (changes - _FREE) / max(sum(map(len, sentences)), 1)
