"""Thirteen families from Hedar's test set, in any dimension.

Where the usual box [L, U] has the minimum at its centre, it is moved to [0.8 L, 1.2 U], as in the ABCD paper.
"""

import numpy as np

from testfuncs.problem import Array, Entry

SOURCE = "Hedar's test set, as used by Tao, Huang, Wang and Li (2017)"
SCHWEFEL_DEPTH = 418.9828872724338


def ranks(n: int) -> Array:
    """The numbers 1 to n."""
    return np.arange(1.0, n + 1)


def ackley(x: Array) -> Array:
    n = x.shape[-1]
    funnel = np.exp(-0.2 * np.sqrt(sphere(x) / n))
    return 20 * (1 - funnel) + (np.e - np.exp(np.cos(2 * np.pi * x).sum(-1) / n))


def dixon_price(x: Array) -> Array:
    chain = ranks(x.shape[-1])[1:] * (2 * x[..., 1:] ** 2 - x[..., :-1]) ** 2
    return np.square(x[..., 0] - 1) + chain.sum(-1)


def griewank(x: Array) -> Array:
    return sphere(x) / 4000 - np.cos(x / np.sqrt(ranks(x.shape[-1]))).prod(-1) + 1


def levy(x: Array) -> Array:
    u = (x - 1) / 4  # w - 1 in the usual notation; sin^2 has period pi
    inner, last = u[..., :-1], u[..., -1]
    middle = (inner**2 * (1 + 10 * np.sin(np.pi * inner + 1) ** 2)).sum(-1)
    return np.square(np.sin(np.pi * u[..., 0])) + middle + last * last * (1 + np.square(np.sin(2 * np.pi * last)))


def michalewicz(x: Array) -> Array:
    return -(np.sin(x) * np.sin(ranks(x.shape[-1]) * x**2 / np.pi) ** 20).sum(-1)


