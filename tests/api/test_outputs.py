"""A function that returns a dict is called once for each point, and none of its outputs is lost."""

import io
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import NonlinearConstraint

import abcd
from abcd.api.problem import evaluator_for
from abcd.trace.csv_export import to_csv
from abcd.trace.format import file
from abcd.views.scene.build import build_scene

SPACE = {"w": (1, 5), "h": (1, 5)}
PROBLEM = {"objective": "mass", "constraints": ["stress <= 250", "h <= 3 w"], "max_evals": 60}


def beam(p):
    return {"mass": p["w"] * p["h"], "stress": 6000 / (p["w"] * p["h"] * p["h"]), "status": "ok"}


class Counted:
    def __init__(self, fun=beam):
        self.fun, self.calls = fun, 0

    def __call__(self, p):
        self.calls += 1
        return self.fun(p)


@pytest.fixture(scope="module")
def whole():
    return abcd.record(beam, SPACE, "direct-rev", **PROBLEM)


@pytest.mark.parametrize("method", ["abcd-plus", "direct-rev", "sqp", "random"])
def test_the_run_is_that_of_separate_functions_at_one_call_a_point(method):
    limits = [
        NonlinearConstraint(lambda p: beam(p)["stress"], -np.inf, 250),
        NonlinearConstraint(lambda p: p["h"] - 3 * p["w"], -np.inf, 0),
    ]
    apart = abcd.record(lambda p: beam(p)["mass"], SPACE, method, constraints=limits, max_evals=60)
    result = abcd.minimize(simulate := Counted(), SPACE, method, **PROBLEM)
    assert (result.fun, result.params, simulate.calls) == (apart.result.fun, apart.result.params, len(apart.f))
    assert result.outputs == beam(result.params)
    assert "outputs" not in apart.result
    assert b"objective" not in file.to_bytes(apart)


@pytest.mark.parametrize("way", [{"vectorized": True}, {"workers": 2}, {"workers": map}, {"eval_timeout": 60}])
def test_every_way_to_call_gives_the_same_trace(way, whole, tmp_path):
    abcd.record(beam, SPACE, "direct-rev", path=tmp_path / "run.trace", **PROBLEM, **way)
    assert abcd.load(tmp_path / "run.trace").events == whole.events


def test_steps_tell_and_resume_give_the_same_events(whole):
    assert tuple(abcd.steps(beam, SPACE, "direct-rev", **PROBLEM)) == whole.events
    optimizer = abcd.Optimizer(SPACE, "direct-rev", **PROBLEM)
    while not optimizer.done:
        first, *rest = optimizer.ask()
        with pytest.raises(ValueError, match="no output 'stress'; the outputs are 'mass', 'Stress'"):
            optimizer.tell([*rest, first], [*map(beam, rest), {"mass": 1, "Stress": 2}])
        optimizer.tell(first, beam(first))
        optimizer.tell(rest, [beam(p) for p in rest])
    assert optimizer.trace.events == whole.events
    half = abcd.record(beam, SPACE, "direct-rev", **PROBLEM | {"max_evals": 31})
    assert abcd.record(simulate := Counted(), SPACE, "direct-rev", resume=half, **PROBLEM).events == whole.events
    assert simulate.calls == 29
    for change in ({"objective": "stress"}, {"constraints": ["stress <= 9", "h <= 3 w"]}):
        for earlier in (half, optimizer.trace):
            with pytest.raises(ValueError, match=f"cannot resume: {next(iter(change))}"):
                abcd.Optimizer(SPACE, "direct-rev", resume=earlier, **PROBLEM | change)


def test_a_maximised_run_that_skips_failures_keeps_the_outputs_as_they_came():
    def fragile(x):
        return math.nan if x[0] < 0.2 else {"gain": x[0] / (x[0] < 0.7).item(), "twice": np.array([2 * x[0]])}

    options = {"objective": "gain", "maximize": True, "on_error": "skip", "constraints": "twice + x[0] >= 0"}
    with np.errstate(divide="raise"):
        trace = abcd.record(fragile, [(0, 1)], "direct-rev", max_evals=40, **options)
    assert trace.result.outputs == {"gain": trace.result.fun, "twice": 2 * trace.result.fun}
    assert 0.69 < trace.result.fun < 0.7
    assert list(trace.errors) == [k for k, (x,) in enumerate(trace.x) if not 0.2 <= x < 0.7]


