import numpy as np
import pytest

import abcd
import testfuncs
from abcd.diagnosis.parting import first_parting
from abcd.events import Selected, Stopped, SubproblemBegan, Switched
from abcd.solvers.registry import METHODS

F = testfuncs.get("goldstein-price")


def run(method, fun=F, **options):
    return abcd.record(fun, F.bounds, method, **{"max_evals": 900, **options})


def parting_of(a, b):
    parting, back = first_parting(a, b), first_parting(b, a)
    assert (back.step_b, back.step_a, back.evaluation) == (parting.step_a, parting.step_b, parting.evaluation)
    assert np.array_equal(a.x[: parting.evaluation], b.x[: parting.evaluation])
    return parting


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"shubert"}))
def test_a_run_never_parts_from_itself(method):
    assert first_parting(run(method, max_evals=200), run(method, max_evals=200)) is None


def test_a_threshold_or_a_counter_that_changes_no_decision_is_no_parting():
    assert first_parting(run("direct", max_evals=40), run("direct", max_evals=40, eps=1e-9)) is None
    assert first_parting(run("abcd", max_evals=250), run("abcd", max_evals=250, T1=9)) is None


def test_eps_parts_runs_at_the_first_different_pick():
    a, b = run("direct"), run("direct", eps=0.1)
    parting = parting_of(a, b)
    picks = [[event.picks for event in trace.events if isinstance(event, Selected)] for trace in (a, b)]
    iteration = next(k for k, (one, other) in enumerate(zip(*picks, strict=False), 1) if one != other)
    assert a.events[parting.step_a].iteration == b.events[parting.step_b].iteration == iteration
    assert "that eps demands" in parting.why
    assert "eps (0.0001 against 0.1)" in parting.why


def test_patience_parts_runs_at_the_switch():
    f = testfuncs.get("rastrigin", 4)
    a, b = (abcd.record(f, f.bounds, "abcd", T1=patience) for patience in (2, 3))
    parting = parting_of(a, b)
    assert isinstance(a.events[parting.step_a], Switched)
    assert isinstance(b.events[parting.step_b], SubproblemBegan)
    assert "switches to SQP" in parting.why
    assert "2 of 3" in parting.why


def test_a_seed_parts_runs_at_the_first_point():
    a, b = run("abcd"), run("abcd", seed=1)
    parting = parting_of(a, b)
    assert parting.evaluation == 0
    assert f"{b.x[0, 0]:.6g}" in parting.why


@pytest.mark.parametrize("budget", [5, 6, 7, 50])
def test_a_smaller_budget_parts_runs_where_it_ends(budget):
    a = run("direct", max_evals=budget)
    parting = parting_of(a, run("direct"))
    assert parting.evaluation == budget
    assert isinstance(a.events[parting.step_a], Stopped)


def test_a_constant_added_to_f_parts_runs_only_when_it_changes_a_pick():
    parting = parting_of(run("direct"), run("direct", lambda x: F(x) + 1e6))
    assert parting.evaluation > 5
    assert "values of f" in parting.why


@pytest.mark.parametrize("other", ["direct-l", "soo", "sqp"])
def test_different_methods_part_no_sooner_than_they_differ(other):
    a, b = run("direct"), run(other)
    assert parting_of(a, b).evaluation >= 1


def test_different_dimensions_part_at_once():
    assert first_parting(run("direct"), abcd.record(sum, [(0, 1)], "direct", max_evals=5)).step_a == 0
