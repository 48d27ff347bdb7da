"""Reads the parameter bindings of all levels, and settles which value each name gets."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from cosim.errors import InputError, listing
from cosim.fmi.model import ParameterValue
from cosim.fmi.package import Package
from cosim.ssp import documents
from cosim.ssp.documents import required
from cosim.ssp.resources import Resources
from cosim.ssp.structure import Structure, about, joined
from cosim.ssp.transfers import Transfer
from cosim.ssp.unit_definitions import UnitDefinitions
from cosim.units import Unit

_MIME_TYPES = {
    "ParameterSet": "application/x-ssp-parameter-set",
    "ParameterMapping": "application/x-ssp-parameter-mapping",
}


@dataclass(frozen=True)
class Setting:
    """A parameter of a parameter set, on its way to a variable or a connector."""

    values: tuple[ParameterValue, ...]
    """One value, or those of an array in row-major order."""
    unit: Unit | None
    transfer: Transfer = Transfer()


def read_settings(
    structure: Structure, resources: Resources
) -> tuple[dict[str, Setting], list[str]]:
    """Returns the setting for each hierarchical name that some binding mentions, and notes.

    An outer system overrules what it holds, and on one level a later binding overrules an earlier.
    """
    settings: dict[str, Setting] = {}
    unsupplied: list[str] = []
    for owner, element in reversed(structure.elements.items()):
        component = structure.components.get(owner)
        reader = _BindingReader(resources, component.package if component else None)
        with about(f"the parameters of {owner or 'the system'}"):
            for binding in element.iterfind("ParameterBindings/ParameterBinding"):
                for name, setting in reader.settings(binding, structure.units).items():
                    settings[joined(owner, name)] = setting
        unsupplied += [joined(owner, name) for name in reader.unsupplied]
    if left := [name for name in dict.fromkeys(unsupplied) if name not in settings]:
        return settings, [
            "a mapping takes these from a parameter that its set lacks, so they are not set: "
            f"{listing(left)}"
        ]
    return settings, []


@dataclass(frozen=True)
class _BindingReader:
    """Reads the bindings of one system, or of the component that `fmu` implements."""

    resources: Resources
    fmu: Package | None
    unsupplied: list[str] = field(default_factory=list)
    """The targets of the mapping entries whose source is missing from their set."""

    def settings(self, binding: Element, units: UnitDefinitions) -> dict[str, Setting]:
        """Returns a binding's settings by name, after its prefix and its mapping."""
        content = self._content(binding, "ParameterValues/ParameterSet")
        prefix = binding.get("prefix", "")
        given = {prefix + name: setting for name, setting in _parameters(content, units)}
        holder = binding.find("ParameterMapping")
        if holder is None:
            return given
        mapped, unmapped = {}, dict(given)
        for entry in self._content(holder, "ParameterMapping").iterfind("MappingEntry"):
            source, target = required(entry, "source"), required(entry, "target")
            if source not in given:
                if source:  # tools list the targets that they leave alone with an empty source
                    self.unsupplied.append(target)
                continue
            if target in mapped:
                raise InputError(f"the mapping has two entries for {target}. Remove one.")
            mapped[target] = replace(given[source], transfer=Transfer.read(entry))
            unmapped.pop(source, None)
        return unmapped | mapped

    def _content(self, holder: Element, inline_path: str) -> Element:
        """Returns the parameter set or the mapping that `holder` contains or refers to."""
        tag = inline_path.rpartition("/")[2]
        if (mime_type := holder.get("type", _MIME_TYPES[tag])) != _MIME_TYPES[tag]:
            raise InputError(f"the type {mime_type} is not supported. Use a <{tag}> of SSP.")
        source, inline = holder.get("source"), holder.findall(inline_path)
        if len(inline) + bool(source) != 1 or holder.find("MappingEntry") is not None:
            raise InputError(f"a <{holder.tag}> should have either a source or one inline <{tag}>.")
        if not source:
            return inline[0]
        base = holder.get("sourceBase", "SSD")
        if base != "SSD" and (base != "component" or self.fmu is None):
            raise InputError(f'sourceBase="{base}" has no meaning here. Remove it.')
        file = self.resources.locate(source, self.fmu if base == "component" else None)
        return documents.read_xml(file, source, tag)


def _parameters(content: Element, units: UnitDefinitions) -> Iterator[tuple[str, Setting]]:
    defined = UnitDefinitions(content, outer=units)
    for parameter in content.iterfind("Parameters/Parameter"):
        name, typed = required(parameter, "name"), documents.type_element(parameter)
        if typed is None:
            raise InputError(f'{name} has no value. Give it one, as <ssv:Real value="1"/>.')
        yield name, Setting(_values(typed, name), defined.unit_of(typed))


def _values(typed: Element, name: str) -> tuple[ParameterValue, ...]:
    if typed.tag in ("String", "Enumeration"):
        return tuple(required(item, "value") for item in typed.findall("Value") or [typed])
    texts = required(typed, "value").split()
    if typed.tag in documents.FLOAT_TYPES:
        return tuple(documents.parse_float(text, name) for text in texts)
    if typed.tag in documents.INTEGER_TYPES:
        return tuple(documents.parse_integer(text, name) for text in texts)
    return tuple(documents.parse_boolean(text, name) for text in texts)
