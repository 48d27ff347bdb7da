"""The weather during a log: from its own columns, and else from the experiment's weather file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cosim import units
from cosim.building import boundary
from cosim.building.sun import FACADES, Sun
from cosim.components.source import Source
from cosim.errors import InputError
from cosim.experiment.schema import Experiment
from cosim.fmi.model import Array
from cosim.identify.log_columns import Logged
from cosim.inputs.dataset import Site
from cosim.inputs.location import Location
from cosim.inputs.sampler import Sampler
from cosim.inputs.series import Window
from cosim.inputs.site import location_of, offsets_of_rows, offsets_of_zone
from cosim.inputs.sun import GHI, SUN, can_complete, completed_sun
from cosim.inputs.tabular.zones import zone_named


@dataclass(frozen=True)
class LogWeather:
    """Means by slot."""

    T: Array
    irradiance: Mapping[str, Array]
    """By facade, in kW/m²."""
    sun: Sun | None
    location: Location | None


def log_weather(
    logged: Mapping[str, Logged], sampler: Sampler, experiment: Experiment, within: Array
) -> LogWeather:
    """Returns the weather in each slot, given some times `within` each.

    Raises:
        InputError: Neither the log nor a weather file has the outdoor temperature.
    """
    window, origin = replace(sampler.window, duration=within.max()), sampler.origin
    curves = {signal: logged[signal].at for signal in ("outdoor.T", *SUN) if signal in logged}
    lacks_sun = not curves.keys() & SUN
    location = _location(sampler, experiment, window)
    if experiment.weather.file and (lacks_sun or "outdoor.T" not in curves):
        try:
            weather = boundary.weather_over(experiment.weather, window, 0)
        except InputError as error:
            if "outdoor.T" not in curves:
                raise InputError(
                    f"The log has no outdoor.T, so weather.file must cover it. {error}"
                ) from None
        else:
            wanted = {"outdoor.T", *(SUN if lacks_sun else ())} - curves.keys()
            # A typical year's sun is not the one that shone on a measured day.
            is_same = "outdoor.T" in wanted or _agree(
                curves["outdoor.T"](within), weather.at(within)
            )
            for signal in sorted(wanted & weather.values.keys()) if is_same else ():
                curves[signal] = partial(weather.at, signal=signal)
                origin.note(
                    f"the log has no {signal}, so it comes from {weather.origin.name}, which must "
                    "be the weather of those very days"
                )
    if "outdoor.T" not in curves:
        raise InputError(
            f"{sampler.data.path}: no column is named outdoor.T. Name one, as in "
            'log.columns = { "outdoor.T" = "Outside air" }, or give a weather.file of those days.'
        )
    T, times = curves.pop("outdoor.T")(within).mean(axis=1), within.ravel()
    parts = {signal: (times, np.maximum(at(times), 0)) for signal, at in curves.items()}
    unknown = 0 * sum((values for _, values in parts.values()), 0 * times).reshape(within.shape)
    parts = {signal: (times, np.nan_to_num(values)) for signal, (_, values) in parts.items()}
    if location and can_complete(parts):
        parts |= completed_sun(parts, location, window, origin)
    if location and len(parts) == len(SUN):
        source = Source(
            "log",
            dict.fromkeys(SUN, units.parse("W/m2")),
            lambda at: np.stack([np.interp(at, *parts[signal]) for signal in SUN], axis=-1),
            {},
        )
        sun = Sun([source], location, window.start, (times[0], times[-1]))
        on = sun.through("", {side: {FACADES[side]: 1} for side in FACADES}).at(within)
        by_side = (on + unknown[..., None]).mean(axis=1).T
        return LogWeather(T, dict(zip(FACADES, by_side, strict=True)), sun, location)
    if GHI in parts:
        origin.note(
            "the site is not known, so the sun is fitted only as it falls on the horizontal; set "
            "weather.latitude and weather.longitude to fit each side"
        )
        roof = (parts[GHI][1].reshape(within.shape) + unknown).mean(axis=1) / 1000
        return LogWeather(T, {"roof": roof}, None, location)
    origin.note(f"the log has no {GHI}, so the sun of those days is left to the daily gains")
    return LogWeather(T, {}, None, location)


def _agree(T: Array, other: Array) -> bool:
    return bool(np.nanstd(T - other) < 1.5)


def _location(sampler: Sampler, experiment: Experiment, window: Window) -> Location | None:
    """The keys come first, then the log, and then the weather file."""
    site = boundary.outdoor_keys(experiment.weather).site or sampler.data.site
    offsets = offsets_of_rows(sampler.when, window)
    zone = window.timezone
    if experiment.weather.file and not (site and (offsets or zone)):
        with suppress(InputError):
            of_run = Window(experiment.run.start, experiment.run.duration, 0)
            if there := boundary.weather_over(experiment.weather, of_run, 0).location:
                site = site or Site(there.latitude, there.longitude)
                hours, minutes = divmod(round(abs(there.utc_offset) * 60), 60)
                zone = zone or f"UTC{'-' if there.utc_offset < 0 else '+'}{hours}:{minutes:02}"
    if site is None:
        return None
    if offsets is None and zone is None:
        zone = f"UTC{round(site.longitude / 15):+}"
        sampler.origin.note(f"the log's clock is taken for {zone}; log.timezone changes that")
    offsets = offsets or offsets_of_zone(zone_named(str(zone), "log.timezone"), window)
    return location_of(site, offsets, window)
