"""The scene of a run that is still going: its gains, and the slices that a viewer asks for."""

from itertools import accumulate

import numpy as np
import pytest

import abcd
import testfuncs
from abcd import events as ev
from abcd.trace.growing import OpenRecord
from abcd.views.scene import thinning
from abcd.views.scene.build import SceneBuilder, build_scene
from abcd.views.scene.packing import pack
from abcd.views.scene.probes import Probes


def appended(old, gain):
    if gain is None or "value" in gain:
        return gain["value"] if gain else old
    if "keys" in gain:
        return old | {key: appended(old.get(key), change) for key, change in gain["keys"].items()}
    if "items" in gain:
        return list((dict(enumerate(old)) | dict(gain["items"])).values())
    numbers = np.ravel(old).astype(float)
    for place, added in reversed(gain["inserts"]):
        numbers = np.insert(numbers, place, np.ravel(added))
    numbers[gain["at"].astype(int)] = np.ravel(gain["to"])
    return numbers


def fragile(x):
    if x[0] > 0.8:
        raise OverflowError("too stiff")
    return np.sin(9 * x).sum()


def with_outputs(x):
    return {"f": np.sin(9 * x).sum(), "sum": x.sum()} | ({"late": x[1]} if x[0] < 0.1 else {})


def recorded(name, method, n=None, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, constraints=problem.constraints, **options)


RUNS = {
    "abcd": lambda: recorded("levy", "abcd", 3, max_evals=1500),
    "abcd-plus": lambda: recorded("rastrigin", "abcd-plus", 2, max_evals=2500),
    "direct-l": lambda: recorded("six-hump-camel", "direct-l", max_evals=400),
    "mcs": lambda: recorded("branin", "mcs", max_evals=200),
    "constrained": lambda: recorded("gomez", "direct-rev", max_evals=400),
    "failing": lambda: abcd.record(fragile, [(0, 1)] * 2, "direct", max_evals=400, on_error="skip", maximize=True),
    "noisy": lambda: abcd.record(fragile, [(0, 1)] * 2, noisy=True, max_evals=400, on_error="skip", maximize=True),
    "outputs": lambda: abcd.record(with_outputs, [(0, 1)] * 2, "direct", max_evals=200, objective="f"),
}


@pytest.mark.parametrize("detailed", [150, 50_000])
@pytest.mark.parametrize("name", RUNS)
def test_the_gains_add_up_to_the_whole_scene(monkeypatch, name, detailed):
    monkeypatch.setattr(thinning, "DETAILED_EVALUATIONS", detailed)
    trace = RUNS[name]()
    record = OpenRecord(trace.started, trace.subject)
    builder = SceneBuilder(record)
    scene, first = builder.catch_up(), 1
    while first < len(trace.events):
        record.extend(trace.events[first : (first := first + 1 + first % 17)])
        scene = appended(scene, builder.gain())
    assert builder.gain() is None
    ends = accumulate(tiling["count"] for tiling in scene["tilings"])
    scene["tilings"] = [
        one | {"first": end - one["count"], "end": end} for one, end in zip(scene["tilings"], ends, strict=True)
    ]
    whole = build_scene(trace)
    f, ties = np.nan_to_num(scene["samples"]["f"], nan=1e9), scene["samples"]["tie"].astype(int)
    assert len(set(zip(f, ties, strict=True))) == len(set(f))
    assert f[ties] == pytest.approx(f, abs=1e-13, rel=0)
    assert [key for key in whole if pack({"": scene[key]}) != pack({"": whole[key]})] == []


def test_a_gain_late_in_a_run_is_no_larger_than_an_early_one():
    trace = recorded("rosenbrock", "abcd", 30, max_evals=12_000)
    record = OpenRecord(trace.started, trace.subject)
    builder, sizes = SceneBuilder(record), []
    builder.catch_up()
    for first in range(1, len(trace.events) - 100, 100):
        record.extend(trace.events[first : first + 100])
        sizes.append(len(pack(builder.gain())))
    assert len(sizes) > 30
    assert max(sizes[-10:]) < 1.5 * max(sizes[:10]) < len(pack(builder.catch_up())) / 10


def test_a_run_that_is_still_going_can_be_diagnosed():
    trace = recorded("branin", "direct", max_evals=40)
    record = OpenRecord(trace.started, trace.subject)
    builder = SceneBuilder(record)
    record.extend(trace.events[1 : trace.batches[3][0] + 1])
    assert appended(builder.catch_up(), builder.gain(diagnose=True))["findings"]
    assert not isinstance(record.events[-1], ev.Stopped)


@pytest.fixture(scope="module")
def tuning():
    space = {"rate": abcd.Log(1e-4, 1), "depth": abcd.Int(1, 3), "mix": (0, 2)}
    return abcd.record(lambda p: p["mix"], space, "direct-rev", max_evals=5, maximize=True)


def test_a_finer_slice_pays_only_for_its_new_points(tuning):
    probes, costs = Probes(tuning), []
    viewers = [SceneBuilder(tuning, probes) for _ in range(2)]
    scenes = [viewer.catch_up() for viewer in viewers]
    for nodes in (5, 9):
        points = probes.wanted({"anchor": [0.5, 2, 0.3], "slices": [{"axes": [0, 1], "nodes": nodes}]})
        costs.append(len(points))
        for told, point in enumerate(points[::-1]):
            assert probes.described["waiting"] == len(points) - told
            probes.tell(point, point[0] * point[1])
    assert costs == [5 * 3, 4 * 3]
    for viewer, scene in zip(viewers, scenes, strict=True):
        shown = appended(scene, viewer.gain())["probes"]
        (grid,) = shown["slices"]
        assert shown["spent"] == 27
        assert grid["f"] == pytest.approx(-np.outer(np.logspace(-4, 0, 9), [1, 2, 3]).ravel())
    assert probes.wanted({"slices": []}).shape == (0, 3)


@pytest.mark.parametrize(
    "asked",
    [
        None,
        {"slices": [{"axes": [0]}]},
        {"anchor": [0.5, 2.5, 1], "slices": [{"axes": [0], "nodes": 5}]},
        {"anchor": [0.5, 2], "slices": [{"axes": [0], "nodes": 5}]},
        {"anchor": [0.5, 2, 1], "slices": [{"axes": [0, 0], "nodes": 5}]},
        {"anchor": [0.5, 2, 1], "slices": [{"axes": [[3]], "nodes": 5}]},
        {"anchor": [0.5, 2, 1], "slices": [{"axes": [0], "nodes": 10**9}]},
        {"anchor": [0.5, 2, 1], "slices": [{"axes": [0], "nodes": 5}] * 99},
    ],
)
def test_a_bad_request_for_slices_is_refused(tuning, asked):
    with pytest.raises(ValueError, match="slice"):
        Probes(tuning).wanted(asked)
