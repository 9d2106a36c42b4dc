"""Faults that users of other DIRECT codes report. None may happen with any method."""

import gc
import math
import multiprocessing
import sys
import tracemalloc
import weakref
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.solvers.registry import METHODS

pytestmark = pytest.mark.parametrize("method", METHODS)
BIGGEST = sys.float_info.max


def box(method, low=-1.0, high=1.0, n=2):
    return [(low, high)] * (1 if method == "shubert" else n)


def bowl(x):
    return ((x - 0.3137) ** 2).sum(axis=-1)


def checked(fun, bounds, method, max_evals=300, **options):
    """A run, once it is known to keep the promises that every run makes."""
    calls = []
    result = abcd.minimize(lambda x: calls.append(x.copy()) or fun(x), bounds, method, max_evals=max_evals, **options)
    low, high = np.transpose(bounds)
    assert 0 < result.nfev == len(calls) <= max_evals
    assert ((low <= calls) & (calls <= high)).all()
    assert (result.x == calls).all(axis=1).any()
    assert np.array_equal(result.fun, fun(result.x.copy()), equal_nan=True)
    finite = [value for value in map(fun, calls) if math.isfinite(value)]
    assert result.fun == min(finite) if finite else not result.success
    return result


def test_the_budget_is_met_exactly(method):
    f = testfuncs.get("rosenbrock", 5) if method != "shubert" else testfuncs.get("two-sines")
    for budget in (1, 2, 3, 10, 11, 12, 37, 100):
        result = checked(f, f.bounds, method, budget)
        assert (result.nfev, result.success) == (budget, False)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_the_search_goes_on_from_a_bad_centre(method, bad):
    result = checked(lambda x: bad if x[0] < 0.1 else bowl(x), box(method), method, 1000)
    assert result.fun < (1e-2 if method == "random" else 1e-4)


def test_a_small_island_of_finite_values_is_found(method):
    result = checked(lambda x: bowl(x) if bowl(x) < 0.02 else math.nan, box(method), method, 1000)
    assert result.fun < (1e-2 if method == "random" else 1e-4)


def test_a_function_that_is_never_finite_is_no_success(method):
    result = checked(lambda x: math.nan, box(method), method)
    assert "No finite value" in result.message


@pytest.mark.parametrize("value", [0.0, -7.5, BIGGEST])
def test_a_constant_function_ends(method, value):
    assert checked(lambda x: value, box(method, n=4), method, 600).fun == value


def test_an_ignored_variable_does_not_stall_the_search(method):
    assert checked(lambda x: bowl(x[:1]), box(method, n=3), method, 1500).fun < 1e-3


def test_equal_bounds_fix_a_variable(method):
    result = checked(lambda x: bowl(x[1:2]) + x[0], [(0.1, 0.1), (-1, 1), (0, 0)], method)
    assert result.x == pytest.approx([0.1, 0.3137, 0], abs=1e-2)


def test_a_box_that_is_a_point_costs_one_evaluation(method):
    result = checked(bowl, [(2, 2), (-1e-300, -1e-300)], method)
    assert (result.nfev, result.success) == (1, True)


def test_success_in_40_dimensions_means_the_minimum(method):
    bounds = box(method, -4.1, 6.3, 40)
    result = abcd.minimize(bowl, bounds, method, max_evals=4000, vectorized=True)
    assert result.fun < 1e-4 if result.success else result.nfev == 4000


def test_a_depth_limit_is_no_success(method):
    shallow = {"soo": {"max_depth": 3}, "mcs": {"smax": 3, "local_steps": 0}}.get(method, {})
    result = checked(bowl, box(method), method, **shallow)
    assert result.fun < 1e-4 or not result.success


def test_a_function_that_overwrites_its_argument_does_no_harm(method):
    def vandal(x):
        value = bowl(x)
        x[...] = 1e9
        return value

    clean = abcd.record(bowl, box(method), method, max_evals=80)
    for calling in ({}, {"vectorized": True}, {"workers": map}, {"max_seconds": 1e6}):
        assert abcd.record(vandal, box(method), method, max_evals=80, **calling).events[1:] == clean.events[1:]


