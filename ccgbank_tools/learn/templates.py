"""Feature templates, written as text and hashed by a kernel.

A template is up to four atoms separated by spaces. `S0.word` is an attribute of the word at a
named place, and a name without a dot is a value that the caller works out. Models store their
templates as text, so names may be added but never given another meaning.
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.jit import NONE, Ints, Longs, Records, columns, inner

_ATOM = columns("slot", "attribute")
_TEMPLATE = columns("first", "second", "third", "fourth", seed=np.int64)
_WIDTH = 4
_MIXERS = (0x2545F4914F6CDD1D, 0x1B03738712FAD5C9, 0x369DEA0F31A53F85, 0x5851F42D4C957F2D)


class Templates(NamedTuple):
    """Compiled templates. Atom 0 is a constant that pads the short ones."""

    atoms: Records
    templates: Records


class Vocabulary(NamedTuple):
    """The names that templates may use."""

    slots: Sequence[str]
    """Places and values, in the order of the array that holds them."""
    attributes: Sequence[str]

    def compile(self, templates: Sequence[str]) -> Templates:
        """Templates as a kernel reads them."""
        numbers = {"": 0}
        atoms, rows = [(0, NONE)], []
        for template in templates:
            names = template.split()
            for name in names:
                slot, dot, attribute = name.partition(".")
                known = slot in self.slots and (not dot or attribute in self.attributes)
                if not known or len(names) > _WIDTH:
                    raise InputError(f"unknown feature template '{template}'")
                if numbers.setdefault(name, len(atoms)) == len(atoms):
                    column = self.attributes.index(attribute) if dot else NONE
                    atoms.append((self.slots.index(slot), column))
            used = [numbers[name] for name in names] + [0] * (_WIDTH - len(names))
            rows.append((*used, zlib.crc32(template.encode()) << 24))
        return Templates(np.array(atoms, _ATOM), np.array(rows, _TEMPLATE))


def templates_in(text: str) -> tuple[str, ...]:
    """The templates of a text that separates them with commas or line breaks."""
    return tuple(" ".join(t.split()) for t in text.replace("\n", ",").split(",") if t.strip())


@inner
def mix(value: int) -> int:
    """Scramble 64 bits into a number that is not negative."""
    value = (value ^ (value >> 29)) * _MIXERS[0]
    return (value ^ (value >> 32)) & 0x7FFFFFFFFFFFFFFF


@inner
def hash_features(
    compiled: Templates, words: Ints, slots: Ints, atoms: Longs, features: Longs
) -> None:
    """Fill `features` with one hash a template. `atoms` is room to work in.

    `words` has a row of attributes for each word, and a place holds a row's number or `NONE`.
    """
    atoms[0] = 0
    for number in range(1, len(compiled.atoms)):
        atom = compiled.atoms[number]
        value = slots[atom.slot]
        if atom.attribute != NONE and value != NONE:
            value = words[value, atom.attribute]
        atoms[number] = value
    for number in range(len(compiled.templates)):
        template = compiled.templates[number]
        features[number] = mix(
            template.seed
            + atoms[np.uint32(template.first)] * _MIXERS[0]
            + atoms[np.uint32(template.second)] * _MIXERS[1]
            + atoms[np.uint32(template.third)] * _MIXERS[2]
            + atoms[np.uint32(template.fourth)] * _MIXERS[3]
        )


@inner
def band(distance: int) -> int:
    """A distance in words, exact when short and rough when long, with its sign."""
    size = abs(distance)
    rough = size if size < 5 else 5 if size < 7 else 6 if size < 11 else 7 if size < 18 else 8
    return rough if distance > 0 else -rough
