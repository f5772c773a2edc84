"""Restoring the user's own letters, accents and spaces to tokens found in normalised text."""

from __future__ import annotations

from unicodedata import normalize

from ccgbank_tools.text.surface import Token, TokenColumns
from ccgbank_tools.text.token_rules import spaced_out
from ccgbank_tools.text.typography import Typography


class Respeller:
    """Normalises lines for the tokeniser, and then restores its tokens' spelling, in order."""

    def __init__(self, typography: Typography, composes: bool) -> None:
        self._typography, self._composes = typography, composes
        self._ignored = {letter for letter, plain in typography.letters.items() if not plain}
        self._text = ""  # as it came, with a space after each line
        self._start = 0
        self._owed = 0  # decomposed letters by which the tokens are ahead of `_start`

    def plain(self, line: str) -> str:
        """The next line as the tokeniser sees it: in Unicode's NFC, if its treebank was."""
        if line:
            self._text, self._start = f"{self._text[self._start :]}{line} ", 0
        line = spaced_out(line, self._typography)
        return normalize("NFC", line) if self._composes else line

    def respelled(self, tokens: TokenColumns) -> TokenColumns:
        """The next tokens as they were typed. Most sentences were typed as the tokens have them."""
        text = tokens.text() + " "
        if tokens.spaced[-1] and not self._owed and self._text.startswith(text, self._start):
            self._start += len(text)
            return tokens
        return TokenColumns.of(list(map(self._respelled, tokens.tokens())))

    def _respelled(self, token: Token) -> Token:
        """The next token as it was typed. Words that do not spell it, as `de le`, stay plain."""
        text, words, end = token.text, token.words, self._start + len(token.text)
        is_plain = not self._owed and self._text.startswith(text, self._start)
        if is_plain and self._text[end] not in self._ignored:
            self._start = end
        elif "".join(words) != text:
            text = self._next(text)
        else:
            words = list(map(self._next, words))
            text = "".join(words)
        spaced = self._text[self._start] == " "
        self._start += spaced
        if text is token.text and spaced == token.spaced:
            return token
        return Token(text, words, spaced)

    def _letters(self, text: str) -> str:
        return normalize("NFD", self._typography.text(text)).replace(" ", "")

    def _next(self, plain: str) -> str:
        """The next stretch of the original text that corresponds to some plain text.

        The two are equally long once both are plain and decomposed, which shows where it ends.
        """
        wanted, first = self._letters(plain), self._start
        self._owed += len(wanted)
        while self._owed > 0 or self._text[self._start] in self._ignored:
            self._owed -= len(self._letters(self._text[self._start]))
            self._start += 1
        found = self._text[first : self._start].strip(" ")
        return found if self._letters(found) == wanted else plain
