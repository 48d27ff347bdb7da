"""Runs what a study's folder still lacks."""

import json
import signal
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import Any

from cosim import files
from cosim.errors import RunError
from cosim.process import on_interruption
from cosim.runner import Progress
from cosim.study import cluster, pool
from cosim.study.expansion import expand, read_study
from cosim.study.figures import check_figures
from cosim.study.jobs import Packer
from cosim.study.report import write_study_report
from cosim.study.store import MANIFEST, RUNS, Store

FORMAT = 1
_TABLE_INTERVAL = 10.0  # s


@dataclass(frozen=True)
class Tally:
    """How many runs a sweep has, how many were stored already, and a line for each failure."""

    runs: int
    reused: int
    failures: list[str]


def sweep(
    path: Path,
    out: Path,
    overrides: Mapping[str, Any],
    days: int | None = None,
    cores: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda *_: None,
    say: Callable[[str], None] = print,
) -> Tally:
    """Does the runs of a study that `out` lacks, and writes the table and the report.

    Args:
        path: The study file.
        out: The sweep's folder.
        overrides: Experiment keys, which replace what the study sets or varies.
        days: Thins every range of days to this many.
        cores: How many runs go at once on this machine. By default one for each core.
        scheduler: The address of a Dask scheduler, to run there instead.
        progress: Is told the study's name, the runs done and the runs to do.
        say: Is given notices for the user.

    Raises:
        InputError: The study or one of its runs was refused. Nothing has run.
        RunError: The sweep was interrupted or lost its cluster. The finished runs are kept.
    """
    study, packer, store = read_study(path), Packer(), Store(out)
    variants = expand(study, path, overrides, days)
    jobs = [packer.job(v.base.stem if v.base else "", v.experiment(path)) for v in variants]
    settings = list(dict.fromkeys(name for variant in variants for name in variant.columns))
    check_figures(study.report, [variant.columns for variant in variants], path)
    distinct = {job.key: job for job in jobs}

    def write_table() -> None:
        rows = []
        for job, variant in zip(jobs, variants, strict=True):
            outcome = done.get(job.key, {"status": "pending"})
            folder = f"{RUNS}/{job.key}" if "steps" in outcome else None
            rows.append(outcome | dict.fromkeys(settings) | variant.columns | {"folder": folder})
        store.write_table(rows, [*settings, "status"])

    with store.claimed():
        manifest = {"format": FORMAT, "name": path.stem, "settings": settings}
        manifest["report"] = study.report.model_dump(mode="json")
        files.write_text(out / MANIFEST, json.dumps(manifest, indent=2) + "\n")
        (out / "report.html").unlink(missing_ok=True)
        done = {key: found for key in distinct if (found := store.finished(key))}
        reused = sum(job.key in done for job in jobs)
        left = [job for key, job in distinct.items() if key not in done]
        write_table()
        replies = (
            cluster.on_cluster(left, packer.bundles, scheduler, say)
            if scheduler
            else pool.locally(left, packer.bundles, cores)
        )
        progress(path.stem, 0, len(left))
        written = monotonic()
        try:
            with on_interruption(signal.default_int_handler), closing(replies):
                for count, (job, reply) in enumerate(replies, start=1):
                    done[job.key] = store.keep(job.key, reply, packer.bundles)
                    progress(path.stem, count, len(left))
                    if monotonic() > written + _TABLE_INTERVAL:
                        write_table()
                        written = monotonic()
        except KeyboardInterrupt:
            raise RunError(
                f"The sweep was interrupted after {len(done)} of {len(distinct)} runs. "
                "The same command goes on from there."
            ) from None
        finally:
            write_table()
        write_study_report(out)
    failures = [
        f"{variant.label}: {done[job.key]['error'] or done[job.key]['status']}"
        for job, variant in zip(jobs, variants, strict=True)
        if done[job.key]["status"] != "complete"
    ]
    return Tally(len(jobs), reused, failures)
