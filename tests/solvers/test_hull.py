import math
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from abcd.solvers.direct.hull import lower_right_hull, passing, slopes

# Small whole numbers make ties and collinear points common, and keep the arithmetic exact.
POINTS = st.dictionaries(st.integers(1, 12), st.integers(-6, 6), min_size=1).map(lambda points: sorted(points.items()))


def range_of_k(points, j):
    """The K for which point j minimises f - K d (the first line of Definition 1)."""
    dj, fj = points[j]
    low = max([Fraction(fj - f, dj - d) for d, f in points[:j]] + [0])
    return low, min([Fraction(f - fj, d - dj) for d, f in points[j + 1 :]], default=math.inf)


@settings(max_examples=300)
@given(POINTS, st.integers(0, 8))
def test_the_hull_and_the_eps_test_agree_with_a_brute_force_definition_1(points, margin):
    sizes, values = ([Fraction(point[k]) for point in points] for k in (0, 1))
    ranges = [range_of_k(points, j) for j in range(len(points))]
    on_hull = [j for j, (low, high) in enumerate(ranges) if high > 0 and high >= low]
    threshold = min(values) - margin
    assert lower_right_hull(sizes, values) == on_hull
    assert list(passing(sizes, values, on_hull, threshold)) == [
        j for j in on_hull if values[j] - ranges[j][1] * sizes[j] <= threshold
    ]
    assert slopes(sizes, values, on_hull) == [0, *(ranges[j][1] for j in on_hull)]
