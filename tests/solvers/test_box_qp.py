import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from abcd.solvers.box_qp import minimum_in_box


@given(st.integers(0, 10**6), st.integers(1, 40), st.sampled_from([0, 2, 5]))
def test_it_agrees_with_bounded_least_squares(seed, n, decades):
    rng = np.random.default_rng(seed)
    a = np.linalg.qr(rng.normal(size=(n, n)))[0] * np.logspace(0, -decades, n)[:, None]
    b, at = a @ rng.normal(size=n), rng.uniform(-0.3, 1.3, n).clip(0, 1)
    step = minimum_in_box(-a.T @ b, a.T @ a, -at, 1 - at)
    expected = lsq_linear(a, b, bounds=(-at, 1 - at), method="bvls", tol=1e-15, max_iter=10_000)
    assert np.clip(step, -at, 1 - at) == pytest.approx(step, abs=1e-14)
    assert np.sum((a @ step - b) ** 2) / 2 <= expected.cost * (1 + 1e-8) + 1e-14
