"""The step at which a run opens: one with a path to see, and a hull whose dots can be told apart."""

import math

import numpy as np

from abcd.events import Array, Selected

APART = 0.04  # As a share of the plot, both across and up.
FEWEST_DOTS, ENOUGH_DOTS, MOST_CROWDED = 3, 4, 1
CLEARLY_BETTER = 1.25  # Otherwise the earlier step stays, which leaves more of the run to play.


def separate_dots(event: Selected) -> int:
    """How many corners of the hull stand clear of the one before, on linear axes."""
    corners = sorted((event.sizes[k], event.values[k]) for k in event.hull if math.isfinite(event.values[k]))
    if not corners:
        return 0
    across, up = APART * corners[-1][0], APART * (corners[-1][1] - corners[0][1])
    kept = corners[:1]
    for size, value in corners[1:]:
        if size - kept[-1][0] > across and value - kept[-1][1] > up:
            kept.append((size, value))
    return len(kept)


class Opening:
    """`step` is None until some selection has both a path and a readable hull, or there is a simplex."""

    def __init__(self) -> None:
        self.step: int | None = None
        self._merit = 0.0

    def consider(self, step: int, event: Selected, path_length: float) -> None:
        dots = separate_dots(event)
        readable = dots >= FEWEST_DOTS and len(event.hull) - dots <= MOST_CROWDED
        merit = min(dots, ENOUGH_DOTS) * path_length
        if readable and merit > CLEARLY_BETTER * self._merit:
            self.step, self._merit = step, merit

    def consider_simplex(self, step: int, corners: Array) -> None:
        """A simplex is best seen where it is wide and no sliver, on the two axes that the map opens with."""
        widths = np.linalg.svd(corners - corners.mean(axis=0), compute_uv=False)
        merit = widths[-1] ** 3 / widths[0] ** 2 if widths[0] > 1e-12 else 0.0
        if merit > CLEARLY_BETTER * self._merit:
            self.step, self._merit = step, merit
