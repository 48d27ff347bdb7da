"""What the commands show in a terminal."""

import math
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from time import monotonic
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TaskID,
    TextColumn,
    TimeRemainingColumn,
)
from rich.table import Table

from cosim.reports import overview
from cosim.reports.overview import Section
from cosim.results.folder import REPORT, Result

if TYPE_CHECKING:
    from cosim.check.command import Checked


@contextmanager
def progress_bars(log_interval: float = math.inf) -> Iterator[Callable[[str, int, int], None]]:
    """Shows progress bars, and yields a function that takes a label, the work done and the total.

    Where there is no terminal, it prints a line every `log_interval` seconds.
    """
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
    )
    bars = Progress(*columns, speed_estimate_period=600, console=console, transient=True)
    # Not `disable`, with which rich 13 still prints an empty line.
    with bars if console.is_terminal else nullcontext():
        preparing = bars.add_task("Preparing", total=None)
        tasks: dict[str, TaskID] = {}

        logged = monotonic()

        def update(label: str, done: int, total: int) -> None:
            nonlocal logged
            if label not in tasks:
                bars.update(preparing, visible=False)
                tasks[label] = bars.add_task(label, total=total)
            bars.update(tasks[label], completed=done)
            if not console.is_terminal and monotonic() > logged + log_interval:
                logged, left = monotonic(), bars.tasks[tasks[label]].time_remaining
                estimate = f", about {math.ceil(left / 60)} min left" if left else ""
                say(f"{label}: {done} of {total}{estimate}")

        yield update


def say(message: str) -> None:
    """Prints a message to standard error at once."""
    print(message, file=sys.stderr, flush=True)


def show_table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], numbers: bool = True
) -> None:
    """Prints a table. With `numbers`, all columns but the first are aligned to the right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(
            heading, justify="right" if numbers and position else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*row)
    Console(markup=False, highlight=False, emoji=False).print(table)


def show_result(result: Result) -> None:
    """Prints a run's setting, figures, saving and notes, and where its report is."""
    summary = result.summary
    baseline = result.baseline.summary if result.baseline else None
    summaries = [summary, baseline] if baseline else [summary]
    print(f"{summary['name']}: {overview.setting_sentence(summary)}")
    if rows := overview.figure_rows(summaries):
        show_table(["", *(s["strategy"] for s in summaries)], rows)
    if sentence := overview.saving_sentence(summary, baseline):
        print(sentence)
    for warning in overview.warnings_of(summary, baseline):
        print(f"Note: {warning}")
    print(f"Report: {result.folder / REPORT}")


def show_sections(sections: Iterable[Section]) -> None:
    """Prints each section's text, and its table if it has one."""
    for section in sections:
        print(section.text)
        if section.rows:
            show_table(section.headings, section.rows, numbers=False)


def show_checked(checked: "Checked") -> None:
    """Prints the outcome of checking one file, and each failure below it."""
    word = {0: "ok", 1: "FAILED", 2: "REFUSED"}[checked.exit_status]
    line = f"{word} {checked.path}"
    if checked.verdicts:
        passed = sum(not verdict.failure for verdict in checked.verdicts)
        line += f": {passed} of {len(checked.verdicts)} checks hold"
    if checked.remark:
        line += f" over {checked.remark}"
    print(line)
    failures = [f"{v.name}: {v.failure}" for v in checked.verdicts if v.failure]
    for text in filter(None, [checked.refusal, *failures]):
        print(textwrap.indent(text, "  "), flush=True)
