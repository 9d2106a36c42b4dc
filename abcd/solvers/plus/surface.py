"""A smooth surface through noisy values: a Gaussian process, which also learns how much of them is noise.

Its kernel is a quadratic's plus a squared exponential with a length for each variable. Numbers in brackets are the
equations of Rasmussen and Williams, "Gaussian Processes for Machine Learning" (2006).
"""

import math

import numpy as np

from abcd.events import Array
from abcd.solvers.plus.tuning import Noise

CONSTANT = 3.0  # The variance of the constant term. The values are scaled to a variance of 1.


class Surface:
    """A point is a row of n coordinates, and then a column for each option of a choice. `owners` gives their variables.

    `theta` holds the logarithms of 1 / length² for each variable, and then those of the variances of the exponential,
    the slope, a round bowl, any quadratic and the noise. It is carried from one fit to the next.
    """

    def __init__(self, n: int, owners: list[int], tuning: Noise) -> None:
        self._n, self._owners, self._tuning, count = n, owners, tuning, max(owners) + 1
        self._prior = np.array([*[math.log(tuning.roughness / count)] * count, *tuning.log_variances])
        self._prior_sd = np.array([*[tuning.length_sd] * count, *tuning.variance_sds])
        self.theta = self._prior

    def _kernels(self, points: Array) -> list[Array]:
        """Between these points and those of the fit."""
        n, scales, known = self._n, np.exp(self.theta[self._owners] / 2), self._points
        a, b, products = points * scales, known * scales, points[:, :n] @ known[:, :n].T / max(n, 1)
        exponential = np.exp(a @ b.T - (a * a).sum(axis=1)[:, None] / 2 - (b * b).sum(axis=1) / 2)
        parts = exponential, products, np.outer(self._squares(points), self._squares(known)), products * products
        return [variance * part for variance, part in zip(np.exp(self.theta[-5:-1]), parts, strict=True)]

    def _squares(self, points: Array) -> Array:
        return (points[:, : self._n] ** 2).sum(axis=1) / max(self._n, 1)

    def fit(self, points: Array, y: Array, weights: Array) -> None:
        """A point of less weight counts as noisier. Each fit takes `theta` a few steps up the posterior."""
        self._points = points
        for steps_left in range(self._tuning.fit_steps, -1, -1):
            kernels, noises = self._kernels(points), math.exp(self.theta[-1]) / weights
            self._inverse = np.linalg.inv(sum(kernels) + CONSTANT + np.diag(noises))
            alpha = self._alpha = self._inverse @ y
            if steps_left:
                change = np.outer(alpha, alpha) - self._inverse  # (5.9)
                pulls = change * kernels[0]
                by_column = ((pulls @ points) * points).sum(axis=0) - pulls.sum(axis=1) @ points**2
                by_length = np.bincount(self._owners, by_column) * np.exp(self.theta[:-5])
                slope = np.array([*by_length, *(np.vdot(change, one) for one in kernels), change.diagonal() @ noises])
                slope = slope / 2 - (self.theta - self._prior) / self._prior_sd**2
                self.theta = (self.theta + self._tuning.fit_rate * slope / np.hypot(1, slope)).clip(-12, 6)
        self.noise = math.exp(self.theta[-1] / 2)
        self.fitted = y - noises * alpha

    def at(self, points: Array) -> tuple[Array, Array]:
        """The mean and its standard deviation, (2.25) and (2.26)."""
        exponential, slope, bowl, quadratic = np.exp(self.theta[-5:-1])
        kernel, squares = sum(self._kernels(points)) + CONSTANT, self._squares(points)
        variances = CONSTANT + exponential + slope * squares + (bowl + quadratic) * squares**2
        return kernel @ self._alpha, np.sqrt((variances - ((kernel @ self._inverse) * kernel).sum(axis=1)).clip(min=0))

    def derivatives(self, width: float, options: Array) -> tuple[Array, Array]:
        """The gradient and the Hessian with these options, averaged over a round Gaussian about the origin."""
        n, alpha, z = self._n, self._alpha, self._points[:, : self._n]
        exponential, slope, bowl, quadratic = np.exp(self.theta[-5:-1])
        sharp, of_options = np.split(np.exp(self.theta[self._owners]), [n])
        blurred = sharp / (1 + sharp * width**2)
        distances = z**2 @ blurred + (self._points[:, n:] - options) ** 2 @ of_options
        pulls, towards = exponential * np.sqrt(blurred / sharp).prod() * alpha * np.exp(-distances / 2), z * blurred
        hessian = (towards.T * pulls) @ towards - np.diag(blurred) * pulls.sum()
        hessian += 2 * bowl * (alpha @ self._squares(z)) * np.eye(n) / n + 2 * quadratic * (z.T * alpha) @ z / n**2
        return pulls @ towards + slope * alpha @ z / n, hessian


class Scale:
    """Takes f to a variance of 1: linearly among the middle values, and by a clipped logarithm beyond them.

    So neither an outlier nor the steep walls of the box decide the fit.
    """

    def __init__(self, f: Array, weights: Array, tuning: Noise) -> None:
        order = f.argsort()
        shares = (weights[order].cumsum() - weights[order] / 2) / weights.sum()
        low, self._middle, high = np.interp(tuning.quantiles, shares, f[order])
        self._unit = 2 * ((high - low) or np.abs(f - self._middle).mean() or 1.0)
        y = np.arcsinh((f - self._middle) / self._unit).clip(*tuning.clip)
        self._mean = float(np.average(y, weights=weights))
        self._sd = math.sqrt(np.average((y - self._mean) ** 2, weights=weights)) or 1.0
        self.y = (y - self._mean) / self._sd

    def undo(self, y: Array) -> Array:
        return self._middle + self._unit * np.sinh(self._mean + self._sd * y)
