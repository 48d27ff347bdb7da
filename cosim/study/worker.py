"""The process that does a sweep's runs, one after another."""

import io
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import tomli_w

from cosim import files
from cosim.cache import code_digest
from cosim.errors import CosimError, RunError
from cosim.process import collect_garbage_rarely
from cosim.runs.cases import load_experiment
from cosim.runs.runner import run_experiment
from cosim.study.jobs import Bundle, Job

_GRACE = 5.0  # s for a run to end in good order


@dataclass(frozen=True)
class Reply:
    files: dict[str, bytes] = field(default_factory=dict)
    """The result folder."""
    error: str | None = None
    """Why there is none."""
    stage: str = ""
    """The folder in which the bundles lay."""


def _run(job: Job, bundles: Mapping[str, Bundle], stage: Path) -> Reply:
    if job.code != code_digest():
        raise RunError("The worker has another version of cosim. Install the same one there.")
    for name, bundle in bundles.items():
        for relative, content in bundle.files.items():
            if not (stage / name / relative).exists():
                with files.writing(stage / name / relative) as partial:
                    partial.write_bytes(content)
    path = stage / f"{job.name}.toml"
    files.write_text(path, tomli_w.dumps(job.document))
    with tempfile.TemporaryDirectory(dir=stage) as out:
        run_experiment(load_experiment(path), path, Path(out), report=False)
        written = (file for file in Path(out).rglob("*") if file.is_file())
        return Reply(
            {f.relative_to(out).as_posix(): f.read_bytes() for f in written}, None, str(stage)
        )


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE)
    os._exit(1)


def main() -> None:
    requests, replies = io.BufferedReader(io.FileIO(0)), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what an FMU prints must stay out of the replies
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    collect_garbage_rarely()
    with tempfile.TemporaryDirectory(prefix="cosim-") as folder:
        stage = Path(folder).resolve()
        while requests.peek(1):
            try:
                reply = _run(*pickle.load(requests), stage=stage)  # type: ignore[misc]
            except CosimError as error:
                reply = Reply(error=str(error), stage=str(stage))
            except Exception:
                reply = Reply(error=traceback.format_exc(limit=-3), stage=str(stage))
            pickle.dump(reply, replies)
            replies.flush()
