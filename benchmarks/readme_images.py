"""The README's animation and screenshot, taken from the running app: python -m benchmarks.readme_images"""

from benchmarks.browsing import ROOT, chromium, streamlit

IMAGES = ROOT / "docs" / "images"

with streamlit() as (app, _), chromium() as browser:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(120_000)
    page.goto(app)
    page.get_by_role("tab", name="Save").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="GIF of the run").click()
    download.value.save_as(IMAGES / "run.gif")

    page.goto(app)
    page.get_by_label("Jump to the switch to blocks").click()
    page.get_by_label("Step by").select_option("by iteration")
    for _ in range(7):
        page.get_by_role("button", name="Step forward").click()
    page.locator(".abcd-map canvas").hover(position={"x": 300, "y": 215})
    page.wait_for_timeout(1000)
    page.screenshot(path=IMAGES / "explorer.png")
