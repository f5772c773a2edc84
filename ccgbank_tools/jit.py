"""How the project compiles its kernels, and the array types that they take."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float32]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
"""A structured array: a table whose columns have names."""

NONE = -1
"""No word, node, category or rule."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, keep it on disk, and run it without the GIL."""
    return cast(_Function, numba.njit(**_OPTIONS)(function))


def inner(function: _Function) -> _Function:
    """Compile a function that allocates nothing and returns no array.

    Such a function needs no reference counts. With them, each call would pay two atomic
    operations for every array in every named tuple that it takes.
    """
    return cast(_Function, numba.njit(_nrt=False, **_OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """Compile a function into each of its callers. Unlike `inner`, it may return a slice."""
    return cast(_Function, numba.njit(inline="always")(function))


def columns(*integers: str, **others: Any) -> np.dtype[Any]:
    """The type of a table with 32-bit integer columns, then columns of other types."""
    return np.dtype([*((name, np.int32) for name in integers), *others.items()], align=True)
