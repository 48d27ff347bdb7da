"""A problem in the form that the solver needs, kept so that Pyomo need not be walked again."""

import inspect
import pickle
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import casadi as ca

from cosim.comfort import PmvModel
from cosim.slave import remembered

from .layout import Layout
from .settings import Settings


@dataclass(frozen=True)
class Compiled:
    variables: Layout
    parameters: Layout
    constraints: Layout
    functions: list[Any]
    """Those of `Derivatives`."""


@lru_cache(maxsize=8)
def compiled(settings: Settings) -> Compiled:
    def build() -> bytes:
        from .nlp import Nlp
        from .problem import build_problem

        return pickle.dumps(Nlp(build_problem(settings)).compile())

    code = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    code.append(Path(inspect.getfile(PmvModel)).read_bytes())
    problem: Compiled = pickle.loads(
        remembered([repr(settings), ca.__version__, __name__, *code], build)
    )
    return problem
