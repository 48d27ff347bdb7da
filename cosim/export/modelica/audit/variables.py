"""Compares a variable's value and attributes with the modifiers that Modelica's rules select."""

from collections.abc import Collection, Mapping
from typing import Any

from cosim.errors import InputError, suggest
from cosim.export.modelica import arrays
from cosim.export.modelica.audit.defaults import Defaults
from cosim.export.modelica.audit.instances import Applied, Instance
from cosim.export.modelica.audit.provenance import Provenance
from cosim.export.modelica.audit.syntax import dotted, tokens
from cosim.export.modelica.audit.written import Name, Written, flat_name
from cosim.export.modelica.sources import Node, refusal

_NUMBERS = ("start", "min", "max", "nominal")
_TEXTS = ("unit", "quantity")
ATTRIBUTES = (*_NUMBERS, *_TEXTS, "fixed", "displayUnit", "stateSelect", "unbounded")


def check_modifier_names(modifiers: list[Applied], known: Collection[str]) -> None:
    """Raises InputError at a modifier that names nothing."""
    for modifier, *_ in modifiers:
        if modifier.name not in known:
            hint = suggest(modifier.name, known)
            raise InputError(f"{modifier.place}: there is no {modifier.name} to modify. {hint}")


def check_variable(
    variable: Instance,
    at: Name,
    declaration: Node,
    provenance: Provenance,
    sizes: Mapping[str, list[int]],
) -> None:
    """Raises InputError unless the flat model declares the variable `at` as it was written."""
    check_modifier_names(variable.contents.attributes, ATTRIBUTES)
    if 0 in declaration["dims"]:
        return
    defaults = provenance.defaults
    origins = defaults.origins(variable)
    binding = declaration["binding"] = _relinked(declaration["binding"], origins, at, defaults)
    if not (provenance.comes_from(binding, origins, at) if binding else not origins):
        raise _lost(variable, "", variable.binding, origins)
    if binding and variable.binding and not variable.binding.each:
        _check_shared_out(variable, binding, origins[0], at, sizes)
    for key, setting in variable.attributes.items():
        written, found = defaults.value_of(setting), declaration.get(key)
        if key == "start" and origins and declaration["variability"] != "Empty":
            continue  # a parameter's value overrides it
        if key in _NUMBERS:
            found = declaration[key] = _relinked(found, [written], at, defaults)
            kept = found and provenance.comes_from(found, [written], at)
            if found and kept and not setting.each:
                _check_shared_out(variable, found, written, at, sizes)
        elif key in _TEXTS:
            texts = [word[1:-1] for word in tokens(written.tree) if word.type == "STRING"]
            kept = not texts or (found or "").encode().decode("latin-1") in texts
        elif key == "fixed":
            wanted = provenance.fixed_value(written, at)
            kept = found and (wanted is None or set(found) <= set(arrays.scalars(wanted)))
        else:
            continue
        if not kept:
            raise _lost(variable, key, setting, [written])


def _relinked(node: Any, origins: list[Written], at: Name, defaults: Defaults) -> Any:
    """Puts a parameter's name back where rumoca copied its value, so that it can still be set.

    That happens to `Mass mass(T0=T0)` in an array of components whose `T0` is modified.
    """
    if not node or len(origins) != 1 or origins[0].tree.data != "reference" or "VarRef" in node:
        return node
    written = origins[0]
    if written.fields or written.subscripts != [[]] or not written.references:
        return node
    target, value = written.trail[0], defaults.of_node(node)
    if not target.path or not isinstance(value, float) or value != defaults.of_variable(target, at):
        return node
    name = ".".join(flat_name(target, at))
    return {"VarRef": {"name": {"name": name}, "subscripts": [], "span": written.span}}


def _check_shared_out(
    variable: Instance, node: Node, written: Written, at: Name, sizes: Mapping[str, list[int]]
) -> None:
    """An array that is shared out among components must have one element for each."""
    if written.tree.data != "reference" or not node.get("VarRef", {}).get("subscripts"):
        return
    if any(written.subscripts) or written.fields or not variable.path:
        return
    given = sizes.get(node["VarRef"]["name"]["name"], [])
    names = [".".join((*at[:i], part)) for i, part in enumerate(variable.path)]
    needed = [size for name in names for size in sizes[name]]
    if given and needed[-len(given) :] != given:
        raise InputError(
            f"{written.place}: {variable.name} needs an array of the size {needed}, "
            f"and {dotted(written.tree)} has {given}."
        )


def _lost(
    variable: Instance, key: str, setting: Applied | None, origins: list[Written]
) -> InputError:
    name = f"{variable.name}.{key}" if key else variable.name
    place = origins[0].place if origins else variable.element.place
    if setting and setting.dotted:
        remedy = "The front end would drop it. Write a(b = 1) for a.b = 1."
        return refusal(place, f"the dotted modifier for {name}", remedy)
    remedy = (
        "The front end would use another. Give it once, as a modifier where the component is "
        "declared."
    )
    return refusal(place, f"this value for {name}", remedy)
