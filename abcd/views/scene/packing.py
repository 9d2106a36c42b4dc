"""Tables of numbers, and the one string that carries them to the browser."""

import base64
import gzip
import json
import struct
from typing import Any

import numpy as np

from abcd.events import Array


class Table:
    """Rows in, columns out."""

    def __init__(self, columns: str) -> None:
        self._columns = columns.split()
        self._rows: list[tuple[float, ...]] = []

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, *row: float) -> None:
        self._rows.append(row)

    def columns(self) -> dict[str, Array]:
        table = np.array(self._rows, dtype=float).reshape(-1, len(self._columns))
        return dict(zip(self._columns, table.T, strict=True))


def pack(scene: dict[str, Any]) -> str:
    """Base64 of gzip of: a length, JSON, then doubles. Arrays go in binary, which keeps NaN and inf."""
    arrays: list[bytes] = []
    offset = 0

    def set_aside(array: Array) -> dict[str, Any]:
        nonlocal offset
        arrays.append(np.asarray(array, dtype="<f8").tobytes())
        offset += array.size
        return {"$doubles": [offset - array.size, array.size]}

    text = json.dumps(scene, default=set_aside, allow_nan=False, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    whole = b"".join([struct.pack("<Q", len(text)), text, *arrays])
    return base64.b64encode(gzip.compress(whole, 3, mtime=0)).decode()
