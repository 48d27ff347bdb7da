"""Turns a system's connections and parameter settings into the tables of `[components]`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from cosim import units
from cosim.errors import InputError, listing, suggest
from cosim.fmi.model import ParameterValue, Port
from cosim.fmi.package import Package
from cosim.fmi.variables import FLOATS, NOT_NUMBERS, Element
from cosim.ssp.parameters import Setting
from cosim.ssp.structure import Connector, Structure, about, joined
from cosim.ssp.transfers import Linear, Lookup, Operation, Transfer, operations
from cosim.units import Unit


class Tables:
    """The table of each component, and notes on what has no effect or had to be assumed."""

    def __init__(self, structure: Structure, settings: Mapping[str, Setting]) -> None:
        self._structure, self._settings = structure, settings
        self._unused = dict.fromkeys(settings)
        self._variables: dict[str, dict[str, list[Element]]] = {}
        self.notes: list[str] = []
        self.tables: dict[str, dict[str, Any]] = {}
        for name, component in structure.components.items():
            self.tables[name] = {"fmu": str(component.package.path)}
            if component.kind:
                self.tables[name]["kind"] = component.kind
            self._read_variables(name)
            self._label_units(name)
        for name in structure.components:
            for variable in self._variables[name]:
                self._supply(self._connector(name, variable))
        for connector in structure.connectors[""].values():
            if connector in structure.feeds:
                with about(f"the system's {connector}"):
                    self._record(connector)
        self._check_connected_variables()
        if self._unused:
            self.notes.append(
                "these parameters reach no variable, or a connection overrules them, so they have "
                f"no effect: {listing(self._unused, limit=10)}"
            )

    def _read_variables(self, name: str) -> None:
        """Lists a component's variables, once its structural parameters have sized the arrays."""
        package = self._structure.components[name].package
        self._variables[name] = _by_variable(package, {})
        for variable, (first, *_) in self._variables[name].items():
            if first.causality == "structuralParameter":
                self._supply(self._connector(name, variable))
        self._variables[name] = _by_variable(package, self.tables[name].get("parameters", {}))

    def _connector(self, owner: str, variable: str) -> Connector:
        return self._structure.connectors[owner].get(variable) or Connector(owner, variable)

    def _elements(self, connector: Connector) -> list[Element]:
        variables = self._variables[connector.owner]
        if connector.name not in variables:
            raise InputError(
                f"the FMU of {connector.owner} has no variable {connector.name}. "
                + suggest(connector.name, variables)
            )
        return variables[connector.name]

    def _check_connected_variables(self) -> None:
        for target in self._structure.feeds:
            if target.owner in self._variables:
                self._elements(target)

    def _unit(self, connector: Connector) -> Unit | None:
        """Returns the unit of a connector's numbers. The description overrules the FMU."""
        if connector.owner not in self._variables:
            return connector.unit
        port = self._elements(connector)[0].port
        own, declared = port.unit, connector.unit
        if declared is None or (own and own.name == declared.name and own.exponents is not None):
            return own
        return replace(declared, relative=declared.relative or port.difference)

    def _label_units(self, name: str) -> None:
        """Hands on the units that connectors add to an FMU's, and notes those that differ."""
        for connector in self._structure.connectors[name].values():
            if connector.unit is None or connector.name not in self._variables[name]:
                continue
            first = self._elements(connector)[0]
            own, unit = first.port.unit, self._unit(connector)
            if own is None:
                is_signal = first.causality in ("input", "output")
                named = units.parse(connector.unit.name)
                if is_signal and named.exponents is not None and _alike(named, unit):
                    self._table(name, "units")[connector.name] = named.name
            elif not _alike(own, unit):
                self.notes.append(
                    f"{connector} is taken to be in {connector.unit.name}, as its connector says, "
                    f"though its FMU says {own.name}, under which it is recorded"
                )

    def _table(self, component: str, section: str) -> dict[str, Any]:
        table: dict[str, Any] = self.tables[component].setdefault(section, {})
        return table

    def _supply(self, target: Connector) -> None:
        """Binds a variable to the signal or the value that reaches it, if any does."""
        chain = self._structure.upstream(target)
        with about(str(target)):
            if len(chain) > 1 and chain[0].owner in self._structure.components:
                self._bind_signal(chain)
                return
            for position, connector in enumerate(chain):
                if str(connector) in self._settings:
                    self._bind_value(chain[position:])
                    return

    def _route(self, chain: Sequence[Connector]) -> list[tuple[Transfer, Unit | None]]:
        return [(self._structure.feeds[end][1], self._unit(end)) for _, end in pairwise(chain)]

    def _bind_value(self, chain: Sequence[Connector]) -> None:
        """Sets the variable at the end of a chain from the setting at its start."""
        target, setting = chain[-1], self._settings[str(chain[0])]
        self._unused.pop(str(chain[0]), None)
        elements = self._elements(target)
        if len(setting.values) != len(elements):
            raise InputError(f"takes {len(elements)} values, not {len(setting.values)}.")
        route = [(setting.transfer, self._unit(chain[0])), *self._route(chain)]
        steps = operations(setting.unit, route)
        for element, value in zip(elements, setting.values, strict=True):
            if element.causality == "input" and element.port.type not in NOT_NUMBERS:
                section = "inputs"
            elif element.settable:
                section = "parameters"
            else:
                raise InputError("its FMU does not let it be set. Remove it from the parameters.")
            for step in steps:
                value = step.apply(value)
            _check_text(value, element.port)
            self._assign(target.owner, section, element.port.name, value)

    def _bind_signal(self, chain: Sequence[Connector]) -> None:
        """Binds the input at the end of a chain to the variable at its start."""
        source, target = chain[0], chain[-1]
        sources, targets = self._elements(source), self._elements(target)
        if not all(each.causality == "input" or each.port.tunable for each in targets):
            raise InputError(
                f"it is no input and no tunable parameter, so it cannot follow {source}. Give it "
                "a value in a parameter set."
            )
        if len(sources) != len(targets):
            raise InputError(f"takes {len(targets)} values, but {source} has {len(sources)}.")
        steps = operations(self._unit(source), self._route(chain))
        for given, wanted in zip(sources, targets, strict=True):
            _check_types(given.port, wanted.port, source)
            signal = joined(source.owner, given.port.name)
            if given.causality != "output":
                self._table(source.owner, "outputs").setdefault(given.port.name, signal)
            binding = _binding(
                signal,
                _as_linear(steps, given.port),
                self._unit_in_experiment(source),
                self._unit_in_experiment(target),
            )
            self._assign(target.owner, "inputs", wanted.port.name, binding)

    def _assign(self, component: str, section: str, name: str, value: ParameterValue) -> None:
        if self._table(component, section).setdefault(name, value) != value:
            raise InputError(f"{name} is supplied both alone and with its array. Remove one.")

    def _unit_in_experiment(self, connector: Connector) -> Unit | None:
        """Returns the unit by which the master converts a variable."""
        label = self.tables[connector.owner].get("units", {}).get(connector.name)
        port = self._elements(connector)[0].port
        return units.parse(label, port.difference) if label else port.unit

    def _record(self, output: Connector) -> None:
        """Has an output of the root system recorded under its own name, if it is a mere alias."""
        chain = self._structure.upstream(output)
        source = chain[0]
        signal = joined(self._structure.elements[""].get("name", ""), output.name)
        if source.owner not in self.tables:
            self.notes.append(f"the system's {output} comes from no FMU, and is not recorded")
            return
        steps = operations(self._unit(source), self._route(chain))
        element, *others = self._elements(source)
        if any(isinstance(step, Lookup) for step in steps):
            origin = f"a mapping of {source}"
        elif not _close(linear := _as_linear(steps, element.port), Linear()):
            origin = _formula(str(source), linear)
        elif others or not self._is_free(signal, source) or element.port.type in NOT_NUMBERS:
            origin = str(source)
        else:
            self._table(source.owner, "outputs")[source.name] = signal
            return
        self.notes.append(f"the system's {output} has no column of its own: it is {origin}")

    def _is_free(self, signal: str, source: Connector) -> bool:
        """Returns whether a variable can take a second name, which no component's signal has."""
        renamed = self.tables[source.owner].get("outputs", {})
        taken = any(signal.startswith(f"{name}.") for name in self.tables)
        return not taken and renamed.get(source.name, str(source)) == str(source)


