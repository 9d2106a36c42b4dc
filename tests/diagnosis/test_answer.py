"""The test of a run's answer, on functions whose minima are known."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import abcd
from abcd.diagnosis.answer.vicinity import most_evaluations

T = np.linspace(0.5, 24, 20)
LEVELS = 2.5 * np.exp(-0.15 * T) + 0.02 * np.random.default_rng(0).normal(size=20)
DOSE = {"F": (0.1, 1), "V": (5, 50), "k": (0.01, 1)}


def dose(p):
    return 100 * p[0] / p[1] * np.exp(-p[2] * T) - LEVELS


def bowl(x):
    return float(np.sum(np.arange(1, len(x) + 1) * (x - 3) ** 2))


def run(fun, x0, method, bounds=None, **options):
    with abcd.watch(fun, bounds) as f:
        f.finish(optimize.minimize(f, x0, method=method, bounds=bounds, **options))
    return f.trace


def ending_at(fun, start, answer, bounds=None, **options):
    """The run of a solver that goes straight to this answer."""
    with abcd.watch(fun, bounds, **options) as f:
        for x in (start, answer):
            f(np.array(x, float))
        f.finish(answer)
    return f.trace


def verdict(trace, fun, **options):
    """The test's first finding, once the cost that it states has been checked."""
    calls, count = [], len(trace.f)
    findings = trace.diagnose(lambda x: calls.append(x) or fun(x), **options)
    assert f"took {len(calls):,} evaluations" in next(one for one in findings if one.kind == "test").evidence
    assert len(calls) <= most_evaluations(trace)
    assert len(trace.f) == count
    assert "np." not in str(findings)
    return next(one for one in findings if one.kind in ("unconverged", "flat", "infeasible", "test"))


@pytest.mark.parametrize(
    ("fun", "x0", "method", "cause"),
    [
        (bowl, np.zeros(12), "Nelder-Mead", "simplex has collapsed"),
        (lambda x: optimize.rosen(x) + 1e7, [-1.2, 1], "L-BFGS-B", "large constant"),
        (lambda x: 1e-9 * optimize.rosen(x), [-1.2, 1], "BFGS", "f is tiny"),
        (lambda x: (x[0] - 1) ** 2 + (x[1] ** 2 - 1) ** 2, [3, 0], "BFGS", "saddle"),
        (lambda x: 5 * abs(x[0] - x[1]) + (x[0] + x[1] - 4) ** 2 / 10, [0, 0], "L-BFGS-B", "kink"),
        (lambda x: np.sum(np.round(x - 4) ** 2), [1, 1], "BFGS", "exactly the same"),
    ],
)
def test_a_false_convergence_gets_its_cause_and_a_point_that_is_lower(fun, x0, method, cause):
    trace = run(fun, x0, method, options={"maxiter": 100_000})
    found = verdict(trace, fun)
    assert (found.kind, found.alarm, cause in found.evidence) == ("unconverged", True, True)
    said = [
        float(text.replace(",", "").replace("−", "-"))
        for text in re.search(r"from (\S+) at the answer to (\S+)", found.evidence).groups()
    ]
    lower = fun(np.array(found.setting["x0"]))
    assert said == pytest.approx([trace.stopped.facts["f"], lower], rel=1e-4)
    assert lower < trace.result.fun
    assert abcd.minimize(fun, **found.setting, max_evals=300).fun <= lower


@settings(max_examples=25)
@given(st.integers(1, 6), st.integers(0, 8), st.sampled_from([0, 1e3]), st.integers(0, 1000))
def test_a_quadratic_has_one_minimum_however_narrow_its_valley(n, decades, offset, seed):
    rng = np.random.default_rng(seed)
    turn, centre, weights = np.linalg.qr(rng.normal(size=(n, n)))[0], rng.uniform(1, 3, n), np.logspace(0, decades, n)

    def fun(x):
        return weights @ (turn @ (x - centre)) ** 2 + offset

    assert verdict(ending_at(fun, centre + 2 * turn[0], centre), fun).title == "The answer is a local minimum"
    assert verdict(ending_at(fun, centre + 2 * turn[0], centre + 0.5 * turn[0]), fun).kind == "unconverged"


def test_a_slope_settles_it_for_far_less_than_a_quadratic_model():
    calls = []
    ending_at(bowl, np.zeros(30), np.ones(30)).diagnose(lambda x: calls.append(x) or bowl(x))
    assert len(calls) < 5 * 30


def test_the_test_overrules_advice_that_the_run_alone_would_give():
    def inside(x):
        return np.sum((x - [0.5, 0.2, 0.3]) ** 2)

    for fun, trace, false, true in [
        (inside, run(inside, [4, 4.9, 5], "Nelder-Mead", [(0, 5)] * 3), "bound", "unconverged"),
        (unused := lambda x: (x[0] - 1) ** 2, run(unused, [0, 2], "Nelder-Mead"), "repeats", "flat"),
    ]:
        assert false in [finding.kind for finding in trace.diagnose()]
        assert [finding.kind for finding in trace.diagnose(fun) if finding.alarm] == [true]


