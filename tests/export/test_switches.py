"""Thresholds, saturations and pulses in the built-in export, against closed forms."""

import math

import pytest
from fmpy import extract, instantiate_fmu, read_model_description
from fmpy.fmi1 import FMICallException
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from support import export_text

STEPS = st.sampled_from([1, 2, 7, 24, 100])
CLOCKS = st.sampled_from([0, 86400 * 200])


def between(low, high):
    return st.floats(low, high) | st.integers(math.ceil(low), math.floor(high)).map(float)


def compiled(folder, body):
    """A function that runs the model at given parameters, and returns its outputs at the end."""
    fmu = export_text(folder, f"model M {body} end M;")
    description = read_model_description(fmu)
    unpacked = extract(fmu, folder / "unpacked")
    reference = {v.name: v.valueReference for v in description.modelVariables}
    outputs = [output.variable.name for output in description.outputs]

    def run(duration, steps=1, clock=0, **parameters):
        instance = instantiate_fmu(unpacked, description)
        try:
            instance.setReal([reference[name] for name in parameters], list(parameters.values()))
            instance.setupExperiment(startTime=clock)
            instance.enterInitializationMode()
            instance.exitInitializationMode()
            for step in range(steps):
                instance.doStep(clock + step * duration / steps, duration / steps)
            values = instance.getReal([reference[name] for name in outputs])
            return dict(zip(outputs, values, strict=True))
        finally:
            instance.freeInstance()

    return run


def relaxed(start, goal, tau, time):
    return goal + (start - goal) * math.exp(-time / tau)


def arrival(start, goal, tau, level):
    return tau * math.log((goal - start) / (goal - level))


@pytest.fixture(scope="module")
def staged(tmp_path_factory):
    return compiled(
        tmp_path_factory.mktemp("staged"),
        """
        parameter Real C = 2e6, G = 48, high = 2000, low = 1200, lag = 1;
        parameter Real T_start = 290, stage = 292, other_stage = 292;
        output Real T(start=T_start, fixed=true), twin(start=T_start, fixed=true);
        output Real sensed(start=T_start, fixed=true), E(start=0, fixed=true);
        Real Q = if T < stage then high else low;
        equation
          C*der(T) = Q - G*(T - 280);
          C*der(twin) = (if other_stage <= twin then low else high) - G*(twin - 280);
          der(sensed) = if lag > 0 then (T - sensed)/lag else 0;
          der(E) = if (if lag > 0 then sensed else T) < stage then 0 else low;
        """,
    )


@given(
    C=between(1e4, 1e7),
    G=between(10, 200),
    stage=between(285, 300),
    below=between(0, 5),
    excess=st.tuples(between(0.01, 30), between(0.01, 30)),
    apart=st.sampled_from([0, 1e-13, 1e-9, 1e-3]),
    lag=st.sampled_from([0, 1e-3, 1e-6]),
    steps=STEPS,
    clock=CLOCKS,
)
def test_rooms_warm_through_their_thresholds(
    staged, C, G, stage, below, excess, apart, lag, steps, clock
):
    start, tau, (first, second) = stage - below, C / G, (stage + e for e in excess)
    powers = {"high": G * (first - 280), "low": G * (second - 280)}
    levels = {"T_start": start, "stage": stage, "other_stage": stage + apart}
    duration = arrival(start, first, tau, stage + apart) + tau
    got = staged(duration, steps, clock, C=C, G=G, lag=lag, **powers, **levels)
    for name, level in (("T", stage), ("twin", stage + apart)):
        after = duration - arrival(start, first, tau, level)
        assert got[name] == pytest.approx(relaxed(level, second, tau, after), abs=1e-5)
    after = duration - arrival(start, first, tau, stage)
    assert got["E"] == pytest.approx(powers["low"] * after, rel=1e-6, abs=9 * lag * powers["low"])


@pytest.fixture(scope="module")
def saturating(tmp_path_factory):
    return compiled(
        tmp_path_factory.mktemp("saturating"),
        """
        parameter Real C = 2e6, G = 50, k = 500, most = 2000, T_start = 280;
        output Real by_if(start=T_start, fixed=true), by_min(start=T_start, fixed=true);
        Real u = k*(295 - by_if);
        equation
          C*der(by_if) = (if u > most then most elseif u < 0 then 0 else u) - G*(by_if - 280);
          C*der(by_min) = min(most, max(0, k*(295 - by_min))) - G*(by_min - 280);
        """,
    )


@given(
    C=between(1e4, 1e7),
    k=between(2.5, 8).map(lambda exponent: 10**exponent),
    most=between(800, 3000),
    start=between(270, 285) | between(296, 310),
    share=between(0.1, 3),
    steps=STEPS,
)
def test_a_proportional_heater_leaves_its_limits(saturating, C, k, most, start, share, steps):
    G = 50
    goal, edge = (280 + most / G, 295 - most / k) if start < 295 else (280, 295)
    assume(start < edge or start > 295)
    tau, settled = C / (G + k), (G * 280 + k * 295) / (G + k)
    for after in (share * tau, share * C / G):
        duration = arrival(start, goal, C / G, edge) + after
        got = saturating(duration, steps, C=C, k=k, most=most, T_start=start)
        expected = relaxed(edge, settled, tau, after)
        assert list(got.values()) == pytest.approx([expected] * 2, abs=1e-6)


