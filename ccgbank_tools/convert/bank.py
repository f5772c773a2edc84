"""Whole treebanks to CCGbanks.

The treebanks are first read through, to settle the spec and to count their words' usage. A bank is
then either held in memory, for training, or streamed: converted a batch at a time, whenever it is
used. Either way, the first pass over it also surveys it for the audit and the report.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args

from ccgbank_tools import progress
from ccgbank_tools.convert.audit.evidence import Evidence
from ccgbank_tools.convert.audit.findings import Finding, audit
from ccgbank_tools.convert.choose import choose_spec
from ccgbank_tools.convert.converter import MAX_SENTENCE_WORDS, Converted, Converter
from ccgbank_tools.convert.corrections.corrector import Corrector, Fix
from ccgbank_tools.convert.corrections.file import Placed
from ccgbank_tools.convert.corrections.outcomes import outcomes
from ccgbank_tools.convert.report import conversion_report
from ccgbank_tools.convert.survey import Remarks, Survey
from ccgbank_tools.convert.usage import Usage
from ccgbank_tools.errors import InputError, check_choice
from ccgbank_tools.formats.io.files import Source, refuse_overwriting, write_text
from ccgbank_tools.formats.io.folders import treebank_files
from ccgbank_tools.formats.io.spool import new_spool
from ccgbank_tools.formats.specs import read_spec_entries
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.runtime import collector
from ccgbank_tools.runtime.processes import map_batches
from ccgbank_tools.runtime.sequences import Computed, filtered, joined
from ccgbank_tools.treebank.drafting.draft import draft_spec
from ccgbank_tools.treebank.fit import check_fit
from ccgbank_tools.treebank.scheme import BatchScheme, Scheme, detect_spec, label_counts
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Entry, Spec
from ccgbank_tools.treebank.splits import training_part
from ccgbank_tools.treebank.unmatched import warn_of_unmatched

if TYPE_CHECKING:
    from ccgbank_tools.distributed.client import Cluster

Lexicon = Literal["coarse", "fine"]
_Result = TypeVar("_Result")
_OfBatch = Callable[[Sequence[Converted]], _Result]


class Bank(Computed[Converted]):
    """A converted file. Until it is held, a sentence is converted each time that it is used."""

    def __init__(self, sentences: Sequence[Sentence], analyser: _Analyser) -> None:
        super().__init__(self._conversion, range(len(sentences)))
        self.sentences, self._analyser = sentences, analyser
        self._held: list[Converted] = []

    def _conversion(self, number: int) -> Converted:
        return self._held[number] if self._held else self._analyser([self.sentences[number]])[0]

    def hold(self, description: str) -> None:
        """Convert every sentence and keep the results. Equal steps and classes share one object."""
        shared: dict[Any, Any] = {}
        found = chain.from_iterable(self.map(_without_sentences, description))
        scheme, held = self._analyser.scheme, []
        for sentence, rest in zip(self.sentences, found, strict=True):
            each = Converted(sentence, scheme.tags(sentence), *rest)
            steps, logic = (
                tuple(map(shared.setdefault, own, own)) for own in (each.steps, each.logic)
            )
            held.append(each._replace(steps=steps, logic=logic))
        self._held = held

    def map(
        self, function: _OfBatch[_Result], description: str, cluster: Cluster | None = None
    ) -> Iterator[_Result]:
        """A function's result for each batch of converted sentences, on several processes."""
        if self._held:
            return map_batches(function, self._held, description, cluster)
        converting = partial(_after_converting, self._analyser, function)
        return map_batches(converting, self.sentences, description, cluster)


def _after_converting(
    analyser: _Analyser, function: _OfBatch[_Result], batch: Sequence[Sentence]
) -> _Result:
    return function(analyser(batch))


def _without_sentences(conversions: Sequence[Converted]) -> list[tuple[Any, ...]]:
    """A worker has no need to send each sentence back, or its tags."""
    return [conversion[2:] for conversion in conversions]


