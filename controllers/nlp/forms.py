"""Groups Pyomo expressions by their form, so that each form is translated only once.

A form is an expression with blanks for its variables and parameters. A model with many rows has
few forms, since its rows differ mostly in their indices.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial, reduce
from typing import Any

import casadi as ca
import numpy as np

from .layout import Indices

Step = int | tuple[float] | tuple[str, int]
"""A blank's number, a constant, or an operation with the number of its arguments."""
_BINARY = {
    "sum": ca.OP_ADD,
    "prod": ca.OP_MUL,
    "mon": ca.OP_MUL,
    "div": ca.OP_DIV,
    "pow": ca.OP_POW,
}


class Form:
    """A form, and the expressions that have it.

    Attributes:
        x: The blanks for variables, as CasADi symbols.
        p: The blanks for parameters.
        expression: The form, in those symbols.
        rows: The number of each expression that has the form.
        variables: By such expression and blank, the place in the model's vector of variables.
        parameters: The same for the parameters.
    """

    def __init__(
        self, steps: Iterable[Step], rows: Indices, places: Indices, variables: int
    ) -> None:
        is_variable = places[0] < variables
        blanks = ca.SX.sym("blank", len(is_variable))
        self.x, self.p = (blanks[np.flatnonzero(mask), 0] for mask in (is_variable, ~is_variable))
        self.expression = _translated(steps, ca.vertsplit(blanks))
        self.rows = rows
        self.variables, self.parameters = (
            places[:, is_variable],
            places[:, ~is_variable] - variables,
        )


def forms_of(expressions: Iterable[Any], places: Mapping[int, int], variables: int) -> list[Form]:
    """Returns the forms of these expressions.

    Args:
        expressions: Pyomo expressions or numbers.
        places: A number for the id of each variable and parameter.
        variables: How many of those are variables. They have the first numbers.
    """
    uses = defaultdict(list)
    for row, expression in enumerate(expressions):
        steps, filling = _read(expression, places)
        uses[steps, tuple(place < variables for place in filling)].append((row, *filling))
    tables = ((steps, np.array(table, np.intp)) for (steps, _), table in uses.items())
    return [Form(steps, table[:, 0], table[:, 1:], variables) for steps, table in tables]


def _read(expression: Any, places: Mapping[int, int]) -> tuple[tuple[Step, ...], list[int]]:
    """Returns an expression's steps, from its root down, and the place that fills each blank."""
    steps: list[Step] = []
    blanks: dict[int, int] = {}
    waiting = [expression]
    while waiting:
        node = waiting.pop()
        if (place := places.get(id(node))) is not None:
            steps.append(blanks.setdefault(place, len(blanks)))
        elif isinstance(node, int | float):
            steps.append((float(node),))
        elif node.is_named_expression_type():
            waiting.append(node.expr)
        else:
            arguments = node.args
            steps.append((node.getname(), len(arguments)))
            waiting += arguments
    return tuple(steps), list(blanks)


def _translated(steps: Iterable[Step], blanks: list[Any]) -> Any:
    values: list[Any] = []
    for step in reversed(tuple(steps)):
        match step:
            case int(blank):
                values.append(blanks[blank])
            case (float(constant),):
                values.append(ca.SX(constant))
            case (str(name), int(count)):
                first = len(values) - count
                values[first:] = [_apply(name, values[first:])]
    return values[0]


def _apply(name: str, arguments: list[Any]) -> Any:
    if name in _BINARY:
        # Python's operators on CasADi's symbols take seven times as long as `binary`.
        return reduce(partial(ca.SX.binary, _BINARY[name]), arguments or [ca.SX(0)])
    return -arguments[0] if name == "neg" else getattr(ca, name)(*arguments)
