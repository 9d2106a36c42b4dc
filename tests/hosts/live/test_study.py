"""The app's runs on the user's own function, driven as the player drives them but with no browser."""

import argparse
import ipaddress
import os
import resource
import shlex
import shutil
import time
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pytest

import abcd
from abcd import events as ev
from abcd.cli import app
from abcd.cli.source import make_study
from abcd.hosts.live.feed import STALE, answer
from abcd.hosts.live.served import SERVED
from tests.explorer.asking import ask_server, many_runs

MODEL = """
import ctypes, os, subprocess, sys, time
import numpy as np

def bowl(x):
    x = np.array(list(x.values())) if isinstance(x, dict) else x
    return ((x - 0.3) ** 2).sum(axis=-1) + np.sin(5 * x[..., 0])

def loss(x):
    with open("calls", "a") as calls:
        calls.write("x" * (len(x) if np.ndim(x) == 2 else 1))
    open("caller", "w").write(str(os.getpid()))
    print("chatter")
    trouble = open("trouble").read() if os.path.exists("trouble") else ""
    if trouble == "raise" or (trouble == "right" and (x[..., 0] > 0.5).any()):
        raise RuntimeError("the integrator gave up")
    if trouble == "crash":
        ctypes.string_at(0)
    if trouble == "hang":
        child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        open("pid", "w").write(str(child.pid))
        wait_for_ever()
    return "text" if trouble == "text" else bowl(x)

def wait_for_ever():
    open("hanging", "w").close()
    time.sleep(600)

def stress(p):
    return p["a"] + p["b"]
"""
BOX = [(-1, 1)] * 2
DIRECT = "model.py:loss --bounds -1 1 --n 2 --method direct --max-evals 60"


def bowl(x):
    return ((x - 0.3) ** 2).sum() + np.sin(5 * x[0])


def calls():
    return len(Path("calls").read_text()) if Path("calls").exists() else 0


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def settled(run, order=None):
    assert order is None or answer({"token": run.token, "order": order}) == {}

    def status():
        with run.lock:
            return run.status()

    until(lambda: not status()["spending"])
    return status()


@pytest.fixture
def serve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.py").write_text(MODEL)
    with ExitStack() as stack:

        def study(line):
            app.add_arguments(parser := argparse.ArgumentParser())
            words = [f" {word}" if word[:2] == "-1" else word for word in shlex.split(line)]
            return stack.enter_context(closing(make_study(parser.parse_args(words))))

        yield study


def test_a_run_spends_only_what_is_asked_saves_each_value_and_equals_the_librarys(serve):
    study, whole = serve(DIRECT), abcd.record(bowl, BOX, "direct", max_evals=120)
    run, ends = study.runs[0], np.cumsum([len(batch.f) for _, batch in whole.batches]).tolist()
    assert (settled(run)["open"], calls()) == (True, 0)
    for spent in ends[:3]:
        settled(run, {"to": "step", "unit": ev.EVENT, "count": 1})
        assert calls() == len(abcd.load("loss.trace").f) == spent
    better = next(k for k in whole.improvements if k >= calls())
    settled(run, {"to": "best"})
    assert calls() == min(end for end in ends if end > better)
    settled(run, {"to": "evaluation", "value": 40})
    assert calls() == min(end for end in ends if end >= 40)
    assert settled(run, {"to": "end"})["canContinue"]

    viewer, _ = run.join()
    Path("loss.trace").unlink()
    study.carry_on(0)
    settled(study.runs[0])
    assert (calls(), abcd.load("loss.trace").events) == (120, whole.events)
    assert answer({"token": run.token, "viewer": viewer, "seen": 0}) == STALE
    assert str(os.getpid()) != Path("caller").read_text()

    # What if finds the parting for nothing, and the second run pays only for points that the first lacks.
    other = abcd.record(bowl, BOX, "direct", max_evals=120, eps=0.5)
    comparison, cost = study.what_if(0, {"eps": 0.5})
    assert (comparison.sentences[0][:17], calls()) == ("The runs part at ", 120)
    status = settled(study.runs[study.vary(0, {"eps": 0.5})])
    new = len({*map(tuple, other.x)} - {*map(tuple, whole.x)})
    assert 0 < calls() - 120 == new <= cost
    assert f"{120 - new} of them reused" in status["text"]
    assert abcd.load("loss.try-1.trace").events == other.events


