"""Normalising apostrophes, quotes, dashes and spaces to one plain spelling.

People type these in many ways, and a treebank shows few of them. Every part of a model therefore
sees a plain spelling, in training and in use, and only the output has the user's own.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import msgspec

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.learn.tallies import UNKNOWN, Tally
from ccgbank_tools.text.spelling import hashes
from ccgbank_tools.text.surface import has_ranges, tokens_of
from ccgbank_tools.treebank.sentence import BLANK, FORM, LEMMA, UPOS, XPOS, Sentence

APOSTROPHE, QUOTE, DASH = "'", '"', "-"
_APOSTROPHES = "'’‘‚‛ʼʻ′´`＇"
_QUOTES = '"“”„‟«»″＂〝〞'
_DASHES = "-‐‑‒–—―−"
_SPACES = "\u00a0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_JOINERS = "\u200c\u200d"
INVISIBLE = (
    f"\u00ad\u061c\u180e\u200b{_JOINERS}\u200e\u200f\u202a\u202b\u202c\u202d\u202e"
    "\u2060\u2066\u2067\u2068\u2069\ufeff"
)
"""Zero-width spaces and joiners, the soft hyphen, and the marks of writing direction."""
_SPELLINGS = {QUOTE: ("''", "``", *_QUOTES), DASH: ("--", "---", *_DASHES), "...": ("…", "...")}
"""The variant spellings of the double quote, the dash and the ellipsis, as whole words."""
_STRETCH, _REQUOTED = 40, 3  # one stretch of so many sentences in three gets single quotes
_PENN_TAGS = {"DT", "NN"}, {"VB", "VBD", "VBP", "VBZ"}
CLITIC = r"(?i:n['’]t|['’](?:s|re|ve|ll|d|m))\b"
PENN_BREAK = re.compile(
    rf"(?<=[\w.])(?={CLITIC})|(?<=\b[Cc]an)(?=not\b)|(?<=\$)(?=\d)|(?<=\d)(?=%)"
    r"|(?<=\ws)(?=['’](?![\w'’]))"
)
"""The places where the Penn Treebank separates two words that text joins."""
_INVISIBLE_WORD = re.compile(f"(?<![^ ])[{INVISIBLE}]+(?![^ ])")
_ANY_INVISIBLE = re.compile(f"[{INVISIBLE}]")


def visible_words(text: str) -> str:
    r"""Text with one space between its words, of which none is wholly invisible.

    >>> visible_words(" a \u200b b\u200b\t")
    'a b\u200b'
    """
    text = " ".join(text.split())
    if not text.isascii() and _ANY_INVISIBLE.search(text):
        return " ".join(_INVISIBLE_WORD.sub("", text).split())
    return text


class Typography(msgspec.Struct, frozen=True, dict=True):
    """One model's mapping from what is typed to the plain spelling that it was trained on."""

    letters: dict[str, str]
    """The replacement of each character that has one. It may be empty."""
    words: dict[str, str]
    """The replacements of whole words, which apply after those of letters."""
    knows_quotes: bool
    """Whether training had a double quote. CCGbank has none."""
    penn: bool
    """Whether words are divided as in the Penn Treebank, which never shows them joined."""

    @cached_property
    def _table(self) -> dict[int, str]:
        return {ord(letter): plain for letter, plain in self.letters.items()}

    @cached_property
    def _unusual(self) -> re.Pattern[str]:
        """A pattern that matches any letter that has a replacement."""
        return re.compile(f"[{re.escape(''.join(self.letters))}]" if self.letters else "(?!)")

    def text(self, text: str) -> str:
        """A text in plain letters."""
        return text.translate(self._table) if self._unusual.search(text) else text

    def column(self, words: Sequence[str]) -> Sequence[str]:
        """Some words in their plain spelling. One that is wholly invisible is seen as a dash."""
        if self._unusual.search("".join(words)):
            words = [word.translate(self._table) or DASH for word in words]
        if self.words.keys().isdisjoint(words):
            return words
        return list(map(self.words.get, words, words))

    def sentence(self, sentence: Sentence) -> Sentence:
        """A sentence whose words and lemmas are in their plain spelling."""
        forms, lemmas = sentence.columns[FORM], sentence.columns[LEMMA]
        plain = {FORM: self.column(forms), LEMMA: self.column(lemmas)}
        same = plain[FORM] is forms and plain[LEMMA] is lemmas
        return sentence if same else sentence.with_columns(plain)

    def store(self, archive: Archive) -> None:
        """Put the typography in an archive."""
        archive.metadata["typography"] = msgspec.to_builtins(self)

    @classmethod
    def load(cls, archive: Archive) -> Typography:
        """Take the typography from an archive, or infer it for a model that stored none."""
        if "typography" not in archive.metadata:
            return _of_first_format(archive)
        found = msgspec.convert(archive.metadata["typography"], cls)
        letters = all(len(a) == 1 >= len(b) for a, b in found.letters.items())
        spelled = "".join(chain(found.letters.values(), found.words.values()))
        sound = letters and all(found.words.values()) and not {"\n", "\t"} & set(spelled)
        # `Alignment` needs every word that is visible as typed to stay so in plain letters.
        blanks = {old: new for old, new in found.letters.items() if not new.strip()}
        sound &= all(old in (_SPACES if new else INVISIBLE) for old, new in blanks.items())
        require(sound, "the typography is unsound")
        return found


