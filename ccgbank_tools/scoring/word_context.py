"""The context of a word, as the positions that the supertagger's templates may use.

They are a window from `L3` to `R3` around the word `W`, and a summary of each side, such as `Lverb`
for the nearest verb on the left. The summaries let a local classifier see distant arguments.
"""

from __future__ import annotations

from enum import IntEnum

from ccgbank_tools.learn.templates import Vocabulary, band
from ccgbank_tools.runtime.jit import NONE, Ints, inner
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, KINDS, Attribute
from ccgbank_tools.treebank.spec import WordClass

_RADIUS = 3  # words of the window on each side
_FURTHEST = 30  # how many words away a verb or a noun is sought
_OUTLINE, _SHORT_OUTLINE = 4, 2  # how many word classes each lists
_MOST_NOUNS = 4
_VERB, _MARK = KINDS.index(WordClass.VERB), KINDS.index(WordClass.PUNCTUATION)
_NOUN, _NAME = KINDS.index(WordClass.NOUN), KINDS.index(WordClass.NAME)
_PRONOUN = KINDS.index(WordClass.PRONOUN)
_ADJECTIVE, _ADVERB = KINDS.index(WordClass.ADJECTIVE), KINDS.index(WordClass.ADVERB)
_DETERMINER = KINDS.index(WordClass.DETERMINER)


class Side(IntEnum):
    """The positions that sum up one side of the word. Templates put `L` or `R` before them."""

    verb = 0  # the nearest
    noun = 1
    beyond = 2  # the nearest word that could not be part of a noun phrase
    to_verb = 3  # the distance
    nouns = 4  # how many runs of nouns come before the verb
    outline = 5  # the kinds of the next few words, with runs of nominal words made one
    short_outline = 6
    to_edge = 7


_WINDOW = 2 * _RADIUS + 1
_SIDE_POSITIONS = len(Side)
POSITIONS = (
    *(f"L{-n}" if n < 0 else f"R{n}" if n else "W" for n in range(-_RADIUS, _RADIUS + 1)),
    *(f"{side}{member.name}" for side in "LR" for member in Side),
)
VOCABULARY = Vocabulary(POSITIONS, ATTRIBUTES)


@inner
def _see_side(words: Ints, position: int, step: int, positions: Ints) -> None:
    positions[:_SIDE_POSITIONS] = NONE
    nouns = outline = length = 0
    last, other = NONE, position + step
    while 0 <= other < len(words) and abs(other - position) <= _FURTHEST:
        kind = words[other, Attribute.kind]
        nominal = kind in (_NOUN, _NAME, _PRONOUN)
        inside = nominal or kind in (_ADJECTIVE, _DETERMINER)
        if nominal and positions[Side.noun] == NONE:
            positions[Side.noun] = other
        if not inside and kind != _ADVERB and positions[Side.beyond] == NONE:
            positions[Side.beyond] = other
        kind = _NOUN if inside else kind
        if kind != last and kind != _ADVERB and length < _OUTLINE:
            outline, length = outline * 16 + kind + 1, length + 1
            positions[Side.outline] = outline
            if length <= _SHORT_OUTLINE:
                positions[Side.short_outline] = outline
        if positions[Side.verb] == NONE:
            nouns += kind == _NOUN and last != _NOUN
            if kind == _VERB:
                positions[Side.verb], positions[Side.to_verb] = other, band(abs(other - position))
        elif length == _OUTLINE and positions[Side.noun] != NONE:
            break
        last, other = kind, other + step
    positions[Side.nouns] = min(nouns, _MOST_NOUNS)
    positions[Side.to_edge] = band(position + 1 if step < 0 else len(words) - position)


@inner
def see_word(words: Ints, position: int, positions: Ints) -> None:
    """Fill `positions` for one word of a sentence."""
    for offset in range(-_RADIUS, _RADIUS + 1):
        positions[_RADIUS + offset] = (
            position + offset if 0 <= position + offset < len(words) else NONE
        )
    _see_side(words, position, -1, positions[_WINDOW:])
    _see_side(words, position, 1, positions[_WINDOW + _SIDE_POSITIONS :])
