"""The process that does a sweep's runs, one after another."""

import shutil
import signal
import sys
import tempfile
import traceback
from collections.abc import Mapping
from contextlib import chdir, closing
from dataclasses import dataclass, field
from pathlib import Path

import tomli_w

from cosim import files
from cosim.child_process import ParentConnection
from cosim.errors import CosimError, RunError
from cosim.process import collect_garbage_rarely
from cosim.runner import run_experiment
from cosim.runs.cases import load_experiment
from cosim.study.jobs import Bundle, Job
from cosim.study.versions import differences, installed_versions
from cosim.working_directory import WorkingDirectory

WRITTEN, PRINTED = "written", "printed.log"
"""Where a run's folder keeps what the components in the worker's own process wrote and printed."""
_GRACE = 5.0  # s for a run to end in good order


@dataclass(frozen=True)
class Reply:
    """What a worker returns for a job."""

    files: dict[str, bytes] = field(default_factory=dict)
    """The files of the result folder, by their paths within it."""
    error: str | None = None
    """Why there is no result folder."""
    stage: str = ""
    """The folder into which the worker unpacked the bundles."""


def _run(job: Job, bundles: Mapping[str, Bundle], stage: Path) -> Reply:
    """Unpacks the job's files into `stage`, runs it, and returns its result folder."""
    if differing := differences(job.versions, installed_versions(job.versions)):
        raise RunError(f"The worker has {differing}. Install the same versions there.")
    for name, bundle in bundles.items():
        if any(relative.endswith(".py") for relative in bundle.files):
            shutil.rmtree(stage / name, ignore_errors=True)  # an earlier run may have written there
        for relative, content in bundle.files.items():
            if not (stage / name / relative).exists():
                with files.writing(stage / name / relative) as partial:
                    partial.write_bytes(content)
    path = stage / f"{job.name}.toml"
    files.write_text(path, tomli_w.dumps(job.document))
    with tempfile.TemporaryDirectory(dir=stage) as out, closing(WorkingDirectory()) as directory:
        with chdir(directory.path):  # for the components that run in this process
            run_experiment(load_experiment(path), path, Path(out), report=False)
        written = {f.relative_to(out).as_posix(): f for f in Path(out).rglob("*") if f.is_file()}
        written |= {f"{WRITTEN}/{name}": f for name, f in directory.written_files().items()}
        return Reply({name: f.read_bytes() for name, f in written.items()}, None, str(stage))


def main() -> None:
    """Answers each job with a `Reply`, until the sweep closes the connection."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    parent = ParentConnection(_GRACE)
    collect_garbage_rarely()
    with tempfile.TemporaryDirectory(prefix="cosim-") as folder:
        stage = Path(folder).resolve()
        for job, bundles in parent.requests():
            try:
                reply = _run(job, bundles, stage)
            except CosimError as error:
                reply = Reply(error=str(error), stage=str(stage))
            except Exception:
                reply = Reply(error=traceback.format_exc(limit=-3), stage=str(stage))
            parent.send(reply)