@pytest.mark.parametrize("wrong", [{"objective": "mas"}, {"constraints": ["stres <= 250", "h <= 3 w"]}])
@pytest.mark.parametrize("way", [{}, {"vectorized": True}, {"workers": 2}, {"on_error": "skip"}])
def test_a_mistyped_name_costs_no_evaluation(wrong, way, whole, tmp_path):
    with pytest.raises(ValueError, match="the outputs are 'mass', 'stress', 'status'") as caught:
        abcd.record(beam, SPACE, "direct-rev", path=tmp_path / "run.trace", **PROBLEM | wrong, **way)
    for earlier in (caught.value.trace, tmp_path / "run.trace"):
        assert abcd.record(simulate := Counted(), SPACE, "direct-rev", resume=earlier, **PROBLEM).events == whole.events
        assert simulate.calls == 59


def test_a_dict_without_an_objective_names_its_keys_and_is_kept(tmp_path):
    def simulate(x):
        return {"mass": x[0], "stress": 1 / x[0]}

    with pytest.raises(TypeError, match="objective must name one of its keys: 'mass', 'stress'"):
        abcd.record(simulate, [(1, 2)], "direct", path=tmp_path / "run.trace")
    options = {"resume": tmp_path / "run.trace", "objective": "mass", "max_evals": 9}
    assert len(abcd.record(counted := Counted(simulate), [(1, 2)], "direct", **options).f) == counted.calls + 1


@pytest.mark.parametrize("workers", [None, "threads", lambda fun, points: list(map(fun, points))])
def test_an_output_that_goes_missing_late_loses_nothing(workers, whole):
    paid = []

    def forgetful(p):
        paid.append(p)
        return {"mass": 1} if p["w"] < 1.5 else beam(p)

    with ThreadPoolExecutor(2) as threads, pytest.raises(ValueError, match="no output 'stress'") as caught:
        abcd.minimize(forgetful, SPACE, "direct-rev", workers=threads if workers == "threads" else workers, **PROBLEM)
    trace = caught.value.trace
    assert len(trace.f) == len(paid) > 5
    assert abcd.record(mended := Counted(), SPACE, "direct-rev", resume=trace, **PROBLEM).events == whole.events
    assert mended.calls == 60 - sum(p["w"] >= 1.5 for p in paid)


