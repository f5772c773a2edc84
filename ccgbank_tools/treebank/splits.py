"""Dividing treebank files into training, development and test sentences."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from ccgbank_tools.errors import InputError

_Item = TypeVar("_Item")
_SPLIT = re.compile(r"(?:^|[-_. ])(train|dev|test)(?:ing|el|elopment)?(?![a-z])", re.IGNORECASE)
_HELD_OUT = 10  # one sentence in so many, for each of development and test


class Splits(NamedTuple, Generic[_Item]):
    """The three parts, and how they were chosen if the files' names did not say it all."""

    train: list[_Item]
    dev: list[_Item]
    test: list[_Item]
    remark: str = ""


def split(files: Mapping[str, Sequence[_Item]]) -> Splits[_Item]:
    """Divide sentences by the names of their files, as in `xx-ud-train`, or else by position.

    >>> split({"a-dev": [1, 2], "a-test": [3]})[:3]
    ([1, 2], [], [3])
    """
    parts: dict[str, list[_Item]] = {}
    for name, items in files.items():
        found = _SPLIT.findall(name)
        parts.setdefault(found[-1].lower() if found else "", []).extend(items)
    if len(parts) == 1:
        (every,) = parts.values()
        if len(every) < 2:
            raise InputError("one sentence is too few to train on and to test on")
        held = max(len(every) // _HELD_OUT, 1)
        end = len(every) - held * min(len(every) - 1, 2)
        remark = (
            "the last tenth of the sentences is the test split, and the one before it development"
        )
        return Splits(every[:end], every[end:-held], every[-held:], remark)
    train, dev, test = (parts.get(name, []) for name in ("train", "dev", "test"))
    unnamed = parts.get("", [])
    if train and unnamed and (dev or test):
        return Splits(
            train,
            dev if test else [],
            test or dev,
            "files without train, dev or test in their names are only converted",
        )
    train = train or unnamed
    if not train:
        return Splits(
            dev, [], test, "there is no training file, so training uses the development file"
        )
    if not test and not dev:
        return split({"": train + unnamed})
    if not test:
        return Splits(train, [], dev, "there is no test file, so the development file is scored")
    return Splits(train, dev, test)
