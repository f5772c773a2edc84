"""The types of a kernel's arguments, worked out without numba. Each signature is compiled once."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

_SHAPED = (np.ndarray, np.void)


class Array(NamedTuple):
    """The type of an array or, with no `layout`, of one row of a structured array."""

    dtype: np.dtype[Any]
    dimensions: int
    layout: str
    """`C` or `F` if the array is contiguous, and otherwise `A`."""
    writeable: bool


class Tuple(NamedTuple):
    """The type of a tuple or a named tuple."""

    kind: type
    fields: tuple[str, ...]
    members: "Signature"


Signature: TypeAlias = "tuple[Array | Tuple | type, ...]"


def signature_of(values: Iterable[Any]) -> Signature:
    """The types of some values. Signed integers of any width count as `int`.

    >>> signature_of([np.int32(1), 2.0, np.zeros((2, 2))[:, 0]])
    (<class 'int'>, <class 'float'>, Array(dtype=dtype('float64'), dimensions=1, layout='A', ...
    """
    return tuple(map(_type_of, values))


def _type_of(value: Any) -> Array | Tuple | type:
    if isinstance(value, tuple):
        return Tuple(type(value), getattr(value, "_fields", ()), signature_of(value))
    if isinstance(value, np.void):
        return Array(value.dtype, 0, "", True)
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return Array(value.dtype, value.ndim, layout, flags.writeable)
    return _SAME.get(type(value), int if isinstance(value, np.signedinteger) else type(value))


_SAME: dict[type, type] = {np.float64: float, np.bool_: bool}


def outline(values: Iterable[Any]) -> Hashable:
    """A key that is equal only for values of one signature, and is far quicker to make."""
    return tuple(  # type: ignore[return-value]
        [
            (each.dtype, each.ndim, each.flags.num, type(each))
            if isinstance(each, _SHAPED)
            else (type(each), outline(each))
            if isinstance(each, tuple)
            else type(each)
            for each in values
        ]
    )
