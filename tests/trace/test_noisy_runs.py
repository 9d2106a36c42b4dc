"""The record, the file and the table of a run that expects noise."""

import math

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.trace.csv_export import to_csv
from abcd.trace.growing import OpenRecord
from abcd.trace.means import with_error

PROBLEM = testfuncs.get("branin", noise=1)


def run(max_evals=120, **options):
    return abcd.record(PROBLEM, PROBLEM.bounds, noisy=True, max_evals=max_evals, **options)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.39789, None, "0.39789"),
        (0.39789, math.nan, "0.39789 (one draw)"),
        (5.0004, 0.2, "5.00 ± 0.20"),
        (-0.001, 0.21, "0.00 ± 0.21"),
        (-1234.567, 1.26, "−1,234.6 ± 1.3"),
        (123456.0, 2345.0, "123,500 ± 2,300"),
        (1.23456e-7, 2.34e-9, "1.235e−7 ± 2.3e−9"),
        (3.0, 0.0, "3 ± 0"),
    ],
)
def test_a_mean_is_written_to_the_digits_of_its_error(value, error, text):
    assert with_error(value, error) == text


def test_a_file_keeps_the_estimates(tmp_path):
    trace = run(maximize=True)
    trace.save(tmp_path / "run.trace")
    again = abcd.load(tmp_path / "run.trace")
    assert again.events == trace.events
    assert (again.result.fun, again.result.fun_error) == trace.estimates[trace.best_at()][:2]


@pytest.mark.parametrize("into_batch", [0, 1, 2])
def test_a_run_that_is_cut_and_continued_is_the_unbroken_run(tmp_path, into_batch):
    whole = run()
    first = sorted(whole.estimates)[4]
    cut = run(first + into_batch)
    assert cut.best_at() == whole.best_at(first + into_batch)
    cut.save(tmp_path / "cut.trace")
    for source in (cut, tmp_path / "cut.trace"):
        assert run(resume=source).events == whole.events


def test_a_run_that_is_interrupted_within_a_batch_resumes_from_its_file(tmp_path):
    def f(x):
        if len(calls) == stop_at:
            raise KeyboardInterrupt
        calls.append(x)
        return x @ x + np.random.default_rng(len(calls)).normal()

    calls, stop_at, options = [], None, {"noisy": True, "max_evals": 80}
    whole = abcd.record(f, [(-2, 3)] * 2, **options)
    calls, stop_at = [], sorted(whole.estimates)[4] + 2
    with pytest.raises(KeyboardInterrupt):
        abcd.record(f, [(-2, 3)] * 2, path=tmp_path / "run.trace", **options)
    stop_at = None
    assert abcd.record(f, [(-2, 3)] * 2, resume=tmp_path / "run.trace", **options).events == whole.events
    assert len(calls) == 80


@pytest.mark.parametrize("options", [{}, {"maximize": True}, {"constraints": ["x1 + x2 >= 14"]}])
def test_an_open_record_agrees_with_the_whole_one_at_every_step(options):
    trace = run(**options)
    growing = OpenRecord(trace.started, trace.subject)
    for count, event in enumerate(trace.events[1:], 2):
        growing.extend([event])
        whole = abcd.Trace(trace.events[:count], trace.subject)
        assert growing.estimates == whole.estimates
        np.testing.assert_array_equal(growing.improvements, whole.improvements)
        np.testing.assert_array_equal(growing.best_so_far, whole.best_so_far)
    assert (growing.result.fun, growing.result.fun_error) == (trace.result.fun, trace.result.fun_error)


def test_the_last_row_with_a_mean_is_the_answer():
    trace = run()
    frame, result = trace.to_dataframe(), trace.result
    believed = frame.dropna(subset="f_mean")
    assert list(believed.index) == list(trace.estimates)
    assert list(believed.iloc[-1][["x1", "x2", "f_mean", "f_error"]]) == [*result.x, result.fun, result.fun_error]
    assert list(frame.f) == list(trace.f)


@pytest.mark.filterwarnings("ignore:.*luckiest draw")
def test_the_table_reads_back_as_its_draws(tmp_path):
    trace, path = run(), tmp_path / "run.csv"
    path.write_bytes(to_csv(trace))
    for source in (path, trace.to_dataframe()):
        with pytest.warns(UserWarning, match="luckiest draw"):
            log = abcd.read_log(source)
        np.testing.assert_array_equal(np.column_stack([log.x, log.f]), np.column_stack([trace.x, trace.f]))
        assert not log.outputs_at(trace.best_at())
    later = abcd.record(lambda x: 0.0, PROBLEM.bounds, noisy=True, max_evals=5, known=path)
    assert set(later.f[:-5]) <= set(trace.f)
    assert later.result.nfev == 5
