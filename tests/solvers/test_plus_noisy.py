"""ABCD+ under noise, against functions whose true values are known."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, OptimizeWarning

import abcd
import testfuncs
from abcd.events import Modelled
from abcd.solvers.plus.surface import Surface
from abcd.solvers.plus.tuning import TUNING


def bowl(x):
    return float(((x - 0.3) ** 2).sum() + 0.8 * (x[0] - 0.3) * (x[-1] - 0.3))


def noisy(fun, deviation=0.1, seed=0):
    rng = np.random.default_rng(seed)
    return lambda x: fun(x) + deviation * rng.standard_normal()


def test_the_answer_is_far_nearer_the_minimum_than_the_noise_and_its_value_is_no_lucky_draw():
    traces = [abcd.record(noisy(bowl, 0.5, s), [(-1, 2)] * 3, noisy=True, max_evals=400, seed=s) for s in range(6)]
    assert np.mean([bowl(trace.result.x) for trace in traces]) < 0.1
    assert all(trace.f.min() < -0.8 < -0.4 < trace.result.fun for trace in traces)
    assert not any(isinstance(event, Modelled) for trace in traces for event in trace.events)


@pytest.mark.parametrize("budget", [50, 200])
def test_the_true_value_lies_within_two_errors_in_most_runs_and_the_error_shrinks(budget):
    true = testfuncs.get("branin")
    runs = [abcd.minimize(noisy(true, 1, s), true.bounds, noisy=True, max_evals=budget, seed=s) for s in range(40)]
    assert sum(abs(run.fun - true(run.x)) < 2 * run.fun_error for run in runs) >= 34
    assert np.median([run.fun_error for run in runs]) < 10 / math.sqrt(budget)


def test_pure_noise_gives_its_mean_and_not_a_lucky_draw():
    runs = [abcd.minimize(noisy(lambda x: 5.0, 1, s), [(0, 1)] * 2, noisy=True, max_evals=200) for s in range(12)]
    assert np.mean([run.fun for run in runs]) == pytest.approx(5, abs=0.25)


def test_noise_that_vanishes_at_the_minimum_allows_many_digits():
    rng = np.random.default_rng(0)
    result = abcd.minimize(lambda x: bowl(x) * math.exp(0.3 * rng.normal()), [(-1, 2)] * 3, noisy=True, max_evals=600)
    assert bowl(result.x) < 1e-8


def test_outliers_do_not_lead_it_astray():
    rng = np.random.default_rng(0)
    result = abcd.minimize(lambda x: bowl(x) + 0.05 * rng.standard_cauchy(), [(-1, 2)] * 3, noisy=True, max_evals=400)
    assert bowl(result.x) < 0.03


def test_integers_and_choices_are_drawn_again_and_found():
    def cost(p):
        return (p["k"] - 7) ** 2 / 4 + math.log2(p["size"] / 64) ** 2 / 4 + {"a": 1, "b": 0, "c": 2}[p["kind"]]

    space = {"k": abcd.Int(0, 20), "size": abcd.Int(1, 1024, log=True), "kind": abcd.Choice(["a", "b", "c"])}
    trace = abcd.record(noisy(cost), space, noisy=True, max_evals=200)
    assert cost(trace.result.params) < 0.05
    assert len(np.unique(trace.x, axis=0)) < 200


@pytest.mark.parametrize("side", [abcd.Choice([3, 0, 1, 2]), abcd.Int(0, 1)])
def test_a_space_of_a_few_points_is_not_exhausted(side):
    result = abcd.minimize(noisy(lambda p: p["v"], 0.5), {"v": side}, noisy=True, max_evals=700)
    assert (result.params["v"], result.nfev) == (0, 700)


def test_a_minimum_in_a_corner_is_reached_and_maximising_turns_the_mean_round():
    result = abcd.minimize(noisy(np.sum), [(0, 1), (2, 2), (0, 1)], noisy=True, maximize=True, max_evals=300)
    assert result.x == pytest.approx([1, 2, 1], abs=0.08)
    assert result.fun == pytest.approx(4, abs=0.15)


@pytest.mark.parametrize("stated", [True, False])
def test_the_answer_is_feasible_and_near_the_edge(stated):
    def fun(x):
        return bowl(x) if stated or x.sum() <= 0 else math.nan

    wall = LinearConstraint([1, 1], ub=0) if stated else None
    result = abcd.minimize(noisy(fun, 0.05), [(-1, 2)] * 2, constraints=wall, noisy=True, max_evals=400)
    assert result.x.sum() <= 0
    assert bowl(result.x) < bowl(np.zeros(2)) + 0.15


def test_an_equality_is_refused():
    with pytest.raises(ValueError, match="cannot meet an equality"):
        abcd.minimize(bowl, [(-1, 2)] * 2, constraints=LinearConstraint([1, 1], 1, 1), noisy=True)


def test_a_lucky_draw_does_not_meet_the_target_but_a_mean_does():
    def stop(target):
        return abcd.record(noisy(bowl, 0.3), [(-1, 2)] * 2, noisy=True, f_target=target, max_evals=300)

    assert (missed := stop(-0.3)).f.min() < -0.3
    assert missed.stopped.reason == "budget"
    assert (met := stop(0.5).result).success
    assert bowl(met.x) < 0.5


def test_x0_comes_first_batches_are_full_and_known_points_are_fitted():
    box = [(-1, 2)] * 3
    trace = abcd.record(noisy(bowl), box, noisy=True, x0=[1, 1, 0], batch=8, max_evals=160)
    assert trace.x[0].tolist() == [1, 1, 0]
    assert all(len(batch.f) % 8 == 0 for _, batch in trace.batches)
    assert bowl(abcd.minimize(noisy(bowl, seed=1), box, noisy=True, known=trace, max_evals=24).x) < 0.05


def test_a_later_cloud_takes_over_from_a_worse_valley():
    def valleys(x):
        return min(1 + 30 * (x[0] - 0.5) ** 2, 300 * (x[0] - 0.05) ** 2)

    assert valleys(abcd.minimize(noisy(valleys), [(0, 1)], noisy=True, max_evals=4000).x) < 0.1


@given(st.sampled_from([0.0, 1e-200, 1.0, 1e200]), st.sampled_from([0.0, 1.0]), st.integers(1, 6), st.integers(1, 90))
@settings(max_examples=30, derandomize=True, deadline=None)
def test_any_scale_and_budget_gives_an_evaluated_point_and_the_same_result_as_its_trace(scale, deviation, n, budget):
    def run(call):
        fun = noisy(bowl, deviation)
        return call(lambda x: scale * fun(x), [(-1, 2)] * n, noisy=True, max_evals=budget)

    result, trace = run(abcd.minimize), run(abcd.record)
    assert result.x.tolist() in trace.x.tolist()
    assert math.isfinite(result.fun)
    np.testing.assert_equal(*([one.x, one.fun, one.fun_error] for one in (result, trace.result)))


def test_the_surface_s_averaged_derivatives_agree_with_sampling():
    rng, surface = np.random.default_rng(0), Surface(2, [0, 1], TUNING.noise)
    points = rng.standard_normal((60, 2))
    surface.fit(points, np.sin(points[:, 0]) + points[:, 0] * points[:, 1] + points[:, 1] ** 2, np.ones(60))
    z = rng.standard_normal((40_000, 2))
    values = surface.at(0.7 * z)[0]
    values -= values.mean()
    gradient, hessian = surface.derivatives(0.7, np.empty(0))
    assert gradient == pytest.approx(values @ z / len(z) / 0.7, abs=0.05)  # Stein's lemma.
    assert hessian == pytest.approx((z.T * values) @ z / len(z) / 0.49, abs=0.15)


@pytest.mark.parametrize("side", [(-1, 2), abcd.Int(-1, 2)])
def test_a_default_run_that_meets_noise_says_so(side):
    with pytest.warns(OptimizeWarning, match="noisy=True"):
        result = abcd.minimize(noisy(bowl), [(-1, 2), side], max_evals=300)
    assert "f is noisy" in result.message


@pytest.mark.parametrize(
    "fun",
    [lambda x: np.abs(x - 0.3).sum(), lambda x: np.floor(9 * x).sum() + bowl(x), lambda x: np.float32(bowl(x) + 1)],
)
def test_kinks_steps_and_rounding_are_not_called_noise(fun):
    assert all("noisy" not in abcd.minimize(fun, [(-1, 2)] * 3, max_evals=1500, seed=s).message for s in range(4))


def test_the_constraints_lead_it_to_where_f_has_values():
    fun = noisy(lambda x: ((x - 0.2) ** 2).sum() if x.sum() <= 1 else math.nan, 0.01)
    result = abcd.minimize(fun, [(0, 1)] * 8, constraints=LinearConstraint(np.ones(8), ub=1), noisy=True, max_evals=800)
    assert ((result.x - 0.2) ** 2).sum() < 8 * (0.2 - 1 / 8) ** 2 + 0.03


def test_a_huge_penalty_is_only_a_poor_value():
    fun = noisy(lambda x: bowl(x) if x[0] < 1 else 1.7e308)
    assert bowl(abcd.minimize(fun, [(-1, 2)] * 2, noisy=True, max_evals=300).x) < 0.1
