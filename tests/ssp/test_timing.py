import pytest

import systems
from cosim.ssp.translation import translate
from systems import STEP, component


def omsimulator(solver):
    return f"""<Annotations><ssc:Annotation type="org.openmodelica"><Annotations>
    <SimulationInformation><{solver}/></SimulationInformation>
    </Annotations></ssc:Annotation></Annotations>"""


def test_the_fmus_clocks_run_from_the_start_time_to_the_stop_time(simulate):
    experiment = f'<DefaultExperiment startTime="100" stopTime="102">{STEP}</DefaultExperiment>'
    result = simulate(component("a"), experiment=experiment)
    assert list(result.timeseries["a.seconds"])[1:] == [100] * 3 + [101] * 4
    assert any("clocks start at 100 s" in note for note in result.summary["warnings"])


@pytest.mark.parametrize(
    ("stop", "annotation", "overrides", "expected", "note"),
    [
        ("", "", {}, ("1s", "0.001s"), "has no stop time"),
        ('stopTime="86400"', "", {}, ("24h", "10s"), "every 10 s"),
        ("", "", {"run.duration": "1h"}, ("1h", "1s"), "every 1 s"),
        ('stopTime="1"', 'FixedStepMaster stepSize="0.3"', {}, ("0.9s", "0.3s"), "lasts 0.9 s"),
        ('stopTime="1"', "VariableStepSolver", {}, ("1s", "0.001s"), "VariableStepSolver"),
        ('stopTime="2"', 'FixedStepMaster stepSize="0.1"', {}, ("2s", "0.1s"), None),
        ('stopTime="2"', 'FixedStepMaster stepSize="0.1"', {"run.step": "1s"}, ("2s", "1s"), None),
    ],
)
def test_each_assumed_time_has_a_note(tmp_path, stop, annotation, overrides, expected, note):
    path = systems.package(
        tmp_path,
        component("a"),
        experiment=f"<DefaultExperiment {stop}/>",
        more=omsimulator(annotation) if annotation else "",
    )
    translation = translate(path, overrides)
    run = translation.document["run"]
    assert (run["duration"], run["step"]) == expected
    assert note in " ".join(translation.notes) if note else translation.notes == []


def test_a_components_interface_period_and_tolerance_are_taken_over(tmp_path):
    hint = """<Annotations><ssc:Annotation type="com.opensimulationplatform">
    <StepSizeHint value="0.6"/></ssc:Annotation></Annotations>"""
    path = systems.package(
        tmp_path,
        component("a", attributes='implementation="ModelExchange"', more=hint),
        more=omsimulator('FixedStepMaster stepSize="0.25" relativeTolerance="1e-5"'),
    )
    table = translate(path, {}).document["components"]["a"]
    assert (table["kind"], table["period"], table["tolerance"]) == ("model-exchange", "0.5s", 1e-5)
