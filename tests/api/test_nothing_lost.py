"""A file that is already there, a second run, a full disk, a deleted folder or a refused rename costs no evaluation."""

import multiprocessing
import os
import resource
import shutil
import signal
import tempfile
import time
import warnings
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import OptimizeWarning

import abcd
from abcd.trace.format.destination import CHECK_SECONDS

pytestmark = pytest.mark.filterwarnings("error::scipy.optimize.OptimizeWarning")
FORK = multiprocessing.get_context("fork")


def bowl(x):
    return float(((x - 0.3) ** 2).sum())


def run(path, fun=bowl, max_evals=50, method="direct", **options):
    return abcd.record(fun, [(-1, 2)] * 2, method, max_evals=max_evals, path=path, **options)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.trace"


def names(path):
    return sorted(os.listdir(path.parent))


@pytest.mark.parametrize("change", [{"max_evals": 1}, {"method": "soo"}, {"fun": lambda x: bowl(x) + 1}])
def test_an_older_run_is_set_aside_each_time(change, path):
    older = run(path)
    with pytest.warns(OptimizeWarning, match=r"kept as .*run\.older-1\.trace") as caught:
        newer = run(path, **change)
    assert caught[0].filename == __file__
    with pytest.warns(OptimizeWarning, match=r"run\.older-2\.trace"):
        run(path, np.sum)
    assert [abcd.load(path.with_name(name)).events for name in names(path)[:2]] == [older.events, newer.events]


def test_a_run_that_holds_every_older_evaluation_just_replaces_the_file(path):
    for budget in (50, 50, 80):
        run(path, max_evals=budget)
    assert names(path) == ["run.trace"]


def test_a_rerun_that_fails_keeps_the_older_run_and_its_own_error(path):
    older, values = run(path), iter([1.0])
    with pytest.raises(StopIteration), pytest.warns(OptimizeWarning, match="older-1"):
        run(path, lambda x: next(values))
    assert abcd.load(path.with_name("run.older-1.trace")).events == older.events
    assert abcd.load(path).f.tolist() == [1]


def test_a_file_that_is_no_trace_is_set_aside_unless_it_is_empty(path):
    path.touch()
    run(path)
    path.write_text("my notes")
    with pytest.warns(OptimizeWarning, match="older-1"):
        run(path)
    assert path.with_name("run.older-1.trace").read_text() == "my notes"


def test_resume_true_starts_afresh_then_carries_on(path):
    calls = []
    for budget in (20, 20, 50):
        trace = run(path, lambda x: calls.append(x) or bowl(x), budget, resume=True)
    assert trace.events == run(None).events
    assert np.array_equal(calls, trace.x)
    assert names(path) == ["run.trace"]
    with pytest.raises(ValueError, match="needs a path"):
        run(None, resume=True)


def test_resuming_from_a_shorter_copy_sets_the_longer_file_aside(path):
    shorter, longer = run(None, max_evals=10), run(path, max_evals=90)
    with pytest.warns(OptimizeWarning, match="older-1"):
        run(path, resume=shorter)
    assert abcd.load(path.with_name("run.older-1.trace")).events == longer.events


def test_a_second_process_is_refused_until_the_first_is_killed(path):
    waiting, calls = FORK.Event(), iter(range(99))

    def hangs(x):
        if next(calls) == 9:
            waiting.set()
            signal.pause()
        return bowl(x)

    first = FORK.Process(target=run, args=(path, hangs))
    first.start()
    try:
        assert waiting.wait(60)
        for second in (lambda: run(path), lambda: run(path, resume=True), lambda: run(None).save(path)):
            with pytest.raises(ValueError, match="is in use"):
                second()
        running = abcd.load(path)
        assert (running.stopped.reason, len(running.f)) == ("running", 9)
        running.save(path.with_name("copy"))
        assert abcd.load(path.with_name("copy")).stopped.reason == "interrupted"
    finally:
        first.kill()
        first.join()
    assert abcd.load(path).stopped.reason == "interrupted"
    assert run(path, resume=True).events == run(None).events
    assert names(path) == ["copy", "run.trace"]


