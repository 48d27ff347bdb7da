"""Draws a sweep's report from its folder."""

import json
from pathlib import Path

import pandas as pd

from cosim.errors import suggest
from cosim.reports.overview import Section
from cosim.reports.page import Block, write_page
from cosim.results.folder import REPORT
from cosim.results.timeseries import from_text
from cosim.study import figures
from cosim.study.schema import Figure, Report
from cosim.study.store import MANIFEST, TABLE
from cosim.study.table import Runs

_MAX_FAILURES = 50


def read_sweep(folder: Path) -> tuple[str, pd.DataFrame, list[str], Report]:
    """Returns a sweep's name, its rows as text, its varied settings and its report's table."""
    manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    settings, report = manifest["settings"], Report.model_validate(manifest["report"])
    rows = pd.read_csv(folder / TABLE, dtype=str, keep_default_na=False)
    rows = rows.rename(columns=from_text)
    rows[settings] = rows[settings].map(from_text)
    return manifest["name"], rows, settings, report


def study_blocks(folder: Path) -> list[Block]:
    """Returns the report's block for each figure, or none if no run is complete."""
    _, rows, settings, report = read_sweep(folder)
    runs = Runs.paired(rows, settings, report)
    if runs.rows.empty:
        return []
    return [_block(f, runs, folder) for f in report.figures or figures.default_figures(runs)]


def _block(figure: Figure, runs: Runs, folder: Path) -> Block:
    chosen = runs.where(figure.where)
    columns = [] if figure.kind == "day" else [*figure.y, *filter(None, [figure.x])]
    for column in columns:
        if not runs.has(column):
            hint = suggest(column, runs.rows.columns)
            return figure.title, Section(f"The runs have no figure {column}. {hint}"), []
    if chosen.rows.empty:
        return figure.title, Section("No finished run has these settings."), []
    if figure.kind == "table":
        return figure.title, figures.table(figure, chosen), []
    return figure.title, None, list(figures.Drawing(figure, folder).charts(chosen))


def write_study_report(folder: Path) -> None:
    """Writes the HTML report into a sweep's folder."""
    name, rows, settings, report = read_sweep(folder)
    unfinished = rows[rows["status"] != "complete"].reindex(columns=[*settings, "status", "error"])
    notes = [f"{len(rows) - len(unfinished)} of {len(rows)} runs are complete; see {TABLE}."]
    for column in (column for column in rows.columns if column.startswith("inputs.")):
        names = ", ".join(filter(None, rows[column].unique()))
        notes.append(f"{column.removeprefix('inputs.').capitalize()}: {names}.")
    if "mpc.failures" in rows:
        failed, plans = (pd.to_numeric(rows[f"mpc.{key}"]).sum() for key in ("failures", "plans"))
        notes.append(f"{failed:.0f} of {plans:.0f} plans failed.")
    if repeats := [key for key in report.repeats if key in settings]:
        notes.append(f"Means are over {' and '.join(repeats)}, with 95% confidence intervals.")
    if report.baseline:
        against = ", ".join(f"{key} = {value}" for key, value in report.baseline.items())
        notes.append(f"Savings are against {against}. The pooled saving is that of the sums.")
    blocks = study_blocks(folder)
    if len(unfinished):
        shown = unfinished.head(_MAX_FAILURES).fillna("")
        section = Section(
            "These are left out of every figure.", list(shown.columns), shown.to_numpy().tolist()
        )
        blocks.insert(0, (f"{len(unfinished)} runs did not finish", section, []))
    write_page(folder / REPORT, "figures.html", title=name, notes=notes, blocks=blocks)
