"""The budget, the target and the seed, which every method takes."""

import math
from typing import Any

import numpy as np

from abcd.core.settings import Rule

EVALUATIONS_PER_VARIABLE = 2000
DEFAULT_F_TOL = 1e-4
LIMITS = {
    "max_evals": Rule("The most evaluations to spend.", int, low=1),
    "max_seconds": Rule("The most seconds to spend.", float),
    "f_target": Rule("Stop once f - f_target < f_tol.", float, low=-math.inf),
    "f_tol": Rule("How close to f_target is close enough.", float),
    "seed": Rule("The same seed gives the same run.", int),
}
ON_ERROR = Rule("Whether an exception ends the run, or makes a bad point.", words=("raise", "skip"))
TIMEOUT = Rule("End an evaluation after this many seconds, as a bad point.", float, low=1e-3, high=2e6)
EQUALITY_TOL = Rule("The most by which an equality may be off, in its own units.", float)


def checked_limits(n: int, **given: Any) -> dict[str, Any]:
    limits = dict.fromkeys(LIMITS) | {"f_tol": DEFAULT_F_TOL, "seed": 0} | given
    if limits["seed"] is None:
        limits["seed"] = int(np.random.default_rng().integers(2**32))
    if limits["max_evals"] is None and limits["max_seconds"] is None:
        limits["max_evals"] = EVALUATIONS_PER_VARIABLE * n
    checked = {
        name: None if value is None and name != "f_tol" else LIMITS[name].check(name, value)
        for name, value in limits.items()
    }
    if checked["f_target"] is None and checked["f_tol"] != DEFAULT_F_TOL:
        raise ValueError("f_tol is the distance allowed from f_target, so it needs an f_target")
    return checked
