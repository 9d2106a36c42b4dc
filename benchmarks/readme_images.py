"""The README's animation of the tour, and the manual's screenshots: python -m benchmarks.readme_images"""

import io
from collections.abc import Iterator

from PIL import Image
from playwright.sync_api import Browser

from abcd.runs.reading import OPENING
from abcd.teaching import tour
from abcd.teaching.moments import switch_to
from abcd.teaching.story import link_to, recorded, tell
from abcd.views.show import page as offline_page
from benchmarks.browsing import ROOT, chromium, streamlit

IMAGES = ROOT / "docs" / "images"
FRAME_MS, REST_MS = 100, 3500
# The GIF runs through a scene faster than the tour does.
SCENE_MS_PER_FRAME = 200
WORDS_AND_PICTURES = """
.abcd-story :is(header, .abcd-story-turning, .abcd-story-extras) { display: none !important }
.abcd-story-words { min-height: 19em !important }
.abcd-story-lanes { height: 500px !important }
main { padding-bottom: 0 }
"""


def frames(browser: Browser) -> Iterator[tuple[Image.Image, int]]:
    """Each picture, and the milliseconds for which it stays. The page's clock moves only when it is told to."""
    page, scenes = browser.new_page(viewport={"width": 1040, "height": 520}), tour.scenes()
    page.clock.install(time=0)
    page.set_content(offline_page("Tour", tell(scenes, "", purpose=tour.PURPOSE)))
    page.add_style_tag(content=WORDS_AND_PICTURES)
    page.wait_for_selector(".abcd-story")
    page.clock.pause_at(3600)
    page.get_by_role("button", name="Scene 2:").click()  # So that the first scene begins afresh.
    for number in range(1, len(scenes) + 1):
        page.get_by_role("button", name=f"Scene {number}:").click()
        page.mouse.move(0, 0)
        playing = True
        while playing:
            playing = bool(page.locator(".abcd-story-replay .abcd-playing").count())
            page.clock.run_for(SCENE_MS_PER_FRAME if playing else 1000)
            yield Image.open(io.BytesIO(page.screenshot())).convert("RGB"), FRAME_MS if playing else REST_MS
    page.close()


def save_animation(browser: Browser) -> None:
    pictures, durations = zip(*frames(browser), strict=True)
    # One palette for all, so that what holds still is stored once.
    rests = [picture for picture, duration in zip(pictures, durations, strict=True) if duration == REST_MS]
    sheet = Image.new("RGB", (rests[0].width, rests[0].height * len(rests)))
    for k, picture in enumerate(rests):
        sheet.paste(picture, (0, k * picture.height))
    palette = sheet.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *later = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    first.save(IMAGES / "run.gif", save_all=True, append_images=later, duration=durations, loop=0)


def save_screenshots(browser: Browser) -> None:
    with streamlit() as (app, _):
        page = browser.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
        page.goto(f"{app}/{link_to(OPENING, switch_to(recorded(OPENING), 'sqp'), '')}")
        page.wait_for_selector(".abcd-gains canvas", timeout=120_000)
        page.wait_for_timeout(2000)
        page.screenshot(path=IMAGES / "explorer.png")
        page.goto(f"{app}/?function=goldstein-price&method=abcd-plus")
        page.wait_for_selector(".abcd-start-rows button", timeout=120_000)
        page.wait_for_timeout(2000)
        page.screenshot(path=IMAGES / "starts.png")


if __name__ == "__main__":
    with chromium() as launched:
        save_animation(launched)
        save_screenshots(launched)
