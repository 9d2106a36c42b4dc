import json
import math
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.cli import app, main, run
from abcd.runs.numbers import read_pairs
from abcd.solvers.shubert import GRID

ROOT = Path(__file__).parents[2]
MODEL = """
import ctypes, os, sys, time
from neighbour import CENTRE

def loss(x):
    with open("calls.txt", "a") as calls:
        calls.write(".")
    return ((x - CENTRE) ** 2).sum(axis=-1)

def breaks(x):
    return 1 / 0 if x[0] > 3 and not os.path.exists("mended") else loss(x)

def chatty(x):
    print("from Python")
    if os.name == "posix":
        ctypes.CDLL(None).puts(b"from C")
    return loss(x)

def slow(x):
    time.sleep(0.02)
    return loss(x)

def shifted(x): return 1e6 + loss(x)
def nothing(x): return float("nan")
def leaves(x): sys.exit(0)
def wanders(x): os.chdir(os.path.dirname(os.path.abspath(__file__)) + "/elsewhere"); return x[0]
"""
posix = pytest.mark.skipif(os.name != "posix", reason="uses signals and process groups")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "my_model.py").write_text(MODEL)
    (tmp_path / "neighbour.py").write_text("CENTRE = 0.3")
    (tmp_path / "temporary").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("ABCD_TRACE", raising=False)
    return tmp_path


@pytest.fixture
def cli(capsys):
    def call(line):
        try:
            code = main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return call


def start(line, before="", **more):
    """The command in a process of its own; `before` is Python that runs first."""
    launch = ["-c", f"{before}\nfrom abcd.cli import main\nraise SystemExit(main())"] if before else ["-m", "abcd"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL, "text": True}
    return subprocess.Popen([sys.executable, *launch, *shlex.split(line)], **pipes, **more)


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def calls():
    return len(Path("calls.txt").read_text()) if Path("calls.txt").exists() else 0


@pytest.mark.parametrize(
    "typed",
    [
        "-5 5 -1e-3 4",
        "-5,5 -.001,4",
        "-5:5,-1e-3:4",
        "-5..5 -0.001..4",
        "'[(-5, 5), (-1e-3, 4)]'",
        "−5 5 --bounds -1e-3 4",
    ],
)
@pytest.mark.parametrize("flag", ["--bounds ", "--bounds="])
def test_bounds_are_read_as_people_type_them(cli, flag, typed):
    code, out, _ = cli(f"run '-x^2 + y' {flag}{typed} --max-evals 5 --json")
    assert (code, strict(out)["bounds"]) == (0, [[-5, 5], [-0.001, 4]])


def test_bounds_may_be_multiples_of_pi():
    assert read_pairs("-pi/2 2pi") == [(-math.pi / 2, 2 * math.pi)]


@pytest.mark.parametrize(
    ("line", "n"),
    [
        ("my_model.py:loss --bounds -1 2 --n 4", 4),
        ("my_model:loss --bounds -1 2 --x0 -0.5 0 1", 3),
        ("--bounds -1 2 'x + y + z'", 3),
        ("'sum(x_i^2)' --bounds -1 2 -n 5", 5),
        ("Dixon_Price --bounds -1 2", 2),
    ],
)
def test_one_pair_stands_for_every_coordinate(cli, line, n):
    assert strict(cli(f"run {line} --max-evals 5 --json")[1])["bounds"] == [[-1, 2]] * n


def test_the_run_is_the_librarys(cli):
    problem = testfuncs.get("rosenbrock", 3)
    expected = abcd.record(problem, problem.bounds, "abcd", T1="never", block_evals=20, seed=7, max_evals=300)
    code, out, err = cli("run rosenbrock --n 3 --method abcd --T1 never --block-evals 20 --seed 7 --max-evals 3e2 -o a")
    assert code == 0
    assert abcd.load("a").events == expected.events
    assert repr(expected.result.fun) in out
    assert f"{len(expected.f)}/300" in err


