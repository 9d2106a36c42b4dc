"""Uniform random search: the baseline that any other method has to beat."""

from itertools import count

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Method
from abcd.core.settings import Settings
from abcd.events import Noted, Stopped

# A draw adds this share to the points so far, so they come singly at first, and a long run has few steps.
GROWTH, LARGEST_DRAW = 0.1, 1000


def random_search(gate: Gate, rng: np.random.Generator, settings: Settings) -> Steps[Stopped]:
    draws = count(1)
    while True:
        size = min(max(1, int(GROWTH * gate.asked)), LARGEST_DRAW)
        yield Noted(cause="random-point" if size == 1 else "random-points", facts={"draw": next(draws), "size": size})
        yield from gate.sample(rng.random((size, gate.space.n)), "uniform")


CODE = (
    ("Until the budget is spent:", "Started"),
    ("    draw points uniformly from the whole box", "Noted"),
    ("    evaluate them, and keep the best so far", "uniform"),
    RETURN,
)
RANDOM = Method(
    name="random",
    title="Random search",
    summary="Samples the box uniformly: a baseline.",
    solver=random_search,
    settings=Settings,
    code=lambda *_: CODE,
    takes_constraints=True,
    takes_integers=True,
    random=True,
    needs_rng=True,
    baseline=True,
)
