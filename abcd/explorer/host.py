"""What a host adds to the session: limits, a cache, and where files and code come from."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from abcd.api.logs import Preview
from abcd.api.recording import Recorder
from abcd.api.run import Run
from abcd.api.trace import Trace
from abcd.diagnosis.case import Finding
from abcd.explorer.cache import Cache
from abcd.explorer.fields import Field, form_fields
from abcd.explorer.work import Json
from abcd.runs.outcome import Outcome
from abcd.runs.spec import RunSpec

CACHE_BYTES = 300 * 2**20
OUTCOME_BYTES = 100 * 2**20


def run_bytes(events: int, evaluations: int, n: int, operations: int) -> int:
    """About how much memory a run holds, with its paused solver and its formula."""
    return 900 * events + (300 + 32 * n) * evaluations + 160 * operations


@dataclass(frozen=True)
class Prepared:
    """A run with its packed scene. `fault` is what the visitor's code did to end it early.

    `paused` holds the solver, with its formula's `operations`, until one visitor takes it to continue.
    A log has a `preview` of its table, and `doubts` about how that was read.
    `tested` holds the test of its answer, once that is made.
    """

    trace: Trace
    scene: str
    paused: list[Recorder] = field(default_factory=list)
    operations: int = 0
    fault: ValueError | None = None
    preview: Preview | None = None
    doubts: tuple[str, ...] = ()
    tested: list[tuple[list[Finding], str]] = field(default_factory=list, init=False)

    def weight(self) -> int:
        trace = self.trace
        limits = max((len(batch.g[0]) + len(batch.h[0]) + 4 for _, batch in trace.batches[-1:] if batch.g), default=0)
        return len(self.scene) + run_bytes(len(trace.events), len(trace.f), trace.n + 2 * limits, self.operations)


@dataclass(frozen=True)
class RunFile:
    """A trace or a log. `version` changes with its content. A link can replace `roles`, `bounds` and `formula`."""

    name: str
    version: str
    read: Callable[[], bytes]
    max_bytes: int
    running: bool = False
    roles: Mapping[str, Any] = field(default_factory=dict)
    bounds: str = ""
    formula: str = ""


class NothingToShow(ValueError):
    """The address names a file or code that is not there yet, so no other run may stay on screen in its place."""


class Allowance(ExitStack):
    """What one run may take while it is made. This one sets no limit."""

    def watching(self, run: Run, events: int = 0) -> Callable[[object], None]:
        """What to call with each event of a run that has had `events` already."""
        return lambda _: None

    def drawing(self) -> AbstractContextManager[object]:
        return nullcontext()


class Host:
    """One is made for each request. This one has the catalogue and formulas, and no limits."""

    runs: Cache[Prepared] = Cache(CACHE_BYTES, Prepared.weight)
    outcomes: Cache[Outcome] = Cache(OUTCOME_BYTES, Outcome.weight)
    most_unpacked_bytes = 200 * 2**20

    @cached_property
    def fields(self) -> list[Field]:
        return form_fields()

    def allowance(self, spec: RunSpec, background: bool = False) -> Allowance:
        """One of many runs is made in the `background`."""
        return Allowance()

    def turn(self, *runs: Prepared) -> AbstractContextManager[object]:
        """For work that copies these runs' points or, with none, that reads a file."""
        return nullcontext()

    def pause(self) -> str:
        """Why many runs go no further for now, if so. What was finished is kept, so asking again gets further."""
        return ""

    def completed(self, parameters: Json) -> Json:
        """The link's parameters, with whatever this host shows when they name no run."""
        return parameters

    def file(self, parameters: Json) -> RunFile:
        raise NothingToShow("Choose a file")

    def code(self, parameters: Json) -> tuple[Callable[..., Any] | None, Json]:
        """The visitor's function if the link names one, and their selection rule as an argument of the run."""
        if parameters.get("source") == "python" or "rule" in parameters:
            raise NothingToShow("This link is to a visitor's own Python, which runs only on the static site")
        return None, {}

    def fault_of(self, error: Exception, spec: RunSpec) -> ValueError:
        """An error during a run, if the visitor's code caused it. Any other is raised."""
        raise error

    def recording(self, spec: RunSpec) -> Trace | None:
        """The run as it was recorded elsewhere, where it may have taken other steps."""
        return None
