import csv
import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abcd.cli import main
from abcd.teaching.assignment import Assignment
from abcd.teaching.marking import read_answers
from abcd.views.scene.build import build_scene

FIXTURES = Path(__file__).parents[1] / "fixtures" / "answers-1"
WEEK = Assignment("Week 3", 2, 7)


def potentially_optimal(question):
    """Definition 1, from the rectangles that the student sees. Each is named by the evaluation at its centre."""
    scene = build_scene(question.trace)
    cells = scene["cells"]
    live = (cells["born"] < question.step) & (cells["died"] >= question.step)
    samples, sizes = cells["sample"][live].astype(int), cells["size"][live]
    values, found = question.trace.f[samples], set()
    for sample, d, f in zip(samples, sizes, values, strict=True):
        low = max((f - values[sizes < d]) / (d - sizes[sizes < d]), default=0)
        high = min((values[sizes > d] - f) / (sizes[sizes > d] - d), default=np.inf)
        gains = f - high * d <= values.min() - 1e-4 * abs(values.min())
        if f == values[sizes == d].min() and max(low, 0) < high and gains:
            found.add(int(sample) + 1)
    return found


def answers_of(student, assignment=WEEK, **changes):
    """A file with every answer right."""
    questions = zip(assignment.variants_for(student), assignment.questions_for(student), strict=True)
    answers = [{"variant": variant, "chosen": sorted(potentially_optimal(one))} for variant, one in questions]
    head = {"format": "abcd-answers", "version": 1, "assignment": vars(assignment), "saved": "2026-03-02T10:00:00Z"}
    return head | {"id": student, "name": "", "answers": answers} | changes


def hand_in(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())


def marks(capsys, *words):
    code = main(["mark", *map(str, words)])
    printed = capsys.readouterr()
    return code, list(csv.DictReader(io.StringIO(printed.out))), printed.err


def test_questions_vary_with_the_id_and_their_answers_are_definition_1():
    assignment = Assignment(seed=3)
    papers = {tuple(assignment.variants_for(f"s{number}")) for number in range(300)}
    assert len(papers) == 300
    assert assignment.variants_for(" Ａb  12 ") == assignment.variants_for("aB 12")
    for question in assignment.questions_for("s1") + assignment.questions_for("s2"):
        assert question.picks == potentially_optimal(question)
        assert 1 < len(question.picks) < len(question.trace.events[question.step].leaders)


def test_version_1_answers_get_the_same_marks_for_ever(capsys):
    code, rows, said = marks(capsys, FIXTURES, "--assignment", FIXTURES / "week-3.html")
    assert (code, said) == (0, "Marked 1 student on 'Week 3' (4 questions, seed 2026).\n")
    assert [rows[0][column] for column in ("id", "score", "q1", "q2", "q3", "q4")] == ["Zoë 17", "3", *"1110"]


def test_bad_files_are_named_and_the_rest_are_marked(tmp_path, capsys):
    partly = answers_of("s2", name="=1+1, Bo", score=2)
    right = partly["answers"][0]["chosen"]
    partly["answers"][0]["chosen"], partly["answers"][1]["chosen"] = [*right[1:], 999], []
    bad = {
        "cut.json": (json.dumps(answers_of("s4")).encode()[:90], "not valid JSON"),
        "photo.png": (b"\x89PNG\r\n\x1a\n\xff", "not valid JSON"),
        "page.html": (b"<!doctype html>", "web page"),
        "copied.json": (answers_of("s1", id="s5"), "not those that the ID 's5' gets"),
        "last-week.json": (answers_of("s6", Assignment("Week 2", 2, 8)), "another assignment, 'Week 2'"),
        "later.json": (answers_of("s7", version=2), "version 2"),
        "s1 (1).json": (answers_of("s1"), "s1.json, which has the same answers"),
        "s2-first.json": (answers_of("S2", saved="2026-03-01T10:00:00Z"), "s2.json, which has other answers"),
    }
    good = {"s1.json": answers_of("s1"), "s2.json": partly, "s3/a.json": json.dumps(answers_of("s3")).encode("utf-16")}
    hand_in(tmp_path, good | {name: content for name, (content, _) in bad.items()} | {".DS_Store": b"\0"})
    code, rows, said = marks(capsys, tmp_path)
    share = round((len(right) - 1) / (len(right) + 1), 2)
    assert (code, [(row["id"], float(row["score"])) for row in rows]) == (0, [("s1", 2), ("s2", share), ("s3", 2)])
    assert rows[1]["name"] == "'=1+1, Bo"
    named = {line.split(": ")[1]: line for line in said.splitlines()[:-1]}
    assert named.keys() == bad.keys()
    for name, (_, reason) in bad.items():
        assert reason in named[name]


def test_the_page_settles_which_assignment_is_marked(tmp_path, capsys):
    shutil.copytree(FIXTURES, tmp_path, dirs_exist_ok=True)
    hand_in(tmp_path, {"other.json": answers_of("s1")})
    code, _, said = marks(capsys, tmp_path)
    assert code == 2
    assert "say which to mark with --assignment" in said
    words = tmp_path, "--assignment", tmp_path / "week-3.html", "--out", tmp_path / "marks.csv"
    assert marks(capsys, *words)[0] == 0
    assert "Zoë 17" in (tmp_path / "marks.csv").read_text("utf-8-sig")
    assert "add --force" in marks(capsys, *words)[2]
    assert "not a page that" in marks(capsys, tmp_path, "--assignment", tmp_path / "other.json")[2]


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["chosen", "variant"]), inner),
    max_leaves=4,
)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.sampled_from(["version", "assignment", "id", "name", "saved", "answers", "title", "questions", "seed"]), JUNK)
def test_any_damage_is_a_plain_error_or_changes_no_mark(tmp_path_factory, field, junk):
    written = json.loads((FIXTURES / "week-3-zoe-17.answers.json").read_text("utf-8"))
    (written if field in written else written["assignment"])[field] = junk
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_text(json.dumps(written))
    try:
        answers = read_answers(path, "damaged.json")
    except ValueError as error:
        assert str(error).startswith("it ")  # noqa: PT017
    else:
        assert answers.marks() == [1, 1, 1, 0]


@pytest.mark.parametrize(
    ("words", "message"), [(["a.pdf"], "end in .html"), (["a.html", "--questions", "0"], "questions must be")]
)
def test_a_bad_assignment_is_refused(words, message, capsys):
    assert main(["assign", *words]) == 2
    assert message in capsys.readouterr().err


def test_marks_that_are_redirected_in_a_code_page_keep_every_name(tmp_path, monkeypatch):
    (tmp_path / "a.json").write_text(json.dumps(answers_of("17", name="Łucja 李")))
    monkeypatch.setattr("sys.stdout", redirected := io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n"))
    assert main(["mark", str(tmp_path)]) == 0
    printed = redirected.buffer.getvalue()
    assert main(["mark", str(tmp_path), "--out", str(tmp_path / "marks.csv")]) == 0
    assert printed == (tmp_path / "marks.csv").read_bytes()
    assert "Łucja 李" in printed.decode()
