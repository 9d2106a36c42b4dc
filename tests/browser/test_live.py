"""The app on the user's own function, and on a trace that is still being written."""

import re
import sys
from pathlib import Path

from playwright.sync_api import expect

import abcd
import testfuncs
from abcd.core.digits import short
from tests.browser.actions import debug, pace, pick, press, share

ROOT = Path(__file__).parents[2]
MODEL = """
import math, os

def loss(p):
    with open("calls", "a") as calls:
        calls.write("x")
    if os.path.exists("broken"):
        raise RuntimeError("<b>too stiff</b>")
    return (p["a"] - 0.3) ** 2 + (p["b"] + 0.2) ** 2 + 1e6
"""


def app_in(serve, folder, *words):
    command = sys.executable, "-m", "abcd", "app", *words, "--port", "{port}", "--no-browser"
    return serve(*command, cwd=folder, env={"PYTHONPATH": str(ROOT)})


def test_the_player_drives_the_users_function_and_pays_only_when_asked(serve, browse, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "calls").touch()
    problem = "model.py:loss --bounds a=-1:1 b=-1:1 --method direct --max-evals 200"
    with app_in(serve, tmp_path, *problem.split()) as address:
        page = browse(address)
        bar = page.locator(".abcd-live")

        def paid(state):
            """What the bar says when the run has come to rest, checked against the calls."""
            expect(bar).to_have_attribute("data-state", state)
            calls = len((tmp_path / "calls").read_text())
            return calls, int(re.search(r"\d+", page.locator(".abcd-live-text").inner_text())[0])

        assert paid("Paused") == (0, 0)
        press(page, "Step forward")
        expect(page.locator(".abcd-player")).to_have_attribute("data-step", "1")
        assert paid("Paused") == (1, 1)
        for _ in range(3):
            page.keyboard.press("ArrowRight")
        expect(page.locator(".abcd-player")).to_have_attribute("data-step", "4")
        assert paid("Paused") == (5, 5)

        pace(page, "Speed", "4 a second")
        press(page, "Play")
        expect(page.locator(".abcd-sentence")).to_contain_text(re.compile("Iteration [2-9]"))
        press(page, "Pause")
        calls, said = paid("Paused")
        assert 5 <= calls == said < 100

        debug(page, "Breakpoints")
        page.get_by_label("Evaluation number").fill("100")
        press(page, "evaluation")
        expect(page.locator(".abcd-outcome").first).to_contain_text("Stopped at evaluation 100,")
        expect(page.get_by_label("Evaluation number")).to_have_value("100")
        calls, _ = paid("Paused")
        assert 100 <= calls < 200

        (tmp_path / "broken").touch()
        press(page, re.compile(f"Run to the end: up to {200 - calls} more"))
        expect(bar.get_by_role("alert")).to_contain_text(re.compile(r"failed at a = .*<b>too stiff</b>.*in loss", re.S))
        (tmp_path / "broken").unlink()
        press(page, "Try it again")
        assert paid("Ended") == (201, 200)
        expect(page.locator(".abcd-sentence")).to_contain_text("after 200 evaluations")

        debug(page, "Diagnosis")
        press(page, re.compile("Try eps"))
        expect(bar).to_contain_text(re.compile(r"Ended200 of up to 200 evaluations, \d+ of them reused"))
        expect(page.locator(".abcd-title")).to_be_in_viewport()
        reused = int(re.search(r"(\d+) of them", bar.inner_text())[1])
        page.keyboard.press("End")
        press(page, "Continue")
        expect(page.locator(".abcd-sentence")).to_contain_text("after 400 evaluations")
        assert 201 < paid("Ended")[0] <= 601 - reused
        page.reload()
        expect(bar).to_contain_text("400 of up to 400")
        page.goto("about:blank")  # Before the server goes.
    assert len(abcd.load(tmp_path / "loss.try-1.trace").f) == 400

    before = (tmp_path / "calls").read_text()
    with app_in(serve, tmp_path, *problem.split()) as address:
        page = browse(address)
        bar = page.locator(".abcd-live")
        expect(page.get_by_text("Carrying on from loss.trace")).to_contain_text("in 2 runs")
        expect(bar).to_contain_text("200 of up to 200 evaluations. 1 more call failed")
        press(page, "Start afresh")
        expect(page.get_by_text("Started afresh")).to_contain_text("loss.older-1.trace")
        expect(bar).to_contain_text("Paused0 of up to 200 evaluations.")
        page.goto("about:blank")
    assert (tmp_path / "calls").read_text() == before


