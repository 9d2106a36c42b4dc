"""The files that keep the evaluations for slices and for checks of the answer, apart from the solver's."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from abcd.core.values import Outcome, outcome
from abcd.events import Array, Started, Stopped
from abcd.solvers.registry import LOG
from abcd.trace.format import file
from abcd.trace.format.journal import Journal
from abcd.trace.format.older import unused_name
from abcd.trace.record import Record
from abcd.trace.subject import Subject

SLICES, CHECKS = "slices", "checks"
USES = {SLICES: "for slices and contours", CHECKS: "to test the answer"}


def side_path(trace: Path, use: str) -> Path:
    return trace.with_stem(f"{trace.stem}.{use}")


class SideFile:
    """Beside run.trace it is run.slices.trace or run.checks.trace: a log, which `known=` can use.

    `saved` is what it held already, if that was of this box or has this `mark`. Only checks keep the constraints.
    """

    def __init__(self, trace: Path, use: str, started: Started, resumed: bool, mark: str) -> None:
        self._path, self._use = side_path(trace, use), use
        self._journal: Journal | None = None
        kept = ("names", "kinds", "steps", "choices", "maximize", *(["equality_tol"] if use == CHECKS else []))
        settings = {"box": "given"} | ({"of": mark} if mark else {})
        self._started = Started(LOG.name, started.bounds, settings, **{name: getattr(started, name) for name in kept})
        self.saved: tuple[Array, list[float]] = np.empty((0, len(started.bounds))), []
        with suppress(ValueError, OSError):
            earlier = Record(*file.read(self._path)) if resumed else None
            if earlier and earlier.started.settings == settings and (mark or earlier.started.bounds == started.bounds):
                self.saved = earlier.x, earlier.outcomes()
        if self._path.exists() and not self.saved[1]:  # It may be of another function.
            self._path.rename(unused_name(self._path, "older"))

    def add(self, x: Array, f: float) -> None:
        """A value that the disk has no room for stays in the journal, and is written with the next."""
        if self._journal is None:
            self._journal = Journal(self._path, Subject(self._path.name, "log"), self.saved, True)
            with suppress(OSError):
                self._journal.add_event(self._started)
        if not self._started.constrained:
            f = outcome(f, error=f.error, outputs=f.outputs) if isinstance(f, Outcome) else f
        with suppress(OSError):
            self._journal.add_value(x, f)

    @property
    def write_error(self) -> OSError | None:
        return self._journal.error if self._journal else None

    def close(self) -> None:
        journal, self._journal = self._journal, None
        if journal:
            journal.abandon(Stopped("log", f"These points were evaluated {USES[self._use]}."))
