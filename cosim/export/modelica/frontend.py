"""Flattens a Modelica model with rumoca. No other module imports it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path

from cosim.errors import InputError
from cosim.export.modelica.misread import refuse_misread_statements
from cosim.export.modelica.sources import Node, Sources

_ENTRY = "CosimExport"
_UNSUPPORTED_SECTIONS = {
    "when_chains": "a when-equation",
    "algorithms": "an algorithm section",
    "initial_algorithms": "an initial algorithm section",
}


def spot_package() -> Path:
    """Returns the folder of the built-in Modelica package."""
    return Path(str(resources.files("cosim.modelica"))).resolve() / "Spot"


@dataclass(frozen=True)
class ModelSource:
    """A Modelica class, where to find it, and the modifications to apply to it."""

    name: str
    """The class to export, such as `Spot.Zone`."""
    roots: tuple[Path, ...]
    """Package folders and single files."""
    modifications: str = ""
    starts: Mapping[str, float] = field(default_factory=dict)
    """New start values for variables that the FMU lets a tool set, by scalar name."""


@dataclass(frozen=True)
class FlatModel:
    """A flattened model as rumoca's JSON, and the files that it came from."""

    data: Node
    sources: Sources


def flatten(model: ModelSource) -> FlatModel:
    """Flattens a model, or raises InputError with the file and line that prevent it."""
    import rumoca

    texts = {
        str(path): path.read_bytes()
        for root in model.roots
        for path in ([root] if root.is_file() else sorted(root.rglob("*.mo")))
    }
    sources = Sources(texts, model.name)
    # A root is loaded only if the entry mentions its name.
    entry = f"// {' '.join(root.stem for root in model.roots)}\n"
    entry += f"model {_ENTRY} extends {model.name}({model.modifications}); end {_ENTRY};"
    try:
        session = rumoca.Session(roots=[str(root) for root in model.roots])
        data = session.loads(entry, model=_ENTRY, filename=model.name).to_dict("flat")
    except rumoca.RumocaError as error:
        for name in texts:
            for diagnostic in rumoca.validate(name):
                if diagnostic.level == "error":
                    raise _syntax_error(name, diagnostic.message) from None
        raise _compile_error(str(error), sources) from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's panics have no importable class
            raise
        raise _compile_error(
            f"the Modelica front end failed on this model: {error}", sources
        ) from None
    for section, construct in _UNSUPPORTED_SECTIONS.items():
        if data[section]:
            raise sources.refusal(data[section][0], construct, "Use plain equations.")
    refuse_misread_statements(data, sources)
    return FlatModel(data, sources)


def _syntax_error(file: str, message: str) -> InputError:
    line = re.search(r":(\d+):\d+\]", message)
    cause = re.search(r"× (.*)", message)
    place = f"{file}:{line[1]}" if line else file
    return InputError(f"{place}: syntax error: {cause[1] if cause else message}.")


def _compile_error(message: str, sources: Sources) -> InputError:
    cause = message.splitlines()[0].replace(_ENTRY, sources.model)
    cause = re.sub(r"^.*?(could not be compiled|failed in \w+): ", "", cause).split("; unknowns")[0]
    if located := re.search(r" ?\[([^\[\]]+:\d+):\d+\]", cause):
        return InputError(f"{located[1]}: {cause.replace(located[0], '')}.")
    # The front end often gives no place, but it names what it could not handle.
    named = re.findall(r"[`']([\w.]+)[`']", cause) + re.findall(r"(\w+)\(", cause)
    places = map(sources.first_use, [*named, sources.model.rpartition(".")[2]])
    return InputError(f"{next(filter(None, places), sources.model)}: {cause}.")
