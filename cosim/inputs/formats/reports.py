"""What NOAA's two formats share: a row for each report of a station, of several kinds."""

from collections.abc import Mapping

import numpy as np

from cosim.errors import InputError
from cosim.inputs.dataset import Column, Dataset, Site
from cosim.inputs.formats.document import Document, require_one
from cosim.inputs.formats.fields import site_from
from cosim.inputs.formats.tables import texts_of, with_rows


def station_in(document: Document, columns: Mapping[str, Column]) -> Site | None:
    """Returns the site of the table's one station."""
    if len(stations := texts_of(columns, "STATION")):
        require_one(document, "STATION", stations)
    latitude, longitude, elevation, name = (
        next(iter(texts_of(columns, name)), None)
        for name in ("LATITUDE", "LONGITUDE", "ELEVATION", "NAME")
    )
    return site_from(latitude, longitude, elevation, name)


def observations(dataset: Dataset) -> Dataset:
    """Keeps the first report with a temperature at each time. Summaries of a day have none."""
    temperature = next(column for column in dataset.columns if column.meaning == "outdoor.T")
    measured = np.flatnonzero(~np.isnan(temperature.numbers()))
    if not measured.size:
        raise InputError(
            f"{dataset.path}: no report in it has a value under {temperature.name}. To read it as "
            "a plain table, set the key time_columns."
        )
    _, firsts = np.unique(dataset.times[measured], return_index=True)
    if left_out := len(dataset.times) - len(firsts):
        dataset.notes.append(
            f"{dataset.path.name}: reports that repeat a time or have no temperature are left "
            f"out ({left_out} of {len(dataset.times)})"
        )
    return with_rows(dataset, measured[firsts])
