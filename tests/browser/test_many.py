"""Many runs beside the player, and the handles that bend f."""

import json
import re

from playwright.sync_api import expect

from tests.browser.actions import choose, fill, pick, pixels, press, share


def place_on(page, panel, across, down):
    box = page.locator(f".abcd-{panel} canvas").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def finished(page, runs):
    expect(page.locator(".abcd-runs .abcd-caption")).to_have_text(re.compile(f"^{runs} runs"))
    return page.locator(".abcd-summary").inner_text()


def test_from_a_run_to_all_its_starts_and_down_to_another_run(visit, browse, tmp_path):
    page = visit("/?function=goldstein-price&method=sqp")
    press(page, "Many runs")
    expect(page.locator(".abcd-summary")).to_contain_text("So far: SQP solves Goldstein-Price from")
    press(page, "Stop")
    page.route("**/ask", lambda route: route.continue_())  # Only then is a request's body known.
    with page.expect_response(lambda response: '"stopped":true' in (response.request.post_data or "")):
        page.mouse.click(*place_on(page, "runs", 0.6, 0.6))
    page.wait_for_url("**&x0=*")
    expect(page.get_by_role("button", name="Go on")).to_be_visible()
    page.goto(re.sub("x0=.*", "over=x0:3", page.url))
    finished(page, 9)
    press(page, "Refine")
    sentence = finished(page, 81)
    page.mouse.move(*place_on(page, "runs", 0.3, 0.3))
    expect(page.locator(".abcd-sentence")).to_contain_text("ends at f = 30 after")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_url("**&x0=*&over=x0:9*")
    page.mouse.move(0, 0)
    expect(page.locator(".abcd-sentence")).to_contain_text("Best value: 30")
    page.get_by_label("What to show of each run").select_option("evaluations to solve")
    page.wait_for_url("**colour=cost*")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")  # Its new size.
    picture = pixels(page, "runs")
    page.reload()
    assert finished(page, 81) == sentence
    page.wait_for_function("was => document.querySelector('.abcd-runs canvas').toDataURL() === was", arg=picture)

    with page.expect_download() as figure:
        pick(page, "runs", "Save SVG")
    assert all(words in figure.value.path().read_text() for words in (sentence, "not solved", "the run shown"))
    with page.expect_download() as saved:
        share(page, "Offline player")
    saved.value.save_as(tmp_path / "run.html")
    offline = browse((tmp_path / "run.html").as_uri(), offline=True)
    assert finished(offline, 81) == sentence
    offline.mouse.move(*place_on(offline, "runs", 0.75, 0.15))
    expect(offline.locator(".abcd-sentence")).to_contain_text("ends at f = 840 after")

    choose(page, "Method", "DIRECT")  # It has no start.
    page.wait_for_url("**method=direct*&over=eps*")
    fill(page, "Range 1", "1:0")
    expect(page.locator(".abcd-summary")).to_contain_text("from a lower number to a higher one")
    expect(page.get_by_label("Range 1")).to_have_value("1:0")


def test_the_picture_follows_a_handle_and_a_late_answer_changes_nothing(visit):
    page = visit("/?function=rastrigin&max_evals=400")
    press(page, "Bend f")
    held = []

    def hold_the_first_run(route):
        is_first = json.loads(route.request.post_data or "{}").get("kind") == "change" and not held
        held.append(route) if is_first else route.continue_()

    page.route("**/ask", hold_the_first_run)
    for name, told in (("Rotate, °", "With rotate = "), ("Shift", ", shift = ")):
        before, box = pixels(page), page.get_by_role("slider", name=name).bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2)
        expect(page.locator(".abcd-sentence")).to_contain_text(told)
        assert pixels(page) != before
        page.mouse.up()
    page.wait_for_url("**rotate=*&shift=*")
    held[0].continue_()
    press(page, "Dig a well")
    page.mouse.click(*place_on(page, "map", 0.7, 0.2))
    page.wait_for_url("**rotate=*&shift=*&well=*")
    page.locator(".abcd-rim").drag_to(page.locator(".abcd-well"))
    page.wait_for_url("**well_radius=0.00*")
    expect(page.locator(".abcd-legend")).to_contain_text("a well that this run misses")
    choose(page, "Method", "DIRECT")
    expect(page.get_by_role("heading", level=1)).to_contain_text(re.compile("DIRECT on Rastrigin, rotated by .* well"))
    press(page, "Straighten")
    press(page, "Open as a formula")
    expect(page.get_by_role("textbox", name="Formula")).to_have_value(re.compile("cos"))
    fill(page, "Formula", "x^2 + c y^2 where c = 2")
    fill(page, "c, as a number", "3")
    expect(page.get_by_role("textbox", name="Formula")).to_have_value("x^2 + c y^2 where c = 3")
