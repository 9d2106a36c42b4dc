"""The nine problems on which DIRECT was first tested."""

from functools import partial

import numpy as np

from testfuncs.problem import Array, Entry

SOURCE = "Jones, Perttunen and Stuckman (1993)"

SHEKEL_CENTRES = np.array(
    [
        [4, 4, 4, 4],
        [1, 1, 1, 1],
        [8, 8, 8, 8],
        [6, 6, 6, 6],
        [3, 7, 3, 7],
        [2, 9, 2, 9],
        [5, 5, 3, 3],
        [8, 1, 8, 1],
        [6, 2, 6, 2],
        [7, 3.6, 7, 3.6],
    ]
)
SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])

HARTMAN_DEPTHS = np.array([1, 1.2, 3, 3.2])
HARTMAN_RATES = {
    3: np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]),
    6: np.array(
        [[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14], [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]]
    ),
}
HARTMAN_CENTRES = {
    3: np.array(
        [[0.3689, 0.117, 0.2673], [0.4699, 0.4387, 0.747], [0.1091, 0.8732, 0.5547], [0.03815, 0.5743, 0.8828]]
    ),
    6: np.array(
        [
            [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
            [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
            [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
            [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
        ]
    ),
}

SHUBERT_TERMS = np.arange(1.0, 6.0)
# Shubert's function is g(x) g(y), so it is least where one factor peaks and the other dips. g has period 2 pi.
SHUBERT_PEAKS = -0.8003211005 + 2 * np.pi * np.arange(-1, 2)
SHUBERT_DIPS = -1.4251284283 + 2 * np.pi * np.arange(-1, 2)


def shekel(wells: int, x: Array) -> Array:
    distances = np.square(x[..., None, :] - SHEKEL_CENTRES[:wells]).sum(-1)
    return -(1 / (distances + SHEKEL_WIDTHS[:wells])).sum(-1)


def hartman(x: Array) -> Array:
    n = x.shape[-1]
    distances = (HARTMAN_RATES[n] * np.square(x[..., None, :] - HARTMAN_CENTRES[n])).sum(-1)
    return -(HARTMAN_DEPTHS * np.exp(-distances)).sum(-1)


def goldstein_price(point: Array) -> Array:
    x, y = point.T
    u, v = x + y + 1, 2 * x - 3 * y
    first = 1 + u * u * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y)
    return first * (30 + v * v * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y))


def branin(point: Array) -> Array:
    x, y = point.T
    valley = y - 5.1 * x * x / (4 * np.pi**2) + 5 * x / np.pi - 6
    return valley * valley + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x) + 10


def six_hump_camel(point: Array) -> Array:
    x, y = point.T
    xx, yy = x * x, y * y
    return (4 - 2.1 * xx + xx * xx / 3) * xx + x * y + (4 * yy - 4) * yy


def shubert(x: Array) -> Array:
    j = SHUBERT_TERMS
    return (j * np.cos((j + 1) * x[..., None] + j)).sum(-1).prod(-1)


def _squares(centre: Array) -> list[str]:
    return [f"(x{i} - {value:g})^2" for i, value in enumerate(centre, 1)]


def _shekel_entry(wells: int, f_min: float, minimiser: list[float]) -> Entry:
    terms = [f"1/({' + '.join(_squares(SHEKEL_CENTRES[j]))} + {SHEKEL_WIDTHS[j]:g})" for j in range(wells)]
    return Entry(
        title=f"Shekel {wells}",
        kernel=partial(shekel, wells),
        dimensions=(4, 4),
        box=[(0, 10)],
        f_min=f_min,
        minimisers=minimiser,
        formula="-" + " - ".join(terms),
        latex=rf"-\sum_{{j=1}}^{{{wells}}} \frac{{1}}{{\lVert x - a_j \rVert^2 + c_j}}",
        note=f"{wells} narrow wells in a flat plain: a search along one coordinate stays in the first that it finds.",
    )


def _hartman_entry(n: int, f_min: float, minimiser: list[float]) -> Entry:
    terms = []
    for depth, rates, centre in zip(HARTMAN_DEPTHS, HARTMAN_RATES[n], HARTMAN_CENTRES[n], strict=True):
        distance = " + ".join(f"{rate:g}{square}" for rate, square in zip(rates, _squares(centre), strict=True))
        terms.append(f"{depth:g} exp(-({distance}))")
    return Entry(
        title=f"Hartman {n}",
        kernel=hartman,
        dimensions=(n, n),
        box=[(0, 1)],
        f_min=f_min,
        minimisers=minimiser,
        formula="-" + " - ".join(terms),
        latex=rf"-\sum_{{j=1}}^{{4}} c_j \exp\Big(-\sum_{{i=1}}^{{{n}}} a_{{ji}} (x_i - p_{{ji}})^2\Big)",
        note="Four smooth, overlapping wells, much steeper along some coordinates than along others.",
    )


ENTRIES = {
    "shekel-5": _shekel_entry(5, -10.1531996790582, [4.00003715, 4.00013328, 4.00003715, 4.00013328]),
    "shekel-7": _shekel_entry(7, -10.4029405668187, [4.00057291, 4.00068936, 3.99948971, 3.99960616]),
    "shekel-10": _shekel_entry(10, -10.5364098166920, [4.00074653, 4.00059293, 3.9996634, 3.9995098]),
    "hartman-3": _hartman_entry(3, -3.86278214782076, [0.11461434, 0.55564885, 0.85254695]),
    "hartman-6": _hartman_entry(
        6, -3.32236801141551, [0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053]
    ),
    "goldstein-price": Entry(
        title="Goldstein-Price",
        kernel=goldstein_price,
        dimensions=(2, 2),
        box=[(-2, 2)],
        f_min=3.0,
        minimisers=[0, -1],
        formula="(1 + (x + y + 1)^2 (19 - 14x + 3x^2 - 14y + 6x y + 3y^2))"
        " (30 + (2x - 3y)^2 (18 - 32x + 12x^2 + 48y - 36x y + 27y^2))",
        latex=r"\begin{aligned}&[1 + (x + y + 1)^2 (19 - 14x + 3x^2 - 14y + 6xy + 3y^2)] \\"
        r" &\times [30 + (2x - 3y)^2 (18 - 32x + 12x^2 + 48y - 36xy + 27y^2)]\end{aligned}",
        note="Four minima in slanting valleys, with values from 3 to a million: coordinate search stalls here.",
    ),
    "branin": Entry(
        kernel=branin,
        dimensions=(2, 2),
        box=[(-5, 10), (0, 15)],
        f_min=5 / (4 * np.pi),
        minimisers=[[np.pi, 2.275], [-np.pi, 12.275], [3 * np.pi, 2.475]],
        formula="(y - 5.1x^2/(4pi^2) + 5x/pi - 6)^2 + 10(1 - 1/(8pi)) cos(x) + 10",
        latex=r"\Big(y - \frac{5.1x^2}{4\pi^2} + \frac{5x}{\pi} - 6\Big)^2 + 10\Big(1 - \frac{1}{8\pi}\Big)\cos x + 10",
        note="Three equally good minima: DIRECT refines all of them at once.",
    ),
    "six-hump-camel": Entry(
        title="Six-hump camel",
        kernel=six_hump_camel,
        dimensions=(2, 2),
        box=[(-3, 3), (-2, 2)],
        f_min=-1.03162845348988,
        minimisers=[[0.0898420131, -0.712656403], [-0.0898420131, 0.712656403]],
        formula="(4 - 2.1x^2 + x^4/3) x^2 + x y + (4y^2 - 4) y^2",
        latex=r"(4 - 2.1x^2 + x^4/3)\,x^2 + xy + (4y^2 - 4)\,y^2",
        note="It is symmetric about the centre, so rectangles tie in pairs.",
    ),
    "shubert": Entry(
        kernel=shubert,
        dimensions=(2, 2),
        box=[(-10, 10)],
        f_min=-186.730908831024,
        minimisers=[pair for a in SHUBERT_PEAKS for b in SHUBERT_DIPS for pair in ([a, b], [b, a])],
        formula="sum(j, 1, 5, j cos((j + 1) x + j)) * sum(j, 1, 5, j cos((j + 1) y + j))",
        latex=r"\sum_{j=1}^{5} j \cos((j + 1)x + j) \cdot \sum_{j=1}^{5} j \cos((j + 1)y + j)",
        note="Hundreds of local minima, 18 of them global: without eps, DIRECT polishes a poor one for ever.",
    ),
}