@pytest.mark.parametrize("example", run.EXAMPLES.splitlines()[-2:])
def test_examples_in_the_help_work(cli, example, folder):
    code, _, err = cli(example.replace("abcd", "", 1) + " --max-evals 50 --quiet")
    assert (code, err) == (3 if "target" in example else 0, "")
    assert not list((folder / "temporary").iterdir())


@pytest.mark.parametrize("command", ["", "run", "app", "export"])
def test_help_has_examples_and_exit_codes(cli, command):
    code, out, _ = cli(f"{command} --help")
    assert code == 0
    assert re.search(r"examples:\n  abcd .*exit codes:.*130", out, re.DOTALL)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("walk", "invalid choice"),
        ("run", "name a PROBLEM"),
        ("run rosenbrok", "did you mean rosenbrock"),
        ("run 'x +* 2' --bounds 0 1", "At character 4"),
        ("run x^2", "--bounds"),
        ("run x^2 --bounds 0 1 2", "a LOW and a HIGH"),
        ("run x+y+z --bounds [0,0,0] [1,1,1]", "a LOW and a HIGH"),
        ("run x^2 --bounds 0 one", "'one' is not a number"),
        ("run x^2 --bounds 1 0", "reversed"),
        ("run x^2 --bounds -inf 0", "infinite"),
        ("run x+y --bounds 0 1 0 1 --n 3", "2 pairs, but there are 3"),
        ("run branin --n 3", "only for n = 2"),
        ("run levy --n 1e12", "--n must be"),
        ("run branin --method drect", "Did you mean 'direct'"),
        ("run branin --method direct --T1 3", "goes with --method abcd"),
        ("run branin --method direct --eps -1", "--eps must be"),
        ("run branin --max-evals 0", "--max-evals must be"),
        ("run branin --x0 100 0", "outside the bounds"),
        ("run branin --workers 0", "workers must be"),
        ("run branin --maxevals 5", "--maxevals"),
        ("run branin --out no/such.trace", "folder does not exist"),
        ("run branin --out run.csv", "abcd export"),
        ("run branin --resume", "needs a trace"),
        ("run branin --resume gone.trace", "gone.trace: No such file"),
        ("run my_model.py --bounds 0 1", "my_model.py:loss"),
        ("run my_model.py:los --bounds 0 1", "its functions are: breaks, chatty"),
        ("run my_model.py:CENTRE --bounds 0 1", "not a function"),
        ("run gone.py:loss --bounds 0 1", "no file gone.py"),
        ("run gone.away:loss --bounds 0 1", "no module gone.away"),
        ("run builtins:repr --bounds 0 1", "must return a real number"),
        ("export", "give either"),
        ("export a.trace --site public", "give either"),
        ("export gone.trace", "No such file"),
        ("export neighbour.py", "no row holds two numbers"),
        ("export a.trace --out a.pdf", ".html or .csv"),
        ("export --site .", "not empty"),
        ("export --site neighbour.py", "needs a folder"),
        ("app gone.trace", "No such file"),
        ("app neighbour.py", "name the function too"),
        ("app gone.trace --function neighbour.py:f", "No such file"),
        ("app a.trace --method direct", "--function"),
        ("app branin --workers 0", "--workers must be"),
        ("app --port 70000", "1 to 65535"),
    ],
)
def test_bad_input_gets_its_cause_and_no_traceback(cli, line, cause):
    code, out, err = cli(line)
    assert (code, out) == (2, "")
    assert cause in err
    assert "Traceback" not in err


def test_the_exit_code_says_whether_the_target_was_met(cli):
    assert cli("run branin --f-target 0.397887")[0] == 0
    assert cli("run branin --target -1e3 --max-evals 50")[0] == 3


def test_an_alarm_suggests_flags_that_cure_it(cli):
    line = "run my_model.py:shifted --bounds -5 5 --n 2 --method direct --max-evals 600"
    out = cli(line)[1]
    assert "Alarm: eps blocks refinement" in out
    assert "eps blocks" not in cli(f"{line} {re.search('Try: (--eps .*)', out)[1]}")[1]


