import re
import sys
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

import abcd
import testfuncs
from abcd.teaching.gallery import EXHIBITS
from abcd.teaching.lesson import CHAPTERS
from abcd.teaching.site import build_site
from tests.browser.actions import at_step, press


def walk_into_chapter_1_and_back(page):
    """By clicker, from the game, in presenter mode."""
    for key, said in (
        ("PageDown", "DIRECT reached"),
        ("PageDown", "K = 3, no point is more than 0.05 below"),
        ("PageDown", "K = 5,"),
        ("PageUp", "K = 3,"),
        ("PageUp", "DIRECT reached"),
    ):
        page.keyboard.press(key)
        expect(page.locator(".abcd-presenting .abcd-sentence")).to_contain_text(said)
    page.keyboard.press("Escape")


def walk_through_the_lesson(page):
    """By Next, from the first chapter to the gallery."""
    for chapter in CHAPTERS:
        expect(page.locator("h1")).to_have_text(chapter.heading)
        expect(page.locator("h1")).to_be_in_viewport()
        expect(page.locator(".abcd canvas:visible").first).to_be_in_viewport()
        for _ in range(page.get_by_role("button", name=re.compile(r"Scene \d")).count() - 1):
            press(page, "Next")
        page.locator(".abcd-chapter-text p").last.scroll_into_view_if_needed()
        page.get_by_role("button", name="Next:").click()
    expect(page.locator(".abcd-card")).to_have_count(len(EXHIBITS))


def test_on_a_phone_next_opens_each_chapter_at_its_top_and_a_card_opens_its_run(visit):
    page = visit("/lesson", width=390, height=760, has_touch=True)
    press(page, "Lesson")
    expect(page.locator(".abcd-parts .abcd-menu a")).to_have_text([chapter.heading for chapter in CHAPTERS])
    for target in page.locator(":is(.abcd-parts, .abcd-story-side) :is(a, button):visible").all():
        assert target.bounding_box()["height"] >= 44, target.inner_text()
    page.keyboard.press("Escape")
    walk_through_the_lesson(page)
    page.get_by_role("link", name="Where f fails").click()
    exhibit = next(exhibit for exhibit in EXHIBITS if exhibit.name == "bad-values")
    at_step(page, exhibit.step)
    page.wait_for_url(f"**/?function=nan-region*view={exhibit.view}")


def test_the_address_follows_a_clicker_a_slider_and_predict(visit):
    page = visit("/lesson?chapter=99&present&embed=true")
    expect(page.get_by_role("alert")).to_contain_text("chapter must be")
    expect(page.locator(".abcd-presenting")).to_be_visible()
    walk_into_chapter_1_and_back(page)
    page.go_back()
    page.get_by_role("slider", name="K", exact=True).fill("2")
    page.wait_for_url("**/learn?chapter=1&stop=3&*embed=true")
    page.reload()
    expect(page.locator(".abcd-chooser b")).to_have_text("K = 8")

    page.keyboard.press("Escape")
    press(page, "Lesson")
    page.get_by_role("link", name="Every K at once").click()
    expect(page.locator("h1")).to_have_text(CHAPTERS[3].heading)
    for name in ("Predict", "Check", "Next question"):
        press(page, name)
    step = int(page.locator(".abcd-player").get_attribute("data-step"))
    page.wait_for_url(f"**chapter=3&scene=1&step={step}&view=predict*")
    page.reload()
    expect(page.locator(".abcd-question")).to_be_visible()
    for key in ("f", "PageDown"):  # The question lies beyond the steps that the scene has for a clicker.
        page.keyboard.press(key)
    at_step(page, step + 1)
    page.keyboard.press("PageDown")
    page.wait_for_url("**chapter=3&stop=1&present&scene=2*")


def test_old_addresses_open_their_pictures_under_a_base_path(serve, browse):
    options = ["--server.port", "{port}", "--server.headless", "true", "--server.baseUrlPath", "course/abcd"]
    command = [sys.executable, "-m", "streamlit", "run", "app.py", *options]
    with serve(*command, ready="/course/abcd/_stcore/health") as address:
        base = f"{address}/course/abcd"
        page = browse(f"{base}/lecture?scene=2&step=14")
        at_step(page, 14)
        page.wait_for_url(f"{base}/teach?scene=2&step=14")
        page.goto("about:blank")
        for old, new in {
            "tour": "learn",
            "tour/?scene=3": "learn?scene=3",
            "lesson?scene=2": "learn?chapter=0&scene=2",
            "lesson?chapter=3&scene=2&present": "learn?chapter=3&scene=2&present",
            "compare?run=soo": "?view=race&function=goldstein-price&max_evals=1000&run=soo",
            "gallery?embed=true": "learn?chapter=gallery&embed=true",
        }.items():
            with build_opener(ProxyHandler({})).open(f"{base}/{old}") as answer:
                assert answer.url == f"{base}/{new}"


