"""The job of `ccgbank parse --incremental`: a table, or a page, of the measures at each word."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, tee
from typing import NamedTuple

from ccgbank_tools.errors import InputError, check_choice
from ccgbank_tools.formats.io.files import (
    Source,
    plain_name,
    read_lines,
    source_name,
    started,
    write_text,
)
from ccgbank_tools.formats.io.named_columns import (
    columns_in,
    looks_like_header,
    open_table,
)
from ccgbank_tools.formats.io.pipes import Idle, flushed, watched
from ccgbank_tools.formats.tables import write_rows
from ccgbank_tools.generative.prefix_beam import Measures
from ccgbank_tools.parser.incremental import Analysis, added_up, analyses, word_by_word
from ccgbank_tools.parser.inputs import InputFormat, Lines, input_lines, sentences_in, within_limit
from ccgbank_tools.parser.model import Model, model_for
from ccgbank_tools.parser.passages import read_words
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.text.given_tags import Notice
from ccgbank_tools.text.stimuli import Place, TypedWord, words_of_table, words_of_text
from ccgbank_tools.text.tokeniser import text_sentences
from ccgbank_tools.transition.node_counts import NodeCounts
from ccgbank_tools.treebank.sentence import BLANK

_MISSING = "NA"
_LONGEST_IN_CAPTION = 20  # characters of a cell
_MEASURES = (*Measures._fields, *NodeCounts._fields)
_OF_ANALYSIS = (
    *("category", "stack_depth", "moves", "reveals", "reveal_depth", "entropy", "revised"),
    *("dependencies", "move_names", "fragments", "heads"),
)
_BY_TOKEN = tuple(dict.fromkeys(("sent_id", "position", "word", *_OF_ANALYSIS, *_MEASURES)))
_BY_TYPED_WORD = tuple(
    dict.fromkeys(("position", "word", *_MEASURES, "sent_id", "tokens", *_OF_ANALYSIS))
)


class _Result(NamedTuple):
    """What one row of the output says. A row of the user's that has no word has no analysis."""

    theirs: Sequence[str]
    sent_id: object
    position: object
    analysis: Analysis | None


def parse_word_by_word(
    model: Model | Source,
    source: Source,
    target: Source | None = None,
    *,
    text_column: str | None = None,
    word_column: str | None = None,
    group_columns: Sequence[str] = (),
    form: InputFormat | None = None,
    to: str = "tsv",
    beam: int | None = None,
) -> None:
    """Write the measures and the best analysis after each word, as `tsv` or as `html`.

    The source is a table if a column is named. Then the output has a row for each of its words.
    """
    check_choice("the format", to, ("tsv", "html"))
    column = word_column if text_column is None else text_column
    if text_column is not None and word_column is not None:
        raise InputError("give --text-column or --word-column, not both")
    if column is None and group_columns:
        raise InputError("--group-column needs --text-column or --word-column")
    if column is not None and form is not None:
        raise InputError("a table whose column is named needs no --from")
    model = model_for(model, source, target)
    _warn_of_limits(model)
    name, theirs = source_name(source), list[str]()
    with watched(source) as idle, one_blas_thread():
        if column is None:
            ours, results = list(_BY_TOKEN), _of_tokens(model, source, form, beam, idle)
        else:
            groups = [group_columns] if isinstance(group_columns, str) else group_columns
            table = open_table(read_lines(source), name, [column, *groups])
            places: Iterable[Place] = words_of_table(table, name, text_column is not None)
            repeated = {"word"} & {table.names[table.places[0]]} if word_column else set()
            if not idle:  # a file is checked whole, before any of it is parsed
                places = every = list(places)
                repeated = _repeated(table.names, every)
            theirs, ours = table.names, [each for each in _BY_TYPED_WORD if each not in repeated]
            results = _of_table(model, places, name, beam)
        results = started(results)
        with write_text(target) as stream:
            if to == "html":
                from ccgbank_tools.view.measure_picture import write_measures

                captioned = ((_caption(each), each.analysis) for each in results if each.analysis)
                write_measures(captioned, stream, title=str(plain_name(name)))
            else:
                write_rows([[*theirs, *(_unclaimed(each, theirs) for each in ours)]], stream)
                write_rows((_row(each, ours) for each in flushed(results, stream, idle)), stream)


def _warn_of_limits(model: Model) -> None:
    supervised, _ = word_by_word(model)
    if supervised.settings.lookahead:
        cause = "the model looks at later words, and gives no surprisal; train with --no-lookahead"
        warnings.warn(cause, stacklevel=3)
    elif supervised.generative is None:
        warnings.warn("the model is too old to give surprisal; train it again", stacklevel=3)


