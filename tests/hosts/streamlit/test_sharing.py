"""What keeps a shared server safe: the cache and the limits."""

import gc
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace

import pytest

import testfuncs
from abcd.explorer import making
from abcd.explorer.cache import Cache
from abcd.explorer.host import CACHE_BYTES, Prepared
from abcd.explorer.open_run import open_spec
from abcd.explorer.work import finish
from abcd.hosts.streamlit import limits, uploads
from abcd.hosts.streamlit.host import ServerHost
from abcd.runs.spec import RunSpec


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch):
    monkeypatch.setattr(ServerHost, "runs", Cache(CACHE_BYTES, Prepared.weight))


def prepare(spec):
    return finish(making.prepare(ServerHost(), spec))


def get(cache, key, make):
    def work():
        yield {}
        return make()

    return finish(cache.get(key, work))


def test_the_cache_drops_the_least_lately_used_by_weight():
    cache = Cache(10, len)
    for key in ("aaaa", "bbbb", "aaaa", "cccc"):
        get(cache, key, lambda key=key: key)
    assert cache.weight == 8
    assert [get(cache, key, lambda: "new") for key in ("aaaa", "bbbb")] == ["aaaa", "new"]


def test_a_class_that_opens_one_link_makes_one_run():
    cache, made = Cache(10, len), []
    with ThreadPoolExecutor(30) as pool:
        got = list(
            pool.map(lambda _: get(cache, "link", lambda: time.sleep(0.05) or made.append(1) or "run"), range(30))
        )
    assert (got, made) == (["run"] * 30, [1])


@pytest.mark.parametrize("method", ["abcd", "abcd-plus", "direct", "soo"])
def test_continue_drives_the_paused_generator_and_leaves_the_shorter_run_alone(method, monkeypatch):
    spec = RunSpec("rosenbrock", 3, method, max_evals=150)
    shorter = finish(open_spec(ServerHost(), spec))
    with monkeypatch.context() as patch:
        patch.delattr(RunSpec, "recorder")
        longer = finish(shorter.continued())
    assert longer.trace().events == longer.spec.record().events
    assert shorter.trace().events == spec.record().events
    assert finish(shorter.continued()).spec == longer.spec == replace(longer.spec, max_evals=300)


@pytest.mark.parametrize(("limit", "value"), [("RUN_EVENTS", 30), ("RUN_SECONDS", 0)])
def test_a_run_past_a_limit_stops_says_so_and_frees_its_turn(monkeypatch, limit, value):
    for name, setting in {limit: value, "REPORT_EVERY": 0, "LIGHT_SECONDS": 0}.items():
        monkeypatch.setattr(limits, name, setting)
    trace = prepare(RunSpec("sphere", method="direct")).trace
    assert "The app stops a run" in trace.result.message
    assert len(trace.events) < 40
    with limits.turn(lambda: pytest.fail("the turn was kept")):
        pass


@pytest.mark.parametrize(
    ("spec", "waits"),
    [
        (RunSpec("rosenbrock", 2), False),
        (RunSpec("sphere", 100, "direct", max_evals=10_000), True),
        (RunSpec(formula="sum(i, 1, 2000, sin(i x + y))", method="direct", max_evals=5), True),
    ],
    ids=["light", "quick but large", "a long formula"],
)
def test_a_run_that_needs_much_memory_waits_for_its_turn_however_quick_it_is(monkeypatch, spec, waits):
    taken = []
    monkeypatch.setattr(limits, "LIGHT_SECONDS", 1e9)
    monkeypatch.setattr(limits, "turn", lambda *_: taken.append(1) or nullcontext())
    prepare(spec)
    assert len(taken) == waits


def test_the_cache_counts_a_paused_runs_formula():
    text = "sum(i, 1, 2001, sin(i x + y))"
    gc.collect()
    tracemalloc.start()
    formula = testfuncs.formula(text)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < prepare(RunSpec(formula=formula.text, method="direct", max_evals=5)).weight() < 2 * held


def test_the_turn_goes_to_the_page_that_has_waited_longest(monkeypatch):
    monkeypatch.setattr(limits, "REPORT_EVERY", 0.001)
    waiting, order = [threading.Event() for _ in range(3)], []

    def page(since):
        with limits.turn(waiting[since - 1].set, since):
            order.append(since)

    with ThreadPoolExecutor(3) as pool, limits.turn():
        for since in (3, 1, 2):
            pool.submit(page, since)
            waiting[since - 1].wait()
    assert order == [1, 2, 3]


def test_old_uploads_make_room_on_disk(monkeypatch):
    monkeypatch.setattr(uploads, "DISK_BYTES", 10)
    first, second = uploads.keep("a", b"1234"), uploads.keep("../b", b"5678")
    uploads.find(first.token)
    uploads.keep("c", b"9012")
    assert (uploads.find(first.token).path.read_bytes(), uploads.find(second.token)) == (b"1234", None)
    assert not second.path.exists()
