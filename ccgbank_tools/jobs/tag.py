"""The job of `ccgbank tag`: supertags as features for another parser (Ambati 2016, ch. 3)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from math import exp
from typing import Literal, NamedTuple, get_args

from ccgbank_tools import progress
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.convert.bank import Lexicon, convert_sentences
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.io.files import (
    Source,
    source_name,
    started,
    write_text,
)
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.parser.inputs import InputFormat, read_input
from ccgbank_tools.parser.model import Model, model_for
from ccgbank_tools.parser.parsing import batches
from ccgbank_tools.parser.settings import NEURAL_SCORERS
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.runtime.jit import NONE, Records
from ccgbank_tools.text.given_tags import Notice, with_guesses
from ccgbank_tools.text.tagger import train_tagger
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.examples import as_examples
from ccgbank_tools.training.linear_word_scorer import train_linear_scorer
from ccgbank_tools.training.text.guessed_tags import jackknifed_tags
from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, MISC, XPOS, Sentence

Column = Literal["misc", "feats", "xpos", "lemma"]
_PLACES = {"misc": MISC, "feats": FEATS, "xpos": XPOS, "lemma": LEMMA}
# A jackknifed lattice has the gold supertag added, but with a probability below this.
_LEAST_PROBABILITY = 0.01


class _Writer(NamedTuple):
    """Writes each word's `nbest` likeliest categories into a column."""

    column: Column
    nbest: int

    def written(
        self, sentences: Iterable[Sentence], lattice: Records, supertags: Sequence[Supertag]
    ) -> Iterator[Sentence]:
        names, rows = [str(tag.category) for tag in supertags], iter(lattice.tolist())
        for sentence in sentences:
            old = sentence.columns[_PLACES[self.column]]
            new = [self._value(value, self._best(next(rows), names)) for value in old]
            yield sentence.with_columns({_PLACES[self.column]: new})

    def _best(self, row: Sequence[tuple[int, float]], names: Sequence[str]) -> list[str]:
        """A word's likeliest categories. Supertags with one category pool their probabilities."""
        probabilities: dict[str, float] = {}
        for tag, log_prob in row:
            if tag != NONE and (probability := exp(log_prob - row[0][1])) >= _LEAST_PROBABILITY:
                probabilities[names[tag]] = probabilities.get(names[tag], 0.0) + probability
        return [name for name, _ in Counter(probabilities).most_common(self.nbest)]

    def _value(self, old: str, categories: Sequence[str]) -> str:
        if self.column in ("xpos", "lemma"):
            return "|".join(categories)
        parts = [p for p in old.split("|") if p != BLANK and _key(p).rstrip("0123456789") != "ccg"]
        parts += [f"CCG{n if n > 1 else ''}={name}" for n, name in enumerate(categories, 1)]
        return "|".join(sorted(parts, key=_key) if self.column == "feats" else parts)


def _key(attribute: str) -> str:
    return attribute.partition("=")[0].lower()


def tag_file(
    model: Model | Source,
    source: Source,
    target: Source | None = None,
    *,
    form: InputFormat | None = None,
    column: Column = "misc",
    nbest: int = 1,
    jackknife: bool = False,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
) -> None:
    """Write a file as CoNLL-U, with each word's likeliest categories in a column.

    With `jackknife` the file is the model's training treebank, and no sentence is tagged by a
    supertagger that learnt from it. The last two options are then those of that training.
    """
    model = model_for(model, source, target)
    if not isinstance(model, SupervisedModel):
        raise InputError("only a model that train or run wrote has a supertagger")
    if column not in get_args(Column) or nbest < 1:
        raise InputError(f"the column is one of {', '.join(_PLACES)}, and nbest is 1 or more")
    writer = _Writer(column, nbest)
    if jackknife:
        tagged = _jackknifed(model, source, writer, lexicon, raise_case_markers)
    else:
        tagged = _tagged(model, read_input(model, source, form), writer)
    tagged = started(tagged)
    with write_text(target) as stream:
        write_conll(tagged, stream)


def _tagged(
    model: SupervisedModel, sentences: Iterable[Sentence], writer: _Writer
) -> Iterator[Sentence]:
    """Supertag sentences with the model. A word keeps its own tags, and gets any that it lacks."""
    notice = Notice()
    for batch in batches(sentences):
        tagged, scored = model.analysed(batch, notice)
        kept = map(with_guesses, batch, tagged)
        yield from writer.written(kept, scored.lattice, model.decoder.grammar.supertags)


def _jackknifed(
    model: SupervisedModel, source: Source, writer: _Writer, lexicon: Lexicon, raised: bool
) -> Iterator[Sentence]:
    """Supertag the model's training treebank by jackknifing.

    The model itself tags only the sentences that have no derivation, which it never learnt from.
    """
    settings, spec, name = model.settings, model.spec, source_name(source)
    if settings.scorer in NEURAL_SCORERS:
        raise InputError(
            f"--jackknife takes a model with a linear supertagger, not {settings.scorer}"
        )
    sentences = list(read_treebank(source))
    conversion = convert_sentences(
        {name: sentences}, spec=spec, lexicon=lexicon, raise_case_markers=raised
    )
    examples = as_examples(conversion.banks[name])
    derived = [bool(example.steps) for example in examples]
    if sum(derived) < 2:
        raise InputError("--jackknife needs two or more sentences that can be converted", name)
    seen = list(map(model.tagger.typography.sentence, sentences))
    lookahead, clusters = settings.lookahead, model.featuriser.clusters
    if settings.tags == "predicted":
        train = partial(
            train_tagger, spec=spec, lookahead=lookahead, seed=settings.seed, clusters=clusters
        )
        seen = list(jackknifed_tags(seen, train))
    examples = [e._replace(sentence=s) for e, s in zip(examples, seen, strict=True)]
    training_data = TrainingData([e for e in examples if e.steps], spec, lookahead, clusters)
    if set(training_data.supertags) != set(model.decoder.grammar.supertags):
        progress.note("warning: the model was trained on another file, or with other options")
    _, lattice = train_linear_scorer(training_data, settings)
    learnt, others = (
        [s for s, d in zip(sentences, derived, strict=True) if d == w] for w in (1, 0)
    )
    streams = (
        _tagged(model, others, writer),
        writer.written(learnt, lattice, training_data.supertags),
    )
    return (next(streams[has_derivation]) for has_derivation in derived)
