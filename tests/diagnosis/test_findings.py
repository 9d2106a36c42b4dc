import dataclasses
import math

import numpy as np
import pytest
from scipy import optimize

import abcd
import testfuncs
from abcd.core.digits import for_console
from abcd.diagnosis.findings import diagnose
from abcd.events import Sampled, Started, Stopped
from abcd.solvers.registry import METHODS
from abcd.trace.subject import Subject
from testfuncs import catalogue

SQUARE = [(-1, 1), (-1, 1)]
MANY_VARIABLES = [method for method in METHODS if method != "shubert"]
REFINING = [method for method in METHODS if method != "random"]
ALONG_AXES = [method for method in MANY_VARIABLES if not METHODS[method].baseline]


def bowl(x):
    return float(np.sum((x - 0.3137) ** 2))


def finding(trace, kind):
    (found,) = [found for found in diagnose(trace) if found.kind == kind]
    assert 0 <= found.step < len(trace.events)
    assert found.title in str(found)
    assert for_console(found.evidence) in str(found)
    return found


def before_and_after(kind, fun, bounds, method, **options):
    """A run with this alarm, and the run with the setting that it suggests."""
    before = abcd.record(fun, bounds, method, **options)
    found = finding(before, kind)
    assert found.alarm
    assert found.setting
    return before, abcd.record(fun, **{"bounds": bounds, "method": method, **options, **found.setting})


def cost(trace, value):
    reached = trace.best_so_far <= value
    return reached.argmax() + 1 if reached.any() else math.inf


def as_log(x, f, bounds):
    batches = [Sampled(k, np.array([x[k]]), np.array([f[k]]), "log") for k in range(len(f))]
    started = Started("log", tuple(tuple(map(float, pair)) for pair in bounds), {})
    return abcd.Trace([started, *batches, Stopped("log", "The log ends.")], Subject("log", "log"))


def alarms(trace):
    return [found.kind for found in diagnose(trace) if found.alarm]


@pytest.mark.parametrize(
    ("method", "budget", "title"),
    [
        ("direct", 160, "still falling"),
        ("direct", 130, "before the best point was refined"),
        ("abcd", 300, "before SQP"),
    ],
)
def test_a_budget_that_ends_too_soon_is_an_alarm(method, budget, title):
    before, after = before_and_after("stop", bowl, SQUARE * 3, method, max_evals=budget)
    assert title in diagnose(before)[0].title
    assert after.result.fun < before.result.fun / 2


def test_a_local_minimum_above_the_known_one_is_an_alarm():
    f = testfuncs.get("rastrigin", 2)
    before, after = before_and_after("stop", f, f.bounds, "sqp", x0=[3, 3])
    assert "above the known minimum" in diagnose(before)[0].evidence
    assert after.result.fun < 1e-4


def test_a_lipschitz_bound_that_the_samples_break_is_an_alarm():
    f = testfuncs.get("two-sines")
    before, after = before_and_after("stop", lambda x: f(x), f.bounds, "shubert", K=0.01)
    assert after.result.fun < before.result.fun - 1


def test_a_run_with_no_evaluation_names_its_error(tmp_path):
    with pytest.raises(ZeroDivisionError):
        abcd.record(lambda x: 1 / 0, SQUARE, "direct", path=tmp_path / "run")
    (stop,) = diagnose(abcd.load(tmp_path / "run"))
    assert stop.alarm
    assert "ZeroDivisionError" in stop.evidence


@pytest.mark.parametrize(("method", "options"), [("direct", {}), ("direct-l", {}), ("abcd", {"sqp": "never"})])
@pytest.mark.parametrize("name", ["branin", "goldstein-price", "hartman-3"])
def test_a_large_constant_makes_eps_block_refinement(method, options, name):
    f = testfuncs.get(name)
    before, after = before_and_after("eps", lambda x: f(x) + 1e6, f.bounds, method, max_evals=1000, **options)
    assert after.result.fun < before.result.fun


