import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abcd
from abcd.core.digits import digits_among, for_console, short, told_apart
from abcd.views.scene.build import build_scene

FINITE = st.floats(-1e300, 1e300)
CASES = json.loads((Path(__file__).parents[1] / "fixtures" / "numbers.json").read_text(encoding="utf-8"))


def read(text):
    return float(for_console(text).replace(",", ""))


@pytest.mark.parametrize(("value", "digits", "text"), CASES)
def test_numbers_are_written_as_in_the_player(value, digits, text):
    assert short(float(value), digits) == text
    assert for_console(text).isascii()


def test_what_a_script_prints_of_a_run_is_ascii():
    def dip(x):
        return x @ x - 5

    options = {"f_target": -5, "f_tol": 1e-5}
    for result in (abcd.minimize(dip, [(-1, 2)], **options), (trace := abcd.record(dip, [(-1, 2)], **options)).result):
        assert result.message == "The best value is within 1e-5 of the target, -5."
    assert f"{trace} {trace.diagnose()[0]}".isascii()


@given(FINITE, st.floats(-14, 0))
def test_two_values_that_differ_are_written_in_their_true_order(one, exponent):
    other = one + abs(one) * 10**exponent
    first, second = map(read, told_apart(one, other))
    assert (first < second) == (one < other)


@pytest.mark.parametrize(
    ("values", "digits"),
    [
        ([3, 1e6], 7),
        ([1e6 + 0.5, 1e6 + 3, np.nan, -np.inf], 9),
        ([-1e6 - 0.5, -1e6 - 3], 9),
        ([1, 1 + 3e-16], 16),
        ([-1.7e308, 1.7e308], 7),
        ([5, 5], 7),
        ([np.nan], 7),
        ([], 7),
    ],
)
def test_only_digits_that_the_values_share_are_added(values, digits):
    assert digits_among(values) == digits


@pytest.mark.parametrize("method", ["abcd", "abcd-plus", "direct", "soo", "mcs", "sqp"])
def test_a_large_constant_does_not_hide_the_descent(method):
    trace = abcd.record(lambda x: np.cosh(x - 0.7).sum() + 1e8, [(-2, 2)] * 2, method, max_evals=200)
    said = " ".join(build_scene(trace)["steps"]["sentence"])
    bests = np.array([read(text) for text in re.findall(r"(?:a new best,|falls by \S+ to) ([\d,.e]*\d)", said)])
    assert len(bests) > 1
    assert np.abs(bests[:, None] - trace.best_so_far).min(axis=1).max() < 0.006
