"""Makes models: exports FMUs on demand, and unpacks each once."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from cosim.errors import InputError
from cosim.export.choice import BUILT_IN, Export, Request, export
from cosim.export.modelica.frontend import ModelSource
from cosim.export.modelica_fmu import export_repeated
from cosim.export.python_fmu import export_controller, python_fmus_run_here, set_origin
from cosim.fmi.backends import in_process
from cosim.fmi.direct import DirectController
from cosim.fmi.host import Host
from cosim.fmi.model import Model
from cosim.fmi.package import Package
from cosim.slave.spec import ControllerSpec


class Packages(ExitStack):
    """The unpacked FMUs of a simulation, which last through its resets."""

    def __init__(self) -> None:
        super().__init__()
        self._unpacked: dict[tuple[Path, Path | None, int, int], Package] = {}

    def unpacked(self, path: Path, origin: Path | None = None) -> Package:
        """Returns the FMU at `path`, unpacked anew only if the file has changed.

        Args:
            path: The FMU's file.
            origin: For a user's controller, the Python file that the FMU is to load.
        """
        status = path.stat()
        key = (path, origin, status.st_mtime_ns, status.st_size)
        if key not in self._unpacked:
            self._unpacked[key] = self.enter_context(Package(path))
            if origin:
                set_origin(self._unpacked[key].folder, origin)
        return self._unpacked[key]


class Factory:
    """Makes the models of one system.

    Args:
        packages: Where unpacked FMUs are kept.
        interface: Whether Python controllers run as FMUs, as `control.interface` says.
        standalone: Whether the FMUs are for other tools. They then start at the experiment's
            values, which a run sets as parameters so that a changed number rebuilds nothing.
        compiler: What builds Modelica models, as `run.compiler` says.
    """

    def __init__(
        self, packages: Packages, interface: str, standalone: bool = False, compiler: str = "auto"
    ) -> None:
        if interface == "fmu" and not python_fmus_run_here():
            raise InputError(
                'control.interface: PythonFMU has no binary for this machine. Use "auto".'
            )
        self.calls_controllers_directly = interface == "direct" or not python_fmus_run_here()
        self.standalone = standalone
        self.files: dict[str, Path] = {}
        """Every FMU in use, under a name of its own."""
        self.compiler = compiler
        self.compilers: dict[Path, str] = {}
        """What built each FMU of a Modelica model."""
        self.host = Host()
        """The process for those isolated FMUs that can share one."""
        self._packages = packages
        self._exports: dict[str, Export] = {}
        self._exported: dict[str, Path] = {}

    def exported(self, source: ControllerSpec, name: str) -> Path:
        """Returns the cached FMU of a controller, and builds it if need be."""
        key = repr((source, name))
        if key not in self._exported:
            self._exported[key] = export_controller(source, name, self.standalone)
        return self._exported[key]

    def modelica_export(self, request: Request) -> Export:
        """Returns the cached FMU of a Modelica model, and builds it if need be."""
        if request.compiler == "auto":
            request = replace(request, compiler=self.compiler)
        if repr(request) not in self._exports:
            made = self._exports[repr(request)] = export(request)
            self.compilers[made.path] = made.compiler
        return self._exports[repr(request)]

    def package(self, path: Path, origin: Path | None = None) -> Package:
        """Returns an FMU unpacked, and lists it in `files`."""
        if path not in self.files.values():
            name, count = path.stem, 1
            while name in self.files:
                count += 1
                name = f"{path.stem}_{count}"
            self.files[name] = path
        return self._packages.unpacked(path, origin)

    def modelica_model(self, source: ModelSource, name: str) -> Model:
        """Returns an instance of a built-in Modelica model, in this process."""
        made = self.modelica_export(Request(source, name))
        return in_process(self.package(made.path).blueprint())

    def repeated_model(
        self, room: ModelSource, name: str, count: int, walls: Sequence[tuple[int, int]]
    ) -> Model:
        """Returns an instance of the zone that `export_repeated` makes, in this process."""
        key = repr((room, name, count, walls))
        if key not in self._exported:
            self._exported[key] = export_repeated(room, name, count, walls)
            self.compilers[self._exported[key]] = BUILT_IN
        return in_process(self.package(self._exported[key]).blueprint())

    def unlisted_model(self, path: Path) -> Model:
        """Returns an instance of an FMU to look at. Its FMU stays out of `files`."""
        return in_process(self._packages.unpacked(path).blueprint())

    def controller_model(
        self, spec: ControllerSpec, name: str, starts: Mapping[str, float]
    ) -> Model:
        """Returns an instance of a built-in controller. A standalone FMU starts at `starts`."""
        if self.calls_controllers_directly:
            return DirectController(spec)
        if self.standalone:
            spec = replace(spec, starts=dict(starts))
        return in_process(self.package(self.exported(spec, name)).blueprint())
