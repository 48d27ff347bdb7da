"""Flattens a Modelica model with rumoca. No other module imports it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path

from cosim.errors import InputError
from cosim.export.modelica.sources import Node, SourceFile, Sources

_ENTRY = "CosimExport"
_SIZES_DISAGREE = "arrays of different sizes meet in an equation, a value or a call of this model"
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
    given: tuple[str, ...] = ()
    """Parameters that will be set, and so need no value in the model."""


@dataclass(frozen=True)
class FlatModel:
    """A flattened model as rumoca's JSON, and the files that it came from."""

    data: Node
    sources: Sources
    built_in: frozenset[str] = frozenset()
    """Parameters whose values shaped it, by their names without subscripts."""


def flatten(model: ModelSource) -> FlatModel:
    """Flattens a model, or raises InputError with the file and line that prevent it."""
    # These are slow to import, and a cached FMU needs none of them.
    import rumoca

    from cosim.export.modelica.audit.causes import cause_of
    from cosim.export.modelica.audit.components import audit
    from cosim.export.modelica.audit.library import instantiate
    from cosim.export.modelica.audit.missing import refuse_missing_values

    texts = {
        str(path): path.read_bytes()
        for root in model.roots
        for path in ([root] if root.is_file() else sorted(root.rglob("*.mo")))
    }
    sources = Sources(texts, model.name)
    # A root is loaded only if the entry mentions its name.
    entry = f"// {' '.join(root.stem for root in model.roots)}\n"
    entry += f"model {_ENTRY} extends {model.name}({model.modifications}); end {_ENTRY};"
    entry_file = SourceFile(model.name, entry.encode())
    try:
        session = rumoca.Session(roots=[str(root) for root in model.roots])
        data = session.loads(entry, model=_ENTRY, filename=model.name).to_dict("flat")
    except rumoca.RumocaError as error:
        for name in texts:
            for diagnostic in rumoca.validate(name):
                if diagnostic.level == "error":
                    raise _syntax_error(name, diagnostic.message) from None
        reported, cause = _compile_error(str(error), sources), None
        with suppress(InputError, RecursionError):  # an invalid model keeps rumoca's message
            cause = cause_of(str(error), instantiate(entry_file, model.roots))
        if cause:  # the model may have a second fault, which only rumoca's words would show
            raise InputError(f"{cause}\nThe front end stopped at {reported}") from None
        raise reported from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's panics have no importable class
            raise
        raise _compile_error(
            f"the Modelica front end failed on this model: {error}", sources
        ) from None
    for section, construct in _UNSUPPORTED_SECTIONS.items():
        if data[section]:
            raise sources.refusal(data[section][0], construct, "Use plain equations.")
    built_in = audit(instantiate(entry_file, model.roots), data, sources)
    refuse_missing_values(data, sources, model.given)
    return FlatModel(data, sources, built_in)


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
    cause = re.sub(r"canonical DAE .*expression shape mismatch", _SIZES_DISAGREE, cause)
    return InputError(f"{next(filter(None, places), sources.model)}: {cause}.")
