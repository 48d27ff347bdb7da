"""A problem in the form that the solver needs, kept so that Pyomo need not be walked again."""

import pickle
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import casadi as ca

from cosim.cache import code_digest, remembered

from ..nlp.layout import Layout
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
        from ..nlp.translation import Nlp
        from .problem import build_problem

        return pickle.dumps(Nlp(build_problem(settings)).compile())

    problem: Compiled = pickle.loads(
        remembered([repr(settings), ca.__version__, __name__, code_digest()], build)
    )
    return problem
