"""Whether an answer is a local minimum, from a long polish of the noise-free loss. It uses nothing of the diagnosis."""

import numpy as np
from scipy import optimize

from benchmarks.diagnosis.answer_problems import Problem

# The fall that the polish finds, as a share of how much f changes when the variables move by a tenth of their size.
WRONG, WELL = 1e-3, 1e-6
# As a share of a fit's loss. Either share makes it wrong, and it needs both to be well.
WRONG_FIT, WELL_FIT = 0.05, 1e-3
WRONG_NOISY, WELL_NOISY = 10, 1  # In standard deviations of the noise.
FLAT, NOT_FLAT = 1e-8, 1e-5  # The least singular value of a fit's Jacobian, as a share of the greatest.
REACH, ROUNDS = 0.03, 25  # Each round stays this near, in sizes, so that it cannot jump to another basin.
FEASIBLE = 1e-6


def violation(problem: Problem, x: np.ndarray) -> float:
    return max(0.0, -problem.limits(x).min()) if problem.limits else 0.0


def _polished(problem: Problem, x: np.ndarray, box: np.ndarray, scale: float, rng: np.random.Generator) -> np.ndarray:
    """The best point that several solvers find close by. They start a little aside, to leave a saddle."""
    whole, unit, level = problem.integers, REACH * problem.size[problem.integers :], problem.loss(x)
    steps = np.eye(len(x))[:whole]
    found = [x, *(x + steps).clip(*box.T), *(x - steps).clip(*box.T)]

    def placed(z: np.ndarray) -> np.ndarray:
        return np.r_[x[:whole], x[whole:] + unit * z]

    def loss(z: np.ndarray) -> float:
        return (problem.loss(placed(z)) - level) / (REACH * scale)

    if n := len(unit):
        near = optimize.Bounds(*((box[whole:].T - x[whole:]) / unit).clip(-1, 1))
        start = rng.normal(0, 0.1, n).clip(near.lb, near.ub)
        limits = [{"type": "ineq", "fun": lambda z: problem.limits(placed(z))}] if problem.limits else []
        exact = {"jac": "3-point", "constraints": limits, "options": {"ftol": 1e-14, "maxiter": 150}}
        ends = [optimize.minimize(loss, start, method="SLSQP", bounds=near, **exact).x]
        if problem.residuals:
            tight = {"jac": "3-point", "ftol": 1e-14, "xtol": 1e-14, "gtol": 1e-14, "max_nfev": 50}
            ends.append(optimize.least_squares(lambda z: problem.residuals(placed(z)), start, bounds=near, **tight).x)
        elif not limits and n <= 6:
            simplex = {"initial_simplex": ends[0] + rng.normal(0, 0.1, (n + 1, n)), "xatol": 1e-7, "fatol": 1e-10}
            ends.append(optimize.minimize(loss, ends[0], method="Nelder-Mead", bounds=near, options=simplex).x)
        found += map(placed, ends)
    allowed = max(violation(problem, x), 1e-10)
    return min((point for point in found if violation(problem, point) <= allowed), key=problem.loss)


def label(problem: Problem, answer: np.ndarray, box: np.ndarray) -> str:
    """One of "wrong", "well", "flat" (well, in a level valley) and "unclear". `box` is what the solver was given."""
    rng, level = np.random.default_rng(0), problem.loss(answer)
    around = answer + 0.1 * problem.size * rng.choice([-1, 1], (30, len(answer)))
    scale = float(np.median([abs(problem.loss(x) - level) for x in around.clip(*box.T)]))
    if not 0 < scale < np.inf or violation(problem, answer) > FEASIBLE:
        return "unclear"
    loss = level if problem.residuals else np.inf
    wrong = max(min(WRONG * scale, WRONG_FIT * loss), WRONG_NOISY * problem.noise)
    well = max(min(WELL * scale, WELL_FIT * loss), WELL_NOISY * problem.noise)
    x, stalls = answer, 0
    for _ in range(ROUNDS):
        before, x = x, _polished(problem, x, box, scale, rng)
        if level - problem.loss(x) > wrong:
            return "wrong"
        stalls = stalls + 1 if problem.loss(before) - problem.loss(x) < well / 100 else 0
        if stalls == 2:
            return _kind_of_minimum(problem, x) if level - problem.loss(x) < well else "unclear"
    return "unclear"


def _kind_of_minimum(problem: Problem, x: np.ndarray) -> str:
    if not problem.residuals:
        return "well"
    jacobian = [problem.residuals(x + step) - problem.residuals(x - step) for step in np.diag(1e-6 * problem.size)]
    values = np.linalg.svd(jacobian, compute_uv=False)
    return "flat" if values[-1] < FLAT * values[0] else "well" if values[-1] > NOT_FLAT * values[0] else "unclear"
