"""The player's geometry, drawing and sentences in Node, against the run and the function itself."""

import itertools
import json
import re

import numpy as np
import pytest

import abcd
import testfuncs
from abcd import events as ev
from abcd.core.digits import for_console
from abcd.solvers.direct.verdicts import verdicts_by_value
from abcd.teaching.moments import steps_of, switch_to
from abcd.trace.record import Record
from abcd.views.palette import GREEN, ORANGE
from abcd.views.plotly.figure import figure
from abcd.views.scene.packing import pack
from abcd.views.scene.setting import formula_of

VALLEY = {"x0": [-1.3, -0.4], "eps1": 0.02}
BLUE, PINK, VERMILION = "#0072B2", "#CC79A7", "#D55E00"


def recorded(name, method="abcd", n=None, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, **{"max_evals": 6000, **options})


@pytest.fixture
def draw(in_node):
    return lambda run, step, panel, **view: in_node(run, f"drawn(viewAt({step!r}, {json.dumps(view)}), {panel!r})")


def among(calls, kind, **style):
    return [call for call in calls if call["kind"] == kind and style.items() <= call.items()]


def words(calls):
    return {call["words"] for call in among(calls, "text")}


def values_of_f(text):
    return [float(for_console(value).replace(",", "")) for value in re.findall(r"f = (\S+)[,.](?: |$)", text)]


def verdicts(in_node, run, step):
    return in_node(run, f"liveCells(viewAt({step})).map((cell) => explain(viewAt({step}), cell))")


def test_the_switch_to_sqp_shows_its_cause(in_node, draw):
    problem, valley = testfuncs.get("rosenbrock", 2), recorded("rosenbrock", n=2, **VALLEY)
    step = switch_to(valley, "sqp")
    gains = draw(valley, step, "gains")
    (line,), small, others = among(gains, "line"), among(gains, "rect", fill=VERMILION), among(gains, "rect", fill=BLUE)
    assert len(small) == 3
    assert min(bar["y"] for bar in small) >= line["points"][1] > others[-1]["y"]
    assert "3 gains in a row ≤ ε₁ = 0.02" in words(gains)

    last = valley.events[step - 1]
    here = -5 + 15 * np.array(last.point)
    profiles = in_node(valley, f"profilesOf(scene, leadAt(viewAt({step})))")
    for along in profiles["axes"]:
        offsets, changes = np.transpose(along["curve"])
        values = [problem(here + 15 * offset * np.eye(2)[along["axis"]]) for offset in offsets]
        assert changes == pytest.approx(np.subtract(values, last.f), abs=1e-9)
        assert -changes.min() < 0.02 < profiles["gain"]
    promise = f"SQP will gain {last.f - valley.events[steps_of(valley, ev.Stepped)[-1]].f:.3g}"
    assert promise in words(draw(valley, step, "profiles"))
    arrow = np.array(among(draw(valley, step, "map"), "line", stroke=PINK)[0]["values"])
    assert arrow[[0, -1]] == pytest.approx(np.array([here, [1, 1]]), abs=1e-4)

    own = abcd.record(lambda x: problem(x), problem.bounds, "abcd", max_evals=6000, **VALLEY)
    assert {"along x1", "along x2", promise} <= words(draw(own, step, "profiles"))


def test_without_a_known_minimum_the_descent_shows_f_itself(draw):
    trace = abcd.record(testfuncs.formula("(x - 0.3)^2 + y^2 - 5"), [(-1, 2)] * 2, "direct", max_evals=200)
    descent = draw(trace, "end", "descent")
    assert {"best f", "−5"} <= words(descent)
    heights = np.unique(among(descent, "line", alpha=1)[0]["points"][1::2])
    assert np.corrcoef(heights, np.unique(trace.best_so_far)[::-1])[0, 1] == pytest.approx(-1)


def test_the_line_search_says_what_ends_the_step(draw):
    trace = abcd.record(testfuncs.formula("(x - 3)^2 + (y - 0.2)^2"), [(-1, 1)] * 2, "sqp", x0=[-0.5, 0.9])
    free, cut = steps_of(trace, ev.Modelled)[:2]
    assert np.add(trace.events[cut].point, trace.events[cut].step)[0] == pytest.approx(1)
    assert "step length (the model is lowest at 1)" in words(draw(trace, free, "model"))
    assert "step length (the box ends at 1)" in words(draw(trace, cut, "model"))


@pytest.mark.parametrize("overshoot", [1e9, np.nan])
def test_a_trial_above_the_scale_is_a_caret(draw, overshoot):
    steep = abcd.record(lambda x: overshoot if x[0] < 0.79 else x[0] ** 2, [(-1, 1)], "sqp", x0=[0.8], max_evals=9)
    model = draw(steep, steps_of(steep, ev.Modelled)[0] + 1, "model")
    left, tip, right = among(model, "line")[-1]["points"][1::2]
    assert tip < left == right
    assert not among(model, "dots")


