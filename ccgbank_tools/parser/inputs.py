"""Reading a parser's input: a treebank, tagged words, tokenised lines or running text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Literal, get_args

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.detection import detected_in_runs, never_silent, without_columns
from ccgbank_tools.formats.given_words import given_words
from ccgbank_tools.formats.io.files import Source, runs_of_lines, source_name
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parsing import check_length
from ccgbank_tools.text.surface import SENTENCE_ID, TEXT
from ccgbank_tools.text.tokeniser import text_sentences
from ccgbank_tools.text.typography import visible_words
from ccgbank_tools.treebank.sentence import Sentence

InputFormat = Literal["conllu", "conllx", "ssf", "auto", "tagged", "text", "lines", "tokens"]
Lines = Iterable[tuple[int, str]]
Tokenise = Callable[[Lines, bool], Iterator[Sentence]]
"""A function that divides text into sentences. Its flag says whether each line is one sentence."""


def read_input(
    model: Model, source: Source, form: InputFormat | None = None, *, idle: Idle | None = None
) -> Iterator[Sentence]:
    """The sentences of a file. Unless `form` says otherwise, a file that is no treebank is text.

    When the source is a pipe and `idle` says that it has paused, a sentence is yielded without
    waiting for what follows it.
    """
    tokenise = partial(text_sentences, model.tokeniser, source_name(source), idle=idle)
    return within_limit(open_input(source, form, tokenise, live=idle))


def within_limit(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """The sentences. One that is too long to parse is refused, or skipped like a malformed one."""
    for sentence in sentences:
        try:
            check_length(sentence)
        except InputError as error:
            reject(error.cause, sentence.source, error.line)
        else:
            yield sentence


def open_input(
    source: Source, form: InputFormat | None, tokenise: Tokenise, *, live: Idle | None = None
) -> Iterator[Sentence]:
    """The sentences of a file, with no limit on their length. `tokenise` divides running text."""
    return sentences_in(*input_lines(source, form), source_name(source), tokenise, live=live)


def input_lines(source: Source, form: InputFormat | None) -> tuple[str | None, Lines]:
    """A file's format, as `open_detected` names it, and its lines."""
    found, runs = input_runs(source, form)
    return found, chain.from_iterable(runs)


def input_runs(source: Source, form: InputFormat | None) -> tuple[str | None, Iterable[Lines]]:
    """The same, with the lines in the runs in which they arrive."""
    name = source_name(source)
    if form is None:
        found, runs = detected_in_runs(runs_of_lines(source), name, default="text")
        return found, (without_columns(run, name) for run in runs) if found == "text" else runs
    if form not in get_args(InputFormat):
        raise InputError(f"'{form}' is not a format that a parser reads")
    return "conll" if form in ("conllu", "conllx") else form, runs_of_lines(source)


def sentences_in(
    found: str | None, lines: Lines, name: str, tokenise: Tokenise, *, live: Idle | None = None
) -> Iterator[Sentence]:
    """The sentences in a file, given the format and the lines that `input_lines` returns."""
    if found is None or found in ("text", "lines"):
        return never_silent(lambda each: tokenise(each, found == "lines"), lines, name)
    return word_sentences(found, lines, name, live)


def word_sentences(found: str, lines: Lines, name: str, live: Idle | None) -> Iterator[Sentence]:
    """The sentences in a file whose format gives the words, and so needs no tokeniser."""
    if found == "tokens":
        return never_silent(partial(tokenised, source=name), lines, name)
    return given_words(
        found, lines, name, live=live, advice="; to read it as text, give --from text"
    )


def tokenised(lines: Lines, source: str) -> Iterator[Sentence]:
    """The sentences of a file that has one on each line, with spaces between the words.

    A sentence's id is the number of its line.
    """
    for number, line in lines:
        if words := visible_words(line).split():
            comments = [(0, f"{SENTENCE_ID}{number}"), (0, TEXT + " ".join(words))]
            sentence = Sentence.from_words(words, number=number)
            yield replace(sentence, other_lines=comments, source=source, line=number)
