"""The rows of a run that restarts, against counts made from its events and its result."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import abcd
import testfuncs
from abcd import events as ev
from abcd.trace.growing import OpenRecord
from abcd.trace.record import Record
from abcd.views.scene.build import SceneBuilder, build_scene
from abcd.views.scene.packing import pack

FIXTURES = Path(__file__).parents[1] / "fixtures"


def recorded(name, n=None, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, constraints=problem.constraints, **{"max_evals": 3000, **options})


def waves(x):
    return np.sin(9 * x).sum() + x.sum()


def narrow_valley(x):
    return (1e4 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()


def mixed(p):
    return np.sin(5 * p["x"]) + np.cos(2 * p["k"]) + (p["kind"] == "a")


RUNS = {
    "plain": lambda: recorded("goldstein-price", x0=[1.5, 0]),
    "hundreds": lambda: recorded("shubert", max_evals=25_000),
    "paused": lambda: abcd.record(narrow_valley, [(-2, 2)] * 6, max_evals=4000),
    "constrained": lambda: recorded("gomez"),
    "batch": lambda: recorded("six-hump-camel", batch=8),
    "target": lambda: recorded("branin", f_target=0.4),
    "known": lambda: recorded("rosenbrock", 4, known=recorded("rosenbrock", 4, method="direct", max_evals=50)),
    "known and x0": lambda: recorded("branin", x0=[0, 0], known=recorded("branin", method="direct", max_evals=50)),
    "maximised": lambda: abcd.record(waves, [(0, 2)] * 2, maximize=True, max_evals=2000),
    "one variable": lambda: abcd.record(waves, [(0, 3)], max_evals=1000),
    "valley": lambda: abcd.record(lambda x: (x[0] - x[1]) ** 2, [(0, 1)] * 2, max_evals=1500),
    "steps": lambda: abcd.record(lambda x: np.abs(x - 0.3).sum() + np.floor(9 * x[0]), [(0, 1)] * 3, max_evals=3000),
    "no value": lambda: abcd.record(lambda x: np.nan, [(0, 1)] * 2, max_evals=1000),
    "mixed": lambda: abcd.record(mixed, {"x": (0, 3), "k": abcd.Int(0, 9), "kind": abcd.Choice(["a", "b"])}),
    "integers": lambda: abcd.record(lambda p: np.cos(p["i"] * p["j"]), {"i": abcd.Int(0, 9), "j": abcd.Int(0, 9)}),
}


def steps_by_row(trace, starts):
    steps, rows = (starts["turns"][name].astype(int) for name in ("step", "row"))
    owned = [[] for _ in starts["rows"]]
    for first, end, row in zip(steps, [*steps[1:], len(trace.events)], rows, strict=True):
        assert first < end
        owned[row] += trace.events[first:end]
    return owned


def causes(events):
    return Counter(getattr(event, "cause", "") for event in events)


@pytest.mark.parametrize("name", RUNS)
def test_the_rows_account_for_the_run(name):
    trace = RUNS[name]()
    scene = build_scene(trace)
    rows, owned = scene["starts"]["rows"], steps_by_row(trace, scene["starts"])
    assert pack(scene)
    assert scene["opening"] == len(trace.events) - 1
    assert sum(row["spent"] for row in rows) == trace.result.nfev
    origins, told = Counter(row["origin"] for row in rows), causes(trace.events)
    assert (origins["dip"], origins["x0"], origins["known"]) == (told["dip"], told["try-x0"], told["try-known"])
    assert told["restarts-next"] - origins["restarts"] in (0, 1)  # The last turn may have had no evaluation.
    for row, events in zip(rows, owned, strict=True):
        assert row["spent"] == sum(len(e.f) for e in events if isinstance(e, ev.Sampled) and e.purpose != "known")
        assert row["chosen"] is None or isinstance(trace.events[row["chosen"]], ev.StartChosen)
        assert causes(events)["descent-resumes"] <= causes(events)["descent-paused"]
        rounds = [event.facts["round"] for event in events if getattr(event, "cause", "") == "cloud-round"]
        assert rounds == list(range(1, len(rounds) + 1))
        assert row["minimum"] in (None, 0) or not row["ending"]
        if not row["ending"]:
            minimum = trace.result.minima[row["minimum"]]
            ends = [e for e in events if isinstance(e, ev.Noted) and e.minimum and e.cause != "level-valley"]
            apart = np.abs(trace.space.to_unit(minimum.x) - ends[-1].minimum).max()
            assert apart < 0.03 or name == "valley"
            assert row["best"] == (minimum.fun == pytest.approx(trace.result.fun, abs=1e-7)) or name == "steps"
    reached = Counter(row["minimum"] for row in rows)
    assert all(reached[place] <= minimum.count for place, minimum in enumerate(trace.result.minima))
    if name in ("plain", "hundreds", "batch", "maximised", "valley"):
        assert sum(row["ending"] == "stuck" for row in rows) <= len(rows) / 20
    assert told["descent-resumes"] or name != "paused"
    assert len(rows) > 100 or name != "hundreds"


def test_a_maximised_run_has_maxima():
    trace = RUNS["maximised"]()
    starts = build_scene(trace)["starts"]
    rows = [row for row in starts["rows"] if row["origin"] != "surveys"]
    maxima, best = len(trace.result.minima), sum(row["best"] for row in rows)
    assert starts["summary"] == f"{len(rows)} starts, {maxima} maxima; {best} reached the best"
    assert not any("dip" in row["title"] + row["ending"] for row in starts["rows"])


def test_a_start_that_meets_the_target_has_the_first_minimum():
    scene = build_scene(recorded("goldstein-price", x0=[-0.6, -0.4], f_target=3.1))
    *others, last = scene["starts"]["rows"]
    assert (last["minimum"], last["best"], last["ending"]) == (0, True, "target met")
    assert not any(row["best"] for row in others)


def test_a_descent_is_still_going_until_the_budget_cuts_it():
    trace = recorded("rosenbrock", 4, max_evals=30)
    record = OpenRecord(trace.started, trace.subject)
    builder = SceneBuilder(record)
    assert builder.catch_up()["starts"]["rows"] == []
    for events, ending in ((trace.events[1:-1], "still going"), (trace.events[-1:], "budget spent")):
        record.extend(events)
        assert [(row["spent"], row["ending"]) for row in builder.catch_up()["starts"]["rows"]] == [(30, ending)]


def test_an_earlier_run_and_clouds_without_descents_have_rows():
    trace = recorded("branin", max_evals=5)

    def batch(first, purpose):
        return ev.Sampled(first, trace.x, trace.f, purpose)

    cloud = [ev.Switched("start", cause="clouds-next", facts={"spent": 0, "share": 1}), ev.StartChosen((0.5, 0.5), 9)]
    events = [batch(0, "resumed"), *cloud, batch(5, "cloud"), *cloud, batch(10, "cloud"), batch(15, "cloud")]
    record = Record([replace(trace.started, max_evals=20), *events, trace.stopped], trace.subject)
    assert [(row["title"], row["spent"], row["ending"]) for row in build_scene(record)["starts"]["rows"]] == [
        ("earlier run", 5, ""),
        ("cloud", 5, "no descent"),
        ("cloud", 10, "budget spent"),
    ]


def test_a_trace_without_causes_and_a_method_without_restarts_have_no_rows():
    for trace in (abcd.load(FIXTURES / "format-1/abcd-plus.trace"), recorded("branin", method="abcd")):
        assert build_scene(trace)["starts"] is None