def test_a_failure_waits_with_its_point_and_traceback_and_the_server_goes_on(serve, assert_ended):
    run = serve(DIRECT).runs[0]
    for trouble, text, line in [
        ("raise", "RuntimeError: the integrator gave up", "in loss"),
        ("crash", "Segmentation fault", "in loss"),
        ("text", "must return a real number", ""),
    ]:
        Path("trouble").write_text(trouble)
        failure = settled(run, {"to": "end"} if trouble == "raise" else "retry")["failure"]
        assert failure["at"] == "x1 = 0, x2 = 0"
        assert text in failure["text"]
        assert line in failure["details"]
        assert ("skip" in failure["choices"]) == (trouble != "text")
    Path("trouble").write_text("hang")
    run.obey("retry")
    until(Path("hanging").exists)
    Path("trouble").write_text("right")
    failure = settled(run, "give up")["failure"]
    assert failure["at"].startswith("x1 = 0.66")
    assert_ended(Path("pid").read_text())
    assert "3 more calls failed and had to be made again" in settled(run, "skip all")["text"]
    assert calls() == 60 + 3
    trace = abcd.load("loss.trace")
    assert trace.errors.pop(0).startswith("TimeoutError")
    assert set(trace.errors.values()) == {"RuntimeError: the integrator gave up"}
    assert set(trace.errors) == set(np.flatnonzero(trace.x[:, 0] > 0.5))


def test_a_timeout_shows_where_the_function_was(serve):
    Path("trouble").write_text("hang")
    status = settled(serve(f"{DIRECT} --eval-timeout 1.5").runs[0], {"to": "nonfinite"})
    assert status["failure"]["details"].endswith("in wait_for_ever")
    assert not status["failure"]["choices"]


def test_a_vectorised_function_is_told_apart_where_it_fails(serve):
    Path("trouble").write_text("right")
    settled(serve(f"{DIRECT} --vectorized --on-error skip").runs[0], {"to": "end"})
    trace = abcd.load("loss.trace")
    assert (np.isnan(trace.f) == (trace.x[:, 0] > 0.5)).all()


def test_workers_names_and_coded_constraints_give_the_librarys_run(serve):
    line = "model.py:loss --bounds a=log:0.01:1 b=int:0:3 --method direct-rev --max-evals 30 --workers 2 --maximize"
    study = serve(f"{line} --constraint 'model.py:stress <= 2.5'")
    settled(study.runs[0], {"to": "end"})
    space, limit = (
        {"a": abcd.Log(0.01, 1), "b": abcd.Int(0, 3)},
        {"type": "ineq", "fun": lambda p: 2.5 - (p["a"] + p["b"])},
    )
    expected = abcd.record(
        lambda p: bowl(np.array([*p.values()])), space, "direct-rev", max_evals=30, maximize=True, constraints=limit
    )
    assert abcd.load("loss.trace").events == expected.events
    for changes, cause in [
        ({"bounds": {"c": (0, 1)}}, "bounds names c, but the variables are a, b"),
        ({"bounds": {"b": abcd.Choice(["rm"])}}, "takes numbers, not a choice"),
    ]:
        with pytest.raises(ValueError, match=cause):
            study.vary(0, changes)


def test_a_function_attached_to_a_trace_pays_for_nothing_twice_and_slices_are_kept_apart(serve):
    def loss(x):
        return bowl(x)

    earlier = abcd.record(loss, BOX, "abcd", max_evals=50, path="run.trace")
    request = {"probe": {"anchor": earlier.result.x.tolist(), "slices": [{"axes": [0, 1], "nodes": 5}]}}
    for _ in range(2):
        study = serve("run.trace --function model.py:loss")
        assert settled(study.runs[0], request)["text"].startswith("50 of up to 50 evaluations, and 25 more for slices")
        study.close()
        assert (calls(), abcd.load("run.trace").events) == (25, earlier.events)
    slices = abcd.load("run.slices.trace")
    assert slices.f.tolist() == [*map(bowl, slices.x)]
    assert len(slices.f) == 25


