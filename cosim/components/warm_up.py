"""Leaves the caller's controls to their built-in owners until the warm-up is over."""

from collections.abc import Sequence
from dataclasses import replace

from cosim.components.caller import Caller
from cosim.master.functions import function
from cosim.master.system import Component


def with_stand_ins(components: Sequence[Component], caller: Caller) -> list[Component]:
    """Returns built-in components that also offer their value of each control, under an alias."""
    return [
        replace(
            component,
            outputs={
                **component.outputs,
                **{_alias(s): v for s, v in component.outputs.items() if s in caller.controls},
            },
        )
        for component in components
    ]


def hand_over(caller: Caller, built_in: Sequence[Component]) -> list[Component]:
    """Returns the caller as components that pass the stand-ins' values on until time zero.

    There is one for each such control, since a stand-in may read another control.
    """
    offered = {signal for component in built_in for signal in component.outputs}
    shared = [name for name in caller.controls if _alias(name) in offered]
    caller.require_starts([name for name in caller.controls if name not in shared])
    rest = {name: name for name in caller.controls if name not in shared}
    return [replace(caller.component, outputs=rest), *(_switch(caller, name) for name in shared)]


def _switch(caller: Caller, name: str) -> Component:
    unit = caller.controls[name].unit
    return function(
        f"{caller.component.name}'s {name}",
        {_alias(name): unit},
        {name: unit},
        lambda time, stand_in: stand_in if time < 0 else caller.value(name),
        caller.component.group,
    )


def _alias(signal: str) -> str:
    return f"built-in {signal}"
