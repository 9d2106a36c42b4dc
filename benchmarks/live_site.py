"""The explorer in a browser, beside the same run and scene in this process: python -m benchmarks.live_site

Each change asks for a run that the page has not made before, and is timed from the key to the paint.
"""

import tempfile
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from statistics import median
from urllib.parse import parse_qsl

from playwright.sync_api import Page

from abcd.cli import main as command
from abcd.runs.reading import read_form
from abcd.views.show import packed
from benchmarks.browsing import chromium

SEEDS = range(1, 6)
RUNS = [
    "function=rosenbrock&n=2&method=abcd",
    "function=goldstein-price&method=direct",
    "function=branin&method=abcd-plus",
    "function=gomez&method=direct-rev",
    "formula=x^2%2B10sin(y)&method=abcd",
]
TIMER = """() => {
    const [old, began] = [document.querySelector(".abcd-player"), performance.now()];
    window.took = new Promise((resolve) => {
        const look = () => old.isConnected
            ? requestAnimationFrame(look)
            : setTimeout(() => resolve(performance.now() - began));
        look();
    });
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def change(page: Page, query: str, seed: int) -> tuple[float, float]:
    page.get_by_label("Seed", exact=True).fill(str(seed))
    page.evaluate(TIMER)
    page.keyboard.press("Enter")
    took, began = page.evaluate("window.took"), time.perf_counter()
    packed(read_form(dict(parse_qsl(f"{query}&seed={seed}"))).record())
    return took, 1000 * (time.perf_counter() - began)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        command(["export", "--site", folder, "--live"])
        server = ThreadingHTTPServer(("localhost", 0), partial(Quiet, directory=folder))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page, explorer = browser.new_page(), f"http://localhost:{server.server_port}/explorer.html"
        began = time.perf_counter()
        page.goto(explorer)
        page.wait_for_selector(".abcd-player")
        print(f"The recorded run is ready after {time.perf_counter() - began:.1f} s.")
        for name in ("Debug", "Result"):
            page.get_by_text(name, exact=True).click()
        page.wait_for_selector(".abcd-results")
        print(f"The solver is ready after {time.perf_counter() - began:.1f} s.")
        print("| run | in the browser, ms | native, ms | ratio |\n" + "| --- " * 4 + "|")
        for query in RUNS:
            page.goto(f"{explorer}?{query}")
            page.wait_for_selector(".abcd-player")
            page.get_by_text("Settings", exact=True).click()
            change(page, query, 99)  # It waits for the solver.
            ours, native = map(median, zip(*(change(page, query, seed) for seed in SEEDS), strict=True))
            print(f"| `{query}` | {ours:.0f} | {native:.0f} | {ours / native:.1f} |", flush=True)


if __name__ == "__main__":
    main()
