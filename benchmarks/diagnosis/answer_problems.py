"""Problems for the test of an answer. They are held out: no threshold of the diagnosis may be tuned on them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

Function = Callable[[np.ndarray], float]
T = np.linspace(0.25, 12, 40)


@dataclass(frozen=True)
class Problem:
    """A solver sees `factor` * `loss` + `offset`, with `noise` added. `size` is each variable's typical size.

    Every solver is given the `box` of a `bounded` problem. Otherwise only the global ones are.
    `limits` is at least 0 where the constraints hold, and the first `integers` variables are whole numbers.
    """

    name: str
    loss: Function
    start: np.ndarray
    size: np.ndarray
    box: np.ndarray
    bounded: bool = False
    residuals: Callable[[np.ndarray], np.ndarray] | None = None
    limits: Callable[[np.ndarray], np.ndarray] | None = None
    integers: int = 0
    factor: float = 1.0
    offset: float = 0.0
    noise: float = 0.0


def fit(name: str, curve: Callable[..., np.ndarray], *truth: float, error: float = 0.01) -> Problem:
    """Least squares on data with this relative error, from a start that is off by up to a factor of 1.8."""
    rng, size = np.random.default_rng(list(name.encode())), np.array(truth, float)
    data = curve(*truth) + error * curve(*truth).std() * rng.standard_normal(len(T))

    def residuals(x: np.ndarray) -> np.ndarray:
        return curve(*x) - data

    start, box = size * 1.8 ** rng.uniform(-1, 1, len(size)), np.outer(size, [0.1, 4])
    return Problem(name, lambda x: float(np.sum(residuals(x) ** 2)), start, size, box, residuals=residuals)


def shape(name: str, loss: Function, start: Sequence[float], **more: object) -> Problem:
    return Problem(name, loss, np.array(start, float), np.ones(len(start)), np.tile([-4.0, 5], (len(start), 1)), **more)


def design(name: str, loss: Function, box: Sequence[tuple[float, float]], **more: object) -> Problem:
    ends = np.array(box, float)
    return Problem(name, loss, ends @ [0.3, 0.7], np.ptp(ends, axis=1) / 4, ends, bounded=True, **more)


def bowl(n: int, condition: float) -> Function:
    """A rotated quadratic."""
    rng = np.random.default_rng(n)
    rotation, centre = np.linalg.qr(rng.standard_normal((n, n)))[0], rng.uniform(-1, 2, n)
    weights = np.geomspace(1, condition, n)
    return lambda x: float(weights @ (rotation @ (x - centre)) ** 2)


def chain(x: np.ndarray) -> float:
    """The energy of springs that hang between two hooks."""
    across, down = np.r_[0, x[::2], 4], np.r_[0, x[1::2], 1]
    return float(20 * np.sum((np.hypot(np.diff(across), np.diff(down)) - 0.5) ** 2) + np.sum(x[1::2]))


def fits() -> Iterator[Problem]:
    yield fit("growth", lambda top, rate, lag: top * np.exp(-np.exp(-rate * (T - lag))), 80, 0.6, 4)
    yield fit("ringing", lambda a, d, w, c: a * np.exp(-d * T) * np.cos(w * T) + c, 3, 0.25, 0.9, 0.5)
    yield fit("two decays", lambda a, k, b, m: a * np.exp(-k * T) + b * np.exp(-m * T), 5, 0.9, 3, 0.3, error=1e-3)
    yield fit("reaction", lambda a, e: a * np.exp(-e / (8.314 * (500 + 5 * T))), 2e7, 6e4)
    yield fit("circuit", lambda v, c, leak: v * (1 - np.exp(-T / (2e5 * c))) + T / leak, 9, 1.5e-5, 40)
    yield fit("polynomial", lambda *c: np.polyval(c, T / 12 + 0.5), 2, 1, 3, 1.5, 4, error=1e-4)
    yield fit("rational", lambda a, b, c, d: (a + b * T) / (1 + c * T + d * T**2), 2, 3, 0.5, 0.08, error=2e-3)
    yield fit("peak", lambda h, at, w, b, s: h / (1 + ((T - at) / w) ** 2) + b + s * T, 900, 6, 1.5, 50, 4)
    yield fit("spline", lambda *c: np.exp(-((T[:, None] - np.linspace(0, 12, 10)) ** 2) / 5) @ c, *range(3, 13))
    # In these only a ratio, a product or a sum matters.
    yield fit("dose", lambda share, volume, k: 100 * share / volume * np.exp(-k * T), 0.6, 12, 0.3)
    yield fit("sensor", lambda gain, area, half: gain * area * T / (half + T), 250, 0.02, 3)
    yield fit("tares", lambda a, b, slope, power: a + b + slope * T**power, 2, 5, 1.5, 0.7)
    yield fit("spring", lambda k, m, c, a: a * np.exp(-c / m * T) * np.cos(np.sqrt(np.abs(k / m)) * T), 1, 4, 0.8, 2)
    yield fit("delay", lambda a, rate, lag: a * np.exp(-rate * (T - lag)), 4, 0.35, 1.5)


def shapes() -> Iterator[Problem]:
    for n, condition in ((2, 1e6), (5, 1e2), (9, 1e4), (14, 30), (20, 1e3)):
        yield shape(f"bowl of {n}", bowl(n, condition), [3] * n)
    yield shape("bend", lambda x: 300 * (x[1] - np.sin(2 * x[0])) ** 2 + (x[0] - 2) ** 2 + x[2] ** 4, [-2, 1, 1])
    yield shape("chain", chain, np.linspace(0.3, 3, 12))
    yield shape("ripples", lambda x: float(np.sum(0.2 * (x - 1) ** 2 - np.cos(3 * x))), [3.9, -2, 2.3])
    # A search that keeps to the symmetry of these starts ends on a saddle.
    yield shape("buckling", lambda x: (x[0] - 1) ** 2 + (0.5 - x[0]) * x[1] ** 2 + x[1] ** 4, [3, 0])
    yield shape("factors", lambda x: (x[0] * x[1] - 2) ** 2 + 0.1 * x @ x + (x[2] - 1) ** 2, [0, 0, 3])
    yield shape("twins", lambda x: float(np.sum((x - 1) ** 2) + 3 * np.exp(-((x[0] - x[1]) ** 2))), [3, 3, 0, 2])
    line = np.c_[np.ones(40), T / 6, np.sin(T), np.cos(T / 2)]
    data = line @ [1, 2, -1, 0.5] + 0.1 * np.random.default_rng(0).standard_normal(40)
    yield shape("absolute errors", lambda x: float(np.abs(line @ x - data).sum()), [0, 0, 0, 0])
    yield shape("largest error", lambda x: float(np.abs(line[:, :3] @ x - data).max()), [3, -1, 2])
    yield shape("crease", lambda x: 8 * abs(x[0] - 2 * x[1]) + (x[0] + x[1] - 3) ** 2, [-3, 2])
    yield shape("noisy bowl", bowl(3, 10), [3, 3, -2], noise=1e-3)
    yield shape("slightly noisy bowl", bowl(6, 50), [3] * 6, noise=1e-6)


def designs() -> Iterator[Problem]:
    yield design("walls", bowl(7, 100), [(0.2, 4)] * 7)
    yield design("stock", lambda x: float(np.sum([900, 40, 3e4] / x + [2, 9, 0.05] * x)), [(1, 99), (1, 9), (50, 500)])
    yield design(
        "tank",
        lambda x: 2 * np.pi * x[0] * (3 * x[0] + x[1]),
        [(0.2, 3), (0.5, 9)],
        limits=lambda x: np.array([np.pi * x[0] ** 2 * x[1] / 10 - 1]),
    )
    yield design(
        "beam",
        lambda x: 7800 * float(np.sum(x**2)),
        [(0.02, 0.3)] * 5,
        limits=lambda x: np.array([1 - np.sum([61, 37, 19, 7, 1] / x**4) / 4e5, x[4] / x[0] - 0.6]),
    )
    yield design("budget", bowl(8, 20), [(-2, 3)] * 8, limits=lambda x: np.array([2 - x @ x, 0.5 - x[0] - x[1]]))
    crews, settings = bowl(3, 8), bowl(2, 5)
    yield design("crews", lambda x: crews(x[:3] / 9), [(-20, 40)] * 3, integers=3)
    yield design("stages", lambda x: 90 / x[0] + x[0] + settings(x[1:]), [(1, 31), (-3, 4), (-3, 4)], integers=1)


def problems() -> Iterator[Problem]:
    """Each as it is, and every other one also with a large offset or with tiny values."""
    for k, problem in enumerate([*fits(), *shapes(), *designs()]):
        yield problem
        at_start = abs(problem.loss(problem.start))
        if k % 4 == 0:
            yield replace(problem, name=f"{problem.name}, offset", offset=1e7 * at_start)
        elif k % 4 == 2:
            yield replace(problem, name=f"{problem.name}, tiny", factor=1e-8 / at_start)
