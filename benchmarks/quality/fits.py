"""Least-squares fits of smooth models to noisy data, with 2 to 9 parameters."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from abcd.events import Array
from benchmarks.quality.problem import Problem

T = np.linspace(0.1, 10, 60)
NOISE = 0.02


def peak(height: float, place: float, width: float) -> Array:
    return height * np.exp(-(((T - place) / width) ** 2))


def decay(height: float, rate: float) -> Array:
    return height * np.exp(-rate * T)


HEIGHT, RATE, WIDTH, OFFSET = (0, 5), (0.05, 2), (0.3, 3), (-2, 2)
MODELS: dict[str, tuple[Callable[[Array], Array], list[tuple[float, float]]]] = {
    "decay": (lambda p: decay(*p), [HEIGHT, RATE]),
    "Michaelis-Menten": (lambda p: p[0] * T / (p[1] + T), [HEIGHT, (0.1, 10)]),
    "logistic": (lambda p: p[0] / (1 + np.exp(p[1] * (p[2] - T))), [HEIGHT, RATE, (0, 10)]),
    "decay and offset": (lambda p: decay(*p[:2]) + p[2], [HEIGHT, RATE, OFFSET]),
    "Hill": (lambda p: p[0] / (1 + (p[1] / T) ** p[2]) + p[3], [HEIGHT, (0.5, 8), (0.5, 5), OFFSET]),
    "peak and offset": (lambda p: peak(*p[:3]) + p[3], [HEIGHT, (0, 10), WIDTH, OFFSET]),
    "damped wave": (
        lambda p: decay(*p[:2]) * np.cos(p[2] * T + p[3]) + p[4],
        [HEIGHT, (0.05, 0.8), (0.5, 3), (-2, 2), OFFSET],
    ),
    "two decays": (lambda p: decay(*p[:2]) + decay(*p[2:4]) + p[4], [HEIGHT, (0.05, 0.6), HEIGHT, (1, 4), OFFSET]),
    "two peaks": (lambda p: peak(*p[:3]) + peak(*p[3:]), [HEIGHT, (0, 5), WIDTH, HEIGHT, (5, 10), WIDTH]),
    "peak, decay and line": (
        lambda p: peak(*p[:3]) + decay(*p[3:5]) + p[5] + p[6] * T,
        [HEIGHT, (2, 9), WIDTH, HEIGHT, (0.5, 3), OFFSET, (-0.5, 0.5)],
    ),
    "two peaks and decay": (
        lambda p: peak(*p[:3]) + peak(*p[3:6]) + decay(*p[6:]),
        [HEIGHT, (2, 6), (0.3, 2), HEIGHT, (6, 10), (0.3, 2), HEIGHT, RATE],
    ),
    "three peaks": (
        lambda p: peak(*p[:3]) + peak(*p[3:6]) + peak(*p[6:]),
        [bounds for place in ((0, 4), (3, 7), (6, 10)) for bounds in (HEIGHT, place, (0.3, 1.5))],
    ),
}
# Forms of NIST's nonlinear regression problems, whose parameters can largely make up for one another.
ILL_CONDITIONED: dict[str, tuple[Callable[[Array], Array], list[tuple[float, float]]]] = {
    "Misra": (lambda p: p[0] * (1 - np.exp(-p[1] * T)), [(10, 200), (0.005, 0.1)]),
    "Chwirut": (lambda p: np.exp(-p[0] * T) / (p[1] + p[2] * T), [(0, 0.5), (0.01, 0.1), (0.01, 0.1)]),
    "Meyer": (lambda p: p[0] * np.exp(p[1] / (T + p[2])), [(0.01, 1), (50, 200), (20, 60)]),
    "Kowalik": (lambda p: p[0] * T * (T + p[1]) / (T**2 + p[2] * T + p[3]), [(1, 20), (0, 3), (0, 3), (0.1, 3)]),
    "Ratkowsky": (
        lambda p: p[0] / (1 + np.exp(p[1] - p[2] * T)) ** (1 / p[3]),
        [(5, 50), (1, 8), (0.3, 1.5), (0.5, 3)],
    ),
    "Osborne": (lambda p: p[0] + decay(*p[1:3]) - decay(*p[3:]), [(0, 10), (5, 40), (0.1, 0.5), (5, 40), (0.4, 1)]),
    "Kirby": (
        lambda p: np.polyval(p[:3], T) / np.polyval([*p[3:], 1], T),
        [(0, 5), (-5, 5), (0, 5), (0.01, 0.1), (0, 0.5)],
    ),
    "Lanczos": (
        lambda p: decay(*p[:2]) + decay(*p[2:4]) + decay(*p[4:]),
        [(0, 50), (0.05, 0.4), (0, 50), (0.4, 1.2), (0, 50), (1.2, 4)],
    ),
    "Thurber": (
        lambda p: np.polyval(p[:4], T / 5) / np.polyval([*p[4:], 1], T / 5),
        [*[(0, 20)] * 4, *[(0, 1)] * 3],
    ),
}


def fit(name: str, rng: np.random.Generator) -> Problem:
    """Chi-squared per data point. Its minimum is found from the true parameters, with the residuals in view."""
    model, box = (MODELS | ILL_CONDITIONED)[name]
    bounds = np.array(box, float)
    truth = bounds[:, 0] + rng.uniform(0.2, 0.8, len(bounds)) * (bounds[:, 1] - bounds[:, 0])
    data = model(truth) + NOISE * rng.standard_normal(len(T))

    def residuals(p: Array) -> Array:
        return (model(p) - data) / (NOISE * len(T) ** 0.5)

    best = least_squares(residuals, truth, bounds=tuple(bounds.T), ftol=1e-12)
    return Problem(lambda p: float((r := residuals(p)) @ r), bounds, 2 * best.cost)
