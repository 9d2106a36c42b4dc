import sys

import pytest
from playwright.sync_api import expect

import abcd
import testfuncs
from abcd.teaching.gallery import EXHIBITS
from abcd.teaching.lesson import CHAPTERS
from abcd.teaching.site import build_site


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


def test_the_lesson_goes_from_chapter_to_chapter_each_with_its_link(visit):
    page = visit("/lesson")
    for number, chapter in enumerate(CHAPTERS):
        expect(page.locator(".abcd-title")).to_contain_text(chapter.heading)
        expect(page.locator(".abcd canvas:visible").first).to_be_in_viewport(ratio=1)
        if chapter != CHAPTERS[-1]:
            page.get_by_role("button", name="Next:").click()
            page.wait_for_url(f"**/lesson?chapter={number + 1}")
    page = visit("/lesson?chapter=99")
    expect(page.get_by_role("alert")).to_contain_text("chapter must be")
    page.get_by_role("button", name="Present").click()
    walk_into_chapter_1_and_back(page)


def test_a_gallery_card_opens_its_run_at_its_moment(visit):
    page = visit("/gallery")
    expect(page.locator(".abcd-card")).to_have_count(len(EXHIBITS))
    page.get_by_role("link", name="Where f fails").click()
    expect(page.locator(".abcd-title")).to_contain_text("DIRECT on NaN region")
    exhibit = next(exhibit for exhibit in EXHIBITS if exhibit.name == "bad-values")
    expect(page.locator(".abcd-player")).to_have_attribute("data-step", str(exhibit.step))
    assert page.url.endswith(f"view={exhibit.view}")


def test_a_race_shares_one_scrubber_and_has_its_own_link(visit, browse):
    page = visit("/compare?function=branin&max_evals=200&run=direct&run=direct+eps%3D0.1&run=soo&run=mcs")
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
    expect(page.locator(".abcd-results tr").nth(1).locator("td").first).to_have_text(solved)
    expect(page.locator(".abcd-chart canvas")).to_be_visible()
    page.locator(".abcd-results a").first.click()
    expect(page.locator(".abcd-title")).to_contain_text("DIRECT on")
    expect(page.locator(".abcd-sentence")).to_contain_text("Best value")


def test_the_static_site_works_from_disk(browse, tmp_path):
    build_site(tmp_path)
    page = browse((tmp_path / "index.html").as_uri(), offline=True)
    page.get_by_role("button", name="Scene 6").click()
    page.locator(".abcd").get_by_role("link", name="Lesson").click()
    page.get_by_role("button", name="Present").click()
    walk_into_chapter_1_and_back(page)
    for chapter in CHAPTERS:
        expect(page.locator("h1")).to_contain_text(chapter.title)
        expect(page.locator("canvas:visible").first).to_be_visible()
        page.get_by_role("link", name="Next").click()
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
