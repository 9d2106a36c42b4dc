"""A picture alone: in a frame, in the real reveal.js, and as frames for Beamer."""

import re
import shutil
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.actions import at_evaluation, at_step, field, press, saved, share

REVEAL = Path(__file__).parents[2] / "node_modules" / "reveal.js" / "dist"
BRANIN = "function=branin&method=direct&max_evals=120"
RACE = "view=race&function=branin&max_evals=160&run=direct&run=abcd"
DECK = """<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><link rel="stylesheet" href="reveal.css">
<div class="reveal"><div class="slides">
<section id="first">RUN</section><section id="words">Words</section><section id="race">RACE</section>
<section id="last">The end</section>
</div></div><script src="reveal.js"></script><script>Reveal.initialize({ transition: "none" })</script>"""
OUTSIDE = """() => [...document.querySelectorAll(".abcd, .abcd :is(canvas, button, input, p)")].filter((one) => {
    const { left, top, right, bottom } = one.getBoundingClientRect();
    const scrolls = one.matches(".abcd") && one.scrollHeight > one.clientHeight;
    return one.checkVisibility() && (scrolls || left < 0 || top < 0 || right > innerWidth || bottom > innerHeight);
}).map((one) => one.outerHTML.slice(0, 80))"""


def test_every_kind_of_figure_fits_its_frame_with_only_its_own_controls(visit, app):
    stepping = ["‹", "Play", "›"]
    racing = [*stepping, "Why these picks", "Log evaluations"]
    page = visit("/figure.html?function=nothing", width=700, height=420)
    expect(page.get_by_role("status")).to_contain_text("unknown function 'nothing'")
    page.goto(f"{app}/figure.html?{BRANIN}#clicks=-1")
    expect(page.get_by_role("status")).to_contain_text('"clicks" must be a whole number')
    for link, panels, buttons in (
        (f"{BRANIN}&step=11&view=picture:trace", {"map", "descent"}, stepping),
        (f"{BRANIN}&step=11#panels=hull", {"hull"}, [*stepping, "Sweep"]),
        (f"{BRANIN}&over=eps:1e-4:0.1:4#panels=map", {"runs", "map"}, stepping),
        (f"{RACE}&run=plor&run=soo", {"map", "convergence"}, racing),
        (f"{BRANIN}&what_if=eps%3D0.1", {"map", "convergence"}, racing),
        ("view=suite&run=direct&per_variable=10", {"chart"}, []),
    ):
        page.goto(f"{app}/figure.html?{link}")
        expect(page.locator("canvas:visible").first).to_be_visible()
        assert {one.get_attribute("data-panel") for one in page.locator(".abcd-panel:visible").all()} == panels
        expect(page.locator("button:visible, a:visible")).to_have_text(buttons)
        assert page.evaluate(OUTSIDE) == []


@pytest.fixture
def deck(visit, app, tmp_path, lack):
    """A run as a file and a race as a link to the app, both by the snippets that the explorer offers."""
    if not REVEAL.exists():
        lack("reveal.js, which npm ci installs")
    page = visit(f"/?{BRANIN}&step=11")
    share(page, "Embed…")
    page.get_by_label("Clicker steps").fill("2")
    with page.expect_download() as file:
        press(page, "Save as a file")
    file.value.save_as(tmp_path / file.value.suggested_filename)
    run = field(page, "HTML for your page").input_value()
    page.goto(f"{app}/?{RACE}&evaluation=40")
    share(page, "Embed…")
    page.get_by_label("Clicker steps").fill("2")
    press(page, "Copy the HTML")
    race = field(page, "HTML for your page").input_value()
    (tmp_path / "deck.html").write_text(DECK.replace("RUN", run).replace("RACE", race), "utf-8")
    for name in ("reveal.js", "reveal.css"):
        shutil.copy(REVEAL / name, tmp_path)
    return tmp_path / "deck.html"


def test_a_clicker_goes_through_the_figures_of_a_reveal_deck_and_back(deck, browse, host):
    for address in (deck.as_uri(), f"{host(deck.parent)[0]}/deck.html"):
        page = browse(address)
        run, race = (page.frame_locator(f"#{name} iframe") for name in ("first", "race"))

        def click(key, slide, page=page):
            page.keyboard.press(key)
            expect(page.locator("section.present")).to_have_id(slide)

        def has_keys(slide, page=page):
            """reveal.js tries to take them back, so they must have stayed for a while."""
            page.wait_for_function(
                """(slide) => {
                    if ((document.activeElement.closest("section")?.id ?? "") !== slide) window.since = undefined;
                    else return performance.now() - (window.since ??= performance.now()) > (slide ? 300 : 0);
                }""",
                arg=slide,
            )
            page.evaluate("window.since = undefined")

        at_step(run, 11)
        has_keys("first")
        for step in (12, 13):
            click("PageDown", "first")
            at_step(run, step)
        click("PageDown", "words")
        has_keys("")
        click("PageDown", "race")
        at_evaluation(race, 40)
        has_keys("race")
        for key, count in (("PageDown", 80), ("ArrowRight", 160)):
            click(key, "race")
            at_evaluation(race, count)
        click("PageDown", "last")
        has_keys("")
        click("PageUp", "race")
        has_keys("race")
        for count in (80, 40):
            click("PageUp", "race")
            at_evaluation(race, count)
        page.keyboard.press("b")
        expect(page.locator(".reveal")).to_have_class(re.compile("paused"))
        page.keyboard.press("b")
        click("PageUp", "words")


def test_the_frames_for_beamer_are_the_pictures_of_the_clicks(visit, tmp_path):
    page = visit(f"/?{BRANIN}&step=11")
    share(page, "Embed…")
    page.get_by_label("Clicker steps").fill("2")
    frames = ZipFile(saved(page, "Frames for Beamer", tmp_path / "frames.zip"))
    press(page, "Close")
    names = [f"frame-{number}.png" for number in (1, 2, 3)]
    assert frames.namelist() == [*names, "frames.tex"]
    overlays = re.findall(r"\\includegraphics<(\d)>\[.*\]\{(.*)\}", frames.read("frames.tex").decode())
    assert overlays == list(zip("123", names, strict=True))
    for step, name in enumerate(names, 11):
        at_step(page, step)
        alone = Image.open(saved(page, "PNG of this step", tmp_path / name))
        assert Image.open(BytesIO(frames.read(name))).tobytes() == alone.tobytes()
        page.keyboard.press("ArrowRight")
