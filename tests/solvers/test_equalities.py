"""When an equality holds, and equalities that depend on each other. The oracles are algebra, linprog and SLSQP."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, linprog, minimize

import abcd
from abcd.cli import main
from abcd.runs.spec import RunSpec, spec_of
from abcd.trace.growing import OpenRecord
from abcd.trace.reproduce import python_lines

FILTER = [abcd.Log(10, 1e6), abcd.Log(1e-12, 1e-4)]
SQUARE = [(-3, 4)] * 2
quick = settings(max_examples=12, derandomize=True, deadline=None)


def zero(fun):
    return {"type": "eq", "fun": fun}


def filter_cost(x):
    return x[0] / 1e3 + x[1] / 1e-9


def time_constant(x):
    return x[0] * x[1] - 1e-6


def tilt(x):
    return x[0] + 2 * x[1]


def circle(x):
    return x @ x - 3


# f, bounds, h, the least f.
HUGE_ELSEWHERE = {
    "product": (filter_cost, FILTER, time_constant, 2),
    "exponential": (lambda x: x @ x, [(-1, 1)] * 2, lambda x: math.exp(40 * x.sum()) - math.exp(8), 0.02),
    "pole": (lambda x: x[0] + x[1] ** 2, [(1e-12, 1), (-1, 1)], lambda x: 1 / x[0] - 20, 0.05),
    "single precision": (tilt, SQUARE, lambda x: float(np.float32(x @ x)) - 3.1, -math.sqrt(15.5)),
}


@pytest.mark.parametrize("name", HUGE_ELSEWHERE)
def test_by_default_only_points_on_the_surface_are_feasible_in_any_units(name):
    f, bounds, h, least = HUGE_ELSEWHERE[name]
    small, plain, large = (
        abcd.record(f, bounds, constraints=zero(lambda x, unit=unit: unit * h(x)), max_evals=250)
        for unit in (2.0**-27, 1, 2.0**27)
    )
    assert plain.result.fun == pytest.approx(least, rel=1e-5)
    np.testing.assert_array_equal(small.violation == 0, plain.violation == 0)
    np.testing.assert_array_equal(large.violation == 0, plain.violation == 0)


@pytest.mark.parametrize("method", ["sqp", "abcd-plus", "direct-rev"])
@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_a_given_tolerance_is_absolute(method, unit):
    trace = abcd.record(
        tilt, SQUARE, method, constraints=zero(lambda x: unit * circle(x)), equality_tol=1e-6, max_evals=99
    )
    assert (trace.violation == 0).tolist() == [abs(unit * circle(x)) <= 1e-6 for x in trace.x]
    assert ("No feasible point" in trace.result.message) == (trace.result.maxcv > 1e-6)


@pytest.mark.parametrize("known", [None, ([[1.0, 1.0]], [2.0])])
def test_a_start_that_is_the_solution_but_for_rounding_is_a_success(known):
    line = zero(lambda x: 0.1 * x[0] + 0.2 * x[1] - 0.05)
    result = abcd.minimize(lambda x: x @ x, SQUARE, "sqp", x0=(0.1, 0.2), constraints=line, known=known)
    assert (result.success, result.fun) == (True, pytest.approx(0.05))


def test_direct_rev_says_when_its_band_is_too_wide_but_an_older_trace_keeps_its_verdict():
    options = {"constraints": zero(time_constant), "f_target": 2, "max_evals": 300}
    trace = abcd.record(filter_cost, FILTER, "direct-rev", **options)
    for result in (trace.result, abcd.minimize(filter_cost, FILTER, "direct-rev", **options)):
        assert abs(time_constant(result.x)) > 1e-7
        assert (result.success, result.minima) == (False, [])
        assert "The best point is not feasible" in result.message
    older = abcd.Trace([replace(trace.started, equality_rule=""), *trace.events[1:]], trace.subject)
    assert older.result.success
    assert abcd.minimize(tilt, SQUARE, "direct-rev", constraints=zero(circle), f_target=-3, max_evals=999).success


def test_a_run_its_file_and_its_open_record_agree_on_every_verdict(tmp_path):
    options = {"constraints": zero(time_constant), "max_evals": 150}
    trace = abcd.record(filter_cost, FILTER, path=tmp_path / "run.trace", **options)
    growing = OpenRecord(trace.started, trace.subject)
    for event in trace.events[1:]:
        growing.extend([event])
    np.testing.assert_array_equal(growing.violation, trace.violation)
    np.testing.assert_array_equal(abcd.load(tmp_path / "run.trace").violation, trace.violation)
    assert abcd.minimize(filter_cost, FILTER, **options).fun == trace.result.fun


@pytest.mark.parametrize(("tol", "rule"), [(None, "distance"), (1e-6, "absolute")])
def test_a_default_stays_a_default_and_a_given_tolerance_stays_given(tol, rule, tmp_path):
    trace = RunSpec("branin", method="abcd-plus", max_evals=20, constraints=("x + y = 5",), equality_tol=tol).record()
    assert spec_of(trace).equality_tol == tol
    assert ("equality_tol" in python_lines(trace)) == (tol is not None)
    trace.save(path := tmp_path / "run.trace")
    main(["run", "branin", "--constraint", "x + y = 5", "--resume", str(path), "--max-evals", "30"])
    resumed = abcd.load(path)
    assert (len(resumed.f), resumed.started.equality_rule) == (30, rule)


@quick
@given(st.integers(0, 2**32), st.integers(2, 3), st.integers(2, 4), st.sampled_from(["sqp", "abcd-plus"]))
def test_a_transport_problem_is_solved_with_all_its_balances(seed, depots, shops, method):
    rng, n = np.random.default_rng(seed), depots * shops
    A = np.vstack([np.kron(np.eye(depots), np.ones(shops)), np.kron(np.ones(depots), np.eye(shops))])
    b, price = A @ rng.integers(0, 15, n), rng.uniform(1, 10, n)
    result = abcd.minimize(price.dot, [(0, 50)] * n, method, constraints=LinearConstraint(A, b, b), max_evals=300)
    assert result.fun == pytest.approx(linprog(price, A_eq=A, b_eq=b, bounds=(0, 50)).fun, rel=1e-6)
    assert result.success or method == "abcd-plus"


REPEATED = {
    "combined": lambda r: zero(lambda x: [*r(x), 1e3 * r(x).sum(), 1e-3 * (r(x)[0] - r(x)[1])]),
    "with a large constant": lambda r: zero(lambda x: np.add([*r(x), r(x).sum()], 1e4) - 1e4),
    "with a larger constant": lambda r: zero(lambda x: np.add([*r(x), r(x).sum()], 3e5) - 3e5),
    "nearly": lambda r: zero(lambda x: [*r(x), r(x)[0] + 1e-11 * x[0]]),
    "curved": lambda r: zero(lambda x: [*r(x), r(x)[0] * (2 + math.sin(x[0])), math.expm1(r(x)[1] / 3)]),
    "two inequalities": lambda r: {"type": "ineq", "fun": lambda x: [*r(x), *-r(x)]},
}


@pytest.mark.parametrize("kind", REPEATED)
@pytest.mark.parametrize("seed", range(16))
def test_repeated_equalities_give_the_minimum_that_slsqp_finds_without_them(kind, seed):
    rng, box = np.random.default_rng(seed), [(-2, 3)] * 5
    A, inside, centre = rng.normal(size=(2, 5)), rng.uniform(-1, 1, 5), 2 * rng.normal(size=5)

    def f(x):
        return (x - centre) ** 2 @ np.arange(1, 6)

    def residuals(x):
        return A @ (x - inside)

    right = minimize(f, inside, method="SLSQP", bounds=box, constraints=zero(residuals), tol=1e-12).fun
    result = abcd.minimize(f, box, "sqp", constraints=REPEATED[kind](residuals))
    assert result.fun == pytest.approx(right, rel=1e-5)
    assert result.success or (kind == "two inequalities" and result.maxcv < 1e-12)


def test_a_descent_that_is_stuck_short_of_the_minimum_is_no_success():
    """Along the kink x = y, f falls to 0 at the origin. The differences there point across it."""
    inside = {"type": "ineq", "fun": lambda x: 30 - x @ x}
    result = abcd.minimize(lambda x: max(abs(x)), SQUARE, "sqp", x0=(-2, -2), constraints=inside)
    assert result.success == (result.fun < 1e-6)
