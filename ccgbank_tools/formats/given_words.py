"""The words and tags of a file that is not running text, for a parser to take."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.banks import only, records_in
from ccgbank_tools.formats.conll import parse_conll, with_tags_placed
from ccgbank_tools.formats.derivations.dependency_trees import sentences_of
from ccgbank_tools.formats.detection import OTHER_KINDS, never_silent
from ccgbank_tools.formats.io.files import started
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.formats.records import Lines, Supertagged
from ccgbank_tools.formats.tagged import parse_tagged
from ccgbank_tools.treebank.sentence import XPOS, Sentence

_FOR_A_TABLE = (
    "if it has a word a row, name its columns in a first line such as "
    "'# global.columns = FORM XPOS LEMMA'; if it has a column of sentences, give only that, "
    "or with --incremental name it in --text-column"
)


def given_words(
    form: str, lines: Lines, source: str, *, live: Idle | None = None, advice: str = ""
) -> Iterator[Sentence]:
    """The sentences in the lines of a format that `open_detected` names. Heads are not checked.

    `advice` ends the message about a file that may be text after all.
    """
    parse: Callable[[Lines], Iterator[Sentence]]
    if form == "conll":
        parse = partial(parse_conll, source=source, trees=False, live=live)
    elif form == "ssf":
        from ccgbank_tools.formats.ssf import parse_ssf

        parse = partial(parse_ssf, source=source, trees=False)
    elif form == "tagged":
        parse = partial(parse_tagged, source=source)
    elif form in OTHER_KINDS or form in ("parg", "deps"):
        kind = OTHER_KINDS.get(form, "a list of dependencies")
        remedy = _FOR_A_TABLE if form == "table" else "give only its sentences"
        raise InputError(f"it looks like {kind}, not running text; {remedy}{advice}", source)
    else:
        return _words_of_bank(form, lines, source, advice)
    return never_silent(parse, lines, source)


def _words_of_bank(form: str, lines: Lines, source: str, advice: str) -> Iterator[Sentence]:
    def parse(lines: Lines) -> Iterator[Sentence]:
        kinds: tuple[type[Entry | Supertagged], ...] = (Entry, Supertagged)
        for record in only(records_in(form, lines, source), kinds, source):
            found = sentences_of([record]) if isinstance(record, Entry) else _words(record)
            yield from (replace(sentence, source=source, line=0) for sentence in found)

    try:
        sentences = started(never_silent(parse, lines, source))
    except InputError as error:
        cause = f"{error.cause} (it is read as {form}){advice}"
        raise InputError(cause, error.source, error.line) from None
    yield from sentences


def _words(record: Supertagged) -> Iterator[Sentence]:
    if not record.leaves:
        warnings.warn(f"sentence {record.id} has no words and is left out", stacklevel=2)
        return
    sentence = Sentence.from_words([leaf.word for leaf in record.leaves])
    sentence = sentence.with_columns({XPOS: [leaf.tag for leaf in record.leaves]})
    yield replace(with_tags_placed(sentence), other_lines=[(0, f"# sent_id = {record.id}")])
