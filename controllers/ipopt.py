"""Solves a translated problem with IPOPT, through CasADi's wheel or through cyipopt."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from .nlp import Array, Bounds, Nlp

Options = Mapping[str, float | int | str]
_QUIET: Options = {"print_level": 0, "sb": "yes"}


class Point(NamedTuple):
    """A multiplier is positive where an upper bound holds, and negative where a lower one does."""

    x: Array
    bound_multipliers: Array
    row_multipliers: Array


@dataclass(frozen=True)
class Solution:
    point: Point
    cost: float
    succeeded: bool
    status: str
    iterations: int


class Solver(ABC):
    def __init__(self, nlp: Nlp, options: Options) -> None:
        self._nlp, self._options = nlp, {**_QUIET, **options}

    @abstractmethod
    def solve(self, start: Point, parameters: Array, bounds: Bounds) -> Solution: ...


class BundledIpopt(Solver):
    def __init__(self, nlp: Nlp, options: Options) -> None:
        super().__init__(nlp, options)
        problem = {"x": nlp.x, "p": nlp.p, "f": nlp.f, "g": nlp.g}
        wrapper = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
        self._solve = ca.nlpsol("plan", "ipopt", problem, {**wrapper, "ipopt": self._options})

    def solve(self, start: Point, parameters: Array, bounds: Bounds) -> Solution:
        guess = dict(zip(("x0", "lam_x0", "lam_g0"), start, strict=True))
        result = self._solve(p=parameters, **guess, **bounds._asdict())
        stats = self._solve.stats()
        status = stats["return_status"]
        succeeded = status in ("Solve_Succeeded", "Solved_To_Acceptable_Level")
        point = Point(*(result[name].full().ravel() for name in ("x", "lam_x", "lam_g")))
        wording = status.replace("_", " ").lower()
        return Solution(point, float(result["f"]), succeeded, wording, stats["iter_count"])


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

    def solve(self, start: Point, parameters: Array, bounds: Bounds) -> Solution:
        import cyipopt

        self._parameters = parameters
        problem = cyipopt.Problem(len(bounds.lbx), len(bounds.lbg), self, *bounds)
        for name, value in self._options.items():
            problem.add_option(name, value)
        lower, upper = (
            np.maximum(-start.bound_multipliers, 0),
            np.maximum(start.bound_multipliers, 0),
        )
        x, info = problem.solve(start.x, start.row_multipliers, lower, upper)
        point = Point(x, info["mult_x_U"] - info["mult_x_L"], info["mult_g"])
        wording = info["status_msg"].decode().partition(".")[0].partition(" (")[0].lower()
        succeeded = info["status"] in (0, 1)
        return Solution(point, float(info["obj_val"]), succeeded, wording, self._iterations)


SOLVERS: dict[str, type[Solver]] = {"ipopt": BundledIpopt, "cyipopt": Cyipopt}
