"""Prolog's spelling of texts, categories and lists of attributes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache, lru_cache

from ccgbank_tools.ccg.category import Category, Conjunct, Functor, final_result, unmarked

QUOTED = r"'(?:[^'\\\n]|\\x[0-9a-fA-F]+\\|\\.|'')*+'"
_ATTRIBUTE = re.compile(rf"\b(\w+)\s*:\s*({QUOTED}|\[(?:{QUOTED}|[^'\]])*\]|[^\s,'\]]+)")
_CATEGORY_PART = re.compile(rf"(:?)({QUOTED}|\w+)|\s")
_VARIABLE = re.compile(r"x|_\w*")
_ESCAPE = re.compile(r"\\x([0-9a-fA-F]{1,5})\\|\\([\\'\"`/*ntr])|'(')")
_UNSAFE = re.compile(r"""[\\'"\x00-\x1f]""")
_CONTROLS = {"n": "\n", "t": "\t", "r": "\r"}
_ATOM_NAMES = {",": "comma", ".": "period", ":": "colon", ";": "semi", "conj": "conj"}
_ATOMS = {name: atom for atom, name in _ATOM_NAMES.items()} | {"semicolon": ";"}


def quoted(text: str) -> str:
    """A text as a quoted atom."""
    escaped = _UNSAFE.sub(lambda c: f"\\x{ord(c[0]):x}\\" if c[0] < " " else f"\\{c[0]}", text)
    return f"'{escaped}'"


def unquoted(atom: str) -> str:
    """The text of an atom. A backslash that escapes nothing stays, since depccg writes it so."""

    def character(found: re.Match[str]) -> str:
        code, letter, quote = found.groups()
        if code:
            return chr(int(code, 16)).encode(errors="replace").decode()
        return _CONTROLS.get(letter, letter or quote)

    return _ESCAPE.sub(character, atom[1:-1]) if atom.startswith("'") else str(atom)


def attribute_list(attributes: Mapping[str, str], separator: str = ",") -> str:
    """A list of `name:value`, from values that are already Prolog text."""
    return f"[{separator.join(f'{name}:{value}' for name, value in attributes.items())}]"


def attributes_in(text: str) -> dict[str, str]:
    """The values in a list of `name:value`, still as Prolog text."""
    return dict(_ATTRIBUTE.findall(text))


@lru_cache(1 << 14)
def usual_notation(term: str) -> str:
    r"""A category's term as CCGbank would write it.

    >>> print(usual_notation(r"(s:dcl\np)/(s:_\np)"))
    (S[dcl]\NP)/(S[X]\NP)
    """

    def part(found: re.Match[str]) -> str:
        colon, name = found.groups("")
        if colon:
            return "[X]" if _VARIABLE.fullmatch(name) else f"[{unquoted(name)}]"
        return unquoted(name) if name.startswith("'") else _ATOMS.get(name, name.upper())

    return _CATEGORY_PART.sub(part, term)


@cache
def category_term(category: Category, inside: bool = False) -> str:
    """A category as a term. `inside` another, a functor gets brackets."""
    if isinstance(category, Conjunct):
        return f"{category_term(unmarked(category), True)}:conj"
    if isinstance(category, Functor):
        result, argument = (category_term(c, True) for c in (category.result, category.argument))
        text = f"{result}{category.slash}{argument}"
        return f"({text})" if inside else text
    atom = final_result(category)
    name = _ATOM_NAMES.get(atom.name, atom.name.lower())
    if not re.fullmatch("[a-z][a-z0-9]*", name) or usual_notation(name) != atom.name:
        name = quoted(atom.name)
    plain = re.compile("(?!x$)[a-z][a-z0-9_]*|X")
    return ":".join([name, *(f if plain.fullmatch(f) else quoted(f) for f in atom.features)])