def test_samples_slide_out_from_their_centre_and_the_cuts_come_in_order(draw):
    trace = recorded("branin", "direct", max_evals=30)
    step = steps_of(trace, ev.Divided)[0]

    def part_way(to, t):
        return draw(trace, to, "map", motion={"from": to - 1, "t": t})

    def axes_cut(t):
        return {int(cut["w"] > cut["h"]) for cut in among(part_way(step, t), "rect", fill="#454b58")}

    (fresh,) = [call["values"] for call in among(part_way(step - 1, 0.5), "dots") if len(call["values"]) == 4]
    assert np.array(fresh) == pytest.approx((trace.x[0] + trace.x[1:5]) / 2)
    assert (axes_cut(0.4), axes_cut(0.9)) == ({trace.events[step].axes[0][0]}, {0, 1})


def test_a_cloud_is_drawn_at_one_and_two_deviations_with_its_better_half(draw):
    run = abcd.record(lambda x: x.sum(), [(0, 10)] * 2, "direct", max_evals=1, maximize=True)
    covariance = np.array([[0.02, -0.01], [-0.01, 0.015]])
    x = np.random.default_rng(0).uniform(3, 7, (10, 2))
    cloud = ev.Noted("A round.", "cloud-round", centre=(0.4, 0.6), covariance=tuple(covariance.ravel()))
    trace = Record([run.started, cloud, ev.Sampled(0, x, x.sum(axis=1), "cloud"), run.stopped], run.subject)
    drawn = draw(trace, 2, "map")
    in_figure = [np.column_stack([one.x, one.y]) for one in figure(trace, 2).select_traces({"name": "the cloud"})]
    in_player = [np.array(line["values"]) for line in among(drawn, "line", stroke=GREEN)]
    for radius, ellipse in zip((2, 1, 2, 1), in_player + in_figure, strict=True):
        offsets = ellipse / 10 - cloud.centre
        assert (offsets @ np.linalg.inv(covariance) * offsets).sum(axis=1) == pytest.approx(radius**2)
    (better,) = among(drawn, "dots", fill=GREEN)
    assert np.array(better["values"]) == pytest.approx(x[np.argsort(-x.sum(axis=1))[:5]])


@pytest.mark.parametrize("n", [2, 6])
def test_the_map_follows_the_simplex_and_shows_the_points_that_are_tried(in_node, n):
    trace = recorded("ackley", "nelder-mead", n, x0=np.linspace(28.3, 17.7, n), max_evals=250)
    notes = {step: event for step, event in enumerate(trace.events) if isinstance(event, ev.Noted) and event.simplex}
    assert {"reflect", "expand", "shrink"} <= {note.cause for note in notes.values()}
    maps = in_node(trace, f"{list(notes)}.map((step) => drawn(viewAt(step), 'map'))")
    for (step, note), drawn in zip(notes.items(), maps, strict=True):
        (worst,), (trial,) = among(drawn, "dots", stroke=VERMILION), among(drawn, "dots", fill=ORANGE)
        assert worst["values"][0] == pytest.approx(trace.x[note.simplex[-1], :2])
        assert np.array(trial["values"])[: len(tried := trace.events[step + 1].x)] == pytest.approx(tried[:, :2])
        assert note.cause.replace("-", " ") in words(drawn)
        pixels = np.reshape([*worst["points"], *trial["points"], *among(drawn, "dots", radius=3)[0]["points"]], (-1, 2))
        assert ((pixels >= 0) & (pixels <= [480, 400])).all()
        assert np.ptp(pixels, axis=0).max() > 30


@pytest.mark.parametrize(("name", "n", "options"), [("rosenbrock", 2, VALLEY), ("levy", 12, {})])
def test_no_panels_overlap_at_any_step_or_size(in_node, name, n, options):
    sizes = [[1880, 860], [900, 420], [600, 320], [360, 420], [750, 240]]
    every = "Array.from(scene.steps.number).filter((step) => step < 400 || step % 20 === 0)"
    layouts = f"{sizes}.map(([w, h]) => {every}.map((step) => layOut(viewAt(step), null, w, h)))"
    for (width, _), at_each_step in zip(sizes, in_node(recorded(name, n=n, **options), layouts), strict=True):
        for boxes in (dict(layout).values() for layout in at_each_step):
            assert all(box["x"] + box["w"] <= width + 1 and min(box["w"], box["h"]) > 105 for box in boxes)
            for a, b in itertools.combinations(boxes, 2):
                apart = [min(a[at] + a[size], b[at] + b[size]) <= max(a[at], b[at]) for at, size in ("xw", "yh")]
                assert any(apart)


