"""Lists of kernels with their signatures, as files: a line of JSON for each.

A line holds a kernel's name and the types of its arguments. Tables and named tuples go by the names
that they have in the code, so a list outlives a change to their columns. An array's type ends with
its dimensions, its layout and, if it is read-only, `!`.
"""

import ast
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from pkgutil import resolve_name
from types import NoneType
from typing import Any

import numpy as np

from ccgbank_tools.runtime.dispatch import Compiled
from ccgbank_tools.runtime.signatures import Array, Signature, Tuple

Use = tuple[Compiled, Signature]
"""A kernel, and the types with which Python calls it."""
_PACKAGE = "ccgbank_tools."


def name_of(thing: Any) -> str:
    """The name under which a kernel or a class is listed."""
    return f"{thing.__module__.removeprefix(_PACKAGE)}:{thing.__qualname__}"


def _named(name: str) -> Any:
    if name == name_of(NoneType):  # which `builtins` does not have
        return NoneType
    is_ours = name.partition(":")[0] not in ("builtins", "numpy")
    return resolve_name(_PACKAGE * is_ours + name)


def write_list(uses: Iterable[Use], file: Path) -> None:
    """Write the kernels in the order given."""
    lines = (json.dumps(_written(kernel, signature)) for kernel, signature in uses)
    file.write_text("".join(f"{line}\n" for line in lines), "utf-8")


def _written(owner: Any, kinds: Signature) -> list[Any]:
    """The name of a kernel or a class of tuples, and the types of its arguments or members."""
    written: list[Any] = [name_of(owner)]
    for kind in kinds:
        if isinstance(kind, Array):
            shape = f"{kind.dimensions}{kind.layout}{'' if kind.writeable else '!'}"
            written.append(f"{_dtype_name(kind.dtype, owner.__module__)} {shape}")
        else:
            written.append(
                _written(kind.kind, kind.members) if isinstance(kind, Tuple) else name_of(kind)
            )
    return written


def _dtype_name(dtype: np.dtype[Any], nearest: str) -> str:
    """The constant that holds a table's columns, or else NumPy's text for the type."""
    ours = (module for module in (nearest, *sys.modules) if module.startswith(_PACKAGE))
    for module in ours if dtype.names else ():
        for name, value in vars(sys.modules[module]).items():
            if isinstance(value, np.dtype) and repr(value) == repr(dtype):
                return f"{module.removeprefix(_PACKAGE)}:{name}"
    return str(dtype)


def names_in(file: Path) -> list[str]:
    """The name of the kernel on each line. Nothing is imported."""
    return [json.loads(line)[0] for line in file.read_text("utf-8").splitlines()]


def read_use(line: str) -> Use:
    """The kernel and the signature on a line."""
    name, *kinds = json.loads(line)
    return _named(name), tuple(map(_read_type, kinds))


def _read_type(written: str | list[Any]) -> Array | Tuple | type:
    if isinstance(written, list):
        kind = _named(written[0])
        return Tuple(kind, getattr(kind, "_fields", ()), tuple(map(_read_type, written[1:])))
    item, _, shape = written.rpartition(" ")
    if not item:
        scalar: type = _named(written)
        return scalar
    dtype = ast.literal_eval(item) if item[0] in "[{" else _named(item) if ":" in item else item
    return Array(np.dtype(dtype), int(shape[0]), shape[1:].rstrip("!"), not shape.endswith("!"))
