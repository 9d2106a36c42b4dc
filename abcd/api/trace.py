"""The public face of a recorded run. Pictures are imported on first use, to keep `import abcd` light."""

from pathlib import Path
from typing import Any, Literal

from abcd.api.arguments import Constraints, Function
from abcd.api.problem import evaluator_for, values_near_answer
from abcd.core.digits import for_console
from abcd.core.warn import warn
from abcd.diagnosis.answer.examination import Examination
from abcd.diagnosis.answer.findings import with_test
from abcd.diagnosis.case import Case
from abcd.diagnosis.findings import Finding, diagnose
from abcd.logs.watched.run import completed
from abcd.trace.csv_export import to_dataframe
from abcd.trace.format import file
from abcd.trace.format.lock import TraceInUseError, in_use
from abcd.trace.means import with_error
from abcd.trace.record import FilePath, Record


class Trace(Record):
    """A recorded run: `x` and `f` hold every evaluation, `events` every step, and `result` the outcome."""

    def save(self, path: FilePath) -> None:
        if in_use(Path(path)):
            raise TraceInUseError(path)
        file.write_whole(path, file.to_bytes(self))

    def _unchanged(self) -> Record:
        """The run as its events have it. `x` and `f` are the caller's to sort or change."""
        return Record(self.events, self.subject)

    def diagnose(
        self, fun: Function | None = None, *, args: Any = (), constraints: Constraints | None = None
    ) -> list[Finding]:
        """Why the run stopped, then what went wrong, each with its evidence, its step and a setting to try.

        Given the run's function `fun(x, *args)`, it also tests whether the answer is a minimum. For n variables that
        takes at most about 2n² + 40n evaluations, which stay out of the trace. Give any `constraints` that were code.
        """
        record = self._unchanged()
        if fun is None:
            if constraints is not None or not (isinstance(args, tuple) and not args):
                raise ValueError("args and constraints are for the test of the answer, so give the function too")
            return diagnose(record)
        if record.expects_noise:
            warn("the answer of a run with noisy=True is not tested, as a few draws say less than its mean does")
            return diagnose(record)
        evaluator = evaluator_for(record, fun, args, constraints)
        if record.started.constrained and not evaluator.constraints:
            raise ValueError("this run had constraints, which a trace does not hold: give them too, as constraints=")
        if not (case := Case(record)).feasible.any():
            return diagnose(record)
        test, values = Examination(case), None
        while (x := test.next_points(values)) is not None:
            values = values_near_answer(evaluator, x, test.vicinity.x)
        return with_test(test)

    @property
    def versions(self) -> dict[str, str]:
        """The release, NumPy, Python and processor that made the run. A trace of format 1 names none."""
        return {pair[0]: pair[1] for pair in self.subject.versions}

    def figure(self, step: int | None = None, *, picture: Literal["search", "3d"] = "search") -> Any:
        """A Plotly figure of the state after `events[step]`; by default the last.

        "3d" draws f as a surface, or the boxes of three variables.
        """
        from abcd.views.plotly.figure import figure

        return figure(self._unchanged(), step, picture)

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each evaluation and the columns of the CSV export, outputs among them."""
        return to_dataframe(self._unchanged())

    def to_html(self, path: FilePath, step: int | None = None, view: str = "") -> None:
        """Write the whole player as one file, which works offline.

        It opens at `step`, counted as in `figure`, and with a `view` written as in a link, such as "picture:trace".
        """
        from abcd.views.show import run_page

        file.write_whole(path, run_page(self._unchanged(), step, view).encode(errors="replace"))

    def _repr_html_(self) -> str:
        from abcd.views.show import notebook_frame

        return notebook_frame(self._unchanged())

    def __repr__(self) -> str:
        run = f"{self.started.method} on {self.subject.name!r:.60}"
        best = with_error(self.result.fun, self.result.get("fun_error"), 6)
        return f"<Trace of {run}: {len(self.f):,} evaluations, best {for_console(best)}>"


def load(path: FilePath, *, max_bytes: int = file.MAX_BYTES) -> Trace:
    """Open a trace file, without its function. One that unpacks to more than `max_bytes` is refused."""
    return Trace(*completed(*file.read(path, max_bytes)))
