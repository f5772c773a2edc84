"""Dividing the files of a treebank or a bank into training, development and test sentences.

The names of the files decide, or else a sentence's position. Then whatever a held-out file shares
with the training files, beyond chance, is left out of training.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

from ccgbank_tools.errors import InputError
from ccgbank_tools.runtime.sequences import filtered, joined
from ccgbank_tools.treebank.sentence import BLANK, HEAD, UPOS, Sentence, folded
from ccgbank_tools.treebank.split_names import Split, split_of, splits_of

__all__ = [
    "Files",
    "Split",
    "Splits",
    "assign",
    "divide",
    "has_all_heads",
    "split",
    "split_of",
    "training_part",
    "without_copies",
]

Files = Mapping[str, Sequence[Sentence]]
"""The sentences of each file, by its name."""

_TITLES: Mapping[Split, str] = {"train": "training", "dev": "development", "test": "test"}
_HELD_OUT = 10  # one sentence in so many, for each of development and test
_LONG_SENTENCE = 8  # words; such a sentence seldom recurs by chance
_MOST_LONG_COPIES = 0.2  # of a held-out file's words; the published Korean-GSD has half as many


@dataclass
class Splits:
    """The files of each split, and what the user should know of how they were chosen."""

    files: dict[Split, dict[str, Sequence[Sentence]]]
    remarks: list[str] = field(default_factory=list)
    leaks: list[str] = field(default_factory=list)
    """Which sentences were left out, as being in a held-out file too or as lacking heads."""

    def __getitem__(self, name: Split) -> list[Sentence]:
        return list(chain.from_iterable(self.files[name].values()))

    def summary(self) -> Iterator[str]:
        """A line for each split, with its files and its size, and then the remarks."""
        for name, title in _TITLES.items():
            if files := self.files[name]:
                sizes = (f"{file} ({len(own):,})" for file, own in files.items())
                listed = ", ".join(sizes if len(files) > 1 else files)
                yield f"{title}: {_count(self[name])} from {listed}"
        yield from self.remarks


def _count(sentences: Collection[Sentence]) -> str:
    return f"{len(sentences):,} sentence" + "s" * (len(sentences) != 1)


def assign(names: Collection[str]) -> dict[str, Split | None]:
    """What each file is used for. None is for a file that is passed over.

    If no name says `train`, training uses the files whose names say nothing, or else the
    development files, or else all.

    >>> assign(["a-dev", "a-test"]), assign(["train", "extra"])
    ({'a-dev': 'train', 'a-test': 'test'}, {'train': 'train', 'extra': None})
    """
    named = splits_of(names)
    trained = next((s for s in ("train", None, "dev", "test") if s in named.values()), None)
    return {name: "train" if own == trained else own for name, own in named.items()}


def training_part(files: Files) -> Sequence[Sentence]:
    """The sentences of some files that may be learnt from or counted: all but the held-out ones."""
    try:
        return joined(divide(files, assign(files), scored=False).files["train"].values())
    except InputError:  # every sentence is also held out, so nothing can be scored on them
        return joined(files.values())


def split(files: Files) -> Splits:
    """Divide files by their names, as in `xx-ud-train`, so that there is a test split."""
    return divide(files, assign(files), scored=True)


def divide(files: Files, uses: Mapping[str, Split | None], *, scored: bool) -> Splits:
    """Divide files whose uses are known. With `scored`, a test split is made if there is none."""
    splits = Splits({s: {n: own for n, own in files.items() if uses[n] == s} for s in _TITLES})
    if scored and not splits.files["test"]:
        if splits.files["dev"]:
            splits.files["dev"], splits.files["test"] = {}, splits.files["dev"]
            splits.remarks.append("there is no test file, so the development file is scored")
        else:
            _hold_out_by_position(splits)
    _keep_apart(splits, "train", "test")
    _keep_apart(splits, "dev", "test")
    _keep_apart(splits, "train", "dev")
    return splits


def has_all_heads(sentence: Sentence) -> bool:
    """Whether it is more than partly annotated."""
    return BLANK not in sentence.columns[HEAD]


def _hold_out_by_position(splits: Splits) -> None:
    """Hold out the last tenth of the training data for test, and the one before for development.

    Partly annotated sentences are taken to come first, and are never held out.
    """
    every, name = sorted(splits["train"], key=has_all_heads), ", ".join(splits.files["train"])
    whole = sum(map(has_all_heads, every))
    if len(every) < 2:
        raise InputError("one sentence is too few to train on and to test on")
    held, parts = max(whole // _HELD_OUT, 1), 2 if len(every) > 2 and whole > 1 else 1
    end = len(every) - held * parts
    splits.files = {
        "train": {f"the start of {name}": every[:end]},
        "dev": {f"the last tenth but one of {name}": every[end:-held]} if parts > 1 else {},
        "test": {f"the last tenth of {name}": every[-held:]},
    }


def _text(sentence: Sentence) -> str:
    """A key that two copies of a sentence share, however each is tokenised, cased or annotated.

    In a treebank that is published without its words, the tags and heads are the key.
    """
    text = "".join(sentence.forms)
    if not text.strip(BLANK):
        return "\t".join((*sentence.columns[UPOS], *sentence.columns[HEAD]))
    return folded(text).replace(" ", "")


def _words(sentences: Iterable[Sentence]) -> int:
    return sum(map(len, sentences))


def _is_leak(copies: Sequence[Sentence], held_out: Sequence[Sentence]) -> bool:
    """Whether the copies are too many for coincidence: half the words, or many long sentences."""
    long = (sentence for sentence in copies if len(sentence) >= _LONG_SENTENCE)
    return 2 * _words(copies) >= _words(held_out) or (
        _words(long) > _MOST_LONG_COPIES * _words(held_out)
    )


def _without(files: Files, texts: Collection[str]) -> dict[str, Sequence[Sentence]]:
    kept = {
        name: filtered(own, (_text(s) not in texts for s in own)) for name, own in files.items()
    }
    return {name: own for name, own in kept.items() if own}


def without_copies(sentences: Iterable[Sentence], held_out: Iterable[Sentence]) -> list[Sentence]:
    """The sentences whose words are not those of any held-out sentence."""
    texts = set(map(_text, held_out))
    return [sentence for sentence in sentences if _text(sentence) not in texts]


def _keep_apart(splits: Splits, used: Split, held: Split) -> None:
    """Remove from the split `used` its copies of a held-out file, if they amount to a leak."""
    seen = set(map(_text, chain(*splits.files[used].values()))) if splits.files[held] else set()
    for name, sentences in list(splits.files[held].items()):
        copies = filtered(sentences, (_text(sentence) in seen for sentence in sentences))
        if not copies:
            continue
        overlap = (
            f"the {_TITLES[used]} data also has {len(copies):,} of the {_count(sentences)} "
            f"in {name}"
        )
        if not _is_leak(copies, sentences):
            if used == "train":
                splits.remarks.append(f"{overlap}; so few are taken for chance, and stay")
            continue
        kept = _without(splits.files[used], set(map(_text, copies)))
        if kept or used == "dev":
            splits.files[used] = kept
            splits.leaks.append(f"{overlap}, so they are left out of {_TITLES[used]}")
        elif held == "dev":
            splits.files[held] = _without(splits.files[held], seen)
            splits.leaks.append(f"{overlap}, and no others, so they are left out of development")
        else:
            raise InputError(f"every training sentence is also in {name}, which is held out")
