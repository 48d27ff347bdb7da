"""Users' components in a building."""

import numpy as np
import pytest

import cosim
import probe
from support import ROOT, spot_fmu

ROOM = {
    "modelica": f"{ROOT / 'modelica/Spot'}:Spot.Room",
    "inputs": {
        "T_outdoor": "outdoor.T",
        "T_supply": "ahu.T_supply",
        "m_flow": "{room}.mass_flow",
        "occupancy": "{room}.occupancy",
        "Q_flow_spot": "{room}.spot_heat",
    },
    "outputs": {"T": "{room}.T"},
    "rooms": ["office2", "office4"],
}
EXACT = {"control.estimate_disturbance": "never"}


def controller(folder, body, **table):
    lines = "".join(f"    {line}\n" for line in body.splitlines())
    (folder / "mine.py").write_text(f"from cosim import *\nclass Mine(Controller):\n{lines}")
    return {"controller": str(folder / "mine.py"), **table}


def test_the_same_room_as_an_fmu_changes_nothing(run):
    table = {key: value for key, value in ROOM.items() if key != "modelica"} | {
        "fmu": spot_fmu("Room")
    }
    own, swapped = run().timeseries, run(overrides=EXACT | {"components.annex": table}).timeseries
    np.testing.assert_allclose(swapped[own.columns], own, atol=1e-4)
    np.testing.assert_allclose(swapped["annex.office2.T"], swapped["office2.T"] + 273.15)


def test_a_wrong_model_leaves_no_steady_offset(run):
    leaky = {
        "components.annex": ROOM
        | {
            "rooms": [f"office{n}" for n in range(1, 6)],
            "parameters": {"G": 120, "T_start": 291.15},
        }
    }
    night = {"run.start": "2013-01-13T20:00", "run.duration": "4h", "control.horizon": "1h"}
    blind, learning = (
        run("s1.toml", leaky | night | extra).timeseries["office1.T"].iloc[-1]
        for extra in (EXACT, {})
    )
    assert blind < 17.7
    assert learning == pytest.approx(18, abs=0.05)


def test_the_plan_knows_when_spots_heat_cannot_enter_a_room(run):
    inputs = {name: signal for name, signal in ROOM["inputs"].items() if name != "Q_flow_spot"}
    rooms = [f"office{number}" for number in range(1, 6)]
    numb = run("s1.toml", EXACT | {"components.annex": ROOM | {"inputs": inputs, "rooms": rooms}})
    vanishing = run("s1.toml", {"physics.heat_return": 0})
    assert "SPOT's heat warms only the desk" in " ".join(numb.summary["warnings"])
    assert numb.summary["energy_kwh"]["spot_heater"] > 0
    assert numb.summary["energy_kwh"] == pytest.approx(vanishing.summary["energy_kwh"], abs=1e-3)


@pytest.mark.parametrize("keys", [{}, {"isolate": True}])
def test_a_users_controller_replaces_the_supervisor(run, tmp_path, keys):
    (tmp_path / "tuning.py").write_text("GAIN = 100")
    body = """from tuning import GAIN
T = Input("K"); ahead = Input("degC", shape=(24,))
supply = Output("degF"); reuse = Output("%"); flow = Output("l/s")
def step(self, time, length):
    self.supply, self.reuse, self.flow = 86, 50, self.GAIN * (300 - self.T)"""
    inputs = {"T": "office1.T", "ahead": "forecast.outdoor.T"}
    outputs = {"supply": "ahu.T_supply", "reuse": "ahu.reuse", "flow": "offices.flow"}
    result = run(
        "s1.toml",
        {
            "components.supervisor": controller(
                tmp_path, body, inputs=inputs, outputs=outputs, **keys
            )
        },
    )
    table = result.timeseries
    assert set(result.summary["fmus"]) >= {"Mine"} and "Supervisor" not in result.summary["fmus"]
    np.testing.assert_allclose(table[["ahu.T_supply", "ahu.reuse"]], [[30, 0.5]] * 240)
    np.testing.assert_allclose(table["offices.flow"], 0.1 * (26.85 - table["office1.T"]))


def test_a_users_air_handler_gives_the_power(run, tmp_path):
    (tmp_path / "Boiler.mo").write_text(
        'model Boiler input Real T_set(unit="degC"); output Real P(unit="W") = 2000;'
        ' output Real T(unit="degC") = T_set - 1; end Boiler;'
    )
    table = {
        "modelica": tmp_path / "Boiler.mo",
        "inputs": {"T_set": "supervisor.T_supply"},
        "outputs": {"P": "power.heating", "T": "ahu.T_supply"},
    }
    result = run(overrides={"components.boiler": table})
    assert result.summary["energy_kwh"]["heating"] == pytest.approx(4)
    assert result.timeseries["ahu.T_supply"].max() == pytest.approx(29, abs=1e-3)


@pytest.mark.slow
def test_the_example_controller_keeps_its_dead_band_and_leaves_the_baseline_alone(run):
    result = run(
        "thermostat.toml",
        {"control.baseline": "NS", "run.start": "2013-01-15T10:00", "run.duration": "4h"},
    )
    table = result.timeseries
    switched_on = table["office2.heater"].diff() == 1
    assert switched_on.any()
    assert (table["office2.T_desk"][switched_on] < 21.2).all()
    assert not result.baseline.timeseries["office2.heater"].any()


@pytest.mark.parametrize("interface", ["fmu", "direct"])
def test_an_exception_in_a_controller_is_a_failed_run_every_time(run, tmp_path, interface):
    body = 'y = Output()\ndef step(self, time, length):\n    assert time < 60, "100% wrong"'
    overrides = {
        "components.mine": controller(tmp_path, body),
        "control.interface": interface,
        "control.horizon": "10min",
    }
    for _ in range(7 if interface == "fmu" else 1):
        with pytest.raises(cosim.RunError, match=r"(?s)mine failed at 60 s.*line 5.*100% wrong"):
            run("thermostat.toml", overrides)


def test_mistakes_in_a_building_are_named(run, tmp_path):
    def refusal(table, **more):
        with pytest.raises(cosim.InputError) as refused:
            run(overrides={"components.annex": table, **more})
        return str(refused.value)

    volume = ROOM | {"inputs": {"m_flow": "{room}.flow"}}
    assert (
        "m_flow takes kg/s, but office2.flow is in m3/s. Did you mean office2.mass_flow?"
        in refusal(volume)
    )
    assert "no signal office2.Temp, and nothing reads it. Did you mean office2.T?" in refusal(
        ROOM | {"outputs": {"T": "{room}.Temp"}}
    )
    assert "office2.T has two owners" in refusal(ROOM, **{"components.other": ROOM})
    assert "there is no room ofice2. Did you mean office2?" in refusal(ROOM | {"rooms": ["ofice2"]})
    assert "mine.py:3: NameError" in refusal(controller(tmp_path, "y = Outptu()"))
    unitless = {
        "fmu": probe.pack(tmp_path / "P.fmu", probe.members()),
        "outputs": {"kelvin": "office1.T"},
    }
    assert (
        'looks like kelvin, but its signal is in °C.\nIf so, add units = { "kelvin" = "K" }'
        in refusal(unitless)
    )
    declared = run(
        overrides={
            "components.annex": unitless | {"units": {"kelvin": "K"}},
            "run.duration": "1min",
        }
    )
    assert declared.timeseries["office1.T"][1] == pytest.approx(21)
