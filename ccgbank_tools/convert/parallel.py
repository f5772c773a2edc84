"""Work on many sentences, shared among the cores or among the workers of a cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from threading import Lock
from typing import TYPE_CHECKING, Any, TypeVar

from ccgbank_tools import progress

if TYPE_CHECKING:
    from ccgbank_tools.remote.client import Cluster

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
BATCH = 200
_BATCHES_PER_WORKER = 4  # with fewer, starting a process costs more than it saves
_MOST_WORKERS = 8
_inherited: dict[str, Any] = {}
SHARED_TABLES = Lock()
"""Converting and formatting fill tables that a Dask worker's threads share, so they take turns."""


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
    with multiprocessing.get_context("fork").Pool(workers, _start_worker, (work,)) as pool:
        results = pool.imap(_work, starts)
        yield from (next(results) for _ in progress.track(starts, description))


def _in_turn(function: Callable[[_Item], _Result], item: _Item) -> _Result:
    with SHARED_TABLES:
        return function(item)


def _free_cores() -> int:
    if sys.platform != "linux" or multiprocessing.parent_process():
        return 1
    return len(os.sched_getaffinity(0))


def _start_worker(work: Callable[[int], Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    _inherited["work"] = work


def _work(start: int) -> Any:
    return _inherited["work"](start)