def powell(x: Array) -> Array:
    used = x.shape[-1] // 4 * 4
    a, b, c, d = (x[..., start:used:4] for start in range(4))
    return ((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + np.square((b - 2 * c) ** 2) + 10 * np.square((a - d) ** 2)).sum(-1)


def rastrigin(x: Array) -> Array:
    return (x**2 + 10 * (1 - np.cos(2 * np.pi * x))).sum(-1)


def rosenbrock(x: Array) -> Array:
    head = x[..., :-1]
    return (100 * (x[..., 1:] - head**2) ** 2 + (head - 1) ** 2).sum(-1)


def schwefel(x: Array) -> Array:
    return (SCHWEFEL_DEPTH - x * np.sin(np.sqrt(np.abs(x)))).sum(-1)


def sphere(x: Array) -> Array:
    return (x * x).sum(-1)


def sum_squares(x: Array) -> Array:
    return (ranks(x.shape[-1]) * x**2).sum(-1)


def trid(x: Array) -> Array:
    return sphere(x - 1) - (x[..., 1:] * x[..., :-1]).sum(-1)


def zakharov(x: Array) -> Array:
    tilt = np.square((ranks(x.shape[-1]) * x).sum(-1) / 2)
    return sphere(x) + tilt + tilt * tilt


def _dixon_price_minimisers(n: int) -> Array:
    both = np.tile(2 ** (np.ldexp(1.0, -np.arange(n)) - 1), (2, 1))
    both[1, -1] *= -1  # the last coordinate appears only squared
    return both


def _michalewicz_minimiser(n: int) -> Array:
    """Term i dips once between neighbouring zeros of sin(i x^2 / pi): bisect the dips around pi/2, keep the deepest."""
    i = ranks(n)
    dip = np.clip(i // 4 + np.array([[-1], [0], [1]]), 0, i - 1)
    low, high = np.pi * np.sqrt(dip / i), np.pi * np.sqrt((dip + 1) / i)
    for _ in range(53):
        x = (low + high) / 2
        deepening = 1 / np.tan(x) + 40 * i * x / np.pi / np.tan(i * x**2 / np.pi) > 0
        low, high = np.where(deepening, x, low), np.where(deepening, high, x)
    depth = np.sin(low) * np.sin(i * low**2 / np.pi) ** 20
    return low[depth.argmax(0), np.arange(n)]


ENTRIES = {
    "ackley": Entry(
        kernel=ackley,
        box=[(-15, 30)],
        formula="20 + e - 20 exp(-0.2 sqrt(sum(x_i^2)/n)) - exp(sum(cos(2pi x_i))/n)",
        latex=r"20 + e - 20\exp\Big(-0.2\sqrt{\tfrac1n \sum_i x_i^2}\Big)"
        r" - \exp\Big(\tfrac1n \sum_i \cos 2\pi x_i\Big)",
        note="One funnel covered in ripples that trap a local method.",
    ),
    "dixon-price": Entry(
        title="Dixon-Price",
        kernel=dixon_price,
        dimensions=(2, None),
        box=[(-10, 10)],
        minimisers=_dixon_price_minimisers,
        formula="(x_1 - 1)^2 + sum(i, 2, n, i (2x_i^2 - x_{i-1})^2)",
        latex=r"(x_1 - 1)^2 + \sum_{i=2}^{n} i\,(2x_i^2 - x_{i-1})^2",
        note="Each coordinate is chained to the one before; from three dimensions on, many searches stall at 2/3.",
    ),
    "griewank": Entry(
        kernel=griewank,
        box=[(-480, 720)],
        formula="1 + sum(x_i^2)/4000 - prod(cos(x_i/sqrt(i)))",
        latex=r"1 + \frac{1}{4000}\sum_i x_i^2 - \prod_i \cos\frac{x_i}{\sqrt{i}}",
        note="A bowl from afar; close up, leaving a local minimum takes two coordinates moving together.",
    ),
    "levy": Entry(
        kernel=levy,
        box=[(-10, 10)],
        minimisers=1,
        formula="sin(pi (x_1 + 3)/4)^2 + sum(i, 1, n - 1, ((x_i - 1)/4)^2 (1 + 10 sin(pi (x_i + 3)/4 + 1)^2))"
        " + ((x_n - 1)/4)^2 (1 + sin(pi (x_n + 3)/2)^2)",
        latex=r"\begin{aligned}&\sin^2 \pi w_1 + \sum_{i=1}^{n-1} (w_i - 1)^2 [1 + 10\sin^2(\pi w_i + 1)] \\"
        r" &+ (w_n - 1)^2 (1 + \sin^2 2\pi w_n), \quad w_i = (x_i + 3)/4\end{aligned}",
        note="Wavy but separable: one round of the coordinates does what costs full DIRECT far more.",
    ),
    "michalewicz": Entry(
        kernel=michalewicz,
        box=[(0, np.pi)],
        minimum_holds=(-np.pi, 2 * np.pi),
        f_min=lambda n: float(michalewicz(_michalewicz_minimiser(n))),
        minimisers=_michalewicz_minimiser,
        formula="-sum(sin(x_i) sin(i x_i^2/pi)^20)",
        latex=r"-\sum_i \sin x_i \, \sin^{20}\frac{i x_i^2}{\pi}",
        note="Narrow trenches along the axes of a flat plain: easy one coordinate at a time, hard all at once.",
    ),
    "powell": Entry(
        kernel=powell,
        dimensions=(4, None),
        box=[(-4, 5)],
        formula="sum(j, 1, floor(n/4), (x_{4j-3} + 10x_{4j-2})^2 + 5(x_{4j-1} - x_{4j})^2"
        " + (x_{4j-2} - 2x_{4j-1})^4 + 10(x_{4j-3} - x_{4j})^4)",
        latex=r"\begin{aligned}\sum_{j=1}^{\lfloor n/4 \rfloor} &(x_{4j-3} + 10x_{4j-2})^2 + 5(x_{4j-1} - x_{4j})^2 \\"
        r" &+ (x_{4j-2} - 2x_{4j-1})^4 + 10(x_{4j-3} - x_{4j})^4\end{aligned}",
        note="The Hessian is singular at the minimum, and variables past the last group of four have no effect.",
    ),
    "rastrigin": Entry(
        kernel=rastrigin,
        box=[(-4.096, 6.144)],
        formula="10n + sum(x_i^2 - 10 cos(2pi x_i))",
        latex=r"10n + \sum_i (x_i^2 - 10\cos 2\pi x_i)",
        note="A grid of local minima lined up with the axes, which suits coordinate search.",
    ),
    "rosenbrock": Entry(
        kernel=rosenbrock,
        dimensions=(2, None),
        box=[(-5, 10)],
        minimisers=1,
        formula="sum(i, 1, n - 1, 100(x_{i+1} - x_i^2)^2 + (x_i - 1)^2)",
        latex=r"\sum_{i=1}^{n-1} \big[100(x_{i+1} - x_i^2)^2 + (x_i - 1)^2\big]",
        note="A curved valley: coordinate search stalls in it, and SQP follows it down.",
    ),
    "schwefel": Entry(
        kernel=schwefel,
        box=[(-500, 500)],
        minimum_holds=(-525, 665),
        minimisers=420.968746359982,
        formula=f"{SCHWEFEL_DEPTH} n - sum(x_i sin(sqrt(|x_i|)))",
        latex=r"418.98\ldots n - \sum_i x_i \sin\sqrt{|x_i|}",
        note="The best minimum lies near a corner, far from the second best.",
    ),
    "sphere": Entry(
        kernel=sphere,
        box=[(-4.096, 6.144)],
        formula="sum(x_i^2)",
        latex=r"\sum_i x_i^2",
        note="The simplest bowl: it shows what global search costs when none is needed.",
    ),
    "sum-squares": Entry(
        title="Sum Squares",
        kernel=sum_squares,
        box=[(-8, 12)],
        formula="sum(i x_i^2)",
        latex=r"\sum_i i\,x_i^2",
        note="A bowl stretched along the axes, so that the later coordinates matter more.",
    ),
    "trid": Entry(
        kernel=trid,
        dimensions=(2, None),
        box=lambda n: [(-n * n, n * n)],
        f_min=lambda n: -n * (n + 4) * (n - 1) / 6,
        minimisers=lambda n: ranks(n) * ranks(n)[::-1],
        formula="sum((x_i - 1)^2) - sum(i, 2, n, x_i x_{i-1})",
        latex=r"\sum_{i=1}^{n} (x_i - 1)^2 - \sum_{i=2}^{n} x_i x_{i-1}",
        note="A convex quadratic with coupled neighbours: slow by coordinates, quick for SQP.",
    ),
    "zakharov": Entry(
        kernel=zakharov,
        box=[(-5, 10)],
        formula="sum(x_i^2) + sum(i x_i/2)^2 + sum(i x_i/2)^4",
        latex=r"\sum_i x_i^2 + \Big(\sum_i \frac{i x_i}{2}\Big)^2 + \Big(\sum_i \frac{i x_i}{2}\Big)^4",
        note="One steep, slanting valley couples every coordinate.",
    ),
}
