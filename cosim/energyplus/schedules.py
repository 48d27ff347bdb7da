"""A model's schedules ahead of time, as the engine works them out with the rest left away."""

import json
from collections.abc import Sequence

import numpy as np

from cosim.cache import remembered
from cosim.energyplus.child import Reading
from cosim.energyplus.model_file import ModelFile
from cosim.energyplus.preparation import Prepared, run_periods, time_step
from cosim.energyplus.process import EngineProcess
from cosim.energyplus.weather import Span, WeatherFile
from cosim.errors import InputError
from cosim.fmi.model import Array, Fault
from cosim.inputs.series import DAY

_KEPT = ("Version", "GlobalGeometryRules", "RunPeriodControl:", "Schedule")


def schedule_values(
    model: ModelFile, weather: WeatherFile, names: Sequence[str], span: Span, step: float
) -> Array:
    """Returns the schedules' values, by step from the span's first midnight and by name.

    Holidays and daylight saving count. What an EMS program does to a schedule does not.
    """
    objects = {**model.objects, **model.with_absolute_paths()}
    kept = {k: v for k, v in objects.items() if k.startswith(_KEPT) and not k.endswith("Shading")}
    brief = {"minimum_number_of_warmup_days": 1, "maximum_number_of_warmup_days": 1}
    kept |= {"Building": {"schedules": brief}, **time_step(step)}
    kept |= {"RunPeriod": run_periods(model, [span], by_year=False)}
    text, steps = json.dumps(kept), round(len(span.days) * DAY / step)

    def simulate() -> bytes:
        with EngineProcess(model.engine.folder) as process:
            prepared = Prepared("in.epJSON", text, weather.calendar_only(span))
            readings = [Reading("Schedule Value", name, is_summed=False) for name in names]
            process.begin(prepared.write(process.folder), readings)
            try:
                process.first_values()
                return process.advance(steps, ()).tobytes()
            except Fault as fault:
                raise InputError(
                    f"the schedules of {model.path.name} cannot be read: {fault}"
                ) from None

    key = ["EnergyPlus schedules", model.digest(), text, *weather.header, *names]
    return np.frombuffer(remembered(key, simulate)).reshape(steps, len(names))
