import json
import pickle
import re
from html import unescape
from pathlib import Path

import nbclient
import nbformat
import pytest
from IPython.lib.pretty import pretty
from scipy.optimize import OptimizeResult

import abcd
import testfuncs
from abcd.views.show import PLAYER
from abcd.views.viewpoint import LAYERS, checked_view

ROOT = Path(__file__).parents[2]
BRANIN = testfuncs.get("branin")


def lowest(boxes):
    return [boxes.value.argmin()]


def on_branin(method="direct", **options):
    return abcd.record(BRANIN, BRANIN.bounds, method, max_evals=150, **options)


def request_in(page):
    return json.loads(re.search(r'id="request">(\{.*?)</script>', page)[1])


def shown_in(frame):
    return request_in(unescape(frame))


def test_the_exercise_runs_and_its_rule_wins_the_race_but_fails_on_the_map(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "examples" / "selection_rule.ipynb", 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    assert set(re.findall(r"\babcd\.(\w+)", "\n".join(cell.source for cell in cells))) <= set(abcd.__all__)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    nbclient.execute(notebook, cwd=tmp_path)
    watched, result, findings, race, mapped, scores, worst = (out.data for cell in cells for out in cell.outputs)
    assert "Rule “my_rule” in DIRECT on Goldstein-Price</b>" in watched["text/html"]
    assert result["text/plain"].startswith("message: The budget of 300 evaluations is spent.\n")
    assert findings["text/plain"].startswith("Note: ")
    assert shown_in(race["text/html"])["options"]["judging"]["winner"]["text"].startswith(
        "Rule “my_rule” in DIRECT wins"
    )
    assert len(shown_in(mapped["text/html"])["runs"]) == 2
    solved = dict(re.findall(r"^(DIRECT|my rule) +54 +(\d+)", scores["text/plain"], re.MULTILINE))
    assert 0 < int(solved["my rule"]) < int(solved["DIRECT"])
    assert float(re.search(r"Best f = (\S+)", worst["text/html"])[1]) > testfuncs.get("goldstein-price").f_min + 1e-4


def test_a_result_and_its_findings_show_as_text_and_stay_what_they_were():
    trace = abcd.record(lambda p: (p["a"] - 1 / 3) ** 2 - p["b"], {"a": (0, 1), "b": abcd.Int(0, 5)}, max_evals=200)
    result, findings = trace.result, trace.diagnose()
    lines = dict(line.strip().split(": ", 1) for line in pretty(result).splitlines())
    assert lines.keys() == result.keys()
    assert (lines["x"], lines["params"], lines["fun"]) == ("[0.3333333, 5]", "a = 0.3333333, b = 5", "-5")
    assert isinstance(pickle.loads(pickle.dumps(result)), OptimizeResult)
    assert len(findings) > 1
    assert pretty(findings).split("\n\n") == [str(one) for one in findings] == [pretty(one) for one in findings]


def test_only_a_run_on_a_python_function_opens_on_its_overview():
    own = abcd.record(lambda x: x @ x, [(-1, 2)] * 3, max_evals=60)
    request = shown_in(own._repr_html_())
    assert (request["options"], request["runs"][0]["step"]) == ({"view": "picture:overview"}, len(own.events) - 1)
    assert shown_in(on_branin()._repr_html_())["options"] == {}


def test_a_figure_takes_the_width_of_its_cell():
    assert "width" not in on_branin().figure().to_dict()["layout"]


def test_a_saved_run_keeps_the_title_of_its_rule(tmp_path):
    on_branin("abcd", select=lowest, path=tmp_path / "run.trace")
    assert abcd.load(tmp_path / "run.trace").figure().layout.title.text == "Rule “lowest” in ABCD on Branin"


@pytest.mark.parametrize(
    ("given", "error", "told"),
    [
        ({"step": 10**6}, ValueError, "step 1000000 is out of range: this run has steps 0 to"),
        ({"step": 2.0}, TypeError, "step must be a whole number"),
        ({"view": ["log"]}, TypeError, "view must be text"),
        ({"view": "trace"}, ValueError, "no part 'trace'.*picture:"),
        ({"view": "log:1"}, ValueError, "no part 'log:1'"),
        ({"view": "log,picture:path"}, ValueError, "picture: takes trace or overview.*not 'path'"),
        ({"view": "layers:path_dots"}, ValueError, "layers: takes some of contours"),
        ({"view": "K:1.5"}, ValueError, "from 0 to 1"),
        ({"view": "axes:0_2"}, ValueError, "two free variables"),
        ({"view": "axes:1_1"}, ValueError, "two free variables"),
        ({"view": "pin:1"}, ValueError, "2 coordinates"),
    ],
)
def test_a_bad_step_or_view_is_named_and_writes_nothing(tmp_path, given, error, told):
    with pytest.raises(error, match=told):
        on_branin().to_html(tmp_path / "run.html", **given)
    assert not list(tmp_path.iterdir())


def test_to_html_knows_every_picture_layer_and_part_of_a_view_that_the_player_does():
    def found(pattern, file):
        words = re.findall(pattern, (PLAYER / file).read_text(encoding="utf-8"), re.MULTILINE)
        assert words, file
        return words

    assert found(r'^  "?([\w-]+)"?: \{ title', "data/layers.js") == LAYERS.split("|")
    trace = abcd.record(problem := testfuncs.get("sphere", 3), problem.bounds, "abcd", max_evals=30)
    pictures = [f"picture:{name}" for name in found(r'^  \["(\w+)", "', "panels/pictures.js")]
    checked_view(",".join([*pictures, *found(r'^  (\w+): "', "data/view.js")]), trace)
    for word in found(r'word === "(\w+)"', "data/view.js"):
        with pytest.raises(ValueError, match=f"{word}: takes"):
            checked_view(f"{word}:?", trace)


def test_a_race_tells_when_each_trace_reached_its_target(tmp_path):
    traces = [on_branin(), on_branin(select=lowest), on_branin(f_target=BRANIN.f_min, f_tol=0.1)]
    firsts = [
        (trace.f - BRANIN.f_min < near).argmax() + 1 for trace, near in zip(traces, (1e-4, 1e-4, 0.1), strict=True)
    ]
    traces[0].f.sort()
    abcd.race(*traces).to_html(tmp_path / "race.html")
    request = request_in((tmp_path / "race.html").read_text(encoding="utf-8"))
    assert [run["label"] for run in request["runs"]] == ["DIRECT (1)", "Rule “lowest” in DIRECT", "DIRECT (3)"]
    assert [lane["at"] for lane in request["options"]["judging"]["lanes"]] == firsts


def test_a_race_refuses_what_it_cannot_judge():
    trace, shifted = on_branin(), testfuncs.get("branin", offset=5)
    with pytest.raises(TypeError, match=r"as in race\(first, second\)"):
        abcd.race([trace, trace])
    with pytest.raises(ValueError, match="2 to 4 traces, not 1"):
        abcd.race(trace)
    constrained = on_branin("direct-rev", constraints={"type": "ineq", "fun": sum})
    for other in (on_branin(maximize=True), constrained, abcd.record(shifted, shifted.bounds, max_evals=9)):
        with pytest.raises(ValueError, match="needs one problem, but trace 1 is of branin in 2-D and trace 2 of"):
            abcd.race(trace, other)
