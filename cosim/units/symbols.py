"""The symbols and words from which the name of a unit is made."""

import math
from dataclasses import replace

from cosim.units.unit import BASES, Unit


def _si(**powers: int) -> Unit:
    return Unit("", tuple(powers.get(base, 0) for base in BASES))


def _times(factor: float, unit: Unit) -> Unit:
    return replace(unit, factor=factor * unit.factor)


def _spelt(table: dict[str, Unit]) -> dict[str, Unit]:
    return {name: unit for names, unit in table.items() for name in names.split()}


ONE = _si()
_KG, _M, _S, _K, _RAD = _si(kg=1), _si(m=1), _si(s=1), _si(K=1), _si(rad=1)
_M3, _FLOW, _SPEED, _RATE = _si(m=3), _si(m=3, s=-1), _si(m=1, s=-1), _si(s=-1)
_N, _PA = _si(kg=1, m=1, s=-2), _si(kg=1, m=-1, s=-2)
_J, _W, _LUX = _si(kg=1, m=2, s=-2), _si(kg=1, m=2, s=-3), _si(cd=1, m=-2)
_TURN = replace(_times(math.tau, _RAD), turns=True)
_TURN_A_SECOND = replace(_si(rad=1, s=-1), factor=math.tau, turns=True)
_RANKINE = _times(5 / 9, _K)

_HOUR, _INCH, _FOOT, _POUND, _GRAVITY = 3600.0, 0.0254, 0.3048, 0.45359237, 9.80665
_GALLON = 231 * _INCH**3  # US
_BTU = 1055.05585262  # International Table
_WATER, _MERCURY = 1000 * _GRAVITY, 13595.1 * _GRAVITY  # Pa per metre of a column

