"""The kinds of variable. Each is a (low, high) pair with a `kind`, so it can stand wherever a pair can."""

import math
import numbers
from collections.abc import Collection
from functools import cache, partial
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
    """A whole number from `low` to `high`, both included.

    With `log` it is searched evenly in its logarithm. With a `step` it takes only low, low + step, and so on.
    """

    kind = "int"
    _fields = ("low", "high")
    log = False
    step = 1

    def __new__(cls, low: int, high: int, *, log: bool = False, step: int = 1) -> Self:
        _check_ends("Int", low, high)
        if low != int(low) or high != int(high) or max(-low, high) > LARGEST_INTEGER:
            raise ValueError(f"Int({low}, {high}) needs whole numbers, at most {LARGEST_INTEGER:,} in size")
        _check_spacing(int(low), int(high), log, step)
        spaced: Any = _spaced_int(bool(log), int(step)) if log or step > 1 else cls
        return super().__new__(spaced, (int(low), int(high)))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Int, log=self.log, step=self.step), tuple(self)

    def __repr__(self) -> str:
        spacing = ", log=True" if self.log else f", step={self.step}" if self.step > 1 else ""
        return f"Int({self[0]}, {self[1]}{spacing})"


@cache
def _spaced_int(log: bool, step: int) -> type[Int]:
    """`dataclasses.asdict` makes a copy from the class and the two ends alone, so the class holds the spacing."""
    return type("Int", (Int,), {"log": log, "step": step})


def _check_spacing(low: int, high: int, log: Any, step: Any) -> None:
    if not isinstance(log, bool | np.bool_):
        raise TypeError(f"an Int's log must be True or False, not {log!r:.40}")
    is_number = isinstance(step, numbers.Real) and not isinstance(step, bool)
    if not (is_number and 1 <= step <= LARGEST_INTEGER and step == int(step)):
        raise ValueError(f"an Int's step must be a whole number from 1 to {LARGEST_INTEGER:,}, not {step!r:.40}")
    if log and step != 1:
        raise ValueError("an Int cannot have both log and a step, as a step spaces its values evenly")
    if log and low < 1:
        raise ValueError(f"Int({low}, {high}, log=True) needs a lower bound of at least 1, as 0 has no logarithm")
    if beyond := (high - low) % (step := int(step)):
        ends = f"{high - beyond} or {high - beyond + step}"
        raise ValueError(f"steps of {step} from {low} do not reach {high}: make the Int's upper bound {ends}")


def int_within(given: Int, low: float, high: float) -> Int:
    """The values from low to high that `given` would have if it went on both ways."""
    start, step = int(given[0]), given.step
    low, high = max(low, 1 if given.log else -LARGEST_INTEGER), min(high, LARGEST_INTEGER)
    first, last = math.ceil((low - start) / step), math.floor((high - start) / step)
    return Int(start + first * step, start + last * step, log=given.log, step=step)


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
