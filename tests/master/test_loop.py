import os
import signal
from dataclasses import replace

import numpy as np
import pytest

from cosim import InputError, units
from cosim.fmi.backends import in_process
from cosim.fmi.package import Package
from cosim.master.functions import function, lookup
from cosim.master.loop import Master
from cosim.master.system import Column, Component, System
from cosim.master.wiring import Wiring
from support import export_text, simulate

TANK = """model M
  input Real u(unit="K");
  output Real x(unit="K.s", start=0, fixed=true);
  output Real first(unit="K");
initial equation
  first = u;
equation
  der(x) = u;
  der(first) = 0;
end M;"""


@pytest.fixture
def tank(tmp_path):
    with Package(export_text(tmp_path, TANK)) as package:
        yield lambda name, source, **options: Component(
            name,
            in_process(package.blueprint()),
            {"u": source},
            {f"{name}.x": "x", f"{name}.first": "first"},
            **options,
        )


def clock(unit="K"):
    return function("clock", {}, {"now": unit}, lambda time, _: time)


def test_a_command_acts_from_the_instant_it_is_computed(tank):
    doubler = function("doubler", {"now": "K"}, {"twice": "K"}, lambda _, now: 2 * now)
    _, table = simulate([tank("a", "twice"), doubler, clock()], 1, 4)
    assert list(table["twice"]) == [0, 2, 4, 6]
    assert list(table["a.x"]) == pytest.approx([0, 0, 2, 6])


def test_each_component_keeps_its_own_period_and_phase(tank):
    slow = replace(clock(), period=3, phase=1)
    master, table = simulate([slow, tank("a", 1.0, period=2)], 1, 7)
    assert (master.tick, master.error) == (7, None)
    assert list(table["now"]) == [0, 0, 2, 2, 2, 5, 5]
    assert list(table["a.x"]) == pytest.approx([0, 0, 2, 2, 4, 4, 6])


def test_time_does_not_drift():
    _, table = simulate([clock()], 0.1, 10001)
    assert table["now"].iloc[-1] == 1000


def test_values_reach_the_end_of_a_chain_during_initialisation(tank):
    chain = [tank("c", "b.first"), tank("b", "a.first"), tank("a", "now"), clock("degC")]
    _, table = simulate(chain, 1, 1)
    assert table["c.first"][0] == pytest.approx(273.15)


def test_a_signal_is_recorded_in_its_own_unit(tank):
    _, table = simulate([tank("a", 300.0)], 1, 1, {"a.first": units.parse("degC")})
    assert table["a.first"][0] == pytest.approx(26.85)


def test_bad_wiring_is_refused(tank):
    with pytest.raises(InputError, match=r"a\.inputs\.u takes K, but now is in kg/s"):
        simulate([tank("a", "now"), clock("kg/s")], 1, 1)
    with pytest.raises(InputError, match=r"no signal is named nwo\. Did you mean now\?"):
        simulate([tank("a", "nwo"), clock()], 1, 1)
    with pytest.raises(InputError, match="now has two owners"):
        simulate([clock(), replace(clock(), name="other")], 1, 1)


def test_a_nan_that_is_read_ends_the_run_and_keeps_the_finished_steps():
    source = function("source", {}, {"y": None}, lambda time, _: np.nan if time == 3 else time)
    reader = function("reader", {"y": None}, {"z": None}, lambda _, y: y)
    master, table = simulate([source, reader], 1, 10)
    assert master.error == "source failed at 3 s: its output y is nan."
    assert list(table["y"]) == [0, 1, 2]


def test_ctrl_c_takes_effect_after_the_step_and_the_run_can_go_on():
    def interrupt(time, _):
        if time == 2:
            os.kill(os.getpid(), signal.SIGINT)
        return time

    system = System([function("source", {}, {"y": None}, interrupt)], 1, 5, [Column("y", ["y"])])
    recorded = []
    with Master(system, Wiring(system), lambda _, rows: recorded.extend(rows[:, 0])) as master:
        with pytest.raises(KeyboardInterrupt):
            master.advance(5)
        assert master.tick == 3
        master.advance(5)
        master.flush()
    assert recorded == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("flush_every", [7, 10**6])
def test_no_reading_of_a_meter_is_lost_between_blocks(flush_every):
    meter = function("meter", {}, {"E": None}, lambda time, _: 3 * time)
    system, rates = System([meter], 1, 6000, [Column("P", ["E"], rate=True)]), []
    with Master(system, Wiring(system), lambda _, rows: rates.extend(rows[:, 0])) as master:
        while master.tick < 6000:
            master.advance(min(master.tick + flush_every, 6000))
            master.flush()
    assert rates == [3] * 6000


@pytest.mark.parametrize("step", [30.0, 0.1])
def test_a_lookup_gives_each_step_the_value_of_its_own_time(step):
    asked = []

    def at(times):
        asked.append(len(times))
        return np.stack([times, -times], axis=-1)

    model, values = lookup("clock", {"a": None, "b": None}, at, "").model, np.zeros(2)
    model.open("clock", {}, 600 * step)
    read = model.reader(["a", "b"], values)
    for tick in range(600):
        model.step(tick * step, step)
        read()
        assert values.tolist() == [tick * step, -tick * step]
    assert sum(asked) < 1000 and (step < 1 or len(asked) < 10)
