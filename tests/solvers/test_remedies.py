"""DIRECT's four remedies, against DIRECTGO's counts and a brute-force Definition 1."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.cli import main
from abcd.events import Divided, Sampled, Selected, StartChosen, Stepped, Switched
from abcd.runs.contest import read_entrant
from abcd.runs.reading import read_form
from abcd.solvers.direct.rules import size
from abcd.trace.cells import Tilings
from abcd.views.scene.build import build_scene

REMEDIES = {"ties": "one", "sides": "one", "margin": "median", "local": True}
COMBINATIONS = [dict(some) for k in range(5) for some in itertools.combinations(REMEDIES.items(), k)]
DIRECT_REV = {"shekel-5": 105, "shekel-7": 1037, "hartman-3": 191, "hartman-6": 253, "goldstein-price": 135}
DIRECT_REV |= {"branin": 151, "six-hump-camel": 197, "shubert": 2291}
CAMEL = testfuncs.get("six-hump-camel")


def bumpy(seed, n):
    """Its values are multiples of 2^-30, so a constant adds to them exactly. It is symmetric, and fails in a corner."""
    rng = np.random.default_rng(seed)
    centre, wave = rng.random(), 15 * rng.random()
    return lambda x: (
        np.nan if x.min() > 0.8 else round(((x - centre) ** 2 + np.sin(wave * x) / 5).sum() * 2**30) / 2**30
    )


@pytest.mark.parametrize(("name", "count"), DIRECT_REV.items())
def test_one_tie_and_one_side_take_the_counts_of_direct_rev(name, count):
    f = testfuncs.get(name)
    target = {"f_target": f.f_min, "f_tol": 1e-4 * abs(f.f_min), "max_evals": 3000}
    assert abcd.minimize(f, f.bounds, "direct", ties="one", sides="one", vectorized=True, **target).nfev == count


def potentially_optimal(d, f, threshold, slack):
    """Definition 1, for every rectangle. A positive `slack` admits close calls, and a negative one refuses them."""
    found = set()
    for j in np.flatnonzero([f[j] <= f[d == d[j]].min() + 1e-13 for j in range(len(d))]):
        low = max([(f[j] - f[i]) / (d[j] - d[i]) for i in np.flatnonzero(d < d[j])], default=0)
        high = min([(f[i] - f[j]) / (d[i] - d[j]) for i in np.flatnonzero(d > d[j])], default=np.inf)
        if low <= high + slack and high > 0 and f[j] - high * d[j] <= threshold + slack:
            found.add(j)
    return found


@pytest.mark.parametrize("chosen", COMBINATIONS, ids=lambda chosen: "+".join(chosen) or "none")
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6), n=st.integers(1, 3), eps=st.sampled_from([1e-4, 0.05]))
def test_every_combination_follows_its_rules(chosen, seed, n, eps):
    trace = abcd.record(bumpy(seed, n), [(0, 1)] * n, "direct", eps=eps, max_evals=250, **chosen)
    tilings, refined = Tilings(trace.started), np.inf
    for step, event in enumerate(trace.events[:-1]):
        tilings.follow(step, event)
        if isinstance(event, StartChosen | Stepped):
            assert event.f < refined
            refined = event.f
        if isinstance(event, Divided) and "sides" in chosen:
            assert set(map(len, event.axes)) == {1}
        if not isinstance(event, Selected):
            continue
        cells = [tilings.tiling.cells[index] for index in tilings.tiling.current]
        d, f = np.array([size(cell.depth, n) for cell in cells]), trace.f[[cell.sample for cell in cells]]
        lowest = min(np.nanmin(f), refined)
        assert (lowest == refined) == ("local" in chosen and event.iteration > 1)
        threshold = lowest - eps * abs(np.nanmedian(f) - lowest if "margin" in chosen else lowest)
        assert event.threshold == pytest.approx(threshold, abs=1e-15)
        f = np.where(np.isnan(f), np.nanmax(f), f)
        surely, maybe = (potentially_optimal(d, f, threshold, slack) for slack in (-1e-9, 1e-9))
        assert set(event.picks) <= maybe
        assert set(d[list(surely)]) <= set(d[list(event.picks)])
        if "ties" in chosen:
            assert len(set(d[list(event.picks)])) == len(event.picks)
        else:  # A failed point only stands in for the highest value, and is no tie with it.
            assert {j for j in surely if f[j] < f.max()} <= set(event.picks)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from(["direct", "direct-l", "plor"]))
def test_a_margin_by_the_median_ignores_a_constant(seed, method):
    f, box = bumpy(seed, 2), [(0, 1)] * 2

    def points(constant, **chosen):
        return abcd.record(lambda x: f(x) + constant, box, method, max_evals=200, **chosen).x.tolist()

    assert points(0, margin="median") == points(2**20, margin="median") != points(2**20)


def test_sqp_steps_onto_a_bound_and_uses_the_callers_gradient():
    plane, box = (lambda x: x[0] + 2 * x[1]), [(0, 1)] * 2
    assert abcd.minimize(plane, box, "direct", max_evals=200).fun > 0
    trace = abcd.record(plane, box, "direct", local=True, jac=lambda x: [1, 2], max_evals=20)
    assert trace.result.fun == 0
    assert "gradient" not in {event.purpose for event in trace.events if isinstance(event, Sampled)}


def test_an_own_rule_goes_with_sides_and_local_only():
    seen = []

    def largest(boxes):
        seen.append((boxes.f_min, CAMEL(-np.diff(CAMEL.bounds).ravel() * (0.5 - boxes.best))))
        return boxes.size.argmax()

    trace = abcd.record(CAMEL, CAMEL.bounds, "direct", select=largest, sides="one", local=True, max_evals=300)
    assert seen[-1] == pytest.approx((CAMEL.f_min, CAMEL.f_min))
    assert {len(axes) for event in trace.events if isinstance(event, Divided) for axes in event.axes} == {1}
    for name in ("ties", "margin"):
        with pytest.raises(ValueError, match=f"{name} cannot be combined with select"):
            abcd.minimize(CAMEL, CAMEL.bounds, "direct", select=largest, **{name: REMEDIES[name]})


def test_every_way_in_gives_the_same_run(tmp_path):
    given = {"method": "direct", **REMEDIES}
    whole = abcd.record(CAMEL, CAMEL.bounds, max_evals=150, **given)
    short, typed = tmp_path / "short.trace", tmp_path / "typed.trace"
    abcd.record(CAMEL, CAMEL.bounds, max_evals=8, **given).save(short)
    flags = "--method direct --local --ties one --sides one --margin median --max-evals 150 --quiet"
    assert main(["run", CAMEL.name, *flags.split(), "--out", str(typed)]) == 0
    lane = read_entrant(read_form({"function": CAMEL.name, "max_evals": "150"}), "direct local=1 ties=one")
    linked = read_form(lane.parameters() | {"sides": "one", "margin": "median"})
    optimizer = abcd.Optimizer(CAMEL.bounds, max_evals=150, **given)
    while not optimizer.done:
        points = optimizer.ask()
        optimizer.tell(points, [CAMEL(x) for x in points])
    resumed = abcd.record(CAMEL, CAMEL.bounds, max_evals=150, resume=short, **given)
    shared = abcd.record(CAMEL, CAMEL.bounds, max_evals=150, workers=map, **given)
    for other in (abcd.load(typed), linked.record(), optimizer.trace, resumed, shared):
        assert other.started.settings == {"eps": 1e-4, **REMEDIES}
        assert np.allclose(other.x[:20], whole.x[:20])
        assert other.result.fun == pytest.approx(whole.result.fun)
    assert abcd.record(CAMEL, CAMEL.bounds, "direct", max_evals=5).started.settings == {"eps": 1e-4}


@pytest.mark.parametrize("value", ["yes", 1, None])
def test_local_is_true_or_false(value):
    with pytest.raises(ValueError, match="local must be True or False"):
        abcd.minimize(CAMEL, CAMEL.bounds, "direct", local=value)


@pytest.mark.parametrize("maximize", [False, True])
def test_the_scene_names_the_threshold_that_was_used(maximize):
    sign, best = (-1, "fmax") if maximize else (1, "fmin")
    trace = abcd.record(lambda x: sign * CAMEL(x), CAMEL.bounds, "direct", maximize=maximize, max_evals=200, **REMEDIES)
    scene = build_scene(trace)
    (tiling,), selections, steps = scene["tilings"], scene["selections"], scene["steps"]
    assert tiling["epsStart"] == f"{best} {'+' if maximize else '−'} ε|median − {best}|"
    assert scene["cutsOneSide"]
    assert selections["threshold"] == pytest.approx(selections["lowest"] - 1e-4 * scene["marginScales"], abs=1e-14)
    assert selections["lowest"][-1] == pytest.approx(CAMEL.f_min, abs=1e-8)
    assert (steps["line"] >= 0).all()
    back = [step for step, event in enumerate(trace.events) if isinstance(event, Switched) and event.phase == "global"]
    assert f"f = {'' if maximize else '−'}1.031628453, which now serves as {best}" in steps["sentence"][back[-1]]
    assert "take its result" in scene["code"][int(steps["line"][back[-1]])]
    assert steps["tiling"][back[-1] + 1] == 0


@pytest.mark.parametrize(
    ("formula", "budget", "kind", "remedy"),
    [
        ("(x - 0.3)^2 + (y - 0.2)^2 + 1000000", 400, "eps", {"margin": "median"}),
        ("min(0.01, (x - 0.71)^2 + (y - 0.33)^2)", 150, "plateau", {"ties": "one"}),
        ("x + 2y", 200, "bound", {"local": True}),
        ("100 (y - x^2)^2 + (0.8 - x)^2", 40, "stop", {"local": True}),
    ],
)
def test_the_diagnosis_names_the_remedy_and_it_helps(formula, budget, kind, remedy):
    f, box = testfuncs.formula(formula), [(0, 1)] * 2
    trace = abcd.record(f, box, "direct", max_evals=budget)
    ((name, value),) = remedy.items()
    assert f"{name}={value!r}" in {finding.kind: str(finding) for finding in trace.diagnose()}[kind]
    assert abcd.minimize(f, box, "direct", max_evals=budget, **remedy).fun < trace.result.fun


def test_a_trace_that_has_been_looked_at_can_still_be_pickled():
    trace = abcd.record(CAMEL, CAMEL.bounds, "direct", sides="one", max_evals=30)
    trace.diagnose()
    assert pickle.loads(pickle.dumps(trace)).method.one_side


def test_only_the_first_local_search_has_a_run_without_it():
    problem = testfuncs.get("shekel-7")
    local, plain = (abcd.record(problem, problem.bounds, "direct", local=k, max_evals=7000) for k in (True, False))
    first, *later = (switch["ghost"] for switch in build_scene(local)["switches"])
    assert first["f"].tolist() == plain.best_so_far[first["spent"].astype(int) - 1].tolist()
    assert len(later) > 2
    assert not any(later)
