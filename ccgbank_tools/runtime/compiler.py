"""Compiling a kernel and all that it calls into one object file.

Left to itself, numba gives each function a wrapper for Python and another for C, optimises it with
a copy of everything that it calls, and turns all that into machine code. So a function deep in the
search is compiled again for each function above it. Here numba only translates each function to
LLVM's language. A kernel that Python calls is then linked with its callees, optimised and turned
into machine code once.

This module and `machine_code.py` rely on parts of numba that are not public. Any release may change
those, so `pyproject.toml` has a ceiling. Before raising it, run the tests of this package and
compare a parser's speed.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import Enum
from functools import cached_property
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core import cgutils, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import lookup_environment
from numba.core.intrinsics import INTR_MATH
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.extending import intrinsic, register_jitable
from numba.np import arrayobj

from ccgbank_tools.runtime import collector
from ccgbank_tools.runtime.machine_code import ENTRY, LOADS, MachineCode
from ccgbank_tools.runtime.signatures import Array, Signature, Tuple

_ENVIRONMENT = "_ZN08NumbaEnv"
_UNPICKLE = f"""
@{LOADS} = external global i8
declare ptr @PyObject_CallFunctionObjArgs(ptr, ...)
declare ptr @PyBytes_FromStringAndSize(ptr, i64)
declare void @Py_DecRef(ptr)
define ptr @numba_unpickle(ptr %start, i32 %length, ptr %hash) noinline {{
  %size = sext i32 %length to i64
  %bytes = call ptr @PyBytes_FromStringAndSize(ptr %start, i64 %size)
  %object = call ptr (ptr, ...) @PyObject_CallFunctionObjArgs(ptr @{LOADS}, ptr %bytes, ptr null)
  call void @Py_DecRef(ptr %bytes)
  ret ptr %object
}}
"""
"""numba's own function of this name imports numba, and every returned array would call it."""


