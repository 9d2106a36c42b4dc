"""The kinds of variable. Each is a (low, high) pair with a `kind`, so it can stand wherever a pair can."""

import math
import numbers
from collections.abc import Collection
from typing import Any, Self

import numpy as np

LARGEST_INTEGER = 2**40  # The unit cube must still tell neighbouring integers apart.


class Variable(tuple[float, float]):
    kind = "real"

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.__getnewargs__()))})"


def _check_ends(kind: str, low: Any, high: Any) -> None:
    if not all(isinstance(end, numbers.Real) and abs(float(end)) < math.inf for end in (low, high)):
        raise ValueError(f"{kind} needs two finite numbers, not {low!r:.40} and {high!r:.40}")
    if low > high:
        raise ValueError(f"{kind}({low}, {high}) is reversed: the lower bound is above the upper")


class Log(Variable):
    """A positive variable that is searched evenly in its logarithm."""

    kind = "log"
    _fields = ("low", "high")  # `dataclasses.asdict` then copies it as it does a named tuple.

    def __new__(cls, low: float, high: float) -> Self:
        _check_ends("Log", low, high)
        if low <= 0:
            raise ValueError(f"Log({low}, {high}) needs a lower bound above 0, as 0 has no logarithm")
        return super().__new__(cls, (float(low), float(high)))


class Int(Variable):
    """A whole number from `low` to `high`, both included."""

    kind = "int"
    _fields = ("low", "high")

    def __new__(cls, low: int, high: int) -> Self:
        _check_ends("Int", low, high)
        if low != int(low) or high != int(high) or max(-low, high) > LARGEST_INTEGER:
            raise ValueError(f"Int({low}, {high}) needs whole numbers, at most {LARGEST_INTEGER:,} in size")
        return super().__new__(cls, (int(low), int(high)))


class Choice(Variable):
    """One of several options, in no order. In an array of points it is the option's index."""

    kind = "choice"
    options: tuple[Any, ...]

    def __new__(cls, options: Collection[Any]) -> Self:
        if isinstance(options, str | bytes | set | frozenset) or not isinstance(options, Collection):
            raise TypeError(f"Choice needs a list of options, not {options!r:.60}")
        listed = tuple(option.item() if isinstance(option, np.generic) else option for option in options)
        labels = [repr(plain(option)) for option in listed]
        if not listed or len(set(labels)) < len(labels):
            raise ValueError(f"Choice needs at least one option, and no two of one name, not {listed!r:.80}")
        choice = super().__new__(cls, (0, len(listed) - 1))
        choice.options = listed
        return choice

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (list(self.options),)


def plain(option: Any) -> Any:
    """An option as a trace file keeps it: numbers, text and tuples of them as they are, and anything else by name."""
    if option is None or isinstance(option, str | int | float):
        return option
    if isinstance(option, tuple | list):
        return tuple(map(plain, option))
    name = getattr(option, "__name__", None)
    return name if isinstance(name, str) and name != "<lambda>" else repr(option)[:200]


def numbered_names(n: int) -> tuple[str, ...]:
    """For variables that have no names of their own."""
    return tuple(f"x{i + 1}" for i in range(n))
