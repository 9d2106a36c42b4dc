"""Jones's (2001) rules for constraints and integers, against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.events import Selected
from abcd.solvers.direct import constrained
from abcd.solvers.direct.contenders import Contenders
from abcd.solvers.direct.envelope import lower_envelope
from abcd.solvers.direct.verdicts import verdicts_by_value


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 12))
def test_the_envelope_is_what_a_sweep_of_t_finds(seed, count):
    rng = np.random.default_rng(seed)
    d, f = 3.0 ** -rng.integers(0, 4, count), rng.normal(size=count)
    penalty = np.where(f < 0, rng.exponential(size=count), rng.exponential(size=count) * (rng.random(count) < 0.5))
    # The least h can change only where two of its straight pieces meet.
    pieces = [
        *((p / s, 0.0) for p, s in zip(penalty, d, strict=True)),
        *(((v + p) / s, -1 / s) for v, p, s in zip(f, penalty, d, strict=True)),
    ]
    meetings = [(a - c) / (e - b) for (a, b), (c, e) in itertools.combinations(pieces, 2) if b != e]
    places = np.unique([-1e9, -0.01, *(round(t, 9) for t in meetings if t < -0.01)])
    t = (places[1:] + places[:-1])[:, None] / 2
    swept = set(((np.maximum(f - t, 0) + penalty) / d).argmin(axis=1).tolist())
    assert set(lower_envelope(d, f, penalty, -0.01)) == swept


@pytest.mark.parametrize(("name", "most"), [("gomez", 500), ("g08", 130), ("g24", 1000), ("three-bar-truss", 800)])
def test_a_constrained_problem_is_solved_whatever_the_units_of_its_constraints(name, most):
    problem = testfuncs.get(name)
    target = {"f_target": problem.f_min, "f_tol": 1e-4 * abs(problem.f_min), "max_evals": most}
    plain = abcd.record(problem, problem.bounds, "direct-rev", constraints=problem.constraints, **target)
    assert plain.result.success
    scaled = [
        {
            "type": "ineq",
            "fun": lambda x, one=one, k=k: 2.0 ** (30 * (-1) ** k) * min(one.ub - one.fun(x), one.fun(x) - one.lb),
        }
        for k, one in enumerate(problem.constraints)
    ]
    np.testing.assert_array_equal(
        abcd.record(problem, problem.bounds, "direct-rev", constraints=scaled, **target).x, plain.x
    )


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 3), st.booleans(), st.booleans(), st.booleans())
def test_the_contenders_give_the_picks_that_scoring_every_rectangle_gives(seed, m, stepped, holed, whole):
    rng = np.random.default_rng(seed)
    A, b, centre = rng.normal(size=(m, 3)), rng.normal(size=m) + 0.5, rng.normal(size=3)

    def f(x):
        return (
            np.nan if holed and np.sin(7 * x.sum()) > 0.5 else np.round(np.sum((x - centre) ** 2), 1 if stepped else 15)
        )

    def events():
        limits = {"type": "ineq", "fun": lambda x: np.round(b - A @ x, 1 if stepped else 15)}
        bounds = [(-2, 2), (-2, 2), abcd.Int(-3, 4) if whole else (-2, 2)]
        return abcd.record(f, bounds, "direct-rev", constraints=limits, max_evals=700).events

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Contenders, "_thin", lambda *_: None)
        patch.setattr(constrained, "unbeaten", lambda by_size, f, *_: np.arange(len(f)))
        from_all = events()
    assert events() == from_all


def test_a_selection_scores_a_small_share_of_a_long_run():
    problem, scored, at = testfuncs.get("gomez"), [], Contenders.at
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Contenders, "at", lambda *arguments: scored.append(at(*arguments)) or scored[-1])
        abcd.minimize(problem, problem.bounds, "direct-rev", constraints=problem.constraints, max_evals=4000)
    assert max(map(len, scored)) < 800


def test_until_a_point_is_feasible_one_rectangle_is_picked_and_the_rest_lose_for_their_violation():
    problem = testfuncs.get("g06")
    trace = abcd.record(problem, problem.bounds, "direct-rev", constraints=problem.constraints, max_evals=120)
    first_feasible = trace.step_of(int(np.argmin(trace.violation)))
    assert trace.violation.min() == 0
    for step, event in enumerate(trace.events):
        if isinstance(event, Selected):
            assert event.rule == ("least-violation" if step < first_feasible else "envelope")
        if isinstance(event, Selected) and step < first_feasible:
            kinds = sorted(verdict.kind for verdict in verdicts_by_value(event))
            assert kinds == ["chosen"] + ["infeasible"] * (len(kinds) - 1)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(0, 6)), min_size=1, max_size=3), st.integers(0, 99))
def test_an_integer_space_is_evaluated_once_through_and_its_minimum_is_proved(ranges, seed):
    points = list(itertools.product(*(range(low, low + more + 1) for low, more in ranges)))
    table = dict(zip(points, np.random.default_rng(seed).normal(size=len(points)), strict=True))
    trace = abcd.record(lambda x: table[tuple(x)], [abcd.Int(low, low + more) for low, more in ranges], "direct-rev")
    assert sorted(map(tuple, trace.x)) == points
    assert trace.result.success
    assert trace.result.fun == min(table.values())


def test_a_range_of_integers_is_cut_as_jones_cuts_it():
    """[1, 8] is sampled at 4, and its thirds [1, 2], [3, 6] and [7, 8] at 1, 4 and 7."""
    assert abcd.record(lambda x: x[0], [abcd.Int(1, 8)], "direct-rev", max_evals=3).x.ravel().tolist() == [4, 7, 1]