@pytest.mark.parametrize(
    ("low", "high"),
    [(0, 1e-300), (1e-20, 2e-20), (1, 1 + 1e-12), (1, 1 + 2e-16), (0, 5e-324), (1e15, 1e15 + 1), (0.1, 0.3)],
)
def test_x_stays_in_a_tiny_box_and_matches_fun(method, low, high):
    for sign in (1, -1):
        result = checked(lambda x, sign=sign: sign * float(x.sum()), box(method, low, high), method, 150)
        assert result.fun <= sign * len(result.x) * (low + (high - low) / 2)


@pytest.mark.parametrize("half", [1e150, 1e308, BIGGEST])
def test_a_huge_box_does_not_overflow(method, half):
    start = {"x0": [0.99 * half, half / 2]} if method == "nelder-mead" else {}  # From 0 its first edges are 0.00025.
    assert checked(lambda x: bowl(x / half), box(method, -half, half), method, **start).fun < 1e-3


@pytest.mark.parametrize("scale", [1e200, 1e306])
def test_huge_values_do_not_overflow(method, scale):
    def fun(x):
        return scale * (float(bowl(x)) / 1.75 - 1)

    assert bowl(checked(fun, box(method), method, 500).x) < 1e-2


@settings(max_examples=25)
@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2).map(sorted), min_size=1, max_size=3),
    st.lists(st.floats(), min_size=1, max_size=8),
    st.integers(1, 120),
)
def test_any_box_and_any_values_keep_the_promises(method, bounds, values, budget):
    bounds = bounds[:1] if method == "shubert" else bounds
    result = checked(lambda x: values[hash(tuple(x.tolist())) % len(values)], bounds, method, budget)
    assert result.x.shape == (len(bounds),)


def test_a_huge_budget_reserves_no_memory(method):
    tracemalloc.start()
    try:
        result = abcd.minimize(bowl, box(method), method, max_evals=10**18, f_target=0, f_tol=1e-2)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.success
    assert peak < 2**20


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt, StopIteration])
def test_an_exception_reaches_the_caller_and_nothing_is_kept(method, error):
    class Failing:
        calls = 0

        def __call__(self, x):
            self.calls += 1
            if self.calls == 9:
                raise error("mine")
            return bowl(x)

    for entry in (abcd.minimize, abcd.record):
        fun = Failing()
        alive = weakref.ref(fun)
        with pytest.raises(error, match="mine"):
            entry(fun, box(method), method)
        del fun
        gc.collect(1)
        assert alive() is None or (gc.collect() and alive() is None)


def test_workers_end_when_the_function_raises(method):
    with pytest.raises(ValueError, match="reshape"):
        abcd.minimize(np.reshape, box(method), method, args=(7,), workers=2)
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(
    "wrap", [lambda f: np.array([f]), lambda f: np.array([[f]]), np.array, lambda f: [f], Fraction, Decimal]
)
def test_one_real_number_is_accepted_in_any_wrapping(method, wrap):
    plain = abcd.minimize(bowl, box(method), method, max_evals=20)
    wrapped = abcd.minimize(lambda x: wrap(float(bowl(x))), box(method), method, max_evals=20)
    assert type(wrapped.fun) is float
    assert wrapped.fun == plain.fun


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (None, "None"),
        (1 + 0j, "complex"),
        (np.complex64(1), "complex"),
        (np.array([1j]), "complex"),
        (np.zeros(2), "shape"),
        ([], "shape"),
        ((1.0, np.zeros(2)), "real number"),
        ("1.5", "'1.5'"),
    ],
)
def test_anything_else_is_refused(method, value, cause):
    for calling in ({}, {"workers": map}):
        with pytest.raises((TypeError, ValueError), match=f"must return.*{cause}"):
            abcd.minimize(lambda x: value, box(method), method, **calling)
    with pytest.raises((TypeError, ValueError), match="must return"):
        abcd.minimize(lambda x: [value] * len(x), box(method), method, vectorized=True)
