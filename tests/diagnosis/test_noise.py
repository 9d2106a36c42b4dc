"""The finding of noise, its advice, and the diagnosis of a run that follows it."""

import numpy as np
import pytest

import abcd
from abcd.cli.report import as_text
from abcd.events import Noted

pytestmark = pytest.mark.filterwarnings("ignore:.*f is noisy")
BOX = [(-2, 2)] * 2


def noisy_bowl(size=0.05):
    rng = np.random.default_rng(0)
    return lambda x: (x - 0.4) @ (x - 0.4) + size * rng.normal()


def noise_in(trace):
    return next((found for found in trace.diagnose() if found.kind == "noise"), None)


@pytest.mark.parametrize("method", ["abcd-plus", "direct", "sqp"])
def test_the_advice_is_noisy_and_its_run_raises_no_alarm(method):
    trace = abcd.record(noisy_bowl(), BOX, method, max_evals=600)
    setting = noise_in(trace).setting
    assert setting == ({} if method == "abcd-plus" else {"method": "abcd-plus"}) | {"noisy": True}
    assert "--noisy" in as_text(trace, None)
    assert [(one.kind, one.alarm) for one in abcd.record(noisy_bowl(), BOX, max_evals=600, **setting).diagnose()] == [
        ("stop", False)
    ]


def test_it_is_not_advised_with_an_equality():
    trace = abcd.record(noisy_bowl(), BOX, constraints=["x1 + x2 == 1"], max_evals=600)
    assert "noisy" not in noise_in(trace).setting


def test_the_solvers_own_note_is_enough():
    trace = abcd.record(noisy_bowl(0), BOX, max_evals=30)
    note = Noted("Three values differ.", cause="noise-met", facts={"noise": 0.1})
    found = noise_in(abcd.Trace([*trace.events[:-1], note, trace.events[-1]], trace.subject))
    assert (found.evidence, found.step) == (note.text, len(trace.events) - 1)


def test_equal_draws_at_repeated_points_are_expected():
    rng, space = np.random.default_rng(0), {"a": abcd.Int(0, 8), "b": abcd.Int(0, 8)}

    def failures(v):
        return rng.binomial(5, 0.05 + 0.02 * ((v["a"] - 4) ** 2 + (v["b"] - 4) ** 2))

    assert [found.kind for found in abcd.record(failures, space, noisy=True, max_evals=300).diagnose()] == ["stop"]


def test_the_answer_is_not_tested_by_single_draws():
    trace = abcd.record(noisy_bowl(), BOX, noisy=True, max_evals=60)
    with pytest.warns(UserWarning, match="not tested"):
        assert trace.diagnose(noisy_bowl()) == trace.diagnose()


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize("edge", [0.3, 0.45, 0.7])
def test_samples_along_a_constraint_are_not_noise(n, edge):
    constraint = {"type": "ineq", "fun": lambda x: x.sum() - edge}
    for f in (lambda x: x @ x, lambda x: np.exp(x).sum()):
        assert not noise_in(abcd.record(f, [(-2, 2)] * n, "direct-rev", constraints=constraint, max_evals=1000))
