"""Exports a Python controller as an FMU, with PythonFMU."""

import ast
import inspect
import json
import sys
import tempfile
import threading
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from pythonfmu.builder import FmuBuilder

from cosim.cache import code_digest, digest_of_files
from cosim.export.cache import cached
from cosim.export.python_slave import MANIFEST
from cosim.slave.adapter import Slave
from cosim.slave.spec import ControllerSpec

_SCRIPT = """\
import ctypes

from cosim.export.python_slave import PythonSlave

# PythonFMU runs this file for every instance, and each time releases a reference to the module's
# globals that it does not own. This gives it one to release.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class ExportedController(PythonSlave):
    pass
"""
_CODE = "controller_code"
_IMPORT_PATH = threading.Lock()


def python_fmus_run_here() -> bool:
    """PythonFMU has binaries for x86-64 Linux and Windows only."""
    import fmpy

    return fmpy.platform_tuple.startswith("x86_64") and bool(FmuBuilder.has_binary())


def export_controller(spec: ControllerSpec, name: str) -> Path:
    """The cached FMU of a controller. It imports cosim and all libraries from the host's Python.

    A user's file is packed into it, with the modules beside it that it imports.
    """
    code = []
    packed: dict[str, bytes] = {}
    if spec.file:
        Slave(spec)  # so that a mistake is reported from the user's file, and not from a copy
        packed = modules_of(Path(spec.file))
        spec = replace(spec, file=f"{_CODE}/{Path(spec.file).name}")
    else:
        code.append(digest_of_files(Path(inspect.getfile(spec.load_class())).parent, "*.py"))
    content = [json.dumps(asdict(spec)), repr(packed), code_digest(), *code]
    return cached(name, content, lambda guid: _build(spec, packed, name, guid))


def modules_of(file: Path) -> dict[str, bytes]:
    """The file, and the modules beside it that it imports."""
    found: dict[str, bytes] = {}
    pending = [file]
    while pending:
        module = pending.pop()
        if module.name not in found and module.is_file():
            found[module.name] = module.read_bytes()
            pending += [file.parent / f"{name}.py" for name in _imports(found[module.name])]
    return found


def _imports(code: bytes) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # which loading it reports better
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                yield node.module


def _build(
    spec: ControllerSpec, packed: dict[str, bytes], name: str, guid: str
) -> dict[str, bytes]:
    # Two FMUs whose scripts share a module name cannot be loaded together.
    module = f"cosim_slave_{guid}"
    with tempfile.TemporaryDirectory(prefix="cosim-") as folder, _IMPORT_PATH:
        script, manifest = Path(folder, f"{module}.py"), Path(folder, MANIFEST)
        script.write_text(_SCRIPT)
        manifest.write_text(json.dumps({"name": name, "guid": guid, "spec": asdict(spec)}))
        Path(folder, _CODE).mkdir()
        for file, content in packed.items():
            Path(folder, _CODE, file).write_bytes(content)
        import_path = list(sys.path)
        try:
            built = FmuBuilder.build_FMU(
                script, folder, [manifest, Path(folder, _CODE)], needsExecutionTool=False
            )
        finally:
            sys.path[:] = import_path
            sys.modules.pop(module, None)
        with zipfile.ZipFile(built) as archive:
            # cosim brings PythonFMU along, and a packed copy would shadow it.
            members = [m for m in archive.namelist() if not m.startswith("resources/pythonfmu/")]
            return {member: archive.read(member) for member in members}
