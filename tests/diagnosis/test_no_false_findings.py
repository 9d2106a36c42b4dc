"""Runs that invite a finding which would be false."""

import re
import zlib

import numpy as np
import optuna
import pytest
from scipy import optimize

import abcd
import testfuncs

T = np.linspace(0, 5, 30)


def kinds(trace):
    return [finding.kind for finding in trace.diagnose() if finding.alarm]


def test_a_level_valley_is_one_minimum_and_equal_minima_apart_are_several():
    data = 2 * np.exp(-0.7 * T) + 0.02 * np.random.default_rng(0).normal(size=30)
    box = [(0.5, 4), (0.5, 4), (0.1, 2)]
    valley = abcd.minimize(lambda p: np.sum((p[0] * p[1] * np.exp(-p[2] * T) - data) ** 2), box, max_evals=1500)
    assert len(valley.minima) == 1 < valley.minima[0].count
    branin = testfuncs.get("branin")
    found = [minimum.x for minimum in abcd.minimize(branin, branin.bounds, max_evals=1500).minima]
    assert np.array(sorted(map(list, found))) == pytest.approx(np.array(sorted(branin.minimisers.tolist())), abs=1e-3)


def test_descents_that_stick_on_a_rough_bowl_are_no_minima():
    def rough(x):
        return (np.sum(np.logspace(0, 2, 6) * (x - 0.7) ** 2) + 1) * (1 + 1e-4 * zlib.crc32(x.tobytes()) / 2**32)

    assert max(minimum.fun for minimum in abcd.minimize(rough, [(-5, 5)] * 6, max_evals=2000).minima) < 1.1


def test_chance_ties_of_a_count_are_no_repeats():
    def errors(trial):
        x = np.array(
            [trial.suggest_float("a", 0, 1), trial.suggest_float("b", 0, 1), trial.suggest_int("k", 1, 60) / 60]
        )
        return round(12 + 9 * np.sum((x - 0.4) ** 2) + zlib.crc32(x.tobytes()) % 3) / 300

    with abcd.watch(errors) as f:
        optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=0)).optimize(f, n_trials=80)
    assert len(set(f.trace.f)) < 15
    assert "repeats" not in kinds(f.trace)


def test_equal_values_close_together_are_not_spread_over_the_box():
    with abcd.watch(lambda x: float(np.floor(x).sum())) as f:
        optimize.minimize(f, [0.005, 0.005], method="Nelder-Mead")
    found = next(finding for finding in f.trace.diagnose() if finding.kind == "plateau")
    assert float(re.search(r"up to (\S+) apart", found.evidence)[1].replace("−", "-")) == pytest.approx(
        np.ptp(f.trace.x), rel=0.05
    )


def test_a_variable_that_was_never_searched_is_not_drawn_to_a_bound():
    centre = np.random.default_rng(200).uniform(-2, 2, 200)
    trace = abcd.record(lambda x: np.sum((x - centre) ** 2), [(-5.5, 5.5)] * 200, "abcd", max_evals=1000)
    assert np.abs(trace.result.x).max() > 5.3
    assert "bound" not in kinds(trace)


@pytest.mark.parametrize("method", ["abcd-plus", "direct"])
@pytest.mark.parametrize("step", [0.01, 0.1])
def test_no_finding_asks_for_the_longer_run_that_another_rules_out(method, step):
    def stepped(x):
        return round(np.sum((np.log10(x) - 0.3) ** 2) / step) * step + step * (zlib.crc32(x.tobytes()) % 2)

    findings = abcd.record(stepped, [(1e-3, 1e3)] * 2, method, max_evals=150).diagnose()
    assert "a longer run would meet the same trouble" in str(findings)
    assert not any("max_evals" in finding.setting for finding in findings)


def test_the_advice_on_scipys_eps_leads_lower():
    def fun(x):
        return np.sum((x - 0.3137) ** 2) + 1e5

    with abcd.watch(fun, box := [(-1, 1)] * 6) as f:
        before = optimize.direct(f, box, maxfun=1500, locally_biased=False)
    found = next(finding for finding in f.trace.diagnose() if finding.kind == "eps")
    assert "vol_tol=0 and len_tol=0" in found.advice
    after = optimize.direct(fun, box, maxfun=1500, locally_biased=False, eps=found.setting["eps"], vol_tol=0, len_tol=0)
    assert after.fun - 1e5 < (before.fun - 1e5) / 10


@pytest.mark.parametrize("method", ["Nelder-Mead", "Powell", "CG", "BFGS", "L-BFGS-B", "SLSQP", "COBYLA", "TNC"])
def test_a_local_solver_that_reaches_the_bottom_of_a_bowl_raises_no_alarm(method):
    with abcd.watch(lambda x: np.sum([1, 2, 5] * (x - 3) ** 2) + x[0] * x[1] / 2) as f:
        f.finish(optimize.minimize(f, [0.5, 1, 7], method=method))
    assert kinds(f.trace) == []
