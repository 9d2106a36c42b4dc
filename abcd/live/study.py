"""The user's function and all the runs that one server makes on it. No run pays for a point that another has."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from abcd.api.trace import Trace
from abcd.compare.what_if import Comparison, compared
from abcd.links.numbers import number_text
from abcd.live.driven import Driven, Paid
from abcd.live.goals import Goal
from abcd.live.plan import Plan
from abcd.live.run import LiveRun
from abcd.live.spender import Spender, Task
from abcd.trace.format.older import unused_name
from abcd.views.show import Shown, packed

MOST_RUNS = 100


def _label(changes: Mapping[str, Any]) -> str:
    return ", ".join(
        f"new {name}" if name in ("bounds", "x0") else f"{name}={number_text(value)}" for name, value in changes.items()
    )


class Study:
    """`runs[0]` is the command line's, saved at `path`. Each later one is saved beside it."""

    def __init__(self, plan: Plan, path: Path, earlier: Trace | None, spender: Spender) -> None:
        self.spender, self._path = spender, path
        self._paid: Paid = {}
        self._made_file = not path.exists()
        driven = Driven(plan, 0, self._paid, path, earlier)
        self.runs = [LiveRun(driven, path, driven.record.method.title, spender, resumed=earlier is not None)]
        spender.start(self._next_task)

    def _next_task(self) -> Task | None:
        return next(filter(None, (run.next_task() for run in self.runs)), None)

    def pause_all_but(self, number: int) -> None:
        """Nothing is spent out of sight."""
        for run in self.runs[:number] + self.runs[number + 1 :]:
            run.pause()

    def carry_on(self, number: int, budget: int | None = None) -> None:
        """The same run with a larger budget: by default twice the evaluations, or else the seconds."""
        with self.spender.lock:
            run = self.runs[number]
            started, reason = run.record.started, run.record.stopped.reason
            if budget is None and not run.can_continue:
                return
            if any(task.owner is run for task in self.spender.under_way.values()):
                raise ValueError("an evaluation is under way; pause first")
            more: dict[str, Any] = {"max_evals": budget or 2 * (started.max_evals or 0)}
            if reason == "time" and budget is None:
                more = {"max_seconds": 2 * (started.max_seconds or 0)}
            plan, so_far = self._plan_of(run).changed(more), run.driven.so_far()
            run.close()
            driven = Driven(plan, number, self._paid, run.path, so_far)
            driven.reused, driven.seconds = run.driven.reused, run.driven.seconds
            self.runs[number] = LiveRun(driven, run.path, run.label, self.spender, resumed=True)
            self.runs[number].run_to_end()

    def _plan_of(self, run: LiveRun) -> Plan:
        return run.driven.plan.changed({"on_error": "skip" if run.skips else "raise"})

    def vary(self, number: int, changes: Mapping[str, Any]) -> int:
        """Start a run that differs from this one in some arguments, and give its number. Raises ValueError."""
        with self.spender.lock:
            run = self.runs[number]
            if set(changes) == {"max_evals"} and changes["max_evals"] > (run.record.started.max_evals or 0):
                self.carry_on(number, changes["max_evals"])
                return number
            if len(self.runs) >= MOST_RUNS:
                raise ValueError(f"one server makes at most {MOST_RUNS} runs; start it again")
            path, new = unused_name(self._path, "try"), len(self.runs)
            driven = Driven(self._plan_of(run).changed(changes), new, self._paid, path)
            self.runs.append(LiveRun(driven, path, f"run {number + 1} with {_label(changes)}", self.spender, False))
            self.pause_all_but(new)
            self.runs[new].run_to_end()
            return new

    def what_if(self, number: int, changes: Mapping[str, Any]) -> tuple[Comparison, int | None]:
        """Where a changed run would part from this one, found without any evaluation; and the most that it may cost."""
        with self.spender.lock:
            run = self.runs[number]
            first, other = run.driven.trace(), Driven(self._plan_of(run).changed(changes), -1, dict(self._paid), None)
        other.goal = Goal()
        other.reuse()
        second = other.trace()
        lanes = Shown(packed(first), run.label), Shown(packed(second), _label(changes))
        asking = other.with_next_batch() if other.open and len(other.record.f) < len(first.f) else None
        budget = other.record.started.max_evals
        return compared(first, second, lanes, asking), budget and (budget - other.spent) * other.open

    def close(self) -> None:
        self.spender.close()
        for run in self.runs:
            run.close()
        if self._made_file and not self.runs[0].driven.spent:
            self._path.unlink(missing_ok=True)
