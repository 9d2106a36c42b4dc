"""Each partition with its rectangles, in the caller's units."""

import sys
from itertools import accumulate
from operator import attrgetter
from typing import Any

import numpy as np

from abcd.core.space import Space
from abcd.trace.cells import Tiling, Tilings
from abcd.views.narration.selections import Account
from abcd.views.scene.growth import Items, Joined

COPIED = ("parent", "axis", "low", "high", "sample", "born", "died")


def stretch_of(tiling: Tiling, space: Space) -> float:
    """Intervals of a real variable are measured in its own units, so that K is a slope of the curve beside them."""
    if len(tiling.axes) != 1 or tiling.measure in ("depth", "level") or space.kinds[tiling.axes[0]] != "real":
        return 1.0
    low, high = space.along(tiling.axes[0], [*tiling.low, *tiling.high]).tolist()
    return min(high - low, sys.float_info.max)


class _Listed(Items):
    """Each tiling is kept with its count of cells, from which its rows follow."""

    def whole(self) -> list[Any]:
        ends = accumulate(tiling["count"] for tiling in self.all)
        return [one | {"first": end - one["count"], "end": end} for one, end in zip(self.all, ends, strict=True)]


class Partitions:
    def __init__(self, tilings: Tilings, space: Space) -> None:
        self._tilings, self._space = tilings, space
        self.accounts: dict[int, Account] = {}  # How each tiling's rectangles are picked, once any have been.
        self.touched: set[int] = set()  # The tilings that may have changed since `parts` was called.
        self._listed = _Listed()
        self._cells = {name: Joined() for name in (*COPIED, "size")}

    def parts(self) -> dict[str, Any]:
        for number in sorted(self.touched - {-1}):
            self._add_cells(number, self._tilings.all[number])
            self._list(number, self._tilings.all[number])
        self.touched = set()
        return {"tilings": self._listed, "cells": self._cells}

    def _add_cells(self, number: int, tiling: Tiling) -> None:
        columns = {name: joined.piece(number) for name, joined in self._cells.items()}
        known, stretch = len(columns["size"]), stretch_of(tiling, self._space)
        if known and self._listed.all[number]["measure"] != tiling.measure:  # It shows only at the first selection.
            columns["size"].put(np.arange(known), [tiling.size(cell) * stretch for cell in tiling.cells[:known]])
        cells = tiling.cells[known:]
        rows = np.array(list(map(attrgetter(*COPIED), cells)), float).reshape(-1, len(COPIED))
        new = dict(zip(COPIED, rows.T, strict=True), size=np.array([tiling.size(cell) * stretch for cell in cells]))
        for edge in ("low", "high"):
            new[edge] = self._space.along(new["axis"].astype(int), new[edge])
        for name, values in new.items():
            columns[name].add(values)
        divided = np.unique(new["parent"][(new["parent"] >= 0) & (new["parent"] < known)]).astype(np.intp)
        columns["died"].put(divided, [tiling.cells[row].died for row in divided])

    def _list(self, number: int, tiling: Tiling) -> None:
        axes, space = list(tiling.axes), self._space
        described = {
            "axes": axes,
            "low": space.along(axes, tiling.low).tolist(),
            "high": space.along(axes, tiling.high).tolist(),
            "base": tiling.base and space.from_unit(np.array(tiling.base)),
            "measure": tiling.measure,
            "count": len(tiling.cells),
        }
        self._listed.put(number, described | self.accounts.get(number, Account())._asdict())
