"""Names, scales, kinds and maximising, through the library, the trace file, resuming and the CSV."""

import csv
import io
import math

import numpy as np
import pytest

import abcd
from abcd.solvers.registry import METHODS
from abcd.trace.csv_export import to_csv
from abcd.trace.reproduce import python_lines

SPACE = {"rate": abcd.Log(1e-5, 1), "depth": abcd.Int(1, 8), "loss": abcd.Choice(["l1", "=huber"]), "mix": (0, 1)}
WITH_INTEGERS = [name for name, method in METHODS.items() if method.takes_integers]
WITH_CONSTRAINTS = [name for name, method in METHODS.items() if method.takes_constraints]


def score(p):
    assert type(p["depth"]) is int
    return 5 - (math.log10(p["rate"]) + 4) ** 2 - (p["depth"] - 6) ** 2 - (p["loss"] == "l1") - (p["mix"] - 0.3) ** 2


def wave(x):
    return math.sin(3 * x[0]) + 0.1 * float(x @ x)


@pytest.mark.parametrize("method", [name for name in WITH_INTEGERS if name != "random"])
def test_a_mixed_problem_is_maximised_in_the_users_own_terms(method, tmp_path):
    trace = abcd.record(score, SPACE, method, maximize=True, f_target=5, max_evals=900, path=tmp_path / "run")
    result = abcd.load(tmp_path / "run").result
    assert result.success
    assert result.fun == trace.f.max() == score(result.params) == result.minima[0].fun
    assert result.params == {"rate": pytest.approx(1e-4, rel=0.05), "depth": 6, "loss": "=huber", "mix": result.x[3]}
    assert result.x[2] == 1
    assert len(np.unique(trace.x, axis=0)) == len(trace.x)
    rows = list(csv.DictReader(io.StringIO(to_csv(trace).decode())))
    assert {row["loss"] for row in rows} == {"l1", "'=huber"}
    assert [int(row["depth"]) for row in rows] == trace.x[:, 1].tolist()


@pytest.mark.parametrize("method", WITH_INTEGERS)
def test_a_mixed_constrained_run_is_the_same_however_it_is_driven(method, tmp_path):
    options = {"maximize": True, "constraints": {"type": "ineq", "fun": lambda p: 5 - p["depth"] - p["mix"]}}
    whole = abcd.record(score, SPACE, method, max_evals=80, **options)
    assert whole.result.params["depth"] + whole.result.params["mix"] <= 5
    with abcd.Optimizer(SPACE, method, max_evals=80, **options) as optimizer:
        while not optimizer.done:
            point = optimizer.ask()[-1]
            optimizer.tell(point, score(point))
    assert optimizer.trace.events == whole.events

    calls = []

    def breaks(p):
        calls.append(p)
        return 1 / 0 if len(calls) == 33 else score(p)

    with pytest.raises(ZeroDivisionError):
        abcd.record(breaks, SPACE, method, max_evals=80, path=tmp_path / "run", **options)
    resumed = abcd.record(breaks, SPACE, method, max_evals=80, path=tmp_path / "run", resume=True, **options)
    assert resumed.events == whole.events == abcd.load(tmp_path / "run").events
    assert len(calls) == 81


@pytest.mark.parametrize("method", WITH_INTEGERS)
def test_an_exhausted_space_ends_the_run(method):
    space = {"k": abcd.Int(-2, 3), "kind": abcd.Choice([min, max, None])}
    result = abcd.minimize(lambda p: (p["k"] - 2) ** 2 + (p["kind"] is not max), space, method)
    assert (result.nfev, result.success, result.params) == (18, True, {"k": 2, "kind": max})
    assert result.message == "All 18 points of the space have been evaluated."


@pytest.mark.parametrize("method", METHODS)
def test_maximising_f_is_minimising_minus_f_and_a_log_scale_is_a_change_of_variable(method):
    plain = abcd.record(wave, [(-2, 3)], method, max_evals=25)
    negated = abcd.record(lambda x: -wave(x), [(-2, 3)], method, max_evals=25, maximize=True)
    np.testing.assert_array_equal(negated.x, plain.x)
    assert negated.result.fun == -plain.result.fun
    if method not in ("shubert", "nelder-mead"):  # K is per unit of x, and a first edge is a share of x.
        logged = abcd.record(lambda p: wave(np.log10([p["k"]])), {"k": abcd.Log(1e-2, 1e3)}, method, max_evals=25)
        np.testing.assert_allclose(np.log10(logged.x[:8]), plain.x[:8], atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_method_refuses_what_it_cannot_honour(method):
    if method not in WITH_INTEGERS:
        with pytest.raises(ValueError, match=f"{method} takes no Int or Choice variable; .*direct-rev"):
            abcd.minimize(wave, [abcd.Int(0, 3)], method)
    if method not in WITH_CONSTRAINTS:
        with pytest.raises(ValueError, match=f"{method} takes no constraints; .*direct-rev, sqp"):
            abcd.minimize(wave, [(0, 3)], method, constraints={"type": "ineq", "fun": wave})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: [abcd.Log(0, 1)], "lower bound above 0"),
        (lambda: [abcd.Int(0.5, 3)], "whole numbers"),
        (lambda: [abcd.Int(3, 1)], "reversed"),
        (lambda: [abcd.Choice(["a", "b"])], "needs variables by name"),
        (lambda: {"c": abcd.Choice("ab")}, "list of options"),
        (lambda: {"c": abcd.Choice(["a", "a"])}, "no two of one name"),
        (lambda: {"c": ["a", "b"]}, r"bounds\['c'\] must be"),
        (lambda: {3: (0, 1)}, "name must be text"),
    ],
)
def test_a_bad_variable_is_named(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        abcd.minimize(wave, make())


def test_the_lines_that_reproduce_a_run_keep_its_variables():
    trace = abcd.record(score, SPACE, "direct-rev", maximize=True, max_evals=30)
    scope = {"score": score}
    exec(python_lines(trace).replace("f = ...", "f = score"), scope)
    assert scope["trace"].events == trace.events


def test_the_minima_of_a_known_function_are_listed_once_each_with_their_counts():
    """x^4 - 2 x^2 + x / 4 has minima where 4 x^3 - 4 x + 1/4 = 0, at its two outer roots."""
    roots = np.sort(np.roots([4, 0, -4, 0.25]))[[0, 2]]
    result = abcd.minimize(lambda x: x[0] ** 4 - 2 * x[0] ** 2 + x[0] / 4 + x[1] ** 2, [(-2, 2)] * 2, max_evals=3000)
    np.testing.assert_allclose([minimum.x for minimum in result.minima], [[root, 0] for root in roots], atol=1e-3)
    assert result.minima[0].fun == result.fun < result.minima[1].fun
    assert result.minima[0].count > 1
