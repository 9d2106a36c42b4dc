"""The sliders that bend a run's function: one for each handle, and for each named constant of a formula."""

import math
from collections.abc import Mapping
from dataclasses import replace

from abcd.explorer.work import Json
from abcd.runs.factors import Offer, constant_range
from abcd.runs.spec import CONSTANT, RunSpec
from testfuncs.handles import HANDLES, Bending


def _ladder(first: int, last: int, rungs: tuple[float, ...] = (1, 2, 5)) -> list[float]:
    """From one power of ten to another."""
    return [float(f"{rung}e{power}") for power in range(first, last) for rung in rungs] + [10.0**last]


# Each handle's label, and the values at which its slider stops.
SLIDERS = {
    "rotate": ("Rotate, °", list(range(-90, 91))),
    "shift": ("Shift", [k / 100 for k in range(-50, 51)]),
    "stretch": ("Stretch", _ladder(0, 3, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8))),
    "offset": ("Add", [0, *_ladder(0, 9)]),
    "noise": ("Noise", [0, *_ladder(-6, 2)]),
    "well_depth": ("Depth", _ladder(-2, 3)),
}


def _stops_round(value: float) -> list[float]:
    low, high = constant_range(value)
    step = float(f"1e{math.floor(math.log10(high / 30 - low / 30))}")
    return [float(f"{k * step:.6g}") for k in range(round(low / step), round(high / step) + 1)]


def sliders(spec: RunSpec, offered: Mapping[str, Offer]) -> list[Json]:
    """`rest` is the value at which a handle does nothing."""
    constants: list[Json] = [
        {
            "name": name,
            "label": name.removeprefix(CONSTANT),
            "help": "A constant of the formula.",
            "stops": _stops_round(now),
        }
        for name, now in spec.constants.items()
    ]
    handles: list[Json] = [
        {"name": name, "label": label, "help": HANDLES[name].help, "stops": stops, "rest": getattr(Bending, name)}
        for name, (label, stops) in SLIDERS.items()
    ]
    return [one | {"now": offered[one["name"]].now} for one in constants + handles if one["name"] in offered]


def as_formula(spec: RunSpec) -> str:
    """The query of the same run on the plain function's formula, or "" if it is not from the catalogue."""
    if not (entry := spec.entry):
        return ""
    constraints = tuple(one.text for one in spec.all_constraints)
    typed = replace(spec, function="", formula=entry.formula, bounds=spec.box, constraints=constraints)
    return replace(typed, handles={}, target=None).query
