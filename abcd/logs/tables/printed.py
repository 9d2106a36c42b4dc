"""The files of pycma, COCO and NOMAD, whose columns are known from the tool and not from a header."""

import re
from collections.abc import Iterator

from abcd.logs.tables.columns import has_number
from abcd.logs.tables.delimited import COMMENT
from abcd.logs.tables.layout import Layout, Row, numbered

HEAD = 60  # A tool shows itself within this many lines.
PYCMA = re.compile(r'columns="+\s*iter(ation)?,\s*eval([^"]*)', re.IGNORECASE)
COCO = re.compile(r"\W*(f|function) evaluations?\s*\|", re.IGNORECASE)
NOMAD_POINT = re.compile(r"([\s\d.,;\"e+]*)\(\s([^()]*\s)\)(.*)")
NOMAD_OUTPUTS = re.compile(r"(?<![A-Z_])(?:BB_)?EVAL_([A-Z_]+)\s*\(([^()]*)\)")
NOMAD_CONSTRAINTS = ("PB", "EB", "CSTR", "PEB", "F")


def printed(lines: list[str]) -> Layout | None:
    """None if the file is none of theirs."""
    for number, line in enumerate(lines[:HEAD], 1):
        if header := PYCMA.search(line):
            return _pycma(lines, number, header[2])
        if COCO.match(line):
            return _coco(lines, number)
        if line.strip().upper().startswith("BB_OUTPUT_TYPE ") and NOMAD_OUTPUTS.search("".join(lines[:HEAD])):
            return _nomad_cache(lines, line.upper().split()[1:])
    points = [found for line in lines[:HEAD] if (found := NOMAD_POINT.match(line))]
    if points and NOMAD_OUTPUTS.search(points[0][3]):
        return _nomad_cache(lines, [])
    return _nomad_statistics(lines) if points and all(map(has_number, points[0][2].split())) else None


def _split(text: str) -> list[str]:
    """At white space or, in a file that a spreadsheet has saved again, at its separators."""
    return [
        cell
        for part in re.split(r"[\s;]+" if re.search(r"\d[\s;]+\S", text) else ",", text)
        if (cell := part.strip('",'))
    ]


def _number_rows(lines: list[str], after: int) -> Iterator[Row]:
    for number, line in enumerate(lines[after:], after + 1):
        if not COMMENT.match(line) and (cells := _split(line)) and has_number(cells[0]):
            yield number, cells


def _width(rows: Iterator[Row]) -> int:
    for _, cells in rows:
        return len(cells)
    raise ValueError("the table has no rows of numbers")


def _pycma(lines: list[str], header: int, columns: str) -> Layout:
    if "xbest" not in columns.lower():
        raise ValueError("this file of pycma's does not hold both points and values; open xrecentbest.dat beside it")
    names = ["iteration", "evaluations", "sigma", "void", "f", *numbered("x", _width(_number_rows(lines, header)) - 5)]
    note = "pycma logs only the best point of an iteration, so a row stands for many evaluations."
    return Layout(names, _number_rows(lines, header), len(lines), tool="pycma", coverage="some", notes=(note,))


def _coco(lines: list[str], header: int) -> Layout:
    """Each run has a header of its own, and is of another instance of the function."""
    later = [number for number, line in enumerate(lines[header:], header) if COCO.match(line)]
    rows = list(_number_rows(lines[: later[0]] if later else lines, header))
    width = _width(iter(rows))
    if width < 6:
        raise ValueError("this COCO log has no points, as COCO leaves them out when there are many variables")
    names = ["evaluations", "constraint evaluations", "best minus optimum", "f", "best", *numbered("x", width - 5)]
    if "g evaluations" in lines[header - 1].lower() and any(cells[1:2] != ["0"] for _, cells in rows[:-1] or rows):
        names[4], violation = "g1", "0"
        for _, cells in rows:
            # A digit for each constraint, 0 if it holds. The closing row repeats the best point, without the digits.
            if len(cells) == width:
                cells[4] = violation = max(cells[4]) if cells[4].isdigit() else violation
    note = "COCO logs only some evaluations, with their points to five digits."
    doubt = f"The file holds {len(later) + 1:,} runs, each of another instance. Only the first is read."
    doubts = (doubt,) if later else ()
    return Layout(names, rows, len(lines), tool="COCO", coverage="some", notes=(note,), doubts=doubts)


def _nomad_points(lines: list[str]) -> Iterator[tuple[int, list[str], list[str], str]]:
    """The line number, the counters, the point and the rest."""
    for number, line in enumerate(lines, 1):
        if found := NOMAD_POINT.match(line):
            yield number, re.findall(r"[\d.e+]+", found[1]), found[2].split(), found[3].strip(' \t,;"')


def _unknown_outputs(count: int) -> tuple[list[str], str]:
    doubt = (
        f"NOMAD does not say here which of its {count} outputs is the objective, so the first is taken and the "
        "others are not used. Name the objective and the constraints."
    )
    return ["f", *(f"output {k + 1}" for k in range(1, count))], doubt if count > 1 else ""


def _nomad_statistics(lines: list[str]) -> Layout:
    """As with STATS_FILE name BBE ( SOL ) OBJ. A star or a remark may end a row."""
    rows = [
        (number, [*counters, *x, *filter(has_number, rest.partition("(")[0].replace("*", " ").split())])
        for number, counters, x, rest in _nomad_points(lines)
    ]
    _, counters, x, _ = next(_nomad_points(lines))
    if len(rows[0][1]) == len(counters) + len(x):
        raise ValueError(f"line {rows[0][0]} has no value after its point; have NOMAD write BBE ( SOL ) OBJ")
    outputs, doubt = _unknown_outputs(len(rows[0][1]) - len(counters) - len(x))
    names = [*(f"counter {k + 1}" for k in range(len(counters))), *numbered("x", len(x)), *outputs]
    whole = bool(counters) and rows[-1][1][0] == str(len(rows))
    notes = () if whole else ("NOMAD's statistics hold only the evaluations that were a success.",)
    coverage = "all" if whole else "some"
    return Layout(names, rows, len(lines), tool="NOMAD", coverage=coverage, notes=notes, layout_doubt=doubt)


def _nomad_cache(lines: list[str], kinds: list[str]) -> Layout:
    evaluated = [
        (number, x, found[2].split() if found[1] == "OK" else [])
        for number, _, x, rest in _nomad_points(lines)
        if (found := NOMAD_OUTPUTS.search(rest)) and found[1] not in ("NOT_STARTED", "IN_PROGRESS", "WAIT")
    ]
    if not any(values for _, _, values in evaluated):
        raise ValueError("no evaluation in NOMAD's cache has a value")
    outputs, doubt = _unknown_outputs(max(len(values) for _, _, values in evaluated))
    if kinds:
        constraints, doubt = iter(numbered("g", len(kinds))), ""
        outputs = [
            "f" if kind == "OBJ" else next(constraints) if kind in NOMAD_CONSTRAINTS else kind.lower() for kind in kinds
        ]
    rows = ((number, x + (values or ["nan"] * len(outputs))) for number, x, values in evaluated)
    names = numbered("x", len(evaluated[0][1])) + outputs
    note = "NOMAD's cache is sorted by the points, so the order of the evaluations is lost."
    return Layout(names, rows, tool="NOMAD", coverage="unordered", notes=(note,), layout_doubt=doubt)
