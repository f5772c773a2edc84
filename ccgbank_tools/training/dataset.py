"""A treebank or a bank, read from a file or a folder and divided into splits."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from types import MappingProxyType
from typing import cast

from ccgbank_tools import progress
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError, check_type
from ccgbank_tools.formats.banks import (
    check_sections,
    detect_format,
    only,
    read_records,
    section_in,
    section_numbers,
    section_of,
)
from ccgbank_tools.formats.conll import Trees, check_tree
from ccgbank_tools.formats.derivations.dependency_trees import sentences_of
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.formats.io.folders import Listing, list_folder, scored_by_run, treebank_files
from ccgbank_tools.formats.io.in_memory import Given, as_record, given_records, is_path
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.treebank.sentence import BLANK, HEAD, Sentence
from ccgbank_tools.treebank.split_names import splits_of
from ccgbank_tools.treebank.splits import Split, Splits, assign, divide, has_all_heads

Sections = Mapping[Split, str | None]
"""For each split, a list of CCGbank's sections such as `02-21`, if the user gave one."""

_NO_SECTIONS: Sections = MappingProxyType({})
_STANDARD: Mapping[Split, frozenset[int]] = {
    "train": frozenset(range(2, 22)),
    "dev": frozenset({0}),
    "test": frozenset({23}),
}
_WALL_STREET_JOURNAL = re.compile(r"wsj_\d{4}\b", re.IGNORECASE)


@dataclass
class Dataset:
    """The sentences of a treebank or a bank in named parts, and the split that each belongs to.

    A part is a file, or a section of CCGbank.
    """

    source: Source
    files: dict[str, Source] = field(default_factory=dict)
    """The files that were read, under the names that their banks have or would have."""
    parts: dict[str, list[Sentence]] = field(default_factory=dict)
    uses: dict[str, Split | None] = field(default_factory=dict)
    """The split of each part, or None for a part that is not used."""
    by_file: dict[str, list[Sentence]] = field(default_factory=dict)
    """The sentences that were read, under the names in `files`."""
    _entries: dict[int, Entry] = field(default_factory=dict)

    @property
    def is_bank(self) -> bool:
        """Whether it holds derivations, and not dependency trees."""
        return bool(self._entries)

    def entries(self, sentences: Iterable[Sentence]) -> list[Entry]:
        """The entries that some of a bank's sentences were read from."""
        return [self._entries[id(sentence)] for sentence in sentences]

    def sentences(self) -> list[Sentence]:
        """All that it holds, whether or not they are used."""
        return list(chain(*self.parts.values()))

    def training(self) -> list[Sentence]:
        """The sentences of its training split, in silence."""
        return self._divided(scored=False)["train"]

    def pooled(self) -> list[Sentence]:
        """The sentences of all the splits together. One that leaks between them comes once."""
        splits = self._divided(scored=False)
        return [*splits["train"], *splits["dev"], *splits["test"]]

    def read(self, name: str, file: Source, *, trees: Trees = "partial") -> None:
        """Add a file. Without `trees`, its sentences need only have words."""
        self.files[name] = file
        self.add(name, _records(file, trees), source_name(file))

    def add(self, name: str, records: Sequence[Entry | Sentence], source: str) -> None:
        """Add trees or derivations. Messages call them `source`."""
        self.by_file[name] = []
        for record in records:
            for sentence in sentences_of([record]):
                self.by_file[name].append(sentence)
                if isinstance(record, Entry):
                    self._entries[id(sentence)] = record
        if not self.by_file[name]:
            cause = "no sentence has a derivation to learn from" if records else None
            raise InputError(
                cause or f"{'the file' if self.files else 'it'} has no sentences", source
            )

    def hold_out(self, name: str, sentences: list[Sentence], use: Split) -> None:
        """Add a development or test part that comes from another source."""
        if self.uses.get(name):
            name = f"the held-out {name}"
        self.parts[name], self.uses[name] = sentences, use

    def replace_development(self, parts: Mapping[str, list[Sentence]]) -> None:
        """Use other sentences for development, in place of the dataset's own."""
        self.uses = {name: None if use == "dev" else use for name, use in self.uses.items()}
        for name, sentences in parts.items():
            self.hold_out(name, sentences, "dev")

    def splits(self, *, scored: bool) -> Splits:
        """Divide the sentences, and tell the user how. With `scored`, there is a test split."""
        splits = self._divided(scored)
        for sentences in splits.files["dev"].values():
            if all(set(each.columns[HEAD]) == {BLANK} for each in sentences):
                check_tree(sentences[0])
        if scored:
            _test_only_whole_trees(splits)
        for leak in splits.leaks:
            warnings.warn(leak, stacklevel=2)
        if unused := [name for name, use in self.uses.items() if use is None]:
            splits.remarks.append(f"passed over, as part of no split: {', '.join(unused)}")
        progress.note("\n".join(splits.summary()))
        return splits

    def _divided(self, scored: bool) -> Splits:
        try:
            return divide(self.parts, self.uses, scored=scored)
        except InputError as error:
            raise InputError(error.cause, source_name(self.source)) from None


