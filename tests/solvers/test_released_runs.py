"""Links count steps, so a released method keeps its points and events. The files hold runs of release 1.0."""

import itertools
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import abcd
from abcd.events import Modelled, Sampled, Stepped

STORE = Path(__file__).parents[1] / "fixtures" / "released-runs"


# Sums and products only, which every processor rounds alike.
def camel(x):
    a, b = x[0] * x[0], x[1] * x[1]
    return (4 - 2.1 * a + a * a / 3) * a + x[0] * x[1] + (4 * b - 4) * b


def valley(x):
    return sum(100 * (b - a * a) * (b - a * a) + (1 - a) * (1 - a) for a, b in itertools.pairwise(x))


def holed(x):
    return np.nan if x[0] + x[2] > 1.2 else abs(x[0] - 0.3) + (x[1] + 0.2) * (x[1] + 0.2) * (2 + x[2]) + abs(x[2])


def wells(x):
    return (x[0] * x[0] - 1) * (x[0] * x[0] - 4) * x[0] * x[0] + 0.7 * x[0]


PROBLEMS = {
    "camel": (camel, [(-3, 3), (-2, 2)]),
    "valley": (valley, [(-5, 10), (-5, 10), (1, 1), (-2, 3), (-4, 2)]),
    "holed": (holed, [(-1, 2), (-1, 1), (-0.5, 1.5)]),
    "wells": (wells, [(-2.2, 2.1)]),
}
WITH_INTEGER = {"bounds": [(-1, 2), abcd.Int(-4, 7), (-0.5, 1.5)]}
OUTSIDE_A_BALL = {"constraints": {"type": "ineq", "fun": lambda x: x[0] * x[0] + x[1] * x[1] + x[2] * x[2] - 2.5}}
VARIANTS = {
    "abcd": {"method": "abcd", "block_evals": 20, "seed": 3},
    "abcd-no-sqp": {"method": "abcd", "block_evals": 15, "sqp": "never", "m2": 1, "order1": "random"},
    "abcd-sqp-first": {"method": "abcd", "block_evals": 15, "sqp": "first"},
    "abcd-sqp-after-5": {"method": "abcd", "block_evals": 15, "sqp": 5, "q": 4},
    "abcd-one-phase": {"method": "abcd", "block_evals": 15, "T1": "never", "stall_limit": 2},
    "direct": {"method": "direct"},
    "direct-l": {"method": "direct-l"},
    "direct-rev": {"method": "direct-rev", "max_evals": 200},
    "direct-gl": {"method": "direct-gl", "max_evals": 200},
    "plor": {"method": "plor", "max_evals": 200},
    "soo": {"method": "soo"},
    "sqp": {"method": "sqp"},
    "mcs": {"method": "mcs"},
}
RUNS = {f"{variant}-{problem}": (problem, options) for variant, options in VARIANTS.items() for problem in PROBLEMS}
RUNS["shubert-wells"] = ("wells", {"method": "shubert"})
RUNS["shubert-given-k-wells"] = ("wells", {"method": "shubert", "K": 200})
RUNS["direct-rev-integer"] = ("holed", VARIANTS["direct-rev"] | WITH_INTEGER)
RUNS["direct-rev-constrained"] = ("holed", VARIANTS["direct-rev"] | OUTSIDE_A_BALL)
RUNS["direct-rev-both"] = ("holed", VARIANTS["direct-rev"] | WITH_INTEGER | OUTSIDE_A_BALL)
TEXT = ("reason", "text", "message")


def run(name):
    problem, options = RUNS[name]
    fun, bounds = PROBLEMS[problem]
    return abcd.record(fun, **{"bounds": bounds, "max_evals": 400} | options)


def facts(event):
    """Sentences may be corrected, and an event may gain fields that take no part in comparing."""
    if isinstance(event, Sampled):
        return event
    return type(event), [getattr(event, one.name) for one in fields(event) if one.compare and one.name not in TEXT]


@pytest.mark.parametrize("name", RUNS)
def test_a_released_method_keeps_its_points_and_events(name):
    then, now = abcd.load(STORE / f"{name}.trace"), run(name)
    assert then.started.settings.items() <= now.started.settings.items()
    algebra = [step for step, event in enumerate(then.events) if isinstance(event, Modelled | Stepped)]
    exact = slice(1, algebra[0] if algebra else None)
    assert list(map(facts, now.events[exact])) == list(map(facts, then.events[exact]))
    if not algebra:
        assert now.stopped.reason == then.stopped.reason
        return
    # From here on the last digits turn on the linear algebra, and differences magnify them with each step.
    moves = [[event.f for event in trace.events if isinstance(event, Stepped)][:3] for trace in (now, then)]
    assert moves[0] == pytest.approx(moves[1], rel=1e-4, abs=1e-6)
