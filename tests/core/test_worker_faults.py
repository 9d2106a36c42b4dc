"""Whatever goes wrong on one worker, the others' finished values reach the file and the cause reaches the caller."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import pytest

import abcd
from abcd.core import workers as workers_module


def run(fun, folder, **options):
    """Its first batch is 20 points, whose only coordinate is told apart by twentieths."""
    return abcd.record(fun, [(0, 20)], "abcd", q=20, args=(folder,), path=folder / "run", **options)


def finished(folder):
    return sorted(float(path.stem) for path in folder.glob("*.done"))


def fails_once(x, folder):
    if int(x[0]) == 7:
        raise ZeroDivisionError
    time.sleep(0.005)
    (folder / f"{x[0]}.done").touch()
    return x[0]


@pytest.mark.parametrize(
    ("pool", "way"),
    [
        (nullcontext, lambda count: count),
        (multiprocessing.Pool, lambda pool: pool),
        (multiprocessing.Pool, lambda pool: pool.map),
        (multiprocessing.Pool, lambda pool: pool.imap),
        (multiprocessing.Pool, lambda pool: lambda f, points: pool.map(f, points)),
        (ProcessPoolExecutor, lambda pool: pool),
        (ThreadPoolExecutor, lambda pool: pool.map),
        (nullcontext, lambda _: map),
    ],
)
def test_every_value_that_finished_is_in_the_file(pool, way, tmp_path):
    with pool(2) as opened, pytest.raises(ZeroDivisionError):
        run(fails_once, tmp_path, workers=way(opened))
    assert sorted(abcd.load(tmp_path / "run").f) == finished(tmp_path) != []


class NeedsTwo(Exception):
    def __init__(self, code, text):
        super().__init__(f"{text} ({code})")
        self.code = code


def raises_awkwardly(x, kind):
    class Local(Exception):
        pass

    error = {"init": NeedsTwo(3, "mesh failed"), "lock": KeyError("mesh failed"), "local": Local("mesh failed")}[kind]
    error.lock = threading.Lock() if kind == "lock" else None
    raise error


@pytest.mark.parametrize(("kind", "arrives"), [("init", NeedsTwo), ("lock", KeyError), ("local", Exception)])
def test_an_exception_that_cannot_be_pickled_still_arrives(kind, arrives):
    with pytest.raises(arrives, match="mesh failed") as caught:
        abcd.minimize(raises_awkwardly, [(0, 1)], args=kind, workers=2)
    assert "raises_awkwardly" in str(caught.value.__cause__)
    assert getattr(caught.value, "code", 3) == 3


def test_a_worker_that_hangs_does_not_hide_anothers_exception(tmp_path, monkeypatch):
    def hangs_or_fails(x, both):
        return signal.pause() if both.wait(60) else 1 / 0

    monkeypatch.setattr(workers_module, "GRACE_SECONDS", 0.05)
    with pytest.raises(ZeroDivisionError):
        abcd.record(hangs_or_fails, [(0, 1)], "abcd", args=multiprocessing.Barrier(2), workers=2, path=tmp_path / "run")
    assert not multiprocessing.active_children()


def test_ctrl_c_starts_no_queued_point_and_waits_for_none(tmp_path):
    begun, parent = multiprocessing.Value("i", 0), os.getpid()

    def five_then_hang(x, folder):
        with begun.get_lock():
            begun.value = number = begun.value + 1
        if number == 7:
            os.kill(parent, signal.SIGINT)
        return x[0] if number <= 5 else signal.pause()

    with pytest.raises(KeyboardInterrupt):
        run(five_then_hang, tmp_path, workers=2)
    assert (begun.value, len(abcd.load(tmp_path / "run").f)) == (7, 5)
    assert not multiprocessing.active_children()
