"""The list of starts, the numbers on the map and the shortened curve, in Node."""

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.events import Selected
from abcd.teaching.moments import steps_of
from abcd.trace.growing import OpenRecord
from abcd.views.scene.build import build_scene
from abcd.views.scene.packing import pack


@pytest.fixture(scope="module")
def run():
    problem = testfuncs.get("goldstein-price")
    return abcd.record(problem, problem.bounds, max_evals=1000)


@pytest.fixture(scope="module")
def rows(run):
    return build_scene(run)["starts"]["rows"]


def test_a_row_gives_its_origin_its_cost_and_the_number_of_its_minimum(in_node, run, rows):
    lines = {}
    for call in in_node(run, "drawn(viewAt('end'), 'starts')")[:-1]:
        if call["kind"] == "text":
            lines.setdefault(call["y"] // 23.8, []).append(call["words"])
    heads, *shown = lines.values()
    assert heads == ["start", "evaluations", "minimum"]
    assert len(shown) > 5
    for words, row in zip(shown, rows, strict=False):
        place = row["minimum"]
        ending = [row["ending"]] if place is None else [str(place + 1), f"f = {run.result.minima[place].fun:.6g}"]
        assert words == [row["title"], str(row["spent"]), *ending]


def test_the_map_joins_each_start_to_its_numbered_minimum(in_node, run, rows):
    calls = in_node(run, "drawn(viewAt('end'), 'map')")
    lines = [call["values"] for call in calls if call["kind"] == "line" and call.get("alpha") == 0.45]
    ended = [row for row in rows if row["minimum"] is not None]
    starts = [run.space.from_unit(np.array(run.events[row["chosen"]].point)) for row in ended]
    ends = [run.result.minima[row["minimum"]].x for row in ended]
    assert np.allclose(lines, np.stack([starts, ends], axis=1))
    numbered = {calls[k + 2]["words"]: call["values"][0] for k, call in enumerate(calls) if call.get("radius") == 2.5}
    assert list(numbered) == [str(place + 1) for place in range(len(run.result.minima))]
    assert np.allclose(list(numbered.values()), [minimum.x for minimum in run.result.minima])


def test_the_list_keeps_its_place_and_the_curve_gives_way(in_node, run):
    layouts = in_node(run, "Array.from(scene.steps.number, (step) => layOut(viewAt(step), null, 1240, 520))")
    assert [name for name, _ in layouts[-1]] == ["map", "starts"]
    assert len({str(dict(layout)["starts"]) for layout in layouts[:-1]}) == 1
    assert not any("descent" in dict(layout) for layout in layouts)


def test_a_live_run_shows_every_start_unless_it_is_being_stepped(in_node, run):
    record = OpenRecord(run.started, run.subject)
    record.extend(run.events[1 : steps_of(run, Selected)[-1] + 1])
    panels = "[false, true].map((stepping) => layOut(viewAt('end', { stepping }), null, 1240, 520))"
    watched, stepped = map(dict, in_node(pack(build_scene(record)), panels))
    assert list(watched) == ["map", "starts"]
    assert {"hull", "starts"} < set(stepped)


def test_the_curve_ends_soon_after_the_last_real_gain(in_node):
    run = abcd.record(lambda x: x @ x + x[0] ** 4, [(-1, 2)] * 2, max_evals=2000)
    settled = int(np.argmax(run.f <= run.result.fun + 1e-10)) + 1
    *ticks, caption = [call["words"] for call in in_node(run, "drawn(viewAt('end'), 'descent')") if "words" in call]
    assert caption == f"Best value so far: no real gain after evaluation {settled}"
    numbers = [float(tick.replace("−", "-").replace(",", "")) for tick in ticks if tick[0].isdigit()]
    assert min(filter(None, numbers)) >= 1e-11 > run.result.fun
    assert max(numbers) < 2 * settled
