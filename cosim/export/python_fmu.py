"""Exports a Python controller as an FMU, with PythonFMU."""

import inspect
import json
import sys
import tempfile
import threading
import zipfile
from dataclasses import asdict
from pathlib import Path

from pythonfmu.builder import FmuBuilder

from cosim import comfort, slave
from cosim.export.cache import cached, digest_of_files
from cosim.export.python_slave import MANIFEST
from cosim.slave import ControllerSpec

_SCRIPT = """\
import ctypes

from cosim.export.python_slave import PythonSlave

# PythonFMU runs this file for every instance, and each time releases a reference to the module's
# globals that it does not own. This gives it one to release.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class ExportedController(PythonSlave):
    pass
"""
_IMPORT_PATH = threading.Lock()


def python_fmus_run_here() -> bool:
    """PythonFMU has binaries for x86-64 Linux and Windows only."""
    import fmpy

    return fmpy.platform_tuple.startswith("x86_64") and bool(FmuBuilder.has_binary())


def export_controller(spec: ControllerSpec, name: str) -> Path:
    """The cached FMU of a controller. It imports the class from the host's Python."""
    package = Path(inspect.getfile(spec.load_class())).parent
    code = [package, Path(slave.__file__), Path(comfort.__file__)]
    content = [json.dumps(asdict(spec)), *(digest_of_files(path, "*.py") for path in code)]
    return cached(name, content, lambda guid: _build(spec, name, guid))


def _build(spec: ControllerSpec, name: str, guid: str) -> dict[str, bytes]:
    # Two FMUs whose scripts share a module name cannot be loaded together.
    module = f"cosim_slave_{guid}"
    with tempfile.TemporaryDirectory(prefix="cosim-") as folder, _IMPORT_PATH:
        script, manifest = Path(folder, f"{module}.py"), Path(folder, MANIFEST)
        script.write_text(_SCRIPT)
        manifest.write_text(json.dumps({"name": name, "guid": guid, "spec": asdict(spec)}))
        import_path = list(sys.path)
        try:
            built = FmuBuilder.build_FMU(script, folder, [manifest], needsExecutionTool=False)
        finally:
            sys.path[:] = import_path
            sys.modules.pop(module, None)
        with zipfile.ZipFile(built) as archive:
            # cosim brings PythonFMU along, and a packed copy would shadow it.
            members = [m for m in archive.namelist() if not m.startswith("resources/pythonfmu/")]
            return {member: archive.read(member) for member in members}
