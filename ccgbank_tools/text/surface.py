"""Surface tokens, and conversion between them and a treebank's sentences.

As in Universal Dependencies, a token is a stretch of the text, and it stands for one or more
syntactic words. The tokeniser trains on the running text that is rebuilt here from a treebank, and
its own tokens become sentences here.
"""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, pairwise
from operator import add
from typing import NamedTuple

from ccgbank_tools.text.spelling import kind_of, shape_of
from ccgbank_tools.treebank.sentence import BLANK, FORM, MISC, UPOS, Sentence

NEW_PARAGRAPH = (0, "# newpar")
_NO_SPACE = "SpaceAfter=No"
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


class TokenColumns(NamedTuple):
    """Some tokens as columns, which spare the tokeniser an object and a loop for each."""

    texts: list[str]
    words: list[Sequence[str]]
    """The words of each token. One that is a word by itself has none here."""
    spaced: list[bool]

    @classmethod
    def of(cls, tokens: Sequence[Token]) -> TokenColumns:
        """The columns of some tokens."""
        words = [() if [*token.words] == [token.text] else token.words for token in tokens]
        return cls([token.text for token in tokens], words, [token.spaced for token in tokens])

    def tokens(self) -> list[Token]:
        """The tokens themselves."""
        rows = zip(*self, strict=True)
        return [Token(text, words or (text,), spaced) for text, words, spaced in rows]

    def between(self, start: int, end: int) -> TokenColumns:
        """The tokens from one place up to another."""
        return TokenColumns(self.texts[start:end], self.words[start:end], self.spaced[start:end])

    def text(self) -> str:
        """Their running text."""
        return "".join(map(add, self.texts, map(("", " ").__getitem__, self.spaced))).rstrip()


def normalised(text: str) -> str:
    """Text with one space for each run of white space, and none at its ends."""
    return " ".join(text.split())


def pieces_of(text: str) -> list[tuple[int, int]]:
    """The spans that tokens are made of: runs of letters, numbers, and other characters alone.

    >>> pieces_of("It's 3.5, 好書")
    [(0, 2), (2, 3), (3, 4), (5, 8), (8, 9), (10, 11), (11, 12)]
    """
    return list(map(re.Match.span, _PIECE.finditer(shape_of(text))))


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
            tokens.append(Token(text, words, _NO_SPACE not in misc, sentence.columns[UPOS][start]))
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


def _cut(tokens: Iterable[Token]) -> Iterator[Token]:
    """Each word as a token of its own, where the words spell their token."""
    for token in tokens:
        if len(token.words) > 1 and "".join(token.words) == token.text:
            yield from (Token(word, [word], False) for word in token.words[:-1])
            yield Token(token.words[-1], token.words[-1:], token.spaced)
        else:
            yield token


def sentence_of(
    tokens: Sequence[Token] | TokenColumns,
    number: int,
    *,
    multiword: bool,
    opens_paragraph: bool = False,
) -> Sentence:
    """A sentence made of tokens.

    Without `multiword`, a token gets a range line only if its words do not spell it.
    """
    columns = tokens if isinstance(tokens, TokenColumns) else TokenColumns.of(tokens)
    lines = [NEW_PARAGRAPH] * opens_paragraph
    lines += [(0, f"# sent_id = {number}"), (0, f"# text = {columns.text()}")]
    if not multiword and any(columns.words):
        columns = TokenColumns.of(list(_cut(columns.tokens())))
    forms, misc = list(columns.texts), list(map((_NO_SPACE, BLANK).__getitem__, columns.spaced))
    for token, words in compress(enumerate(columns.words), columns.words):
        place = token + len(forms) - len(columns.texts)
        if len(words) > 1:
            row = f"{place + 1}-{place + len(words)}", forms[place], *[BLANK] * 7, misc[place]
            lines.append((place, "\t".join(row)))
            misc[place : place + 1] = [BLANK] * len(words)
        forms[place : place + 1] = words
    return Sentence((*Sentence.from_words(forms).columns[:MISC], misc), lines, number)
