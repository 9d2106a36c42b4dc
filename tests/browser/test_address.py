"""The address, Back and a lecture's scene all hold what is on screen."""

import json
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from abcd.runs.spec import RunSpec
from tests.browser.actions import at_step, choose, drag, field, pixels, press, share, unfold

PLUS = RunSpec("branin", method="abcd-plus", max_evals=200)
COUNT_RERUNS = """() => {
  const { send } = WebSocket.prototype;
  window.reruns = 0;
  WebSocket.prototype.send = function (message) { window.reruns++; send.call(this, message); };
}"""


def title(page):
    return page.locator(".abcd-title")


def test_a_drag_needs_no_rerun_and_its_dashed_earlier_run_is_in_the_link_and_in_a_lectures_scene(visit, browse):
    page = visit("/?function=rosenbrock&n=2&max_evals=600&x0=-2,6&step=60")
    at_step(page, 60)
    page.evaluate(COUNT_RERUNS)
    drag(page, ".abcd-start", 40)
    page.wait_for_url("**&earlier=x0%3D-2*&step=60")
    expect(page.locator(".abcd-legend")).to_contain_text("the run before")
    assert page.evaluate("reruns") == 0
    unfold(page, "Settings")
    expect(field(page, "Start (x0)")).to_have_value(dict(parse_qsl(urlsplit(page.url).query))["x0"])
    again = browse(page.url)
    at_step(again, 60)
    assert pixels(again) == pixels(page)
    share(page, "Add to my lecture")
    press(page, "Add")
    page.get_by_role("link", name="Open the lecture").click()
    expect(page.locator(".abcd-lecture .abcd-legend")).to_contain_text("the run before")


def test_back_returns_to_each_run_and_comparison_with_its_form(visit):
    page = visit("/?function=branin&method=direct&max_evals=90&step=7")
    at_step(page, 7)
    unfold(page, "Compare")
    choose(page, "Compare with", "SOO")
    expect(page.locator(".abcd-lane > :first-child")).to_have_text(["DIRECT", "SOO"])
    expect(title(page)).to_contain_text("Branin")
    page.get_by_role("link", name="Paper").click()
    expect(page.locator(".paper-verdicts").first).to_be_visible()
    page.go_back()
    expect(page.locator(".abcd-lane > :first-child")).to_have_text(["DIRECT", "SOO"])
    page.go_back()
    at_step(page, 7)
    unfold(page, "Compare")
    expect(page.get_by_role("combobox", name="Compare with")).to_have_value("none")
    page.go_forward()
    page.get_by_role("link", name="SOO").click()
    expect(title(page)).to_contain_text("SOO on Branin")
    page.go_back()
    expect(page.locator(".abcd-lane > :first-child")).to_have_text(["DIRECT", "SOO"])
    unfold(page, "Settings")
    expect(field(page, "Evaluations")).to_have_value("90")


def test_a_run_that_is_made_again_says_when_it_differs_and_a_lecture_keeps_its_recording(visit):
    page = visit(f"/?{PLUS.query}&step=12&seen=5_1.25")
    expect(page.locator(".abcd-notice")).to_contain_text("This step was at evaluation 5, with best value 1.25;")
    page.wait_for_url(lambda url: "seen=" in url and "seen=5_" not in url)
    page.reload()
    at_step(page, 12)
    expect(page.locator(".abcd-notice")).to_have_count(0)
    page.keyboard.press("End")
    page.wait_for_url("**&step=end")
    share(page, "Add to my lecture")
    press(page, "Add")
    asked = []
    page.route("**/abcd-scripts/ask", lambda route: asked.append(route))
    page.get_by_role("link", name="Open the lecture").click()
    at_step(page, len(PLUS.record().events) - 1)
    with page.expect_download() as saved:
        press(page, "Save")
    assert (json.loads(saved.value.path().read_text())["scenes"][0]["step"], asked) == ("end", [])
