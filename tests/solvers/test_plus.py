import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import special_ortho_group

import abcd
import testfuncs
from abcd.api.run import Run
from abcd.events import Noted, Sampled, StartChosen, SubproblemBegan, Switched
from abcd.solvers.base import Point
from abcd.solvers.plus.cloud import Gaussian
from abcd.solvers.plus.walk import lower_basin
from abcd.trace.cells import Tilings
from abcd.views.scene.build import build_scene

FIXTURES = Path(__file__).parents[1] / "fixtures"
SOURCES = ("Restarts", "Rounds", "Surveys", "Shrinking")


def ripples(x):
    return float(np.sum((x - 0.3) ** 2 - 0.2 * np.cos(9 * x + np.roll(x, 1))))


def record(fun, bounds, **options):
    return abcd.record(fun, bounds, "abcd-plus", **options)


def turns(trace):
    """Each turn's source, with its events."""
    found = []
    for event in trace.events:
        if isinstance(event, Switched) and event.reason.startswith(SOURCES):
            found.append((event.reason.split()[0], []))
        elif found:
            found[-1][1].append(event)
    return found


@pytest.fixture(scope="module")
def trace():
    return record(ripples, [(-2, 2)] * 3, max_evals=9000)


@pytest.mark.parametrize(
    ("name", "n"), [("shekel-10", 4), ("shubert", 2), ("griewank", 6), ("rastrigin", 8), ("rosenbrock", 6)]
)
def test_reaches_the_known_minimum(name, n):
    f = testfuncs.get(name, n)
    result = abcd.minimize(f, f.bounds, "abcd-plus", f_target=f.f_min, max_evals=10_000 * n)
    assert result.fun - f.f_min < 1e-4


def test_runs_every_phase_and_every_source(trace):
    phases = {event.phase for event in trace.events if isinstance(event, Switched)}
    assert phases == {"start", "coordinates", "sqp", "local", "global"}
    assert {source for source, _ in turns(trace)} == set(SOURCES)


def test_the_sources_get_their_shares(trace):
    spent = Counter()
    for source, events in turns(trace):
        spent[source] += sum(len(event.f) for event in events if isinstance(event, Sampled))
    shares = np.array([0.5, 3 / 5, 10 / 3, 3])
    assert [spent[source] / spent.total() for source in SOURCES] == pytest.approx(shares / shares.sum(), abs=0.1)


def test_the_survey_is_one_partition_that_tiles_the_box(trace):
    tilings = Tilings(trace.started)
    for step, event in enumerate(trace.events):
        tilings.follow(step, event)
    surveys = [event for event in trace.events if isinstance(event, SubproblemBegan) and len(event.axes) == 3]
    assert len(surveys) > 2
    (tiling,) = (tiling for tiling in tilings.all if len(tiling.axes) == 3)
    extents = np.array([[tiling.extent(cell, axis) for axis in range(3)] for cell in tiling.current])
    assert np.diff(extents).prod(axis=1).sum() == pytest.approx(1)
    assert 4 * extents.mean(axis=2) - 2 == pytest.approx(trace.x[[tiling.cells[c].sample for c in tiling.current]])


def test_a_survey_starts_only_from_centres_that_no_near_centre_beats(trace):
    x, f, checked = np.empty((0, 3)), np.empty(0), 0
    for events in (events for source, events in turns(trace) if source == "Surveys"):
        surveying = True
        for event in events:
            if isinstance(event, Sampled) and surveying:
                x, f = np.vstack([x, event.x]), np.append(f, event.f)
            elif isinstance(event, StartChosen):
                distances = np.linalg.norm(x - (4 * np.array(event.point) - 2), axis=1)
                assert f[distances < np.sort(distances)[6] - 1e-9].min() == event.f
                surveying, checked = False, checked + 1
    assert checked > 3


def test_finds_a_narrow_well_far_from_the_bottom_of_a_bowl():
    def well(x):
        return float(x @ x - 3 * max(0, 1 - np.sum((x - [0.51, -0.37, 0.38]) ** 2) / 0.2**2) ** 2)

    assert abcd.minimize(well, [(-1, 1)] * 3, "abcd-plus", f_target=-2, max_evals=30_000).fun < -1.99


@given(st.integers(0, 10**6), st.integers(1, 30))
@settings(max_examples=20)
def test_the_trend_lands_on_the_minimum_of_a_separable_quadratic(seed, n):
    rng = np.random.default_rng(seed)
    centre, weights = rng.uniform(-2, 2, n), rng.uniform(1, 100, n)
    result = abcd.minimize(
        lambda x: weights @ (x - centre) ** 2, [(-1, 1)] * n, "abcd-plus", max_evals=2 * n + 11, seed=seed
    )
    assert result.x == pytest.approx(centre.clip(-1, 1), abs=1e-8)


def test_a_cloud_takes_the_shape_of_a_rotated_valley():
    rng = np.random.default_rng(0)
    root = np.diag([1, 10, 100]) @ special_ortho_group.rvs(3, random_state=rng)
    cloud = Gaussian(np.full(3, 0.7), 0.2, 20)
    for _ in range(80):
        z = rng.standard_normal((20, 3))
        cloud.learn(z[np.linalg.norm((cloud.place(z) - 0.4) @ root.T, axis=1).argsort()])
    assert cloud.mean == pytest.approx(0.4, abs=1e-5)
    assert np.linalg.cond(root @ cloud.shape) < 5


def test_descends_a_rotated_staircase_where_there_is_no_slope():
    root = np.diag([1, 2, 4, 8]) @ special_ortho_group.rvs(4, random_state=1)
    result = abcd.minimize(
        lambda x: np.floor(1e3 * np.linalg.norm(root @ (x - 0.3))), [(-1, 1)] * 4, f_target=0, max_evals=30_000
    )
    assert result.fun == 0


