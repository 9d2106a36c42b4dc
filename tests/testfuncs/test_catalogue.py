import dataclasses
import pickle

import numpy as np
import pytest
from scipy import optimize

import testfuncs
from testfuncs.catalogue import CONSTRAINED, HEDAR, JONES, dimensions

PLAIN = [name for name in testfuncs.names() if name not in CONSTRAINED]
INSTANCES = sorted(
    {(name, dimensions(name)[1] or max(n, dimensions(name)[0])) for name in PLAIN for n in (1, 2, 5, 18)}
)


def random_points(problem, count):
    return np.random.default_rng(0).uniform(*np.transpose(problem.bounds), (count, problem.n))


def polished(problem, start):
    return optimize.minimize(problem, start, method="L-BFGS-B", jac="3-point", bounds=problem.bounds, tol=1e-14).fun


@pytest.mark.parametrize(("name", "n"), INSTANCES)
def test_listed_minimisers_reach_f_min_and_cannot_be_improved(name, n):
    problem = testfuncs.get(name, n)
    low, high = np.transpose(problem.bounds)
    assert ((low < problem.minimisers) & (problem.minimisers < high)).all()
    assert problem(problem.minimisers) == pytest.approx(problem.f_min, abs=1e-11)
    assert polished(problem, problem.x_min) == pytest.approx(problem.f_min, abs=1e-11)


@pytest.mark.parametrize("name", PLAIN)
def test_an_independent_global_search_finds_the_same_minimum(name):
    problem = testfuncs.get(name)
    points = random_points(problem, 200_000)
    closer = points[np.argmin(problem(points))] + (points - points.mean(0)) / 20
    points = np.vstack([points, np.clip(closer, *np.transpose(problem.bounds))])
    best = np.inf
    for start in points[np.argsort(problem(points))[:20]]:
        best = min(best, polished(problem, start))
        if best < problem.f_min + 1e-6:
            break
    assert best == pytest.approx(problem.f_min, abs=1e-6)


def test_michalewicz_minima_match_the_published_ones_and_a_fine_grid():
    assert testfuncs.get("michalewicz", 5).f_min == pytest.approx(-4.68765817908815, abs=1e-13)
    assert testfuncs.get("michalewicz", 10).f_min == pytest.approx(-9.66015171564134, abs=1e-13)
    x = np.linspace(1, 2.5, 50_000)
    on_grid = sum(-(np.sin(x) * np.sin(i * x**2 / np.pi) ** 20).max() for i in range(1, 41))
    assert 0 <= on_grid - testfuncs.get("michalewicz", 40).f_min < 1e-4


@pytest.mark.parametrize(("name", "count"), [("branin", 3), ("six-hump-camel", 2), ("shubert", 18), ("dixon-price", 2)])
def test_every_global_minimiser_is_listed(name, count):
    assert len(np.unique(testfuncs.get(name).minimisers, axis=0)) == count


@pytest.mark.parametrize(("name", "n"), INSTANCES)
def test_a_batch_gives_the_same_bits_as_single_points(name, n):
    problem = testfuncs.get(name, n)
    points = np.vstack([random_points(problem, 300), np.outer([1e308, np.inf, np.nan], np.ones(n))])
    singles = [problem(point) for point in points]
    assert {type(value) for value in singles} == {float}
    np.testing.assert_array_equal(problem(points), singles)
    np.testing.assert_array_equal(problem(np.asfortranarray(points)), singles)
    assert problem(points[:0]).shape == (0,)


@pytest.mark.parametrize("name", testfuncs.names())
def test_problems_are_frozen_and_survive_pickling(name):
    problem = testfuncs.get(name)
    assert pickle.loads(pickle.dumps(problem))(problem.x_min) == problem(problem.x_min)
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.n = 3


def test_the_suites_have_the_papers_instances():
    assert [testfuncs.get(name).n for name in JONES] == [4, 4, 4, 3, 6, 2, 2, 2, 2]
    assert len({(testfuncs.get(name, n).name, n) for name, n in HEDAR}) == 38


@pytest.mark.parametrize("n", [2, 6, 12])
def test_exact_coordinate_search_solves_rastrigin_but_not_its_rotation(n):
    def solved(problem, x):
        line = np.linspace(*problem.bounds[0], 1001)
        for i in list(range(n)) * 4:
            trials = np.tile(x, (len(line), 1))
            trials[:, i] = line
            x = trials[np.argmin(problem(trials))]
        return problem(x) < 0.5

    plain, rotated = testfuncs.get("rastrigin", n), testfuncs.get("rotated-rastrigin", n)
    assert all(solved(plain, x) for x in random_points(plain, 10))
    assert sum(solved(rotated, x) for x in random_points(rotated, 10)) <= 2


def test_the_nan_region_covers_the_centre():
    assert np.isnan(testfuncs.get("nan-region")([0, 0]))


@pytest.mark.parametrize("x", [1.0, [1.0], [[1, 2, 3]], np.zeros((2, 2, 2))])
def test_a_wrong_shape_is_named(x):
    with pytest.raises(ValueError, match=r"shape \(2,\) or a batch of shape \(k, 2\), got shape"):
        testfuncs.get("sphere")(x)


@pytest.mark.parametrize(
    ("name", "n", "error", "message"),
    [
        ("rosenbrok", None, ValueError, "did you mean rosenbrock"),
        ("shekel", None, ValueError, "shekel-5 or shekel-7 or shekel-10"),
        ("?", None, ValueError, "the catalogue has"),
        ("branin", 3, ValueError, "only for n = 2"),
        ("powell", 3, ValueError, "at least 4"),
        ("sphere", 2.5, TypeError, "whole number"),
        (None, None, TypeError, "must be text"),
    ],
)
def test_a_bad_request_names_the_cause(name, n, error, message):
    with pytest.raises(error, match=message):
        testfuncs.get(name, n)


def test_names_may_be_spelled_as_titles():
    assert testfuncs.get("Sum Squares").name == testfuncs.get("sum_squares").name == "sum-squares"
