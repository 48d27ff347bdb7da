"""Lays out the wiring: a column of boxes, with arcs between them."""

from typing import Any

from cosim.errors import listing
from cosim.reports.charts import PALETTE

_WIDTH, _BOX_WIDTH, _BOX_HEIGHT, _PITCH = 600, 190, 32, 52


def diagram(wiring: dict[str, Any]) -> dict[str, Any]:
    """Returns the size, boxes and arrows, in pixels, of the SVG of a summary's `wiring`."""
    row = {name: position for position, name in enumerate(wiring["groups"])}
    left = (_WIDTH - _BOX_WIDTH) / 2

    def colour(name: str) -> str:
        return PALETTE[row[name] % len(PALETTE)]

    def arrow(link: dict[str, Any]) -> dict[str, str]:
        source, target = row[link["from"]], row[link["to"]]
        # Arrows that go down bow out to the right, and those that go up to the left.
        x, side = (left + _BOX_WIDTH, 1) if target > source else (left, -1)
        reach = x + side * (30 + (left - 10) * abs(target - source) / len(row))
        # Arrows leave a box below its middle and arrive above it.
        y0, y1 = source * _PITCH + _BOX_HEIGHT * 0.8, target * _PITCH + _BOX_HEIGHT * 0.4
        return {
            "source": link["from"],
            "target": link["to"],
            "signals": listing(link["signals"], limit=3),
            "path": f"M{x} {y0} C{reach:.0f} {y0} {reach:.0f} {y1} {x} {y1}",
            "colour": colour(link["from"]),
        }

    size = {"x": left, "width": _BOX_WIDTH, "height": _BOX_HEIGHT}
    return {
        "width": _WIDTH,
        "height": len(row) * _PITCH,
        "boxes": [{"name": n, "y": row[n] * _PITCH + 2, "colour": colour(n), **size} for n in row],
        "arrows": [arrow(link) for link in wiring["links"]],
    }
