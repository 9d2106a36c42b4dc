"""`abcd run` on named variables, constraints, functions that fail, and external programs."""

import json
import math
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest

import abcd
from abcd.cli import main, quoting

MODEL = """
import math
def score(p): return 5 - (math.log10(p["rate"]) + 4) ** 2 - (p["depth"] - 6) ** 2 - (p["loss"] == "l1")
def cost(p): return p["depth"] * 10
def fragile(x): return 1 / 0 if x[0] > 0.5 else x @ x
"""
SIMULATOR = """#!/bin/sh
ls | grep -q . && exit 9
touch scratch
[ "$2" = 'x; touch hacked' ] || exit 8
case $1 in 3) echo diverged >&2; exit 1;; 4) echo done; exit 0;; 5) sleep 600;; esac
echo "solver-2.1 result: $((($1 - 2) * ($1 - 2)))"
"""
NAMED = "--bounds rate=log:1e-5:1 depth=int:1:8 loss=choice:l1,huber --method direct-rev"
posix = pytest.mark.skipif(os.name != "posix", reason="runs a shell script")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "tuning.py").write_text(MODEL)
    (tmp_path / "sim").write_text(SIMULATOR)
    (tmp_path / "sim").chmod(0o755)
    (tmp_path / "temporary").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))


@pytest.fixture
def run(capsys):
    def run(line, code=0):
        returned, (out, err) = main(["run", *shlex.split(line), "--quiet"]), capsys.readouterr()
        assert returned == code, err
        return err if code in (1, 2) else json.loads(out) if "--json" in line else out

    return run


def test_named_variables_are_maximised_reported_and_resumed(run):
    text = run(f"tuning.py:score {NAMED} --maximize --max-evals 60 --out run.trace")
    assert "  depth = 6  in [1, 8]\n  loss = huber  of l1, huber" in text
    assert "in [1e-5, 1], on a log scale" in text
    facts = run("tuning.py:score --resume run.trace --max-evals 200 --json")
    assert (
        facts["params"]
        == facts["minima"][0]["params"]
        == {"rate": pytest.approx(1e-4, rel=0.01), "depth": 6, "loss": "huber"}
    )
    assert run(f"{NAMED} --maximize --max-evals 200 --json tuning.py:score")["x"] == facts["x"]


def test_constraints_are_typed_or_coded_and_only_typed_ones_come_from_a_trace(run):
    for name, constraint in (("typed", "depth <= 4"), ("coded", "tuning.py:cost <= 40")):
        facts = run(f"tuning.py:score {NAMED} --maximize --max-evals 90 --constraint '{constraint}' -o {name} --json")
        assert (facts["params"]["depth"], facts["maxcv"]) == (4, 0)
    assert run("tuning.py:score --resume typed --max-evals 99 --json")["params"]["depth"] == 4
    assert "give its --constraint again" in run("tuning.py:score --resume coded --max-evals 99", 2)


def test_a_formula_takes_its_variables_by_name(run):
    facts = run("'a + 2 b' --bounds b=-2:2 a=-2:2 --constraint 'a^2 + b^2 = 1' --method sqp --x0 a=1 b=0 --json")
    best = dict(zip(facts["variables"], facts["x"], strict=True))
    assert best == pytest.approx({"a": -1 / math.sqrt(5), "b": -2 / math.sqrt(5)}, abs=1e-4)
    assert run("'x + 0 y' --bounds y=5:6 x=1:2 --method sqp --x0 y=5 x=2 --json")["x"] == [1, 5]


def test_a_catalogue_problem_keeps_its_constraints_and_infeasible_has_its_own_exit_code(run):
    assert run("g06 --method sqp --json")["fun"] == pytest.approx(-6961.813876)
    assert "No feasible point was found" in run("g06 --method direct-rev --max-evals 5", 4)
    assert "direct takes no constraints" in run("g06 --method direct", 2)


def test_a_failure_can_be_skipped_and_its_run_reused(run):
    line = "tuning.py:fragile --bounds -1 1 --n 2 --method direct --max-evals 20"
    assert "go on, add: --on-error skip" in run(f"{line} -o run.trace", 1)
    assert "the last with ZeroDivisionError: division by zero" in run(f"{line} --resume run.trace --on-error skip")
    assert "evaluations: 20, and 20 known beforehand" in run(f"{line} --known run.trace --on-error skip")


