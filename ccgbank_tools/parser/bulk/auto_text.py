"""AUTO from arrays: each word's brackets, tags and supertag are spliced from tables of strings.

The result is what `write_auto` gives for each sentence's `Parse.entry()`.
"""

from __future__ import annotations

from collections.abc import Iterator
from io import StringIO
from typing import TYPE_CHECKING

import numpy as np

from ccgbank_tools.batch.numbering import Memo, Numbering, TextMemo
from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.batch.spans import Spans, spliced
from ccgbank_tools.batch.vocabulary import Vocabulary
from ccgbank_tools.ccg.category import FRAGMENT
from ccgbank_tools.ccg.dependencies import slots
from ccgbank_tools.ccg.notation import write_supertag
from ccgbank_tools.formats.derivations.auto import LEMMAS, LOGIC, node_label, write_auto
from ccgbank_tools.formats.derivations.escapes import PIPED_WORDS, TAGS, WORDS
from ccgbank_tools.grammar.parser_grammar import in_two_steps
from ccgbank_tools.parser.bulk import brackets
from ccgbank_tools.parser.bulk.slot_fillers import slot_evidence
from ccgbank_tools.parser.bulk.spec_answers import SpecAnswers
from ccgbank_tools.parser.bulk.trees import Parsed
from ccgbank_tools.parser.parses import HEADER, Parse, has_logic
from ccgbank_tools.parser.slot_evidence import evidence_text
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, Longs
from ccgbank_tools.runtime.processes import SHARED_TABLES
from ccgbank_tools.transition.output import step_numbers
from ccgbank_tools.treebank.sentence import BLANK, XPOS

if TYPE_CHECKING:
    from ccgbank_tools.parser.supervised import SupervisedModel

_BARS = Spans.of(["|", ""])


