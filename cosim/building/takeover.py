"""What it means for a building when the user's components take over its signals."""

from collections.abc import Iterator
from dataclasses import dataclass

from cosim.building.description import Building, Room
from cosim.components import caller
from cosim.components.takeover import Takeover
from cosim.errors import InputError, listing


def is_swapped(room: Room, takeover: Takeover) -> bool:
    """Returns whether one of the user's components simulates the room."""
    return f"{room.name}.T" in takeover.owners


def feels_spot(room: Room, takeover: Takeover) -> bool:
    """Returns whether SPOT's heat has a way into the room, perhaps through other components."""
    heat = _of(room, "spot_heat", "heater", "desk_excess", "T_desk")
    return not is_swapped(room, takeover) or bool(heat & takeover.behind(f"{room.name}.T"))


def takeover_notes(building: Building, takeover: Takeover) -> Iterator[str]:
    """Yields what a takeover leaves out of the model.

    Raises:
        InputError: A derived signal is taken over as if it were a command.
    """
    _check_delivered_heat(building, takeover)
    yield from _derived_signal_notes(building, takeover)
    sunny = [room for room in building.rooms if room.windows and is_swapped(room, takeover)]
    if dark := [r.name for r in sunny if f"{r.name}.sun" not in takeover.behind(f"{r.name}.T")]:
        yield (
            f"the windows of {listing(dark)} tell only the plan of the sun, since no input of "
            "your components takes <room>.sun"
        )
    if alike := [r.name for r in building.rooms if r.follows_model and not is_swapped(r, takeover)]:
        yield (
            f"the plan's own model simulates {listing(alike, limit=4)}, so the plan predicts "
            "better than it would in the building"
        )
    if cut_off := [r.name for r in building.spot_rooms if not feels_spot(r, takeover)]:
        yield (
            f"SPOT's heat warms only the desk in {listing(cut_off)}, since no input takes "
            "<room>.spot_heat; the plan allows for that"
        )


def _check_delivered_heat(building: Building, takeover: Takeover) -> None:
    """Whoever simulates a room with a thermostat, and nobody else, says what it delivers."""
    for room in building.thermostat_rooms:
        given = sorted(_of(room, "heat", "heat_energy") & takeover.owners.keys())
        if is_swapped(room, takeover) and not given:
            raise InputError(
                f"components.{takeover.owners[f'{room.name}.T'].group}.outputs: it simulates "
                f"{room.name}, which has a thermostat, so a component must also give the heat "
                f"delivered, as {room.name}.heat or as the meter {room.name}.heat_energy. "
                "Cooling is negative."
            )
        if given and not is_swapped(room, takeover):
            raise InputError(
                f"{given[0]} is what the built-in thermostat delivers, and is no command. Take "
                f"over {room.name}.T_heat and {room.name}.T_cool instead."
            )


@dataclass(frozen=True)
class _Derived:
    """A signal that follows from others, and that only some parts of the building read."""

    signal: str
    consequence: str
    """Of giving it another value."""
    instead: str
    """What to take over instead."""
    causes: set[str]
    """A component that reads or owns one of these can work the signal out in its own way."""
    modelled: bool = False
    """Whether the user's components simulate the rooms that it describes."""


def _derived_signal_notes(building: Building, takeover: Takeover) -> Iterator[str]:
    accepted: dict[str, list[str]] = {}
    for derived in _derived_signals(building, takeover):
        signal, owner = derived.signal, takeover.owners.get(derived.signal)
        if owner is None:
            continue
        by_caller = owner.name == caller.NAME
        informed = derived.causes & (takeover.behind(signal) | takeover.owners.keys())
        if by_caller or not (informed or derived.modelled):
            key = "controls" if by_caller else f"components.{owner.group}.outputs"
            raise InputError(
                f"{key}: {signal} is derived from other signals, and is no command: setting it "
                f"{derived.consequence}. Take over {derived.instead} instead."
            )
        accepted.setdefault(derived.consequence, []).append(signal)
    for consequence, signals in accepted.items():
        yield f"your components work out {listing(signals, limit=3)}, which {consequence}"


def _derived_signals(building: Building, takeover: Takeover) -> Iterator[_Derived]:
    rooms, zone_flows = building.air_rooms, [f"{zone.name}.flow" for zone in building.air_zones]
    all_swapped = all(is_swapped(room, takeover) for room in rooms)
    yield _Derived(
        "ahu.flow",
        "changes the air handler's energy, and not the air that the rooms get",
        listing(zone_flows, limit=3),
        {*zone_flows, *(signal for room in rooms for signal in _of(room, "flow", "mass_flow"))},
        all_swapped,
    )
    yield _Derived(
        "ahu.T_return",
        "changes the air handler's energy, and not the rooms",
        "ahu.reuse or ahu.T_supply",
        {f"{room.name}.T" for room in rooms},
    )
    for zone in building.zones:
        zone_flow = f"{zone.name}.flow"
        for room in zone.rooms:
            central = f"{room.name}.T_heat" if zone.has_thermostats else zone_flow
            spot = f"{room.name}.heater or {room.name}.fan"
            yield _Derived(
                f"{room.name}.mass_flow",
                "changes the air that a room gets, and not the air handler's energy",
                f"{room.name}.flow or {zone_flow}",
                {f"{room.name}.flow", zone_flow, "ahu.flow"},
                is_swapped(room, takeover),
            )
            yield _Derived(
                f"{room.name}.T_desk",
                "changes what SPOT and the comfort figures see, and not what the plan sees",
                f"{spot} (or, as a model of the desk, {room.name}.desk_excess)",
                _of(room, "T", "desk_excess", "heater"),
            )
            yield _Derived(
                f"{room.name}.pmv",
                "changes the comfort figures, and not what SPOT and the plan do",
                f"{central}, {spot}",
                _of(room, "T", "T_desk"),
            )


def _of(room: Room, *quantities: str) -> set[str]:
    return {f"{room.name}.{quantity}" for quantity in quantities}
