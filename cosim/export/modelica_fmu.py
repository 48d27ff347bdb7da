"""Exports a Modelica model as an FMU with a native binary and its C sources."""

import json
import re
import tempfile
import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from cosim import files
from cosim.cache import cache_folder, digest, digest_of_files
from cosim.errors import InputError, listing
from cosim.export.cache import cached
from cosim.export.description import describe
from cosim.export.modelica.frontend import ModelSource, flatten, spot_package

if TYPE_CHECKING:
    from cosim.export.modelica.codegen import Code

_RUNTIME = Path(__file__).parent / "runtime"
_IDENTIFIER = r"[A-Za-z_]\w*"
_UNSTARTED = "extra/cosim/unstarted.json"
"""In an FMU: the unit of each variable that starts at 0 for want of a start value."""


def export_modelica(model: ModelSource, name: str) -> Path:
    """Returns the FMU of `model`, with `name` as its identifier. It is built unless cached."""
    return cached(name, _cache_key(model), lambda guid: _build(model, name, guid))


def export_repeated(
    room: ModelSource, name: str, count: int, walls: Sequence[tuple[int, int]]
) -> Path:
    """Returns the FMU of a zone that repeats a class of `Spot.OneRoom`. It is built unless cached.

    Args:
        room: The class. Its `starts` are those of the zone.
        name: The FMU's identifier.
        count: The number of rooms.
        walls: The two rooms of each wall, counted from 1.

    Raises:
        InputError: The class has been edited into one that cannot be repeated.
    """

    def build(guid: str) -> dict[str, bytes]:
        from cosim.export.modelica.repetition import one_room

        code = one_room(room.name, room.roots).repeated(count, walls, room.starts)
        return _compiled(code, room, name, guid)

    return cached(name, [*_cache_key(room), repr((count, walls))], build)


def start_notes(fmu: Path, given: Collection[str]) -> list[str]:
    """Returns a note on what starts at 0 for want of a value, unless its name is `given` one."""
    with zipfile.ZipFile(fmu) as archive:
        unstarted = json.loads(archive.read(_UNSTARTED)) if _UNSTARTED in archive.namelist() else {}
    starts = [
        f"{name} = 0 {unit}".rstrip()
        for name, unit in sorted(unstarted.items(), key=lambda pair: pair[1] != "K")
        if name not in given and not (name.endswith("]") and name.rpartition("[")[0] in given)
    ]
    note = (
        f"with no start value, the model starts at {listing(starts)}. "
        "Give each a `start` in the model, or a value under `parameters`"
    )
    return [note] if starts else []


def parameter_defaults(model: ModelSource) -> dict[str, float]:
    """Returns the default value of each parameter of the model that can be set."""
    path = cache_folder() / f"defaults-{digest(_cache_key(model))[:32]}.json"
    try:
        return dict(json.loads(path.read_text()))
    except (OSError, ValueError):
        from cosim.export.modelica.symbols import Role, Symbols

        symbols = Symbols(flatten(model))
        defaults = {
            name: float(symbols.start(scalar))
            for name, scalar in symbols.scalars.items()
            if scalar.role is Role.PARAMETER
        }
        files.write_text(path, json.dumps(defaults))
        return defaults


def user_model(path: Path, name: str | None) -> ModelSource:
    """Locates the model in a user's .mo file or package folder. It may use the Spot package."""
    path = path.resolve()
    file = path / "package.mo" if path.is_dir() else path
    text = files.read_text(file)
    root = file.parent if file.name == "package.mo" else file
    own_name = [root.stem]
    if re.search(r"^\s*within\s+\w", text, re.MULTILINE):
        while (root.parent / "package.mo").exists():
            root = root.parent
            own_name.insert(0, root.name)
    if name is None:
        classes = re.findall(rf"^\s*end\s+({_IDENTIFIER})\s*;\s*\Z", text, re.MULTILINE)
        if classes and re.search(rf"\bpackage\s+{classes[0]}\b", text):
            raise InputError(f"{file}: this is a package. Name the model to export with --model.")
        name = ".".join(own_name[:-1] + (classes or own_name[-1:]))
    if not re.fullmatch(rf"{_IDENTIFIER}(\.{_IDENTIFIER})*", name, re.ASCII):
        raise InputError(f"{file}: {name!r} is not a Modelica name. Give one with --model.")
    return ModelSource(name, (root,) if root.name == "Spot" else (root, spot_package()))


def _cache_key(model: ModelSource) -> list[str]:
    texts = (digest_of_files(root, "*.mo") for root in model.roots)
    settings = repr([sorted(model.starts.items()), model.given])
    return [model.name, model.modifications, settings, *texts]


def _build(model: ModelSource, name: str, guid: str) -> dict[str, bytes]:
    # These are slow to import, and a cached FMU needs none of them.
    from cosim.export.modelica.codegen import Program
    from cosim.export.modelica.equations import ExplicitModel

    explicit = ExplicitModel(flatten(model))
    members = _compiled(Program(explicit, model.starts).code(), model, name, guid)
    unstarted = {s.name: s.declaration["unit"] or "" for s in explicit.initial.unstarted}
    return members | ({_UNSTARTED: json.dumps(unstarted).encode()} if unstarted else {})


def _compiled(code: "Code", model: ModelSource, name: str, guid: str) -> dict[str, bytes]:
    import fmpy

    from cosim.export.compiler import compile_library

    sources = {path.name: path.read_bytes() for path in _RUNTIME.iterdir()}
    sources |= {file: text.encode() for file, text in code.sources(name, guid).items()}
    with tempfile.TemporaryDirectory(prefix="cosim-") as folder:
        for file, content in sources.items():
            Path(folder, file).write_bytes(content)
        binary = compile_library(Path(folder), ["fmi2.c"])
    capabilities = {"canGetAndSetFMUstate": True, "canSerializeFMUstate": True}
    summary = f"The Modelica model {model.name}"
    description = describe(name, guid, summary, code.variables, capabilities, ["fmi2.c"])
    ElementTree.indent(description)
    return {
        "modelDescription.xml": ElementTree.tostring(description, "UTF-8", xml_declaration=True),
        f"binaries/{fmpy.platform}/{name}{fmpy.sharedLibraryExtension}": binary,
        **{f"sources/{file}": content for file, content in sources.items()},
    }
