import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import abcd
import testfuncs
from abcd.api.logs import parse_log
from abcd.events import Sampled, Started, Stopped, Switched
from abcd.solvers.registry import METHODS
from abcd.trace.csv_export import to_csv
from abcd.trace.subject import Subject

NAMES = st.lists(
    st.lists(st.sampled_from([*"=+-@';,\"#1aε", "f", "nan", "a b", "phase"]), min_size=1, max_size=4).map("".join),
    min_size=1,
    max_size=3,
    unique=True,
).filter(lambda names: not all(map(str.isdigit, names)))


def made(names, x, f, *between):
    started = Started("log", ((-1e300, 1e300),) * len(names), {})
    events = [started, *between, Sampled(0, np.array(x, float), np.array(f, float), "log"), Stopped("log", "")]
    return abcd.Trace(events, Subject("made", "log", variables=tuple(names)))


@pytest.mark.parametrize("method", METHODS)
def test_pandas_reads_every_evaluation_bit_for_bit(method):
    problem = testfuncs.get("rastrigin", 1 if method == "shubert" else 2)
    trace = abcd.record(problem, problem.bounds, method, max_evals=80)
    table = pd.read_csv(io.BytesIO(to_csv(trace)), dtype=str)
    assert list(table) == ["evaluation", *trace.variables, "f", "phase"]
    assert table.evaluation.map(int).tolist() == list(range(1, len(trace.f) + 1))
    np.testing.assert_array_equal(table.iloc[:, 1:-1].map(float), np.column_stack([trace.x, trace.f]))


def test_each_row_has_the_phase_that_evaluated_it():
    problem = testfuncs.get("rosenbrock")
    trace = abcd.record(problem, problem.bounds, "abcd")
    phases = pd.read_csv(io.BytesIO(to_csv(trace))).phase
    assert phases.unique().tolist() == ["start", "coordinates", "sqp", "blocks"]
    slopes = [event.first for event in trace.events if isinstance(event, Sampled) and event.purpose == "gradient"]
    assert set(phases[slopes]) == {"sqp"}


@given(NAMES, arrays(float, (3, 3), elements=st.floats(-1e300, 1e300)), arrays(float, 3))
@example(["f", "0"], np.eye(3), np.array([np.nan, np.inf, -np.inf]))
def test_the_export_opens_as_a_log_with_the_same_names_and_numbers(names, x, f):
    f[0] = 1.0 if np.isnan(f).all() else f[0]
    read = parse_log(to_csv(made(names, x[:, : len(names)], f)), "export")
    assert read.variables == tuple(names)
    np.testing.assert_array_equal(read.x, x[:, : len(names)])
    np.testing.assert_array_equal(read.f, f)


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@a", "\t=a", "a\n=b", "a;=b", 'a;"=b', "＝a"])
def test_no_text_becomes_a_formula(name, separator):
    text = to_csv(made([name], [[1]], [2], Switched(name, ""))).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@＝")) for cell in cells)