@pytest.mark.parametrize(
    ("u", "f", "known", "expected"),
    [(0.9, 1, 2, True), (0.5001, 1, 2, False), (0.9, 2 - 1e-15, 2, False), (0.5, 1, math.inf, True)],
)
def test_a_lower_basin_is_lower_and_elsewhere(u, f, known, expected):
    assert lower_basin(Point(np.array([u]), f), Point(np.array([0.5]), known)) is expected


def test_neither_the_budget_nor_the_target_changes_the_run(trace):
    shorter = record(ripples, [(-2, 2)] * 3, max_evals=3001, f_target=-100)
    assert np.array_equal(shorter.x, trace.x[:3001])


def test_a_continued_run_equals_an_unbroken_one(trace):
    run = Run(ripples, [(-2, 2)] * 3, "abcd-plus", max_evals=7)
    batches = []
    for _ in range(12):
        batches += [event.x for event in run.events() if isinstance(event, Sampled)]
        run.extend(333)
    assert np.array_equal(np.vstack(batches), trace.x[: 7 + 11 * 333])


def test_another_seed_gives_another_run(trace):
    assert not np.array_equal(record(ripples, [(-2, 2)] * 3, max_evals=10, seed=1).x, trace.x[:10])


@pytest.mark.parametrize(("scale", "offset"), [(1e-150, 0), (1e150, 0), (1, 1e6), (1e-6, -1)])
def test_the_scale_and_offset_of_the_values_do_not_matter(scale, offset):
    f = testfuncs.get("rastrigin", 3)
    result = abcd.minimize(lambda x: scale * f(x) + offset, f.bounds, "abcd-plus", max_evals=2500)
    assert f(result.x) < 1e-5


def test_x0_is_evaluated_first_and_its_basin_is_descended():
    def needle(x):
        return float(min(x @ x, 1e7 * np.sum((x - 0.7) ** 2) - 1))

    trace = record(needle, [(-1, 1)] * 2, x0=[0.7002, 0.7001], max_evals=60)
    assert trace.x[0].tolist() == [0.7002, 0.7001]
    assert trace.result.fun == pytest.approx(-1)


def test_patience_is_the_number_of_cycles_that_a_single_basin_gets():
    trace = record(lambda x: float(np.sum((x - 0.3) ** 2)), [(0, 1)] * 2, patience=5, max_evals=1300)
    first = next(event.text for event in trace.events if isinstance(event, Noted) and "leaves" in event.text)
    assert first.startswith("Cycle 5 found no lower valley (stall 5 of 5)")


HARD = {
    "constant": (lambda x: 0.0, [(0, 1)] * 2, 0),
    "all NaN": (lambda x: math.nan, [(0, 1)] * 2, None),
    "mostly NaN": (lambda x: float(np.sum((x - 0.9) ** 2)) if x.min() > 0.85 else math.nan, [(0, 1)] * 2, 0),
    "one variable": (lambda x: math.sin(x[0]), [(0, 50)], -1),
    "fixed variables": (lambda x: float(x @ x), [(2, 2), (-1, 3), (1, 1), (-3, 1)], 5),
    "ignored variable": (lambda x: (x[1] - 0.2) ** 2, [(0, 1)] * 2, 0),
    "huge box": (lambda x: float(np.sum((x / 1e308 - 0.3) ** 2)), [(-1.7e308, 1.7e308)] * 2, 0),
    "huge values": (lambda x: 1.7e308 * math.sin(5 * x[0] + x[1]), [(0, 1)] * 2, -1.7e308),
    "tiny values": (lambda x: 1e-320 * (x[0] + 1), [(0, 1)] * 2, 0),
    "few floats": (lambda x: float(x.sum()), [(1, 1 + 1e-14)] * 2, 2),
    "two floats": (lambda x: x[0], [(1, 1 + 2e-16)], 1),
}


@pytest.mark.parametrize("name", HARD)
def test_spends_its_whole_budget_on_an_awkward_problem_and_can_be_drawn(name, tmp_path):
    fun, bounds, lowest = HARD[name]
    trace = record(fun, bounds, max_evals=2500)
    assert (trace.result.nfev, trace.stopped.reason) == (2500, "budget")
    assert lowest is None or trace.result.fun == pytest.approx(lowest, abs=1e-9)
    trace.save(tmp_path / "run.abcd")  # Loading checks that each point is in the box and each event is possible.
    assert build_scene(abcd.load(tmp_path / "run.abcd"))["stop"] == "budget"


def test_solves_a_coupled_quadratic_in_150_variables():
    result = abcd.minimize(
        lambda x: float(np.sum((x - 0.2) ** 2) + np.sum(np.diff(x) ** 2)), [(-1, 1)] * 150, f_target=0, max_evals=5000
    )
    assert result.fun < 1e-4


def test_every_step_has_a_sentence_and_lights_a_line_of_the_listing():
    trace = record(ripples, [(-2, 2)] * 2, max_evals=2500)
    scene = build_scene(trace)
    assert all(sentence.endswith(".") and ".," not in sentence for sentence in scene["steps"]["sentence"])
    lit = {scene["code"][int(line)] for line in scene["steps"]["line"] if line >= 0}
    assert min(scene["steps"]["line"]) >= 0
    assert lit == {text for text, cues in trace.method.listing(trace.started) if cues}


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*/abcd-plus*.trace")), ids=lambda path: path.stem)
def test_a_released_trace_is_still_told_and_its_settings_still_run(path):
    then = abcd.load(path)
    assert all(sentence.endswith(".") for sentence in build_scene(then)["steps"]["sentence"])
    now = record(ripples, [(-2, 2)] * 2, max_evals=5, **then.started.settings)
    assert now.started.settings == then.started.settings
