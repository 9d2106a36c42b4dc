"""The types of the public arguments."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from abcd.events import Array
from abcd.solvers.direct.own_rule import SelectionRule
from abcd.trace.record import FilePath, Record


class ScipyBounds(Protocol):
    """SciPy's bounds, and its two classes of constraint."""

    lb: Any
    ub: Any


class Executor(Protocol):
    def submit(self, fun: Any, /, *args: Any) -> Any: ...


class Pool(Protocol):
    def map(self, fun: Any, points: Any, /) -> Any: ...


Function: TypeAlias = Callable[..., Any]
Bounds: TypeAlias = Iterable[Sequence[float]] | Mapping[str, Sequence[float]] | Array | ScipyBounds
Point: TypeAlias = Sequence[float] | Mapping[str, object] | Array | float
Constraint: TypeAlias = str | ScipyBounds | Mapping[str, object]
Constraints: TypeAlias = Constraint | Iterable[Constraint]
Value: TypeAlias = float | Mapping[str, object]
Earlier: TypeAlias = Record | FilePath | Sequence[Record | FilePath] | tuple[Iterable[Point], Iterable[Value]]
Workers: TypeAlias = int | Executor | Pool | Callable[[Any, Any], Iterable[Any]]
Setting: TypeAlias = int | float | str

__all__ = ["Bounds", "Constraints", "Earlier", "Function", "Point", "SelectionRule", "Setting", "Value", "Workers"]
