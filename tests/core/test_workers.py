import math
import multiprocessing
import os
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest

import abcd
import testfuncs

HARTMAN = testfuncs.get("hartman-3")


def run(fun=HARTMAN, method="direct", **options):
    return abcd.record(fun, HARTMAN.bounds, method, **{"max_evals": 60} | options)


def test_a_count_a_map_and_an_executor_all_give_the_serial_run():
    serial = run()
    with ProcessPoolExecutor(2) as processes, ThreadPool(2) as pool:
        for workers in (1, -1, processes, processes.map, pool, pool.map, pool.imap):
            assert run(workers=workers).events == serial.events


def test_a_count_starts_that_many_processes_and_ends_them():
    with multiprocessing.Manager() as manager:
        trace = run(
            lambda x, both: both.wait(20) * 0 + os.getpid() if x.tolist() != [0.5] * 3 else math.nan,
            args=(manager.Barrier(2),),
            workers=2,
            max_evals=7,
        )
    assert len(set(trace.f[1:]) - {os.getpid()}) == 2
    assert not multiprocessing.active_children()


def test_values_that_arrive_out_of_order_keep_their_places():
    def uneven(x):
        time.sleep(0.004 * x[0])
        return HARTMAN(x)

    with ThreadPoolExecutor(8) as threads:
        assert run(uneven, workers=threads).events == run().events
        assert threads.submit(int).result() == 0, "the caller's executor stays open"


def test_a_failure_on_one_worker_keeps_what_the_others_finished(tmp_path):
    whole, everyone, calls = run(), threading.Barrier(6), []

    def failing(x):
        if (x != 0.5).any():
            everyone.wait(20)
        if (x == whole.x[2]).all():
            raise OSError("licence server")
        return HARTMAN(x)

    with ThreadPoolExecutor(6) as threads, pytest.raises(OSError, match="licence server"):
        run(failing, workers=threads, path=tmp_path / "run")
    assert sorted(abcd.load(tmp_path / "run").f) == sorted(np.delete(whole.f[:7], 2))
    resumed = run(lambda x: calls.append(x) or HARTMAN(x), resume=tmp_path / "run")
    assert resumed.events == whole.events
    assert np.array_equal(calls, [whole.x[2], *whole.x[7:]])


def test_a_process_that_dies_is_an_error_not_a_hang():
    with pytest.raises(BrokenExecutor):
        abcd.minimize(lambda x: os._exit(1), [(0, 1)], workers=2)


def test_the_time_limit_withdraws_points_that_have_not_begun():
    calls = []

    def slow(x):
        calls.append(x)
        time.sleep(0.01)
        return 0.0

    with ThreadPoolExecutor(2) as threads:
        trace = abcd.record(slow, [(0, 1)], "abcd", q=1000, workers=threads, max_seconds=0.05)
    assert trace.stopped.reason == "time"
    assert len(calls) == trace.result.nfev < 1000


@pytest.mark.parametrize("workers", [lambda f, xs: [*map(f, xs)][:-1], lambda f, xs: [*map(f, xs), 0.0]])
def test_a_map_that_loses_or_adds_a_value_is_refused(workers):
    with pytest.raises(ValueError, match="one value for each"):
        run(workers=workers)


@pytest.mark.parametrize("fun", [lambda x: x.sum(), lambda x: x, lambda x: x.sum(axis=0), lambda x: None])
def test_a_vectorised_function_must_give_one_value_per_row(fun):
    with pytest.raises(ValueError, match="one value per row"):
        run(fun, vectorized=True)


def test_a_vectorised_function_may_give_a_column_a_list_or_a_masked_array():
    for fun in (lambda x: HARTMAN(x)[:, None], lambda x: HARTMAN(x).tolist()):
        assert run(fun, vectorized=True).events == run().events
    masked = run(lambda x: np.ma.masked_where(x[:, 0] < 0.3, HARTMAN(x)), vectorized=True)
    assert np.array_equal(np.isnan(masked.f), masked.x[:, 0] < 0.3)
