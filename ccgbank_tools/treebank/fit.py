"""Whether a spec that a user named describes the treebank that it is given."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase

from ccgbank_tools.errors import InputError
from ccgbank_tools.treebank.scheme import Scheme, detect_spec, label_counts
from ccgbank_tools.treebank.sentence import BLANK, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Role, Spec, WordClass

LEAST_KNOWN_LABELS = 0.75
LEAST_KNOWN_TAGS = 0.5
"""Shares of the words that have a label or a tag. Some tags, such as `INTJ`, need no class."""
MOST_UNKNOWN_ARGUMENTS = 0.01
_ARGUMENTS = (Role.SUBJECT, Role.OBJECT, Role.ARGUMENT)
_EXCUSED = 1  # word, so that one slip does not condemn a single sentence
_LISTED = 5


def check_fit(spec: Spec, sentences: Sequence[Sentence], source: str | None = None) -> None:
    """Refuse a spec that would leave much of a treebank without roles or word classes."""
    scheme = Scheme(spec)
    labels, unknown_labels = _labels(scheme, sentences)
    tags, unknown_tags = _tags(scheme, sentences)
    faults = [
        f"the {kind} of {unknown.total() / words:.0%} of the words "
        f"({', '.join(name for name, _ in unknown.most_common(_LISTED))})"
        for kind, words, unknown, least in (
            ("labels", labels, unknown_labels, LEAST_KNOWN_LABELS),
            ("tags", tags, unknown_tags, LEAST_KNOWN_TAGS),
        )
        if unknown.total() - _EXCUSED > (1 - least) * words
    ]
    built_in = detect_spec(label_counts(sentences))
    lost = _arguments_among(unknown_labels, built_in)
    if not faults and lost.total() - _EXCUSED > MOST_UNKNOWN_ARGUMENTS * labels:
        faults.append(f"labels of subjects or objects ({', '.join(sorted(lost))})")
    if not faults:
        return
    advice = "leave out --spec, or draft one with 'ccgbank spec'"
    if built_in and built_in.name != spec.name:
        advice = (
            f"the built-in spec {built_in.name} knows its labels, so name that, "
            f'or start your own with extends = "{built_in.name}"'
        )
    cause = f"the spec does not fit this treebank: it lacks {' and '.join(faults)}; {advice}"
    raise InputError(cause, source)


def _arguments_among(labels: Counter[str], spec: Spec | None) -> Counter[str]:
    """The labels that a spec takes for subjects or objects, such as `dobj` in version 1 of UD."""
    role = Scheme(spec or Spec()).role
    return Counter({label: n for label, n in labels.items() if role(label) in _ARGUMENTS})


def _labels(scheme: Scheme, sentences: Sequence[Sentence]) -> tuple[int, Counter[str]]:
    """How many dependents have a label, and those labels that no pattern names."""
    counts = Counter(
        label
        for sentence in sentences
        for label, head in zip(sentence.labels, sentence.heads, strict=True)
        if head and label != BLANK
    )
    return counts.total(), Counter({k: n for k, n in counts.items() if not scheme.knows(k)})


def _tags(scheme: Scheme, sentences: Sequence[Sentence]) -> tuple[int, Counter[str]]:
    """How many words have a tag, and those tags that are in no class."""
    listed = scheme.spec.tags.get(WordClass.OTHER, ())
    words, unknown = 0, Counter[str]()
    for sentence in sentences:
        rows = zip(
            scheme.tags(sentence),
            scheme.classes(sentence),
            *sentence.columns[UPOS : XPOS + 1],
            strict=True,
        )
        for tag, word_class, *given in rows:
            if given != [BLANK, BLANK]:
                words += 1
                if word_class is WordClass.OTHER and not any(fnmatchcase(tag, p) for p in listed):
                    unknown[tag] += 1
    return words, unknown
