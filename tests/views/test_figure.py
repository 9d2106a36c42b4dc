import html
import json
import re

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.api.logs import parse_log
from abcd.core.space import Space
from abcd.events import Bounded, Selected
from abcd.solvers.registry import METHODS
from abcd.views.plotly import map as figure_map
from abcd.views.plotly.figure import figure
from abcd.views.plotly.moment import Moment, Slice
from abcd.views.scene import thinning
from abcd.views.scene.build import build_scene


@pytest.fixture(autouse=True)
def coarse(monkeypatch):
    monkeypatch.setattr(figure_map, "NODES", 31)


def run(name, n, method, max_evals=120):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, max_evals=max_evals)


def steps_of(trace, kind):
    return [step for step, event in enumerate(trace.events) if isinstance(event, kind)]


def points(drawn, name, panel=""):
    (found,) = drawn.select_traces({"name": name, "xaxis": "x" + panel})
    return np.column_stack([found.x, found.y])


def rectangles(drawn, name):
    corners = points(drawn, name).reshape(-1, 6, 2)
    return corners[:, 0], corners[:, 2]


def test_the_partition_tiles_the_box_around_the_samples_and_the_picks_are_the_solvers():
    trace = run("branin", 2, "direct")
    step = steps_of(trace, Selected)[6]
    selected, drawn = trace.events[step], figure(trace, step)
    low, high = rectangles(drawn, "partition")
    assert np.prod(high - low, axis=1).sum() == pytest.approx(15 * 15)
    samples = points(drawn, "samples")
    np.testing.assert_array_equal(samples, trace.x[: len(low)])
    assert (abs((low + high)[:, None] / 2 - samples).sum(axis=2).min(axis=0) < 1e-9).all()
    np.testing.assert_allclose(np.mean(rectangles(drawn, "picked"), axis=0), trace.x[list(selected.picks)], atol=1e-9)
    np.testing.assert_allclose(points(drawn, "hull", "3"), np.c_[selected.sizes, selected.values][list(selected.hull)])
    np.testing.assert_array_equal(points(drawn, "best so far"), [trace.x[trace.f[: len(low)].argmin()]])
    np.testing.assert_array_equal(points(drawn, "known minimum"), testfuncs.get("branin").minimisers)
    assert f"Iteration {selected.iteration}:" in drawn.layout.title.subtitle.text


def test_the_descent_is_the_error_of_the_best_so_far():
    trace = run("branin", 2, "direct")
    spent, errors = points(figure(trace), "search", "2")[:-1].T
    best = np.minimum.accumulate(trace.f)
    np.testing.assert_allclose(errors, best[spent.astype(int) - 1] - testfuncs.get("branin").f_min)
    assert (spent[0], spent[-1]) == (1, len(trace.f))


@pytest.mark.parametrize("formula", [True, False])
def test_the_map_is_lightest_at_the_minimum_and_says_what_it_is_drawn_from(formula):
    bowl = testfuncs.formula("(x - 2)^2 + (y + 3)^2")
    drawn = figure(abcd.record(bowl if formula else lambda x: bowl(x), [(-5, 5), (-4, 4)], "direct", max_evals=150))
    (backdrop,) = drawn.select_traces({"name": "f"})
    row, column = np.unravel_index(backdrop.z.argmin(), backdrop.z.shape)
    assert (backdrop.x[column], backdrop.y[row]) == pytest.approx((2, -3), abs=0.4)
    assert ("from the samples" in drawn.layout.annotations[0].text) != formula


def test_a_slice_says_so_and_passes_through_the_samples():
    trace = run("rastrigin", 5, "abcd")
    drawn = figure(trace, steps_of(trace, Selected)[3])
    assert "Slice of 5 dimensions" in drawn.layout.annotations[0].text
    x, f = points(drawn, "samples").T
    assert len(x) > 5
    np.testing.assert_allclose(np.interp(x, *points(drawn, "f").T), f, atol=0.05)


def test_the_saw_tooth_is_lowest_where_shubert_samples_next():
    trace = run("rastrigin", 1, "shubert", 20)
    step = steps_of(trace, Bounded)[8]
    assert np.nanmin(points(figure(trace, step), "lower bound")[:, 1]) == pytest.approx(trace.events[step].bound)


@pytest.mark.parametrize(("method", "n"), [(m, n) for m in METHODS for n in (1, 3) if m != "shubert" or n == 1])
def test_every_method_draws_its_best_point(method, n):
    trace = run("levy", n, method, 60)
    assert points(figure(trace), "best so far", "2")[0, 0] == len(trace.f)


