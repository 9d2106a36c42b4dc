from playwright.sync_api import expect

import abcd
import testfuncs

VIEW = (
    "log,picture:trace,layers:all-samples_contours,hull:2,K:0.4,axes:2_0,pin:0.5_-1_1e-7,zoom:2_0:-1_1_-2_0,"
    "brush:3:0.1_0.5,region:1:0_1,angle:-70_48,open:1,by:1,speed:8"
)


def test_a_file_opens_at_its_step_and_view_until_its_address_names_another(browse, tmp_path):
    problem = testfuncs.get("rosenbrock", 3)
    abcd.record(problem, problem.bounds, "direct", max_evals=300).to_html(tmp_path / "run.html", step=40, view=VIEW)
    page = browse((tmp_path / "run.html").as_uri(), offline=True)
    expect(page.locator(".abcd-player")).to_have_attribute("data-step", "40")
    expect(page.locator(".abcd-notice")).to_have_count(0)
    page.wait_for_function("(view) => location.hash.endsWith(`view=${view}`)", arg=VIEW)
    page = browse((tmp_path / "run.html").as_uri() + "#step=7", offline=True)
    expect(page.locator(".abcd-player")).to_have_attribute("data-step", "7")
