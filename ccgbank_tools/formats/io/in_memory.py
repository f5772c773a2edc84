"""Objects in memory where a function also takes a file: sentences, parses and streams."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from io import TextIOBase
from os import PathLike
from typing import (
    TYPE_CHECKING,
    Any,
    TextIO,
    TypeAlias,
    TypeGuard,
    cast,
)

from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Node
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.banks import Record, bank_files, read_records
from ccgbank_tools.formats.conll import check_tree, parse_conll
from ccgbank_tools.formats.io.files import Source, refuse_overwriting, source_name, write_text
from ccgbank_tools.formats.records import Parsed
from ccgbank_tools.treebank.sentence import COLUMN_NAMES, Sentence

if TYPE_CHECKING:
    import conllu


_One: TypeAlias = "Record | Derivation | Parsed | conllu.TokenList"
Given: TypeAlias = "Source | _One | Iterable[_One]"
"""A file, a folder, or one or more sentences in memory."""
Target: TypeAlias = Source | TextIO | None
"""A file, an open text stream, or None for standard output."""

_ACCEPTED = "parses, sentences, conllu.TokenLists, entries or derivations"


def is_path(given: object) -> TypeGuard[Source]:
    """Whether it names a file, and is not something in memory."""
    return isinstance(given, str | PathLike)


def name_of(given: Given, role: str) -> str:
    """What messages call an argument: its path, or else its `role`, such as `gold`."""
    return source_name(given) if is_path(given) else role


def given_records(
    given: Given, role: str, *, sections: str | None = None, trees: bool = True
) -> Iterator[Record | Parsed]:
    """What a file or an object holds for each sentence. With `trees`, each needs all its heads."""
    if is_path(given):
        return read_records(given, sections=sections, trees=trees)
    if sections is not None:
        raise InputError("sections are chosen from a file or a folder, and not in memory", role)
    if isinstance(given, Record | Leaf | Node | Parsed) or _is_token_list(given):
        return _checked([given], role, trees)
    if isinstance(given, Iterable) and not isinstance(given, bytes | Mapping | TextIOBase):
        return _checked(given, role, trees)
    raise TypeError(f"{role} must be a path, or {_ACCEPTED}; not {type(given).__name__}")


def _is_token_list(given: object) -> TypeGuard[conllu.TokenList]:
    return "conllu" in sys.modules and isinstance(given, sys.modules["conllu"].TokenList)


def _checked(items: Iterable[Any], role: str, trees: bool) -> Iterator[Record | Parsed]:
    for number, item in enumerate(items, 1):
        if _is_token_list(item):
            yield sentence_of_tokens(item, number, trees=trees)
        elif isinstance(item, Leaf | Node):
            yield Entry(str(number), item)
        elif isinstance(item, Record | Parsed):
            if trees and isinstance(item, Sentence):
                check_tree(item)
            yield item
        else:
            found = type(item).__name__
            raise TypeError(f"{role} must hold {_ACCEPTED}, but item {number} is of type {found}")


def sentence_of_tokens(given: conllu.TokenList, number: int, *, trees: bool) -> Sentence:
    """A `TokenList` as a sentence, checked as one from a file would be."""
    import conllu

    if not given:
        raise InputError(f"sentence {number} has no words")
    fields = list(map(str.lower, COLUMN_NAMES))
    tokens = [conllu.Token({field: token.get(field) for field in fields}) for token in given]
    lines = enumerate(conllu.TokenList(tokens, given.metadata).serialize().split("\n"), 1)
    read = next(parse_conll(lines, f"sentence {number}", trees=trees))
    return Sentence(read.columns, read.other_lines, number)


def as_record(item: Record | Parsed, tree: bool) -> Record:
    """A parse's tree or else its derivation. Any other record stays as it is."""
    if isinstance(item, Record):
        return item
    return item.sentence if tree else item.entry()


def check_target(target: Target, *inputs: Given | None) -> None:
    """Raise an error now if a target is of the wrong type, or is one of the inputs' files."""
    if is_path(target):
        refuse_overwriting(
            target, *(f for each in inputs if is_path(each) for f in bank_files(each))
        )
    elif not (target is None or hasattr(target, "writelines")):
        raise TypeError(f"the target must be a path or a text stream; not {type(target).__name__}")


def opened(target: Target) -> AbstractContextManager[TextIO]:
    """A stream to a target. One that the caller opened is left open."""
    if target is None or is_path(target):
        return write_text(target)
    return nullcontext(cast(TextIO, target))
