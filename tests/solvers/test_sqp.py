import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import abcd
import testfuncs
from abcd.events import Modelled, Stepped


def least_squares(seed, n):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n + 3, n)), 3 * rng.normal(size=n + 3)


def of_kind(trace, kind):
    return [event for event in trace.events if isinstance(event, kind)]


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_finds_the_minimum_of_a_convex_quadratic_in_a_box(seed, n):
    a, b = least_squares(seed, n)
    expected = optimize.lsq_linear(a, b, bounds=(-1, 1), tol=1e-14)
    trace = abcd.record(lambda x: np.sum((a @ x - b) ** 2) / 2, [(-1, 1)] * n, "sqp")
    assert trace.result.fun == pytest.approx(expected.cost, rel=1e-7)
    assert np.abs(trace.x).max() <= 1
    assert trace.stopped.reason == "converged"


@pytest.mark.parametrize("seed", range(5))
def test_each_step_minimises_the_model_that_its_events_describe(seed):
    a, b = least_squares(seed, 4)
    trace = abcd.record(lambda x: np.sum(np.cosh(a @ x - b / 3)), [(0, 1)] * 4, "sqp")
    matrix = np.eye(4)
    for model in of_kind(trace, Modelled):
        matrix = model.kept * matrix + model.reset * np.eye(4)
        if model.added:
            matrix += np.outer(model.added, model.added) - np.outer(model.removed, model.removed)
        gradient, step = np.array(model.gradient), np.array(model.step)
        assert np.linalg.eigvalsh(matrix).min() > 0
        assert model.predicted == pytest.approx(-gradient @ step - step @ matrix @ step / 2, abs=1e-9)
        end = model.point + step
        assert np.clip(end - (gradient + matrix @ step), 0, 1) == pytest.approx(end, abs=1e-6)  # The KKT conditions.


def test_every_step_goes_down_by_what_it_reports():
    f = testfuncs.get("rosenbrock", 4)
    trace = abcd.record(f, f.bounds, "sqp")
    steps = of_kind(trace, Stepped)
    falls = -np.diff([trace.f[0], *(step.f for step in steps)])
    assert falls.min() > 0
    assert falls == pytest.approx([step.decrease for step in steps])
    assert trace.result.fun < 1e-10


def test_takes_no_more_evaluations_than_slsqp():
    ratios = []
    for name in ("rosenbrock", "trid", "zakharov", "powell", "sum-squares"):
        f = testfuncs.get(name, 8)
        for x0 in np.random.default_rng(0).uniform(*np.transpose(f.bounds), (3, 8)):
            values = []

            def logged(x, f=f, values=values):
                values.append(f(x))
                return values[-1]

            optimize.minimize(logged, x0, method="SLSQP", bounds=f.bounds, tol=1e-12, options={"maxiter": 500})
            ours = abcd.minimize(f, f.bounds, "sqp", x0=x0, f_target=f.f_min)
            hits = np.flatnonzero(np.array(values) < f.f_min + 1e-4)
            if len(hits) and ours.fun < f.f_min + 1e-4:
                ratios.append(ours.nfev / (hits[0] + 1))
    assert len(ratios) >= 10
    assert np.log(ratios).mean() < 0


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 1e9, 1e200])
def test_the_scale_of_the_values_does_not_matter(scale):
    result = abcd.minimize(lambda x: scale * optimize.rosen(x), [(-2, 3)] * 2, "sqp", x0=[-1.2, 1])
    assert result.x == pytest.approx([1, 1], abs=1e-4)


def test_backs_away_from_values_that_are_not_finite():
    result = abcd.minimize(lambda x: (x[0] - 0.95) ** 2 if x[0] < 0.96 else np.nan, [(0, 1)], "sqp", x0=[0.9])
    assert result.x == pytest.approx([0.95], abs=1e-6)


def test_leaves_a_fixed_variable_alone():
    trace = abcd.record(optimize.rosen, [(-2, 2), (1, 1), (-2, 2)], "sqp", x0=[0.5, 1, 0])
    assert set(trace.x[:, 1]) == {1}
    assert trace.result.x == pytest.approx([1, 1, 1], abs=1e-5)


def test_ends_after_one_forward_and_three_central_gradients_on_a_constant_function():
    assert abcd.minimize(lambda x: 3.0, [(0, 1)] * 5, "sqp").nfev == 1 + 5 + 3 * 10


ROUNDINGS = {
    "float32": lambda f, x: np.float32(f(x.astype(np.float32))),
    "seven digits": lambda f, x: float(f"{f(x):.7g}"),
    "five decimals": lambda f, x: round(f(x), 5),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("method", ["sqp", "abcd-plus"])
@pytest.mark.parametrize("n", [2, 6])
def test_descends_a_function_that_is_rounded(method, rounding, n):
    a, b = least_squares(n, n)
    exact = optimize.lsq_linear(a, b, bounds=(-5, 5), method="bvls").cost

    def cost(x):
        return np.sum((a @ x - b) ** 2) / 2

    result = abcd.minimize(lambda x: ROUNDINGS[rounding](cost, x), [(-5, 5)] * n, method, max_evals=60 * n)
    assert cost(result.x) - exact < 1e-4
