"""All that the rest of the package may know about a method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from abcd.core.gate import Steps
from abcd.core.settings import Rule, Settings, rules
from abcd.events import Started, Stopped

# Each line of pseudo-code with its cues: the events that light it. A cue is an event's name or a batch's purpose,
# alone or after a phase, as in "blocks:Switched". "blocks:*" takes the rest of that phase. A simplex's
# note goes by the name of its move.
Code: TypeAlias = tuple[tuple[str, str], ...]
RETURN = ("Return the best point", "Stopped")


@dataclass(frozen=True)
class Method:
    """`solver(gate, rng, settings)` is a generator of events that returns why it ended.

    `code(settings, n)` is its pseudo-code for those settings and n free variables.
    """

    name: str
    title: str
    summary: str
    solver: Callable[..., Steps[Stopped]]
    settings: type[Settings]
    code: Callable[[Any, int], Code]
    first_phase: str = "global"
    takes_start: bool = False
    takes_rule: bool = False  # Its solver takes `select=`, the caller's own selection rule.
    takes_constraints: bool = False
    takes_integers: bool = False  # And choices.
    constrained_code: Code = ()  # The pseudo-code under constraints, where that differs.
    equality_tol: float = 1e-6  # With `equality_rule`, how nearly an equality must hold unless the caller says.
    equality_rule: str = "distance"
    random: bool = False  # Another seed gives another run.
    needs_rng: bool = False  # Seeding takes as long as an iteration of DIRECT, so other solvers are given None.
    local: bool = False  # It only descends from its start.
    baseline: bool = False  # It is there to be compared with, so it runs only when it is named.
    restarts: bool = False  # It begins again from new starts for as long as the budget lasts.
    steps_may_change: bool = False  # Another release or processor may give another run, from the start.
    divides_ties: bool = False  # It divides every rectangle that ties with a pick.
    one_side: bool = False  # It cuts a pick along one side, the one that has been cut least often.
    successes: tuple[str, ...] = ("stall", "converged", "resolution")  # Its own stops that count as success.

    @cached_property
    def rules(self) -> dict[str, Rule]:
        return rules(self.settings)

    @property
    def has_phases(self) -> bool:
        """Whether it chooses a start and then switches between searches."""
        return self.first_phase == "start"

    def settings_of(self, started: Started) -> Settings:
        """The settings of a recorded run, less any that this release does not know."""
        known: dict[str, Any] = {}
        for name, value in started.settings.items():
            if name in self.rules and (not isinstance(value, str) or value in self.rules[name].words):
                known[name] = value
        return self.settings(**known)

    def given_equality_tol(self, started: Started) -> float | None:
        """The `equality_tol` that a recorded run was called with, or None for the default."""
        given = started.equality_rule == "absolute" or started.equality_tol != self.equality_tol
        return started.equality_tol if given else None

    def listing(self, started: Started) -> Code:
        """The pseudo-code of a recorded run, with its settings filled in."""
        code = self.code(self.settings_of(started), sum(low < high for low, high in started.bounds))
        if started.constrained and self.constrained_code:
            return self.constrained_code
        if "select" not in started.settings:
            return code
        rule = f"the rule {started.settings['select']}"
        own = {"Selected": f"    pick the rectangles that {rule} names"}
        return tuple(
            (own.get(cues.partition(" ")[0], text.replace(": pick,", f": pick by {rule},")), cues)
            for text, cues in code
        )