def test_no_finite_value_is_a_failure_and_still_strict_json(cli):
    code, out, _ = cli("run my_model.py:nothing --bounds 0 1 --max-evals 9 --json")
    assert (code, strict(out)["fun"]) == (1, None)


def test_a_vectorized_function_is_called_once_a_batch(cli):
    cli("run my_model.py:loss --bounds 0 1 --n 3 --method direct --max-evals 7 --vectorized")
    assert calls() == 2


def test_after_an_error_the_run_resumes_and_repeats_no_evaluation(cli):
    code, out, err = cli("run my_model.py:breaks --bounds -5 5 -2 2 --method direct --eps 0.01 --max-evals 60 --json")
    assert (code, strict(out)["stop"]) == (1, "error")
    assert re.search(r'Traceback.*\n  File ".*my_model.py", line \d+, in breaks', err)
    Path("mended").touch()
    kept = strict(out)["trace"]
    assert cli(f"run my_model.py:breaks --resume {shlex.quote(kept)}")[0] == 0
    unbroken = abcd.record(lambda x: ((x - 0.3) ** 2).sum(), [(-5, 5), (-2, 2)], "direct", eps=0.01, max_evals=60)
    assert abcd.load(kept).events == unbroken.events
    assert calls() == 60


def test_a_function_that_exits_has_failed(cli):
    code, _, err = cli("run my_model.py:leaves --bounds 0 1 --out a.trace")
    assert code == 1
    assert "SystemExit" in err
    assert not Path("a.trace").exists()


def test_the_trace_goes_where_it_was_asked_even_if_the_function_changes_folder(cli, folder):
    (folder / "elsewhere").mkdir()
    assert cli("run my_model.py:wanders --bounds 0 1 --max-evals 5 --out a.trace")[0] == 0
    assert len(abcd.load(folder / "a.trace").f) == 5


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("my_model.py:loss --bounds 0 1", "--force"),
        ("my_model.py:leaves --bounds 0 1 --force", "SystemExit"),
        ("my_model.py:shifted --resume", "the function is"),
        ("my_model.py:loss --resume --seed 4", "seed is 4"),
        ("my_model.py:loss --resume --method soo", "method is 'soo'"),
        ("my_model.py:loss --resume --max-evals 5", "holds 20 evaluations"),
    ],
)
def test_an_existing_trace_is_not_lost_by_accident(cli, line, cause):
    cli("run my_model.py:loss --bounds 0 1 --max-evals 20 --out a.trace")
    before = Path("a.trace").read_bytes()
    code, out, err = cli(f"run {line} --out a.trace")
    assert (code > 0, out) == (True, "")
    assert cause in err
    assert Path("a.trace").read_bytes() == before


def test_json_stands_alone_when_spawned_workers_print():
    spawn = "import multiprocessing; multiprocessing.set_start_method('spawn')"
    out, err = start("run my_model.py:chatty --bounds 0 1 --max-evals 1 --workers 2 --json", spawn).communicate(
        timeout=90
    )
    assert strict(out)["nfev"] == 1
    assert "from Python" in err


@posix
def test_ctrl_c_keeps_the_trace():
    line = "run my_model.py:slow --bounds -5 5 --method shubert --tol 0 --workers 3 --out a.trace --json"
    process = start(line, start_new_session=True)
    while calls() <= GRID + 1 and process.poll() is None:  # After its first batch, one call at most is under way.
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, strict(out)["stop"]) == (130, "interrupted")
    assert len(abcd.load("a.trace").f) == strict(out)["nfev"] >= calls() - 1
    assert "Traceback" not in err


def test_export_writes_csv_and_replaces_nothing_unasked(cli):
    cli("run branin --max-evals 30 --out a.trace")
    assert cli("export a.trace --out a.csv")[0] == 0
    assert np.array_equal(np.loadtxt("a.csv", delimiter=",", skiprows=1, usecols=3), abcd.load("a.trace").f)
    assert "--force" in cli("export a.trace --out a.csv")[2]
    assert "the file being read" in cli("export a.csv --out a.csv --force")[2]
    assert cli("export a.trace --out a.csv --force")[0] == 0


