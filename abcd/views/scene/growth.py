"""The parts of a scene that grow with the run. Each knows what it has gained; `player/data/growth.js` appends that."""

from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from abcd.trace.growing import Rows

Gain = dict[str, Any] | None


class Column(Rows):
    """Numbers, or rows of `width` numbers."""

    def __init__(self, *width: int, dtype: DTypeLike = float) -> None:
        super().__init__(*width, dtype=dtype)
        self.sent = 0
        self._changed: list[int] = []

    def put(self, at: NDArray[np.intp], values: ArrayLike) -> None:
        self.array[at] = values
        self._changed += at[at < self.sent].tolist()

    def whole(self) -> NDArray[Any]:
        return self.array.copy()

    def gain(self) -> Gain:
        if self.sent == len(self) and not self._changed:
            return None
        at, old, new = np.array(self._changed, np.intp), self.array[: self.sent], self.array[self.sent :].copy()
        self.sent, self._changed = len(self), []
        return {"inserts": [[old.size, new]], "at": at, "to": self.array[at]}


class Joined:
    """Columns laid end to end, of which any may grow."""

    def __init__(self) -> None:
        self._pieces: list[Column] = []
        self._lengths: list[int] = []  # As they were sent.
        self._touched: set[int] = set()

    def piece(self, number: int) -> Column:
        """One that is about to change."""
        while number >= len(self._pieces):
            self._pieces.append(Column())
            self._lengths.append(0)
        self._touched.add(number)
        return self._pieces[number]

    def whole(self) -> NDArray[Any]:
        return np.concatenate([np.empty(0), *(piece.array for piece in self._pieces)])

    def gain(self) -> Gain:
        starts, inserts, at, to, added = [0, *accumulate(self._lengths)], [], [], [], 0
        for number in sorted(self._touched):
            if gained := self._pieces[number].gain():
                new = gained["inserts"][0][1]
                inserts.append([starts[number + 1], new])
                at.append(starts[number] + added + gained["at"])
                to.append(gained["to"])
                added += len(new)
                self._lengths[number] += len(new)
        self._touched = set()
        return {"inserts": inserts, "at": np.concatenate(at), "to": np.concatenate(to)} if inserts else None


class Items:
    """A list of things that are replaced, never changed in place."""

    def __init__(self) -> None:
        self.all: list[Any] = []
        self._changed: set[int] = set()

    def add(self, item: Any) -> None:
        self.put(len(self.all), item)

    def put(self, index: int, item: Any) -> None:
        self.all[index : index + 1] = [item]
        self._changed.add(index)

    def whole(self) -> list[Any]:
        return [*self.all]

    def gain(self) -> Gain:
        changed, self._changed = sorted(self._changed), set()
        return {"items": [[index, self.all[index]] for index in changed]} if changed else None


class Notes:
    """Something for just a few rows of a table."""

    def __init__(self) -> None:
        self._all: dict[int, Any] = {}
        self._new: list[int] = []

    def __setitem__(self, row: int, note: Any) -> None:
        self._all[row] = note
        self._new.append(row)

    def whole(self) -> dict[int, Any]:
        return {**self._all}

    def gain(self) -> Gain:
        new, self._new = self._new, []
        return {"keys": {row: {"value": self._all[row]} for row in new}} if new else None


class Columns:
    """Rows in, columns out."""

    def __init__(self, names: str) -> None:
        self._columns = {name: Column() for name in names.split()}
        self._count = 0
        self._waiting: list[tuple[float, ...]] = []

    def __len__(self) -> int:
        return self._count

    def add(self, *row: float) -> None:
        self._waiting.append(row)
        self._count += 1

    def columns(self) -> dict[str, Column]:
        rows, self._waiting = np.array(self._waiting, float).reshape(-1, len(self._columns)), []
        for column, values in zip(self._columns.values(), rows.T, strict=True):
            column.add(values)
        return self._columns


# Of each, `whole` is a copy that later additions leave alone, and `gain` is what has changed since the last call.
Growing = Column | Joined | Items | Notes


def whole(part: Any) -> Any:
    if isinstance(part, dict):
        return {key: whole(value) for key, value in part.items()}
    return part.whole() if isinstance(part, Growing) else part


def gain_over(old: Any, part: Any) -> Gain:
    """What a part has gained since it was `old`. A list or an array counts as changed unless it is the same object."""
    if isinstance(part, dict):
        changes = ((key, gain_over(old and old[key], value)) for key, value in part.items())
        changed = {key: change for key, change in changes if change}
        return {"keys": changed} if changed else None
    if isinstance(part, Growing):
        return part.gain()
    return None if part is old or (isinstance(part, str | int) and part == old) else {"value": part}
