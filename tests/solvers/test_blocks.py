import numpy as np
import pytest

import abcd
import testfuncs
from abcd.events import Sampled, Selected, StartChosen, SubproblemBegan, SubproblemEnded, Switched
from testfuncs.catalogue import HEDAR

ROSENBROCK = testfuncs.get("rosenbrock", 5)


def run(f=ROSENBROCK, **options):
    return abcd.record(f, f.bounds, "abcd", vectorized=True, **{"max_evals": 50_000, "block_evals": 30} | options)


def of_kind(trace, kind, phase=None):
    found, current = [], "start"
    for event in trace.events:
        current = event.phase if isinstance(event, Switched) else current
        if isinstance(event, kind) and phase in (None, current):
            found.append(event)
    return found


def phases(trace):
    return [event.phase for event in of_kind(trace, Switched)]


def test_it_solves_at_least_34_of_the_38_hedar_instances():
    unsolved = []
    for name, n in HEDAR:
        f = testfuncs.get(name, n)
        if not abcd.minimize(f, f.bounds, "abcd", f_target=f.f_min, max_evals=200_000, vectorized=True).success:
            unsolved.append((name, n))
    assert len(HEDAR) == 38
    assert len(unsolved) <= 4, unsolved


def test_without_a_known_minimum_it_stops_by_itself_at_the_minimum():
    trace = run()
    assert (trace.stopped.reason, trace.result.success) == ("stall", True)
    assert trace.result.fun < 1e-8


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ["coordinates", "sqp", "blocks"]),
        ({"sqp": "first"}, ["sqp", "coordinates", "blocks"]),
        ({"sqp": "never", "max_evals": 12_000, "eps1": 0.1}, ["coordinates", "blocks"]),
        ({"T1": "never", "max_evals": 3000}, ["coordinates"]),
    ],
)
def test_the_phases_come_in_the_order_asked_for(settings, expected):
    assert phases(run(**settings)) == expected


@pytest.mark.parametrize("number", [1, 7])
def test_sqp_can_follow_a_chosen_sub_problem(number):
    trace = run(sqp=number)
    assert [event.number for event in of_kind(trace, SubproblemEnded, "coordinates")] == list(range(1, number + 1))
    assert phases(trace) == ["coordinates", "sqp", "blocks"]


@pytest.mark.parametrize(("patience", "small"), [(1, 1e-3), (3, 1e-3), (5, 0.5)])
def test_the_switch_comes_with_the_first_t1_gains_in_a_row_of_at_most_eps1(patience, small):
    trace = run(T1=patience, eps1=small)
    ended = of_kind(trace, SubproblemEnded, "coordinates")
    gains = -np.diff([of_kind(trace, StartChosen)[0].f, *(event.f for event in ended)])
    stalled = "".join("s" if gain <= small else "-" for gain in gains)
    assert stalled.index("s" * patience) == len(stalled) - patience
    assert [event.stalls for event in ended[-patience:]] == list(range(1, patience + 1))
    assert of_kind(trace, Switched)[1].decreases == tuple(gains[-patience:])


@pytest.mark.parametrize(("n", "settings", "expected"), [(3, {}, 3), (9, {}, 6), (9, {"stall_limit": 11}, 11)])
def test_the_stall_rule_counts_min_n_6_sub_problems_of_the_block_phase(n, settings, expected):
    trace = run(testfuncs.get("sphere", n), **settings)
    assert len(of_kind(trace, SubproblemEnded, "blocks")) == expected


def test_stall_tol_says_which_gains_count_as_none():
    loose, tight = (run(sqp="never", T1=1, eps1=1e9, stall_tol=tol, max_evals=3000) for tol in (1e9, 1e-9))
    assert len(of_kind(loose, SubproblemEnded, "blocks")) == 5 < len(of_kind(tight, SubproblemEnded, "blocks"))


@pytest.mark.parametrize(("q", "seed"), [(1, 0), (10, 1), (25, 2)])
def test_the_start_is_the_best_of_q_points_one_in_each_slab(q, seed):
    trace = run(q=q, seed=seed, max_evals=100)
    first = of_kind(trace, Sampled)[0]
    slabs = np.sort(((first.x + 5) / 15 * q).astype(int), axis=0)
    assert (slabs == np.arange(q)[:, None]).all()
    assert of_kind(trace, StartChosen)[0].f == first.f.min()


