"""What conversion kept and lost, as the content of `report.json`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.convert.audit.findings import Finding
from ccgbank_tools.convert.choose import is_type_change
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.convert.corrections.outcomes import Outcome
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role

FORMAT = 1
_COMMONEST = 40
_GROWTH_POINTS = 100
_CONTEXT_WORDS = 5
LIFTED = "it crosses another arc, and no slot could be passed up for it"
DROPPED = "its sentence was dropped"
UNREACHED = "no slot of the categories reaches its head"


def conversion_report(
    scheme: Scheme,
    banks: Mapping[str, Sequence[Converted]],
    findings: Sequence[Finding],
    corrections: Sequence[Outcome],
) -> dict[str, Any]:
    """The report on some converted files, by name. `docs/conversion.md` describes its keys."""
    every = [conversion for bank in banks.values() for conversion in bank]
    steps = Counter(step for conversion in every for step in conversion.steps)
    rules: Counter[str] = Counter()
    for step, count in steps.items():
        if isinstance(step, Rule):
            rules[step.name] += count
    changes = [(str(step), count) for step, count in steps.most_common() if is_type_change(step)]
    files = {name: _counts(scheme, bank) for name, bank in banks.items()}
    totals: Counter[str] = Counter()
    for counts in files.values():
        totals.update(counts)
    grammar = scheme.spec.grammar
    return {
        "format": FORMAT,
        "spec": {
            "name": scheme.spec.name,
            "objects": grammar.objects,
            "subjects": grammar.subjects,
            "lexical_modifiers": grammar.lexical_modifiers,
        },
        "audit": {
            "poor": any(finding.fails for finding in findings),
            "checks": list(map(_finding, findings)),
        },
        "corrections": list(map(_correction, corrections)),
        **_with_shares(totals),
        "categories": len({step.category for step in steps if isinstance(step, Supertag)}),
        "supertags": sum(isinstance(step, Supertag) for step in steps),
        "type_changes_per_100_words": _percent(sum(n for _, n in changes), totals["words"]),
        "files": [{"name": name, **_with_shares(counts)} for name, counts in files.items()],
        "rules": [{"rule": name, "count": count} for name, count in rules.most_common()],
        "type_changes": [{"rule": rule, "count": count} for rule, count in changes],
        **_lexicon(every, totals["words"]),
        "unknown_labels": _unknown_labels(scheme, every),
        "dropped": _by_cause((each.failure, each.sentence) for each in every),
        "last_resort": _by_cause((each.fallback, each.sentence) for each in every),
        "lost_arcs": _lost_arcs(scheme, every),
    }


def _finding(finding: Finding) -> dict[str, Any]:
    check = finding.check
    return {
        "check": check.key,
        "title": check.title,
        "count": finding.faults,
        "among": check.among,
        "total": finding.total,
        "share": _percent(finding.faults, finding.total),
        "limit": round(100 * check.limit, 1),
        "fails": finding.fails,
        "advice": [
            {"place": each.place, "text": each.text, **each.change._asdict()}
            for each in finding.advice
        ],
        "examples": [
            _in_context(each.sentence, word)
            | {"label": each.sentence.labels[word], "category": str(each.categories()[word])}
            for each, word in finding.examples
        ],
    }


def _correction(outcome: Outcome) -> dict[str, Any]:
    source, line, sentence, _, word, wanted = outcome.correction
    where = {"file": source, "line": line, "id": sentence, "word": word}
    return where | {"wanted": str(wanted), "made": outcome.made, "remark": outcome.remark}


def _percent(part: int, whole: int) -> float:
    return round(100 * part / whole, 2) if whole else 0.0


def _counts(scheme: Scheme, bank: Iterable[Converted]) -> Counter[str]:
    """Arcs are counted without punctuation, and those of a dropped sentence are lost."""
    counts = Counter(dict.fromkeys(("sentences", "derived", "words", "arcs", "recovered"), 0))
    for conversion in bank:
        sentence = conversion.sentence
        arcs = len(sentence) - len(_marks(scheme, sentence))
        lost = _lost(scheme, conversion)
        counts["sentences"] += 1
        counts["words"] += len(sentence)
        counts["arcs"] += arcs
        counts["derived"] += bool(conversion.steps)
        counts["recovered"] += arcs - len(lost)
        counts["crossing_arcs"] += conversion.crossing
        counts["lifted_arcs"] += sum(word in conversion.lifted for word in lost)
    return counts


def _with_shares(counts: Counter[str]) -> dict[str, float]:
    return {
        "coverage": _percent(counts["derived"], counts["sentences"]),
        "arcs_recovered": _percent(counts["recovered"], counts["arcs"]),
        **counts,
    }


def _marks(scheme: Scheme, sentence: Sentence) -> set[int]:
    return {word for word, role in enumerate(scheme.roles(sentence)) if role is Role.PUNCTUATION}


def _lost(scheme: Scheme, conversion: Converted) -> list[int]:
    """The words, punctuation aside, to which the derivation does not give the treebank's head."""
    gold = conversion.sentence.heads
    if conversion.heads == gold:
        return []
    marks = _marks(scheme, conversion.sentence)
    pairs = enumerate(zip_longest(gold, conversion.heads))
    return [word for word, (head, given) in pairs if head != given and word not in marks]