@dataclass(frozen=True)
class Conversion:
    """Some converted files, by name, and the scheme that converted them."""

    scheme: Scheme
    banks: Mapping[str, Bank]
    entries: Sequence[Entry] = ()
    """Those of the spec's own files, if it is a user's."""
    corrections: Sequence[Placed] = ()
    _surveys: dict[str, Survey] = field(default_factory=dict, init=False)

    @property
    def spec(self) -> Spec:
        """That of the scheme."""
        return self.scheme.spec

    def map(
        self, name: str, function: _OfBatch[_Result], task: str, cluster: Cluster | None = None
    ) -> Iterator[_Result]:
        """A function's result for each batch of one bank, which is surveyed on the way."""
        bank, description = self.banks[name], f"{task} {name}"
        if name in self._surveys:
            yield from bank.map(function, description, cluster)
            return
        survey, surveying = Survey(), partial(_surveyed, self._evidence, function)
        for part, result in bank.map(surveying, description, cluster):
            survey.add(part)
            yield result
        self._surveys[name] = survey

    @cached_property
    @collector.seldom()
    def survey(self) -> Survey:
        """That of the banks together."""
        for name in self.banks:
            if name not in self._surveys:
                deque(self.map(name, len, "auditing"), 0)
        return Survey.joined(map(self._surveys.__getitem__, self.banks))

    @cached_property
    def findings(self) -> list[Finding]:
        """What each check of the audit finds in the banks together."""
        counts = self.survey.tallies, self.survey.census
        return audit(joined(self.banks.values()), self._evidence, *counts, self.entries)

    def report(self) -> dict[str, Any]:
        """The content of `report.json`."""
        census = self.survey.census
        files = {name: self._surveys[name].census.totals for name in self.banks}
        made = outcomes(self.corrections, self.survey.remarks.refusals)
        return conversion_report(self.scheme, self._sentences, census, files, self.findings, made)

    @property
    def _sentences(self) -> Sequence[Sentence]:
        return joined(bank.sentences for bank in self.banks.values())

    @cached_property
    def _evidence(self) -> Evidence:
        fits = (len(sentence) <= MAX_SENTENCE_WORDS for sentence in self._sentences)
        return Evidence.of(self.scheme, filtered(self._sentences, fits))


def _surveyed(
    evidence: Evidence, function: _OfBatch[_Result], batch: Sequence[Converted]
) -> tuple[Survey, _Result]:
    return Survey.of(evidence, batch), function(batch)


def streamed_conversion(
    treebanks: Mapping[str, Sequence[Sentence]],
    *,
    spec: Source | Spec | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    training: Sequence[Sentence] | None = None,
    corrections: Sequence[Placed] = (),
) -> Conversion:
    """Prepare to convert named lists of sentences, all by the one spec.

    Only the `training` sentences are counted, to settle it and to learn their words' usage. By
    default the names say which they are.
    """
    check_choice("lexicon", lexicon, get_args(Lexicon))
    training = training_part(treebanks) if training is None else training
    chosen = spec if isinstance(spec, Spec) else choose_spec(training, spec)
    if spec is not None and spec is not chosen:
        check_fit(chosen, training, str(spec))
    entries = [] if spec is None or isinstance(spec, Spec) else read_spec_entries(spec)
    scheme = BatchScheme(chosen)
    warn_of_unmatched(entries, scheme, joined(treebanks.values()))
    usage = Usage(training, scheme)
    analyser = _Analyser(scheme, usage, lexicon == "fine", raise_case_markers, _fixes(corrections))
    banks = {name: Bank(sentences, analyser) for name, sentences in treebanks.items()}
    return Conversion(scheme, banks, entries, corrections)


@collector.paused()
def convert_sentences(
    treebanks: Mapping[str, Sequence[Sentence]],
    *,
    corrections: Sequence[Placed] = (),
    **options: Any,
) -> Conversion:
    """Convert named lists of sentences and hold the banks. The options are `streamed_conversion`'s.

    The corrections of other sentences than these have no outcome.
    """
    conversion = streamed_conversion(treebanks, corrections=corrections, **options)
    for name, bank in conversion.banks.items():
        bank.hold(f"converting {name}")
    present = {id(None), *map(id, chain(*treebanks.values()))} if corrections else ()
    own = [each for each in corrections if id(each.sentence) in present]
    Remarks.of(joined(conversion.banks.values())).tell(own)
    return replace(conversion, corrections=own)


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

    scheme: Scheme
    usage: Usage
    fine: bool
    raised_markers: bool
    fixes: Mapping[tuple[str, ...], Sequence[Fix]]

    @cached_property
    def _corrector(self) -> Corrector:
        options = {"fine": self.fine, "raised_markers": self.raised_markers}
        return Corrector(Converter(self.scheme, self.usage, **options))

    def __call__(self, batch: Sequence[Sentence]) -> list[Converted]:
        fixes = (self.fixes.get(_key(each), ()) if self.fixes else () for each in batch)
        return self._corrector.convert_all(batch, fixes)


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


def read_treebanks(
    files: Mapping[str, Source], keep: Callable[[Iterator[Sentence]], Sequence[Sentence]] = list
) -> dict[str, Sequence[Sentence]]:
    """The sentences of each file, under its name. `keep` may be a spool's `add`."""
    treebanks: dict[str, Sequence[Sentence]] = {}
    for name, file in files.items():
        treebanks[name] = keep(read_treebank(file))
        if not treebanks[name]:
            raise InputError("the file has no sentences", file)
    return treebanks


def write_draft(source: Source, output: Source | None = None) -> None:
    """Draft a spec for a treebank file or folder, and write it to a file or to standard output."""
    files = treebank_files(source)
    refuse_overwriting(output, *files.values())
    with new_spool() as spool:
        sentences = joined(read_treebanks(files, spool.add).values())
        with write_text(output) as stream:
            stream.write(draft_spec(sentences))
        built_in = detect_spec(label_counts(sentences))
    if built_in:
        progress.note(f"the built-in spec {built_in.name} fits this treebank; a spec can extend it")
