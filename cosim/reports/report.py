"""Draws report.html from a result folder."""

from datetime import datetime

from cosim.reports import overview
from cosim.reports.building_charts import BuildingCharts
from cosim.reports.charts import PALETTE, Chart, Recording
from cosim.reports.diagram import diagram
from cosim.reports.page import Block, write_page
from cosim.reports.plan_charts import plan_charts, troubled_plans
from cosim.reports.predictions import prediction_charts
from cosim.results.folder import REPORT, TIMESERIES, Result

_MAX_SIGNAL_CHARTS = 24


def write_report(result: Result) -> None:
    """Writes report.html into the result's folder."""
    summary = result.summary
    baseline = result.baseline.summary if result.baseline else None
    summaries = [summary, baseline] if baseline else [summary]
    run = recording(result)
    sections = _building_charts(result, run) if run.rows and "rooms" in summary else {}
    if run.rows and summary["components"]:
        sections |= _component_charts(result, run)
    blocks: list[Block] = [(heading, None, charts) for heading, charts in sections.items()]
    if (plans := result.plans) is not None and len(plans):
        start = datetime.fromisoformat(summary["start"])
        if predictions := prediction_charts(result, run):
            blocks.append(("What the plans expected, and what happened", None, predictions))
        blocks.append(("Plans", None, plan_charts(plans, start)))
        if (troubled := troubled_plans(plans, start)).rows:
            blocks.append(("Plans in trouble", troubled, []))
    write_page(
        result.folder / REPORT,
        "report.html",
        summary=summary,
        setting=overview.setting_sentence(summary),
        saving=overview.saving_sentence(summary, baseline),
        warnings=overview.warnings_of(summary, baseline),
        headings=[s.get("strategy") for s in summaries],
        rows=overview.figure_rows(summaries),
        blocks=blocks,
        stride=run.stride,
        diagram=diagram(summary["wiring"]),
    )


def recording(result: Result) -> Recording:
    """Opens the result's signals for drawing: over dates for a building, else over seconds."""
    summary = result.summary
    start = datetime.fromisoformat(summary["start"]) if "rooms" in summary else None
    return Recording(result.folder / TIMESERIES, start, summary["step_seconds"])


def _building_charts(result: Result, run: Recording) -> dict[str, list[Chart]]:
    summary, baseline = result.summary, result.baseline
    if baseline and baseline.summary["steps"]:
        charts = BuildingCharts(summary, run, recording(baseline), baseline.summary["strategy"])
    else:
        charts = BuildingCharts(summary, run, None, "")
    shown, count = charts.shown_rooms(), len(summary["rooms"])
    heading = (
        "Rooms" if len(shown) == count else f"The {len(shown)} least comfortable of {count} rooms"
    )
    if summary["inputs"]["occupancy"]["generated"]:
        heading += " (generated occupancy)"
    plant = "Air handler" if "ahu.flow" in run.columns else "Heating, cooling"
    return {
        f"{plant} and SPOTs": charts.central(summary["zones"]),
        heading: [charts.room(name) for name in shown],
    }


def _component_charts(result: Result, run: Recording) -> dict[str, list[Chart]]:
    """Draws each output of the user's components, with a line for each room that has one."""
    lines: dict[str, dict[str, str]] = {}
    for name, component in result.summary["components"].items():
        for variable in component["outputs"]:
            lines.setdefault(f"{component['table']}.{variable}", {})[name] = f"{name}.{variable}"
    charts = [
        Chart(
            title,
            result.units[next(iter(columns.values()))],
            [
                run.line(run.values(column), name, colour)
                for (name, column), colour in zip(columns.items(), PALETTE, strict=False)
            ],
        )
        for title, columns in list(lines.items())[:_MAX_SIGNAL_CHARTS]
    ]
    cut = f" (the first {len(charts)} of {len(lines)})" if len(charts) < len(lines) else ""
    return {f"Outputs of your components{cut}": charts}