def _where(sentence: Sentence, word: int = 0) -> dict[str, Any]:
    return {"file": sentence.source, "line": sentence.line_of(word), "id": sentence.id}


def _in_context(sentence: Sentence, word: int) -> dict[str, Any]:
    forms = sentence.forms
    return _where(sentence, word) | {
        "before": " ".join(forms[max(word - _CONTEXT_WORDS, 0) : word]),
        "word": forms[word],
        "position": word + 1,
        "after": " ".join(forms[word + 1 : word + 1 + _CONTEXT_WORDS]),
    }


def _lexicon(conversions: Iterable[Converted], words: int) -> dict[str, Any]:
    counts: Counter[Category] = Counter()
    examples: dict[Category, dict[str, Any]] = {}
    growth, read = [{"words": 0, "categories": 0}], 0
    for conversion in conversions:
        categories = conversion.categories()
        counts.update(categories)
        if len(counts) > len(examples):
            for word, category in enumerate(categories):
                examples.setdefault(category, _in_context(conversion.sentence, word))
        read += len(conversion.sentence)
        if read == words or read - growth[-1]["words"] >= words / _GROWTH_POINTS:
            growth.append({"words": read, "categories": len(counts)})
    commonest = [
        {"category": str(category), "count": count, "example": examples[category]}
        for category, count in counts.most_common(_COMMONEST)
    ]
    return {"growth": growth, "commonest_categories": commonest}


def _unknown_labels(scheme: Scheme, conversions: Iterable[Converted]) -> list[dict[str, Any]]:
    """Labels that no line of the spec covers, which were taken for adjuncts."""
    counts: Counter[str] = Counter()
    for conversion in conversions:
        counts.update(conversion.sentence.labels)
    return [{"label": k, "count": n} for k, n in counts.most_common() if not scheme.knows(k)]


def _by_cause(causes: Iterable[tuple[str, Sentence]]) -> list[dict[str, Any]]:
    groups = defaultdict(list)
    for cause, sentence in causes:
        if cause:
            groups[cause].append(_where(sentence) | {"text": " ".join(sentence.forms)})
    return [{"cause": k, "count": len(group), "sentences": group} for k, group in groups.items()]


def _lost_arcs(scheme: Scheme, conversions: Iterable[Converted]) -> list[dict[str, Any]]:
    """Grouped by cause and label, with the key under `[roles]` that governs the label."""
    groups = defaultdict(list)
    for conversion in conversions:
        if not (lost := _lost(scheme, conversion)):
            continue
        sentence, given = conversion.sentence, conversion.heads
        forms, gold, roles = ("", *sentence.forms), sentence.heads, scheme.roles(sentence)
        for word in lost:
            cause = LIFTED if word in conversion.lifted else UNREACHED if given else DROPPED
            found = given[word] if given else 0
            heads = {
                "head": forms[gold[word]],
                "head_position": gold[word],
                "given": forms[found],
                "given_position": found,
            }
            key = cause, sentence.labels[word], roles[word]
            groups[key].append(_in_context(sentence, word) | heads)
    ranked = sorted(groups.items(), key=lambda item: -len(item[1]))
    return [
        {"cause": cause, "label": label, "role": str(role), "count": len(arcs), "arcs": arcs}
        for (cause, label, role), arcs in ranked
    ]
