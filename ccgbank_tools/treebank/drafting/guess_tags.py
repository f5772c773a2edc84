"""Guessing the word class of each unknown tag, from the distribution of its words.

Tokens go in, and a class for each tag comes out, with its evidence. After punctuation and
conjunctions, the tag whose roots have the most dependents is the verb, and the tag with the most
different words is the noun. Other open classes are found by the cosine of their labels with those
two, and closed classes by what they head or depend on.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from ccgbank_tools.treebank.drafting.survey import (
    HALF,
    MOSTLY,
    OFTEN,
    REGULARLY,
    USUALLY,
    Guess,
    Token,
    grouped,
    is_closed,
    is_paired,
    outer_share,
    share,
    similarity,
)
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import Role, WordClass

_CLASS_OF_ROLE = {
    Role.COORDINATOR: WordClass.CONJUNCTION,
    Role.COMPLEMENTISER: WordClass.SUBORDINATOR,
    Role.AUXILIARY: WordClass.VERB,
    Role.COPULA: WordClass.VERB,
}
_Tokens = Sequence[Token]
# The cosines between the labels of two tags above which one is used as the other is.
_LIKE_VERB, _LIKE_NOUN, _MUCH_LIKE_NOUN = 0.4, 0.3, 0.5
_COMMON_LABELS = 3  # of nouns under verbs, which are tested for being shunned
_SHUNNED = 0.25  # a label's share under some function words, as a part of its usual share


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
    anchors = {WordClass.VERB: _context(verbs), WordClass.NOUN: _context(nouns)}
    for tag, group in list(tags.items()):
        settle(tag, _content_word(group, anchors))
    for tag, group in list(tags.items()):
        settle(tag, _function_head(group, nouns))
    for tag, group in list(tags.items()):
        settle(tag, _dependent_word(group, nouns))
    return guesses


def classes_by_role(tokens: _Tokens) -> dict[str, Guess[WordClass]]:
    """Revised classes, once roles are known, for the tags that mostly have one function role."""
    guesses = {}
    for tag, group in grouped(tokens, lambda token: token.tag).items():
        served = Counter(_CLASS_OF_ROLE.get(token.role) for token in group if token.role)
        for kind, count in served.most_common(1):
            if kind and count > MOSTLY * len(group):
                guesses[tag] = Guess(kind, f"{count / len(group):.0%} have such a word's role")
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
    """The labels of some words, and those of their dependents."""
    own = Counter(f"own {token.label}" for token in group)
    return own + Counter(child.label for token in group for child in token.children)


def _content_word(
    group: _Tokens, anchors: Mapping[WordClass, Counter[str]]
) -> Guess[WordClass] | None:
    """The class of a tag that is used like the verb's or the noun's."""
    context = _context(group)
    as_verb, as_noun = (similarity(context, anchors[c]) for c in (WordClass.VERB, WordClass.NOUN))
    if as_verb > max(as_noun, _LIKE_VERB) and share(group, lambda token: token.children) > USUALLY:
        return Guess(WordClass.VERB, f"its labels and dependents are {as_verb:.0%} like a verb's")
    if as_noun < _LIKE_NOUN or is_closed(group):
        return None
    later = [token for token in group if token.position]
    if (capitals := share(later, lambda token: token.form[0].isupper())) > MOSTLY:
        return Guess(WordClass.NAME, f"it is used as nouns are, and {capitals:.0%} have a capital")
    return Guess(WordClass.NOUN, f"its labels and dependents are {as_noun:.0%} like a noun's")


def _function_head(group: _Tokens, nouns: _Tokens) -> Guess[WordClass] | None:
    """The class of a closed tag whose words nearly always have dependents."""
    if not is_closed(group) or share(group, lambda token: token.children) < REGULARLY:
        return None
    verbs = share(group, lambda t: any(c.word_class is WordClass.VERB for c in t.children))
    if verbs > HALF:
        return Guess(WordClass.SUBORDINATOR, f"few words, and {verbs:.0%} head a verb")
    if (as_noun := _like_nouns(group, nouns)) > _MUCH_LIKE_NOUN:
        return Guess(WordClass.PRONOUN, f"few words, whose labels are {as_noun:.0%} like a noun's")
    return Guess(WordClass.ADPOSITION, "few words, and most head a phrase with no verb")


def _like_nouns(group: _Tokens, nouns: _Tokens) -> float:
    return similarity(*(Counter(token.label for token in part) for part in (group, nouns)))


def _dependent_word(group: _Tokens, nouns: _Tokens) -> Guess[WordClass]:
    """The class of any other tag, from what its words depend on."""
    as_noun = _like_nouns(group, nouns)
    on_nouns = share(group, lambda token: token.under(*NOMINALS))
    if as_noun > _LIKE_NOUN and on_nouns < HALF:
        return Guess(WordClass.PRONOUN, f"its labels are {as_noun:.0%} like a noun's")
    if on_nouns < HALF:
        return Guess(WordClass.ADVERB, f"only {on_nouns:.0%} depend on a noun")
    if not is_closed(group):
        return Guess(WordClass.ADJECTIVE, f"many words, and {on_nouns:.0%} depend on a noun")
    if marks_case(group, nouns):
        return Guess(WordClass.ADPOSITION, "few words, on nouns with only some of the labels")
    return Guess(WordClass.DETERMINER, "few words, on nouns with any label")


def marks_case(group: _Tokens, nouns: _Tokens) -> bool:
    """Whether some function words mark case, and so are adpositions and not determiners.

    They do if they regularly follow their nouns, or if they avoid nouns with some common label, as
    adpositions avoid subjects.
    """
    labels = Counter(noun.label for noun in nouns if noun.under(WordClass.VERB))
    common = labels.most_common(_COMMON_LABELS)
    follow = share(group, lambda token: not token.precedes_head) > REGULARLY
    return follow or any(outer_share(group, nouns, label) < _SHUNNED for label, _ in common)
