"""Look up test problems by name."""

import difflib
import re
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from testfuncs import constrained, hedar, jones, teaching
from testfuncs.bending import bent
from testfuncs.constraints import constraint
from testfuncs.language import formula
from testfuncs.problem import Entry, Integers, Problem

__all__ = ["CONSTRAINED", "HEDAR", "JONES", "Problem", "dimensions", "get", "names"]

_ENTRIES: dict[str, Entry] = {
    name: replace(entry, title=entry.title or name.replace("-", " ").capitalize(), source=entry.source or module.SOURCE)
    for module in (jones, hedar, teaching, constrained)
    for name, entry in module.ENTRIES.items()
}

CONSTRAINED = tuple(constrained.ENTRIES)  # By constraints, or to whole numbers.
JONES = tuple(jones.ENTRIES)
HEDAR = tuple((name, n) for name in hedar.ENTRIES for n in ((5, 10) if name == "michalewicz" else (6, 12, 18)))


def names() -> list[str]:
    """Every name in the catalogue: the Jones problems, the Hedar families, the teaching functions, then CONSTRAINED."""
    return list(_ENTRIES)


def dimensions(name: str) -> tuple[int, int | None]:
    """The least and the greatest n of a problem; None means that there is no greatest."""
    return _ENTRIES[_listed(name)].dimensions


def get(name: str, n: int | None = None, **handles: Any) -> Problem:
    """The named problem in n dimensions. By default n is the nearest to 2 that the problem has.

    The `handles` bend it: rotate, shift, stretch, offset, noise, and well with well_radius and well_depth.
    """
    name = _listed(name)
    entry = _ENTRIES[name]
    n = _dimension(entry, n)
    box = entry.box(n) if callable(entry.box) else entry.box
    points = np.array(entry.minimisers(n) if callable(entry.minimisers) else entry.minimisers, dtype=float, ndmin=2)
    read = None if entry.latex else formula(entry.formula, n)
    variables = read.variables if read else ()
    problem = Problem(
        name=name,
        n=n,
        title=entry.title,
        bounds=[_in_floats(pair) for pair in box] * (n // len(box)),
        f_min=entry.f_min(n) if callable(entry.f_min) else entry.f_min,
        minimisers=np.broadcast_to(points, (len(points), n)).copy(),
        formula=entry.formula,
        latex=read.latex if read else entry.latex,
        source=entry.source,
        note=entry.note,
        _kernel=entry.kernel,
        constraints=tuple(constraint(text, variables) for text in entry.constraints),
        variables=variables,
        minimum_holds=entry.minimum_holds,
    )
    return bent(problem, handles) if handles else problem


def _in_floats(pair: tuple[float, float]) -> tuple[float, float]:
    ends = float(pair[0]), float(pair[1])
    return Integers(ends) if isinstance(pair, Integers) else ends


def _listed(name: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a function's name must be text, got {type(name).__name__}")
    key = re.sub(r"[\s_]+", "-", name[:80].strip().lower())
    if key in _ENTRIES:
        return key
    near = [known for known in _ENTRIES if len(key) > 2 and key in known] or difflib.get_close_matches(key, _ENTRIES)
    hint = f"did you mean {' or '.join(near)}?" if near else f"the catalogue has {', '.join(_ENTRIES)}"
    raise ValueError(f"unknown function {name[:80]!r}: {hint}")


def _dimension(entry: Entry, n: int | None) -> int:
    least, greatest = entry.dimensions
    if n is None:
        return greatest or max(least, 2)
    if isinstance(n, bool) or not isinstance(n, Integral):
        raise TypeError(f"n must be a whole number, got {n!r}")
    if greatest is not None and n != greatest:
        raise ValueError(f"{entry.title} is defined only for n = {greatest}, got n = {n}")
    if n < least:
        raise ValueError(f"{entry.title} needs n of at least {least}, got n = {n}")
    return int(n)
