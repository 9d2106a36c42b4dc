"""An f that has no value outside its constraints, and keep_feasible. Every minimum here has a closed form."""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import abcd
from abcd.core.values import NOT_CALLED
from abcd.trace.reproduce import python_lines
from abcd.views.narration.batches import told_batch

BOX = [(0, 1)] * 6
SHARES = LinearConstraint(np.ones(6), -np.inf, 1, keep_feasible=True)


def shares(x):
    assert np.ones(6) @ x <= 1
    return float(np.sum((x - 0.3) ** 2))


def problem(name, n):
    """f, its box, a function that must be at least 0, and the minimum."""
    w, unit = np.linspace(1, 3, n), [(0, 1)] * n
    falling = np.linspace(0.9, 0.1, n)
    return {
        "simplex": (lambda x: np.sum((x - 0.7) ** 2), unit, lambda x: 1 - x.sum(), n * (0.7 - 1 / n) ** 2),
        "ball": (lambda x: w @ x, [(-2, 7)] * n, lambda x: 1 - x @ x, -np.linalg.norm(w)),
        "log": (lambda x: -w @ np.log(x + 1e-300), unit, lambda x: 1 - x.sum(), -w @ np.log(w / w.sum())),
        "sqrt": (lambda x: -w @ np.sqrt(x), unit, lambda x: 1 - x.sum(), -np.linalg.norm(w)),
        "order": (lambda x: np.sum((x - falling) ** 2), unit, np.diff, n * falling.var()),
    }[name]


@pytest.mark.parametrize("n", [2, 7, 20])
@pytest.mark.parametrize("name", ["simplex", "ball", "log", "sqrt", "order"])
@pytest.mark.parametrize("method", ["abcd-plus", "sqp"])
def test_a_minimum_on_the_edge_of_the_domain_is_reached(method, name, n):
    f, box, slack, lowest = problem(name, n)
    result = abcd.minimize(
        lambda x: f(x) if np.all(slack(x) >= 0) else math.nan,
        box,
        method,
        constraints={"type": "ineq", "fun": slack},
        max_evals=150 * n,
        seed=n,
        **({"f_target": lowest, "f_tol": 1e-6} if method == "abcd-plus" else {}),
    )
    assert result.fun == pytest.approx(lowest, abs=1e-6)
    assert result.maxcv == 0


def test_the_constraints_lead_away_from_exceptions_too():
    constraint = LinearConstraint(np.ones(6), -np.inf, 1)
    trace = abcd.record(shares, BOX, constraints=constraint, on_error="skip", max_evals=300)
    assert trace.result.fun == pytest.approx(6 * (0.3 - 1 / 6) ** 2)
    (finding,) = (one for one in trace.diagnose() if one.kind == "nan")
    assert (finding.title, finding.alarm) == ("f fails only outside the constraints", False)


@pytest.mark.parametrize("instead", [lambda: 1 / 0, lambda: None, lambda: math.nan])
def test_a_constraint_may_fail_where_f_does(instead):
    constraint = NonlinearConstraint(lambda x: x if x[0] < 0.6 else instead(), 0.1, 1)
    trace = abcd.record(
        lambda x: x.sum() if x[0] < 0.6 else [][0], BOX[:2], constraints=constraint, on_error="skip", max_evals=200
    )
    assert trace.result.fun == pytest.approx(0.2)
    assert set(trace.errors.values()) == {"IndexError: list index out of range"}


def test_every_driver_keeps_f_inside_and_makes_the_same_run(tmp_path):
    given = {"constraints": SHARES, "max_evals": 150}
    whole = abcd.record(shares, BOX, **given)
    assert whole.result.fun == pytest.approx(6 * (0.3 - 1 / 6) ** 2)
    assert whole.result.nfev == 150
    assert list(whole.errors) == [k for k, x in enumerate(whole.x) if np.ones(6) @ x > 1]
    with abcd.Optimizer(BOX, **given) as optimizer:
        while not optimizer.done:
            points = optimizer.ask()
            assert len(points)
            optimizer.tell(points[0], shares(points[0]))
    abcd.record(shares, BOX, constraints=SHARES, max_evals=40, path=tmp_path / "run.trace")
    with ThreadPoolExecutor(2) as threads:
        others = [
            optimizer.trace,
            abcd.record(shares, BOX, workers=threads, **given),
            abcd.record(shares, BOX, workers=2, **given),
            abcd.record(lambda rows: [shares(x) for x in rows], BOX, vectorized=True, **given),
            abcd.record(shares, BOX, path=tmp_path / "run.trace", resume=True, **given),
            abcd.load(tmp_path / "run.trace"),
        ]
    assert all(other.events == whole.events for other in others)


@pytest.mark.parametrize("method", ["abcd-plus", "direct-rev", "sqp"])
@pytest.mark.parametrize(
    "constraint",
    [
        LinearConstraint(np.eye(2), 0.6, 2, keep_feasible=[True, False]),
        NonlinearConstraint(lambda x: x, 0.6, 2, keep_feasible=[True, False]),
        Bounds([0.6, 0.6], [2, 2], keep_feasible=[True, False]),
    ],
)
def test_only_the_kept_components_bar_a_call(method, constraint):
    called = []
    abcd.minimize(lambda x: called.append(x) or x.sum(), BOX[:2], method, constraints=constraint, max_evals=200)
    assert np.min(called, axis=0)[0] >= 0.6
    assert method == "sqp" or np.min(called, axis=0)[1] < 0.6


def test_nothing_says_that_f_failed_where_it_was_not_called():
    trace = abcd.record(shares, BOX, constraints=SHARES, max_evals=200)
    findings = trace.diagnose(shares, constraints=SHARES)
    assert "not-called" in [finding.kind for finding in findings]
    sentences = [told_batch(trace, batch, lambda f, _: str(f)) for _, batch in trace.batches]
    told = " ".join([str(findings), python_lines(trace), *sentences])
    assert not [words for words in ("fail", "not finite", "NaN", "skip") if words in told]
    assert NOT_CALLED in (Path(abcd.__file__).parent / "player" / "data" / "sense.js").read_text("utf-8")


def test_a_run_that_never_gets_inside_says_so():
    trace = abcd.record(shares, BOX, "direct-rev", constraints=SHARES, max_evals=20)
    assert [(one.title, one.setting) for one in trace.diagnose()[1:]] == [
        ("No point is feasible", {"method": "abcd-plus"})
    ]


def test_a_point_at_which_f_was_not_called_is_not_known():
    earlier = abcd.record(shares, BOX, constraints=SHARES, max_evals=60)
    later = abcd.record(np.sum, BOX, known=earlier, max_evals=1)
    assert len(later.f) == 60 - len(earlier.errors) + 1
    assert not later.errors


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (LinearConstraint(np.eye(2), [0, 0.5], [1, 0.5], keep_feasible=True), "on an equality"),
        (NonlinearConstraint(lambda x: x, 0, [1, 1], keep_feasible=[True] * 3), "3 entries"),
        (NonlinearConstraint(lambda x: x, 0, 1, keep_feasible=[True] * 3), "3 entries"),
    ],
)
def test_what_cannot_be_kept_is_refused(constraint, cause):
    with pytest.raises(ValueError, match=cause):
        abcd.minimize(pytest.fail, BOX[:2], constraints=constraint)