@posix
@pytest.mark.parametrize("workers", [1, 2])
def test_a_program_runs_with_no_shell_in_a_folder_of_its_own(run, workers):
    variables = "--bounds k=int:0:6 'word=choice:x; touch hacked' --method direct-rev"
    options = f"--on-error skip --eval-timeout 2 --workers {workers} -o run.trace"
    run(f"--command './sim {{k}} {{word}}' {variables} {options}")
    trace = abcd.load("run.trace")
    assert {trace.x[k, 0]: text for k, text in trace.errors.items()} == {
        3: "the program ended with exit code 1: diverged",
        4: "the program printed no number: done",
        5: "TimeoutError: the evaluation was ended after 2 s",
    }
    assert (trace.result.fun, trace.result.params["k"], trace.result.nfev) == (0, 2, 7)
    assert not list(Path().rglob("hacked"))


@posix
def test_the_folder_of_a_call_that_fails_is_kept(run):
    message = run("""--command './sim {x1} "x; touch hacked"' --bounds int:3:3""", 1)
    assert "diverged\nabcd run: the function failed: the program ended with exit code 1" in message
    assert (Path(message.split("kept as ")[1].split()[0]) / "scratch").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--command 'no-such-simulator {a}' --bounds a=0:1", "there is no program 'no-such-simulator'"),
        (
            f"--command '{sys.executable} {{a}} {{c}}' --bounds a=0:1 b=0:1",
            "has {b}, so the program would never get it",
        ),
        ("--command 'sim {a} | tail' --bounds a=0:1", "runs no shell, so | would be"),
        ("--command 'sim {a}' sphere --bounds a=0:1", "in place of PROBLEM"),
        (f"tuning.py:score {NAMED} --constraint tuning.py:cost", "needs a limit for tuning.py:cost"),
        (f"tuning.py:score {NAMED} --constraint 'loss <= 0'", "cannot use the choice loss"),
        ("tuning.py:score --bounds a=0:1 0:1", "a variable takes one"),
        ("'x + y' --bounds a=0:1 b=0:1", "(the box names a, b)"),
    ],
)
def test_bad_input_is_named(run, line, cause):
    assert cause in run(line, 2)


@posix
@pytest.mark.parametrize("workers", [1, 2])
def test_the_first_value_is_shown_once_with_its_line(workers, tmp_path):
    command = ["--command", "echo mass = {a} kg/m^3", "--bounds", "a=2:4", "--max-evals", "7", "--method", "direct"]
    words = [sys.executable, "-m", "abcd", "run", *command, "--workers", str(workers), "--quiet"]
    said = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert said.strip() == "The first value is 3.0, read from the line 'mass = 3.0 kg/m^3'."


@posix
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_the_programs_on_every_worker(ending, tmp_path, assert_ended):
    (tmp_path / "sim").write_text(
        f'#!/bin/sh\n[ "$1" = 0.5 ] && exec echo 1\ntouch {tmp_path}/$$.pid\nexec sleep 600\n'
    )
    (tmp_path / "sim").chmod(0o755)
    line = "-m abcd run --command './sim {a}' --bounds a=0:1 --method direct --workers 2 -o run.trace"
    with subprocess.Popen([sys.executable, *shlex.split(line)], cwd=tmp_path) as command:
        while len(started := list(tmp_path.glob("*.pid"))) < 2:
            assert command.poll() is None
            time.sleep(0.02)
        programs = [psutil.Process(int(path.stem)) for path in started]
        command.send_signal(ending)
    assert command.returncode == (143 if ending == signal.SIGTERM else -ending)
    assert_ended(*(program.pid for program in programs))
    assert abcd.load(tmp_path / "run.trace").f.tolist() == [1]


def test_on_windows_commands_are_split_and_printed_by_its_rules(monkeypatch):
    words = [r"C:\Program Files\sim.exe", "--title=a b", 'say "hi"', "it's", "{a}^2", "dir\\"]
    monkeypatch.setattr(sys, "platform", "win32")
    assert quoting.split(subprocess.list2cmdline(words)) == words
    assert quoting.split(r'sim --in="my runs\a.txt" {a}') == ["sim", r"--in=my runs\a.txt", "{a}"]
    assert quoting.join([r"C:\runs\a.trace", r"C:\my runs\a.trace"]) == r'C:\runs\a.trace "C:\my runs\a.trace"'


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice")
def test_ngspice_tunes_a_filter_to_its_textbook_value(run):
    template = Path(__file__).parents[2] / "examples" / "filter.cir"
    line = f"--command 'ngspice -b filter.cir' --template {template} --bounds r=log:100:1e6 --max-evals 60 --json"
    assert run(line)["params"]["r"] == pytest.approx(1 / (2 * math.pi * 1000 * 10e-9), rel=1e-3)
