"""Drafting a spec for an unknown annotation scheme.

A treebank goes in, and a spec in TOML comes out, with the evidence for each line in a comment. Tags
and labels that a built-in spec knows are borrowed from it. The rest are guessed from their
names and their distribution: first word classes, then the convention for coordination, then which
function words are heads, then the roles of labels, and last some word classes again in the light of
those roles. The draft extends a built-in spec, for its lists of words.
"""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.treebank.drafting.guess_coordination import guess_coordination
from ccgbank_tools.treebank.drafting.guess_heads import guess_function_heads
from ccgbank_tools.treebank.drafting.guess_roles import RoleGuesser
from ccgbank_tools.treebank.drafting.guess_tags import classes_by_role, guess_classes
from ccgbank_tools.treebank.drafting.guess_words import passives, relative_pronouns, verb_forms
from ccgbank_tools.treebank.drafting.survey import (
    HALF,
    Guess,
    Token,
    describe_unlabelled,
    grouped,
    share,
    survey,
)
from ccgbank_tools.treebank.patterns import Patterns, Word
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import (
    BUILT_IN,
    FORMAT,
    PATTERN,
    Role,
    WordClass,
    load_spec,
    parse_spec,
)

_KNOWN_TAGS = 0.9  # of the words, before a built-in spec's tags are trusted
_KNOWN_LABELS = 0.6
_EXAMPLES = 3
_MOST_SENTENCES = 5000
_Entries = Mapping[str, Guess[Any]]
_Examples = Mapping[str, Sequence[str]]
_REPLACED = ("tags", "roles", "functions", "function_heads")


def draft_spec(sentences: Sequence[Sentence]) -> str:
    """A spec guessed from a treebank's names and statistics, for a linguist to correct."""
    sample = sentences[:: len(sentences) // _MOST_SENTENCES + 1]
    tokens, column = survey(sample)
    base, borrowed = _borrowed_classes(tokens)
    classes = borrowed or guess_classes(tokens)
    describe_unlabelled(tokens)
    coordination = guess_coordination(tokens)
    classes |= classes_by_role(tokens) if not borrowed else {}
    heads = guess_function_heads(tokens)
    labels = list(dict.fromkeys(label for sentence in sample for label in sentence.labels))
    guesser = RoleGuesser(tokens, _borrowed_roles(tokens) | coordination.roles | heads.roles)
    roles = guesser.guess()
    named = {pattern.split()[0] for pattern in roles if " " not in pattern}
    rest = Guess(Role.DEPENDENT, "it is seldom used but for the patterns with tests")
    roles |= {label: rest for label in labels if label not in named}
    classes |= classes_by_role(tokens) if not borrowed else {}
    by_tag = {
        tag: [t.form for t in group] for tag, group in grouped(tokens, lambda t: t.tag).items()
    }
    lines = [
        f"# Drafted from the statistics of {len(tokens):,} words. docs/specs.md explains the keys.",
        "# Each entry is a guess. Its comment has its count, its commonest words and the evidence.",
        f"format = {FORMAT}",
        'name = "draft"',
        f'extends = "{base.spec.name}"  # for its lists of words and its features',
        f"replaces = {_array(_REPLACED)}",
        "\n[tags]",
        f'columns = ["{column}"]',
        *_lists(WordClass, classes, by_tag),
    ]
    scheme = Scheme(parse_spec("\n".join(lines)))
    for table, kinds, guesses in (
        ("roles", Role, roles),
        ("functions", Function, guesser.functions),
        ("function_heads", Role, heads.patterns),
    ):
        if entries := list(_lists(kinds, guesses, _matched(scheme, sample, guesses))):
            lines += [f"\n[{table}]", *entries]
    head = coordination.head
    lines += ["\n[coordination]", f'head = "{head.verdict}"  {_comment(head.evidence)}']
    return "\n".join([*lines, *_tests(tokens, base)]) + "\n"


def _schemes() -> list[Scheme]:
    return [Scheme(load_spec(name)) for name in BUILT_IN]


def _borrowed_classes(tokens: Sequence[Token]) -> tuple[Scheme, dict[str, Guess[WordClass]]]:
    """A built-in spec whose tags the treebank uses as it would, and their classes; or else UD."""
    schemes = _schemes()
    for scheme in schemes:
        classes = [scheme.word_class(token.tag) for token in tokens]
        pairs = list(zip(tokens, classes, strict=True))
        roots = Counter(kind for token, kind in pairs if not token.head and token.children)
        known = len(classes) - classes.count(WordClass.OTHER)
        marks = [kind for token, kind in pairs if token.is_mark]
        knows_marks = 2 * marks.count(WordClass.PUNCTUATION) >= len(marks)
        has_verbs = 3 * roots[WordClass.VERB] >= roots.total()
        if known >= _KNOWN_TAGS * len(tokens) and has_verbs and knows_marks:
            for token, kind in pairs:
                token.word_class = kind
            evidence = f"as in {scheme.spec.name}"
            return scheme, {token.tag: Guess(kind, evidence) for token, kind in pairs}
    return schemes[0], {}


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


def _matched(scheme: Scheme, sentences: Iterable[Sentence], guesses: _Entries) -> _Examples:
    """The words that each of some patterns governs, the commonest pattern first."""
    patterns, words = Patterns(str, {"": guesses}), defaultdict(list)
    for sentence in sentences if guesses else ():
        for form, found in zip(sentence.forms, patterns.chosen(scheme.arcs(sentence)), strict=True):
            if found:
                words[found.text].append(form)
    return dict(sorted(words.items(), key=lambda item: -len(item[1])))


def _lists(kinds: Iterable[str], guesses: _Entries, examples: _Examples) -> Iterator[str]:
    """A TOML list for each kind that has entries, the commonest entry first."""
    writable = [entry for entry in examples if entry in guesses and PATTERN.fullmatch(entry)]
    for kind in kinds:
        if entries := [entry for entry in writable if guesses[entry].verdict == kind]:
            yield f"{kind} = ["
            for entry in entries:
                forms = Counter(map(str.lower, examples[entry]))
                commonest = " ".join(form for form, _ in forms.most_common(_EXAMPLES))
                note = f"{forms.total():,} ({commonest}): {guesses[entry].evidence}"
                yield f"    {_quoted(entry)},  {_comment(note)}"
            yield "]"


def _tests(tokens: Sequence[Token], base: Scheme) -> Iterator[str]:
    """The tests on words that the spec which the draft extends does not have already."""

    def has_form(verb: Token) -> str:
        word = Word(verb.form.lower(), verb.lemma, verb.tag, verb.feats, verb.xpos)
        return base.clause_feature(word, ())

    yield "\n[words]"
    yield f"relative = {_array(relative_pronouns(tokens))}"
    yield f"passive = {_array(passives(tokens))}"
    verbs = [token for token in tokens if token.word_class is WordClass.VERB]
    if share(verbs, has_form) > HALF:
        return
    yield '\n[clause_features]  # tests on a verb give S its feature: dcl = ["mood=indic"]'
    forms = verb_forms(tokens)
    for feature in ("b", "dcl", "pt"):
        if tests := [test for test, guess in forms.items() if guess.verdict == feature]:
            yield f"{feature} = ["
            yield from (f"    {_quoted(test)},  {_comment(forms[test].evidence)}" for test in tests)
            yield "]"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def _array(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(_quoted, texts))}]"


def _comment(text: str) -> str:
    return "# " + "".join(filter(str.isprintable, text))
