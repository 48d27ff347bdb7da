"""Does jobs in worker processes, here or on a Dask cluster. A crash costs one job."""

import atexit
import os
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from cosim.child_process import ChildEnded, ChildProcess
from cosim.errors import InputError, RunError
from cosim.fmi.log import Excerpt, Log
from cosim.study.jobs import Bundle, Job
from cosim.study.worker import PRINTED, Reply

Replies = Generator[tuple[Job, Reply], None, None]
_JOBS_PER_PROCESS = 100  # a library that an FMU loads is never quite given back
_PATIENCE = 3.0  # s without a result, after which the workers are counted


class _Worker:
    """A worker process, which does one job at a time."""

    def __init__(self) -> None:
        self.process = ChildProcess("cosim.study.worker")
        self._jobs = 0

    @property
    def usable(self) -> bool:
        return self.process.running and self._jobs < _JOBS_PER_PROCESS

    def do(self, job: Job, bundles: Mapping[str, Bundle]) -> Reply:
        self._jobs += 1
        self.process.send((job, bundles))
        try:
            reply: Reply = self.process.receive()
        except ChildEnded as ending:
            cause = ending.signal_name or f"exit status {ending.status}"
            error = f"The run's process crashed ({cause}).\n{self.process.last_words()}"
            return Reply(error=error.strip())
        printed = Excerpt(Log.KEPT_CHARACTERS)
        for part in self.process.take_printed():
            printed.add(part)
        if text := str(printed):
            reply.files[PRINTED] = text.encode()
        return reply


class Workers:
    """Worker processes: as many as there are threads that call `do` at once."""

    def __init__(self) -> None:
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._all: set[_Worker] = set()

    def do(self, job: Job, *bundles: Bundle) -> Reply:
        """Does a job in an idle worker or a new one. `bundles` are in the job's order."""
        try:
            worker = self._idle.get_nowait()
        except Empty:
            worker = _Worker()
            self._all.add(worker)
        reply = worker.do(job, dict(zip(job.bundles, bundles, strict=True)))
        if worker.usable:
            self._idle.put(worker)
        else:
            self._all.discard(worker)
            worker.process.close()
        return reply

    def kill(self) -> None:
        """Kills every worker, so that each `do` under way returns."""
        for worker in list(self._all):
            worker.process.kill()

    def close(self) -> None:
        """Ends every worker and removes its files."""
        while self._all:
            self._all.pop().process.close()


def locally(jobs: Sequence[Job], bundles: Mapping[str, Bundle], cores: int | None) -> Replies:
    """Yields each job with its reply as it finishes here, `cores` at a time (by default all)."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers, threads = Workers(), ThreadPoolExecutor(cores or available)
    try:
        pending = {
            threads.submit(workers.do, job, *(bundles[name] for name in job.bundles)): job
            for job in jobs
        }
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        workers.kill()
        threads.shutdown()
        workers.close()


_ON_THIS_WORKER = Workers()
atexit.register(_ON_THIS_WORKER.close)


def _do_on_worker(job: Job, *bundles: Bundle) -> Reply:
    return _ON_THIS_WORKER.do(job, *bundles)


def _held(bundle: Bundle) -> Bundle:
    return bundle


def _finished(
    client: Any, futures: list[Any], address: str, say: Callable[[str], None]
) -> Iterator[Any]:
    """Yields the futures as they finish, and says when the cluster has no workers."""
    done: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(done.put)
    lost = RunError(f"The scheduler at {address} was lost. Start the sweep again.")
    left, has_workers = len(futures), True
    while left:
        try:
            future = done.get(timeout=_PATIENCE)
        except Empty:
            if client.status == "closed":
                raise lost from None
            with suppress(Exception):  # of many kinds, while the client loses its scheduler
                had_workers, has_workers = has_workers, bool(client.nthreads())
                if had_workers and not has_workers:
                    say(f"The cluster has no workers. Waiting for one: dask worker {address}")
            continue
        if future.cancelled():
            raise lost
        left -= 1
        yield future


def on_cluster(
    jobs: Sequence[Job], bundles: Mapping[str, Bundle], address: str, say: Callable[[str], None]
) -> Replies:
    """Yields each job with its reply as it finishes on the Dask cluster at `address`.

    Raises:
        InputError: Dask is not installed, or no scheduler answers.
        RunError: The scheduler was lost.
    """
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
                _do_on_worker,
                job,
                *(held[name] for name in job.bundles),
                pure=False,
                priority=-position,
            ): job
            for position, job in enumerate(jobs)
        }
        for future in _finished(client, list(pending), address, say):
            try:
                reply = future.result()
            except Exception as error:
                reply = Reply(error=f"The cluster could not do this run: {error!r}")
            yield pending.pop(future), reply
            future.release()
