"""A sweep's folder: a result folder for each run, and the table of them all."""

import json
import shutil
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w
from filelock import FileLock, Timeout

from cosim import files
from cosim.errors import InputError, RunError
from cosim.results import folder as layout
from cosim.results.timeseries import csv_writer
from cosim.study.jobs import Bundle
from cosim.study.worker import Reply

TABLE, MANIFEST, RUNS = "runs.csv", "sweep.json", "runs"


@dataclass(frozen=True)
class Store:
    """The folder that a sweep writes."""

    folder: Path

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Locks the folder for one sweep.

        Raises:
            InputError: It holds other results, another sweep has it, or it cannot be written.
        """
        taken = [
            name
            for name in (TABLE, RUNS, layout.REPORT, layout.SUMMARY)
            if (self.folder / name).exists()
        ]
        if taken and not (self.folder / MANIFEST).exists():
            raise InputError(
                f"{self.folder} holds a {taken[0]} that no sweep wrote. Choose another folder."
            )
        lock = FileLock(self.folder / ".lock", timeout=0)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(f"Another sweep is writing to {self.folder}.") from None
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be written to: {error.strerror}.") from None
        try:
            yield
        finally:
            lock.release()

    def finished(self, key: str) -> dict[str, Any] | None:
        """Returns the table row of a complete run, or None if it still has to be done."""
        try:
            summary = layout.load(self.folder / RUNS / key).summary
        except InputError:
            return None
        return table_row(summary) if summary["status"] == "complete" else None

    def keep(self, key: str, reply: Reply, bundles: Mapping[str, Bundle]) -> dict[str, Any]:
        """Stores a run's result folder, and returns its table row.

        The folder appears whole, and names the user's files in place of the worker's copies.
        """

        def with_users_paths(value: Any) -> Any:
            if isinstance(value, list):
                return [with_users_paths(item) for item in value]
            if isinstance(value, dict):
                return {name: with_users_paths(item) for name, item in value.items()}
            if isinstance(value, str) and reply.stage and reply.stage in value:
                for name, bundle in bundles.items():
                    value = value.replace(str(Path(reply.stage, name)), bundle.folder)
                return value.replace(f"{reply.stage}/", "")
            return value

        if reply.error:
            return {"status": "failed", "error": with_users_paths(reply.error)}
        target, partial = self.folder / RUNS / key, self.folder / RUNS / f".{key}.partial"
        shutil.rmtree(partial, ignore_errors=True)
        for name, content in reply.files.items():
            if name.removeprefix(f"{layout.BASELINE}/") == layout.SUMMARY:
                content = (
                    json.dumps(with_users_paths(json.loads(content)), indent=2).encode() + b"\n"
                )
            elif name.removeprefix(f"{layout.BASELINE}/") == layout.EXPERIMENT:
                document = with_users_paths(tomllib.loads(content.decode()))
                content = (layout.STORED_HEADING + tomli_w.dumps(document)).encode()
            with files.writing(partial / name) as file:
                file.write_bytes(content)
        try:
            shutil.rmtree(target, ignore_errors=True)
            partial.rename(target)
        except OSError as error:
            raise RunError(f"{target}: cannot be written: {error.strerror}.") from None
        return table_row(layout.Result(target).summary)

    def write_table(self, rows: Sequence[Mapping[str, Any]], first: Sequence[str]) -> None:
        """Writes runs.csv, with the columns `first` before the others."""
        headings = list(dict.fromkeys([*first, *(name for row in rows for name in row)]))
        with csv_writer(self.folder / TABLE, headings) as write:
            write([row.get(name) for name in headings] for row in rows)


def table_row(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the columns of runs.csv that come from a run's summary."""
    return {
        "status": summary["status"],
        "error": summary.get("error"),
        **layout.single_values(summary),
        **{
            f"inputs.{kind}": Path(origin.get("file", origin.get("component", "generated"))).name
            for kind, origin in summary["inputs"].items()
        },
        "warnings": len(summary["warnings"]),
    }
