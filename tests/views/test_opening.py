import pytest

import abcd
import testfuncs
from abcd import events as ev
from abcd.views.scene.build import build_scene
from abcd.views.scene.opening import separate_dots


def recorded(name, method, n=2, **options):
    problem = testfuncs.get(name, n)
    return abcd.record(problem, problem.bounds, method, **options)


@pytest.mark.parametrize(("name", "method", "n"), [("branin", "direct", 2), ("levy", "abcd", 12)])
def test_a_run_opens_at_a_readable_hull_with_a_path_behind_it(name, method, n):
    trace = recorded(name, method, n, max_evals=1500)
    scene = build_scene(trace)
    chosen = trace.events[scene["opening"]]
    assert separate_dots(chosen) >= max(3, len(chosen.hull) - 1)
    assert (scene["moves"]["step"] < scene["opening"]).sum() > 2


def test_the_valley_opens_after_sqp_has_followed_it():
    trace = recorded("rosenbrock", "abcd")
    assert sum(isinstance(event, ev.Stepped) for event in trace.events[: build_scene(trace)["opening"]]) > 10


def test_a_run_with_no_such_moment_names_none():
    assert build_scene(recorded("branin", "sqp"))["opening"] is None
    assert build_scene(abcd.record(lambda x: 0.0, [(0, 1)], "direct", max_evals=60))["opening"] is None
