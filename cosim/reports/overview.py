"""The figures of a run as a small table, for the terminal and the report alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from cosim.errors import listing

Summary = dict[str, Any]


@dataclass(frozen=True)
class Section:
    """Some lines of text, and perhaps a table below them."""

    text: str
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()


USES = {
    "heating": "Heating",
    "cooling": "Cooling",
    "fan": "Supply fan",
    "spot_heater": "SPOT heaters",
    "spot_fan": "SPOT fans",
}
# The label, the summary's group and key, and the format.
_ROWS: Sequence[tuple[str, str, str, Callable[[float], str]]] = [
    *((f"{label}, kWh", "energy_kwh", use, "{:.1f}".format) for use, label in USES.items()),
    ("Total, kWh", "energy_kwh", "total", "{:.1f}".format),
    ("Of that, fuel or heat", "carrier_kwh", "heat", "{:.1f}".format),
    ("Of that, electricity", "carrier_kwh", "electricity", "{:.1f}".format),
    ("Cost", "cost", "total", "{:.2f}".format),
    ("Of that, for the peak", "cost", "demand", "{:.2f}".format),
    ("Emissions, kg", "emissions_kg", "total", "{:.1f}".format),
    ("Peak (15-min mean), kW", "peak_kw", "total", "{:.1f}".format),
    ("Time out of band (share)", "discomfort", "share", "{:.1%}".format),
    ("Discomfort, PMV-hours", "discomfort", "pmv_hours", "{:.3f}".format),
    ("Discomfort, K·h", "discomfort", "kelvin_hours", "{:.2f}".format),
    ("Plans", "mpc", "plans", "{:d}".format),
    ("Failed plans", "mpc", "failures", "{:d}".format),
    ("Planning time, s", "mpc", "seconds", "{:.1f}".format),
]
_NOTABLE_KELVIN_HOURS = 1.0  # a day, beyond the baseline's


def figure_rows(summaries: Sequence[Summary]) -> list[list[str]]:
    """Returns a row for each figure that any summary has: its label, then a cell for each."""
    rows = []
    for label, group, key, show in _ROWS:
        values = [summary.get(group, {}).get(key) for summary in summaries]
        if any(value is not None for value in values):
            rows.append([label, *("–" if value is None else show(value) for value in values)])
    return rows


def saving_sentence(summary: Summary, baseline: Summary | None) -> str | None:
    """Says how the run's energy and comfort compare with its baseline's, if it has one."""
    if baseline is None or "savings_percent" not in summary:
        return None
    saving = summary["savings_percent"]
    if saving is None:
        return f"{baseline['strategy']} uses no energy, so there is no saving to state."
    return (
        f"{summary['strategy']} uses {abs(saving):.1f}% {'less' if saving >= 0 else 'more'} energy "
        f"than {baseline['strategy']}, with {summary['discomfort']['share']:.1%} of occupied time "
        f"out of band against {baseline['discomfort']['share']:.1%}."
    ) + _far_outside(summary, baseline)


def _far_outside(summary: Summary, baseline: Summary) -> str:
    """The share of time hides a room that runs away, and all that happens in an empty one."""
    own, other = (each["discomfort"]["kelvin_hours"] for each in (summary, baseline))
    days = summary["steps"] * summary["step_seconds"] / 86400
    if own - other <= _NOTABLE_KELVIN_HOURS * max(days, 1):
        return ""
    worst = max(summary["rooms"], key=lambda name: summary["rooms"][name]["kelvin_hours"])
    return f" Its discomfort is {own:.1f} K·h against {other:.1f}, most of all in {worst}."


def setting_sentence(summary: Summary) -> str:
    """Says when the run took place, where its data came from, and what a Python caller set."""
    parts = [f"{summary['duration']} from {summary['start'].replace('T', ' ')}"]
    if "warm_up" in summary:
        parts.append(f"after a warm-up of {summary['warm_up']}")
    if "season" in summary:
        season = summary["season"]
        parts.append("comfort by the calendar" if season == "calendar" else season)
    parts += [_origin_phrase(kind, origin) for kind, origin in summary["inputs"].items()]
    sentence = ", ".join(parts)
    if controls := summary.get("controls"):
        sentence += f"; {listing(controls, limit=6)} set from Python"
    return sentence


def _origin_phrase(kind: str, origin: dict[str, Any]) -> str:
    if origin["generated"]:
        return f"generated {kind}"
    if "file" in origin:
        return f"{kind} from {PurePath(origin['file']).name}"
    return f"{kind} from the component {origin['component']}"


def warnings_of(summary: Summary, baseline: Summary | None) -> list[str]:
    """Returns the run's warnings, followed by those that only its baseline has."""
    own: list[str] = summary["warnings"]
    others = baseline["warnings"] if baseline else []
    return own + [f"baseline: {warning}" for warning in others if warning not in own]
