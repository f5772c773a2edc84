"""Head rules for the dependencies inside a chunk, which inter-chunk SSF leaves out.

A chunk's type and tags go in, and its head word and the other words' arcs come out. Tags and chunk
types are those of the AnnCorra guidelines, which the Indian-language treebanks share, or their BIS
equivalents. Labels are those of the Hindi treebank's word-level release.
"""

from __future__ import annotations

from collections.abc import Sequence

_NOUNS = ("NN", "NNP")
_HEAD_TAGS = {
    "NP": (_NOUNS, ("PRP",), ("NST",), ("QC", "QO", "QF", "WQ"), ("JJ",)),
    "VG": (("VM",), ("VAUX",)),
    "JJ": (("JJ",), ("QF", "QO", "QC")),
    "RB": (("RB",), ("WQ",)),
    "CC": (("CC",),),
    "NE": (("NEG",),),
}
"""By the start of the chunk's type, its head's tags from the best down."""
_CLITICS = ("SYM", "PSP", "RP", "RDP")
_QUALIFIERS = ("JJ", "QF", "QC", "QO", "RB")
_LABELS = {
    **dict.fromkeys(("DEM", "JJ", "QC", "QF", "QO", *_NOUNS), "nmod__adj"),
    **dict.fromkeys(("NNC", "NNPC"), "pof__cn"),
    **dict.fromkeys(("PSP", "NST"), "lwg__psp"),
    "INTF": "jjmod__intf",
    "NEG": "lwg__neg",
    "RDP": "pof__redup",
    "RP": "lwg__rp",
    "SYM": "rsym",
    "VAUX": "lwg__vaux",
    "WQ": "mod__wq",
}
_BIS_FAMILIES = {"PR": "PRP", "DM": "DEM", "CC": "CC"}
_BIS_TAGS = {"QTC": "QC", "QTO": "QO", "QTF": "QF", "RPD": "RP", "PUNC": "SYM"}


def chunk_tree(
    kind: str, tags: Sequence[str], head: int | None = None
) -> tuple[int, dict[int, tuple[int, str]]]:
    """The position of a chunk's head, unless it is given, and each other word's head and label.

    >>> chunk_tree("NP", ["INTF", "JJ", "NN", "PSP"])
    (2, {0: (1, 'jjmod__intf'), 1: (2, 'nmod__adj'), 3: (2, 'lwg__psp')})
    """
    tags = [_anncorra(tag) for tag in tags]
    if head is None:
        head = _head(kind.removeprefix("NULL__"), tags)
    return head, {place: _link(tags, place, head) for place in range(len(tags)) if place != head}


def _anncorra(tag: str) -> str:
    parts = [part for part in tag.split("_") if part] or [tag]
    name = parts[min(1, len(parts) - 1)]
    return _BIS_FAMILIES.get(parts[0]) or _BIS_TAGS.get(name, name)


def _head(kind: str, tags: list[str]) -> int:
    for wanted in _HEAD_TAGS.get(kind[:2], ()):
        if places := [place for place, tag in enumerate(tags) if tag in wanted]:
            return places[0] if kind.startswith("VG") or wanted == ("NST",) else places[-1]
    return max((place for place, tag in enumerate(tags) if tag not in _CLITICS), default=0)


def _link(tags: list[str], place: int, head: int) -> tuple[int, str]:
    tag, label = tags[place], _LABELS.get(tags[place], "mod")
    if tag == "VAUX" and place > head + 1 and tags[place - 1] == "VAUX":
        return place - 1, "lwg__vaux_cont"
    # An intensifier goes with the next qualifier, and a compound's part, XC, with the next X.
    wanted = _QUALIFIERS if tag == "INTF" else (tag[:-1],) if tag.endswith("C") else ()
    return next((later for later in range(place + 1, head) if tags[later] in wanted), head), label
