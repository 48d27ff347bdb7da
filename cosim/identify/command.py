"""`cosim identify`: from an experiment to one whose supervisor knows the plant."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim import files
from cosim.building.description import describe
from cosim.building.supervisor import room_model
from cosim.errors import InputError
from cosim.experiment.editing import edited_text, relocated
from cosim.identify.data import room_data
from cosim.identify.doubts import doubts, undetermined
from cosim.identify.excitation import Progress, excite
from cosim.identify.fit import fit, model_of
from cosim.identify.report import RoomFit, write_plot
from cosim.runs.cases import load_experiment
from cosim.simulation import seconds_in

_FOOTNOTE = "# `cosim identify` wrote each room's `model`, which is what the supervisor plans with."


@dataclass(frozen=True)
class Identified:
    """The fits by room, a sentence on their data, and what the user is warned of."""

    fits: dict[str, RoomFit]
    setting: str
    notes: list[str]


def identify(
    path: Path,
    out: Path,
    duration: str | None,
    overrides: Mapping[str, Any],
    overwrite: bool = False,
    progress: Progress = lambda *_: None,
) -> Identified:
    """Excites the plant for `duration`, fits each room, and writes the experiment and a plot."""
    if out.suffix != ".toml":
        raise InputError(f"--out {out}: give the name of a .toml file.")
    for target in (out, out.with_suffix(".html")):
        if target.exists() and not overwrite:
            raise InputError(f"{target} exists. Choose another name, or add --overwrite.")
    experiment = load_experiment(path, overrides)
    if not experiment.zones:
        raise InputError(f"{path}: there are no rooms to identify.")
    seconds = None if duration is None else seconds_in(duration, "--duration")
    found = excite(experiment, path, seconds, progress)
    building, fits, open_keys = describe(experiment), {}, {}
    for done, room in enumerate(found.rooms, start=1):
        data = room_data(found.seen, building, room, experiment.control)
        before = room_model(building, room)
        solution = fit(before, data)
        fits[room.name] = RoomFit(data, before, model_of(solution, data))
        open_keys[room.name] = undetermined(solution, list(data.irradiance))
        progress("Fitting", done, len(found.rooms))
    notes = [*found.notes, *doubts(fits, open_keys)]
    _write_experiment(path, overrides, fits, out)
    write_plot(fits, [found.setting, *(f"Note: {note}." for note in notes)], out)
    return Identified(fits, found.setting, notes)


def _write_experiment(
    path: Path, overrides: Mapping[str, Any], fits: Mapping[str, RoomFit], out: Path
) -> None:
    contents = relocated(path, overrides, out)
    for room in (room for zone in contents["zones"] for room in zone["rooms"]):
        if room["name"] in fits:
            room["model"] = fits[room["name"]].fitted.model_dump(exclude_defaults=True)
    text = edited_text(path, contents, out)
    if _FOOTNOTE not in text:
        text = f"{text.rstrip()}\n\n{_FOOTNOTE}\n"
    files.write_text(out, text)
