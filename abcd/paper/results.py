"""The stored results, and the summary of the runs behind one entry of a table."""

import json
import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from abcd.paper.experiments import trials
from abcd.paper.minima import Census, Counts
from abcd.paper.readings import DEFAULTS, Reading
from abcd.paper.trials import SOLVED, Outcome, Trial
from abcd.trace.format.file import write_whole

STORE = Path(__file__).with_name("results.json")
MEASURES = ("seconds", "evaluations")


@dataclass(frozen=True)
class Entry:
    runs: dict[Trial, Outcome]

    @property
    def solved(self) -> list[Outcome]:
        return [outcome for outcome in self.runs.values() if outcome.end == SOLVED]

    @property
    def always(self) -> bool:
        return len(self.solved) == len(self.runs)

    @property
    def median_run(self) -> Trial:
        """The run that stands for the entry: by evaluations among those that succeeded, or else by error."""
        solved = [trial for trial, outcome in self.runs.items() if outcome.end == SOLVED]
        measure = "evaluations" if solved else "error"
        ranked = sorted(solved or self.runs, key=lambda trial: getattr(self.runs[trial], measure))
        return ranked[len(ranked) // 2]

    def mean(self, measure: str) -> float:
        """The mean "evaluations" or "seconds" of the runs that succeeded."""
        return fmean(getattr(outcome, measure) for outcome in self.solved) if self.solved else math.nan

    def cost(self, measure: str = "evaluations") -> float:
        """The mean if every run succeeded, and otherwise infinity."""
        return self.mean(measure) if self.always else math.inf


@dataclass
class Results:
    """`records` maps a job's key to the fingerprint of the code that ran it, followed by what it returned.

    An entry is that of `reading`.
    """

    machine: str = ""
    records: dict[str, list[Any]] = field(default_factory=dict)
    reading: Reading = DEFAULTS

    def under(self, reading: Reading) -> "Results":
        return replace(self, reading=reading)

    @classmethod
    def load(cls, path: Path = STORE) -> "Results":
        return cls(**json.loads(path.read_text(encoding="utf-8")))

    def save(self, path: Path) -> None:
        """One record a line, for readable diffs."""
        lines = [
            f'"{key}":{json.dumps(record, separators=(",", ":"), allow_nan=False)}'
            for key, record in sorted(self.records.items())
        ]
        records = ",\n".join(lines)
        write_whole(path, f'{{"machine":{json.dumps(self.machine)},"records":{{\n{records}\n}}}}\n'.encode())

    def outcome(self, trial: Trial) -> Outcome:
        return Outcome(*self.records[trial.key][1:])

    def counts(self, function: str) -> Counts:
        return Counts(*self.records[Census(function).key][1:])

    def entry(self, function: str, n: int, column: str) -> Entry:
        return Entry({trial: self.outcome(trial) for trial in trials(function, n, column, self.reading)})
