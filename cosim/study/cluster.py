"""Does jobs on a Dask cluster, on those of its workers that have this machine's versions.

Every task asks for a Dask resource that is named after the versions. A worker is given that
resource once it has shown them, so no task reaches any other worker.
"""

import atexit
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from cosim.cache import digest
from cosim.errors import InputError, RunError
from cosim.study.jobs import Bundle, Job
from cosim.study.pool import Replies, Workers
from cosim.study.versions import Versions, differences, installed_versions
from cosim.study.worker import Reply

_SURVEY_INTERVAL = 1.0  # s between two looks at the workers
_LOST = "The scheduler at {} was lost. Start the sweep again."
_ON_THIS_WORKER = Workers()
atexit.register(_ON_THIS_WORKER.close)


def _do_on_worker(job: Job, *bundles: Bundle) -> Reply:
    return _ON_THIS_WORKER.do(job, *bundles)


def _held(bundle: Bundle) -> Bundle:
    return bundle


async def _offer(resource: str, dask_worker: Any) -> None:
    if resource not in dask_worker.state.total_resources:
        await dask_worker.set_resources(**{resource: dask_worker.state.nthreads})


def _import_fault(error: BaseException) -> str:
    """Returns what a machine has or lacks, from its failure to call a function of cosim."""
    if "No module named 'cosim'" in str(error):  # Dask does not keep the error's type
        return "no cosim installed"
    return f"another version of cosim, or an incomplete one ({error})"


class _Roster:
    """The workers of a cluster: which are admitted, and what is wrong with the others."""

    def __init__(self, client: Any, versions: Versions, say: Callable[[str], None]) -> None:
        self._client, self._versions, self._say = client, versions, say
        self.resource = f"cosim-{digest(map(' '.join, sorted(versions.items())))[:16]}"
        self.admitted: set[str] = set()
        self.refused: dict[str, str] = {}
        self.complete = False
        """Whether the last survey examined every worker."""

    def survey(self) -> None:
        """Examines the workers that have joined, and forgets those that have left."""
        self.complete = False
        present = set(self._client.nthreads())
        if joined := present - self.admitted - self.refused.keys():
            self._examine(sorted(joined))
            present = set(self._client.nthreads())
        self.admitted &= present
        self.refused = {worker: why for worker, why in self.refused.items() if worker in present}
        self.complete = present == self.admitted | self.refused.keys()

    def _examine(self, workers: list[str]) -> None:
        answers = self._client.run(
            installed_versions, list(self._versions), workers=workers, on_error="return"
        )
        fitting = []
        for worker, answer in answers.items():
            if isinstance(answer, dict) and not differences(self._versions, answer):
                fitting.append(worker)
            else:
                self._refuse(worker, answer)
        if fitting:
            answers = self._client.run(_offer, self.resource, workers=fitting, on_error="return")
            for worker, error in answers.items():
                if error is None:
                    self.admitted.add(worker)
                else:
                    self._refuse(worker, error)

    def _refuse(self, worker: str, answer: Versions | BaseException) -> None:
        if isinstance(answer, OSError):  # it is leaving, or else the next survey asks again
            return
        if isinstance(answer, dict):
            self.refused[worker] = differences(self._versions, answer)
        else:
            self.refused[worker] = _import_fault(answer)
        self._say(f"The worker {worker} gets no runs. It has {self.refused[worker]}.")


class _Tasks:
    """The jobs that have no reply yet, as tasks on the cluster."""

    def __init__(
        self, client: Any, jobs: Sequence[Job], bundles: Mapping[str, Bundle], resource: str
    ) -> None:
        self._client, self._bundles, self._resource = client, bundles, resource
        self.left = {job.key: job for job in jobs}
        self._futures: dict[str, Any] = {}
        self._replies: SimpleQueue[tuple[Job, Reply]] = SimpleQueue()

    def submit(self) -> None:
        """Submits every job that is left, in place of any earlier task of it."""
        self._client.cancel(list(self._futures.values()))
        options = {"pure": False, "resources": {self._resource: 1}}
        with warnings.catch_warnings(action="ignore"):  # of the size of the files
            # As tasks, since scattered data is lost with the worker that holds it.
            held = {n: self._client.submit(_held, b, **options) for n, b in self._bundles.items()}
        for position, job in enumerate(self.left.values()):
            bundles = (held[name] for name in job.bundles)
            future = self._client.submit(
                _do_on_worker, job, *bundles, priority=-position, **options
            )
            self._client.loop.add_callback(self._fetch, job, future)
            self._futures[job.key] = future

    async def _fetch(self, job: Job, future: Any) -> None:
        # On the client's event loop, so that it ends with the client: a thread that waits for a
        # result as the loop stops waits for ever, and keeps Python from exiting.
        try:
            self._replies.put((job, await future))
        except Exception as error:
            if future.status == "error":
                self._replies.put(
                    (job, Reply(error=f"The cluster could not do this run: {error!r}"))
                )

    @property
    def cancelled(self) -> bool:
        """Whether the cluster has dropped a task, as it does when its scheduler is lost."""
        return any(future.cancelled() for future in self._futures.values())

    def finished(self, seconds: float) -> Replies:
        """Yields each job that finishes within so many seconds, with its reply."""
        deadline = monotonic() + seconds
        with suppress(Empty):
            while self.left and (wait := deadline - monotonic()) > 0:
                job, reply = self._replies.get(timeout=wait)
                if self.left.pop(job.key, None):
                    self._futures.pop(job.key).release()
                    yield job, reply


def _connect(address: str) -> Any:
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
    try:
        client.run_on_scheduler(_held, Bundle("", {}))  # it unpickles every task
    except Exception as error:
        client.close()
        if isinstance(error, OSError):
            raise RunError(_LOST.format(address)) from None
        raise InputError(
            f"--scheduler {address}: the scheduler has {_import_fault(error)}. "
            "Install this machine's cosim there."
        ) from None
    return client


def on_cluster(
    jobs: Sequence[Job], bundles: Mapping[str, Bundle], address: str, say: Callable[[str], None]
) -> Replies:
    """Yields each job with its reply as it finishes on the Dask cluster at `address`.

    Raises:
        InputError: Dask is not installed, or no scheduler with cosim answers.
        RunError: The scheduler was lost, or it has workers and none has the jobs' versions.
    """
    versions = {name: version for job in jobs for name, version in job.versions.items()}
    with _connect(address) as client:
        roster = _Roster(client, versions, say)
        tasks = _Tasks(client, jobs, bundles, roster.resource)
        roster.survey()
        tasks.submit()  # even with no worker, since an adaptive cluster grows for its tasks
        serving = set(roster.admitted)
        had_workers = True
        while tasks.left:
            if client.status == "closed" or tasks.cancelled:
                raise RunError(_LOST.format(address))
            with suppress(Exception):  # of many kinds, while the client loses its scheduler
                roster.survey()
                # Tasks that once found no worker do not notice when one gains their resource.
                if roster.admitted and not roster.admitted & serving:
                    tasks.submit()
                serving = set(roster.admitted)
            if roster.complete:
                if roster.refused and not roster.admitted:
                    faults = "".join(f"  {w} has {why}\n" for w, why in roster.refused.items())
                    raise RunError(
                        f"No worker can do these runs:\n{faults}"
                        "Install this machine's versions there, and start the sweep again."
                    )
                if had_workers and not roster.admitted:
                    say(f"The cluster has no workers. Waiting for one: dask worker {address}")
                had_workers = bool(roster.admitted)
            yield from tasks.finished(_SURVEY_INTERVAL)
