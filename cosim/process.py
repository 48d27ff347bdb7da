"""Settings that hold for a whole process."""

import gc
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def collect_garbage_rarely() -> None:
    """Imports and model building make many objects that last, and searching them is futile."""
    gc.set_threshold(200_000)


@contextmanager
def on_interruption(handler: Callable[..., object]) -> Iterator[None]:
    """Handles Ctrl-C and a request to terminate alike. Only the main thread gets either."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
