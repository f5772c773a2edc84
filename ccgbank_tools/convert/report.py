"""What conversion kept and lost, as the content of `report.json`."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from ccgbank_tools.convert.audit.findings import Finding
from ccgbank_tools.convert.census import Census, in_context
from ccgbank_tools.convert.corrections.outcomes import Outcome
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence

FORMAT = 1
_COMMONEST = 40
_GROWTH_POINTS = 100


def conversion_report(
    scheme: Scheme,
    sentences: Sequence[Sentence],
    census: Census,
    files: Mapping[str, Counter[str]],
    findings: Sequence[Finding],
    corrections: Sequence[Outcome],
) -> dict[str, Any]:
    """The report on some sentences, given their census and each file's totals, by its name.

    `docs/conversion.md` describes its keys.
    """
    totals, changes = census.totals, census.counts("type change").most_common()
    rules = census.counts("rule")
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
        "categories": len(census.first_uses),
        "supertags": len(census.counts("supertag")),
        "type_changes_per_100_words": _percent(sum(n for _, n in changes), totals["words"]),
        "files": [{"name": name, **_with_shares(counts)} for name, counts in files.items()],
        "rules": [{"rule": name, "count": count} for name, count in rules.most_common()],
        "type_changes": [{"rule": rule, "count": count} for rule, count in changes],
        "growth": _growth(census),
        "commonest_categories": _commonest_categories(census, sentences),
        "unknown_labels": _unknown_labels(scheme, census.labels),
        "dropped": _by_cause(census.dropped),
        "last_resort": _by_cause(census.last_resort),
        "lost_arcs": _lost_arcs(census),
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
            in_context(each.sentence, word)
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


def _with_shares(counts: Counter[str]) -> dict[str, float]:
    return {
        "coverage": _percent(counts["derived"], counts["sentences"]),
        "arcs_recovered": _percent(counts["recovered"], counts["arcs"]),
        **counts,
    }


def _growth(census: Census) -> list[dict[str, int]]:
    """How many categories have been seen after about each hundredth of the words."""
    firsts = [number for number, _ in census.first_uses.values()]
    growth, words = [{"words": 0, "categories": 0}], census.totals["words"]
    for number, read in enumerate(accumulate(census.lengths)):
        if read == words or read - growth[-1]["words"] >= words / _GROWTH_POINTS:
            growth.append({"words": read, "categories": bisect_right(firsts, number)})
    return growth


def _commonest_categories(census: Census, sentences: Sequence[Sentence]) -> list[dict[str, Any]]:
    return [
        {"category": category, "count": count, "example": in_context(sentences[number], word)}
        for category, count in census.counts("category").most_common(_COMMONEST)
        for number, word in [census.first_uses[category]]
    ]


def _unknown_labels(scheme: Scheme, counts: Counter[str]) -> list[dict[str, Any]]:
    """Labels that no line of the spec covers, which were taken for adjuncts."""
    return [{"label": k, "count": n} for k, n in counts.most_common() if not scheme.knows(k)]


def _by_cause(groups: Mapping[str, Sequence[object]]) -> list[dict[str, Any]]:
    return [{"cause": k, "count": len(group), "sentences": group} for k, group in groups.items()]


def _lost_arcs(census: Census) -> list[dict[str, Any]]:
    ranked = sorted(census.lost_arcs.items(), key=lambda item: -len(item[1]))
    return [
        {"cause": cause, "label": label, "role": str(role), "count": len(arcs), "arcs": arcs}
        for (cause, label, role), arcs in ranked
    ]
