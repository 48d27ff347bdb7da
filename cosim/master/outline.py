"""A system's wiring in brief, for people to read."""

import re
from collections.abc import Iterator
from typing import Any

from cosim.master.system import Component
from cosim.master.wiring import Wiring


def outline(wiring: Wiring) -> dict[str, Any]:
    """Returns the groups in the order of their steps, and what each reads from which.

    Formulas have no group, so a signal that passes through one counts as coming from its inputs.
    """
    components = [component for component in wiring.immediate + wiring.deferred if component.group]
    behind: dict[str, list[str]] = {}

    def origins(owner: Component) -> Iterator[str]:
        if owner.group:
            yield owner.group
            return
        if owner.name not in behind:
            behind[owner.name] = []  # guards against a loop
            found = (group for _, _, s in wiring.inputs_of(owner) for group in origins(s.owner))
            behind[owner.name] = list(dict.fromkeys(found))
        yield from behind[owner.name]

    links: dict[tuple[str, str], dict[str, None]] = {}
    for component in components:
        for _, name, signal in wiring.inputs_of(component):
            for origin in origins(signal.owner):
                links.setdefault((origin, component.group), {})[re.sub(r"\[.*", "", name)] = None
    return {
        "groups": list(dict.fromkeys(component.group for component in components)),
        "links": [{"from": a, "to": b, "signals": list(names)} for (a, b), names in links.items()],
    }
