"""A point that is kept as a printed dict, in one column of a table."""

import ast
import json
import re
from collections.abc import Sequence
from typing import Any

from abcd.logs.tables.columns import Column
from abcd.logs.tables.guess import candidates
from abcd.logs.tables.json_rows import DECODER, PARAMETERS, named_cells
from abcd.logs.tables.layout import check_width
from abcd.logs.tables.names import NUMBERED


def parameter_columns(columns: list[Column], lines: Sequence[int]) -> list[Column]:
    """A column for each key, named as in Optuna's table. There are none if the point has columns of its own."""
    dicts = [column for column in columns if any(word.startswith("{") for word in column.words)]
    if not dicts or any(NUMBERED.fullmatch(column.key) or re.match("params?_", column.key) for column in columns):
        return []
    # Beside other numbers than f, a dict is the point only if its name says so and it changes from row to row.
    if len(dicts) > 1 or len(candidates([column for column in columns if column.name and column.numeric])) > 1:
        dicts = [column for column in dicts if column.key in PARAMETERS and len(set(column.words)) > 1]
    if not dicts:
        return []
    rows = [_parameters(dicts[0], line, cell) for line, cell in zip(lines, dicts[0].words, strict=True)]
    names = dict.fromkeys(name for row in rows for name in row)
    check_width(len(columns) + len(names))
    if len(names) * len(rows) > 100 * sum(map(len, rows)):
        raise ValueError(f"the dicts in {dicts[0]} have hardly any keys in common, so they are not points")
    added = [Column(name, place, source=dicts[0]) for place, name in enumerate(names, len(columns))]
    for column in added:
        column.extend([row.get(column.name, "") for row in rows], lines)
    return added


def _parameters(column: Column, line: int, cell: str) -> dict[str, str]:
    try:
        try:
            point = DECODER.decode(cell)
        except json.JSONDecodeError:
            point = _written(ast.parse(cell.strip() or "{}", mode="eval").body)
        if isinstance(point, dict):
            return dict(named_cells(point, "params"))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        pass
    raise ValueError(f"line {line}, {column}: {cell[:40]!r} is not a whole dict of numbers and words")


def _written(node: ast.expr) -> Any:
    """What Python printed. It is only parsed and never run, so anything but plain data stays text."""
    match node:
        case ast.Dict():
            return {str(_written(key)): _written(one) for key, one in zip(node.keys, node.values, strict=True) if key}
        case ast.List() | ast.Tuple():
            return [_written(item) for item in node.elts]
        case ast.Constant():
            return node.value
        case ast.Call(ast.Attribute(ast.Name("np" | "numpy")) | ast.Name("array" | "tensor"), [wrapped]):
            return _written(wrapped)
        case ast.Attribute(ast.Name("np"), "True_" | "False_"):
            return node.attr == "True_"
    return ast.unparse(node)
