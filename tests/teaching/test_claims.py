"""The tour, the lesson and the gallery say what to look for. These check that the solvers really do it."""

import itertools
import re

import numpy as np
import pytest
from scipy.optimize import minimize_scalar, shgo

import abcd
import testfuncs
from abcd import events as ev
from abcd.core.digits import for_console
from abcd.runs.outcome import outcome_of
from abcd.runs.reading import OPENING
from abcd.runs.spec import RunSpec
from abcd.teaching import blocks, lecture, many, pictures, restarts, tour, weaknesses
from abcd.teaching.gallery import EXHIBITS
from abcd.teaching.moments import spent_by, switch_to
from abcd.teaching.story import Shot, recorded
from abcd.views.scene.build import build_scene


def numbers(text):
    words = re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?", for_console(text))
    return [float(word.replace(",", "")) for word in words]


def captions(scene, pattern):
    return {shot.label: numbers(re.search(pattern, shot.text)[1])[0] for shot in scene.shots}


def errors(scene):
    return captions(scene, r"Ends (\S+) above")


def evaluated_by(shot):
    """The points and values up to the step at which a shot rests."""
    batches = [event for event in recorded(shot.spec).events[: shot.steps[-1] + 1] if isinstance(event, ev.Sampled)]
    return np.concatenate([batch.x for batch in batches]), np.concatenate([batch.f for batch in batches])


def event_of(shot):
    return recorded(shot.spec).events[shot.steps[-1]]


def calls_to_solve(name, n, method, seed=0):
    """Counted from outside the solver."""
    problem, values = testfuncs.get(name, n), []
    abcd.minimize(lambda x: values.append(problem(x)) or values[-1], problem.bounds, method, seed=seed, max_evals=1700)
    return next((k for k, value in enumerate(values, 1) if value - problem.f_min < 1e-4), np.inf)


def count(trace, kind):
    return sum(isinstance(event, kind) for event in trace.events)


def error(trace):
    return trace.result.fun - trace.subject.f_min


def test_the_opening_run_is_a_typical_win_for_abcd():
    costs = [calls_to_solve(OPENING.function, 2, "abcd", seed) for seed in range(9)]
    direct = calls_to_solve(OPENING.function, 2, "direct")
    assert 0.8 * np.median(costs) < costs[OPENING.seed]
    assert np.median(costs) < direct / 2.5
    assert numbers(tour.switch().caption) == [3, 1e-4, costs[OPENING.seed], direct]
    assert event_of(tour.switch().shots[0]).phase == "sqp"


def test_the_tour_counts_directs_samples_and_picks():
    scene = tour.partition()
    x, _ = evaluated_by(scene.shots[0])
    assert numbers(scene.caption) == [len(x), 3]
    for minimiser in testfuncs.get("branin").minimisers:  # A hundredth of the box holds over 3% of them.
        assert (np.abs(x - minimiser).max(axis=1) < 0.75).mean() > 0.03
    (shot,) = tour.hull().shots
    selection = event_of(shot)
    assert numbers(tour.hull().caption) == [len(selection.hull), len(evaluated_by(shot)[1])]
    assert len(selection.picks) == len(selection.hull)


def test_the_tour_compares_many_variables_at_equal_cost():
    scene = tour.many_variables()
    direct, ours = (evaluated_by(shot)[1] for shot in scene.shots)
    said = [10, len(ours), ours.min(), direct.min()]
    assert numbers(scene.caption) == pytest.approx(said, rel=5e-3, abs=5e-6)
    assert len(direct) == len(ours)
    assert ours.min() < 1e-3 < 5 < direct.min()


def test_the_tours_zigzag_is_slow():
    (shot,) = tour.zigzag().shots
    _, f = evaluated_by(shot)
    assert numbers(tour.zigzag().caption) == [event_of(shot).number, len(f)]
    assert f.min() > 0.01


def pairs_that_lead_lower(spec):
    """By brute force, where the blocks begin; and f there."""
    x, f = evaluated_by(Shot(spec, blocks.block_steps(spec)[:1]))
    lower, plane = set(), np.stack(np.meshgrid(*[np.linspace(-5.12, 5.12, 250)] * 2), -1).reshape(-1, 2)
    for pair in itertools.combinations(range(spec.n), 2):
        points = np.tile(x[f.argmin()], (len(plane), 1))
        points[:, pair] = plane
        if spec.fun(points).min() < f.min() - 1e-6:
            lower.add(pair)
    return lower, f.min()


