"""Which split a file belongs to, going by its name."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from os import PathLike
from pathlib import PurePath
from typing import Literal

Split = Literal["train", "dev", "test"]

_KINDS = r"""
    (?: (?P<train> train(?:ing)? | trn )
      | (?P<dev> dev[-_]?test | dev(?:el(?:op(?:ment)?)?)? | val(?:id(?:ation)?)? | tun(?:e|ing)
               | dtest | testa )
      | (?P<test> test(?:ing|b)? | tst | etest )
      | (?P<eval> eval(?:uation)? | h[eo]ld[-_ ]?out ) )
    (?: set | data | split | file | corpus )?
"""
_POOLED = r"train(?:ing)? [-_+& ]* (?:and[-_ ]*)? (?:dev|val(?:id)?|test)"
_APART = re.compile(rf"(?<![a-z]) (?: {_POOLED} | {_KINDS} ) (?![a-z])", re.VERBOSE)
_ANYWHERE = re.compile(rf"(?= (?P<word>{_KINDS}) )", re.VERBOSE)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_SPLITS: dict[str | None, Split] = {"train": "train", "dev": "dev", "test": "test", "eval": "test"}


def _spaced(name: str) -> str:
    return _CAMEL_HUMP.sub("_", name).lower()


def _kind(found: re.Match[str]) -> str | None:
    return next((kind for kind in ("train", "dev", "test", "eval") if found[kind]), None)


def _last_kind(name: str) -> str | None:
    return next(map(_kind, reversed(list(_APART.finditer(_spaced(name))))), None)


def split_of(file: str | PathLike[str]) -> Split | None:
    """The split that a file's own name gives it, if any.

    >>> [split_of(name) for name in ("ud/wo-ud-train.conllu", "myTest", "valid2", "contest")]
    ['train', 'test', 'dev', None]
    """
    return _SPLITS.get(_last_kind(PurePath(file).name))


def splits_of(names: Collection[str]) -> dict[str, Split | None]:
    """The split of each of some files that belong together.

    Names that differ only in a split's word are known by it, even where it is part of a longer
    word or is not the last. `eval` is the development split if another file is the test split.

    >>> list(splits_of(["mytrain", "mytest", "eval", "latest"]).values())
    ['train', 'test', 'dev', None]
    """
    kinds = {name: _last_kind(name) for name in names}
    alike: defaultdict[tuple[str, str], dict[str, str | None]] = defaultdict(dict)
    for name in names:
        text = _spaced(name)
        for found in _ANYWHERE.finditer(text):
            alike[text[: found.start()], text[found.end("word") :]][name] = _kind(found)
    for group in sorted(alike.values(), key=len):
        if len(set(group.values())) > 1:
            kinds |= group
    meanings = _SPLITS.copy()
    if "test" in kinds.values():
        meanings["eval"] = "dev"
    return {name: meanings.get(kind) for name, kind in kinds.items()}
