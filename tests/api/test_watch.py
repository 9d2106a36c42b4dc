"""`abcd.watch` under real optimisers. The oracle is the same run on a function that keeps its own list of calls."""

import copy
import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import cma
import lmfit
import nlopt
import numpy as np
import optuna
import pytest
from scipy import optimize

import abcd
import testfuncs
from abcd.events import Divided
from abcd.trace.format.destination import Destination
from abcd.trace.format.lock import in_use

BOX, START = [(-2.0, 2.0), (-1.0, 3.0)], [-1.2, 1.0]
QUIET = {"verbose": -9, "verb_log": 0, "seed": 1, "maxfevals": 150}
optuna.logging.set_verbosity(optuna.logging.ERROR)


def rosen(x, *_):
    return optimize.rosen(x)


def with_gradient(x):
    return optimize.rosen(x), optimize.rosen_der(x)


def residuals(x, scale=10):
    return np.array([scale * (x[1] - x[0] ** 2), 1 - x[0]])


def filling_gradient(x, gradient):
    if gradient.size:
        gradient[:] = optimize.rosen_der(x)
    return optimize.rosen(x)


def by_nlopt(f, algorithm):
    solver = nlopt.opt(algorithm, 2)
    solver.set_lower_bounds([low for low, _ in BOX])
    solver.set_upper_bounds([high for _, high in BOX])
    solver.set_min_objective(f)
    solver.set_maxeval(120)
    solver.set_xtol_rel(1e-6)
    return solver.optimize(START), solver


def evolution(f, **options):
    return optimize.differential_evolution(f, BOX, rng=1, maxiter=4, popsize=4, updating="deferred", **options)


SOLVERS = {
    "simplex": (rosen, lambda f: optimize.minimize(f, START, args=(3,), method="Nelder-Mead")),
    "gradient": (with_gradient, lambda f: optimize.minimize(f, START, jac=True, method="L-BFGS-B")),
    "cobyla": (rosen, lambda f: optimize.minimize(f, START, method="COBYLA", options={"maxiter": 30})),
    "annealing": (rosen, lambda f: optimize.dual_annealing(f, BOX, rng=1, maxfun=150)),
    "shgo": (rosen, lambda f: optimize.shgo(f, BOX)),
    "vectorised": (rosen, lambda f: evolution(f, vectorized=True)),
    "direct": (rosen, lambda f: optimize.direct(f, BOX, maxfun=150)),
    "least-squares": (residuals, lambda f: optimize.least_squares(f, START, kwargs={"scale": 10})),
    "minpack": (residuals, lambda f: optimize.least_squares(f, START, method="lm")),
    "nlopt-gradient": (filling_gradient, lambda f: by_nlopt(f, nlopt.LD_LBFGS)),
    "nlopt-direct": (filling_gradient, lambda f: by_nlopt(f, nlopt.GN_DIRECT)),
    "cma": (rosen, lambda f: cma.fmin2(f, START, 0.5, dict(QUIET))),
}


@pytest.mark.parametrize("bounds", [None, BOX], ids=["span", "box"])
@pytest.mark.parametrize("name", SOLVERS)
def test_the_run_is_unchanged_and_the_trace_has_all_of_it(tmp_path, name, bounds):
    (fun, solve), points = SOLVERS[name], []

    def listing(x, *args, **keywords):
        points.extend(np.array(x).reshape(2, -1).T.tolist())
        return fun(x, *args, **keywords)

    alone = solve(listing)
    with abcd.watch(fun, bounds, path=tmp_path / "run.trace") as f:
        f.finish(solve(f))
    trace, stop, x = f.trace, f.trace.stopped, alone[0] if isinstance(alone, tuple) else alone.x
    assert trace.is_log
    assert trace.x.tolist() == points
    assert trace.f == pytest.approx([optimize.rosen(point) for point in np.array(points)], rel=1e-9, abs=1e-20)
    assert trace.space.holds(trace.x).all()
    assert stop.answer == tuple(x)
    assert stop.facts["f"] == pytest.approx(optimize.rosen(x), abs=1e-20)
    assert stop.said.removesuffix(".") in stop.message
    assert stop.said
    assert isinstance(alone, tuple) or stop.facts["success"] == alone.success
    assert any(isinstance(event, Divided) for event in trace.events) == ("direct" in name)
    if "direct" in name:
        assert list(trace.started.bounds) == BOX
    assert abcd.load(tmp_path / "run.trace").events == trace.events
    assert [path.name for path in tmp_path.iterdir()] == ["run.trace"]
    assert trace.diagnose()[0].kind == "stop"


