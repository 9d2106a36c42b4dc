"""The live site, built by the installed command and served as plain files from a sub-folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import expect

import abcd
import testfuncs
from tests.browser.actions import at_evaluation, at_step, debug, press, share, unfold

INSTALLED = os.environ.get("ABCD_INSTALLED")
COMMAND = [Path(INSTALLED, "bin", "abcd")] if INSTALLED else [sys.executable, "-m", "abcd"]
# Each way out of a worker, tried on a second server of the test's own.
WAYS_OUT = """
  const attempts = [
    () => { const r = new XMLHttpRequest(); r.open("GET", "OTHER/xhr", false); r.send(); },
    () => WorkerGlobalScope.prototype.fetch.call(self, "OTHER/fetch", { mode: "no-cors" }),
    () => import("OTHER/module.js"),
    () => new WebSocket("OTHER/socket".replace("http", "ws")),
    () => new EventSource("OTHER/events"),
    () => new Worker("OWN/unconfined.js").onerror = (event) => event.preventDefault(),
  ];
  for (const attempt of attempts) try { attempt()?.catch?.(() => {}); } catch {}
"""


def downloaded_trace(page):
    with page.expect_download() as saved:
        share(page, "Trace file")
    return abcd.load(saved.value.path())


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def test_the_live_site(host, browse, tmp_path, lack):
    """One test, since the export and each start of Python take several seconds."""
    if not shutil.which("npm"):
        lack("npm")
    subprocess.run([*COMMAND, "export", "--site", tmp_path / "course" / "abcd", "--live"], check=True)
    (address, asked), (other, asked_elsewhere) = host(tmp_path), host(tmp_path)
    explorer = f"{address}/course/abcd/explorer.html"

    page = browse(f"{address}/course/abcd/gallery.html", strict=False)
    errors = []
    page.on("pageerror", errors.append)
    page.context.route("**/*.wasm?*", lambda route: route.abort())
    page.get_by_role("link", name="Explore", exact=True).click()
    expect(page.locator(".abcd-player")).to_be_visible()  # A recorded run needs no solver.
    debug(page, "Result")
    expect(page.get_by_role("tabpanel")).to_contain_text("The solver could not start")
    page.context.unroute("**/*.wasm?*")

    page.get_by_label("Problem", exact=True).select_option("formula")
    page.get_by_label("Method", exact=True).select_option("direct")
    unfold(page, "Settings")
    type_in(page, "Evaluations", "150")
    type_in(page, "Formula", "(x - 1)^2 + 3 (y + x^2)^2")
    page.wait_for_url("**/explorer.html?formula=%28x*max_evals=150*")
    here = abcd.record(testfuncs.formula("(x - 1)^2 + 3 (y + x^2)^2"), [(-5, 5)] * 2, "direct", max_evals=150)
    np.testing.assert_array_equal(downloaded_trace(page).x, here.x)
    page.get_by_role("button", name="Step forward").press("End")
    press(page, "Continue")
    expect(page.get_by_label("Evaluations", exact=True).first).to_have_value("300")
    press(page, "Many runs")
    expect(page.locator(".abcd-runs .abcd-caption")).to_have_text("15 runs")
    press(page, "Bend f")
    type_in(page, "Rotate, °, as a number", "30")
    page.wait_for_url("**rotate=30*over=eps*")
    expect(page.locator(".abcd-summary")).to_have_text(re.compile("^DIRECT solves it in"))
    type_in(page, "Formula", "sinn(x)")
    expect(page.get_by_role("alert")).to_contain_text("did you mean sin")

    here.save(tmp_path / "mine.trace")
    page.get_by_label("Problem", exact=True).select_option("file")
    page.get_by_label("A trace, or another solver's log").set_input_files(tmp_path / "mine.trace")
    expect(page.locator(".abcd-title")).to_contain_text("The budget of 150")
    unfold(page, "Compare")
    page.get_by_label("Compare with").select_option("direct")
    expect(page.locator(".abcd-headline")).to_contain_text("The file and DIRECT tie")
    page.get_by_label("Compare with").select_option("none")

    upload = page.get_by_label("A trace, or another solver's log")
    upload.set_input_files(Path(__file__).parents[1] / "logs" / "real" / "optuna.xlsx")
    expect(page.locator(".abcd-title")).to_contain_text("The best is evaluation 8, whose number in the log is 7.")
    expect(page.get_by_role("alert")).to_contain_text("was minimised or maximised")
    (tmp_path / "mine.csv").write_bytes("trial;Größe;Preis €;loss\r\n40;1,5;2;3\r\n1200;2,5;1;2\r\n".encode("cp1252"))
    upload.set_input_files(tmp_path / "mine.csv")
    expect(page.locator(".abcd-title")).to_contain_text("whose trial in the log is 1200.")
    assert downloaded_trace(page).variables == ("Größe", "Preis €")
    debug(page, "Evaluations")
    expect(page.get_by_role("columnheader", name="trial in the log")).to_be_visible()
    expect(page.get_by_role("cell", name="1200", exact=True)).to_be_visible()

    (tmp_path / "sums.csv").write_text("x,y,f\n0,3,3\n1,1,2\n4,0,4\n")
    upload.set_input_files(tmp_path / "sums.csv")
    expect(page.locator(".abcd-title")).to_contain_text("sums.csv")
    page.get_by_text("Choose the columns").click()
    type_in(page, "The log's formula", "x + y")
    page.wait_for_url("**log_formula=*")
    press(page, re.compile("^Test the answer"))
    expect(page.locator(".abcd-sentence")).to_contain_text("The answer is not a minimum")

    (tmp_path / "unconfined.js").write_text(f"fetch('{other}/nested', {{ mode: 'no-cors' }})")
    ways_out = WAYS_OUT.replace("OTHER", other).replace("OWN", address)
    code = f"from pyodide.code import run_js\nrun_js({ways_out!r})\nprint('it ran')\ndef f(x):\n    return x[5]"
    page.goto(f"{explorer}?source=python&method=soo#{urlencode({'code': code})}")
    editor = page.get_by_role("region", name="Your function")
    expect(page.get_by_role("alert")).to_contain_text("press Run")
    unfold(page, "Settings")
    type_in(page, "Evaluations", "200000")
    expect(editor).to_contain_text("This code came with the link")
    expect(editor.locator("pre")).to_be_empty()

    def run(text=None):
        if text:
            editor.get_by_role("textbox").fill(text)
        editor.get_by_role("button", name="Run").click()

    run()
    expect(editor.locator("pre")).to_have_text("it ran")
    expect(editor.get_by_role("status")).to_contain_text("Line 5: IndexError")
    expect(editor.locator("mark")).to_have_text("5")

    run("import time\ndef f(x):\n    time.sleep(0.002)\n    return x @ x")
    expect(page.locator(".abcd-progress")).to_contain_text("of 200,000 evaluations")
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("alert")).to_contain_text("You stopped this run after")
    assert 0 < len(downloaded_trace(page).f) < 200_000

    run("def f(x):\n    while True:\n        pass")
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("alert")).to_contain_text("endless loop")
    page.wait_for_url("**while*")
    page.reload()
    expect(editor.get_by_role("textbox")).to_have_value("def f(x):\n    while True:\n        pass")

    # Code from a link opens at the link's step and view, once it is run.
    rule = urlencode({"rule": "def rule(boxes):\n    return boxes.size.argmax()"})
    page.goto(f"{explorer}?function=branin&method=direct&max_evals=50&alone=1&step=9&view=log#{rule}")
    page.get_by_role("region", name="Your selection rule").get_by_role("button", name="Run").click()
    at_step(page, 9)
    page.wait_for_url("**rule=1&alone=1&step=9&view=log#rule=*")

    page.goto(f"{address}/course/abcd/figure.html?view=race&function=branin&max_evals=50&run=direct&evaluation=9")
    at_evaluation(page, 9)

    assert asked_elsewhere == []
    assert all(path.startswith("/course/abcd/") and "mine" not in path for path in asked)
    assert errors == []
