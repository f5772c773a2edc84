r"""The dependencies that published scores leave out (Clark and Curran 2007).

A derivation gives some dependencies that CCGbank's PARG files do not list, such as the subject of
the *to* of an infinitive. The C&C parser's scorer drops them, and most figures for CCGbank
come from it. It knows some by their word and category, and others by the rule that made them.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cache

from ccgbank_tools.ccg.category import (
    CONJ,
    PUNCTUATION,
    Atom,
    Category,
    Functor,
    final_result,
    is_modifier,
)
from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.dependencies import Dependency, dependencies
from ccgbank_tools.ccg.derivation import Derivation
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.formats.records import DependencyGraph


def _categories(*texts: str) -> frozenset[Category]:
    return frozenset(map(read_category, texts))


def _auxiliary(form: str, *complements: str) -> frozenset[Category]:
    return _categories(*(rf"(S[{form}]\NP)/(S[{each}]\NP)" for each in complements))


_NO_FIRST_SLOT = _auxiliary("to", "b") | {CONJ}
_NO_FIRST_SLOT_BY_WORD = {
    "be": _auxiliary("b", "pss", "adj", "ng"),
    "been": _auxiliary("pt", "pss", "adj", "ng"),
    "have": _auxiliary("b", "pt", "to"),
    "going": _auxiliary("ng", "to"),
    "Here": _categories(r"S[adj]\NP"),
    "from": _categories(r"((NP\NP)/(NP\NP))/NP"),
}
_EXISTENTIAL = {"be": read_category(r"(S[b]\NP)/NP"), "been": read_category(r"(S[pt]\NP)/NP")}

# The C&C parser's numbers for its rules, which its output has in a fifth column.
_UNSCORED_RULES = frozenset({7, 11, 12, 14, 15, 16, 17, 51, 52, 56, 91, 92, 95, 96, 98})
_MODIFIER_RULES = frozenset({4, 5, 8, 13, 18, 55, 93, 94, 97})
"""These make a phrase a modifier, and report a dependency as if its head word were one."""
_NO_SUBJECT_RULE = 6
_NO_SUBJECT = _categories(r"(S[b]\NP)/NP", r"(S[b]\NP)/PP", r"((S[b]\NP)/PP)/NP")

_NOUN_PHRASE_MODIFIER = read_category(r"NP\NP")
_UNBOUND_RELATIVES = _categories(r"S[to]\NP", r"(S[to]\NP)/NP", r"S[dcl]\NP")
_ADVERBIALS = _categories(r"(S\NP)\(S\NP)", r"(S\NP)/(S\NP)", "S/S", r"S\S")


def scored(graph: DependencyGraph) -> list[Dependency]:
    """A sentence's dependencies, but for those that their words or C&C's rule numbers rule out."""
    rules = graph.rules or (0,) * len(graph.dependencies)
    found = (
        each._replace(category=without_variables(each.category)) for each in graph.dependencies
    )
    return [
        each
        for each, rule in zip(found, rules, strict=True)
        if not (_is_unscored(each, graph) or _is_unscored_by(rule, each))
    ]


def _is_unscored(dependency: Dependency, graph: DependencyGraph) -> bool:
    argument, functor, category, slot, _ = dependency
    if slot != 1:
        return False
    word = graph.words.get(functor, "")
    if category is _EXISTENTIAL.get(word):
        return graph.words.get(argument) in ("there", "There")
    return category in _NO_FIRST_SLOT or category in _NO_FIRST_SLOT_BY_WORD.get(word, ())


def _is_unscored_by(rule: int, dependency: Dependency) -> bool:
    if rule == _NO_SUBJECT_RULE:
        return dependency.slot == 1 and dependency.category in _NO_SUBJECT
    return rule in _UNSCORED_RULES or (rule in _MODIFIER_RULES and is_modifier(dependency.category))


@cache
def without_variables(category: Category) -> Category:
    """A category without C&C's feature variable, so that `S[X]` becomes `S`."""
    if isinstance(category, Functor):
        parts = without_variables(category.result), without_variables(category.argument)
        return Functor(parts[0], category.slash, parts[1])
    if isinstance(category, Atom) and category.features == ("X",):
        return Atom(category.name)
    return category


def bound_by_type_changing(
    derivation: Derivation, found: Collection[Dependency]
) -> set[tuple[int, int, int]]:
    """Those of its dependencies, as argument, functor and slot, that C&C would not score.

    They are the subjects of verb phrases that become adverbials or infinitival relatives. A
    derivation with our head markup is not in CCGbank's grammar, and has none.
    """
    steps = marked_steps(derivation)
    unbound = {step for step in steps if isinstance(step, Rule) and _binds_nothing(step)}
    if not unbound or any(isinstance(s, Supertag) and s.markup.arcs is not None for s in steps):
        return set()
    kept = {(d.argument, d.functor, d.slot) for d in dependencies(steps, unbound)}
    return {(d.argument, d.functor, d.slot) for d in found} - kept


@cache
def _binds_nothing(rule: Rule) -> bool:
    """Whether a rule is a type change through which C&C's scorer counts no dependency."""
    phrases = [without_variables(child) for child in rule.children if child not in PUNCTUATION]
    result = without_variables(rule.result)
    if len(phrases) != 1 or phrases[0] is result:
        return False
    if result is _NOUN_PHRASE_MODIFIER:
        return phrases[0] in _UNBOUND_RELATIVES
    return result in _ADVERBIALS and final_result(phrases[0]).name == "S"
