"""Writes a drafted experiment, with a comment for each assumption."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from cosim import comfort
from cosim.draft.meters import zone_meters
from cosim.draft.rooms import THRESHOLD, Band, Room
from cosim.draft.trial import Plant
from cosim.energyplus.names import ADDED_HEAT, SET_POINTS, THERMOSTAT
from cosim.energyplus.occupancy import WHOLE_BUILDING
from cosim.energyplus.survey import AIR_TEMPERATURE
from cosim.errors import listing
from cosim.experiment.values import format_duration

ZONE, COMPONENT = "building", "energyplus"
_AREA_AT_SIZE_1 = 25.0  # m²
_SHORTEST_SLOT = 600  # s
_MOVE_WEIGHT = 0.02


@dataclass(frozen=True)
class Draft:
    """All that is known of a model."""

    model: str
    """Its path, from the experiment's folder."""
    weather: str
    step: float
    """The engine's, in s."""
    start: date
    summer_months: Sequence[int]
    hours: tuple[int, int]
    """In which the building is in use on the first day."""
    saves_daylight: bool
    rooms: Sequence[Room]
    night_tolerance: float
    """In K."""
    free_zones: Sequence[str]
    """Those without a thermostat."""
    heating: Plant
    cooling: Plant
    trial_days: Sequence[date]
    meters: Mapping[str, Sequence[str]]

    def limits(self, room: Room) -> Band:
        """Returns the range that the file's own controls accept in a room, in °C."""
        low, high = room.setback
        return round(low - self.night_tolerance, 2), round(high + self.night_tolerance, 2)


def experiment_text(draft: Draft) -> str:
    """Returns the experiment file."""
    bands = Counter(room.bands for room in draft.rooms).most_common(1)[0][0]
    seasonal = bands if bands[0] != bands[1] else None
    limits = Counter(map(draft.limits, draft.rooms)).most_common(1)[0][0]
    parts = (
        _run(draft),
        _comfort(draft, limits, seasonal),
        _control(draft),
        _rooms(draft, limits, seasonal),
        _component(draft),
    )
    return "\n\n".join("\n".join(part) for part in parts) + "\n"


def _run(draft: Draft) -> Iterator[str]:
    yield f"""\
# Predictive control and desk heaters, against the own controls of an EnergyPlus model.
# `cosim identify` adds what the plan believes of each room. The comments say what was assumed.

[run]
start = {draft.start}T00:00:00  # any date will do; weekdays follow the calendar
duration = "5d"
warm_up = "2d"  # so that no strategy lives on heat that another has stored
step = "1min"   # SPOT's. EnergyPlus keeps the file's own {format_duration(draft.step)}

[weather]
file = {_quoted(draft.weather)}

# The model keeps its own people. A room counts as occupied, under every strategy, while at least
# this share of them is in. Those who come earlier or stay later get no comfort from a plan.
[occupancy]
file = {_quoted(draft.model)}
threshold = {THRESHOLD}"""


def _comfort(draft: Draft, limits: Band, seasonal: tuple[Band, Band] | None) -> Iterator[str]:
    yield f"""\
[comfort]
season = "calendar"
summer_months = {list(draft.summer_months)}
on_arrival = true
limits = {list(limits)}  # the file's widest set points, °C"""
    if margin := draft.night_tolerance:
        yield f"limit_margin = {margin}  # the limits include this tolerance of its night cycle"
    models = {"winter": comfort.WINTER, "summer": comfort.SUMMER}
    for (season, model), band in zip(models.items(), seasonal or (), strict=False):
        yield f"{season}.temperature = {list(band)}  # the file's occupied set points"
        yield f"{season}.pmv = {[round(model.pmv(edge), 6) for edge in band]}  # the same"


def _control(draft: Draft) -> Iterator[str]:
    step = round(draft.step)
    period = next(s for s in range(step, 3601, step) if s >= _SHORTEST_SLOT and 3600 % s == 0)
    yield f"""\
[control]
strategy = "SA"
baseline = "native"
period = "{format_duration(period)}"
move_weight = {_MOVE_WEIGHT}  # kWh for each kW by which a room's heat changes

# The most that the plant drew with all set points at their extremes, kW. Less cuts the peak.
[ahu]
heating_max = {math.ceil(draft.heating.most_drawn)}
cooling_max = {math.ceil(draft.cooling.most_drawn)}

# For the strategy "schedule": the hours in which the building is in use on {draft.start}.
[schedule]
hours = {list(draft.hours)}"""
    if draft.saves_daylight:
        yield "# The run is in standard time: while the model saves daylight, take an hour off."


