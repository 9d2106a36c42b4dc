"""`record(path=)` and `resume=`: no finished evaluation is ever lost or repeated."""

import errno
import multiprocessing
import os
import signal
from pathlib import Path

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.solvers.registry import METHODS
from abcd.trace.format.journal import Journal

every_method = pytest.mark.parametrize("method", METHODS)


def wavy(x):
    return ((x - 0.3) ** 2 + 0.1 * np.sin(9 * x)).sum(axis=-1)


def run(fun, method="direct", **options):
    return abcd.record(fun, [(-1, 2)] * (1 if method == "shubert" else 3), method, **{"max_evals": 60} | options)


class Failing:
    """Evaluates `count` points, then does `failure`."""

    def __init__(self, count=None, failure=lambda: 1 / 0):
        self.count, self.failure, self.points = count, failure, []

    def __call__(self, x):
        if len(self.points) == self.count:
            self.failure()
        self.points.append(x)
        return wavy(x)


def check_resumes(path, method, count):
    whole, saved, rest = run(wavy, method), abcd.load(path), Failing()
    assert np.array_equal(saved.x, whole.x[:count])
    assert np.array_equal(saved.f, whole.f[:count])
    assert run(rest, method, resume=path, path=path).events == whole.events == abcd.load(path).events
    assert np.array_equal(rest.points, whole.x[count:])
    assert os.listdir(path.parent) == [path.name]
    return saved


@every_method
@pytest.mark.parametrize("count", [0, 1, 13])
def test_an_exception_reaches_the_caller_and_the_run_resumes(method, count, tmp_path):
    with pytest.raises(ZeroDivisionError):
        run(Failing(count), method, path=tmp_path / "run")
    saved = check_resumes(tmp_path / "run", method, count)
    assert saved.stopped.reason == "error"
    assert "ZeroDivisionError" in saved.result.message


@every_method
def test_ctrl_c_reaches_the_caller_and_the_run_resumes(method, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(Failing(14, lambda: signal.default_int_handler(signal.SIGINT, None)), method, path=tmp_path / "run")
    assert check_resumes(tmp_path / "run", method, 14).stopped.reason == "interrupted"


def kill(count, method, **options):
    fun = Failing(count, lambda: os.kill(os.getpid(), signal.SIGKILL))
    child = multiprocessing.get_context("fork").Process(target=run, args=(fun, method), kwargs=options)
    child.start()
    child.join()
    assert child.exitcode == -signal.SIGKILL


@every_method
def test_a_process_that_is_killed_again_and_again_loses_nothing(method, tmp_path):
    path = tmp_path / "run"
    kill(0, method, path=path)
    for count in (4, 1, 7):
        kill(count, method, path=path, resume=path)
    assert check_resumes(path, method, 12).stopped.reason == "interrupted"


def test_the_file_opens_at_every_evaluation(tmp_path):
    held = []
    run(lambda x: held.append(len(abcd.load(tmp_path / "run").f)) or wavy(x), "abcd", path=tmp_path / "run")
    assert held == list(range(60))


def test_a_vectorised_run_keeps_every_finished_batch(tmp_path):
    fun = Failing(4)
    with pytest.raises(ZeroDivisionError):
        run(fun, path=tmp_path / "run", vectorized=True)
    check_resumes(tmp_path / "run", "direct", sum(map(len, fun.points)))


def test_a_refused_value_loses_no_earlier_one(tmp_path):
    values = iter([1.0, 2.0, 3.0, None])
    with pytest.raises(TypeError, match="None"):
        run(lambda x: next(values), path=tmp_path / "run")
    assert abcd.load(tmp_path / "run").f.tolist() == [1, 2, 3]


def test_a_full_disk_does_not_hide_the_functions_own_error(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(ZeroDivisionError):
        run(Failing(9), path=tmp_path / "run", callback=lambda _: monkeypatch.setattr(Path, "write_bytes", full))
    assert len(abcd.load(tmp_path / "run").f) == 9


@pytest.mark.parametrize("writer", ["add_value", "add_event"])
def test_ctrl_c_between_any_two_writes_leaves_a_file_that_resumes(writer, tmp_path, monkeypatch):
    write, whole = getattr(Journal, writer), run(wavy, "abcd")
    for fatal in range(1, 16):
        calls, path = iter(range(10**6)), tmp_path / str(fatal)

        def interrupted(*arguments, calls=calls, fatal=fatal):
            write(*arguments)
            if next(calls) == fatal:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(Journal, writer, interrupted)
            with pytest.raises(KeyboardInterrupt):
                run(fun := Failing(), "abcd", path=path)
        assert np.array_equal(abcd.load(path).x, fun.points)
        assert run(wavy, "abcd", resume=path).events == whole.events


def test_a_finished_run_resumes_without_a_call():
    whole = run(wavy, "abcd")
    assert run(Failing(0), "abcd", resume=whole).events == whole.events


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"method": "direct"}, "method is 'direct' here but 'abcd'"),
        ({"seed": 1}, "seed is 1"),
        ({"T1": 5}, "T1 is 5"),
        ({"x0": [0, 0, 0]}, "x0"),
        ({"max_evals": 20}, "holds 60 evaluations"),
    ],
)
def test_another_run_is_not_resumed_and_the_file_stays(change, cause, tmp_path):
    path = tmp_path / "run"
    run(wavy, "abcd", path=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"cannot resume: .*{cause}"):
        run(Failing(0), **{"method": "abcd"} | change, resume=path, path=path)
    assert path.read_bytes() == before
    assert os.listdir(tmp_path) == ["run"]


def test_another_formula_is_not_resumed():
    with pytest.raises(ValueError, match="the function is"):
        run(testfuncs.formula("x + y + 2z", 3), resume=run(testfuncs.formula("x + y + z", 3)))


def test_a_run_that_fails_at_once_leaves_the_older_file(tmp_path):
    older = run(wavy, path=tmp_path / "run")
    with pytest.raises(ZeroDivisionError):
        run(Failing(0), path=tmp_path / "run")
    assert abcd.load(tmp_path / "run").events == older.events


def test_a_path_that_cannot_be_written_is_refused_before_any_evaluation(tmp_path):
    for path in (tmp_path, tmp_path / "missing" / "run"):
        with pytest.raises(ValueError, match="folder"):
            run(Failing(0), path=path)
