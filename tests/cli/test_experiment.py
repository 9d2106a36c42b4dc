"""`abcd experiment`, and the handles as flags."""

import json
import os
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest

import abcd
import testfuncs
from abcd.cli import app, main

MODEL = """
import signal
def loss(x): return ((x - 0.3) ** 2).sum()
def breaks(x): return 1 / 0
def stopped(x): signal.raise_signal(signal.SIGINT)
def ended(x): signal.raise_signal(signal.SIGTERM)
"""
BOX = [(-1, 2)] * 2
HANDLES = {"rotate": 20, "shift": -0.1, "stretch": 3, "offset": 7, "noise": 0.1, "well": (-0.5, 1), "well_depth": 2}
FLAGS = "--rotate 20 --shift -0.1 --stretch 3 --offset 7 --noise 0.1 --well -0.5 1 --well-depth 2"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "m.py").write_text(MODEL)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(app, "_serve", lambda *_: None)
    monkeypatch.setattr(app, "_announce", lambda *_: None)
    monkeypatch.setattr(app, "_free_address", lambda *_: app.ipaddress.ip_address("127.0.0.1"))
    monkeypatch.setattr(app.SERVED, "study", None)


def command(line):
    return main(shlex.split(line))


def test_the_rows_are_the_librarys():
    line = 'experiment branin --method soo --method "abcd q=4" --over eps:1e-4:1:3,seed:0:1 --max-evals 50 --workers 2'
    assert command(f"{line} --page page.html") == 0
    rows, f = pd.read_csv("table.csv", converters={"fun": float}), testfuncs.get("branin")
    runs = [("soo", {})] * 2 + [("abcd", {"q": 4, "eps": eps, "seed": k}) for eps in (1e-4, 0.01, 1) for k in (0, 1)]
    assert rows["fun"].tolist() == [abcd.minimize(f, f.bounds, name, max_evals=50, **own).fun for name, own in runs]
    assert '"kind": "many"' in Path("page.html").read_text(encoding="utf-8")
    assert (command(line), command(f"{line} --force")) == (2, 0)


def test_a_method_keeps_the_start_seed_and_handles_of_its_text():
    methods = '--method "direct offset=1e6" --method "sqp x0=1,2" --method "random seed=3"'
    assert command(f"experiment branin {methods} --max-evals 12") == 0
    f, raised = testfuncs.get("branin"), testfuncs.get("branin", offset=1e6)
    runs = [(raised, "direct", {}), (f, "sqp", {"x0": (1, 2)}), (f, "random", {"seed": 3})]
    expected = [abcd.minimize(fun, f.bounds, name, max_evals=12, **own).fun for fun, name, own in runs]
    assert pd.read_csv("table.csv", converters={"fun": float})["fun"].tolist() == expected


def test_a_formula_stays_text_and_takes_a_grid_of_starts():
    assert command("experiment -x^2-y --bounds -1 2 --method sqp --over x0:3 --max-evals 9") == 0
    rows = pd.read_csv("table.csv")
    assert set(rows["problem"]) == {"'-x^2-y"}
    assert set(rows["x0"]) == {str((a, b)) for a in (-0.5, 0.5, 1.5) for b in (-0.5, 0.5, 1.5)}


@pytest.mark.skipif(os.name != "posix", reason="uses signals")
@pytest.mark.parametrize(("name", "code"), [("breaks", 1), ("stopped", 130), ("ended", 143)])
def test_the_finished_rows_are_written(name, code, capsys):
    assert command(f"experiment m.py:loss m.py:{name} --bounds -1 2 --over seed:0:1 --max-evals 9") == code
    assert pd.read_csv("table.csv")["problem"].tolist() == ["m.py:loss"] * 2
    assert ("abcd-plus on m.py:breaks, seed=0" in capsys.readouterr().err) == (name == "breaks")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("branin --over eps:1:2", "unknown abcd-plus setting 'eps'"),
        ("branin --over seed:0:1 --over seed:2:3", "given twice"),
        ("branin --method direct --over x0:3", "takes a start"),
        ("branin --method 'direct function=shubert'", "setting 'function'"),
        ("'c*x^2 where c = 1' --bounds -1 2 --method 'direct c=2'", "has no setting 'c'"),
        ("jones --n 3", "their own boxes"),
        ("branin --page table.csv", "a file of its own"),
    ],
)
def test_bad_input_writes_nothing(words, message, capsys):
    assert command(f"experiment {words}") == 2
    assert message in capsys.readouterr().err
    assert not Path("table.csv").exists()


@pytest.mark.parametrize(
    ("problem", "box", "f"),
    [
        ("rastrigin", "", testfuncs.get("rastrigin", **HANDLES)),
        ("x^2+y^2", "--bounds -1 2", testfuncs.bend(testfuncs.formula("x^2+y^2"), BOX, **HANDLES)),
        ("m.py:loss", "--bounds -1 2 -n 2 --f-min 0", testfuncs.bend(lambda x: sum((x - 0.3) ** 2), BOX, 0, **HANDLES)),
    ],
)
def test_a_bent_run_is_the_librarys_and_resumes_with_its_handles(problem, box, f, capsys):
    assert command(f"run {problem} {box} {FLAGS} --method direct --max-evals 30 -o run.trace") == 0
    assert command(f"run {problem} --resume run.trace --max-evals 90 --rotate 21") == 2
    assert "the bending is" in capsys.readouterr().err
    assert command(f"run {problem} --resume run.trace --max-evals 90 --json") == 0
    assert json.loads(capsys.readouterr().out)["nfev"] == 90
    assert abcd.load("run.trace").f.tolist() == abcd.record(f, f.bounds, "direct", max_evals=90).f.tolist()


def test_the_depth_of_no_well_is_refused(capsys):
    assert command("run branin --well-depth 2") == 2
    assert "need a --well" in capsys.readouterr().err


def test_the_app_bends_a_function_but_adds_no_noise(monkeypatch, capsys):
    def to_end(*_):
        study = app.SERVED.study
        study.runs[0].run_to_end()
        with study.spender.lock:
            assert study.spender.lock.wait_for(lambda: not study.runs[0].driven.open, 60)

    monkeypatch.setattr(app, "_serve", to_end)
    line = "app m.py:loss --bounds -1 2 -n 2 --method direct --max-evals 9 -o run.trace"
    assert command(f"{line} --shift 0.1") == 0
    f = testfuncs.bend(lambda x: sum((x - 0.3) ** 2), BOX, shift=0.1)
    assert abcd.load("run.trace").f.tolist() == abcd.record(f, BOX, "direct", max_evals=9).f.tolist()
    for flag, message in [("--shift 0.2", "holds another run"), ("--noise 1", "cannot add --noise")]:
        assert command(f"{line} {flag}") == 2
        assert message in capsys.readouterr().err
