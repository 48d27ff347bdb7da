"""Exports a Python controller as an FMU, with PythonFMU."""

import inspect
import json
import sys
import tempfile
import zipfile
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from pythonfmu.builder import FmuBuilder

from cosim.cache import code_digest, digest, digest_of_files
from cosim.controller import Declaration
from cosim.errors import InputError
from cosim.export.cache import cached
from cosim.export.description import Variable, describe
from cosim.export.python_slave import DESCRIPTION, MANIFEST, ORIGIN
from cosim.slave.adapter import Slave
from cosim.slave.companions import code_of, pack_controller
from cosim.slave.scope import IMPORT_STATE
from cosim.slave.spec import ControllerSpec

_SCRIPT = """\
import ctypes

# PythonFMU imports this file, and then runs it for every instance with locals of its own.
if locals() is globals():
    from cosim.export.python_slave import PythonSlave

    class ExportedController(PythonSlave):
        pass

    # It leaks memory for each class in those locals. Finding none, it takes the one with no name.
    globals()[""] = ExportedController
else:
    # Each time, it releases a reference to the module's globals that it does not own.
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))
"""
_NEEDS_PYTHON = "This FMU needs Python with cosim installed, in the process that loads it."
_CODE = "controller_code"


def python_fmus_run_here() -> bool:
    """Returns whether PythonFMU has a binary for this machine: x86-64 Linux or Windows."""
    import fmpy

    return fmpy.platform_tuple.startswith("x86_64") and bool(FmuBuilder.has_binary())


@cache
def _installed_code(folder: Path) -> str:
    """Returns a digest of an installed controller's package, which a process loads only once."""
    return digest_of_files(folder, "*.py")


def export_controller(spec: ControllerSpec, name: str, standalone: bool = True) -> Path:
    """Returns the cached FMU of a controller. It imports cosim and libraries from the host.

    Args:
        spec: The controller.
        name: The FMU's model name.
        standalone: Whether to pack a user's data files as well as the code. An FMU without them
            needs `set_origin` once it is unpacked.

    Raises:
        InputError: The user's code raises an exception, or one of its files cannot be read.
    """
    if spec.file is None:
        source = Path(inspect.getfile(spec.load_class())).parent
        content = [json.dumps(asdict(spec)), code_digest(), _installed_code(source)]
        return cached(name, content, lambda guid: _build(spec, Slave(spec), name, guid))
    slave, file = Slave(spec), Path(spec.file)
    try:
        packed = pack_controller(file, slave.texts.values()) if standalone else code_of(file)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}.") from None
    members = {f"resources/{_CODE}/{path}": data for path, data in packed.items()}
    inside = replace(spec, file=f"{_CODE}/{file.name}")
    content = [
        json.dumps(asdict(inside)),
        code_digest(),
        repr(slave.variables),  # they may come from data that is not packed
        digest(part for member in members.items() for part in member),
    ]
    return cached(name, content, lambda guid: _build(inside, slave, name, guid) | members)


def set_origin(unpacked: Path, file: Path) -> None:
    """Makes the unpacked FMU of a user's controller load `file`, in place of its packed copy."""
    (unpacked / "resources" / ORIGIN).write_text(json.dumps(str(file.absolute())))


def _build(spec: ControllerSpec, slave: Slave, name: str, guid: str) -> dict[str, bytes]:
    variables = [_variable(*item) for item in slave.variables.items()]
    summary = (type(slave.controller).__doc__ or "").strip().partition("\n")[0]
    # Two FMUs whose scripts share a module name cannot be loaded together.
    module = f"cosim_slave_{guid}"
    with tempfile.TemporaryDirectory(prefix="cosim-") as folder, IMPORT_STATE:
        script, manifest, description = (
            Path(folder, file) for file in (f"{module}.py", MANIFEST, DESCRIPTION)
        )
        script.write_text(_SCRIPT)
        manifest.write_text(json.dumps({"name": name, "guid": guid, "spec": asdict(spec)}))
        # PyFMI refuses to load an FMU that has needsExecutionTool, so only words say that.
        xml = describe(name, guid, f"{summary} {_NEEDS_PYTHON}".strip(), variables, {})
        description.write_bytes(ElementTree.tostring(xml))
        try:
            built = FmuBuilder.build_FMU(script, folder, [manifest, description])
        finally:
            while folder in sys.path:
                sys.path.remove(folder)
            sys.modules.pop(module, None)
        with zipfile.ZipFile(built) as archive:
            # cosim brings PythonFMU along, and a packed copy would shadow it.
            unwanted = "resources/pythonfmu/"
            return {m: archive.read(m) for m in archive.namelist() if not m.startswith(unwanted)}


def _variable(name: str, declared: Declaration) -> Variable:
    return Variable(
        name=name,
        causality=declared.causality,
        variability="fixed" if declared.causality == "parameter" else "discrete",
        initial=None if declared.causality == "input" else "exact",
        type=declared.type,
        start=declared.start,
        description=declared.description,
        unit=declared.unit,
        relative=declared.difference,
    )