def test_a_second_run_in_the_same_process_is_refused_under_any_name(path):
    path.with_name("link").symlink_to(path)

    def intrudes(x):
        assert abcd.load(path).stopped.reason == "running"
        with pytest.raises(ValueError, match="is in use"):
            run(path.with_name("link"), resume=True)
        return bowl(x)

    assert run(path, intrudes).events == abcd.load(path).events


@pytest.mark.parametrize("fails", [False, True])
def test_a_function_that_changes_folder_does_not_move_the_trace(fails, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "run.trace").write_text("mine")
    values = iter(range(20 if fails else 50))
    try:
        run("run.trace", lambda x: os.chdir(tmp_path / "other") or next(values))
    except StopIteration:
        assert fails
    assert (tmp_path / "other" / "run.trace").read_text() == "mine"
    assert len(abcd.load(tmp_path / "run.trace").f) == (20 if fails else 50)


def refuse_renames(monkeypatch, path):
    """As Windows does while another program has the file open."""
    for name, original in (("replace", Path.replace), ("rename", Path.rename)):

        def refusing(source, target, move=original):
            if path in (source, target):
                raise PermissionError(13, "The file is being used by another process")
            return move(source, target)

        monkeypatch.setattr(Path, name, refusing)


def test_a_finished_run_returns_though_the_last_rename_is_refused(path, monkeypatch):
    trace = run(path, lambda x: refuse_renames(monkeypatch, path) or bowl(x), max_evals=9)
    assert trace.events == abcd.load(path).events
    assert names(path) == ["run.trace"]


def test_a_run_that_cannot_replace_the_older_file_is_saved_beside_it(path, monkeypatch):
    older = run(path, np.sum)
    refuse_renames(monkeypatch, path)
    with pytest.warns(OptimizeWarning, match=r"saved as .*run\.newer-1\.trace"):
        newer = run(path)
    assert [abcd.load(path.with_name(name)).events for name in names(path)] == [newer.events, older.events]


def test_sorting_a_traces_arrays_changes_nothing_else(path):
    trace, same = run(None, method="abcd"), run(None, method="abcd")
    trace.f.sort()
    trace.x[:] = 0
    trace.save(path)
    assert abcd.load(path).events == same.events == run(None, method="abcd", resume=trace).events
    assert (trace.result.x.tolist(), trace.diagnose()) == (same.result.x.tolist(), same.diagnose())


def test_a_stop_before_sqps_turn_says_so():
    with pytest.warns(OptimizeWarning, match="SQP never ran, as the run did not get past sub-problem 127"):
        assert "SQP never ran" in run(None, method="abcd", sqp=127).result.message
    assert "never" not in run(None, method="abcd", sqp=1, max_evals=120).result.message


@pytest.mark.parametrize(("scale", "warns"), [(1e-7, True), (1e-4, True), (1, False), (1e6, False)])
def test_a_target_that_is_met_only_because_f_is_tiny_gets_a_warning(scale, warns):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = abcd.minimize(lambda x: scale * bowl(x), [(-1, 2)] * 2, "direct", f_target=0)
    assert ("lower f_tol" in result.message, len(caught)) == (warns, warns)