def _by_variable(package: Package, parameters: Mapping[str, Any]) -> dict[str, list[Element]]:
    """Returns each scalar under its name, and each array's elements under the array's."""
    arrays = {v.name for v in package.description.modelVariables if v.dimensions}
    variables: dict[str, list[Element]] = {}
    for name, element in package.elements(parameters).items():
        variables[name] = [element]
        if (array := name.rpartition("[")[0]) in arrays:
            variables.setdefault(array, []).append(element)
    return variables


def _check_text(value: ParameterValue, port: Port) -> None:
    # Among the inputs, any other text would name a signal.
    if isinstance(value, str) and port.type != "String" and value not in port.choices:
        hint = f" {suggest(value, port.choices)}" if port.choices else ""
        raise InputError(f"it is of the type {port.type}, and cannot be {value!r}.{hint}")


def _check_types(given: Port, wanted: Port, source: Connector) -> None:
    for port in (given, wanted):
        if port.type in NOT_NUMBERS:
            raise InputError(f"connections of the type {port.type} are not supported.")
    if given.choices and wanted.choices and given.choices != wanted.choices:
        raise InputError(f"its enumeration has other items than that of {source}.")


def _as_linear(steps: Sequence[Operation], source: Port) -> Linear:
    """Returns the one function that does all steps to a signal."""
    total = Linear()
    for step in steps:
        if isinstance(step, Linear):
            if step != Linear() and source.type not in FLOATS:
                raise InputError(f"a LinearTransformation takes a real signal, not {source.type}.")
            total = total.then(step)
        elif step.tag == "BooleanMappingTransformation" and source.type == "Boolean":
            of_false, of_true = float(step.apply(False)), float(step.apply(True))
            total = total.then(Linear(of_true - of_false, of_false))
        else:
            raise InputError(
                f"{step.tag} is not supported on a connection of the type {source.type}. Map the "
                "values within an FMU."
            )
    return total


def _binding(signal: str, wanted: Linear, source: Unit | None, target: Unit | None) -> str:
    """Returns the signal if the master's own conversion is the wanted one, and else a formula."""
    automatic = units.conversion(source, target)
    if automatic and _close(Linear(*automatic), wanted):
        return signal
    return _formula(signal, wanted) + (f" in {target.name}" if target else "")


def _formula(signal: str, function: Linear) -> str:
    product = f"{function.factor!r} * `{signal}`"
    if function.offset == 0:
        return product
    return f"{product} {'-' if function.offset < 0 else '+'} {abs(function.offset)!r}"


def _alike(one: Unit | None, other: Unit | None) -> bool:
    conversion = units.conversion(one, other)
    return conversion is not None and _close(Linear(*conversion), Linear())


def _close(one: Linear, other: Linear) -> bool:
    """Returns whether two functions differ by no more than rounding."""
    return math.isclose(one.factor, other.factor, rel_tol=1e-14) and math.isclose(
        one.offset, other.offset, rel_tol=1e-14
    )
