"""How a solver declares its settings, so that the library, the command line and the app check them alike."""

import math
import numbers
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

import numpy as np

from abcd.core.space import Space
from abcd.events import Facts

YES, NO = ("1", "true", "yes", "on"), ("0", "false", "no", "off")


@dataclass(frozen=True)
class Rule:
    """What a setting accepts: a number of `kind` from `low` to `high`, or one of `words`. A bool is a switch.

    A form shows its plain `title` beside its symbol, under the heading `group`.
    """

    help: str
    kind: type[int] | type[float] | None = None
    low: float = 0
    high: float = math.inf
    words: tuple[str, ...] = ()
    title: str = ""
    group: str = ""

    def __str__(self) -> str:
        if self.kind is bool:
            return "True or False"
        options = [repr(word) for word in self.words]
        if self.kind:
            span = f"from {self.low:g} to {self.high:,.10g}" if self.high < math.inf else f"of at least {self.low:g}"
            noun = "a whole number" if self.kind is int else "a finite number"
            options.append(noun if self.low == -math.inf else f"{noun} {span}")
        return " or ".join(options)

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and value in self.words:
            return value
        if self.kind is bool:
            if isinstance(value, bool | np.bool_):
                return bool(value)
        elif self.kind and isinstance(value, (int, float, numbers.Real)) and not isinstance(value, bool):
            number: Any = value
            fits = self.low <= number <= self.high and abs(number) < 1e308
            if fits and (self.kind is float or number == int(number)):
                return self.kind(number)
        raise ValueError(f"{name} must be {self}, not {value!r:.40}")

    def parse(self, name: str, text: str) -> Any:
        """Check a value that was typed."""
        if self.kind is bool and (word := text.strip().lower()) in YES + NO:
            return word in YES
        for kind in (int, float):
            try:
                number = kind(text)
            except ValueError:
                continue
            return self.check(name, number)
        return self.check(name, text.strip().lower())


@dataclass(frozen=True)
class Settings:
    """A method's settings are fields made by `setting`. It overrides whichever of these questions concern it."""

    # These are named in `Started.settings` only when changed, so that other runs equal those of earlier releases.
    named_if_changed: ClassVar[tuple[str, ...]] = ()
    # A resumed run takes these from its trace while they are "auto", since they followed from the first budget.
    set_by_budget: ClassVar[tuple[str, ...]] = ()

    def fitted(self, space: Space, budget: int | None) -> Self:
        """The settings for this problem. Raises ValueError if they do not suit it."""
        return self

    def idle(self) -> list[str]:
        """A warning for each changed setting that another leaves with nothing to decide."""
        return []

    @property
    def uses_gradient(self) -> bool:
        return False

    @property
    def expects_noise(self) -> bool:
        return False

    def traits(self) -> dict[str, Any]:
        """The fields of its `Method` that depend on these settings."""
        return {}

    def left_undone(self, phase: str) -> Facts:
        """What the run was set to do and has not, if it is stopped in this phase."""
        return {}

    def staying_in(self, phase: str) -> Self | None:
        """Settings for the same run up to the end of this phase, which then never ends; None if there are none."""
        return None

    def named(self) -> dict[str, Any]:
        every = vars(self).items()
        return {k: value for k, value in every if k not in self.named_if_changed or value != getattr(type(self), k)}


def setting(default: Any, help: str, kind: Any = None, **limits: Any) -> Any:
    return field(default=default, metadata={"rule": Rule(help, kind, **limits)})


def rules(settings: type) -> dict[str, Rule]:
    return {entry.name: entry.metadata["rule"] for entry in fields(settings)}


def eps_setting(group: str = "") -> Any:
    help = "A pick must promise to beat the best value by this share of its size."
    return setting(1e-4, help, float, high=1e6, title="Least promised gain", group=group)
