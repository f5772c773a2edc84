r"""The file of corrections, and finding the sentences that it is about.

    sent_id = s12
    text = Kim relies on Lee.
    2 relies  (S[dcl]\NP)/PP
    Lee       oblique

A sentence is known by its text, so a correction never lands on a sentence whose words have changed.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple
from unicodedata import normalize

from ccgbank_tools.ccg.category import Atom, Category, Conjunct, nodes
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role

_HEADING = re.compile(r"#?\s*(sent_id|text)\s*=\s*(.*)")
_REMARK = re.compile(r"(\S+\s+\S.*?)\s+#\s.*")
_ATOMS = {name.lower(): name for name in ("S", "N", "NP", "PP", "conj")}
_FORM = "[POSITION] WORD CATEGORY|ROLE"


class Correction(NamedTuple):
    """One line of the file, with the heading above it."""

    source: str
    line: int
    id: str
    """Empty if the heading has none."""
    text: str
    word: str
    """As written: the word, perhaps after its position."""
    wanted: Category | Role


class Placed(NamedTuple):
    """A correction and the word that it is for, counted from 0; or else why it has none."""

    correction: Correction
    sentence: Sentence | None = None
    word: int = 0
    remark: str = ""


def read_corrections(source: Source | None) -> list[Correction]:
    """The corrections in a file, if one is given, in order."""
    if source is None:
        return []
    name, corrections = source_name(source), []
    heading: dict[str, str] = {}
    is_used = False
    for number, line in read_lines(source):
        line = line.strip()
        if found := _HEADING.fullmatch(line):
            heading = {} if is_used or found[1] in heading else heading
            heading[found[1]], is_used = found[2], False
        elif line and not line.startswith("#"):
            try:
                word, wanted = _fields(line)
            except InputError as error:
                raise InputError(error.cause, name, number) from None
            if not heading.get("text"):
                cause = "a correction needs a line 'text = ...' above it, with its whole sentence"
                raise InputError(cause, name, number)
            where = heading.get("sent_id", ""), heading["text"]
            corrections.append(Correction(name, number, *where, word, wanted))
            is_used = True
    return corrections


def _fields(line: str) -> tuple[str, Category | Role]:
    *word, wanted = (found[1] if (found := _REMARK.fullmatch(line)) else line).split()
    if not word:
        raise InputError(f"a correction is '{_FORM}', not '{line}'")
    return " ".join(word), _role_or_category(wanted)


def _role_or_category(text: str) -> Category | Role:
    """Any name is a category's atom in principle, so one that looks like a slip is refused."""
    if text.lower() in set(Role):
        return Role(text.lower())
    if re.fullmatch(r"[a-z][a-z_:-]{2,}", text) and text not in _ATOMS:
        near = get_close_matches(text, list(Role), 1, 0.5)
        hint = f"; did you mean '{near[0]}'?" if near else ""
        raise InputError(f"'{text}' is neither a role nor a category{hint}")
    category = read_category(text)
    if isinstance(category, Conjunct):
        raise InputError(f"'{text}' is the category of a phrase, and cannot be a word's")
    for name in (node.name for node in nodes(category) if isinstance(node, Atom)):
        if _ATOMS.get(name.lower(), name) != name:
            raise InputError(f"'{text}' has the atom {name}; did you mean {_ATOMS[name.lower()]}?")
    return category


def _squeezed(text: str) -> str:
    return normalize("NFC", "".join(text.split()))


def _texts(sentence: Sentence) -> set[str]:
    """A sentence's words and its `text` comment, which differ where a token is several words."""
    comments = filter(None, (_HEADING.fullmatch(line) for _, line in sentence.other_lines))
    given = (comment[2] for comment in comments if comment[1] == "text")
    return set(map(_squeezed, ("".join(sentence.forms), *given)))


def place(corrections: Sequence[Correction], sentences: Iterable[Sentence]) -> list[Placed]:
    """Find the word of each correction. A later one for the same word replaces an earlier."""
    by_text: dict[str, list[Sentence]] = {_squeezed(each.text): [] for each in corrections}
    by_id: dict[str, list[Sentence]] = {each.id: [] for each in corrections}
    for sentence in sentences if corrections else ():
        by_id.get(sentence.id, []).append(sentence)
        for text in _texts(sentence):
            by_text.get(text, []).append(sentence)
    placed = [
        each
        for correction in corrections
        for each in _place(correction, by_text[_squeezed(correction.text)], by_id[correction.id])
    ]

    def target(each: Placed) -> tuple[int, int, bool]:
        return id(each.sentence), each.word, isinstance(each.correction.wanted, Role)

    last = {target(each): each.correction for each in placed}
    return [
        Placed(each.correction, remark=f"line {last[target(each)].line} replaces it")
        if each.sentence and last[target(each)] is not each.correction
        else each
        for each in placed
    ]


def _place(
    correction: Correction, same_text: list[Sentence], same_id: list[Sentence]
) -> Iterator[Placed]:
    found = [each for each in same_text if each.id == correction.id]
    if found or len(same_text) == 1:
        for sentence in found or same_text:
            is_moved = correction.id and not found
            remark = f"its sentence's id is now {sentence.id}" if is_moved else ""
            yield _place_word(correction, sentence, remark)
    elif same_id and not same_text:
        now = min(same_id, key=lambda each: abs(len("".join(each.forms)) - len(correction.text)))
        remark = f"sentence {correction.id} has changed, and now reads '{' '.join(now.forms)}'"
        yield Placed(correction, remark=remark)
    elif same_text:
        ids = ", ".join(each.id for each in same_text[:5])
        yield Placed(correction, remark=f"several sentences have its text ({ids}); give a sent_id")
    else:
        yield Placed(correction, remark="its sentence has changed, or is not in the treebank")


def _place_word(correction: Correction, sentence: Sentence, remark: str) -> Placed:
    """A word may have spaces and be a number, as "3 000" is, so both readings are tried."""
    forms, (first, _, rest) = list(map(_squeezed, sentence.forms)), correction.word.partition(" ")
    positions = {str(position): position - 1 for position in range(1, len(forms) + 1)}
    if first in positions and forms[positions[first]] == _squeezed(rest):
        return Placed(correction, sentence, positions[first], remark)
    words = [word for word, form in enumerate(forms) if form == _squeezed(correction.word)]
    if len(words) == 1:
        return Placed(correction, sentence, words[0], remark)
    if words:
        places = " and ".join(str(word + 1) for word in words)
        cause = f"'{correction.word}' is word {places}; give its position before it"
    elif first in positions and rest:
        cause = f"word {first} of its sentence is now '{sentence.forms[positions[first]]}'"
    else:
        cause = f"'{correction.word}' is not a word of '{' '.join(sentence.forms)}'"
    return Placed(correction, remark=cause)
