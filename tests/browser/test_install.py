"""The installed command, from a folder outside the checkout. CI points ABCD_INSTALLED at a wheel's own environment."""

import json
import os
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect

INSTALLED = os.environ.get("ABCD_INSTALLED")
COMMAND = [Path(INSTALLED, "bin", "abcd")] if INSTALLED else [sys.executable, "-m", "abcd"]


def test_the_command_solves_a_problem_and_serves_every_page(serve, browse, tmp_path):
    (tmp_path / "model.py").write_text("def loss(x):\n    return (x[0] - 1) ** 2 + (x[1] + 2) ** 2\n")
    arguments = "run model.py:loss --bounds -5 5 -5 5 --max-evals 300 --out run.trace --json".split()  # noqa: SIM905
    answer = subprocess.run([*COMMAND, *arguments], cwd=tmp_path, capture_output=True, check=True)
    assert json.loads(answer.stdout)["fun"] < 1e-8

    with serve(*COMMAND, "app", "run.trace", "--port", "{port}", "--no-browser", cwd=tmp_path) as address:
        page = browse(f"{address}/lesson?chapter=2")  # A deep link, as a cold server's first visit.
        expect(page.locator("h1")).to_contain_text("2. Centres")
        signs = {"Gallery": ".abcd-card", "Teach": ".abcd-lecture", "Paper": ".paper-verdicts"}
        for name, sign in signs.items():
            page.get_by_role("link", name=name, exact=True).click()
            expect(page.locator(sign).first).to_be_visible()
        page.get_by_role("link", name="Explore", exact=True).click()
        expect(page.locator(".abcd-title")).to_contain_text("on model.py:loss")
        expect(page.locator(".abcd-map .abcd-caption")).to_contain_text("shaded from samples")
        page.goto("about:blank")