def test_a_saturating_pi_controller_agrees_with_scipy(tmp_path):
    run = compiled(
        tmp_path,
        """
        parameter Real k = 800;
        output Real T(start=285, fixed=true), I(start=0, fixed=true);
        Real u = k*(294 - T) + I;
        Real Q = if u > 2000 then 2000 elseif u < 0 then 0 else u;
        equation
          2e6*der(T) = Q - 48*(T - 285 - 12*sin(time/13751));
          der(I) = k*(294 - T)/900 + (Q - u)/300;
        """,
    )

    def rates(time, state, k):
        T, u = state[0], k * (294 - state[0]) + state[1]
        Q = min(2000, max(0, u))
        loss = 48 * (T - 285 - 12 * math.sin(time / 13751))
        return (Q - loss) / 2e6, k * (294 - T) / 900 + (Q - u) / 300

    for k in (200, 800, 5000):
        exact = solve_ivp(rates, (0, 1e5), [285, 0], "LSODA", args=(k,), rtol=1e-12, atol=1e-10)
        for steps in (1, 1000):
            assert run(1e5, steps, k=k)["T"] == pytest.approx(exact.y[0, -1], abs=1e-6)


PULSES = {
    "if s > at - w and s < at + w then 1 else 0": lambda w: 2 * w,
    "if abs(s - at) < w then 1 else 0": lambda w: 2 * w,
    "if (s - at + w)*(at + w - s) > 0 then 1 else 0": lambda w: 2 * w,
    "if abs(timer - at) < w then 1 else 0": lambda w: 2 * w,
    "max(0, 1 - abs(s - at)/w)": lambda w: w,
    "exp(-((s - at)/w)^2)": lambda w: math.sqrt(math.pi) * w,
    "tanh((s - at + w)/w) - tanh((s - at - w)/w)": lambda w: 4 * w,
    "if mod(s, 3600) < w then 1 else 0": lambda w: 24 * w,
    "if cos(omega*(s - at)) > cos(omega*w) then 1 else 0": lambda w: 48 * w,
    "sin(6*omega*s)^2": lambda _: 43200,
}


@pytest.fixture(scope="module", params=PULSES)
def pulse(request, tmp_path_factory):
    """Each pulse has a model to itself, or the others would shorten the steps for it."""
    body = f"""
        parameter Real at = 1, w = 1, begin = 0; constant Real omega = 2*{math.pi}/3600;
        Real s = time - begin; Real timer(start=0, fixed=true); output Real x(start=0, fixed=true);
        equation der(timer) = 1; der(x) = {request.param};"""
    return compiled(tmp_path_factory.mktemp("pulse"), body), PULSES[request.param]


@given(at=between(1000, 85000), w=between(0.1, 30), steps=STEPS, clock=CLOCKS)
def test_a_long_step_misses_no_pulse(pulse, at, w, steps, clock):
    run, area = pulse
    got = run(86400, steps, clock, at=at, w=w, begin=clock)
    assert got["x"] == pytest.approx(area(w), rel=1e-6)


def test_a_peak_that_barely_passes_a_threshold_is_counted(tmp_path):
    run = compiled(
        tmp_path,
        """
        parameter Real w = 1;
        Real T(start=295, fixed=true), v(start=5e-4, fixed=true);
        output Real above(start=0, fixed=true);
        equation
          der(T) = v; der(v) = -1e-8*(T - 295);
          der(above) = if T > 295 + 5*cos(1e-4*w) then 1 else 0;
        """,
    )
    for w in (10, 30, 100):
        assert run(40000, w=w)["above"] == pytest.approx(2 * w, rel=1e-3)


def test_switches_between_equal_temperatures_do_not_stop_a_stiff_model(tmp_path):
    run = compiled(
        tmp_path,
        """
        output Real a(start=290, fixed=true), b(start=290, fixed=true), held(start=290, fixed=true);
        Real Q = (if a > b then 900 else 300)*(a - b) + abs(b - a);
        equation
          30*der(a) = 0.003*(300 - a) - Q;
          70*der(b) = 0.007*(300 - b) + Q;
          der(held) = if held < 294 then 10*(294 - held) else 0;
        """,
    )
    expected = relaxed(290, 300, 1e4, 3e4)
    for steps in (1, 50):
        assert run(3e4, steps) == pytest.approx({"a": expected, "b": expected, "held": 294})


def test_a_tank_stops_at_its_limits(tmp_path):
    run = compiled(
        tmp_path,
        """
        output Real full(start=290, fixed=true), empty(start=4, fixed=true);
        equation
          der(full) = if full < 333.3 then 0.7 else 0;
          der(empty) = if empty > 0 then -sqrt(empty) else 0;
        """,
    )
    assert run(1000) == pytest.approx({"full": 333.3, "empty": 0}, abs=1e-9)


def test_a_thermostat_without_hysteresis_fails_with_the_remedy(staged, capfd):
    for steps in (1, 2880):
        with pytest.raises(FMICallException):
            staged(86400, steps, low=0, lag=0, other_stage=400)
        message = capfd.readouterr().out
        assert f"past {arrival(290, 280 + 2000 / 48, 2e6 / 48, 292):.3f}" in message
        assert "chattering" in message
        assert "ramp" in message
