"""JSON as a table: an object on each line, a list of objects or rows, or an object of columns."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from abcd.logs.tables.bayes_state import state_rows
from abcd.logs.tables.delimited import COMMENT
from abcd.logs.tables.layout import Layout, check_width

PARAMETERS = (
    "params",
    "parameters",
    "hyperparameters",
    "hyperparams",
    "hparams",
    "config",
    "point",
    "inputs",
    "variables",
    "x",
)
# Numbers stay text, so that they are read as the cells of any other table are.
DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
TITLE_LINES = 20


def json_rows(lines: list[str]) -> Layout | None:
    """None if the file is not JSON."""
    filled = [(number, line) for number, line in enumerate(lines[:TITLE_LINES], 1) if _counts(line)]
    try:
        if filled and re.match(r"\s*[\[{]", filled[0][1]) and (whole := _document(lines)):
            return whole
        first = next((number for number, line in filled if re.match(r'\s*\{\s*("|$)', line)), None)
        return None if first is None else _line_by_line(lines, first)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply to be a table") from None


def _counts(line: str) -> bool:
    return bool(line.strip()) and not COMMENT.match(line) and not line.startswith("```")


def _document(lines: list[str]) -> Layout | None:
    text = "\n".join(line if _counts(line) else "" for line in lines)
    try:
        whole = DECODER.decode(text)
    except json.JSONDecodeError as error:
        if re.match(r"\s*(\[\s*\{|\{[ \t]*\n)", text):
            raise ValueError(f"line {error.lineno}: the JSON is damaged ({error.msg})") from None
        return None
    rows = _rows_of_object(whole) if isinstance(whole, dict) else whole
    if rows and all(isinstance(row, dict) for row in rows):
        return _table(enumerate(rows, 1))
    if rows and all(isinstance(row, list) for row in rows):
        cells = [[text for _, text in named_cells(row, "")] for row in rows]
        return Layout([""] * max(1, len(cells[0])), enumerate(cells, 1))
    return None


def _rows_of_object(whole: dict[str, Any]) -> list[Any]:
    if all(isinstance(whole.get(key), list) for key in ("keys", "params", "target")):
        return state_rows(whole)
    if all(isinstance(whole.get(key), list) for key in ("columns", "data")):  # pandas, with orient="split".
        return [_paired(whole["columns"], row) for row in whole["data"]]
    lists = {key: value for key, value in whole.items() if isinstance(value, list) and value}
    if len(lists) == 1 and isinstance((only := next(iter(lists.values())))[0], dict):
        return only
    if whole and all(isinstance(value, dict) for value in whole.values()):  # pandas, by default.
        lists = {key: list(value.values()) for key, value in whole.items()}
    if len(lists) > 1 and len(set(map(len, lists.values()))) == 1:
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    return [whole]


def _paired(names: list[Any], row: Any) -> dict[str, Any]:
    if not isinstance(row, list) or len(row) != len(names):
        raise ValueError(f"a row of the JSON does not have one value for each of its {len(names)} names")
    return dict(zip(map(str, names), row, strict=True))


def _line_by_line(lines: list[str], first: int) -> Layout:
    notes: list[str] = []

    def objects() -> Iterator[tuple[int, Any]]:
        for number, line in enumerate(lines[first - 1 :], first):
            if not _counts(line) or "{" not in line:
                continue
            try:
                yield number, DECODER.decode(line.strip().removesuffix(","))
            except json.JSONDecodeError as error:
                if number < len(lines) or number == first:
                    raise ValueError(f"line {number} is not one whole JSON object ({error.msg})") from None
                notes.append(f"Line {number} is cut off and left out.")

    return _table(objects(), notes)


def named_cells(value: Any, path: str) -> Iterator[tuple[str, str]]:
    """Each name with its text. Parameters are named as in Optuna's table, and the items of a list are numbered."""
    if isinstance(value, dict):
        for key, item in value.items():
            if path in PARAMETERS and isinstance(item, dict):
                yield from named_cells({f"{key}.{inner}": one for inner, one in item.items()}, path)
            elif path in PARAMETERS:
                yield _as_text(f"params_{key}"), _as_text(item)
            else:
                yield from named_cells(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from named_cells(item, f"{'x' if path in PARAMETERS else path}{number}")
    else:
        yield path, _as_text(value)


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        return f"({', '.join(map(_as_text, value))})"
    return "" if value is None else str(value)[:200].encode(errors="replace").decode()


def _table(objects: Iterable[tuple[int, Any]], notes: Iterable[str] = ()) -> Layout:
    rows, paths = [], dict[str, str]()
    for line, one in objects:
        if isinstance(one, dict) and "op_code" in one:
            raise ValueError("this is Optuna's journal; save study.trials_dataframe() as CSV instead")
        rows.append((line, cells := dict(named_cells(one, ""))))
        paths.update(cells)
        check_width(len(paths))
    if not paths:
        raise ValueError("the JSON holds no values")
    ends = [path if path.startswith("params_") else path.rpartition(".")[2] for path in paths]
    names = [end if ends.count(end) == 1 else path for end, path in zip(ends, paths, strict=True)]
    cells_in_order = ((line, [cells.get(path, "") for path in paths]) for line, cells in rows)
    return Layout([_as_text(name) for name in names], cells_in_order, notes=tuple(notes))
