"""The units of temperatures, prices and emission factors, however they are spelled."""

import pytest

from cosim import InputError
from readers import inferred, rate, said, weather, written


def constant(folder, header, value):
    return written(folder, f'time,"{header}"', [(hour, value) for hour in range(24)])


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *(
            (h, 41)
            for h in ("OutdoorTempF", "tempf", "Temp, (*F)", "temp_f", "T (deg. F)", "OAT ºF")
        ),
        *((h, 41) for h in ("Temperature(℉)", "TempDegF", "Temp [F]", "Temperature Fahrenheit")),
        *((h, 5) for h in ("Temp (°C) Building F", "Temp sensor F", "TA_F", "Temp_C (logger F)")),
        *((h, 5) for h in ("Temp Block K", "Temp 10 m (°C)", "T_2m_F1 [degC]")),
        *((h, 50) for h in ("T (0.1 °C)", "Temp (tenths of degrees C)", "T [°C x10]", "T 1/10 °C")),
        ("Temp (0.1 degF)", 410),
        ("temp_K", 278.15),
    ],
)
def test_a_temperature_is_read_in_the_unit_of_its_header(tmp_path, header, value):
    assert weather(constant(tmp_path, header, value), column=header).at(0) == 5


def test_a_temperature_without_a_unit_is_noted(tmp_path):
    path = constant(tmp_path, "Temp", 37)
    found = weather(path)
    assert (found.at(0), inferred(found.origin)["unit"]) == (37, "degC")
    assert "names no unit" in said(found) and "weather.unit" in said(found)
    assert said(weather(path, unit="degF")) == ""
    assert weather(path, unit="0.1 degC").at(0) == 3.7


def test_a_year_that_is_too_hot_for_celsius_is_refused_in_its_winter_too(tmp_path):
    path = written(tmp_path, "time,Temp", [(hour, 32 + hour / 4) for hour in range(200)])
    with pytest.raises(InputError, match=r"names no unit and reaches 81.*weather\.unit"):
        weather(path)


def test_a_key_that_contradicts_the_file_wins_with_a_note(tmp_path):
    found = weather(constant(tmp_path, "Temp (°C)", 41), unit="degF")
    assert found.at(0) == 5 and "overrules its degC" in said(found)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *(
            (h, 250)
            for h in ("gCO2eq/kWh", "Carbon Intensity gCO₂eq/kWh (direct)", "g_co2_per_kwh")
        ),
        *((h, 250) for h in ("co2_g_kwh", "CO2 (grams per kWh)", "g CO2-eq./kWh", "kgCO2e/MWh")),
        ("intensityGCO2PerKWh", 250),
        ("kg CO2e per kWh", 0.25),
        ("tCO2/MWh", 0.25),
        ("t/GWh", 250),
        ("g/MWh", 250_000),
        ("MOER lbs/MWh", 551.1557),
        ("lb CO2/kWh", 0.5511557),
        ("short tons/MWh", 0.2755778),
    ],
)
def test_emissions_are_read_in_kilograms_per_kilowatt_hour(tmp_path, header, value):
    assert rate(constant(tmp_path, header, value), "emissions.heat").at(0) == pytest.approx(0.25)


def test_emissions_that_cannot_be_kilograms_need_their_unit(tmp_path):
    path = constant(tmp_path, "intensity", 250)
    with pytest.raises(InputError, match=r"250 kg/kWh.*emissions\.heat\.unit"):
        rate(path, "emissions.heat")
    assert rate(path, "emissions.heat", unit="g/kWh").at(0) == 0.25
    with pytest.raises(InputError, match="should be a unit such as g/kWh"):
        rate(path, "emissions.heat", unit="g")


@pytest.mark.parametrize("header", ["Preis (ct/kWh)", "p/kWh", "cents per kWh", "öre/kWh", "¢/kWh"])
def test_a_price_in_cents_keeps_its_value_with_a_note(tmp_path, header):
    found = rate(constant(tmp_path, header, 16))
    assert found.at(0) == 16 and "cents or pence" in said(found)


def test_a_price_without_a_unit_is_noted_if_it_is_high(tmp_path):
    assert said(rate(constant(tmp_path, "price", 0.16))) == ""
    assert said(rate(constant(tmp_path, "GBP/kWh", 0.16))) == ""
    path = constant(tmp_path, "price", 160)
    assert "prices.electricity.unit" in said(rate(path))
    assert rate(path, unit="EUR/MWh").at(0) == 0.16


def test_a_rate_is_found_among_other_columns_or_refused(tmp_path):
    path = written(tmp_path, "time,Volume,Price,CO2 (g/kWh)", [(h, 9, 0.2, 300) for h in range(24)])
    assert (rate(path).at(0), rate(path, "emissions.heat").at(0)) == (0.2, 0.3)
    path = written(tmp_path, "time,Price,Price with tax", [(h, 0.2, 0.3) for h in range(24)])
    with pytest.raises(
        InputError, match=r"Price, Price with tax\. Set prices\.electricity\.column"
    ):
        rate(path)
