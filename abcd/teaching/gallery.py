"""Runs that each show one behaviour. A test checks that each run does what its card says."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from abcd.events import Modelled, Selected
from abcd.links.reading import UNNAMED
from abcd.links.spec import Spec
from abcd.teaching.pictures import LAST, VALLEY, Step, first_with, nth
from abcd.views.show import Shown, packed


@dataclass(frozen=True)
class Exhibit:
    name: str
    title: str
    text: str
    spec: Spec
    step: Step = LAST


EXHIBITS = (
    Exhibit("three-phases", "Three phases", "Coordinates, SQP and blocks each lower f in turn.", UNNAMED),
    Exhibit(
        "three-minima",
        "Global and local at once",
        "DIRECT closes in on all three of Branin's minima together.",
        Spec("branin", method="direct", max_evals=900),
        nth(Selected, -1),
    ),
    Exhibit(
        "zigzag",
        "The zigzag",
        "With the switch off, one coordinate at a time crawls along a curved valley.",
        replace(VALLEY, settings={"T1": "never", "block_evals": 40}, max_evals=1500),
    ),
    Exhibit(
        "quadratic-model",
        "SQP's model",
        "A quadratic model learns the valley and follows it to the minimum.",
        replace(VALLEY, method="sqp"),
        nth(Modelled, 5),
    ),
    Exhibit(
        "ties",
        "A flood of ties",
        "On a plateau every rectangle ties, so DIRECT divides them all at once.",
        Spec("plateau", method="direct", max_evals=700),
        first_with(8),
    ),
    Exhibit(
        "needle",
        "A needle",
        "The bowl is a decoy. Only the dividing of large rectangles finds the hole.",
        Spec("needle", method="direct", target=1e-4),
    ),
    Exhibit(
        "large-constant",
        "ε and a large constant",
        "Adding a million to f makes the ε test reject the small rectangles, so the answer stays coarse.",
        Spec(formula="(x - 0.3)^2 + (y + 0.2)^2 + 1000000", bounds=((-1.0, 1.0),) * 2, method="direct", max_evals=400),
        nth(Selected, -1),
    ),
    Exhibit(
        "bad-values",
        "Where f fails",
        "The very first sample is NaN. The search marks it as bad and goes on.",
        Spec("nan-region", method="direct", max_evals=400),
    ),
    Exhibit(
        "twelve-dimensions",
        "Twelve dimensions",
        "Slices through the incumbent, and a map of which coordinates moved.",
        Spec("rosenbrock", 12),
        nth(Selected, -1),
    ),
    Exhibit(
        "rotation",
        "Where ABCD fails",
        "A rotated function ties every variable to every other, and ABCD stops in the wrong dip.",
        Spec("rotated-rastrigin", 6),
        nth(Selected, -1),
    ),
    Exhibit(
        "restarts",
        "ABCD+ does not give up",
        "It takes up the search again and again, until the budget is spent.",
        Spec("shubert", method="abcd-plus", max_evals=2500),
    ),
    Exhibit(
        "multilevel",
        "MCS's boxes",
        "Golden-section cuts and local searches, in place of thirds.",
        Spec("six-hump-camel", method="mcs", max_evals=300),
    ),
)


def cards(link: Callable[[Exhibit], str]) -> list[Shown]:
    traces = [exhibit.spec.record() for exhibit in EXHIBITS]
    return [
        Shown(packed(trace), exhibit.title, exhibit.text, link(exhibit), exhibit.step(trace))
        for exhibit, trace in zip(EXHIBITS, traces, strict=True)
    ]
