"""Renders an HTML page that opens offline."""

from importlib import resources
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cosim import files
from cosim.reports.charts import Chart
from cosim.reports.overview import Section

Block = tuple[str, Section | None, list[Chart]]
"""A heading, and the table and the charts below it."""

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
)


def write_page(path: Path, template: str, **values: Any) -> None:
    page = _TEMPLATES.get_template(template).render(**values).encode()
    head, opening, rest = page.partition(b'<script id="plotly">')
    # Put in as bytes, since passing these megabytes through the template takes most of the time.
    plotly = (resources.files("plotly") / "package_data/plotly.min.js").read_bytes()
    with files.writing(path) as partial, partial.open("wb") as file:
        file.writelines([head, opening, plotly, rest])
