import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeWarning

import abcd
from abcd.solvers.registry import METHODS

SQUARE = [(0, 1), (0, 1)]
every_entry = pytest.mark.parametrize("entry", [abcd.minimize, abcd.steps, abcd.record])


def never_called(x):
    raise AssertionError("bad input must be refused before any evaluation")


@every_entry
@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        ([(0, 1), (2, 1)], r"bounds\[1\].*reversed"),
        (Bounds([0, 2], [1, 1]), r"bounds\[1\].*reversed"),
        ([], "empty"),
        ([(0, math.inf)], r"bounds\[0\].*infinite"),
        (Bounds(), "infinite"),
        ([(math.nan, 1)], "NaN"),
        ([(0, None)], "None"),
        (None, "pair"),
        ((0, 1), "pair"),
        ([(0, 1, 2)], "pair"),
        ([(0, 1), (0,)], "pairs"),
        ([(0, 1j)], "real numbers"),
        ([(0, 10**400)], "real numbers"),
        ("0,1", "pairs"),
    ],
)
def test_bad_bounds_are_named(entry, bounds, cause):
    with pytest.raises(ValueError, match=cause):
        entry(never_called, bounds)


@every_entry
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x0": [0.5, 1.5]}, r"x0\[1\] = 1.5 is outside"),
        ({"x0": [math.nan, 0]}, r"x0\[0\] = nan is outside"),
        ({"x0": [0.5]}, "x0 has shape"),
        ({"x0": "middle"}, "x0 must be"),
        ({"method": "Direct_L"}, "unknown method.*Did you mean 'direct-l'"),
        ({"method": None}, "unknown method None"),
        ({"method": "abcd", "t1": 3}, "unknown abcd setting 't1'.*Did you mean 'T1'"),
        ({"maxfun": 10}, "unknown .* 'maxfun'.*max_evals"),
        ({"max_eval": 10}, "Did you mean 'max_evals'"),
        ({"method": "direct", "m1": 1}, "unknown direct setting 'm1'"),
        ({"method": "direct", "x0": [0, 0]}, "no use for x0"),
        ({"method": "abcd", "x0": [0, 0], "q": 5}, "x0 or q"),
        ({"method": "abcd", "m2": 3}, "m2 = 3 is more than the 2 variables"),
        ({"method": "shubert"}, "one variable"),
        ({"max_evals": 0}, "max_evals must be"),
        ({"max_evals": 2.5}, "max_evals must be"),
        ({"max_evals": True}, "max_evals must be"),
        ({"max_seconds": -1}, "max_seconds must be"),
        ({"f_target": math.nan}, "f_target must be"),
        ({"f_target": 0, "f_tol": -1}, "f_tol must be"),
        ({"f_tol": 1e-8}, "needs an f_target"),
        ({"seed": -1}, "seed must be"),
        ({"workers": 0}, "workers must be"),
        ({"workers": "all"}, "workers must be"),
        ({"workers": 2, "vectorized": True}, "cannot be combined"),
        ({"vectorized": "yes"}, "vectorized must be"),
        ({"callback": 3}, "callback must be"),
        ({"fun": "x^2"}, "fun must be callable"),
    ],
)
def test_a_bad_argument_is_named(entry, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        entry(**{"fun": never_called, "bounds": SQUARE} | options)


@pytest.mark.parametrize(("method", "name"), [(key, name) for key, method in METHODS.items() for name in method.rules])
def test_every_setting_refuses_nonsense_by_name(method, name):
    for value in (-1, math.nan, math.inf, None, "nonsense", [1], 1j):
        with pytest.raises(ValueError, match=f"{name} must be"):
            abcd.steps(never_called, [(0, 1)], method, **{name: value})


@pytest.mark.parametrize(
    "bounds", [np.array(SQUARE), Bounds([0, 0], 1), zip([0, 0], [1, 1], strict=True), ((Fraction(0), Decimal(1)),) * 2]
)
def test_bounds_come_in_many_forms(bounds):
    assert next(abcd.steps(never_called, bounds)).bounds == ((0.0, 1.0), (0.0, 1.0))


@pytest.mark.parametrize(
    ("settings", "warning"),
    [({"sqp": 4, "T1": 9}, "T1 has no effect with sqp=4"), ({"T1": "never", "m2": 1}, "m2 has no effect with T1")],
)
def test_a_setting_that_another_makes_idle_gets_a_warning(settings, warning):
    with pytest.warns(OptimizeWarning, match=warning) as caught:
        abcd.steps(never_called, SQUARE, "abcd", **settings)
    assert caught[0].filename == __file__


def test_whole_numbers_come_in_many_forms():
    assert abcd.minimize(np.sum, SQUARE, "abcd", max_evals=1e1, seed=np.int64(3), q=np.uint8(4)).nfev == 10
