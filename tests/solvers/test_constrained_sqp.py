"""Against the published solutions of Hock and Schittkowski's (1981) problems, and the KKT conditions."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, NonlinearConstraint, linprog, minimize

import abcd
import testfuncs
from abcd.events import Sampled, Stepped
from abcd.solvers.sqp.dual_qp import minimum_within
from abcd.solvers.sqp.slopes import SPACINGS


def at_least_zero(fun):
    return {"type": "ineq", "fun": fun}


def zero(fun):
    return {"type": "eq", "fun": fun}


# f, bounds, x0, constraints, the least f.
HOCK_SCHITTKOWSKI = {
    6: (lambda x: (1 - x[0]) ** 2, [(-5, 5)] * 2, (-1.2, 1), [zero(lambda x: 10 * (x[1] - x[0] ** 2))], 0),
    7: (
        lambda x: math.log(1 + x[0] ** 2) - x[1],
        *([(-5, 5)] * 2, (2, 2), [zero(lambda x: (1 + x[0] ** 2) ** 2 + x[1] ** 2 - 4)], -math.sqrt(3)),
    ),
    14: (
        lambda x: (x[0] - 2) ** 2 + (x[1] - 1) ** 2,
        *([(-5, 5)] * 2, (2, 2)),
        [zero(lambda x: x[0] - 2 * x[1] + 1), at_least_zero(lambda x: 1 - x[0] ** 2 / 4 - x[1] ** 2)],
        9 - 2.875 * math.sqrt(7),
    ),
    35: (
        lambda x: 9 - x @ [8, 6, 4] + x**2 @ [2, 2, 1] + 2 * x[0] * (x[1] + x[2]),
        *([(0, 3)] * 3, (0.5,) * 3, [at_least_zero(lambda x: 3 - x @ [1, 1, 2])], 1 / 9),
    ),
    39: (
        lambda x: -x[0],
        *([(-5, 5)] * 4, (2,) * 4),
        [zero(lambda x: [x[1] - x[0] ** 3 - x[2] ** 2, x[0] ** 2 - x[1] - x[3] ** 2])],
        -1,
    ),
    71: (
        lambda x: x[0] * x[3] * x[:3].sum() + x[2],
        *([(1, 5)] * 4, (1, 5, 5, 1), [at_least_zero(lambda x: x.prod() - 25), zero(lambda x: x @ x - 40)], 17.0140173),
    ),
}


@pytest.mark.parametrize("number", HOCK_SCHITTKOWSKI)
@pytest.mark.parametrize(("f_unit", "c_unit"), [(1, 1), (1e7, 1e-9), (1e-7, 1e9)])
def test_a_published_problem_is_solved_in_any_units(number, f_unit, c_unit):
    f, bounds, x0, constraints, least = HOCK_SCHITTKOWSKI[number]
    scaled = [one | {"fun": lambda x, c=one["fun"]: c_unit * np.asarray(c(x))} for one in constraints]
    result = abcd.minimize(lambda x: f_unit * f(x), bounds, "sqp", x0=x0, constraints=scaled)
    assert result.success
    assert result.fun / f_unit == pytest.approx(least, abs=1e-5)
    assert result.maxcv / c_unit < 1e-5
    assert result.nfev < 300


@pytest.mark.parametrize("name", ["g06", "g04", "three-bar-truss", "spring", "welded-beam"])
def test_a_design_problem_is_solved_from_random_starts_and_is_strictly_feasible(name):
    problem = testfuncs.get(name)
    for x0 in np.random.default_rng(1).uniform(*np.transpose(problem.bounds), (3, problem.n)):
        result = abcd.minimize(problem, problem.bounds, "sqp", x0=x0, constraints=problem.constraints)
        assert result.fun == pytest.approx(problem.f_min, rel=1e-6)
        assert all(one.lb <= one.fun(result.x) <= one.ub for one in problem.constraints)


def test_each_step_tells_a_point_that_was_evaluated():
    f, bounds, x0, constraints, _ = HOCK_SCHITTKOWSKI[71]
    trace = abcd.record(f, bounds, "sqp", x0=x0, constraints=constraints)
    steps = [event for event in trace.events if isinstance(event, Stepped)]
    assert len(steps) > 2
    before = trace.f[0]
    for step in steps:
        row = np.flatnonzero((trace.x == trace.space.from_unit(np.array(step.point))).all(axis=1))[0]
        assert (step.f, step.violation, step.decrease) == (trace.f[row], trace.violation[row], before - step.f)
        before = step.f


def test_constraints_that_contradict_each_other_are_no_success():
    apart = [at_least_zero(lambda x: x[0] - 1), at_least_zero(lambda x: -1 - x[0])]
    result = abcd.minimize(lambda x: x @ x, [(-3, 3)] * 2, "sqp", x0=(2, 2), constraints=apart)
    assert not result.success
    assert result.maxcv == pytest.approx(1, abs=1e-3)
    assert "No feasible point was found" in result.message
    assert result.minima == []
    assert result.nfev < 100


@pytest.mark.parametrize("beyond", [math.nan, -math.inf])
def test_a_constraint_may_be_undefined_where_it_does_not_hold(beyond):
    disc = at_least_zero(lambda x: 1 - x @ x if x @ x < 1.05 else beyond)
    result = abcd.minimize(np.sum, [(-3, 3)] * 2, "sqp", x0=(2, 2.5), constraints=disc)
    assert result.fun == pytest.approx(-math.sqrt(2), abs=1e-6)


def test_a_repeated_equality_and_one_written_as_two_inequalities():
    line = LinearConstraint([[1, 1], [2, 2]], [1, 2], [1, 2])
    pinched = [at_least_zero(lambda x: x[0] - 0.25), at_least_zero(lambda x: 0.25 - x[0])]
    for constraints, x in ((line, [0.5, 0.5]), (pinched, [0.25, 0])):
        result = abcd.minimize(lambda x: x @ x, [(-2, 2)] * 2, "sqp", x0=(1, -1.5), constraints=constraints)
        np.testing.assert_allclose(result.x, x, atol=1e-5)


def test_at_a_cusp_on_a_bound_the_widest_differences_are_tried_before_the_end():
    """Problem 13 has no multipliers at its minimum, so those of the linearised constraints are huge."""
    cusp = at_least_zero(lambda x: (1 - x[0]) ** 3 - x[1])
    trace = abcd.record(lambda x: (x[0] - 2) ** 2 + x[1] ** 2, [(0, 2)] * 2, "sqp", x0=(1, 0), constraints=cusp)
    *_, last = (event for event in trace.events if isinstance(event, Sampled) and event.purpose == "gradient")
    assert np.ptp(trace.space.to_unit(last.x)[:, 0]) == pytest.approx(2 * SPACINGS[-1])
    assert (trace.result.success, trace.result.fun) == (True, pytest.approx(1))


def test_a_constant_f_only_asks_for_a_feasible_point():
    ring = NonlinearConstraint(lambda x: x @ x, 1, 1.01)
    assert abcd.minimize(lambda x: 3.0, [(-5, 5)] * 3, "sqp", x0=(4, 3, 2), constraints=ring).success


def test_scipy_passes_its_constraints_on():
    f, bounds, x0, constraints, least = HOCK_SCHITTKOWSKI[71]
    options = {"method": "sqp"}
    result = minimize(f, x0, method=abcd.scipy_method, bounds=bounds, constraints=constraints, options=options)
    assert result.fun == pytest.approx(least, abs=1e-5)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(1, 14))
def test_the_quadratic_programme_meets_the_kkt_conditions_or_has_no_feasible_point(seed, n, m):
    rng = np.random.default_rng(seed)
    root, gradient, rows, limits = (rng.normal(size=shape) for shape in ((n, n), n, (m, n), m))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    matrix = root @ root.T + 1e-3 * np.eye(n)
    found = minimum_within(gradient, matrix, rows, limits + 0.5)
    assert (found is not None) == linprog(np.zeros(n), rows, limits + 0.5, bounds=(None, None)).success
    if found:
        step, multipliers = found
        slack, size = limits + 0.5 - rows @ step, 1 + multipliers.max()
        assert min(slack.min(), multipliers.min()) > -1e-8
        assert np.abs([*(gradient + matrix @ step + multipliers @ rows), *(multipliers * slack)]).max() < 1e-7 * size
