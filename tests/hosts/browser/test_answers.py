"""The worker's Python, run here without a browser."""

import base64
import json
import re

import pytest

import abcd
import testfuncs
from abcd.hosts.browser import runs
from abcd.hosts.browser.answers import Session
from abcd.hosts.browser.form import declared
from abcd.runs.reading import read_form
from abcd.solvers.registry import METHODS
from abcd.trace.format.file import from_bytes, to_bytes

BRANIN = "function=branin&n=2&method=direct&seed=0&max_evals=60"
OWN = "source=python&method=direct&max_evals=30&bounds=0:1"


def ask(kind, query, data=b"", stop=False, session=None, **more):
    work = (session or Session()).answer(json.dumps({"kind": kind, "query": query, **more}), data)
    try:
        next(work)
        while True:
            work.send(stop)
    except StopIteration as finished:
        return json.loads(json.dumps(finished.value))


def trace_of(query, **more):
    return abcd.Trace(*from_bytes(base64.b64decode(ask("download", query, value="trace", **more)["bytes"]), "run"))


def test_the_forms_defaults_are_each_methods_own():
    for method in declared()["methods"]:
        typed = {one["name"]: one["usual"] for one in method["settings"] if one["name"] != "equality_tol"}
        assert typed.keys() == METHODS[method["name"]].rules.keys()
        assert read_form({"function": "two-sines", "method": method["name"], **typed}).changed_settings == {}


def test_a_link_gives_the_librarys_run_and_the_players_actions_change_it():
    f = testfuncs.get("branin")
    assert trace_of(BRANIN).events == abcd.record(f, f.bounds, "direct", max_evals=60).events
    assert ask("more", BRANIN, value=1)["query"] == BRANIN.replace("=60", "=120")
    assert ask("change", BRANIN, value={"eps": 0.5})["query"] == f"{BRANIN}&eps=0.5"
    assert ask("what-if", BRANIN, value={"name": "eps", "text": "10"})["sentences"][0].startswith("The runs part at")


def test_nothing_is_run_in_place_of_what_was_asked_for():
    for kind, query, cause in [
        ("link", "formula=sinn(x)", "did you mean sin"),
        ("link", "function=branin&method=shubert", "one variable"),
        ("form", "function=branin&method=direct&eps=much", "eps must be"),
        ("link", "function=branin&run=direct&run=newton", "unknown method"),
        ("link", "source=python", "press Run"),
    ]:
        answer = ask(kind, query)
        assert "show" not in answer
        assert cause in answer["fault"]["text"]


def test_a_stopped_run_keeps_its_evaluations_until_it_is_asked_for_again(monkeypatch):
    monkeypatch.setattr(runs, "SLICE_SECONDS", -1)
    session = Session()
    assert ask("form", BRANIN, stop=True, session=session)["messages"] == ["You stopped this run after 1 evaluation."]
    assert len(trace_of(BRANIN, session=session).f) == 1
    assert ask("form", BRANIN, session=session)["messages"] == []


@pytest.mark.parametrize(
    ("editor", "text", "line", "said"),
    [
        ("code", "def f(x):\n    return (", 2, "SyntaxError"),
        ("code", "import not_here", 1, "There is no module not_here here"),
        ("code", "def g(x):\n    return x[2]\ndef f(x):\n    return g(x)", 2, "IndexError.*at x = .0.5, 0.5"),
        ("code", "def f(x):\n    return x", 0, "must return a single number"),
        ("code", "f = 3", 0, "Define a function named f"),
        ("rule", "def rule(boxes):\n    return boxes.sizes", 2, "AttributeError"),
        ("rule", "def rule(boxes):\n    return []", 0, "picked nothing"),
    ],
)
def test_a_fault_in_the_visitors_code_names_its_line(editor, text, line, said):
    fault = ask("form", OWN if editor == "code" else BRANIN, **{editor: text})["fault"]
    assert (fault["editor"], fault["line"]) == (editor, line)
    assert re.search(said, fault["text"])


def test_a_function_that_fails_midway_shows_its_run_so_far_or_is_skipped():
    code = "def loss(p):\n    return 1 / (p['k'] - 2) + p['a']"
    query = "source=python&method=direct-rev&max_evals=30&bounds=a=0:1,k=int:1:9"
    assert {"show", "fault"} <= ask("form", query, code=code).keys()
    skipped = trace_of(f"{query}&on_error=skip", code=code)
    assert len(skipped.f) == 30
    assert set(skipped.errors.values()) == {"ZeroDivisionError: division by zero"}
    assert ask("more", f"{query}&on_error=skip", code=code, value=1)["query"].startswith("source=python&on_error=skip&")


def test_races():
    rule = ask("form", BRANIN, rule="def rule(boxes): return boxes.size.argmax()")
    assert [run["label"] for run in json.loads(rule["show"])["runs"]] == ["Your rule", "DIRECT"]
    race = ask("link", "function=gomez&max_evals=40&view=race&run=direct-rev+eps=0.1&run=soo&run=sqp")
    assert [run["label"] for run in json.loads(race["show"])["runs"]] == ["DIRECT-rev, eps=0.1", "SQP"]
    assert race["messages"][0].startswith("SOO is left out")


def test_a_trace_and_a_log_open():
    named = {"bounds": "", "objective": "", "variables": "", "constraints": "", "maximize": False}
    trace = ask("form", "source=file", to_bytes(trace_of(BRANIN)), file=named | {"name": "run.trace"})
    assert (trace["title"], trace["step"]) == ("DIRECT on Branin", "end")
    roles = named | {"name": "log.csv", "objective": "b", "variables": "a, c", "maximize": True}
    log = ask("form", "source=file", b"a,b,c\n1,5,0\n2,7,1\n3,6,2\n", file=roles)
    assert "<td>7</td><td>2</td><td>1</td>" in log["results"]
