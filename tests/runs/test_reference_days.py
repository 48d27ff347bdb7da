"""Whole days on measured data, against a separate CasADi implementation of the same model."""

import pytest

import cosim
from support import DATA, EXPERIMENTS, VIENNA_AND_LONDON, needs_data

AUTHORS = {
    "run.start": "2016-01-01",
    "weather.file": DATA / "authors/Tempwinter1.csv",
    "occupancy.file": DATA / "authors/ocpdata.csv",
    "occupancy.columns": ["R1", "R2", "R3", "R4", "R5"],
}
THEIR_SETTINGS = {
    "run.duration": "23h",
    "physics.heat_return": 10 / 9,
    "physics.desk_gain": 0.5,
    "ahu.supply_max": 35,
    "control.baseline": "none",
}


@needs_data
@pytest.mark.parametrize(
    ("file", "overrides", "expected"),
    [
        ("s1.toml", AUTHORS, [(197.8, 0.053), (228.9, 0.020)]),
        ("s1.toml", AUTHORS | THEIR_SETTINGS, [(173.5, None)]),
        ("s3.toml", VIENNA_AND_LONDON, [(188.2, 0.103), (198.4, 0.061)]),
        (
            "s3.toml",
            VIENNA_AND_LONDON | {"run.start": "2013-08-19"},
            [(23.0, 0.013), (36.7, 0.003)],
        ),
    ],
)
@pytest.mark.slow
def test_a_day_comes_within_two_percent(tmp_path, file, overrides, expected):
    result = cosim.run(EXPERIMENTS / file, tmp_path, overrides)
    for run, (energy, share) in zip((result, result.baseline), expected, strict=False):
        assert run.summary["mpc"]["failures"] == 0
        assert run.summary["energy_kwh"]["total"] == pytest.approx(energy, rel=0.02)
        assert share is None or run.summary["discomfort"]["share"] == pytest.approx(
            share, abs=0.005
        )
