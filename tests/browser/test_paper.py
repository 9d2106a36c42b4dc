import csv
import re

from PIL import Image
from playwright.sync_api import expect

from abcd.paper.exhibits import EXHIBITS


def show(page, name):
    page.get_by_role("button", name="Figures and tables").click()
    page.get_by_role("menuitem", name=name).click()
    expect(page.get_by_role("heading", name=EXHIBITS[name].question)).to_be_visible()


def test_the_first_screen_has_conclusions_readings_and_verdicts_and_every_figure_and_table_draws(visit):
    page = visit("/paper")
    expect(page.locator(".paper-opening h2")).to_have_count(3)
    expect(page.get_by_text("Many starts.")).to_be_in_viewport()
    expect(page.locator(".paper-verdicts tbody tr").nth(4)).to_be_in_viewport()
    for name in EXHIBITS:
        show(page, name)
        expect(page.locator(".paper-verdicts td").last).to_be_in_viewport()
        drawn = ".paper-table td" if name.startswith("Table") else ".abcd-panel canvas[aria-label]:visible"
        expect(page.locator(drawn).first).to_be_in_viewport()
        expect(page.get_by_test_id("stException")).to_have_count(0)
    expect(page).to_have_url(re.compile(r"/paper\?show=Table\+6$"))


def test_a_cell_opens_its_figure_under_its_reading_and_a_wrong_link_says_so(visit):
    page = visit("/paper?show=Figure+9")
    expect(page.get_by_role("alert")).to_contain_text("The paper has no 'Figure 9'")
    page.get_by_role("row", name="gets stuck").get_by_role("link").nth(3).click()
    expect(page.locator(".paper-verdicts")).to_contain_text("under “Short sub-problems”")
    held = page.locator(".paper-verdicts [aria-current]").first.inner_text()[2:]
    expect(page.locator(".abcd-caption").first).to_contain_text(f"Stuck: one coordinate in {held} seeds")
    page.keyboard.press("p")
    expect(page.get_by_role("status").filter(has_text="Open this run")).to_contain_text("Pairs in turn, seed 4")


def test_a_row_reruns_live_and_its_table_downloads_on_a_phone(visit):
    page = visit("/paper?show=Table+6", width=390, height=800)
    with page.expect_download() as download:
        page.get_by_role("button", name="Table 6 as CSV").click()
    first = next(csv.DictReader(download.value.path().read_text(encoding="utf-8").splitlines()))
    assert (first["function"], first["method"], first["paper seconds"]) == ("powell", "MCS", "0.350")
    page.get_by_role("button", name="Rerun live").click()
    rows = page.locator(".paper-table.plain tbody tr")
    expect(rows).to_have_count(16)
    expect(rows.first.locator("td").nth(1)).to_contain_text("solved")
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_sqp_moves_in_figure_5_and_opens_there_in_the_explorer(visit):
    page = visit("/paper?show=Figure+5&sqp=9")
    link = page.get_by_role("link", name="Open in the explorer")
    expect(link).to_have_attribute("href", re.compile(r"&sqp=9&"))
    page.get_by_role("slider", name="SQP after").press("ArrowRight")
    expect(link).to_have_attribute("href", re.compile(r"&sqp=10&"))
    page.goto(link.evaluate("link => link.href"))
    expect(page.get_by_text("within 1e−4 of the target").first).to_be_visible()


def test_figure_5_reruns_at_the_sliders_place_fills_the_screen_and_saves_for_a_slide(visit):
    page = visit("/paper?show=Figure+5&sqp=9")
    page.get_by_role("button", name="Rerun live").click()
    row = page.locator(".paper-table.plain tbody tr")
    expect(row.get_by_role("link")).to_have_attribute("href", re.compile(r"&sqp=9&"))
    expect(row.locator("td").last).to_have_text("same")
    spent = re.search(r"[\d,]+ evaluations", row.inner_text())[0]
    expect(page.locator(".abcd-sentence")).to_contain_text(f"after {spent}")
    expect(page.locator(".abcd-legend")).to_contain_text(re.compile("known minimum.*coordinates.*SQP"))
    figure = page.locator(".abcd-map")
    figure.get_by_role("button", name="Tools for this picture").click()
    with page.expect_download() as download:
        figure.get_by_role("button", name="Save PNG").click()
    assert Image.open(download.value.path()).size == (1920, 1080)
    figure.get_by_role("button", name="Fill the screen", exact=True).click()
    page.wait_for_function("document.querySelector('.abcd-map canvas').clientWidth > 1100")


def test_table_4_keeps_its_headings_and_its_preselected_row_reruns_in_time(visit):
    page = visit("/paper?show=Table+4&reading=To+convergence")
    expect(page.locator(".paper-table td a").last).to_have_attribute("href", re.compile("method=sqp"))
    expect(page.locator(".paper-table td a[href*='block_tol=3e-07']")).to_have_count(2 * 29)
    page.locator(".paper-table tbody tr").last.scroll_into_view_if_needed()
    expect(page.get_by_role("columnheader", name="ABCD without SQP")).to_be_in_viewport()
    colours = "(selectors) => selectors.map((name) => getComputedStyle(document.querySelector(name)).backgroundColor)"
    assert len(set(page.evaluate(colours, [".paper-table thead", ".stApp"]))) == 1
    page.get_by_role("button", name="Rerun live").click()
    results = page.locator(".paper-table.plain tbody td:last-child")
    expect(results).to_have_count(18)
    assert not {"out of time", "too long to rerun here"} & set(results.all_inner_texts())
