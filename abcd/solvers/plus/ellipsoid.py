"""The note by which a cloud or a trust region is drawn."""

import numpy as np

from abcd.events import Array, Facts, Noted

MANY_VARIABLES = 12  # With more, a note holds only the diagonal of its matrix.


def drawn(cause: str, facts: Facts, centre: Array, axes: list[int], shape: Array) -> Noted:
    """For the ellipsoid of the points centre + shape z with |z| <= 1, which lies along `axes`."""
    full = np.zeros((len(centre), len(axes)))
    full[axes] = shape
    covariance = (full @ full.T).ravel() if len(centre) <= MANY_VARIABLES else (full * full).sum(axis=1)
    return Noted(cause=cause, facts=facts, centre=tuple(centre.tolist()), covariance=tuple(covariance.tolist()))
