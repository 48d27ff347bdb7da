import pytest

from cosim import units


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (21, "degC", "K", 294.15),
        (212, "°F", "degC", 100),
        (-40, "degC", "degF", -40),
        (1.5, "kW", "W", 1500),
        (2, "kWh", "MJ", 7.2),
        (3600, "m3/h", "m³/s", 1),
        (250, "l/s", "m^3/s", 0.25),
        (1, "kJ/(kg.K)", "J.kg-1.K-1", 1000),
        (50, "%", "1", 0.5),
        (60, "1/min", "Hz", 1),
    ],
)
def test_values_convert(value, source, target, expected):
    factor, offset = units.conversion(units.parse(source), units.parse(target))
    assert factor * value + offset == pytest.approx(expected)


def test_a_difference_gets_no_offset():
    assert units.conversion(units.difference("K"), units.parse("degC")) == (1, 0)
    assert units.conversion(units.parse("degC"), units.difference("degF")) == pytest.approx(
        (1.8, 0)
    )


@pytest.mark.parametrize(("source", "target"), [("m3/s", "kg/s"), ("W", "J"), ("clo", "met")])
def test_other_dimensions_do_not_convert(source, target):
    assert units.conversion(units.parse(source), units.parse(target)) is None
