"""The format, read and written here from its description in docs/traces.md alone."""

import copy
import json
import math
import os
import pickle
import random
import struct
import tracemalloc
import zlib
from contextlib import suppress
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

import abcd
import testfuncs
from abcd.solvers.registry import METHODS
from abcd.trace.format.file import from_bytes
from abcd.views.scene.build import build_scene
from abcd.views.scene.packing import pack

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-1"
# The function, then the events, the evaluations, the best value and the stop reason that each file holds.
RECORDED = {
    "abcd": (testfuncs.get("goldstein-price"), 110, 110, 2.99999999999999, "stall"),
    "abcd-plus": (testfuncs.get("branin"), 916, 1475, 0.39788735772973816, "budget"),
    "direct-l": (testfuncs.formula("sqrt(x) + (y - 1)^2", 2), 29, 40, 0.598504061027443, "budget"),
    "killed": (testfuncs.get("branin"), 14, 20, 0.4580370244881369, "interrupted"),
    "log": (testfuncs.get("six-hump-camel"), 34, 67, -1.0092196903802773, "log"),
    "mcs": (testfuncs.get("branin"), 177, 70, 0.39788735772973816, "budget"),
    "shubert": (testfuncs.get("two-sines"), 15, 15, -1.88989320778294, "budget"),
    "soo": (testfuncs.get("hartman-3"), 23, 30, -3.7290755939959404, "budget"),
}
# The events, the evaluations, the best value, the stop reason, and the failed and the infeasible points.
OF_FORMAT_2 = {
    "direct-gl": (17, 30, 0.4580370244881369, "budget", 0, 0),
    "journal": (8, 5, -5.25, "interrupted", 1, 2),
    "mixed": (22, 28, -3.7287379972565162, "budget", 4, 17),
    "noisy": (22, 40, 2.0205691163106922, "budget", 0, 0),
    "own-rule": (32, 30, 0.39931601395107563, "budget", 0, 0),
    "spaced-integers": (23, 30, 0.0486693611861364, "budget", 4, 4),
    "sqp-constrained": (42, 33, -0.971104067279918, "converged", 0, 18),
}
MAGIC = b"\x89ABCD-TRACE\r\n\x1a"


def fixture(name):
    return (FIXTURES.with_name(f"format-{2 if name in OF_FORMAT_2 else 1}") / f"{name}.trace").read_bytes()


def opened(data, **limits):
    return abcd.Trace(*from_bytes(data, "run.trace", **limits))


def frame(kind, stored, unpacked=0):
    return struct.pack("<cIII", kind, len(stored), unpacked, zlib.crc32(kind + stored)) + stored


def framed(*frames, version=1):
    return MAGIC + struct.pack("<HQ", version, 24 + sum(map(len, frames))) + b"".join(frames)


def contents(data):
    """The subject, the events and the table of points of a small finished file."""
    at, payloads = 24, {}
    while at < len(data):
        kind, size, unpacked, _ = struct.unpack_from("<cIII", data, at)
        stored, at = data[at + 13 : at + 13 + size], at + 13 + size
        payloads[kind] = zlib.decompress(stored) if unpacked else stored
    events = json.loads(payloads[b"E"])
    table = np.frombuffer(payloads[b"X"], "<f8").reshape(len(events[0][1]["bounds"]) + 1, -1)
    return json.loads(payloads[b"S"]), events, table.copy()


def rewritten(subject, events, table):
    texts = [frame(kind, json.dumps(value).encode()) for kind, value in ((b"S", subject), (b"E", events))]
    return framed(*texts, frame(b"X", table.tobytes()))


@pytest.mark.parametrize("name", RECORDED)
def test_a_committed_file_of_format_1_still_opens(name, tmp_path):
    f, *expected = RECORDED[name]
    trace = abcd.load(FIXTURES / f"{name}.trace")
    assert [len(trace.events), trace.result.nfev, trace.result.fun, trace.stopped.reason] == expected
    np.testing.assert_allclose(trace.f, f(trace.x), rtol=1e-9)
    trace.save(tmp_path / "again")
    assert abcd.load(tmp_path / "again").events == trace.events
    assert pack(build_scene(trace))


@pytest.mark.parametrize("name", OF_FORMAT_2)
def test_a_committed_file_of_format_2_still_opens(name, tmp_path):
    trace = opened(fixture(name))
    counts = len(trace.errors), np.count_nonzero(trace.violation)
    assert (len(trace.events), len(trace.f), trace.result.fun, trace.stopped.reason, *counts) == OF_FORMAT_2[name]
    trace.save(tmp_path / "again")
    assert abcd.load(tmp_path / "again").events == trace.events
    assert pack(build_scene(trace))


