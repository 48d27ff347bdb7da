"""Arranges the files of a model as Modelica's tree of classes, and parses those that are needed."""

import re
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

from cosim.export.modelica.audit.instances import Instance
from cosim.export.modelica.audit.syntax import Class, parse
from cosim.export.modelica.sources import SourceFile, refusal

_LAST_CLASS = re.compile(rb"\bend\s+(\w+)\s*;\s*\Z")


def instantiate(entry: SourceFile, roots: Iterable[Path]) -> Instance:
    """Returns the instance of the class in `entry`, which may use the classes of `roots`."""
    top = Class("", entry.name)
    for root in roots:
        if (root / "package.mo").is_file():
            package = _stored(root)  # its folder may have a version in its name
            top.elements.setdefault(package.name, package)
        elif root.is_dir():
            _add_folder(top, root)
        else:
            _add_file(top, root)
    _, (model,) = parse(entry)
    return Instance(model, Instance(top, None).contents.scopes[0], path=())


def _parse(path: Path) -> tuple[str, list[Class]]:
    return parse(SourceFile(str(path), path.read_bytes()))


def _add_file(package: Class, path: Path) -> None:
    within, classes = _parse(path)
    for name in filter(None, within.split(".")):
        inside = package.elements.setdefault(name, Class(name, str(path)))
        inside = inside() if callable(inside) else inside
        assert isinstance(inside, Class)
        package = inside
    package.elements |= {definition.name: definition for definition in classes}


def _add_folder(package: Class, folder: Path) -> None:
    for path in folder.iterdir():
        if (path / "package.mo").is_file():
            package.elements.setdefault(path.name, cache(partial(_stored, path)))
        elif path.suffix == ".mo" and path.stem != "package":
            # rumoca also finds a class whose file has another name.
            last = _LAST_CLASS.search(path.read_bytes()[-200:])
            name = last[1].decode() if last else path.stem
            package.elements.setdefault(name, cache(partial(_stored, path, name)))


def _stored(path: Path, name: str = "") -> Class:
    """The class of this name in a file or a package folder, or else its first."""
    _, classes = _parse(path / "package.mo" if path.is_dir() else path)
    if not classes:
        raise refusal(str(path), "a file without a class")
    definition = next((c for c in classes if c.name == name), classes[0])
    if path.is_dir():
        _add_folder(definition, path)
    return definition
