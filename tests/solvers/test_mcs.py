import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

import abcd
import testfuncs
from abcd.events import Cut, Noted, Sampled, StartChosen, Stepped, Switched, Weighed
from abcd.solvers.mcs.parabola import parabola
from abcd.trace.cells import Tilings

# Huyer and Neumaier (1999): evaluations to a relative error of 1e-4.
PUBLISHED = {
    "shekel-5": 83,
    "shekel-7": 129,
    "shekel-10": 103,
    "hartman-3": 79,
    "hartman-6": 111,
    "goldstein-price": 81,
    "branin": 41,
    "six-hump-camel": 42,
    "shubert": 69,
}
NEVER = -9e307  # A target that turns the stall stop off.


def bowl(x):
    return float(np.sum((np.asarray(x) - 0.3) ** 2))


def run(name, n=None, **options):
    f = testfuncs.get(name, n)
    return list(abcd.steps(f, f.bounds, "mcs", **options))


def of_kind(events, kind):
    return [event for event in events if isinstance(event, kind)]


def test_solves_the_jones_problems_within_twice_the_published_counts():
    ratios = []
    for name, published in PUBLISHED.items():
        f = testfuncs.get(name)
        result = abcd.minimize(f, f.bounds, "mcs", f_target=f.f_min, f_tol=1e-4 * abs(f.f_min))
        assert result.success, name
        ratios.append(result.nfev / published)
    assert np.exp(np.mean(np.log(ratios))) <= 2


@pytest.mark.parametrize(("name", "n"), [("two-sines", 1), ("branin", 2), ("nan-region", 2), ("hartman-3", 3)])
def test_live_cells_tile_the_box_and_hold_their_base_points_at_every_step(name, n):
    started, *events = run(name, n, max_evals=150, f_target=NEVER)
    low, high = np.transpose(started.bounds)
    points = (np.concatenate([batch.x for batch in of_kind(events, Sampled)]) - low) / (high - low)
    tilings = Tilings(started)
    for step, event in enumerate(events, 1):
        tilings.follow(step, event)
    tiling = tilings.tiling
    ends = np.array([[tiling.extent(index, axis) for axis in range(n)] for index in range(len(tiling.cells))])
    bases = points[[cell.sample for cell in tiling.cells]]
    assert ((ends[..., 0] - 1e-12 <= bases) & (bases <= ends[..., 1] + 1e-12)).all()
    shared = np.minimum(ends[:, None, :, 1], ends[:, :, 1]) > np.maximum(ends[:, None, :, 0], ends[:, :, 0])
    overlaps, volumes = shared.all(axis=2), np.diff(ends).prod(axis=(1, 2))
    born, died = np.transpose([(cell.born, cell.died) for cell in tiling.cells])
    assert len(born) > 50
    for step in range(len(events) + 1):
        live = (born <= step) & (step < died)
        assert volumes[live].sum() == pytest.approx(1)
        assert overlaps[live][:, live].sum() == live.sum()


@pytest.mark.parametrize("name", ["goldstein-price", "shekel-5"])
def test_each_judgement_is_of_its_levels_best_box_and_follows_the_published_rule(name):
    started, *events = run(name, max_evals=500, f_target=NEVER)
    n, values, boxes, numbered = len(started.bounds), [], {0: (1, 0, ())}, 1
    for event in events:
        if isinstance(event, Sampled):
            values += event.f.tolist()
        elif isinstance(event, Cut):
            history = (*boxes.pop(event.box)[2], event.axis)
            for level, sample in zip(event.levels, event.samples, strict=True):
                boxes[numbered], numbered = (level, sample, history), numbered + 1
        elif isinstance(event, Weighed):
            level, sample, history = boxes[event.box]
            assert (event.level, event.best) == (level, min(values))
            assert values[sample] == min(values[other[1]] for other in boxes.values() if other[0] == level)
            assert event.cuts == min(history.count(axis) for axis in range(n))
            assert (event.rule == "rank") == (level > 2 * n * (event.cuts + 1))
            if event.rule != "rank":
                assert (event.rule == "gain") == (event.expected < event.best)
            boxes[event.box] = (level + (event.rule == "promote"), sample, history)
    assert {event.rule for event in of_kind(events, Weighed)} == {"rank", "gain", "promote"}


def test_the_start_gives_the_better_point_the_larger_golden_part():
    cut = of_kind(abcd.steps(bowl, [(0, 1)], "mcs"), Cut)[0]
    assert cut.edges == pytest.approx((0, 0.190983, 0.5, 0.809017, 1), abs=1e-6)
    assert (cut.samples, cut.levels) == ((1, 0, 0, 2), (3, 2, 2, 3))


def test_the_expected_gain_is_exact_on_a_separable_quadratic():
    events = list(abcd.steps(bowl, [(0, 1)] * 3, "mcs", local_steps=0))
    promises = [
        (event.expected, after.f[0])
        for event, after in pairwise(events)
        if isinstance(event, Weighed) and event.rule == "gain" and after.purpose == "split"
    ]
    assert len(promises) >= 3
    np.testing.assert_allclose(*np.transpose(promises), atol=1e-12)
    assert not of_kind(events, Switched)


