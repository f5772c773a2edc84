"""Getting a kernel's machine code on its first call: from the disk, or else from the compiler."""

import os
import sys
from collections.abc import Callable
from threading import RLock
from typing import Any

from ccgbank_tools.runtime.dispatch import Compiled
from ccgbank_tools.runtime.kernel_cache import Entry
from ccgbank_tools.runtime.machine_code import load
from ccgbank_tools.runtime.signatures import Signature

_loading = RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a compiler that is half way through
    os.register_at_fork(
        before=_loading.acquire, after_in_parent=_loading.release, after_in_child=_loading.release
    )


def loaded(kernel: Compiled, signature: Signature) -> Callable[..., Any]:
    """One signature of a kernel, ready to call."""
    function = kernel.py_func
    with _loading:
        entry = Entry(function, signature)
        code = entry.read() or entry.write(kernel.compile(signature))
        return load(code, sys.modules[function.__module__], function.__name__)
