"""The causes that real models have. benchmarks/diagnosis measures how often each is found."""

import json
import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import abcd
from abcd.api.logs import parse_log
from abcd.cli.report import as_json
from abcd.core.digits import for_console
from abcd.core.space import Space
from abcd.diagnosis.parting import first_parting
from abcd.diagnosis.ranges import roundest, widened

SQUARE = [(-1, 1), (-1, 1)]
T = np.linspace(0.1, 10, 20)


def bowl(x):
    return float(np.sum((x - 0.3137) ** 2))


def first_alarm(trace):
    findings = trace.diagnose()
    assert "np." not in json.dumps([(found.step, found.alarm, str(found)) for found in findings])
    return next((found for found in findings if found.alarm), None)


def followed(kind, fun, bounds, method="abcd-plus", **options):
    """The run, its first alarm, which must be of this kind, and the run with its advice."""
    options = {"bounds": bounds, "method": method, "max_evals": 600, **options}
    before = abcd.record(fun, **options)
    found = first_alarm(before)
    assert found.kind == kind
    return before, found, abcd.record(fun, **options | found.setting)


def log_of(solve, fun):
    rows = []
    result = solve(lambda x: rows.append([*x, fun(x)]) or rows[-1][-1])
    return result, parse_log("\n".join(",".join(repr(float(v)) for v in row) for row in rows).encode(), "log")


def decay(p):
    return float(np.sum((p["size"] * np.exp(-p["rate"] * T) - 2 * np.exp(-0.2 * T)) ** 2))


@pytest.mark.parametrize("method", ["abcd-plus", "direct"])
@pytest.mark.parametrize(("rate", "wanted"), [((0.001, 100), (0.001, 100)), ((0, 1000), (0.001, 1000))])
def test_a_rate_over_decades_gets_a_log_scale_and_is_not_on_a_bound(method, rate, wanted):
    before, found, after = followed("scale", decay, {"rate": rate, "size": (1, 5)}, method, max_evals=1500)
    assert repr(found.setting["bounds"]) == repr({"rate": abcd.Log(*wanted), "size": (1.0, 5.0)})
    assert "bound" not in [one.kind for one in before.diagnose()]
    assert after.result.params["rate"] == pytest.approx(0.2, rel=0.01)
    assert first_alarm(after) is None


@pytest.mark.parametrize(
    ("given", "upper", "wanted"),
    [
        ((0.001, 100), False, (0.0001, 100)),
        ((0.001, 100), True, (0.001, 1000)),
        (abcd.Log(0.5, 3), False, abcd.Log(0.05, 3)),
        ((-100, -0.001), True, (-100, -0.0001)),
        ((20, 23.3), False, (16.7, 23.3)),
        ((-1, 1.17), True, (-1, 3.4)),
        (abcd.Int(4, 9), False, abcd.Int(1, 9)),
    ],
)
def test_a_wider_range_is_round_and_keeps_its_sign_and_kind(given, upper, wanted):
    found = widened(Space([given]), 0, upper)
    assert (found, type(found)) == (pytest.approx(wanted, rel=0.03), type(wanted))
    assert all(len(f"{abs(end):g}".strip("0.")) <= 4 for end in found)


@given(st.floats(-1e300, 1e300), st.floats(-1e300, 1e300))
def test_the_roundest_number_lies_between_the_two(a, b):
    assert min(a, b) <= roundest(a, b) <= max(a, b)


@pytest.mark.parametrize("method", ["abcd-plus", "direct", "abcd"])
@pytest.mark.parametrize(("edge", "low"), [(0, 0), (0, -1), (0.37, 0.37), (0.37, 0)])
def test_try_does_not_go_round_in_circles_at_the_edge_of_a_root(method, edge, low):
    def root(x):
        return math.sqrt(x[0] - edge) + (x[1] - 0.3) ** 2 if x[0] >= edge else math.nan

    bounds, changes = [(low, 1), (0, 1)], 0
    while boxes := [
        found.setting["bounds"]
        for found in abcd.record(root, bounds, method, max_evals=800).diagnose()
        if "bounds" in found.setting
    ]:
        bounds, changes = boxes[0], changes + 1
        assert changes <= 2
        assert bounds[0][0] <= edge + 1e-3


