import math
import tracemalloc
from collections import Counter
from fractions import Fraction

import nlopt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.api.recording import Recorder
from abcd.api.run import Run
from abcd.events import Divided, Sampled, Selected
from abcd.solvers.direct.partition import LARGE_BATCH
from abcd.trace.subject import Subject
from testfuncs.catalogue import JONES

# Evaluations to a relative error of 1e-4: Jones, Perttunen and Stuckman (1993); Gablonsky and Kelley (2001).
PUBLISHED = {
    "direct": (155, 145, 145, 199, 571, 191, 195, 285, 2967),
    "direct-l": (147, 141, 139, 111, 295, 115, 159, 191, 2043),
}


def to_target(f, method, **settings):
    goal = {"f_target": f.f_min, "f_tol": 1e-4 * abs(f.f_min), "max_evals": 5000}
    return abcd.record(f, f.bounds, method, vectorized=True, **goal | settings)


def nlopt_points(fun, bounds, method, evaluations):
    points = []
    solver = nlopt.opt({"direct": nlopt.GN_ORIG_DIRECT, "direct-l": nlopt.GN_ORIG_DIRECT_L}[method], len(bounds))
    low, high = np.transpose(bounds)
    solver.set_lower_bounds(low)
    solver.set_upper_bounds(high)
    solver.set_min_objective(lambda x, _: points.append(x.copy()) or fun(x))
    solver.set_param("magic_eps", 1e-4)
    solver.set_maxeval(evaluations)
    solver.optimize((low + high) / 2)
    return np.array(points[:evaluations])


def as_set(points, bounds):
    low, high = np.transpose(bounds)
    return {tuple(point) for point in ((points - low) / (high - low)).round(9).tolist()}


@pytest.mark.parametrize("method", PUBLISHED)
def test_the_nine_jones_problems_take_the_published_evaluations(method):
    results = [to_target(testfuncs.get(name), method).result for name in JONES]
    assert tuple(result.nfev for result in results) == PUBLISHED[method]
    assert all(result.success for result in results)


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("name", ["shekel-5", "hartman-3", "hartman-6", "goldstein-price", "branin"])
def test_a_jones_problem_is_sampled_where_nlopt_samples_it(method, name):
    f = testfuncs.get(name)
    ours = to_target(f, method).x
    assert as_set(ours, f.bounds) == as_set(nlopt_points(f, f.bounds, method, len(ours)), f.bounds)


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_an_unseen_function_is_sampled_where_nlopt_samples_it(method, n):
    rng = np.random.default_rng(n)
    waves, bounds = rng.normal(size=(4, n)), [(-rng.uniform(1, 3), rng.uniform(1, 3)) for _ in range(n)]

    def fun(x):
        return float(np.sin(waves @ x + 1).sum() + 0.1 * x @ x)

    trace = abcd.record(fun, bounds, method, max_evals=200)
    whole = max(event.first for event in trace.events if isinstance(event, Sampled))
    assert as_set(trace.x[:whole], bounds) == as_set(nlopt_points(fun, bounds, method, whole), bounds)


def by_definition(rectangles, eps):
    """Definition 1, tried on every rectangle against every other: those surely in, and those possibly in."""
    f_min = min(f for _, f in rectangles)
    surely, possibly = set(), set()
    for j, (dj, fj) in enumerate(rectangles):
        if any(d == dj and f < fj for d, f in rectangles):
            continue
        k_low = max([(fj - f) / (dj - d) for d, f in rectangles if d < dj] + [(fj - f_min + eps * abs(f_min)) / dj])
        k_high = min([(f - fj) / (d - dj) for d, f in rectangles if d > dj], default=math.inf)
        if k_high > 0 and k_high >= k_low - 1e-9:
            possibly.add(j)
            if k_high >= k_low + 1e-9:
                surely.add(j)
    return surely, possibly


