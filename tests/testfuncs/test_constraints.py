import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import testfuncs
from testfuncs.catalogue import CONSTRAINED
from testfuncs.language import FormulaError

INF = math.inf
FEASIBLE = {"gomez": 0.19, "g08": 0.008, "g24": 0.43, "g04": 0.26, "three-bar-truss": 0.22, "spring": 0.1}


def violation(problem, x):
    """As a share of each limit, since they differ by orders of magnitude."""
    worst = np.zeros(len(x))
    for limit in problem.constraints:
        size = max([1.0, *(abs(end) for end in (limit.lb, limit.ub) if math.isfinite(end))])
        worst = np.maximum(worst, np.maximum(limit.lb - limit.fun(x), limit.fun(x) - limit.ub) / size)
    return worst


def random_points(problem, count):
    x = np.random.default_rng(0).uniform(*np.transpose(problem.bounds), (count, problem.n))
    return np.where([getattr(pair, "kind", "") == "int" for pair in problem.bounds], x.round(), x)


@pytest.mark.parametrize("name", CONSTRAINED)
def test_the_listed_minimum_is_feasible_and_no_feasible_sample_is_lower(name):
    problem = pickle.loads(pickle.dumps(testfuncs.get(name)))
    assert problem(problem.minimisers) == pytest.approx(problem.f_min, rel=2e-6)
    assert violation(problem, problem.minimisers).max() < 1e-5
    x = random_points(problem, 50_000)
    feasible = violation(problem, x) <= 0
    assert problem(x[feasible]).min() >= problem.f_min
    if name in FEASIBLE:
        assert feasible.mean() == pytest.approx(FEASIBLE[name], rel=0.12)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", sorted(set(CONSTRAINED) - {"gear-train"}))
def test_slsqp_confirms_the_minimum_with_the_integers_held(name):
    problem = testfuncs.get(name)
    bounds = [(x, x) if hasattr(pair, "kind") else pair for x, pair in zip(problem.x_min, problem.bounds, strict=True)]
    limits = [optimize.NonlinearConstraint(limit.fun, limit.lb, limit.ub) for limit in problem.constraints]
    start = np.clip(problem.x_min * 1.002, *np.transpose(bounds))
    found = optimize.minimize(
        lambda x: problem(x) / abs(problem.f_min), start, method="SLSQP", bounds=bounds, constraints=limits, tol=1e-12
    )
    assert problem(found.x) == pytest.approx(problem.f_min, rel=1e-6)


def test_the_gear_trains_minimum_is_that_of_every_ratio():
    products = np.unique([a * b for a, b in itertools.product(range(12, 61), repeat=2)])
    errors = (1 / 6.931 - products[:, None] / products) ** 2
    assert testfuncs.get("gear-train").f_min == pytest.approx(errors.min(), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("text", "variables", "value", "limits"),
    [
        ("x^2 + y <= 1", "x y", 7, (-INF, 1)),
        ("1 ≥ x^2 + y", "x y", 7, (-INF, 1)),
        ("x<-1", "x y", 2, (-INF, -1)),
        (r"\left(x_1 x_2\right) \geq \pi.", "x1 x2", 6, (math.pi, INF)),
        ("x - y >= y - x", "x y", -2, (0, INF)),
        ("sum_{i=1}^{n} x_i == 2^2", "x1 x2", 5, (4, 4)),
        ("3 >= r θ >= -1", "r θ", 6, (-1, 3)),
        ("0 < x <= 1", "y x", 3, (0, 1)),
        ("v[1] = 2 v[0]", "v[0] v[1]", -1, (0, 0)),
        ("sum(x^2) <= 1", "x[0] x[1]", 13, (-INF, 1)),
        ("[x2 + 1] <= 1", "x1 x2", 4, (-INF, 1)),
    ],
)
def test_a_constraint_is_a_function_with_its_limits(text, variables, value, limits):
    read = testfuncs.constraint(text, variables.split())
    assert (read.fun([2, 3]), (read.lb, read.ub)) == (value, limits)
    assert testfuncs.formula(read.formula, 2)([2, 3]) == value


# The @ marks where the error must point.
@pytest.mark.parametrize(
    ("marked", "variables", "message"),
    [
        ("x + y@", "x y", "needs <=, >= or ="),
        ("x <= 1 + @z", "x y", "but n = 2"),
        ("a <=  @c", "a b", "unknown name"),
        ("a <= @", "a b", "expected a number"),
        ("@1 <= 2", "x y", "does not depend"),
        ("0 <= x @>= 1", "x y", "two limits"),
        ("y <= x @<= 1", "x y", "two limits"),
        ("@2 <= x <= 1", "x y", "nothing is both"),
        ("0 < x < y @< 1", "x y", "one constraint at a time"),
        ("x @!= 1", "x y", "not part of"),
        ("@x[1] <= 1", "x1 x2", "count in the same way"),
        ("0 <= @x1", "x[0] x[1]", "count in the same way"),
        ("@x <= 1/0", "x y", "finite"),
    ],
)
def test_a_fault_in_a_constraint_is_named_and_placed(marked, variables, message):
    with pytest.raises(FormulaError, match=message) as caught:
        testfuncs.constraint(marked.replace("@", ""), variables.split())
    assert caught.value.position == marked.index("@")


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"ab12<>=()+-^ ", "<=", "sum"]), max_size=8).map("".join))
def test_any_text_gives_a_constraint_or_a_formula_error(text):
    try:
        read = testfuncs.constraint(text, ("a", "b"))
    except FormulaError as error:
        placed = 0 <= error.position <= len(text)
    else:
        placed = read.lb <= read.ub
    assert placed
