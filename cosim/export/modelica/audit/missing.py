"""Refuses a parameter that is read and has no value. rumoca gives it the start value 0."""

from collections.abc import Collection

from cosim.export.modelica import arrays
from cosim.export.modelica.sources import MissingValueError, Node, Sources, references, spans


def refuse_missing_values(flat: Node, sources: Sources, given: Collection[str]) -> None:
    """Raises InputError at the first such parameter, unless it is among those `given`."""
    missing = [d for d in flat["variables"].values() if _has_no_value(d)]
    read = set(references(flat)) if missing else set()
    for declaration in missing:
        name = declaration["name"]
        unset = set(arrays.element_names(name, declaration["dims"])).difference(given)
        if unset and name not in given and read & {name, *unset}:
            raise MissingValueError(
                f"{sources.place(declaration)}: the parameter {name} has no value. "
                "Give it one in the model, or in the component's `parameters`."
            )


def _has_no_value(declaration: Node) -> bool:
    if not {"Parameter", "Constant"} & set(declaration["variability"]):
        return False
    if declaration["binding"] or False in (declaration["fixed"] or []):
        return False
    # The start value that nobody wrote is placed at the declaration itself.
    start = next(spans(declaration["start"]), None)
    return start is None or start == declaration["source_span"]
