import re
from urllib.parse import quote

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.optimize import direct

import abcd
import testfuncs
from abcd import events as ev
from abcd.core.digits import short
from abcd.runs.reading import OPENING, UNNAMED
from tests.browser.actions import at_step, choose, fill, pace, pick, pixels, press, share, unfold

THREE_PHASES = f"/?{UNNAMED.query}"
BRANIN = "/?function=branin&method=direct&max_evals=300"
ON_SCREEN = """all => all.filter((one) => {
  const { top, width } = one.getBoundingClientRect();
  return one.checkVisibility() && width > 1 && top < innerHeight;
}).map((one) => one.ariaLabel || one.textContent)"""


def sentence(page):
    return page.locator(".abcd-sentence")


def test_the_first_screen_holds_the_sentence_three_pictures_and_at_most_31_controls(visit):
    page = visit(f"/?{OPENING.query}")
    expect(sentence(page)).to_contain_text("DIRECT picks")
    for part in ("play", "timeline", "sentence", "map", "hull", "descent"):
        expect(page.locator(f".abcd-{part}")).to_be_in_viewport(ratio=1)
    controls = page.locator("a[href], button, input, select, textarea, summary, [role=slider]").evaluate_all(ON_SCREEN)
    assert 20 < len(controls) <= 31, controls
    for name in ("Debug", "Save and share", "What if…"):
        expect(page.get_by_role("button", name=name)).to_be_in_viewport(ratio=1)


def test_stepping_needs_no_click_and_no_server(visit):
    page = visit(THREE_PHASES)
    expect(sentence(page)).to_contain_text("DIRECT picks")
    page.evaluate("() => { window.sent = 0; WebSocket.prototype.send = () => window.sent++; }")
    page.keyboard.press("Home")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowLeft")
    at_step(page, 2)
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("Shift+ArrowRight")
    switch = next(event for event in UNNAMED.record().events if getattr(event, "phase", "") == "sqp")
    expect(sentence(page)).to_contain_text(", ".join(short(gain, 2) for gain in switch.decreases))
    expect(page.locator(".abcd-pips .abcd-full")).to_have_count(3)
    press(page, "Debug")
    expect(page.locator(".abcd-code [aria-current]")).to_contain_text("SQP")
    assert page.evaluate("window.sent") == 0


@pytest.mark.parametrize("link", [THREE_PHASES, "/?function=rosenbrock&n=2", "/?function=rosenbrock&n=12"])
def test_play_goes_through_sqp_and_blocks(visit, link):
    page = visit(link)
    pace(page, "Step by", "by sub-problem")
    pace(page, "Speed", "60 a second")
    sentence(page).evaluate(
        "p => { window.said = []; new MutationObserver(() => said.push(p.textContent)).observe(p, {childList: true}); }"
    )
    press(page, "Play")
    expect(sentence(page)).to_contain_text("Best value")
    said = " ".join(page.evaluate("said"))
    assert -1 < said.find("switches to SQP") < said.find("switches to blocks")


def test_a_copied_link_reopens_the_same_picture(visit, browse):
    page = visit("/?function=six-hump-camel&method=direct&eps=0.01&max_evals=400&step=20")
    page.locator(".abcd-map canvas").click(position={"x": 260, "y": 150})
    pick(page, "map", "Zoom in")
    pick(page, "hull", "Log axes")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    page.wait_for_url("**step=23&view=log,pin:*,zoom:*")
    again = browse(page.url)
    at_step(again, 23)
    expect(again.locator(".abcd-why")).to_have_text(page.locator(".abcd-why").inner_text())
    assert (pixels(again), pixels(again, "hull")) == (pixels(page), pixels(page, "hull"))


def test_a_changed_setting_reaches_the_link(visit):
    page = visit(BRANIN)
    unfold(page, "Settings")
    fill(page, "Least promised gain (eps)", "0.5")
    page.wait_for_url("**eps=0.5*")
    page.get_by_role("link", name="Paper").click()
    expect(page.locator(".paper-verdicts").first).to_be_visible()
    page.get_by_role("link", name="Explore").click()
    page.wait_for_url("**/?function=branin*eps=0.5*")


def test_keys_work_straight_after_choosing_from_a_menu(visit):
    page = visit(BRANIN)
    page.get_by_role("combobox", name="Method", exact=True).click()
    page.get_by_role("option", name="SOO").click()
    expect(sentence(page)).to_contain_text("SOO")
    page.keyboard.press("End")
    expect(sentence(page)).to_contain_text("Best value")


def test_a_scipy_log_opens_at_its_first_departure_from_definition_1(visit, tmp_path):
    problem, rows = testfuncs.get("shekel-5"), []
    direct(lambda x: rows.append([*x, problem(x)]) or rows[-1][-1], problem.bounds, maxfun=300, locally_biased=False)
    np.savetxt(tmp_path / "scipy.txt", rows)
    events = abcd.read_log(tmp_path / "scipy.txt").events
    departure = next(event for event in events if isinstance(event, ev.Departed))
    page = visit(BRANIN)
    choose(page, "Problem", "A trace or a log")
    page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(tmp_path / "scipy.txt")
    expect(sentence(page)).to_have_text(departure.text)
    expect(page.locator(".abcd-why")).to_contain_text("although")
    assert "function=" not in page.url


def test_bad_parameters_get_messages_and_defaults(visit):
    page = visit("/?function=sphere&n=5000&order1=<b>x</b>&max_evals=99999999&step=-4&view=zoom:9:1_0")
    message = page.get_by_role("alert")
    for cause in ("n must be", "'<b>x</b>'", "at most 200,000", "step must be"):
        expect(message).to_contain_text(cause)
    expect(page.locator(".abcd-notice")).to_contain_text("zoom:9")
    expect(page.locator(".abcd-title")).to_contain_text("ABCD on Sphere")


