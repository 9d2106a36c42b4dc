"""How fast the player steps and plays in Chromium, beside a Streamlit rerun: python -m benchmarks.player"""

from statistics import median

from playwright.sync_api import Page

from abcd.runs.spec import RunSpec
from benchmarks.browsing import chromium, streamlit

SIZES = (200, 2000, 20_000)
STEPS = 9
SCREEN = {"width": 1280, "height": 720}
FRAME = "const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));"
# Each step begins as a frame begins, so its time is the work up to the paint, without a wait for the screen's refresh.
PLAYER_STEP = f"""async () => {{ {FRAME}
    let began;
    requestAnimationFrame(() => {{
        began = performance.now();
        document.body.dispatchEvent(new KeyboardEvent("keydown", {{key: "ArrowRight", bubbles: true}}));
    }});
    await frame();
    return performance.now() - began;
}}"""
RERUN_STEP = f"""async (title) => {{ {FRAME}
    const began = performance.now();
    document.querySelector(".stButton button").click();
    while (document.querySelector(".gtitle")?.textContent !== title) await frame();
    return performance.now() - began;
}}"""
FRAME_RATE = f"""async (play) => {{ {FRAME}
    const button = document.querySelector(".abcd-play");
    if (play) button.click();
    await frame();
    let [frames, began] = [0, performance.now()];
    for (; frames < 90 && (!play || button.textContent === "Pause"); frames++) await frame();
    const rate = 1000 * frames / (performance.now() - began);
    if (button.textContent === "Pause") button.click();
    return rate;
}}"""


# A step's motion lasts 0.9 s. Of three steps in a row, one picks, one samples and one divides.
MOTION_RATE = f"""async () => {{ {FRAME}
    document.body.dispatchEvent(new KeyboardEvent("keydown", {{key: "ArrowRight", bubbles: true}}));
    await frame();
    let [frames, began] = [0, performance.now()];
    for (; performance.now() - began < 700; frames++) await frame();
    return 1000 * frames / (performance.now() - began);
}}"""
NEW_RUN = f"""async () => {{ {FRAME}
    const [old, handle] = [".abcd-player", ".abcd-eps"].map((name) => document.querySelector(name));
    const began = performance.now();
    for (const key of ["ArrowDown", "Enter"]) handle.dispatchEvent(new KeyboardEvent("keydown", {{key}}));
    while (old.isConnected) await frame();
    await frame();
    return performance.now() - began;
}}"""


def open_player(page: Page, address: str) -> None:
    page.set_default_timeout(300_000)
    page.goto(address)
    page.get_by_role("button", name="Pace").click()
    page.get_by_label("Step by").select_option("by event")
    page.get_by_label("Speed").select_option("60 a second")
    page.keyboard.press("Escape")
    page.wait_for_timeout(1500)


def rerun_step(page: Page, address: str, first: int) -> float:
    page.goto(f"{address}&first={first}&count={STEPS + 1}")
    page.wait_for_selector(".gtitle")
    page.wait_for_timeout(1500)
    return float(median(page.evaluate(RERUN_STEP, f"step {first + k + 1}.") for k in range(STEPS)))


def main() -> None:
    print(
        "| rectangles | first frame, ms | rerun, ms | ratio | messages sent "
        "| frames a second: in the slowest motion | playing | idle |"
    )
    print("| --- " * 8 + "|")
    with streamlit() as (app, _), streamlit("benchmarks/rerun_app.py") as (peer, _), chromium() as browser:
        page = browser.new_page(viewport=SCREEN)  # type: ignore[arg-type]
        for size in SIZES:
            spec = RunSpec("goldstein-price", method="direct", max_evals=2 * size + 500)
            first = spec.record().step_of(size)
            open_player(page, f"{app}/?{spec.query}&step={first}")
            page.evaluate("() => { window.sent = 0; WebSocket.prototype.send = () => window.sent++; }")
            ours = median(page.evaluate(PLAYER_STEP) for _ in range(STEPS))
            moving = min(page.evaluate(MOTION_RATE) for _ in range(3))
            page.wait_for_timeout(500)
            idle, playing = (page.evaluate(FRAME_RATE, play) for play in (False, True))
            sent = page.evaluate("sent")
            theirs = rerun_step(page, f"{peer}/?budget={spec.budget}", first)
            print(
                f"| {size:,} | {ours:.1f} | {theirs:,.0f} | {theirs / ours:.0f} | {sent} "
                f"| {moving:.0f} | {playing:.0f} | {idle:.0f} |"
            )
        print()
        for method in ("direct", "abcd"):
            open_player(page, f"{app}/?function=branin&method={method}")
            times = [page.evaluate(NEW_RUN) for _ in range(5)]
            print(f"From letting go of the ε handle to the new run of {method} on Branin: {median(times):.0f} ms")


if __name__ == "__main__":
    main()
