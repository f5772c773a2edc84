"""The job of `ccgbank parse`: parsing files, text and the `conllu` package's sentences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import closing
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError, check_choice, check_type
from ccgbank_tools.formats.conll import Declarations
from ccgbank_tools.formats.io.files import Source, started, write_text
from ccgbank_tools.formats.io.in_memory import sentence_of_tokens
from ccgbank_tools.formats.io.pipes import flushed, watched
from ccgbank_tools.parser.bulk.reading import read_portions
from ccgbank_tools.parser.inputs import InputFormat, read_input
from ccgbank_tools.parser.model import Model, as_model, model_for
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import count_threads, in_order, parse_sentences
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.view.outputs import OUTPUTS, write_records

if TYPE_CHECKING:
    import conllu

Words: TypeAlias = "Sequence[str] | conllu.TokenList | Sentence | Parse"
_Result = TypeVar("_Result")


def parse(
    model: Model | Source,
    sentences: str | Iterable[Words],
    *,
    beam: int | None = None,
    jobs: int | None = None,
    nbest: int = 1,
    confidence: bool = False,
    keep_given: bool = False,
) -> Iterator[Parse]:
    """Parse running text, or sentences: lists of words, `conllu.TokenList`s or earlier parses."""
    model = as_model(model)
    if isinstance(sentences, PathLike | bytes | Mapping) or not isinstance(sentences, Iterable):
        wanted = "a text or a list of sentences (`parse_file` reads a file)"
        raise TypeError(f"sentences must be {wanted}; not {type(sentences).__name__}")
    if isinstance(sentences, str):
        given = model.tokeniser.tokenise(sentences.splitlines())
    else:
        given = (as_sentence(each, number) for number, each in enumerate(sentences, 1))
    return parse_sentences(
        model,
        given,
        beam=beam,
        jobs=jobs,
        nbest=nbest,
        confidence=confidence,
        keep_given=keep_given,
    )


def as_sentence(given: Words, number: int) -> Sentence:
    """Check a caller's `TokenList` or list of words, and turn it into a `Sentence`."""
    import conllu

    if isinstance(given, str):
        raise InputError(f"sentence {number} is a string; give a list of words, or one whole text")
    if isinstance(given, Mapping):
        raise InputError(f"sentence {number} is a token; give a list of sentences, even of one")
    if isinstance(given, Sentence | Parse):
        return given.sentence if isinstance(given, Parse) else given
    check_type(f"sentence {number}", given, Sized, "a list of words, a TokenList or a parse")
    if not given:
        raise InputError(f"sentence {number} has no words")
    if isinstance(given, conllu.TokenList):
        return sentence_of_tokens(given, number, trees=False)
    if not all(isinstance(word, str) for word in given):
        raise InputError(f"a word of sentence {number} is not a string; give tags in a TokenList")
    if any(not word or "\t" in word or "\n" in word for word in given):
        raise InputError(f"a word of sentence {number} is empty, or holds a tab or a line break")
    return Sentence.from_words(list(given), number=number)


def parse_file(
    model: Model | Source,
    source: Source,
    target: Source | None = None,
    *,
    form: InputFormat | None = None,
    to: str = "conllu",
    beam: int | None = None,
    jobs: int | None = None,
    nbest: int = 1,
    confidence: bool = False,
    keep_given: bool = False,
    scheduler: str | None = None,
) -> None:
    """Parse a file into another, or to standard output, a batch of sentences at a time.

    `jobs` threads parse: by default, one for each core. With the address of a Dask `scheduler`,
    its workers parse, and `jobs` has no effect.
    """
    check_choice("the format", to, OUTPUTS)
    if confidence and to != "conllu":
        raise InputError(f"confidence is written into CoNLL-U's MISC, which {to} does not have")
    model = model_for(model, source, target)
    request = Request(beam=beam, confidence=confidence, keep_given=keep_given)
    if scheduler is not None:
        from ccgbank_tools.distributed.remote_parse import parsed_text

        text = parsed_text(model, source, scheduler, form=form, to=to, request=request, nbest=nbest)
        with closing(text), write_text(target) as stream:
            stream.writelines(_tracked(text, target))
        return
    with watched(source) as idle:
        if nbest == 1 and (parse_to_text := model.text_parser(request, to)):
            portions = read_portions(model, source, form, idle)
            texts = started(in_order(parse_to_text, portions, count_threads(jobs), idle))
            if OUTPUTS[to].holds_trees:
                texts = map(Declarations().once, texts)
            with write_text(target) as stream:
                stream.writelines(flushed(_tracked(texts, target), stream, idle))
            return
        sentences = read_input(model, source, form, idle=idle)
        # It is started first, so that nothing is printed for a file that cannot be used.
        parses = started(
            parse_sentences(
                model,
                sentences,
                beam=beam,
                jobs=jobs,
                nbest=nbest,
                confidence=confidence,
                keep_given=keep_given,
                idle=idle,
            )
        )
        trees = OUTPUTS[to].holds_trees
        records = (each.sentence if trees else each.entry() for each in _tracked(parses, target))
        with write_text(target) as stream:
            write_records(flushed(records, stream, idle), to, stream)


def _tracked(results: Iterable[_Result], target: Source | None) -> Iterable[_Result]:
    return results if target in (None, "-") else progress.track(results, "parsing")
