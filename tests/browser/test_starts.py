"""A run that restarts opens as its list of starts, and a row opens its steps."""

import pytest
from playwright.sync_api import expect

from abcd.runs.spec import RunSpec
from abcd.views.scene.build import build_scene
from tests.browser.actions import at_step, pixels, press

ROWS, CURRENT = ".abcd-start-rows button", ".abcd-start-rows [aria-current]"


@pytest.fixture
def saved_run(tmp_path):
    trace = RunSpec("goldstein-price", method="abcd-plus", max_evals=4000).record()
    trace.to_html(tmp_path / "run.html")
    return (tmp_path / "run.html").as_uri(), build_scene(trace)["starts"]["rows"], len(trace.events) - 1


def test_the_keys_open_a_row_and_the_bar_then_holds_only_its_steps(browse, saved_run):
    address, rows, last = saved_run
    page = browse(address, offline=True)
    at_step(page, last)
    expect(page.locator(ROWS)).to_have_count(len(rows))
    expect(page.locator(".abcd-phase")).to_have_text(["the whole run"])
    before, k = pixels(page), next(k for k, row in enumerate(rows) if k and row["minimum"] is not None)
    page.locator(ROWS).first.focus()
    for _ in range(k):
        page.keyboard.press("ArrowDown")
    assert pixels(page) != before
    page.keyboard.press("Enter")
    at_step(page, rows[k]["chosen"])
    page.get_by_label("Step", exact=True).fill("1")
    at_step(page, rows[k + 1]["step"] - 1)
    page.wait_for_url(f"**step={rows[k + 1]['step'] - 1}*")
    page.reload()
    expect(page.locator(ROWS).nth(k)).to_have_attribute("aria-current", "step")
    press(page, "All starts")
    at_step(page, last)
    expect(page.locator(CURRENT)).to_have_count(0)


def test_on_a_phone_a_tap_far_down_the_list_brings_its_pictures_into_sight(browse, saved_run):
    address, rows, _ = saved_run
    page = browse(address, width=390, height=760, has_touch=True, offline=True)
    k = max(k for k, row in enumerate(rows) if row["chosen"])
    assert page.locator(ROWS).nth(k).bounding_box()["height"] >= 44
    page.locator(ROWS).nth(k).tap()
    at_step(page, rows[k]["chosen"])
    expect(page.locator(".abcd-map")).to_be_in_viewport(ratio=0.9)
    expect(page.get_by_role("button", name="All starts")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
