"""`Int(log=True)` and `Int(step=)`, from their map to every place that writes or reads a range."""

import copy
import json
import math
import pickle
from dataclasses import asdict, make_dataclass
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd import Int
from abcd.cli import main
from abcd.core.space import Space
from abcd.runs.spec import spec_of
from abcd.runs.variables import box_text, read_variables
from abcd.solvers.plus.integers import neighbours, snapped
from abcd.trace.csv_export import to_csv
from abcd.trace.reproduce import python_lines
from tests.explorer.asking import ask_server, ask_worker, many_runs, trace_of

SPACE = {"size": Int(1, 1024, log=True), "share": Int(3, 103, step=5)}
FORMULA = "(log2(size) - 5)^2 + (share - 41)^2 / 100"
SIZES = st.integers(0, 40) | st.integers(0, 2**20)
LOGS = st.builds(lambda low, more: Int(low, low + more, log=True), st.integers(1, 2**39), SIZES) | st.builds(
    lambda high: Int(1, high, log=True), st.integers(1, 2**40)
)
STEPS = st.builds(lambda a, k, step: Int(a, a + k * step, step=step), st.integers(-999, 999), SIZES, st.integers(1, 99))


def loss(p):
    assert type(p["size"]) is type(p["share"]) is int
    assert p["share"] % 5 == 3
    return (math.log2(p["size"]) - 5) ** 2 + (p["share"] - 41) ** 2 / 100


@given(LOGS | STEPS, st.floats(0, 1))
def test_the_map_gives_the_nearest_value_and_its_neighbours(variable, place):
    space, (low, high), step = Space([variable]), variable, variable.step
    a, b = low - step / 2, high + step / 2
    unrounded = a * (b / a) ** place if variable.log else a + (b - a) * place
    (x,) = space.from_unit(np.array([place]))
    assert int(x) in range(low, high + 1, step)
    assert abs(x - unrounded) <= step / 2 + 1e-14 * b + 1e-9
    u = space.to_unit(np.array([x]))
    assert space.from_unit(u) == space.from_unit(snapped(space, u)) == x
    if low < high:
        around = space.from_unit(neighbours(space, u, (0,))).ravel().tolist()
        assert around == [value for value in (x - step, x + step) if low <= value <= high]


@given(LOGS | STEPS)
def test_a_range_survives_text_copies_and_pickles(variable):
    holder = make_dataclass("Holder", ["one"])(variable)
    copies = [pickle.loads(pickle.dumps(variable)), copy.deepcopy(variable), asdict(holder)["one"]]
    copies += [*read_variables(box_text([variable])), eval(repr(variable))]
    assert {(*one, one.log, one.step) for one in copies} == {(*variable, variable.log, variable.step)}


@given(st.integers(1, 9), st.integers(1, 90))
def test_direct_evaluates_every_value_once_and_each_inside_its_interval(low, more):
    trace = abcd.record(np.sum, [Int(low, low + more, log=True)], "direct-rev", max_evals=200)
    assert sorted(trace.x.ravel()) == list(range(low, low + more + 1))
    assert not any(isinstance(event, abcd.events.Reused) for event in trace.events)


@pytest.mark.parametrize("method", ["abcd-plus", "direct-rev"])
def test_a_run_is_solved_resumed_told_and_reused(method, tmp_path):
    whole = abcd.record(loss, SPACE, method, max_evals=150)
    assert whole.result.params == {"size": 32, "share": 43}
    assert np.median(whole.x[:, 0]) < 100
    abcd.record(loss, SPACE, method, max_evals=20, path=(path := tmp_path / "run.trace"))
    with pytest.raises(ValueError, match="steps is"):
        abcd.record(loss, SPACE | {"share": Int(3, 103, step=10)}, method, path=path, resume=True)
    with abcd.Optimizer(SPACE, method, max_evals=150, path=path, resume=True) as optimizer:
        while not optimizer.done:
            optimizer.tell(points := optimizer.ask(), list(map(loss, points)))
    assert abcd.load(path).events == pickle.loads(pickle.dumps(whole)).events
    coarser = abcd.record(loss, SPACE | {"share": Int(3, 103, step=10)}, method, known=whole, max_evals=1)
    assert len(coarser.f) == 1 + np.count_nonzero(whole.x[:, 1] % 10 == 3)
    assert "The answer is a local minimum" in str(whole.diagnose(loss))
    assert whole.figure().layout.xaxis.type == "log"


