import numpy as np
import pytest

from abcd.explorer.standings import seeds_table
from abcd.runs.outcome import Outcome
from abcd.runs.spec import RunSpec


@pytest.mark.parametrize(
    ("descents", "medians"),
    [
        ([[24.0, 0.397887357729738], [9.0, 0.397887357730704]], ["0.3978874", "0.3978874"]),
        ([[1e6 + 3, 1e6 + 0.25], [1e6 + 2, 1e6 + 0.01]], ["1,000,000.25", "1,000,000.01"]),
    ],
)
def test_the_seeds_table_adds_digits_for_a_constant_in_f_but_not_for_runs_that_agree(descents, medians):
    spec, ending = RunSpec(formula="x + y"), ((), np.empty((0, 3)), "budget")
    results = [[Outcome(spec, 9, np.array([1.0, 9.0]), np.array(bests), *ending)] for bests in descents]
    assert ["median best", *medians] in seeds_table(results).rows
