"""The built-in export gives OpenModelica's stored result, or refuses the model."""

import json

import numpy as np
import pytest

import cosim
from export.differential.suite import STEP, STEPS, STORED, cases

CASES = list(cases())
OMC = json.loads(STORED.read_text())


def run(case, folder):
    (folder / f"{case.name}.mo").write_text(case.text)
    parameters = ", ".join(f"{name} = {value}" for name, value in case.parameters.items())
    (folder / "x.toml").write_text(
        f'[run]\nduration = "{STEP * (STEPS + 1)}s"\nstep = "{STEP}s"\n'
        f'[components.m]\nmodelica = "{case.name}.mo"\nisolate = false\n'
        f"compiler = 'builtin'\nparameters = {{ {parameters} }}\n"
    )
    with cosim.Simulation(folder / "x.toml") as simulation:
        simulation.step({}, STEP * (STEPS + 1))
        return simulation.result().timeseries


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
@pytest.mark.slow
def test_a_model_gives_the_reference_result_or_is_refused(case, tmp_path):
    reference = OMC[case.name]
    assert reference["digest"] == case.digest, "run `make modelica-references`"
    try:
        found = run(case, tmp_path)
    except cosim.InputError:
        if case.may_be_refused or "rejected" in reference:
            return
        raise
    assert "rejected" not in reference, "it ran an invalid model"
    assert reference["outputs"]
    for name, expected in reference["outputs"].items():
        # A millionth of the value: 0.3 mK on a temperature in kelvin.
        tolerance = 1e-6 * max(np.abs(expected).max(), 1)
        np.testing.assert_allclose(found[f"m.{name}"], expected, 0, tolerance, err_msg=name)