def dispatcher_of(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """numba's object for a function, through which other compiled functions call it.

    It is compiled once for all the signed integers and literals that they pass to it. numba would
    compile it again for each width and each constant, and some kernels would fail type inference.
    """
    dispatcher = numba.njit(**options, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: resolve(_widened(given), named)
    return dispatcher


def _widened(kinds: Iterable[Any]) -> tuple[Any, ...]:
    plain = map(types.unliteral, kinds)
    return tuple(types.int64 if kind in types.signed_domain else kind for kind in plain)


def intrinsic_type(definition: Callable[..., Any]) -> Any:
    """numba's type for the intrinsic that a function defines."""
    made, typing = intrinsic(definition), cpu_target.typing_context
    typing.refresh()
    return typing.resolve_value_type(made)


def compile_kernel(dispatcher: Any, signature: Signature) -> MachineCode:
    """The machine code with which Python calls a function on arguments of one signature."""
    arguments = tuple(map(_numba_type, signature))
    with global_compiler_lock, collector.paused():
        cpu_target.target_context.refresh()
        with _translating_only() as codegen:
            dispatcher.compile(arguments)
            function = dispatcher.overloads[arguments]
            wrapper = _wrapper(codegen, function)
        return _machine_code(wrapper, function.fndesc)


def _wrapper(codegen: Any, function: Any) -> "_Translation":
    """The function that unpacks Python's arguments, releases the GIL and calls a compiled one."""
    wrapper = _Translation(codegen, ENTRY)
    wrapper.add_linking_library(function.library)
    function.target_context.create_cpython_wrapper(
        wrapper, function.fndesc, function.environment, function.call_helper, release_gil=True
    )
    return wrapper


def _numba_type(kind: Array | Tuple | type) -> Any:
    if isinstance(kind, Tuple):
        return types.BaseTuple.from_types(list(map(_numba_type, kind.members)), kind.kind)
    if isinstance(kind, Array):
        item = numba.from_dtype(kind.dtype)
        if not kind.layout:
            return item
        return types.Array(item, kind.dimensions, kind.layout, readonly=not kind.writeable)
    if issubclass(kind, Enum):
        return numba.typeof(next(iter(kind)))
    return numba.typeof(kind())


class _Translation:
    """A function in LLVM's language, with its callees. It stands in for numba's `CodeLibrary`."""

    recorded_timings = None
    has_dynamic_globals = False

    def __init__(self, codegen: Any, name: str) -> None:
        self.codegen, self.name = codegen, name
        self._written: list[Any] = []
        self._callees: dict[Any, None] = {}
        self._reload_init: set[Any] = set()

    def create_ir_module(self, name: str) -> Any:
        return self.codegen._create_empty_module(name)

    def add_ir_module(self, module: Any) -> None:
        self._written.append(cgutils.normalize_ir_text(str(module)))

    def add_linking_library(self, library: Any) -> None:
        self._callees[library] = None

    def get_pointer_to_function(self, _name: str) -> int:
        return 0

    def finalize(self) -> None:
        """numba would optimise the function here, and make machine code."""

    enable_object_caching = _ensure_finalized = finalize

    @cached_property
    def _own_module(self) -> Any:
        """The function without its callees, simplified once for all the kernels that call it."""
        module, *others = map(llvm.parse_assembly, self._written)
        for other in others:
            module.link_in(other)
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self.codegen._function_pass_manager()
                passes.run(function, builder)
                if function.linkage == llvm.Linkage.external:
                    function.linkage = "weak_odr"
        self._written.clear()
        return module

    def _get_module_for_linking(self) -> Any:
        """The function with all that it calls, however indirectly."""
        ours, numbas = [self], {}  # type: list[_Translation], dict[Any, None]
        for library in ours:
            for callee in library._callees:
                if not isinstance(callee, _Translation):
                    numbas[callee] = None
                elif callee not in ours:
                    ours.append(callee)
        module = self._own_module.clone()
        for library in ours[1:]:
            module.link_in(library._own_module, preserve=True)
        for library in numbas:
            module.link_in(library._get_module_for_linking(), preserve=True)
        return module


@contextmanager
def _translating_only() -> Iterator[Any]:
    """Have numba make a `_Translation` of each function that it gives no wrapper for Python.

    That includes its own versions of NumPy's functions. Other users of numba in the process share
    those, and can link to them as to any library.
    """
    codegen = cpu_target.target_context.codegen()
    usual_library, usual_set_env = codegen.create_library, codegen.set_env

    def create_library(name: str) -> Any:
        flags = ConfigStack.top_or_none()
        unwrapped = flags is not None and flags.no_cpython_wrapper
        return _Translation(codegen, name) if unwrapped else usual_library(name)

    def set_env(symbol: str, environment: Any) -> None:
        if codegen._engine.is_symbol_defined(symbol):
            usual_set_env(symbol, environment)

    usual_refusal = arrayobj.raise_with_shape_context
    codegen.create_library, codegen.set_env = create_library, set_env
    arrayobj.raise_with_shape_context = _refuse_shapes
    try:
        yield codegen
    finally:
        del codegen.create_library, codegen.set_env
        arrayobj.raise_with_shape_context = usual_refusal


@register_jitable  # type: ignore[untyped-decorator]
def _refuse_shapes(_given: tuple[int, ...], _wanted: tuple[int, ...]) -> None:
    """numba's own message spells out the shapes, and takes two seconds to compile."""
    raise ValueError("cannot assign an array to a slice of another shape")


def _machine_code(wrapper: _Translation, description: Any) -> MachineCode:
    """Link a kernel, hide all of it but its entry, optimise it and emit it."""
    codegen, module = wrapper.codegen, wrapper._get_module_for_linking()
    unpickle = llvm.parse_assembly(_UNPICKLE)
    unpickle.triple, unpickle.data_layout = module.triple, module.data_layout
    module.link_in(unpickle)
    for function in module.functions:
        if not function.is_declaration:
            function.linkage = "internal"
    entry = module.get_function(description.llvm_cpython_wrapper_name)
    entry.name, entry.linkage = ENTRY, "external"
    for variable in module.global_variables:
        if variable.name.startswith(_ENVIRONMENT):
            variable.linkage = "linkonce_any"  # dropped if unused, and not taken for a constant
    library = codegen.create_library(ENTRY)
    library._final_module = module
    library._optimize_final_module()
    module.verify()
    names = [variable.name for variable in module.global_variables]
    if any(name.startswith(("numba.dynamic.globals", ".numba.unresolved")) for name in names):
        cause = "functions that call each other in turn, or an address that changes between runs"
        raise TypeError(f"{description.qualname} cannot be stored, since it holds {cause}")
    constants = {n: lookup_environment(n).consts for n in names if n.startswith(_ENVIRONMENT)}
    object_file = codegen._tm.emit_object(module)
    maths = sorted(name for name in INTR_MATH if name.encode() in object_file)
    return MachineCode(object_file, constants, maths)
