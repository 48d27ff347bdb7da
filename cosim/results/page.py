"""Renders an HTML page that opens offline."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from cosim import files
from cosim.results.charts import Chart
from cosim.results.overview import Section

Block = tuple[str, Section | None, list[Chart]]
"""A heading, and the table and the charts below it."""

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
)


def write_page(path: Path, template: str, **values: Any) -> None:
    files.write_text(
        path, _TEMPLATES.get_template(template).render(plotly=get_plotlyjs(), **values)
    )
