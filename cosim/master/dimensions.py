"""Follows units through the arithmetic of a binding, and adds the conversions that it needs.

A number in the text is taken as written. It may be the user's own conversion, as in `1000 * P`
from kW to W, so a conversion is added only where the numbers cannot be meant as one.
"""

import math
from dataclasses import dataclass, replace

from cosim import units
from cosim.errors import InputError
from cosim.master.arithmetic import OPERATIONS, Arithmetic, Operation, Term
from cosim.units import Unit

_ONE = units.parse("1")
_LIKE_TERMS = ("+", "-", "min", "max", "<", "<=", ">", ">=")


@dataclass(frozen=True)
class _Quantity:
    term: Term
    unit: Unit | None
    """None for a plain number, and wherever the unit cannot be known."""
    levels: float = 0.0
    """How many times it holds its unit's offset: 1 for a temperature, 0 for a difference."""
    factors: tuple[float, ...] = ()
    shifts: tuple[float, ...] = ()
    """The numbers that multiply it, and those that are added to it."""


def in_unit_of_input(
    arithmetic: Arithmetic, given: dict[str, Unit | None], wanted: Unit | None
) -> tuple[Term, str | None]:
    """Returns the term that gives the result in the unit `wanted`, and what that assumes.

    Args:
        arithmetic: The binding.
        given: The units of its signals.
        wanted: The unit of the input, if it has one.

    Raises:
        InputError: The units contradict each other, or can be read in two ways.
    """
    if arithmetic.unit is not None:
        return _as_stated(arithmetic.term, arithmetic.unit, wanted), None
    result = _quantity(arithmetic.term, given)
    if result.unit is None or wanted is None:
        return result.term, None
    conversion = _conversion(result, wanted)
    has_numbers = bool(result.factors or result.shifts)
    if conversion is None and not has_numbers:
        raise InputError(f"it takes {wanted.name}, but this gives {result.unit.name}.")
    if conversion == (1, 0):
        return result.term, None
    if conversion is None or _converts_itself(result, *conversion):
        return result.term, f"is taken to give {wanted.name} as it stands"
    note = f"is taken to give {result.unit.name}, and converted to {wanted.name}"
    return _converted(result, wanted, *conversion), note if has_numbers else None


def _as_stated(term: Term, name: str, wanted: Unit | None) -> Term:
    conversion = units.conversion(units.parse(name), wanted)
    if wanted is None or name == wanted.name:
        return term
    if conversion is None:
        raise InputError(f"it takes {wanted.name}, to which {name} does not convert.")
    return _scaled(term, *conversion)


def _quantity(term: Term, given: dict[str, Unit | None]) -> _Quantity:
    if isinstance(term, float):
        return _Quantity(term, None)
    if isinstance(term, str):
        unit = given[term]
        known = unit if unit and unit.exponents is not None else None
        return _Quantity(term, known, 1.0 if known and not known.relative else 0.0)
    parts = [_quantity(part, given) for part in term.terms]
    if all(isinstance(part.term, float) for part in parts):
        return _Quantity(_constant(term.name, parts), None)
    if term.name in _LIKE_TERMS:
        result = parts[0]
        for part in parts[1:]:
            result = _of_like_terms(term.name, result, part)
        return result
    whole = Operation(term.name, tuple(part.term for part in parts))
    if term.name in ("*", "/"):
        return _product(whole, *parts)
    return replace(parts[0], term=whole) if term.name == "abs" else _Quantity(whole, None)


def _constant(name: str, parts: list[_Quantity]) -> float:
    try:
        return float(OPERATIONS[name](*(part.term for part in parts)))
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"its numbers cannot be worked out: {error}.") from None


