"""Mapping a function over batches of sentences, on forked processes or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import islice
from threading import Lock, Thread
from typing import TYPE_CHECKING, Any, TypeVar

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.runtime.cores import usable_cores

if TYPE_CHECKING:
    from ccgbank_tools.distributed.client import Cluster

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
BATCH = 200
_BATCHES_PER_WORKER = 4  # with fewer, starting a process costs more than it saves
_MOST_WORKERS = 8
_AHEAD = 4  # batches for each worker, so that results do not pile up before a slow reader
_inherited: dict[str, Any] = {}
SHARED_TABLES = Lock()
"""A lock for converting and formatting, which fill tables that a Dask worker's threads share."""


def map_batches(
    function: Callable[[Sequence[_Item]], _Result],
    items: Sequence[_Item],
    description: str,
    cluster: Cluster | None = None,
) -> Iterator[_Result]:
    """The function's result for each batch of the items, in order.

    Without a cluster, workers are forked, so they inherit the items and the compiled kernels, and
    only results are copied. Forking is safe on Linux alone; elsewhere this process does the work.
    """
    starts = range(0, len(items), BATCH)
    if cluster:
        batches = (items[start : start + BATCH] for start in progress.track(starts, description))
        yield from cluster.map(partial(_in_turn, function), batches)
        return

    def work(start: int) -> _Result:
        return function(items[start : start + BATCH])

    workers = min(_free_cores(), len(starts) // _BATCHES_PER_WORKER, _MOST_WORKERS)
    if workers < 2:
        yield from map(work, progress.track(starts, description))
        return
    # A `multiprocessing.Pool` would wait for ever for a worker that was killed.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker, (work,))
    try:
        waiting = iter(starts)
        with _signals_held():
            running = deque(pool.submit(_work, s) for s in islice(waiting, _AHEAD * workers))
        for _ in progress.track(starts, description):
            running.extend(pool.submit(_work, start) for start in islice(waiting, 1))
            yield running.popleft().result()
    except BrokenProcessPool:
        raise InputError("a worker process was killed, perhaps for lack of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _in_turn(function: Callable[[_Item], _Result], item: _Item) -> _Result:
    with SHARED_TABLES:
        return function(item)


def _free_cores() -> int:
    """How many cores workers may use: one where forking is unsafe, or inside a worker."""
    if sys.platform != "linux" or multiprocessing.parent_process():
        return 1
    return usable_cores()


@contextmanager
def _signals_held() -> Iterator[None]:
    """Block signals while workers are forked.

    A worker starts with its parent's handlers, which must not run before it has set its own.
    """
    before = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(work: Callable[[int], Any]) -> None:
    for stop in (signal.SIGINT, signal.SIGHUP):
        signal.signal(stop, signal.SIG_IGN)  # the parent ends its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a handler in Python can sleep through it
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    Thread(target=_end_with_parent, daemon=True).start()
    _inherited["work"] = work


def _end_with_parent() -> None:
    """Exit when the parent does, since a parent that is killed cannot end its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(start: int) -> Any:
    return _inherited["work"](start)
