"""Ask and tell gives the run of `record`, in any order and across processes."""

import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import abcd
from abcd.solvers.registry import METHODS

every_method = pytest.mark.parametrize("method", METHODS)
SQUARE = [(-1, 2)] * 2


def wavy(x):
    return float(((x - 0.3) ** 2 + 0.1 * np.sin(9 * x)).sum())


def box(method):
    return [(-1, 2)] * (1 if method == "shubert" else 3)


@every_method
def test_values_told_one_at_a_time_in_any_order_give_the_run_of_record(method):
    rng, threads = np.random.default_rng(0), threading.active_count()
    optimizer = abcd.Optimizer(box(method), method, max_evals=150)
    while not optimizer.done:
        point = rng.permutation(optimizer.ask())[0]
        optimizer.tell(point, wavy(point))
        assert threading.active_count() <= threads
    whole = abcd.record(wavy, box(method), method, max_evals=150)
    assert optimizer.trace.events == whole.events
    assert (optimizer.result.fun, optimizer.result.message) == (whole.result.fun, whole.result.message)
    assert optimizer.ask().shape == (0, whole.n)


@every_method
def test_a_new_optimizer_for_every_two_values_repeats_none(method, tmp_path):
    rng, told = np.random.default_rng(1), 0
    while not (optimizer := abcd.Optimizer(box(method), method, max_evals=30, path=tmp_path / "run", resume=True)).done:
        assert (optimizer.result.nfev, optimizer.trace.stopped.reason) == (told, "running")
        points = rng.permutation(optimizer.ask())[:2]
        optimizer.tell(points.tolist(), map(wavy, points))
        told += len(points)
    whole = abcd.record(wavy, box(method), method, max_evals=30)
    assert abcd.load(tmp_path / "run").events == optimizer.trace.events == whole.events
    assert (told, os.listdir(tmp_path)) == (len(whole.f), ["run"])


def test_the_loop_can_span_jobs_that_are_killed(tmp_path):
    job = """
import abcd, os
optimizer = abcd.Optimizer([(-1, 2)] * 2, "direct", max_evals=12, path="run", resume=True)
for _ in range(4):
    optimizer.tell(point := optimizer.ask()[-1], point @ point)
os._exit(0)"""
    for _ in range(3):
        subprocess.run([sys.executable, "-c", job], cwd=tmp_path, check=True)
    assert abcd.load(tmp_path / "run").events == abcd.record(lambda x: x @ x, SQUARE, "direct", max_evals=12).events


def test_a_wrong_tell_is_named_and_takes_nothing():
    optimizer = abcd.Optimizer(SQUARE, "abcd")
    a, b, *_ = asked = optimizer.ask()
    optimizer.tell(a, 1.0)
    for points, values, cause in [
        ([b, a], [1, 2], "told twice"),
        ([b, b], [1, 2], "told twice"),
        ([b, [0, 0]], [1, 2], r"\[0.0, 0.0\] was not asked for"),
        (b.round(6), 1, "not asked for.*late digits"),
        ([b], [1, 2], "one value for each point"),
        ([1, 2, 3], 1, "must have shape"),
        ("b", 1, "must be numbers"),
        (b, None, "real number"),
        (b, "1", "real number"),
    ]:
        with pytest.raises((ValueError, TypeError), match=cause):
            optimizer.tell(points, values)
        assert np.array_equal(optimizer.ask(), asked[1:])
    optimizer.ask()[:] = 0
    optimizer.tell(asked[1:], [np.nan] * 9)
    with pytest.raises(ValueError, match="told twice"):
        optimizer.tell(a, 1.0)
    assert optimizer.result.x.tolist() == a.tolist()


def test_one_optimizer_at_a_time_holds_the_file(tmp_path):
    arguments = {"bounds": SQUARE, "method": "direct", "path": tmp_path / "run"}
    first = abcd.Optimizer(**arguments)
    first.tell(first.ask(), [1])
    with pytest.raises(ValueError, match="is in use"):
        abcd.Optimizer(**arguments)
    with abcd.Optimizer(**arguments, resume=True) as second:
        with pytest.raises(ValueError, match="another has resumed"):
            first.tell(first.ask()[0], 2)
        second.tell(second.ask()[0], 2)
    assert (abcd.load(tmp_path / "run").f.tolist(), os.listdir(tmp_path)) == ([1, 2], ["run"])


def test_values_that_come_after_the_time_limit_are_kept(monkeypatch):
    optimizer = abcd.Optimizer(SQUARE, "direct", max_seconds=100)
    optimizer.tell(optimizer.ask(), [1])
    monkeypatch.setattr(time, "monotonic", lambda: float("1e18"))
    for point in optimizer.ask():
        optimizer.tell(point, 0)
    assert (optimizer.done, optimizer.result.nfev, optimizer.trace.stopped.reason) == (True, 5, "time")


def test_a_gradient_gives_the_same_run_however_it_is_given():
    options, value, slope = {"method": "sqp", "x0": [1, 2]}, lambda x: (x**4).sum(), lambda x: 4 * x**3
    apart = abcd.record(value, SQUARE, jac=slope, **options)
    optimizer = abcd.Optimizer(SQUARE, jac=slope, **options)
    while not optimizer.done:
        optimizer.tell(points := optimizer.ask(), map(value, points))
    together = abcd.record(lambda x: (value(x), slope(x)), SQUARE, jac=True, **options)
    assert apart.events[1:] == together.events[1:] == optimizer.trace.events[1:]
    assert len(apart.f) < abcd.minimize(value, SQUARE, **options).nfev


def test_arguments_that_need_a_function_are_refused():
    with pytest.raises(TypeError, match="takes no workers"):
        abcd.Optimizer(SQUARE, workers=2)
