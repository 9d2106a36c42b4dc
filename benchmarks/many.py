"""Many runs in the app, against the solvers alone: python -m benchmarks.many

It also measures what they cost another visitor, their memory, and how often a dragged picture is redrawn.
"""

import gc
import json
import threading
import time
import tracemalloc
from collections.abc import Callable
from statistics import median
from urllib.parse import parse_qsl
from urllib.request import Request, urlopen

from playwright.sync_api import Browser, Page

from abcd.explorer.cache import Cache
from abcd.explorer.host import Host
from abcd.hosts.streamlit.host import answer
from abcd.runs.design import read_design
from abcd.runs.factors import offers
from abcd.runs.outcome import Outcome
from abcd.runs.reading import read_form
from benchmarks.browsing import chromium, streamlit
from tests.explorer.asking import many_runs

CASES = [
    ("function=goldstein-price&method=abcd", "x0:9"),
    ("function=goldstein-price&method=sqp", "x0:27"),
    ("function=rosenbrock&method=abcd", "T1"),
    ("function=rastrigin&method=abcd", "rotate:0:45:6,n:2:5"),
    ("function=branin&method=direct", "eps,offset"),
]
DRAGS = [
    ("function=goldstein-price&method=abcd", ".abcd-start"),
    ("function=branin&method=direct", ".abcd-eps"),
    ("function=rastrigin&method=abcd&rotate=1", "input[aria-label^=Rotate][type=range]"),
    ("function=shubert&method=direct&well=3,3", ".abcd-well"),
]
COUNT_SKETCHES = """() => {
    window.sketches = 0;
    new MutationObserver(() => sketches++).observe(document.querySelector(".abcd-sentence"), { childList: true });
}"""


def in_process(kind: str, query: str, **more: object) -> dict[str, object]:
    return answer({"kind": kind, "query": query, **more})


def seconds(work: Callable[[], object]) -> float:
    Host.outcomes = Cache(2**30, Outcome.weight)
    began = time.process_time()
    work()
    return time.process_time() - began


def overhead(query: str, over: str) -> tuple[int, float, float]:
    """The runs, the solvers' own seconds, and the app's as a ratio to those. Each is the best of three, in turns."""
    spec = read_form(dict(parse_qsl(query)))
    design = read_design(spec, offers(spec), {"over": over})
    specs = [design.spec(*run) for run in design.runs]
    turns = [
        (
            seconds(lambda: [one.run().drain() for one in specs]),
            seconds(lambda: many_runs(in_process, query, over=over)),
        )
        for _ in range(3)
    ]
    alone, ours = map(min, zip(*turns, strict=True))
    return len(specs), alone, ours / alone


def kept_bytes(side: int) -> int:
    """What the server still holds after a map of starts."""
    Host.outcomes = Cache(2**30, Outcome.weight)
    tracemalloc.start()
    many_runs(in_process, CASES[0][0], over=f"x0:{side}")
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return kept


def first_picture(page: Page, app: str, query: str, over: str) -> float:
    page.goto(f"{app}/?{query}&over={over}")
    page.wait_for_selector(".abcd-player")
    began = time.perf_counter()
    page.wait_for_selector(".abcd-summary:has-text('solves')")
    return time.perf_counter() - began


def wait_of_another_visitor(app: str, busy: int) -> float:
    """The median seconds for a new light run, while so many visitors each fill a map of their own."""
    done = threading.Event()

    def ask(kind: str, query: str, **more: object) -> dict[str, object]:
        if done.is_set():
            return {}
        body = json.dumps({"kind": kind, "query": query, **more}).encode()
        with urlopen(Request(f"{app}/abcd-scripts/ask", body, {"Origin": app})) as reply:
            return json.loads(reply.read().splitlines()[-1])["answer"]

    queries = [f"{CASES[0][0]}&seed={100 * busy + k}" for k in range(busy)]
    others = [threading.Thread(target=many_runs, args=(ask, query), kwargs={"over": "x0:81"}) for query in queries]
    for other in others:
        other.start()
    waits = []
    for k in range(15):
        time.sleep(0.5 if k else 1 + busy / 2)
        began = time.perf_counter()
        ask("link", f"function=branin&method=direct&seed={100 * busy + k}")
        waits.append(time.perf_counter() - began)
    done.set()
    for other in others:
        other.join()
    return median(waits)


def redraws_a_second(browser: Browser, app: str, query: str, handle: str) -> float:
    page = browser.new_page()
    page.goto(f"{app}/?{query}")
    page.locator(handle).hover()
    box = page.locator(handle).bounding_box()
    assert box
    page.evaluate(COUNT_SKETCHES)
    page.mouse.down()
    began = time.perf_counter()
    while (taken := time.perf_counter() - began) < 4:
        page.mouse.move(box["x"] + box["width"] / 2 + 15 * taken, box["y"] + box["height"] / 2 + 5 * taken)
        page.wait_for_timeout(16)
    count = page.evaluate("sketches")
    page.close()
    return count / taken


def main() -> None:
    with streamlit() as (app, _), chromium() as browser:
        print("| run | over | runs | solvers alone, s | app ÷ solvers | first picture, s |\n" + "| --- " * 6 + "|")
        for query, over in CASES:
            runs, alone, ratio = overhead(query, over)
            first = first_picture(page := browser.new_page(), app, query, over)
            page.close()
            print(f"| {query} | {over} | {runs} | {alone:.1f} | {ratio:.2f} | {first:.1f} |", flush=True)
        for query, handle in DRAGS:
            print(f"{query}: {redraws_a_second(browser, app, query, handle):.1f} redraws a second", flush=True)
        idle = wait_of_another_visitor(app, 0)
        for busy in (1, 10):
            print(
                f"Beside {busy} maps a light run takes {wait_of_another_visitor(app, busy) / idle:.2f} of {idle:.2f} s"
            )
    print(f"The server keeps {(kept_bytes(12) - kept_bytes(4)) / (12**2 - 4**2) / 1000:.1f} kB for each run.")


if __name__ == "__main__":
    main()
