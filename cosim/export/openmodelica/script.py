"""Writes the script that omc runs. A path enters it only as a string literal."""

from collections.abc import Sequence
from pathlib import Path

ENTRY = "CosimExport"
"""The class that extends the model, if there are modifiers."""
REPORT, FLAT_MODEL, OUTCOME = "report.txt", "flat.txt", "outcome.txt"

# resolveLoops rewrites some sums wrongly: two walls between the same rooms then create heat.
_OPTIONS = "-d=initialization --preOptModules-=resolveLoops"
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r"})

# The standard library's own version of this function leaves `modelica://` to each tool.
_LOAD_RESOURCE = """
within ModelicaServices.ExternalReferences;
function loadResource
  input String uri;
  output String fileReference;
algorithm
  fileReference := OpenModelica.Scripting.uriToFilename(uri);
  annotation(Inline=true);
end loadResource;
"""


def quoted(text: str) -> str:
    """Returns a string literal, which reads the same in Modelica and in C."""
    return f'"{text.translate(_ESCAPES)}"'


def translation_script(files: Sequence[Path], model: str, modifiers: str, identifier: str) -> str:
    """Returns a script that turns a model into the C sources of an FMU, and compiles nothing.

    Args:
        files: The top file of each package. Nothing else is loaded.
        model: The class, which must be a Modelica name.
        modifiers: Modelica text, or nothing.
        identifier: The FMU's.
    """
    lines = ['setModelicaPath("");', f'setCommandLineOptions("{_OPTIONS}");', "ok := true;"]
    lines += [f"ok := ok and loadFile({quoted(file.as_posix())}, uses=false);" for file in files]
    if any(file.parent.name.startswith("ModelicaServices") for file in files):
        lines.append(f"loadString({quoted(_LOAD_RESOURCE)});")
    if modifiers:
        entry = f"model {ENTRY} extends {model}({modifiers}); end {ENTRY};"
        lines.append(f"ok := ok and loadString({quoted(entry)}, {quoted(ENTRY)});")
        model = ENTRY
    lines += [
        "if ok then",
        f'writeFile("{FLAT_MODEL}", instantiateModel({model}));',
        f'ok := translateModelFMU({model}, version="2.0", fmuType="me", '
        f'fileNamePrefix={quoted(identifier)}, platforms={{"static"}});',
        "end if;",
        "report := getErrorString();",
        f'writeFile("{REPORT}", report);',
        f'writeFile("{OUTCOME}", String(ok));',
    ]
    return "\n".join(lines) + "\n"
