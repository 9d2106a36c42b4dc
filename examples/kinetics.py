"""Fit six rate constants of a reaction network to measured concentrations. docs/guide.md works through it.

A <-> B (k1, k2)    B + C -> 2 C (k3)    C -> D (k4)    2 B -> waste (k5)    D -> A (k6)
"""

import warnings

import numpy as np
from scipy.integrate import ODEintWarning, odeint

TIMES = np.append(0, np.geomspace(0.05, 60, 24))
START = [1.0, 0.0, 0.01, 0.0]
TRUE = {"k1": 2.0, "k2": 0.4, "k3": 6.0, "k4": 0.3, "k5": 0.15, "k6": 0.02}


def slopes(y, _, k1, k2, k3, k4, k5, k6):
    a, b, c, d = y.tolist()
    return [
        k2 * b - k1 * a + k6 * d,
        k1 * a - k2 * b - k3 * b * c - 2 * k5 * b * b,
        k3 * b * c - k4 * c,
        k4 * c - k6 * d,
    ]


def concentrations(rates):
    """Raises ODEintWarning where the integrator gives up."""
    with warnings.catch_warnings(action="error", category=ODEintWarning):
        return odeint(slopes, START, TIMES, tuple(rates[name] for name in TRUE), rtol=1e-8, atol=1e-10, mxstep=150)


# Simulated measurements, with an error of 0.005.
MEASURED = concentrations(TRUE) + 0.005 * np.random.default_rng(1).standard_normal((len(TIMES), 4))


def loss(rates):
    return float(np.sum((concentrations(rates) - MEASURED) ** 2))
