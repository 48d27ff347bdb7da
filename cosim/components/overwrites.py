"""BOPTEST's pairs of inputs: `<name>_u` overwrites a signal only while `<name>_activate` is on."""

from collections.abc import Collection, Iterator

from cosim.master.system import Component


def overwrite_pairs(inputs: Collection[str]) -> dict[str, str]:
    """Returns the name of each `*_activate` input by the name of its `*_u` input."""
    pairs = {n: n.removesuffix("_u") + "_activate" for n in inputs if n.endswith("_u")}
    return {value: switch for value, switch in pairs.items() if switch in inputs}


def overwrite_notes(component: Component) -> Iterator[str]:
    """Yields a note for each pair of which only one input is bound, or that is left off."""
    ports, bound = component.model.inputs, component.inputs
    for value, switch in overwrite_pairs(ports).items():
        start = float(ports[value].start or 0)
        if value not in bound:
            if switch in bound:
                yield (
                    f"{switch} is bound but {value} is not, so it switches to the start value, "
                    f"{start:g}. Bind {value} too."
                )
        elif switch not in bound:
            if not ports[switch].start:
                yield f"{value} has no effect, since {switch} is not bound. Add {switch} = 1."
        elif bound[switch] == 0 and bound[value] != start:
            yield f"{value} has no effect, since {switch} is 0. Set {switch} = 1."
