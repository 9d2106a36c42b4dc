"""Our own processes, where Python forks and where it spawns, as on Windows and macOS."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures.process import BrokenProcessPool

import numpy as np
import pytest

import abcd
from abcd.cli import main

BOX = [(-1, 1)] * 2


@pytest.fixture(params=["fork", "spawn"])
def start_method(request):
    before = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(request.param, force=True)
    yield request.param
    multiprocessing.set_start_method(before, force=True)
    assert not multiprocessing.active_children()


only_spawn = pytest.mark.parametrize("start_method", ["spawn"], indirect=True)


def run(fun, max_evals=9, **options):
    return abcd.record(fun, BOX, "direct", max_evals=max_evals, **options)


@pytest.mark.parametrize("how", [{"workers": 2}, {"eval_timeout": 60}])
def test_a_closure_gives_the_serial_run_and_its_own_exception_arrives(start_method, how):
    centre = np.array([0.3, 0.1])
    assert run(lambda x: (x - centre) @ x, **how).events == run(lambda x: (x - centre) @ x).events
    with pytest.raises(ZeroDivisionError):
        run(lambda x: 1 // 0, **how)


def test_skip_survives_an_exit_a_death_and_a_hang_and_spoils_no_other_point(start_method):
    def fragile(x):
        if x[0] > 0.6:
            sys.exit("no licence")
        if x[0] < -0.6:
            os.kill(os.getpid(), signal.SIGKILL)
        return signal.pause() if x[1] > 0.6 else float(x @ x)

    trace = run(fragile, 5, workers=2, eval_timeout=2, on_error="skip")
    assert sorted(trace.errors.values()) == [
        "SystemExit: no licence",
        "TimeoutError: the evaluation was ended after 2 s",
        "the function's process was ended by 'Killed'",
    ]
    assert np.isfinite(trace.f).sum() == 2


def test_without_a_timeout_a_death_is_an_error_or_a_bad_point():
    def dies(x):
        return os._exit(3) if x[0] > 0.6 else 0.0

    assert run(dies, 5, workers=2, on_error="skip").errors == {1: "the function's process ended with exit code 3"}
    with pytest.raises(BrokenProcessPool, match="exit code 3"):
        run(dies, workers=2)


def test_a_worker_that_dies_between_calls_costs_no_point():
    def kill_workers(_):
        for process in multiprocessing.active_children():
            process.kill()
            process.join()

    assert run(np.sum, workers=2, on_error="skip", callback=kill_workers).events == run(np.sum).events


def test_skip_takes_the_functions_exit_for_a_failure_but_not_a_signal_handlers():
    assert len(run(lambda x: sys.exit(2), on_error="skip").errors) == 9
    before = signal.signal(signal.SIGUSR2, lambda *_: sys.exit(143))
    try:
        with pytest.raises(SystemExit, match="143"):
            run(lambda x: signal.raise_signal(signal.SIGUSR2), on_error="skip")
    finally:
        signal.signal(signal.SIGUSR2, before)


def test_workers_draw_different_numbers_and_a_seed_still_repeats_them(start_method):
    def draws(**how):
        return run(lambda x: np.random.rand(), 20, **how).f.tolist()  # noqa: NPY002

    np.random.seed(1)  # noqa: NPY002
    alone = draws(eval_timeout=60)
    assert len({*alone, *draws(workers=2)}) == 40
    np.random.seed(1)  # noqa: NPY002
    assert draws(eval_timeout=60) == alone


class Unloadable:
    def __init__(self, *loading):
        self.loading = loading

    def __reduce__(self):
        return self.loading

    def __call__(self, x):
        return 0.0


@only_spawn
@pytest.mark.parametrize(
    ("fun", "cause"),
    [
        (Unloadable(__import__, ("no_such_solver",)), "No module named 'no_such_solver'"),
        (Unloadable(os._exit, (1,)), "process ended"),
        (lambda x, lock=threading.Lock(): 0.0, "cannot be sent to it .*lock"),  # noqa: B008
    ],
)
def test_a_worker_that_cannot_start_is_never_a_bad_point(start_method, fun, cause, tmp_path):
    with pytest.raises(RuntimeError, match=f"could not start.*{cause}"):
        run(fun, eval_timeout=60, on_error="skip", path=tmp_path / "run")
    assert not len(abcd.load(tmp_path / "run").f)


@only_spawn
def test_the_commands_code_is_loaded_before_the_clock_starts(start_method, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = f"import os, time\nif os.getpid() != {os.getpid()}: {{}}\ndef loss(x): return x[0]"
    line = [
        "run",
        "late.py:loss",
        "--bounds",
        "0",
        "1",
        "--max-evals",
        "3",
        "--eval-timeout",
        "1",
        "--on-error",
        "skip",
    ]
    (tmp_path / "late.py").write_text(code.format("time.sleep(1.2)"))
    assert (main(line), "failed" in capsys.readouterr().out) == (0, False)
    (tmp_path / "late.py").write_text(code.format("raise OSError('one licence only')"))
    assert main(line) == 1
    assert "could not start: OSError while loading late.py: one licence only" in capsys.readouterr().err


SCRIPT = """
import multiprocessing, threading, abcd
class Mine(Exception): pass
LOCK = threading.Lock()
def fails(x): raise Mine
def locked(x):
    with LOCK: return x[0]
{guard}
    multiprocessing.set_start_method({method!r})
    try: print(abcd.minimize({name}, [(0, 1)], "direct", max_evals=1, workers=2).fun)
    except Mine: print("mine")
"""


@pytest.mark.parametrize(
    ("method", "guard", "name", "printed"),
    [
        ("fork", "if True:", "fails", "mine"),
        ("spawn", "if True:", "fails", "mine"),
        ("forkserver", "if __name__ == '__main__':", "locked", "0.5"),
    ],
)
def test_a_scripts_own_function_needs_a_guard_only_if_it_cannot_be_sent(method, guard, name, printed, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT.format(method=method, guard=guard, name=name))
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == (printed, "")


def test_a_function_on_a_worker_can_use_workers_itself():
    def inner(x):
        return abcd.minimize(np.sum, [(x[0], 2)], "direct", max_evals=1, eval_timeout=60).fun

    assert run(inner, 1, workers=2).f.tolist() == [1]


def test_a_thread_that_the_function_leaves_behind_does_not_keep_the_run_from_ending(monkeypatch):
    monkeypatch.setattr("abcd.core.runner.SECONDS_TO_END", 0.1)
    assert run(lambda x: threading.Thread(target=signal.pause).start() or 1, 1, workers=2).f.tolist() == [1]
    assert not multiprocessing.active_children()


def test_the_program_of_a_function_that_died_is_ended(tmp_path, assert_ended):
    def leaves_a_program(x):
        (tmp_path / "pid").write_text(str(subprocess.Popen(["sleep", "600"]).pid))
        os._exit(1)

    run(leaves_a_program, 1, workers=2, on_error="skip")
    assert_ended((tmp_path / "pid").read_text())
