import re

import numpy as np
import pytest

import abcd
import testfuncs
from abcd import events as ev
from abcd.solvers.registry import METHODS
from abcd.trace.growing import OpenRecord
from abcd.views.scene import thinning
from abcd.views.scene.build import SceneBuilder, build_scene
from abcd.views.scene.packing import pack
from abcd.views.scene.verdicts import OPTIMAL, REJECTED
from abcd.views.show import packed


def recorded(name, method, n=None, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, **{"max_evals": 600, **options})


def rectangles(scene, position):
    """The (low, high) corners and the sample of each rectangle at a step."""
    tiling, cells = scene["tilings"][int(scene["steps"]["tiling"][position])], scene["cells"]
    corners, found = [], []
    for row in range(tiling["first"], tiling["end"]):
        parent, axis = int(cells["parent"][row]), int(cells["axis"][row])
        corners.append(np.array([tiling["low"], tiling["high"]]) if parent < 0 else corners[parent].copy())
        if axis >= 0:
            corners[-1][:, tiling["axes"].index(axis)] = cells["low"][row], cells["high"][row]
        if cells["born"][row] <= position < cells["died"][row]:
            found.append((*corners[-1], scene["samples"]["x"][int(cells["sample"][row]), tiling["axes"]]))
    return tiling, found


