"""The types of the public arguments."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeAlias

from abcd.events import Array
from abcd.solvers.direct.own_rule import SelectionRule


class ScipyBounds(Protocol):
    lb: Any
    ub: Any


class Executor(Protocol):
    def submit(self, fun: Any, /, *args: Any) -> Any: ...


class Pool(Protocol):
    def map(self, fun: Any, points: Any, /) -> Any: ...


Function: TypeAlias = Callable[..., Any]
Bounds: TypeAlias = Iterable[Sequence[float]] | Array | ScipyBounds
Point: TypeAlias = Sequence[float] | Array | float
Workers: TypeAlias = int | Executor | Pool | Callable[[Any, Any], Iterable[Any]]
Setting: TypeAlias = int | float | str

__all__ = ["Bounds", "Function", "Point", "SelectionRule", "Setting", "Workers"]
