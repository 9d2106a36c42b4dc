"""Moving through a run, and reasoning on the hull: pace, motion, Sweep, Predict, presenter mode and saving."""

import json
import re
from itertools import groupby
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import abcd
import testfuncs
from abcd import events as ev
from abcd.trace.growing import OpenRecord
from abcd.views import show
from abcd.views.scene.build import SceneBuilder, build_scene
from abcd.views.scene.packing import pack
from tests.browser.actions import menu, pick, press

# The page's own names, and a host that keeps what it is sent.
PROBE = """
import { unpack } from "./data/scene.js";
import { actorIn, mount, unmount } from "./mount.js";
window.sent = [];
const picture = document.getElementById("picture");
const link = () => `?step=${player.viewpoint().step}`;
const host = { send: (...message) => sent.push(message), page: PAGE, link };
window.probe = { unpack, show: (request) => mount(picture, request, host), leave: () => unmount(picture) };
Object.defineProperty(window, "player", { get: () => actorIn(picture) });
"""


def recorded(name, method="direct", n=None, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, **{"max_evals": 300, **options})


def request(trace, step=None, **options):
    return show.show("player", [show.Shown(show.packed(trace), step=step)], **options)


def steps_of(trace, kind):
    return [step for step, event in enumerate(trace.events) if isinstance(event, kind)]


@pytest.fixture
def hosted(probe):
    """Shows a request as the app would."""

    def open_page(first, **options):
        template = json.dumps(show.page("@TITLE@", "@REQUEST@")).replace("<", "\\u003c")
        page = probe(PROBE.replace("PAGE", template), **options)
        page.evaluate("text => probe.show(text)", first)
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        return page

    return open_page


def expect_step(page, step):
    expect(page.locator(".abcd-player")).to_have_attribute("data-step", str(step))


def dot(page, size, value):
    """Where on the page the plot of f against size puts a point."""
    script = "([d, f]) => { const {frame} = player.pictures.panels.hull;"
    x, y = page.evaluate(script + "return [frame.x(d), frame.y(f)]; }", [size, value])
    box = page.locator(".abcd-hull canvas").bounding_box()
    return box["x"] + x, box["y"] + y


def test_clicking_exactly_the_hull_is_all_right_and_counts_once(hosted):
    trace = recorded("six-hump-camel")
    step = next(k for k in steps_of(trace, ev.Selected) if len(trace.events[k].picks) > len(trace.events[k].hull) > 1)
    chosen = trace.events[step]
    page = hosted(request(trace, step - 1))
    press(page, "Predict")
    expect(page.locator(".abcd-question")).to_be_in_viewport(ratio=1)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    assert page.locator(".abcd-hull canvas").bounding_box()["height"] > 350
    for k in chosen.hull:
        page.mouse.click(*dot(page, chosen.sizes[k], chosen.values[k]))
    press(page, "Check")
    count = len(chosen.hull)
    for key in ("ArrowLeft", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator(".abcd-predict")).to_contain_text(f"{count} right, 0 wrong, 0 missed.")
    expect(page.locator(".abcd-predict")).to_contain_text(f"so far: {count} of {count}.")
    expect(page.locator(".abcd-predict")).to_contain_text("that tie")


def test_a_step_moves_unless_it_is_cut_short_or_stillness_is_preferred(hosted):
    trace = recorded("branin")
    step = steps_of(trace, ev.Divided)[2]
    page = hosted(request(trace, step - 1), reduced_motion="no-preference")
    after = """(keys) => keys.map((key) => {
        document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
        const picture = document.querySelector(".abcd-hull canvas").toDataURL();
        return [player.view.motion, player.element.dataset.step, picture];
    })"""
    (motion, shown, first), (cut, _, last) = page.evaluate(after, ["ArrowRight", "x"])
    assert (motion, shown, cut) == ({"from": step - 1, "t": 0}, str(step), None)
    assert first != last
    page.evaluate(after, ["ArrowLeft", "ArrowRight"])
    page.wait_for_function("!player.view.motion")
    assert page.evaluate(after, ["x"])[0][2] == last
    page.emulate_media(reduced_motion="reduce")
    assert page.evaluate(after, ["ArrowLeft", "ArrowRight"])[1] == [None, str(step), last]


