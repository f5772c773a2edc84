"""Surface tokens, and conversion between them and a treebank's sentences.

As in Universal Dependencies, a token is a stretch of the text, and it stands for one or more
syntactic words. The tokeniser trains on the running text that is rebuilt here from a treebank.
"""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ccgbank_tools.text.spelling import kind_of, shape_of
from ccgbank_tools.treebank.sentence import BLANK, FORM, MISC, UPOS, Sentence

NEW_PARAGRAPH, SENTENCE_ID, TEXT = "# newpar", "# sent_id = ", "# text = "
NO_SPACE = "SpaceAfter=No"
_PIECE = re.compile(
    r"""
      [Xx]{3,6}://[!#-;=?-~]*[Xxd/]                     # a web address
    | [Xxd][Xxd._+-]{0,63}@[Xxd-]+(?:\.[Xxd-]+)+        # an email address
    | [Xxm]+ | d+(?:[.,]d+)*m* | \Sm*
    """,
    re.VERBOSE,
)
_RANGE = re.compile(r"(\d+)-(\d+)\t")
_OPENS_PARAGRAPH = re.compile(r"#\s*new(?:par|doc)\b")
_TEXT = re.compile(r"#\s*text\s*=\s*(.*)")
_CLOSING = frozenset(".,;:!?%…।॥،؛؟۔։።。、，！？：；")
_GLUED_SHARE = 0.7  # of sentences get usual spacing where none is recorded; the rest stay spaced


class Token(NamedTuple):
    """A stretch of text, its one or more words, and whether a space follows."""

    text: str
    words: Sequence[str]
    spaced: bool
    tag: str = BLANK
    """In a treebank, the part of speech of its first word."""


def normalised(text: str) -> str:
    """Text with one space for each run of white space, and none at its ends."""
    return " ".join(text.split())


def pieces_of(text: str) -> list[tuple[int, int]]:
    """The spans that tokens are made of: runs of letters, numbers, and other characters alone.

    >>> pieces_of("It's 3.5, 好書")
    [(0, 2), (2, 3), (3, 4), (5, 8), (8, 9), (10, 11), (11, 12)]
    """
    return list(map(re.Match.span, _PIECE.finditer(shape_of(text))))


def piece_lengths(text: str) -> Iterator[int]:
    """The length of each of those spans."""
    return map(len, _PIECE.findall(shape_of(text)))


def text_of(tokens: Iterable[Token]) -> str:
    """The running text of some tokens."""
    return "".join([token.text + " " * token.spaced for token in tokens]).rstrip()


def tag_numbers(tokens: Sequence[Token], first: Sequence[str] = ()) -> list[int]:
    """A number for each token's tag. The tags `first` have the lowest."""
    tags = dict.fromkeys([*first, *(token.tag for token in tokens)])
    numbers = {tag: number for number, tag in enumerate(tags)}
    return [numbers[token.tag] for token in tokens]


def has_ranges(sentence: Sentence) -> bool:
    """Whether a sentence has a multiword token."""
    return any(_RANGE.match(line) for _, line in sentence.other_lines)


def tokens_of(sentence: Sentence) -> list[Token]:
    """A sentence's tokens, as its multiword lines and MISC record them."""
    ranges = {
        int(found[1]) - 1: (int(found[2]), line.split("\t"))
        for _, line in sentence.other_lines
        if (found := _RANGE.match(line))
    }
    tokens, start = [], 0
    while start < len(sentence):
        end, text, misc = start + 1, sentence.forms[start], sentence.columns[MISC][start]
        if start in ranges:
            last, row = ranges[start]
            end, text, misc = max(last, end), row[FORM], row[MISC]
        words = tuple(filter(None, map(normalised, sentence.forms[start:end])))
        if words and (text := normalised(text)):
            tokens.append(Token(text, words, NO_SPACE not in misc, sentence.columns[UPOS][start]))
        start = end
    return tokens


def _respaced(tokens: list[Token]) -> list[Token]:
    """The same tokens, spaced as most orthographies would have them."""
    spaced, quoting = [], False
    for token, following in pairwise(tokens):
        left, right = kind_of(shape_of(token.text[-1])), kind_of(shape_of(following.text))
        quoting ^= token.text == '"'
        opens = left in ("Ps", "Pi") or (token.text == '"' and quoting) or token.text == "``"
        closes = right in ("Pe", "Pf") or (following.text == '"' and quoting)
        closes |= following.text == "''"
        closes |= _CLOSING.issuperset(following.text)
        spaced.append(token._replace(spaced=not (opens or closes or "h" in (left, right))))
    return spaced + tokens[-1:]


def _whole_pieces(tokens: list[Token]) -> list[Token]:
    """Merge tokens that meet inside a run of letters, as `do` and `n't`, into multiword tokens."""
    merged = tokens[:1]
    for token in tokens[1:]:
        last = merged[-1]
        if not last.spaced and len(pieces_of(last.text[-1] + token.text[0])) == 1:
            words = [*last.words, *token.words]
            merged[-1] = Token(last.text + token.text, words, token.spaced, last.tag)
        else:
            merged.append(token)
    return merged


def running_tokens(sentences: Sequence[Sentence], seed: int) -> list[list[Token]]:
    """Each sentence's tokens, to train on. Where a treebank records no spacing, it is made up."""
    known: dict[Token, Token] = {}  # equal tokens share one object
    found = [[known.setdefault(token, token) for token in tokens_of(each)] for each in sentences]
    if all(token.spaced for tokens in found for token in tokens):
        generator = random.Random(seed)
        found = [_respaced(own) if generator.random() < _GLUED_SHARE else own for own in found]
    return list(map(_whole_pieces, found))


def paragraphs_of(sentences: Sequence[Sentence]) -> Iterator[str]:
    """The lines of a treebank's text: one a sentence, and an empty one before each paragraph.

    A sentence's `# text` is used if it spells its tokens. If the treebank records no spacing at
    all, tokens are spaced as most orthographies would have them.
    """
    found = [tokens_of(sentence) for sentence in sentences]
    recorded = not all(token.spaced for tokens in found for token in tokens)
    for sentence, tokens in zip(sentences, found, strict=True):
        text = text_of(tokens if recorded else _respaced(tokens))
        for _, line in sentence.other_lines:
            if _OPENS_PARAGRAPH.match(line):
                yield ""
            elif (own := _TEXT.match(line)) and "".join(own[1].split()) == text.replace(" ", ""):
                text = own[1]
        yield text


def sentence_of(tokens: Sequence[Token], number: int) -> Sentence:
    """A sentence made of tokens that are each one word."""
    words = Sentence.from_words([token.text for token in tokens])
    misc = [BLANK if token.spaced else NO_SPACE for token in tokens]
    comments = [(0, f"{SENTENCE_ID}{number}"), (0, f"{TEXT}{text_of(tokens)}")]
    return Sentence((*words.columns[:MISC], misc), comments, number)
