"""Nothing that a release has made public may go. released.toml lists it, and only ever grows."""

import inspect
import tomllib

import pytest
import typer.main

import cosim
from cosim.cli.commands import app
from cosim.experiment.schema import Experiment
from cosim.study.schema import Days, Study
from support import ROOT

RELEASED = tomllib.loads((ROOT / "tests/released.toml").read_text(encoding="utf-8"))


def arguments(function):
    """As a caller sees them: `name`, `name=` if it has a default, and `*name=` if keyword-only."""
    return [
        ("*" if p.kind is p.KEYWORD_ONLY else "") + p.name + ("" if p.default is p.empty else "=")
        for p in inspect.signature(function).parameters.values()
    ]


def command_line(command):
    """Its flags, and its positional arguments as `#1` and so on."""
    flags = [flag for p in command.params for flag in p.opts if flag.startswith("-")]
    count = sum(p.param_type_name == "argument" for p in command.params)
    return [*(f"#{number + 1}" for number in range(count)), *flags]


def keys(model):
    """Each key of a file by its dotted path, and each of its choices as `path=choice`."""
    schema = model.model_json_schema()

    def walk(node, path, entered):
        if "$ref" in node and node["$ref"] not in entered:
            definition = schema["$defs"][node["$ref"].rpartition("/")[2]]
            yield from walk(definition, path, {*entered, node["$ref"]})
        for choice in [node["const"]] if "const" in node else node.get("enum", ()):
            yield f"{path}={choice}"
        for name, inner in node.get("properties", {}).items():
            key = f"{path}.{name}".lstrip(".")
            yield key
            yield from walk(inner, key, entered)
        for inner in [*node.get("anyOf", ()), node.get("items")]:
            if isinstance(inner, dict):
                yield from walk(inner, path, entered)
        for inner in [
            node.get("additionalProperties"),
            *node.get("patternProperties", {}).values(),
        ]:
            if isinstance(inner, dict):
                yield from walk(inner, f"{path}.*", entered)

    return list(dict.fromkeys(walk(schema, "", set())))


def dotted(table, prefix=""):
    for name, value in table.items():
        yield prefix + name
        if isinstance(value, dict):
            yield from dotted(value, f"{prefix}{name}.")


def missing(released, present):
    return sorted(set(released) - set(present))


def sample_run(folder):
    """Twenty minutes of a building that has every optional signal and summary key."""
    rates = {"heat": 0.1, "electricity": 0.3}
    overrides = {"prices": rates, "emissions": rates}
    return cosim.run(ROOT / "tests/format1/experiment.toml", folder, overrides)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return sample_run(tmp_path_factory.mktemp("released"))


def test_public_names_stay():
    assert missing(RELEASED["names"], cosim.__all__) == []
    assert issubclass(cosim.InputError, cosim.CosimError)
    assert issubclass(cosim.RunError, cosim.CosimError)


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_a_released_call_still_fits(name):
    function = cosim
    for part in name.split("."):
        function = getattr(function, part)
    released, present = RELEASED["arguments"][name], arguments(function)
    positional = [argument for argument in released if not argument.startswith("*")]
    assert present[: len(positional)] == positional
    assert missing((a.lstrip("*") for a in released), (a.lstrip("*") for a in present)) == []
    newly_required = [a for a in present if a not in released and not a.endswith("=")]
    assert newly_required == []


def test_public_attributes_stay(result):
    assert missing(RELEASED["attributes"]["Result"], dir(result)) == []
    for name in ("Controller", "CosimError"):
        assert missing(RELEASED["attributes"][name], dir(getattr(cosim, name))) == []


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_keeps_its_flags(name):
    root = typer.main.get_command(app)
    command = root if name == "cosim" else root.commands[name]
    assert missing(RELEASED["commands"][name], command_line(command)) == []


@pytest.mark.parametrize("model", [Experiment, Study, Days])
def test_a_file_keeps_its_keys_and_their_choices(model):
    assert missing(RELEASED["keys"][model.__name__.lower()], keys(model)) == []


def test_signals_keep_their_names_and_units(result):
    assert missing(RELEASED["signals"].items(), result.units.items()) == []


def test_the_summary_keeps_its_keys(result):
    assert missing(RELEASED["summary"], dotted(result.summary)) == []


def test_plans_keep_their_columns(result):
    assert missing(RELEASED["plans"], result.plans.columns) == []
