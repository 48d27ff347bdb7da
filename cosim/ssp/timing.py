"""A run's times and steps, from <DefaultExperiment> and the annotations of two tools."""

import math
from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree.ElementTree import Element

from cosim.errors import InputError, listing
from cosim.experiment.values import format_duration, parse_duration, whole_multiple
from cosim.ssp.documents import number
from cosim.ssp.structure import Component, Structure, about

_ASSUMED_DURATION = 1.0
_ASSUMED_STEPS = 1000
_OMSIMULATOR = "Annotations/Annotation//SimulationInformation"
_ANNOTATIONS_READ = {"FixedStepAlgorithm", "FixedStepMaster", "StepSizeHint"}
_ANNOTATIONS_AROUND = {"Annotation", "Annotations", "Algorithm", "SimulationInformation"}


class Timing:
    """The times of a run, in seconds, and a note for each that had to be assumed."""

    def __init__(self, description: Element, structure: Structure, run: Mapping[str, Any]) -> None:
        """`run` holds the keys of `[run]` that the user sets, which overrule the description."""
        self.notes: list[str] = []
        experiment = description.find("DefaultExperiment")
        if experiment is None:
            experiment = Element("DefaultExperiment")
        self.start = number(experiment, "startTime", 0.0)
        if self.start:
            self.notes.append(
                f"the FMUs' clocks start at {self.start:g} s, which is 0 in the result's `time`"
            )
        self.duration = _given(run, "duration") or self._described_duration(experiment)
        self.step = (
            _given(run, "step")
            or self._annotated_step(description)
            or self._preferred_step(structure.components.values())
            or self._assumed_step()
        )
        if "duration" not in run and not whole_multiple(self.duration, self.step):
            self._end_at_a_whole_step()
        self._note_other_annotations(description)

    def keys_of(self, name: str, component: Component) -> dict[str, Any]:
        """Returns the keys `start_time`, `period` and `tolerance` of a component, where needed."""
        keys: dict[str, Any] = {"start_time": self.start} if self.start else {}
        hint = component.element.find("Annotations/Annotation/StepSizeHint")
        if hint is not None:
            wanted = _positive(hint, "value")
            period = max(1, _whole_steps(wanted, self.step)) * self.step
            keys["period"] = duration_text(period)
            if not math.isclose(period, wanted):
                self.notes.append(
                    f"{name}: its StepSizeHint of {wanted:g} s is no multiple of run.step, so its "
                    f"period is {period:g} s"
                )
        for system in component.systems:
            for solver in system.iterfind(f"{_OMSIMULATOR}/*[@relativeTolerance]"):
                keys["tolerance"] = _positive(solver, "relativeTolerance")
        return keys

    def _described_duration(self, experiment: Element) -> float:
        if "stopTime" not in experiment.attrib:
            self.notes.append(
                f"the system has no stop time, so the run lasts {_ASSUMED_DURATION:g} s. Set "
                "run.duration for another"
            )
            return _ASSUMED_DURATION
        duration = number(experiment, "stopTime", 0.0) - self.start
        if duration <= 0:
            raise InputError("its stopTime is not after its startTime. Set run.duration.")
        return duration

    def _annotated_step(self, description: Element) -> float | None:
        libcosim = description.iterfind(".//Annotation//FixedStepAlgorithm")
        omsimulator = description.iterfind(f".//{_OMSIMULATOR}/FixedStepMaster[@stepSize]")
        steps = {_positive(element, "baseStepSize") for element in libcosim}
        steps |= {_positive(element, "stepSize") for element in omsimulator}
        if len(steps) > 1:
            self.notes.append(
                f"the annotations differ in their steps, so all take {min(steps):g} s"
            )
        return min(steps, default=None)

    def _preferred_step(self, components: Iterable[Component]) -> float | None:
        experiments = (component.package.description.defaultExperiment for component in components)
        steps = [float(each.stepSize) for each in experiments if each and each.stepSize]
        step = min((step for step in steps if 0 < step <= self.duration), default=None)
        if step:
            self._note_step(step, "the shortest that an FMU prefers")
        return step

    def _assumed_step(self) -> float:
        power_of_ten = 10.0 ** math.floor(math.log10(self.duration / _ASSUMED_STEPS) + 1e-9)
        step = self.duration / _whole_steps(self.duration, power_of_ten)
        self._note_step(step, f"which makes at least {_ASSUMED_STEPS} steps")
        return step

    def _note_step(self, step: float, reason: str) -> None:
        self.notes.append(
            f"the system has no fixed step, so its FMUs exchange values every {step:g} s, "
            f"{reason}. Set a shorter run.step to see whether the result depends on it"
        )

    def _end_at_a_whole_step(self) -> None:
        steps = _whole_steps(self.duration, self.step)
        if steps == 0:
            raise InputError(
                f"its run of {self.duration:g} s is shorter than a step of {self.step:g} s. Set "
                "run.step or run.duration."
            )
        self.notes.append(
            f"{self.duration:g} s is no whole number of steps, so the run lasts "
            f"{steps * self.step:g} s"
        )
        self.duration = steps * self.step

    def _note_other_annotations(self, description: Element) -> None:
        tags = {
            element.tag: None
            for annotation in description.iter("Annotation")
            for element in annotation.iter()
        }
        if others := [tag for tag in tags if tag not in _ANNOTATIONS_READ | _ANNOTATIONS_AROUND]:
            self.notes.append(
                f"the annotations {listing(others)} are not followed: the FMUs exchange values at "
                "a fixed step, and each has a solver of its own"
            )


def duration_text(seconds: float) -> str:
    """Returns seconds as the text of a duration, without the noise of rounding."""
    return format_duration(float(f"{seconds:.15g}"))


def _given(run: Mapping[str, Any], key: str) -> float | None:
    if key not in run:
        return None
    try:
        return parse_duration(run[key])
    except ValueError as error:
        raise InputError(f"run.{key}: {error}.") from None


def _positive(element: Element, attribute: str) -> float:
    with about("an annotation"):
        value = number(element, attribute, 0.0)
        if value <= 0:
            raise InputError(f"{attribute} of <{element.tag}> should be more than 0.")
    return value


def _whole_steps(length: float, step: float) -> int:
    return math.floor(length / step + 1e-6)
