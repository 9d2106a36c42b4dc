"""Find the table in lines of text: its separator, its header and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise

from abcd.logs.tables.columns import Column, has_number
from abcd.logs.tables.layout import MAX_COLUMNS, Layout, Row, numbered
from abcd.logs.tables.names import VALUE_NAME

SAMPLE_LINES = 200

# On equal evidence the earlier wins. " " is any white space; "[" is a printed vector, as in "[0.5, 1.2] 3.4".
SEPARATORS = ("\t", ";", "|", ",", " ", "[")
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//)[#%\s]*")
OWN_HEADER = re.compile(r"evaluation,.*,f( \(maximised\))?,phase(,log_\w+)?(,[gh]\d+)*(,violation)?(,error)?")


def delimited(lines: list[str], separator: str = "") -> Layout:
    if OWN_HEADER.fullmatch(lines[0]):
        separator, names, start = ",", next(csv.reader(lines[:1])), 2  # Our own export: any name may stand between.
    else:
        separator = separator or _separator(lines)
        sample = list(islice(_rows(lines, separator), SAMPLE_LINES))
        names, start = _two_row_header(sample) or _header(lines, sample, separator)
    rows = (row for row in _rows(lines, separator) if row[0] >= start)
    return Layout(names, rows, len(lines), "," if separator == ";" else ".")


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == "[":
        yield from enumerate((re.findall(r'(?:np\.float\d+\([^)]{0,40}\)|[^\s,;"\[\]])+', line) for line in lines), 1)
        return
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error:
        raise ValueError(f"a quotation mark before line {reader.line_num} is never closed") from None


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    """The rows that are not blank or comments."""
    uncommented = (line if line[:1].isdigit() or not COMMENT.match(line) else "" for line in lines)
    previous = 0
    for line, cells in _split(chain(uncommented, [""]), separator):
        if line > len(lines) and cells:  # An open quotation swallowed the extra line.
            raise ValueError(f"the quotation mark on line {previous + 1} is never closed")
        if cells and (cells[0][-1:].isdigit() or "".join(cells).strip(" \t\xa0-=:+`")):
            yield line, cells
        previous = line


def _count_numbers(cells: list[str]) -> int:
    """A printed dict stands for the numbers in it."""
    return sum(has_number(cell) or (cell[:1], cell[-1:]) == ("{", "}") for cell in cells[:MAX_COLUMNS])


def _separator(lines: list[str]) -> str:
    """The separator that gives the most numbers, judged below any titles if there are rows of numbers there."""
    sample = list(islice((line for line in lines if line.strip() and not COMMENT.match(line)), SAMPLE_LINES))
    for end in range(len(sample), 0, -20):
        best, most, its_words = "", 0, 0
        for separator in SEPARATORS:
            numbers, words = _census(sample[max(0, end - 20) : end], separator)
            # Spaces also cut up cells such as "0 days 00:01", which gives one more number but more words too.
            if numbers > most and not (separator == " " and best and words > its_words):
                best, most, its_words = separator, numbers, words
        if best:
            return best
    raise ValueError("no row holds two numbers; a log has one row per evaluation, with the variables and then f")


def _census(lines: list[str], separator: str) -> tuple[int, int]:
    """How many numbers and how many other cells there are, in the rows that hold two numbers."""
    numbers = words = 0
    for _, cells in _split(filter(_prints_vector, lines) if separator == "[" else lines, separator):
        if (count := _count_numbers(cells)) > 1:
            numbers, words = numbers + count, words + sum(map(bool, cells)) - count
    return numbers, words


def _prints_vector(line: str) -> bool:
    before, opened, rest = line.rpartition("[")
    inside, closed, _ = rest.partition("]")
    return bool(opened and closed and re.search(r"\d", inside) and not re.search("[a-zA-Z]", before))


def _names_value(cells: list[str]) -> bool:
    return any(VALUE_NAME.fullmatch(Column(cell.strip(), 0).key) for cell in cells)


def _counts_from_zero(cells: list[str]) -> bool:
    """Whether the numbers in a row are 0, 1, 2, ...: the names that pandas gives to columns."""
    numbers = [cell.strip() for cell in cells if has_number(cell)]
    return numbers == [str(i) for i in range(len(numbers))]


def _two_row_header(sample: list[Row]) -> tuple[list[str], int] | None:
    """Optuna's, with multi_index=True: "params" stands above its variables' names, and "number" above a blank."""
    for (_, upper), (line, lower) in pairwise(sample):
        pairs = [(group.strip().lower(), name.strip()) for group, name in zip(upper, lower, strict=False)]
        if ("number", "") in pairs and any(group == "params" and re.match("[^{]", name) for group, name in pairs):
            names, group = [], ""
            for above, name in pairs:
                group = above or group  # A workbook has a group's name only once, in a merged cell.
                names.append(f"{group}_{name}" if name else above)
            return names + upper[len(names) :], line + 1
    return None


def _header(lines: list[str], sample: list[Row], separator: str) -> tuple[list[str], int]:
    """The column names, empty if there are none, and the line at which the rows start."""
    filled = [(line, cells) for line, cells in sample if _count_numbers(cells) > 1]
    if not filled:
        raise ValueError(f"no row of numbers is among the first {SAMPLE_LINES} lines")
    width = Counter(len(cells) for _, cells in filled).most_common(1)[0][0]
    first = next((line for line, cells in filled if _starts_data(cells)), filled[0][0])
    above = [(line, _header_cells(lines[line - 1], separator, width)) for line in range(max(1, first - 20), first)]
    above = [(line, cells) for line, cells in above if len(cells) > 1 and any(cells) and _counts_from_zero(cells)]
    named = [row for row in above if _names_value(row[1])]
    fitting = [row for row in above if len(row[1]) == width and sum(map(bool, row[1])) >= max(2, width - 2)]
    if found := [row for row in named if len(row[1]) == width] or named or fitting:
        line, names = found[-1]
        if len(names) != width:
            raise ValueError(
                f"line {line} names {len(names)} columns, but the rows have {width} cells"
                + ("; decimal commas need semicolons between columns" if separator == "," else "")
            )
        return names, next(at for at, cells in sample if at > line and _count_numbers(cells))
    return [""] * width, _start_without_header(sample, width)


def _starts_data(cells: list[str]) -> bool:
    """Not a line of details such as "bounds,-5,5", nor a header such as "0,1,f"."""
    leading = next(cell for cell in cells if cell.strip())
    return any(map(str.isdigit, leading)) and not (_names_value(cells) and _counts_from_zero(cells))


def _header_cells(line: str, separator: str, width: int) -> list[str]:
    """A header may be a comment, have its own separator, name a whole vector, or leave out the index column."""
    line = line[comment.end() :] if (comment := COMMENT.match(line)) else line
    splits = [[cell.strip() for cell in next(_split([line], other))[1]] for other in (separator, ",", " ")]
    cells = next((split for split in splits[1:] if len(split) == width and _names_value(split)), splits[0])
    cells = splits[0] if len(splits[0]) == width else cells
    lowered = [cell.lower() for cell in cells]
    if separator == "[" and "x" in lowered and len(cells) < width:
        at = lowered.index("x")
        return [*cells[:at], *numbered("x", width - len(cells) + 1), *cells[at + 1 :]]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    return ["", *cells] if len(cells) == width - 1 and separator != "[" else cells


def _start_without_header(sample: list[Row], width: int) -> int:
    rows = [row for row in sample if has_number(row[1][0]) or (len(row[1]) == width and _count_numbers(row[1]))]
    line, cells = rows[0]
    if len(rows) == 1 or _count_numbers(cells) < 2 or not _counts_from_zero(cells):
        return line
    # A program that writes 2.0 elsewhere did not write 0,1,2 as a row.
    if not cells[0].strip() or any(cell.endswith((".0", ",0")) for _, others in rows[1:] for cell in others):
        return line + 1
    raise ValueError(f"line {line} may be a header or a row; put a header such as x1,x2,f at the top")
