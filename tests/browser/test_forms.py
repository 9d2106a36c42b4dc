"""Nothing that was typed is forgotten, and nothing else is run in its place."""

import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from playwright.sync_api import expect

import abcd
import testfuncs
from abcd.runs.numbers import read_numbers
from tests.browser import actions

BRANIN = "/?function=branin&method=direct&max_evals=300"
# A socket that names no earlier session gets a new one, as after a restart of the server or a long network cut.
FORGETFUL_SERVER = """
window.WebSocket = class extends WebSocket {
  constructor(address, protocols) {
    super(address, protocols.slice(0, 2));
    window.sockets = [...(window.sockets ?? []), this];
  }
};"""


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def fill(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.keyboard.type(option)
    page.get_by_role("option", name=option, exact=True).click()


def tab(page, name):
    page.get_by_test_id("stSidebar").get_by_text(name, exact=True).first.click()


def title(page):
    return page.locator(".abcd-title").first


def lose_session(page):
    count = page.evaluate("sockets.at(-1).close(), sockets.length")
    page.wait_for_function(f"sockets.length > {count} && sockets.at(-1).readyState === 1")
    expect(field(page, "Seed")).to_be_enabled()


def test_the_explorer_keeps_what_was_typed_and_runs_nothing_else(visit):
    page = visit("/?function=sphere&n=3&method=direct&max_evals=60")
    choose(page, "Function", "Levy")
    page.wait_for_url("**function=levy&n=3*")
    tab(page, "Formula")
    fill(page, "Formula", "x^2 + 3y")
    fill(page, "Box", "1:2")
    page.wait_for_url("**formula=x%5E2*bounds=1:2*")
    tab(page, "File")
    expect(title(page)).to_have_text("Open a file")
    tab(page, "Catalogue")
    page.wait_for_url("**function=levy&n=3*max_evals=60*")
    tab(page, "Formula")
    page.wait_for_url("**formula=x%5E2*bounds=1:2*")

    faults = [("Formula", "", "x^2 + 3y", "is empty"), ("Box", "0,5:1,5", "1:2", "a point for decimals")]
    for label, wrong, right, cause in [*faults, ("Evaluations", "1.000", "60", "ambiguous")]:
        fill(page, label, wrong)
        expect(page.get_by_role("alert")).to_contain_text(re.compile(f"{cause}.*from before this change"))
        assert re.search(r"formula=x%5E2.*bounds=1:2.*max_evals=60", page.url)
        fill(page, label, right)
        expect(page.get_by_role("alert")).to_have_count(0)
    choose(page, "Method", "Shubert")
    expect(page.get_by_role("alert")).to_have_text(re.compile(r"one variable.* has 2\. The run below"))
    assert "method=direct" in page.url


def test_a_link_to_a_method_that_cannot_run_waits_for_a_choice(visit):
    page = visit("/?function=sphere&method=shubert&K=3&max_evals=50")
    expect(page.get_by_role("alert")).to_have_text(re.compile(r"^[^.]*one variable[^.]*\.$"))
    expect(page.locator(".abcd-player")).to_have_count(0)
    page.get_by_role("button", name="Run ABCD on Sphere instead").click()
    expect(title(page)).to_contain_text("ABCD on Sphere")


def test_the_place_in_a_run_survives_another_page_and_a_new_session(visit):
    page = visit("/_stcore/health")
    page.add_init_script(FORGETFUL_SERVER)
    page.goto(page.url.replace("/_stcore/health", BRANIN + "&step=20"))
    actions.choose(page, "map", "Zoom in")
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**step=21&view=zoom*")
    place = page.url.partition("&step=")[2]
    page.get_by_role("link", name="Compare").click()
    expect(page.locator(".abcd-race")).to_be_visible()
    page.get_by_role("link", name="Explorer").click()
    page.wait_for_url(f"**function=branin*&step={place}")

    lose_session(page)
    fill(page, "Evaluations", "120")
    page.wait_for_url(f"**max_evals=120&step={place}")
    lose_session(page)
    actions.choose(page, "Pace", "Last step")
    page.get_by_role("button", name="Continue").click()
    page.wait_for_url("**max_evals=240*")
    expect(field(page, "Evaluations")).to_have_value("240")


def test_an_upload_survives_a_reload_and_its_loss_is_told(visit, tmp_path):
    x = np.random.default_rng(0).random((30, 3))
    np.savetxt(tmp_path / "log.csv", np.column_stack([x, x.sum(axis=1)]), delimiter=",")
    page = visit("/?upload=forgotten")
    expect(page.get_by_role("alert")).to_contain_text("no longer has the file")
    page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(tmp_path / "log.csv")
    expect(title(page)).to_contain_text("log.csv")
    fill(page, "Box of a log", "-2:2")
    page.wait_for_url("**upload=*&log_bounds=-2:2&step=*")
    expect(page.get_by_role("alert")).to_contain_text("layout is a guess")
    page.get_by_text("Choose the columns").click()
    choose(page, "Objective", "column 3")
    page.wait_for_url("**log_objective=3*")
    page.reload()
    expect(title(page)).to_contain_text("log.csv 2-D")
    expect(page.locator(".abcd-log tr").first.locator("td")).to_have_text(["variable"] * 2 + ["objective", "not used"])
    expect(field(page, "Box of a log")).to_have_value("-2:2")

    # The app could run DIRECT on Branin, but not with this rule.
    def lowest(boxes):
        return [int(boxes.value.argmin())]

    branin = testfuncs.get("branin")
    abcd.record(branin, branin.bounds, "direct", select=lowest, max_evals=30).save(tmp_path / "own.trace")
    page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(tmp_path / "own.trace")
    expect(title(page)).to_contain_text("on Branin")
    expect(page.get_by_text("The app cannot make this run again")).to_be_attached()
    expect(page.get_by_role("button", name=re.compile("^(Continue|Try)"))).to_have_count(0)


def test_a_dragged_start_or_eps_reaches_the_run_the_form_and_the_link(visit):
    def drag(handle, down):
        box = page.locator(handle).bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x, y + down, steps=2)
        page.mouse.up()

    page = visit("/?function=rosenbrock&n=2&max_evals=600&sqp=127")
    expect(page.get_by_role("alert")).to_contain_text("SQP never")
    page.get_by_text("Settings", exact=True).click()
    expect(page.locator(".abcd-start")).to_be_visible()
    drag(".abcd-start", 40)
    page.wait_for_url("**&x0=*")
    linked = dict(parse_qsl(urlsplit(page.url).query))
    expect(field(page, "x0")).to_have_value(linked["x0"])
    expect(page.locator(".abcd-start-moved")).to_have_count(0)
    shown = page.locator(".abcd-start").get_attribute("aria-valuetext")
    assert np.allclose(read_numbers("x0", shown), read_numbers("x0", linked["x0"]))

    page.keyboard.press("f")
    expect(page.locator(".abcd-presenting .abcd-eps")).to_be_visible()
    page.locator(".abcd-eps").hover()
    drag(".abcd-eps", 10)
    page.wait_for_url("**&x0=*&eps=*")
    expect(field(page, "eps")).to_have_value(dict(parse_qsl(urlsplit(page.url).query))["eps"])
    expect(page.locator(".abcd-presenting")).to_have_count(1)


