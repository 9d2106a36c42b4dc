"""The player by itself, from a file on disk with the network off."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.optimize import LinearConstraint

import abcd
import testfuncs
from abcd import events as ev
from abcd.solvers.registry import METHODS
from tests.browser.actions import debug, pick, press

HOSTILE = '</script><script>window.hacked = 1</script><img src=x onerror="window.hacked = 1">'


def recorded(name, method="direct", n=None, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, **{"max_evals": 300, **options})


@pytest.fixture
def play(browse, tmp_path):
    def open_player(trace, step=None, **options):
        path = tmp_path / "run.html"
        trace.to_html(path)
        page = browse(path.as_uri(), offline=True, **options)
        expect(page.locator(".abcd-sentence")).not_to_be_empty()
        if step is not None:
            keys(page, ["Home", *["ArrowRight"] * step])
        return page

    return open_player


def keys(page, names):
    """What the page says about the marked rectangle after each key."""
    return page.evaluate(
        """names => names.map((key) => {
            document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
            return document.querySelector(".abcd-why").textContent;
        })""",
        names,
    )


def step_shown(page):
    return int(page.locator(".abcd-player").get_attribute("data-step"))


def selections(trace):
    return [(step, event) for step, event in enumerate(trace.events) if isinstance(event, ev.Selected)]


def low_and_large(boxes):
    return {int(boxes.value.argmin()): "the <b>lowest</b>", int(boxes.size.argmax()): "the oldest of the largest"}


@pytest.mark.parametrize(
    ("method", "options", "phrases", "drawn"),
    [
        ("plor", {}, ["is the smallest that is", "is the largest that is", "only the smallest and"], "smallest"),
        ("direct-rev", {}, ["on the hull, with the lowest", "beats it"], "Cuts so far"),
        ("direct-gl", {}, ["has the lowest f", "is the nearest", "as large and as low"], "distance to the best"),
        ("direct", {"select": low_and_large}, ["“the <b>lowest</b>”", "not picked by the rule"], "low_and_large"),
    ],
)
def test_each_rule_gives_its_own_verdicts_picture_and_questions(play, method, options, phrases, drawn):
    trace = recorded("branin", method, **options)
    step, chosen = selections(trace)[9]
    f = trace.f[: trace.events[step + 1].first]
    page = play(trace, step)
    said = keys(page, ["n"] * len(f))
    picked = sorted(re.search(r"f = (\S+), is picked", text)[1] for text in said if ", is picked" in text)
    assert picked == sorted(f"{f[number]:.6g}" for number in chosen.picks)
    assert not any("although" in text for text in said)
    assert ("hull" in " ".join(said)) == (method in ("plor", "direct-rev"))
    for phrase in phrases:
        assert any(phrase in text for text in said), phrase
    for own, rival in re.findall(r"f = (\S+), is not picked.* with f = ([\d.]*\d)", "\n".join(said)):
        assert float(own) >= float(rival)

    press(page, "Save and share")
    with page.expect_download() as download:
        press(page, "SVG of this step")
    svg = ElementTree.parse(download.value.path()).getroot()
    texts = list(svg.itertext())
    assert any(drawn in text for text in texts[3:])
    assert {"best so far", "picked", "a rectangle; ×2 marks a tie"} <= set(texts)
    assert all("{http://www.w3.org/1999/xlink}href" in one.attrib for one in svg.iter() if one.tag.endswith("image"))
    if method == "direct-rev":
        cuts = [one.axes for one in trace.events[: step + 3] if isinstance(one, ev.Divided)]
        assert f"{sum(axes.count((0,)) for axes in cuts[:-1])} + {cuts[-1].count((0,))}" in texts

    keys(page, ["Escape", "ArrowLeft"])
    press(page, "Predict")
    keys(page, [key for text in said for key in (["n", "g"] if ", is picked" in text else ["n"])] + [" "])
    expect(page.locator(".abcd-predict")).to_contain_text(f"{len(chosen.picks)} right, 0 wrong, 0 missed")


def test_pointing_in_one_picture_marks_both(play):
    page = play(recorded("branin"), 5)
    pictures = [page.locator(f".abcd-{name} canvas") for name in ("map", "hull")]
    before = [picture.screenshot() for picture in pictures]
    pictures[0].hover(position={"x": 90, "y": 40})
    expect(page.locator(".abcd-why")).to_contain_text("The rectangle at (2.5, 12.5)")
    assert all(picture.screenshot() != was for picture, was in zip(pictures, before, strict=True))
    box = pictures[1].bounding_box()
    for y in range(0, int(box["height"]), 6):  # Down the column of the largest rectangles.
        pictures[1].click(position={"x": 54 + (box["width"] - 62) / 1.08, "y": y})
        if "f =" in page.locator(".abcd-why").inner_text():
            break
    expect(page.locator(".abcd-why")).to_contain_text("d = 0.527")
    press(page, "Debug")
    expect(page.get_by_role("tabpanel")).to_contain_text("the nearest evaluation so far")


def test_the_k_slider_lights_each_hull_point_in_turn(play):
    trace = recorded("goldstein-price")
    step, chosen = next((k, one) for k, one in selections(trace) if len(one.hull) >= 3)
    page = play(trace, step)
    expect(page.get_by_label("K, the slope")).to_be_hidden()
    pick(page, "hull", "A line of slope K, with a slider")
    sizes = []
    for value in range(1, 201, 9):
        page.get_by_label("K, the slope").fill(str(value))
        sizes.append(float(re.search(r"d = (\S+)", page.locator(".abcd-why").inner_text())[1]))
    assert list(dict.fromkeys(sizes)) == pytest.approx([chosen.sizes[k] for k in chosen.hull], rel=0.01)


def test_f_below_passes_over_infeasible_points(play):
    trace = abcd.record(np.sum, [(0, 1)] * 2, "direct-rev", max_evals=200, constraints=LinearConstraint([1, 1], 0.6))
    feasible = ((trace.f < 0.64) & (trace.violation == 0)).argmax()
    assert (trace.f < 0.64).argmax() < feasible
    page = play(trace, 0)
    debug(page, "Breakpoints")
    page.get_by_label("Value of f").fill("0.64")
    press(page, "f below")
    expect(page.locator(".abcd-outcome")).to_contain_text(f"Stopped at evaluation {feasible + 1},")


def test_breakpoints_stop_at_the_first_evaluation_that_fits(play):
    trace = recorded("nan-region")
    page = play(trace, 3)
    debug(page, "Breakpoints")
    press(page, "a non-finite value")
    assert step_shown(page) == trace.step_of(5 + np.isnan(trace.f[5:]).argmax())
    pick(page, "Pace", "First step")
    page.get_by_label("Value of f").fill("1e-3")
    press(page, "f below")
    assert step_shown(page) == trace.step_of((trace.f < 1e-3).argmax())
    page.get_by_label("Evaluation number").fill("20")
    press(page, "evaluation")
    assert step_shown(page) == trace.step_of(19)
    seen = trace.events[step_shown(page)]
    press(page, "a new best")
    best = trace.best_so_far[seen.first + len(seen.f) - 1]
    assert step_shown(page) == trace.step_of((trace.f < best).argmax())
    press(page, "a phase switch")
    expect(page.locator(".abcd-outcome")).to_contain_text("No phase switch")

    pick(page, "Pace", "First step")
    press(page, "Drag on the map")
    box = page.locator(".abcd-map canvas").bounding_box()
    page.mouse.move(box["x"] + 55, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 110, steps=3)
    page.mouse.up()
    press(page, "a sample in the region")
    number = int(re.search(r"evaluation (\d+)", page.locator(".abcd-outcome").inner_text())[1])
    assert trace.x[number - 1][0] < -0.4
    assert trace.x[number - 1][1] > 0.4


def test_breakpoints_mark_the_very_evaluation_that_they_name(play):
    trace = recorded("goldstein-price", max_evals=1100)
    page = play(trace, 0)
    outcome = page.locator(".abcd-outcome")
    debug(page, "Breakpoints")
    best, skipped = np.inf, 0
    for batch in [event for event in trace.events if isinstance(event, ev.Sampled)][:9]:
        if batch.f.min() < best:
            press(page, "a new best")
            expect(outcome).to_contain_text(f"evaluation {batch.first + batch.f.argmin() + 1},")
            skipped += (batch.f < best).argmax() != batch.f.argmin()
            best = batch.f.min()
    assert skipped
    page.get_by_label("Evaluation number").fill("1,000")
    press(page, "evaluation")
    expect(outcome).to_contain_text(f"evaluation 1,000, where f = {trace.f[999]:.8g}.")
    expect(page).to_have_url(re.compile("pin:{}_{}$".format(*trace.x[999])))


def test_tables_sort(play):
    trace = recorded("nan-region")
    page = play(trace)
    page.keyboard.press("End")
    for tab in ("Evaluations", "Rectangles"):
        debug(page, tab)
        press(page, "Sort by f")
        press(page, "Sort by f")
        assert float(page.locator("tbody td").nth(1).inner_text()) == pytest.approx(np.nanmax(trace.f), rel=0.1)


def test_predictions_are_marked_by_keyboard(play):
    trace = recorded("branin")
    step, chosen = next((k, one) for k, one in selections(trace) if len(one.picks) == 3)
    page = play(trace, step - 1)
    press(page, "Predict")
    assert "still to be judged" in keys(page, ["n", "g", "n", "g"])[-1]
    page.keyboard.press("Space")
    expect(page.locator(".abcd-predict")).to_contain_text(f"1 right, 1 wrong, {len(chosen.picks) - 1} missed")
    expect(page.locator(".abcd-predict li")).to_have_count(4)
    page.keyboard.press("Space")
    expect(page.locator(".abcd-predict")).to_contain_text("Which rectangles")
    assert step_shown(page) == step + 2


def test_presenting_fills_the_screen_and_follows_a_clicker(play):
    page = play(recorded("branin"), 4)
    page.keyboard.press("f")
    expect(page.get_by_role("button", name="Debug")).to_be_hidden()
    assert page.locator(".abcd-sentence").evaluate("p => parseFloat(getComputedStyle(p).fontSize)") > 22
    expect(page.locator(".abcd-descent")).to_be_in_viewport(ratio=1)
    for key in ("PageDown", "PageDown", "PageUp"):
        page.keyboard.press(key)
    assert step_shown(page) == 5
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Debug")).to_be_visible()


def test_slides_are_real_files_in_which_names_stay_text(play):
    def loss(x):
        return (x[0] - 0.3) ** 2 + x[1] ** 2

    loss.__name__ = HOSTILE
    page = play(abcd.record(loss, [(-1, 1)] * 2, "direct", max_evals=30))
    expect(page.locator("h1")).to_contain_text(HOSTILE[:60])
    page.keyboard.press("End")
    press(page, "Save and share")
    paths = []
    for name in ("SVG of this step", "PNG of this step", "GIF of the run"):
        with page.expect_download() as download:
            press(page, name)
        paths.append(download.value.path())
    svg = ElementTree.parse(paths[0]).getroot()
    assert HOSTILE[:40] in "".join(svg.itertext())
    assert not any(element.tag.endswith("script") for element in svg.iter())
    with Image.open(paths[1]) as still, Image.open(paths[2]) as film:
        assert film.n_frames > 10
        film.seek(film.n_frames - 1)
        last, same = (np.asarray(image.convert("L").resize((240, 135), Image.BOX), float) for image in (film, still))
    assert np.abs(last - same).mean() < 2 < last.std()
    assert page.evaluate("window.hacked") is None


AWKWARD = {
    **{method: lambda method=method: recorded("levy", method, 1 if method == "shubert" else 3) for method in METHODS},
    "blocks of three": lambda: recorded("sphere", "abcd", 100, m1=3, block_evals=5),
    "a fixed variable": lambda: abcd.record(testfuncs.formula("x y + z"), [(0, 1), (2, 2), (-1, 1)], max_evals=150),
    "all fixed": lambda: abcd.record(testfuncs.formula("x y"), [(1, 1), (2, 2)]),
    "never finite": lambda: abcd.record(lambda x: np.nan, [(0, 1)] * 2, "abcd", max_evals=60),
    "constant": lambda: abcd.record(lambda x: 0.0, [(0, 1)], "direct", max_evals=60),
    "huge": lambda: abcd.record(testfuncs.formula("x/2 + y/2"), [(-1e308, 1e308)] * 2, "abcd", max_evals=400),
    "one evaluation": lambda: recorded("branin", max_evals=1),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_every_step_draws_and_explains(play, name):
    trace = AWKWARD[name]()
    page = play(trace, 0)
    debug(page, "Why not here?")
    steps = min(len(trace.events) - 1, 70)
    said = keys(page, ["ArrowRight", "n"] * steps + ["End", "+"])
    assert step_shown(page) == len(trace.events) - 1
    expect(page.locator(".abcd-sentence")).to_contain_text(trace.result.message)
    expect(page.locator(".abcd-status")).to_contain_text(f"evaluation {len(trace.f):,} of {len(trace.f):,}")
    for text in {text for text in said if "with" in text}:
        assert "undefined" not in text
        value = float(re.search(r"and f = (\S+), ", text)[1].replace("−", "-").replace("∞", "inf").replace(",", ""))
        assert np.isclose(trace.f, value, rtol=1e-5, atol=0, equal_nan=True).any(), text


@pytest.mark.parametrize("name", ["Diagnosis", "Evaluations"])
def test_a_tab_brings_its_page_into_view(play, name):
    page = play(recorded("branin"))
    debug(page, name)
    expect(page.get_by_role("tabpanel")).to_be_in_viewport(ratio=0.9)


def test_the_alarm_names_the_cause_rather_than_the_spent_budget(play):
    trace = abcd.record(lambda x: x @ x + 1e6, [(-1, 2)] * 2, "direct", max_evals=500)
    ending, cause = trace.diagnose()[:2]
    assert not ending.alarm
    expect(play(trace).locator("button.abcd-alarm")).to_have_text(f"Diagnosis: {cause.title}")
