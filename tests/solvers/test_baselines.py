"""Nelder-Mead against SciPy's, and random search against NumPy's generator."""

import numpy as np
import pytest
from scipy import optimize

import abcd
import testfuncs
from abcd import events as ev
from abcd.solvers.nelder_mead import MOVES
from abcd.views.scene.build import build_scene


def ripples(x):
    return x @ x + 3 * np.sin(40 * x + np.arange(len(x))).sum()


def tilted(x):
    return ((x - [3.1, 0.3, -0.4]) ** 2).sum() + 0.3 * x[0] * x[1]


HARTMAN = testfuncs.get("hartman-6")
CASES = {
    "valley": (optimize.rosen, [(-2, 2)] * 2, [-1.2, 1], {}),
    "from a centre of zero": (optimize.rosen, [(-2, 2)] * 3, None, {}),
    "one variable": (lambda x: np.sin(3 * x[0]) + x[0] ** 2 / 5, [(-5, 5)], [2.1], {}),
    "six variables": (HARTMAN, HARTMAN.bounds, None, {}),
    "into a bound": (tilted, [(-1, 2)] * 3, [0.7, 1.3, 0.2], {}),
    "from the upper bounds": (tilted, [(-1, 4), (-1, 2), (-1, 1)], [4, 1.97, 1], {}),
    "shrinking": (ripples, [(-5, 5)] * 3, [4.1, -3.3, 2.9], {}),
    "beside NaN": (lambda x: optimize.rosen(x) if x[1] < 1.03 else np.nan, [(-2, 2)] * 2, [-1.2, 1], {}),
    "xatol decides": (optimize.rosen, [(-20, 30)] * 2, [3, 4], {"xatol": 1e-2, "fatol": 10}),
    "fatol decides": (optimize.rosen, [(-20, 30)] * 2, [3, 4], {"xatol": 10, "fatol": 1e-7}),
}


def scipys_points(fun, bounds, x0, **options):
    points = []

    def noting(x):
        points.append(x.copy())
        return np.nan_to_num(fun(x), nan=np.inf)

    start = np.mean(bounds, axis=1) if x0 is None else x0
    optimize.minimize(noting, start, method="Nelder-Mead", bounds=bounds, options={"maxfev": 10**4, **options})
    return np.array(points)


def recorded(case):
    fun, bounds, x0, options = CASES[case]
    return abcd.record(fun, bounds, "nelder-mead", x0=x0, **options)


@pytest.mark.parametrize("case", CASES)
def test_nelder_mead_evaluates_scipys_points_and_stops_where_it_does(case):
    fun, bounds, x0, options = CASES[case]
    assert recorded(case).x == pytest.approx(scipys_points(fun, bounds, x0, **options), abs=1e-8)


def test_those_cases_take_every_move_and_meet_a_bound():
    assert {event.move for event in recorded("shrinking").events if isinstance(event, ev.Stepped)} == set(MOVES)
    assert any(isinstance(event, ev.Noted) and "box cuts" in event.text for event in recorded("into a bound").events)


def test_a_fixed_variable_is_left_out_and_maximising_only_turns_f_round():
    box = [(-2, 2), (7, 7), (-2, 2)]
    trace = abcd.record(lambda x: -optimize.rosen(x[::2]), box, "nelder-mead", x0=[-1.2, 7, 1], maximize=True)
    assert trace.x[:, ::2] == pytest.approx(recorded("valley").x)
    assert (trace.x[:, 1] == 7).all()


def test_a_log_variable_moves_in_its_logarithm():
    trace = abcd.record(lambda x: np.log(x[0] / 50) ** 2, [abcd.Log(1e-3, 1e3)], "nelder-mead", x0=[2])
    assert trace.x[:4, 0] == pytest.approx(2 * 1.05 ** np.arange(4))
    assert trace.result.x == pytest.approx([50], abs=1e-3)


@pytest.mark.parametrize(
    ("fun", "x0", "cause"),
    [
        (optimize.rosen, [-1.2, 1], "simplex-converged"),
        (lambda x: (x[0] + 1) ** 2 + x[1] ** 2, [-2, 1], "simplex-flat"),
        (lambda x: (x - 1) @ (x - 1), [1e-5, 1e-5], "simplex-too-small"),
    ],
)
def test_only_a_simplex_that_closed_in_claims_a_minimum(fun, x0, cause):
    trace = abcd.record(fun, [(-2, 2)] * 2, "nelder-mead", x0=x0)
    claimed = any(isinstance(event, ev.Noted) and event.minimum for event in trace.events)
    assert trace.stopped.cause == cause
    assert claimed == (trace.result.fun < 1e-6) == ("may not be" not in trace.result.message)


def test_a_simplex_that_cannot_shrink_stops_even_if_its_points_cost_nothing():
    def jump(x):
        return x[0] if x[0] > 0.3 else 2 - x[0]

    earlier = abcd.record(jump, [(0, 1)], "nelder-mead", max_evals=5)
    result = abcd.minimize(jump, [(0, 1)], "nelder-mead", xatol=0, fatol=0, known=earlier)
    assert result.status in (1, 2)
    assert result.x == pytest.approx([0.3])


def test_random_search_takes_the_seeds_numbers_in_order_whatever_the_budget():
    short, long = (abcd.record(np.sum, [(0, 1)] * 3, "random", seed=4, max_evals=budget) for budget in (137, 5000))
    assert np.array_equal(long.x, np.random.default_rng(4).random((5000, 3)))
    assert np.array_equal(short.x, long.x[:137])
    assert [len(batch.f) for _, batch in long.batches[:10]] == [1] * 10
    assert len(long.batches) < 100


@pytest.mark.parametrize("method", ["nelder-mead", "random"])
def test_each_step_lights_its_line_and_every_line_has_a_step(method):
    start = {"x0": CASES["shrinking"][2]} if method == "nelder-mead" else {"max_evals": 50}
    scene = build_scene(abcd.record(ripples, [(-5, 5)] * 3, method, **start))
    assert set(scene["steps"]["line"]) == set(range(len(scene["code"])))
    for line, sentence in zip(scene["steps"]["line"], scene["steps"]["sentence"], strict=True):
        if (move := sentence.partition(":")[0].lower()).replace(" ", "-") in MOVES:
            assert move in scene["code"][int(line)]
