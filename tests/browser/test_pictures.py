"""What each picture draws, against the run and the function itself. One page serves many runs."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

import abcd
import testfuncs
from abcd import events as ev
from abcd.views.scene import thinning
from abcd.views.scene.probes import Probes
from tests.browser.actions import at_step, menu, pick, press

VALLEY = {"x0": [-1.3, -0.4], "eps1": 0.02}
BLUE, YELLOW = "#0072B2", "#F0E442"


def recorded(name, method="abcd", n=None, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, **{"max_evals": 6000, **options})


def steps_of(trace, kind, **fields):
    events = ((step, event) for step, event in enumerate(trace.events) if isinstance(event, kind))
    return [step for step, event in events if all(getattr(event, key) == value for key, value in fields.items())]


@pytest.fixture(scope="module")
def valley():
    return recorded("rosenbrock", n=2, **VALLEY)


@pytest.fixture(scope="module")
def levy():
    return recorded("levy", n=12)


def test_the_switch_to_sqp_has_its_panels_and_their_keys(pictures, valley):
    problem, (step,) = testfuncs.get("rosenbrock", 2), steps_of(valley, ev.Switched, phase="sqp")
    shown = pictures().show(valley, step)
    assert shown.boxes().keys() == {"map", "profiles", "gains", "descent"}
    assert {"without the switch", "where SQP will go", "lower than this point"} <= {*shown.legend()}
    assert not {"picked", "sample"} & {*shown.legend()}
    own = abcd.record(lambda x: problem(x), problem.bounds, "abcd", max_evals=6000, **VALLEY)
    assert "without the switch" not in shown.show(own, step).legend()


def test_the_switch_to_blocks_shows_every_pair_and_opens_the_one_that_escapes(pictures):
    formula = testfuncs.formula(
        "x^2 + (1 + (y + z + 1)^2 (19 - 14y + 3y^2 - 14z + 6y z + 3z^2))"
        " (30 + (2y - 3z)^2 (18 - 32y + 12y^2 + 48z - 36y z + 27z^2))"
    )
    trace = abcd.record(formula, [(-2, 2)] * 3, "abcd", x0=[1, -0.6, -0.4], order2="sequential", stall_limit=4)
    shown = pictures().show(trace, *steps_of(trace, ev.Switched, phase="blocks"))
    assert shown.boxes().keys() == {"pairs", "descent"}
    assert {"1 of 3 pairs leads lower.", "27 lower"} <= {*shown.words("pairs")}
    cell = shown.page.evaluate("player.pictures.panels.pairs.matrix.cellOf([1, 2])")
    shown.page.locator(".abcd-pairs canvas").click(position={"x": cell["x"] + 9, "y": cell["y"] + 9})
    assert shown.page.evaluate("player.viewpoint().view") == "pair:1_2"
    assert {"The slice in y and z", "27 lower"} <= {*shown.words("map")}
    # The wash marks what is lower: the other dip, which neither axis through the point meets.
    washed = shown.page.evaluate(
        """points => points.map(([a, b]) => {
            const { canvas, frame } = player.pictures.map;
            const [red, green] = canvas.getContext("2d").getImageData(frame.x(a), frame.y(b), 1, 1).data;
            return green - red > 25;
        })""",
        [[0.12, -1.03], [1, 1], [-1.5, -1.5]],
    )
    assert washed == [True, False, False]


def test_among_many_variables_a_step_is_a_block_with_its_slice_large_and_its_hull_on_request(pictures):
    trace = recorded("rotated-rastrigin", n=12, seed=4)
    (switch,) = steps_of(trace, ev.Switched, phase="blocks")
    ends = [step for step in steps_of(trace, ev.SubproblemEnded) if step > switch]
    shown = pictures().show(trace, switch)
    for step in ends[:3]:
        press(shown.page, "Step forward")
        at_step(shown.page, step)
    first, second = (f"x{axis + 1}" for axis in trace.events[ends[2]].axes)
    expect(shown.page.locator(".abcd-sentence")).to_contain_text(f"Block 3: {first} and {second}, drawn at random.")
    assert f"The slice in {first} and {second}" in shown.words("map")
    assert shown.frame()["w"] > 350
    assert not shown.drawn("pairs", "image")  # Colours, until a pair is opened.
    shown.page.evaluate("player.setView({pair: [2, 7]})")
    assert len(shown.drawn("pairs", "image")) == 1

    press(shown.page, "Hull")
    last_selection = max(step for step in steps_of(trace, ev.Selected) if step < ends[2])
    at_step(shown.page, last_selection)
    assert "hull" in shown.boxes()
    press(shown.page, "Step forward")
    at_step(shown.page, last_selection + 1)
    press(shown.page, "Hull")
    assert shown.boxes().keys() == {"pairs", "map"}


def test_the_planes_of_ones_own_function_are_priced_before_they_are_asked_for(pictures):
    problem = testfuncs.get("rotated-rastrigin", 6)
    trace = abcd.record(lambda x: problem(x), problem.bounds, "abcd", seed=5, max_evals=6000)
    shown = pictures().show(trace, "end", canProbe=True)
    assert "for up to 375 evaluations" in " ".join(shown.words("pairs"))
    assert len(shown.drawn("pairs", "image")) == 6
    assert shown.page.evaluate("sent") == []
    pick(shown.page, "Slices", "Draw planes of all pairs: up to 375 evaluations")
    ((_, request),) = shown.page.evaluate("sent")
    assert len(Probes(trace).wanted(request)) == 375


def test_the_trace_fits_the_path(pictures):
    trace = recorded("rosenbrock", n=2, x0=[-1.3, -0.4], T1="never", max_evals=5000)
    shown = pictures().show(trace, "end")
    pick(shown.page, "View", "Trace")
    assert shown.boxes().keys() == {"map", "closeup", "descent"}
    assert "sub-problem" in shown.words("descent")
    ends = [-5 + 15 * np.array(trace.events[step].point) for step in steps_of(trace, ev.SubproblemEnded)]
    path = shown.values(shown.drawn("map", "line", stroke=BLUE)[0]["points"])
    assert path[: len(ends) + 1] == pytest.approx(np.array([[-1.3, -0.4], *ends]))
    assert np.ptp(shown.frame()["spans"], axis=1).max() < 4
    corners = np.reshape(shown.drawn("closeup", "line", stroke=BLUE)[0]["points"], (-1, 2))[-6:-1]
    assert np.abs(np.diff(corners, axis=0)).sum(axis=1).min() > 10

    def samples():
        return len(shown.drawn("map", "rect", alpha=0.7))

    assert samples() == 0
    menu(shown.page, "View")
    shown.page.get_by_label("All samples so far").check()
    shown.page.get_by_label("Contours", exact=True).uncheck()
    assert samples() > 100
    assert "sample" in shown.legend()
    assert not shown.drawn("map", "image")


def test_the_panels_follow_the_phase(pictures, valley, levy):
    shown = pictures().show(valley, steps_of(valley, ev.Selected)[5])
    assert shown.boxes().keys() == {"map", "curve", "hull", "descent"}
    assert "f along x1, the rest held" in shown.words("curve")
    assert len(shown.drawn("curve", "rect", alpha=0.42)) == len(valley.events[steps_of(valley, ev.Selected)[5]].picks)
    assert shown.boxes()["hull"]["height"] > 400
    assert shown.go(steps_of(valley, ev.Modelled)[2]).boxes().keys() == {"map", "model", "descent"}
    assert "picked" not in shown.legend()
    assert shown.go(steps_of(valley, ev.Selected)[-1]).boxes().keys() == {"map", "hull", "descent"}
    shown.show(levy, steps_of(levy, ev.Selected)[5], view="predict")
    assert shown.boxes().keys() == {"map", "hull"}
    assert shown.boxes()["hull"]["width"] > shown.boxes()["map"]["width"]


def test_each_variable_has_a_track_with_its_bead_at_its_value(pictures, levy):
    def beads():
        return shown.page.evaluate(
            """() => {
                const dots = drawn("tracks").filter(({ kind, fill }) => kind === "dots" && fill === "#F0E442");
                const frames = [...player.pictures.tracks.drawn.frames.values()];
                return frames.map((frame, k) => frame.valuesAt(...dots[k].points)[0]);
            }"""
        )

    step = steps_of(levy, ev.SubproblemEnded)[4]
    shown = pictures().show(levy, step)
    point = -10 + 20 * np.array(levy.events[step].point)
    assert beads() == pytest.approx(point)
    assert {f"x{k}" for k in range(1, 13)} <= {*shown.words("tracks")}
    (lit,) = shown.drawn("tracks", "rect", fill=BLUE)
    (name,) = shown.drawn("tracks", "text", text="x5")
    assert lit["y"] < name["y"] < lit["y"] + lit["h"] > lit["y"] + 40
    assert len(shown.drawn("tracks", "rect", alpha=0.4)) > 20
    shown.page.locator(".abcd-best").hover()
    lines = shown.page.locator(".abcd-best").get_attribute("title").splitlines()
    listed = [float(line.split("= ")[1].replace("−", "-")) for line in lines]
    assert listed == pytest.approx([levy.events[step].f, *point])

    first = steps_of(levy, ev.Stepped)[0]
    before = shown.go(*steps_of(levy, ev.Switched, phase="sqp")) and beads()
    after = shown.go(first) and beads()
    assert after == pytest.approx(-10 + 20 * np.array(levy.events[first].point))
    assert (np.array(before) != after).all()


def test_a_hundred_variables_open_round_the_active_one_even_when_thinned(pictures, monkeypatch):
    monkeypatch.setattr(thinning, "DETAILED_EVALUATIONS", 600)
    trace = recorded("levy", n=100, block_evals=10, max_evals=1500)
    shown = pictures().show(trace, steps_of(trace, ev.SubproblemBegan)[30] + 2)

    def opened():
        return shown.page.evaluate("[...player.pictures.tracks.drawn.frames.keys()]")

    assert len(shown.drawn("tracks", "dots", fill=YELLOW)[0]["points"]) == 200
    assert {29, 30, 31} <= {*opened()} <= {*range(27, 34)}
    overview = shown.page.evaluate("player.pictures.tracks.drawn.overview")
    shown.page.locator(".abcd-tracks canvas").click(position={"x": overview["x"] + 0.805 * overview["w"], "y": 30})
    assert opened() == [30, 80]
    assert shown.drawn("tracks", "rect", fill=BLUE, alpha=0.6)
    assert shown.page.evaluate("player.viewpoint().view") == "open:80"

    ended = [trace.events[step] for step in steps_of(trace, ev.SubproblemEnded)]
    shown.show(trace, "end", view="picture:trace")
    assert len(ended) > 80
    assert len(shown.drawn("coordinates", "rect", fill=BLUE)) - len(ended) in (0, 1)
    heights = shown.drawn("descent", "line", stroke=BLUE, alpha=1)[0]["points"][3::2][: len(ended)]
    assert np.corrcoef(heights, np.log([event.f for event in ended]))[0, 1] == pytest.approx(-1, abs=1e-6)


def test_the_start_is_dragged_by_mouse_keys_and_finger_and_leaves_a_ghost(pictures, valley):
    options = {"canRerun": ["x0"], "problem": "valley", "view": "picture:trace"}
    shown = pictures(has_touch=True).show(valley, "end", **options)
    page, handle = shown.page, shown.page.locator(".abcd-start")
    page.keyboard.press("f")
    page.wait_for_function(
        "player.pictures.map.area.h > 500 && player.pictures.size.h === player.pictures.element.clientHeight"
    )

    def target(across, down):
        frame, canvas = shown.frame(), page.locator(".abcd-map canvas").bounding_box()
        pixel = [frame["x"] + across * frame["w"], frame["y"] + down * frame["h"]]
        return {"x": canvas["x"] + pixel[0], "y": canvas["y"] + pixel[1]}, shown.values(pixel)[0]

    def asked():
        name, change = page.evaluate("sent.pop()")
        assert name == "change"
        return change["x0"]

    pixel, point = target(0.3, 0.2)
    handle.hover()
    page.mouse.down()
    page.mouse.move(**pixel, steps=3)
    page.mouse.up()
    assert asked() == pytest.approx(point, abs=0.02)

    finger, (end, point) = page.context.new_cdp_session(page), target(0.3, 0.7)
    for kind, touches in ("touchStart", [pixel]), ("touchMove", [end]), ("touchEnd", []):
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
    page.wait_for_function("sent.length")
    assert asked() == pytest.approx(point, abs=0.02)

    handle.press("ArrowRight")
    handle.press("Enter")
    x0 = asked()
    assert x0[0] > point[0] + 0.1

    shown.show(recorded("rosenbrock", n=2, x0=x0, eps1=0.02), 0, earlier=valley, **options)
    assert "the run before" in shown.legend()
    ghost = next(call for call in shown.drawn("map", "line") if call.get("dash"))
    assert shown.values(ghost["points"])[0] == pytest.approx(VALLEY["x0"])
    shown.show(recorded("branin", "direct", max_evals=30), "end", **options | {"problem": "branin"})
    expect(handle).to_be_hidden()


def test_the_wheel_scrolls_the_page_and_zooms_only_with_ctrl(pictures, valley):
    shown = pictures().show(valley, 10)
    turn = """ctrlKey => player.pictures.map.canvas.dispatchEvent(
        new WheelEvent("wheel", { deltaY: -200, ctrlKey, cancelable: true, clientX: 200, clientY: 300 }))"""
    assert shown.page.evaluate(turn, False)
    assert shown.frame()["spans"] == [[-5, 10]] * 2
    assert not shown.page.evaluate(turn, True)
    assert np.ptp(shown.frame()["spans"], axis=1).max() < 10


@pytest.mark.parametrize(("width", "height"), [(940, 720), (390, 780), (780, 380)])
def test_no_panels_overlap_and_a_square_box_stays_square(pictures, valley, levy, width, height):
    shown = pictures(width=width, height=height)
    for trace in (levy, valley):
        shown.show(trace, 0)
        for step in (
            *steps_of(trace, ev.Switched),
            steps_of(trace, ev.Modelled)[1],
            *steps_of(trace, ev.Selected)[::-60],
        ):
            boxes = shown.go(step).boxes()
            for a, b in itertools.combinations(boxes.values(), 2):
                assert min(a["right"], b["right"]) <= max(a["x"], b["x"]) or min(a["bottom"], b["bottom"]) <= max(
                    a["y"], b["y"]
                )
            assert all(box["right"] <= width and min(box["width"], box["height"]) > 105 for box in boxes.values())
            if trace is valley:
                frame = shown.frame()
                across, up = np.ptp(frame["spans"], axis=1)
                assert frame["w"] / across == pytest.approx(frame["h"] / up, rel=0.01)
                assert boxes["map"]["y"] + 0.9 * boxes["map"]["height"] < height
    assert shown.page.evaluate("document.documentElement.scrollWidth") <= width
