"""Tuning of small learners with integers and choices. Each scenario, a row of N(0, 1), is one draw of the data.

A variable that spans decades is given by its logarithm, so that every solver sees it alike.
"""

import numpy as np

from abcd.events import Array
from benchmarks.quality.scenarios import Task


def gradient_descent(x: Array, z: Array) -> Array:
    """The log of the loss on an ill-conditioned quadratic, after 240 examples' worth of noisy gradients."""
    log_rate, momentum, batch, schedule, log_decay = x
    steps, curvatures = 240 // int(batch), np.geomspace(0.03, 3, 4)
    w, velocity = 2 + 0.3 * z[:, :4], 0.0
    for step in range(steps):
        done = step / steps
        rate = 10**log_rate * (1.0, 1 - done, 1 / (1 + 20 * done), min(1.0, 0.1 + 3 * done))[int(schedule)]
        gradient = curvatures * (w - 0.3) + 10**log_decay * w + z[:, 4 * step + 4 : 4 * step + 8] / np.sqrt(batch)
        velocity = momentum * velocity + gradient
        w = np.clip(w - rate * velocity, -10, 10)
    return np.log10(0.02 + (w - 0.3) ** 2 @ curvatures)


def _regression(z: Array) -> tuple[Array, Array]:
    """60 examples, of which the first 40 are to learn from. Three of the six features matter."""
    data = z.reshape(len(z), 60, 7)
    features = data[..., :6]
    signal = np.sin(1.5 * features[..., 0]) + 0.6 * np.abs(features[..., 1]) + 0.4 * features[..., 2]
    return features, signal + 0.2 * data[..., 6]


def kernel_ridge(x: Array, z: Array) -> Array:
    log_ridge, log_width, kept, kernel = x
    features, y = _regression(z)
    points = features[..., : int(kept)] / 10**log_width
    norms = (points**2).sum(axis=2)
    squares = np.abs(norms[:, :, None] + norms[:, None, :40] - 2 * points @ points[:, :40].mT)
    kernels = (lambda r2: np.exp(-np.sqrt(r2)), lambda r2: np.exp(-r2), lambda r2: 1 / (1 + r2))
    k = kernels[int(kernel)](squares)
    weights = np.linalg.solve(k[:, :40] + 10**log_ridge * np.eye(40), y[:, :40, None])
    return np.minimum(np.abs((k[:, 40:] @ weights)[..., 0] - y[:, 40:]), 3).mean(axis=1)


def nearest_neighbours(x: Array, z: Array) -> Array:
    k, kept, log_fading, weighting, norm = x
    features, y = _regression(z)
    points = (features * 10 ** (log_fading * np.arange(6)))[..., : int(kept)]
    distances = np.linalg.norm(points[:, 40:, None] - points[:, None, :40], (np.inf, 1, 2)[int(norm)], axis=3)
    nearest = distances.argsort(axis=2)[..., : int(k)]
    weights = (np.take_along_axis(distances, nearest, 2) + 1e-3) ** (-2.0, 0.0, -1.0)[int(weighting)]
    predicted = (weights * np.take_along_axis(y[:, None, :40], nearest, 2)).sum(axis=2) / weights.sum(axis=2)
    return np.abs(predicted - y[:, 40:]).mean(axis=1)


def smoothing(x: Array, z: Array) -> Array:
    """The error of Holt-Winters forecasts of a drifting series with a season of 7 steps."""
    alpha, log_beta, gamma, period, trend = x
    t = np.arange(56)
    series = 0.15 * t + 0.2 * z[:, :56].cumsum(axis=1) + np.sin(2 * np.pi * t / 7) + 0.3 * z[:, 56:]
    (level, slope, cost), seasons = np.zeros((3, len(z))), np.zeros((int(period), len(z)))
    damping = (1.0, 0.0, 0.85)[int(trend)]
    for step, value in enumerate(series.T):
        error = np.clip(value - level - damping * slope - seasons[step % int(period)], -5, 5)
        level, slope = level + damping * slope + alpha * error, damping * slope + 10**log_beta * error
        seasons[step % int(period)] += gamma * error
        cost += np.abs(error) * (step >= 21)
    return cost / 35


LEARNERS = {
    "gradient descent": Task(
        gradient_descent, [(-4, 1), (0, 0.98), (4, 60), (0, 3), (-5, 0)], draws=244, integers=(2, 3), choices=(3,)
    ),
    "kernel ridge": Task(kernel_ridge, [(-5, 2), (-1, 2), (1, 6), (0, 2)], draws=420, integers=(2, 3), choices=(3,)),
    "neighbours": Task(
        nearest_neighbours, [(1, 20), (1, 6), (-1, 0.3), (0, 2), (0, 2)], 420, integers=(0, 1, 3, 4), choices=(3, 4)
    ),
    "smoothing": Task(smoothing, [(0, 1), (-3, 0), (0, 1), (2, 12), (0, 2)], draws=112, integers=(3, 4), choices=(4,)),
}
# Wider sides, whose middle lies where the learner diverges or learns nothing.
POOR_CENTRES = {
    "gradient descent": {0: (-2, 5)},
    "kernel ridge": {0: (-3, 9)},
    "neighbours": {0: (1, 40), 2: (-0.6, 2)},
    "smoothing": {0: (0, 3), 3: (2, 20)},
}
TUNINGS = LEARNERS | {
    f"{name}, poor centre": task._replace(box=[POOR_CENTRES[name].get(i, side) for i, side in enumerate(task.box)])
    for name, task in LEARNERS.items()
}
