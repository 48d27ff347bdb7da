"""A translated problem against Pyomo's own values and derivatives."""

import casadi as ca
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.calculus.derivatives import differentiate
from scipy.sparse import coo_array

from cosim.controllers.mpc.problem import build_problem
from cosim.controllers.nlp import compiled, translation
from cosim.controllers.nlp.derivatives import Derivatives
from cosim.controllers.nlp.translation import Nlp, members
from support import settings_of

HEAVY = {"capacity": 900, "envelope": 0.03, "load": 0.2, "daily_gains": [0.1] * 24}
HEAVY |= {"mass_capacity": 9000, "mass_conductance": 0.3}
EVERYTHING = {
    "control.horizon": "30min",
    "zones.0.walls": [{"between": ["office1", "office2"], "conductance": 0.1}],
    "zones.0.rooms.0.model": HEAVY,
    "zones.1.equipment": "thermostats",
    "ahu.heating_max": 10,
    "ahu.flow_ramp": 0.3,
    "control.move_weight": 0.02,
    "control.objective": "cost",
    "prices": {"heat": 0.08, "electricity": 0.2, "demand": 1},
}


def at_random(model):
    """The model's derivatives, with it and them at one random point."""
    found, random = Derivatives(Nlp(model).compile().functions), np.random.default_rng(0)
    for argument in (found.x, found.p, found.multipliers, found.cost_factor):
        argument[:] = random.uniform(0.5, 2, len(argument))
    for variable, value in zip(members(model, pyo.Var), found.x, strict=True):
        variable.set_value(value, skip_validation=True)
    for parameter, value in zip(members(model, pyo.Param), found.p, strict=True):
        parameter.set_value(float(value))
    return found


def dense(evaluator, *shape):
    return coo_array((evaluator(), (evaluator.rows, evaluator.columns)), shape).toarray()


@pytest.mark.parametrize("unrolled_rows", [0, 2000], ids=["repeated", "unrolled"])
@pytest.mark.parametrize("penalty", ["linear", "product", "fair"])
def test_the_supervisors_problem_is_pyomos(monkeypatch, penalty, unrolled_rows):
    monkeypatch.setattr(translation, "_MOST_UNROLLED_ROWS", unrolled_rows)
    model = build_problem(
        settings_of("s3.toml", EVERYTHING | {"control.penalty": penalty}).structure
    )
    found = at_random(model)
    x, rows = members(model, pyo.Var), members(model, pyo.Constraint)
    low, bodies, high = zip(*(row.to_bounded_expression() for row in rows), strict=True)

    def values(expressions, missing=None):
        return [missing if each is None else pyo.value(each) for each in expressions]

    def slopes(expression):
        return np.array(differentiate(expression, wrt_list=x))

    def close(actual, expected):
        np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-12)

    close(found.cost(), values([model.cost]))
    close(found.constraints(), values(bodies))
    close(found.gradient(), slopes(model.cost.expr))
    close(dense(found.jacobian, len(rows), len(x)), [slopes(body) for body in bodies])
    bounds = found.bounds(found.p)
    close(bounds.lbx, values((each.lower for each in x), -np.inf))
    close(bounds.ubx, values((each.upper for each in x), np.inf))
    close(bounds.lbg, values(low, -np.inf))
    close(bounds.ubg, values(high, np.inf))

    terms = (float(y) * body for y, body in zip(found.multipliers, bodies, strict=True))
    lagrangian = float(found.cost_factor[0]) * model.cost.expr + sum(terms)
    direction, ends = np.random.default_rng(1).normal(size=len(x)), []
    for step in (1e-4, -1e-4):
        for variable, value in zip(x, found.x + step * direction, strict=True):
            variable.set_value(value, skip_validation=True)
        ends.append(slopes(lagrangian))
    lower = dense(found.hessian, len(x), len(x))
    change = (lower + np.tril(lower, -1).T) @ direction
    np.testing.assert_allclose(change, (ends[0] - ends[1]) / 2e-4, rtol=1e-5, atol=1e-6)


def test_rows_that_only_look_alike_keep_their_own_derivatives():
    model = pyo.ConcreteModel()
    model.x, model.a = pyo.Var([0, 1]), pyo.Param(mutable=True, initialize=1.0)
    (x, y), a = model.x.values(), model.a
    bodies = [x * y, y * x, x * x, x * (y + a), x * (y + x), x * y * 2, x * y * 3]
    model.rows = pyo.Constraint(range(len(bodies)), rule=lambda _, k: bodies[k] <= 1)
    model.cost = pyo.Objective(expr=-(x**3))
    found = at_random(model)
    (x, y), (a,) = found.x, found.p
    expected = [
        [y, x],
        [y, x],
        [2 * x, 0],
        [y + a, x],
        [y + 2 * x, x],
        [2 * y, 2 * x],
        [3 * y, 3 * x],
    ]
    np.testing.assert_allclose(dense(found.jacobian, 7, 2), expected)
    found.multipliers[:], found.cost_factor[0] = 1, 1
    np.testing.assert_allclose(dense(found.hessian, 2, 2), [[4 - 6 * x, 0], [9, 0]])


def test_unrolled_derivatives_stay_sparse():
    """No machine could hold this matrix with its zeros."""
    x, size = ca.MX.sym("x"), 10**6
    corners = ca.Sparsity.triplet(size, size, [size - 1, 0], [0, size - 1])
    matrix = ca.MX(corners, ca.vertcat(x * x + 1, x * x + 2))
    at_three = translation._unrolled(ca.Function("corners", [x], [matrix]))(3)
    assert (at_three.nnz(), at_three[-1, 0], at_three[0, -1]) == (2, 10, 11)


def test_a_product_of_more_factors_than_python_can_nest():
    model = pyo.ConcreteModel()
    model.x, model.a = pyo.Var(), pyo.Param(range(3000), mutable=True, initialize=1.0)
    model.row = pyo.Constraint(expr=model.x <= 1)
    model.cost = pyo.Objective(expr=pyo.prod([model.x, *model.a.values()]))
    found = Derivatives(Nlp(model).compile().functions)
    found.p[:] = 1.001
    assert found.gradient()[0] == pytest.approx(1.001**3000)


@pytest.mark.parametrize("most_unrolled_rows", [0, 10_000])
def test_a_cached_problem_gives_exactly_the_values_of_a_fresh_one(
    most_unrolled_rows, tmp_path, monkeypatch
):
    structure = settings_of("s3.toml", EVERYTHING).structure
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path))
    monkeypatch.setattr(translation, "_MOST_UNROLLED_ROWS", most_unrolled_rows)
    load = compiled._load.__wrapped__  # without the cache in memory
    fresh = load(build_problem, structure).functions
    monkeypatch.delattr(translation, "Nlp")
    cached = load(build_problem, structure).functions
    random = np.random.default_rng(0)
    arguments = [random.uniform(0.5, 2, fresh[0].nnz_in(position)) for position in range(4)]
    for one, other in zip(fresh, cached, strict=True):
        np.testing.assert_array_equal(one(*arguments).full(), other(*arguments).full())