def test_objects_and_exceptions_pass_through_and_a_changed_point_is_kept_as_it_was_given():
    value, error = np.float32(2), KeyError("stiff")

    def fun(x, fail=False):
        x[0] = 99
        if fail:
            raise error
        return value

    f = copy.deepcopy(abcd.watch(fun, maximize=True))
    assert f(x := np.array([1.0, 2.0])) is value
    assert x[0] == 99
    with pytest.raises(KeyError) as raised:
        f([3, 4], fail=True)
    assert raised.value is error
    assert f.trace.x.tolist() == [[1, 2], [3, 4]]
    assert (f.trace.errors, f.trace.sign, f.trace.stopped.reason) == ({1: "KeyError: 'stiff'"}, -1, "log")


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_optunas_trials_give_their_ranges_and_direction(tmp_path, direction):
    def objective(trial):
        rate, depth = trial.suggest_float("rate", 1e-4, 1, log=True), trial.suggest_int("depth", 1, 8)
        if trial.number == 3:
            raise optuna.TrialPruned
        kind = trial.suggest_categorical("kind", ["tree", "line"])
        extra = trial.suggest_float("extra", 0, 1) if kind == "tree" else 0
        if trial.number == 5:
            raise RuntimeError("no memory")
        return np.log10(rate) ** 2 + depth + extra

    study = optuna.create_study(direction=direction, sampler=optuna.samplers.TPESampler(seed=1))
    with abcd.watch(objective, path=tmp_path / "run.trace") as f:
        study.optimize(f, n_trials=14, catch=RuntimeError)
        assert abcd.load(tmp_path / "run.trace").events[:-1] == f.trace.events[:-1]
        f.finish(study)
    trace = abcd.load(tmp_path / "run.trace")
    kept = [{"extra": None} | trial.params for trial in study.trials if trial.number != 3]
    assert list(map(trace.space.params_of, trace.x)) == kept
    assert (trace.started.kinds[:3], trace.started.bounds[:2]) == (("log", "int", "choice"), ((1e-4, 1), (1, 8)))
    assert trace.result.fun == trace.stopped.facts["f"] == study.best_value
    assert trace.stopped.answer == tuple(trace.x[trace.best_at()])
    assert list(trace.errors) == [4]
    assert "because the trial was pruned: 1." in trace.stopped.message


def test_lmfits_parameters_are_those_that_vary():
    start = lmfit.create_params(a={"value": -1.2, "min": -5}, b=1.0, scale={"value": 10, "vary": False})
    f = abcd.watch(lambda p: np.append(residuals([p["a"].value, p["b"].value], p["scale"].value), 0.5))
    f.finish(result := lmfit.minimize(f, start))
    assert (f.trace.variables, f.trace.started.bounds[0][0]) == (("a", "b"), -5)
    assert f.trace.stopped.answer == (result.params["a"].value, result.params["b"].value)
    assert f.trace.result.fun == pytest.approx(result.chisqr) == 0.25


def test_scalars_keywords_rows_and_a_single_residual():
    f = abcd.watch(lambda t: (t - 1) ** 2, (0, 3))
    f.finish(result := optimize.minimize_scalar(f, bounds=(0, 3)))
    assert (f.trace.started.bounds, len(f.trace.f), f.trace.stopped.answer) == (((0, 3),), result.nfev, (result.x,))
    f = abcd.watch(lambda a, kind: a, {"a": (0, 1)})
    f(a=0.5, kind="tree")
    f.finish({"a": 0.5, "kind": "tree"})
    assert (f.trace.result.params, f.trace.stopped.answer) == ({"a": 0.5, "kind": "tree"}, (0.5, 0))
    f = abcd.watch(lambda rows: rows.sum(axis=1))
    f(rows := np.arange(6.0).reshape(3, 2))
    assert (f.trace.x.tolist(), f.trace.f.tolist()) == (rows.tolist(), [1, 5, 9])
    f = abcd.watch(lambda x: x**2 - 2)
    f.finish(optimize.least_squares(f, [1.0]))
    assert f.trace.f.tolist() == ((f.trace.x[:, 0] ** 2 - 2) ** 2).tolist()


def test_the_box_keeps_the_ends_that_are_given_and_holds_every_point():
    f = abcd.watch(sum, {"a": (0, None), "b": (-np.inf, 1)})
    f([1, -3]), f([2, 4])
    assert (f.trace.started.bounds, f.trace.variables) == (((0, 2), (-3, 4)), ("a", "b"))
    assert f.trace.started.settings == {"box": "span", "low_1": 0, "high_2": 1}
    assert "outside the bounds, which are 1 of 2" in f.trace.stopped.message
    f = abcd.watch(sum, BOX)
    f([1, 2, 3])
    assert "The bounds do not match" in f.trace.stopped.message
    for bounds in ([(1, 0)], [(0, 1, 2)], [(np.nan, 1)], []):
        with pytest.raises(ValueError, match="bounds"):
            abcd.watch(sum, bounds)


