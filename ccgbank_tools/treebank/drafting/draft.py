"""Drafting a spec for an unknown annotation scheme.

A treebank goes in, and a spec in TOML comes out, with the evidence for each line in a comment. Tags
and labels that a built-in spec knows are borrowed from it. The rest are guessed from their
distribution: first word classes, then the convention for coordination, then the roles of labels,
and last some word classes again in the light of those roles.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ccgbank_tools.treebank.drafting.guess_coordination import guess_coordination
from ccgbank_tools.treebank.drafting.guess_roles import RoleGuesser
from ccgbank_tools.treebank.drafting.guess_tags import classes_by_role, guess_classes
from ccgbank_tools.treebank.drafting.survey import OFTEN, Guess, Token, grouped, share, survey
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import BUILT_IN, FORMAT, PATTERN, Role, WordClass, load_spec

_KNOWN_TAGS = 0.9  # of the words, before a built-in spec's tags are trusted
_KNOWN_LABELS = 0.6
_EXAMPLES = 3
_Entries = Mapping[str, Guess[Role]] | Mapping[str, Guess[WordClass]]
_LEAST_RELATIVE_USES = 5  # of a word as an argument, before it may be taken for a relative pronoun


def draft_spec(sentences: Sequence[Sentence]) -> str:
    """A spec guessed from a treebank's statistics, for a linguist to correct."""
    tokens, column = survey(sentences)
    borrowed = _borrowed_classes(tokens)
    classes = borrowed or guess_classes(tokens)
    coordination = guess_coordination(tokens)
    roles = RoleGuesser(tokens, _borrowed_roles(tokens) | coordination.roles).guess()
    classes = borrowed or classes | classes_by_role(tokens)
    lines = [
        f"# Drafted from the statistics of {len(tokens):,} words. docs/specs.md explains the keys.",
        "# Each entry is a guess. Its comment has its count, its commonest words and the evidence.",
        f"format = {FORMAT}",
        'name = "draft"',
        "\n[tags]",
        f'columns = ["{column}"]',
        *_lists(WordClass, classes, grouped(tokens, lambda token: token.tag)),
        "\n[roles]",
        *_lists(Role, roles, _by_pattern(tokens, roles)),
        "\n[coordination]",
        f'head = "{coordination.head.verdict}"  {_comment(coordination.head.evidence)}',
        *_tests(tokens),
    ]
    return "\n".join(lines) + "\n"


def _schemes() -> list[Scheme]:
    return [Scheme(load_spec(name)) for name in BUILT_IN]


def _borrowed_classes(tokens: Sequence[Token]) -> dict[str, Guess[WordClass]]:
    """The classes of a built-in spec whose tags the treebank uses, if they fit how it uses them."""
    for scheme in _schemes():
        classes = [scheme.word_class(token.tag) for token in tokens]
        pairs = list(zip(tokens, classes, strict=True))
        roots = Counter(kind for token, kind in pairs if not token.head and token.children)
        known = len(classes) - classes.count(WordClass.OTHER)
        if known >= _KNOWN_TAGS * len(tokens) and 3 * roots[WordClass.VERB] >= roots.total():
            for token, kind in pairs:
                token.word_class = kind
            return {token.tag: Guess(kind, f"as in {scheme.spec.name}") for token, kind in pairs}
    return {}


def _borrowed_roles(tokens: Sequence[Token]) -> dict[str, Guess[Role]]:
    """The roles of the labels that the treebank shares with a built-in spec, if they are many."""
    labels = Counter(token.label for token in tokens)

    def known(scheme: Scheme) -> int:
        return sum(count for label, count in labels.items() if scheme.role(label))

    scheme = max(_schemes(), key=known)
    if known(scheme) < _KNOWN_LABELS * len(tokens):
        return {}
    roles = {label: scheme.role(label) for label in labels}
    return {label: Guess(r, f"as in {scheme.spec.name}") for label, r in roles.items() if r}


def _by_pattern(tokens: Iterable[Token], patterns: Iterable[str]) -> dict[str, list[Token]]:
    named = set(patterns)

    def pattern(token: Token) -> str:
        under = f"{token.label} under {token.head.tag}" if token.head else ""
        return next(
            (p for p in (under, f"{token.label} on {token.tag}") if p in named), token.label
        )

    return grouped(tokens, pattern)


def _lists(
    kinds: Iterable[str], guesses: _Entries, groups: Mapping[str, Sequence[Token]]
) -> Iterator[str]:
    """A TOML list for each kind that has entries, the commonest entry first."""
    writable = [entry for entry in groups if entry in guesses and PATTERN.fullmatch(entry)]
    for kind in kinds:
        if entries := [entry for entry in writable if guesses[entry].verdict == kind]:
            yield f"{kind} = ["
            for entry in entries:
                forms = Counter(token.form.lower() for token in groups[entry])
                examples = " ".join(form for form, _ in forms.most_common(_EXAMPLES))
                note = f"{forms.total():,} ({examples}): {guesses[entry].evidence}"
                yield f"    {_quoted(entry)},  {_comment(note)}"
            yield "]"


def _tests(tokens: Sequence[Token]) -> Iterator[str]:
    """The tests on words, with those of Universal Dependencies if the features are theirs."""
    relative = [f"word={form}" for form in _relative_pronouns(tokens)]
    universal = any("VerbForm=" in token.feats for token in tokens)
    yield "\n[words]"
    yield f"relative = {_array([*relative, 'PronType=Rel'] if universal else relative)}"
    if not universal:
        yield '\n[clause_features]\n# Tests on a verb give S its feature: dcl = ["mood=indic"]'
        return
    yield 'interrogative = ["PronType=Int"]\nimperative = ["Mood=Imp"]'
    yield "\n[clause_features]  # the features are those of Universal Dependencies"
    for feature, tests in load_spec("ud2").clause_features.items():
        yield f"{feature} = {_array(tests)}"
    yield '\n[grammar]\ncase_feature = "Case"'


def _relative_pronouns(tokens: Sequence[Token]) -> list[str]:
    """The arguments whose commonest place is at the start of a relative clause."""

    def opens_clause(token: Token) -> bool:
        head = token.head
        return bool(head and head.role is Role.RELATIVE_CLAUSE and token in head.children[:1])

    arguments = (token for token in tokens if token.role in (Role.SUBJECT, Role.OBJECT))
    return [
        form
        for form, group in grouped(arguments, lambda token: token.form.lower()).items()
        if form.isalpha()
        and len(group) >= _LEAST_RELATIVE_USES
        and share(group, opens_clause) > OFTEN
    ]


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def _array(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(_quoted, texts))}]"


def _comment(text: str) -> str:
    return "# " + "".join(filter(str.isprintable, text))
