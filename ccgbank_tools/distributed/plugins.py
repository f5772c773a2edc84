"""The Dask plugins that run on a cluster's workers and on its scheduler."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from threading import Lock
from typing import Any

from distributed import Scheduler, SchedulerPlugin, Worker, WorkerPlugin, get_worker

from ccgbank_tools.errors import InputError
from ccgbank_tools.runtime import collector

PACKAGE = "ccgbank-tools"
_LOADING = Lock()


def check_release(machine: str, found: str | None, wanted: str) -> None:
    """Refuse a machine with another release, whose results could differ from the client's."""
    if found != wanted:
        has = f"has {PACKAGE} {found}" if found else f"lacks {PACKAGE}"
        raise InputError(f"{machine} {has}; install release {wanted} there, and start it again")


class Job(WorkerPlugin):
    """A pickled function with all that it needs, such as a model, kept on every worker.

    The scheduler keeps a plugin and hands it to each worker that joins. So a job crosses the
    network once for each worker, and is not lost with any of them.
    """

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._release = version(PACKAGE)
        self._pickled = pickle.dumps(function)
        self._function: Callable[[Any], Any] | None = None

    def function(self, worker: Worker) -> Callable[[Any], Any]:
        """The function. The first task unpickles it, so that the worker stays responsive."""
        with _LOADING:
            if self._function is None:
                check_release(f"the worker {worker.address}", version(PACKAGE), self._release)
                self._function, self._pickled = pickle.loads(self._pickled), b""
            return self._function


def run_task(job: str, item: bytes) -> bytes:
    """Apply a job to an item. The item and the result are pickled, so Dask does not walk them."""
    worker = get_worker()
    plugin = worker.plugins[job]
    assert isinstance(plugin, Job)
    with collector.paused():
        return pickle.dumps(plugin.function(worker)(pickle.loads(item)))


class Sweeper(SchedulerPlugin):
    """Takes a client's jobs off the cluster when the client leaves, even if it was killed.

    The names of the jobs start with the client's id.
    """

    def __init__(self, client: str) -> None:
        self.name = client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        """Dask calls this for every client that leaves."""
        if client == self.name:
            scheduler.remove_plugin(self.name)
            scheduler.loop.add_callback(self._sweep, scheduler)

    async def _sweep(self, scheduler: Scheduler) -> None:
        for job in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
            with suppress(OSError):  # from a worker that has gone
                await scheduler.unregister_worker_plugin(None, job)
