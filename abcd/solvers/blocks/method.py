"""ABCD as a method: its pseudo-code, which shows the phases that the settings come to."""

from abcd.core.digits import short
from abcd.core.method import RETURN, Code, Method
from abcd.solvers.blocks.endings import AfterCount, OnStall
from abcd.solvers.blocks.search import abcd
from abcd.solvers.blocks.settings import AbcdSettings

SQP_LINES: Code = (
    ("SQP: measure the slope and fit a quadratic model", "sqp:*"),
    ("    step towards the model's minimum, and repeat", "line Stepped"),
)


def _loop(phase: str, m: int, ending: OnStall | AfterCount) -> Code:
    if isinstance(ending, AfterCount):
        until = "For 1 sub-problem:" if ending.count == 1 else f"For {ending.count:,} sub-problems:"
    else:
        gains = "a gain is" if ending.patience == 1 else f"{ending.patience} gains in a row are"
        until = f"Until {gains} at most {short(ending.small, 6)}:"
    return (
        (until, f"{phase}:Switched"),
        (f"    take {m} coordinate{'' if m == 1 else 's'} and hold any others still", f"{phase}:SubproblemBegan"),
        (f"    run DIRECT on {'it' if m == 1 else 'them'}: pick, sample, divide", f"{phase}:*"),
        ("    move to the best point, and note the gain", f"{phase}:SubproblemEnded"),
    )


def code(settings: AbcdSettings, n: int) -> Code:
    phases = settings.phases(n)
    return (
        (f"Start from x0, or else from the best of {settings.q:,} spread points", "start:*"),
        *(SQP_LINES if phases.sqp_first else ()),
        *_loop("coordinates", min(settings.m1, n), phases.coordinates),
        *(SQP_LINES if phases.sqp_between else ()),
        *(_loop("blocks", min(settings.m2, n), phases.blocks) if phases.blocks else ()),
        RETURN,
    )


ABCD = Method(
    name="abcd",
    title="ABCD",
    summary="The paper's: coordinates, then SQP, then blocks.",
    solver=abcd,
    settings=AbcdSettings,
    code=code,
    first_phase="start",
    takes_start=True,
    takes_rule=True,
    random=True,
    needs_rng=True,
    divides_ties=True,
)