def test_play_leaves_time_to_read_and_holds_at_the_switch(hosted):
    trace = recorded("goldstein-price", "abcd", seed=114, max_evals=2000)
    switch = next(k for k in steps_of(trace, ev.Switched) if trace.events[k].phase == "sqp")
    page = hosted(request(trace, switch - 40))
    watch = """(last) => {
        const shown = [];
        player.transport.toggle();
        for (; player.view.at <= last; player.transport.tick(0.1)) shown.push(player.narration.sentence.textContent);
        player.transport.toggle();
        return shown;
    }"""
    stays = [(sentence, 0.1 * len(list(ticks))) for sentence, ticks in groupby(page.evaluate(watch, switch))]
    assert "switches to SQP" in stays[-1][0]
    assert stays[-1][1] == max(seconds for _, seconds in stays)
    assert any(sentence.startswith("Fast forward") for sentence, _ in stays)
    for sentence, seconds in stays[1:]:
        assert seconds >= (0.5 if sentence.startswith("Fast forward") else len(sentence.split()) / 5)
    expect(page.locator(".abcd-sentence")).to_contain_text("slope")


def test_sweep_lights_each_corner_of_the_hull_in_turn(hosted):
    trace = recorded("branin")
    step = next(k for k in steps_of(trace, ev.Selected) if len(trace.events[k].hull) == 3)
    page = hosted(request(trace, step))
    page.clock.install()
    page.clock.pause_at(4e9)
    press(page, "Sweep")
    sizes = []
    for _ in range(5):
        page.clock.fast_forward(1000)
        sizes.append(float(re.search(r"d = (\S+)", page.locator(".abcd-why").inner_text())[1]))
    chosen = trace.events[step]
    assert list(dict.fromkeys(sizes)) == pytest.approx([chosen.sizes[k] for k in chosen.hull], rel=0.01)


def test_dragging_the_intercept_while_presenting_asks_for_that_eps_and_stays_enlarged(hosted):
    trace = recorded("branin")
    step = steps_of(trace, ev.Selected)[3]
    lowest, options = min(trace.events[step].values), {"canRerun": ["eps"]}
    page = hosted(request(trace, step, **options))
    pick(page, "hull", "Fill the screen")
    page.wait_for_function("document.querySelector('.abcd-hull canvas').width > 1200")
    page.locator(".abcd-eps").hover()
    page.mouse.down()
    page.mouse.move(*dot(page, 0, lowest / 2), steps=3)
    page.mouse.up()
    ((name, change),) = page.evaluate("sent")
    assert (name, change) == ("change", {"eps": pytest.approx(0.5, abs=0.05)})

    page.evaluate("text => probe.show(text)", request(recorded("branin", **change), step, **options))
    expect(page.locator(".abcd-hull.abcd-alone")).to_be_visible()


def test_links_and_offline_players_name_the_step_on_screen(hosted, browse, tmp_path):
    page = hosted(request(recorded("branin", max_evals=3000), 0, speed=30))
    press(page, "Save and share")
    press(page, "Play")
    page.wait_for_function("player.view.at > 3")
    press(page, "Copy a link")
    step = int(page.locator(".abcd-player").get_attribute("data-step"))
    assert page.get_by_label("Link to this picture").input_value().endswith(f"?step={step}")
    with page.expect_download() as download:
        press(page, "Offline player")
    download.value.save_as(tmp_path / "offline.html")
    offline = browse((tmp_path / "offline.html").as_uri(), offline=True)
    expect_step(offline, step)
    expect(offline).to_have_title("DIRECT on Branin")
    offline.keyboard.press("ArrowLeft")
    expect(offline).to_have_url(re.compile(f"#step={step - 1}$"))
    offline.reload()
    expect_step(offline, step - 1)


