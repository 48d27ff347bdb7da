"""A child Python process that answers pickled requests, and both ends of the connection to it."""

import ctypes
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from time import monotonic, sleep
from typing import Any

GRACE = 2.0  # s to answer after an interruption
_POLL_INTERVAL = 0.1  # s
_LAST_WORDS = 600  # bytes
_PRINTED_PART = 2**20  # bytes
_PR_SET_PDEATHSIG = 1
_UNBUFFERED = 2  # C's _IONBF


@dataclass
class ChildEnded(Exception):
    """The child process ended before it had answered."""

    status: int
    """Its exit status, or minus the number of the signal that ended it."""
    timed_out: bool
    """Whether it was killed for taking too long."""

    @property
    def signal_name(self) -> str | None:
        """The signal that ended it, such as "Segmentation fault", or None if it exited."""
        if self.status >= 0:
            return None
        return signal.strsignal(-self.status) or f"signal {-self.status}"


def cause_of_death(ending: ChildEnded, timeout: float, hurried: bool) -> str:
    """Returns why a child ended, as a clause."""
    if ending.timed_out and hurried:
        return f"it did not answer within {GRACE:g} s of the interruption, and was stopped"
    if ending.timed_out:
        return f"it did not answer within its timeout of {timeout:g} s, and was stopped"
    if ending.signal_name:
        return f"it crashed ({ending.signal_name.lower()})"
    return f"it ended its process with status {ending.status}"


@dataclass
class _Wait:
    deadline: float
    """On the clock of `time.monotonic`."""


class ChildProcess:
    """The parent's end: runs `main()` of a module, which makes a `ParentConnection`.

    Any thread may use it, one at a time. The child has a temporary folder of its own, which
    `close` removes however the child ended.

    Args:
        is_overdue: Is asked ten times a second, from another thread, whether to kill the child.
    """

    def __init__(self, module: str, is_overdue: Callable[[], bool] = lambda: False) -> None:
        self._is_overdue = is_overdue
        self._wait: _Wait | None = None
        self._timed_out = self._killed = False
        self._closed = threading.Event()
        with ExitStack() as resources:
            self._printed = resources.enter_context(tempfile.TemporaryFile(buffering=0))
            scratch = resources.enter_context(
                tempfile.TemporaryDirectory(prefix="cosim-", ignore_cleanup_errors=True)
            )
            self.folder = Path(scratch)
            started: Future[None] = Future()
            self._watcher = threading.Thread(
                target=self._start_and_watch, args=(module, scratch, started), daemon=True
            )
            self._watcher.start()
            started.result()
            self._resources = resources.pop_all()

    def _start_and_watch(self, module: str, scratch: str, started: Future[None]) -> None:
        # Linux signals the child when the *thread* that started it ends. This one outlives it.
        code = f"from {module} import main; main()"
        try:
            self._process: Any = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", code, str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._printed,
                env=os.environ | {"TMPDIR": scratch, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the parent to act on
            )
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(None)
        while not self._closed.wait(_POLL_INTERVAL) and self._process.poll() is None:
            wait = self._wait
            if (wait and monotonic() > wait.deadline) or self._is_overdue():
                self._timed_out = True
                break
        self.kill()

    @property
    def running(self) -> bool:
        """Whether the child has not ended yet."""
        return self._process.poll() is None

    def send(self, request: object) -> None:
        """Sends a request. If the child has ended, the next `receive` says so."""
        with suppress(OSError):
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, timeout: float = math.inf) -> Any:
        """Returns the child's next message, and kills it if none comes in `timeout` seconds.

        Raises:
            ChildEnded: The child crashed, exited or was killed.
        """
        self._wait = _Wait(monotonic() + timeout)
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            status = self._process.wait()
            raise ChildEnded(status, self._timed_out) from None
        finally:
            self._wait = None

    def shorten_wait(self, timeout: float) -> None:
        """Gives the `receive` under way, if any, at most `timeout` more seconds.

        It is safe to call from a signal handler or another thread.
        """
        if wait := self._wait:
            wait.deadline = min(wait.deadline, monotonic() + timeout)

    def last_words(self) -> str:
        """Returns the end of what the child has printed."""
        size = self._printed.seek(0, os.SEEK_END)
        self._printed.seek(max(size - _LAST_WORDS, 0))
        return self._printed.read().decode(errors="replace")

    def take_printed(self) -> Iterator[str]:
        """Yields in parts what the child has printed since the last call. It must be idle."""
        return _take_text(self._printed.fileno())

    def kill(self) -> None:
        """Kills the child and all that it started, which might hold its pipes open."""
        if self._killed:  # by now its id may belong to another process
            return
        self._killed = True
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        """Kills the child, and releases everything."""
        if self._closed.is_set():
            return
        with self._resources:
            self._closed.set()
            self._watcher.join()
            self._process.wait()
            self._process.stdout.close()
            with suppress(OSError):
                self._process.stdin.close()


class ParentConnection:
    """The child's end. Making it ties the life of this process to that of its parent.

    Args:
        grace: Seconds between a SIGTERM and the forced end, once the parent is gone.
    """

    def __init__(self, grace: float = 0.0) -> None:
        # The pipes move aside, so that code which prints or reads cannot disturb them.
        self._requests, self._answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._printed = os.dup(2)
        if sys.platform == "linux":
            import resource

            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            libc = ctypes.CDLL(None)
            libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, _UNBUFFERED, 0)
            if not grace:  # unlike the thread below, this also ends code that holds the GIL
                libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        # On Windows a launcher may stand between the two processes.
        parent = os.getppid() if sys.platform == "win32" else int(sys.argv[1])
        threading.Thread(target=_end_with_parent, args=(parent, grace), daemon=True).start()

    def requests(self) -> Iterator[Any]:
        """Yields each request, until the parent closes the connection."""
        while self._requests.peek(1):
            yield pickle.load(self._requests)

    def send(self, message: object) -> None:
        """Sends a message to the parent at once."""
        self._answers.write(pickle.dumps(message))
        self._answers.flush()

    def has_printed(self) -> bool:
        """Returns whether `take_printed` has anything to give."""
        return os.lseek(self._printed, 0, os.SEEK_CUR) > 0

    def take_printed(self) -> Iterator[str]:
        """Yields in parts what this process has printed, in place of the parent's method."""
        return _take_text(self._printed)


def _take_text(descriptor: int) -> Iterator[str]:
    # The two processes share the position in this file, so the other starts it anew too.
    os.lseek(descriptor, 0, os.SEEK_SET)
    while part := os.read(descriptor, _PRINTED_PART):
        yield part.decode(errors="replace")
    os.lseek(descriptor, 0, os.SEEK_SET)
    os.ftruncate(descriptor, 0)


def _end_with_parent(parent: int, grace: float) -> None:
    while os.getppid() == parent:
        sleep(_POLL_INTERVAL)
    os.kill(os.getpid(), signal.SIGTERM)
    sleep(grace)
    os._exit(1)
