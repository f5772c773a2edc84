"""How a command ends: with one line and a status, whatever stopped it."""

import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.view.scripts import printable

CLOSED_PIPE = 141
"""The status that a shell reports for a program that SIGPIPE ended."""
_STOPS = [stop for stop in signal.Signals if stop.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_LONGEST_MESSAGE = 1000
_SIGNALLED = 128  # plus the signal's number is the status, as in a shell


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """Write UTF-8 in any locale, and turn faults and signals into a message and an exit."""
    _prepare_streams()
    try:
        with _exit_on_signals(), progress.shown(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            yield
    except InputError as error:
        _fail(error)
    except OSError as error:
        _fail(InputError(error.strerror or str(error), error.filename))
    except MemoryError:
        _fail("there is not enough memory; try a smaller input")
    except RecursionError:
        _fail("the input is nested too deeply")
    finally:
        _drop_unwritable_output()


def _prepare_streams() -> None:
    for name in ("stdin", "stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # it was closed, as by `>&-`
            mode = "r" if name == "stdin" else "w"
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), mode, encoding="utf-8"))
        elif name != "stdin" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


@contextmanager
def _exit_on_signals() -> Iterator[None]:
    """Turn a signal into an exit that unwinds, so that partial files go and workers are ended."""
    received: list[int] = []

    def stop(number: int, _: object) -> NoReturn:
        received.append(number)
        sys.exit(_SIGNALLED + number)

    with ExitStack() as stack:
        for each in _STOPS if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(each) not in (signal.SIG_IGN, None):
                stack.callback(signal.signal, each, signal.signal(each, stop))
        try:
            yield
        finally:
            if received:  # a kernel that is returning turns the exit into another exception
                sys.exit(_SIGNALLED + received[0])


def _report(kind: str, message: object) -> None:
    """Print a message on standard error.

    It may quote the input, so it is shortened and its control characters are made printable.
    """
    text, half = str(message), _LONGEST_MESSAGE // 2
    if len(text) > _LONGEST_MESSAGE:
        text = f"{text[:half]} … {text[-half:]}"
    with suppress(OSError):
        print(f"{kind}:", "\n".join(map(printable, text.split("\n"))), file=sys.stderr, flush=True)


def _fail(message: object) -> NoReturn:
    _report("error", message)
    sys.exit(1)


def _drop_unwritable_output() -> None:
    """Discard output that cannot be written, or Python would try again at exit and complain."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
