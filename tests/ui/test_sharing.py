"""What keeps a shared server safe: the cache and the limits."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from abcd.links.spec import Spec
from abcd.ui.shared import limits, runs
from abcd.ui.shared.cache import Cache


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch):
    monkeypatch.setattr(runs, "RUNS", Cache(limits.CACHE_BYTES, runs.Prepared.weight))


def test_the_cache_drops_the_least_lately_used_by_weight():
    cache = Cache(10, len)
    for key in ("aaaa", "bbbb", "aaaa", "cccc"):
        cache.get(key, lambda key=key: key)
    assert cache.weight == 8
    assert [cache.get(key, lambda: "new") for key in ("aaaa", "bbbb")] == ["aaaa", "new"]


def test_a_class_that_opens_one_link_makes_one_run():
    cache, made = Cache(10, len), []
    with ThreadPoolExecutor(30) as pool:
        got = list(
            pool.map(lambda _: cache.get("link", lambda: time.sleep(0.05) or made.append(1) or "run"), range(30))
        )
    assert (got, made) == (["run"] * 30, [1])


@pytest.mark.parametrize("method", ["abcd", "abcd-plus", "direct", "soo"])
def test_continue_drives_the_paused_generator_and_leaves_the_shorter_run_alone(method, monkeypatch):
    spec = Spec("rosenbrock", 3, method, max_evals=150)
    shorter = runs.prepare(spec, runs.UNSEEN)
    with monkeypatch.context() as patch:
        patch.delattr(Spec, "recorder")
        longer = runs.continued(spec, runs.UNSEEN)
    assert runs.prepare(longer, runs.UNSEEN).trace.events == longer.record().events
    assert shorter.trace.events == spec.record().events
    assert runs.continued(spec, runs.UNSEEN) == longer == replace(longer, max_evals=300)


@pytest.mark.parametrize(("limit", "value"), [("RUN_EVENTS", 30), ("RUN_SECONDS", 0)])
def test_a_run_past_a_limit_stops_says_so_and_frees_its_turn(monkeypatch, limit, value):
    for name, setting in {limit: value, "REPORT_EVERY": 0, "LIGHT_SECONDS": 0}.items():
        monkeypatch.setattr(limits, name, setting)
    trace = runs.prepare(Spec("sphere", method="direct"), runs.UNSEEN).trace
    assert "The app stops a run" in trace.result.message
    assert len(trace.events) < 40
    with limits.turn(lambda: pytest.fail("the turn was kept")):
        pass
