"""The threads that training runs on. Kernels release the GIL, so they run side by side."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from operator import call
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
        return list(pool.map(call, tasks))
