"""Settings that hold for a whole process."""

import _signal  # type: ignore[import-not-found]
import errno
import gc
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any, TextIO

_INTERRUPTIONS = (signal.SIGINT, signal.SIGTERM)
_UNLESS_IGNORED = tuple(getattr(signal, n) for n in ("SIGHUP", "SIGQUIT") if hasattr(signal, n))
"""Further interruptions, which `nohup` or a shell may have told the process to ignore."""
_REPEAT_INTERVAL = 2.0  # s


def collect_garbage_rarely() -> None:
    """Raises the collector's threshold, since imports and model building make lasting objects."""
    gc.set_threshold(200_000)


@contextmanager
def lasting_objects() -> Iterator[None]:
    """Keeps the collector off what is made in the block, such as modules, from then on."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def on_interruption(handler: Callable[..., object]) -> Iterator[None]:
    """Handles every signal that asks the process to end alike. Only the main thread gets them."""
    before = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in _INTERRUPTIONS + _UNLESS_IGNORED:
                earlier = signal.getsignal(number)
                if earlier == signal.SIG_IGN and number in _UNLESS_IGNORED:
                    continue
                # A handler that was not set from Python could not be put back.
                if earlier is not None:
                    before[number] = signal.signal(number, handler)
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)


@contextmanager
def interruptions_raised() -> Iterator[None]:
    """Turns an interruption into KeyboardInterrupt.

    One that follows at once is dropped, so that it cannot break off the cleaning up. A terminal
    that closes sends two.
    """
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if monotonic() > last + _REPEAT_INTERVAL:
            last = monotonic()
            raise KeyboardInterrupt

    with on_interruption(interrupt):
        yield


@contextmanager
def interruptions_deferred(notify: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Holds an interruption back until the block ends, and calls `notify` when it arrives.

    One that Python does not handle is left alone, since it raises no exception.
    """
    received: list[int] = []

    def hold(number: int, _frame: object) -> None:
        received.append(number)
        notify()

    # Every step comes here, and `signal` wraps these functions in slow conversions.
    before = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in _INTERRUPTIONS + _UNLESS_IGNORED:
                if callable(_signal.getsignal(number)):
                    before[number] = _signal.signal(number, hold)
        yield
    finally:
        for number, earlier in before.items():
            _signal.signal(number, earlier)
    if received:
        signal.raise_signal(received[0])


def outlive_closed_output() -> None:
    """Makes printing harmless once the terminal or the pipe has closed."""
    if sys.stdout and sys.stderr:
        sys.stdout, sys.stderr = _ClosableOutput(sys.stdout), _ClosableOutput(sys.stderr)


class _ClosableOutput:
    """A text stream that discards what it is given once nothing reads it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._discarding_if_closed():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._discarding_if_closed():
            self._stream.flush()

    @contextmanager
    def _discarding_if_closed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EIO):
                raise
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, self._stream.fileno())
            os.close(nowhere)
