import inspect
import math
import os
import warnings

import numpy as np
import pytest
from scipy import optimize

import abcd
import testfuncs

with warnings.catch_warnings():
    warnings.simplefilter("ignore", pytest.PytestUnknownMarkWarning)  # SciPy's own xslow.
    from scipy.optimize.tests import test_direct as scipy_tests

BRANIN = testfuncs.get("branin")


class TestSciPysOwn(scipy_tests.TestDIRECT):
    """The installed test_direct.py, with `direct` swapped for ours."""

    @pytest.fixture(autouse=True)
    def _ours(self, monkeypatch):
        monkeypatch.setattr(scipy_tests, "direct", abcd.direct)

    @pytest.fixture(autouse=True)
    def _skip_what_scipy_skips(self, request):
        if request.node.get_closest_marker("xslow") and not os.environ.get("SCIPY_XSLOW"):
            pytest.skip("very slow: set SCIPY_XSLOW=1, as for SciPy itself")


def test_it_takes_scipys_arguments_with_scipys_defaults():
    def described(function):
        return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]

    assert described(abcd.direct) == described(optimize.direct)


@pytest.mark.parametrize("locally_biased", [True, False])
@pytest.mark.parametrize(
    "options",
    [{"maxfun": 50}, {"maxiter": 5}, {"f_min": BRANIN.f_min}, {"vol_tol": 1e-5}, {"len_tol": 1e-3}, {}],
)
def test_each_stop_rule_gives_scipys_fields_status_and_message(options, locally_biased):
    ours, theirs = (
        direct(BRANIN, BRANIN.bounds, locally_biased=locally_biased, **options)
        for direct in (abcd.direct, optimize.direct)
    )
    assert {key: type(value) for key, value in ours.items()} == {key: type(value) for key, value in theirs.items()}
    assert (ours.status, ours.success, ours.message) == (theirs.status, theirs.success, theirs.message)
    assert ours.fun == BRANIN(ours.x)


def test_empty_bounds_get_scipys_message():
    with pytest.raises(ValueError, match="DIRECT requires at least one dimension, got 0"):
        abcd.direct(BRANIN, [])


def test_maxfun_is_never_exceeded():
    assert (
        abcd.direct(BRANIN, BRANIN.bounds, maxfun=50).nfev
        == 50
        < optimize.direct(BRANIN, BRANIN.bounds, maxfun=50).nfev
    )


@pytest.mark.parametrize(("locally_biased", "published"), [(False, 195), (True, 159)])
def test_it_takes_the_published_evaluations(locally_biased, published):
    assert abcd.direct(BRANIN, BRANIN.bounds, f_min=BRANIN.f_min, locally_biased=locally_biased).nfev == published


def test_the_callback_gets_the_best_point_after_each_iteration():
    seen = []
    result = abcd.direct(BRANIN, BRANIN.bounds, maxiter=7, callback=seen.append)
    assert len(seen) == result.nit == 7
    assert np.array_equal(seen[-1], result.x)


def test_it_keeps_scipys_volume_rule_even_in_40_dimensions():
    ours, theirs = (d(lambda x: ((x - 0.3) ** 2).sum(), [(-4, 6)] * 40) for d in (abcd.direct, optimize.direct))
    assert (ours.status, ours.nit) == (theirs.status, theirs.nit) == (4, 2)


def test_a_nan_centre_is_not_the_answer():
    result = abcd.direct(lambda x: math.nan if x[0] < 0.1 else (x[0] - 0.4) ** 2, [(-1, 1)])
    assert result.x == pytest.approx([0.4], abs=1e-4)


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_no_finite_value_is_no_success(value):
    assert not abcd.direct(lambda x: value, [(0, 1)], f_min=0).success


def test_equal_bounds_fix_a_variable():
    assert abcd.direct(np.sum, [(1, 1), (0, 1)]).x == pytest.approx([1, 0], abs=1e-3)
    assert abcd.direct(np.sum, [(1, 1), (2, 2)]).fun == 3


@pytest.mark.parametrize("value", [None, 1j, np.zeros(2)])
def test_a_value_that_is_not_one_real_number_is_refused(value):
    with pytest.raises((TypeError, ValueError), match="must return"):
        abcd.direct(lambda x: value, [(0, 1)])


@pytest.mark.parametrize("args", [np.array([0.2, 0.6]), [0.2, 0.6], (0.2, 0.6)])
def test_args_are_unpacked_as_scipy_does(args):
    def fun(x, a, b):
        return (x[0] - a) ** 2 + (x[1] - b) ** 2

    for direct in (abcd.direct, optimize.direct):
        assert direct(fun, [(0, 1)] * 2, args=args).x == pytest.approx([0.2, 0.6], abs=1e-3)
