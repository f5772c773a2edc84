"""Guessing the tests on words: relative pronouns, passives, and the forms of verbs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ccgbank_tools.treebank.drafting.common_names import names_passive
from ccgbank_tools.treebank.drafting.survey import OFTEN, Guess, Token, grouped, share
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import BLANK, features
from ccgbank_tools.treebank.spec import Role, WordClass

_LEAST_USES = 5  # of a word or a verb form, before anything is guessed about it
_LEAST_GAIN = 0.1  # the part of the variance in finiteness that a key must explain
_FINITE, _NON_FINITE = 0.7, 0.4  # how often a form looks finite, as a part of how often any does
_STRAY = 0.002  # the share of nouns that may have a feature of verb forms
_MARKED = 0.2
_FUNCTORS = (Role.AUXILIARY, Role.COPULA)
_MARKERS = (Role.COMPLEMENTISER, Role.ADPOSITION)


def relative_pronouns(tokens: Sequence[Token]) -> list[str]:
    """Tests for the arguments whose commonest place is at the start of a noun's clause."""

    def opens_clause(token: Token) -> bool:
        head = token.head
        is_first = head and token.precedes_head and token in head.children[:1]
        return bool(head and is_first and head.under(*NOMINALS) and head.role is not Role.CONJUNCT)

    roles = (Role.SUBJECT, Role.OBJECT, Role.ARGUMENT)
    arguments = (t for t in tokens if t.role in roles and t.word_class is not WordClass.NOUN)
    return [
        f"word={form} tag={tag}"
        for (form, tag), group in grouped(arguments, lambda t: (t.form.lower(), t.tag)).items()
        if form.isalpha()
        and tag.isalnum()
        and len(group) >= _LEAST_USES
        and share(group, opens_clause) > OFTEN
    ]


def passives(tokens: Sequence[Token]) -> list[str]:
    """Tests for the features of verbs whose names say that they mark the passive."""
    found = {pair for t in tokens if t.word_class is WordClass.VERB for pair in _values(t)}
    return sorted(f"{key}={value}" for key, value in found if names_passive(key, value))


def verb_forms(tokens: Sequence[Token]) -> dict[str, Guess[str]]:
    """Tests for `[clause_features]`, on the one tag or feature that best shows which is finite."""
    verbs = [token for token in tokens if token.word_class is WordClass.VERB]
    by_key: dict[str, dict[str, list[Token]]] = defaultdict(lambda: defaultdict(list))
    nouns = [token for token in tokens if token.word_class is WordClass.NOUN]
    of_nouns = Counter(pair for noun in nouns for pair in _values(noun))
    for verb in verbs:
        for key, value in _values(verb):
            if of_nouns[key, value] <= _STRAY * len(nouns):
                by_key[key][value].append(verb)
    finite = set(filter(_looks_finite, verbs))

    def spread(group: Sequence[Token]) -> float:
        count = len(finite.intersection(group))
        return count * (1 - count / len(group)) if group else 0.0

    def remaining(key: str) -> float:
        groups = [group for group in by_key[key].values() if len(group) >= _LEAST_USES]
        others = set(verbs).difference(*groups)
        return sum(map(spread, [*groups, list(others)])) + len(groups)

    key = min(by_key, key=remaining, default="")
    if not key or remaining(key) >= (1 - _LEAST_GAIN) * spread(verbs):
        return {}
    usual = len(finite) / len(verbs)
    groups = {f"{key}={v}": group for v, group in by_key[key].items() if len(group) >= _LEAST_USES}
    forms = {test: _form(g, share(g, finite.__contains__), usual) for test, g in groups.items()}
    return {test: guess for test, guess in forms.items() if guess}


def _values(word: Token) -> Iterator[tuple[str, str]]:
    """A word's tags and features, but for any that a test could not spell."""
    for key, value in {**features(word.feats), "tag": word.tag, "xpos": word.xpos}.items():
        if value != BLANK and key.isalnum() and not set(value) & set("*?|=, \t"):
            yield key, value


def _looks_finite(verb: Token) -> bool:
    """Whether a verb is the outermost in a main clause, or in a clause with a subject."""
    clause = verb.head if verb.role in _FUNCTORS and verb.head else verb
    verbs = [child for child in clause.children if child.role in _FUNCTORS] or [clause]
    outermost = max(verbs, key=lambda each: abs(each.position - clause.position))
    return verb is outermost and (clause.head is None or clause.has(Role.SUBJECT))


def _form(group: Sequence[Token], finite: float, usual: float) -> Guess[str] | None:
    if finite > _FINITE * usual:
        return Guess("dcl", f"{finite:.0%} head a main clause or have a subject")
    if finite > _NON_FINITE * usual:
        return None
    marked = share(group, lambda verb: any(child.role in _MARKERS for child in verb.children))
    if marked > _MARKED:
        return Guess("b", f"they seldom have a subject, and {marked:.0%} have a marker")
    return Guess("pt", "they seldom have a subject or a marker")
