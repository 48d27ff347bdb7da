"""Arithmetic of signals in a binding, such as `1000 * (a.y + b.y)`. It is parsed, and never run."""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from cosim.errors import InputError

Evaluate = Callable[[Sequence[float]], float]
"""From the values of an expression's signals, in order, to its result."""

OPERATIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "min": min,
    "max": max,
    "abs": abs,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
}
_SYMBOLS: dict[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "**",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
_FUNCTIONS = [name for name in OPERATIONS if name.isalpha()]
_NAME = re.compile(r"[^\W\d](?:[\w.]|\[\d+(?:,\d+)*\])*")
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_STATED_UNIT = re.compile(r"(.*\S)\s+in\s+([^`\s][^`]*)", re.DOTALL)
_MAX_DEPTH = 200


@dataclass(frozen=True)
class Operation:
    """One of `OPERATIONS`, applied to terms."""

    name: str
    terms: tuple["Term", ...]


Term = Operation | float | str
"""Text is a signal's name."""


@dataclass(frozen=True)
class Arithmetic:
    """A parsed expression."""

    text: str
    term: Term
    signals: tuple[str, ...]
    unit: str | None
    """Of the result, where the text states one with `in`."""


def parse(text: str, known: Collection[str]) -> Arithmetic | str:
    """Parses a binding. One that is a single signal's name comes back as that name.

    Names in `known` may hold any character. Any other must look like an identifier, or stand
    between backticks.

    Raises:
        InputError: The text is not arithmetic of signals.
    """
    if text in known or _NAME.fullmatch(text):
        return text
    stated = _STATED_UNIT.fullmatch(text.strip())
    if stated and any(" in " in name and name in text for name in known):
        stated = None
    source, signals = _with_placeholders(stated[1] if stated else text, known)
    try:
        term = _term(ast.parse(source.strip(), mode="eval").body, signals, 0)
    except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
        raise InputError(
            f"{text!r} is neither a signal nor arithmetic of signals. That takes numbers, signals, "
            f"+ - * / **, comparisons, parentheses and {', '.join(_FUNCTIONS)}."
        ) from None
    if isinstance(term, str) and not stated:
        return term
    return Arithmetic(text, term, tuple(signals), stated[2].strip() if stated else None)


def evaluator(term: Term, signals: Sequence[str]) -> Evaluate:
    """Returns the function that computes a term. It may raise ArithmeticError or ValueError."""
    if isinstance(term, str):
        return operator.itemgetter(signals.index(term))
    if isinstance(term, float):
        return lambda _: term
    operation, parts = OPERATIONS[term.name], [evaluator(part, signals) for part in term.terms]
    return lambda values: operation(*[part(values) for part in parts])


def _with_placeholders(text: str, known: Collection[str]) -> tuple[str, list[str]]:
    """Replaces each signal by `s0`, `s1` and so on, since their names are no Python."""
    odd = sorted((n for n in known if n in text and not _NAME.fullmatch(n)), key=len, reverse=True)
    name = "|".join([*(rf"{re.escape(n)}(?![\w.\[])" for n in odd), _NAME.pattern])
    functions = "|".join(_FUNCTIONS)
    signals: list[str] = []

    def placeholder(token: re.Match[str]) -> str:
        signal = token["quoted"] or token["name"]
        if signal is None:
            return token[0]
        if signal not in signals:
            signals.append(signal)
        return f" s{signals.index(signal)} "

    tokens = rf"`(?P<quoted>[^`]+)`|(?:{functions})\s*\(|(?P<name>{name})|{_NUMBER.pattern}"
    return re.sub(tokens, placeholder, " ".join(text.splitlines())), signals


def _term(node: ast.expr, signals: Sequence[str], depth: int) -> Term:
    def terms(*nodes: ast.expr) -> tuple[Term, ...]:
        return tuple(_term(inner, signals, depth + 1) for inner in nodes)

    if depth > _MAX_DEPTH:
        raise InputError(f"arithmetic can have at most {_MAX_DEPTH} operations in a row.")
    match node:
        case ast.Constant(int(number) | float(number)):
            return float(number)
        case ast.Name(name) if name[1:].isdecimal():
            return signals[int(name[1:])]
        case ast.UnaryOp(ast.UAdd(), operand):
            return terms(operand)[0]
        case ast.UnaryOp(ast.USub(), operand):
            (inner,) = terms(operand)
            return -inner if isinstance(inner, float) else Operation("*", (-1.0, inner))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op) in _SYMBOLS:
            return Operation(_SYMBOLS[type(op)], terms(left, right))
        case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS:
            if len(arguments) > 1 if name in ("min", "max") else len(arguments) == 1:
                return Operation(name, terms(*arguments))
    raise ValueError("not arithmetic")
