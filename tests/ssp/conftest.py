import pytest

import cosim
import systems


@pytest.fixture
def simulate(tmp_path):
    """Runs a system of some parts to its end, and returns the result."""

    def simulate(*parts, **options):
        path = systems.package(tmp_path, *parts, **options)
        with cosim.Simulation(path) as simulation:
            while not simulation.done:
                simulation.step()
            return simulation.result(out=tmp_path / "result")

    return simulate


@pytest.fixture
def first_row(simulate):
    """The signals of a system right after its initialisation."""
    return lambda *parts, **options: simulate(*parts, **options).timeseries.iloc[0]
