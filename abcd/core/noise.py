"""The driver that adds a test function's noise, which then depends on the seed and the evaluation's number alone."""

import numpy as np

from abcd.core.gate import Ask
from abcd.core.objective import Objective
from abcd.core.values import OnValue, Outcome, outcome
from abcd.events import Array

NOISE_STREAM = 1  # Apart from the solver's own random numbers.


def noise_of(seed: int, deviation: float, evaluations: int) -> Array:
    return np.random.default_rng([seed, NOISE_STREAM]).normal(0, deviation, evaluations)


class Noisy:
    """So workers do not repeat each other's draws, and a resumed run goes on as the unbroken one would."""

    on_value: OnValue | None = None  # No value is known before its whole batch is.

    def __init__(self, objective: Objective, deviation: float, seed: int) -> None:
        self._objective, self._deviation, self._seed = objective, deviation, seed
        self._draws = np.empty(0)

    def values(self, ask: Ask, deadline: float) -> list[float]:
        values = self._objective.values(ask, deadline)
        end = ask.first + len(values)
        if end > len(self._draws):
            self._draws = noise_of(self._seed, self._deviation, 4 * end)
        pairs = zip(values, self._draws[ask.first : end].tolist(), strict=True)
        return [outcome(f + draw, f.g, f.h, f.error) if isinstance(f, Outcome) else f + draw for f, draw in pairs]

    def close(self) -> None:
        self._objective.close()