@pytest.mark.parametrize("method", ["abcd-plus", "direct"])
@pytest.mark.parametrize(("failing", "alarm"), [({17, 410}, False), (set(range(5, 600, 11)), True)])
def test_failures_at_random_cut_nothing(method, failing, alarm):
    calls = iter(range(600))
    trace = abcd.record(lambda x: math.nan if next(calls) in failing else bowl(x), SQUARE, method, max_evals=600)
    (found,) = [found for found in trace.diagnose() if found.kind == "nan"]
    assert (found.setting, found.alarm) == ({}, alarm)


def test_a_cut_leaves_out_only_failures_and_quotes_their_error():
    def fragile(p):
        if p["rate"] > 3:
            raise ArithmeticError("too stiff")
        return decay(p)

    before, found, after = followed("nan", fragile, {"rate": abcd.Log(0.01, 100), "size": (1, 5)}, on_error="skip")
    rate = found.setting["bounds"]["rate"]
    assert isinstance(rate, abcd.Log)
    assert "ArithmeticError: too stiff" in found.evidence
    assert f"rate > {rate[1]:g} failed: {(before.x[:, 0] > rate[1]).sum()} in all" in found.evidence
    assert np.isnan(before.f[before.x[:, 0] > rate[1]]).all()
    assert len(after.errors) < len(before.errors)


@pytest.mark.parametrize("method", ["abcd-plus", "direct", "abcd", "sqp"])
@pytest.mark.parametrize("size", [1e-3, 3e-2])
def test_noise_is_found_with_its_size(method, size):
    rng = np.random.default_rng(1)
    found = first_alarm(abcd.record(lambda x: bowl(x) + size * rng.normal(), SQUARE, method, max_evals=1200))
    assert found.kind == "noise"
    assert size / 4 < float(re.search(r"(?:by|lie) about ([\d.e-]+)", str(found))[1]) < size * 4


@pytest.mark.parametrize("method", ["abcd-plus", "direct"])
@pytest.mark.parametrize("shape", [lambda z: np.sqrt(np.abs(z)).sum(), lambda z: np.abs(z).max()])
def test_a_cusp_or_a_largest_term_is_neither_noise_nor_steps(method, shape):
    trace = abcd.record(lambda x: shape(x - [0.3137, -0.52]), SQUARE, method, max_evals=800)
    assert not {"noise", "repeats"} & {found.kind for found in trace.diagnose()}


@pytest.mark.parametrize("method", ["direct", "abcd-plus"])
@pytest.mark.parametrize(("rounding", "wanted"), [(round, (1, 9)), (int, (1, 8))])
def test_a_variable_that_the_function_rounds_becomes_an_integer(method, rounding, wanted):
    def cost(x):
        return (rounding(x[0]) - 4.3) ** 2 + (x[1] - 0.3137) ** 2

    before, found, after = followed("repeats", cost, [(1, 9), (-1, 1)], method)
    suggested = found.setting["bounds"][0]
    assert isinstance(suggested, abcd.Int)
    assert tuple(suggested) in (wanted, (1, rounding(before.x[:, 0].max())))
    assert after.result.fun <= before.result.fun + 1e-9


def test_steps_and_noise_show_in_another_solvers_log():
    rng = np.random.default_rng(0)
    for kind, fun in (("repeats", lambda x: bowl(np.round(x, 1))), ("noise", lambda x: bowl(x) + 0.01 * rng.normal())):
        assert first_alarm(log_of(lambda f: optimize.direct(f, SQUARE), fun)[1]).kind == kind


def test_one_local_search_that_spends_the_budget_is_named():
    before, _, after = followed("descent", optimize.rosen, [(-2, 2)] * 6, "sqp", x0=[-1.5] * 6, max_evals=120)
    assert after.result.fun < before.result.fun


@pytest.mark.parametrize("method", ["direct-rev", "sqp"])
def test_a_constraint_that_the_box_cannot_meet_is_named(method):
    limits = [{"type": "ineq", "fun": lambda x: 2 - x[1]}, {"type": "ineq", "fun": lambda x: x[0] - 1.5}]
    before, found, after = followed("infeasible", bowl, SQUARE, method, constraints=limits)
    assert f"inequality 2 (at best {1.5 - before.x[:, 0].max():.3g})" in found.evidence
    assert "inequality 1" not in found.evidence
    assert after.result.maxcv == 0


