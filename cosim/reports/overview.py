"""The figures of a run as a small table, for the terminal and the report alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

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
_ROWS: Sequence[tuple[str, str, str, Callable[[float], str]]] = [
    *((f"{label}, kWh", "energy_kwh", use, "{:.1f}".format) for use, label in USES.items()),
    ("Total, kWh", "energy_kwh", "total", "{:.1f}".format),
    ("Cost", "cost", "total", "{:.2f}".format),
    ("Emissions, kg", "emissions_kg", "total", "{:.1f}".format),
    ("Peak, kW", "peak_kw", "total", "{:.1f}".format),
    ("Time out of band (share)", "discomfort", "share", "{:.1%}".format),
    ("Discomfort, PMV-hours", "discomfort", "pmv_hours", "{:.3f}".format),
    ("Discomfort, K·h", "discomfort", "kelvin_hours", "{:.2f}".format),
    ("Plans", "mpc", "plans", "{:d}".format),
    ("Failed plans", "mpc", "failures", "{:d}".format),
    ("Planning time, s", "mpc", "seconds", "{:.1f}".format),
]


def figure_rows(summaries: Sequence[Summary]) -> list[list[str]]:
    """A label and a cell for each summary."""
    return [
        [label, *(show(s[group][key]) if key in s.get(group, ()) else "–" for s in summaries)]
        for label, group, key, show in _ROWS
        if any(key in summary.get(group, ()) for summary in summaries)
    ]


def saving_sentence(summary: Summary, baseline: Summary | None) -> str | None:
    if baseline is None or "savings_percent" not in summary:
        return None
    saving = summary["savings_percent"]
    if saving is None:
        return f"{baseline['strategy']} uses no energy, so there is no saving to state."
    return (
        f"{summary['strategy']} uses {abs(saving):.1f}% {'less' if saving >= 0 else 'more'} energy "
        f"than {baseline['strategy']}, with {summary['discomfort']['share']:.1%} of occupied time "
        f"out of band against {baseline['discomfort']['share']:.1%}."
    )


def setting_sentence(summary: Summary) -> str:
    parts = [f"{summary['duration']} from {summary['start'].replace('T', ' ')}"]
    parts += [summary["season"]] if "season" in summary else []
    for kind, origin in summary["inputs"].items():
        parts.append(
            f"generated {kind}"
            if origin["generated"]
            else f"{kind} from {PurePath(origin['file']).name}"
        )
    return ", ".join(parts)


def warnings_of(summary: Summary, baseline: Summary | None) -> list[str]:
    own: list[str] = summary["warnings"]
    return own + [f"baseline: {w}" for w in (baseline or summary)["warnings"] if w not in own]