def test_a_race_shares_one_scrubber_and_has_its_own_link(visit, browse):
    page = visit("/compare?function=branin&max_evals=200&run=direct&run=direct+eps%3D0.1&run=soo&run=mcs")
    expect(page.locator(".abcd-race")).to_contain_text("reached the target at")
    page.get_by_role("slider", name="Evaluations").fill("10")
    expect(page.locator(".abcd-race")).not_to_contain_text(re.compile("reached|wins"))
    page.get_by_role("slider", name="Evaluations").fill("40")
    problem = testfuncs.get("branin")
    best = abcd.minimize(problem, problem.bounds, "direct", max_evals=40).fun
    expect(page.locator(".abcd-standing").first).to_contain_text(f"best {best:.6g}")
    page.wait_for_url("**evaluation=40")
    again = browse(page.url)
    expect(again.locator(".abcd-standing")).to_have_text(page.locator(".abcd-standing").all_inner_texts())
    again.get_by_role("link", name="DIRECT, eps=0.1").click()
    again.wait_for_url("**/?function=branin*eps=0.1&step=*")


@pytest.mark.parametrize(
    ("view", "solved"), [("view=seeds&seeds=3", "1 of 1"), ("view=suite&per_variable=2000", "9 of 9")]
)
def test_a_cell_of_a_summary_opens_its_run(visit, view, solved):
    page = visit(f"/compare?{view}&run=direct&run=abcd")
    expect(page.locator(".abcd-results tr").nth(1).locator("td").nth(1)).to_have_text(solved)
    expect(page.locator(".abcd-chart canvas")).to_be_visible()
    page.locator(".abcd-results a").first.click()
    expect(page.locator(".abcd-title")).to_contain_text("DIRECT on")
    expect(page.locator(".abcd-sentence")).to_contain_text("Best value")


def test_the_static_site_works_from_disk(browse, tmp_path):
    build_site(tmp_path)
    page = browse((tmp_path / "index.html").as_uri(), offline=True)
    page.get_by_role("button", name="Scene 7").click()
    page.get_by_role("button", name="Next:").click()
    page.get_by_role("button", name="Present").click()
    walk_into_chapter_1_and_back(page)
    walk_through_the_lesson(page)
    page.get_by_role("link", name="Twelve dimensions").click()
    exhibit = next(exhibit for exhibit in EXHIBITS if exhibit.name == "twelve-dimensions")
    expect(page.locator(".abcd-player")).to_have_attribute("data-step", str(exhibit.step))


def test_a_trace_plays_in_a_notebook(serve, browse, tmp_path):
    import nbformat

    code = "import abcd, testfuncs\nf = testfuncs.get('branin')\nabcd.record(f, f.bounds, 'direct', max_evals=50)"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    problem = testfuncs.get("branin")
    earlier = abcd.record(problem, problem.bounds, "direct", max_evals=30)
    untrusted = nbformat.v4.new_output("display_data", {"text/html": earlier._repr_html_()})
    cell = nbformat.v4.new_code_cell(code, outputs=[untrusted])
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), tmp_path / "a.ipynb")
    options = ["--no-browser", "--allow-root", "--port={port}", "--IdentityProvider.token=test", "--log-level=CRITICAL"]
    options.append("--expose-app-in-browser")
    homes = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    with serve(sys.executable, "-m", "notebook", *options, cwd=tmp_path, ready="/api", env=homes) as address:
        page = browse(f"{address}/notebooks/a.ipynb?token=test", strict=False)
        # The notebook drops a request that comes before its kernel is ready.
        page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.ready")
        expect(page.get_by_text(f"Best f = {earlier.result.fun:.10g}")).to_be_visible()
        page.locator(".jp-CodeCell .cm-content").click()
        page.keyboard.press("Control+Enter")
        player = page.frame_locator(".jp-OutputArea iframe")
        player.get_by_role("button", name="Pace").click()
        player.get_by_role("button", name="Last step").click()
        expect(player.locator(".abcd-sentence")).to_contain_text("after 50 evaluations")
