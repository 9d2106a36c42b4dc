"""Where the evaluations go, and SQP's arithmetic, against the function and the run itself."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd import events as ev
from abcd.core.digits import for_console
from abcd.views.scene.build import build_scene


def numbers_in(sentence):
    return [
        float(one.replace(",", "")) for one in re.findall(r"-?\d[\d,]*(?:\.\d+)?(?:e-?\d+)?", for_console(sentence))
    ]


def valley(seed, n, sign):
    """A function with its gradient."""
    weights = np.random.default_rng(seed).uniform(1, 30, n)

    def gradient(x):
        return sign * (4 * weights * (x - 1) ** 3 + 2 * x.sum())

    return (lambda x: sign * (weights @ (x - 1) ** 4 + x.sum() ** 2)), gradient


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([1, -1]), st.sampled_from(["sqp", "abcd-plus"]))
def test_probes_give_the_gradient_and_the_last_accepted_trial_is_the_step(seed, n, sign, method):
    f, gradient = valley(seed, n, sign)
    box = [abcd.Log(0.1, 30), *[(-3, 8)] * (n - 1)]
    trace = abcd.record(f, box, method, maximize=sign < 0, max_evals=400)
    scene, accepted = build_scene(trace), None
    for step, event in enumerate(trace.events):
        sentence = scene["steps"]["sentence"][step]
        if isinstance(event, ev.Modelled):
            model, accepted = event, None
        elif isinstance(event, ev.Sampled) and event.purpose == "gradient" and not event.missing:
            probes = scene["sqpProbes"][step]
            x = trace.space.from_unit(np.array(probes["point"]))
            assert sign * probes["slopes"] == pytest.approx(gradient(x), rel=0.01, abs=0.3)
            assert sign * probes["changes"].ravel() == pytest.approx(event.f - f(x), abs=1e-13)
            listed = numbers_in(sentence.split("gradient is" if n > 1 else "slope of")[1])
            assert listed == pytest.approx(sign * probes["slopes"][:4], rel=0.006)
        elif isinstance(event, ev.Sampled) and event.purpose == "line":
            length, change, needed, after, passes = scene["sqpTrials"][step]
            assert change == sign * event.f[0] - model.f
            armijo = 1e-4 * length * np.dot(model.gradient, model.step)
            assert (after, needed) == (bool(accepted), pytest.approx(accepted[1] if accepted else armijo))
            assert passes == (change < needed) == ("is accepted" in sentence)
            assert ("f improves" in sentence) == (change < 0)
            assert numbers_in(sentence)[-1] == pytest.approx(-needed, rel=0.006)
            accepted = (length, change) if passes else accepted
        elif isinstance(event, ev.Stepped) and event.length and trace.events[step - 1].purpose == "line":
            assert accepted == (event.length, -event.decrease)


def test_a_given_gradient_is_told_in_the_callers_units_and_sense():
    f, gradient = valley(1, 2, -1)
    trace = abcd.record(f, [(-3, 8), abcd.Log(0.1, 30)], "sqp", x0=[2, 3], jac=gradient, maximize=True, max_evals=9)
    scene = build_scene(trace)
    told = next(sentence for sentence in scene["steps"]["sentence"] if "given gradient" in sentence)
    assert not scene["sqpProbes"]
    assert numbers_in(told)[:2] == pytest.approx(gradient(np.array([2.0, 3.0])), rel=0.006)
    assert numbers_in(told)[-2:] == pytest.approx(trace.x[1] - trace.x[0], rel=0.006)


def test_no_test_is_claimed_under_constraints():
    f = testfuncs.get("gomez")
    scene = build_scene(abcd.record(f, f.bounds, "sqp", constraints=f.constraints))
    assert scene["sqpProbes"]
    assert not scene["sqpTrials"]
    assert not any("Armijo" in sentence for sentence in scene["steps"]["sentence"])


@pytest.mark.parametrize("chosen", [{}, {"local": True}, {"sides": "one"}, {"maximize": True}])
def test_the_shares_add_up_and_the_best_rectangle_gets_the_samples_round_the_best_centre(chosen):
    f = testfuncs.get("hartman-3")
    trace = abcd.record(f, f.bounds, "direct", max_evals=500, **chosen)
    shares = build_scene(trace)["shares"]
    centres = [0]
    for step, best, *others in zip(*(shares[name] for name in ("step", "best", "near", "large", "sqp")), strict=True):
        if others[-1]:
            assert len(trace.events[int(step)].f) == others[-1]
            continue
        picked, batch, divided = trace.events[int(step) - 2 : int(step) + 1]
        lowest = int(np.argmin(trace.sign * trace.f[centres]))
        assert best == (2 * len(divided.axes[picked.picks.index(lowest)]) if lowest in picked.picks else 0)
        assert best + sum(others) == len(batch.f)
        centres += range(batch.first, batch.first + len(batch.f))
    assert shares["large"].any()
    assert shares["sqp"].sum() == sum(len(b.f) for _, b in trace.batches if b.purpose in ("gradient", "line"))


def test_reused_points_and_sub_problems_have_no_share():
    f = testfuncs.get("branin")
    earlier = abcd.record(f, f.bounds, "direct", max_evals=40)
    trace = abcd.record(f, f.bounds, "direct", known=earlier, max_evals=60)
    shares = build_scene(trace)["shares"]
    paid = sum(len(batch.f) for _, batch in trace.batches if batch.purpose == "thirds" and not batch.missing)
    assert sum(shares[name].sum() for name in ("best", "near", "large")) == paid
    assert not len(build_scene(abcd.record(f, f.bounds, "abcd", max_evals=900))["shares"]["step"])
