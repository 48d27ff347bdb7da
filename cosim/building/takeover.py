"""What the user's components take over, and so what the built-in ones leave to them."""

from collections.abc import Sequence
from dataclasses import replace

from cosim.experiment.tables import Room
from cosim.master.system import Component


class Takeover:
    def __init__(self, components: Sequence[Component]) -> None:
        self.owners = {
            signal: component for component in components for signal in component.outputs
        }
        self.read = {
            s for component in components for s in component.inputs.values() if isinstance(s, str)
        }

    def has_room(self, room: Room) -> bool:
        return f"{room.name}.T" in self.owners

    def feels_spot(self, room: Room) -> bool:
        """Whether SPOT's heat has a way into the room, perhaps through other components."""
        heat = {
            f"{room.name}.{signal}" for signal in ("spot_heat", "heater", "desk_excess", "T_desk")
        }
        pending, seen = [f"{room.name}.T"], set()
        while pending:
            signal = pending.pop()
            if signal in self.owners and signal not in seen:
                seen.add(signal)
                pending += [s for s in self.owners[signal].inputs.values() if isinstance(s, str)]
                if heat.intersection(pending):
                    return True
        return not self.has_room(room)

    def remainder(self, component: Component) -> Component:
        return replace(
            component, outputs={s: v for s, v in component.outputs.items() if s not in self.owners}
        )


NO_TAKEOVER = Takeover([])
