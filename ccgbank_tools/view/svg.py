"""Derivations and trees as SVG."""

from collections.abc import Iterable
from itertools import accumulate
from typing import TextIO

from ccgbank_tools.ccg.derivation import Derivation
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.view.figure import CAPTION_LINE, LABEL_SCALE, Figure, figures, item_figures
from ccgbank_tools.view.items import Item, item_of
from ccgbank_tools.view.proof import WIDEST
from ccgbank_tools.view.rendering import template
from ccgbank_tools.view.scripts import printed_width

_MARGIN = 2
_PIXELS = 7  # to a half em


def draw_svg(derivation: Derivation, *, width: int = WIDEST) -> str:
    """A derivation with its dependencies, in parts if it is wider than `width` characters."""
    return _image(list(figures(derivation, width)))


def draw_parse(sentence: Sentence, derivation: Derivation) -> str:
    """A parse's dependency tree, above its derivation."""
    return _image([*item_figures(item_of(sentence), WIDEST), *figures(derivation, WIDEST)])


def write_svg(items: Iterable[Item], stream: TextIO, *, width: int = WIDEST) -> None:
    """One image, with the sentences one below another."""
    stream.write(_image([figure for item in items for figure in item_figures(item, width)]))


def _image(parts: list[Figure]) -> str:
    heights = ((part.caption_height + part.height) * part.scale + _MARGIN for part in parts)
    *tops, height = accumulate(heights, initial=float(_MARGIN))
    return template("figures.svg").render(
        figures=zip(tops, parts, strict=True),
        width=max((part.width * part.scale for part in parts), default=0) + 2 * _MARGIN,
        height=height,
        margin=_MARGIN,
        caption_line=CAPTION_LINE,
        px=lambda length: length * _PIXELS,
        label_width=lambda label: printed_width(label) * LABEL_SCALE,
    )
