"""The job of `ccgbank convert`: from treebank files to CCGbank files and a report."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from contextlib import ExitStack, closing, nullcontext
from functools import partial
from io import StringIO
from itertools import chain, compress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.convert.audit.findings import warn_if_poor
from ccgbank_tools.convert.bank import (
    Conversion,
    Lexicon,
    named_files,
    read_treebanks,
    streamed_conversion,
)
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.convert.corrections.file import place, read_corrections
from ccgbank_tools.distributed import connect
from ccgbank_tools.formats.conll import Declarations
from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.formats.derivations.parg import write_parg
from ccgbank_tools.formats.io.files import Source, refuse_overwriting, write_text
from ccgbank_tools.formats.io.spool import new_spool
from ccgbank_tools.formats.lexicon import write_lexicon
from ccgbank_tools.formats.records import DependencyGraph
from ccgbank_tools.jobs.results_folder import (
    BANK_SUFFIXES,
    LEXICON,
    PAGE,
    REPORT,
    conversion_files,
    warn_of_other_results,
)
from ccgbank_tools.runtime import collector
from ccgbank_tools.view.report_page import VIEWER, write_curve_page, write_report_page
from ccgbank_tools.view.viewer import converted_batch, write_converted

if TYPE_CHECKING:
    from ccgbank_tools.distributed.client import Cluster


@collector.seldom()
def convert_files(
    sources: Source | Sequence[Source],
    output: Source,
    *,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    corrections: Source | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Convert treebank files or folders into CCGbanks in a folder, and return the report.

    With the address of a Dask `scheduler`, its workers convert.
    """
    wanted = read_corrections(corrections)
    files = named_files([sources] if isinstance(sources, str | PathLike) else sources)
    written = conversion_files(files)
    with new_spool() as spool:
        treebanks = read_treebanks(files, spool.add)
        for name in written:
            refuse_overwriting(Path(output, name), *files.values(), corrections)
        with nullcontext() if scheduler is None else connect(scheduler) as cluster:
            conversion = streamed_conversion(
                treebanks,
                spec=spec,
                lexicon=lexicon,
                raise_case_markers=raise_case_markers,
                corrections=place(wanted, chain(*treebanks.values())),
            )
            warn_of_other_results(output, written)
            report = write_conversion(conversion, output, cluster)
        conversion.survey.remarks.tell(conversion.corrections)
        warn_if_poor(conversion.findings)
    return report


class _Texts(NamedTuple):
    """What a batch of sentences adds to each file."""

    auto: str
    parg: str
    conllu: str
    viewer: str
    lexicon: Counter[tuple[str, str, str]]


def _texts(name: str, conversions: Sequence[Converted]) -> _Texts:
    sentences = [each.sentence for each in conversions]
    entries, graphs = list(map(Converted.entry, conversions)), list(map(_graph, conversions))
    derived = [bool(each.steps) for each in conversions]
    auto, parg, conllu = StringIO(), StringIO(), StringIO()
    write_auto(compress(entries, derived), auto)
    write_parg(compress(graphs, derived), parg)
    lexicon: Counter[tuple[str, str, str]] = Counter()
    for each, sentence in zip(conversions, sentences, strict=True):
        if categories := list(map(str, each.categories())):
            lexicon.update(zip(sentence.forms, each.tags, categories, strict=True))
        conllu.write(str(sentence.with_misc("CCG", categories) if categories else sentence))
    viewer = converted_batch(name, zip(sentences, entries, graphs, strict=True))
    return _Texts(auto.getvalue(), parg.getvalue(), conllu.getvalue(), viewer, lexicon)


def _graph(conversion: Converted) -> DependencyGraph:
    sentence, found = conversion.sentence, tuple(dependencies(conversion.steps))
    return DependencyGraph(sentence.id, found, dict(enumerate(sentence.forms)), len(sentence))


@collector.seldom()
def write_conversion(
    conversion: Conversion, output: Source, cluster: Cluster | None = None
) -> dict[str, Any]:
    """Write the banks, the lexicon, the viewer and both forms of the report, and return that.

    It takes one pass over each bank.
    """
    lexicon: Counter[tuple[str, str, str]] = Counter()

    def write_banks() -> Generator[str, None, None]:
        """Write each batch to its bank's files, and yield its part of the viewer."""
        for name in conversion.banks:
            with ExitStack() as stack:
                paths = (Path(output, name + suffix) for suffix in BANK_SUFFIXES)
                auto, parg, conllu = (stack.enter_context(write_text(path)) for path in paths)
                columns = Declarations()
                for texts in conversion.map(name, partial(_texts, name), "writing", cluster):
                    auto.write(texts.auto)
                    parg.write(texts.parg)
                    conllu.write(columns.once(texts.conllu))
                    lexicon.update(texts.lexicon)
                    yield texts.viewer

    with write_text(Path(output, VIEWER)) as stream, closing(write_banks()) as batches:
        write_converted(conversion.banks, batches, stream)
    with write_text(Path(output, LEXICON)) as stream:
        ordered = sorted(lexicon, key=lambda row: (row[0], row[1], -lexicon[row], row[2]))
        write_lexicon({row: lexicon[row] for row in ordered}, stream)
    report = conversion.report()
    with write_text(Path(output, REPORT)) as stream:
        json.dump(report, stream, ensure_ascii=False, indent=1)
        stream.write("\n")
    write_page(conversion, report, output)
    return report


def write_page(
    conversion: Conversion | None,
    report: Mapping[str, Any],
    output: Source,
    curve: Sequence[Mapping[str, Any]] = (),
) -> None:
    """Write the report's page, with any learning curve. A bank's page has only that."""
    with write_text(Path(output, PAGE)) as stream:
        if conversion is None:
            write_curve_page(curve, stream)
        else:
            banks = {bank.sentences[0].source: name for name, bank in conversion.banks.items()}
            write_report_page(report, stream, banks, curve)
