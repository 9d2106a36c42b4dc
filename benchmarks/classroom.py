"""A class on one server: python -m benchmarks.classroom

Thirty browser sessions open one link, then all change the seed at once, several times. Each must be shown its own run.
Then the heaviest links that the app allows arrive, while one student carries on.
"""

import time
from dataclasses import replace
from statistics import median

import psutil
from playwright.sync_api import Browser, Page

from abcd.links.spec import Spec
from benchmarks.browsing import chromium, streamlit

STUDENTS, ROUNDS, HEAVY_ROUNDS = 30, 3, 10
LESSON = Spec("goldstein-price")
HEAVY = [
    Spec("rastrigin", 20, "direct", max_evals=200_000),
    Spec("rastrigin", 10, "abcd-plus", max_evals=200_000),
    Spec("rotated-rastrigin", 100, "mcs", max_evals=40_000),
    Spec("shubert", 2, "soo", max_evals=200_000),
    Spec("schwefel", 1, "shubert", {"K": 1e9}, max_evals=200_000),
    Spec("plateau", 2, "direct", max_evals=200_000),
]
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
        page.get_by_role("textbox", name="Seed").fill(str(seed))
    when = 1000 * (time.time() + 0.1 * len(pages))
    for seed, page in enumerate(pages, first):
        page.evaluate(SUBMIT, [when, f"&seed={seed}&"])
    waits = [page.wait_for_function("window.waited", polling=500).json_value() for page in pages]
    for seed, page in enumerate(pages, first):
        page.get_by_role("button", name="Last step").click()
        own = replace(LESSON, seed=seed).record().result
        if f"{own.fun:.10g}, after {own.nfev:,} evaluations" not in page.locator(".abcd-sentence").inner_text():
            faults.append(f"seed {seed} was shown another run")
    return waits


def behind_heavy_links(pages: list[Page], app: str, seed: int, faults: list[str]) -> list[float]:
    """The first session's wait for a light run. It returns once the heavy ones have finished too."""
    others = pages[1 : len(HEAVY) + 1]
    for page, spec in zip(others, HEAVY, strict=True):
        page.goto(f"{app}/?{replace(spec, seed=seed).query}", wait_until="commit")
    others[-1].wait_for_selector("[data-testid=stProgress], .abcd-sentence")
    waits = change_seeds(pages[:1], seed, faults)
    finish(others)
    return waits


def main() -> None:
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
            report(f"1 changes the seed behind {len(HEAVY)} heavy links, round {k}", waits)
        faults += [text for page in pages for text in page.get_by_test_id("stException").all_inner_texts()]
    print(f"Errors, or runs shown to the wrong session: {faults or 0}")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
