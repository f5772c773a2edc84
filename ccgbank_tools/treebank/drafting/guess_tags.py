"""Guessing the word class of each unknown tag, from the distribution of its words.

Tokens go in, and a class for each tag comes out, with its evidence. After punctuation and
conjunctions, the tag whose roots have the most dependents is the verb, and the tag with the most
different words is the noun. Other open classes are found by the cosine of their labels with those
two, and closed classes by what they head or depend on. If the names of those two tags are the usual
ones, the usual names of other tags are trusted too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial

from ccgbank_tools.treebank.drafting.common_names import suggested_class
from ccgbank_tools.treebank.drafting.survey import (
    HALF,
    MOSTLY,
    OFTEN,
    REGULARLY,
    SELDOM,
    SOMETIMES,
    USUALLY,
    Guess,
    Token,
    grouped,
    is_closed,
    is_paired,
    repeats,
    share,
    similarity,
)
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import BLANK
from ccgbank_tools.treebank.spec import Role, WordClass

_CLASS_OF_ROLE = {
    Role.COORDINATOR: WordClass.CONJUNCTION,
    Role.COMPLEMENTISER: WordClass.SUBORDINATOR,
    Role.ADPOSITION: WordClass.ADPOSITION,
    Role.DETERMINER: WordClass.DETERMINER,
    Role.AUXILIARY: WordClass.VERB,
    Role.COPULA: WordClass.VERB,
}
_Tokens = Sequence[Token]
# The cosines between the labels of two tags above which one is used as the other is.
_LIKE_VERB, _LIKE_NOUN, _MUCH_LIKE_NOUN = 0.4, 0.3, 0.7
_ARGUMENTS = (
    0.18  # the share of its words that must be subjects or objects, for a tag to be nominal
)


def guess_classes(tokens: _Tokens) -> dict[str, Guess[WordClass]]:
    """A class for each tag. Verbs and nouns are found first, and the rest by their ties to them."""
    tags = grouped(tokens, lambda token: token.tag)
    guesses: dict[str, Guess[WordClass]] = {}

    def settle(tag: str, guess: Guess[WordClass] | None) -> None:
        if guess:
            guesses[tag] = guess
            for token in tags.pop(tag):
                token.word_class = guess.verdict

    for tag, group in list(tags.items()):
        settle(tag, _joiner(group))
    if len(tags) < 2:
        return guesses
    verb = max(tags, key=lambda tag: sum(len(t.children) for t in tags[tag] if not t.head))
    verbs = tags[verb]
    settle(verb, Guess(WordClass.VERB, "it heads the most sentences"))
    noun = max(tags, key=lambda tag: len({token.form.lower() for token in tags[tag]}))
    nouns = tags[noun]
    settle(noun, Guess(WordClass.NOUN, "it has the most different words"))
    if suggested_class(verb) is WordClass.VERB and suggested_class(noun) in NOMINALS:
        for tag in list(tags):
            if kind := suggested_class(tag):
                settle(tag, Guess(kind, "by its name"))
    for tag, group in list(tags.items()):
        settle(tag, _verb(group, verbs, nouns))
    core = _core_labels(tokens, nouns)
    for judge in (partial(_noun, nouns), _function_head, _pronoun, _modifying_word):
        for tag, group in list(tags.items()):
            settle(tag, judge(group, sum(token.label in core for token in group) / len(group)))
    return guesses


def _core_labels(tokens: _Tokens, nouns: _Tokens) -> set[str]:
    """The labels of subjects and objects: common for nouns under verbs, and seldom there twice."""
    below = [noun for noun in nouns if noun.under(WordClass.VERB)]
    labels = grouped(tokens, lambda token: token.label)
    return {
        label
        for label, group in grouped(below, lambda noun: noun.label).items()
        if label != BLANK
        and len(group) > SELDOM * len(below)
        and share(group, repeats) < SELDOM
        and share(labels[label], lambda token: token.under(WordClass.VERB)) > HALF
    }


def classes_by_role(tokens: _Tokens) -> dict[str, Guess[WordClass]]:
    """Revised classes, once roles are known, for the tags that mostly have one function role."""
    guesses = {}
    for tag, group in grouped(tokens, lambda token: token.tag).items():
        if group[0].word_class in (WordClass.VERB, WordClass.NOUN, WordClass.PUNCTUATION):
            continue
        served = Counter(_CLASS_OF_ROLE.get(token.role) for token in group if token.role)
        for kind, count in served.most_common(1):
            if kind and count > MOSTLY * len(group):
                guesses[tag] = Guess(kind, f"{count / len(group):.0%} have such a word's role")
                for token in group:
                    token.word_class = kind
    return guesses


def _joiner(group: _Tokens) -> Guess[WordClass] | None:
    """The class of a tag for punctuation, or for conjunctions that head their conjuncts."""
    if (marks := share(group, lambda token: token.is_mark)) >= REGULARLY:
        return Guess(WordClass.PUNCTUATION, f"{marks:.0%} have no letter or digit")
    if (
        is_closed(group)
        and (joins := share(group, lambda t: any(map(is_paired, t.children)))) > OFTEN
    ):
        return Guess(WordClass.CONJUNCTION, f"{joins:.0%} head two phrases with the same label")
    return None


def _context(group: _Tokens) -> Counter[str]:
    """The labels of some words and of their dependents. Tags stand in for a blank label."""
    context = Counter[str]()
    for token in group:
        place = f"under {token.head.tag}" if token.head else ""
        context[f"own {place if token.label == BLANK else token.label}"] += 1
        context.update(c.tag if c.label == BLANK else c.label for c in token.children)
    return context


def _verb(group: _Tokens, verbs: _Tokens, nouns: _Tokens) -> Guess[WordClass] | None:
    """The class of a tag that is used like the verb's."""
    as_verb, as_noun = (similarity(_context(group), _context(each)) for each in (verbs, nouns))
    if as_verb > max(as_noun, _LIKE_VERB) and share(group, lambda token: token.children) > USUALLY:
        return Guess(WordClass.VERB, f"its labels and dependents are {as_verb:.0%} like a verb's")
    return None


