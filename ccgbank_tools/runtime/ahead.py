"""Compiling ahead of need, on the cores that a command leaves idle while it waits for the compiler.

A command meets its kernels one by one, and cannot go on without each. So when the first is missing
from the disk, helper processes take a list of those that the command will need, and work from its
end. They share nothing with the command but the files of the cache. A list that is out of date
costs only time: whatever the helpers have not compiled, the command compiles.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Thread

from ccgbank_tools import progress
from ccgbank_tools.runtime.cores import usable_cores

_MOST_HELPERS = 3  # each takes 300 MB, and translates again the functions that kernels share
_MESSAGE = "compiling for this machine, once"


class Command:
    """What a command does about the kernels that it must wait for."""

    running: "Command | None" = None

    def __init__(self, listed: Path | None, helpers: ExitStack) -> None:
        self._listed, self._helpers, self._process = listed, helpers, os.getpid()
        self._is_helped = False
        self.loaded: list[str] = []
        """The names of the kernels that are ready."""

    @contextmanager
    def waiting_for(self, kernel: str) -> Iterator[None]:
        """Show how far the compiling has come, and start the helpers if the kernel is listed."""
        from ccgbank_tools.runtime.kernel_lists import names_in

        if os.getpid() != self._process:  # a forked worker
            yield
            return
        names = set(names_in(self._listed) if self._listed else ())
        if kernel in names and not self._is_helped:
            self._is_helped = True
            for _ in range(min(usable_cores() - 1, _MOST_HELPERS)):
                self._start_helper()
        total = len(names) if kernel in names else None
        with progress.waiting(_MESSAGE, len(names.intersection(self.loaded)), total):
            yield

    def _start_helper(self) -> None:
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(self._listed)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        self._helpers.enter_context(helper)
        self._helpers.callback(helper.kill)


@contextmanager
def compiling_ahead(listed: Path | None) -> Iterator[None]:
    """Run a command, with the list of its kernels if it has one. Helpers end with the block."""
    with ExitStack() as helpers:
        Command.running = Command(listed, helpers)
        try:
            yield
        finally:
            Command.running = None


def _help(listed: Path) -> None:
    """Compile each listed kernel that is neither on disk nor being compiled, from the last."""
    from ccgbank_tools.runtime.kernel_cache import Entry
    from ccgbank_tools.runtime.kernel_lists import read_use

    Thread(target=_end_with_parent, daemon=True).start()
    for line in reversed(listed.read_text("utf-8").splitlines()):
        with suppress(Exception):  # the line is out of date, or the command will meet the fault
            kernel, signature = read_use(line)
            entry = Entry(kernel.py_func, signature)
            with entry.claimed(patience=0) as is_ours:
                if is_ours and not entry.read():
                    entry.write(kernel.compile(signature))


def _end_with_parent() -> None:
    """Exit when the parent does, since a parent that is killed cannot end its helpers."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    _help(Path(sys.argv[1]))
    os._exit(0)  # taking the compiler apart would keep a core for a second
