"""The app on another solver's run: followed as it is written, and then with its function."""

from pathlib import Path

import numpy as np
from scipy import optimize

import abcd
from abcd.hosts.live.following import Followed
from abcd.hosts.live.served import SERVED
from tests.explorer.asking import ask_server, unpacked
from tests.hosts.live.test_study import BOX, bowl, calls, serve, settled  # noqa: F401


def test_a_watched_run_is_followed_value_by_value(tmp_path):
    with abcd.watch(bowl, BOX, path=tmp_path / "run.trace") as f:
        f(np.zeros(2))
        followed = Followed(tmp_path / "run.trace")
        for count in (2, 3):
            f(np.full(2, 1 / count))
            assert f"{count} evaluations" in followed.status()["text"]
    assert followed.status() is None


def test_the_answer_of_a_log_is_paid_for_once_and_the_log_stays_as_it_was(serve, monkeypatch):  # noqa: F811
    with abcd.watch(bowl, BOX, path="run.trace") as f:
        f.finish(optimize.minimize(f, [0, 0], method="Nelder-Mead", options={"maxfev": 9}))
    before = Path("run.trace").read_bytes()
    for _ in range(2):
        monkeypatch.setattr(SERVED, "study", study := serve("run.trace --function model.py:loss"))
        tested = unpacked(ask_server("test", "model=log")["tested"])
        assert tested["spent"] == calls() == len(abcd.load("run.checks.trace").f)
        assert tested["findings"][1]["evidence"] == f.trace.diagnose(bowl)[1].evidence
        assert f"{calls()} more to test the answer" in settled(study.log)["text"]
        study.close()
    monkeypatch.setattr(SERVED, "study", study := serve("run.trace --function model.py:loss"))
    assert ask_server("attempt", "model=log", value={"tested": 1})["query"] == "model=1"
    settled(study.runs[0])
    onward = abcd.load("run.try-1.trace")
    assert (onward.f[0], len(onward.f)) == (tested["path"]["f"][-1], 200)
    assert Path("run.trace").read_bytes() == before
