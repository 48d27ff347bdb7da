"""The sentences and the table that the terminal and the report share."""

from cosim.reports.overview import saving_sentence, setting_sentence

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


def test_the_saving_names_a_room_that_runs_away_though_the_shares_are_alike():
    def five_days(strategy, servers):
        return {
            "strategy": strategy,
            "steps": 7200,
            "step_seconds": 60,
            "savings_percent": 10,
            "discomfort": {"share": 0.05, "kelvin_hours": (2 + servers) / 2},
            "rooms": {"office": {"kelvin_hours": 2}, "servers": {"kelvin_hours": servers}},
        }

    native = five_days("native", 0)
    assert saving_sentence(five_days("SA", 9), native).endswith("out of band against 5.0%.")
    assert saving_sentence(five_days("SA", 298), native).endswith(
        "5.0%. Its discomfort is 150.0 K·h against 1.0, most of all in servers."
    )
