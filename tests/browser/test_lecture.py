import json
import re
from pathlib import Path

from playwright.sync_api import expect

import abcd
import testfuncs
from abcd.teaching import lecture
from abcd.views import show
from tests.browser.actions import press, share

FIXTURE = Path(__file__).parents[1] / "fixtures" / "lecture-1" / "week-1.lecture.json"
CAPTION = '</script><img src=x> "$&" @TITLE@'


def saved(page, name, path):
    with page.expect_download() as download:
        press(page, name)
    download.value.save_as(path)
    return path


def at(page, scene, step):
    expect(page.locator(".abcd-story")).to_have_attribute("data-scene", str(scene))
    expect(page.locator(".abcd-player")).to_have_attribute("data-step", str(step))


def titles(page):
    return page.locator(".abcd-lecture nav span")


def test_a_lecture_is_gathered_edited_saved_and_given_offline(visit, browse, tmp_path):
    page = visit("/?function=branin&method=direct&max_evals=80&step=11&view=log")
    for number, title in enumerate(("One", "Two", "Three"), 1):
        share(page, "Add to my lecture")
        page.keyboard.insert_text(CAPTION)
        page.get_by_label("Title", exact=True).fill(title)
        page.get_by_label("Clicker steps").fill("1")
        page.keyboard.press("Enter")
        expect(page.locator(".abcd-adding")).to_contain_text(f"Added as scene {number}.")
        page.keyboard.press("ArrowRight")
    page.get_by_role("link", name="Open the lecture").click()
    at(page, 3, 13)
    press(page, "Edit")
    page.get_by_label("Title", exact=True).press_sequentially("ff")
    for name in (
        "Move up",
        "Scene 1: One",
        "Remove",
        "Remove",
        "Undo",
        "Step forward",
        "Use the step and view on screen",
    ):
        press(page, name)
    page.reload()
    expect(titles(page)).to_have_text([re.compile("ff"), "Two"])
    written = json.loads(saved(page, "Save", tmp_path / "a.json").read_text("utf-8"))
    run = "function=branin&n=2&method=direct&seed=0&max_evals=80"
    assert written["scenes"][1].pop("recording")
    assert written["scenes"][1] == {
        "title": "Two",
        "caption": CAPTION,
        "run": run,
        "step": 12,
        "view": "log",
        "clicks": 1,
    }

    offline = browse(saved(page, "Offline HTML", tmp_path / "a.html").as_uri(), offline=True)
    expect(offline.locator(".abcd-story-caption")).to_have_text(CAPTION)
    expect(offline.get_by_label("Log axes")).to_be_checked()
    offline.keyboard.press("f")
    for scene, step in ((1, 14), (1, 15), (2, 12), (2, 13), (2, 13)):
        at(offline, scene, step)
        offline.keyboard.press("PageDown")

    chooser, status = page.locator(".abcd-lecture [type=file]"), page.locator(".abcd-lecture-status")
    chooser.set_input_files({"name": "cut.json", "mimeType": "", "buffer": FIXTURE.read_bytes()[:99]})
    expect(status).to_contain_text("cut.json was not opened: it is not valid JSON")
    expect(titles(page)).to_have_count(2)
    faulty = FIXTURE.read_bytes().replace(b"max_evals=50", b"max_evals=0")
    chooser.set_input_files({"name": "week.json", "mimeType": "", "buffer": faulty})
    at(page, 1, 11)
    for reason in ("could not be made. max_evals must be", "came from a file"):
        press(page, "Next")
        expect(page.locator(".abcd-story-missing")).to_contain_text(reason)
    press(page, "Offline HTML")
    expect(status).to_have_text("Not saved, since there is no run for scenes 2, 3.")


def test_with_no_server_the_example_takes_a_scene_of_the_teachers_own_function(browse, tmp_path):
    problem, beside = testfuncs.get("branin"), {"lecture": "lecture.html"}
    own = abcd.record(lambda x: problem(x), problem.bounds, "direct", max_evals=50)
    requests = {"lecture": lecture.request(), "run": show.show("player", [show.Shown(show.packed(own), step=8)])}
    for name, request in requests.items():
        (tmp_path / f"{name}.html").write_text(show.page(name, request, beside=beside), "utf-8")
    page = browse((tmp_path / "lecture.html").as_uri(), 390, 760, has_touch=True, offline=True)
    scenes = lecture.scenes()
    for number, scene in enumerate(scenes, 1):
        page.get_by_role("button", name=f"Scene {number}:").tap()
        at(page, number, scene.shots[0].steps[0])
    page.get_by_role("button", name="Edit").tap()
    page.goto((tmp_path / "run.html").as_uri())
    for name in ("Save and share", "Add to my lecture", "Add"):
        page.get_by_role("button", name=name, exact=True).tap()
    page.get_by_role("link", name="Open the lecture").tap()
    at(page, len(scenes) + 1, 8)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    saved(page, "Save", tmp_path / "small.json")
    expect(page.locator(".abcd-lecture-status")).to_contain_text(f"does not hold the run of scene {len(scenes) + 1}")

    elsewhere = browse((tmp_path / "lecture.html").as_uri(), offline=True)
    elsewhere.locator("[type=file]").set_input_files(saved(page, "Offline HTML", tmp_path / "whole.html"))
    elsewhere.get_by_role("button", name=f"Scene {len(scenes) + 1}:").click()
    at(elsewhere, len(scenes) + 1, 8)
