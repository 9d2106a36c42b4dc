"""Each partition with its rectangles, in the caller's units."""

import sys
from typing import Any

import numpy as np

from abcd.core.space import Space
from abcd.trace.cells import Tiling, Tilings
from abcd.views.narration.selections import Account
from abcd.views.scene.packing import Table


def stretch_of(tiling: Tiling, space: Space) -> float:
    """Intervals are measured in their variable's own units, so that K is a slope of the curve drawn beside them."""
    if len(tiling.axes) != 1 or tiling.measure in ("depth", "level"):
        return 1.0
    low, high = space.along(tiling.axes[0], [*tiling.low, *tiling.high]).tolist()
    return min(high - low, sys.float_info.max)


def partitions(tilings: Tilings, space: Space, accounts: dict[int, Account]) -> dict[str, Any]:
    """`accounts` tells how each tiling's rectangles are picked, once any have been."""
    cells, described = Table("parent axis low high sample size born died"), []
    for number, tiling in enumerate(tilings.all):
        first, axes, stretch = len(cells), list(tiling.axes), stretch_of(tiling, space)
        for cell in tiling.cells:
            size = tiling.size(cell) * stretch
            cells.add(cell.parent, cell.axis, cell.low, cell.high, cell.sample, size, cell.born, cell.died)
        described.append(
            {
                "axes": axes,
                "low": space.along(axes, tiling.low).tolist(),
                "high": space.along(axes, tiling.high).tolist(),
                "base": tiling.base and space.from_unit(np.array(tiling.base)),
                "measure": tiling.measure,
                **accounts.get(number, Account())._asdict(),
                "first": first,
                "end": len(cells),
            }
        )
    columns = cells.columns()
    for edge in ("low", "high"):
        columns[edge] = space.along(columns["axis"].astype(int), columns[edge])
    return {"tilings": described, "cells": columns}