def test_compare_keeps_its_problem_and_races_no_other(visit):
    page = visit("/compare?formula=sin(x&max_evals=50&run=direct-rev&run=direct-gl&run=plor&per_variable=10")
    expect(page.get_by_role("alert").locator("mark")).to_have_count(1)
    expect(page.locator(".abcd-race")).to_have_count(0)
    fill(page, "Formula", "sin(x) y")
    page.wait_for_url("**view=race&formula=sin*")
    expect(page.locator(".abcd-lane")).to_contain_text(["DIRECT-rev", "DIRECT-GL", "PLOR"])
    tab(page, "Suite")
    page.wait_for_url("**view=suite*")
    tab(page, "Race")
    page.wait_for_url("**view=race&formula=sin*max_evals=50*")


def test_constraints_integers_and_the_direction_reach_the_run_or_are_refused(visit):
    page = visit("/?formula=x&method=direct&max_evals=80&step=end")
    fill(page, "Box", "rate=log 0.01:10, k=int 1:8")
    fill(page, "Formula", "k + rate")
    fill(page, "Constraints", "k rate <= 5")
    page.get_by_text("Maximise").click()
    expect(page.get_by_role("alert")).to_contain_text("direct takes no constraints")
    page.get_by_role("button", name="Use DIRECT-rev").click()
    page.wait_for_url("**constraints=k+rate*maximize=1&method=direct-rev*")
    page.reload()
    page.get_by_text("Result and minima").click()
    space, limit = (
        {"rate": abcd.Log(0.01, 10), "k": abcd.Int(1, 8)},
        {"type": "ineq", "fun": lambda p: 5 - p["k"] * p["rate"]},
    )
    best = abcd.minimize(
        lambda p: p["k"] + p["rate"], space, "direct-rev", constraints=limit, maximize=True, max_evals=80
    )
    expect(page.locator(".abcd-results td")).to_have_text([f"{best.fun:.10g}", f"{best.x[0]:.7g}", "8"])


def test_a_change_while_the_player_is_still_loading_shows_the_new_run(visit):
    page, held = visit("/_stcore/health"), []
    page.route("**/player.js*", lambda route: held.append(route))
    with page.expect_request("**/player.js*"):
        page.goto(page.url.replace("/_stcore/health", BRANIN))
    fill(page, "Evaluations", "77")
    expect(page.get_by_test_id("stCode")).to_contain_text("max_evals=77")
    held[0].continue_()
    expect(page.locator(".abcd-status")).to_contain_text("of 77")
