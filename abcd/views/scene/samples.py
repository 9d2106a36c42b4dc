"""The evaluations that are drawn, with their ties, their constraints, their outputs and their errors."""

import math
from bisect import bisect
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.core.best import scores
from abcd.events import Array, Sampled
from abcd.solvers.direct.search import TIE
from abcd.trace.means import with_error
from abcd.trace.record import Record
from abcd.views.narration.numbers import clipped
from abcd.views.scene.growth import Column, Items, Joined, Notes

MOST_ERRORS, LONGEST_ERROR = 300, 400
MOST_OUTPUTS = 12
FURTHER_ERRORS = f"Another error. Only {MOST_ERRORS} different ones are shown; the trace has them all."


class Ties:
    """For each value, the first sample that ties with it, by DIRECT's tolerance. All bad values tie."""

    def __init__(self) -> None:
        self._firsts: dict[float, int] = {}
        self._rising = [-math.inf, math.inf]  # The values that tie with no earlier one.
        self._count, self._largest = 0, 0.0

    def of(self, f: Array) -> Array:
        """For the next samples. They are taken one by one, so that the batches in which they come do not matter."""
        firsts, rising, tied = self._firsts, self._rising, []
        for number, value in enumerate(scores(f).tolist(), self._count):
            if value not in firsts and value < math.inf:
                self._largest = min(1.0, max(self._largest, abs(value)))
                place = bisect(rising, value)
                nearest = rising[place - (value - rising[place - 1] <= rising[place] - value)]
                if abs(value - nearest) <= TIE * self._largest:
                    firsts[value] = firsts[nearest]
                else:
                    rising.insert(place, value)
            tied.append(firsts.setdefault(value, number))
        self._count += len(f)
        return np.array(tied, float)


class OutputColumns:
    """The first few outputs that are numbers, apart from the objective. A sample that lacks one has NaN."""

    def __init__(self, record: Record) -> None:
        self._record, self._names, self._values, self._count = record, Items(), Joined(), 0

    def add(self, kept: NDArray[np.intp]) -> None:
        record, names = self._record, self._names
        rows = [record.outputs_at(number) for number in kept.tolist()]
        for name in dict.fromkeys(name for row in rows for name, value in row.items() if isinstance(value, float)):
            if name not in (record.started.objective, *names.all) and len(names.all) < MOST_OUTPUTS:
                self._values.piece(len(names.all)).add(np.full(self._count, np.nan))
                names.add(name)
        for k, name in enumerate(names.all):
            self._values.piece(k).add([value if isinstance(value := row.get(name), float) else np.nan for row in rows])
        self._count += len(rows)

    def parts(self) -> dict[str, Any]:
        return {"objective": self._record.started.objective, "names": self._names, "values": self._values}


class Samples:
    def __init__(self, record: Record) -> None:
        self._record, self._ties = record, Ties()
        self._columns = {name: Column() for name in ("f", "position", "tie", "error", "violation", "trial")}
        self._columns |= {"x": Column(record.n), "number": Column(dtype=np.intp), "records": Column(dtype=np.intp)}
        self._steps = {name: Column() for name in ("kept", "batch", "best")}
        self._errors = Items()
        self._error_numbers: dict[str, int] = {}
        self._excesses, self._estimates = Items(), Notes()
        has_outputs = record.started.objective or (record.is_log and any(batch.outputs for _, batch in record.batches))
        self._outputs = OutputColumns(record) if has_outputs else None

    def note_excesses(self, batch: Sampled) -> None:
        """By how much each point breaks each constraint, from which the selection makes its penalties."""
        violations = self._record.violation[batch.first : batch.first + len(batch.f)]
        for g, h, violation in zip(batch.g, batch.h, violations, strict=False):
            self._excesses.add(np.maximum([*g, *map(abs, h)], 0) if violation else None)

    def parts(self, kept: NDArray[np.intp], spent: Array, batch: Array) -> tuple[dict[str, Any], dict[str, Any]]:
        """The samples, and for each step how many of them it has, and which is best.

        `kept` numbers the evaluations to add. The other two are columns of all the steps.
        """
        columns, first = self._columns, len(self._steps["kept"])
        if len(kept):
            columns["position"].add(first + np.searchsorted(spent[first:], kept, side="right"))
            self._add(kept)
        numbers, records = columns["number"].array, columns["records"].array
        count = np.searchsorted(numbers, spent[first:].astype(np.intp))
        latest = np.searchsorted(records, count) - 1
        self._steps["kept"].add(count)
        self._steps["batch"].add(np.searchsorted(numbers, batch[first:].astype(np.intp)))
        self._steps["best"].add(np.where(latest < 0, -1, records[latest]) if len(records) else latest)
        optional: dict[str, Any] = {"outputs": self._outputs.parts()} if self._outputs else {}
        optional |= {"estimates": self._estimates} if self._record.expects_noise else {}
        return {"samples": columns, "errors": self._errors, "excesses": self._excesses, **optional}, self._steps

    def _add(self, kept: NDArray[np.intp]) -> None:
        record, columns = self._record, self._columns
        f, bests = record.sign * record.f[kept], record.improvements
        columns["records"].add(len(columns["f"]) + np.flatnonzero(np.isin(kept, bests[bests.searchsorted(kept[0]) :])))
        for sample, number in enumerate(kept.tolist() if record.estimates else (), len(columns["f"])):
            if number in record.estimates:
                mean, error, _ = record.estimates[number]
                self._estimates[sample] = {"mean": record.sign * mean, "error": error, "text": with_error(mean, error)}
        errors = np.full(len(kept), -1)
        for row in np.flatnonzero(np.isnan(f)) if record.errors else ():
            errors[row] = self._number_of(record.errors.get(int(kept[row]), ""))
        for name, values in {"x": record.x[kept], "f": f, "number": kept, "tie": self._ties.of(f)}.items():
            columns[name].add(values)
        columns["error"].add(errors)
        columns["violation"].add(record.violation[kept] if record.started.constrained else ())
        if self._outputs:
            self._outputs.add(kept)
        trials = record.subject.trials
        columns["trial"].add([trials[k] for k in kept if k < len(trials)] if trials else ())

    def _number_of(self, error: str) -> int:
        known, text = self._error_numbers, clipped(error, LONGEST_ERROR)
        text = text if text in known or len(known) < MOST_ERRORS else FURTHER_ERRORS
        if error and text not in known:
            known[text] = len(known)
            self._errors.add(text)
        return known[text] if error else -1
