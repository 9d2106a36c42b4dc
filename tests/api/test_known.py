"""Nothing is paid for twice."""

import dataclasses

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.events import Sampled
from abcd.solvers.registry import METHODS
from abcd.trace.csv_export import to_csv

BOX = [(-2, 3), (-1, 2)]


class Paid:
    def __init__(self):
        self.points = []

    def __call__(self, x):
        self.points.append(tuple(x.values() if isinstance(x, dict) else x))
        a, b = (x["a"], x["b"]) if isinstance(x, dict) else x
        return (a - 0.7) ** 2 + 3 * (b - a * a) ** 2


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"shubert"}))
def test_a_known_point_is_never_evaluated_and_the_budget_counts_new_ones(method, tmp_path):
    earlier, f = abcd.record(Paid(), BOX, method, max_evals=25), Paid()
    trace = abcd.record(f, BOX, method, known=earlier, max_evals=10, path=tmp_path / "run")
    assert len(f.points) == trace.result.nfev == 10
    assert not set(f.points) & set(map(tuple, earlier.x))
    assert trace.result.fun <= earlier.result.fun
    assert abcd.load(tmp_path / "run").events == trace.events
    longer = abcd.record(f, BOX, method, known=earlier, max_evals=14, path=tmp_path / "run", resume=True)
    assert len(f.points) == longer.result.nfev == 14


def test_direct_with_its_own_points_known_is_the_longer_run():
    earlier = abcd.record(Paid(), BOX, "direct", max_evals=30)
    trace = abcd.record(Paid(), BOX, "direct", known=earlier, max_evals=30)
    np.testing.assert_array_equal(trace.x, abcd.record(Paid(), BOX, "direct", max_evals=60).x)


@pytest.mark.parametrize("form", ["trace", "file", "log", "arrays"])
def test_any_source_serves_another_box_and_method(form, tmp_path):
    earlier = abcd.record(Paid(), BOX, "abcd", max_evals=300, path=tmp_path / "run")
    (tmp_path / "log.csv").write_bytes(to_csv(earlier))
    known = {"trace": earlier, "file": tmp_path / "run", "log": tmp_path / "log.csv", "arrays": (earlier.x, earlier.f)}
    trace = abcd.record(Paid(), [(0, 1)] * 2, "soo", known=known[form], max_evals=1)
    inside = earlier.x[((earlier.x >= 0) & (earlier.x <= 1)).all(axis=1)]
    assert set(map(tuple, trace.x[:-1])) == set(map(tuple, inside))
    assert trace.result.fun == earlier.result.fun


def test_variables_are_matched_by_name_and_options_by_label():
    def f(p):
        return p["k"] + len(p["word"])

    earlier = abcd.record(f, {"k": abcd.Int(0, 2), "word": abcd.Choice(["a", "bb", "ccc"])}, "direct-rev")
    trace = abcd.record(f, {"word": abcd.Choice(["dddd", "bb", "a"]), "k": abcd.Int(1, 2)}, "direct-rev", known=earlier)
    assert trace.result.nfev == 2
    assert trace.f.tolist() == [f(trace.space.params_of(x)) for x in trace.x]


def test_constraints_are_computed_for_points_that_lack_them():
    earlier, f = abcd.record(Paid(), BOX, "direct", max_evals=200), Paid()
    left = {"type": "ineq", "fun": lambda x: -x[0]}
    result = abcd.minimize(f, BOX, "direct-rev", known=earlier, constraints=left, max_evals=1)
    assert len(f.points) == 1
    assert result.fun == earlier.f[earlier.x[:, 0] <= 0].min()


def test_values_of_another_problem_are_refused():
    earlier = abcd.record(testfuncs.get("branin"), BOX, max_evals=5)
    with pytest.raises(ValueError, match="known holds values of 'branin', not of 'x\\+y'"):
        abcd.minimize(testfuncs.formula("x+y"), BOX, known=earlier)
    with pytest.raises(ValueError, match="known has the variables x1, x2, but this run has 3 variables"):
        abcd.minimize(np.sum, [(0, 1)] * 3, known=earlier)
    with pytest.warns(UserWarning, match="none of the 5 known points is within these bounds"):
        abcd.minimize(np.sum, [(10, 11)] * 2, known=earlier, max_evals=1)


def test_a_trace_that_another_processor_rounded_otherwise_is_resumed_as_known_points(tmp_path):
    earlier, f = abcd.record(Paid(), BOX, "sqp", max_evals=20), Paid()
    assert earlier.versions["numpy"] == np.__version__
    events = [
        dataclasses.replace(event, x=event.x + 1e-9) if isinstance(event, Sampled) and event.first > 5 else event
        for event in earlier.events
    ]
    abcd.Trace(events, earlier.subject).save(tmp_path / "run")
    saved = abcd.load(tmp_path / "run")
    with pytest.warns(UserWarning, match=f"cannot be replayed exactly.*numpy {np.__version__}.*as known"):
        trace = abcd.record(f, BOX, "sqp", max_evals=25, path=tmp_path / "run", resume=True)
    np.testing.assert_array_equal(trace.x[:20], saved.x)
    assert (len(f.points), trace.result.nfev) == (5, 25)
    again = abcd.record(f, BOX, "sqp", max_evals=27, path=tmp_path / "run", resume=True)
    assert (len(f.points), again.result.nfev) == (7, 27)