def test_a_fit_in_which_only_a_ratio_matters_is_flat():
    with abcd.watch(dose, DOSE) as f:
        f.finish(optimize.least_squares(f, [0.8, 10, 0.3]))
    found = verdict(trace := f.trace, f.unwatched)
    assert (found.kind, found.title) == ("flat", "The data cannot tell F and V apart")
    ends = np.array(re.findall(r"F = (\S+) and V = (\d+\.?\d*)", found.evidence), float)
    ratio, k = trace.stopped.answer[0] / trace.stopped.answer[1], trace.stopped.answer[2]
    assert [np.sum(dose([*end, k]) ** 2) for end in ends] == pytest.approx([trace.result.fun] * 2, rel=1e-3)
    assert ends[1, 0] > 1.3 * ends[0, 0]
    assert f"Only F/V matters, which is {ratio:.4g}" in found.evidence
    assert "lmfit" in found.advice
    f.trace.diagnose(f)
    assert len(f.trace.f) == len(trace.f)


def test_fixing_the_variable_that_it_names_leaves_a_true_minimum():
    def loss(p):
        return float(np.sum(dose(list(p.values())) ** 2))

    found = verdict(first := abcd.record(loss, DOSE, max_evals=400), loss)
    second = abcd.record(loss, **found.setting, max_evals=400)
    assert (found.kind, verdict(second, loss).kind) == ("flat", "test")
    assert second.result.fun == pytest.approx(first.result.fun)


@pytest.mark.parametrize("bounds", [[(0, 2), (0, 9)], [(None, 2), (None, None)]])
def test_no_point_is_tried_outside_the_bounds(bounds):
    def fun(x):
        assert x[0] <= 2
        seen.append(x)
        return bowl(x)

    seen = []
    assert verdict(run(fun, [1, 1], "L-BFGS-B", bounds), fun).kind == "test"
    assert verdict(ending_at(fun, [1, 1], [2, 2], bounds), fun).setting["x0"] == pytest.approx((2, 3), abs=0.3)
    assert max(x[0] for x in seen) == 2


@pytest.mark.parametrize("kind", ["ineq", "eq"])
def test_a_lower_point_keeps_to_the_constraints(kind):
    ring = {"type": kind, "fun": lambda x: 2 - x @ x}
    solved = run(sum, [1, 0.3], "SLSQP", constraints=ring, tol=1e-12)
    assert verdict(solved, sum, constraints=ring).kind == "test"
    assert "give those too" in verdict(solved, sum).advice
    x = np.array(verdict(ending_at(sum, [1, 1], [1, -1]), sum, constraints=ring).setting["x0"])
    assert x.sum() < 0
    assert (x @ x <= 2) if kind == "ineq" else (x @ x == pytest.approx(2))
    assert verdict(ending_at(sum, [1, 1], [-2, -2]), sum, constraints=ring).kind == "infeasible"


def test_integers_log_ranges_and_a_maximum():
    def gain(x):
        assert x[0] == round(x[0])
        return -((x[0] - 4) ** 2) - np.log10(x[1] / 1e-3) ** 2

    space = [abcd.Int(1, 9), abcd.Log(1e-6, 1)]
    found = [verdict(ending_at(gain, [9, 1], x, space, maximize=True), gain) for x in ([4, 1e-3], [5, 1e-3], [4, 1e-2])]
    assert [one.title for one in found] == ["The answer is a local maximum", *["The answer is not a maximum"] * 2]
    assert found[1].setting["x0"] == (4, 1e-3)
    assert 1e-4 < found[2].setting["x0"][1] < 1e-2


@pytest.mark.parametrize("seed", range(5))
def test_a_lucky_draw_is_no_lower_point(seed):
    rng = np.random.default_rng(seed)

    def noisy(x):
        return bowl(x) + 0.01 * rng.normal()

    assert "than the noise" in verdict(ending_at(noisy, [0, 0], [3, 3]), noisy).evidence
    assert verdict(ending_at(noisy, [0, 0], [2, 2]), noisy).kind == "unconverged"


def test_outputs_a_lone_residual_and_a_domain_that_ends_nearby():
    def beam(p):
        return {"mass": p["w"] * p["h"], "stress": 6000 / (p["w"] * p["h"] ** 2)}

    problem = {"bounds": {"w": (1, 5), "h": (1, 5)}, "objective": "mass", "constraints": "stress <= 250"}
    assert verdict(abcd.record(beam, **problem, max_evals=200), beam).kind == "test"
    w, h = verdict(abcd.record(beam, **problem, method="random", max_evals=9), beam).setting["x0"]
    assert 6000 / (w * h**2) <= 250
    with abcd.watch(lambda x: x**2 - 2) as f:
        f.finish(optimize.least_squares(f, [1.0]))
    assert verdict(f.trace, f.unwatched).kind == "test"
    assert verdict(ending_at(lambda x: math.sqrt(x[0]), [1], [0]), lambda x: math.sqrt(x[0])).kind == "test"


def test_a_run_with_no_feasible_point_has_no_answer_to_test():
    trace = abcd.record(bowl, [(0, 1)] * 2, constraints="x1 + x2 >= 5", max_evals=20)
    assert trace.diagnose(bowl) == trace.diagnose()


def test_bad_input_names_its_cause():
    trace = ending_at(bowl, [0, 0], [3, 3])
    limited = abcd.record(bowl, [(0, 5)] * 2, constraints={"type": "ineq", "fun": sum}, max_evals=20)
    for diagnose, error, cause in [
        (lambda: trace.diagnose(sum), ValueError, "not the run's function: at the answer it gives 6"),
        (lambda: trace.diagnose(lambda x: 1 / 0), ZeroDivisionError, "division"),
        (lambda: trace.diagnose("bowl"), TypeError, "callable"),
        (lambda: trace.diagnose(args=(1,)), ValueError, "give the function too"),
        (lambda: limited.diagnose(bowl), ValueError, "give them too"),
    ]:
        with pytest.raises(error, match=cause):
            diagnose()
