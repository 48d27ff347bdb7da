"""Compiling the sources of other tools' FMUs."""

import ctypes
import shutil

import pytest

import probe
from cosim import InputError, RunError
from cosim.export.cache import cached
from cosim.export.source_fmu import compiled_binary
from cosim.fmi.package import Package

ANSWER = "int answer(void) { return 42; }\n"
PLAIN = "int answer(void);\nint fmi2Instantiate(void) { return answer(); }\n"
PASTED = """
#define JOIN(a, b) a##b
#define NAMED(name) JOIN(Some_Model_, name)
int NAMED(fmi3InstantiateCoSimulation)(void) { return 42; }
"""
CPP = """#include <string>
extern "C" int fmi2Instantiate() { return std::stoi(std::string("4") + "2"); }
"""


def answer_of(folder, sources, listed=None, function="fmi2Instantiate"):
    names = "".join(f'<File name="{name}"/>' for name in listed or sources)
    members = {f"sources/{name}": text for name, text in sources.items()}
    members["modelDescription.xml"] = f"""<fmiModelDescription fmiVersion="2.0" modelName="m"
      guid="g"><CoSimulation modelIdentifier="m"><SourceFiles>{names}</SourceFiles></CoSimulation>
      <ModelVariables/><ModelStructure/></fmiModelDescription>"""
    with Package(probe.pack(folder / "m.fmu", members)) as package:
        configuration = package.description.buildConfigurations[0]
        (folder / "m.so").write_bytes(compiled_binary(package.path, package.folder, configuration))
    return getattr(ctypes.CDLL(str(folder / "m.so")), function)()


@pytest.mark.parametrize(
    ("sources", "listed"),
    [
        ({"m.c": ANSWER + PLAIN.replace("fmi2", "m_fmi2")}, None),
        ({"m.c": ANSWER + PLAIN.replace("fmi2", "Other") + PLAIN.replace("fmi2", "x_fmi2")}, None),
        ({"all.c": '#include "a.c"\n#include "b/b.c"\n', "a.c": ANSWER, "b/b.c": PLAIN}, None),
        ({"all.c": '#include "a.c"\n#include "b.c"\n', "a.c": ANSWER, "b.c": PLAIN}, ["b.c"]),
        ({"a/a.c": ANSWER, "m.c": PLAIN, "m.h": ""}, ["a\\a.c", "m.c", "m.h"]),
        ({"m.c": (ANSWER + PLAIN).replace("answer", "getpid")}, None),
    ],
    ids=["prefix", "another prefix", "included", "unlisted all.c", "header", "namesake in libc"],
)
def test_sources_give_plainly_named_functions(tmp_path, sources, listed):
    assert answer_of(tmp_path, sources, listed) == 42


def test_a_prefix_that_a_macro_adds_is_removed(tmp_path):
    assert answer_of(tmp_path, {"m.c": PASTED}, function="fmi3InstantiateCoSimulation") == 42


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_cpp_sources_compile(tmp_path):
    assert answer_of(tmp_path, {"m.cpp": CPP}) == 42


@pytest.mark.parametrize(
    ("sources", "cause"),
    [
        ({}, "does not hold: m.c"),
        ({"m.c": PLAIN}, "answer"),
        ({"m.c": ANSWER}, "fmi2Instantiate"),
    ],
)
def test_unusable_sources_are_refused_naming_the_missing_binary(tmp_path, sources, cause):
    with pytest.raises(InputError, match=rf"(?s)no binary for this machine \(m\.so.*{cause}"):
        answer_of(tmp_path, sources, ["m.c"])


def test_a_failed_build_is_not_blamed_on_the_cache(tmp_path):
    with pytest.raises(RunError, match="absent: No such file") as caught:
        cached("m", ["unreadable"], lambda _: {"m": (tmp_path / "absent").read_bytes()})
    assert "COSIM_CACHE" not in str(caught.value)