@given(st.integers(1, 4), st.integers(0, 10**6), st.sampled_from([0, 1e-4, 0.05]), st.sampled_from([3, 50, 10**6]))
def test_every_iteration_follows_definition_1_and_algorithm_1(n, seed, eps, distinct_values):
    rng = np.random.default_rng(seed)
    trace = abcd.record(lambda x: int(rng.integers(distinct_values)) - 1, [(0, 1)] * n, "direct", eps=eps, max_evals=90)
    levels = [(0,) * n]
    for event in trace.events:
        if isinstance(event, Selected):
            sizes = [math.sqrt(sum(Fraction(1, 9**level) for level in sides)) / 2 for sides in levels]
            surely, possibly = by_definition(list(zip(sizes, trace.f.tolist(), strict=False)), eps)
            assert surely <= set(event.picks) <= possibly
            assert event.sizes == pytest.approx(sorted(set(sizes)))
        elif isinstance(event, Divided):
            for parent, order in zip(event.rectangles, event.axes, strict=True):
                sides, first = list(levels[parent]), len(levels)
                assert sorted(order) == [axis for axis in range(n) if sides[axis] == min(sides)]
                rows = [first + 2 * sorted(order).index(axis) for axis in order]
                w = [trace.f[row : row + 2].min() for row in rows]
                assert w == sorted(w)
                levels += [None] * 2 * len(order)
                for axis, row in zip(order, rows, strict=True):
                    sides[axis] += 1
                    delta = np.eye(n)[axis] / 3 ** sides[axis]
                    assert np.allclose(trace.x[row : row + 2] - trace.x[parent], [delta, -delta], rtol=0, atol=1e-15)
                    levels[row] = levels[row + 1] = tuple(sides)
                levels[parent] = tuple(sides)
    assert sum(Fraction(1, 3 ** sum(sides)) for sides in levels) == 1


def test_direct_l_takes_one_rectangle_of_each_size_where_direct_takes_every_tie():
    def most_picks(method):
        events = abcd.steps(lambda x: 1.0, [(0, 1)] * 2, method, max_evals=300)
        return max(len(event.picks) for event in events if isinstance(event, Selected))

    assert most_picks("direct-l") == 1
    assert most_picks("direct") >= 54


def test_points_beyond_the_budget_take_no_memory():
    tracemalloc.start()
    try:
        trace = abcd.record(lambda x: x[:, 0] ** 2, [(-4, 6)] * 40, "direct", max_evals=6000, vectorized=True)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert trace.events[-2].missing > 10_000
    assert peak < 6 * trace.x.nbytes


def test_a_large_batch_that_the_budget_breaks_is_continued_where_it_broke():
    def recorder(budget):
        return Recorder(Run(lambda x: x[0] ** 2, [(-4, 6)] * 12, "direct", max_evals=budget), Subject("f"))

    broken = recorder(600)
    assert broken.advance().events[-2].missing > 100 + 500 > LARGE_BATCH
    for more in (100, 500, 800):
        broken.run.extend(more)
        trace = broken.advance()
    assert trace.events == recorder(2000).advance().events


def test_eps_limits_accuracy():
    f = testfuncs.get("shekel-5")
    assert not to_target(f, "direct", f_tol=1e-6).result.success
    assert to_target(f, "direct", f_tol=1e-6, eps=1e-8).result.nfev == 327


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_the_scale_of_f_does_not_change_the_run(method, scale):
    f = testfuncs.get("hartman-3")
    runs = [abcd.record(lambda x, k=k: k * f(x), f.bounds, method, max_evals=300) for k in (1, scale)]
    assert np.array_equal(runs[0].x, runs[1].x)


@pytest.mark.parametrize("method", PUBLISHED)
def test_rectangles_stop_dividing_at_floating_point_resolution(method):
    narrow = abcd.record(lambda x: x.sum(), [(1, 1 + 1e-13), (-3, -3 + 5e-14)], method, max_evals=10**6)
    deep = abcd.record(lambda x: abs(x[0] - 0.3), [(0, 1)], method, eps=0, max_evals=3000)
    assert narrow.stopped.reason == "resolution"
    assert deep.result.fun < 1e-14
    for trace in (narrow, deep):
        assert max(Counter(map(tuple, trace.x.tolist())).values()) == 1
