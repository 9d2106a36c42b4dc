"""Small model fits, designs and tuning problems. Every variable is positive, and every minimum is inside its box."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

T = np.linspace(0.1, 10, 30)


@dataclass(frozen=True)
class Model:
    """`near` is roughly where the minimum lies."""

    name: str
    loss: Callable[[np.ndarray], float]
    near: tuple[float, ...]

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(zlib.crc32(f"{self.name} {purpose}".encode()))

    @cached_property
    def best(self) -> np.ndarray:
        options = {"xatol": 1e-9, "fatol": 1e-14, "maxfev": 10_000}
        found = optimize.minimize(
            lambda z: self.loss(np.exp(z)), np.log(self.near), method="Nelder-Mead", options=options
        )
        return np.exp(found.x)

    @cached_property
    def bounds(self) -> list[tuple[float, float]]:
        below, above = self.rng("box").uniform([[1.5], [1.5]], [[6], [4]], (2, len(self.near)))
        return [(float(f"{x / a:.2g}"), float(f"{x * b:.2g}")) for x, a, b in zip(self.best, below, above, strict=True)]

    @cached_property
    def typical(self) -> float:
        """How far above the minimum the better points of the box lie: the first quartile of random ones."""
        points = self.rng("typical").uniform(*np.transpose(self.bounds), (200, len(self.near)))
        return float(np.quantile([self.loss(x) for x in points], 0.25)) - self.loss(self.best)


def fit(name: str, curve: Callable[..., np.ndarray], *truth: float) -> Model:
    """Least squares, on data with 2% of noise."""
    clean = curve(*truth)
    data = clean + 0.02 * clean.std() * np.random.default_rng(len(name)).standard_normal(len(clean))
    return Model(name, lambda x: float(np.mean((curve(*x) - data) ** 2)), truth)


def design(name: str, cost: Callable[..., float], *near: float) -> Model:
    return Model(name, lambda x: float(cost(*x)), near)


_RANDOM = np.random.default_rng(0)
_INPUTS = _RANDOM.uniform(-3, 3, (24, 2))
_LABELS = np.sin(_INPUTS[:, 0]) + 0.5 * np.cos(0.9 * _INPUTS[:, 1]) + 0.2 * _RANDOM.standard_normal(24)
_SQUARES = (_INPUTS[:, None] - _INPUTS[None]) ** 2
_SERIES = np.cumsum(np.cumsum(0.25 * _RANDOM.standard_normal(50)) + 0.5 * _RANDOM.standard_normal(50))
_SERIES += _RANDOM.standard_normal(50)


def _kernel(a: float, b: float, nugget: float) -> np.ndarray:
    return np.exp(-_SQUARES @ np.array([a, b]) ** -2.0 / 2) + (nugget + 1e-10) * np.eye(24)


def kernel_ridge(width: float, penalty: float) -> float:
    """The leave-one-out error, with a slight preference for narrow kernels."""
    inverse = np.linalg.inv(_kernel(width, width, penalty))
    return np.mean((inverse @ _LABELS / np.diag(inverse)) ** 2) + 0.04 * width


def gaussian_process(a: float, b: float, size: float, noise: float) -> float:
    """The negative log likelihood."""
    covariance = size * _kernel(a, b, noise / size)
    return _LABELS @ np.linalg.solve(covariance, _LABELS) + np.linalg.slogdet(covariance)[1]


def smoothing(level_rate: float, trend_rate: float) -> float:
    """Holt's method: the mean squared error one step ahead."""
    alpha, beta, level, trend, total = level_rate / (1 + level_rate), trend_rate / (1 + trend_rate), 0.0, 0.0, 0.0
    for seen in _SERIES.tolist():
        error = seen - level - trend
        total, level, trend = total + error**2, level + trend + alpha * error, trend + alpha * beta * error
    return total / len(_SERIES)


def controller(gain: float, integral: float, derivative: float) -> float:
    """A PID loop round a lagging plant: the error of its step response, and the effort."""
    position = speed = area = total = 0.0
    for _ in range(60):
        area += 0.1 * (1 - position)
        push = 5 * math.tanh((gain * (1 - position) + integral * area - derivative * speed) / 5)
        speed += 0.1 * (push - speed - position)
        position += 0.1 * speed
        total += (1 - position) ** 2 + 0.02 * push**2
    return total + 0.02 * (gain**2 + integral**2 + derivative**2)


