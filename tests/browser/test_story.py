import re

import pytest
from playwright.sync_api import expect

from abcd.teaching import many, tour
from abcd.teaching.lecture_file import example_request
from abcd.teaching.story import Scene, Shot, beside_many, tell
from abcd.views.show import page as offline_page
from tests.browser.actions import at_evaluation, press


def at_scene(page, number):
    expect(page.locator(".abcd-story")).to_have_attribute("data-scene", str(number))


def at_step(page, step):
    expect(page.locator(".abcd-player").last).to_have_attribute("data-step", str(step))


def test_a_bare_link_opens_the_tour_and_back_returns_to_its_scene(visit):
    page = visit("/?utm_source=mail")
    expect(page.get_by_role("heading", level=1)).to_have_text(tour.PURPOSE)
    for number, scene in enumerate(tour.scenes(), 1):
        at_scene(page, number)
        at_step(page, scene.shots[-1].steps[-1])
        expect(page.locator(".abcd-story-caption")).to_have_text(scene.caption)
        for part in (".abcd-story-turning", ".abcd-story-stage"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        expect(page.locator(".abcd-story-lane").last.locator("canvas:visible").first).to_be_visible()
        page.keyboard.press("ArrowRight")
    page.wait_for_url("**/learn?scene=7")
    debugger = page.get_by_role("button", name="Debug")
    for number, link in ((4, "Explore"), (3, "Open in the explorer")):
        page.get_by_role("button", name=f"Scene {number}").click()
        page.get_by_role("link", name=link, exact=True).click()
        expect(debugger).to_be_visible()
        page.go_back()
        at_scene(page, number)
        page.go_forward()
        expect(debugger).to_be_visible()
        page.go_back()
        at_scene(page, number)
    page.reload()
    at_scene(page, 3)


def test_a_story_goes_by_clicker_and_touch_and_its_words_stay_text(browse, tmp_path):
    scenes = [
        Scene("<b>One</b>", "</script><i>first</i>", [Shot(tour.THREE_MINIMA, [2, 5, 8])]),
        Scene("Two", "second", [Shot(tour.THREE_MINIMA, [5, 8, 11])], seconds=0.01),
    ]
    (tmp_path / "story.html").write_text(offline_page("A story", tell(scenes, "", purpose="Why")), "utf-8")
    options = {"has_touch": True, "reduced_motion": "no-preference", "offline": True}
    page = browse((tmp_path / "story.html").as_uri(), 390, 760, **options)
    expect(page.locator(".abcd-story-words")).to_have_text("<b>One</b></script><i>first</i>")
    expect(page.get_by_role("link")).to_have_count(0)
    page.get_by_role("button", name="Next").tap()
    at_step(page, 11)  # It has played by itself.
    page.wait_for_url("**scene=2*")
    page.reload()
    at_scene(page, 2)
    page.keyboard.press("f")
    page.keyboard.press("PageUp")
    for step in (2, 5, 8):
        at_scene(page, 1)
        at_step(page, step)
        page.keyboard.press("PageDown")
    at_scene(page, 2)


RACE = "view=race&function=branin&max_evals=160&run=direct&run=direct+eps%3D0.01"


@pytest.mark.parametrize("is_lecture", [False, True])
def test_a_race_and_many_runs_are_scenes_with_no_server(browse, tmp_path, is_lecture):
    scenes = [Scene("Race", comparison=RACE, evaluation=10, clicks=4), beside_many("Many", "constant")]
    request = example_request("A", scenes) if is_lecture else tell(scenes, "explorer.html")
    (tmp_path / "a.html").write_text(offline_page("A", request, beside={"explorer": "explorer.html"}), "utf-8")
    page = browse((tmp_path / "a.html").as_uri(), offline=True)
    at_evaluation(page, 10)
    expect(page.locator(".abcd-lane a").first).to_have_attribute("href", re.compile(r"^explorer\.html\?function=br"))
    press(page, "Why these picks")
    link = f"explorer.html?{RACE}&evaluation=10&view=picks"
    expect(page.get_by_role("link", name="Open in the explorer")).to_have_attribute("href", link)
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**evaluation=11&view=picks")
    page.reload()
    at_evaluation(page, 11)
    page.keyboard.press("f")
    for key, count in (("PageUp", 10), ("PageDown", 20), ("PageDown", 40), ("PageDown", 80), ("PageDown", 160)):
        page.keyboard.press(key)
        at_evaluation(page, count)
    page.keyboard.press("PageDown")
    expect(page.locator(".abcd-runs .abcd-caption")).to_contain_text(f"{len(many.outcomes('constant'))} runs")


def test_a_comparison_that_would_leave_a_method_out_is_refused():
    with pytest.raises(ValueError, match="is left out"):
        tell([Scene("Race", comparison=f"{RACE}&run=nothing")], "")
