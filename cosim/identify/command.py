"""`cosim identify`: from an experiment to one whose supervisor knows the plant."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from cosim import files, thermal
from cosim.building.description import describe
from cosim.building.parameters import room_physics
from cosim.building.supervisor import room_model
from cosim.errors import InputError
from cosim.experiment.editing import edited_text, relocated
from cosim.experiment.schema import Experiment
from cosim.experiment.values import format_duration
from cosim.experiment.zones import RoomModel
from cosim.identify.excitation import Observations, excite
from cosim.identify.fit import RoomData, fit, held_back_errors, predictions
from cosim.reports.charts import BLUE, GREY, ORANGE, Axis, Chart
from cosim.reports.overview import Section
from cosim.reports.page import write_page
from cosim.runs.cases import load_experiment

METHOD = "RMS errors in K on the last third of the data, which the fit did not see."
_FOOTNOTE = "# `cosim identify` wrote each room's `model`, which is what the supervisor plans with."
_LEAST_HORIZONS = 6
_MAX_CHARTS = 12


@dataclass(frozen=True)
class RoomFit:
    """One room's data, and its model before and after the fit."""

    data: RoomData
    before: RoomModel
    fitted: RoomModel


def identify(
    path: Path,
    out: Path,
    duration: str,
    overrides: Mapping[str, Any],
    overwrite: bool = False,
    progress: Callable[[str, int, int], None] = lambda *_: None,
) -> dict[str, RoomFit]:
    """Excites the plant for `duration`, fits each room, and writes the experiment and a plot."""
    if out.suffix != ".toml":
        raise InputError(f"--out {out}: give the name of a .toml file.")
    for target in (out, out.with_suffix(".html")):
        if target.exists() and not overwrite:
            raise InputError(f"{target} exists. Choose another name, or add --overwrite.")
    if not load_experiment(path, overrides).zones:
        raise InputError(f"{path}: there are no rooms to identify.")
    trial = {"run.duration": duration, "control.strategy": "NS", "control.baseline": "none"}
    experiment = load_experiment(path, {**overrides, **trial})
    if experiment.run.duration < _LEAST_HORIZONS * experiment.control.horizon:
        raise InputError(
            f"--duration {duration}: a fit needs at least {_LEAST_HORIZONS} times control.horizon."
        )
    try:
        seen = excite(experiment, path, progress)
    except InputError as error:
        hint = (
            f"\nThe excitation lasts {duration}; --duration changes that."
            if " covers " in str(error)
            else ""
        )
        raise InputError(f"{error}{hint}") from None
    fits = {}
    building = describe(experiment)
    for j, room in enumerate(building.rooms):
        data, before = _room_data(experiment, seen, j), room_model(building, room)
        fits[room.name] = RoomFit(data, before, fit(before, data))
        progress("Fitting", j + 1, len(experiment.rooms))
    _write_experiment(path, overrides, fits, out)
    _write_plot(experiment, fits, out)
    return fits


def _room_data(experiment: Experiment, seen: Observations, j: int) -> RoomData:
    room, control = experiment.rooms[j], experiment.control
    column = {each.name: index for index, each in enumerate(experiment.rooms)}
    walls = [
        (thermal.Wall(wall.conductance), seen.T[:, column[neighbour]])
        for zone in experiment.zones
        for wall in zone.walls
        for name, neighbour in (wall.between, wall.between[::-1])
        if name == room.name
    ]
    gain = thermal.disturbance_gain(control.period, control.disturbance_time)
    return RoomData(
        T=seen.T[:, j],
        T_outdoor=seen.T_outdoor,
        T_supply=seen.T_supply,
        capacity_flow=seen.mass_flow[:, j] * experiment.physics.air_heat_capacity,
        occupancy=seen.occupancy[:, j],
        walls=walls,
        # The excitation has no SPOTs, so all of the load falls in the room.
        physics=room_physics(dict(experiment.physics) | {"desk_gain": 0.0}, room.size),
        seconds=control.period,
        discretization=control.discretization,
        horizon=control.slots,
        disturbance_gain=0.0 if control.estimate_disturbance == "never" else gain,
    )


def _write_experiment(
    path: Path, overrides: Mapping[str, Any], fits: Mapping[str, RoomFit], out: Path
) -> None:
    contents = relocated(path, overrides, out)
    for room in (room for zone in contents["zones"] for room in zone["rooms"]):
        room["model"] = fits[room["name"]].fitted.model_dump(exclude_defaults=True)
    text = edited_text(path, contents, out)
    if _FOOTNOTE not in text:
        text = f"{text.rstrip()}\n\n{_FOOTNOTE}\n"
    files.write_text(out, text)


def error_table(fits: Mapping[str, RoomFit]) -> tuple[list[str], list[list[str]]]:
    """Returns the headings and rows of each room's held-back errors, fitted and unfitted."""
    data = next(iter(fits.values())).data
    leads = [format_duration(data.seconds * count) for count in (1, data.horizon)]
    headings = ["room", *leads, *(f"{lead} unfitted" for lead in leads), "hidden mass"]
    return headings, [
        [
            name,
            *(
                f"{error:.3f}"
                for model in (f.fitted, f.before)
                for error in held_back_errors(model, f.data)
            ),
            "yes" if f.fitted.mass_capacity else "no",
        ]
        for name, f in fits.items()
    ]


def _write_plot(experiment: Experiment, fits: Mapping[str, RoomFit], out: Path) -> None:
    charts = []
    for name, found in list(fits.items())[:_MAX_CHARTS]:
        data, first = found.data, found.data.held_back_from
        axis = Axis(
            experiment.run.start + timedelta(seconds=(first + data.horizon) * data.seconds),
            data.seconds,
        )
        ahead = f"{format_duration(data.seconds * data.horizon)} ahead"
        traces = [
            axis.line(
                predictions(found.before, data)[-1, first:],
                f"Unfitted, {ahead}",
                GREY,
                line={"dash": "dot"},
            ),
            axis.line(data.T[first + data.horizon :], "Plant", BLUE),
            axis.line(predictions(found.fitted, data)[-1, first:], f"Fitted, {ahead}", ORANGE),
        ]
        charts.append(Chart(name, "degC", traces))
    weather = experiment.weather.file.name if experiment.weather.file else "generated weather"
    setting = (
        f"Random air and occupancy for {format_duration(experiment.run.duration)}, with {weather}."
    )
    write_page(
        out.with_suffix(".html"),
        "figures.html",
        title=f"Room models of {out.name}",
        notes=[setting, METHOD],
        blocks=[("Held-back data", Section("", *error_table(fits)), charts)],
    )
