import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.events import Sampled, Swept


def plain_soo(f, n, max_depth, sweeps):
    """Munos's algorithm on the unit cube with a list of leaves; each sweep picks before it expands."""
    points = [np.full(n, 0.5)]
    leaves = [(f(points[0]), 0, 0)]
    for _ in range(sweeps):
        picks = []
        for depth in range(max_depth + 1):
            best = min((leaf for leaf in leaves if leaf[2] == depth), default=None)
            if best and (not picks or best[0] <= picks[-1][0]):
                picks.append(best)
        for value, number, depth in picks:
            leaves.remove((value, number, depth))
            leaves.append((value, number, depth + 1))
            for sign in (1, -1):
                points.append(points[number] + sign * 3.0 ** -(depth // n + 1) * np.eye(n)[depth % n])
                leaves.append((f(points[-1]), len(points) - 1, depth + 1))
    return np.array(points)


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 9))
def test_samples_the_same_points_as_a_plain_version(seed, n, max_depth):
    waves = np.random.default_rng(seed).normal(size=(3, n)) * 6

    def f(x):
        return float(np.sin(waves @ x + 1).sum())

    expected = plain_soo(f, n, max_depth, sweeps=12)
    trace = abcd.record(f, [(0, 1)] * n, "soo", max_depth=max_depth, max_evals=len(expected))
    np.testing.assert_allclose(trace.x, expected, atol=1e-14)


def test_the_depth_limit_is_the_square_root_of_the_budget():
    started, *events = abcd.steps(lambda x: abs(x[0] - 0.3), [(0, 1)], "soo", max_evals=401)
    assert started.settings["max_depth"] == 21
    assert max(max(event.depths) for event in events if isinstance(event, Swept)) == 21


def test_stops_when_every_leaf_is_past_the_depth_limit():
    *events, stop = abcd.steps(lambda x: x[0], [(0, 1)] * 2, "soo", max_depth=2)
    assert stop.reason == "resolution"
    assert sum(len(event.f) for event in events if isinstance(event, Sampled)) == 3**3


@pytest.mark.parametrize("name", ["branin", "goldstein-price", "hartman-3", "shekel-5"])
def test_solves_small_problems(name):
    f = testfuncs.get(name)
    assert abcd.minimize(f, f.bounds, "soo", f_target=f.f_min, max_evals=20_000).success


@pytest.mark.parametrize("value", [1.0, math.nan])
def test_spends_its_budget_on_a_function_with_no_shape(value):
    assert abcd.minimize(lambda x: value, [(0, 1), (2, 2), (0, 1)], "soo", max_evals=300).nfev == 300