def test_a_killed_run_keeps_the_outputs_of_its_unfinished_batch(tmp_path):
    script = """
import abcd, itertools, os, sys
calls = itertools.count()
def simulate(x):
    return os._exit(1) if next(calls) == 3 else {"mass": x[0], "sum": x.sum()}
abcd.record(simulate, [(0, 1)] * 3, "direct", objective="mass", path=sys.argv[1])
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "run.trace"], check=False)
    frame = abcd.load(tmp_path / "run.trace").to_dataframe()
    assert len(frame) == 3
    assert list(frame["sum"]) == list(frame.x1 + frame.x2 + frame.x3)


@pytest.mark.parametrize("source", ["trace", "csv", "arrays"])
def test_known_outputs_serve_another_objective_and_limit(source, whole, tmp_path):
    (tmp_path / "run.csv").write_bytes(to_csv(whole))
    points = [whole.space.params_of(x) for x in whole.x]
    known = {"trace": whole, "csv": tmp_path / "run.csv", "arrays": (points, list(map(beam, points)))}[source]
    other = {"objective": "stress", "constraints": "mass <= 9", "known": known, "max_evals": 1}
    trace = abcd.record(simulate := Counted(), SPACE, "direct-rev", **other)
    assert simulate.calls == 1
    assert [trace.outputs_at(k) for k in range(60)] == list(map(beam, points))
    assert trace.f[:60].tolist() == [beam(p)["stress"] for p in points]
    assert trace.violation[:60].tolist() == [max(0, beam(p)["mass"] - 9) for p in points]
    with pytest.raises(ValueError, match="none of the known points can be used: there is no output 'cost'"):
        abcd.minimize(simulate, SPACE, **other | {"objective": "cost"})
    assert simulate.calls == 1


def test_outputs_of_any_name_and_kind_reach_the_table_and_are_never_read_as_its_other_columns(tmp_path):
    names = ["a", "f", "phase", "G1", "h2 (m)", "error", "violation", "log_p", "evaluation", "output_a", "=cmd", "x1"]

    def simulate(p):
        sometimes = {"late": True} if p["a"] > 0.6 else {}
        return {name: p["a"] + k for k, name in enumerate(names)} | {"note": "=1+1", "mesh": [1, 2]} | sometimes

    trace = abcd.record(simulate, {"a": (0, 1)}, "direct", objective="f", max_evals=9)
    frame, table = trace.to_dataframe(), pd.read_csv(io.BytesIO(to_csv(trace)))
    assert list(frame) == [name.lstrip("'") for name in table]
    assert frame.columns.is_unique
    assert (frame.note[0], table.note[0], frame.mesh[0]) == ("=1+1", "'=1+1", "[1, 2]")
    assert list(frame.output_f) == list(frame.a + 1) == pytest.approx(list(table.f))
    assert list(frame.late == 1) == list(frame.a > 0.6)
    (tmp_path / "run.csv").write_bytes(to_csv(trace))
    log = abcd.read_log(tmp_path / "run.csv")
    assert (log.variables, log.started.constrained, log.errors, list(log.f)) == (("a",), False, {}, list(trace.f))
    assert [log.outputs_at(3)[name] for name in names] == [trace.outputs_at(3)[name] for name in names]


@pytest.mark.parametrize(
    ("text", "g"),
    [
        ("power + E <= 1e2", 3 + 5 - 100),
        ("2 T - t >= max(n, pi)", 4 - (14 - 0.5)),
        ("sqrt(n) t <= power", 1 - 3),
        ("0.5e1t^2 <= 0", 1.25),
    ],
)
def test_a_name_in_a_constraint_is_a_variable_or_else_an_output(text, g):
    outputs = {"power": 3, "E": 5, "n": 4, "T": 7, "t": 99}
    trace = abcd.record(lambda _: outputs, {"t": (0, 1)}, "direct-rev", objective="E", constraints=text, max_evals=1)
    assert trace.outcomes()[0].g == (g,)
    assert bool(build_scene(trace)["inequalities"]) == (text == "0.5e1t^2 <= 0")  # An output cannot be drawn.


@pytest.mark.parametrize(
    ("fun", "options", "message"),
    [
        (beam, {"objective": 3}, "the name of an output"),
        (beam, {"objective": "status"}, "'status' must be a real number, or NaN if there is none, not ok"),
        (beam, {"objective": "mass", "constraints": "stress < "}, "the constraint 'stress < '"),
        (beam, {"constraints": "stress <= 250"}, "unknown name 'stress'"),
        (lambda p: 1.0, {"objective": "mass"}, "must return a dict"),
        (lambda p: {"mass": [1, 2, 3]}, {"objective": "mass", "vectorized": True}, "a value for each of"),
        (beam, {"progress": "yes"}, "progress must be True or False"),
    ],
)
def test_bad_input_names_its_cause(fun, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        abcd.minimize(fun, SPACE, "direct-rev", **options)


def test_further_points_are_evaluated_as_the_run_did(whole):
    evaluate = evaluator_for(whole, beam)
    assert [vars(evaluate(x)) for x in whole.x] == list(map(vars, whole.outcomes()))
    assert list(map(evaluate, whole.x)) == whole.f.tolist()


def test_the_scene_has_a_column_for_each_other_number(whole):
    outputs = build_scene(whole)["outputs"]
    assert (outputs["objective"], outputs["names"]) == ("mass", ["stress"])
    assert list(outputs["values"]) == list(whole.to_dataframe().stress)


def test_progress_shows_the_count_and_the_best_value(capsys):
    result = abcd.minimize(beam, SPACE, "direct-rev", progress=True, **PROBLEM)
    last = capsys.readouterr().err.split("\r")[-1]
    assert "60/60" in last
    assert float(last.split("best mass ")[1].rstrip("]\n")) == pytest.approx(result.fun, 1e-6)
    with abcd.Optimizer([(0, 1)], "direct", max_evals=9, progress=True, maximize=True) as optimizer:
        optimizer.tell(optimizer.ask(), [7.0])
    assert "1/9" in (last := capsys.readouterr().err.split("\r")[-1])
    assert "best f 7]" in last