def test_a_running_trace_is_followed_and_the_viewer_keeps_their_place(serve, browse, tmp_path):
    problem = testfuncs.get("branin")
    writer = abcd.Optimizer(problem.bounds, "direct", max_evals=150, path=tmp_path / "run.trace")

    def advance(batches):
        for _ in range(batches):
            if not writer.done:
                writer.tell(points := writer.ask(), problem(points))
        return len(writer.trace.f)

    advance(2)
    with writer, app_in(serve, tmp_path, "run.trace") as address:
        page = browse(address)
        status = page.locator(".abcd-status")
        expect(status).to_contain_text("evaluation 5 of 5")
        count = advance(3)
        expect(status).to_contain_text(f"evaluation {count} of {count}")
        with page.expect_download() as saved:
            share(page, "Trace file")
        assert len(abcd.load(saved.value.path()).f) == count
        debug(page, "Result")
        expect(page.locator(".abcd-results td").first).to_have_text(short(writer.trace.result.fun, 10))
        advance(4)
        expect(page.locator(".abcd-results td").first).to_have_text(short(writer.trace.result.fun, 10))
        press(page, "Debug")
        page.keyboard.press("Home")
        page.keyboard.press("ArrowRight")
        expect(status).to_contain_text(f"evaluation 1 of {advance(2)}")
        expect(status).to_contain_text(f"evaluation 1 of {advance(99)}")
        expect(page.locator(".abcd-title")).to_contain_text("budget of 150")
        page.goto("about:blank")  # Before the server goes.


def test_a_watched_run_is_tested_at_a_stated_cost_and_a_zoomed_map_gets_its_own_contours(serve, browse, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (calls := tmp_path / "calls").touch()
    with abcd.watch(lambda a, b: (a - 0.3) ** 2 + (b + 0.2) ** 2 + 1e6, (-1, 1), path=tmp_path / "run.trace") as f:
        for a in (1, 0.9, 0.8):
            f(a=a, b=a)
    with app_in(serve, tmp_path, "run.trace", "--function", "model.py:loss") as address:
        page = browse(address)
        offer = page.get_by_role("button", name="Test the answer: up to 118 evaluations")
        expect(offer).to_be_visible()
        assert not calls.read_text()
        offer.click()
        expect(page.locator(".abcd-sentence")).to_contain_text("The answer is not a minimum")
        expect(page.locator(".abcd-status")).to_contain_text(f"and {len(calls.read_text())} for the test")
        expect(page.locator("[data-panel='answer-plane']")).to_be_visible()
        pick(page, "View", "Overview")
        expect(page.locator("[data-panel='ranking']")).to_be_visible()

        page.goto(f"{address}/?model=log&step=end")
        press(page, "Slices")
        press(page, "Draw contours in a and b: up to 25 evaluations")
        expect(plane := page.locator("[data-panel='map']")).to_contain_text("Contours from 25 evaluations")
        page.goto(f"{address}/?model=log&step=end&view=zoom:0_1:0.7_0.9_0.7_0.9")
        expect(plane).to_contain_text("shaded from samples")
        press(page, "Slices")
        press(page, "Draw contours in the zoomed window: up to 25 evaluations")
        expect(plane).to_contain_text("Contours from 25 evaluations")
        page.goto("about:blank")
