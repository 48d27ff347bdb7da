import tomllib

import numpy as np
import pytest

import cosim
from cosim import comfort, comfort_fit
from cosim.runs.cases import load_experiment
from support import EXPERIMENTS

pytest.importorskip("pythermalcomfort")


@pytest.mark.parametrize(
    ("clothing", "papers", "rmse"), [(1.0, comfort.WINTER, 0.035), (0.5, comfort.SUMMER, 0.079)]
)
def test_the_fit_is_near_the_papers_and_prefers_its_form(clothing, papers, rmse):
    linear, squared, both = comfort_fit.fit_pmv(clothing, 50, 1.1)
    assert both.rmse < linear.rmse < squared.rmse
    assert both.rmse == pytest.approx(rmse, rel=0.3)
    T, speed = np.meshgrid([20, 24, 28], [0, 0.5, 1])
    ours = comfort.PmvModel(**both.coefficients)
    np.testing.assert_allclose(ours.pmv(T, speed), papers.pmv(T, speed), atol=0.2)


def test_an_experiment_takes_the_printed_table(tmp_path):
    text = comfort_fit.fitted_table("winter", 1.5, 30, 1.4)
    (tmp_path / "warm.toml").write_text((EXPERIMENTS / "s1.toml").read_text() + text)
    model = load_experiment(tmp_path / "warm.toml").comfort.pmv_model
    assert model.constant == tomllib.loads(text)["comfort"]["winter"]["model"]["constant"]
    assert model.still_air_temperature(0) < 19  # warmly dressed and busy


def test_an_impossible_condition_is_refused():
    with pytest.raises(cosim.InputError, match="--humidity 150"):
        comfort_fit.fit_pmv(1, 150, 1.1)
