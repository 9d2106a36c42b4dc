from functools import partial

import lmfit
import numpy as np
import pytest
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    OptimizeWarning,
    basinhopping,
    differential_evolution,
    minimize,
    rosen,
    rosen_der,
    rosen_hess,
)

import abcd
from abcd.solvers.registry import METHODS

X0, BOX = [0.2, 1.4, 0.3, 0.0], [(-2, 3)] * 4


def solve(fun=rosen, options=None, **arguments):
    options = {"max_evals": 1500} | (options or {})
    return minimize(fun, X0, method=abcd.scipy_method, options=options, **{"bounds": BOX} | arguments)


@pytest.mark.parametrize("bounds", [BOX, Bounds(-2, 3), Bounds([-2] * 4, [3] * 4)])
def test_it_is_the_run_of_abcd_minimize(bounds):
    result, own = solve(bounds=bounds), abcd.minimize(rosen, BOX, x0=X0, max_evals=1500)
    assert (result.fun, result.nfev, result.x.tolist()) == (own.fun, own.nfev, own.x.tolist())
    assert result.fun < 1e-8


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if not method.takes_start])
def test_a_method_with_no_start_says_that_x0_is_unused(method):
    with pytest.warns(OptimizeWarning, match="does not use x0"):
        result = minimize(np.square, [0.9], method=abcd.scipy_method, bounds=[(-1, 2)], options={"method": method})
    assert result.fun < 1e-5


def test_args_reach_the_function_and_its_gradient():
    result = solve(lambda x, c: ((x - c) ** 2).sum(), {"method": "sqp"}, jac=lambda x, c: 2 * (x - c), args=(0.7,))
    assert result.x == pytest.approx([0.7] * 4)


@pytest.mark.parametrize("method", ["sqp", "abcd", "abcd-plus"])
def test_jac_feeds_sqp(method):
    options, gradients, both = {"method": method, "f_target": 0, "f_tol": 1e-8}, [], []
    options |= {"sqp": "first"} if method == "abcd" else {}
    exact = solve(options=options, jac=lambda x: gradients.append(x) or rosen_der(x))
    assert exact.success
    assert exact.njev == len(gradients) > 0
    assert exact.nfev < solve(options=options).nfev
    together = solve(lambda x: both.append(x) or (rosen(x), rosen_der(x)), options, jac=True)
    assert (together.fun, together.nfev) == (exact.fun, exact.nfev)
    assert len(both) == together.nfev


@pytest.mark.parametrize("jac", [lambda x: x[:2], lambda x: None, lambda x: x * 1j])
def test_a_gradient_that_is_not_n_real_numbers_is_refused(jac):
    with pytest.raises((TypeError, ValueError), match="jac must return"):
        solve(options={"method": "sqp"}, jac=jac)


def test_both_forms_of_callback_are_called_and_can_stop_the_run():
    points, results = [], []

    def plain(xk):
        points.append(xk)
        if len(points) == 5:
            raise StopIteration

    def rich(intermediate_result):
        results.append(intermediate_result)
        if len(results) == 5:
            raise StopIteration

    for callback in (plain, rich):
        result = solve(callback=callback)
        assert (result.status, result.success) == (minimize(rosen, X0, callback=lambda x: next(iter(()))).status, False)
        assert np.array_equal(result.x, points[-1])
    assert [result.fun for result in results] == [rosen(x) for x in points]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"constraints": {"type": "ineq", "fun": np.sum}, "options": {"method": "abcd"}}, "takes no constraints"),
        ({"constraints": [LinearConstraint(np.ones(4), 1, 1, keep_feasible=True)]}, "on an equality"),
        ({"bounds": None}, "bounds are required"),
        ({"bounds": [(0, None)] * 4}, "finite"),
        ({"bounds": BOX[:3]}, "x0 has"),
        ({"options": {"maxiter": -5}}, "maxiter must be"),
        ({"options": {"maxfev": 5}}, "maxfev or max_evals"),
    ],
)
def test_what_cannot_be_honoured_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        solve(**arguments)


@pytest.mark.parametrize(
    ("arguments", "unused"),
    [
        ({"options": {"gtol": 5}}, "gtol"),
        ({"options": {"max_eval": 5}}, "max_eval: .*'max_evals'"),
        ({"hess": rosen_hess}, "hess"),
        ({"jac": rosen_der, "options": {"method": "abcd", "sqp": "never"}}, "jac"),
    ],
)
def test_what_has_no_use_gets_a_warning(arguments, unused):
    with pytest.warns(OptimizeWarning, match=f"does not use {unused}"):
        solve(**arguments)


def test_maxfev_and_tol_keep_their_scipy_meaning():
    assert minimize(rosen, X0, method=abcd.scipy_method, bounds=BOX, options={"maxfev": 33}).nfev == 33
    assert solve(options={"method": "sqp"}, tol=0.1).nfev < solve(options={"method": "sqp"}).nfev


