"""Feature templates, written as text and hashed by a kernel.

A template is a conjunction of up to four atoms, separated by spaces, as in `S0.word Q0.tag`. The
atom `S0.word` is the attribute `word` of the word at the position `S0`. An atom without a dot, such
as `distance`, is a value that the caller works out. To extract features, the caller fills an array
with the word or value at each position, and `hash_features` gives one hash for each template.

Models store their templates as text, so names may be added but never given another meaning.
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.learn.hashing import MIXER, plus, times
from ccgbank_tools.runtime.jit import NONE, Ints, Longs, Records, columns, inner

_ATOM = columns("position", "attribute", salt=np.int64)
_TEMPLATE = np.dtype([(name, np.uint16) for name in ("first", "second", "third", "fourth")])
_WIDTH = 4


class Templates(NamedTuple):
    """Compiled templates. Atom 0 is a constant that pads the short ones."""

    atoms: Records
    templates: Records


class Vocabulary(NamedTuple):
    """The names that templates may use."""

    positions: Sequence[str]
    """The names of words and of computed values, in the order of the array that holds them."""
    attributes: Sequence[str]
    """The names of the columns of a word's row."""

    def compile(self, templates: Sequence[str], purpose: str = "") -> Templates:
        """Compile templates for `hash_features`. Those of different purposes share no feature."""
        numbers = {"": 0}
        atoms, rows = [(0, NONE, 0)], []
        for template in templates:
            names = template.split()
            for name in names:
                position, dot, attribute = name.partition(".")
                known = position in self.positions and (not dot or attribute in self.attributes)
                if not known or len(names) > _WIDTH:
                    raise InputError(f"unknown feature template '{template}'")
                if numbers.setdefault(name, len(atoms)) == len(atoms):
                    column = self.attributes.index(attribute) if dot else NONE
                    salt = zlib.crc32(f"{purpose} {name}".encode()) << 31
                    atoms.append((self.positions.index(position), column, salt))
            used = [numbers[name] for name in names] + [0] * (_WIDTH - len(names))
            rows.append(tuple(used))
        return Templates(np.array(atoms, _ATOM), np.array(rows, _TEMPLATE))


def templates_in(text: str) -> tuple[str, ...]:
    """The templates of a text that separates them with commas or line breaks."""
    return tuple(" ".join(t.split()) for t in text.replace("\n", ",").split(",") if t.strip())


@inner
def hash_features(
    compiled: Templates, words: Ints, positions: Ints, atoms: Longs, features: Longs
) -> None:
    """Fill `features` with one hash for each template. `atoms` is workspace.

    `words` has a row of attributes for each word. A position that names a word holds the number of
    its row, or `NONE`. Each atom is scrambled once and a feature is their sum, as in tabulation
    hashing.
    """
    atoms[0] = 0
    for number in range(1, len(compiled.atoms)):
        atom = compiled.atoms[np.uint64(number)]
        value = positions[np.uint32(atom.position)]
        if atom.attribute | value >= 0:
            value = words[np.uint32(value), np.uint32(atom.attribute)]
        scrambled = times(plus(value, atom.salt), MIXER)
        atoms[np.uint64(number)] = scrambled ^ scrambled >> 32
    for number, template in enumerate(compiled.templates):
        features[np.uint64(number)] = plus(
            plus(atoms[template.first], atoms[template.second]),
            plus(atoms[template.third], atoms[template.fourth]),
        )


@inner
def band(distance: int) -> int:
    """The band of a signed distance: 0 to 4 exactly, then 5-6, 7-10, 11-17, and 18 or more."""
    size = abs(distance)
    rough = size if size < 5 else 5 if size < 7 else 6 if size < 11 else 7 if size < 18 else 8
    return rough if distance > 0 else -rough