def test_eps_is_blamed_for_a_target_finer_than_its_margin():
    f = testfuncs.get("shekel-5")
    before, after = before_and_after("eps", f, f.bounds, "direct", f_target=f.f_min, f_tol=1e-6, max_evals=2000)
    assert (before.result.success, after.result.success) == (False, True)


@pytest.mark.parametrize(("method", "n"), [("direct", 3), ("direct-l", 4), ("abcd", 4)])
def test_ties_flood_a_plateau(method, n):
    f = testfuncs.get("plateau", n)
    before, after = before_and_after("plateau", lambda x: f(x), f.bounds, method, max_evals=600)
    assert cost(after, 1e-4) < cost(before, 1e-4) or after.result.fun < before.result.fun


@pytest.mark.parametrize("method", REFINING)
def test_a_best_point_on_a_bound_asks_for_a_wider_box(method):
    bounds = [(-1, 0), (-1, 1)][: 1 if method == "shubert" else 2]
    before, after = before_and_after("bound", bowl, bounds, method, max_evals=600)
    assert "x1" in finding(before, "bound").evidence
    assert "x2" not in finding(before, "bound").evidence
    assert after.result.fun < 1e-3 < before.result.fun


@pytest.mark.parametrize("method", ALONG_AXES)
def test_a_variable_with_no_effect_is_named(method):
    def fun(x):
        return bowl(x[[0, 2]]) + (x[0] - 0.3137) ** 4

    before, after = before_and_after("no-effect", fun, [(-1, 1)] * 3, method, max_evals=900)
    assert finding(before, "no-effect").title == "x2 has no effect"
    assert alarms(before) == ["no-effect"]
    assert cost(after, 1e-11) < cost(before, 1e-11) or after.result.fun < before.result.fun or method == "abcd-plus"
    assert np.ptp(after.x[:, 1]) == 0


@pytest.mark.parametrize("method", REFINING)
def test_a_nan_region_is_cut_away(method):
    def fun(x):
        return math.nan if x[0] < 0.1 else bowl(x)

    before, after = before_and_after("nan", fun, SQUARE[: 1 if method == "shubert" else 2], method, max_evals=400)
    assert np.isnan(before.events[finding(before, "nan").step].f).any()
    assert np.isnan(after.f).mean() < np.isnan(before.f).mean()
    assert after.result.fun < 1e-4


@pytest.mark.parametrize("method", ["abcd", "abcd-plus", "direct", "soo"])
def test_a_nan_region_on_every_side_is_cut_away(method):
    before, after = before_and_after(
        "nan", lambda x: bowl(x) if bowl(x) < 0.3 else math.nan, SQUARE, method, max_evals=400
    )
    assert np.isnan(after.f).mean() < np.isnan(before.f).mean()
    assert after.result.fun < 1e-4


def valley(x):
    return (x[0] - x[1]) ** 2 + 0.03 * (x[0] + x[1] - 1.2) ** 2


def test_zigzag_asks_for_sqp():
    before, after = before_and_after("zigzag", valley, SQUARE, "abcd", x0=[-0.9, -0.9], T1="never", max_evals=3000)
    assert after.result.fun < 1e-10 < before.result.fun


def test_zigzag_shows_in_the_log_of_a_coordinate_search():
    run = abcd.record(valley, SQUARE, "abcd", x0=[-0.9, -0.9], T1="never", max_evals=3000)
    assert "zigzag" in alarms(as_log(run.x, run.f, SQUARE))


def stairs(x):
    return bowl(np.round(x * 50) / 50)


def test_sqp_alone_that_starts_at_a_smooth_minimum_is_no_alarm():
    assert not alarms(abcd.record(lambda x: x @ x + 1, [(-1, 1)] * 2, "sqp"))


def test_sqp_that_gained_nothing_can_be_left_out():
    before, after = before_and_after("sqp", stairs, SQUARE, "abcd")
    assert after.result.fun == before.result.fun
    assert after.result.nfev < before.result.nfev


