"""Whole treebanks to CCGbanks, in memory and on disk."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from io import StringIO
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TextIO, get_args

from ccgbank_tools import progress
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.convert.audit.findings import Finding, audit
from ccgbank_tools.convert.choose import choose_spec
from ccgbank_tools.convert.converter import Converted, Converter
from ccgbank_tools.convert.corrections.corrector import Corrector, Fix
from ccgbank_tools.convert.corrections.file import Placed
from ccgbank_tools.convert.corrections.outcomes import Outcome, outcomes, warn_of_refusals
from ccgbank_tools.convert.report import conversion_report
from ccgbank_tools.convert.usage import Usage
from ccgbank_tools.errors import InputError, check_choice
from ccgbank_tools.formats.conll import Declarations
from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.formats.derivations.parg import write_parg
from ccgbank_tools.formats.io.files import Source, refuse_overwriting, write_text
from ccgbank_tools.formats.io.folders import treebank_files
from ccgbank_tools.formats.lexicon import write_lexicon
from ccgbank_tools.formats.records import DependencyGraph
from ccgbank_tools.formats.specs import read_spec_entries
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.runtime import collector
from ccgbank_tools.runtime.processes import map_batches
from ccgbank_tools.treebank.drafting.draft import draft_spec
from ccgbank_tools.treebank.fit import check_fit
from ccgbank_tools.treebank.scheme import Scheme, detect_spec, label_counts
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Entry, Spec
from ccgbank_tools.treebank.splits import training_part
from ccgbank_tools.treebank.unmatched import warn_of_unmatched
from ccgbank_tools.treebank.word_logic import NO_NEGATION, hides_negation

if TYPE_CHECKING:
    from ccgbank_tools.distributed.client import Cluster

Lexicon = Literal["coarse", "fine"]
_BANK_SUFFIXES = (".auto", ".parg", ".conllu")
_SHARED_FILES = ("lexicon.tsv", "report.json")


@dataclass(frozen=True)
class Conversion:
    """Some converted files, by name, and the spec that converted them."""

    spec: Spec
    banks: Mapping[str, Sequence[Converted]]
    entries: Sequence[Entry] = ()
    """Those of the spec's own files, if it is a user's."""
    corrections: Sequence[Outcome] = ()

    @cached_property
    def findings(self) -> list[Finding]:
        """What each check of the audit finds in the banks together."""
        return audit(Scheme(self.spec), list(chain(*self.banks.values())), self.entries)

    def report(self) -> dict[str, Any]:
        """The content of `report.json`."""
        return conversion_report(Scheme(self.spec), self.banks, self.findings, self.corrections)

    @collector.paused()
    def write(self, folder: Source, cluster: Cluster | None = None) -> dict[str, Any]:
        """Write each bank, the lexicon and the report into a folder, and return the report."""
        for name, bank in self.banks.items():
            with ExitStack() as stack:
                paths = (Path(folder, name + suffix) for suffix in _BANK_SUFFIXES)
                streams = [stack.enter_context(write_text(path)) for path in paths]
                columns = Declarations()
                for *texts, trees in map_batches(_bank_texts, bank, f"writing {name}", cluster):
                    for stream, text in zip(streams, [*texts, columns.once(trees)], strict=True):
                        stream.write(text)
        lexicon, report_file = (Path(folder, name) for name in _SHARED_FILES)
        with write_text(lexicon) as stream:
            _write_lexicon((each for bank in self.banks.values() for each in bank), stream)
        report = self.report()
        with write_text(report_file) as stream:
            stream.write(json.dumps(report, ensure_ascii=False, indent=1) + "\n")
        return report


@collector.paused()
def convert_sentences(
    treebanks: Mapping[str, Sequence[Sentence]],
    *,
    spec: Source | Spec | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    cluster: Cluster | None = None,
    training: Sequence[Sentence] | None = None,
    corrections: Sequence[Placed] = (),
) -> Conversion:
    """Convert named lists of sentences, all by the one spec.

    Only the `training` sentences are counted, to settle it and to learn their words' usage. By
    default the names say which they are.
    """
    check_choice("lexicon", lexicon, get_args(Lexicon))
    training = training_part(treebanks) if training is None else training
    chosen = spec if isinstance(spec, Spec) else choose_spec(training, spec)
    if spec is not None and spec is not chosen:
        check_fit(chosen, training, str(spec))
    entries = [] if spec is None or isinstance(spec, Spec) else read_spec_entries(spec)
    warn_of_unmatched(entries, Scheme(chosen), list(chain(*treebanks.values())))
    usage = Usage(training, Scheme(chosen))
    analyser = _Analyser(chosen, usage, lexicon == "fine", raise_case_markers, _fixes(corrections))
    banks = {name: _converted(analyser, part, name, cluster) for name, part in treebanks.items()}
    if hides_negation([(each.sentence, each.logic) for bank in banks.values() for each in bank]):
        progress.note(NO_NEGATION)
    found = outcomes(corrections, chain(*banks.values()))
    warn_of_refusals(found, corrections, chain(*banks.values()))
    return Conversion(chosen, banks, entries, found)


def _key(sentence: Sentence) -> tuple[str, ...]:
    """What a worker knows a corrected sentence by."""
    return sentence.id, *sentence.forms


def _fixes(corrections: Iterable[Placed]) -> dict[tuple[str, ...], list[Fix]]:
    fixes: dict[tuple[str, ...], list[Fix]] = {}
    for correction, sentence, word, _ in corrections:
        if sentence:
            fixes.setdefault(_key(sentence), []).append((word, correction.wanted))
    return fixes


@dataclass(frozen=True)
class _Analyser:
    """Converts batches. It can be sent to a worker, which then makes its own converter."""

    spec: Spec
    usage: Usage
    fine: bool
    raised_markers: bool
    fixes: Mapping[tuple[str, ...], Sequence[Fix]]

    @cached_property
    def _corrector(self) -> Corrector:
        options = {"fine": self.fine, "raised_markers": self.raised_markers}
        return Corrector(Converter(self.spec, self.usage, **options))

    def __call__(self, batch: Sequence[Sentence]) -> list[tuple[Any, ...]]:
        """The worker has no need to send each sentence back."""
        return [self._corrector.convert(each, self.fixes.get(_key(each), ()))[1:] for each in batch]


def _converted(
    analyser: _Analyser, sentences: Sequence[Sentence], name: str, cluster: Cluster | None
) -> list[Converted]:
    found = chain.from_iterable(map_batches(analyser, sentences, f"converting {name}", cluster))
    return [Converted(sentence, *rest) for sentence, rest in zip(sentences, found, strict=True)]


def named_files(sources: Iterable[Source]) -> dict[str, Source]:
    """The treebank files that sources are or hold, under the names that their banks will have."""
    files: dict[str, Source] = {}
    for source in sources:
        for name, file in treebank_files(source).items():
            if name in files:
                raise InputError(f"another input is also named '{name}'; rename one", file)
            files[name] = file
    if not files:
        raise InputError("no treebank is given")
    return files


def read_treebanks(files: Mapping[str, Source]) -> dict[str, list[Sentence]]:
    """The sentences of each file, under its name."""
    treebanks: dict[str, list[Sentence]] = {}
    for name, file in files.items():
        treebanks[name] = list(read_treebank(file))
        if not treebanks[name]:
            raise InputError("the file has no sentences", file)
    return treebanks


def write_draft(source: Source, output: Source | None = None) -> None:
    """Draft a spec for a treebank file or folder, and write it to a file or to standard output."""
    files = treebank_files(source)
    refuse_overwriting(output, *files.values())
    sentences = [sentence for part in read_treebanks(files).values() for sentence in part]
    with write_text(output) as stream:
        stream.write(draft_spec(sentences))
    if built_in := detect_spec(label_counts(sentences)):
        progress.note(f"the built-in spec {built_in.name} fits this treebank; a spec can extend it")


def _bank_texts(conversions: Sequence[Converted]) -> tuple[str, str, str]:
    """What some sentences add to the AUTO, PARG and CoNLL-U files."""
    derived = [conversion for conversion in conversions if conversion.steps]
    auto, parg = StringIO(), StringIO()
    write_auto(map(Converted.entry, derived), auto)
    write_parg(map(_graph, derived), parg)
    conllu = "".join(str(conversion.tagged_sentence()) for conversion in conversions)
    return auto.getvalue(), parg.getvalue(), conllu


def _graph(conversion: Converted) -> DependencyGraph:
    sentence, found = conversion.sentence, tuple(dependencies(conversion.steps))
    return DependencyGraph(sentence.id, found, dict(enumerate(sentence.forms)), len(sentence))


def _write_lexicon(conversions: Iterable[Converted], stream: TextIO) -> None:
    counts: Counter[tuple[str, str, str]] = Counter()
    for each in conversions:
        if each.steps:
            counts.update(
                zip(each.sentence.forms, each.tags, map(str, each.categories()), strict=True)
            )
    ordered = sorted(counts.items(), key=lambda row: (row[0][:2], -row[1], row[0]))
    write_lexicon(dict(ordered), stream)
