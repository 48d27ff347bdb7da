"""Numbers, missing values and the units that a table states."""

from math import nan

import numpy as np
import pytest

from cosim import InputError
from readers import dataset, weather


def table(cells, header="time;x"):
    return f"{header}\n" + "".join(f"2023-01-15 {n}:00;{cell}\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234.5", "1,234", "12"], [1234.5, 1234, 12]),
        (["1.234,5", "1.234", "0,5"], [1234.5, 1234, 0.5]),
        (["1 234,5", "1'234.5", "1,234,567"], [1234.5, 1234.5, 1234567]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,5", "2.5", "1.234"], [1.5, 2.5, 1.234]),
        (["(3.5)", "3.5-", "\N{MINUS SIGN}3.5", "+1E-3", ".5"], [-3.5, -3.5, -3.5, 0.001, 0.5]),
        (["1", "unavailable", "#DIV/0!", "", "On"], [1, nan, nan, nan, 1]),
    ],
)
def test_numbers_are_read_as_written(tmp_path, cells, numbers):
    data = dataset(tmp_path, table(cells))
    np.testing.assert_equal(data.columns[0].numbers(), numbers)
    assert not data.columns[0].notes()


def test_a_mark_that_could_be_either_is_noted_and_can_be_set(tmp_path):
    text = "time\tx\n2023-01-15\t1,234\n2023-01-16\t1,250\n"
    data = dataset(tmp_path, text)
    assert data.columns[0].numbers()[0] == 1.234
    assert "1,234 under x is read as 1.234; data.decimal" in data.columns[0].notes()[0]
    assert dataset(tmp_path, text, decimal=".").columns[0].numbers()[0] == 1234


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("mark", ".,")
def test_thousands_beside_hundreds_are_never_silently_a_fraction(tmp_path, delimiter, mark):
    data = dataset(tmp_path, table(["980", f"1{mark}020"]).replace(";", delimiter))
    assert "data.decimal" in data.columns[0].notes()[0]


@pytest.mark.parametrize("cell", ["err", "1,2,3", "inf", "1e999", "3 °F", "--3"])
def test_a_bad_cell_is_refused_only_in_a_column_that_is_used(tmp_path, cell):
    data = dataset(tmp_path, table(["1;1", "2;2", f"3;{cell}"], "time;x;y"))
    assert data.columns[0].numbers().tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"f\.csv:4: .* under y is not a number.*data\.missing"):
        data.columns[1].numbers()


def test_further_codes_can_be_declared_missing(tmp_path):
    data = dataset(tmp_path, table(["-99.0", "ERR", "5", "77"]), missing=[-99, "err", "77"])
    np.testing.assert_equal(data.columns[0].numbers(), [nan, nan, 5, nan])


@pytest.mark.parametrize(
    ("header", "cell", "unit"),
    [
        ("time;x (roof) [°F]", "5", "°F"),
        ("time;x\n;Fahrenheit", "5", "Fahrenheit"),
        ("time;x\n;EUR/MWh", "5", "EUR/MWh"),
        ("time;x;unit", "5;°F", "°F"),
        ("time;x;quality;unit of x", "5;1;g/kWh", "g/kWh"),
        ("time;x", "5 °F", "°F"),
        ("time;x", "$5", "$"),
        ("Units: degF\ntime;x", "5", "degF"),
        ("Prices in EUR/MWh\ntime;x", "5", "EUR/MWh"),
        ("All temperatures in °F\ntime;temp;RH", "5;80", "°F"),
        ("x = air (in 0.1 degrees Celsius)\ntime;x;y", "5;1", "0.1 degrees Celsius"),
        ("Heated to 70 °F\ntime;x", "5", None),
        ("Units: degF\ntime;x (°C)", "5", "°C"),
        ("time;x;unit", "5;4B", None),
    ],
)
def test_a_unit_is_found_wherever_it_is_stated(tmp_path, header, cell, unit):
    column = dataset(tmp_path, table([cell] * 2, header)).columns[0]
    assert (column.unit, column.numbers().tolist()) == (unit, [5, 5])


def test_a_series_whose_unit_changes_is_refused(tmp_path):
    text = table(["5;°C"] * 12 + ["41;°F"] * 12, "time;T;unit").replace("2023", "2013")
    (tmp_path / "f.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=r"T is in several units: °C, °F.*weather\.rows"):
        weather(tmp_path / "f.csv")
