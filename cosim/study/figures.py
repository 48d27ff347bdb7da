"""Draws the figures that a study asks for."""

import html
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from cosim.errors import InputError, suggest
from cosim.reports.charts import PALETTE, Chart, Recording, Trace, rounded
from cosim.reports.overview import Section
from cosim.results.folder import TIMESERIES, Result
from cosim.study.schema import Figure, Report
from cosim.study.table import BASELINE, SAVING, Runs, mean, pooled_saving, text_of

ENERGY, SHARE = "energy_kwh.total", "discomfort.share"
_NAMES = {
    ENERGY: "energy, kWh",
    SHARE: "share out of band",
    "discomfort.share_strict": "share strictly out of band",
    "discomfort.pmv_hours": "PMV-hours",
    "discomfort.kelvin_hours": "kelvin-hours",
    "discomfort.worst_mean_distance": "mean distance of the worst-off, PMV",
    "cost.total": "cost",
    "emissions_kg.total": "emissions, kg",
    "peak_kw.total": "peak (15-min mean), kW",
}
_MAX_DEFAULT_COLUMNS = 6
_DASHES = ("solid", "dash", "dot")


def check_figures(report: Report, runs: Sequence[Mapping[str, Any]], path: Path) -> None:
    """Refuses figures that name a setting which is not varied, before hours go into the runs."""
    settings = list(dict.fromkeys(key for run in runs for key in run))

    def check(place: str, keys: Sequence[str | None], values: Mapping[str, Any]) -> None:
        for key in (*filter(None, keys), *values):
            if key not in settings:
                raise InputError(f"{path}: {place}: {key} is not varied. {suggest(key, settings)}")

    check("report.baseline", [], report.baseline)
    for number, figure in enumerate(report.figures):
        place = f"report.figures[{number}]"
        check(place, [*figure.panels, figure.along], figure.where)
        if figure.kind == "curve" and not (figure.x in settings or (figure.x and figure.along)):
            raise InputError(
                f"{path}: {place}: a curve needs a varied setting as `x`, "
                "or else a figure as `x` and a setting as `along`."
            )


def default_figures(runs: Runs) -> list[Figure]:
    """Returns a table of means, and a curve along the setting that has the most values."""
    known = [column for column in (ENERGY, SHARE) if runs.has(column)]
    of_components = [
        column
        for column in runs.rows.columns
        if column.startswith("components.") and runs[column].count()
    ]
    y = known or of_components[:_MAX_DEFAULT_COLUMNS]
    figures = [Figure(title="Means", y=y)]
    keys = runs.varying() or [key for key in runs.repeats if runs.rows[key].nunique() > 1]
    if keys and y:
        x = max(keys, key=lambda key: runs.rows[key].nunique())
        figures.append(Figure(title=f"By {x}", kind="curve", x=x, y=y))
    return figures


def name_of(column: str) -> str:
    """Returns the heading of a column, with its unit."""
    if column.startswith(SAVING):
        return f"saving in {name_of(column.removeprefix(SAVING)).partition(',')[0]}, %"
    if column.startswith(BASELINE):
        return f"baseline's {name_of(column.removeprefix(BASELINE))}"
    return _NAMES.get(column, column)


def _label(keys: Sequence[str], values: Sequence[Any]) -> str:
    """Returns a label for these settings. A number or Boolean gets its key before it."""
    return ", ".join(
        value
        if value[0].isalpha() and value not in ("True", "False")
        else f"{key.rpartition('.')[2]} {value}"
        for key, value in zip(keys, values, strict=True)
        if value
    )


def table(figure: Figure, runs: Runs) -> Section:
    """Returns a table of means, with a row for each combination of settings.

    The first `y` gets its saving, and a saving always gets the discomfort of both sides.
    """
    keys, columns = runs.varying(), list(figure.y)
    paired = bool(columns and runs[BASELINE + columns[0]].count())
    if runs.has(SHARE) and SHARE not in columns:
        columns.append(SHARE)
    if runs.has("savings_percent") and runs["savings_percent"].count() and not paired:
        columns += ["savings_percent", "baseline_share"]
    headings = [*keys, "runs", *map(name_of, columns)]
    if paired:
        headings += ["mean saving, %", "pooled saving, %", name_of(BASELINE + SHARE)]
    rows = []
    for values, group in runs.groups(keys):
        cells = [f"{mean(group[column]):{_digits(runs, column)}}" for column in columns]
        if paired:
            pooled = pooled_saving(group[columns[0]], group[BASELINE + columns[0]])
            cells += [f"{mean(group[SAVING + columns[0]]):.1f}", f"{pooled:.1f}"]
            cells.append(f"{mean(group[BASELINE + SHARE]):.3f}")
        rows.append([*values, str(len(group.rows)), *cells])
    return Section("", headings, rows)


