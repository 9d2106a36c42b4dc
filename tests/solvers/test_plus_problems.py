"""ABCD+ on problems as people have them: few evaluations, workers, integers, constraints, failures, known points."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import NonlinearConstraint, rosen
from scipy.stats import special_ortho_group

import abcd
import testfuncs
from abcd.events import Noted, Sampled, StartChosen, Stepped, Switched
from abcd.solvers.plus.quadratic import minimum_in_region
from abcd.views.scene.build import build_scene

T = np.linspace(0, 6, 30)
FIT_BOX = [(0, 5), (0.05, 2), (0.5, 3), (-2, 2)]


def misfit(p):
    return float(np.mean((p[0] * np.exp(-p[1] * T) * np.cos(p[2] * T) + p[3] - 2 * np.exp(-T / 2) * np.cos(T)) ** 2))


def batches(trace):
    return [event for event in trace.events if isinstance(event, Sampled)]


def notes(trace, cause):
    return [event for event in trace.events if isinstance(event, Noted) and event.cause == cause]


def assert_told(trace, path):
    trace.save(path)  # Loading checks that each event is possible.
    steps = build_scene(abcd.load(path))["steps"]
    assert min(steps["line"]) >= 0
    assert all(sentence.endswith(".") and "{" not in sentence for sentence in steps["sentence"])


@given(st.integers(0, 10**6), st.integers(1, 4))
@settings(max_examples=30)
def test_no_point_of_the_region_is_much_lower_than_the_models_step(seed, n):
    rng = np.random.default_rng(seed)
    g, (root, shape) = rng.standard_normal(n), rng.standard_normal((2, n, n))
    H, metric, far = root + root.T, shape @ shape.T + np.eye(n), np.full(n, 9.0)
    step = minimum_in_region(g, H, metric, -far, far)
    others = rng.uniform(-1, 1, (3000, n))
    others = others[((others @ metric) * others).sum(axis=1) <= 1]
    assert step @ metric @ step < 1.1
    assert g @ step + step @ H @ step / 2 <= (others @ g + ((others @ H) * others).sum(axis=1) / 2).min() + 1e-9


def test_a_rotated_bowl_takes_little_more_than_a_point_for_each_coefficient():
    root = np.diag([1, 2, 5, 10]) @ special_ortho_group.rvs(4, random_state=0)
    result = abcd.minimize(lambda x: np.sum((root @ (x - 0.3)) ** 2), [(-1, 1)] * 4, f_target=0, f_tol=1e-6)
    assert result.nfev < 3 * 15


def test_the_trend_follows_a_plane_into_its_corner():
    result = abcd.minimize(lambda x: x @ [1, -2, 3], [(-1, 1)] * 3, max_evals=8)
    assert result.x.tolist() == [-1, 1, -1]


def test_a_model_step_stays_in_the_region_that_is_drawn_and_keeps_its_promise_on_a_quadratic():
    trace = abcd.record(lambda x: (x[0] - 0.8) ** 2 + 3 * (x[0] - x[1] - 0.7) ** 2, [(0, 1)] * 2, max_evals=20)
    tried = [(a, b) for a, b in itertools.pairwise(trace.events) if getattr(a, "cause", "") == "model-step"]
    for note, batch in tried:
        step = batch.x[0] - note.centre
        assert step @ np.linalg.solve(np.reshape(note.covariance, (2, 2)), step) < 2.1
    note, batch = next(pair for pair in tried if pair[0].facts["points"] >= 8)
    assert trace.f[: batch.first].min() - batch.f[0] == pytest.approx(note.facts["promise"], rel=0.05)


def test_a_clouds_points_follow_the_ellipse_that_is_drawn():
    trace = abcd.record(lambda x: float(np.floor(1e4 * np.abs(x - 0.4) @ [1, 5])), [(0, 1)] * 2, max_evals=1500)
    rounds = [(a, b) for a, b in itertools.pairwise(trace.events) if getattr(a, "cause", "") == "cloud-round"]
    roots = [np.linalg.cholesky(np.reshape(note.covariance, (2, 2))) for note, _ in rounds]
    z = np.hstack([np.linalg.solve(root, (b.x - a.centre).T) for root, (a, b) in zip(roots, rounds, strict=True)])
    assert z.shape[1] > 150
    assert z @ z.T / z.shape[1] == pytest.approx(np.eye(2), abs=0.3)


def test_a_batch_of_eight_needs_far_fewer_rounds(tmp_path):
    serial, rounds = 0, 0
    for seed in range(4):
        options = {"f_target": 0, "f_tol": 1e-7, "seed": seed}
        trace = abcd.record(misfit, FIT_BOX, batch=8, **options)
        serial += abcd.minimize(misfit, FIT_BOX, **options).nfev
        rounds += sum(math.ceil(len(batch.f) / 8) for batch in batches(trace))
        assert trace.result.success
    assert rounds < serial / 3
    assert_told(trace, tmp_path / "run")


@pytest.mark.parametrize("batch", [2, 8, 32])
@pytest.mark.parametrize("bounds", [[(-2, 3)], [(1, 1), (-2, 3)], [(-2, 3)] * 2])
@pytest.mark.parametrize("centre", [-4, 0.7])
def test_a_batch_is_not_filled_with_repeats(batch, bounds, centre):
    trace = abcd.record(lambda x: np.sum((x - centre) ** 2), bounds, batch=batch, max_evals=200)
    assert len(np.unique(trace.x, axis=0)) >= 190
    assert trace.result.x == pytest.approx(np.clip(centre, *np.transpose(bounds)), abs=1e-5)


def test_no_point_is_repeated_beside_an_integer_that_has_one_value():
    trace = abcd.record(np.sum, [(-2, 3), abcd.Int(2, 2)], batch=8, max_evals=200)
    assert len(np.unique(trace.x, axis=0)) == 200


@pytest.mark.parametrize("batch", [2, 5, 8])
def test_batch_shapes_the_run_and_workers_never_do(batch):
    trace = abcd.record(misfit, FIT_BOX, batch=batch, max_evals=8 * batch)
    assert {len(event.f) % batch for event in batches(trace)} == {0}
    assert abcd.record(misfit, FIT_BOX, batch=batch, max_evals=8 * batch, workers=map).events == trace.events


def test_a_descent_that_crawls_leaves_the_rest_of_the_search_half_of_the_run():
    def spiral(x):
        radius, angle = np.hypot(*x), np.arctan2(x[1], x[0])
        return float(50 * np.sin((angle + 400 * radius) / 2) ** 2 - radius)

    trace = abcd.record(spiral, [(-1, 1)] * 2, max_evals=4000)
    resumed, spent = False, 0
    for event in trace.events:
        if isinstance(event, Switched):
            resumed = event.cause == "descent-resumes"
        spent += len(event.f) if resumed and isinstance(event, Sampled) else 0
    assert 0 < spent < 2000
    assert max(note.facts["spent"] for note in notes(trace, "descent-paused")) < 4000 / 3


@given(st.integers(0, 10**6), st.lists(st.integers(1, 5), min_size=1, max_size=3), st.sampled_from([1, 4]))
@settings(max_examples=25)
def test_a_space_of_whole_numbers_is_exhausted_with_no_point_twice(seed, counts, batch):
    table = np.random.default_rng(seed).standard_normal([*counts, 3])
    table[table > 1] = math.nan
    space = {f"k{i}": abcd.Int(0, count - 1) for i, count in enumerate(counts)} | {"c": abcd.Choice([0, 1, 2])}
    trace = abcd.record(lambda p: table[tuple(p.values())], space, seed=seed, batch=batch)
    assert len(trace.f) == len(np.unique(trace.x, axis=0)) == table.size
    assert trace.stopped.cause == "space-exhausted"


@pytest.mark.parametrize("first", [abcd.Log(1e-300, 1e300), abcd.Int(0, 3)], ids=repr)
@pytest.mark.parametrize("second", [(0, 1e-320), (1, 1 + 2e-16)], ids=repr)
def test_ends_where_floating_point_leaves_a_variable_few_values(first, second):
    assert abcd.minimize(lambda x: x[0], [first, second], max_evals=40).fun == pytest.approx(first[0])


def test_every_listed_minimum_of_a_space_of_integers_beats_its_neighbours():
    def bumps(x):
        return float(np.sin(x[0] / 3) + np.cos(x[1] / 2 + x[0] / 7) + x @ x / 900)

    result = abcd.minimize(bumps, [abcd.Int(-30, 30)] * 2, max_evals=500)
    assert len(result.minima) > 3
    assert result.fun == min(bumps(np.array(x)) for x in itertools.product(range(-30, 31), repeat=2))
    for minimum in result.minima:
        around = (minimum.x + np.vstack([np.eye(2), -np.eye(2)])).clip(-30, 30)
        assert min(map(bumps, around)) >= minimum.fun


def test_tunes_a_log_scale_an_integer_and_a_choice_that_depend_on_each_other(tmp_path):
    def loss(p):
        best_depth, floor = {"l1": (3, 0.5), "huber": (9, 0), "l2": (6, 0.2)}[p["loss"]]
        return floor + (p["depth"] - best_depth) ** 2 / 20 + (math.log10(p["rate"]) + p["depth"] / 3) ** 2

    space = {"rate": abcd.Log(1e-5, 1), "depth": abcd.Int(1, 12), "loss": abcd.Choice(["l1", "huber", "l2"])}
    trace = abcd.record(loss, space, max_evals=400)
    assert trace.result.params == {"rate": pytest.approx(1e-3, rel=1e-3), "depth": 9, "loss": "huber"}
    assert len(np.unique(trace.x, axis=0)) == 400
    assert_told(trace, tmp_path / "run")


@pytest.mark.parametrize("name", ["gomez", "g06", "welded-beam", "pressure-vessel", "process-synthesis"])
def test_reaches_a_known_constrained_minimum(name):
    f = testfuncs.get(name)
    options = {"f_target": f.f_min, "f_tol": 1e-4 * abs(f.f_min), "max_evals": 500 * f.n}
    result = abcd.minimize(f, f.bounds, constraints=f.constraints, **options)
    assert result.success
    assert all(one.lb <= one.fun(result.x) <= one.ub for one in f.constraints)


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_meets_an_equality_of_any_scale_beside_a_constraint_that_is_not_finite(scale):
    sphere = NonlinearConstraint(lambda x: scale * (x @ x - 1), 0, 0)
    root = NonlinearConstraint(lambda x: math.sqrt(x[0]) if x[0] > 0 else math.nan, 0.1, np.inf)
    result = abcd.minimize(np.prod, [(-2, 2)] * 3, constraints=[sphere, root], max_evals=300)
    assert result.fun == pytest.approx(-(3**-1.5), abs=1e-4)
    assert result.x @ result.x == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("feasible", [True, False])
def test_restarts_surveys_and_clouds_run_under_constraints(feasible, tmp_path):
    ring = NonlinearConstraint(lambda x: x @ x, *((0.5, 0.8) if feasible else (-2, -1)))
    trace = abcd.record(lambda x: x[0] + np.sin(5 * x[1]), [(-1, 1)] * 2, constraints=ring, max_evals=3000)
    turns = {event.cause for event in trace.events if isinstance(event, Switched) and event.cause.endswith("-next")}
    assert turns >= {"restarts-next", "surveys-next", "clouds-next"}
    assert (trace.result.maxcv == 0, bool(trace.result.minima)) == (feasible, feasible)
    assert_told(trace, tmp_path / "run")


def test_finds_a_minimum_on_the_edge_of_where_the_function_fails():
    def fragile(x):
        if x @ x > 1:
            raise RuntimeError("diverged")
        return float(x.sum())

    found = [abcd.minimize(fragile, [(-1, 4)] * 2, on_error="skip", max_evals=4000, seed=seed).fun for seed in range(5)]
    assert np.median(found) == pytest.approx(-math.sqrt(2), abs=1e-3)


def test_starts_from_the_best_known_point_and_needs_fewer_new_ones():
    box, with_known, without = [(-5, 10)] * 4, 0, 0
    for seed in range(4):  # One run's count depends on how the processor rounds.
        earlier = abcd.record(rosen, box, max_evals=80, seed=seed)
        trace = abcd.record(rosen, box, known=earlier, f_target=0)
        assert next(event.f for event in trace.events if isinstance(event, StartChosen)) == earlier.result.fun
        with_known += trace.result.nfev
        without += abcd.minimize(rosen, box, f_target=0, seed=seed).nfev
    assert with_known < without / 2


def test_a_known_point_in_a_long_valley_holds_up_the_opening_only_briefly():
    known = np.full((1, 4), -4.0)
    trace = abcd.record(rosen, [(-5, 10)] * 4, known=(known, [rosen(known[0])]), max_evals=150)
    assert 25 * 4 <= next(batch.first for batch in batches(trace) if batch.purpose == "trend") < 30 * 4


def test_lists_the_six_minima_of_the_camel_and_nothing_else():
    f = testfuncs.get("six-hump-camel")
    minima = abcd.minimize(f, f.bounds, max_evals=4000).minima
    assert [minimum.fun for minimum in minima[:4]] == pytest.approx([-1.0316285] * 2 + [-0.2154638] * 2)
    assert all(minimum.fun == pytest.approx(2.1042503) for minimum in minima[4:])
    assert len(minima) <= 6
    assert minima[0].count > 1


def test_each_step_goes_to_an_evaluated_point_and_gains_what_it_says():
    trace = abcd.record(misfit, FIT_BOX, batch=3, max_evals=150)
    f = math.inf
    for event in trace.events:
        if isinstance(event, Stepped):
            assert event.f in trace.f
            assert f - event.f == event.decrease > 0
        f = event.f if isinstance(event, Stepped | StartChosen) else f
