"""The one string that carries a scene to the browser."""

import base64
import gzip
import json
import struct
from typing import Any

import numpy as np

from abcd.events import Array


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
