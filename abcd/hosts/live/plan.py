"""A run on the user's own function, as the arguments of `record`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from abcd.core.limits import LIMITS
from abcd.core.space import Space, ranges_of
from abcd.events import Started
from abcd.runs.numbers import read_value
from abcd.runs.variables import read_variables
from abcd.solvers.registry import find_method, find_rule


@dataclass(frozen=True)
class Plan:
    function: Callable[..., Any]
    bounds: Any
    method: str
    arguments: Mapping[str, Any]

    @property
    def coded_constraints(self) -> list[str]:
        """Those in Python, as text. A trace names only the ones that were typed."""
        coded = (one for one in self.arguments["constraints"] if not hasattr(one, "text"))
        return [f"{one.lb} <= {one.fun.__name__} <= {one.ub}" for one in coded]

    def changed(self, changes: Mapping[str, Any]) -> "Plan":
        """Another method starts from its own defaults. The variables stay the same, but their ranges may change."""
        rest = dict(changes)
        method, bounds = find_method(rest.pop("method", self.method)), self._ranges(rest.pop("bounds", self.bounds))
        dropped = (
            () if method.name == self.method else (*find_method(self.method).rules, *["x0"] * (not method.takes_start))
        )
        kept = {name: value for name, value in self.arguments.items() if name not in dropped}
        return replace(self, bounds=bounds, method=method.name, arguments=kept | rest)

    def changed_to(self, started: Started) -> "Plan":
        """The plan of a saved run on the same function."""
        changes = {name: getattr(started, name) for name in ("method", "x0", *LIMITS)} | dict(started.settings)
        tolerance = find_method(started.method).given_equality_tol(started)
        return self.changed(changes | {"bounds": ranges_of(started), "equality_tol": tolerance})

    def _ranges(self, given: Any) -> Any:
        """A browser can change numbers only: an option of a choice may end up on a program's command line."""
        old, ranges = Space(self.bounds), given
        if isinstance(given, Mapping):
            if unknown := set(given) - set(old.names):
                raise ValueError(f"there is no variable {min(unknown)!r:.40}")
            ranges = [given.get(name, pair) for name, pair in zip(old.names, old.ranges, strict=True)]
        if len(ranges) not in (1, old.n):
            raise ValueError(f"bounds has {len(ranges)} pairs, but the function has {old.n} variables")
        ranges = list(ranges) * (old.n // len(ranges))
        bounds = dict(zip(old.names, ranges, strict=True)) if old.names else ranges
        if Space(bounds).choices != old.choices:
            raise ValueError("only the command line can change the options of a choice")
        return bounds

    def read_change(self, name: str, text: str) -> dict[str, Any]:
        """One argument, as it was typed."""
        if name == "method":
            return {name: find_method(text.strip().lower()).name}
        if name == "bounds":
            return {name: read_variables(text)}
        return {name: read_value(LIMITS.get(name) or find_rule(self.method, name), name, text)}
