"""Does jobs in worker processes, here or on a Dask cluster. A crash costs one job."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from cosim.errors import InputError, RunError
from cosim.study.jobs import Bundle, Job
from cosim.study.worker import Reply

Replies = Generator[tuple[Job, Reply], None, None]
_JOBS_PER_PROCESS = 100  # a library that an FMU loads is never quite given back
_LAST_WORDS = 600  # bytes
_PATIENCE = 3.0  # s without a result, after which the workers are counted


class _Process:
    def __init__(self) -> None:
        self.jobs = 0
        self._printed = tempfile.TemporaryFile()  # noqa: SIM115
        self._scratch = tempfile.TemporaryDirectory(prefix="cosim-")
        self._child: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", "from cosim.study.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "TMPDIR": self._scratch.name},
            start_new_session=True,  # Ctrl-C is for the sweep to act on
        )

    @property
    def usable(self) -> bool:
        return self._child.poll() is None and self.jobs < _JOBS_PER_PROCESS

    def ask(self, job: Job, bundles: Mapping[str, Bundle]) -> Reply:
        self.jobs += 1
        try:
            pickle.dump((job, bundles), self._child.stdin)
            self._child.stdin.flush()
            reply: Reply = pickle.load(self._child.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            status = self._child.wait()
            cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            self._printed.seek(max(self._printed.seek(0, os.SEEK_END) - _LAST_WORDS, 0))
            words = self._printed.read().decode(errors="replace")
            return Reply(error=f"The run's process crashed ({cause}).\n{words}".strip())
        return reply

    def kill(self) -> None:
        self._child.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError):
            self._child.communicate()
        self._printed.close()
        self._scratch.cleanup()


class Processes:
    """As many as there are threads that ask at once."""

    def __init__(self) -> None:
        self._idle: SimpleQueue[_Process] = SimpleQueue()
        self._all: set[_Process] = set()

    def do(self, job: Job, *bundles: Bundle) -> Reply:
        try:
            process = self._idle.get_nowait()
        except Empty:
            self._all.add(process := _Process())
        reply = process.ask(job, dict(zip(job.bundles, bundles, strict=True)))
        if process.usable:
            self._idle.put(process)
        else:
            self._all.discard(process)
            process.close()
        return reply

    def kill(self) -> None:
        for process in list(self._all):
            process.kill()

    def close(self) -> None:
        while self._all:
            self._all.pop().close()


def locally(jobs: Sequence[Job], bundles: Mapping[str, Bundle], cores: int | None) -> Replies:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    processes, threads = Processes(), ThreadPoolExecutor(cores or available)
    try:
        pending = {
            threads.submit(processes.do, j, *map(bundles.__getitem__, j.bundles)): j for j in jobs
        }
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        processes.kill()
        threads.shutdown()
        processes.close()


_ON_THIS_WORKER = Processes()
atexit.register(_ON_THIS_WORKER.close)


def _do_on_worker(job: Job, *bundles: Bundle) -> Reply:
    return _ON_THIS_WORKER.do(job, *bundles)


def _held(bundle: Bundle) -> Bundle:
    return bundle


def _finished(
    client: Any, futures: list[Any], address: str, say: Callable[[str], None]
) -> Iterator[Any]:
    done: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(done.put)
    lost = RunError(f"The scheduler at {address} was lost. Start the sweep again.")
    left, staffed = len(futures), True
    while left:
        try:
            future = done.get(timeout=_PATIENCE)
        except Empty:
            if client.status == "closed":
                raise lost from None
            with suppress(Exception):  # of many kinds, while the client loses its scheduler
                had_workers, staffed = staffed, bool(client.nthreads())
                if had_workers and not staffed:
                    say(f"The cluster has no workers. Waiting for one: dask worker {address}")
            continue
        if future.cancelled():
            raise lost
        left -= 1
        yield future


def on_cluster(
    jobs: Sequence[Job], bundles: Mapping[str, Bundle], address: str, say: Callable[[str], None]
) -> Replies:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the `dask` extra.") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there: {error}"
        ) from None
    with client:
        with warnings.catch_warnings(action="ignore"):  # of the size of the files
            # As tasks, since scattered data is lost with the worker that holds it.
            held = {name: client.submit(_held, b, pure=False) for name, b in bundles.items()}
        pending = {
            client.submit(
                _do_on_worker, j, *map(held.__getitem__, j.bundles), pure=False, priority=-n
            ): j
            for n, j in enumerate(jobs)
        }
        for future in _finished(client, list(pending), address, say):
            try:
                reply = future.result()
            except Exception as error:
                reply = Reply(error=f"The cluster could not do this run: {error!r}")
            yield pending.pop(future), reply
            future.release()
