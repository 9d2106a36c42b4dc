"""Wherever the best value of a run that expects noise is written, it is the mean with its error."""

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.cli.report import as_text
from abcd.explorer.result import result_table
from abcd.trace.means import with_error
from abcd.views.scene.build import build_scene

PROBLEM = testfuncs.get("branin", noise=1)


@pytest.fixture(scope="module", params=[False, True], ids=["minimised", "maximised"])
def run(request):
    return abcd.record(PROBLEM, PROBLEM.bounds, noisy=True, max_evals=200, maximize=request.param)


def test_each_step_stars_the_believed_point_and_tells_its_mean(run):
    scene = build_scene(run)
    steps = scene["steps"]
    for step, batch in run.batches:
        best = run.best_at(batch.first + len(batch.f))
        assert steps["best"][step] == best
        if best in run.estimates:
            mean, error, _ = run.estimates[best]
            assert scene["estimates"][best] == {
                "mean": run.sign * mean,
                "error": error,
                "text": with_error(mean, error),
            }
            assert with_error(mean, error) in steps["sentence"][step]
    assert not any(words in told for told in steps["sentence"] for words in ("new best", "beats", "better half"))
    assert not any(cloud["better"] for cloud in scene["clouds"])
    assert (scene["opening"], scene["starts"]) == (len(run.events) - 1, None)
    np.testing.assert_array_equal(scene["moves"]["x"][-1], run.result.x)


def test_every_summary_gives_the_mean_with_its_error(run):
    text, figure = with_error(run.result.fun, run.result.fun_error), run.figure()
    summaries = [repr(run), run._repr_html_(), as_text(run, None), str(run.diagnose()), result_table(run).rows[0][0]]
    summaries += [build_scene(run)["steps"]["sentence"][-1], figure.layout.annotations[-1].text]
    assert all(text in summary.replace("-", "−") for summary in summaries)
    assert next(figure.select_traces({"name": "best so far", "yaxis": "y2"})).y == (run.result.fun,)


def test_before_any_estimate_the_value_is_called_a_draw():
    run = abcd.record(PROBLEM, PROBLEM.bounds, noisy=True, max_evals=3)
    assert "(one draw)" in repr(run)
    assert "no mean yet" in run.figure().layout.annotations[-1].text


def test_the_callback_and_the_progress_bar_get_the_error(capsys):
    seen = []

    def callback(intermediate_result):
        seen.append((intermediate_result.fun, intermediate_result.fun_error))

    result = abcd.minimize(PROBLEM, PROBLEM.bounds, noisy=True, max_evals=60, callback=callback, progress=True)
    assert seen[-1] == (result.fun, result.fun_error)
    assert with_error(*seen[-1]) in capsys.readouterr().err.replace("-", "−")


def test_an_experiment_gives_the_mean_and_measures_the_error_without_noise():
    result = abcd.minimize(PROBLEM, PROBLEM.bounds, noisy=True, max_evals=100)
    row = abcd.experiment([PROBLEM], "abcd-plus", noisy=True, max_evals=100, progress=False).iloc[0]
    assert (row.fun, row.fun_error) == (result.fun, result.fun_error)
    assert row.error == pytest.approx(testfuncs.get("branin")(result.x) - PROBLEM.f_min)


def test_an_experiment_on_code_ranks_its_runs_by_their_means():
    rng = np.random.default_rng(0)
    problems = {"own": (lambda x: x @ x + rng.normal(), [(-2, 3)] * 2)}
    table = abcd.experiment(problems, "abcd-plus", {"seed": range(3)}, noisy=True, max_evals=60, progress=False)
    assert list(table.error) == list(table.fun - table.fun.min())
