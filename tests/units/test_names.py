import math
import random

import pytest

from cosim import units

# NIST Special Publication 811, appendix B, and the ASHRAE Handbook's table of conversions.
PUBLISHED = {
    "m": {"ft": 0.3048, "in": 0.0254, "mi": 1609.344, "mm": 1e-3, "km": 1e3},
    "kg": {"lb": 0.4535924, "t": 1e3, "g": 1e-3, "mg": 1e-6},
    "s": {"min": 60, "h": 3600, "hr": 3600, "d": 86400, "ms": 1e-3, "µs": 1e-6},
    "m3": {"gal": 3.785412e-3, "l": 1e-3, "dm3": 1e-3, "ft³": 2.831685e-2},
    "m3/s": {"cfm": 4.719474e-4, "CFM": 4.719474e-4, "gpm": 6.309020e-5, "l/min": 1.666667e-5},
    "m/s": {"fps": 0.3048, "fpm": 5.08e-3, "mph": 0.44704, "km/h": 0.2777778, "m s⁻¹": 1},
    "kg/s": {"kg/h": 2.777778e-4, "lb/h": 1.259979e-4},
    "J": {"Btu": 1055.056, "kWh": 3.6e6, "kW.h": 3.6e6, "therm": 1.05506e8, "MMBtu": 1.055056e9},
    "W": {"Btu/h": 0.2930711, "BTU/hr": 0.2930711, "MBH": 293.0711, "ton": 3516.853, "hp": 745.7},
    "Pa": {"psi": 6894.757, "inH2O": 249.0889, "in. w.g.": 249.0889, "inHg": 3386.389, "hPa": 100},
    "N/m2": {"psf": 47.88026, "psid": 6894.757},
    "kg/kg": {"kgWater/kgDryAir": 1},
    "W/(m2.K)": {"Btu/(h·ft²·°F)": 5.678263, "Btu/h-ft2-degF": 5.678263, "W/m2K": 1, "W/m2/K": 1},
    "J/(kg.K)": {"Btu/(lb.degF)": 4186.8, "kJ/kgK": 1e3, "J/kg-K": 1, "J/(kg*degC)": 1},
    "lx": {"lux": 1, "fc": 10.76391},
    "1": {"%": 0.01, "%RH": 0.01, "ppm": 1e-6, "g/kg": 1e-3, "-": 1},
    "K": {"degR": 0.5555556, "°R": 0.5555556, "deltaF": 0.5555556, "mK": 1e-3},
    "rad": {"deg": 1.745329e-2, "rev": 6.283185},
    "rad/s": {"rpm": 0.1047198, "rev/min": 0.1047198, "1/min": 0.1047198, "Hz": 6.283185, "1/s": 1},
}
FACTORS = [(name, si, factor) for si, names in PUBLISHED.items() for name, factor in names.items()]


def convert(value, source, target):
    factor, offset = units.conversion(units.parse(source), units.parse(target))
    return factor * value + offset


def test_units_of_the_trade_have_their_published_factors():
    found = {name: convert(1, name, si) for name, si, _ in FACTORS}
    assert found == pytest.approx({name: factor for name, _, factor in FACTORS}, rel=1e-5)


def test_products_quotients_and_powers_compose():
    rng, plain = random.Random(1), [each for each in FACTORS if each[1] != "rad/s"]
    for _ in range(500):
        (a, si_a, x), (b, si_b, y), (c, si_c, z) = rng.choices(plain, k=3)
        if {a, b, c} & {"-", "%RH", "mK"}:  # these stand alone
            continue
        form, expected = rng.choice(
            [
                ("({})/({})/({})", x / y / z),
                ("({})/(({})/({}))", x / y * z),
                ("({}).({})^2/({})", x * y**2 / z),
                ("({}) * ({})-1 * ({})", x / y * z),
            ]
        )
        name = form.format(a, b, c)
        found = convert(1, name, form.format(si_a, si_b, si_c))
        assert found == pytest.approx(expected, rel=1e-4), name


def test_a_round_trip_and_a_detour_change_nothing():
    rng = random.Random(2)
    families = [[si, *names] for si, names in PUBLISHED.items() if si not in ("K", "rad/s")]
    families += [["K", "degC", "°F", "degR"], ["rpm", "Hz", "rad/s", "1/min", "deg/s"]] * 5
    for _ in range(500):
        a, b, c = rng.choices(rng.choice(families), k=3)
        value = rng.uniform(-500, 500)
        assert convert(convert(value, a, b), b, a) == pytest.approx(value)
        assert convert(convert(value, a, b), b, c) == pytest.approx(convert(value, a, c))


@pytest.mark.parametrize("name", ["°C", "º C", "℃", "deg C", "DegC", "degrees Celsius", "(degC)"])
def test_celsius_has_its_offset_in_any_spelling(name):
    assert convert(100, name, "℉") == pytest.approx(212)


def test_turns_are_not_radians():
    assert convert(60, "rpm", "Hz") == pytest.approx(1)
    assert convert(60, "rpm", "1/min") == pytest.approx(60)
    assert convert(60, "r/min", "Hz") == pytest.approx(1)
    rpm, rate = units.parse("rpm"), units.parse("1/s")
    assert units.conversion(rpm, rate) is None
    assert "turns or radians" in units.mismatch(rpm, rate)


@pytest.mark.parametrize("name", ["C", "F", "MBtu/h", "Nm3/h", "W/mK", "psig", "J/kg-C"])
def test_an_ambiguous_name_is_reported(name):
    assert units.parse(name).exponents is None
    assert "could be" in units.problem(name)


def test_any_text_is_a_unit_or_has_a_problem():
    rng = random.Random(3)
    pieces = [*"()/.*^- 0129°", "m", "k", "degC", "h", "in", "x"]
    for _ in range(3000):
        name = "".join(rng.choices(pieces, k=rng.randrange(7)))
        unit = units.parse(name)
        assert (unit.exponents is None) == (units.problem(name) is not None)
        assert units.conversion(unit, units.parse(name)) == (1, 0)
    assert all(map(units.problem, ["kdegC", "mh", "m/", "(m", "m)", "2m", "m..s", "kkg"]))


def definition(name, factor=1.0, offset=0.0, **powers):
    return units.Unit(name, tuple(powers.get(base, 0) for base in units.BASES), factor, offset)


@pytest.mark.parametrize(
    ("given", "si", "one_is", "noted"),
    [
        (definition("degC", K=1), "K", 274.15, True),
        (definition("degC", offset=-273.15, K=1), "K", 274.15, True),
        (definition("degF", 5 / 9, K=1), "K", 255.92778, True),
        (definition("C", K=1), "K", 274.15, True),
        (definition("cfm", 1e-17, m=1), "m3/s", 4.719474e-4, True),
        (definition("kW", kg=1, m=2, s=-3), "W", 1000, True),
        (definition("gal", 4.54609e-3, m=3), "m3", 4.54609e-3, True),
        (definition("ton", 907.1847, kg=1), "kg", 907.1847, True),
        (definition("rpm", 1 / 60, s=-1), "rad/s", math.pi / 30, False),
        (definition("furlong", 201.168, m=1), "m", 201.168, False),
    ],
)
def test_a_name_and_a_definition_are_reconciled(given, si, one_is, noted):
    unit, note = units.defined(given)
    assert sum(units.conversion(unit, units.parse(si))) == pytest.approx(one_is)
    assert (note is not None) == noted
