"""What a solver reports as it runs. Each event carries one change and its reason.

`Sampled` is in the caller's units and sense. Every other point is in the unit cube, where the solvers work, and every
other value is of what they minimise, which is -f in a run that maximises.
Rectangles are numbered from 0 within their partition, in the order in which their centres were sampled.

An event's `cause` is a short name and its `facts` are the numbers behind it; its sentence is made from those two.
A trace of format 1 has the sentence alone.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Vector: TypeAlias = tuple[float, ...]
Indexes: TypeAlias = tuple[int, ...]
Facts: TypeAlias = dict[str, float]
Outputs: TypeAlias = dict[str, float | str]

# Each event's `unit` is the coarsest unit of stepping that stops at it.
EVENT, ITERATION, SUBPROBLEM, PHASE = range(4)


class Estimate(NamedTuple):
    """The mean of a noisy f at one point, the standard error of that mean, and the spread of single draws there."""

    mean: float
    error: float
    noise: float


@dataclass(frozen=True, slots=True)
class Started:
    """The first event: the box, the method and every setting, defaults included.

    `names` is empty unless the variables were given by name. `kinds` is empty if all are real; otherwise each is real,
    log, int, log-int, step-int or choice. `choices` holds each variable's options and `steps` its step, if any has one.
    `equality_tol` is None without constraints.
    `equality_rule` says how to apply it (`core.feasibility`). Logs, older traces and runs with no equality have none.
    If the function returns a dict, `objective` names the output that is f.
    """

    unit: ClassVar[int] = PHASE
    method: str
    bounds: tuple[Vector, ...]
    settings: dict[str, Any]
    seed: int = 0
    x0: Vector | None = None
    max_evals: int | None = None
    max_seconds: float | None = None
    f_target: float | None = None
    f_tol: float = 1e-4
    names: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    choices: tuple[tuple[Any, ...], ...] = ()
    maximize: bool = False
    equality_tol: float | None = None
    equality_rule: str = field(default="", compare=False, repr=False)
    objective: str = field(default="", repr=False)
    steps: Indexes = field(default=(), repr=False)

    @property
    def constrained(self) -> bool:
        return self.equality_tol is not None


@dataclass(frozen=True, slots=True, eq=False)
class Sampled:
    """One batch of evaluations, numbered from `first`. A stop can leave it `missing` some points.

    With constraints, each point has its `g`, which must be at most 0, and its `h`, which must be 0. If any point
    failed, each has its text in `errors`. If the function returns a dict, each has that in `outputs`.
    The purposes "known" and "resumed" mark values from an earlier run.

    In a noisy run, a batch whose first point is now believed best has that point's `estimate`: the three numbers of
    an `Estimate`, from the evaluations before this batch.
    """

    unit: ClassVar[int] = EVENT
    first: int
    x: Array
    f: Array
    purpose: str
    missing: int = 0
    g: tuple[Vector, ...] = ()
    h: tuple[Vector, ...] = ()
    errors: tuple[str, ...] = ()
    outputs: tuple[Outputs, ...] = field(default=(), repr=False)
    estimate: Vector = field(default=(), repr=False)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Sampled)
            and (self.first, self.purpose, self.missing) == (other.first, other.purpose, other.missing)
            and np.array_equal(self.x, other.x)
            and np.array_equal(self.f, other.f, equal_nan=True)
            and repr((self.g, self.h, self.errors)) == repr((other.g, other.h, other.errors))  # NaN may be among them.
            and repr((self.outputs, self.estimate)) == repr((other.outputs, other.estimate))
        )


@dataclass(frozen=True, slots=True)
class Reused:
    """Some points of a batch had been evaluated before. `samples` numbers the evaluation of each of its points.

    It follows the `Sampled` of the batch's new points, if there were any.
    """

    unit: ClassVar[int] = EVENT
    samples: Indexes
    purpose: str
    repeats: int


@dataclass(frozen=True, slots=True)
class Selected:
    """A selection `rule` chose the rectangles to divide, which are `picks`.

    `leaders` holds the best rectangle of each size, smallest size first, with `sizes` and `values` beside it.
    Size is the centre-to-vertex distance or, `by_side`, half the longest side.

    | rule | picks | `hull`, as positions in `leaders` |
    | hull | the potentially optimal rectangles (Definition 1) | the lower-right hull |
    | hull-ends | the smallest and the largest of those | the same |
    | staircases | each leader below all larger ones, by value or by distance | the staircase by value |
    | envelope | each with the least (max(f - t, 0) + P) / d for some t up to `threshold` (Jones, 2001) | empty |
    | least-violation | the one of least P / d, while no point is feasible | empty |
    | own | what the caller's rule chose, with its `reasons`, one per pick, if it gave any | empty |

    `threshold` is fmin - eps|fmin|, or inf where there is no such test. If `share_of_range` is set, it lies that share
    of the range of values below fmin instead. With a `median` of the centres' values, it is fmin - eps|median - fmin|.
    `refined` is the best result of a local search, which then serves as fmin.

    For staircases, `nearest` holds the rectangle of each size that is nearest to the best point, `distances` how near,
    and `near_steps` the positions of their staircase.

    With constraints, P is the sum of a rectangle's violations times their `weights`. A size's leader has its least
    max(f - threshold, 0) + P, and `penalties` holds their P. `lines` holds each pick's d, f, P and the highest t at
    which it is the least.
    """

    unit: ClassVar[int] = ITERATION
    iteration: int
    leaders: Indexes
    sizes: Vector
    values: Vector
    hull: Indexes
    picks: Indexes
    threshold: float
    by_side: bool = False
    rule: str = "hull"
    share_of_range: float = field(default=0.0, compare=False, repr=False)
    reasons: tuple[str, ...] = ()
    nearest: Indexes = ()
    distances: Vector = ()
    near_steps: Indexes = ()
    weights: Vector = ()
    penalties: Vector = ()
    lines: tuple[Vector, ...] = ()
    median: float | None = field(default=None, repr=False)
    refined: float | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class Divided:
    """Each rectangle was trisected along its `axes`, in that order (Algorithm 1).

    Its new centres were sampled by rising axis number, the upper one before the lower.

    Where a variable is an integer, one side is cut, at the rising `edges`, which include both its ends. A side of two
    values is halved: the rectangle keeps the lower half, and has one new centre.
    """

    unit: ClassVar[int] = EVENT
    rectangles: Indexes
    axes: tuple[Indexes, ...]
    edges: tuple[Vector, ...] = ()


@dataclass(frozen=True, slots=True)
class StartChosen:
    unit: ClassVar[int] = SUBPROBLEM
    point: Vector
    f: float


@dataclass(frozen=True, slots=True)
class Switched:
    """A new phase began: start, coordinates, sqp, blocks, global or local. `decreases` are those that triggered it."""

    unit: ClassVar[int] = PHASE
    phase: str
    reason: str = ""
    decreases: Vector = ()
    cause: str = field(default="", compare=False)
    facts: Facts = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class SubproblemBegan:
    """DIRECT is about to search `axes`, each from `low` to `high`, with the other coordinates fixed at `base`.

    `continues` names an earlier sub-problem whose partition is taken up again.
    """

    unit: ClassVar[int] = EVENT
    number: int
    axes: Indexes
    base: Vector
    low: Vector
    high: Vector
    continues: int | None = None
    reason: str = ""
    cause: str = field(default="", compare=False)
    facts: Facts = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class SubproblemEnded:
    """The current point after a sub-problem, and the stall counter: `stalls` of `patience` (0 when none runs).

    A `repeated` sub-problem had been solved from this very point, so it never began and cost nothing.
    """

    unit: ClassVar[int] = SUBPROBLEM
    number: int
    axes: Indexes
    point: Vector
    f: float
    decrease: float
    stalls: int = 0
    patience: int = 0
    repeated: bool = False


@dataclass(frozen=True, slots=True)
class Modelled:
    """SQP built the model f + g.p + p.B.p/2 at `point`, whose minimum in the box is `step` away.

    B is told by its change: it becomes kept B + reset I + added added^T - removed removed^T.
    The last two terms are the BFGS update; their vectors are empty when there is none. If `diagonal` is not empty,
    B starts afresh as that diagonal matrix instead.

    With constraints, B models the Lagrangian and the step keeps to their linearisation, so `predicted` can be negative.
    """

    unit: ClassVar[int] = ITERATION
    point: Vector
    f: float
    gradient: Vector
    step: Vector
    predicted: float
    kept: float
    reset: float
    added: Vector
    removed: Vector
    diagonal: Vector = ()


@dataclass(frozen=True, slots=True)
class Stepped:
    """A local search moved to `point`, going `length` times its model's step.

    With constraints f may rise, which makes `decrease` negative, and the point may have a `violation`. A `corrected`
    step was then bent back towards the constraints, so it ends beside the model's step.

    Nelder-Mead names its `move`, and `point` is its best vertex, which may not have changed. `simplex` is that of the
    preceding `Noted`, with each new vertex in the place of the old.
    """

    unit: ClassVar[int] = SUBPROBLEM
    iteration: int
    point: Vector
    f: float
    decrease: float
    length: float
    violation: float = field(default=0.0, repr=False)
    corrected: bool = field(default=False, repr=False)
    move: str = field(default="", repr=False)
    simplex: Indexes = field(default=(), repr=False)


@dataclass(frozen=True, slots=True)
class Swept:
    """SOO went down the `depths` and picked among their `leaders`, the best leaf of each."""

    unit: ClassVar[int] = ITERATION
    iteration: int
    leaders: Indexes
    depths: Indexes
    picks: Indexes


@dataclass(frozen=True, slots=True)
class Weighed:
    """MCS judged the best box of a level, after `cuts` cuts along its least-cut coordinate.

    `rule` is "rank" or "gain" when it will be cut along `axis`, and "promote" when it moves up a level uncut.
    `expected` is the value that its model promises (None by rank), and `best` the value to beat.
    """

    unit: ClassVar[int] = ITERATION
    iteration: int
    box: int
    level: int
    rule: str
    axis: int
    cuts: int
    expected: float | None
    best: float


@dataclass(frozen=True, slots=True)
class Cut:
    """MCS cut a box along `axis` at the rising `edges`, which include both its ends.

    The parts take the next free box numbers; the whole cube is box 0, at level 1, based at evaluation 0.
    `samples` holds the evaluation number of each part's base point.
    """

    unit: ClassVar[int] = EVENT
    box: int
    axis: int
    edges: Vector
    samples: Indexes
    levels: Indexes


@dataclass(frozen=True, slots=True)
class Bounded:
    """Shubert's saw-tooth of slope `K`, per unit of the caller's x, is lowest at `point`, where it is `bound`."""

    unit: ClassVar[int] = ITERATION
    iteration: int
    point: Vector
    bound: float
    K: float


@dataclass(frozen=True, slots=True)
class Noted:
    """A decision that changes nothing in the picture, as a sentence.

    `minimum` is set where a local search has ended at a local minimum, whose value is `facts["f"]`.
    A cloud of points has its `centre` and its `covariance`: row by row or, for many variables, the diagonal alone.
    A `simplex` numbers the evaluations at its vertices, best first, and `cause` is the move that it is about to try.
    """

    unit: ClassVar[int] = ITERATION
    text: str = ""
    cause: str = field(default="", compare=False)
    facts: Facts = field(default_factory=dict, compare=False, repr=False)
    minimum: Vector = field(default=(), compare=False, repr=False)
    centre: Vector = field(default=(), repr=False)
    covariance: Vector = field(default=(), repr=False)
    simplex: Indexes = field(default=(), repr=False)


@dataclass(frozen=True, slots=True)
class Departed:
    """In another solver's log, the preceding selection is the first that differs from Definition 1."""

    unit: ClassVar[int] = PHASE
    rectangle: int
    text: str


@dataclass(frozen=True, slots=True)
class Stopped:
    """The last event.

    `reason` is target, stall, converged, resolution, budget, time, callback, interrupted, error, log, stuck, running
    or other.

    Another solver may have told its own `answer`, in the caller's units, with the message that it `said`. Then `facts`
    holds its "f", in the caller's sense, and its "success", as 1 or 0, if it gave them.
    """

    unit: ClassVar[int] = PHASE
    reason: str
    message: str = ""
    cause: str = field(default="", compare=False)
    facts: Facts = field(default_factory=dict, compare=False, repr=False)
    answer: Vector = field(default=(), repr=False)
    said: str = field(default="", repr=False)


Event: TypeAlias = (
    Started
    | Sampled
    | Reused
    | Selected
    | Divided
    | StartChosen
    | Switched
    | SubproblemBegan
    | SubproblemEnded
    | Modelled
    | Stepped
    | Swept
    | Weighed
    | Cut
    | Bounded
    | Noted
    | Departed
    | Stopped
)
