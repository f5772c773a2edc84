"""The job of `ccgbank evaluate`: scores, confusions and the page of errors."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ccgbank_tools import progress
from ccgbank_tools.ccg.conventions import Coordination
from ccgbank_tools.evaluate.contrast import Confusions, Contrast
from ccgbank_tools.evaluate.score_files import Options, judge_files, summed
from ccgbank_tools.evaluate.score_table import Report
from ccgbank_tools.evaluate.tally import Verdict
from ccgbank_tools.formats.io.files import Source, check_writable, plain_name, write_text
from ccgbank_tools.formats.io.in_memory import Given, check_target, is_path, name_of
from ccgbank_tools.view.error_page import write_error_page
from ccgbank_tools.view.pictures import picture_format
from ccgbank_tools.view.scripts import printable


def evaluate_files(
    gold: Given,
    system: Given,
    second: Given | None = None,
    *,
    no_punct: bool = False,
    max_length: int | None = None,
    simplify: bool = False,
    by: Iterable[str] = (),
    coordination: Coordination | str = Coordination.CONJUNCTION,
    sections: str | None = None,
    covered_only: bool = False,
    confusions: bool = False,
    output: Source | None = None,
) -> Report:
    """Score a system's output against gold, and compare it with a second system's.

    Each is a file, or sentences, parses or derivations in memory. `by` names breakdowns: `label`,
    `category` or `length`. `sections` selects from the gold bank. With `covered_only`, a sentence
    that a system has no whole analysis of counts only for coverage. An `output` that ends in
    `.html` gets a page of the errors, one that ends in `.json` the report as JSON, and any other
    its tables.
    """
    check_output(output, gold, system, second)
    systems = {"system": system} | ({} if second is None else {"second": second})
    options = Options(no_punct, max_length, simplify, Coordination(coordination), covered_only)
    is_page = picture_format(output) == "html"
    collected = [Confusions() for _ in systems] if confusions or is_page else []
    sentences: list[list[Contrast]] = []

    def noted(verdicts: Sequence[Verdict]) -> Sequence[Verdict]:
        contrasts = [each.contrast() for each in verdicts if collected and each.contrast]
        for own, contrast in zip(collected, contrasts, strict=False):
            own.add(contrast)
        if is_page and contrasts:
            sentences.append(contrasts)
        return verdicts

    names = [name_of(given, role) for role, given in systems.items()]
    report = summed(map(noted, judge_files(gold, systems, options, sections)), names, by)
    full = replace(report, confused=[each.ranked() for each in collected])
    if confusions:
        report = full
        if "category" not in report.confusions:
            progress.note(
                "categories are not compared, since a side has none; for those, score against "
                "the .conllu or .auto file that 'ccgbank convert' writes"
            )
    if is_page:
        with write_text(output) as stream:
            write_error_page(sentences, full, stream, gold=name_of(gold, "gold"))
    elif output is not None:
        write_report(report, output)
    return report


def check_output(output: Source | None, *inputs: Given | None) -> None:
    """Raise an error before any scoring if the output cannot be written, or is an input."""
    if not (output is None or is_path(output)):
        raise TypeError(f"the output must be a path; not {type(output).__name__}")
    check_target(output, *inputs)
    if output is not None and str(output) != "-":
        check_writable(output)


def write_report(report: Report, output: Source | None, as_json: bool = False) -> None:
    """Write a report's tables, or its JSON if that is asked for or the name ends in `.json`."""
    if as_json or plain_name(output or "").suffix.lower() == ".json":
        text = json.dumps(report.to_dict(), indent=2, ensure_ascii=False)
    else:
        text = "\n".join(map(printable, str(report).split("\n")))
    with write_text(output) as stream:
        print(text, file=stream)
