"""The mean and its error over the single draws, in Node."""

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.trace.means import with_error


@pytest.mark.parametrize("maximize", [False, True])
def test_the_band_and_the_draws_stand_on_one_scale(in_node, maximize):
    problem = testfuncs.get("branin", noise=1)
    run = abcd.record(problem, problem.bounds, noisy=True, max_evals=200, maximize=maximize)
    calls = in_node(run, "drawn(viewAt('end'), 'descent')")
    draws = next(call["points"] for call in calls if call["kind"] == "dots")
    height = np.polynomial.Polynomial.fit(draws[1::2], run.f, 1)
    np.testing.assert_allclose(height(np.array(draws[1::2])), run.f, atol=1e-6)
    band = height(np.array(next(call["points"] for call in calls if call.get("alpha") == 0.75)[1::2]))
    mean, error = run.result.fun, run.result.fun_error
    assert sorted(band[len(band) // 2 - 1 :][:2]) == pytest.approx([mean - error, mean + error])
    assert f"mean {with_error(mean, error)}" in [call.get("words") for call in calls]
