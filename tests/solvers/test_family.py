"""direct-rev, direct-gl, plor and the caller's own rule, against DIRECTGO's counts and their definitions."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abcd
import testfuncs
from abcd.events import Divided, Sampled, Selected
from abcd.solvers.direct.verdicts import verdicts_by_distance, verdicts_by_value
from abcd.trace.cells import Tilings
from abcd.trace.reproduce import python_lines

JONES = ["shekel-5", "shekel-7", "shekel-10", "hartman-3", "hartman-6", "goldstein-price", "branin", "six-hump-camel"]
JONES += ["shubert"]
COUNTS = {
    "plor": [7133, 133, 133, 111, 311, 85, 319, 211, 1509],
    "direct-rev": [105, 1037, 1053, 191, 253, 135, 151, 197, 2291],
    "direct-gl": [1181, 1179, 1151, 583, 2403, 303, 449, 237, 581],
    "aggressive": [2005, 2005, 2005, 1041, 8529, 375, 513, 513, 12821],
}


def aggressive(boxes):
    """The lowest of each size; of equal ones, the newest."""
    groups = (np.flatnonzero(boxes.size == size)[::-1] for size in np.unique(boxes.size))
    return [group[boxes.value[group].argmin()] for group in groups]


def definition_1(boxes):
    d, f = boxes.size, boxes.value
    picks = []
    for j in (j for j in range(len(d)) if f[j] <= f[d == d[j]].min() + 1e-13):
        low = max([(f[j] - f[i]) / (d[j] - d[i]) for i in np.flatnonzero(d < d[j])], default=0)
        high = min([(f[i] - f[j]) / (d[i] - d[j]) for i in np.flatnonzero(d > d[j])], default=np.inf)
        if low <= high and high > 0 and f[j] - high * d[j] <= boxes.f_min - 1e-4 * abs(boxes.f_min):
            picks.append(j)
    return picks


def count(name, method, **options):
    f = testfuncs.get(name)
    target = {"f_target": f.f_min, "f_tol": 1e-4 * abs(f.f_min), "max_evals": 20_000}
    return abcd.minimize(f, f.bounds, method, vectorized=True, **target, **options).nfev


@pytest.mark.parametrize("method", COUNTS)
@pytest.mark.parametrize("name", JONES)
def test_the_counts_on_the_jones_problems(method, name):
    found = count(name, "direct", select=aggressive) if method == "aggressive" else count(name, method)
    # Many rectangles are equally far from the best point, so the last bit moves DIRECT-GL's counts.
    slack = 0.25 if method == "direct-gl" else 0.01 if (method, name) == ("direct-rev", "shekel-10") else 0
    if (method, name) == ("aggressive", "shubert"):
        # DIRECTGO goes on cutting below what floating point resolves, and so pays for many points twice.
        f = testfuncs.get(name)
        result = abcd.minimize(f, f.bounds, "direct", select=aggressive, max_evals=found)
        assert (result.nit, found < 12821) == (67, True)
        return
    assert found == pytest.approx(COUNTS[method][JONES.index(name)], rel=slack)


@pytest.mark.parametrize(("name", "published"), [("branin", 195), ("hartman-3", 199), ("shekel-5", 155)])
def test_definition_1_as_an_own_rule_takes_the_published_count(name, published):
    assert count(name, "direct", select=definition_1) == published


def bumpy(seed, n):
    rng = np.random.default_rng(seed)
    centre, waves = rng.random(n), rng.normal(size=n) * 9
    return lambda x: float(((x - centre) ** 2).sum() + 0.2 * np.sin(waves @ x))


def selections(trace):
    """Each selection with every rectangle's number of cuts, value and centre, rebuilt from the events."""
    tilings = Tilings(trace.started)
    for step, event in enumerate(trace.events):
        tilings.follow(step, event)
        if isinstance(event, Selected):
            cells = [tilings.tiling.cells[index] for index in tilings.tiling.current]
            samples = [cell.sample for cell in cells]
            yield event, np.array([cell.depth for cell in cells]), trace.f[samples], trace.x[samples]


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_direct_gl_picks_exactly_what_no_larger_rectangle_matches(seed, n):
    trace = abcd.record(bumpy(seed, n), [(0, 1)] * n, "direct-gl", max_evals=120)
    for event, cuts, f, x in selections(trace):
        distance, steps = np.linalg.norm(x - x[f.argmin()], axis=1), set()
        for score, verdicts in ((f, verdicts_by_value(event)), (distance, verdicts_by_distance(event))):
            assert len(verdicts) == len(set(cuts))
            for one in verdicts:
                mine, larger = score[one.rectangle], score[cuts < cuts[one.rectangle]].min(initial=np.inf)
                assert mine <= score[cuts == cuts[one.rectangle]].min() + 1e-12
                if one.kind == "step":
                    steps.add(one.rectangle)
                    assert mine < larger + 1e-12
                else:
                    assert cuts[one.rival] < cuts[one.rectangle]
                    assert mine - score[one.rival] == pytest.approx(one.gap, abs=1e-12)
                    assert one.gap >= 0
        assert sorted(event.picks) == sorted(steps)


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_plor_picks_the_two_ends_of_what_definition_1_would(seed, n):
    trace = abcd.record(bumpy(seed, n), [(0, 1)] * n, "plor", max_evals=80)
    for event, *_ in selections(trace):
        leaders = type("Boxes", (), {"size": np.array(event.sizes), "value": np.array(event.values)})
        leaders.f_min = min(event.values)
        optimal = [event.leaders[j] for j in definition_1(leaders)]
        assert set(event.picks) == {optimal[0], optimal[-1]}
        assert [one.rectangle for one in verdicts_by_value(event) if one.kind == "between"] == optimal[1:-1]


