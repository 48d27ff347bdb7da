"""What a built-in room gets on top if it is simulated by its `model`: a hidden mass, and gains."""

from collections.abc import Iterator, Sequence

import numpy as np

from cosim import thermal, units
from cosim.building.description import Building, Room
from cosim.building.gains import EXPECTED, expects_gains
from cosim.errors import InputError
from cosim.experiment.values import format_duration
from cosim.fmi.model import Array
from cosim.master.functions import Instant, function, recurrence
from cosim.master.system import Component

ADDED_HEAT = "added_heat"
"""The signal of such a room for the kW from its desks, its mass and its gains."""
_LONGEST_STEP = 0.5  # of the time in which air and mass even out, since their heat flow is held


def modelled_rooms(building: Building, rooms: Sequence[Room], step: float) -> Iterator[Component]:
    """Yields the components that give each of these rooms its `ADDED_HEAT`.

    Raises:
        InputError: The base `step`, in s, is too long for a room's mass.
    """
    for room in rooms:
        assert room.model is not None
        parts = [f"{room.name}.spot_heat"]
        if expects_gains(room):
            parts.append(f"{room.name}.{EXPECTED[0]}")
        if room.model.mass_capacity:
            yield from _mass(room, building.initial_temperature, step)
            parts.append(f"{room.name}.heat_from_mass")
        total = {f"{room.name}.{ADDED_HEAT}": "kW"}
        yield function(
            f"heat of {room.name}", dict.fromkeys(parts, "kW"), total, lambda _, x: x.sum()
        )


def _mass(room: Room, T_start: float, step: float) -> Iterator[Component]:
    model = room.model
    assert model is not None and model.mass_capacity is not None
    mass = thermal.Mass(model.mass_capacity, model.mass_conductance, model.mass_envelope)
    rate = max(
        mass.conductance / model.capacity, (mass.conductance + mass.envelope) / mass.capacity
    )
    if rate * step > _LONGEST_STEP:
        raise InputError(
            f"run.step: {format_duration(step)} is too long to simulate {room.name} by its model, "
            f"whose air and mass even out in {1 / rate:.0f} s. Take at most half of that."
        )

    def advance(before: Instant, _: Array, seconds: float) -> Array:
        T, T_outdoor, *gain = before.inputs
        heat = thermal.heat_into_mass(mass, T_start + before.outputs, T, T_outdoor, sum(gain))
        return np.asarray(thermal.Slot(seconds).advance(before.outputs, heat, mass.capacity))

    T, rise = {f"{room.name}.T": "degC"}, {f"{room.name}.mass_rise": units.difference("K")}
    gain = {f"{room.name}.{EXPECTED[1]}": "kW"} if expects_gains(room) else {}
    yield recurrence(f"mass of {room.name}", T | {"outdoor.T": "degC"} | gain, rise, advance)
    yield function(
        f"heat from the mass of {room.name}",
        {**rise, **T},
        {f"{room.name}.heat_from_mass": "kW"},
        lambda _, x: thermal.heat_from_mass(mass, T_start + x[0], x[1]),
    )
