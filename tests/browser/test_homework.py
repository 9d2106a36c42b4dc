import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import abcd
import testfuncs
from abcd.cli import main
from abcd.teaching import learn, pictures
from abcd.teaching.assignment import Assignment
from abcd.teaching.marking import read_assignment
from abcd.teaching.story import recorded
from abcd.views.show import page as offline_page
from tests.browser.actions import press


def type_keys(page, keys):
    script = "keys => keys.forEach((key) => document.activeElement.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true, cancelable: true})))"  # noqa: E501
    page.evaluate(script, keys)


def test_the_game_is_played_by_finger_and_keys_and_tells_the_truth(browse, tmp_path):
    (tmp_path / "game.html").write_text(offline_page("Game", learn.request(learn.LESSON[0], "")), "utf-8")
    page = browse((tmp_path / "game.html").as_uri(), 390, 760, has_touch=True, offline=True)
    spec = pictures.game()[0].shots[0].spec
    board, said = page.locator(".abcd-yours canvas"), page.locator(".abcd-sentence")
    board.tap(position={"x": 340, "y": 20})
    expect(said).to_contain_text("39 left")
    page.reload()
    board.focus()
    type_keys(page, ["Enter", "Enter"])  # The same point is paid for once.
    expect(said).to_have_text(f"f = {spec.fun(np.array([0.5, 0.5])):.2f} there. 38 left.")
    moves = ["ArrowUp"] * 4 + ["ArrowLeft"] * 10 + ["ArrowDown"] * 14 + ["ArrowRight"] * 10
    type_keys(page, [key for move in moves for key in (move, "Enter")])
    strides = {"ArrowUp": (0, 1), "ArrowDown": (0, -1), "ArrowLeft": (-1, 0), "ArrowRight": (1, 0)}
    own = spec.fun(0.5 + 0.05 * np.cumsum([strides[move] for move in moves], axis=0)).min()
    direct = abcd.minimize(spec.fun, spec.box, "direct", max_evals=40).fun
    expect(said).to_contain_text(f"you reached {own:.2f}, and DIRECT {direct:.2f}.")
    page.get_by_label("Evaluations shown").fill("5")
    expect(page.locator(".abcd-theirs")).to_contain_text(f"5 of 40 evaluations, best {recorded(spec).f[:5].min():.2f}")
    press(page, "Another function")
    expect(page.locator(".abcd-yours")).to_contain_text("0 of 40")


def test_a_link_opens_in_predict_whose_answers_survive_a_reload(browse, tmp_path):
    problem = testfuncs.get("branin")
    abcd.record(problem, problem.bounds, "direct", max_evals=60).to_html(tmp_path / "run.html")
    page = browse((tmp_path / "run.html").as_uri() + "#view=predict", offline=True)
    asked = page.locator(".abcd-predict")
    expect(asked).to_contain_text("Chosen: 0")
    type_keys(page, ["n", "g"])
    page.reload()
    expect(asked).to_contain_text("Chosen: 1")
    press(page, "Check")
    expect(asked).to_contain_text("1 right, 0 wrong")
    verdict, step = asked.inner_text(), page.locator(".abcd-player").get_attribute("data-step")
    page.wait_for_url(re.compile(f"#step={step}&view=predict"))
    page.reload()
    expect(asked).to_have_text(verdict, use_inner_text=True)
    press(page, "Start again")
    expect(asked).to_contain_text("Chosen: 0")


def test_an_assignment_goes_from_the_teacher_to_the_student_and_back(browse, tmp_path, capsys):
    path, student = tmp_path / "week.html", "<b>Zoë</b>  Ⅶ"
    assert main(["assign", str(path), "--title", "</title>Week", "--questions", "2", "--seed", "5"]) == 0
    assert "cannot keep its answers secret" in capsys.readouterr().out
    page = browse(path.as_uri(), offline=True, has_touch=True)
    expect(page.get_by_role("heading")).to_have_text("</title>Week")
    expect(page.locator("form")).to_contain_text("cannot keep its answers secret")
    press(page, "Start")
    expect(page.get_by_role("alert")).to_have_text("Type your student ID.")
    page.get_by_label("Student ID").fill(student)
    page.keyboard.press("Enter")

    first, second = Assignment("W", 2, 5).questions_for(student)
    right = [first.trace.f[number - 1] for number in first.picks]
    while right:
        type_keys(page, ["n"])
        value = float(re.search(r"f = ([\d.]+)", page.locator(".abcd-why").inner_text())[1])
        if any(value == pytest.approx(f, rel=1e-5) for f in right):
            right.remove(pytest.approx(value, rel=1e-5))
            type_keys(page, ["g"])
    press(page, "Next question")
    type_keys(page, ["n", "g", "End", " "])  # The best of the largest is always picked. No key shows the answer.
    expect(page.locator(".abcd-player")).to_have_attribute("data-step", str(second.step - 1))
    page.reload()
    expect(page.locator(".abcd-student b")).to_have_text(student)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my answers").tap()
    download.value.save_as(tmp_path / "in" / download.value.suggested_filename)

    assert main(["mark", str(tmp_path / "in"), "--assignment", str(path)]) == 0
    (row,) = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert (row["q1"], float(row["q2"])) == ("1", round(1 / len(second.picks), 2))


def test_students_share_a_computer_in_a_frame_that_forbids_forms(browse, tmp_path):
    (tmp_path / "week.html").write_text(Assignment("Week", 1, 5).page(), "utf-8")
    (tmp_path / "course.html").write_text(
        '<iframe src="week.html" sandbox="allow-scripts allow-downloads" width="1200" height="700"></iframe>'
    )
    page = browse((tmp_path / "course.html").as_uri(), offline=True)
    frame = page.frame_locator("iframe")
    frame.get_by_label("Student ID").fill("17")
    frame.get_by_label("Name").fill("First")
    press(frame, "Start")
    page.keyboard.press("Shift+N")
    page.keyboard.press("Shift+G")
    expect(frame.get_by_text("Chosen: 1.")).to_be_visible()
    press(frame, "Download my answers")
    expect(frame.get_by_text("Hand that file in")).to_be_visible()
    press(frame, "Change ID")
    page.keyboard.type("18\n")
    expect(frame.locator(".abcd-student b")).to_have_text("18")
    expect(frame.get_by_text("Chosen: 0.")).to_be_visible()
    expect(frame.get_by_text("Hand that file in")).to_have_count(0)


def test_each_download_has_new_questions_and_the_title_just_typed(visit):
    page, made = visit("/lecture"), []
    page.get_by_role("tab", name="Homework").click()
    page.get_by_role("spinbutton", name="Questions").fill("1")
    for title in ("Week 1", "Week <2>", ""):
        if title:
            page.get_by_label("Title of the assignment").fill(title)
        with page.expect_download() as download:
            press(page, "Download the assignment")
        made.append(read_assignment(Path(download.value.path())))
    assert [(one.title, one.questions) for one in made] == [("Week 1", 1), ("Week <2>", 1), ("Week <2>", 1)]
    assert len({one.seed for one in made}) == 3
