"""Runs that each show one behaviour. A test checks that each run does what its card says."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from abcd.api.trace import Trace
from abcd.events import Cut, Modelled, Selected, SubproblemEnded
from abcd.runs.reading import OPENING, UNNAMED
from abcd.runs.spec import RunSpec
from abcd.solvers.registry import METHODS
from abcd.teaching.blocks import MISSING, WINNING
from abcd.teaching.moments import first_with, last_step, nth, steps_of, switch_to
from abcd.teaching.story import APP, link_to, recorded
from abcd.teaching.tour import NO_PATH, VALLEY
from abcd.views.show import Shown, packed, show

BRANIN = RunSpec("branin", method="direct", max_evals=900)
TRACE, CUTS_ALONE = "picture:trace", "layers:path_samples"


@dataclass(frozen=True)
class Exhibit:
    """The card and the run that it opens show the same `moment`, in the same `view`."""

    name: str
    title: str
    text: str
    spec: RunSpec
    moment: Callable[[Trace], int] = last_step
    view: str = ""

    @property
    def step(self) -> int:
        return self.moment(recorded(self.spec))

    @property
    def file(self) -> str:
        """Its page in the static site."""
        return f"run-{self.name}.html"

    def link(self, explorer: str = APP) -> str:
        return link_to(self.spec, self.step, self.view, explorer)

    @property
    def subject(self) -> str:
        spec = self.spec
        return f"{METHODS[spec.method].title} on {spec.entry.title if spec.entry else spec.formula}"


def _selection_after(evaluations: int) -> Callable[[Trace], int]:
    return lambda trace: next(step for step in steps_of(trace, Selected) if step > trace.step_of(evaluations))


def _variant(name: str, title: str, text: str) -> Exhibit:
    """On the same function as DIRECT's own card, and at about the same count of evaluations."""
    return Exhibit(name, title, text, replace(BRANIN, method=name), moment=_selection_after(100), view=CUTS_ALONE)


EXHIBITS = (
    Exhibit(
        "switch",
        "The switch",
        "Moves along the axes gain almost nothing, so ABCD switches to SQP, which follows the valley.",
        OPENING,
        moment=lambda trace: switch_to(trace, "sqp"),
    ),
    Exhibit(
        "zigzag",
        "The zigzag",
        "With the switch off, one coordinate at a time crawls along a curved valley.",
        replace(VALLEY, settings={"T1": "never", "block_evals": 40}, max_evals=1500),
        view=TRACE,
    ),
    Exhibit(
        "quadratic-model",
        "SQP's model",
        "A quadratic model learns the valley and follows it to the minimum.",
        replace(VALLEY, method="sqp"),
        moment=nth(Modelled, 5),
    ),
    Exhibit(
        "three-phases",
        "A pair escapes",
        "Coordinates and SQP end in a dip. Only a block of both variables reaches the lower ground.",
        UNNAMED,
        moment=lambda trace: switch_to(trace, "blocks"),
    ),
    Exhibit(
        "three-minima",
        "Global and local at once",
        "DIRECT closes in on all three of Branin's minima together.",
        BRANIN,
        moment=_selection_after(100),
        view=CUTS_ALONE,
    ),
    _variant("direct-rev", "One side at a time", "The revised DIRECT cuts a rectangle along one side only."),
    _variant(
        "direct-gl", "Global, then local", "DIRECT-GL picks by low value, and also by nearness to the best point."
    ),
    _variant("plor", "Only the hull's ends", "PLOR divides just the lowest rectangle and the best of the largest."),
    Exhibit(
        "ties",
        "A flood of ties",
        "On a plateau every rectangle ties, so DIRECT divides them all at once.",
        RunSpec("plateau", method="direct", max_evals=700),
        moment=lambda trace: first_with(trace, 8),
    ),
    Exhibit(
        "needle",
        "A needle",
        "The bowl is a decoy. Only the dividing of large intervals finds the hole.",
        RunSpec("needle", 1, "direct", target=1e-4),
        moment=lambda trace: trace.step_of(int((trace.f < 1).argmax())) + 1,
    ),
    Exhibit(
        "large-constant",
        "ε and a large constant",
        "Adding a million to f makes the ε test reject the small rectangles, so the answer stays coarse.",
        RunSpec(
            formula="(x - 0.3)^2 + (y + 0.2)^2 + 1000000", bounds=((-1.0, 1.0),) * 2, method="direct", max_evals=400
        ),
        moment=_selection_after(30),
        view=CUTS_ALONE,
    ),
    Exhibit(
        "bad-values",
        "Where f fails",
        "The very first sample is NaN. The search marks it as bad and goes on.",
        RunSpec("nan-region", method="direct", max_evals=400),
        moment=_selection_after(30),
        view=NO_PATH,
    ),
    Exhibit(
        "constraints",
        "Islands of feasibility",
        "Only the islands meet the constraint. The search finds the lowest point on any of them.",
        RunSpec("gomez", method="direct-rev", max_evals=500),
        moment=_selection_after(100),
        view=CUTS_ALONE,
    ),
    Exhibit(
        "twelve-dimensions",
        "Twelve dimensions",
        "Each variable has a track. One after another, they drop into their deepest dip.",
        RunSpec("rastrigin", 12),
        moment=nth(SubproblemEnded, 6),
    ),
    Exhibit(
        "blocks",
        "Blocks win",
        "Where SQP stops, most pairs of the six variables lead lower, so random blocks soon gain.",
        WINNING,
        moment=lambda trace: switch_to(trace, "blocks"),
    ),
    Exhibit(
        "rotation",
        "Where ABCD fails",
        "A rotated function ties all its variables together. One pair leads lower, and the blocks never draw it.",
        MISSING,
    ),
    Exhibit(
        "restarts",
        "ABCD+ does not give up",
        "Long after it has found a minimum, it goes on sampling the whole box, until the budget is spent.",
        RunSpec("six-hump-camel", method="abcd-plus", max_evals=2000),
        view="layers:all-samples_rectangles_starts",
    ),
    Exhibit(
        "multilevel",
        "MCS's boxes",
        "MCS cuts at the golden section, or where a parabola is lowest, in place of thirds.",
        RunSpec("six-hump-camel", method="mcs", max_evals=300),
        moment=lambda trace: [step for step in steps_of(trace, Cut) if step < switch_to(trace, "local")][-1],
        view=CUTS_ALONE,
    ),
)


def request(link: Callable[[Exhibit], str], contents: dict[str, Any]) -> str:
    runs = [
        Shown(packed(recorded(one.spec)), label=one.title, text=one.text, link=link(one), step=one.step)
        for one in EXHIBITS
    ]
    cards = [{"view": one.view, "subject": one.subject} for one in EXHIBITS]
    return show("gallery", runs, cards=cards, contents=contents)
