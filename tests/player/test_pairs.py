"""The matrix of pairs, against brute force and against what the blocks then did."""

import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

import abcd
import testfuncs
from abcd import events as ev
from abcd.core.digits import short
from abcd.teaching.moments import steps_of, switch_to
from abcd.views.scene.build import SceneBuilder, build_scene
from abcd.views.scene.packing import pack

ROTATED = testfuncs.get("rotated-rastrigin", 6)


def run_of(seed, fun=ROTATED, **settings):
    trace = abcd.record(fun, ROTATED.bounds, "abcd", seed=seed, max_evals=9000, **settings)
    switch = switch_to(trace, "blocks")
    return trace, switch, [step for step in steps_of(trace, ev.SubproblemEnded) if step > switch]


def gain_by_brute_force(point, pair):
    def on_plane(places):
        points = np.tile(point, (*np.shape(places)[:-1], 1))
        points[..., pair] = places
        return ROTATED(points)

    grid = np.stack(np.meshgrid(*[np.linspace(-5.12, 5.12, 200)] * 2), -1).reshape(-1, 2)
    lowest = minimize(on_plane, grid[on_plane(grid).argmin()], bounds=ROTATED.bounds[:2]).fun
    return max(0, ROTATED(point) - lowest)


@pytest.mark.parametrize("seed", [4, 5])
def test_each_pairs_gain_is_that_of_brute_force(in_node, seed):
    trace, switch, _ = run_of(seed)
    point = trace.space.from_unit(np.array(trace.events[switch + 1].base))
    shown = in_node(trace, f"surveyed({switch})")
    gains = {tuple(pair["axes"]): pair["gain"] for pair in shown["pairs"]}
    true = {pair: gain_by_brute_force(point, list(pair)) for pair in itertools.combinations(range(6), 2)}
    assert gains == pytest.approx(true, abs=1e-3)
    assert shown["words"].startswith(f"{sum(gain > 1e-6 for gain in true.values())} of 15 pairs lead")
    assert "Judged on a 65 × 65 grid" in shown["words"]


@pytest.mark.parametrize("seed", range(6))
def test_the_switch_foretells_whether_the_blocks_gain(in_node, seed):
    trace, switch, ends = run_of(seed)
    lower = {tuple(pair["axes"]) for pair in in_node(trace, f"surveyed({switch}).pairs") if pair["leads"]}
    first_six = [trace.events[step] for step in ends[:6]]
    assert any(block.axes in lower for block in first_six) == any(not block.stalls for block in first_six)


def test_the_stop_names_what_was_missed_and_the_map_shows_it(in_node):
    trace, _, ends = run_of(5)
    shown = in_node(trace, "surveyed('end')")
    drawn = {trace.events[step].axes for step in ends}
    assert {tuple(pair["axes"]) for pair in shown["pairs"] if pair["recent"]} == drawn
    assert [pair["axes"] for pair in shown["pairs"] if pair["leads"]] == [shown["map"]]
    assert f"None of the {len(drawn)} pairs drawn last does" in shown["words"]
    assert f"They drew {len(drawn)} of the 15 pairs" in build_scene(trace)["steps"]["sentence"][-1]


def test_a_stop_among_gains_too_small_for_eps_says_so(in_node):
    trace, _, _ = run_of(4)
    most = max(gain_by_brute_force(trace.result.x, list(pair)) for pair in itertools.combinations(range(6), 2))
    assert most < 1e-4 * trace.result.fun
    assert f"ε test asks for {short(1e-4 * trace.result.fun, 2)}." in in_node(trace, "surveyed('end').words")


def test_each_block_is_told_and_marked_with_its_own_pair_gain_and_cost(in_node):
    trace, switch, ends = run_of(4)
    scene, shown = build_scene(trace), in_node(trace, f"{ends}.map((step) => surveyed(step))")
    assert scene["opening"] == switch
    for number, (before, step, matrix) in enumerate(zip([switch, *ends], ends, shown, strict=False), 1):
        block, sentence = trace.events[step], scene["steps"]["sentence"][step]
        (pair,) = [pair for pair in matrix["pairs"] if pair["current"]]
        assert pair["block"] == {
            "number": number,
            "axes": [*block.axes],
            "gain": block.decrease,
            "stalled": block.stalls > 0,
        }
        assert matrix["map"] == pair["axes"]
        assert pair["gain"] >= block.decrease
        assert sentence.startswith(f"Block {number}: x{block.axes[0] + 1} and x{block.axes[1] + 1}, drawn at random.")
        spent = scene["steps"]["spent"][step] - scene["steps"]["spent"][before]
        assert ("costs and gains nothing" if block.repeated else f"In {spent:.0f} evaluations") in sentence


def test_a_block_of_three_in_order_holds_three_pairs(in_node):
    trace, _, ends = run_of(4, m2=3, order2="sequential")
    pairs = in_node(trace, f"surveyed({ends[1]}).pairs")
    assert [pair["axes"] for pair in pairs if pair["current"]] == [[3, 4], [3, 5], [4, 5]]
    assert build_scene(trace)["steps"]["sentence"][ends[1]].startswith("Block 2: x4, x5 and x6, the next in order.")


@pytest.mark.parametrize("maximize", [False, True])
def test_just_the_variables_that_share_a_term_interact(in_node, maximize):
    text = "(x1 - x2/2)^2 + x2^2 + 1000000 + exp(x3^2 + x4^2) + sqrt(x5) + cos(9 x5)"
    formula = testfuncs.formula(f"-({text})" if maximize else text)
    trace = abcd.record(formula, [(-1, 1)] * 4 + [(-0.5, 2)], "direct", max_evals=60, maximize=maximize)
    shown = in_node(trace, "surveyed('end', 'interaction')")
    shifts = {tuple(pair["axes"]): pair["plane"]["shift"] for pair in shown["pairs"] if pair["plane"]["interacts"]}
    assert shifts == {(0, 1): 0.5, (2, 3): 0}  # The best x1 is x2/2, and the best x3 is always 0.
    assert shown["words"].startswith("2 of 10 pairs interact. In 1 of them, moving")
    assert ("higher" in in_node(trace, "surveyed('end', 'pairs').words")) == maximize


def test_of_ones_own_function_only_the_searched_planes_are_known_until_the_rest_are_paid_for(in_node):
    trace, _, ends = run_of(5, fun=lambda x: ROTATED(x))
    builder = SceneBuilder(trace)
    free = in_node(pack(builder.catch_up()), "surveyed('end')")
    assert {tuple(pair["axes"]) for pair in free["pairs"] if pair["gain"] is not None} == {
        trace.events[k].axes for k in ends
    }
    assert (
        free["words"].strip()
        == "None of the 6 known pairs leads lower. DIRECT found nothing lower in the 6 pairs drawn last."
    )

    slices = [{"axes": pair["axes"], "nodes": 9} for pair in free["pairs"]]
    points = builder.probes.wanted({"anchor": builder.catch_up()["moves"]["x"][-1].tolist(), "slices": slices})
    assert len(points) == 15 * 81
    for point in points:
        builder.probes.tell(point, ROTATED(point))
    paid = in_node(pack(builder.catch_up()), "surveyed('end', 'interaction')")
    assert paid["words"].startswith("All 15 pairs interact.")
    assert paid["words"].endswith("Judged on a 9 × 9 grid, which misses what is narrower.")
