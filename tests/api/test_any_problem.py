"""Random mixtures of every feature, through every surface."""

import math
import warnings

import numpy as np
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import abcd
from abcd.solvers.registry import METHODS
from abcd.trace.csv_export import to_csv
from abcd.trace.format.file import from_bytes, to_bytes
from abcd.views.scene.build import build_scene
from abcd.views.scene.packing import pack

RANGES = [(-2, 3), (1, 1), abcd.Log(1e-6, 10), abcd.Int(-3, 4), abcd.Int(0, 1), abcd.Int(2, 2), abcd.Choice([3, 1, 2])]
SHAPES = {
    "bowl": lambda x: float((x - 0.7) @ (x - 0.7)),
    "waves": lambda x: 1e9 * float(np.sin(5 * x).sum()),
    "flat": lambda x: 0.0,
    "holed": lambda x: math.nan if x.sum() > 2 else float(x.sum()),
    "raises": lambda x: math.log(2 - x.sum()),
    "never": lambda x: math.inf,
}
CONSTRAINTS = {
    "tiny": ("ineq", lambda x: 1e-12 * (4 - x @ x)),
    "line": ("eq", lambda x: x.sum() - 1),
    "impossible": ("ineq", lambda x: -1 - x @ x),
    "undefined": ("ineq", lambda x: math.nan if x[0] > 1 else -math.inf if x[0] < -1 else math.inf if x[0] < 0 else 1),
}


def on_dict(fun):
    return lambda p: fun(np.array([*p.values()], float))


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.filter_too_much])
@given(
    st.sampled_from([name for name, method in METHODS.items() if method.takes_constraints] * 3 + ["abcd", "mcs"]),
    st.lists(st.sampled_from(RANGES), min_size=1, max_size=4),
    st.sampled_from(sorted(SHAPES)),
    st.lists(st.sampled_from(sorted(CONSTRAINTS)), max_size=2),
    st.booleans(),
    st.integers(1, 150),
    st.sampled_from([0, 0, 9]),
)
def test_a_run_is_true_to_its_evaluations_and_can_be_saved_resumed_and_drawn(
    method, ranges, shape, limits, maximize, budget, known
):
    whole = any(isinstance(one, abcd.Int | abcd.Choice) for one in ranges)
    assume((METHODS[method].takes_integers or not whole) and (METHODS[method].takes_constraints or not limits))
    space, f = dict(zip("abcd", ranges, strict=False)), on_dict(SHAPES[shape])
    constraints = [{"type": CONSTRAINTS[name][0], "fun": on_dict(CONSTRAINTS[name][1])} for name in limits]
    options = {"constraints": constraints, "maximize": maximize, "on_error": "skip"}
    if known:
        options["known"] = abcd.record(f, space, "direct-rev", max_evals=known, on_error="skip")
    trace = abcd.record(f, space, method, max_evals=budget, **options)
    result, good = trace.result, np.isfinite(trace.f) & (trace.violation == 0)

    assert result.nfev <= budget
    assert trace.space.holds(trace.x).all()
    assert not trace.space.discrete or len(np.unique(trace.x, axis=0)) == len(trace.x)
    assert good.any() or not result.success
    assert not good.any() or result.fun == (max if maximize else min)(trace.f[good]) == f(result.params)
    assert repr(abcd.minimize(f, space, method, max_evals=budget, **options)) == repr(result)

    assert repr(abcd.Trace(*from_bytes(to_bytes(trace), "run")).result) == repr(result)
    with warnings.catch_warnings(action="error"):
        longer = abcd.record(f, space, method, max_evals=budget + 5, resume=trace, **options)
    np.testing.assert_array_equal(longer.x[: len(trace.x)], trace.x)
    assert to_csv(trace).count(b"\n") == len(trace.f) + 1
    assert trace.diagnose()[0].kind == "stop"
    assert pack(build_scene(trace))
