"""What is on screen at a desk, on a phone and on a projector."""

import re

from playwright.sync_api import expect

import abcd
import testfuncs
from abcd import events as ev
from abcd.teaching import tour
from abcd.teaching.story import Scene, Shot, tell
from tests.browser.actions import at_step, menu, pace, pick, press

CONTROLS = ".abcd-player :is(button, input, select, summary, a, [role=slider]):visible"
AS_IN_THE_APP = {"canRerun": ["x0", "eps"], "canContinue": True, "canTry": True, "canProbe": True}


def recorded(name="rosenbrock", method="abcd", n=2):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, max_evals=2500)


def lower(page, top):
    """Leaves room for the app's header and heading."""
    page.add_style_tag(content=f"main {{ padding-top: {top}px }} main > h1 {{ display: none }}")


def test_the_first_screen_is_calm_and_its_menus_hold_the_rest(pictures):
    shown = pictures(width=982)
    page, opened = shown.page, shown.page.locator(".abcd-menu:popover-open")
    lower(page, 92)
    for trace in (recorded(method="direct"), recorded("levy", n=12), recorded()):
        shown.show(trace, None, **AS_IN_THE_APP)
        expect(page.get_by_role("button", name="Sweep")).to_be_visible()
        expect(page.locator(".abcd-player")).to_be_in_viewport(ratio=1)
        assert page.locator(CONTROLS).count() <= 16

    for name in ("Pace", "View", *shown.boxes()):
        expect(menu(page, name)).to_be_in_viewport(ratio=1)
        page.locator(".abcd-sentence").click(position={"x": 5, "y": 5})
        expect(opened).to_have_count(0)
    page.get_by_role("button", name="Pace").press("Enter")
    page.keyboard.press("Tab")
    expect(page.get_by_label("Step by")).to_be_focused()
    page.keyboard.press("Escape")
    expect(opened).to_have_count(0)
    pace(page, "Speed", "8 a second")
    assert page.evaluate("player.viewpoint().view") == "speed:8"

    handle = page.locator(".abcd-eps").bounding_box()
    ticks = page.evaluate("(({frame}) => frame.upTicks.map(([f]) => frame.y(f)))(player.pictures.panels.hull)")
    top = handle["y"] - page.locator(".abcd-hull canvas").bounding_box()["y"]
    assert ticks
    assert not any(top - 5 < y < top + handle["height"] + 5 for y in ticks)

    sqp = page.locator(".abcd-phase", has_text="SQP").bounding_box()
    page.mouse.click(sqp["x"] - 3, sqp["y"] + 20)
    expect(page.locator(".abcd-sentence")).to_contain_text("switches to SQP")
    expect(page.get_by_role("button", name="Continue")).to_be_hidden()
    pick(page, "Pace", "Last step")
    expect(page.get_by_role("button", name="Continue")).to_be_visible()
    shown.show(trace, 57, view="K:0.5")
    expect(page.get_by_label("K, the slope")).to_be_visible()
    pick(page, "map", "Fill the screen with the curve beside it")
    expect(page.locator(".abcd-panel:visible")).to_have_attribute("data-panel", "curve")


def test_a_phone_shows_the_map_and_the_hull_together_and_nothing_covers_them(pictures):
    shown = pictures(width=390, height=760, has_touch=True, is_mobile=True)
    page = shown.page
    lower(page, 116)

    def expect_in_view(words):
        for part in (".abcd-transport", words, ".abcd-map", ".abcd-hull"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        box = page.locator(words).bounding_box()
        assert box["y"] + box["height"] <= shown.boxes()["map"]["y"] + 1

    shown.show(recorded("levy", n=12), 60, **AS_IN_THE_APP)
    expect_in_view(".abcd-sentence")
    shown.show(recorded(), None, **AS_IN_THE_APP)
    page.locator(".abcd-map canvas").tap(position={"x": 250, "y": 150})
    expect(page.locator(".abcd-why")).to_contain_text("The rectangle at")
    expect_in_view(".abcd-why")
    for name in ("Predict", "Check"):
        press(page, name)
        expect_in_view(".abcd-predict > .abcd-row")
    assert page.locator(".abcd-predict ul").bounding_box()["y"] >= shown.boxes()["hull"]["bottom"]

    expect(menu(page, "Pace").get_by_label("Speed")).to_have_css("font-size", "16px")
    boxes = [one.bounding_box() for one in page.locator(f"{CONTROLS}:not(.abcd-eps)").all()]
    assert min(min(box["width"], box["height"]) for box in boxes) >= 44
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_predict_survives_a_reload_at_a_question_at_its_answer_and_between(browse, tmp_path):
    recorded("branin", "direct").to_html(tmp_path / "run.html")
    page = browse((tmp_path / "run.html").as_uri() + "#step=13&view=predict")
    for step, words in ((13, "Which rectangles"), (14, "missed"), (15, "")):
        expect(page).to_have_url(re.compile(f"step={step}&view=predict"))
        page.reload()
        at_step(page, step)
        expect(page.get_by_role("button", name="Predict")).to_have_attribute("aria-pressed", "true")
        expect(page.locator(".abcd-predict:visible")).to_contain_text([words] if words else [])
        page.keyboard.press("ArrowRight")


def test_a_projector_names_the_run_and_a_clicker_shows_every_answer_whole(pictures):
    shown, trace = pictures(), recorded("branin", "direct")
    page, step = shown.page, [k for k, event in enumerate(trace.events) if isinstance(event, ev.Selected)][20]
    shown.show(trace, step, canRerun=["eps"])
    page.keyboard.press("f")
    expect(page.get_by_text("DIRECT on Branin · phase: global search")).to_be_visible()
    page.locator(".abcd-eps").press("ArrowDown")
    expect(page.locator(".abcd-eps span")).to_have_text("ε = 0.001")
    assert page.locator(".abcd-transport").bounding_box()["y"] <= page.locator(".abcd-legend").bounding_box()["y"]

    shown.show(trace, step, view="predict")
    page.keyboard.press("PageUp")
    at_step(page, step)
    assert page.locator(".abcd-predict li").count() > 6
    expect(page.locator(".abcd-predict li").last).to_be_in_viewport(ratio=1)
    for back in (1, 2):  # A question that has been answered can be left.
        page.keyboard.press("PageUp")
        at_step(page, step - back)

    question = Scene("One", "", [Shot(tour.THREE_MINIMA, [7])], controls=True, view="predict")
    page.evaluate("text => showRun(text)", tell([question, Scene("Two", "", question.shots)], ""))
    page.keyboard.press("PageDown")
    expect(page.locator(".abcd-predict")).to_contain_text("missed")
    page.keyboard.press("PageDown")
    expect(page.locator(".abcd-story")).to_have_attribute("data-scene", "2")
