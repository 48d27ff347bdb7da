"""The sentences and the table that the terminal and the report share."""

from cosim.reports.overview import setting_sentence

RUN = {"duration": "2h", "start": "2013-01-15T08:00:00"}


def test_the_setting_names_the_source_of_each_kind_of_data():
    inputs = {
        "weather": {"generated": False, "component": "station"},
        "occupancy": {"generated": True, "seed": 0},
        "prices": {"generated": False, "file": "/data/tariff.csv"},
    }
    assert setting_sentence(RUN | {"inputs": inputs, "controls": []}) == (
        "2h from 2013-01-15 08:00:00, weather from the component station, generated occupancy, "
        "prices from tariff.csv"
    )


def test_the_setting_names_the_signals_that_a_python_caller_set():
    sentence = setting_sentence(RUN | {"inputs": {}, "controls": ["offices.flow", "ahu.reuse"]})
    assert sentence == "2h from 2013-01-15 08:00:00; offices.flow, ahu.reuse set from Python"