def test_a_given_start_is_evaluated_exactly_and_held_in_the_other_coordinates():
    x0 = [0.1, 0.7, -1.3, 2.2, 9.9]
    trace = run(x0=x0, max_evals=25)
    assert trace.x[0].tolist() == x0
    assert (trace.x[:, 1:] == x0[1:]).all()


def test_sequential_blocks_wrap_around():
    trace = run(m1=2, m2=3, order2="sequential")
    first, second = ([e.axes for e in of_kind(trace, SubproblemEnded, phase)] for phase in ("coordinates", "blocks"))
    assert first[:4] == [(0, 1), (2, 3), (0, 4), (1, 2)]
    assert second[:3] == [(0, 1, 2), (0, 3, 4), (1, 2, 3)]


def test_random_blocks_follow_the_seed():
    def blocks(seed):
        trace = run(order1="random", sqp=30, stall_limit=30, seed=seed, block_evals=5)
        return [[e.axes for e in of_kind(trace, SubproblemEnded, phase)] for phase in ("coordinates", "blocks")]

    singles, pairs = blocks(1)
    assert blocks(1) == [singles, pairs] != blocks(2)
    assert singles[:5] != [(axis,) for axis in range(5)]
    assert {len(set(pair)) for pair in pairs} == {2}
    assert len(set(pairs)) >= 7


@pytest.mark.parametrize("block_evals", [10, 60])
def test_a_sub_problem_moves_only_its_block_and_ends_with_the_iteration_that_spends_its_share(block_evals):
    trace, batches, best = run(block_evals=block_evals), [], np.inf
    for event in trace.events:
        if isinstance(event, SubproblemBegan):
            began, batches = event, []
        elif isinstance(event, Sampled):
            batches.append(event.x)
            best = min(best, event.f.min()) if event.purpose != "gradient" else best
        elif isinstance(event, SubproblemEnded) and not event.repeated:
            x = np.vstack(batches)
            assert tuple(np.flatnonzero(np.ptp(x, axis=0))) == began.axes
            assert len(x) - len(batches[-1]) < block_evals * len(began.axes) <= len(x)
            assert event.f == pytest.approx(best, abs=1e-12)


def test_eps_reaches_the_inner_direct():
    for event in of_kind(run(eps=0.25, max_evals=200), Selected):
        assert event.threshold == pytest.approx(0.75 * min(event.values))


def test_in_two_dimensions_the_pair_is_solved_once():
    trace = run(testfuncs.get("goldstein-price"), stall_limit=5)
    assert len(of_kind(trace, SubproblemBegan, "blocks")) == 1
    assert len(of_kind(trace, SubproblemEnded, "blocks")) >= 5


def test_block_tol_ends_a_sub_problem_with_the_iteration_that_gets_below_it():
    options = {"block_tol": 3.0**-6 * 1.01, "block_evals": 10_000, "eps": 0, "x0": [0.9, 0.9]}
    events = list(abcd.steps(lambda x: abs(x[0] - 0.31) + abs(x[1] - 0.62), [(0, 1)] * 2, "abcd", **options))
    end = next(step for step, event in enumerate(events) if isinstance(event, abcd.events.SubproblemEnded))
    last = [event for event in events[:end] if isinstance(event, abcd.events.Selected)][-1]
    assert 2 * last.sizes[0] == pytest.approx(3.0**-5)
    assert events[end].point[0] == pytest.approx(0.31, abs=3.0**-6 / 2)


def test_the_pseudo_code_shows_the_settings_that_ran():
    def lines(**settings):
        trace = abcd.record(np.sum, [(0, 1)] * 9, "abcd", max_evals=1, **settings)
        return [text for text, _ in trace.method.listing(trace.started) if not text.startswith(" ")][1:-1]

    sqp = "SQP: measure the slope and fit a quadratic model"
    first, last = "Until 3 gains in a row are at most 0.001:", "Until 6 gains in a row are at most 1e−6:"
    assert lines() == [first, sqp, last]
    assert lines(stall_limit=20, sqp="first") == [sqp, first, last.replace("6 gains", "20 gains")]
    assert lines(T1="never") == [last.replace("6 gains", "9 gains")]