@pytest.mark.parametrize(
    ("point", "returned", "cause"),
    [([np.nan, 1], 1, "not finite"), ([1], 1, "had 1 variables"), ("ab", 1, "a str"), ([1, 2], None, "real number")],
)
def test_a_call_that_cannot_be_recorded_is_made_all_the_same_and_is_told(point, returned, cause):
    f = abcd.watch(lambda x, value: value)
    f([0, 0], 5)
    with pytest.warns(optimize.OptimizeWarning, match=cause):
        assert f(point, returned) is returned
    f(point, returned)
    assert f.trace.f.tolist() == [5]
    assert cause in f.trace.stopped.message
    assert f.trace.stopped.message.endswith(": 2.")


def test_complex_steps_are_counted_apart():
    f = abcd.watch(residuals)
    result = optimize.least_squares(f, START, jac="cs")
    assert len(f.trace.f) == result.nfev
    assert f"complex step: {2 * result.njev}." in f.trace.stopped.message


def test_calls_from_threads_are_all_kept(tmp_path):
    with abcd.watch(rosen, BOX, path=tmp_path / "run.trace") as f, ThreadPoolExecutor(4) as pool:
        result = evolution(f, workers=pool.map, polish=False)
        saved = abcd.load(tmp_path / "run.trace")
    assert saved.f.tolist() == list(map(rosen, saved.x))
    assert len(saved.f) == result.nfev


def run_script(folder, text):
    (folder / "script.py").write_text(f"import os, multiprocessing, abcd, testfuncs, scipy.optimize\n{text}")
    return subprocess.run([sys.executable, folder / "script.py"], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("start", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_other_processes_are_refused_however_they_come_by_the_function(tmp_path, start):
    script = f"""
f = abcd.watch(sum, path="run.trace")
def through_a_global(x):
    return f(x)
if __name__ == "__main__":
    f([1, 2])
    with multiprocessing.get_context("{start}").Pool(1) as pool:
        for fun in (f, through_a_global):
            try:
                scipy.optimize.differential_evolution(fun, [(0, 1)] * 2, workers=pool.map, updating="deferred")
            except RuntimeError as error:
                print(error)
"""
    assert run_script(tmp_path, script).stdout.count("called in another process") == 2
    assert abcd.load(tmp_path / "run.trace").stopped.message == "The log ends after 1 evaluation."


def test_a_killed_run_has_every_value_and_its_partition(tmp_path):
    script = """
branin = testfuncs.get("branin")
f, calls = abcd.watch(branin, path="run.trace"), iter(range(61))
scipy.optimize.direct(lambda x: f(x) if next(calls, None) is not None else os._exit(9), branin.bounds)
"""
    assert run_script(tmp_path, script).returncode == 9
    trace, branin = abcd.load(tmp_path / "run.trace"), testfuncs.get("branin")
    assert (len(trace.f), trace.stopped.reason, list(trace.started.bounds)) == (61, "interrupted", list(branin.bounds))
    assert trace.f.tolist() == list(map(branin, trace.x))
    assert any(isinstance(event, Divided) for event in trace.events)


def test_calls_after_the_end_are_saved_and_a_second_watcher_keeps_the_first_ones_file(tmp_path):
    first = abcd.watch(sum, path=(path := tmp_path / "run.trace"))
    first([1, 2])
    with abcd.watch(sum, path=path) as second:
        with pytest.raises(ValueError, match="in use"):
            abcd.watch(sum, path=path)
        second([3, 4])
        with pytest.warns(optimize.OptimizeWarning, match="older file is kept"):
            second.finish([3, 4])
        second([5, 6])
        assert abcd.load(path).f.tolist() == [7, 11]
    assert (abcd.load(path).stopped.answer, in_use(path)) == ((3, 4), False)
    assert abcd.load(tmp_path / "run.older-1.trace").f.tolist() == [3]


def test_a_full_disk_and_an_unknown_result_only_warn(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    with abcd.watch(sum, path=tmp_path / "run.trace") as f:
        f([1])
        with monkeypatch.context() as patched:
            patched.setattr(Destination, "append", full)
            with pytest.warns(optimize.OptimizeWarning, match="No space left"):
                assert f([2]) == 2
        f([3])
        assert abcd.load(tmp_path / "run.trace").f.tolist() == [1, 2, 3]
        with pytest.warns(optimize.OptimizeWarning, match="cannot read an answer"):
            f.finish(object())
