"""Loading a compiled kernel into the process, without importing numba.

Importing numba and setting up its compiler takes longer than all the rest of a short command. A
kernel needs only the helpers in three of numba's C extensions, and LLVM to link it to them.
"""

import builtins
import pickle
import sys
from collections.abc import Callable
from ctypes import c_void_p
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from llvmlite import binding as llvm

ENTRY = "ccgbank_entry"
"""The symbol of the function that Python calls."""
LOADS = "ccgbank_loads"
"""The symbol of the Python function with which a kernel unpickles a class that it needs."""
_loads = cache(pickle.loads)


class MachineCode(NamedTuple):
    """One signature of a kernel, with every function that it calls."""

    object_file: bytes
    constants: dict[str, list[Any]]
    """The Python objects that the code reads, by the symbol of the environment that holds them."""
    maths: list[str]
    """The functions of C's mathematical library that it calls. It must get Python's own."""


@cache
def numba_folder() -> Path:
    """Where numba is installed."""
    spec: Any = find_spec("numba")
    return Path(spec.origin).parent


@cache
def _extension(name: str) -> ModuleType:
    """One of numba's C extensions, without the packages that it lies in."""
    if name in sys.modules:
        return sys.modules[name]
    spec: Any = PathFinder.find_spec(name, [str(numba_folder().joinpath(*name.split(".")[1:-1]))])
    module = module_from_spec(spec)
    sys.modules.pop(name, None)  # numba's own import then gets a copy, and sets nothing up twice
    return module


@cache
def _prepare() -> None:
    """Give LLVM the addresses that numba gives it."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.check_jit_execution()
    memory = _extension("numba.core.runtime._nrt_python")
    memory.memsys_use_cpython_allocator()
    helpers = _extension("numba._helperlib").c_helpers | _extension("numba._dynfunc").c_helpers
    symbols = {"_Py_NoneStruct": id(None), LOADS: id(_loads)}
    symbols |= {f"numba_{name}": address for name, address in helpers.items()}
    for name, address in memory.c_helpers.items():
        symbols[name if name.startswith("_") else f"NRT_{name}"] = address
    for name, kind in vars(builtins).items():
        if isinstance(kind, type) and issubclass(kind, BaseException):
            symbols[f"PyExc_{name}"] = id(kind)
    for name, address in symbols.items():
        llvm.add_symbol(name, address)


def load(code: MachineCode, module: ModuleType, name: str) -> Callable[..., Any]:
    """The code as a function that Python can call, with arguments of its signature alone."""
    _prepare()
    for symbol in code.maths:
        llvm.add_symbol(symbol, _extension("numba._helperlib").c_helpers[symbol])
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    functions, environments = _extension("numba._dynfunc"), []
    for symbol, constants in code.constants.items():
        environments.append(environment := functions.Environment(vars(module)))
        environment.consts[:] = constants
        c_void_p.from_address(engine.get_global_value_address(symbol)).value = id(environment)
    address = engine.get_function_address(ENTRY)
    engine.detach()  # a thread may still be in the code when Python shuts down
    function: Callable[..., Any] = functions.make_function(
        module, name, "", address, environments[0], environments
    )
    return function
