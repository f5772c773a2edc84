"""How the project compiles its kernels, and the array types that they take."""

import hashlib
import pickle
import re
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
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
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_NEVER_COMPILED_IN = rb"formats|errors|progress|learn\.archive"
_IMPORT = re.compile(rb"^from (ccgbank_tools\.(?!%s)[\w.]+) import" % _NEVER_COMPILED_IN, re.M)


@cache
def _fingerprint(module: str) -> str:
    """A hash of a module's source and that of the project's modules that it imports."""
    file = Path(__file__).parents[1].joinpath(*module.split(".")).with_suffix(".py")
    source = file.read_bytes() if file.is_file() else b""
    imported = [_fingerprint(name.decode()) for name in _IMPORT.findall(source)]
    return hashlib.sha256(source + " ".join(imported).encode()).hexdigest()


def _widened(kinds: Iterable[Any]) -> tuple[Any, ...]:
    """Some numba types, with 64 bits for every signed integer and no literal."""
    signed = numba.types.signed_domain
    plain = map(numba.types.unliteral, kinds)
    return tuple(numba.int64 if kind in signed else kind for kind in plain)


def _keep_on_disk(dispatcher: Any) -> None:
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        _warn_of_no_cache()
        return
    file = dispatcher._cache._cache_file
    # numba would notice a change only in the function's own file, and run stale callees.
    file._source_stamp = _fingerprint(dispatcher.py_func.__module__)
    read_index = file._load_index

    def index() -> Any:
        try:
            return read_index()
        except (AttributeError, ImportError, EOFError, pickle.UnpicklingError):
            return {}  # it is cut short, or names a type that only an older release had

    file._load_index = index


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "no folder can hold the compiled kernels, so every run compiles them again; "
        "set NUMBA_CACHE_DIR to a writable one",
        stacklevel=1,
    )


def _compiled(function: _Function, **options: bool) -> _Function:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        _keep_on_disk(dispatcher)
        # numba would compile a function again for each kind of integer that a caller passes.
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda given, named: resolve(_widened(given), named)
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, keep it on disk, and run it without the GIL."""
    return _compiled(function)


def inner(function: _Function) -> _Function:
    """Compile a function that allocates nothing and returns no array.

    Such a function needs no reference counts. With them, each call would pay two atomic
    operations for every array in every named tuple that it takes.
    """
    return _compiled(function, _nrt=False)


def inlined(function: _Function) -> _Function:
    """Compile a function into each of its callers. Unlike `inner`, it may return a slice."""
    return cast(_Function, numba.njit(inline="always")(function))


def columns(*integers: str, **others: Any) -> np.dtype[Any]:
    """The type of a table with 32-bit integer columns, then columns of other types."""
    return np.dtype([*((name, np.int32) for name in integers), *others.items()], align=True)
