"""The two ways in which a phase of sub-problems can end."""

from dataclasses import dataclass, field

from abcd.events import Stopped, Switched


@dataclass
class OnStall:
    """Algorithm 3's test: `patience` gains in a row of at most `small`."""

    small: float
    patience: int
    gains: list[float] = field(default_factory=list)

    def note(self, gain: float, repeated: bool) -> tuple[int, int]:
        """Take in a sub-problem's outcome, and give the stall counter with its limit."""
        self.gains = [*self.gains, gain] if gain <= self.small else []
        return len(self.gains), self.patience

    @property
    def reached(self) -> bool:
        return len(self.gains) >= self.patience

    def switch_to(self, phase: str) -> Switched:
        facts = {"small": self.small, "patience": self.patience}
        return Switched(phase, decreases=tuple(self.gains), cause="small-gains", facts=facts)

    def stop(self) -> Stopped:
        latest = {f"gain{k}": gain for k, gain in enumerate(self.gains[-6:])}
        return Stopped(
            "stall", cause="small-gains-end", facts={"small": self.small, "patience": self.patience} | latest
        )


@dataclass
class AfterCount:
    """After `count` sub-problems, or sooner if `round` in a row only repeat earlier ones."""

    count: int
    round: int
    done: int = 0
    repeats: int = 0

    def note(self, gain: float, repeated: bool) -> tuple[int, int]:
        self.done += 1
        self.repeats = self.repeats + 1 if repeated else 0
        return 0, 0

    @property
    def reached(self) -> bool:
        return self.done >= self.count or self.repeats >= self.round

    def switch_to(self, phase: str) -> Switched:
        cause = "count-reached" if self.done == self.count else "only-repeats"
        return Switched(phase, cause=cause, facts={"done": self.done})
