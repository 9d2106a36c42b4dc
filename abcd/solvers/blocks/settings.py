"""ABCD's settings, and the phases that they come to."""

import math
from dataclasses import dataclass, replace
from typing import Self

from abcd.core.settings import Settings, eps_setting, setting
from abcd.core.space import Space
from abcd.events import Facts
from abcd.solvers.blocks.endings import AfterCount, OnStall

MOST_PATIENCE = 1000
ORDERS = ("sequential", "random")
# The paper's four adjustments, and the two matters that it leaves open.
START, SIZE = "1. Starting point", "2. Size of the blocks"
ORDER, LOCAL = "3. Choice of coordinates", "4. Local optimiser"
SUBPROBLEM, STOP = "Each sub-problem", "Stopping"


@dataclass(frozen=True)
class AbcdSettings(Settings):
    named_if_changed = ("block_tol",)

    sqp: int | str = setting(
        "between",
        "When SQP runs: between the two DIRECT phases, first, never, or after this many sub-problems.",
        int,
        low=1,
        high=100_000,
        words=("between", "first", "never"),
        title="When SQP runs",
        group=LOCAL,
    )
    T1: int | str = setting(
        3,
        "The first phase ends after this many small gains in a row.",
        int,
        low=1,
        high=MOST_PATIENCE,
        words=("never",),
        title="Small gains before the switch",
        group=SIZE,
    )
    eps1: float = setting(1e-3, "A gain of at most this much counts as small.", float, title="A small gain", group=SIZE)
    eps: float = eps_setting(SUBPROBLEM)
    m1: int = setting(
        1, "Coordinates per sub-problem in the first phase.", int, low=1, title="Coordinates at first", group=SIZE
    )
    m2: int = setting(
        2, "Coordinates per sub-problem in the block phase.", int, low=1, title="Coordinates in a block", group=SIZE
    )
    order1: str = setting(
        "sequential", "How the first phase chooses its coordinates.", words=ORDERS, title="Order at first", group=ORDER
    )
    order2: str = setting(
        "random", "How the block phase chooses its coordinates.", words=ORDERS, title="Order of blocks", group=ORDER
    )
    q: int = setting(
        10,
        "Without x0, start from the best of this many spread points.",
        int,
        low=1,
        high=10_000,
        title="Candidate starts",
        group=START,
    )
    block_evals: int = setting(
        100,
        "Evaluations that a sub-problem gets for each of its coordinates.",
        int,
        low=2,
        title="Evaluations for each coordinate",
        group=SUBPROBLEM,
    )
    block_tol: float = setting(
        0.0,
        "A sub-problem also ends once its best rectangle's side is below this share of the box's.",
        float,
        high=1,
        title="Smallest side",
        group=SUBPROBLEM,
    )
    stall_tol: float = setting(
        1e-6, "The stop rule counts gains of at most this much.", float, title="A negligible gain", group=STOP
    )
    stall_limit: int | str = setting(
        "auto",
        "Stop after this many such gains in a row; auto is min(n, 6).",
        int,
        low=1,
        high=MOST_PATIENCE,
        words=("auto",),
        title="Negligible gains before the stop",
        group=STOP,
    )

    def fitted(self, space: Space, budget: int | None) -> Self:
        if space.x0 is not None and self.q != AbcdSettings.q:
            raise ValueError("give x0 or q, not both: q counts the candidates for a start")
        for key in ("m1", "m2"):
            if getattr(self, key) > max(space.n, getattr(AbcdSettings, key)):
                raise ValueError(f"{key} = {getattr(self, key)} is more than the {space.n} variables")
        return self

    def idle(self) -> list[str]:
        if isinstance(self.sqp, int):
            cause, idle = f"sqp={self.sqp}", ["eps1"] if self.T1 == "never" else ["T1", "eps1"]
        else:
            cause, idle = "T1='never'", ["eps1", "m2", "order2"] if self.T1 == "never" else []
        return [f"{key} has no effect with {cause}" for key in idle if getattr(self, key) != getattr(AbcdSettings, key)]

    @property
    def uses_gradient(self) -> bool:
        return self.sqp == "first" or (self.sqp != "never" and not self._one_phase)

    @property
    def _one_phase(self) -> bool:
        return self.T1 == "never" and not isinstance(self.sqp, int)

    def left_undone(self, phase: str) -> Facts:
        return {"sqp_after": self.sqp} if isinstance(self.sqp, int) and phase in ("start", "coordinates") else {}

    def staying_in(self, phase: str) -> Self | None:
        if phase != "coordinates":
            return None
        sqp = "first" if self.sqp == "first" else "never"
        return replace(self, sqp=sqp, T1="never", stall_tol=0.0, stall_limit=MOST_PATIENCE)

    def phases(self, n: int) -> "Phases":
        """The phases for n free variables."""
        patience = min(n, 6) if self.stall_limit == "auto" else int(self.stall_limit)
        if self._one_phase:  # It stalls only once every coordinate has had its turn.
            sweep = math.ceil(n / self.m1)
            return Phases(sqp_first=self.sqp == "first", coordinates=OnStall(self.stall_tol, max(patience, sweep)))
        return Phases(
            sqp_first=self.sqp == "first",
            coordinates=AfterCount(self.sqp, n) if isinstance(self.sqp, int) else OnStall(self.eps1, int(self.T1)),
            sqp_between=self.sqp not in ("first", "never"),
            blocks=OnStall(self.stall_tol, patience),
        )


@dataclass(frozen=True)
class Phases:
    """Which phases run, in this order, and what ends those that are made of sub-problems."""

    sqp_first: bool
    coordinates: OnStall | AfterCount
    sqp_between: bool = False
    blocks: OnStall | None = None
