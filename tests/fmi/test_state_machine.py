"""The probe objects to calls that FMI forbids, so a test that runs it also checks the order."""

from contextlib import closing, suppress

import pytest
from fmpy.fmi1 import FMICallException

from cosim.fmi.binary import Binary
from cosim.fmi.log import Log

X, U, FAULT_TIME, COUNT, FAULT, GAIN, DELAYED = 0, 2, 4, 5, 14, 21, 22
CS, ME = "co-simulation", "model-exchange"
INITIALISE = [("initialise",)]
STEPPING = [*INITIALISE, ("exitInitializationMode",)]
INTEGRATING = [*STEPPING, ("update",), ("update",), ("enterContinuousTimeMode",)]
WRONG_MODE = "in the wrong mode"


class Caller:
    """Calls the probe directly, by FMI 2's names in either version. Its run ends at 2 s."""

    def __init__(self, blueprint):
        self._binary, self._version = Binary(blueprint, "probe", Log()), blueprint.version

    def call(self, name, *arguments):
        fmu = self._binary.fmu
        if name == "initialise" and self._version == 2:
            fmu.setupExperiment(stopTime=2)
            fmu.enterInitializationMode()
        elif name == "initialise":
            fmu.enterInitializationMode(stopTime=2)
        elif name == "update":
            (fmu.newDiscreteStates if self._version == 2 else fmu.updateDiscreteStates)()
        elif self._version == 2:
            getattr(fmu, name)(*arguments)
        else:
            getattr(fmu, name.replace("Real", "Float64").replace("Integer", "Int32"))(*arguments)

    def close(self):
        self._binary.free()


def failing(fault):
    return [("setString", [FAULT], [fault]), *STEPPING, ("doStep", 0, 1)]


IN_BOTH_VERSIONS = [
    (CS, [*INITIALISE, ("doStep", 0, 1)], WRONG_MODE),
    (CS, [*INITIALISE, ("terminate",)], WRONG_MODE),
    (CS, [*STEPPING, ("doStep", 0, 1), ("doStep", 1.5, 0.5)], "where the last one ended"),
    (CS, [*STEPPING, ("doStep", 0, 2 + 1e-15)], "past the stop time"),
    (CS, [*STEPPING, ("doStep", 0, 1), ("doStep", 1, 0.5)], "another length"),
    (CS, [*STEPPING, ("setReal", [U], [1]), ("getReal", [X])], "a get after a set"),
    (CS, [*STEPPING, ("setReal", [FAULT_TIME], [1])], WRONG_MODE),
    (CS, [*STEPPING, ("getInteger", [X])], "of this type"),
    (CS, [*STEPPING, ("terminate",), ("doStep", 0, 1)], WRONG_MODE),
    (CS, [*failing("error"), ("terminate",)], WRONG_MODE),
    (CS, [*failing("discard"), ("doStep", 1, 1)], WRONG_MODE),
    (CS, [*failing("fatal"), ("getReal", [X])], "after the status fatal"),
    (ME, [*STEPPING, ("update",), ("enterContinuousTimeMode",)], "has not ended"),
    (ME, [*INTEGRATING, ("setTime", 1.01)], "past the next time event"),
    (ME, [*INTEGRATING, ("setTime", 2.01)], "past the stop time"),
    (ME, [*INTEGRATING, ("setTime", -1)], "before a completed step"),
    (ME, [*INTEGRATING, ("setTime", 1), ("enterEventMode",)], "before the step was completed"),
    (ME, [*INTEGRATING, ("setInteger", [COUNT], [1])], WRONG_MODE),
    (ME, [*INTEGRATING, ("setReal", [GAIN], [2])], WRONG_MODE),
]


@pytest.mark.parametrize(
    ("version", "kind", "calls", "reason"),
    [
        *((version, *case) for version in (2, 3) for case in IN_BOTH_VERSIONS),
        (2, CS, [("setReal", [U], [1])], WRONG_MODE),
        (2, CS, [("enterInitializationMode",)], "not set up"),
        (2, CS, [*INITIALISE, ("getReal", [DELAYED])], "a local in initialisation"),
        (3, CS, [("setUInt64", [17], [3])], WRONG_MODE),
    ],
)
def test_the_probe_objects_to_the_last_call_alone(
    probe_blueprint, objections, version, kind, calls, reason
):
    def with_constant_steps(xml):
        return xml.replace('StepSize="true"', 'StepSize="false"')

    with closing(Caller(probe_blueprint(version, kind, edit=with_constant_steps))) as caller:
        for call in calls[:-1]:
            with suppress(FMICallException):  # the faults that a case asks for
                caller.call(*call)
        assert objections() == []
        with pytest.raises(FMICallException):
            caller.call(*calls[-1])
    assert reason in objections()[0]
