"""Derivations and trees as a LaTeX document, with a cropped page for each figure.

`templates/latex.js` writes the same document in the viewer.
"""

import re
import unicodedata
from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, TextIO

from ccgbank_tools.view.figure import CAPTION_LINE, item_figures
from ccgbank_tools.view.items import Item
from ccgbank_tools.view.proof import WIDEST
from ccgbank_tools.view.rendering import template
from ccgbank_tools.view.scripts import script

_ESCAPES = {
    **{special: f"\\{special}" for special in "#$%&_{} "},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
}
_LIGATURE = re.compile(r"([-,])(?=\1)")
_MIRRORED = str.maketrans("()[]{}<>«»‹›", ")(][}{><»«›‹")

# Scripts that need a font of their own, by fontspec's names for them.
_SCRIPTS = frozenset(
    {"Arabic", "Armenian", "Bengali", "Coptic", "Cyrillic", "Devanagari", "Ethiopic", "Georgian"}
    | {"Gothic", "Greek", "Gujarati", "Gurmukhi", "Hangul", "Hebrew", "Kannada", "Khmer", "Lao"}
    | {"Malayalam", "Myanmar", "Oriya", "Sinhala", "Syriac", "Tamil", "Telugu", "Thaana", "Thai"}
    | {"Tibetan"}
)
_FONTS = {
    "Arabic": ("Noto Naskh Arabic", "Noto Sans Arabic", "Amiri", "Geeza Pro", "Arial"),
    "CJK": ("Noto Sans CJK SC", "WenQuanYi Micro Hei", "PingFang SC", "Microsoft YaHei"),
    "Cyrillic": ("Noto Serif", "Times New Roman"),
    "Greek": ("Noto Serif", "Times New Roman"),
    "Hangul": ("Noto Sans CJK KR", "WenQuanYi Micro Hei", "Apple SD Gothic Neo", "Malgun Gothic"),
}
_BROAD_FONTS = ("Nirmala UI", "Arial Unicode MS", "FreeSerif", "DejaVu Sans")


class _Run(NamedTuple):
    """What the characters that one font sets in one direction have in common."""

    script: str
    right_to_left: bool


class _Typesetter:
    """Turns users' text into LaTeX, and remembers which fonts the document will need."""

    def __init__(self) -> None:
        self.samples: dict[str, str] = {}

    def __call__(self, text: str, right_to_left: bool = False) -> str:
        if text.isascii() and not right_to_left:
            return _escaped(text)
        text = unicodedata.normalize("NFC", text)
        pairs = zip(_runs(text, right_to_left), text, strict=True)
        runs = [(run, "".join(c for _, c in group)) for run, group in groupby(pairs, itemgetter(0))]
        # The engines order only the letters within a run, so the runs are ordered here.
        return "".join(self._set(*run) for run in (runs[::-1] if right_to_left else runs))

    def _set(self, run: _Run, text: str) -> str:
        if not run.script:
            return _escaped(text[::-1].translate(_MIRRORED) if run.right_to_left else text)
        self.samples.setdefault(run.script, text[0])
        command = "ccgrtl" if run.right_to_left else "ccgscript"
        return rf"\{command}{{{run.script}}}{{{text}}}"

    def fonts(self) -> str:
        """A line for each script met, with a character that its font must have and fonts to try."""
        return "".join(
            f"\\ccgfont{{{name}}}{{{ord(sample):04X}}}{{{','.join(fonts_for(name))}}}\n"
            for name, sample in sorted(self.samples.items())
        )


def write_latex(items: Iterable[Item], stream: TextIO, *, width: int = WIDEST) -> None:
    """A document for XeLaTeX or LuaLaTeX or, if the words are in Latin script, pdfLaTeX."""
    typesetter = _Typesetter()
    figures = (figure for item in items for figure in item_figures(item, width))
    body = template("figures.tex").render(
        figures=figures, tex=typesetter, caption_line=CAPTION_LINE
    )
    opening, middle, closing = document_parts()
    stream.writelines([opening, typesetter.fonts(), middle, body, closing])


def document_parts() -> list[str]:
    """What a document has before its fonts, between them and its figures, and after those."""
    return template("document.tex").render(fonts="\0", body="\0").split("\0")


def fonts_for(name: str) -> tuple[str, ...]:
    """The fonts to try for a script."""
    usual = f"Noto Sans {name}", f"Noto Serif {name}", f"{name} Sangam MN"
    return *_FONTS.get(name, usual), *_BROAD_FONTS


def script_of(character: str) -> str:
    """The script of a character that needs a font of its own, and otherwise nothing."""
    name = script(character).title()
    if name in _SCRIPTS:
        return name
    wide = unicodedata.east_asian_width(character) in "WFH"
    return "CJK" if wide and unicodedata.category(character) != "So" else ""


def _runs(text: str, right_to_left: bool) -> list[_Run]:
    """The script and direction of each character.

    A combining mark follows its letter, and punctuation follows the text as a whole.
    """
    runs: list[_Run] = []
    for place, character in enumerate(text):
        kind = unicodedata.bidirectional(character)
        inside = text[max(place - 1, 0) : place].isalnum() and text[place + 1 : place + 2].isalnum()
        if runs and kind in ("NSM", "BN"):
            runs.append(runs[-1])
        elif kind in ("L", "EN", "AN", "R", "AL"):
            runs.append(_Run(script_of(character), kind in ("R", "AL")))
        elif inside and character != " ":  # as in 3.14
            runs.append(_Run(script_of(character), runs[-1].right_to_left))
        else:
            runs.append(_Run(script_of(character), right_to_left))
    return runs


def _escaped(text: str) -> str:
    escaped = "".join(
        _ESCAPES.get(character, character)
        if character.isascii()
        else rf"\ccgchar{{{ord(character):04X}}}{{{character}}}"
        for character in text
    )
    return _LIGATURE.sub(r"\1\\kern0pt", escaped)
