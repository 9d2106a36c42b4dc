"""A file of any format that we read, as columns of cells."""

import math
import re
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.logs.tables.columns import Column
from abcd.logs.tables.delimited import delimited
from abcd.logs.tables.dicts import parameter_columns
from abcd.logs.tables.json_rows import json_rows
from abcd.logs.tables.layout import MAX_BYTES, MAX_LINE, MAX_LINES, Layout, Row, check_width
from abcd.logs.tables.printed import printed
from abcd.logs.tables.workbook import workbook_lines

CELLS_AT_ONCE = 100_000
# With zero bytes, the text shows which encoding it has. Without them, a first byte that fits all leaves it to their
# order: judged on its text, a short table in UTF-8 with a name such as Δx is taken for Windows-1252.
WIDE: dict[str, Any] = {"cp_isolation": ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]}
NARROW: dict[str, Any] = {"cp_isolation": ["utf_8", "cp1252", "latin_1"], "steps": 1, "chunk_size": 1}
COLOUR_CODE = re.compile(r"\x1b\[[\d;]{0,20}m")
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "this is a workbook in the old .xls format; save it as .xlsx or CSV",
    b"\x1f\x8b": "this is a compressed archive; unpack it first",
    b"SQLite format 3": "this is a database; for an Optuna study, save study.trials_dataframe() as CSV",
}


@dataclass(frozen=True)
class Sheet:
    """`lines` holds each row's line number. Columns with neither a name nor a cell are not kept."""

    columns: list[Column]
    lines: NDArray[np.int64]
    layout: Layout

    @property
    def has_header(self) -> bool:
        return any(self.layout.names)


def read_sheet(data: bytes) -> Sheet:
    layout = _layout(data)
    width = len(layout.names)
    check_width(width)
    columns = [Column(name, place) for place, name in enumerate(layout.names)]
    rows = iter(layout.rows)
    numbers: list[int] = []
    while chunk := list(islice(rows, CELLS_AT_ONCE // width)):
        if chunk[-1][0] == layout.open_line and len(chunk[-1][1]) < width and (numbers or len(chunk) > 1):
            layout = replace(layout, notes=(*layout.notes, f"Line {chunk.pop()[0]} is cut off and left out."))
        numbers += _fill(columns, chunk)
        if len(numbers) * width > len(data) + CELLS_AT_ONCE:  # Only padded rows have more cells than bytes.
            raise ValueError(f"most rows are far shorter than the table's {width:,} columns; remove the empty ones")
    if not numbers:
        raise ValueError("the table has no rows of numbers")
    columns = [column for column in columns if column.name or column.first]
    for place, column in enumerate(columns):
        column.place = place
    columns += parameter_columns(columns, numbers)
    return Sheet(columns, np.array(numbers), replace(layout, rows=()))


def _layout(data: bytes) -> Layout:
    if len(data) > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES >> 20} MiB")
    for start, refusal in OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(refusal)
    if data.startswith(b"PK\3\4"):
        cells, doubts = workbook_lines(data)
        return replace(delimited(cells, "\t"), doubts=doubts)
    lines = _decode(data).split("\n", MAX_LINES + 1)
    if len(lines) > MAX_LINES + 1:
        raise ValueError(f"the file has more than the limit of {MAX_LINES:,} lines")
    if found := json_rows(lines):
        return found
    if max(map(len, lines)) > MAX_LINE:
        raise ValueError(f"a line is longer than {MAX_LINE:,} characters; a log has one evaluation on each line")
    return printed(lines) or delimited(lines)


def _decode(data: bytes) -> str:
    from charset_normalizer import from_bytes

    candidates = WIDE if b"\0" in data else NARROW
    # A table is not prose, so no amount of punctuation rules an encoding out.
    match = from_bytes(data, threshold=math.inf, preemptive_behaviour=False, **candidates).best()
    if match is None or "\0" in (text := str(match)):
        raise ValueError("this is not a text file, or it is damaged; save the table as CSV")
    if not text.strip():
        raise ValueError("the file is empty")
    text = COLOUR_CODE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("−", "-").replace("\xa0", " ")


def _fill(columns: list[Column], rows: list[Row]) -> list[int]:
    """Add rows to the columns, and return the line numbers of those that count."""
    width = len(columns)
    kept = [(line, cells) for line, cells in rows if len(cells) == width or _fit(line, cells, columns)]
    numbers = [line for line, _ in kept]
    for column, cells in zip(columns, zip(*(cells for _, cells in kept), strict=True), strict=False):
        column.extend(cells, numbers)
    return numbers


def _fit(line: int, cells: list[str], columns: list[Column]) -> bool:
    """Trim or pad a row whose end is blank. A remark with no digit in it is no row."""
    if not re.search(r"\d", "".join(cells)):
        return False
    width, headed = len(columns), any(column.name for column in columns)
    if "".join(cells[width:]).strip() or any(column.name or not headed for column in columns[len(cells) :]):
        raise ValueError(f"line {line} has {len(cells)} cells, but the table has {width} columns")
    cells[:] = (cells + [""] * width)[:width]
    return True
