"""Small Modelica models, and what OpenModelica makes of each.

A file in `models/` holds several. A comment line before one can say `set name = value`, which
sets a parameter from outside, and `may be refused`, where the built-in export need not take it.
"""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

STORED = Path(__file__).with_name("openmodelica.json")
STEP, STEPS = 1800, 12


@dataclass(frozen=True)
class Case:
    name: str
    text: str
    parameters: dict[str, float]
    may_be_refused: bool

    @property
    def digest(self):
        return hashlib.sha256(f"{self.text}{self.parameters}".encode()).hexdigest()[:12]


def cases():
    for file in sorted(Path(__file__).with_name("models").glob("*.mo")):
        for match in re.finditer(
            r"^((?://[^\n]*\n)*)(model (\w+)\n.*?^end \3;)", file.read_text(), re.M | re.S
        ):
            comments, text, name = match.groups()
            settings = re.findall(r"// set (\w+) = (\S+)", comments)
            parameters = {key: float(value) for key, value in settings}
            yield Case(name, text + "\n", parameters, "// may be refused" in comments)
