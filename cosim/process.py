"""Settings that hold for a whole process."""

import gc
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_INTERRUPTIONS = (signal.SIGINT, signal.SIGTERM)


def collect_garbage_rarely() -> None:
    """Raises the collector's threshold, since imports and model building make lasting objects."""
    gc.set_threshold(200_000)


@contextmanager
def on_interruption(handler: Callable[..., object]) -> Iterator[None]:
    """Handles Ctrl-C and a request to terminate alike. Only the main thread gets either."""
    before = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in _INTERRUPTIONS:
                # A handler that was not set from Python could not be put back.
                if signal.getsignal(number) is not None:
                    before[number] = signal.signal(number, handler)
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)


@contextmanager
def interruptions_deferred(notify: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Holds an interruption back until the block ends, and calls `notify` when it arrives."""
    received: list[int] = []

    def hold(number: int, _frame: object) -> None:
        received.append(number)
        notify()

    with on_interruption(hold):
        yield
    if received:
        signal.raise_signal(received[0])
