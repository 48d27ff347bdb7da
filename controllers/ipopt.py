"""Solves a translated problem with IPOPT, through CasADi's wheel or through cyipopt."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from .nlp import Array, Nlp

Options = Mapping[str, float | int | str]
_QUIET: Options = {"print_level": 0, "sb": "yes"}


@dataclass(frozen=True)
class Solution:
    x: Array
    cost: float
    succeeded: bool
    status: str
    iterations: int


class Solver(ABC):
    def __init__(self, nlp: Nlp, options: Options) -> None:
        self._nlp, self._options = nlp, {**_QUIET, **options}

    @abstractmethod
    def solve(self, guess: Array, parameters: Array) -> Solution: ...


class BundledIpopt(Solver):
    def __init__(self, nlp: Nlp, options: Options) -> None:
        super().__init__(nlp, options)
        problem = {"x": nlp.x, "p": nlp.p, "f": nlp.f, "g": nlp.g}
        wrapper = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
        self._solve = ca.nlpsol("plan", "ipopt", problem, {**wrapper, "ipopt": self._options})

    def solve(self, guess: Array, parameters: Array) -> Solution:
        result = self._solve(x0=guess, p=parameters, **self._nlp.bounds(parameters))
        stats = self._solve.stats()
        status = stats["return_status"]
        succeeded = status in ("Solve_Succeeded", "Solved_To_Acceptable_Level")
        x, cost = result["x"].full().ravel(), float(result["f"])
        return Solution(x, cost, succeeded, status.replace("_", " ").lower(), stats["iter_count"])


class Cyipopt(Solver):
    """Besides `solve`, its methods are the callbacks that cyipopt looks for."""

    def __init__(self, nlp: Nlp, options: Options) -> None:
        super().__init__(nlp, options)
        multipliers, factor = ca.SX.sym("multipliers", nlp.g.numel()), ca.SX.sym("factor")
        hessian = ca.tril(ca.hessian(factor * nlp.f + ca.dot(multipliers, nlp.g), nlp.x)[0])
        jacobian = ca.jacobian(nlp.g, nlp.x)

        def callback(expression: Any, *more: Any) -> Any:
            function = ca.Function("callback", [nlp.p, nlp.x, *more], [expression.nz[:]])
            return lambda *arguments: function(self._parameters, *arguments).full().ravel()

        cost = callback(nlp.f)
        self.objective = lambda x: cost(x)[0]
        self.gradient = callback(ca.densify(ca.gradient(nlp.f, nlp.x)))
        self.constraints = callback(nlp.g)
        self.jacobian = callback(jacobian)
        self.hessian = callback(hessian, multipliers, factor)
        self.jacobianstructure = lambda: np.array(jacobian.sparsity().get_triplet())
        self.hessianstructure = lambda: np.array(hessian.sparsity().get_triplet())
        self._parameters = np.empty(0)
        self._iterations = 0

    def intermediate(self, _mode: int, iteration: int, *_: float) -> None:
        self._iterations = iteration

    def solve(self, guess: Array, parameters: Array) -> Solution:
        import cyipopt

        self._parameters, bounds = parameters, self._nlp.bounds(parameters)
        problem = cyipopt.Problem(len(guess), len(bounds["lbg"]), self, *bounds.values())
        for name, value in self._options.items():
            problem.add_option(name, value)
        x, info = problem.solve(guess)
        status = info["status_msg"].decode().partition(".")[0].partition(" (")[0].lower()
        return Solution(
            x, float(info["obj_val"]), info["status"] in (0, 1), status, self._iterations
        )


SOLVERS: dict[str, type[Solver]] = {"ipopt": BundledIpopt, "cyipopt": Cyipopt}
