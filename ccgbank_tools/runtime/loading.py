"""Getting a kernel's machine code on its first call: from the disk, or else from the compiler."""

import os
import sys
from collections.abc import Callable
from contextlib import nullcontext
from threading import RLock
from typing import Any

from ccgbank_tools.runtime.ahead import Command
from ccgbank_tools.runtime.dispatch import Compiled
from ccgbank_tools.runtime.kernel_cache import Entry
from ccgbank_tools.runtime.kernel_lists import name_of
from ccgbank_tools.runtime.machine_code import load
from ccgbank_tools.runtime.signatures import Signature

_PATIENCE = 120  # seconds to wait for another process that is compiling the same kernel
_loading = RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a compiler that is half way through
    os.register_at_fork(
        before=_loading.acquire, after_in_parent=_loading.release, after_in_child=_loading.release
    )


def loaded(kernel: Compiled, signature: Signature) -> Callable[..., Any]:
    """One signature of a kernel, ready to call."""
    function, command, name = kernel.py_func, Command.running, name_of(kernel)
    with _loading:
        entry = Entry(function, signature)
        code = entry.read()
        if code is None:
            with command.waiting_for(name) if command else nullcontext(), entry.claimed(_PATIENCE):
                code = entry.read() or entry.write(kernel.compile(signature))
        if command:
            command.loaded.append(name)
        return load(code, sys.modules[function.__module__], function.__name__)