@contextmanager
def room_for(size):
    """No file can grow beyond this size, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("spare", [0, 20, 45, 130, 400])
@pytest.mark.parametrize("whole_batches", [False, True])
def test_a_tell_that_meets_a_full_disk_takes_nothing_and_can_be_made_again(spare, whole_batches, path):
    refused = 0
    with abcd.Optimizer([(-1, 2)] * 2, "direct", max_evals=50, path=path) as optimizer:
        while not optimizer.done:
            points, told = optimizer.ask()[: None if whole_batches else 1], len(optimizer.trace.f)
            try:
                with room_for(path.stat().st_size + spare) if 5 <= told < 30 else nullcontext():
                    optimizer.tell(points, [*map(bowl, points)])
            except OSError:
                refused += 1
                assert len(optimizer.trace.f) == len(abcd.load(path).f) == told
                optimizer.tell(points, [*map(bowl, points)])
            assert abcd.load(path).f.tolist() == optimizer.trace.f.tolist()
    assert refused or spare >= 130
    assert abcd.load(path).events == run(None).events


def test_a_run_that_meets_a_full_disk_hands_over_every_value(path):
    calls = []
    with ExitStack() as disk:

        def fills_the_disk(x):
            calls.append(x)
            if len(calls) == 30:
                disk.enter_context(room_for(1))
            return bowl(x)

        with pytest.raises(OSError, match="too large") as caught, pytest.warns(OptimizeWarning, match="up to date"):
            run(path, fills_the_disk)
    assert (len(abcd.load(path).f), len(caught.value.trace.f)) == (29, 30)
    assert run(path, fills_the_disk, resume=caught.value.trace).events == run(None).events
    assert len(calls) == 50


def test_a_run_whose_folder_cannot_be_made_again_is_saved_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (folder := tmp_path / "out").mkdir()
    calls = []

    def blocks_the_folder(x):
        calls.append(x)
        if len(calls) == 50:
            shutil.rmtree(folder)
            folder.touch()
        return bowl(x)

    with suppress(OSError), pytest.warns(OptimizeWarning, match="the whole run is saved as"):
        run(folder / "run.trace", blocks_the_folder)
    (spare,) = tmp_path.glob("abcd-*/run.trace")
    assert np.array_equal(abcd.load(spare).x, calls)


def test_the_older_file_stays_until_a_run_with_a_new_known_point_holds_all_of_it(path):
    older, seen = run(path), []
    more = {"known": ([[0.1, 0.7]], [0.2]), "callback": lambda _: seen.append(len(abcd.load(path).f))}
    assert len(run(path, max_evals=60, resume=True, **more).f) == 61
    assert seen[:2] == [len(older.f)] * 2
    assert seen == sorted(seen)


def overwrite(path):
    run(None, np.sum, 7).save(path.with_name("other"))
    shutil.copyfile(path.with_name("other"), path)
    path.with_name("other").unlink()


def move_over(path):
    run(None, np.sum, 7).save(path.with_name("other"))
    path.with_name("other").replace(path)


@pytest.mark.parametrize(
    ("meddle", "others"),
    [(os.unlink, []), (lambda path: shutil.rmtree(path.parent), []), (move_over, [7]), (overwrite, [7])],
)
def test_a_trace_that_is_deleted_or_replaced_is_written_again_at_the_next_value(meddle, others, path):
    calls = []

    def meddles(x):
        calls.append(x)
        if len(calls) == 20:
            meddle(path)
            time.sleep(2 * CHECK_SECONDS)
        if len(calls) == 21:
            assert np.array_equal(abcd.load(path).x, calls[:20])
            assert is_refused_elsewhere(path)
        return bowl(x)

    with pytest.warns(OptimizeWarning, match="deleted or replaced|older-1"):
        run(path, meddles)
    assert abcd.load(path).events == run(None).events
    assert [len(abcd.load(other).f) for other in path.parent.iterdir() if other != path] == others


def is_refused_elsewhere(path):
    def second():
        with pytest.raises(ValueError, match="is in use"):
            run(path, resume=True)

    process = FORK.Process(target=second)
    process.start()
    process.join()
    return process.exitcode == 0


def test_a_copy_of_the_folder_leaves_the_lock_in_force(path, tmp_path_factory):
    with abcd.Optimizer([(-1, 2)] * 2, "direct", path=path):
        backup = shutil.copytree(path.parent, tmp_path_factory.mktemp("backup"), dirs_exist_ok=True)
        assert is_refused_elsewhere(path)
        assert abcd.load(backup / path.name).stopped.reason == "interrupted"


def test_a_run_whose_folder_was_deleted_leaves_the_path_to_a_run_that_took_it(path):
    took, done = FORK.Event(), FORK.Event()
    second = FORK.Process(target=run, args=(path, lambda x: took.set() or done.wait(60) * 1.0, 5))

    def deletes(x):
        if not took.is_set():
            shutil.rmtree(path.parent)
            path.parent.mkdir()
            second.start()
            assert took.wait(60)
        return bowl(x)

    with pytest.warns(OptimizeWarning, match=r"saved as .*run\.newer-1\.trace"):
        run(path, deletes)
    done.set()
    second.join()
    assert [len(abcd.load(path.with_name(name)).f) for name in names(path)] == [50, 5]
