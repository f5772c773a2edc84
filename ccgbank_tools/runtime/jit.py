"""The decorators that compile functions with numba, and the array types that those take.

A `kernel` is a compiled function that Python calls and that may allocate arrays. It calls `inner`
functions, which may not, and so work in arrays that are passed to them: a workspace. The other
decorators are variants of `inner` for the tightest loops.

Kernels often cast an index to an unsigned integer, as in `row[np.uint32(place)]`. That spares them
numba's check for a negative index.

Nothing here imports numba, which is needed only when a kernel is not yet on disk.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.runtime.dispatch import Compiled, Intrinsic, before_compiling

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float32]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
"""A structured array: a table whose columns have names."""

NONE = -1
"""The index that stands for no word, node, category or rule."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy"}
NO_REFERENCE_COUNTS = {"_nrt": False}
"""The option that compiles a function without numba's runtime, so that it cannot allocate.

Without it, the chart parser takes over five times as long.
"""


def _compiled(function: _Function, **options: Any) -> _Function:
    return cast(_Function, Compiled(function, _OPTIONS | options))


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, keep it on disk, and run it without the GIL."""
    return _compiled(function)


def inner(function: _Function) -> _Function:
    """Compile a function that allocates nothing and returns no array.

    Such a function needs no reference counts. With them, each call would pay two atomic
    operations for every array in every named tuple that it takes.
    """
    return _compiled(function, **NO_REFERENCE_COUNTS)


def also_inner(function: Callable[..., Any]) -> None:
    """Let kernels call a plain function as an `inner` one. Python still calls it uncompiled."""
    before_compiling(lambda numba: numba.register_jitable(**NO_REFERENCE_COUNTS)(function))


def fused(function: _Function) -> _Function:
    """An `inner` function that LLVM must inline, since a call copies every array's description.

    The `inner` functions that it calls are inlined too, unless they are marked `apart`.
    """
    return _compiled(function, **NO_REFERENCE_COUNTS, forceinline=True)


def apart(function: _Function) -> _Function:
    """An `inner` function that a `fused` one seldom calls, and so should not inline."""
    return _compiled(function, **NO_REFERENCE_COUNTS, forceinline=False)


def reassociated(function: _Function) -> _Function:
    """An `inner` function whose sums may be taken in any order, so that they can be vectorised."""
    return _compiled(function, **NO_REFERENCE_COUNTS, fastmath={"reassoc"})


def inlined(function: _Function) -> _Function:
    """Compile a function into each of its callers. Unlike `inner`, it may return a slice."""
    return cast(_Function, Compiled(function, {"inline": "always"}))


def by_first_argument(
    kind: type, special: Callable[..., None], usual: Callable[..., None]
) -> Callable[..., None]:
    """An `inner` function that is `special` for a named tuple of one class, and `usual` otherwise.

    The first argument's type decides, once, when the caller is compiled.
    """

    def either(first: Any, *rest: Any) -> None:
        (special if isinstance(first, kind) else usual)(first, *rest)

    def compiled(first: Any, *rest: Any) -> Callable[..., None]:
        chosen = special if first.instance_class is kind else usual
        return lambda first, *rest: chosen(first, *rest)

    options = dict(NO_REFERENCE_COUNTS)
    before_compiling(lambda numba: numba.overload(either, options, strict=False)(compiled))
    return either


def intrinsic(definition: Callable[..., Any]) -> Any:
    """A function that only kernels call, whose definition writes LLVM's code for it."""
    return Intrinsic(definition)


class OnFirstUse:
    """A module that is imported only when one of its names is read, as numba's must be."""

    def __init__(self, module: str) -> None:
        self.__module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # doctest and `inspect` look for such names in every global
            raise AttributeError(name)
        return getattr(import_module(self.__module), name)


def columns(*integers: str, **others: Any) -> np.dtype[Any]:
    """The dtype of a structured array with 32-bit integer columns, then columns of other types."""
    return np.dtype([*((name, np.int32) for name in integers), *others.items()], align=True)