def test_committed_files_of_a_watched_run_and_of_outputs_still_open():
    journal, whole, beam = (
        abcd.load(FIXTURES.with_name("format-2") / f"{name}.trace")
        for name in ("watched-journal", "watched", "outputs")
    )
    assert journal.events[:-1] == whole.events[:-1]
    assert (len(whole.events), len(whole.f), whole.started.bounds) == (19, 25, ((-5, 10), (0, 15)))
    assert (whole.stopped.answer, len(whole.subject.contours)) == (pytest.approx(whole.result.x), 289)
    frame = beam.to_dataframe()
    assert list(frame.stress) == list(6000 / (frame.w * frame.h**2))
    assert (len(frame), beam.outputs_at(0)["note"]) == (6, "ok")


def test_the_committed_files_hold_every_type_of_event():
    held = {type(event) for name in RECORDED | OF_FORMAT_2 for event in opened(fixture(name)).events}
    assert held == set(get_args(abcd.events.Event))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "fun",
    [
        lambda x: math.sin(9 * x[0]) + x @ x,
        lambda x: (math.nan, math.inf, -math.inf, -0.0, 5e-324, 1.7e308, -1.7e308)[int(1e4 * x.sum()) % 7],
        lambda x: math.nan,
    ],
)
def test_a_saved_run_loads_bit_for_bit(method, fun, tmp_path):
    bounds = [(-1, 2), (0.1, 0.1), *[(0, 1e-3)] * 2 * (method != "shubert")]
    trace = abcd.record(fun, bounds, method, max_evals=500)
    trace.save(tmp_path / "run")
    loaded = abcd.load(str(tmp_path / "run"))
    assert (loaded.x.tobytes(), loaded.f.tobytes()) == (trace.x.tobytes(), trace.f.tobytes())
    assert (loaded.subject, loaded.started, len(loaded.events)) == (trace.subject, trace.started, len(trace.events))
    assert loaded.events == trace.events or repr(loaded.events) == repr(trace.events)  # NaN differs from itself.
    assert np.array_equal(contents((tmp_path / "run").read_bytes())[2][:-1].T, trace.x)


def test_a_file_is_smaller_than_its_bare_numbers(tmp_path):
    f = testfuncs.get("rosenbrock", 10)
    trace = abcd.record(f, f.bounds, "direct", max_evals=10_000, vectorized=True)
    trace.save(tmp_path / "run")
    assert (tmp_path / "run").stat().st_size < (trace.x.nbytes + trace.f.nbytes) / 3


def test_a_run_of_many_frames_that_repeats_itself_loads(tmp_path, monkeypatch):
    monkeypatch.setattr(abcd.trace.format.file, "VALUES_PER_FRAME", 100)
    monkeypatch.setattr(abcd.trace.format.file, "TEXT_PER_FRAME", 50_000)
    run = abcd.record(np.sum, [(0, 1)] * 2, "direct", max_evals=500)
    trace = abcd.Trace([*run.events[:-1], *[abcd.events.Noted("Again.")] * 5000, run.stopped], run.subject)
    trace.save(tmp_path / "run")
    assert abcd.load(tmp_path / "run").events == trace.events


def test_a_file_cut_at_any_byte_says_so():
    data = fixture("shubert")
    for length in range(1, len(data)):
        with pytest.raises(ValueError, match=r"run\.trace is cut off"):
            opened(data[:length])


def test_a_changed_byte_is_never_read_as_a_run():
    data = fixture("shubert")
    for at in range(len(data)):
        with pytest.raises(ValueError, match=r"run\.trace is"):
            opened(data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :])


