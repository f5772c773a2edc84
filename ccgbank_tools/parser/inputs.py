"""The forms in which sentences can be given to a parser."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Literal

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.auto import parse_auto
from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.detection import open_detected
from ccgbank_tools.formats.files import Source, read_lines, source_name
from ccgbank_tools.formats.ssf import parse_ssf
from ccgbank_tools.formats.trees import sentences_of
from ccgbank_tools.parser.model import Model
from ccgbank_tools.treebank.sentence import Sentence

InputFormat = Literal["conllu", "conllx", "ssf", "auto", "text", "lines", "tokens"]
Lines = Iterable[tuple[int, str]]


def read_input(model: Model, source: Source, form: InputFormat | None = None) -> Iterator[Sentence]:
    """The sentences of a file. Unless `form` says otherwise, what is not a treebank is text."""

    def tokenise(lines: Lines, one_per_line: bool) -> Iterator[Sentence]:
        return model.tokeniser.tokenise((line for _, line in lines), one_per_line=one_per_line)

    return open_input(source, form, tokenise)


def open_input(
    source: Source, form: InputFormat | None, tokenise: Callable[[Lines, bool], Iterator[Sentence]]
) -> Iterator[Sentence]:
    """The same, given what divides text, which is told whether each line is a sentence."""
    name = source_name(source)
    found, lines = (form, read_lines(source)) if form else open_detected(source, default="text")
    if found in ("conll", "conllu", "conllx"):
        return parse_conll(lines, name, trees=False)
    if found == "ssf":
        return parse_ssf(lines, name, trees=False)
    if found == "auto":
        return sentences_of(parse_auto(lines, name))
    if found == "tokens":
        return _tokenised(lines, name)
    if form not in (None, "text", "lines"):
        raise InputError(f"'{form}' is not a format that a parser reads")
    return tokenise(lines, found == "lines")


def _tokenised(lines: Lines, source: str) -> Iterator[Sentence]:
    """A sentence a line, with spaces between words. A sentence's id is the number of its line."""
    for number, line in lines:
        if words := line.split():
            comments = [(0, f"# sent_id = {number}"), (0, f"# text = {' '.join(words)}")]
            sentence = Sentence.from_words(words, number=number)
            yield replace(sentence, other_lines=comments, source=source, line=number)
