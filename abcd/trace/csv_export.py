"""A run's evaluations as CSV, which a spreadsheet shows and `read_log` reads back."""

import csv
import io
import re

from abcd.events import Sampled, Switched
from abcd.solvers.registry import METHODS
from abcd.trace.record import Record

FIRST_PHASE = {name: method.first_phase for name, method in METHODS.items()} | {"log": "log"}
# Where a spreadsheet would start a formula. Many split their cells at semicolons, whatever the quoting.
FORMULA_START = re.compile(r"""(^|;)(?=[\s"]*[=+\-@'＝＋－＠])""")


def to_csv(record: Record) -> bytes:
    """One row per evaluation, numbered from 1. Every number reads back to the same float."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(["evaluation", *map(_as_text, record.variables), "f", "phase"])
    phase = record.method.first_phase
    for event in record.events:
        if isinstance(event, Switched):
            phase = re.sub(r"\W", "", event.phase)  # A trace file may hold any text here.
        elif isinstance(event, Sampled):
            for number, (x, f) in enumerate(zip(event.x.tolist(), event.f.tolist(), strict=True), event.first + 1):
                text.write(f"{number},{','.join(map(repr, x))},{f!r},{phase}\n")
    table = text.getvalue()
    return table.encode("ascii" if table.isascii() else "utf-8-sig", "replace")  # Excel needs the BOM to see UTF-8.


def _as_text(name: str) -> str:
    return FORMULA_START.sub(r"\1'", " ".join(name.replace("\0", " ").split()))
