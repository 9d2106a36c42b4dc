"""Rugged problems from engineering, of 6 to 30 variables. Errors are relative to the best value that is known."""

from collections.abc import Callable

import numpy as np

from abcd.events import Array
from benchmarks.quality.problem import Problem

# ESA's GTOP problems of interplanetary flight, by their names in fcmaes, with their variables and best known values.
TRAJECTORIES = {
    "Cassini1": (6, 4.9307),
    "Sagas": (12, 18.19),
    "Messenger": (18, 8.630),
    "Cassini2": (22, 8.383),
    "Rosetta": (22, 1.343),
    "MessFull": (26, 1.958),
}


def trajectory(name: str) -> Problem:
    from fcmaes import astro

    flight, (_, best) = getattr(astro, name)(), TRAJECTORIES[name]
    return Problem(flight.fun, np.column_stack([flight.bounds.lb, flight.bounds.ub]), best, unit=best)


def _wave(x: Array) -> Array:
    t = np.arange(101) * np.pi / 50
    return x[0] * np.sin(x[1] * t + x[2] * np.sin(x[3] * t + x[4] * np.sin(x[5] * t)))


def sound(x: Array) -> float:
    """Match a frequency-modulated tone."""
    return float(((_wave(x) - _wave(np.array([1, 5, -1.5, 4.8, 2, 4.9]))) ** 2).sum())


def atoms(x: Array) -> float:
    """The Lennard-Jones energy of a cluster."""
    places = x.reshape(-1, 3)
    squares = ((places[:, None] - places) ** 2).sum(axis=2)[np.triu_indices(len(places), 1)] + 1e-12
    return float((squares**-6 - 2 * squares**-3).sum())


def antenna(gaps: Array) -> float:
    """The highest side lobe of a symmetric line of elements, in dB."""
    directions = np.linspace(0.1, 1, 200)
    return float(20 * np.log10(np.abs(np.cos(2 * np.pi * np.outer(directions, gaps.cumsum())).mean(axis=1)).max()))


def dispatch(loads: Array) -> float:
    """The fuel cost of generators with valve points, when a dear one makes up the demand."""
    k = np.arange(len(loads))
    fuel = (7 + np.cos(k)) @ loads + (0.004 + 0.003 * np.sin(2 * k)) @ loads**2
    valves = (150 + 50 * np.cos(3 * k)) @ np.abs(np.sin((0.05 + 0.02 * np.sin(k)) * loads))
    return float(fuel + valves + 15 * abs(loads.sum() - 130 * len(loads)))


def packing(x: Array) -> float:
    """The least distance between points in a square, negated."""
    places = x.reshape(-1, 2)
    return -float(np.sqrt(((places[:, None] - places) ** 2).sum(axis=2)[np.triu_indices(len(places), 1)].min()))


# Each with its variables, their side, about the least value that is known, and a unit of error.
DESIGNS: dict[str, tuple[Callable[[Array], float], int, tuple[float, float], float, float]] = {
    "sound": (sound, 6, (-6.4, 6.35), 0.0, 1.0),
    "antenna": (antenna, 10, (0.1, 1), -23.114, 0.5),
    "dispatch": (dispatch, 13, (0, 300), 12_100.0, 100.0),
    "packing": (packing, 18, (0, 1), -0.5, 0.01),
    "atoms": (atoms, 30, (-2, 2), -28.422532, 0.5),
}


def design(name: str) -> Problem:
    fun, n, side, best, unit = DESIGNS[name]
    return Problem(fun, np.tile(side, (n, 1)).astype(float), best, unit=unit)
