import re

import numpy as np
import pytest
from scipy import optimize

import abcd
import testfuncs
from abcd.diagnosis.parting import first_parting
from abcd.events import Sampled, Selected, Stopped, SubproblemBegan, Switched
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
    assert "eps (1e−4 against 0.1)" in parting.why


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


def log_of(x, f, folder, style="%.17g", bounds=F.bounds):
    np.savetxt(folder / "log.csv", np.column_stack([x, f]), style, ",", header="x1,x2,f", comments="")
    return abcd.read_log(folder / "log.csv", bounds=bounds)


@pytest.mark.parametrize("method", ["direct", "abcd"])
def test_a_rectangle_is_named_by_the_evaluation_at_its_centre(method):
    a, b = run(method), run(method, eps=0.1)
    parting = parting_of(a, b)
    number, value = re.search(r"leaves out rectangle (\d+), whose value (\S+) ", parting.why).groups()
    assert a.f[int(number) - 1] == pytest.approx(float(value), rel=1e-6)
    assert f"among them rectangle {number};" in parting.why
    # Its new samples lie either side of that centre.
    batch = a.events[parting.step_a + 1].x
    assert np.isclose((batch[::2] + batch[1::2]) / 2, a.x[int(number) - 1], atol=1e-12).all(axis=1).any()


@pytest.mark.parametrize("name", ["branin", "goldstein-price", "levy", "rosenbrock"])
def test_eps_is_not_blamed_when_scipys_direct_l_passes_over_the_largest_rectangle(name, tmp_path):
    f, x = testfuncs.get(name), []
    optimize.direct(lambda point: x.append(point.copy()) or f(point), f.bounds, maxfun=300, locally_biased=True)
    log = log_of(x, f(np.array(x)), tmp_path, bounds=f.bounds)
    parting = first_parting(abcd.record(f, f.bounds, "direct", max_evals=300), log)
    event = log.events[parting.step_b]
    assert event.leaders[-1] not in event.picks
    assert "although it is the best of the largest" in parting.why
    assert "demands" not in parting.why
    assert "differ in" not in parting.why


@pytest.mark.parametrize("style", ["%.17g", "%.8g", "%.7f"])
def test_rounding_and_the_order_within_a_batch_are_no_parting(style, tmp_path):
    whole = run("direct", max_evals=150)
    batches = [event for event in whole.events if isinstance(event, Sampled) and not event.missing]
    a = run("direct", max_evals=sum(len(batch.f) for batch in batches))
    x = np.vstack([batch.x.reshape(-1, min(2, len(batch.f)), 2)[:, ::-1].reshape(-1, 2) for batch in batches])
    assert not np.array_equal(x, a.x)
    b = log_of(x, F(x) * (1 + 1e-14), tmp_path, style)
    assert first_parting(a, b) is first_parting(b, a) is None
    longer = first_parting(run("direct"), b)
    assert longer.evaluation == len(x)
    assert "values of f" not in longer.why


def test_a_log_that_ends_within_an_iteration_leaves_out_nothing(tmp_path):
    a = run("direct")
    step = [k for k, event in enumerate(a.events) if isinstance(event, Selected) and len(event.picks) > 2][2]
    end = a.events[step + 1].first + 2 * len(a.events[step + 2].axes[0])
    assert f"stops after {end} evaluations" in first_parting(a, log_of(a.x[:end], a.f[:end], tmp_path)).why


def test_values_that_differ_by_rounding_are_not_called_different():
    why = parting_of(run("direct"), run("direct", lambda x: F(x) * (1 + 1e-14), eps=0.1)).why
    assert why.endswith("They differ in eps (1e−4 against 0.1).")
