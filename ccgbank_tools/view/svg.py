"""Derivations as SVG."""

from collections.abc import Iterable
from itertools import accumulate
from typing import TextIO

from ccgbank_tools.ccg.derivation import Derivation, Entry
from ccgbank_tools.view.figure import Figure, entry_figures, figures
from ccgbank_tools.view.proof import WIDEST
from ccgbank_tools.view.rendering import template

_MARGIN = 2
_PIXELS = 7  # to a half em


def draw_svg(derivation: Derivation, *, width: int = WIDEST) -> str:
    """A derivation with its dependencies, in parts if it is wider than `width` characters."""
    return _image(list(figures(derivation, width)))


def write_svg(entries: Iterable[Entry], stream: TextIO, *, width: int = WIDEST) -> None:
    """One image, with the sentences one below another."""
    stream.write(_image([figure for entry in entries for figure in entry_figures(entry, width)]))


def _image(parts: list[Figure]) -> str:
    *tops, height = accumulate((part.height + _MARGIN for part in parts), initial=float(_MARGIN))
    return template("figures.svg").render(
        figures=zip(tops, parts, strict=True),
        width=max((part.width for part in parts), default=0) + 2 * _MARGIN,
        height=height,
        margin=_MARGIN,
        px=lambda length: length * _PIXELS,
    )
