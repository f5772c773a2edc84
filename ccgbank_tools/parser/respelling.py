"""Giving tokens back the accents, composed or not, that their text was written with."""

from __future__ import annotations

from unicodedata import normalize

from ccgbank_tools.parser.surface import Token


class Respeller:
    """Composes a text for the tokeniser, and then respells its tokens, in order, as they came."""

    def __init__(self) -> None:
        self._letters = ""  # as they came, without spaces
        self._start = 0
        self._owed = 0  # decomposed letters by which the tokens are ahead of `_start`

    def composed(self, text: str) -> str:
        """The next stretch of text, in Unicode's NFC."""
        self._letters, self._start = self._letters[self._start :] + text.replace(" ", ""), 0
        return normalize("NFC", text)

    def respelled(self, token: Token) -> Token:
        """The next token. Words that are not parts of it, as `de le` for `du`, stay composed."""
        if not self._owed and self._letters.startswith(token.text, self._start):
            self._start += len(token.text)
            return token
        if "".join(token.words) != token.text:
            return token._replace(text=self._next(token.text))
        words = list(map(self._next, token.words))
        return token._replace(text="".join(words), words=words)

    def _next(self, text: str) -> str:
        return " ".join(map(self._next_run, text.split(" ")))

    def _next_run(self, run: str) -> str:
        """Both spellings are as long once decomposed, which shows where the run ends."""
        wanted, first = normalize("NFD", run), self._start
        self._owed += len(wanted)
        while self._owed > 0:
            self._owed -= len(normalize("NFD", self._letters[self._start]))
            self._start += 1
        found = self._letters[first : self._start]
        return found if normalize("NFD", found) == wanted else run
