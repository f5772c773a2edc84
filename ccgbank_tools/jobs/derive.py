"""The job of `ccgbank derive`: chart parsing from a user's own lexicon or supertags."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import log
from typing import get_args
from unicodedata import normalize

from ccgbank_tools.ccg.category import Category, N, S
from ccgbank_tools.ccg.coindex import coindexed, leaf_supertag, marked_steps
from ccgbank_tools.ccg.combinators import MAX_DEGREE, Rule, combine, identify
from ccgbank_tools.ccg.conventions import heads_of
from ccgbank_tools.ccg.derivation import Entry, assemble
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.normal_form import NormalForm
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError, check_choice
from ccgbank_tools.formats.banks import only, read_records
from ccgbank_tools.formats.detection import open_detected, without_columns
from ccgbank_tools.formats.given_words import given_words
from ccgbank_tools.formats.io.files import (
    Source,
    refuse_overwriting,
    source_name,
    started,
    write_text,
)
from ccgbank_tools.formats.lexicon import read_lexicon
from ccgbank_tools.formats.records import Supertagged, leaves_of
from ccgbank_tools.formats.tables import write_rows
from ccgbank_tools.grammar.normal_form_table import NormalFormTable
from ccgbank_tools.parser.chart.from_lexicon import Derivations, Lattice, Rules
from ccgbank_tools.parser.inputs import tokenised, within_limit
from ccgbank_tools.parser.parsing import check_nbest
from ccgbank_tools.treebank.sentence import BLANK, UPOS, XPOS, Sentence
from ccgbank_tools.view.outputs import OUTPUTS, write_records

_UNARY = ("N => NP", r"NP => S/(S\NP)")
_EXACT = 2**53
"""Counts of derivations are floats, which are exact below this."""

_WithLattice = tuple[str, Sentence, Lattice]
"""A sentence's id, the sentence, and each word's supertags with their log probabilities."""


def derive_file(
    source: Source,
    target: Source | None = None,
    *,
    lexicon: Source | None = None,
    rules: Source | None = None,
    unary: Sequence[str] = (),
    roots: Sequence[str] = (),
    max_degree: int = 2,
    normal_form: NormalForm = "full",
    nbest: int = 1,
    count: bool = False,
    to: str = "auto",
) -> None:
    """Write each sentence's likeliest derivations or, with `count`, a table of how many it has.

    With a lexicon the source has the words of a sentence on each line, or is a treebank. Without
    one it gives each word's category. `rules` is a bank whose rules are the only ones allowed.
    """
    check_choice("the format", to, OUTPUTS)
    if normal_form not in get_args(NormalForm) or not 0 <= max_degree <= MAX_DEGREE:
        forms = ", ".join(get_args(NormalForm))
        raise InputError(f"the normal form is one of {forms}, and the degree 0 to {MAX_DEGREE}")
    check_nbest(nbest)
    refuse_overwriting(target, source, lexicon, rules)
    allowed = _rules(rules, unary, roots, max_degree, normal_form)
    inputs = _supertagged(source) if lexicon is None else _looked_up(source, lexicon)
    parsed = _parsed(started(inputs), allowed)
    with write_text(target) as stream:
        if count:
            write_rows([("sent_id", "words", "derivations")], stream)
            write_rows(((id, found.size, _count(found)) for id, _, found in parsed), stream)
        else:
            write_records((e for each in parsed for e in _entries(*each, nbest)), to, stream)


def _rules(
    bank: Source | None, unary: Sequence[str], roots: Sequence[str], degree: int, form: NormalForm
) -> Rules:
    """The grammar: the rules that a bank uses, or else all combinators up to a degree."""
    changes, goals = list(map(_unary_rule, unary)), list(map(read_category, roots))
    if bank is None:

        def binary(left: Category, right: Category) -> list[Rule]:
            return [rule for rule in combine(left, right) if rule.degree <= degree]

        return Rules(binary, changes or list(map(_unary_rule, _UNARY)), goals or [S], form)
    trees = [e.derivation for e in only(read_records(bank), (Entry,), bank) if e.derivation]
    used = Counter(step for tree in trees for step in marked_steps(tree) if isinstance(step, Rule))
    by_children = defaultdict(list)
    for rule in used:
        by_children[rule.children].append(rule)
    changes += [rule for rule, _ in used.most_common() if len(rule.children) == 1]
    goals = goals or list(dict.fromkeys(tree.category for tree in trees))
    return Rules(lambda *pair: by_children.get(pair, ()), changes, goals, form)


def _unary_rule(text: str) -> Rule:
    child, arrow, result = text.partition("=>")
    if not arrow:
        raise InputError(f"a unary rule is written as 'N => NP', not '{text}'")
    return identify((read_category(child.strip()),), read_category(result.strip()))


def _supertagged(source: Source) -> Iterator[_WithLattice]:
    """The sentences of a file that gives each word's category."""
    kinds: tuple[type[Entry | Supertagged], ...] = (Entry, Supertagged)
    for record in only(read_records(source), kinds, source):
        leaves = leaves_of(record)
        sentence = Sentence.from_words(
            [leaf.word for leaf in leaves], [leaf.tag for leaf in leaves]
        )
        place = f"{source_name(source)}: sentence {record.id}"
        for short in within_limit([replace(sentence, source=place, line=0)]):
            yield record.id, short, [{leaf_supertag(leaf): 0.0} for leaf in leaves]