@pytest.mark.parametrize(
    ("code", "status", "said"),
    [("1 / 0", 1, "line 1, in <module>"), ("def other(x): ...", 2, "its functions are: other")],
)
def test_code_that_does_not_load_is_reported_and_leaves_no_file(serve, monkeypatch, capsys, code, status, said):
    Path("model.py").write_text(code)
    monkeypatch.setattr(app, "LOAD_SECONDS", 60)
    monkeypatch.setattr(app, "_free_address", lambda *_: None)
    monkeypatch.setattr(SERVED, "study", None)
    assert abcd.cli.main(["app", *DIRECT.split()]) == status
    assert said in capsys.readouterr().err
    assert os.listdir() == ["model.py"]


def test_a_host_that_others_can_reach_comes_with_a_warning(serve, monkeypatch, capsys):
    monkeypatch.setattr(app, "LOAD_SECONDS", 0)
    monkeypatch.setattr(app, "_free_address", lambda *_: ipaddress.ip_address("0.0.0.0"))
    monkeypatch.setattr(app, "_announce", lambda *_: None)
    monkeypatch.setattr(app, "_serve", lambda *_: None)
    monkeypatch.setattr(SERVED, "study", None)
    assert abcd.cli.main(["app", *DIRECT.split(), "--host", "0.0.0.0"]) == 0
    assert "spend evaluations of your function" in capsys.readouterr().err


def test_only_a_page_with_the_token_gives_orders_and_nonsense_spends_nothing(serve):
    run = serve(DIRECT).runs[0]
    for request in (None, [], {"order": {"to": "end"}}, {"token": "guess", "order": {"to": "end"}}):
        assert answer(request) == STALE
    for order in (
        {"to": "step", "unit": 9, "count": 1},
        {"to": "region", "axes": [7], "spans": [[0, 1]]},
        {"to": []},
        {"probe": 3},
    ):
        assert "error" in answer({"token": run.token, "order": order})
    assert (settled(run)["open"], calls()) == (True, 0)


def test_f_below_drives_on_to_a_feasible_point(serve):
    run = serve("model.py:loss --bounds -1 1 --n 2 --method direct-rev --constraint 'x1 >= 0.5'").runs[0]
    settled(run, {"to": "better", "value": -0.5})
    trace = abcd.load("loss.trace")
    assert (trace.result.fun < -0.5, trace.result.maxcv) == (True, 0)


@pytest.mark.parametrize("out", ["", "--out mine.trace"])
def test_the_same_command_carries_on_with_all_that_was_paid_for(serve, out):
    Path("trouble").write_text("right")
    first = serve(f"{DIRECT} {out}")
    settled(first.runs[0], {"to": "end"})
    settled(first.runs[0], "retry")
    settled(first.runs[0], "skip all")
    first.carry_on(0)
    settled(first.runs[0])
    tried = first.runs[first.vary(0, {"method": "soo", "bounds": [(-1, 0.5)]})]
    settled(tried)
    settled(tried, {"probe": {"anchor": [0, 0], "slices": [{"axes": [0], "nodes": 5}]}})
    texts, paid = [settled(run)["text"] for run in first.runs], calls()
    first.close()

    again = serve(f"{DIRECT} {out}")
    assert "in 2 runs" in again.notices[0]
    assert [settled(run)["text"] for run in again.runs] == texts
    assert [(run.label, run.record.events) for run in again.runs] == [(r.label, r.record.events) for r in first.runs]
    assert calls() == paid
    again.carry_on(0)
    assert not settled(again.runs[0])["open"], "failures are still skipped"

    Path("model.py").write_text(MODEL.replace("else bowl(x)", "else 7.0"))
    again.start_afresh()
    settled(again.runs[0], {"to": "evaluation", "value": 1})
    assert (len(again.runs), again.runs[0].record.f.tolist()) == (1, [7])
    again.close()
    older = serve(f"{'mine' if out else 'loss'}.older-1.trace --function model.py:loss")
    assert [len(run.record.f) for run in older.runs] == [240, 120]


