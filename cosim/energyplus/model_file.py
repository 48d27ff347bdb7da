"""The user's IDF or epJSON file, read through the engine's own schema, and changed copies of it."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from cosim import files
from cosim.cache import digest, remembered
from cosim.energyplus import SUFFIXES
from cosim.energyplus.engine import Engine, find_engine, release
from cosim.energyplus.idf import idf_objects, idf_text
from cosim.energyplus.messages import quoted, read_messages
from cosim.energyplus.process import EngineProcess
from cosim.errors import InputError, listing
from cosim.fmi.model import Fault

Objects = Mapping[str, Mapping[str, Mapping[str, Any]]]
"""By class, name and field, as in epJSON."""

_MAX_BYTES = 2**28
_REQUIRED = ("Version", "Building", "GlobalGeometryRules")
_FILE_FIELDS = {
    "Schedule:File": "file_name",
    "Schedule:File:Shading": "file_name",
    "Construction:WindowDataFile": "file_name",
    "Table:Lookup": "external_file_name",
    "Table:IndependentVariable": "external_file_name",
}


@dataclass(frozen=True)
class Changes:
    """What a copy has that the user's file has not."""

    replaced: Objects = field(default_factory=dict)
    """Classes whose objects are these, and no others."""
    added: Objects = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class ModelFile:
    """A model, and the engine that reads it."""

    path: Path
    text: str
    engine: Engine
    objects: Objects

    def each(self, kind: str) -> Mapping[str, Mapping[str, Any]]:
        """Returns the objects of a class, by name."""
        return self.objects.get(kind, {})

    def first(self, kind: str) -> Mapping[str, Any]:
        """Returns the fields of a class's first object, or none."""
        return next(iter(self.each(kind).values()), {})

    def named(self, kind: str, name: str) -> Mapping[str, Any] | None:
        """Returns an object by its name, in either case of letters."""
        return next((o for n, o in self.each(kind).items() if n.upper() == name.upper()), None)

    @property
    def step(self) -> float:
        """The time step that the engine takes for this file, in s."""
        given = self.first("Timestep")
        wanted = int(given.get("number_of_timesteps_per_hour", 6)) if self.each("Timestep") else 4
        divisors = [count for count in range(1, 61) if 60 % count == 0]
        return 3600 / min(divisors, key=lambda count: abs(count - wanted))

    def companions(self) -> list[Path]:
        """Returns the files that it names, such as those of schedules."""
        return list(dict.fromkeys(path for _, _, path in self._named_files()))

    def digest(self) -> str:
        """Returns a digest of the model, the files that it names and the engine's version."""
        return digest([self.engine.version, self.text, *map(files.sha256, self.companions())])

    def with_absolute_paths(self) -> Objects:
        """Returns the classes that name files, as a copy in another folder needs them."""
        moved = {kind: dict(self.each(kind)) for kind, _, _ in self._named_files()}
        for kind, name, path in self._named_files():
            moved[kind][name] = {**moved[kind][name], _FILE_FIELDS[kind]: str(path)}
        return moved

    def changed(self, changes: Changes) -> tuple[str, str]:
        """Returns the name and the text of a changed copy.

        An IDF file stays one: the order of its objects counts, as for EMS programs, and epJSON
        has none.
        """
        replaced = {**self.with_absolute_paths(), **changes.replaced}
        if _is_epjson(self.path):
            copy = {**self.objects, **replaced}
            copy |= {kind: {**copy.get(kind, {}), **new} for kind, new in changes.added.items()}
            return "in.epJSON", json.dumps({k: o for k, o in copy.items() if o}, indent=1)
        new = {kind: objects for kind, objects in {**replaced, **changes.added}.items() if objects}
        document = json.dumps({kind: self.each(kind) for kind in _REQUIRED} | new)
        written = idf_objects(_converted(self.engine, document, "in.epJSON", "in.idf"))
        gone, wanted = ({kind.upper() for kind in kinds} for kinds in (replaced, new))
        kept = [each for each in idf_objects(self.text) if each.kind not in gone]
        return "in.idf", idf_text([*kept, *(each for each in written if each.kind in wanted)])

    def _named_files(self) -> Iterator[tuple[str, str, Path]]:
        for kind, key in _FILE_FIELDS.items():
            for name, fields in self.each(kind).items():
                if key in fields:
                    path = self.path.parent / str(fields[key]).replace("\\", "/")
                    if not path.is_file():
                        raise InputError(f"{self.path}: {kind} {name} needs {path}. Put it there.")
                    yield kind, name, path.resolve()


def read_model(path: Path) -> ModelFile:
    """Reads a model.

    Raises:
        InputError: It is no model for an installed engine, or the engine finds errors in it.
    """
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: an EnergyPlus model should be an .idf or an .epJSON file.")
    text = files.read_text(path, _MAX_BYTES)
    try:
        return _parsed(path, text, find_engine(_version(path, text)))
    except Fault as fault:
        raise InputError(f"{path}: {fault}") from None


@lru_cache(maxsize=2)
def _parsed(path: Path, text: str, engine: Engine) -> ModelFile:
    name = "in.epJSON" if _is_epjson(path) else "in.idf"
    if not engine.reads(version := _version(path, text)):
        raise InputError(
            f"{path} is for EnergyPlus {release(version)}, and the engine in {engine.folder} is "
            f"{release(engine.version)}. Convert it with IDFVersionUpdater, or set ENERGYPLUS_DIR "
            f"to an installation of its version.{_complaints(engine, text, name)}"
        )
    kinds = json.loads(text) if _is_epjson(path) else {each.kind for each in idf_objects(text)}
    if templates := sorted(
        kind for kind in kinds if kind.upper().startswith(("HVACTEMPLATE:", "GROUNDHEATTRANSFER:"))
    ):
        raise InputError(
            f"{path} has {listing(templates, limit=2)}, which the engine does not simulate until "
            "they are expanded. Run `energyplus -x` on it once, and give the eplusout.expidf that "
            "this writes."
        )
    as_json = text if _is_epjson(path) else _converted(engine, text, name, "in.epJSON")
    return ModelFile(path, text, engine, json.loads(as_json))


def _is_epjson(path: Path) -> bool:
    return path.suffix.lower() == ".epjson"


@lru_cache(maxsize=2)
def _version(path: Path, text: str) -> str:
    if _is_epjson(path):
        try:
            found = [each["version_identifier"] for each in json.loads(text)["Version"].values()]
        except json.JSONDecodeError as error:
            raise InputError(f"{path}: this is not JSON: {error}.") from None
        except (KeyError, TypeError, AttributeError):
            found = []
    else:
        found = [o.fields[0] for o in idf_objects(text) if o.kind == "VERSION" and o.fields]
    if not found:
        raise InputError(f"{path} has no Version object, so it is no EnergyPlus model.")
    return str(found[0])


def _converted(engine: Engine, text: str, name: str, target: str) -> str:
    def convert() -> bytes:
        with EngineProcess(engine.folder) as process:
            _convert(process, text, name)
            return (process.folder / target).read_bytes()

    return remembered(["EnergyPlus conversion", engine.version, text], convert).decode()


def _complaints(engine: Engine, text: str, name: str) -> str:
    """Returns what the engine says of a model of another version."""
    with EngineProcess(engine.folder) as process:
        with suppress(Fault):
            _convert(process, text, name)
        messages = read_messages(process.folder)
    return f" EnergyPlus says:{quoted(messages)}" if messages else ""


def _convert(process: EngineProcess, text: str, name: str) -> None:
    files.write_text(process.folder / name, text)
    process.begin(["--convert-only", name])
    process.end()
