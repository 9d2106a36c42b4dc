"""One run, however it is driven."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.api.recording import Recorder
from abcd.api.run import Run
from abcd.events import Sampled, Started, Stopped
from abcd.solvers.registry import METHODS
from abcd.trace.subject import Subject

every_method = pytest.mark.parametrize("method", METHODS)


class Counted:
    def __init__(self, method):
        self.problem = testfuncs.get("two-sines") if method == "shubert" else testfuncs.get("rosenbrock", 3)
        self.bounds = self.problem.bounds
        self.calls = []

    def __call__(self, x):
        self.calls.append(x.copy())
        return self.problem(x)


def outcome(result):
    return {**result, "x": result.x.tolist()}


@every_method
def test_ten_steps_cost_only_their_evaluations(method):
    f = Counted(method)
    steps = abcd.steps(f, f.bounds, method, max_evals=10**15)
    assert isinstance(next(steps), Started)
    assert not f.calls
    reported = 0
    for event in islice(steps, 10):
        reported += len(event.f) if isinstance(event, Sampled) else 0
        assert len(f.calls) == reported
    assert 0 < reported < 100


@every_method
def test_stepped_drained_batched_and_parallel_runs_are_the_same(method):
    f, options = Counted(method), {"max_evals": 250, "seed": 5}
    trace = abcd.record(f, f.bounds, method, **options)
    assert np.array_equal(f.calls, trace.x)
    assert np.array_equal(f.problem(trace.x), trace.f)
    assert tuple(abcd.steps(f, f.bounds, method, **options)) == trace.events
    assert outcome(abcd.minimize(f, f.bounds, method, **options)) == outcome(trace.result)
    with ThreadPoolExecutor(3) as threads:
        for calling in ({"vectorized": True}, {"workers": map}, {"workers": threads}, {"workers": 2}):
            assert abcd.record(f.problem, f.bounds, method, **options, **calling).events == trace.events


@every_method
def test_a_vectorised_function_gets_each_batch_in_one_call(method):
    f = Counted(method)
    trace = abcd.record(f, f.bounds, method, vectorized=True, max_evals=150)
    assert [x.shape for x in f.calls] == [event.x.shape for event in trace.events if isinstance(event, Sampled)]


@every_method
@settings(max_examples=4)
@given(first=st.integers(1, 199))
def test_a_continued_or_resumed_run_ends_like_an_unbroken_one(method, first):
    f, fixed = Counted(method), {"max_depth": 15} if method == "soo" else {}
    whole = abcd.record(f.problem, f.bounds, method, max_evals=200, **fixed)

    recorder = Recorder(Run(f, f.bounds, method, max_evals=first, **fixed), Subject("f"))
    part = recorder.advance()
    recorder.run.extend(200 - first)
    assert recorder.advance().events == whole.events
    assert np.array_equal(f.calls, whole.x)

    again = Counted(method)
    assert abcd.record(again, f.bounds, method, max_evals=200, resume=part).events == whole.events
    assert np.array_equal(np.reshape(again.calls, (-1, whole.n)), whole.x[len(part.f) :])


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if method.random])
def test_the_seed_alone_decides_a_random_run(method):
    f = Counted(method)
    fresh = abcd.record(f, f.bounds, method, seed=None, max_evals=60)
    assert abcd.record(f, f.bounds, method, seed=fresh.started.seed, max_evals=60).events == fresh.events
    assert not np.array_equal(abcd.record(f, f.bounds, method, seed=fresh.started.seed + 1, max_evals=60).x, fresh.x)
    assert abcd.record(f, f.bounds, method, seed=None, max_evals=60, resume=fresh).events == fresh.events


@every_method
def test_the_run_stops_with_the_batch_that_reaches_the_target(method):
    f = testfuncs.get("two-sines" if method == "shubert" else "branin")
    trace = abcd.record(f, f.bounds, method, f_target=f.f_min, f_tol=0.5)
    last = [event for event in trace.events if isinstance(event, Sampled)][-1]
    assert (trace.result.success, trace.result.status) == (True, 0)
    assert trace.result.fun < f.f_min + 0.5 <= trace.f[: last.first].min(initial=np.inf)


@every_method
def test_a_target_that_is_missed_is_no_success(method):
    f = Counted(method)
    assert not abcd.minimize(f, f.bounds, method, f_target=f.problem.f_min - 1, max_evals=400).success


@every_method
def test_the_time_limit_ends_a_run_even_inside_a_batch(method, monkeypatch):
    f = Counted(method)
    monkeypatch.setattr(time, "monotonic", lambda: len(f.calls))
    trace = abcd.record(f, f.bounds, method, max_seconds=13.5)
    assert (trace.stopped.reason, trace.result.nfev, len(f.calls)) == ("time", 14, 14)


def test_with_no_budget_given_there_is_a_finite_one():
    assert abcd.minimize(lambda x: x.sum(axis=1), [(0, 1)] * 2, "direct", vectorized=True).nfev == 4000


@every_method
def test_a_callback_sees_the_best_so_far_and_can_end_the_run(method):
    f, seen = Counted(method), []

    def callback(intermediate_result):
        seen.append((intermediate_result.nfev, intermediate_result.fun))
        intermediate_result.x[:] = np.nan
        if len(seen) == 4:
            raise StopIteration

    trace = abcd.record(f, f.bounds, method, callback=callback)
    assert seen == [(nfev, trace.f[:nfev].min()) for nfev, _ in seen]
    assert (trace.stopped.reason, len(f.calls), trace.result.success) == ("callback", seen[3][0], False)
    assert trace.result.fun == f.problem(trace.result.x)


@pytest.mark.parametrize("args", [(0.25,), 0.25])
def test_args_reach_the_function(args):
    result = abcd.minimize(lambda x, shift: (x[0] - shift) ** 2, [(0, 1)], args=args, max_evals=100)
    assert result.x == pytest.approx([0.25], abs=1e-5)


def test_events_cannot_be_changed():
    events = list(abcd.steps(np.sum, [(0, 1)], "direct", max_evals=5))
    assert isinstance(events[-1], Stopped)
    with pytest.raises(AttributeError):
        events[1].first = 3
    with pytest.raises(ValueError, match="read-only"):
        events[1].x[0] = 0


def test_importing_abcd_loads_no_app_library():
    code = "import abcd, sys; print([name for name in ('streamlit', 'plotly', 'pandas') if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
