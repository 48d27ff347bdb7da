"""Renders an HTML page that opens offline."""

import re
from importlib import resources
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cosim import files
from cosim.reports.charts import Chart
from cosim.reports.overview import Section
from cosim.reports.terms import terms_in

Block = tuple[str, Section | None, list[Chart]]
"""A heading, and the table and the charts below it."""

_CHART_DATA = re.compile(r'"y": \[[-+\d.,enul ]*\]')  # most of a page, and slow to search
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
)


def write_page(path: Path, template: str, **values: Any) -> None:
    """Renders a template into one file, with Plotly and the meaning of the terms that it uses."""
    page = _TEMPLATES.get_template(template).render(**values)
    terms = _TEMPLATES.get_template("terms.html").render(terms=terms_in(_CHART_DATA.sub("", page)))
    page = page.replace("<!-- terms -->", terms, 1)
    head, opening, rest = page.encode().partition(b'<script id="plotly">')
    # Put in as bytes, since passing these megabytes through the template takes most of the time.
    plotly = (resources.files("plotly") / "package_data/plotly.min.js").read_bytes()
    with files.writing(path) as partial, partial.open("wb") as file:
        file.writelines([head, opening, plotly, rest])
