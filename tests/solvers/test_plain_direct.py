"""The DIRECT that is written for readers evaluates the same points as the fast one."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abcd
import testfuncs
from testfuncs.catalogue import JONES

plain_direct = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "plain_direct.py"))["direct"]


def assert_same_run(fun, bounds, max_evals, eps=1e-4):
    plain, fast = [], []
    x, f = plain_direct(lambda x: plain.append(x) or fun(x), bounds, max_evals, eps)
    result = abcd.minimize(lambda x: fast.append(x) or fun(x), bounds, "direct", max_evals=len(plain), eps=eps)
    np.testing.assert_array_equal(plain, fast)
    assert (x.tolist(), f) == (result.x.tolist(), result.fun)


@pytest.mark.parametrize("name", JONES)
def test_a_jones_problem_is_sampled_at_the_same_points(name):
    f = testfuncs.get(name)
    assert_same_run(f, f.bounds, 400)


@pytest.mark.parametrize("fun", [lambda x: 1.0, lambda x: x @ x, lambda x: float(np.floor(x).sum())])
def test_ties_are_divided_in_the_same_order(fun):
    assert_same_run(fun, [(-2, 3)] * 3, 200)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 5), st.sampled_from([1e-6, 1e-4, 1e-1]))
def test_a_random_function_is_sampled_at_the_same_points(seed, n, eps):
    rng = np.random.default_rng(seed)
    waves, bounds = rng.normal(size=(4, n)), rng.uniform(1, 3, (n, 2)) * [-1, 1]
    assert_same_run(lambda x: float(np.sin(waves @ x + 1).sum() + x @ x / 5), bounds, 150, eps)
