"""Functions that raise, hang or die."""

import os
import subprocess
import sys

import numpy as np
import pytest

import abcd
from abcd.solvers.registry import METHODS
from abcd.trace.csv_export import to_csv

BOX = [(-1, 1)] * 2


def fragile(x):
    if x[0] > 0.5:
        raise ValueError("no convergence")
    return float((x - 0.2) @ (x - 0.2))


def hangs(x, folder):
    if x[0] > 0.5:
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
        (folder / str(child.pid)).touch()
        child.wait()
    return float(x @ x)


def dies(x):
    return os._exit(7) if x[0] > 0.5 else float(x @ x)


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"shubert"}))
def test_a_skipped_exception_is_the_run_that_nan_gives_and_keeps_its_text(method, tmp_path):
    options = {"max_evals": 60} | ({"x0": (0.9, 0)} if METHODS[method].takes_start else {})
    abcd.record(fragile, BOX, method, on_error="skip", path=tmp_path / "run", **options)
    trace = abcd.load(tmp_path / "run")
    with_nan = abcd.record(lambda x: np.nan if x[0] > 0.5 else fragile(x), BOX, method, **options)
    np.testing.assert_array_equal(trace.x, with_nan.x)
    assert (
        trace.errors == dict.fromkeys(np.flatnonzero(trace.x[:, 0] > 0.5).tolist(), "ValueError: no convergence") != {}
    )
    assert to_csv(trace).count(b"no convergence") == len(trace.errors)


@pytest.mark.parametrize("how", [{"workers": 2}, {"vectorized": True}])
def test_one_failure_spoils_no_other_point_of_its_batch(how):
    fun = (lambda rows: np.array([fragile(x) for x in rows])) if "vectorized" in how else fragile
    options = {"on_error": "skip", "max_evals": 30}
    assert (
        abcd.record(fun, BOX, "direct", **options, **how).events
        == abcd.record(fragile, BOX, "direct", **options).events
    )


def test_resuming_with_skip_gets_past_the_point_that_failed(tmp_path):
    calls = []

    def counted(x):
        calls.append(tuple(x))
        return fragile(x)

    with pytest.raises(ValueError, match="no convergence"):
        abcd.record(counted, BOX, "direct", max_evals=40, path=tmp_path / "run")
    trace = abcd.record(counted, BOX, "direct", max_evals=40, path=tmp_path / "run", resume=True, on_error="skip")
    assert (trace.result.nfev, len(calls), len(set(calls))) == (40, 41, 40)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("workers", [None, 2])
def test_a_timeout_ends_the_evaluation_and_the_program_that_it_started(workers, tmp_path, assert_ended):
    trace = abcd.record(hangs, BOX, "direct", args=(tmp_path,), eval_timeout=1.5, max_evals=5, workers=workers)
    assert trace.errors == {1: "TimeoutError: the evaluation was ended after 1.5 s"}
    assert np.isfinite(trace.f).sum() == 4
    (started,) = tmp_path.iterdir()
    assert_ended(started.name)


def test_a_function_that_kills_its_process_is_an_error_or_a_bad_point():
    with pytest.raises(RuntimeError, match="ended with exit code 7"):
        abcd.minimize(dies, BOX, "direct", eval_timeout=30)
    trace = abcd.record(dies, BOX, "direct", eval_timeout=30, on_error="skip", max_evals=5)
    assert list(trace.errors) == [1]


def test_an_exception_is_still_raised_under_a_timeout():
    with pytest.raises(ValueError, match="no convergence"):
        abcd.minimize(fragile, BOX, "direct", eval_timeout=30)


def test_a_constraint_that_raises_makes_a_bad_point_too(tmp_path):
    constraints = {"type": "ineq", "fun": lambda x: 1 - fragile(x)}
    options = {"constraints": constraints, "on_error": "skip", "max_evals": 60, "path": tmp_path / "run"}
    trace = abcd.record(lambda x: -x[0], BOX, "direct-rev", **options)
    assert 0.4 < trace.result.x[0] <= 0.5
    assert abcd.load(tmp_path / "run").errors == trace.errors != {}