@pytest.mark.parametrize("tail", [b"", bytes(500)], ids=["cut", "zeroed"])
def test_a_journal_torn_at_any_byte_opens_with_what_came_before(tail):
    data, counts = fixture("killed"), []
    whole = opened(data)
    for length in range(700, len(data), 7):
        torn = opened(data[:length] + tail)
        assert np.array_equal(torn.x, whole.x[: len(torn.f)])
        counts.append(len(torn.f))
    assert counts == sorted(counts)
    assert counts[-1] >= 19


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"x1,x2,f\n0,0,1\n", "not a trace file.*read_log"),
        (pickle.dumps([1, 2]), "not a trace file"),
        (b"\x89PNG\r\n\x1a\n" + bytes(50), "not a trace file"),
        (fixture("soo").replace(b"\r\n", b"\n"), "line endings"),
        (fixture("soo").replace(b"\n", b"\r\n"), "line endings"),
        (framed(version=3), "version 3, from a newer release"),
        (fixture("soo") + b"\n", "stray bytes"),
        (framed(frame(b"X", b"tiny", 2**32 - 1)), "too large.*2,048 MiB"),
        (framed(frame(b"E", zlib.compress(b"[" + b"[]," * 10**5 + b"[]]"), 300_004)), "too large"),
        (framed(frame(b"S", b"[" * 10**5), frame(b"E", b"[]")), "damaged"),
        (framed(frame(b"S", b'{"name": "f"}'), frame(b"E", b"[]")), "damaged"),
        (framed(frame(b"S", b"not zlib", 50), frame(b"E", b"[]")), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_open_names_the_cause(data, cause, tmp_path):
    (tmp_path / "mine.trace").write_bytes(data)
    with pytest.raises(ValueError, match=rf"mine\.trace.*{cause}"):
        abcd.load(tmp_path / "mine.trace")


def test_an_oversized_file_is_refused_unread(tmp_path):
    (tmp_path / "run").write_bytes(fixture("soo"))
    with pytest.raises(ValueError, match="too large"):
        abcd.load(tmp_path / "run", max_bytes=2000)
    os.truncate(tmp_path / "run", 2**31 + 1)
    with pytest.raises(ValueError, match="too large"):
        abcd.load(tmp_path / "run")


def test_a_folder_is_not_a_file(tmp_path):
    trace = opened(fixture("soo"))
    for act in (abcd.load, trace.save, lambda folder: trace.save(folder / "missing" / "run")):
        with pytest.raises(ValueError, match="folder"):
            act(tmp_path)


def test_a_frame_of_an_unknown_kind_is_passed_over():
    assert opened(framed(fixture("soo")[24:], frame(b"Z", b"later"))).events == opened(fixture("soo")).events


@pytest.mark.parametrize(
    ("name", "kind", "change", "cause"),
    [
        ("abcd", "Started", {"method": "os.system"}, "not a word"),
        ("abcd", "Started", {"settings": {"q=__import__('os'), m1": 1}}, "setting"),
        ("abcd", "Started", {"settings": {"q": 10**9}}, "q must be"),
        ("abcd", "Started", {"x0": [9, 9]}, "outside"),
        ("abcd", "Started", {"bounds": [[0, 1], [0, 1]]}, "not in the box"),
        ("abcd", "Selected", {"picks": [10**6]}, "rectangle that does not exist"),
        ("abcd", "Divided", {"rectangles": [0] * 9, "axes": [[0]] * 9}, "more centres"),
        ("abcd", "Divided", {"axes": [[1]]}, "held still"),
        ("abcd", "SubproblemBegan", {"continues": 1}, "continues nothing"),
        ("abcd", "SubproblemEnded", {"patience": 10**12}, "stall counter"),
        ("mcs", "Cut", {"samples": [0, 1, 2, 10**6]}, "sample that does not exist"),
        ("soo", "Sampled", {"count": 10**9}, "does not hold"),
    ],
)
def test_a_well_framed_file_that_is_no_run_is_refused(name, kind, change, cause):
    subject, events, table = contents(fixture(name))
    next(values for found, values in events if found == kind).update(change)
    with pytest.raises(ValueError, match=f"damaged.*{cause}"):
        opened(rewritten(subject, events, table))


def test_a_rectangle_cut_without_end_is_refused():
    subject, events, _ = contents(fixture("soo"))
    thirds = ["Sampled", {"count": 2000, "purpose": "thirds", "missing": 0}]
    cuts = ["Divided", {"rectangles": [0] * 1000, "axes": [[0]] * 1000}]
    with pytest.raises(ValueError, match="finer than floating point"):
        opened(rewritten(subject, [*events[:2], thirds, cuts], np.zeros((4, 2001))))


def test_a_hull_of_more_sizes_than_can_exist_is_refused():
    subject, events, _ = contents(fixture("soo"))
    run, count = events[:2], 1
    while count < 2000:
        run += [["Sampled", {"count": 2 * count, "purpose": "thirds", "missing": 0}]]
        run += [["Divided", {"rectangles": list(range(count)), "axes": [[0]] * count}]]
        count *= 3
    every, rising = list(range(count)), np.linspace(0.1, 0.5, count).tolist()
    lists = {"leaders": every, "hull": every, "picks": [0], "sizes": rising, "values": rising}
    run += [["Selected", {"iteration": 1, "threshold": 0, **lists}]]
    with pytest.raises(ValueError, match="more sizes than can exist"):
        opened(rewritten(subject, run, np.zeros((4, count))))


NUMBERS = [0, 1, 2, 3, -1, 7, 10**6, 10**18, 10**400, 0.5, 5e-324, 1.7e308, -1.7e308, math.nan, math.inf, -math.inf]
WORDS = ["", "centre", "thirds", "gradient", "promote", "sqp", "local", "log", "direct", "abcd", "target", "\ud800<"]


def twisted(value, rng):
    """The value with one part changed, most often to something of the same type."""
    if rng.random() < 0.05 or value is None:
        return rng.choice([None, [], {}, True, *NUMBERS, *WORDS])
    if isinstance(value, dict) and value:
        key = rng.choice(list(value))
        rest = {name: item for name, item in value.items() if name != key}
        return rest if rng.random() < 0.1 else rest | {key: twisted(value[key], rng)}
    if isinstance(value, list) and value:
        at = rng.randrange(len(value))
        changed = [*value[:at], twisted(value[at], rng), *value[at + 1 :]]
        return rng.choice([changed, changed, changed, value[:at], value * 2, value[::-1]])
    return rng.choice(WORDS if isinstance(value, str) else NUMBERS)


def hostile(original, rng):
    subject, events, table = original[0], list(original[1]), copy.copy(original[2])
    for _ in range(rng.choice([1, 1, 2, 3])):
        kind = rng.choice(sorted({name for name, _ in events}))
        at, other = rng.choice([k for k, entry in enumerate(events) if entry[0] == kind]), rng.randrange(len(events))
        match rng.randrange(10):
            case 0:
                subject = twisted(subject, rng)
            case 1:
                table[rng.choice([0, -1]), :: rng.choice([1, 2, 99])] = rng.choice(NUMBERS[9:])
            case 2:
                events.insert(other, events[at])
            case 3:
                del events[max(at, 1) : rng.choice([at + 1, other, None])]
            case _:
                events[at] = [kind, twisted(events[at][1], rng)]
    return rewritten(subject, events, table)


@pytest.mark.parametrize("name", sorted({*RECORDED, *OF_FORMAT_2} - {"killed", "journal"}))
def test_a_hostile_file_is_refused_or_else_safe_to_draw_and_diagnose(name):
    original, loaded = contents(fixture(name)), 0
    for seed in range(int(os.environ.get("HOSTILE_FILES", 100))):
        trace = None
        with suppress(ValueError):
            trace = opened(hostile(original, random.Random(seed)))
        if trace:
            loaded += 1
            with np.errstate(all="ignore"):
                assert pack(build_scene(trace))
            assert "".join(map(str, trace.diagnose())).encode()
    assert loaded >= 15


def test_fields_that_a_later_release_added_are_passed_over():
    subject, events, table = contents(fixture("abcd"))
    later = [[name, values | {"colour": [1, {"a": None}]}] for name, values in events]
    with pytest.warns(UserWarning, match="later release; this one passes over 'colour', 'units'"):
        assert opened(rewritten(subject | {"units": "m"}, later, table)).events == opened(fixture("abcd")).events


@pytest.mark.filterwarnings("ignore:.*later release")
@pytest.mark.parametrize(
    ("kind", "renamed", "change"),
    [
        ("Started", "Started", {"method": "direct-3000", "settings": {"weights": [1, 2], "mode": "fast"}}),
        ("Started", "Started", {"settings": {"order1": "greedy", "cooling": 0.5}}),
        ("Switched", "Switched", {"phase": "annealing"}),
        ("Selected", "Selected", {"rule": "pareto", "hull": []}),
        ("Stopped", "Stopped", {"reason": "infeasible"}),
        ("Stepped", "Leapt", {}),
        ("Divided", "Bisected", {}),
    ],
)
def test_a_later_releases_methods_words_and_events_leave_every_step_in_place(kind, renamed, change, tmp_path):
    (subject, events, table), known = contents(fixture("abcd")), opened(fixture("abcd"))
    later = [[renamed, values | change] if name == kind else [name, values] for name, values in events]
    trace = opened(rewritten(subject, later, table))
    assert (len(trace.events), trace.f.tolist(), trace.result.fun) == (110, known.f.tolist(), known.result.fun)
    assert any(renamed in getattr(event, "text", "") for event in trace.events) == (renamed != kind)
    assert pack(build_scene(trace))
    trace.save(tmp_path / "again")
    assert abcd.load(tmp_path / "again").events == trace.events


@pytest.mark.parametrize(("opening", "closing"), [(b"[", b"[]]"), (b'[["Noted",{"later":[', b"[]]}]]")])
def test_a_frame_of_empty_lists_is_refused_before_it_is_parsed(opening, closing):
    data = framed(fixture("soo")[24:], frame(b"E", opening + b"[]," * 10**6 + closing))
    tracemalloc.start()
    with pytest.raises(ValueError, match="too large"):
        opened(data, max_bytes=4 * 2**20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * len(data)