def _rooms(draft: Draft, limits: Band, seasonal: tuple[Band, Band] | None) -> Iterator[str]:
    days = " and ".join(map(str, draft.trial_days))
    yield f"""\
# A room stands for all copies of its zone, and has a desk with a SPOT for each of its people. They
# all run while it is occupied. Its band is its commonest set points in those hours, in °C.
# Capacities (kW) are the most that it got with the set points at their extremes, and efficiencies
# are those of the whole plant, on {days}. They serve only the plan:
# the energy comes from the model's meters. `size` is the floor area over {_AREA_AT_SIZE_1:g} m²."""
    if draft.free_zones:
        yield f"# Simulated too, but without a thermostat: {listing(draft.free_zones, limit=6)}."
    yield f'[[zones]]\nname = "{ZONE}"\nequipment = "thermostats"'
    for number, room in enumerate(draft.rooms):
        zone = room.zone
        yield "\n[[zones.rooms]]"
        yield from (f"# {remark}" for remark in room.remarks)
        copies = f"  # {zone.multiplier} copies" if zone.multiplier > 1 else ""
        yield f"name = {_quoted(room.name)}{copies}"
        yield f"occupancy = {_quoted(zone.name if room.desks else WHOLE_BUILDING)}"
        yield f"size = {max(round(zone.area * zone.multiplier / _AREA_AT_SIZE_1, 2), 0.01)}"
        if room.desks:
            yield f"spot = true\ndesks = {room.desks}"
        if room.bands != seasonal:
            changes = "  # the file's changes with the season" * (room.bands[0] != room.bands[1])
            yield f"temperature = {list(room.band)}{changes}"
        if draft.limits(room) != limits:
            yield f"limits = {list(draft.limits(room))}"
        carrier = "electricity" if draft.heating.is_electric else "heat"
        yield f'heating = {{ {_unit(draft.heating, number, room.heats)}, carrier = "{carrier}" }}'
        yield f"cooling = {{ {_unit(draft.cooling, number, room.cools)} }}"


def _unit(plant: Plant, number: int, is_used: bool) -> str:
    capacity = round(plant.capacities[number] * is_used, 2)
    return f"capacity = {capacity}, efficiency = {round(plant.efficiency, 2)}"


def _component(draft: Draft) -> Iterator[str]:
    yield f"[components.{COMPONENT}]\nenergyplus = {_quoted(draft.model)}\n"
    yield '# Under "native" the set points are left to the model. Its fans keep their schedules.'
    yield f"[components.{COMPONENT}.inputs]"
    for room in draft.rooms:
        for control, signal in zip(SET_POINTS, ("T_heat", "T_cool"), strict=True):
            yield _binding(f"{room.zone.name}:{THERMOSTAT}:{control}", f"{room.name}.{signal}")
        if room.desks:
            yield _binding(f"{room.zone.name}:{ADDED_HEAT}", f"{room.name}.spot_heat")
    yield "\n# Lights, appliances and water heaters are not counted. All pumps count as fans."
    yield f"[components.{COMPONENT}.outputs]"
    yield from _energy(draft.meters)
    for room in draft.rooms:
        yield _binding(f"{room.zone.name}:{AIR_TEMPERATURE}", f"{room.name}.T")
        yield _binding(" - ".join(zone_meters(room.zone.name)), f"{room.name}.heat_energy")


def _energy(meters: Mapping[str, Sequence[str]]) -> Iterator[str]:
    used, some = set(), next(name for names in meters.values() for name in names)
    for signal, names in meters.items():
        if total := " + ".join(names):
            yield _binding(f"+ {total}" if total in used else total, signal)  # a key stands once
            used.add(total)
        elif signal in ("energy.heating", "energy.cooling"):
            # Left unbound, it would be estimated from the heat that the rooms get.
            yield _binding(f"{some} - {some}", signal) + "  # it has none"


def _binding(variable: str, signal: str) -> str:
    return f"{_quoted(variable)} = {_quoted(signal)}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