def test_export_of_a_log_is_a_page_by_default(cli):
    Path("other solver.csv").write_text("x;y;f\n0,5;1;3\n2;1,5;2\n")
    assert cli("export 'other solver.csv'")[0] == 0
    assert Path("other solver.html").read_text(encoding="utf-8").lower().startswith("<!doctype html")


def test_export_builds_the_site_in_a_new_folder(cli, monkeypatch):
    monkeypatch.setattr(
        "abcd.teaching.site.build_site",
        lambda folder, live: (folder.mkdir(parents=True), (folder / "index.html").touch()),
    )
    assert cli("export --site new/public")[0] == 0
    assert Path("new/public/index.html").exists()


def test_a_busy_port_is_named(cli):
    with socket.create_server(("localhost", 0)) as taken:
        port = taken.getsockname()[1]
        code, _, err = cli(f"app --port {port}")
    assert code == 2
    assert f"port {port} is in use" in err


def free_port():
    with socket.create_server(("localhost", 0)) as probe:
        return probe.getsockname()[1]


def test_the_app_is_told_the_absolute_path(cli, monkeypatch, folder):
    Path("log.csv").write_text("x,f\n1,2\n3,4\n")
    served = []
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(app, "_announce", lambda *_: None)
    monkeypatch.setattr(app, "_serve", lambda script, host, _: served.append((script, host, os.environ["ABCD_TRACE"])))
    assert cli(f"app log.csv --port {free_port()}")[0] == 0
    assert served == [(ROOT / "app.py", "localhost", str(folder.resolve() / "log.csv"))]


# Notes every address that the server binds, looks up or connects to, and lets only this computer's through.
WATCH = """
import sys
def watch(event, args):
    if event in ("socket.bind", "socket.connect", "socket.getaddrinfo"):
        host = args[0] if event == "socket.getaddrinfo" else args[1][0]
        print("HOST", host, file=sys.stderr)
        if host not in ("localhost", "127.0.0.1", "::1"):
            raise OSError("refused by the test")
sys.addaudithook(watch)
"""


@posix
def test_the_app_stays_on_this_computer_whatever_the_folders_config_says(folder):
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit/config.toml").write_text('[server]\naddress = "0.0.0.0"\nheadless = false\n')
    port = free_port()
    process = start(f"app --port {port} --no-browser", WATCH, env=os.environ | {"HOME": str(folder)})
    try:
        assert f"http://localhost:{port}" in process.stdout.readline()
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"http://localhost:{port}/") as page:
            assert page.status == 200
        with socket.create_connection(("localhost", port)) as stream:
            stream.sendall(
                f"GET /_stcore/stream HTTP/1.1\r\nHost: localhost:{port}\r\nOrigin: http://course.invalid\r\n"
                "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n".encode()
            )
            assert b" 403 " in stream.recv(100)
    finally:
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=60)
    assert {"localhost"} <= set(re.findall(r"HOST (\S*)", err)) <= {"localhost", "127.0.0.1", "::1"}
    assert "Traceback" not in err
    assert process.returncode == 130


@posix
def test_sigterm_names_the_temporary_trace_and_a_second_run_is_refused(cli):
    Path("slow.py").write_text(
        "import pathlib, signal\ncalls = []\n\ndef f(x):\n    calls.append(x)\n    if len(calls) == 6:\n"
        "        pathlib.Path('waiting').touch()\n        signal.pause()\n    return x[0]\n"
    )
    process = start("run slow.py:f --bounds 0 1 --quiet", env=os.environ | {"TMPDIR": os.getcwd()})
    while not Path("waiting").exists() and process.poll() is None:
        time.sleep(0.01)
    (path,) = Path().glob("abcd-*/run.trace")
    assert "is in use" in cli(f"run branin --out {path} --force")[2]
    process.terminate()
    _, err = process.communicate(timeout=60)
    assert (process.returncode, len(abcd.load(path).f)) == (143, 5)
    assert f"--resume {path.absolute()}" in err
