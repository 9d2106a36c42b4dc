"""A class on one server: python -m benchmarks.classroom [waits | memory]

waits: thirty browsers open one link, then all change the seed at once, several times. Each must be shown its own run.
Then the heaviest links arrive, while one student carries on.

memory: thirty visitors with no browser bring each of the heaviest links, formulas and uploads at once, to one server.
"""

import argparse
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import replace
from statistics import median

import psutil
from playwright.sync_api import Browser, Page

from abcd.core.digits import short
from abcd.runs.spec import RunSpec
from benchmarks.browsing import chromium, streamlit
from benchmarks.heaviest import LINKS, LOADS
from benchmarks.visitor import Visitor

STUDENTS, ROUNDS, HEAVY_ROUNDS = 30, 3, 3
LESSON = RunSpec("goldstein-price")
STATED_MB = 1500
# The page notes for itself when its run arrives, since the script can only look at one page at a time.
SUBMIT = """([when, ending]) => {
    const enter = new KeyboardEvent("keydown", {key: "Enter", bubbles: true});
    setTimeout(() => document.querySelector("input[aria-label=Seed]").dispatchEvent(enter), when - Date.now());
    window.waited = null;
    const watch = setInterval(() => {
        if (!location.search.includes(ending)) return;
        window.waited = (Date.now() - when) / 1000;
        clearInterval(watch);
    }, 50);
}"""


def session(browser: Browser, faults: list[str]) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(600_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    return page


def finish(pages: list[Page]) -> None:
    for page in pages:
        page.wait_for_selector(".abcd-sentence, [data-testid=stException]")


def arrive(pages: list[Page], address: str) -> float:
    """Seconds until every session shows the run."""
    began = time.monotonic()
    for page in pages:
        page.goto(address, wait_until="commit")
    finish(pages)
    return time.monotonic() - began


def change_seeds(pages: list[Page], first: int, faults: list[str]) -> list[float]:
    """Seconds until each session shows its new run."""
    for seed, page in enumerate(pages, first):
        if not (field := page.get_by_role("textbox", name="Seed")).is_visible():
            page.get_by_text("Settings", exact=True).click()
        field.fill(str(seed))
    when = 1000 * (time.time() + 0.1 * len(pages))
    for seed, page in enumerate(pages, first):
        page.evaluate(SUBMIT, [when, f"&seed={seed}&"])
    waits = [page.wait_for_function("window.waited", polling=500).json_value() for page in pages]
    for seed, page in enumerate(pages, first):
        page.get_by_role("button", name="Step forward").press("End")
        own = replace(LESSON, seed=seed).record().result
        told = page.locator(".abcd-sentence").inner_text()
        if f"{short(own.fun, 10)}, after {own.nfev:,} evaluations" not in told:
            faults.append(f"seed {seed} was shown another run")
    return waits


def behind_heavy_links(pages: list[Page], app: str, seed: int, faults: list[str]) -> list[float]:
    """The first session's wait for a light run. It returns once the heavy ones have finished too."""
    others = pages[1 : len(LINKS) + 1]
    for page, spec in zip(others, LINKS, strict=True):
        page.goto(f"{app}/?{replace(spec, seed=seed).query}", wait_until="commit")
    others[-1].wait_for_selector(".abcd-progress:not([hidden]), .abcd-sentence")
    waits = change_seeds(pages[:1], seed, faults)
    finish(others)
    return waits


def measure_waits() -> list[str]:
    faults: list[str] = []
    with streamlit() as (app, pid), chromium() as browser:
        server, used = psutil.Process(pid), [0.0]

        def report(stage: str, waits: list[float]) -> None:
            used.append(sum(server.cpu_times()[:2]))
            cpu, memory = used[-1] - used[-2], server.memory_info().rss / 2**20
            print(f"| {stage} | {median(waits):.1f} | {max(waits):.1f} | {cpu:.1f} | {memory:.0f} |", flush=True)

        print("| stage | median wait, s | longest, s | server CPU, s | server memory, MB |\n" + "| --- " * 5 + "|")
        pages, link = [session(browser, faults) for _ in range(STUDENTS)], f"{app}/?{LESSON.query}"
        report("1 opens the link, on a cold server", [arrive(pages[:1], link)])
        report("1 changes the seed", change_seeds(pages[:1], 1, faults))
        report(f"{STUDENTS} open the link", [arrive(pages, link)])
        for k in range(1, ROUNDS + 1):
            report(f"{STUDENTS} change the seed at once, round {k}", change_seeds(pages, 100 * k, faults))
        for k in range(1, HEAVY_ROUNDS + 1):
            waits = behind_heavy_links(pages, app, 1000 * k, faults)
            report(f"1 changes the seed behind {len(LINKS)} heavy links, round {k}", waits)
        faults += [text for page in pages for text in page.get_by_test_id("stException").all_inner_texts()]
    return faults


def measure_memory(visitors: int, only: str) -> list[str]:
    """Visitors stay connected to the end, so whatever their sessions hold adds up."""
    faults = []
    print(
        f"| {visitors} visitors bring | outcome | all served, s | most memory, MB | after, MB |\n" + "| --- " * 5 + "|"
    )
    with streamlit() as (app, pid), ExitStack() as stack, ThreadPoolExecutor(visitors) as pool:
        server = psutil.Process(pid)
        for name in (name for name in LOADS if only in name):
            crowd, began, most = [stack.enter_context(Visitor(app)) for _ in range(visitors)], time.monotonic(), 0.0
            visits = [pool.submit(LOADS[name], visitor, k) for k, visitor in enumerate(crowd)]
            while wait(visits, timeout=0.02).not_done:
                most = max(most, server.memory_info().rss / 2**20)
            outcomes = Counter(visit.result() or visitor.outcome for visit, visitor in zip(visits, crowd, strict=True))
            told = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
            after = server.memory_info().rss / 2**20
            print(f"| {name} | {told} | {time.monotonic() - began:.0f} | {most:.0f} | {after:.0f} |", flush=True)
            faults += [f"{name}: {outcome}" for outcome in outcomes if outcome not in ("shown", "refused")]
            if most > STATED_MB:
                faults.append(f"{name}: {most:.0f} MB")
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["waits", "memory"], help="by default, both")
    parser.add_argument("--visitors", type=int, default=STUDENTS, help="in the memory part")
    parser.add_argument("--only", default="", help="the loads whose name holds this text")
    options = parser.parse_args()
    faults = measure_waits() if options.part != "memory" else []
    faults += measure_memory(options.visitors, options.only) if options.part != "waits" else []
    print(f"Errors, runs shown to the wrong session, or memory above {STATED_MB} MB: {faults or 0}")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
