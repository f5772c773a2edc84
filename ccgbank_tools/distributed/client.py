"""Sending a stream of work to a Dask cluster, and taking the results back in order."""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from itertools import count
from time import monotonic
from typing import Any, TypeVar

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, Future, KilledWorker
from distributed.comm.addressing import get_address_host_port

from ccgbank_tools import progress
from ccgbank_tools.distributed.plugins import PACKAGE, Job, Sweeper, check_release, run_task
from ccgbank_tools.errors import InputError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_TASKS_PER_THREAD = 4  # in flight; enough that a slow task leaves no worker idle
_SECONDS_BETWEEN_COUNTS = 1.0
_TRIES_TO_SEND = 3


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Connect to a cluster, which must have a worker, and this release on every machine."""
    patience = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    try:
        get_address_host_port(address)  # Dask would wait for one that lacks a port
        client = Client(address, timeout=patience, set_as_default=False)
    except OSError:
        raise InputError(f"no Dask scheduler answered in {patience:g} s", address) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"it is not the address of a Dask scheduler ({error})", address) from None
    with client:
        yield Cluster(client, address, patience)


class Cluster:
    """A connection to one scheduler, which maps functions over its workers."""

    def __init__(self, client: Client, address: str, patience: float) -> None:
        self._client, self._address, self._patience = client, address, patience
        self._names = (f"{client.id}-{number}" for number in count())
        with self._failures_explained():
            self._count_threads()
            self._check_releases()
            client.register_plugin(Sweeper(client.id))

    def map(
        self, function: Callable[[_Item], _Result], *streams: Iterable[_Item]
    ) -> Iterator[_Result]:
        """The function's result for each item, in order. Few items are read ahead.

        The function is pickled, and each worker unpickles it once. Several threads may call it.
        A stream of items is not read until the one before it has given all its results.
        """
        job = self._send(Job(function))
        for items in streams:
            yield from self._results(job, items)

    def _results(self, job: str, items: Iterable[object]) -> Iterator[Any]:
        running: deque[Future[bytes]] = deque()
        for item in items:
            with self._failures_explained():
                task = self._client.submit(run_task, job, pickle.dumps(item), pure=False)
            running.append(task)
            while len(running) >= _TASKS_PER_THREAD * self._threads:
                yield self._result(running.popleft())
        while running:
            yield self._result(running.popleft())

    def _send(self, job: Job) -> str:
        """Register a job with the scheduler, and return the name under which workers hold it."""
        name = next(self._names)
        with self._failures_explained():
            for _ in range(_TRIES_TO_SEND - 1):
                with suppress(OSError):  # a worker was lost on the way
                    self._client.register_plugin(job, name)
                    return name
            self._client.register_plugin(job, name)
        return name

    def _result(self, task: Future[bytes]) -> Any:
        with self._failures_explained():
            while True:
                if monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS:
                    self._count_threads()
                with suppress(TimeoutError):
                    return pickle.loads(task.result(timeout=_SECONDS_BETWEEN_COUNTS))

    def _count_threads(self) -> None:
        """Count the workers' threads, as workers come and go. If there is none, wait a while."""
        if not (threads := self._client.nthreads()):
            progress.note(f"waiting for a worker to join {self._address}")
            try:
                self._client.wait_for_workers(1, timeout=self._patience)
            except TimeoutError:
                cause = f"the cluster has no workers; start one with: dask worker {self._address}"
                raise InputError(cause, self._address) from None
        self._threads, self._counted = sum(threads.values()) or 1, monotonic()

    def _check_releases(self) -> None:
        """Check that every machine has the client's release.

        The check calls only the standard library, since the package may not be installed there.
        """
        wanted = version(PACKAGE)
        for worker, found in self._client.run(version, PACKAGE, on_error="return").items():
            if not isinstance(found, OSError):  # or else the worker has just gone
                check_release(f"the worker {worker}", found if type(found) is str else None, wanted)
        found = None
        with suppress(PackageNotFoundError):
            found = self._client.run_on_scheduler(version, PACKAGE)
        check_release(f"the scheduler {self._address}", found, wanted)

    @contextmanager
    def _failures_explained(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            cause = "several workers died on the same sentences; they may need more memory"
            raise InputError(cause, self._address) from None
        except (CancelledError, OSError):
            raise InputError("the connection to the scheduler was lost", self._address) from None