def test_blocks_win_where_most_pairs_lead_lower_and_miss_the_only_one_that_does():
    (many_pairs, high), (one_pair, stuck) = map(pairs_that_lead_lower, (blocks.WINNING, blocks.MISSING))
    won, missed = (
        [recorded(spec).events[k] for k in blocks.block_steps(spec)[1:-1]] for spec in (blocks.WINNING, blocks.MISSING)
    )
    assert len(many_pairs) > 15 / 2
    assert len(one_pair) == 1
    assert len({block.axes for block in missed} - one_pair) == len(missed) == 6
    assert numbers(blocks.win().caption) == pytest.approx([high, len(won), won[-1].f], rel=5e-3)
    assert numbers(blocks.miss().caption) == pytest.approx([stuck, 6], rel=5e-3)
    assert numbers(blocks.side_by_side().caption) == pytest.approx([high, won[5].f], rel=5e-3)


def test_a_true_k_ends_within_the_tolerance_a_small_k_misses_and_a_large_k_crawls():
    (scene,) = pictures.lipschitz()
    lowest = minimize_scalar(lambda x: np.cos(9 * x) + np.sin(22 * x), bracket=(0.2, 0.23, 0.26)).fun
    missed, costs = errors(scene), captions(scene, r"after (\S+)")
    for shot in scene.shots:
        assert missed[shot.label] == pytest.approx(recorded(shot.spec).result.fun - lowest, rel=0.05, abs=1e-9)
        assert shot.spec.settings["K"] < 9 + 22 or missed[shot.label] < pictures.SHUBERT_TOLERANCE
    assert missed["K = 8"] > 0.4
    assert costs["K = 200"] > 5 * costs["K = 32"]


def test_a_widest_interval_is_always_picked_until_the_hole_is_found():
    shots = pictures.every_slope()[1].shots
    for shot in shots:
        x, f = evaluated_by(shot)
        selection, edge, widths = event_of(shot), 0.0, []
        for centre in np.sort(x[:, 0]):
            widths.append(2 * (centre - edge))
            edge += widths[-1]
        assert numbers(shot.text) == pytest.approx([max(widths)], rel=0.02)
        assert selection.leaders[-1] in selection.picks
        assert shot.label == f"Iteration {selection.iteration}"
        assert ("unseen" in shot.text) == (f.min() >= 1)
    assert "unseen" in shots[4].text
    assert "found" in shots[-1].text


def test_eps_is_taught_on_the_same_nine_intervals_and_costs_accuracy():
    scene = pictures.epsilon()[0]
    assert len({evaluated_by(shot)[0].tobytes() for shot in scene.shots}) == 1
    assert len(evaluated_by(scene.shots[0])[1]) == 9
    assert list(captions(scene, r"rejects (\d) of 3").values()) == [0, 0, 0, 1, 2, 2, 2]
    missed = list(errors(scene).values())
    assert missed == sorted(missed)
    assert missed[-1] > 1000 * missed[0]


def test_the_first_cut_turns_with_the_bowl():
    cuts = [re.search(r"So (\w) is cut first", shot.text)[1] for shot in pictures.first_cut()[0].shots]
    assert cuts == list("xxyyyxxxyyyx")


def test_direct_grows_by_factors_and_abcd_does_not():
    bowl, _, ours = (curve["y"] for curve in weaknesses.many_variables().chart["curves"])
    assert bowl[9] / bowl[4] > 10
    assert ours[9] / ours[4] < 3


def cost_of(spec, **settings):
    """The evaluations that DIRECT takes to come within 1e-4."""
    f = abcd.record(spec.fun, spec.box, "direct", max_evals=spec.max_evals, vectorized=True, **settings).f
    return next((k for k, value in enumerate(f, 1) if value - spec.f_min < 1e-4), np.inf)


@pytest.mark.parametrize(
    ("scene", "spec", "remedy", "loses_on"),
    [
        (weaknesses.one_side, weaknesses.TEN_VARIABLES, {"sides": "one", "ties": "one"}, "shekel-7"),
        (weaknesses.local_search, weaknesses.VALLEY, {"local": True}, "shekel-7"),
        (weaknesses.one_tie, weaknesses.PLATEAU, {"ties": "one"}, "branin"),
        (weaknesses.median_margin, weaknesses.RAISED, {"margin": "median"}, "ackley"),
        (weaknesses.onto_bound, weaknesses.RAMP, {"local": True}, "shekel-7"),
    ],
)
def test_each_remedy_wins_its_race_as_told_and_loses_elsewhere(scene, spec, remedy, loses_on):
    plain, remedied = cost_of(spec), cost_of(spec, **remedy)
    assert numbers(scene().caption)[-2:] == [remedied, min(plain, spec.max_evals)]
    assert remedied < plain / 3
    other = RunSpec(loses_on, testfuncs.get(loses_on).n, max_evals=2000)
    assert cost_of(other, **remedy) > cost_of(other)