def _digits(runs: Runs, column: str) -> str:
    largest = runs[column].abs().max()
    for threshold, digits in ((30, ".1f"), (3, ".2f"), (0.01, ".3f")):
        if largest > threshold:
            return digits
    return ".3g"


@dataclass(frozen=True)
class Drawing:
    """Draws a figure of any kind but a table. `folder` is the sweep's."""

    figure: Figure
    folder: Path

    def charts(self, runs: Runs) -> Iterator[Chart]:
        """Yields a chart for each panel and column."""
        figure = self.figure
        for values, panel in runs.groups(figure.panels):
            title = _label(figure.panels, values)
            if figure.kind == "day":
                yield from self._day(title, panel)
                continue
            columns = list(figure.y)
            has_saving = any(column.startswith(SAVING) for column in columns)
            if has_saving and runs.has(SHARE) and not any("discomfort." in c for c in columns):
                columns.append(SHARE)
            for column in columns:
                yield self._chart(title or name_of(column), panel, column)

    def _lines(self, runs: Runs) -> Iterator[tuple[Runs, str, dict[str, str]]]:
        """Yields the runs, the label and the style of each line."""
        keys = runs.varying(self.figure.x, self.figure.along)
        styles = itertools.cycle(itertools.product(_DASHES, PALETTE))
        for (values, line), (dash, colour) in zip(runs.groups(keys), styles, strict=False):
            yield line, _label(keys, values) or "all runs", {"color": colour, "dash": dash}

    def _chart(self, title: str, runs: Runs, column: str) -> Chart:
        figure, traces = self.figure, []
        for line, label, style in self._lines(runs):
            if line[column].count():
                points = (
                    _sorted(line, column) if figure.kind == "sorted" else self._curve(line, column)
                )
                traces.append(
                    {
                        "name": html.escape(label),
                        "mode": "lines+markers",
                        "line": style,
                        "marker": {"size": 5},
                        **points,
                    }
                )
        x_title = "runs, in ascending order" if figure.kind == "sorted" else name_of(figure.x or "")
        axis: dict[str, Any] = {"title": {"text": html.escape(x_title)}, "zeroline": False}
        if figure.kind == "curve" and figure.x in runs.settings:
            x = runs[figure.x]
            if x.isna().any():
                axis["type"] = "category"
            elif x.min() > 0 and x.max() >= 100 * x.min():
                axis["type"] = "log"
        layout = {"xaxis": axis | {"automargin": True}, "hovermode": "closest", "height": 300}
        return Chart(title, name_of(column), traces, layout)

    def _curve(self, runs: Runs, column: str) -> Trace:
        x, along = self.figure.x or "", self.figure.along
        labels, points = zip(*runs.groups([along or x]), strict=True)
        names = [html.escape(name) for (name,) in labels]
        trace = _with_margins("y", points, column)
        if along:
            return (
                trace
                | _with_margins("x", points, x)
                | {"text": [f"{html.escape(along)} = {n}" for n in names]}
            )
        return trace | {"x": names}

    def _day(self, title: str, runs: Runs) -> Iterator[Chart]:
        """Yields a chart of signals on the typical day, which is the one of median energy."""
        days = sorted(runs.groups(runs.repeats), key=lambda day: mean(day[1][ENERGY]).value)
        values, day = days[len(days) // 2]
        traces, unit = [], ""
        for line, label, style in self._lines(day):
            result = Result(self.folder / line.rows["folder"].iloc[0])
            summary = result.summary
            start = datetime.fromisoformat(summary["start"])
            recording = Recording(
                result.folder / TIMESERIES, start, summary["step_seconds"], points=288
            )
            if signals := [signal for signal in self.figure.y if signal in recording.columns]:
                traces.append(
                    recording.line(recording.values(*signals), label, style["color"], held=True)
                )
                unit = result.units[signals[0]]
        yield Chart(", ".join(filter(None, [title, *map(text_of, values)])), unit, traces)


def _sorted(runs: Runs, column: str) -> Trace:
    values = runs[column].dropna().sort_values()
    names = [
        html.escape(", ".join(row)) for row in runs.rows.loc[values.index, runs.repeats].to_numpy()
    ]
    return {"x": list(range(1, len(values) + 1)), "y": rounded(values), "text": names}


def _with_margins(axis: str, points: Sequence[Runs], column: str) -> Trace:
    means = [mean(point[column]) for point in points]
    bars = {"array": rounded(m.margin for m in means), "thickness": 0.8, "width": 2}
    return {axis: rounded(m.value for m in means), f"error_{axis}": bars}
