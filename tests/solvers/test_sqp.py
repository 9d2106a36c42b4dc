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


@pytest.mark.parametrize("constant", [0, -1e5, 5e8, -3e9])
def test_a_constant_in_f_does_not_end_the_search_early(constant):
    result = abcd.minimize(lambda x: constant + optimize.rosen(x), [(-5, 5)] * 2, "sqp", x0=[-1.2, 1])
    assert result.x == pytest.approx([1, 1], abs=0.02)


@pytest.mark.parametrize("size", [1e-4, 1e-7, 1e-9, 1e-11])
@pytest.mark.parametrize("linear", [True, False])
def test_a_variable_that_is_tiny_in_its_range_is_fitted(size, linear):
    t = np.linspace(0, 5, 30)

    def model(p):
        return p[0] * np.exp(-p[1] * t) if linear else p[1] * np.exp(-p[0] / size * t)

    data = model([0.7 * size, 0.9])
    result = abcd.minimize(lambda p: np.sum((model(p) - data) ** 2), [(0, 1), (0.1, 3)], "sqp", x0=[size, 1.6])
    assert result.x / [size, 1] == pytest.approx([0.7, 0.9], rel=1e-2)


@pytest.mark.parametrize("fun", [lambda x: 1e307 * (x[0] - 3) ** 2, lambda x: 1.0 if x[0] == 0 else np.nan])
def test_a_slope_that_cannot_be_measured_is_no_success(fun):
    result = abcd.minimize(fun, [(-1, 6)], "sqp", x0=[0])
    assert not result.success
    assert "cannot measure the slope" in result.message


def test_hundreds_of_variables_on_bounds_take_about_as_many_evaluations_as_l_bfgs_b():
    centre, weights = np.tile([0.3, 2.0], 150), np.linspace(1, 10, 300)
    arguments = lambda x: weights @ (x - centre) ** 2, [(-1, 1)] * 300
    result = abcd.minimize(*arguments, "sqp")
    assert result.x == pytest.approx(centre.clip(max=1), abs=1e-4)
    assert result.nfev < 2 * optimize.minimize(arguments[0], np.zeros(300), bounds=arguments[1]).nfev


@pytest.mark.parametrize("nearly_zero", [1e-4, 1e-9, 1e-14, 1e-300])
@pytest.mark.parametrize("constant", [0, 100])
def test_a_start_that_is_tiny_by_chance_is_left_behind(nearly_zero, constant):
    result = abcd.minimize(
        lambda x: optimize.rosen(x) + constant, [(-2, 2)] * 3, "sqp", x0=[0.5, nearly_zero, nearly_zero]
    )
    assert result.x == pytest.approx([1, 1, 1], abs=1e-3)