def test_one_side_alone_saves_little():
    assert 0.7 < cost_of(weaknesses.TEN_VARIABLES, sides="one") / cost_of(weaknesses.TEN_VARIABLES) < 1


def test_each_weakness_is_what_its_caption_says():
    digits, ties, constant, bound = (
        scene() for scene in (weaknesses.slow_digits, weaknesses.ties, weaknesses.constant, weaknesses.boundary)
    )
    _, f = evaluated_by(digits.shots[0])
    assert numbers(digits.caption) == pytest.approx([len(f), f.min()], rel=0.1)
    shares = build_scene(recorded(weaknesses.VALLEY))["shares"]
    assert (shares["best"] < shares["near"] + shares["large"])[10:40].all()
    picked = event_of(ties.shots[0])
    assert numbers(ties.caption) == [len(picked.picks)]
    assert len(picked.picks) > 10 * len(picked.hull)
    run, last = recorded(weaknesses.RAISED), event_of(constant.shots[0])
    assert numbers(constant.caption) == pytest.approx([100, run.result.fun - run.subject.f_min], rel=0.01)
    assert (len(last.sizes), last.picks) == (2, last.leaders[-1:])
    x, _ = evaluated_by(bound.shots[0])
    assert numbers(bound.caption) == pytest.approx([len(x), x[:, 0].min()], rel=0.01)


def costs_in(name):
    """By the values of each cell, the evaluations that each of its stored runs took to solve."""
    design, costs = many.design_of(name), {}
    for (cell, _), outcome in zip(design.runs, many.outcomes(name), strict=True):
        costs.setdefault(design.values(cell), []).append(outcome.solved_at or np.inf)
    return costs


