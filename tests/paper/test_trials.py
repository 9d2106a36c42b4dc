from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.paper.claims import sqp_cost
from abcd.paper.experiments import COLUMNS, switched, trials, zigzag
from abcd.paper.minima import Census
from abcd.paper.readings import READINGS
from abcd.paper.trials import Trial
from abcd.runs.reading import Reading


@pytest.mark.parametrize(
    "trial",
    [
        *(switched(9, reading) for reading in READINGS),
        *(replace(trials("levy", 18, column)[-1], budget=1500) for column in COLUMNS),
        *(replace(trials("levy", 6, "ABCD", reading)[-1], budget=1500) for reading in READINGS),
    ],
    ids=lambda trial: trial.key,
)
def test_a_link_opens_the_very_run(trial):
    reading = Reading(dict(parse_qsl(trial.key)))
    result, outcome = reading.spec.run().drain(), trial.compute()
    assert reading.messages == []
    assert (result.nfev, result.fun) == (outcome.evaluations, pytest.approx(outcome.error, rel=1e-4, abs=1e-20))


@pytest.mark.parametrize(
    ("trial", "end"),
    [
        (Trial("sphere", 2, "direct"), "solved"),
        (replace(zigzag(), budget=3000), "Fail(t)"),
        (Trial("rastrigin", 2, "sqp", x0=(4.0, 4.0), accuracy=1e-30), "Fail(l)"),
        (Trial("shekel-5", 4, "direct", accuracy=1e-12, budget=3000), "Fail(l)"),
    ],
)
def test_a_failure_is_of_time_only_if_the_run_was_still_gaining(trial, end):
    assert trial.compute().end == end


def test_a_time_limit_is_not_taken_for_a_failure():
    assert Trial("ackley", 18, "mcs").compute(max_seconds=0.01).end == "time limit"
    assert Census("shubert").compute(max_seconds=0) is None


def test_a_curve_is_the_best_value_so_far():
    trial, f = replace(trials("rosenbrock", 12, "One coordinate")[0], budget=5000), testfuncs.get("rosenbrock", 12)
    trace = abcd.record(f, f.bounds, "abcd", max_evals=5000, **dict(trial.settings))
    spent, errors = np.transpose(trial.compute().series)
    assert spent[-1] == 5000
    assert errors == pytest.approx(np.minimum.accumulate(trace.f)[spent.astype(int) - 1], rel=1e-4)


@pytest.mark.parametrize("switch", [1, 40])
def test_sqp_takes_over_from_the_zigzag_after_the_chosen_subproblem(stored, switch):
    outcome, f = switched(switch).compute(), testfuncs.get("rosenbrock", 2)
    moves = np.array(outcome.series)
    assert moves[: switch + 1] == pytest.approx(np.array(stored.outcome(zigzag()).series[: switch + 1]), rel=1e-4)
    assert moves[:, -1] == pytest.approx(f(moves[:, 3:5]), rel=1e-2, abs=1e-5)
    assert sqp_cost(outcome) == (len(moves) - switch - 1, outcome.evaluations - moves[switch, 2])


def test_shuberts_minima_are_those_of_a_fine_grid(stored):
    places, j = np.linspace(-10, 10, 2001), np.arange(1, 6)[:, None]
    factor = (j * np.cos((j + 1) * places + j)).sum(axis=0)
    f = np.pad(np.outer(factor, factor), 1, constant_values=np.inf)
    inner = f[1:-1, 1:-1]
    lowest = (inner < f[2:, 1:-1]) & (inner < f[:-2, 1:-1]) & (inner < f[1:-1, 2:]) & (inner < f[1:-1, :-2])
    assert stored.counts("shubert") == (lowest.sum(), (inner[lowest] < -186).sum())
    assert lowest[0, 0]  # The corner is the one that the paper's 760 leaves out.
    assert lowest.sum() == 761
