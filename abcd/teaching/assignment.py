"""An assignment: Predict questions that follow from a seed and the student's ID.

Answers name only their assignment, and `marking` makes the questions again. So what is asked must never change
within a version of the answers file.
"""

import secrets
import unicodedata
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from html import escape
from itertools import count

import numpy as np

from abcd.api.trace import Trace
from abcd.core.settings import Rule
from abcd.events import Array, Selected
from abcd.teaching.landscapes import landscape
from abcd.teaching.moments import selection_at
from abcd.trace.cells import Tilings
from abcd.trace.record import Record
from abcd.views.narration.numbers import counted
from abcd.views.show import Shown, packed, page, show

VARIANTS, MOST_QUESTIONS, MOST_RECTANGLES = 24, 20, 60
QUESTIONS = Rule("The number of questions.", int, low=1, high=MOST_QUESTIONS)
SEED = Rule("Another seed gives other questions.", int, high=10**9)
MOST_TITLE_CHARACTERS = 120
# As a share of the spread of values in the plot: a call that is closer than this is not asked.
CLEAR_MARGIN = 0.025
NO_SECRET = (
    "An offline file cannot keep its answers secret: a student can work them out from it with a program, "
    "or with this package. Use it for practice, or for marks that count for little."
)


@dataclass(frozen=True)
class Question:
    """Which rectangles does DIRECT's selection at `step` pick?"""

    trace: Trace
    step: int

    @property
    def picks(self) -> set[int]:
        """Each by the evaluation at its centre, counted from 1."""
        return {number + 1 for number in selection_at(self.trace, self.step).picks}

    def scene(self) -> str:
        """The run up to the moment before the answer."""
        return packed(Record(self.trace.events[: self.step], self.trace.subject))


@dataclass(frozen=True)
class Assignment:
    title: str = "Homework"
    questions: int = 6
    seed: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.title, str) or not self.title.strip() or len(self.title) > MOST_TITLE_CHARACTERS:
            raise ValueError(f"the title must have from 1 to {MOST_TITLE_CHARACTERS} characters")
        object.__setattr__(self, "questions", QUESTIONS.check("questions", self.questions))
        object.__setattr__(self, "seed", SEED.check("seed", self.seed))

    @property
    def label(self) -> str:
        return f"{self.title!r} ({counted(self.questions, 'question')}, seed {self.seed})"

    def variants_for(self, student: str) -> list[int]:
        """As `player/homework/answers.js` chooses them."""
        return [_fingerprint(f"{self.seed} {k} {plain_id(student)}") % VARIANTS for k in range(self.questions)]

    def question(self, number: int, variant: int) -> Question:
        # The second half of the questions have more sizes to compare.
        return _question(f"{self.seed} {number} {variant}", 4 + 2 * number // self.questions)

    def questions_for(self, student: str) -> list[Question]:
        return [self.question(number, variant) for number, variant in enumerate(self.variants_for(student))]

    def request(self) -> str:
        runs = [Shown(self.question(k, variant).scene()) for k in range(self.questions) for variant in range(VARIANTS)]
        return show("assignment", runs, assignment=asdict(self))

    def page(self) -> str:
        return page(self.title, self.request(), f"<h1>{escape(self.title)}</h1>")


def new_seed() -> int:
    return secrets.randbelow(10**6)


def plain_id(student: str) -> str:
    """Case and spacing do not make another student."""
    return " ".join(filter(None, unicodedata.normalize("NFKC", student).lower().split(" ")))


def _fingerprint(text: str) -> int:
    """FNV-1a, then MurmurHash3's last mix. A page opened over plain HTTP has no SHA-256."""
    value = 0x811C9DC5
    for byte in text.encode():
        value = (value ^ byte) * 0x01000193 % 2**32
    for shift, factor in ((16, 0x85EBCA6B), (13, 0xC2B2AE35)):
        value = (value ^ value >> shift) * factor % 2**32
    return value ^ value >> 16


@lru_cache(maxsize=VARIANTS * MOST_QUESTIONS)
def _question(name: str, least_sizes: int) -> Question:
    """The first fair question in the runs on a series of functions."""
    traces = (replace(landscape(f"{name} {k}"), max_evals=MOST_RECTANGLES).record() for k in count())
    return next(question for trace in traces for question in _fair_questions(trace, least_sizes))


def _fair_questions(trace: Trace, least_sizes: int) -> Iterator[Question]:
    """Those that can be judged by eye, and in which the lowest of every size is not the answer."""
    tilings = Tilings(trace.started)
    for step, event in enumerate(trace.events):
        tilings.follow(step, event)
        if isinstance(event, Selected) and len(event.leaders) >= least_sizes:
            tiling = tilings.tiling
            dots = [(tiling.size(tiling.cells[cell]), trace.f[tiling.cells[cell].sample]) for cell in tiling.current]
            if 1 < len(event.picks) < len(event.leaders) and _is_clear(event, np.array(dots)):
                yield Question(trace, step)


def _is_clear(selection: Selected, dots: Array) -> bool:
    """No dot is nearly on the hull without being on it, or the reverse, and the ε test rejects none."""
    leaders = dots[list(selection.leaders)]
    margin = CLEAR_MARGIN * min(np.ptp(dots[:, 1]), 5 * np.ptp(leaders[:, 1]))
    for k, (size, value) in enumerate(leaders):
        smaller, larger = leaders[:k], leaders[k + 1 :]
        chords = [np.interp(size, [d0, d1], [f0, f1]) for d0, f0 in smaller for d1, f1 in larger]
        if abs(value - min([*chords, *larger[:, 1]], default=np.inf)) < margin:
            return False
        if k in selection.hull and ((dots[:, 0] == size) & (dots[:, 1] < value + margin)).sum() > 1:
            return False
    return selection.leaders[selection.hull[0]] in selection.picks
