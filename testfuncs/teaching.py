"""Small functions that each show one thing about a solver."""

import numpy as np

from testfuncs.hedar import ranks, rastrigin, sphere
from testfuncs.problem import Array, Entry

SOURCE = "Made for this catalogue"


def flat_sextic(x: Array) -> Array:
    square = sphere(x - 0.4)
    return 0.1 * square * square * square


def two_sines(x: Array) -> Array:
    return (np.sin(x) + np.sin(10 * x / 3)).sum(-1)


def plateau(x: Array) -> Array:
    return np.minimum(1, 20 * sphere(x - 0.4) / x.shape[-1])


def needle(x: Array) -> Array:
    n = x.shape[-1]
    return np.minimum(1 + sphere(x + 0.3) / n, 1000 * sphere(x - 0.6) / n)


def discontinuity(x: Array) -> Array:
    return sphere(x - 0.3) + (x[..., 0] < 0.25)


def nan_region(x: Array) -> Array:
    return sphere(x - 0.5) + 0 * np.sqrt(sphere(x) - 0.16)


def rotated_rastrigin(x: Array) -> Array:
    normal, shifted = ranks(x.shape[-1]), x - 2.3
    along = (normal * shifted).sum(-1, keepdims=True) / sphere(normal)
    return rastrigin(shifted - 2 * along * normal)  # Householder reflection


_REFLECTED = "(x_i - 2.3 - 2i sum(j (x_j - 2.3))/sum(j, 1, n, j^2))"

ENTRIES = {
    "flat-sextic": Entry(
        kernel=flat_sextic,
        dimensions=(1, 1),
        box=[(-1, 1)],
        minimisers=0.4,
        formula="0.1(x - 0.4)^6",
        latex=r"0.1\,(x - 0.4)^6",
        source="Tao, Huang, Wang and Li (2017), Fig. 2",
        note="So flat at the bottom that DIRECT finds the basin at once and then gains almost nothing.",
    ),
    "two-sines": Entry(
        kernel=two_sines,
        dimensions=(1, 1),
        box=[(2.7, 7.5)],
        minimum_holds=(-2, 16),
        f_min=-1.89959934915211,
        minimisers=5.14573529,
        formula="sin(x) + sin(10x/3)",
        latex=r"\sin x + \sin\frac{10x}{3}",
        source="Hansen, Jaumard and Lu (1992), problem 2",
        note="Three dips on a line: the place to see intervals, slopes and the hull for the first time.",
    ),
    "plateau": Entry(
        kernel=plateau,
        box=[(-1, 1)],
        minimisers=0.4,
        formula="min(1, 20 sum((x_i - 0.4)^2)/n)",
        latex=r"\min\Big(1, \frac{20}{n} \sum_i (x_i - 0.4)^2\Big)",
        note="Flat but for one hollow: every rectangle ties, so DIRECT divides them all.",
    ),
    "needle": Entry(
        kernel=needle,
        box=[(-1, 1)],
        minimisers=0.6,
        formula="min(1 + sum((x_i + 0.3)^2)/n, 1000 sum((x_i - 0.6)^2)/n)",
        latex=r"\min\Big(1 + \frac1n \sum_i (x_i + 0.3)^2, \frac{1000}{n} \sum_i (x_i - 0.6)^2\Big)",
        note="A wide bowl leads away from a narrow hole, which only the dividing of large rectangles finds.",
    ),
    "discontinuity": Entry(
        kernel=discontinuity,
        box=[(-1, 1)],
        minimisers=0.3,
        formula="sum((x_i - 0.3)^2) + max(0, sign(0.25 - x_1))",
        latex=r"\sum_i (x_i - 0.3)^2 + \begin{cases} 1 & x_1 < 0.25 \\ 0 & \text{otherwise} \end{cases}",
        note="A cliff beside the minimum: no Lipschitz constant exists, and DIRECT needs none.",
    ),
    "nan-region": Entry(
        title="NaN region",
        kernel=nan_region,
        box=[(-1, 1)],
        minimisers=0.5,
        formula="sum((x_i - 0.5)^2) + 0 sqrt(sum(x_i^2) - 0.16)",
        latex=r"\begin{cases} \text{NaN} & \lVert x \rVert < 0.4 \\"
        r" \sum_i (x_i - 0.5)^2 & \text{otherwise} \end{cases}",
        note="The function fails around the centre, DIRECT's very first sample, and the search has to go on.",
    ),
    "rotated-rastrigin": Entry(
        title="Rotated Rastrigin",
        kernel=rotated_rastrigin,
        dimensions=(2, None),
        box=[(-5.12, 5.12)],
        minimisers=2.3,
        formula=f"10n + sum(i, 1, n, {_REFLECTED}^2 - 10 cos(2pi {_REFLECTED}))",
        latex=r"10n + \sum_i (z_i^2 - 10\cos 2\pi z_i),"
        r" \quad z = \Big(I - \frac{2vv^T}{v^Tv}\Big)(x - 2.3), \; v_i = i",
        note="Rastrigin with its grid of minima turned off the axes, where coordinate search gets stuck.",
    ),
}