def test_a_player_that_is_appended_to_keeps_its_place_and_ends_with_the_whole_scene(hosted):
    trace = recorded("goldstein-price", "abcd-plus", max_evals=1500)
    record = OpenRecord(trace.started, trace.subject)
    builder, middle = SceneBuilder(record), len(trace.events) // 2

    def gain(events):
        record.extend(events)
        return pack(builder.gain())

    record.extend(trace.events[1:60])
    page = hosted(show.show("player", [show.Shown(pack(builder.catch_up()), step=30)], view="zoom:0_1:-1_1_-1_1"))
    append = "async (text) => { player.append(await probe.unpack(text)); return player.viewpoint(); }"
    place = page.evaluate("player.viewpoint()")
    assert page.evaluate(append, gain(trace.events[60:middle])) == place
    page.keyboard.press("End")
    page.evaluate(append, gain(trace.events[middle:]))
    expect_step(page, len(trace.events) - 1)
    same = "async (text) => JSON.stringify(await probe.unpack(text)) === JSON.stringify(player.view.scene)"
    assert page.evaluate(same, pack(build_scene(trace)))


def test_presenting_gives_the_plots_the_screen_and_any_panel_is_saved_with_its_legend(hosted):
    trace = recorded("six-hump-camel")
    page = hosted(request(trace, steps_of(trace, ev.Selected)[3]), width=1920, height=1080)
    page.keyboard.press("f")
    expect(page.locator(".abcd-transport")).to_have_css("opacity", "0")
    covered = "all => all.reduce((sum, one) => sum + one.clientWidth * one.clientHeight, 0) / innerWidth / innerHeight"
    assert page.locator(".abcd-panel:visible canvas").evaluate_all(covered) >= 0.7
    page.mouse.move(900, 20)
    pick(page, "hull", "Fill the screen")
    menu(page, "hull")
    paths = []
    for name in ("Save SVG", "Save PNG"):
        with page.expect_download() as download:
            press(page, name)
        paths.append(download.value.path())
    said = list(ElementTree.parse(paths[0]).getroot().itertext())
    assert {"picked", "lower-right hull", "×2"} <= set(said)
    assert any(text.startswith("DIRECT on Six") for text in said)
    with Image.open(paths[1]) as image:
        assert image.size == pytest.approx((1920, 1080), abs=2)
        assert np.asarray(image.convert("L")).std() > 5


def test_a_tap_on_a_chart_shows_its_count_and_stays(hosted):
    runs = [{"text": f"{count} evaluations", "link": "elsewhere.html"} for count in (10, 90)]
    curve = {"series": 0, "look": "dotted", "x": [1, 2], "y": [10, 90], "runs": runs}
    chart = dict.fromkeys(("title", "xTitle", "yTitle", "hint"), "") | {"labels": ["a"], "colours": ["red"]}
    page = hosted(show.show("chart", [], chart={**chart, "curves": [curve]}), has_touch=True, width=390)
    x, y = page.evaluate("player.lines[0].slice(2)")
    page.locator("canvas").tap(position={"x": x - 15, "y": y})
    expect(page.locator(".abcd-why")).to_have_text("90 evaluations Open this run")
    page.keyboard.press("p")
    expect(page.locator(".abcd-why")).to_contain_text("10 evaluations")


def test_a_race_shows_each_method_s_own_plot_and_verdicts(hosted):
    runs = [show.Shown(show.packed(recorded("branin", method)), method) for method in ("direct-gl", "plor")]
    page = hosted(show.show("race", runs, evaluation=60))
    page.locator(".abcd-map canvas").first.hover()
    expect(page.locator(".abcd-why")).to_contain_text("at least as large")
    press(page, "Why these picks")
    expect(page.locator(".abcd-hull .abcd-caption").first).to_contain_text("Two staircases")
    page.wait_for_function("player.lanes[1].hull.frame")
    largest = """() => { const {hull, scene, view} = player.lanes[1];
        const {selections, steps, picks, cells, samples} = scene;
        const cell = picks[selections.firstPick[steps.selection[view.at]]];
        return {x: hull.frame.x(cells.size[cell]), y: hull.frame.y(samples.f[cells.sample[cell]])}; }"""
    page.locator(".abcd-hull canvas").nth(1).hover(position=page.evaluate(largest))
    expect(page.locator(".abcd-why")).to_contain_text("is picked: it is the largest that is potentially optimal")
    expect(page.locator(".abcd-heading")).to_be_hidden()
    press(page, "Present")
    expect(page.get_by_text("DIRECT-GL on Branin · PLOR on Branin")).to_be_visible()