def absorber(stiffness: float, damping: float) -> float:
    """The mean square response of a machine with a tuned mass damper."""
    w = np.linspace(0.5, 1.5, 60)
    link = stiffness + 1j * damping * w
    return np.mean(np.abs(1 - w**2 + 0.04j * w - 0.1 * w**2 * link / (link - 0.1 * w**2)) ** -2)


def beam(*heights: float) -> float:
    """The mass of a stepped cantilever, and the deflection of its tip."""
    return 0.0624 * sum(heights) + 0.45 * sum(c / h**3 for c, h in zip((61, 37, 19, 7, 1), heights, strict=True))


def compressors(first: float, second: float, third: float) -> float:
    """The work of four stages between 1 and 80 bar."""
    return 1.1 * first**0.29 + (second / first) ** 0.29 + 0.9 * (third / second) ** 0.29 + (80 / third) ** 0.29


def _low_pass(corner: float, quality: float, gain: float) -> np.ndarray:
    return 20 * np.log10(gain / np.hypot(1 - (T / corner) ** 2, T / corner / quality))


# Alternately for tuning the diagnosis, and held out.
MODELS = [
    fit("decay", lambda a, k, c: a * np.exp(-k * T) + c, 5, 0.6, 1.2),
    fit("logistic", lambda top, k, mid: top / (1 + np.exp(np.minimum(-k * (T - mid), 500))), 40, 1.1, 4.5),
    fit("Michaelis-Menten", lambda v, k: v * T / (k + T), 12, 1.7),
    fit("Hill", lambda top, k, h: top / (1 + np.exp(np.minimum(h * np.log(k / T), 500))), 90, 3.2, 2.1),
    fit("two decays", lambda a, k, b, m: a * np.exp(-k * T) + b * np.exp(-m * T), 7, 2.2, 2, 0.15),
    fit("oral dose", lambda a, ka, ke: a * (np.exp(-ke * T) - np.exp(-ka * T)), 25, 1.8, 0.2),
    fit("peak", lambda a, mid, w, c: a * np.exp(-(((T - mid) / w) ** 2)) + c, 3, 4.2, 1.6, 0.5),
    fit("resonance", lambda a, mid, w, c: a / (1 + ((T - mid) / w) ** 2) + c, 60, 3.6, 1.1, 8),
    fit("ringing", lambda a, k, w: a * np.exp(-k * T) * np.cos(w * T), 2, 0.35, 1.3),
    fit("Gompertz", lambda a, b, k: a * np.exp(-b * np.exp(-k * T)), 300, 5, 0.55),
    fit("filter", _low_pass, 3, 1.8, 4),
    fit("inhibition", lambda v, k, ki: v * T / (k + T + T**2 / ki), 0.08, 1.4, 3),
    fit("Arrhenius", lambda a, e: a * np.exp(-e / (1 + T / 5)), 900, 3.5),
    fit("two sites", lambda a, k, b, m: a * T / (k + T) + b * T**2 / (m**2 + T**2), 1.5, 0.3, 2.5, 5),
    design("tank", lambda r, h: 2 * math.pi * r * (r + h) + 400 / (r * r * h), 1.8, 3.6),
    design("gravel box", lambda a, b, c: 40 / (a * b * c) + 40 * b * c + 20 * a * c + 10 * a * b, 2, 1, 0.5),
    design("beam", beam, 6, 5.3, 4.5, 3.5, 2.2),
    design("compressors", compressors, 2.5, 8, 30),
    design("absorber", absorber, 0.085, 0.03),
    design(
        "pipeline",
        lambda d, v, t: 9 * d**1.5 + 4 * v**3 * d + 30 / (v * d * d) + 3 * t * d + 2 * d / (t + 0.1),
        2,
        1,
        1,
    ),
    design("kernel ridge", kernel_ridge, 1.5, 0.05),
    design("Gaussian process", gaussian_process, 1.5, 2, 0.5, 0.04),
    design("controller", controller, 3, 1, 1),
    design("smoothing", smoothing, 1.5, 0.4),
]
HALVES = {"tuning": MODELS[::2], "held-out": MODELS[1::2]}
