"""Everything that relies on the parts of numba that are not public.

Any release of numba may change these, so `pyproject.toml` has a ceiling. Before raising it, run
the tests of the kernels' cache and compare a parser's speed. `simd.py` beside this module is the
only one that uses llvmlite.
"""

import inspect
import pickle
import sys
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from ccgbank_tools.runtime.fingerprint import fingerprint

NO_REFERENCE_COUNTS = {"_nrt": False}
"""The option that compiles a function without numba's runtime, so that it cannot allocate.

Without it, the chart parser takes over five times as long.
"""


class _Index(IndexDataCacheFile):  # type: ignore[misc]
    """The file that lists a kernel's compiled forms. One that cannot be read counts as empty."""

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except (AttributeError, ImportError, EOFError, pickle.UnpicklingError):
            return {}  # it is cut short, or names a type that only an older release had


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """The disk cache of one kernel, which is valid until its module's fingerprint changes.

    numba's own cache looks only at the function's file, so it would run stale callees. It also
    goes by the function's line number and bytecode, both of which a new docstring changes.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        file = Path(inspect.getfile(function))
        name = f"{file.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self._cache_file = _Index(self.cache_path, name, fingerprint(file))

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        signature, machine, (_bytecode, closure) = super()._index_key(signature, codegen)
        return signature, machine, closure


def keep_on_disk(dispatcher: Any) -> None:
    """Have a compiled function stored for later runs, or warn if no folder can hold it."""
    try:
        dispatcher._cache = _KernelCache(dispatcher.py_func)
    except (RuntimeError, OSError):
        _warn_of_no_cache()


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "no folder can hold the compiled kernels, so every run compiles them again; "
        "set NUMBA_CACHE_DIR to a writable one",
        stacklevel=1,
    )


def widen_integers(dispatcher: Any) -> None:
    """Compile a function once for all the signed integers and literals that kernels pass to it.

    numba would compile it again for each width, and for each constant: half as many
    functions again in training a chart parser. Some kernels do not pass type inference without it.
    """
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: resolve(_widened(given), named)


def _widened(kinds: Iterable[Any]) -> tuple[Any, ...]:
    signed = numba.types.signed_domain
    plain = map(numba.types.unliteral, kinds)
    return tuple(numba.int64 if kind in signed else kind for kind in plain)
