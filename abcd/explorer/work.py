"""Work that is done in short slices, so that a host can show its progress and stop it in between."""

from collections.abc import Callable, Generator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Json: TypeAlias = dict[str, Any]
# It yields its progress, and is sent whether the visitor has pressed Stop.
Work: TypeAlias = Generator[Json, bool | None, T]


def finish(work: Work[T], report: Callable[[Json], None] = lambda _: None) -> T:
    """Do all of it. If `report` raises, the work is given up."""
    try:
        while True:
            report(next(work))
    except StopIteration as finished:
        return finished.value
    finally:
        work.close()