@pytest.mark.parametrize("fun", [stairs, lambda x: bowl(x) + 1e-3 * math.sin(1e9 * x[0] + 7e8 * x[1]) ** 2 * 1e3])
@pytest.mark.parametrize("x0", [None, (-0.9, 0.77)])
def test_sqp_alone_on_a_rough_function_asks_for_another_method(fun, x0):
    kind = "noise" if fun is not stairs else "repeats" if x0 else "sqp"
    before, after = before_and_after(kind, fun, SQUARE, "sqp", x0=x0, max_evals=600)
    true_f = bowl if kind == "noise" else fun
    assert true_f(after.result.x) < true_f(before.result.x)


@pytest.mark.parametrize(
    ("kind", "fun"),
    [
        ("nan", lambda x: math.nan if x[0] < -0.5 else bowl(x)),
        ("bound", lambda x: bowl(x - [1, 0])),
        ("no-effect", lambda x: bowl(x[:1])),
        ("plateau", lambda x: min(bowl(x), 1e-5)),
    ],
)
def test_faults_show_in_the_log_of_another_solver(kind, fun):
    x = []
    optimize.direct(lambda point: x.append(point.copy()) or fun(point), SQUARE, maxfun=300)
    assert kind in alarms(as_log(x, [fun(point) for point in x], SQUARE))


def test_a_box_guessed_from_a_log_raises_no_alarm_about_bounds():
    x = 0.3137 - np.outer(0.5 ** np.arange(30), [1, 2])
    assert alarms(as_log(x, [bowl(point) for point in x], zip(x.min(axis=0), x.max(axis=0), strict=True))) == []


@pytest.mark.parametrize("method", REFINING)
def test_healthy_runs_raise_no_alarm_even_when_the_minimum_is_not_known(method):
    healthy = 0
    for name in sorted(set(testfuncs.names()) - {"plateau", "nan-region", *catalogue.CONSTRAINED}):
        f = testfuncs.get(name, 1 if method == "shubert" and catalogue.dimensions(name)[0] == 1 else None)
        if method == "shubert" and f.n > 1:
            continue
        trace = abcd.record(f, f.bounds, method, vectorized=True, max_evals=min(500 * f.n, 1500))
        if trace.best_so_far[int(0.8 * (len(trace.f) - 1))] - f.f_min < 1e-4:
            healthy += 1
            unknown = abcd.Trace(trace.events, dataclasses.replace(trace.subject, f_min=None))
            assert (name, alarms(trace), alarms(unknown)) == (name, [], [])
    assert healthy >= 8


@pytest.mark.parametrize("method", REFINING)
@pytest.mark.parametrize(
    "shape",
    [lambda z: 30 * z @ z + 5, lambda z: 1e-9 * z @ z, lambda z: -np.exp(-6 * z @ z), lambda z: np.cosh(25 * z).sum()],
)
def test_healthy_runs_on_functions_from_outside_the_catalogue_raise_no_alarm(method, shape):
    for n in (1,) if method == "shubert" else (1, 2):
        centre = np.array([0.62, 0.23])[:n]
        trace = abcd.record(lambda x, c=centre: shape(x / 40 - c), [(0, 40)] * n, method, max_evals=400 * n)
        assert alarms(trace) == []


def test_a_constant_function_is_a_plateau_and_no_variable_is_blamed():
    assert "no-effect" not in (found := alarms(abcd.record(lambda x: 1.0, SQUARE * 2, "abcd", max_evals=1600)))
    assert "plateau" in found


@pytest.mark.parametrize("method", MANY_VARIABLES)
@pytest.mark.parametrize(
    "fun", [lambda x: math.nan, lambda x: 0.0, lambda x: 1.7e308 * float(x[0]), lambda x: 1e-320 * float(x[0])]
)
def test_odd_runs_get_a_diagnosis_whose_settings_are_valid(method, fun):
    findings = diagnose(abcd.record(fun, SQUARE, method, max_evals=150))
    assert findings[0].kind == "stop"
    for found in findings:
        assert next(abcd.steps(fun, **{"bounds": SQUARE, "method": method, **found.setting}))
