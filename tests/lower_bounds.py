"""Prints pip constraints that hold each library at its lower bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

TOOL_EXTRAS = ("test", "dev", "bench")

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
requirements = project["dependencies"]
for extra, more in project["optional-dependencies"].items():
    if extra not in TOOL_EXTRAS:
        requirements += more
for requirement in requirements:
    bound = re.match(r"([\w.-]+)[>=]=([\w.]+)", requirement)
    if not bound:
        raise SystemExit(f"pyproject.toml: give {requirement} a lower bound, as name>=version.")
    print(f"{bound[1]}=={bound[2]}")
