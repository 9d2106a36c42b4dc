"""ABCD+ itself, and ABCD+ with one ingredient taken out."""

import hashlib
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import abcd
from abcd.core.gate import Gate, Steps
from abcd.events import Array
from abcd.solvers.base import Point
from abcd.solvers.plus import method as plus
from abcd.solvers.plus import walk as plus_walk
from abcd.solvers.plus.walk import Walk
from benchmarks.quality.peers import Function, Solver

SOLVERS = Path(plus.__file__).parents[1]
SOURCES = sorted(path for folder in ("plus", "sqp", "direct") for path in (SOLVERS / folder).glob("*.py"))
VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in SOURCES)).hexdigest()[:8]

Change = Callable[[], AbstractContextManager[Any]]


def run(fun: Function, bounds: Array, budget: int, seed: int, *, change: Change) -> None:
    with change():
        abcd.minimize(fun, bounds, "abcd-plus", max_evals=budget, seed=seed)


def without_source(name: str) -> AbstractContextManager[Any]:
    every = plus.sources_of
    return patch.object(plus, "sources_of", lambda walk: [s for s in every(walk) if s.name != name])


def no_trend(gate: Gate, start: Point) -> Steps[Point]:
    yield from ()
    return start


REMOVALS: dict[str, Change] = {
    "the trend": partial(patch.object, plus, "follow_trend", no_trend),
    "sweeps": partial(without_source, "sweeps"),
    "surveys": partial(without_source, "surveys"),
    "clouds": partial(without_source, "clouds"),
    "cycles": partial(patch.object, Walk, "cycles", lambda walk: ()),
    "blocks": partial(patch.object, Walk, "blocks", lambda walk, cause, **facts: ()),
    "trimmed sides": partial(patch.object, plus_walk, "TRIM", 0.0),
    "ε from the range": partial(patch.object, plus_walk, "relative_eps", lambda partition: 1e-4),
}
PLUS = Solver("ABCD+", VERSION, partial(run, change=nullcontext))
ABLATIONS = [Solver(f"without {name}", VERSION, partial(run, change=change)) for name, change in REMOVALS.items()]