def _test_only_whole_trees(splits: Splits) -> None:
    """Leave the partly annotated sentences out of the test split. Each file needs a whole one."""
    for name, sentences in splits.files["test"].items():
        whole = list(filter(has_all_heads, sentences))
        if not whole:
            check_tree(sentences[0])
        if left_out := len(sentences) - len(whole):
            splits.files["test"][name] = whole
            splits.leaks.append(f"{name}: sentences that lack heads are not scored: {left_out:,}")


def _with_shared_cells(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """The same sentences in a quarter of the memory: equal cells and columns are one object."""
    cells: dict[str, str] = {}
    columns: dict[Sequence[str], Sequence[str]] = {}
    for sentence in sentences:
        own = [tuple(map(cells.setdefault, column, column)) for column in sentence.columns]
        yield replace(sentence, columns=tuple(map(columns.setdefault, own, own)))


def _records(file: Source, trees: Trees) -> list[Entry | Sentence]:
    found = "unknown"  # a pipe can be read only once
    if Path(file).is_file():
        found = "conll"
        with suppress(InputError):
            found = detect_format(file)
    if found in ("conll", "ssf"):
        return list(_with_shared_cells(read_treebank(file, trees=trees)))
    kinds: tuple[type[Entry | Sentence], ...] = (Entry, Sentence)
    return _checked(list(only(read_records(file, trees=False), kinds, file)), trees)


def _checked(records: list[Entry | Sentence], trees: Trees) -> list[Entry | Sentence]:
    for record in records:
        if trees and isinstance(record, Sentence):
            check_tree(record, trees)
    return records


def _in_memory(given: Given, role: str, sections: Sections) -> Dataset:
    """A dataset of sentences, parses or derivations, all of which are for training."""
    chosen = next(filter(None, sections.values()), None)
    records = [
        as_record(each, tree=True)
        for each in given_records(given, role, sections=chosen, trees=False)
    ]
    usable = [each for each in records if isinstance(each, Entry | Sentence)]
    if len(usable) < len(records) or len(set(map(type, usable))) > 1:
        raise TypeError(f"{role} must hold either dependency trees or derivations, and no others")
    data = Dataset(role)
    data.add(role, _checked(usable, "partial"), role)
    data.parts[f"the given {role}"], data.uses[f"the given {role}"] = data.by_file[role], "train"
    return data


def read_dataset(
    source: Given, sections: Sections = _NO_SECTIONS, *, scored: bool, role: str = "source"
) -> Dataset:
    """Read a file or a folder, or take what is in memory, and settle what each part is for.

    Without `scored`, the test split serves only to be kept out of training, and a folder that
    `convert` wrote is read as the bank that it holds. `role` names the caller's argument.
    """
    if not is_path(source):
        return _in_memory(source, role, sections)
    wanted = {use: section_numbers(text) for use, text in sections.items() if text is not None}
    data, is_folder = Dataset(source), Path(source).is_dir()
    listing = list_folder(source) if is_folder else None
    files = _files_to_read(listing, not scored) if listing else treebank_files(source)
    if listing and "train" in wanted and not scored:
        every = {None, *frozenset().union(*wanted.values())}
        files = {name: file for name, file in files.items() if section_of(Path(file)) in every}
    uses = assign(files)
    if not (scored or wanted):
        files = {name: file for name, file in files.items() if uses[name]}
    if listing:
        listing.note_passed_over(files.values())
    for name, file in files.items():
        data.read(name, file, trees="partial" if scored or uses[name] != "test" else False)
    if wanted or _has_standard_sections(data):
        _by_section(data, wanted, scored)
        return data
    for name, file in files.items():
        shown = Path(file).relative_to(source).as_posix() if is_folder else source_name(file)
        data.parts[shown], data.uses[shown] = data.by_file[name], uses[name]
    if not scored and set(data.uses.values()) == {"train"} and (gold := scored_by_run(source)):
        data.hold_out(gold.name, list(read_treebank(gold, trees=False)), "test")
    return data


def read_development(source: Given, sections: str | None) -> dict[str, list[Sentence]]:
    """The development sentences that the user names. Of a folder with splits, they are `dev`."""
    data = read_dataset(source, {"train": sections}, scored=False, role="dev")
    use = "dev" if "dev" in data.uses.values() else "train"
    return {name: part for name, part in data.parts.items() if data.uses[name] == use}


def read_others(sources: Source | Sequence[Given], target: Dataset) -> list[Dataset]:
    """Further treebanks to learn from. They must be banks if the target is, and not otherwise."""
    each_one = [sources] if is_path(sources) else cast(Sequence[Given], sources)
    check_type("others", each_one, Sequence, "a path, or a list of treebanks")
    others = [read_dataset(source, scored=False, role="others") for source in each_one]
    for other in others:
        if other.is_bank != target.is_bank:
            kinds = ("dependency trees", "derivations")
            cause = f"it holds {kinds[other.is_bank]}, but the target holds {kinds[target.is_bank]}"
            raise InputError(cause, source_name(other.source))
    return others


def _files_to_read(listing: Listing, prefers_banks: bool) -> dict[str, Source]:
    """Either a folder's treebank files or its banks.

    If they share names, `prefers_banks` decides. Otherwise it is the kind that has a training file,
    and failing that the kind with more files.
    """
    treebanks, banks = listing.treebanks, listing.banks
    if not (treebanks or banks):
        cause = "the folder has no treebank and no bank: no .conllu, .conll, .ssf or .auto file"
        raise InputError(cause, listing.folder)
    if treebanks.keys() & banks.keys():
        return dict(banks if prefers_banks else treebanks)
    return dict(max(treebanks, banks, key=lambda f: ("train" in splits_of(f).values(), len(f))))


def _sections_in(data: Dataset) -> dict[int | None, list[Sentence]]:
    """The sentences by section. A sentence's section is that of its file, or else of its id."""
    found = defaultdict(list)
    for name, sentences in data.by_file.items():
        section = section_of(Path(data.files[name])) if Path(data.source).is_dir() else None
        for sentence in sentences:
            found[section_in(sentence.id) if section is None else section].append(sentence)
    return dict(sorted(found.items(), key=lambda item: item[0] or 0))


def _has_standard_sections(data: Dataset) -> bool:
    """Whether it is CCGbank, or laid out like it, with sections to train on and to hold out."""
    named = splits_of(data.files).values()
    if not data.is_bank or (len(named) > 1 and any(named)):
        return False
    laid_out = all(re.fullmatch(r"\d\d", Path(file).parent.name) for file in data.files.values())
    ids = (sentence.id for sentences in data.by_file.values() for sentence in sentences)
    if not (laid_out or all(map(_WALL_STREET_JOURNAL.match, ids))):
        return False
    met = _sections_in(data).keys()
    return bool(met & _STANDARD["train"] and met & (_STANDARD["dev"] | _STANDARD["test"]))


def _by_section(data: Dataset, wanted: Mapping[Split, frozenset[int]], scored: bool) -> None:
    """Divide a dataset into sections, and assign each to a split.

    A split that the user did not choose gets those of its standard sections that are free.
    """
    sections = _sections_in(data)
    taken = frozenset().union(*wanted.values())
    check_sections(taken, set(sections), data.source)
    chosen: dict[Split, Collection[int | None]] = {**wanted}
    if scored or "train" not in wanted:
        chosen = {use: (own - taken) & sections.keys() for use, own in _STANDARD.items()} | chosen
        chosen["train"] = chosen["train"] or sections.keys()
    order: tuple[Split, ...] = ("test", "dev", "train")
    for section, sentences in sections.items():
        name = "no section" if section is None else f"section {section:02}"
        data.parts[name] = sentences
        data.uses[name] = next((use for use in order if section in chosen.get(use, ())), None)
        if section in wanted.get("train", ()) and data.uses[name] != "train":
            warnings.warn(f"{name} is held out, so it is left out of training", stacklevel=2)
    if "train" not in data.uses.values():
        raise InputError("no section is left to train on", source_name(data.source))
