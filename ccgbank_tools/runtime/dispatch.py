"""Compiled functions as Python sees them: each call finds the machine code for its arguments.

The code is in memory, or else on disk, or else it is compiled. Only the last needs numba.
"""

import inspect
from collections.abc import Callable, Hashable
from functools import cached_property, update_wrapper
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ccgbank_tools.runtime.signatures import Signature, outline, signature_of

if TYPE_CHECKING:
    from ccgbank_tools.runtime.machine_code import MachineCode

_registrations: list[Callable[[ModuleType], object]] = []


def before_compiling(register: Callable[[ModuleType], object]) -> None:
    """Have a function called with `numba.extending` before the next kernel is compiled."""
    _registrations.append(register)


class Compiled:
    """A function that numba compiles. Python and other compiled functions can both call it."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self.targetoptions = function, options  # numba's inliner reads these names
        self._arity = function.__code__.co_argcount
        self._by_outline: dict[Hashable, Callable[..., Any]] = {}
        self._by_signature: dict[Signature, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self._arity:
            bound = inspect.signature(self.py_func).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        key = outline(arguments)
        function = self._by_outline.get(key)
        if function is None:
            function = self._by_outline[key] = self._loaded(signature_of(arguments))
        return function(*arguments)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def __repr__(self) -> str:
        return f"<compiled {self.py_func.__module__}.{self.py_func.__qualname__}>"

    def _loaded(self, signature: Signature) -> Callable[..., Any]:
        from ccgbank_tools.runtime.loading import loaded

        if signature not in self._by_signature:
            self._by_signature[signature] = loaded(self, signature)
        return self._by_signature[signature]

    def compile(self, signature: Signature) -> "MachineCode":
        """The machine code for one signature, compiled afresh."""
        from ccgbank_tools.runtime.compiler import compile_kernel

        while _registrations:
            _registrations.pop()(import_module("numba.extending"))
        return compile_kernel(self._dispatcher, signature)

    @cached_property
    def _dispatcher(self) -> Any:
        from ccgbank_tools.runtime.compiler import dispatcher_of

        return dispatcher_of(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this object for, when it compiles a caller."""
        return self._dispatcher._numba_type_


class Intrinsic:
    """One of numba's intrinsics, which is made only when a caller is compiled."""

    def __init__(self, definition: Callable[..., Any]) -> None:
        self._definition = definition

    @cached_property
    def _numba_type_(self) -> Any:
        from ccgbank_tools.runtime.compiler import intrinsic_type

        return intrinsic_type(self._definition)