def test_contours_are_drawn_from_the_function_that_the_solver_saw(in_node):
    everything = "mod(x, y) + atan2(y, x) + cbrt(x) + floor(x) ceil(y) + log2(|y|) + tanh(x) + max(x, y) + sign(x)"
    functions = [formula_of(recorded(name, "direct-rev", max_evals=1)) for name in testfuncs.names()]
    functions.append(testfuncs.formula(everything))
    points = [np.random.default_rng(0).uniform(-0.9, 0.9, function.n) for function in functions]
    cases = [
        {"program": [(op, np.array(rest) if op == "const" else rest) for op, *rest in function.program], "x": x}
        for function, x in zip(functions, points, strict=True)
    ]
    at_each = "scene.cases.map(({program, x}) => String(evaluate(program, x, new Map([[0, Float64Array.of(x[0])]]))))"
    drawn = [float(value) for value in in_node(pack({"cases": cases}), at_each)]
    assert drawn == pytest.approx([f(x) for f, x in zip(functions, points, strict=True)], rel=1e-9, nan_ok=True)


def test_every_rectangle_has_the_verdict_that_the_solver_gave(in_node):
    trace = recorded("shubert", "direct", eps=0.05, max_evals=300)
    step = next(k for k in steps_of(trace, ev.Selected) if len(trace.events[k].hull) > len(trace.events[k].picks) > 1)
    said = verdicts(in_node, trace, step)
    assert len(set(said)) == sum(len(event.f) for event in trace.events[:step] if isinstance(event, ev.Sampled))
    picked = sorted(values_of_f(text)[0] for text in said if ", is picked" in text)
    assert picked == pytest.approx(sorted(trace.f[list(trace.events[step].picks)]), rel=1e-5)
    for reason in ("for K from", "beats it", "above the hull", "fails the ε test"):
        assert any(reason in text for text in said), reason


def test_under_constraints_each_verdict_is_the_solver_s(in_node):
    trace = recorded("gomez", "direct-rev", constraints=testfuncs.get("gomez").constraints, max_evals=200)
    of_leaders = "leadersOf(scene, k).map(({cell}) => judgement(scene, k, cell))"
    said = in_node(trace, f"Array.from(scene.selections.step, (_, k) => {of_leaders})")
    phrases = {"chosen": "is picked", "infeasible": "loses for being infeasible", "steeper": "for every target t"}
    pairs = [
        (verdict.kind, text)
        for step, texts in zip(steps_of(trace, ev.Selected), said, strict=True)
        for verdict, text in zip(verdicts_by_value(trace.events[step]), texts, strict=True)
        if trace.events[step].rule == "envelope"
    ]
    assert {kind for kind, _ in pairs} == phrases.keys()
    assert [(kind, text) for kind, text in pairs if phrases[kind] not in text] == []


@pytest.mark.parametrize(("scale", "offset"), [(1, 1e6), (1e-8, 1e6), (1e-20, 0)])
def test_a_beaten_rectangle_shows_a_higher_value_than_its_rival_at_any_scale(in_node, scale, offset):
    def bowl(x):
        return scale * ((x[0] - 0.31) ** 2 + 1.7 * (x[1] + 0.23) ** 2) + offset

    trace = abcd.record(bowl, [(-1, 1)] * 2, "direct", max_evals=9)
    step = steps_of(trace, ev.Selected)[1]
    assert len(set(trace.f[:5])) == 5
    beaten = [values_of_f(text) for text in verdicts(in_node, trace, step) if "beats it" in text]
    assert len(beaten) == 5 - len(trace.events[step].leaders)
    assert all(own > rival for own, rival in beaten)


def test_each_trial_lies_on_its_side_of_armijos_line_and_the_gradient_points_downhill(draw):
    run = recorded("rosenbrock", "sqp", n=2, x0=[-1.3, -0.4], max_evals=12)
    step = steps_of(run, ev.Stepped)[1]
    calls = draw(run, step, "model")
    (line,), (cross,) = among(calls, "line", dash=[6, 4]), among(calls, "line", stroke=VERMILION)
    (accepted,) = among(calls, "dots", fill=PINK)
    assert cross["points"][1] < line["points"][1] < accepted["points"][1]
    assert {"Armijo's line", "1", "2 accepted"} <= words(calls)
    assert {"slope −1,090", "slope −418", "over 3e−8"} <= words(draw(run, 3, "model"))
    start, end = np.array(among(draw(run, 3, "map"), "line", stroke="#111", width=3)[0]["values"])
    assert start == pytest.approx([-1.3, -0.4])
    assert (end - start)[1] / (end - start)[0] == pytest.approx(418 / 1091.4, rel=0.01)
    assert end[0] > start[0]


def test_the_shares_follow_the_step(draw):
    run = recorded("branin", "direct", max_evals=100)
    second = steps_of(run, ev.Divided)[1]
    assert "Up to iteration 2, the best rectangle got 6 evaluations and the others 0" in words(
        draw(run, second, "shares")
    )
    assert "No iteration has ended yet" in words(draw(run, 2, "shares"))
