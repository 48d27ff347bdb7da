"""The sun that enters rooms, and the sun and other gains that the supervisor expects."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from cosim import units
from cosim.building.description import Building, Room
from cosim.building.sun import FACADES, Apertures, Plane, Sun
from cosim.components.horizon import Slots
from cosim.components.source import Source
from cosim.components.takeover import Takeover
from cosim.controller import CLOCK_SLACK
from cosim.errors import InputError
from cosim.fmi.model import Array
from cosim.inputs.series import HOUR, Weather
from cosim.inputs.sun import SUN
from cosim.master.clock import Clock

EXPECTED = ("expected_gain", "expected_mass_gain")
"""The signals of a room for what its model adds to its air and to its hidden mass, in kW."""


def sun_over_the_run(
    weather: Weather, sources: Sequence[Source], takeover: Takeover, slots: Slots
) -> Sun:
    """Returns the sun that `sources` give, which are the weather's and the user's tables.

    Raises:
        InputError: The sun or the site is not known ahead.
    """
    purpose = "windows and a model's `sun` need"
    known = {signal for source in sources for signal in source.units}
    in_tables = {signal for source in sources[1:] for signal in source.units}
    for signal in SUN:
        if signal in takeover.owners and signal not in in_tables:
            raise InputError(
                f"{purpose} {signal} ahead of time, and {takeover.owners[signal].name} gives it "
                "step by step. Give it as a table or in weather.file."
            )
        if signal not in known:
            raise InputError(
                f"{purpose} {signal}, which the weather lacks: {weather.absent[signal]}"
            )
    if weather.location is None:
        raise InputError(f"{purpose} the site: {weather.absent['site']}")
    clock = slots.clock
    span = -clock.warm_up, clock.duration + slots.lookahead + slots.length
    return Sun(sources, weather.location, clock.start, span)


def sun_through_windows(building: Building, sun: Callable[[], Sun]) -> list[Source]:
    """Returns the source of `<room>.sun`, if any room has windows."""
    signals = {f"{room.name}.sun": _windows(room) for room in building.rooms if room.windows}
    return [sun().through("sun", signals)] if signals else []


def expects_gains(room: Room) -> bool:
    """Returns whether the supervisor's model of a room has sun or a daily profile."""
    return bool(_believed_apertures(room) or (room.model and room.model.daily_gains))


def expected_gains(building: Building, sun: Callable[[], Sun], clock: Clock) -> list[Source]:
    """Returns the source of the `EXPECTED` signals of each room that `expects_gains`, if any."""
    rooms = [room for room in building.rooms if expects_gains(room)]
    if not rooms:
        return []
    apertures = {room.name: _believed_apertures(room) for room in rooms}
    sunlight = sun().through("", apertures) if any(apertures.values()) else None
    to_mass = np.array([room.model.mass_sun_share if room.model else 0.0 for room in rooms])
    by_hour_of_week = np.column_stack([_weekly_profile(room) for room in rooms])
    start_in_week = clock.start.weekday() * 24 * HOUR + clock.seconds_since_midnight

    def at(times: Array | float) -> Array:
        hours = ((start_in_week + np.asarray(times) + CLOCK_SLACK) // HOUR).astype(int)
        profile = by_hour_of_week[hours % len(by_hour_of_week)]
        let_in = sunlight.at(times) if sunlight else np.zeros_like(profile)
        return np.concatenate([profile + (1 - to_mass) * let_in, to_mass * let_in], axis=-1)

    signals = [f"{room.name}.{name}" for name in EXPECTED for room in rooms]
    return [Source("expected gains", dict.fromkeys(signals, units.parse("kW")), at, {})]


def _windows(room: Room) -> Apertures:
    apertures: dict[Plane, float] = defaultdict(float)
    for window in room.windows:
        apertures[Plane(window.azimuth, window.tilt)] += window.area * window.g_value
    return apertures


def _believed_apertures(room: Room) -> Apertures:
    if room.model is None or room.model.sun is None:
        return _windows(room)
    return {FACADES[facade]: area for facade, area in room.model.sun if area}


def _weekly_profile(room: Room) -> Array:
    """Returns the unmeasured gains in each hour from Monday's midnight, in kW."""
    working_day = (room.model and room.model.daily_gains) or [0.0] * 24
    weekend = (room.model and room.model.weekend_gains) or working_day
    return np.array(5 * working_day + 2 * weekend)
