import re

import pytest

import abcd
import testfuncs
from abcd.hosts.live.feed import STALE
from abcd.hosts.live.following import Followed
from abcd.trace.format.follow import Tail
from abcd.views.scene.build import SceneBuilder

PROBLEM = testfuncs.get("rosenbrock", 3)


def optimizer(path, method="abcd", **options):
    return abcd.Optimizer(PROBLEM.bounds, method, path=path, **{"max_evals": 900, **options})


@pytest.mark.parametrize("method", ["abcd", "abcd-plus", "mcs"])
def test_a_followed_file_has_each_value_at_once_and_the_runs_own_events(tmp_path, method):
    with optimizer(tmp_path / "run.trace", method) as writer:
        followed, told = Followed(tmp_path / "run.trace"), 0
        while told < 200:
            point = writer.ask()[-1]
            writer.tell(point, PROBLEM(point))
            told += 1
            assert f": {told} of up to 900" in followed.status()["text"]
        assert followed.record.events == writer.trace.events[: len(followed.record.events)]
        assert len(followed.record.f) > 150
        viewer, _ = followed.join()
        assert followed.news(viewer, 0)["gain"] is None
    assert followed.news(viewer, 0) == STALE
    with pytest.raises(ValueError, match="no run is writing"):
        Followed(tmp_path / "run.trace")


def test_a_fault_in_the_pictures_is_shown_and_the_count_goes_on(tmp_path, monkeypatch):
    with optimizer(tmp_path / "run.trace") as writer:
        followed = Followed(tmp_path / "run.trace")
        viewer, _ = followed.join()
        monkeypatch.setattr(SceneBuilder, "gain", lambda *_: 1 / 0)
        for told in (1, 2):
            writer.tell(point := writer.ask()[0], PROBLEM(point))
            assert re.search(
                f": {told} of.*stopped at an error: ZeroDivision", followed.news(viewer, 0)["status"]["text"]
            )


def test_a_frame_that_is_half_written_is_left_for_later_and_another_file_is_noticed(tmp_path):
    with optimizer(tmp_path / "run.trace") as writer:
        start = (tmp_path / "run.trace").read_bytes()
        for _ in range(6):
            writer.tell(points := writer.ask(), PROBLEM(points))
        data, copy = (tmp_path / "run.trace").read_bytes(), tmp_path / "copy.trace"
        whole = Tail(tmp_path / "run.trace").read()
    copy.write_bytes(start)
    tail, events = Tail(copy), []
    for at in range(len(start), len(data), 7):
        with copy.open("ab") as journal:
            journal.write(data[at : at + 7])
        events += tail.read()
    assert events == whole != []
    copy.write_bytes(start)
    with pytest.raises(ValueError, match="not the journal"):
        tail.read()
