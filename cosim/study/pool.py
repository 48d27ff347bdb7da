"""Does jobs in worker processes. A crash costs one job."""

import os
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from queue import Empty, SimpleQueue

from cosim.child_process import ChildEnded, ChildProcess
from cosim.fmi.log import Excerpt, Log
from cosim.study.jobs import Bundle, Job
from cosim.study.worker import PRINTED, Reply

Replies = Generator[tuple[Job, Reply], None, None]
_JOBS_PER_PROCESS = 100  # a library that an FMU loads is never quite given back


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
