"""The pictures of problems as people have them: constraints, a sense, failures, and no formula."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import abcd
import testfuncs
from abcd import events as ev
from abcd.views.scene.build import SceneBuilder
from abcd.views.scene.packing import pack
from tests.browser.actions import pick

SPACE = {"rate": abcd.Log(1e-4, 10), "mix": (0, 1), "delay": (-3, 9), "order": abcd.Int(1, 4)}


def fit(p):
    if p["rate"] > 1:
        raise RuntimeError(f"<b>stiff</b> at {p['mix']:.2f}")
    return np.log10(p["rate"] / 0.02) ** 2 + (p["mix"] - 0.3) ** 2 + abs(p["delay"] - 2) + p["order"]


@pytest.fixture(scope="module")
def fitted():
    return abcd.record(fit, SPACE, "direct-rev", max_evals=200, on_error="skip")


def selections(trace):
    return [(step, event) for step, event in enumerate(trace.events) if isinstance(event, ev.Selected)]


def test_the_infeasible_is_hatched(pictures):
    problem = testfuncs.get("gomez")
    trace = abcd.record(problem, problem.bounds, "direct-rev", constraints=problem.constraints, max_evals=200)
    shown = pictures().show(trace, selections(trace)[12][0])
    assert "infeasible" in shown.legend()
    assert "slope needed, h(t)" in shown.words("hull")
    side = 120
    alpha = shown.page.evaluate(
        """side => [...inside
            .hatching(player.view, player.pictures.map.slice, [[-1, 1], [-1, 1]], {w: side, h: side})
            .getContext("2d").getImageData(0, 0, side, side).data.filter((_, i) => i % 4 === 3)]""",
        side,
    )
    x, y = np.meshgrid(places := (np.arange(side) + 0.5) / side * 2 - 1, -places)
    g = (2 * np.sin(2 * np.pi * y) ** 2 - np.sin(4 * np.pi * x)).ravel()
    assert ((np.array(alpha) > 0) == (g > 0))[abs(g) > 0.35].all()


def test_a_run_that_maximises_shows_its_peaks_and_its_own_values(pictures):
    hill = testfuncs.formula("7 - (x - 0.3)^2")
    trace = abcd.record(hill, [(-1, 2)], "direct", max_evals=30, maximize=True)
    shown = pictures().show(trace, selections(trace)[3][0])
    curve = np.reshape(max((line["points"] for line in shown.drawn("map", "line")), key=len), (-1, 2))
    assert shown.values(curve[curve[:, 1].argmin()])[0, 0] == pytest.approx(0.3, abs=0.02)
    for panel in ("map", "hull", "descent"):
        ticks = [call for call in shown.drawn(panel, "text", align="right") if re.fullmatch(r"−?[\d.]+", call["text"])]
        from_top = [float(call["text"]) for call in sorted(ticks, key=lambda call: call["y"])]
        assert len(from_top) > 1
        assert from_top == sorted(from_top, reverse=True)
        assert 6.5 < from_top[0] < 9
    shown.page.keyboard.press("n")
    expect(shown.page.locator(".abcd-why")).to_contain_text(re.compile(r"f = \d.*highest f \+ K·d"))
    expect(shown.page.locator(".abcd-status")).to_contain_text("best 6.9")


def test_the_overview_tells_the_run_and_its_brush_reaches_the_map(pictures, fitted):
    shown = pictures().show(fitted, "end")
    assert not shown.drawn("map", "image")
    assert "f" in shown.words("map")
    pick(shown.page, "View", "Overview")
    failed = np.isnan(fitted.f)
    assert f"{failed.sum()} failed points" in shown.words("failures")
    assert any("<b>stiff</b>" in words for words in shown.words("failures"))
    assert "global search: 200 (100%)" in shown.words("spending")
    assert {"order = 1", f"rate = {fitted.result.x[0]:.4g}"} <= set(shown.words("best-point"))

    box = shown.page.locator(".abcd-parallel canvas").bounding_box()
    x, low, high = shown.page.evaluate(
        "() => (({x, frame}) => [x, frame.y(0.01), frame.y(0.5)])(player.pictures.panels.parallel.rails[0])"
    )
    shown.page.mouse.move(box["x"] + x, box["y"] + low)
    shown.page.mouse.down()
    shown.page.mouse.move(box["x"] + x, box["y"] + high, steps=2)
    shown.page.mouse.up()
    low, high = shown.page.evaluate("player.view.brush.get(0)")
    assert (low, high) == pytest.approx((0.01, 0.5), rel=0.1)
    inside = fitted.x[(low <= fitted.x[:, 0]) & (fitted.x[:, 0] <= high)]
    assert f"{len(inside)} of 200 samples are in the brushed ranges" in shown.words("parallel")
    coloured = [dot["points"] for dot in shown.drawn("map", "dots") if dot.get("fill", "").startswith("rgb")]
    assert np.sort(shown.values(coloured)[:, 1]) == pytest.approx(np.sort(inside[:, 1]))
    shown.show(fitted, "end", view=shown.page.evaluate("player.viewpoint().view"))
    assert shown.page.evaluate("player.view.brush.get(0)") == [low, high]


def test_slices_are_priced_first_then_drawn_and_refined(pictures, fitted):
    shown, builder = pictures().show(fitted, "end", canProbe=True), SceneBuilder(fitted)
    builder.catch_up()
    shown.page.get_by_text("Slices", exact=True).click()
    for offer in ("Draw slices", "Refine the slices", "Draw contours in rate and mix", "Refine the contours"):
        made = shown.page.get_by_role("button", name=offer)
        price = int(re.search(r"up to (\d+) evaluations", made.inner_text())[1])
        made.click()
        points = builder.probes.wanted(shown.page.evaluate("sent.at(-1)[1]"))
        assert price - 4 <= len(points) <= price
        for point in points:
            builder.probes.tell(point, np.nan if point[0] > 1 else fit(dict(zip(SPACE, point, strict=True))))
        shown.page.evaluate("async text => player.append(await inside.unpack(text))", pack(builder.gain()))
    assert "Contours from 81 evaluations" in shown.words("map")
    assert [len(line["points"]) // 2 for line in shown.drawn("tracks", "line", width=1.5)] == [17, 17, 17, 4]
    expect(shown.page.locator(".abcd-status")).to_contain_text(f"200 of 200, and {builder.probes.spent} for slices")
