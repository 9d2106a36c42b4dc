"""The rows in a saved state of bayes_opt."""

from typing import Any

from abcd.logs.tables.layout import check_width

SAVE_RESULTS = "save optimizer.res as JSON instead"


def state_rows(state: dict[str, Any]) -> list[Any]:
    if state.get("constraint_values"):
        raise ValueError(f"a saved state of bayes_opt lacks the constraints' limits; {SAVE_RESULTS}")
    keys, points = [str(key) for key in state["keys"]], state["params"]
    if not points or not all(isinstance(point, list) and len(point) == len(points[0]) for point in points):
        raise ValueError("the saved state of bayes_opt has no points, or points of different lengths")
    check_width(len(points[0]))
    columns = list(zip(*points, strict=True))
    if len(columns) > len(keys):
        columns = _with_categories(columns)
    if len(columns) != len(keys):
        raise ValueError(f"it is unclear which numbers in bayes_opt's state belong to which variable; {SAVE_RESULTS}")
    rows = zip(state["target"], *columns, strict=False)
    return [{"target": target, "params": dict(zip(keys, point, strict=True))} for target, *point in rows]


def _with_categories(columns: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """A categorical is stored as a run of columns with a single 1 in each row. Its names are not stored."""
    count = len(columns[0])
    ones = [{row for row, cell in enumerate(column) if cell == "1.0"} for column in columns]
    binary = [all(cell in ("0.0", "1.0") for cell in column) for column in columns]
    merged, start, ended_unused = [], 0, False
    while start < len(columns):
        end, chosen = start, dict[int, int]()
        while end < len(columns) and binary[end] and ones[end].isdisjoint(chosen):
            chosen |= dict.fromkeys(ones[end], end - start + 1)
            end += 1
        if len(chosen) < count or end - start < 2:
            merged.append(columns[start])
            start, ended_unused = start + 1, False
        elif ended_unused:  # A category that was never tried may belong to the variable on either side.
            return []
        else:
            merged.append(tuple(f"category {chosen[row]} of {end - start}" for row in range(count)))
            start, ended_unused = end, not ones[end - 1]
    return merged