def _noun(nouns: _Tokens, group: _Tokens, arguments: float) -> Guess[WordClass] | None:
    """The class of an open tag that is used like the noun's."""
    as_noun = similarity(_context(group), _context(nouns))
    if as_noun < _LIKE_NOUN or is_closed(group):
        return None
    later = [token for token in group if token.position]
    if (capitals := share(later, lambda token: token.form[0].isupper())) > MOSTLY:
        return Guess(WordClass.NAME, f"it is used as nouns are, and {capitals:.0%} have a capital")
    is_modified = share(group, lambda token: token.children) > HALF
    if arguments < _ARGUMENTS and not (is_modified and as_noun > _MUCH_LIKE_NOUN):
        return None
    return Guess(WordClass.NOUN, f"its labels and dependents are {as_noun:.0%} like a noun's")


def _function_head(group: _Tokens, arguments: float) -> Guess[WordClass] | None:
    """The class of a closed tag whose words, under some label, nearly always head a phrase."""

    def has_complement(token: Token) -> bool:
        return any(
            c.word_class in (*NOMINALS, WordClass.VERB) or c.children for c in token.children
        )

    uses = grouped(group, lambda token: token.label).values()
    heads = [t for use in uses if share(use, has_complement) > MOSTLY for t in use]
    if not is_closed(group) or len(heads) < OFTEN * len(group):
        return None
    below = [token.complement for token in heads if token.complement]
    verbs = share(below, lambda token: token.word_class is WordClass.VERB)
    if verbs > HALF:
        return Guess(WordClass.SUBORDINATOR, f"few words, and {verbs:.0%} head a verb")
    if arguments > _ARGUMENTS and share(below, lambda token: token.precedes_head) < HALF:
        return None  # determiners that head their nouns
    return Guess(WordClass.ADPOSITION, "few words, and most head a phrase with no verb")


def _pronoun(group: _Tokens, arguments: float) -> Guess[WordClass] | None:
    """The class of any other tag whose words are often subjects or objects."""
    if arguments < _ARGUMENTS:
        return None
    return Guess(WordClass.PRONOUN, f"{arguments:.0%} have the label of a subject or an object")


def _modifying_word(group: _Tokens, _arguments: float) -> Guess[WordClass]:
    """The class of any other tag, from what its words depend on."""
    on_nouns = share(group, lambda token: token.under(*NOMINALS))
    if on_nouns < (HALF if is_closed(group) else SOMETIMES):
        return Guess(WordClass.ADVERB, f"only {on_nouns:.0%} depend on a noun")
    if not is_closed(group):
        return Guess(WordClass.ADJECTIVE, f"many words, and {on_nouns:.0%} depend on a noun")
    return Guess(WordClass.DETERMINER, f"few words, and {on_nouns:.0%} depend on a noun")
