"""Draws report.html from a result folder."""

from datetime import datetime

from cosim.results import overview
from cosim.results.building_charts import BuildingCharts
from cosim.results.charts import Chart, Recording
from cosim.results.folder import REPORT, TIMESERIES, Result
from cosim.results.page import write_page


def write_report(result: Result) -> None:
    summary, baseline = result.summary, result.baseline
    other = baseline.summary if baseline else None
    summaries = [summary, other] if other else [summary]
    run = _recording(result)
    sections: dict[str, list[Chart]] = {}
    if run.rows:
        beside = _recording(baseline) if baseline else None
        charts = BuildingCharts(
            summary,
            run,
            beside if beside and beside.rows else None,
            other["strategy"] if other else "",
        )
        shown, count = charts.shown_rooms(), len(summary["rooms"])
        heading = (
            "Rooms"
            if len(shown) == count
            else f"The {len(shown)} least comfortable of {count} rooms"
        )
        if summary["inputs"]["occupancy"]["generated"]:
            heading += " (generated occupancy)"
        sections = {
            "Air handler and SPOTs": charts.central(summary["zones"]),
            heading: [charts.room(name) for name in shown],
        }
    write_page(
        result.folder / REPORT,
        "report.html",
        summary=summary,
        setting=overview.setting_sentence(summary),
        saving=overview.saving_sentence(summary, other),
        warnings=overview.warnings_of(summary, other),
        headings=[s["strategy"] for s in summaries],
        rows=overview.figure_rows(summaries),
        sections=sections,
        stride=run.stride,
    )


def _recording(result: Result) -> Recording:
    summary = result.summary
    return Recording(
        result.folder / TIMESERIES,
        datetime.fromisoformat(summary["start"]),
        summary["step_seconds"],
    )
