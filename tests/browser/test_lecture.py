import json
import re
from pathlib import Path

from playwright.sync_api import expect

import abcd
import testfuncs
from abcd.teaching import lecture, tour, weaknesses
from abcd.teaching.lecture_file import example_request
from abcd.teaching.story import Scene, Shot, tell
from abcd.views import show
from tests.browser.actions import at_evaluation, at_step, press, saved, share

FIXTURE = Path(__file__).parents[1] / "fixtures" / "lecture-1" / "week-1.lecture.json"
COMPARISONS = FIXTURE.with_name("comparisons.lecture.json")
CAPTION = '</script><img src=x> "$&" @TITLE@'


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
        if scene.comparison:
            at_evaluation(page, scene.evaluation)
        else:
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


BRANIN = "function=branin&method=direct&max_evals=120"
RIVALS = "function=branin&max_evals=120&run=direct&run=abcd"
# As Forward does, which is quicker than loading the app again.
FOLLOW = "query => { history.pushState(null, '', `?${query}`); dispatchEvent(new PopStateEvent('popstate')) }"
# Each kind of picture, with the element that holds its result.
PICTURES = {
    f"view=race&{RIVALS}&evaluation=60&view=picks": ".abcd-lanes",
    f"{BRANIN}&over=eps:1e-4:0.1:4&step=11": ".abcd-summary[aria-busy=false]:has-text('runs')",
    f"view=seeds&{RIVALS}&seeds=2": ".abcd-chart .abcd-caption:has-text('Median')",
    "view=suite&run=direct&per_variable=10": ".abcd-chart .abcd-caption:has-text('profile')",
    f"{BRANIN}&what_if=eps%3D0.1": ".abcd-lanes",
}


def test_every_kind_of_picture_is_a_scene_that_is_kept_taken_offline_and_made_again(visit, browse, tmp_path):
    page, results = visit(f"/?{BRANIN}&step=3"), []
    at_step(page, 3)
    for number, (query, result) in enumerate(PICTURES.items(), 1):
        page.evaluate(FOLLOW, query)
        expect(page.locator(result)).to_contain_text(re.compile(r"\w"))
        results.append(page.locator(result).text_content())
        share(page, "Add to my lecture")
        press(page, "Add")
        expect(page.get_by_text(f"Added as scene {number}.")).to_be_visible()
    page.get_by_role("link", name="Open the lecture").click()
    small, whole = saved(page, "Save", tmp_path / "a.json"), saved(page, "Offline HTML", tmp_path / "a.html")

    def without_recordings(path):
        return [scene | {"recording": ""} for scene in json.loads(path.read_text("utf-8"))["scenes"]]

    assert without_recordings(small) == without_recordings(COMPARISONS)
    elsewhere = visit("/teach")
    elsewhere.locator(".abcd-lecture [type=file]").set_input_files(COMPARISONS)
    expect(titles(elsewhere)).to_have_count(len(PICTURES))
    for shown in (page, browse(whole.as_uri(), offline=True), elsewhere):
        for number, (result, text) in enumerate(zip(PICTURES.values(), results, strict=True), 1):
            shown.get_by_role("button", name=f"Scene {number}:").click()
            expect(shown.locator(result)).to_have_text(text)
        expect(shown.locator(".abcd-sentences")).to_contain_text("The runs part at step 20, after 41 evaluations")
        at_evaluation(shown, 41)

    for name in ("Edit", "Scene 1: DIRECT on Branin · ABCD on Branin", "Step back", "Use the step and view on screen"):
        press(page, name)
    expect(page.locator(".abcd-lecture-status")).to_contain_text("now opens at evaluation 57")


def test_captions_typeset_mathematics_offline_and_all_else_stays_text(browse, tmp_path):
    request = example_request("A", [Scene("The $\\varepsilon$ test", shots=[Shot(tour.THREE_MINIMA, [3])])])
    (tmp_path / "a.html").write_text(show.page("A", request), "utf-8")
    first = browse((tmp_path / "a.html").as_uri(), offline=True)
    page = browse(saved(first, "Offline HTML", tmp_path / "b.html").as_uri(), offline=True)
    expect(page.locator("h2 math")).to_have_text("ε")
    press(page, "Edit")
    caption = page.locator(".abcd-story-caption")
    for text in (
        "It costs $5 and $6",
        "$5,$6",
        "5$ and 6$",
        r"$\frac{1$ and $\nothing$",
        r"$\href{next.html}{a}$ $\url{next.html}$ $\ref{a}$ $\includegraphics{a.png}$ $\style{color:red}{a}$",
        r"$\def\a{\a}\a$ <b>bold</b>",
    ):
        page.get_by_label("Caption").fill(text)
        expect(caption).to_have_text(text)
        expect(caption.locator("*")).to_have_count(0)
    page.get_by_label("Caption").fill(r"For $5: $\frac{a}{b}$, $$x^2$$ and $\text{<b>}$.")
    expect(caption).to_have_text("For $5: ab, x2 and <b>.")
    expect(caption.locator("mfrac, msup, mtext")).to_have_count(3)
    assert "typesetter" not in json.loads(tell(tour.scenes()[:1], ""))["options"]


def test_a_scene_of_the_lesson_goes_into_a_lecture_with_its_words_and_pictures(visit):
    page, told = visit("/learn?chapter=6"), weaknesses.scenes()[:4]
    for number in range(1, 5):
        page.get_by_role("button", name=f"Scene {number}:").click()
        press(page, "Add to my lecture")
        press(page, "Add")
        expect(page.get_by_text(f"Added as scene {number}.")).to_be_visible()
    page.get_by_role("link", name="Open the lecture").click()
    at_evaluation(page, told[3].evaluation)
    for number, panels in ((1, {"chart"}), (3, {"map", "shares"})):
        page.get_by_role("button", name=f"Scene {number}:").click()
        expect(page.locator(".abcd-story-caption")).to_have_text(told[number - 1].caption)
        assert {one.get_attribute("data-panel") for one in page.locator(".abcd-panel:visible").all()} == panels
        assert page.locator(".abcd-panel:visible canvas").first.bounding_box()["height"] > 250