def test_a_small_space_is_exhausted():
    trace = abcd.record(np.sum, [Int(2, 9, log=True), Int(-4, 5, step=3)], max_evals=500)
    assert sorted(map(tuple, trace.x.tolist())) == list(product(range(2, 10), range(-4, 6, 3)))


def test_a_start_must_be_one_of_the_values():
    assert abcd.record(loss, SPACE, x0={"size": 7, "share": 98}, max_evals=9).x[0].tolist() == [7, 98]
    with pytest.raises(ValueError, match=r"not among the values of Int\(3, 103, step=5\)"):
        abcd.minimize(loss, SPACE, x0=[7, 100])


def test_the_command_a_link_and_the_code_make_the_same_run(tmp_path, capsys):
    bounds = ["--bounds", "size=log:int:1:1024", "share=int:3:103:step:5"]
    main(["run", FORMULA, *bounds, "--max-evals", "40", "--out", str(tmp_path / "run.trace"), "--json"])
    assert json.loads(capsys.readouterr().out)
    trace = abcd.load(tmp_path / "run.trace")
    assert repr(dict(zip(trace.variables, trace.space.ranges, strict=True))) == repr(SPACE)
    assert "log:int:1:1024" in spec_of(trace).query
    exec(python_lines(trace), scope := {})
    assert np.array_equal(scope["trace"].x, trace.x)


def test_a_table_is_read_within_such_ranges(tmp_path):
    trace = abcd.record(loss, SPACE, max_evals=30)
    (path := tmp_path / "run.csv").write_bytes(to_csv(trace))
    assert repr(abcd.read_log(path, bounds=SPACE).space.ranges) == repr([*SPACE.values()])
    with pytest.raises(ValueError, match="share"):
        abcd.read_log(path, bounds=SPACE | {"share": Int(0, 105, step=5)})
    with abcd.watch(loss, SPACE) as watched:
        watched({"size": 2000, "share": 8})
    assert repr(watched.trace.space.ranges) == repr([Int(1, 2000, log=True), SPACE["share"]])


def test_a_wider_range_keeps_its_spacing():
    trace = abcd.record(testfuncs.formula("x - y"), [Int(4, 64, log=True), Int(3, 33, step=5)], max_evals=80)
    (finding,) = (one for one in trace.diagnose() if one.kind == "bound")
    x, y = finding.setting["bounds"]
    assert (x.log, x[0] < 4, y.step, y[0], y[1] > 33) == (True, True, 5, 3, True)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Int(0, 102, step=5), "100 or 105"),
        (lambda: Int(0, 8, log=True), "at least 1"),
        (lambda: Int(1, 9, log=True, step=2), "both log and a step"),
        (lambda: Int(1, 9, log="yes"), "True or False"),
        *((lambda step=step: Int(0, 5, step=step), "step must be") for step in (0, -1, 2.5, math.nan, "5", True, None)),
        *((lambda t=t: read_variables(t), "a step follows") for t in ("0:9 step 3", "log 1:9 step 2", "int 0:9 step")),
    ],
)
def test_a_bad_spacing_is_named(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make()


@pytest.mark.parametrize("ask", [ask_server, ask_worker])
def test_the_app_and_the_site_run_them_and_start_only_from_their_values(ask):
    query = "formula=x*y&method=abcd-plus&max_evals=12&bounds=log int 1:1024, int 3:103 step 5"
    assert repr(trace_of(ask, query).space.ranges) == repr([*SPACE.values()])
    assert len(many_runs(ask, query, over="x0:3")["runs"]) == 9