@pytest.mark.parametrize("bounds", [[(-2, 3)], (-2, 3), np.array([[-2, 3]])])
def test_one_pair_of_bounds_stands_for_all(bounds):
    assert solve(bounds=bounds).x.tolist() == solve().x.tolist()


def test_maxiter_counts_iterations_and_disp_prints(capsys):
    result = solve(options={"method": "sqp", "maxiter": 5, "disp": True, "later_scipy_argument": None})
    assert (result.nit, result.success) == (5, False)
    assert "limit of 5 iterations" in capsys.readouterr().out


@pytest.mark.filterwarnings("error")
def test_basinhopping_may_step_outside_the_box():
    def ripples(x):
        assert (np.abs(x) <= 1).all()
        return np.sum(x**2 - np.cos(9 * x))

    local = {"method": abcd.scipy_method, "bounds": [(-1, 1)] * 2, "options": {"method": "sqp"}}
    assert basinhopping(ripples, [0.9, 0.9], 30, stepsize=1, minimizer_kwargs=local, rng=0).fun == pytest.approx(-2)


@pytest.mark.parametrize("limit", [{"max_evals": 30}, {"maxiter": 3}])
def test_basinhopping_keeps_the_best_hop_of_a_method_that_runs_to_its_limit(limit):
    values = []

    def ripples(x):
        values.append(np.sum((x - 1.3) ** 2 - 10 * np.cos(2 * np.pi * (x - 1.3))))
        return values[-1]

    local = {"method": abcd.scipy_method, "bounds": [(-5, 5)] * 4, "options": limit}
    result = basinhopping(ripples, [-4.0] * 4, 8, minimizer_kwargs=local, rng=1)
    assert (result.success, result.fun) == (True, min(values))


@pytest.mark.parametrize("constraints", [(), Bounds([-2, -2], [0.5, 3]), LinearConstraint([1, 1], ub=1)])
def test_it_polishes_for_differential_evolution(constraints):
    polish = partial(abcd.scipy_method, max_evals=300)
    result = differential_evolution(rosen, BOX[:2], maxiter=2, polish=polish, constraints=constraints, rng=0)
    within = LinearConstraint(np.eye(2), constraints.lb, constraints.ub) if type(constraints) is Bounds else constraints
    assert result.fun == pytest.approx(minimize(rosen, [0, 0], method="SLSQP", constraints=within).fun, abs=1e-5)


def test_a_spent_budget_is_no_success_if_the_result_is_not_what_was_asked_for():
    def succeeds(f=rosen, constraints=(), **options):
        return abcd.scipy_method(f, X0, bounds=BOX, constraints=constraints, max_evals=20, **options).success

    assert succeeds()
    assert not succeeds(lambda x: np.nan)
    assert not succeeds(constraints={"type": "ineq", "fun": lambda x: -1.0})
    assert not succeeds(f_target=-1)
    assert not succeeds(method="sqp")
    assert not abcd.minimize(rosen, BOX, max_evals=20).success


@pytest.mark.parametrize("form", [iter, np.array, lambda listed: dict(enumerate(listed)).values()])
def test_constraints_come_in_any_form_that_slsqp_takes(form):
    listed = [{"type": "eq", "fun": lambda x: x.sum() - 1}, {"type": "ineq", "fun": lambda x: np.empty(0)}]
    right = minimize(rosen, X0, method="SLSQP", bounds=BOX, constraints=form(listed), tol=1e-12).fun
    assert solve(constraints=form(listed), options={"method": "sqp"}).fun == pytest.approx(right)
    assert abcd.record(rosen, BOX, "sqp", x0=X0, constraints=form(listed)).result.fun == pytest.approx(right)


@pytest.mark.parametrize("method", ["sqp", "abcd-plus", "direct-rev"])
def test_a_constraint_that_returns_nothing_always_holds(method, tmp_path):
    nothing = {"type": "eq", "fun": lambda x: []}
    abcd.record(np.sum, BOX[:2], method, constraints=nothing, max_evals=200, path=tmp_path / "run.trace")
    result = abcd.load(tmp_path / "run.trace").result
    assert (result.fun, result.maxcv) == (pytest.approx(-4, abs=0.01), 0)


@pytest.mark.filterwarnings("error::scipy.optimize.OptimizeWarning")
def test_lmfit_fits_with_it():
    t, parameters = np.linspace(0, 4, 30), lmfit.create_params(height=1, rate=2)

    def residual(p):
        return p["height"] * np.exp(-p["rate"] * t) - 3 * np.exp(-0.5 * t)

    fit = lmfit.Minimizer(residual, parameters, calc_covar=False).scalar_minimize(
        abcd.scipy_method, bounds=[(0, 5)] * 2
    )
    assert list(fit.params.valuesdict().values()) == pytest.approx([3, 0.5], abs=1e-4)
