"""Names the construct behind a failure that rumoca reports only by its consequences."""

from collections.abc import Iterator

from cosim.errors import InputError
from cosim.export.modelica.audit.connections import slice_refusal
from cosim.export.modelica.audit.instances import Applied, Instance
from cosim.export.modelica.audit.statements import statements_of
from cosim.export.modelica.audit.syntax import dotted, subtrees
from cosim.export.modelica.audit.variables import ATTRIBUTES
from cosim.export.modelica.audit.written import Written
from cosim.export.modelica.sources import refusal


def cause_of(message: str, model: Instance) -> InputError | None:
    """Returns the refusal of a construct in the model that can make rumoca say `message`."""
    suspects: list[InputError] = []
    if "shape mismatch" in message or "unbalanced" in message:
        suspects += _array_modifiers(model)
    if "connection" in message or "unbalanced" in message:
        suspects += _slices(model)
    return next(iter(suspects), None)


def _walk(instance: Instance) -> Iterator[Instance]:
    yield instance
    for member in instance.components():
        yield from _walk(member)


def _array_modifiers(model: Instance) -> Iterator[InputError]:
    for array in _walk(model):
        if not array.dimensions or array.contents.type:
            continue
        given = [pair for setting in array.settings for pair in _values(setting)]
        for name, setting in given:
            if (
                setting.each
                or setting.modifier.value is None
                or setting.modifier.name in ATTRIBUTES
            ):
                continue
            value = Written(setting.modifier.value, setting.scope)
            construct = f"this modifier of {name} on the array of components {array.name}"
            if not _is_divisible(value):
                remedy = "List its elements in braces, or name an array parameter that holds them."
                yield refusal(value.place, construct, remedy)
            elif any(other.each for same, other in given if same == name):
                remedy = "Another modifier sets it with `each`. Leave that one out."
                yield refusal(value.place, construct, remedy)


def _values(setting: Applied, prefix: str = "") -> Iterator[tuple[str, Applied]]:
    """The modifiers inside one, at any depth, with their dotted names."""
    for argument in setting.arguments:
        name = prefix + argument.modifier.name
        yield name, argument
        yield from _values(argument, f"{name}.")


def _is_divisible(value: Written) -> bool:
    """Tells whether rumoca can give each component its element of a value."""
    if value.tree.data == "call":
        return dotted(subtrees(value.tree)[0]) in ("fill", "zeros", "ones")
    return value.tree.data in ("array", "reference", "literal")


def _slices(model: Instance) -> Iterator[InputError]:
    for instance in _walk(model):
        connects = [c for statement in statements_of(instance) for c in statement.find("connect")]
        for connect in connects:
            if any(map(connect.find, ("range", "colon", "array", "end"))):
                yield slice_refusal(connect)
