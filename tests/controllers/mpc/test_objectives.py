"""What plans aim for: comfort on arrival, fairness, money and carbon."""

import pytest

MIXED = [[-0.4, -0.16], [-0.29, -0.04], [-0.16, 0.08], [-0.04, 0.21], [0.08, 0.33]]
SHORT = {"control.horizon": "2h"}


@pytest.mark.parametrize("strategy", ["NS", "SU", "SA"])
def test_on_arrival_the_band_holds_from_the_first_second(run, strategy):
    keys = SHORT | {
        "control.strategy": strategy,
        "run.start": "2013-01-15T05:00",
        "run.duration": "7h",
    }
    keys |= {"run.initial_temperature": 18}
    late, in_time = (
        run(overrides=keys | {"comfort.on_arrival": flag}).summary["discomfort"]["share"]
        for flag in (False, True)
    )
    assert in_time < 0.01 < late


def test_fair_halves_the_gap_between_the_extremes(run, constant):
    keys = SHORT | constant(0, "11111") | {"control.strategy": "NS", "run.initial_temperature": 22}
    keys |= {f"zones.0.rooms.{j}.pmv": band for j, band in enumerate(MIXED)}
    worst = {
        penalty: run("s1.toml", keys | {"control.penalty": penalty}).summary["discomfort"][
            "worst_mean_distance"
        ]
        for penalty in ("linear", "product", "fair")
    }
    assert worst["fair"] == pytest.approx((0.08 + 0.16) / 2, abs=0.005)
    assert worst["fair"] < min(worst["linear"], worst["product"])


@pytest.mark.parametrize(
    ("objective", "table", "figure"),
    [("cost", "prices", "cost"), ("carbon", "emissions", "emissions_kg")],
)
def test_dear_electricity_moves_the_heating_from_the_desks_to_the_boiler(
    run, constant, objective, table, figure
):
    keys = (
        SHORT
        | constant(-15, "11000")
        | {"run.duration": "5h", table: {"heat": 0.05, "electricity": 2}}
    )
    by_energy, other = (
        run("s1.toml", keys | {"control.objective": o}).summary for o in ("energy", objective)
    )
    assert other["energy_kwh"]["spot_heater"] < by_energy["energy_kwh"]["spot_heater"] / 5
    assert other[figure]["total"] < by_energy[figure]["total"]


def test_heat_is_bought_before_its_price_rises_and_never_wasted_at_a_negative_one(run, constant):
    prices = {"heat": {"daily": {"00:00": -0.02, "09:00": 0.5}}, "electricity": 0.1}
    result = run(
        "s1.toml",
        SHORT
        | constant(0, "11111")
        | {"prices": prices, "control.objective": "cost", "control.strategy": "NS"},
    )
    T = result.timeseries["office1.T"]
    assert T[120] > 22 and T.max() < 23.1 and result.summary["mpc"]["failures"] == 0