@pytest.mark.parametrize("method", ["abcd", "abcd-plus", "direct", "direct-l", "soo", "mcs"])
def test_the_rectangles_drawn_tile_their_window_and_hold_their_samples(method):
    scene = build_scene(recorded("hartman-3", method, max_evals=1500))
    positions = np.flatnonzero(scene["steps"]["judged"])
    assert len(positions) > 5
    for position in positions[:: len(positions) // 5]:
        tiling, found = rectangles(scene, position)
        assert sum(np.prod(high - low) for low, high, _ in found) == pytest.approx(
            np.prod(np.subtract(tiling["high"], tiling["low"]))
        )
        for low, high, x in found:
            assert (np.abs(x - (low + high) / 2) <= (high - low) / 2 * (method == "mcs") + 1e-12).all()


def test_each_stated_range_of_k_is_where_that_rectangle_has_the_lowest_bound():
    trace = recorded("shubert", "direct", eps=0.01)
    leaders, row = build_scene(trace)["leaders"], 0
    for event in (event for event in trace.events if isinstance(event, ev.Selected)):
        for i in range(len(event.leaders)):
            low, high, verdict = (leaders[name][row + i] for name in ("kLow", "kHigh", "verdict"))
            if verdict in (OPTIMAL, REJECTED):
                bounds = np.array(event.values) - (low + min(high, 2 * low + 1)) / 2 * np.array(event.sizes)
                assert bounds[i] == pytest.approx(bounds.min())
            assert (verdict == OPTIMAL) == (event.leaders[i] in event.picks)
        row += len(event.leaders)


@pytest.mark.parametrize("method", METHODS)
def test_every_step_lights_a_line_of_code(method):
    scene = build_scene(recorded("levy", method, 1 if method == "shubert" else 2, max_evals=2500))
    assert {
        kind for kind, line in zip(scene["steps"]["kind"], scene["steps"]["line"], strict=True) if line < 0
    } == set()


def test_an_interval_s_size_and_slopes_are_in_its_variable_s_units():
    scene = build_scene(abcd.record(lambda x: 2 * x[0], [(0, 18)], "direct", eps=0, max_evals=9))
    assert scene["cells"]["size"][:2].tolist() == pytest.approx([9, 3])
    # The third selection joins the interval at x = 1 (d = 1) to that at x = 9 (d = 3).
    assert scene["leaders"]["kHigh"][2] == pytest.approx(16 / 2)


def test_the_eps_line_says_whose_it_is():
    whole, block, plus = (build_scene(recorded("branin", one))["tilings"][0] for one in ("direct", "abcd", "abcd-plus"))
    assert (whole["epsStart"], whole["epsNote"]) == ("fmin − ε|fmin|", "")
    assert "sub-problem's own" in block["epsNote"]
    assert plus["epsStart"] == "fmin − 10% of the range"


def test_a_scene_follows_an_open_record_to_its_stop():
    short = recorded("branin", "abcd", max_evals=90)
    record = OpenRecord(short.started, short.subject)
    builder = SceneBuilder(record)
    record.extend(short.events[1:20])
    assert builder.catch_up()["stop"] == ""
    record.extend(short.events[20:])
    assert builder.catch_up()["stop"] == "budget"


def test_drawing_never_calls_the_function():
    calls = []
    trace = abcd.record(lambda x: calls.append(x) or x @ x, [(-1, 2)] * 2, "abcd", max_evals=200)
    packed(trace)
    assert len(calls) == trace.result.nfev == 200


def test_a_long_run_is_thinned_keeps_its_best_and_says_so(monkeypatch):
    monkeypatch.setattr(thinning, "DETAILED_EVALUATIONS", 200)
    trace = recorded("shubert", "direct", max_evals=4000)
    scene = build_scene(trace)
    assert len(scene["samples"]["f"]) < 400
    assert scene["samples"]["f"][int(scene["steps"]["best"][-1])] == trace.result.fun
    assert "thinned" in scene["thinned"]


@pytest.mark.parametrize("method", ["abcd", "abcd-plus"])
def test_a_thinned_run_accounts_for_every_sub_problem_and_switch(monkeypatch, method):
    monkeypatch.setattr(thinning, "DETAILED_EVALUATIONS", 300)
    monkeypatch.setattr(thinning, "LATER_STEPS", 10)
    trace = recorded("rosenbrock", method, 6, max_evals=8000)
    scene = build_scene(trace)
    steps, moves = scene["steps"], scene["moves"]
    turns = {k: one for k, one in enumerate(trace.events) if isinstance(one, ev.SubproblemEnded | ev.Switched)}
    assert len(steps["number"]) < len(trace.events) / 2
    assert set(turns) <= set(steps["number"])
    reached = dict(zip(moves["step"], moves["f"], strict=True))
    assert all(reached[k] == one.f for k, one in turns.items() if isinstance(one, ev.SubproblemEnded))
    spent = steps["spent"][steps["spent"] > 0].astype(int)
    assert (scene["samples"]["f"][steps["best"][-len(spent) :].astype(int)] == trace.best_so_far[spent - 1]).all()
    assert (np.diff(spent) <= 0.08 * spent[1:] + 40).all()
    kept = scene["samples"]["number"]
    whole = int(re.search(r"After evaluation (\d+)", scene["thinned"])[1])
    assert f"{len(kept) - whole:,} of {len(trace.f) - whole:,} samples" in scene["thinned"]


def test_the_notice_does_not_count_what_was_all_kept(monkeypatch):
    monkeypatch.setattr(thinning, "DETAILED_STEPS", 20)
    assert "and every sample," in build_scene(recorded("branin", "direct"))["thinned"]


@pytest.mark.parametrize("detailed", [200, 50_000])
@pytest.mark.parametrize("method", METHODS)
def test_a_scene_fed_in_pieces_equals_the_whole(monkeypatch, method, detailed):
    monkeypatch.setattr(thinning, "DETAILED_EVALUATIONS", detailed)
    trace = recorded("levy", method, 1 if method == "shubert" else 2)
    record = OpenRecord(trace.started, trace.subject)
    builder, pieces = SceneBuilder(record), []
    for number, event in enumerate(trace.events[1:], 1):
        record.extend([event])
        if number % 60 == 2:
            pieces.append((scene := builder.catch_up(), pack(scene)))
    whole = build_scene(trace)
    assert pack(builder.catch_up()["steps"]) == pack(whole["steps"])
    for scene, as_it_was in pieces:
        assert pack(scene) == as_it_was
        told = scene["steps"]["sentence"]
        assert told == whole["steps"]["sentence"][: len(told)]