def _looked_up(source: Source, lexicon: Source) -> Iterator[_WithLattice]:
    """The sentences of a file, with each word's supertags from a lexicon.

    A word that the lexicon lacks is tried in lower case, then as its tag, and is then an N.
    """
    by_word, by_tag = (defaultdict[str, dict[Supertag, float]](dict) for _ in range(2))
    for leaf, count in read_lexicon(lexicon):
        for counts in (by_word[normalize("NFC", leaf.word)], by_tag[leaf.tag]):
            counts[leaf_supertag(leaf)] = counts.get(leaf_supertag(leaf), 0.0) + count
    if not by_word:
        raise InputError("the lexicon has no entries", source_name(lexicon))
    by_tag.pop(BLANK, None)
    for sentence in within_limit(_sentences(source)):
        lattice = []
        for word, *tags in zip(sentence.forms, *sentence.columns[UPOS : XPOS + 1], strict=True):
            spelled = normalize("NFC", word)
            known = (by_word.get(spelled), by_word.get(spelled.lower()), *map(by_tag.get, tags))
            if not any(known):
                warnings.warn(f"the lexicon lacks '{word}', which is taken as N", stacklevel=2)
            counts = next(filter(None, known), {coindexed(N): 1.0})
            total = sum(counts.values())
            lattice.append({tag: log(count / total) for tag, count in counts.items()})
        yield sentence.id, sentence, lattice


def _sentences(source: Source) -> Iterable[Sentence]:
    form, lines = open_detected(source, default="tokens")
    name = source_name(source)
    if form is None or form == "tokens":
        return tokenised(without_columns(lines, name), name)
    return given_words(form, lines, name)


def _parsed(
    inputs: Iterable[_WithLattice], rules: Rules
) -> Iterator[tuple[str, Sentence, Derivations]]:
    table = NormalFormTable(rules.normal_form)
    for id, sentence, lattice in inputs:
        found = Derivations(table, rules, lattice)
        if not found.is_complete:
            warnings.warn(f"sentence {id} is too long or too ambiguous to parse", stacklevel=2)
        yield id, sentence, found


def _count(found: Derivations) -> str:
    if not found.is_complete:
        return "NA"
    count = found.count()
    return str(int(count)) if count < _EXACT else f"{count:.6e}"


def _entries(id: str, sentence: Sentence, found: Derivations, nbest: int) -> Iterator[Entry]:
    header, words, tags = "PARSER=ccgbank-tools NUMPARSE=1", sentence.forms, sentence.columns[UPOS]
    if not words:
        yield Entry(id, None, header)
        return
    for rank, steps in enumerate(found.best(nbest), 1):
        heads = heads_of(assemble(steps, words, tags, [0] * len(words)))
        yield Entry(id, assemble(steps, words, tags, heads), header + f" RANK={rank}" * (nbest > 1))