@pytest.mark.parametrize(
    ("function", "bounds"),
    [
        (lambda x: np.nan, [(0, 1)] * 2),
        (lambda x: np.inf, [(0, 1)]),
        (lambda x: 1.0, [(2, 2), (3, 3)]),
        (lambda x: x[0], [(-1.7e308, 1.7e308), (0, 0), (0, 1e-300)]),
        (testfuncs.formula("sqrt(x) + y"), [(-1, 1)] * 2),
    ],
)
def test_odd_runs_are_drawn_from_first_step_to_last(function, bounds):
    trace = abcd.record(function, bounds, "direct", max_evals=20)
    for step in (0, -1):
        layout = json.loads(figure(trace, step).to_json())["layout"]
        assert f"Step {step % len(trace.events)} of" in layout["title"]["subtitle"]["text"]


def test_a_thinned_run_says_so(monkeypatch):
    monkeypatch.setattr(thinning, "DETAILED_EVALUATIONS", 20)
    monkeypatch.setattr(thinning, "LATER_STEPS", 3)
    assert "thinned" in figure(run("branin", 2, "direct"), -2).layout.title.subtitle.text


def test_names_stay_text():
    name = "<b>$a$</b>&amp;"
    drawn = figure(parse_log(f"{name},y,f\n1,2,3\n2,1,0\n".encode(), name))
    for text in (drawn.layout.title.text, drawn.layout.xaxis.title.text):
        assert html.unescape(text) == name
        assert not re.search("[<$]", text)


def test_a_step_that_the_run_lacks_is_refused():
    trace = run("branin", 2, "direct", 5)
    for step in (len(trace.events), -len(trace.events) - 1):
        with pytest.raises(ValueError, match=f"steps 0 to {len(trace.events) - 1}"):
            figure(trace, step)
    with pytest.raises(TypeError, match="whole number"):
        figure(trace, 1.5)


def test_without_a_known_minimum_the_descent_is_f_itself():
    trace = abcd.record(lambda x: x @ x - 7, [(-1, 2)] * 2, "direct", max_evals=80)
    drawn = figure(trace)
    spent, heights = points(drawn, "search", "2")[:-1].T
    np.testing.assert_array_equal(heights, np.minimum.accumulate(trace.f)[spent.astype(int) - 1])
    assert (drawn.layout.yaxis2.title.text, drawn.layout.yaxis2.type) == ("best f", None)


def test_without_a_function_each_node_has_its_nearest_samples_value():
    trace = abcd.record(lambda x: x[0] + 40 * x[1], [(0, 30)] * 2, "abcd", q=12, max_evals=12)
    moment = Moment(build_scene(trace), len(trace.events) - 1, Space(trace.started.bounds))
    values = figure_map.values_on_grid(moment, Slice(moment), None, 31)
    nodes = np.stack(np.meshgrid(np.arange(31), np.arange(31)), axis=-1)
    distances = np.linalg.norm(nodes[:, :, None] - trace.x.round(), axis=-1)
    assert ((values[..., None] == trace.f) & (distances == distances.min(axis=-1, keepdims=True))).any(axis=-1).all()


@pytest.mark.parametrize(
    ("method", "options", "lines"),
    [
        ("direct-rev", {}, {"hull", "ε line"}),
        ("plor", {}, {"hull", "ε line"}),
        ("direct-gl", {}, {"staircase"}),
        ("direct", {"select": lambda boxes: [int(boxes.value.argmax())]}, set()),
    ],
)
def test_each_rule_is_drawn_with_its_own_lines_and_its_own_picks(method, options, lines):
    f = testfuncs.get("branin")
    trace = abcd.record(f, f.bounds, method, max_evals=150, **options)
    step = steps_of(trace, Selected)[6]
    selected, drawn = trace.events[step], figure(trace, step)
    assert {trace.name for trace in drawn.select_traces({"xaxis": "x3", "mode": "lines"})} == lines
    batch = trace.events[step + 1].x
    centres = np.unique(((batch[::2] + batch[1::2]) / 2).round(9), axis=0)
    np.testing.assert_allclose(np.unique(np.mean(rectangles(drawn, "picked"), axis=0).round(9), axis=0), centres)
    if method == "direct-gl":
        steps = np.c_[selected.sizes, selected.distances][list(selected.near_steps)]
        np.testing.assert_allclose(points(drawn, "staircase", "4"), steps)


def places(drawn, name):
    (found,) = drawn.select_traces({"name": name, "type": "scatter3d"})
    return np.column_stack([found.x, found.y, found.z])


