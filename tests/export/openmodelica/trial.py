"""Runs one Modelica model alone."""

import tomli_w

import cosim


def run_model(folder, text=None, **keys):
    """The result of six hours of the component m. Its model is M.mo, unless `modelica` says."""
    if text:
        (folder / "M.mo").write_text(text)
    document = {
        "run": {"duration": "6h", "step": "30min"},
        "components": {"m": {"modelica": "M.mo", "compiler": "openmodelica", **keys}},
    }
    (folder / "x.toml").write_text(tomli_w.dumps(document))
    with cosim.Simulation(folder / "x.toml") as simulation:
        simulation.step({}, "6h")
        return simulation.result()


def first_row(result):
    return {name.removeprefix("m."): value for name, value in result.timeseries.iloc[0].items()}


def notes(result):
    return "\n".join(result.summary["warnings"])