class AutoWriter:
    """The `Writer` of AUTO, for the batches of one vocabulary."""

    def __init__(self, model: SupervisedModel, vocabulary: Vocabulary) -> None:
        self._model, self._grammar, self._vocabulary = model, model.decoder.grammar, vocabulary
        self._scheme = model.featuriser.scheme
        self._answers = SpecAnswers(self._scheme, model.labels, vocabulary)
        self._openings, self._closings, self._categories = TextMemo(), TextMemo(), TextMemo()
        self._tags, self._words, self._lemmas = TextMemo(), TextMemo(), TextMemo()
        self._slots, self._evidence, self._supertags = Memo(), Numbering(), TextMemo()

    def declines(self, batch: Batch) -> Flags:
        """No sentence."""
        return np.zeros(len(batch), np.bool_)

    def text_of(self, parse: Parse) -> str:
        """The text of one parse."""
        with SHARED_TABLES, StringIO() as stream:
            write_auto([parse.entry()], stream)
            return stream.getvalue()

    def __call__(self, parsed: Parsed) -> Spans:
        """The header and the tree of each sentence."""
        batch, found = parsed.analysed.batch, parsed.decoded
        starts = batch.bounds[:-1].astype(np.int64).repeat(batch.sentences["words"])
        heads = np.where(found.heads < 0, NONE, starts + found.heads)
        is_last = np.zeros(len(heads), np.int64)
        is_last[batch.bounds[1:] - 1] = True
        ends = parsed.phrases.ends.repeat(np.diff(found.node_bounds))
        nodes = found.nodes[: len(ends)][np.arange(len(ends)) < ends]
        with SHARED_TABLES:
            roles = self._answers.roles(parsed, heads)
            header = self._header(parsed, roles, _BARS.at(is_last))
            opened, closed = self._brackets(parsed, nodes, heads, is_last)
            supertags = self._marked_supertags(parsed, nodes, heads, roles)
            leaves = self._leaves(parsed)
        trees = spliced(opened, *leaves, supertags, closed).grouped(batch.bounds)
        return spliced(*header, trees)

    def _header(self, parsed: Parsed, roles: Longs, bars: Spans) -> list[Spans | str]:
        batch, vocabulary = parsed.analysed.batch, self._vocabulary
        numbers = parsed.analysed.shown.lemmas

        def lemmas(new: Longs) -> Iterator[str]:
            given = vocabulary.spellings.strings(new)
            return map(PIPED_WORDS.escape, ["" if each == BLANK else each for each in given])

        listed = spliced(self._lemmas.of(numbers, lemmas), bars).grouped(batch.bounds)
        header: list[Spans | str] = [
            Spans.of(f"ID={name} {HEADER}" for name in batch.ids()),
            spliced(LEMMAS, listed).where(batch.any_word(numbers != vocabulary.blank)),
        ]
        if has_logic(self._scheme):
            header += LOGIC, spliced(self._answers.logic(parsed, roles), bars).grouped(batch.bounds)
        return [*header, "\n"]

    def _brackets(
        self, parsed: Parsed, nodes: Ints, heads: Longs, is_last: Longs
    ) -> tuple[Spans, Spans]:
        """What stands before each word's leaf, and what stands after it."""
        grammar, found, phrases = self._grammar, parsed.decoded, parsed.phrases
        ends = (phrases.ends - found.node_bounds[:-1]).cumsum(dtype=np.int64)
        tree = phrases.spanning, heads, self._model.root_marks[found.tags]
        codes, bounds, closed = brackets.find_brackets(
            grammar.tables, grammar.steps.steps, nodes, ends, *tree
        )
        opened = self._openings.of(codes, lambda new: map(self._opening, new.tolist()))
        return spliced(opened).grouped(bounds), self._closings.of(
            2 * closed + is_last, lambda new: [" )" * (n // 2) + " \n"[n % 2] for n in new.tolist()]
        )

    def _opening(self, code: int) -> str:
        number, shape = divmod(code, brackets.SHAPES)
        if shape == brackets.RAISED:
            category = in_two_steps(self._grammar.rules[number])[0].result
        else:
            category = self._grammar.categories[number - 1] if number else FRAGMENT
        children = 1 if shape in (brackets.UNARY, brackets.RAISED) else 2
        return f"(<T {node_label(category, int(shape == brackets.RIGHT_HEADED), children)}> "

    def _leaves(self, parsed: Parsed) -> tuple[Spans, ...]:
        """Each leaf up to its last field."""
        vocabulary, supertags, analysed = self._vocabulary, self._grammar.supertags, parsed.analysed

        def tags(new: Longs) -> Iterator[str]:
            example = vocabulary.with_analyses(new)
            for tag, fine in zip(self._scheme.tags(example), example.columns[XPOS], strict=True):
                yield f"{TAGS.escape(tag)} {TAGS.escape(tag if fine == BLANK else fine)} "

        return (
            self._categories.of(
                parsed.decoded.tags.astype(np.int64),
                lambda new: [f"(<L {supertags[tag].category} " for tag in new.tolist()],
            ),
            self._tags.of(analysed.seen.analyses, tags),
            self._words.of(
                analysed.shown.forms,
                lambda new: map(WORDS.escape, vocabulary.spellings.strings(new)),
            ),
        )

    def _marked_supertags(self, parsed: Parsed, nodes: Ints, heads: Longs, roles: Longs) -> Spans:
        """The end of each leaf: its supertag, with the functions of its slots."""
        grammar, functions, labels = self._grammar, self._model.functions, self._model.labels
        tags = parsed.decoded.tags.astype(np.int64)
        own = self._slots.of(tags, lambda new: list(map(self._slots_of, new.tolist())))
        keys = np.zeros(own.shape, np.int64)  # the evidence for each slot, and last the supertag
        keys[:, -1] = tags
        if functions.most_slots:
            steps = step_numbers(grammar.tables, nodes, grammar.steps.steps)
            trees = self._answers.content_trees(parsed, heads, roles)
            slot_evidence(grammar.steps, steps, trees, own, keys)

        def marked(places: Longs) -> Iterator[str]:
            for (*codes, tag), count in zip(keys[places].tolist(), own[places, 0], strict=True):
                evidence = tuple([evidence_text(code, labels) for code in codes[:count]])
                yield f" {write_supertag(functions.marked(grammar.supertags[tag], evidence))}>)"

        return self._supertags.by_example(self._evidence.numbers(Spans.of_rows(keys)), marked)

    def _slots_of(self, tag: int) -> list[int]:
        """A supertag's number of slots that may have functions, and then their variables."""
        supertag, functions = self._grammar.supertags[tag], self._model.functions
        variables = {supertag.category.arity - slot: index for slot, index in slots(supertag)}
        depths = range(functions.most_slots)
        return [functions.count_slots(supertag), *(variables.get(n, NONE) for n in depths)]
