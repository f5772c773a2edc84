"""The chart parser's grammar: supertags and rules, with weights estimated from a bank's counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np

from ccgbank_tools.ccg.category import bare
from ccgbank_tools.ccg.combinators import MAX_DEGREE, Rule
from ccgbank_tools.ccg.conventions import with_arcs
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.step_table import StepArrays, StepTable
from ccgbank_tools.chart.pruned.workspace import RULE, TAG, WeightedGrammar, combining, origin_table
from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.grammar.parser_grammar import ParserGrammar, anatomy, generalise
from ccgbank_tools.parser.roots import complete_categories, roots_in
from ccgbank_tools.runtime.jit import Floats, Ints

_PRIOR = 1.0  # the weight of a rule's log relative frequency, beside an arc's log probability
_UNSEEN = -1.0  # the weight of a binary rule that the bank lacks
_STRAY, _FRAGMENT = -1.0, -4.0  # the weights of an arc that no slot makes, and of a fragment
_PSEUDOCOUNT = 0.5  # added to the count of each unary rule
_FORM = "full"
_LARGEST_WEIGHT = 1e9


@dataclass(frozen=True, eq=False, repr=False)
class ChartGrammar:
    """Supertags and rules, with a weight for each rule and for each category as a sentence."""

    plain: ParserGrammar
    rule_weights: Floats
    root_weights: Floats

    @cached_property
    def arrays(self) -> tuple[WeightedGrammar, StepArrays]:
        """The grammar as the search takes it, and the table of its steps' markup."""
        plain, tables, table = self.plain, self.plain.tables, StepTable()
        tags = np.zeros(len(plain.supertags), TAG)
        tags["category"] = tables.tags["category"]
        tags["step"] = [table.id(with_arcs(tag)) for tag in plain.supertags]
        rules = np.zeros(len(plain.rules), RULE)
        for column in ("result", "combinator", "degree"):
            rules[column] = tables.rules[column]
        _, examples, alike = np.unique(tables.rules["step"], True, True)
        rules["step"] = np.array([table.id(plain.rules[n]) for n in examples.tolist()], int)[alike]
        rules["weight"] = self.rule_weights
        parts = tables.pairs, combining(tables.pairs, len(tables.shapes)), rules, tags
        origins = origin_table(_FORM)
        weighted = WeightedGrammar(*parts, self.root_weights, origins, _STRAY, _FRAGMENT)
        return weighted, table.arrays()

    @cached_property
    def views(self) -> Ints:
        """For each supertag, a row of the `SUPERTAG_ATTRIBUTES` that the head scorer sees."""
        tags, kinds = self.plain.tables.tags, dict[str, int]()
        gives = [kinds.setdefault(anatomy(tag)[0], len(kinds)) for tag in self.plain.supertags]
        views = np.arange(len(tags)), gives, tags["left_view"], tags["right_view"]
        return np.column_stack(views).astype(np.int32)

    def store(self, archive: Archive) -> None:
        """Put the weights in an archive."""
        archive.arrays.update({"chart/rules": self.rule_weights, "chart/roots": self.root_weights})

    @classmethod
    def restore(cls, archive: Archive, plain: ParserGrammar) -> ChartGrammar:
        """Take a grammar's weights from an archive."""
        rules, roots = (archive.array(f"chart/{name}", np.float32) for name in ("rules", "roots"))
        sizes = len(rules) == len(plain.rules) and len(roots) == len(plain.tables.shapes)
        summable = (np.abs(rules) < _LARGEST_WEIGHT).all()
        require(sizes and summable and (roots <= 0).all(), "a wrong rule weight")
        plain_steps = (plain.tables.rules["raising_step"] < 0).all()
        degrees = within(plain.tables.rules["degree"], 0, MAX_DEGREE + 1)
        require(plain_steps and degrees, "a rule is out of range")
        return cls(plain, rules, roots)


def learn_chart_grammar(
    supertags: Sequence[Supertag], rules: Sequence[Rule], derivations: Sequence[Sequence[Step]]
) -> ChartGrammar:
    """A weighted grammar with the kinds of rule that some derivations use.

    A unary rule's weight is its log relative frequency given its child. A binary rule's depends
    only on whether it was seen. A category can be the root only if, apart from features, it was the
    root of some derivation.
    """
    plain = ParserGrammar(supertags, generalise(supertags, rules))
    steps, roots, phrases = Counter[Step](), Counter[object](), Counter[object]()
    for derivation in derivations:
        steps.update(derivation)
        last = derivation[-1]
        roots[bare(last.result if isinstance(last, Rule) else last.category)] += 1
    for step, count in steps.items():
        phrases[step.result if isinstance(step, Rule) else step.category] += count

    def weight(rule: Rule) -> float:
        if len(rule.children) == 1:
            return _PRIOR * log((steps[rule] + _PSEUDOCOUNT) / (phrases[rule.children[0]] + 1))
        return 0.0 if rule in steps else _UNSEEN

    complete = complete_categories(plain.categories, roots_in(derivations)).tolist()
    counts = [roots[bare(c)] * whole for c, whole in zip(plain.categories, complete, strict=True)]
    shares = [_PRIOR * log(count / max(counts)) if count else -np.inf for count in counts]
    weights = np.array(list(map(weight, plain.rules)), np.float32)
    return ChartGrammar(plain, weights, np.array(shares, np.float32))
