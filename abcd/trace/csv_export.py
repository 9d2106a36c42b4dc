"""A run's evaluations as a DataFrame, or as CSV, which a spreadsheet shows and `read_log` reads back."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from abcd.core.space import Space
from abcd.core.variables import plain
from abcd.events import Sampled, Switched
from abcd.trace.record import EARLIER, Record

# Where a spreadsheet would start a formula. Many split their cells at semicolons, whatever the quoting.
FORMULA_START = re.compile(r"""(^|;)(?=[\s"]*[=+\-@'＝＋－＠])""")
# An output whose name could be read as that of another column gets this prefix.
OUTPUT = "output_"
ESTIMATE = ("f_mean", "f_error")
RESERVED = re.compile(r"\s*((evaluation|f|phase|[gh]\d+|violation|error)?\s*($|\s[(\[])|(log|output)[\s_-])", re.I)


def to_csv(record: Record) -> bytes:
    """Every number reads back to the same float."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in _table(record):
        writer.writerow([as_text(cell) if isinstance(cell, str) else cell for cell in row])
    return encoded(text.getvalue())


def to_dataframe(record: Record) -> Any:
    import pandas as pd

    names, *rows = _table(record)
    return pd.DataFrame(rows, columns=names)


def _table(record: Record) -> Iterator[list[Any]]:
    """The columns' names, then one row per evaluation, numbered from 1. An empty cell is None.

    Constraints are the columns g1, g2, ... (at most 0) and h1, h2, ... (equal to 0), and a failure's text is `error`.
    A log's own numbers follow the phase, under their name after `log_`. The function's outputs come last.
    In a run that expects noise, each point that was believed best has its mean and error. The last is the answer.
    """
    batches, space = [batch for _, batch in record.batches], record.space
    g_count, h_count = (max((len(row) for b in batches for row in getattr(b, name)), default=0) for name in "gh")
    outputs = dict.fromkeys(name for batch in batches for row in batch.outputs for name in row)
    trials = record.subject.trials
    estimated = ESTIMATE if record.expects_noise else ()
    more = [*estimated, *([f"log_{record.subject.counter}"] if trials else [])]
    more += [*(f"g{j + 1}" for j in range(g_count)), *(f"h{j + 1}" for j in range(h_count))]
    more += [name for name, held in (("violation", record.started.constrained), ("error", record.errors)) if held]
    taken = {*record.variables, *estimated}
    more += [OUTPUT + name if name in taken or RESERVED.match(name) else name for name in outputs]
    yield ["evaluation", *record.variables, "f (maximised)" if record.started.maximize else "f", "phase", *more]
    phase = record.method.first_phase
    for event in record.events:
        if isinstance(event, Switched):
            phase = re.sub(r"\W", "", event.phase)  # A trace file may hold any text here.
        elif isinstance(event, Sampled):
            stage = event.purpose if event.purpose in EARLIER else phase
            for row, (x, f) in enumerate(zip(event.x.tolist(), event.f.tolist(), strict=True)):
                cells = [event.first + row + 1, *(x if space.plain else _cells(space, x)), f, stage]
                if estimated:
                    cells += record.estimates.get(event.first + row, (None, None))[:2]
                cells += trials[event.first + row : event.first + row + 1]
                if event.g:
                    cells += [*(event.g[row] or [None] * g_count), *(event.h[row] or [None] * h_count)]
                    cells.append(float(record.violation[event.first + row]))
                if record.errors:
                    cells.append(record.errors.get(event.first + row))
                cells += map((event.outputs[row] if event.outputs else {}).get, outputs)
                yield cells


def encoded(table: str) -> bytes:
    return table.encode("ascii" if table.isascii() else "utf-8-sig", "replace")  # Excel needs the BOM to see UTF-8.


def _cells(space: Space, x: list[float]) -> Iterator[object]:
    for i, (kind, value) in enumerate(zip(space.kinds, x, strict=True)):
        label = plain(space.choices[i][int(value)]) if kind == "choice" else int(value) if kind == "int" else value
        yield label if isinstance(label, int | float) else str(label)


def as_text(name: str) -> str:
    return FORMULA_START.sub(r"\1'", " ".join(name.replace("\0", " ").split()))
