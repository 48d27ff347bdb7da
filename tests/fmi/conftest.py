import os
import tempfile
from contextlib import ExitStack

import pytest

import probe
from cosim.export.source_fmu import compiled_binary
from cosim.fmi.package import Package
from processes import children_of


@pytest.fixture(autouse=True)
def nothing_stays_behind(tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    yield
    assert list(scratch.iterdir()) == []
    assert children_of(os.getpid()) == []


@pytest.fixture
def probe_blueprint(tmp_path, nothing_stays_behind):
    """Compiles the probe and returns its blueprint. `tool` is its generationTool.

    `edit` changes the text of its description.
    """
    with ExitStack() as packages:

        def build(version=2, kind="co-simulation", tool="another tool", edit=str):
            members = probe.members(version)
            members["modelDescription.xml"] = edit(members["modelDescription.xml"]).replace(
                "modelName=", f'generationTool="{tool}" modelName='
            )
            package = packages.enter_context(Package(probe.pack(tmp_path / "Probe.fmu", members)))
            blueprint = package.blueprint(kind)
            sources = package.description.buildConfigurations[0]
            blueprint.library.parent.mkdir(parents=True)
            blueprint.library.write_bytes(compiled_binary(package.path, package.folder, sources))
            return blueprint

        yield build
