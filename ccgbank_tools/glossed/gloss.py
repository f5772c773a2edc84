"""Analysing a gloss into English stems and the grammatical labels of the Leipzig rules."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

PRONOUNS = {
    "1SG": ("i", "me", "my", "mine", "myself"),
    "1PL": ("we", "us", "our", "ours", "ourselves"),
    "2": ("you", "your", "yours", "yourself", "yourselves"),
    "3SG": ("he", "him", "his", "himself", "she", "her", "hers", "herself", "it", "its", "itself"),
    "3PL": ("they", "them", "their", "theirs", "themselves"),
}
_THIRD_PERSON = " ".join(PRONOUNS["3SG"] + PRONOUNS["3PL"])

# For a word that is glossed by labels alone: its tag, and the English words that may render it.
_FUNCTIONS = {
    label: (tag, frozenset(english.split()))
    for labels, tag, english in [
        ("DEF ART DET", "DET", "the a an"),
        ("INDF INDEF", "DET", "a an some"),
        ("DEM", "DET", f"this that these those {_THIRD_PERSON}"),
        ("PROX DIST MED", "DET", "this that these those"),
        ("PL PLUR CLF", "DET", ""),
        ("REFL RECP", "PRON", " ".join(w for p in PRONOUNS.values() for w in p if "sel" in w)),
        ("COP", "AUX", "be"),
        ("AUX PST PAST PRS PFV IPFV PRF PERF PROG PASS", "AUX", "be have do"),
        ("FUT IRR", "AUX", "will shall would"),
        ("NEG PROH", "PART", "not n't never no"),
        ("Q QUESTION OPT FOC TOP EMPH PRT PTCL PART", "PART", ""),
        ("COORD CONJ", "CCONJ", "and but or"),
        ("COMP SUB SBJV QUOT REL", "SCONJ", "that"),
        ("COND CSL PURP", "SCONJ", "if because since"),
        ("LOC INESS ADESS", "ADP", "in at on"),
        ("DAT ALL DIR LAT BEN", "ADP", "to for towards into"),
        ("ABL", "ADP", "from"),
        ("GEN POSS", "ADP", "of 's"),
        ("COM INS INSTR", "ADP", "with by"),
        ("NOM ACC ERG ABS OBL OBJ PREP", "ADP", ""),
        ("INTJ", "INTJ", ""),
    ]
    for label in labels.split()
}
_CASES = {"NOM": "nsubj", "ERG": "nsubj", "ACC": "obj"}
_VERBAL = re.compile(r"PST|PAST|PRS|PRES|FUT|AOR|I?PFV|IMPF|PE?RF|PROG|IMP[RV]?|CVB|INF|OPT")
_SMALL_LABEL = re.compile(
    r"nom|acc|dat|gen|erg|abs|obl|loc|abl|instr?|sg|pl|du|masc|fem|neut|pst|prs|pres|fut|aor|i?pfv"
    r"|impf|prf|perf|prog|inf|ptcp|cvb|refl|comp|purp|neg|aux|cop|def|indf|dem|poss|prt|foc|rel"
)
_PIECE = re.compile(r"[^\W_]+(?:['’][^\W_]+)?")

# In a gloss of several stems, such as `they-see` or `get.up`, these give way to the others.
_MINOR_STEMS = (
    re.compile(r"the|an?|not"),
    re.compile(r"to|of|in|on|at|by|for|from|with|up|down|out|off|away|back|there"),
    re.compile("|".join(word for words in PRONOUNS.values() for word in words)),
    re.compile(r"be|is|are|am|was|were|been|being|have|has|had|do|does|did|will|get|getting"),
)


class Gloss(NamedTuple):
    """One word's gloss, taken apart."""

    stems: tuple[str, ...]
    """Its English words, without the function words if it also has a content word."""
    tag: str
    """The tag that its labels imply, if any."""
    renderings: frozenset[str]
    """For a gloss without a stem, the English words that could translate it."""
    host: int
    """-1 for a clitic that leans on the word before it, 1 for one that leans forward, or 0."""
    relation: str
    """`nsubj` or `obj` if its case is that of a subject or an object, and otherwise empty."""

    @property
    def stem(self) -> str:
        """The first stem in lower case, if there is one."""
        return self.stems[0].lower() if self.stems else ""


@lru_cache(1 << 14)
def read_gloss(text: str) -> Gloss:
    """Take a gloss apart.

    >>> read_gloss("III-get.up-PST.UNW")[:2], read_gloss("they-see").stem
    ((('get',), 'VERB'), 'see')
    >>> read_gloss("=POSS.1SG").tag, "my" in read_gloss("=POSS.1SG").renderings
    ('PRON', True)
    """
    pieces = _PIECE.findall(text)
    stems = [piece for place, piece in enumerate(pieces) if _is_stem(piece, place)]
    if not stems and pieces[:1] == ["I"]:  # elsewhere it is a noun class
        stems = ["I"]
    if not stems and text.isdecimal() and len(text) > 1:
        stems = [text]
    labels = [piece.upper() for piece in pieces if piece not in stems]
    host = text.endswith("=") - text.startswith("=")
    relation = next(filter(None, map(_CASES.get, labels)), "")
    if stems:
        tag = "VERB" if any(map(_VERBAL.fullmatch, labels)) else ""
        most = max(map(_weight, stems))
        weighty = tuple(stem for stem in stems if _weight(stem) == most)
        return Gloss(weighty, tag, frozenset(), host, relation)
    return Gloss((), *_function(labels), host, relation)


def _is_stem(piece: str, place: int) -> bool:
    if piece[0].isdigit() or piece[:2].isupper() or _SMALL_LABEL.fullmatch(piece.lower()):
        return piece == "A" and not place
    return len(piece) > 1 or (piece == "a" and not place)


def _weight(stem: str) -> int:
    """A stem's rank: the place of its group in `_MINOR_STEMS`, or above them for a content word."""
    ranks = (rank for rank, minor in enumerate(_MINOR_STEMS) if minor.fullmatch(stem.lower()))
    return next(ranks, len(_MINOR_STEMS))


def _function(labels: list[str]) -> tuple[str, frozenset[str]]:
    """The tag and the English renderings of a gloss that has only labels.

    The first known label decides, except that a person with a case is a pronoun.
    """
    known = (_FUNCTIONS.get(label.rstrip("0123456789")) for label in labels)
    tag, renderings = next(filter(None, known), ("", frozenset()))
    person = next((label[0] for label in labels if label[0] in "123"), "")
    if person and not (renderings and tag != "ADP"):
        plural = any(re.fullmatch(r"[123]?(PL|DU)|[123]P", label) for label in labels)
        return "PRON", frozenset(PRONOUNS.get(person) or PRONOUNS[person + ("SG", "PL")[plural]])
    return tag, renderings