def _of_like_terms(name: str, left: _Quantity, right: _Quantity) -> _Quantity:
    """Adds, subtracts or compares two quantities, in one unit."""
    unit, right_term = left.unit or right.unit, right.term
    factors, shifts = left.factors + right.factors, left.shifts + right.shifts
    if left.unit and right.unit:
        there, back = _conversion(right, left.unit, 1), _conversion(left, right.unit, 1)
        if there is None or back is None:
            if not factors:
                raise InputError(f"it has {left.unit.name} {name} {right.unit.name}.")
            unit = None  # a number carries the missing dimension
        elif there != (1, 0) and _converts_itself(left, *back):
            unit, factors, shifts = right.unit, right.factors, right.shifts
        elif there != (1, 0) and _converts_itself(right, *there):
            factors, shifts = left.factors, left.shifts
        elif there != (1, 0):
            _refuse_doubtful_numbers(left, right.unit, *back)
            right_term = _converted(right, left.unit, *there)
    sign = -1 if name == "-" else 1
    if name in ("+", "-"):
        levels = left.levels + sign * right.levels
        numbers = ((1, left.term), (sign, right.term))
        shifts += tuple(k * term for k, term in numbers if isinstance(term, float))
    else:
        levels = left.levels if left.unit else right.levels
    whole = Operation(name, (left.term, right_term))
    if name[0] in "<>":
        return _Quantity(whole, _ONE)
    return _Quantity(whole, unit, levels, factors, shifts)


def _product(whole: Operation, left: _Quantity, right: _Quantity) -> _Quantity:
    power = -1 if whole.name == "/" else 1
    if isinstance(left.term, float) and power == 1:
        left, right = right, left
    if isinstance(right.term, float):
        number = right.term**power if right.term else 0.0
        return replace(
            left, term=whole, levels=left.levels * number, factors=(*left.factors, number)
        )
    if left.unit is None or right.unit is None:
        # A signal without a unit is one more number, of unknown size.
        known = left if left.unit or power == -1 else right
        return replace(known, term=whole, levels=math.nan, factors=(*known.factors, 1.0))
    assert left.unit.exponents is not None and right.unit.exponents is not None
    pairs = zip(left.unit.exponents, right.unit.exponents, strict=True)
    # Only a share of a temperature is still on that temperature's scale.
    scaled = left if not any(right.unit.exponents) else None
    scaled = right if power == 1 and not any(left.unit.exponents) else scaled
    unit = Unit(
        scaled.unit.name
        if scaled and scaled.unit and 1 in (left.unit.factor, right.unit.factor)
        else f"({left.unit.name}){whole.name}({right.unit.name})",
        tuple(mine + power * theirs for mine, theirs in pairs),
        left.unit.factor * right.unit.factor**power,
        scaled.unit.offset if scaled and scaled.unit else 0.0,
    )
    levels = math.nan if scaled and scaled.levels else 0.0
    return _Quantity(whole, unit, levels, left.factors + right.factors)


def _conversion(
    quantity: _Quantity, target: Unit, target_levels: float | None = None
) -> tuple[float, float] | None:
    """Returns the factor and offset to `target`. With `target_levels`, that counts as absolute."""
    assert quantity.unit is not None
    source = replace(quantity.unit, relative=quantity.levels == 0)
    return units.conversion(source, replace(target, relative=False) if target_levels else target)


def _converts_itself(quantity: _Quantity, factor: float, offset: float) -> bool:
    """Returns whether its numbers include this very conversion."""
    scales = factor == 1 or any(
        math.isclose(abs(k), factor, rel_tol=2e-3) for k in quantity.factors
    )
    # The offset may be added after the factor is applied, or before.
    offsets = (offset, offset / factor)
    shifts = offset == 0 or any(abs(k - o) < 0.2 for k in quantity.shifts for o in offsets)
    return scales and shifts


def _refuse_doubtful_numbers(
    quantity: _Quantity, target: Unit, factor: float, offset: float
) -> None:
    """Refuses a number that is nearer to the conversion than to none, and a scaled temperature."""
    assert quantity.unit is not None
    logarithms = [math.log(abs(k)) for k in quantity.factors if k]
    if (
        any(abs(k - math.log(factor)) < abs(k) - 1e-9 for k in logarithms)
        or any(abs(k - offset) < abs(k) for k in quantity.shifts)
        or (offset and not math.isclose(quantity.levels, 1))
    ):
        raise InputError(
            f"it is not clear whether this gives {quantity.unit.name} or {target.name}. Say which "
            f'by ending it with "in {quantity.unit.name}" or "in {target.name}". Each signal '
            "then enters as a number in its own unit."
        )


def _converted(quantity: _Quantity, target: Unit, factor: float, offset: float) -> Term:
    _refuse_doubtful_numbers(quantity, target, factor, offset)
    return _scaled(quantity.term, factor, offset)


def _scaled(term: Term, factor: float, offset: float) -> Term:
    return Operation("+", (Operation("*", (term, float(factor))), float(offset)))
