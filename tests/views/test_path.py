"""The numbers behind the path, the gains and the switches, against the run's own events."""

from dataclasses import replace

import numpy as np
import pytest

import abcd
import testfuncs
from abcd import events as ev
from abcd.trace.record import Record
from abcd.views.scene import switches, thinning
from abcd.views.scene.build import build_scene
from abcd.views.scene.packing import pack

VALLEY = {"x0": [-1.3, -0.4], "eps1": 0.02}


def recorded(name, method="abcd", n=None, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, **{"max_evals": 6000, **options})


def steps_of(trace, kind):
    return [(step, event) for step, event in enumerate(trace.events) if isinstance(event, kind)]


def switch_to(trace, phase):
    step = next(step for step, event in steps_of(trace, ev.Switched) if event.phase == phase)
    scene = build_scene(trace)
    return scene, next(shown for shown in scene["switches"] if shown["step"] == step)


def test_a_thinned_run_keeps_every_sub_problem_with_its_own_gain(monkeypatch):
    monkeypatch.setattr(thinning, "DETAILED_EVALUATIONS", 300)
    trace = recorded("rosenbrock", n=6)
    scene = build_scene(trace)
    ended = [event for _, event in steps_of(trace, ev.SubproblemEnded)]
    rows = [row for row, axes in enumerate(scene["moves"]["axes"]) if axes]
    assert scene["thinned"]
    assert len(ended) > 20
    assert scene["moves"]["subproblem"][rows].tolist() == [event.number for event in ended]
    assert [scene["moves"]["axes"][row] for row in rows] == [event.axes for event in ended]
    assert -np.diff(scene["moves"]["f"])[np.subtract(rows, 1)] == pytest.approx([event.decrease for event in ended])
    assert scene["gains"]["gain"][rows].tolist() == [event.decrease for event in ended]


def test_a_sub_problem_that_the_budget_cuts_short_keeps_its_own_gain():
    trace = recorded("rosenbrock", n=2, x0=[-1.3, -0.4], max_evals=160)
    moves, (_, running) = build_scene(trace)["moves"], steps_of(trace, ev.SubproblemBegan)[-1]
    assert moves["f"][-1] == trace.result.fun < moves["f"][-2]
    assert (moves["subproblem"][-1], moves["axes"][-1], moves["jump"][-1]) == (running.number, running.axes, 0)


def test_the_switch_to_sqp_has_its_small_gains_and_the_way_that_sqp_took():
    trace = recorded("rosenbrock", n=2, **VALLEY)
    scene, shown = switch_to(trace, "sqp")
    gains = scene["gains"]["gain"][slice(*shown["before"])]
    assert (shown["lead"], shown["threshold"], shown["small"]) == ("descent", 0.02, 3)
    assert gains[-3:].max() <= 0.02 < gains[-4]
    before = [event.f for step, event in steps_of(trace, ev.SubproblemEnded) if step < shown["step"]]
    assert scene["moves"]["f"][shown["way"]].tolist() == [before[-1], *(e.f for _, e in steps_of(trace, ev.Stepped))]


def test_a_trace_of_the_last_release_has_the_threshold_in_its_settings():
    trace = recorded("rosenbrock", n=2, **VALLEY)
    events = [replace(e, cause="", facts={}, reason="Stuck") if isinstance(e, ev.Switched) else e for e in trace.events]
    assert switch_to(Record(events, trace.subject), "sqp")[1]["threshold"] == 0.02


def test_the_ghost_is_the_run_with_its_switch_turned_off():
    trace = recorded("rosenbrock", n=2, **VALLEY)
    ghost = switch_to(trace, "sqp")[1]["ghost"]
    spent = ghost["spent"].astype(int)
    unswitched = recorded("rosenbrock", n=2, x0=VALLEY["x0"], T1="never", max_evals=int(spent[-1]))
    assert len(spent) > 5
    assert ghost["f"] == pytest.approx(unswitched.best_so_far[spent - 1], rel=1e-9)
    assert ghost["f"][-1] > 1e6 * trace.result.fun


def test_a_run_that_maximises_has_the_ghost_of_the_one_that_minimises_minus_f():
    valley, box = "100 (y - x^2)^2 + (1 - x)^2", [(-5, 10)] * 2
    lowest = abcd.record(testfuncs.formula(valley), box, "abcd", **VALLEY)
    highest = abcd.record(testfuncs.formula(f"-({valley})"), box, "abcd", maximize=True, **VALLEY)
    ghosts = [switch_to(trace, "sqp")[1]["ghost"]["f"].tolist() for trace in (lowest, highest)]
    assert ghosts[0] == ghosts[1]
    assert len(ghosts[0]) > 5


def test_only_a_cheap_formula_gets_a_ghost(monkeypatch):
    problem, calls = testfuncs.get("rosenbrock", 2), []
    own = abcd.record(lambda x: calls.append(x) or problem(x), problem.bounds, "abcd", max_evals=6000, **VALLEY)
    shown = switch_to(own, "sqp")[1]
    assert (shown["lead"], shown["ghost"], len(calls)) == ("descent", None, len(own.f))
    monkeypatch.setattr(switches, "MOST_REPEATED", 100)
    assert switch_to(recorded("rosenbrock", n=2, **VALLEY), "sqp")[1]["ghost"] is None


def test_the_switch_to_blocks_leads_where_neither_axis_does():
    problem = testfuncs.get("goldstein-price")
    scene, shown = switch_to(recorded("goldstein-price", seed=114), "blocks")
    here, there = scene["moves"]["x"][shown["way"]]
    line = np.linspace(-2, 2, 801)
    crossing = [problem(np.array(x)) for t in line for x in ([t, here[1]], [here[0], t])]
    assert (shown["lead"], shown["pair"]) == ("pair", [0, 1])
    assert problem(there) < 4 < 29.99 < min(crossing)
    assert set(shown["ghost"]["f"].round(6)) == {30}


def test_where_no_block_gains_there_is_no_way_on():
    _, shown = switch_to(recorded("sphere", n=2), "blocks")
    assert (shown["lead"], len(shown["way"]), len(shown["pair"])) == ("pair", 1, 2)


@pytest.mark.parametrize(("name", "method"), [("shubert", "abcd-plus"), ("six-hump-camel", "mcs")])
def test_every_descent_goes_downhill_from_its_own_start(name, method):
    trace = recorded(name, method, max_evals=2500)
    scene = build_scene(trace)
    ways = [shown["way"] for shown in scene["switches"] if shown["lead"] == "descent"]
    assert len(ways) > 1
    assert sum(len(way) - 1 for way in ways) == len(steps_of(trace, ev.Stepped))
    assert all((np.diff(scene["moves"]["f"][way]) <= 0).all() for way in ways)
    assert pack(scene)


def test_a_step_reaches_the_edge_only_where_the_model_goes_on_falling():
    trace = abcd.record(testfuncs.formula("(x - 3)^2 + (y - 0.2)^2"), [(-1, 1)] * 2, "sqp", x0=[-0.5, 0.9])
    scene = build_scene(trace)
    slope, predicted = scene["models"]["slope"], scene["models"]["predicted"]
    telling = predicted > 1e-9
    lowest_at = slope[telling] / (2 * (predicted + slope)[telling])
    assert set(scene["stepsToEdge"][telling]) == {False, True}
    assert scene["stepsToEdge"][telling].tolist() == (lowest_at > 1 + 1e-6).tolist()
