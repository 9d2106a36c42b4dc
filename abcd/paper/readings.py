"""The ways that we read the paper where it is silent. Each applies to every problem and every experiment alike."""

from dataclasses import dataclass
from typing import TypeAlias

from abcd.solvers.registry import METHODS

Settings: TypeAlias = tuple[tuple[str, float | str], ...]


@dataclass(frozen=True)
class Reading:
    name: str
    meaning: str
    settings: Settings = ()

    def settings_of(self, method: str, has_start: bool = False) -> Settings:
        """Those that this method takes. A run from a given point has no use for q."""
        taken = METHODS[method].rules.keys() - ({"q"} if has_start else set())
        return tuple((name, value) for name, value in self.settings if name in taken)


DEFAULTS = Reading(
    "Defaults",
    "A sub-problem gets 100 evaluations a coordinate, ε is 1e-4, and the start is the best of 10 points.",
)
READINGS = (
    DEFAULTS,
    Reading(
        "To convergence",
        "ε is 0, and a sub-problem runs until its best side is 3⁻¹⁴ of the box, or for 2,000 evaluations a coordinate.",
        (("eps", 0), ("block_tol", 3e-7), ("block_evals", 2000)),
    ),
    Reading(
        "Short sub-problems",
        "A sub-problem gets 20 evaluations a coordinate, since the paper says that each “runs very fast”.",
        (("block_evals", 20),),
    ),
    Reading(
        "Many starts",
        "The start is the best of 1,000 points, since the paper does not say how many.",
        (("q", 1000),),
    ),
)
