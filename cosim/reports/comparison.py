"""Sets runs side by side."""

import itertools
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from cosim import files
from cosim.errors import InputError
from cosim.reports import overview
from cosim.reports.charts import PALETTE, Chart, Recording
from cosim.reports.overview import USES, Section
from cosim.reports.page import write_page
from cosim.results.folder import EXPERIMENT, TIMESERIES, Result

_OF_THE_AIR = ("ahu.T_supply", "ahu.flow")
_MAX_SETTINGS, _MAX_CHARTS = 30, 16


def labels_of(results: Sequence[Result]) -> list[str]:
    """Names each run by its folder, with the whole path if two names are the same."""
    names = [result.folder.resolve().name for result in results]
    return names if len(set(names)) == len(names) else [str(result.folder) for result in results]


def compare(results: Sequence[Result]) -> list[Section]:
    """Returns two tables: the runs' figures, and the settings in which they differ."""
    labels, summaries = labels_of(results), [result.summary for result in results]
    rows = [["Status", *(s["status"] for s in summaries)], *overview.figure_rows(summaries)]
    energies = [summary.get("energy_kwh", {}).get("total") for summary in summaries]
    if first := energies[0]:
        changes = ("–" if total is None else f"{total / first - 1:+.1%}" for total in energies[1:])
        rows.append([f"Energy against {labels[0]}", "", *changes])
    settings = [dict(_dotted_items("", _stored_experiment(result))) for result in results]
    differing = [
        [key, *(str(each.get(key, "–")) for each in settings)]
        for key in dict.fromkeys(key for each in settings for key in each)
        if any(each.get(key) != settings[0].get(key) for each in settings)
    ]
    text = f"{len(differing)} settings differ" if differing else "The settings are the same."
    return [
        Section("Figures", ["", *labels], rows),
        Section(text, ["", *labels], differing[:_MAX_SETTINGS]),
    ]


def _stored_experiment(result: Result) -> dict[str, Any]:
    try:
        return tomllib.loads(files.read_text(result.folder / EXPERIMENT))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{result.folder / EXPERIMENT} is damaged ({error}).") from None


def _dotted_items(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yields each setting under its dotted key. A table in a list goes by its name."""
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        value = {item.get("name", position): item for position, item in enumerate(value)}
    if not isinstance(value, dict):
        yield key.lstrip("."), value
        return
    for name, item in value.items():
        yield from _dotted_items(f"{key}.{name}", item)


def overlay(title: str, results: Sequence[Result], labels: Sequence[str], *signals: str) -> Chart:
    """Draws the sum of the signals in each run, over the time from that run's start."""
    traces = []
    for result, label, colour in zip(results, labels, itertools.cycle(PALETTE)):
        run = Recording(result.folder / TIMESERIES, None, result.summary["step_seconds"])
        if run.rows:
            traces.append(run.line(run.values(*signals), label, colour))
    return Chart(title, results[0].units[signals[0]], traces)


def write_comparison(results: Sequence[Result], sections: Sequence[Section], path: Path) -> None:
    """Writes a page with the tables of `compare`, and charts of the signals that all runs have."""
    labels = labels_of(results)
    signals = [name for name in results[0].units if name != "time"]
    shared = [name for name in signals if all(name in result.units for result in results)]
    charts = []
    if all("rooms" in result.summary for result in results):
        charts.append(overlay("Power", results, labels, *(f"power.{use}" for use in USES)))
        shared = [name for name in shared if name in _OF_THE_AIR or name.endswith(".T")]
    charts += [overlay(name, results, labels, name) for name in shared[:_MAX_CHARTS]]
    figures, settings = sections
    blocks = [
        ("Figures", Section("", figures.headings, figures.rows), []),
        ("Settings", settings, []),
        ("Signals", None, charts),
    ]
    write_page(path, "figures.html", title=" against ".join(labels), notes=[], blocks=blocks)
