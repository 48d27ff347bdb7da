"""The IPOPT inside CasADi's wheel, through its C interface, in the shape of `cyipopt.Problem`.

CasADi's own wrapper fixes the set of rows when it is built, and building it takes as long
as many solves.
"""

import ctypes as c
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import casadi
import numpy as np

from .layout import Array, Indices
from .reduced import Reduced

_INT, _REAL, _FLAG, _ADDRESS, _TEXT = c.c_int, c.c_double, c.c_bool, c.c_void_p, c.c_char_p
_AT_X = (_INT, _ADDRESS, _FLAG)
_MATRIX = (_INT, _ADDRESS, _ADDRESS, _ADDRESS, _ADDRESS)
_SCALAR = _VECTOR = c.CFUNCTYPE(_FLAG, *_AT_X, _ADDRESS, _ADDRESS)
_ROWS = c.CFUNCTYPE(_FLAG, *_AT_X, _INT, _ADDRESS, _ADDRESS)
_JACOBIAN = c.CFUNCTYPE(_FLAG, *_AT_X, _INT, *_MATRIX)
_HESSIAN = c.CFUNCTYPE(_FLAG, *_AT_X, _REAL, _INT, _ADDRESS, _FLAG, *_MATRIX)
_PROGRESS = c.CFUNCTYPE(_FLAG, _INT, _INT, *[_REAL] * 8, _INT, _ADDRESS)
_CALLBACKS = (_SCALAR, _ROWS, _VECTOR, _JACOBIAN, _HESSIAN)
_ARRAY = np.ctypeslib.ndpointer(np.float64, flags="C_CONTIGUOUS")
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "CreateIpoptProblem": (_ADDRESS, *(_INT, _ARRAY, _ARRAY) * 2, *[_INT] * 3, *_CALLBACKS),
    "AddIpoptStrOption": (_FLAG, _ADDRESS, _TEXT, _TEXT),
    "AddIpoptIntOption": (_FLAG, _ADDRESS, _TEXT, _INT),
    "AddIpoptNumOption": (_FLAG, _ADDRESS, _TEXT, _REAL),
    "SetIntermediateCallback": (_FLAG, _ADDRESS, _PROGRESS),
    "IpoptSolve": (_INT, _ADDRESS, _ARRAY, _ADDRESS, *[_ARRAY] * 4, _ADDRESS),
    "FreeIpoptProblem": (None, _ADDRESS),
}


@cache
def _library() -> c.CDLL:
    folder = Path(casadi.__file__).parent
    names = ("libipopt.so.?", "libipopt.?.dylib", "libipopt-?.dll")
    found = [path for name in names for path in folder.glob(name)]
    if not found:
        raise OSError(f'{folder} holds no IPOPT. Install CasADi with pip, or use "cyipopt"')
    library = c.CDLL(str(found[0]))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    # The matrices are too small to gain from threads, and their number would change the rounding.
    if hasattr(library, "openblas_set_num_threads"):
        library.openblas_set_num_threads(1)
    return library


class Problem:
    """An IPOPT problem with `n` variables and `m` rows. `bounds` are in the order of `Bounds`."""

    def __init__(self, n: int, m: int, problem: Reduced, *bounds: Array) -> None:
        def read_vector(address: int, count: int = n) -> Array:
            return np.frombuffer(c.string_at(address, 8 * count))

        def write_matrix(
            structure: tuple[Indices, Indices], places: tuple[Any, ...], values: Callable[[], Array]
        ) -> bool:
            # IPOPT asks once for the structure, with no place for values, and then for values.
            _, rows, columns, out, _ = places
            if out:
                return _write(out, values())
            return all(map(_write, (rows, columns), np.array(structure, np.intc)))

        in_jacobian, in_hessian = problem.jacobianstructure(), problem.hessianstructure()
        # IPOPT holds only the callbacks' addresses, so they must be kept alive here.
        self._callbacks = (
            _SCALAR(
                lambda _n, x, _new, out, _: _write(out, np.array(problem.objective(read_vector(x))))
            ),
            _ROWS(lambda _n, x, _new, _m, out, _: _write(out, problem.constraints(read_vector(x)))),
            _VECTOR(lambda _n, x, _new, out, _: _write(out, problem.gradient(read_vector(x)))),
            _JACOBIAN(
                lambda _n, x, _new, _m, *places: write_matrix(
                    in_jacobian, places, lambda: problem.jacobian(read_vector(x))
                )
            ),
            _HESSIAN(
                lambda _n, x, _new, factor, _m, y, _new_y, *places: write_matrix(
                    in_hessian,
                    places,
                    lambda: problem.hessian(read_vector(x), read_vector(y, m), factor),
                )
            ),
        )
        self._progress = _PROGRESS(problem.intermediate)
        sizes = len(in_jacobian[0]), len(in_hessian[0])
        self._handle = _library().CreateIpoptProblem(
            n, *bounds[:2], m, *bounds[2:], *sizes, 0, *self._callbacks
        )
        if not self._handle:
            raise ValueError("IPOPT refused the problem's dimensions")
        _library().SetIntermediateCallback(self._handle, self._progress)

    def add_option(self, name: str, value: str | float) -> None:
        """Sets an option, and raises ValueError if IPOPT refuses it."""
        kind = {str: "Str", int: "Int", float: "Num"}[type(value)]
        add = getattr(_library(), f"AddIpopt{kind}Option")
        argument = value.encode() if isinstance(value, str) else value
        if not add(self._handle, name.encode(), argument):
            raise ValueError(f"IPOPT refused the option {name} = {value}")

    def solve(self, *start: Array) -> tuple[Array, dict[str, Any]]:
        """Solves from x and the multipliers of the rows, the lower and the upper bounds.

        Returns:
            The last x, and the status, cost and multipliers under cyipopt's names.
        """
        x, row_multipliers, lower, upper = map(np.array, start)
        cost = np.full(1, np.nan)
        status = _library().IpoptSolve(
            self._handle, x, None, cost, row_multipliers, lower, upper, None
        )
        multipliers = {"mult_g": row_multipliers, "mult_x_L": lower, "mult_x_U": upper}
        return x, {"status": status, "obj_val": cost[0], **multipliers}

    def close(self) -> None:
        """Frees IPOPT's memory."""
        _library().FreeIpoptProblem(self._handle)


def _write(address: int, values: np.ndarray) -> bool:
    c.memmove(address, values.tobytes(), values.nbytes)
    return True