def test_direct_rev_cuts_the_longest_side_that_was_cut_least_often():
    trace = abcd.record(bumpy(1, 3), [(0, 1)] * 3, "direct-rev", max_evals=300)
    tilings, cuts = Tilings(trace.started), Counter()
    for step, event in enumerate(trace.events):
        for number, (axis,) in zip(event.rectangles, event.axes, strict=True) if isinstance(event, Divided) else ():
            sides = np.diff([tilings.tiling.extent(tilings.tiling.current[number], i) for i in range(3)]).ravel()
            assert axis == min(np.flatnonzero(sides > sides.max() / 2), key=lambda i: cuts[i])
            cuts[axis] += 1
        tilings.follow(step, event)
    assert cuts.total() > 100


@pytest.mark.parametrize("method", ["direct", "direct-l", "direct-rev", "abcd"])
def test_a_rule_sees_the_rectangles_and_its_reasons_are_kept(method, tmp_path):
    f, seen = bumpy(0, 2), []

    def greedy(boxes):
        seen.append(boxes)
        return {boxes.value.argmin(): "the lowest", boxes.size.argmax(): "the largest"}

    abcd.record(f, [(0, 1)] * 2, method, select=greedy, max_evals=90, path=tmp_path / "run")
    trace = abcd.load(tmp_path / "run")
    for boxes, (event, cuts, values, centres) in zip(seen, selections(trace), strict=False):
        assert (boxes.iteration, boxes.f_min, len(boxes.size)) == (event.iteration, values.min(), len(cuts))
        assert boxes.value.tolist() == [f(x) for x in boxes.centre]
        assert np.array_equal(centres[event.picks[0]], boxes.centre[boxes.value.argmin()])
        assert event.reasons == ("the lowest", "the largest")[-len(event.picks) :]
        assert not boxes.value.flags.writeable
    assert len(seen) > 5
    assert "select=select" in python_lines(trace)
    assert "the rule greedy" in " ".join(dict(trace.method.listing(trace.started)))


@pytest.mark.parametrize(
    ("late", "cause"),
    [
        (lambda boxes: [], "picked nothing"),
        (lambda boxes: None, "picked nothing"),
        (lambda boxes: boxes.value > np.inf, "picked nothing"),
        (lambda boxes: [len(boxes.size)], "out of range"),
        (lambda boxes: [-1], "out of range"),
        (lambda boxes: [0.0], "not a position"),
        (lambda boxes: "0", "not a position"),
        (lambda boxes: 1 / 0, "raised ZeroDivisionError"),
        (lambda boxes: next(iter(())), "raised StopIteration"),
        (lambda boxes: boxes.value.sort(), "read-only"),
    ],
)
def test_a_rule_that_fails_is_named_and_loses_nothing(late, cause, tmp_path):
    def rule(boxes):
        return late(boxes) if boxes.iteration == 4 and broken else aggressive(boxes)

    run, broken = {"fun": bumpy(0, 2), "bounds": [(0, 1)] * 2, "method": "direct", "max_evals": 60}, True
    with pytest.raises(ValueError, match=f"in iteration 4 the selection rule 'rule'.*{cause}") as caught:
        abcd.record(**run, select=rule, path=tmp_path / "run")
    saved, broken = abcd.load(tmp_path / "run"), False
    assert saved.f.tolist() == caught.value.trace.f.tolist()
    assert (caught.value.result.nfev, caught.value.result.fun) == (len(saved.f), saved.f.min())
    whole = abcd.record(**run, select=rule)
    assert len(saved.f) == [event.first for event in whole.events if isinstance(event, Sampled)][4]
    assert abcd.record(**run, select=rule, resume=saved).events == whole.events


def test_a_mask_a_single_position_and_a_repeat_are_all_understood():
    rules = [lambda b: np.arange(len(b)) == b.size.argmax(), lambda b: b.size.argmax(), lambda b: [b.size.argmax()] * 2]
    runs = [abcd.record(bumpy(0, 2), [(0, 1)] * 2, "direct", select=rule, max_evals=40).events for rule in rules]
    assert runs[0] == runs[1] == runs[2]


def test_a_rule_that_cannot_be_used_is_refused():
    with pytest.raises(ValueError, match="soo takes no selection rule"):
        abcd.minimize(np.sum, [(0, 1)], "soo", select=aggressive)
    with pytest.raises(TypeError, match="select must be a function"):
        abcd.minimize(np.sum, [(0, 1)], "direct", select="aggressive")
    with pytest.raises(ValueError, match="cannot resume: select is None"):
        abcd.record(np.sum, [(0, 1)], "direct", resume=abcd.record(np.sum, [(0, 1)], "direct", select=aggressive))
