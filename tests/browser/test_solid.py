"""The 3-D picture, in an offline file and in the app."""

from contextlib import suppress

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

import abcd
import testfuncs
from abcd.events import Selected
from abcd.views.show import notebook_frame
from tests.browser.actions import menu, pick, press

PLOT = "document.querySelector('.abcd-plot')"


def recorded(name):
    problem = testfuncs.get(name)
    return problem, abcd.record(problem, problem.bounds, "direct", max_evals=60)


def opened(browse, folder, trace, address=""):
    trace.to_html(folder / "run.html")
    return browse((folder / "run.html").as_uri() + address, offline=True)


def drawn_at(page, step):
    """Each trace's places by its name, once the picture has caught up with the step."""
    expect(page.locator(".abcd-plot")).to_have_attribute("data-step", str(step))
    traces = page.evaluate(f"{PLOT}.data.map(({{name, x, y, z}}) => [name, x, y, z])")
    return {name: [np.array(column, float) for column in columns] for name, *columns in traces}


def test_the_surface_loads_when_opened_follows_the_step_keeps_its_angle_and_saves(browse, tmp_path):
    problem, trace = recorded("branin")
    low, high = np.transpose(problem.bounds)
    step = [k for k, event in enumerate(trace.events) if isinstance(event, Selected)][3]
    page = opened(browse, tmp_path, trace, f"#step={step}")
    page.locator(".abcd-map").wait_for()
    assert page.evaluate("typeof Plotly") == "undefined"
    pick(page, "View", "3-D")
    drawn = drawn_at(page, step)
    x, y, heights = drawn["f"]
    values = problem(low + (high - low) * np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    assert (np.diff(heights.ravel()[values.argsort()]) > -1e-9).all()
    outlines = np.column_stack(drawn["picked"][:2])
    parts = np.split(outlines, np.flatnonzero(np.isnan(outlines[:, 0])))[:-1]
    centres = [low + (high - low) * (np.nanmin(part, axis=0) + np.nanmax(part, axis=0)) / 2 for part in parts]
    np.testing.assert_allclose(centres, trace.x[list(trace.events[step].picks)], atol=1e-9)

    first = page.evaluate(f"{PLOT}.layout.scene.camera.eye.x")
    turned = f"Math.abs({PLOT}._fullLayout.scene._scene.getCamera().eye.x - {first}) > 0.1"
    for _ in range(10):  # Plotly can miss a quick drag on a busy machine.
        box = page.locator(".abcd-plot").bounding_box()
        page.mouse.move(box["x"] + 200, box["y"] + 200)
        page.mouse.down()
        page.mouse.move(box["x"] + 320, box["y"] + 200, steps=2)
        page.mouse.up()
        with suppress(PlaywrightTimeout):
            page.wait_for_function(turned, timeout=4000)
            break
    assert page.evaluate(turned)
    page.keyboard.press("ArrowRight")
    assert len(drawn_at(page, step + 1)["fresh"][0]) == len(trace.events[step + 1].f)
    assert page.evaluate(f"{PLOT}.layout.scene.camera.eye.x") != pytest.approx(first, abs=0.1)

    page.wait_for_url("**angle:*")
    eye = page.evaluate(f"{PLOT}.layout.scene.camera.eye")
    page.reload()
    drawn_at(page, step + 1)
    assert page.evaluate(f"{PLOT}.layout.scene.camera.eye") == pytest.approx(eye, abs=0.05)

    menu(page, "solid")
    with page.expect_download() as download:
        press(page, "Save PNG")
    pixels = np.asarray(Image.open(download.value.path()).convert("RGB")).astype(int)
    assert (pixels[150:-150, :, 0] - pixels[150:-150, :, 2] > 60).mean() > 0.005  # The picks are orange.


def test_three_variables_open_from_a_link_as_boxes_in_the_app(visit):
    _, trace = recorded("hartman-3")
    step = [k for k, event in enumerate(trace.events) if isinstance(event, Selected)][1]
    page = visit(f"/?function=hartman-3&method=direct&max_evals=60&step={step}&view=picture:3d")
    corners = np.column_stack(drawn_at(page, step)["picked faces"])
    np.testing.assert_allclose(corners.mean(axis=0), trace.x[trace.events[step].picks[0]])
    assert np.ptp(corners, axis=0).prod() == pytest.approx(1 / 3)
    for item in ("Turn left", "Zoom to the smallest picked rectangle", "A surface over two variables, not boxes"):
        pick(page, "solid", item)
    page.wait_for_url("**view=follow,surface,picture:3d,angle:-40_48")
    page.wait_for_function(f"{PLOT}.data.some(({{name}}) => name === 'f') && {PLOT}.layout.scene.camera.eye.x > 1")


def test_a_notebook_that_drops_frames_and_styles_shows_the_result(browse, tmp_path):
    _, trace = recorded("branin")
    (tmp_path / "cell.html").write_text(f"<meta charset=utf-8>{notebook_frame(trace)}", encoding="utf-8")
    page = browse((tmp_path / "cell.html").as_uri(), offline=True)
    summary = page.get_by_text(f"Best f = {trace.result.fun:.10g} at x1 = {trace.result.x[0]:.7g}")
    expect(page.frame_locator("iframe").get_by_text("View", exact=True)).to_be_visible()
    expect(page.frame_locator("iframe").get_by_text("3-D", exact=True)).to_have_count(0)
    expect(summary).to_be_hidden()
    page.evaluate("document.querySelectorAll('iframe, style').forEach((element) => element.remove())")
    expect(summary).to_be_visible()