def test_local_searches_are_framed_by_switches_and_only_go_down():
    phase, f = "global", math.inf
    events = run("six-hump-camel", max_evals=600, f_target=NEVER)
    for event in events:
        if isinstance(event, Switched):
            assert event.phase != phase
            assert not event.reason.endswith(".")
            phase = event.phase
        elif isinstance(event, StartChosen | Stepped):
            assert phase == "local"
            assert isinstance(event, StartChosen) or event.decrease == f - event.f > 0
            f = event.f
    assert len(of_kind(events, StartChosen)) >= 2


def test_the_basket_allows_one_local_search_in_a_single_valley():
    events = list(abcd.steps(bowl, [(0, 1)] * 2, "mcs", max_evals=400, f_target=NEVER))
    assert len(of_kind(events, StartChosen)) == 1
    assert sum("no local search" in note.text for note in of_kind(events, Noted)) > 5


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_finds_the_minimum_of_a_rotated_quadratic_even_on_the_boundary(seed, n):
    rng = np.random.default_rng(seed)
    matrix, target = rng.normal(size=(n + 2, n)), rng.normal(size=n + 2)
    oracle = 2 * lsq_linear(matrix, target, bounds=(-0.5, 1), method="bvls").cost
    result = abcd.minimize(lambda x: np.sum((matrix @ x - target) ** 2), [(-0.5, 1)] * n, "mcs")
    assert result.fun == pytest.approx(oracle, abs=1e-8)


@given(st.lists(st.integers(-50, 50), min_size=3, max_size=3, unique=True), st.integers(0, 1000))
def test_the_parabola_agrees_with_numpy(places, seed):
    values = np.random.default_rng(seed).normal(size=3)
    bend, slope, _ = np.polyfit(np.subtract(places, places[0]), values, 2)
    assert parabola(*zip(places, values, strict=True)) == pytest.approx((slope, bend), abs=1e-8)


def test_the_stall_stop_counts_3n_sweeps_and_applies_only_without_a_target():
    events = list(abcd.steps(lambda x: 1.0, [(0, 1)] * 3, "mcs"))
    assert (events[-1].reason, of_kind(events, Weighed)[-1].iteration) == ("stall", 9)
    assert abcd.minimize(lambda x: 1.0, [(0, 1)] * 3, "mcs", f_target=0, max_evals=900).nfev == 900


def test_a_larger_budget_continues_the_same_run():
    short, long = (run("shekel-7", max_evals=budget, f_target=NEVER)[1:] for budget in (137, 600))
    assert short[:-2] == long[: len(short) - 2]


AWKWARD = {
    "nan": lambda x: math.nan,
    "minus infinity": lambda x: -math.inf,
    "constant": lambda x: 0.0,
    "nan at the centre": lambda x: math.nan if x[0] > -0.1 else math.sin(x[-1]),
    "one variable matters": lambda x: math.cos(x[0]),
    "huge": lambda x: 4e307 + 1.2e308 * math.sin(x[0]) * math.cos(x[-1]),
    "tiny": lambda x: 1e-320 * math.sin(x[0]),
    "cusp": lambda x: math.sqrt(abs(x[0] / 2 - 0.1)),
    "steps": lambda x: round(3 * math.sin(x[0])),
}
SIDES = [(-1, 2), (3, 3), (-1.7e308, 1.7e308), (0, 1e-320), (1, 1 + 2**-52), (1e9, 1e9 + 1e-4)]


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_functions_and_boxes_end_soundly(name):
    for bounds in [*([side] for side in SIDES), *combinations(SIDES, 2), [SIDES[0]] * 3]:
        events = list(abcd.steps(AWKWARD[name], bounds, "mcs", max_evals=150, f_target=NEVER))
        x, (low, high) = np.concatenate([batch.x for batch in of_kind(events, Sampled)]), np.transpose(bounds)
        assert ((low <= x) & (x <= high)).all()
        assert events[-1].reason in ("budget", "resolution")
        for cut in of_kind(events, Cut):
            assert low[cut.axis] < high[cut.axis]
            assert len(cut.edges) == len(cut.samples) + 1


@pytest.mark.parametrize(("scale", "width"), [(1e-250, 1), (1e250, 1), (1, 1e-200), (1, 1e200)])
def test_the_units_of_f_and_x_do_not_matter(scale, width):
    f = testfuncs.get("rosenbrock", 2)
    result = abcd.minimize(lambda x: scale * f(x / width), np.multiply(f.bounds, width), "mcs")
    assert result.x / width == pytest.approx([1, 1], abs=1e-4)


def test_solves_a_bowl_in_a_hundred_variables_some_of_them_fixed():
    result = abcd.minimize(bowl, [(0.3, 0.3)] * 5 + [(-1, 2)] * 95, "mcs", f_target=0, f_tol=1e-10)
    assert result.success
    assert result.nfev < 1000
