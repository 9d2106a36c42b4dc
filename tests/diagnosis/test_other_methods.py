"""The diagnosis and What if, on methods that differ from DIRECT and on runs that have more to do."""

import dataclasses
import re

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.diagnosis.parting import first_parting
from abcd.events import Selected, Stopped, Switched

F, VALLEY = testfuncs.get("goldstein-price"), testfuncs.get("rosenbrock", 2)


def largest(boxes):
    return {int(np.lexsort((boxes.value, -boxes.size))[0]): "the best of the largest"}


def run(method, fun=F, **options):
    return abcd.record(fun, F.bounds, method, **{"max_evals": 400, **options})


def kinds(trace):
    return [found.kind for found in trace.diagnose()]


@pytest.mark.filterwarnings("ignore:.*SQP never ran")
@pytest.mark.parametrize("switch", [127, 250])
def test_a_budget_that_ends_before_the_chosen_switch_gets_one_that_reaches_it(switch):
    options = {"x0": (-0.5, 0), "sqp": switch, "vectorized": True}
    stop = abcd.record(VALLEY, VALLEY.bounds, "abcd", max_evals=2000, **options).diagnose()[0]
    assert (stop.title, stop.alarm) == ("The budget ran out before SQP ran", True)
    longer = abcd.record(VALLEY, VALLEY.bounds, "abcd", **options, **stop.setting)
    step = next(k for k, event in enumerate(longer.events) if isinstance(event, Switched) and event.phase == "sqp")
    promised = re.search(r"would reach SQP, after about ([\d,]+) ", stop.advice)[1]
    assert int(promised.replace(",", "")) == pytest.approx(longer.events[step + 1].first, rel=0.1)
    assert longer.result.fun < 1e-8


def test_a_longer_run_is_called_useless_only_if_sqp_will_never_come():
    def advice(**options):
        return abcd.record(VALLEY, VALLEY.bounds, "abcd", x0=(-0.5, 0), max_evals=3000, **options).diagnose()[0].advice

    assert "same trouble" in advice(T1="never")
    assert "same trouble" not in advice()


def test_the_baselines_are_not_told_of_slopes_or_of_a_bound_that_they_only_came_near():
    rng = np.random.default_rng(0)
    noisy = run("nelder-mead", lambda x: x @ x + rng.normal(0, 0.01), x0=(1, 1.5)).diagnose()
    assert next(found.setting for found in noisy if found.kind == "noise") == {"method": "abcd-plus", "noisy": True}
    assert not any("lope" in str(found) or "SQP" in str(found) for found in noisy)
    lucky = run("random", lambda x: x[0], max_evals=100)
    assert lucky.result.x[0] < -1.92
    assert "bound" not in kinds(lucky)


def test_eps_is_blamed_only_where_a_rule_has_that_test():
    def raised(x):
        return F(x) + 1e6

    assert all("eps" in kinds(run(method, raised)) for method in ("plor", "direct-rev"))
    assert "eps" not in kinds(run("direct-gl", raised)) + kinds(run("direct", raised, select=largest))


@pytest.mark.parametrize(("method", "options"), [("plor", {}), ("direct-rev", {}), ("direct", {"select": largest})])
def test_only_a_method_that_divides_ties_is_said_to(method, options):
    (plateau,) = [found for found in run(method, lambda x: 1.0, **options).diagnose() if found.kind == "plateau"]
    assert "ties" not in plateau.advice


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("plor", {}, "neither the smallest nor the largest"),
        ("direct", {"select": largest}, "which its rule does not name. They differ in select (None against largest)"),
    ],
)
def test_a_rectangle_is_left_out_for_its_own_rules_reason(method, options, words):
    a, b = run("direct"), run(method, **options)
    assert words in first_parting(a, b).why
    assert "eps" not in first_parting(a, b).why


def test_the_staircases_are_not_judged_by_a_hull():
    why = first_parting(run("direct", select=lambda boxes: range(len(boxes.size))), run("direct-gl")).why
    assert "on neither the staircase" in why


def test_a_setting_that_a_trace_names_only_when_changed_is_a_cause():
    assert "block_tol (0 against 0.01)" in first_parting(run("abcd"), run("abcd", block_tol=0.01)).why


def test_an_unknown_method_is_not_taken_for_one_that_is_known():
    known = run("direct", lambda x: F(x) + 1e6)
    started = dataclasses.replace(known.started, method="later", settings={"K": 1e-9, "sqp": 3, "q": "many"})
    body = [dataclasses.replace(e, rule="new") if isinstance(e, Selected) else e for e in known.events[1:-1]]
    unknown = abcd.Trace([started, *body, Stopped("interrupted", "It was interrupted.")], known.subject)
    (stop,) = unknown.diagnose()
    assert "resume" not in stop.advice
    assert "its rule does not name" in first_parting(run("direct"), unknown).why


def test_a_run_that_is_still_going_raises_no_alarm_about_its_stop():
    whole = run("direct", max_evals=20)
    stop = abcd.Trace(whole.events[:-1], whole.subject).diagnose()[0]
    assert (stop.title, stop.alarm) == ("It is still running", False)
