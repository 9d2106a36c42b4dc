"""Many runs on the user's function. Each is saved as it goes, and pays for no point that another run has."""

import hashlib
from dataclasses import replace
from pathlib import Path

from abcd.api.trace import load
from abcd.explorer.work import Work
from abcd.hosts.live.driven import Driven, Paid
from abcd.hosts.live.notes import RunNote
from abcd.hosts.live.paying import REPORT_SECONDS
from abcd.hosts.live.run import LiveRun
from abcd.hosts.live.spender import Spender
from abcd.runs.outcome import Outcome, outcome_of
from abcd.runs.spec import RunSpec
from abcd.trace.format.older import unused_name


def many_folder(first: Path) -> Path:
    return first.with_suffix(".many")


class ManyRuns:
    """A run that was stopped stays in `unfinished`, so that the values under way are kept."""

    def __init__(self, first: Path, paid: Paid, spender: Spender) -> None:
        self._folder, self._paid, self._spender = many_folder(first), paid, spender
        self.unfinished: dict[Path, LiveRun] = {}
        self._begun = 0

    def set_aside(self) -> None:
        """The values that are in the folder may be those of other code."""
        if self._folder.exists():
            self._folder.rename(unused_name(self._folder, "older"))

    def _run(self, spec: RunSpec, path: Path) -> LiveRun:
        if path not in self.unfinished:
            self._folder.mkdir(exist_ok=True)
            self._begun += 1
            # The study's own runs count from 0, and What if's is -1.
            driven = Driven(spec, -1 - self._begun, self._paid, path, load(path) if path.exists() else None)
            self.unfinished[path] = LiveRun(driven, path, RunNote(), lambda: None, self._spender, resumed=False)
        return self.unfinished[path]

    def outcome(self, spec: RunSpec) -> Work[Outcome]:
        """The function is called only for as long as this work is driven. Raises ValueError where it fails."""
        name = hashlib.sha256(replace(spec, constraints=()).query.encode()).hexdigest()[:12]
        path, lock = self._folder / f"{name}.trace", self._spender.lock
        with lock:
            run = self._run(spec, path)
            if run.obstacle:
                run.obey("retry")
            run.run_to_end()
        try:
            while True:
                with lock:
                    if lock.wait_for(
                        lambda: not run.driven.open or not run.driven.goal or run.obstacle, REPORT_SECONDS
                    ):
                        break
                yield {"text": f"{run.driven.spent:,} evaluations"}
        finally:
            run.pause()
        with lock:
            if run.driven.open:
                raise ValueError(run.obstacle or "they were paused")
            if self.unfinished.pop(path, None):
                run.close()
            return outcome_of(spec, run.driven.trace())
