"""Who owns which signal, and so what is left for the built-in components to do."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from cosim.components.forecasts import forecast_subject
from cosim.errors import InputError, suggest
from cosim.master.system import Component


class Takeover:
    """The signals that the user's components, and the caller, own and read."""

    def __init__(self, components: Sequence[Component]) -> None:
        self.names = {component.name for component in components}
        self.owners = {signal: owner for owner in components for signal in owner.outputs}
        self.read = {signal for component in components for signal in component.signals_read}

    def behind(self, signal: str) -> set[str]:
        """Returns the signals that reach this one through the user's components."""
        found: set[str] = set()
        pending = [signal]
        while pending:
            if owner := self.owners.get(pending.pop()):
                new = set(owner.signals_read) - found
                found |= new
                pending += new
        return found

    def remainder(self, component: Component) -> Component:
        """Returns a built-in component without the outputs that have been taken over."""
        left = {s: variable for s, variable in component.outputs.items() if s not in self.owners}
        return replace(component, outputs=left)

    def refuse_stray_outputs(self, built_in: Collection[str]) -> None:
        """Refuses a misspelt signal, which would leave the built-in owner in charge unnoticed."""
        for signal, owner in self.owners.items():
            variable = owner.outputs[signal]
            if "." not in signal or signal in self.read or signal == f"{owner.name}.{variable}":
                continue
            subject = forecast_subject(signal)
            if signal not in built_in and subject not in built_in and subject not in self.owners:
                raise InputError(
                    f"components.{owner.group}.outputs.{variable}: the building has no signal "
                    f"{signal}, and nothing reads it. {suggest(signal, built_in)}"
                )


def needed(components: Sequence[Component], wanted: Iterable[str]) -> list[Component]:
    """Returns the components on which the wanted signals depend, in their given order."""
    owners = {signal: component for component in components for signal in component.outputs}
    names: set[str] = set()
    pending = list(wanted)
    while pending:
        owner = owners.get(pending.pop())
        if owner and owner.name not in names:
            names.add(owner.name)
            pending += owner.signals_read
    return [component for component in components if component.name in names]