@pytest.mark.parametrize("name", many.PICTURES)
def test_the_stored_runs_are_todays(name):
    """If this fails, run python -m abcd.teaching.many. Another processor may round one descent otherwise."""
    sample = many.outcomes(name)[:: len(many.outcomes(name)) // 12]
    made = [outcome_of(one.spec, one.spec.record()) for one in sample]
    same = [
        new.row()._replace(fun=0, error=0, x=0) == old.row()._replace(fun=0, error=0, x=0)
        and abs(new.best - old.best) < 1e-5
        for new, old in zip(made, sample, strict=True)
    ]
    assert same.count(False) <= 2


def test_half_of_all_starts_fail_whatever_their_x1():
    costs = costs_in("starts")
    assert 0.4 < np.isfinite(list(costs.values())).mean() < 0.6
    assert len({(x2, cost < np.inf) for (_, x2), (cost,) in costs.items()}) == 27


def test_direct_fails_where_eps_times_the_constant_is_large():
    for (eps, offset), (cost,) in costs_in("constant").items():
        assert cost < np.inf or eps * offset > 0.005
        assert cost == np.inf or eps * offset < 1


def test_a_narrower_valley_and_a_later_switch_cost_more():
    valleys = [costs_in("zigzag")[c,][0] for c in (0, 0.6, 1.2, 1.5, 1.8, 1.9)]
    for costs in (valleys, list(captions(pictures.switch()[1], r"evaluation ([\d,]+)").values())[:6]):
        assert costs == sorted(costs)


def test_a_small_turn_defeats_abcd_with_four_variables_and_some_turns_do_with_two():
    solved = {cell: np.isfinite(costs).sum() for cell, costs in costs_in("rotation").items()}
    assert [(solved[0, n], solved[3, n]) for n in (4, 5, 6)] == [(3, 0)] * 3
    assert sorted(angle for (angle, n), count in solved.items() if n == 2 and count < 3) == [6, 9]


def test_abcd_plus_answers_where_abcd_fails():
    stuck, again, opened, rotated, six = restarts.scenes()
    failed, plus = (recorded(scene.shots[0].spec) for scene in (stuck, again))
    assert numbers(stuck.caption) == pytest.approx([failed.result.fun, len(failed.f), 3], rel=5e-3)
    assert failed.result.fun > 29
    assert (failed.x[0] == plus.x[0]).all()
    rows = [row for row in build_scene(plus)["starts"]["rows"] if row["origin"] != "surveys"]
    winners = [row for row in rows if row["minimum"] == 0]
    assert (rows[0]["origin"], rows[0]["best"]) == ("x0", False)
    assert numbers(again.caption) == [np.argmax(plus.f < 3 + 1e-4) + 1, len(winners), len(rows)]
    assert numbers(opened.caption) == [1, winners[0]["spent"]]
    assert opened.shots[0].steps == [winners[0]["chosen"]]
    assert winners[0]["spent"] > np.median([row["spent"] for row in winners])

    failed, plus = recorded(restarts.ROTATED), recorded(rotated.shots[0].spec)
    assert failed.result.fun > 0.9 > 1e-4 > plus.result.fun
    told = [6, failed.result.fun, len(failed.f), np.argmax(plus.f < 1e-4) + 1]
    assert numbers(rotated.caption) == pytest.approx(told, abs=1e-3)

    failed, plus = recorded(blocks.MISSING), recorded(six.shots[0].spec)
    agreeing = sum(row["best"] for row in build_scene(plus)["starts"]["rows"])
    assert failed.result.fun > plus.result.fun
    ending = [np.argmax(plus.f < 1e-4) + 1] if plus.result.fun < 1e-4 else [plus.result.fun, len(plus.f)]
    told = [failed.result.fun, len(failed.f), *ending, agreeing]
    assert numbers(six.caption) == pytest.approx(told, abs=0.05)


def test_the_game_knows_each_hidden_minimum():
    (scene,) = pictures.game()
    for shot, minimum in zip(scene.shots, scene.game, strict=True):
        assert len(recorded(shot.spec).f) == 40
        assert minimum["f"] == pytest.approx(shgo(shot.spec.fun, shot.spec.box, n=128).fun, abs=1e-4)


def test_the_example_lecture_quotes_its_runs():
    scenes = {scene.title: scene for scene in lecture.scenes()}
    assert numbers(scenes["The ε test"].caption) == [0.1, 1, 3]
    assert len(event_of(scenes["The ε test"].shots[0]).picks) == 2
    (shot,) = scenes["Your turn"].shots
    assert isinstance(recorded(shot.spec).events[shot.steps[0] + 1], ev.Selected)


def selections(trace):
    return [event for event in trace.events if isinstance(event, ev.Selected)]


def alarms(trace):
    return " ".join(finding.title for finding in trace.diagnose() if finding.alarm)


BEHAVIOURS = {
    "switch": lambda t: t.best_so_far[450] > 1 > 1e-8 > error(t),
    "direct-rev": lambda t: all(len(axes) == 1 for e in t.events if isinstance(e, ev.Divided) for axes in e.axes),
    "direct-gl": lambda t: any(set(event.picks) - set(event.leaders) for event in selections(t)),
    "plor": lambda t: max(len(event.picks) for event in selections(t)) == 2,
    "three-phases": lambda t: count(t, ev.Switched) == 3,
    "three-minima": lambda t: all(np.abs(t.x - x).max(axis=1).min() < 0.05 for x in t.subject.minimisers),
    "zigzag": lambda t: count(t, ev.SubproblemBegan) > 20 and not count(t, ev.Modelled),
    "quadratic-model": lambda t: t.result.fun < 1e-8,
    "ties": lambda t: max(len(event.picks) for event in t.events if isinstance(event, ev.Selected)) > 20,
    "needle": lambda t: t.best_so_far[40] > 0.9 > 1e-4 > error(t),
    "large-constant": lambda t: t.result.fun - 1e6 > 1e-5 and "eps" in alarms(t),
    "bad-values": lambda t: np.isnan(t.f[0]) and error(t) < 1e-4,
    "constraints": lambda t: t.result.maxcv == 0 and t.f.min() < t.subject.f_min < t.result.fun < -0.971,
    "twelve-dimensions": lambda t: error(t) < 1e-4 and t.n == 12,
    "blocks": lambda t: t.best_so_far[spent_by(t, switch_to(t, "blocks")) - 1] > 5 * t.result.fun,
    "rotation": lambda t: t.stopped.reason == "stall" and error(t) > 0.9,
    "restarts": lambda t: (
        t.best_so_far[600] < t.subject.f_min + 1e-6 and (np.ptp(t.x[600:], axis=0) > (4.8, 3.2)).all()
    ),
    "multilevel": lambda t: count(t, ev.Cut) and any(getattr(event, "phase", "") == "local" for event in t.events),
}


@pytest.mark.parametrize("exhibit", EXHIBITS, ids=lambda exhibit: exhibit.name)
def test_each_exhibit_shows_its_behaviour(exhibit):
    assert BEHAVIOURS[exhibit.name](recorded(exhibit.spec))
