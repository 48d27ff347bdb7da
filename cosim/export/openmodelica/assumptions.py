"""Turns what omc assumes with only a warning into notes, or into a refusal."""

import re
from collections.abc import Collection, Iterator, Mapping

from cosim.errors import InputError, listing
from cosim.export.openmodelica.description import Variable, model_name
from cosim.export.openmodelica.messages import Message, read_messages

_NO_VALUE = re.compile(r"Parameter (\S+) has no value.*?\(start=(.*)\) as default", re.DOTALL)
_UNFIXED = re.compile(r"^\s+(\S+?):(?:VARIABLE|DISCRETE|STATE|DUMMY_\w+)\((.*)", re.MULTILINE)
# Most models of a library have this. A start value that counts is reported as one that omc chose.
_HARMLESS = "The model contains alias variables with redundant start and/or conflicting nominal"
_MOST_WARNINGS = 5
_LONGEST_WARNING = 300


def assumption_notes(
    report: str, variables: Mapping[str, Variable], given: Collection[str]
) -> list[str]:
    """Returns the notes for omc's warnings. `given` are the names that the experiment sets.

    Raises:
        InputError: A parameter has no value and would be 0, or a temperature would start at 0 K.
    """

    def is_given(name: str) -> bool:
        return name in given or (name.endswith("]") and name.rpartition("[")[0] in given)

    unset: list[str] = []
    unfixed: list[str] = []
    others: list[Message] = []
    for message in read_messages(report):
        if message.level != "Warning":
            continue
        if found := _NO_VALUE.match(message.text):
            unset += [e for e in _unset(found[1], variables) if not is_given(e)]
            for name in unset:
                _refuse_zero(name, variables[name], message)
        elif message.text.startswith("Assuming fixed start value"):
            unfixed += [
                _start_of(model_name(name), attributes, variables)
                for name, attributes in _UNFIXED.findall(message.text)
                if not is_given(model_name(name))
            ]
        elif not message.text.startswith(_HARMLESS):
            others.append(message)
    notes = []
    if unset:
        starts = (f"{name} = {variables[name].start}" for name in dict.fromkeys(unset))
        notes.append(f"parameters with no value take their start values: {listing(starts)}")
    if unfixed:
        notes.append(
            f"the initial values are not fully given, so OpenModelica chose {listing(unfixed)}"
        )
    notes += [f"OpenModelica warns: {_shortened(message)}" for message in others[:_MOST_WARNINGS]]
    if len(others) > _MOST_WARNINGS:
        notes.append(f"OpenModelica has {len(others) - _MOST_WARNINGS} more warnings")
    return notes


def _unset(name: str, variables: Mapping[str, Variable]) -> Iterator[str]:
    """Yields the scalars that a warning means. It may lack indices, or be of a removed one."""
    plain = re.sub(r"\[[^\]]*\]", "", name)
    for own in variables:
        if re.sub(r"\[[^\]]*\]", "", own) == plain:
            yield own


def _refuse_zero(name: str, variable: Variable, message: Message) -> None:
    if variable.type in ("Real", "Integer") and float(variable.start or 0) == 0:
        raise InputError(
            f"{message.place}: the parameter {name} has no value, and OpenModelica would take 0. "
            "Give it one in the model, or under `parameters`."
        )


def _start_of(name: str, attributes: str, variables: Mapping[str, Variable]) -> str:
    start = re.search(r"\bstart = (.*?) (?:\w+ = |\))", attributes)
    if not start and name in variables and variables[name].absolute_temperature:
        raise InputError(
            f"{name} has no initial value, and OpenModelica would start it at 0 K. "
            "Give it `start` and `fixed = true` in the model, or a value under `parameters`."
        )
    return f"{name} = {start[1] if start else 0}"


def _shortened(message: Message) -> str:
    text = " ".join(str(message).split()).rstrip(".")
    return text if len(text) <= _LONGEST_WARNING else f"{text[:_LONGEST_WARNING]}…"