def test_the_surface_rises_with_f_and_carries_the_partition_and_the_best_point():
    trace, f = run("branin", 2, "direct"), testfuncs.get("branin")
    drawn = figure(trace, steps_of(trace, Selected)[5], "3d")
    (surface,) = drawn.select_traces({"type": "surface"})
    values = f(np.stack(np.meshgrid(surface.x, surface.y), axis=-1).reshape(-1, 2))
    assert (np.diff(surface.z.ravel()[values.argsort()]) >= 0).all()
    lines = places(drawn, "partition")
    lines = lines[np.isfinite(lines).all(axis=1)]
    heights = np.interp(f(lines[:, :2]), np.sort(values), np.sort(surface.z.ravel()))
    np.testing.assert_allclose(lines[:, 2], heights, atol=0.02)
    star = drawn.layout.scene.annotations[-1]
    assert (star.text, [star.x, star.y]) == ("★", trace.x[trace.f[: len(places(drawn, "samples"))].argmin()].tolist())


def test_three_variables_are_drawn_as_boxes_around_the_solvers_picks():
    trace = run("hartman-3", 3, "direct")
    step = steps_of(trace, Selected)[1]
    (pick,) = trace.events[step].picks
    edges = places(figure(trace, step, "3d"), "picked").reshape(-1, 3, 3)[:, :2]
    assert len(edges) == 12
    np.testing.assert_allclose(edges.mean(axis=(0, 1)), trace.x[pick])
    assert np.ptp(edges, axis=(0, 1)).prod() == pytest.approx(1 / 3)


@pytest.mark.parametrize(("method", "n"), [("abcd", 2), ("abcd", 3), ("abcd", 5), ("sqp", 4), ("mcs", 3), ("soo", 2)])
def test_the_3d_picture_is_drawn_from_first_step_to_last(method, n):
    for trace in (run("levy", n, method), abcd.record(lambda x: np.nan, [(0, 1)] * n, method, max_evals=20)):
        for step in (0, len(trace.events) // 2, -1):
            assert json.loads(figure(trace, step, "3d").to_json())["layout"]["scene"]["xaxis"]["title"]["text"] == "x1"


def test_a_picture_that_cannot_be_drawn_is_refused():
    with pytest.raises(ValueError, match="two or more free variables"):
        figure(run("levy", 1, "direct"), None, "3d")
    with pytest.raises(ValueError, match="'search' or '3d'"):
        figure(run("levy", 2, "direct"), None, "cube")


def test_the_hatching_is_infeasible_and_the_envelope_lies_under_every_line():
    problem = testfuncs.get("gomez")
    trace = abcd.record(problem, problem.bounds, "direct-rev", constraints=problem.constraints, max_evals=150)
    drawn = figure(trace, steps_of(trace, Selected)[12])
    x, y = (hatch := points(drawn, "infeasible"))[~np.isnan(hatch[:, 0])].T
    assert (2 * np.sin(2 * np.pi * y) ** 2 > np.sin(4 * np.pi * x)).all()
    assert len(x) / len(hatch) == pytest.approx(0.81, abs=0.05)
    t, lowest = points(drawn, "lower envelope", "3").T
    lines = np.vstack([points(drawn, f"{kind} rectangle", "3") for kind in ("feasible", "infeasible")])
    heights = [np.interp(t, *corners[:3].T) for corners in lines.reshape(-1, 4, 2)]
    assert np.min(heights, axis=0) == pytest.approx(lowest)


def test_names_scales_failures_and_the_sense_are_the_caller_s():
    def score(p):
        return 1 / (p["rate"] < 0.1) - np.log10(p["rate"] / 1e-3) ** 2 + (p["loss"] == "<huber>")

    space = {"rate": abcd.Log(1e-5, 1), "loss": abcd.Choice(["l1", "<huber>"])}
    trace = abcd.record(score, space, "direct-rev", max_evals=30, maximize=True, on_error="skip")
    drawn = figure(trace)
    assert (drawn.layout.xaxis.type, drawn.layout.xaxis.range) == ("log", (-5, 0))
    assert drawn.layout.yaxis.ticktext == ("l1", "&lt;huber&gt;")
    assert points(drawn, "best so far", "2")[0, 1] == trace.result.fun == np.nanmax(trace.f)
    assert set(points(drawn, "rectangles", "3")[:, 1]) <= set(trace.f)
    assert next(drawn.select_traces({"name": "failed"})).hovertext[0].startswith("ZeroDivisionError")
    assert figure(trace, picture="3d").layout.scene.xaxis.type == "log"
