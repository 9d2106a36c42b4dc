import numpy as np
import pytest

import abcd
from abcd.events import Bounded

BOX = [(2.7, 7.5)]
GRID = np.linspace(*BOX[0], 200_001)


def sines(x):
    """Its slope is never above 1 + 10/3."""
    return np.sin(x[0]) + np.sin(10 * x[0] / 3)


def test_each_sample_is_at_the_lowest_point_of_the_saw_tooth():
    trace = abcd.record(sines, BOX, "shubert", K=4.5, max_evals=30)
    for known, event in enumerate((event for event in trace.events if isinstance(event, Bounded)), 2):
        x, f = trace.x[:known], trace.f[:known, None]
        assert event.bound == pytest.approx((f - 4.5 * np.abs(GRID[::10] - x)).max(axis=0).min(), abs=1e-3)
        assert event.bound == pytest.approx((f - 4.5 * np.abs(trace.x[known] - x)).max())
    assert known == 29


@pytest.mark.parametrize("slope", [4.5, "auto"])
@pytest.mark.parametrize("tol", [1e-1, 1e-4])
def test_it_stops_within_tol_of_the_minimum(slope, tol):
    result = abcd.minimize(sines, BOX, "shubert", K=slope, tol=tol)
    assert result.success
    assert result.fun - sines([GRID]).min() <= tol


def test_it_searches_the_one_free_variable():
    result = abcd.minimize(lambda x: sines(x[1:]) + x[0], [(2, 2), *BOX], "shubert", tol=1e-4)
    assert result.x == pytest.approx([2, GRID[sines([GRID]).argmin()]], abs=1e-2)