def test_a_formula_is_typeset_and_a_fault_is_pointed_at(visit):
    page = visit("/?formula=" + quote("2x^2 + |y|") + "&method=direct&max_evals=100&step=end")
    expect(page.locator(".katex").first).to_be_visible()
    expect(sentence(page)).to_be_visible()
    fill(page, "Formula", "x + y ? 2")
    expect(page.get_by_role("alert").locator("mark")).to_have_text("?")
    expect(sentence(page)).to_contain_text("after 100 evaluations")
    fill(page, "Formula", "x y z")
    page.wait_for_url("**formula=x+y+z&n=3*")


def test_continue_carries_the_same_run_past_its_budget(visit):
    page = visit(BRANIN + "&step=end")
    pace(page, "Speed", "240 a second")
    press(page, "Continue")
    problem = testfuncs.get("branin")
    longer = abcd.minimize(problem, problem.bounds, "direct", max_evals=600)
    expect(sentence(page)).to_contain_text(f"Best value: {short(longer.fun, 10)}, after 600 evaluations")
    page.wait_for_url("**max_evals=600*")
    press(page, "Continue")
    expect(page.locator(".abcd-status")).to_contain_text("of 1,200")


def test_a_diagnosis_can_be_tried(visit):
    formula = quote("(x - 0.3)^2 + (y + 0.2)^2 + 1e6")
    page = visit(f"/?formula={formula}&method=direct&max_evals=400")
    page.locator("button.abcd-alarm").click()
    page.locator(".abcd-finding.abcd-alarm").get_by_role("button", name="Try eps").click()
    page.wait_for_url("**&eps=*")
    expect(sentence(page)).to_contain_text("Best value: 1,000,000,")


def test_noise_leads_to_a_run_that_expects_it(visit):
    page = visit("/?function=branin&noise=1&method=direct&max_evals=600")
    page.locator("button.abcd-alarm").click()
    page.locator(".abcd-finding.abcd-alarm").get_by_role("button", name="noisy=True").click()
    page.wait_for_url("**&noisy=*")
    expect(sentence(page)).to_contain_text(" ± ")
    expect(page.locator(".abcd-legend")).to_contain_text("its mean ± error")
    expect(page.get_by_role("button", name="Test the answer")).to_have_count(0)


def test_what_if_shows_where_the_runs_part(visit):
    page = visit(BRANIN)
    press(page, "What if…")
    fill(page, "New value", "0.1")
    problem = testfuncs.get("branin")
    usual, changed = (abcd.record(problem, problem.bounds, "direct", eps=eps, max_evals=300) for eps in (1e-4, 0.1))
    pairs = enumerate(zip(usual.events, changed.events, strict=False))
    step = next(k for k, (a, b) in pairs if isinstance(a, ev.Selected) and a.picks != b.picks)
    expect(page.locator(".abcd-prose").first).to_contain_text(f"The runs part at step {step},")
    expect(page.locator(".abcd-lane").last).to_be_in_viewport()
    page.wait_for_url("**what_if=eps%3D0.1*")
    page.reload()
    expect(page.locator(".abcd-lane")).to_have_count(2)
    press(page, "Open the second run")
    page.wait_for_url("**eps=0.1&earlier=eps%3D&step=*")
    expect(sentence(page)).to_be_visible()


def test_downloads_come_back_as_uploads(visit, tmp_path):
    page = visit(BRANIN)
    files = {}
    for name in ("Trace file", "Evaluations as CSV", "Offline player"):
        with page.expect_download() as download:
            share(page, name)
        files[name] = tmp_path / download.value.suggested_filename
        download.value.save_as(files[name])
    assert np.array_equal(abcd.load(files["Trace file"]).x, abcd.read_log(files["Evaluations as CSV"]).x)
    assert "DIRECT on Branin" in files["Offline player"].read_text()

    choose(page, "Problem", "A trace or a log")
    chooser = page.get_by_test_id("stSidebar").locator("input[type=file]")
    chooser.set_input_files(files["Evaluations as CSV"])
    expect(page.locator(".abcd-title")).to_contain_text("evaluations.csv")
    expect(page.locator(".abcd-map .abcd-caption")).to_contain_text("shaded from samples")
    expect(page.locator(".abcd-hull")).to_be_visible()
    files["Trace file"].write_bytes(files["Trace file"].read_bytes()[:-200])
    chooser.set_input_files(files["Trace file"])
    expect(page.get_by_role("alert")).to_contain_text("cut off")


def test_an_embedded_app_stays_without_streamlits_menu(visit):
    page = visit(BRANIN + "&embed=true&embed_options=dark_theme")
    expect(sentence(page)).to_contain_text("DIRECT picks")
    unfold(page, "Settings")
    fill(page, "Evaluations", "120")
    expect(page).to_have_url(re.compile(r"max_evals=120&earlier=[^&]*&step=\w+&embed=true&embed_options=dark_theme$"))
    expect(page.get_by_test_id("stMainMenu")).to_have_count(0)


def test_the_test_of_an_answer_survives_a_reload_and_goes_onto_a_slide(visit):
    page = visit("/?function=rosenbrock&method=direct&max_evals=100&step=end")
    press(page, re.compile("^Test the answer"))
    page.wait_for_url("**view=picture:answer")
    page.reload()
    expect(sentence(page)).to_contain_text("The answer is not a minimum")
    with page.expect_download() as download:
        share(page, "SVG of this step")
    assert sentence(page).text_content() in download.value.path().read_text(encoding="utf-8")
