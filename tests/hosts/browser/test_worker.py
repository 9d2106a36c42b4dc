"""The worker's Python, run here without a browser."""

import re

import pytest

from abcd.explorer import making
from abcd.explorer.work import finish
from abcd.hosts.browser import host, worker
from abcd.runs.spec import RunSpec
from tests.explorer.asking import ask_worker as ask
from tests.explorer.asking import labels_of, trace_of

BRANIN = "function=branin&n=2&method=direct&seed=0&max_evals=60"
OWN = "source=python&method=direct&max_evals=30&bounds=0:1"


def test_a_stopped_run_keeps_its_evaluations_until_it_is_asked_for_again(monkeypatch):
    monkeypatch.setattr(making, "SLICE_SECONDS", -1)
    query = f"{BRANIN}&eps=0.123"
    work = worker.answer({"kind": "form", "query": query})
    next(work), next(work), work.send(True)
    assert finish(work)["messages"] == ["You stopped this run after 1 evaluation."]
    assert len(trace_of(ask, query).f) == 1
    assert ask("form", query)["messages"] == []


def test_a_recorded_run_is_not_made_again(monkeypatch, tmp_path):
    """In a browser, ABCD+ may take other steps than those on screen."""
    spec, elsewhere = RunSpec("sphere", method="abcd-plus", max_evals=33), RunSpec("sphere", max_evals=9).record()
    elsewhere.save(tmp_path / host.recording_name(spec))
    monkeypatch.setattr(host, "__file__", str(tmp_path / "host.py"))
    monkeypatch.setattr(host.BrowserHost, "runs", type(host.Host.runs)(10**9, lambda _: 1))
    assert trace_of(ask, spec.query).events == elsewhere.events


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
    fault = ask("form", OWN if editor == "code" else f"{BRANIN}&rule=1", **{editor: text})["fault"]
    assert (fault["editor"], fault["line"]) == (editor, line)
    assert re.search(said, fault["text"])


def test_a_function_that_fails_midway_shows_its_run_so_far_or_is_skipped():
    code = "def loss(p):\n    return 1 / (p['k'] - 2) + p['a']"
    query = "source=python&method=direct-rev&max_evals=30&bounds=a=0:1,k=int:1:9"
    assert {"show", "fault"} <= ask("form", query, code=code).keys()
    skipped = trace_of(ask, f"{query}&on_error=skip", code=code)
    assert len(skipped.f) == 30
    assert set(skipped.errors.values()) == {"ZeroDivisionError: division by zero"}
    assert ask("more", f"{query}&on_error=skip", code=code, value=1)["query"].endswith("max_evals=60&on_error=skip")


def test_a_rule_races_its_method_or_plays_alone():
    rule = "def rule(boxes): return boxes.size.argmax()"
    assert labels_of(ask("link", f"{BRANIN}&rule=1", rule=rule)) == ["Your rule", "DIRECT"]
    alone = ask("link", f"{BRANIN}&rule=1&alone=1", rule=rule)
    assert (alone["linked"], alone["form"].endswith("rule=1&alone=1")) == (False, True)
    assert trace_of(ask, alone["query"], rule=rule).started.settings["select"] == "rule"