def test_a_variable_that_only_a_constraint_uses_has_an_effect():
    limit = {"type": "ineq", "fun": lambda x: x[0] - x[1] ** 2 - 0.5}
    trace = abcd.record(lambda x: bowl(x[:1]), SQUARE, "direct-rev", constraints=limit, max_evals=300)
    assert "no-effect" not in [found.kind for found in trace.diagnose()]


def test_a_choice_with_no_effect_is_fixed_and_is_never_on_a_bound():
    space = {"a": (-1, 1), "kind": abcd.Choice(["x", "y", "z"])}
    before, found, after = followed("no-effect", lambda p: (p["a"] - 0.3) ** 2, space, "direct-rev", max_evals=150)
    assert found.setting["bounds"]["kind"].options == (before.result.params["kind"],)
    assert first_alarm(after) is None


@pytest.mark.parametrize(("fun", "budget"), [(lambda x: bowl(x - [1, 0]) + 5, 500), (lambda x: bowl(x) + 5, 30)])
def test_a_maximised_run_gets_the_same_findings_in_its_own_sense(fun, budget):
    low = abcd.record(fun, SQUARE, "direct", max_evals=budget)
    high = abcd.record(lambda x: -fun(x), SQUARE, "direct", max_evals=budget, maximize=True)
    assert [(f.kind, f.alarm, f.setting) for f in high.diagnose()] == [
        (f.kind, f.alarm, f.setting) for f in low.diagnose()
    ]
    text = " ".join(map(str, high.diagnose()))
    assert f"The best value, {high.result.fun:.10g}," in text
    assert not re.search("lower[^ ]|lower outside|falling|lowest", text)


def test_what_if_speaks_of_a_maximised_runs_own_values():
    a, b = (
        abcd.record(lambda x: -bowl(x) - 5, SQUARE, "direct", maximize=True, max_evals=200, eps=e) for e in (0, 0.1)
    )
    why = for_console(first_parting(a, b).why)
    number, value = re.search(r"leaves out rectangle (\d+), whose value (\S+) ", why).groups()
    assert a.f[int(number) - 1] == pytest.approx(float(value), rel=1e-6)


def test_what_if_names_a_change_of_scale():
    a, b = (abcd.record(decay, {"rate": r, "size": (1, 5)}, "direct", max_evals=9) for r in ((1, 4), abcd.Log(1, 4)))
    assert first_parting(a, b).why.endswith(
        "rate = 2.5 in the first run and 2 in the second. They differ in the variables' scales or kinds."
    )


@pytest.mark.parametrize("biased", [True, False])
@pytest.mark.parametrize(("n", "budget"), [(2, 2000), (6, 2000), (3, 80)])
def test_a_log_says_when_scipys_tolerance_ended_it(n, budget, biased):
    def tilted(x):
        return float(np.arange(1, n + 1) @ np.abs(x - np.linspace(-0.41, 0.57, n)))

    result, log = log_of(lambda f: optimize.direct(f, [(-1, 1)] * n, maxfun=budget, locally_biased=biased), tilted)
    assert re.findall(r"\w+_tol", log.diagnose()[0].title) == re.findall(r"\w+_tol", result.message)


def test_an_error_that_ended_a_run_can_be_skipped(tmp_path):
    def fragile(x):
        return bowl(x) / int(x[0] > -0.5)

    with pytest.raises(ZeroDivisionError):
        abcd.record(fragile, SQUARE, "direct", max_evals=200, path=tmp_path / "run")
    setting = first_alarm(abcd.load(tmp_path / "run")).setting
    assert abcd.minimize(fragile, SQUARE, "direct", max_evals=200, **setting).fun < 1e-4


def test_a_suggested_log_range_reaches_the_page_and_the_commands_json(tmp_path):
    trace = abcd.record(decay, {"rate": (0.001, 100), "size": (1, 5)}, "direct", max_evals=300)
    trace.to_html(tmp_path / "run.html")
    (scale,) = [found for found in json.loads(as_json(trace, None))["findings"] if found["kind"] == "scale"]
    assert scale["setting"] == {"bounds": {"rate": "log:0.001:100", "size": [1, 5]}}


@pytest.mark.parametrize("budget", [40, 60, 80])
def test_a_narrow_valley_is_not_noise(budget):
    assert "noise" not in [
        found.kind for found in abcd.record(optimize.rosen, [(-5, 10)] * 2, max_evals=budget).diagnose()
    ]