_PREFIXES = {
    **{"P": 1e15, "T": 1e12, "G": 1e9, "M": 1e6, "k": 1e3, "h": 1e2},
    **{"d": 1e-1, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9},
}
_TAKING_PREFIXES = _spelt(
    {
        **{base: _si(**{base: 1}) for base in BASES if base != "kg"},
        "g": _times(1e-3, _KG),
        "l L": _times(1e-3, _M3),
        "Hz": replace(_RATE, turns=True),
        "N": _N,
        "Pa": _PA,
        "bar": _times(1e5, _PA),
        "J Ws Nm": _J,
        "Wh": _times(_HOUR, _J),
        "W VA var": _W,
        "V": _si(kg=1, m=2, s=-3, A=-1),
        "Ah": _times(_HOUR, _si(s=1, A=1)),
        "Ohm ohm": _si(kg=1, m=2, s=-3, A=-2),
        "Wb": _si(kg=1, m=2, s=-2, A=-1),
        "lm": _si(cd=1),
        "lx": _LUX,
    }
)
_SYMBOLS = _TAKING_PREFIXES | _spelt(
    {
        "kg": _KG,
        "t": _times(1e3, _KG),
        "h": _times(_HOUR, _S),
        "d": _times(24 * _HOUR, _S),
        "%": _times(0.01, ONE),
        "sr": ONE,
        "kgK": _si(kg=1, K=1),
        "TR RT": _times(12_000 * _BTU / _HOUR, _W),
    }
)
# No other unit differs from one of these by its case alone, so they are read in any case.
_WORDS = _spelt(
    {
        "percent pct": _times(0.01, ONE),
        "fraction": ONE,
        "ppm ppmv": _times(1e-6, ONE),
        "ppb": _times(1e-9, ONE),
        "millisecond milliseconds": _times(1e-3, _S),
        "sec secs second seconds": _S,
        "min mins minute minutes": _times(60, _S),
        "hr hrs hour hours": _times(_HOUR, _S),
        "day days": _times(24 * _HOUR, _S),
        "week weeks": _times(7 * 24 * _HOUR, _S),
        "ach": _times(1 / _HOUR, _RATE),
        "kelvin degk": _K,
        "degc celsius": replace(_K, offset=273.15),
        "degf fahrenheit": replace(_RANKINE, offset=459.67 * 5 / 9),
        "degr degrk rankine": _RANKINE,
        "deltac delta_degc deltak": replace(_K, relative=True),
        "deltaf delta_degf": replace(_RANKINE, relative=True),
        "radian radians": _RAD,
        "deg degree degrees": _times(math.pi / 180, _RAD),
        "rev revolution revolutions turn turns": _TURN,
        "rps": _TURN_A_SECOND,
        "rpm": _times(1 / 60, _TURN_A_SECOND),
        "in inch inches": _times(_INCH, _M),
        "ft foot feet": _times(_FOOT, _M),
        "yd": _times(3 * _FOOT, _M),
        "mi mile miles": _times(5280 * _FOOT, _M),
        "sqft": _times(_FOOT**2, _si(m=2)),
        "litre litres liter liters": _times(1e-3, _M3),
        "gal gallon gallons": _times(_GALLON, _M3),
        "fps": _times(_FOOT, _SPEED),
        "fpm": _times(_FOOT / 60, _SPEED),
        "mph": _times(5280 * _FOOT / _HOUR, _SPEED),
        "kph": _times(1e3 / _HOUR, _SPEED),
        "knot knots": _times(1852 / _HOUR, _SPEED),
        "cfm": _times(_FOOT**3 / 60, _FLOW),
        "cfh": _times(_FOOT**3 / _HOUR, _FLOW),
        "gpm": _times(_GALLON / 60, _FLOW),
        "gph": _times(_GALLON / _HOUR, _FLOW),
        "lps": _times(1e-3, _FLOW),
        "lpm": _times(1e-3 / 60, _FLOW),
        "cmh": _times(1 / _HOUR, _FLOW),
        "lb lbs lbm": _times(_POUND, _KG),
        "kgwater kgdryair": _KG,
        "tonne tonnes": _times(1e3, _KG),
        "lbf": _times(_POUND * _GRAVITY, _N),
        "psi psia psid": _times(_POUND * _GRAVITY / _INCH**2, _PA),
        "psf": _times(_POUND * _GRAVITY / _FOOT**2, _PA),
        "kpa": _times(1e3, _PA),
        "atm": _times(101_325, _PA),
        "inh2o inwc inwg iwc": _times(_INCH * _WATER, _PA),
        "fth2o": _times(_FOOT * _WATER, _PA),
        "mmh2o": _times(1e-3 * _WATER, _PA),
        "mh2o": _times(_WATER, _PA),
        "inhg": _times(_INCH * _MERCURY, _PA),
        "mmhg": _times(1e-3 * _MERCURY, _PA),
        "kwh": _times(1e3 * _HOUR, _J),
        "btu": _times(_BTU, _J),
        "kbtu": _times(1e3 * _BTU, _J),
        "mmbtu": _times(1e6 * _BTU, _J),
        "therm therms": _times(1e5 * _BTU, _J),
        "kcal": _times(4186.8, _J),
        "watt watts": _W,
        "kw": _times(1e3, _W),
        "btuh": _times(_BTU / _HOUR, _W),
        "mbh kbtuh": _times(1e3 * _BTU / _HOUR, _W),
        "ton tons": _SYMBOLS["TR"],
        "hp": _times(550 * _FOOT * _POUND * _GRAVITY, _W),
        "lux": _LUX,
        "fc footcandle footcandles": _times(_FOOT**-2, _LUX),
    }
)

AMBIGUOUS = {
    "C": "degC, or the coulomb, A.s",
    "F": "degF, or the farad, A.s/V",
    "R": "degR, or a thermal resistance",
    "MBtu": "kBtu or MMBtu",
    "MBTU": "kBtu or MMBtu",
    "Nm3": "m3 of a gas at one of several standard states",
    "scfm": "cfm of a gas at one of several standard states",
    "psig": "psi above an atmospheric pressure that is not stated",
    "barg": "bar above an atmospheric pressure that is not stated",
}
"""For each symbol that is not read, what it could mean."""


def symbol(text: str) -> Unit | None:
    """Returns the unit of one symbol or word. A whole symbol goes before a prefixed one."""
    if found := _SYMBOLS.get(text) or _WORDS.get(text.lower()):
        return found
    if text[0] in _PREFIXES and text[1:] in _TAKING_PREFIXES:
        return _times(_PREFIXES[text[0]], _TAKING_PREFIXES[text[1:]])
    return None
