import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.events import SubproblemEnded, Switched
from abcd.trace.growing import OpenRecord
from abcd.trace.subject import Subject
from abcd.trace.without_switch import without_switch


def holed(x):
    return np.nan if x[0] < 0.6 else np.sin(7 * x).sum()


@given(st.sampled_from(["abcd", "direct", "mcs"]), st.integers(1, 150), st.integers(1, 9))
def test_a_record_that_is_fed_in_pieces_equals_the_whole(method, budget, piece):
    whole = abcd.record(holed, [(0, 1)] * 2, method, max_evals=budget)
    record = OpenRecord(whole.started, Subject("holed"))
    for first in range(1, len(whole.events), piece):
        record.extend(whole.events[first : first + piece])
        assert (record.stopped.reason == "running") == (first + piece < len(whole.events))
    assert record.events[1:] == whole.events[1:]
    for name in ("x", "f", "best_so_far", "improvements"):
        assert np.array_equal(getattr(record, name), getattr(whole, name), equal_nan=True)
    assert (record.batches, record.result.nfev) == (whole.batches, whole.result.nfev)


@pytest.mark.parametrize("settings", [{}, {"sqp": 3}, {"sqp": "never", "order1": "random"}])
def test_without_its_switch_abcd_goes_on_with_the_next_coordinate(settings):
    f = testfuncs.get("rosenbrock", 3)
    trace = abcd.record(f, f.bounds, "abcd", eps1=1 if settings.get("sqp") != 3 else 1e-3, max_evals=20_000, **settings)
    switches = [step for step, event in enumerate(trace.events) if isinstance(event, Switched)]
    step = next(step for step in switches if isinstance(trace.events[step - 1], SubproblemEnded))
    spent = sum(len(batch.f) for at, batch in trace.batches if at < step)
    later = {"T1": 1000} | ({} if settings.get("sqp") == 3 else settings)
    stayed = abcd.record(f, f.bounds, "abcd", max_evals=spent + 700, **later)
    assert without_switch(trace, step, f, 700).tolist() == stayed.best_so_far[spent:].tolist()
    assert without_switch(trace, step, lambda x: -f(x), 700) is None
