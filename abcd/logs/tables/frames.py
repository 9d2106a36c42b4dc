"""A table in memory as CSV, so that it is read just as its file would be."""

from dataclasses import replace
from typing import Any

import numpy as np

from abcd.logs.tables.layout import numbered
from abcd.logs.tables.roles import Asked


def frame_as_csv(frame: Any) -> bytes:
    import pandas as pd

    # Columns that are only counted are no header, and a printed array would lose digits.
    has_header = not pd.api.types.is_integer_dtype(frame.columns)
    has_index = has_header and (any(frame.index.names) or pd.api.types.is_integer_dtype(frame.index))
    frame = frame.apply(lambda column: column.map(_as_list) if column.dtype == object else column)
    return frame.to_csv(header=has_header, index=has_index, na_rep="" if has_header else "nan").encode(errors="replace")


def _as_list(cell: Any) -> Any:
    return cell.tolist() if isinstance(cell, np.ndarray) else cell


def pair_as_csv(pair: Any, asked: Asked) -> tuple[bytes, Asked]:
    """(X, f), with the roles of its columns. X has a row, or a dict, for each point."""
    import pandas as pd

    try:
        points, values = pair
        frame, f = pd.DataFrame(points).reset_index(drop=True), np.asarray(values, float)
    except (ValueError, TypeError):
        raise ValueError("a log must be a path, a DataFrame, or (X, f) with a row of X for each number in f") from None
    if f.shape not in ((len(frame),), (len(frame), 1)) or not frame.size:
        raise ValueError(f"X has shape {frame.shape} and f has shape {f.shape}, but each row of X needs one value")
    n = frame.shape[1]
    if pd.api.types.is_integer_dtype(frame.columns):
        frame.columns = numbered("x", n)
    elif asked.variables is None and asked.constraints is None:
        asked = replace(asked, variables=range(1, n + 1))
    frame.insert(n, "f", f.ravel(), allow_duplicates=True)
    return frame.to_csv(index=False).encode(errors="replace"), replace(asked, objective=n + 1)
