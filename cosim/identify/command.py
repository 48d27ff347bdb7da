"""`cosim identify`: from an experiment to one whose supervisor knows the plant."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cosim import files
from cosim.building.description import describe
from cosim.building.supervisor import room_model
from cosim.errors import InputError, listing
from cosim.experiment.control import Control
from cosim.experiment.document import Document
from cosim.experiment.editing import edited_text, relocated
from cosim.experiment.schema import Experiment
from cosim.experiment.values import format_duration
from cosim.experiment.zones import SunApertures
from cosim.identify.data import LEAST_HORIZONS, Evidence, room_data
from cosim.identify.doubts import shortcomings, undetermined
from cosim.identify.excitation import Progress, excite
from cosim.identify.fit import fit, model_of
from cosim.identify.log import read_log
from cosim.identify.prediction import best_disturbance_time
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
    log: Path | None = None,
) -> Identified:
    """Fits each room, and writes the experiment and a plot.

    The data is that of the `log`, or else of the plant under `duration` of random commands.
    """
    if out.suffix != ".toml":
        raise InputError(f"--out {out}: give the name of a .toml file.")
    for target in (out, out.with_suffix(".html")):
        if target.exists() and not overwrite:
            raise InputError(f"{target} exists. Choose another name, or add --overwrite.")
    experiment = load_experiment(path, overrides)
    if not experiment.zones:
        raise InputError(f"{path}: there are no rooms to identify.")
    seconds = None if duration is None else seconds_in(duration, "--duration")
    if log and duration:
        raise InputError("--duration is that of an excitation, and --log has none. Remove one.")
    found = read_log(log, experiment) if log else excite(experiment, path, seconds, progress)
    notes = list(found.notes)
    if experiment.log and not log:
        notes.append("[log] has no effect without --log, so the models are those of the plant")
    fits, doubts_of_fit = _fit_rooms(found, experiment, progress)
    if not fits:
        raise InputError("\nNote: ".join([f"{log or path}: {doubts_of_fit[0]}.", *notes]))
    contents = relocated(path, overrides, out)
    if log:
        fits = _with_best_estimate(fits, experiment.control, contents, notes)
    notes += [*doubts_of_fit, *shortcomings(fits)]
    for room in (room for zone in contents["zones"] for room in zone["rooms"]):
        if room["name"] in fits:
            room["model"] = fits[room["name"]].fitted.model_dump(exclude_defaults=True)
            if log:  # nothing else describes the measured room
                room.setdefault("plant", "model")
    text = edited_text(path, contents, out)
    files.write_text(out, text if _FOOTNOTE in text else f"{text.rstrip()}\n\n{_FOOTNOTE}\n")
    write_plot(fits, [found.setting, *(f"Note: {note}." for note in notes)], out)
    return Identified(fits, found.setting, notes)


def _fit_rooms(
    found: Evidence, experiment: Experiment, progress: Progress
) -> tuple[dict[str, RoomFit], list[str]]:
    """Returns the fits by room, and notes on what the data leaves open."""
    building, fits, short = describe(experiment), {}, []
    rooms_by_open_keys = defaultdict(list)
    for done, room in enumerate(found.rooms, start=1):
        data = room_data(found.seen, building, room, experiment.control)
        if not data.is_enough:
            short.append(room.name)
            continue
        before = room_model(building, room)
        solution = fit(before, data)
        model = model_of(solution, data)
        if room.windows and model.sun is None and not data.window_sun.any():
            model.sun = SunApertures()  # the fit knew no sun, so the plan must not add the windows'
        fits[room.name] = RoomFit(data, before, model)
        if keys := undetermined(solution, list(data.irradiance)):
            rooms_by_open_keys[listing(keys, limit=20)].append(room.name)
        progress("Fitting", done, len(found.rooms))
    notes = [
        f"the data cannot determine these of {listing(rooms, limit=4)}: {keys}"
        for keys, rooms in rooms_by_open_keys.items()
    ]
    if short:
        notes.append(
            f"too little is known of {listing(short, limit=4)} for a fit. It needs "
            f"{LEAST_HORIZONS} times control.horizon in all, in stretches well over "
            f"{format_duration(experiment.control.horizon)} in which every column is sound; "
            "log.max_gap bridges longer gaps"
        )
    return fits, notes


def _with_best_estimate(
    fits: dict[str, RoomFit], control: Control, contents: Document, notes: list[str]
) -> dict[str, RoomFit]:
    """Puts the best `control.disturbance_time` into `contents` and `notes`, unless it is set."""
    if "disturbance_time" in control.model_fields_set or control.estimate_disturbance == "never":
        return fits
    seconds = best_disturbance_time([(found.fitted, found.data) for found in fits.values()])
    if seconds == control.disturbance_time:
        return fits
    contents.setdefault("control", {})["disturbance_time"] = format_duration(seconds)
    notes.append(
        f"control.disturbance_time is set to {format_duration(seconds)}, with which the plan best "
        "predicts the first two thirds"
    )
    return {name: replace(f, data=f.data.estimating_over(seconds)) for name, f in fits.items()}
