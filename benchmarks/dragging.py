"""From letting go of the start or of eps to the new run on screen: python -m benchmarks.dragging

Every drag asks for a run that the server has not made before. The solver alone is timed beside it.
"""

import time
from statistics import median
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import Page

from abcd.explorer.session import OF_THE_SCREEN
from abcd.runs.reading import read_form
from benchmarks.browsing import chromium, streamlit

DRAGS = 7
START, EPS = ".abcd-start", ".abcd-eps"
CASES = [
    ("function=rosenbrock&n=2&method=abcd", START),
    ("function=goldstein-price&method=abcd", START),
    ("function=branin&method=abcd-plus&view=picture:trace", START),
    ("function=branin&method=direct", EPS),
    ("function=shubert&method=direct", EPS),
]
TIMER = """() => {
    const old = document.querySelector(".abcd-player");
    window.took = new Promise((resolve) => addEventListener("pointerup", ({ timeStamp }) => {
        const painted = () => setTimeout(() => resolve(performance.now() - timeStamp));
        const watch = new MutationObserver(() => {
            if (old.isConnected) return;
            watch.disconnect();
            requestAnimationFrame(painted);
        });
        watch.observe(old.getRootNode(), { childList: true, subtree: true });
    }, { once: true, capture: true }));
}"""


def run_in(address: str) -> dict[str, str]:
    return {name: text for name, text in parse_qsl(urlsplit(address).query) if name not in OF_THE_SCREEN}


def drag(page: Page, handle: str, pixels: int) -> tuple[float, float]:
    """Milliseconds until the new run is painted, and those that the solver alone needs for it."""
    before, box = page.url, page.locator(handle).bounding_box()
    assert box
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels if handle == START else x, y + pixels, steps=3)
    page.wait_for_timeout(100)  # A hand stops before it lets go.
    page.evaluate(TIMER)
    page.mouse.up()
    took = page.evaluate("window.took")
    page.wait_for_url(lambda url: run_in(url) != run_in(before))
    page.wait_for_timeout(500)  # The browser must be at rest while the solver is timed.
    spec = read_form(run_in(page.url))
    began = time.perf_counter()
    spec.run().drain()
    return took, 1000 * (time.perf_counter() - began)


def main() -> None:
    print(
        "| run | dragged | presenting | median, ms | longest, ms | solver alone, ms | the rest, ms |\n"
        + "| --- " * 7
        + "|"
    )
    with streamlit() as (app, _), chromium() as browser:
        for number, (query, handle) in enumerate([*CASES, CASES[0], CASES[3]]):
            presenting = number >= len(CASES)
            page = browser.new_page(viewport={"width": 1920, "height": 1080} if presenting else None)
            page.set_default_timeout(120_000)
            page.goto(f"{app}/?{query}&seed={number}")
            page.wait_for_selector(handle)
            if presenting:
                page.keyboard.press("f")
                page.wait_for_timeout(1000)
            waits, alone = zip(*(drag(page, handle, 7) for _ in range(DRAGS)), strict=True)
            names = f"| {query} | {'start' if handle == START else 'eps'} | {'yes' if presenting else 'no'}"
            rest = median(wait - solving for wait, solving in zip(waits, alone, strict=True))
            print(f"{names} | {median(waits):.0f} | {max(waits):.0f} | {median(alone):.0f} | {rest:.0f} |", flush=True)
            page.close()


if __name__ == "__main__":
    main()
