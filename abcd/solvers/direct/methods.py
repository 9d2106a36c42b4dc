"""The named methods of the DIRECT family, each a preset of `Rules`.

The rules of direct-rev, direct-gl and plor are as Stripinis and Paulavičius's DIRECTGO has them, and were not checked
against the original papers.
"""

from dataclasses import replace
from typing import Any

from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Code, Method
from abcd.core.settings import Settings
from abcd.events import Stopped
from abcd.solvers.direct.own_rule import SelectionRule, own_rule
from abcd.solvers.direct.remedies import DirectSettings, Remedies, RemedySettings, ThresholdSettings
from abcd.solvers.direct.rules import DIRECT, ONE_PER_SIZE, Rules, least_cut_side
from abcd.solvers.direct.search import open_partition, search
from abcd.solvers.direct.selection import BoxRule, LeaderRule, both_ends, largest_first, two_staircases

EVERY_SIDE = "sample c ± δ along each one's longest sides", "cut into thirds, the side with the best sample first"
ONE_SIDE = "sample c ± δ along one longest side, the least often cut", "cut that side into thirds"
UNDER_CONSTRAINTS = "pick those that need the least slope to hold a better feasible point"
LARGEST_FIRST = "pick one potentially optimal rectangle per size, largest first"
MEDIAN_LINES = (("    set the least promised gain to ε·|median − best value|", ""),)
LOCAL_LINES = (
    ("    if a centre beats SQP's best result:", "sqp:Switched StartChosen"),
    ("        run SQP from that centre", "sqp:*"),
    ("        take its result as the best value", "global:Switched"),
)
REVISED = Rules(selection=LeaderRule("hull", largest_first), division=least_cut_side, newest_first=True)


def listing(picking: str, sampling: str, dividing: str, before: Code = (), after: Code = ()) -> Code:
    return (
        ("Scale the box to the unit cube and evaluate its centre", "Started centre"),
        ("Repeat:", ""),
        *before,
        (f"    {picking}", "Selected Departed"),
        (f"    {sampling}", "thirds"),
        (f"    {dividing}", "Divided"),
        *after,
        RETURN,
    )


def with_rule(rules: Rules, select: SelectionRule | None) -> Rules:
    return rules if select is None else replace(rules, selection=own_rule(select))


def _remedied(rules: Rules, settings: Settings) -> Rules:
    """`ties` and `sides` each take their part of direct-rev's rules."""
    if getattr(settings, "ties", "") == "one":
        rules = replace(rules, selection=REVISED.selection, newest_first=True)
    return replace(rules, division=REVISED.division) if getattr(settings, "sides", "") == "one" else rules


def _code(rules: Rules, picking: str, settings: Settings) -> Code:
    chosen = vars(settings)
    return listing(
        LARGEST_FIRST if chosen.get("ties") == "one" else picking,
        *(ONE_SIDE if _remedied(rules, settings).division else EVERY_SIDE),
        before=MEDIAN_LINES if chosen.get("margin") == "median" else (),
        after=LOCAL_LINES if chosen.get("local") else (),
    )


def _until_resolved(gate: Gate, rules: Rules, settings: Any) -> Steps[Stopped]:
    partition = open_partition(gate, gate.space.free, rules)
    is_remedied = isinstance(settings, ThresholdSettings) and (settings.local or settings.margin == "median")
    yield from search(
        gate, partition, getattr(settings, "eps", 0.0), remedies=Remedies(settings) if is_remedied else None
    )
    return Stopped("resolution", cause="rectangles-resolved")


def preset(
    name: str,
    title: str,
    summary: str,
    rules: Rules,
    picking: str,
    takes_rule: bool = True,
    settings: type[Settings] = DirectSettings,
) -> Method:
    """`picking` is the pseudo-code's line for the selection. A rule over all the boxes has no eps, and no settings."""

    def solver(gate: Gate, rng: None, settings: Any, select: SelectionRule | None = None) -> Steps[Stopped]:
        for key in ("ties", "margin") if select else ():
            if key in settings.named():
                raise ValueError(f"{key} cannot be combined with select, whose rule alone decides what is picked")
        return _until_resolved(gate, with_rule(_remedied(rules, settings), select), settings)

    selection, one_side = rules.selection, rules.division is not None
    return Method(
        name=name,
        title=title,
        summary=summary,
        solver=solver,
        settings=settings if isinstance(selection, LeaderRule) else Settings,
        code=lambda settings, n: _code(rules, picking, settings),
        takes_rule=takes_rule,
        divides_ties=isinstance(selection, LeaderRule) and selection.all_ties,
        one_side=one_side,
        takes_constraints=one_side,  # Jones's rules for both rest on cutting one side.
        takes_integers=one_side,
        constrained_code=listing(UNDER_CONSTRAINTS, *ONE_SIDE) if one_side else (),
        equality_tol=1e-4,  # An equality has no volume, so sampling needs a wide band.
        equality_rule="band",
    )


DEFINITION_1 = "pick the potentially optimal rectangles (Definition 1)"
LOCALLY_BIASED = Rules(by_side=True, selection=ONE_PER_SIZE)
FAMILY = (
    preset(
        "direct",
        "DIRECT",
        "Divides the potentially optimal rectangles.",
        DIRECT,
        DEFINITION_1,
        settings=RemedySettings,
    ),
    preset(
        "direct-l",
        "DIRECT-L",
        "DIRECT with fewer sizes and one pick per size.",
        LOCALLY_BIASED,
        "pick the potentially optimal rectangles, one per longest side",
        settings=ThresholdSettings,
    ),
    preset(
        "direct-rev",
        "DIRECT-rev",
        "DIRECT that cuts one side at a time, the least often cut.",
        REVISED,
        LARGEST_FIRST,
    ),
    preset(
        "direct-gl",
        "DIRECT-GL",
        "Picks by value and by nearness to the best point, with no hull.",
        Rules(selection=BoxRule("staircases", two_staircases), newest_first=True),
        "pick each size's lowest and nearest, if it beats all larger ones",
        takes_rule=False,
    ),
    preset(
        "plor",
        "PLOR",
        "Divides only the smallest and the largest of DIRECT's picks.",
        Rules(selection=LeaderRule("hull-ends", both_ends), newest_first=True),
        "pick the smallest and the largest potentially optimal rectangle",
        takes_rule=False,
        settings=ThresholdSettings,
    ),
)
