"""The file that keeps the evaluations of a run's slices, apart from the solver's."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from abcd.core.values import Outcome
from abcd.events import Array, Started, Stopped
from abcd.solvers.registry import LOG
from abcd.trace.format import file
from abcd.trace.format.journal import Journal
from abcd.trace.format.older import unused_name
from abcd.trace.record import Record
from abcd.trace.subject import Subject


def slices_path(trace: Path) -> Path:
    return trace.with_stem(f"{trace.stem}.slices")


class SliceFile:
    """Beside run.trace it is run.slices.trace: a log, which `known=` can use. `saved` is what it held already."""

    def __init__(self, trace: Path, started: Started, resumed: bool) -> None:
        self._path = slices_path(trace)
        self._journal: Journal | None = None
        space = {name: getattr(started, name) for name in ("names", "kinds", "choices", "maximize")}
        self._started = replace(Started(LOG.name, started.bounds, {"box": "given"}), **space)
        self.saved: tuple[Array, list[float]] = np.empty((0, len(started.bounds))), []
        with suppress(ValueError, OSError):
            if resumed and (earlier := Record(*file.read(self._path))).started.bounds == started.bounds:
                self.saved = earlier.x, earlier.outcomes()
        if self._path.exists() and not self.saved[1]:  # It may be of another function.
            self._path.rename(unused_name(self._path, "older"))

    def add(self, x: Array, f: float) -> None:
        """A value that the disk has no room for stays in the journal, and is written with the next."""
        if self._journal is None:
            self._journal = Journal(self._path, Subject(self._path.name, "log"), self.saved, True)
            with suppress(OSError):
                self._journal.add_event(self._started)
        with suppress(OSError):
            self._journal.add_value(x, f if isinstance(f, Outcome) and (f.error or f.outputs) else float(f))

    @property
    def write_error(self) -> OSError | None:
        return self._journal.error if self._journal else None

    def close(self) -> None:
        journal, self._journal = self._journal, None
        if journal:
            journal.abandon(Stopped("log", "These points were evaluated for slices and contours."))
