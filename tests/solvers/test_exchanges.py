"""Integers under a fixed sum or a budget, against scipy.optimize.milp."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import abcd


def lowest(table, limit):
    """The least sum of one entry from each row, with one binary variable for each entry."""
    n, count = table.shape
    one_each = LinearConstraint(np.kron(np.eye(n), np.ones(count)), 1, 1)
    within = LinearConstraint(np.kron(limit.A, np.arange(count)), limit.lb, limit.ub)
    exact = {"mip_rel_gap": 0}
    found = milp(table.ravel(), integrality=1, bounds=Bounds(0, 1), constraints=[one_each, within], options=exact)
    return table.ravel() @ found.x.round()


def problem(name, n):
    rng, values = np.random.default_rng(n), np.arange(21)
    worth, weights, some = rng.uniform(1, 4, (n, 1)), rng.integers(2, 10, n), rng.integers(0, 10, n)
    bowls, capacity = worth * (values - rng.integers(0, 21, (n, 1))) ** 2, weights.sum() // 3
    return {
        "sum": (bowls, LinearConstraint(np.ones(n), some.sum(), some.sum())),
        "weighted sum": (bowls, LinearConstraint(weights, weights @ some, weights @ some)),
        "budget": (-worth * np.sqrt(values), LinearConstraint(weights, -np.inf, weights @ some)),
        "knapsack": (-worth * values[:2], LinearConstraint(weights, -np.inf, capacity)),
        "kept knapsack": (-worth * values[:2], LinearConstraint(weights, -np.inf, capacity, keep_feasible=True)),
    }[name]


@pytest.mark.parametrize("n", [5, 20])
@pytest.mark.parametrize("name", ["sum", "weighted sum", "budget", "knapsack", "kept knapsack"])
def test_the_exact_optimum_is_found(name, n):
    table, limit = problem(name, n)
    best = lowest(table, limit)
    result = abcd.minimize(
        lambda x: table[range(n), x.astype(int)].sum(),
        [abcd.Int(0, table.shape[1] - 1)] * n,
        constraints=limit,
        max_evals=150 * n,
        f_target=best,
        f_tol=1e-9,
    )
    assert (result.fun, result.maxcv) == (pytest.approx(best), 0)


def test_integers_with_a_step_or_a_log_scale_are_exchanged_too():
    bounds = [abcd.Int(0, 200, step=5), abcd.Int(1, 200, log=True), abcd.Int(0, 200)]

    def cost(x):
        return (x[0] - 63) ** 2 + 2 * (x[1] - 90) ** 2 + 3 * (x[2] - 41) ** 2

    best = min(cost((a, b, 150 - a - b)) for a in range(0, 150, 5) for b in range(1, 151 - a))
    assert abcd.minimize(cost, bounds, constraints=LinearConstraint(np.ones(3), 150, 150), max_evals=400).fun == best
