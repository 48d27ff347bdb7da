"""Reads the name of a unit, as Modelica or the trade writes it."""

import re
import unicodedata
from collections import deque
from dataclasses import replace
from functools import lru_cache

from cosim.units.symbols import AMBIGUOUS, ONE, symbol
from cosim.units.unit import Unit

_MAX_LENGTH = 100
_CHARACTERS = str.maketrans({"μ": "u", "Ω": "Ohm", "·": ".", "⋅": ".", "\N{MINUS SIGN}": "-"})
_SPELLINGS = [
    (r"(?:°|\bdeg(?:rees?)?)[ _.]*(?i:(celsius|fahrenheit|kelvin))", r"\1"),
    (r"(?:°|\b[Dd]eg(?:rees?)?)[ _.]*([CFKRcf])(?![A-Za-z])", r"deg\1"),
    (r"^o([CF])$", r"deg\1"),
    (r"°", "deg"),
    (r"(?i)%\s*r\.?h\.?$", "%"),
    (r"(?i)\b(in|ft|mm)[ ._]*(?:w\.?[cg]\.?|h2o)(?![a-z])", r"\1H2O"),
    (r"(?i)\b(in|mm)[ ._]+hg\b", r"\1Hg"),
    (r"\s+per\s+", "/"),
    (r"^r/min$", "rpm"),
    (r"^-$", "1"),
    (r"^/", "1/"),
    (r"\s*(?:\^|\*\*)\s*(?:\(([+-]?\d+)\)|([+-]?\d+))", r"\1\2"),
    (r"\s*([/.*])\s*", r"\1"),
    (r"\(\s+", "("),
    (r"\s+\)", ")"),
    (r"\*|\s+|-(?=[A-Za-z])", "."),
]
_TOKEN = re.compile(r"[A-Za-z_%]+(?:(?<=[Hh])2[Oo])?|[+-]?\d+|.", re.DOTALL)
_POWER = re.compile(r"[+-]?\d")


class _Unreadable(Exception):
    """A name is no known unit. The message says why, as the end of a sentence."""


def parse(name: str, relative: bool = False) -> Unit:
    """Returns the unit that a name such as `J/(kg.K)` or `Btu/h` stands for.

    A name that is unknown or ambiguous gives a unit without exponents, and `problem` says why.
    """
    try:
        unit = _read(name)
    except _Unreadable:
        return Unit(name, None, relative=relative)
    return replace(unit, name=name, relative=relative or unit.relative)


def difference(name: str) -> Unit:
    """Returns the unit of a difference, such as of two temperatures, to which no offset applies."""
    return parse(name, relative=True)


def problem(name: str) -> str | None:
    """Returns a sentence that says why a name is not read as a unit, or None if it is."""
    try:
        _read(name)
    except _Unreadable as error:
        return f"{name} is not a known unit{error}."
    return None


def mismatch(source: Unit, target: Unit) -> str:
    """Returns sentences to append to the refusal of two units, unless their dimensions differ."""
    causes = [problem(unit.name) for unit in (source, target) if unit.exponents is None]
    if not causes and source.dimension == target.dimension:
        causes = ["One counts turns, and the other may count turns or radians."]
    return "".join(f" {cause}" for cause in causes) + (
        " Say what is meant in the component's `units`." if causes else ""
    )


@lru_cache(maxsize=1024)
def _read(name: str) -> Unit:
    if len(name) > _MAX_LENGTH:
        raise _Unreadable
    # NFKC turns superscripts into digits, but the look-alikes of the degree sign into others.
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", name)).translate(_CHARACTERS).strip()
    for spelling, plain in _SPELLINGS:
        text = re.sub(spelling, plain, text)
    for doubtful, meanings in AMBIGUOUS.items():
        if re.search(rf"(?<![A-Za-z_]){doubtful}(?![A-Za-z_])", text):
            raise _Unreadable(f": {doubtful} could be {meanings}")
    if re.search(r"/\(?mK", text):
        raise _Unreadable(": mK could be m.K, or a millikelvin")
    tokens = deque(_TOKEN.findall(text))
    try:
        unit = _quotient(tokens)
    except (OverflowError, ZeroDivisionError):
        raise _Unreadable from None
    if tokens:
        raise _Unreadable
    # A speed of rotation in 1/min is in revolutions, never in radians.
    return replace(unit, turns=True) if text in ("1/min", "min-1") else unit


def _quotient(tokens: deque[str]) -> Unit:
    """Reads `a.b/c.d/e`, in which everything after a stroke divides, as in `W/m2.K`."""
    unit, sign = _power(tokens), 1
    while tokens and tokens[0] != ")":
        if tokens[0] == "/":
            sign = -1
        if tokens[0] in "./":
            tokens.popleft()
        elif not tokens[0][0].isalpha():  # a symbol may follow a power directly, as in W/m2K
            raise _Unreadable
        unit = _product(unit, _power(tokens), sign)
    return unit


def _power(tokens: deque[str]) -> Unit:
    """Reads a symbol or a bracket, with its power."""
    if not tokens:
        raise _Unreadable
    token = tokens.popleft()
    if token == "1":
        return ONE
    if token == "(":
        unit: Unit | None = _quotient(tokens)
        if not tokens:
            raise _Unreadable
        tokens.popleft()
    else:
        unit = symbol(token)
    if unit is None:
        raise _Unreadable
    if tokens and _POWER.fullmatch(tokens[0]):
        power = int(tokens.popleft())
        return unit if power == 1 else _product(ONE, unit, power)
    return unit


def _product(first: Unit, second: Unit, power: int) -> Unit:
    """Returns first × second ** power. Within a product, a temperature has no offset."""
    assert first.exponents is not None and second.exponents is not None
    exponents = tuple(a + power * b for a, b in zip(first.exponents, second.exponents, strict=True))
    factor = first.factor * second.factor**power
    return Unit("", exponents, factor, turns=first.turns or second.turns)
