"""The strategy `native`: the user's components run the building by their own controls."""

from collections.abc import Sequence
from dataclasses import replace

from cosim.building import signals
from cosim.building.description import Building
from cosim.building.takeover import is_swapped
from cosim.components.overwrites import overwrite_pairs
from cosim.components.takeover import Takeover
from cosim.errors import InputError, listing
from cosim.master.system import Component


def released(
    building: Building, components: Sequence[Component], controls: Sequence[str]
) -> tuple[list[Component], list[str]]:
    """Returns the components without their inputs from commands that nobody gives, and notes.

    `controls` are the signals that the caller owns.

    Raises:
        InputError: A built-in part needs such a command.
    """
    takeover = Takeover(components)
    absent = signals.central_commands(building).keys() - takeover.owners - set(controls)
    needed = signals.air_commands(building).keys() | {
        signal
        for room in building.thermostat_rooms
        if not is_swapped(room, takeover)
        for signal in signals.set_points(room)
    }
    if missing := sorted(absent & needed):
        raise InputError(
            f'"native" leaves the building to its own controls, but nothing gives '
            f"{listing(missing, limit=4)}, which the built-in plant needs. Let a component "
            'output them, or choose "schedule", which is the built-in rule.'
        )
    kept, notes = [], []
    for component in components:
        gone = [
            variable
            for variable in component.inputs
            if any(
                signal in absent or signal.startswith("supervisor.")
                for signal in component.signals_into(variable)
            )
        ]
        switches = overwrite_pairs(component.model.inputs)
        gone += [switches[v] for v in gone if switches.get(v) in component.inputs]
        inputs = {v: source for v, source in component.inputs.items() if v not in gone}
        kept.append(replace(component, inputs=inputs))
        if gone:
            notes.append(
                f'{component.group}: under "native", nothing sets {listing(gone, limit=3)}'
            )
    return kept, notes