def _of_tokens(
    model: Model, source: Source, form: InputFormat | None, beam: int | None, idle: Idle | None
) -> Iterator[_Result]:
    """The results for a file that is no table, with a row for each token."""
    name = source_name(source)
    found, lines = input_lines(source, form)
    if form is None and found in ("text", "table"):
        lines = _unless_table(lines, name, is_table=found == "table")
    if found in (None, "text", "lines") and not word_by_word(model)[0].settings.lookahead:
        words, again = tee(words_of_text(model.tokeniser, lines, name, found == "lines"))
        sentences = 0
        for word, tokens in zip(words, read_words(model, again, name, beam), strict=True):
            for each in tokens:
                sentences += len(each.heads) == 1
                yield _Result(
                    (), word.line if found == "lines" else sentences, len(each.heads), each
                )
        return
    tokenise, notice = partial(text_sentences, model.tokeniser, name, idle=idle), Notice()
    for sentence in within_limit(sentences_in(found, lines, name, tokenise, live=idle)):
        for position, each in enumerate(analyses(model, sentence, beam=beam, notice=notice), 1):
            yield _Result((), sentence.id, position, each)


def _unless_table(lines: Lines, source: str, *, is_table: bool) -> Lines:
    """The lines of a text. A table is refused, even where only its name or header shows it."""
    unread = iter(lines)
    first = list(islice((line for line in unread if line[1].strip()), 1))
    is_table |= plain_name(source).suffix.lower() in (".csv", ".tsv")
    if first and (is_table or looks_like_header(first[0][1])):
        raise InputError(
            f"it looks like a table, with the columns: {columns_in(chain(first, unread))}; "
            "name one with --text-column or --word-column, or if it is plain text, give "
            "--from text or --from lines",
            source,
        )
    return chain(first, unread)


def _of_table(
    model: Model, places: Iterable[Place], source: str, beam: int | None
) -> Iterator[_Result]:
    """The results for a table. Sentences are numbered within each text."""
    places, again = tee(places)
    found = read_words(model, (place.typed for place in again if place.typed), source, beam)
    sentences: Counter[Hashable] = Counter()
    for cells, position, typed in places:
        if typed is None:
            yield _Result(cells, _MISSING, _MISSING, None)
            continue
        tokens = next(found)
        sentences[typed.text] += sum(len(each.heads) == 1 for each in tokens)
        yield _Result(cells, sentences[typed.text], position, added_up(typed.word, tokens))


def _repeated(names: Sequence[str], places: Sequence[Place]) -> set[str]:
    """Those of our columns that would only repeat the user's of the same name."""

    def repeats(name: str, ours: Callable[[Place, TypedWord], str]) -> bool:
        at = names.index(name)
        return all(
            each.cells[at].strip() == ours(each, each.typed) for each in places if each.typed
        )

    known = {"word": lambda _, typed: typed.word, "position": lambda place, _: str(place.position)}
    return {name for name, ours in known.items() if name in names and repeats(name, ours)}


def _unclaimed(name: str, theirs: Sequence[str]) -> str:
    while name in theirs:
        name = f"ccg_{name}"
    return name


def _caption(result: _Result) -> str:
    """What names a sentence in the page: the short cells of the user's row, or else its id."""
    short = [cell for cell in result.theirs if len(cell) <= _LONGEST_IN_CAPTION]
    return " · ".join(short) or str(result.sent_id)


def _row(result: _Result, ours: Sequence[str]) -> list[object]:
    cells = {"sent_id": result.sent_id, "position": result.position}
    if result.analysis:
        cells |= _cells(result.analysis)
    return [*result.theirs, *(cells.get(name, _MISSING) for name in ours)]


def _cells(analysis: Analysis) -> dict[str, object]:
    depths = [move.depth for move in analysis.moves if move.depth]
    measured = {name: getattr(analysis, name) for name in _MEASURES}
    if analysis.surprisal is not None:  # so that the parts sum to the whole as they are written
        measured["lexical_surprisal"] = round(analysis.surprisal, 4) - round(
            measured["syntactic_surprisal"], 4
        )
    return {
        **{
            name: value if name in NodeCounts._fields else f"{value:.4f}"
            for name, value in measured.items()
            if value is not None
        },
        "word": analysis.word,
        "tokens": " ".join(analysis.tokens),
        "category": " ".join(str(move.category) for move in analysis.moves if move.name == "S"),
        "stack_depth": len(analysis.fragments),
        "moves": len(analysis.moves),
        "reveals": len(depths),
        "reveal_depth": max(depths, default=0),
        "revised": int(analysis.revised),
        "dependencies": len(analysis.dependencies),
        "move_names": " ".join(move.name for move in analysis.moves),
        "fragments": " ".join(str(fragment.category) for fragment in analysis.fragments),
        "heads": " ".join(BLANK if head is None else str(head) for head in analysis.heads),
    }
