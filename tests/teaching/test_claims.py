"""The lesson and the gallery say what to look for. These check that the solvers really do it."""

import json
import re
from itertools import pairwise

import numpy as np
import pytest

from abcd import events as ev
from abcd.links.reading import UNNAMED
from abcd.teaching import pictures
from abcd.teaching.gallery import EXHIBITS


def captions(picture, pattern):
    runs = json.loads(picture())["runs"]
    return {run["label"]: float(re.search(pattern, run["text"])[1].replace(",", "")) for run in runs}


def errors(picture):
    return captions(picture, r"Ends (\S+) above")


def count(trace, kind):
    return sum(isinstance(event, kind) for event in trace.events)


def error(trace):
    return trace.result.fun - trace.subject.f_min


def test_every_phase_of_the_opening_run_gains_visibly():
    trace = UNNAMED.record()
    turns = [step for step, event in enumerate(trace.events) if isinstance(event, ev.Switched | ev.Stopped)]
    bests = [min(event.f.min() for event in trace.events[:step] if isinstance(event, ev.Sampled)) for step in turns]
    assert [trace.events[step].phase for step in turns[:-1]] == ["coordinates", "sqp", "blocks"]
    assert all(before - after > 1 for before, after in pairwise(bests))
    assert error(trace) < 1e-3


def test_a_small_k_misses_and_a_large_k_crawls():
    missed, costs = errors(pictures.lipschitz), captions(pictures.lipschitz, r"after (\S+)")
    assert missed["K = 1"] > 100 > 1 > missed["K = 12"]
    assert costs["K = 200"] > 10 * costs["K = 12"]


def test_eps_can_be_too_small_and_too_large():
    missed = errors(pictures.epsilon)
    assert min(missed["ε = 0"], missed["ε = 0.5"]) > 100 * missed["ε = 0.0001"]


def test_the_first_cut_turns_with_the_bowl():
    cuts = [re.search(r"So (\w) is cut first", run["text"])[1] for run in json.loads(pictures.first_cut())["runs"]]
    assert cuts == list("xxyyyxxxyyyx")


def test_direct_grows_by_factors_and_abcd_does_not():
    bowl, _, abcd = (curve["y"] for curve in json.loads(pictures.curse())["options"]["chart"]["curves"])
    assert bowl[9] / bowl[4] > 10
    assert abcd[9] / abcd[4] < 3


def test_a_narrower_valley_and_a_later_switch_cost_more():
    for costs in (captions(pictures.zigzag, r"(\d+) sub-problem"), captions(pictures.switch, r"evaluation ([\d,]+)")):
        first_six = list(costs.values())[:6]
        assert first_six == sorted(first_six)


def test_rotation_defeats_abcd_beyond_two_variables():
    missed = errors(pictures.blocks)
    assert max(missed["Rastrigin, 6-D"], missed["Rotated, 2-D"]) < 1e-4 < 0.9 < missed["Rotated, 6-D"]


def alarms(trace):
    return " ".join(finding.title for finding in trace.diagnose() if finding.alarm)


BEHAVIOURS = {
    "three-phases": lambda t: count(t, ev.Switched) == 3,
    "three-minima": lambda t: all(np.abs(t.x - x).max(axis=1).min() < 0.05 for x in t.subject.minimisers),
    "zigzag": lambda t: count(t, ev.SubproblemBegan) > 20 and not count(t, ev.Modelled),
    "quadratic-model": lambda t: t.result.fun < 1e-8,
    "ties": lambda t: max(len(event.picks) for event in t.events if isinstance(event, ev.Selected)) > 20,
    "needle": lambda t: t.best_so_far[100] > 0.9 > 1e-4 > error(t),
    "large-constant": lambda t: t.result.fun - 1e6 > 1e-5 and "eps" in alarms(t),
    "bad-values": lambda t: np.isnan(t.f[0]) and error(t) < 1e-4,
    "twelve-dimensions": lambda t: count(t, ev.Switched) == 3 and t.n == 12,
    "rotation": lambda t: t.stopped.reason == "stall" and error(t) > 0.9,
    "restarts": lambda t: t.stopped.reason == "budget" and count(t, ev.Switched) > 6,
    "multilevel": lambda t: count(t, ev.Cut) and any(getattr(event, "phase", "") == "local" for event in t.events),
}


@pytest.mark.parametrize("exhibit", EXHIBITS, ids=lambda exhibit: exhibit.name)
def test_each_exhibit_shows_its_behaviour(exhibit):
    assert BEHAVIOURS[exhibit.name](exhibit.spec.record())