def _letters(apostrophe: str, kept: Collection[str]) -> dict[str, str]:
    classes = {apostrophe: _APOSTROPHES, QUOTE: _QUOTES, DASH: _DASHES, " ": _SPACES, "": INVISIBLE}
    return {
        letter: plain
        for plain, letters in classes.items()
        for letter in letters
        if letter != plain and letter not in kept
    }


def is_penn(tags: Iterable[str]) -> bool:
    """Whether some tags are the Penn Treebank's."""
    seen = set(tags)
    return seen >= _PENN_TAGS[0] and bool(seen & _PENN_TAGS[1])


def _never_joins(sentences: Sequence[Sentence]) -> bool:
    """Whether a treebank shows neither its spacing nor any word that Penn's rules would divide."""
    tokens = chain.from_iterable(map(tokens_of, sentences))
    return all(token.spaced and not PENN_BREAK.search(token.text) for token in tokens)


def typography_of(sentences: Sequence[Sentence]) -> Typography:
    """The typography for a model that is to be trained on some sentences."""
    words = {old: new for new, own in _SPELLINGS.items() for old in own if old != new}
    plain = Typography(_letters(APOSTROPHE, ()), words, knows_quotes=True, penn=False)
    tags = (tag for each in sentences for place in (UPOS, XPOS) for tag in each.columns[place])
    return msgspec.structs.replace(
        plain,
        knows_quotes=any(QUOTE in plain.column(each.forms) for each in sentences),
        penn=not any(map(has_ranges, sentences)) and (is_penn(tags) or _never_joins(sentences)),
    )


def with_single_quotes(sentences: Sequence[Sentence]) -> list[Sentence]:
    """A treebank in which some stretches have single quotation marks in place of double ones.

    Books often quote with single marks, and treebanks seldom do. A treebank that never does is left
    as it is, since its language may use that character only as a letter.
    """

    def marks(sentence: Sentence) -> list[str | None]:
        words = zip(sentence.forms, sentence.columns[UPOS], strict=True)
        return [form if tag == "PUNCT" else None for form, tag in words]

    def requoted(sentence: Sentence) -> Sentence:
        double = [mark in _SPELLINGS[QUOTE] and len(mark or "") == 1 for mark in marks(sentence)]
        columns = {
            column: [
                APOSTROPHE if is_double and cell != BLANK else cell
                for cell, is_double in zip(sentence.columns[column], double, strict=True)
            ]
            for column in (FORM, LEMMA)
        }
        return sentence.with_columns(columns) if any(double) else sentence

    if all({*"'‘"}.isdisjoint(marks(sentence)) for sentence in sentences):
        return list(sentences)
    return [
        requoted(sentence) if (number // _STRETCH + 1) % _REQUOTED == 0 else sentence
        for number, sentence in enumerate(sentences)
    ]


def _of_first_format(archive: Archive) -> Typography:
    """Infer the typography of a model of the first format, which learnt words as they came.

    Each variant maps to a spelling that the model knows, going by the words that it holds.
    """
    tagger, tokeniser = archive.metadata["tagger"], archive.metadata["tokeniser"]
    tally = Tally.load(archive, "tagger/form")

    def knows(word: str) -> bool:
        return bool(tally.look_up(hashes([word]))[0, 0] != UNKNOWN)

    endings = (ending for each in tagger["lemmatisers"] for ending in each["edits"])
    used = Counter("".join(chain(endings, tokeniser["expansions"])))
    words, kept = _known_spellings(knows)
    kept |= {joiner for joiner in _JOINERS if used[joiner] or not used}
    kept |= {letter for letter in "ʼʻ" if used[letter] > max(used["'"], used["’"])}
    apostrophe = "’" if used["’"] > used["'"] else APOSTROPHE
    details: Iterable[Any] = tagger["tagset"]["details"]
    penn = is_penn(tag for own in details for tag in own[:2]) or knows("n't")
    penn &= not tokeniser["ranges"]
    return Typography(_letters(apostrophe, kept), words, any(map(knows, _SPELLINGS[QUOTE])), penn)


def _known_spellings(knows: Callable[[str], bool]) -> tuple[dict[str, str], set[str]]:
    """The replacements of whole words, and the letters that must not be replaced.

    Those letters belong to known variants of a word whose plain spelling the model does not know.
    """
    words: dict[str, str] = {}
    kept: set[str] = set()
    for plain, spellings in _SPELLINGS.items():
        known = [] if knows(plain) else list(filter(knows, spellings))
        kept.update(*(set(word) - {APOSTROPHE} for word in known))
        target = known[0] if known else plain
        words |= {word: target for word in spellings if word not in (target, *known)}
    return words, kept
