"""The threads that training runs on. Kernels release the GIL, so they run side by side."""

import ctypes
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ccgbank_tools.runtime.cores import usable_cores

_MOST_THREADS = 2
"""Each thread may hold a whole fold's examples and weights, so more would need more memory."""


def training_pool() -> ThreadPoolExecutor:
    """A thread pool for tasks that share no state, so that no result depends on its size."""
    return ThreadPoolExecutor(min(_MOST_THREADS, usable_cores()))


def side_by_side(tasks: Iterable[Callable[[], Any]]) -> list[Any]:
    """The results of some tasks that share no state. They are started in their order."""
    with training_pool() as pool:
        return list(pool.map(_call_and_release, tasks))


def _call_and_release(task: Callable[[], Any]) -> Any:
    """Run a task, and give the memory that it freed back to the system.

    glibc would keep that memory in the thread's own heap, where no large array is ever put.
    """
    result = task()
    if trim := getattr(ctypes.pythonapi, "malloc_trim", None):
        trim(ctypes.c_size_t(0))
    return result
