"""Which files of a folder hold its treebank or its bank, and which are passed over."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.detection import open_detected
from ccgbank_tools.formats.io.files import Source, plain_name
from ccgbank_tools.treebank.sentence import BLANK, HEAD
from ccgbank_tools.treebank.split_names import split_of

TREEBANK_SUFFIXES = (".conllu", ".conll", ".conllx", ".conllup", ".cupt", ".ssf")
BANK_SUFFIX = ".auto"
_UNTELLING_SUFFIXES = ("", ".txt", ".tsv", ".csv", ".tab", ".dat", ".dp", ".dep", ".gold")
_RESULTS_OF_RUN = ("gold", "parsed")


class Listing(NamedTuple):
    """The files in a folder that hold sentences, each under the name that its bank would have."""

    treebanks: dict[str, Path]
    banks: dict[str, Path]
    folder: Path

    def note_passed_over(self, used: Iterable[Source]) -> None:
        """Name every other file, and every folder that holds none of those that are used."""
        paths = set(map(Path, used))
        passed = list(_others(self.folder, paths, {above for p in paths for above in p.parents}))
        names = [path.relative_to(self.folder).as_posix() + "/" * path.is_dir() for path in passed]
        if names:
            progress.note(f"passed over in {self.folder}: {', '.join(names)}")


def _visible(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith("."))


def _others(folder: Path, used: set[Path], holding: set[Path]) -> Iterator[Path]:
    for path in _visible(folder):
        if path in holding:
            yield from _others(path, used, holding)
        elif path not in used:
            yield path


def stem_of(file: Source) -> str:
    """A file's name without the suffixes of its format. One that names a split stays.

    >>> stem_of("a/train.conllu.txt.gz"), stem_of("wsj.test"), stem_of("v2.1.CONLLU")
    ('train', 'wsj.test', 'v2.1')
    """
    name = plain_name(file)
    if split_of(name.suffix):
        return name.name
    inner = Path(name.stem)
    return inner.stem if inner.suffix.lower() in (*TREEBANK_SUFFIXES, BANK_SUFFIX) else name.stem


def _format_by_name(path: Path) -> str | None:
    suffix = plain_name(path).suffix.lower()
    return "conll" if suffix in TREEBANK_SUFFIXES else "auto" if suffix == BANK_SUFFIX else None


def _format_by_content(path: Path) -> str | None:
    name = plain_name(path)
    if not (name.suffix.lower() in _UNTELLING_SUFFIXES or split_of(name.suffix)):
        return None
    if found := _format_by_name(Path(name.stem)):
        return found
    found = None
    with suppress(InputError):  # a malformed treebank is refused when it is read
        found, lines = open_detected(path)
        sentences = parse_conll(lines if found == "conll" else (), str(path), trees=False)
        first = next(sentences, None)
        if first and set(first.columns[HEAD]) == {BLANK}:  # such as a list of words and tags
            return None
    return {"conll": "conll", "ssf": "conll", "auto": "auto"}.get(found or "")


def _sorted_by_format(folder: Path, paths: Sequence[Path]) -> Listing:
    """The treebanks and banks among some files.

    A file is opened only if its suffix does not tell its format, and no file whose suffix does has
    the same name.
    """
    listing = Listing({}, {}, folder)
    for format_of in (_format_by_name, _format_by_content):
        taken = {*listing.treebanks, *listing.banks}
        for path in paths:
            name = "-".join((*path.relative_to(folder).parts[:-1], stem_of(path)))
            if name not in taken and (found := format_of(path)):
                files = listing.banks if found == "auto" else listing.treebanks
                if files.setdefault(name, path) != path:
                    raise InputError(f"another input is also named '{name}'; rename one", path)
    treebanks, banks = (dict(sorted(files.items(), key=itemgetter(1))) for files in listing[:2])
    return Listing(treebanks, banks, folder)


def _files_below(folder: Path) -> list[Path]:
    return [
        file
        for path in _visible(folder)
        for file in (_files_below(path) if path.is_dir() and not path.is_symlink() else [path])
        if file.is_file()
    ]


def list_folder(source: Source) -> Listing:
    """A folder's own files and those of subfolders such as `train`, or else all that lie below it.

    The test split that `run` wrote there, and its parses, are no part of the treebank.
    """
    folder = Path(source)
    own = [
        file
        for path in _visible(folder)
        for file in (_files_below(path) if path.is_dir() and split_of(path) else [path])
        if file.is_file()
    ]
    if scored_by_run(folder):
        own = [p for p in own if p.parent != folder or p.stem not in _RESULTS_OF_RUN]
    listing = _sorted_by_format(folder, own)
    if listing.treebanks or listing.banks or scored_by_run(folder):
        return listing
    return _sorted_by_format(folder, _files_below(folder))


def scored_by_run(folder: Source) -> Path | None:
    """The test split of the `run` that wrote a folder, if one did."""
    gold = Path(folder, "gold.conllu")
    return gold if gold.is_file() and Path(folder, "scores.json").is_file() else None


def treebank_files(source: Source) -> dict[str, Source]:
    """A file itself, or the treebank files in a folder, by the names that their banks will have."""
    if not Path(source).is_dir():
        return {"stdin" if str(source) == "-" else stem_of(source): source}
    listing = list_folder(source)
    if not listing.treebanks:
        raise InputError("the folder has no treebank: no .conllu, .conll or .ssf file", source)
    listing.note_passed_over(listing.treebanks.values())
    return dict(listing.treebanks)