def test_another_command_or_force_leaves_the_files_alone(serve):
    line = "model.py:loss --bounds a=0:1 b=0:1 --method direct-rev --max-evals 9 --constraint 'model.py:stress <= {}'"
    for words, name, carries_on in [
        (line.format(1), "loss.trace", False),
        (line.format(2), "loss.run-1.trace", False),
        (line.format(1) + " --eps 0.1", "loss.run-2.trace", False),
        (line.format(2), "loss.run-1.trace", True),
        (line.format(1) + " --force", "loss.run-3.trace", False),
        (line.format(1), "loss.run-3.trace", True),
    ]:
        study, before = serve(words), calls()
        settled(study.runs[0], {"to": "end"})
        study.close()
        assert (study.runs[0].path.name, calls() - before) == (name, 0 if carries_on else 9)
    with pytest.raises(ValueError, match=r"holds another run .*constraints.*--force"):
        serve(line.format(2) + " --out loss.trace")


def test_a_stored_study_opens_but_not_once_another_run_has_taken_its_file(serve):
    shutil.copytree(Path(__file__).parents[2] / "fixtures" / "study-1", ".", dirs_exist_ok=True)
    study = serve(DIRECT)
    assert [(run.label, run.skips, run.note.retried) for run in study.runs] == [
        ("DIRECT", True, 1),
        ("run 1 with eps=0.5", True, 0),
    ]
    assert [settled(run)["open"] for run in study.runs] == [False, False]
    study.close()
    Path("model.py").write_text("def loss(x): return x[0]")
    assert abcd.cli.main(["run", *DIRECT.split(), "--out", "loss.trace", "--force", "--quiet"]) == 0
    assert (len(serve(DIRECT).runs), calls()) == (1, 0)


def test_a_full_disk_pauses_the_run_and_it_goes_on_once_there_is_room(serve):
    run = serve(DIRECT).runs[0]
    settled(run, {"to": "evaluation", "value": 20})
    saved, before = calls(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize("loss.trace") + 20, before[1]))
    try:
        status = settled(run, {"to": "end"})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (status["open"], calls(), len(abcd.load("loss.trace").f)) == (True, saved + 1, saved)
    assert "not saved: File too large" in status["text"]
    assert "Saved in loss.trace" in settled(run, {"to": "end"})["text"]
    assert (calls(), abcd.load("loss.trace").events) == (60, abcd.record(bowl, BOX, "direct", max_evals=60).events)


def test_many_runs_state_their_cost_pay_for_no_point_twice_and_lose_none(serve, monkeypatch):
    def picture(study):
        monkeypatch.setattr(SERVED, "study", study)
        before, asking = calls(), many_runs(ask_server, "model=1", over="eps:0|0.5|2")
        assert (asking["cost"], calls()) == ("These 3 runs may call your function up to 180 times.", before)
        return many_runs(ask_server, "model=1", over="eps:0|0.5|2", agreed=asking["key"])

    Path("trouble").write_text("right")
    with closing(serve(DIRECT)) as study:
        assert "the integrator gave up" in picture(study)["fault"]["text"]
        Path("trouble").unlink()
        runs = picture(study)["runs"]
    traces = [abcd.record(bowl, BOX, "direct", max_evals=60, **run["change"]) for run in runs]
    assert [run["best"].tolist() for run in runs] == [trace.result.x.tolist() for trace in traces]
    paid = calls()
    assert paid == len(np.unique(np.vstack([trace.x for trace in traces]), axis=0)) + 1  # One call failed.
    study = serve(DIRECT)
    assert picture(study)["sentence"]
    assert ask_server("change", "model=1", value=runs[0]["change"])["query"] == "model=2"
    settled(study.runs[1])
    assert calls() == paid
