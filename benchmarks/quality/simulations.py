"""Stochastic simulations. Each gives the cost of a design in every one of some scenarios, which are rows of N(0, 1)."""

import numpy as np

from abcd.events import Array
from benchmarks.quality.scenarios import Task


def newsvendor(stock: Array, z: Array) -> Array:
    """Five products with log-normal demand. A fifth of the unmet demand for each turns to the next."""
    demand = np.array([20, 35, 50, 15, 60]) * np.exp(0.4 * z)
    demand = demand + 0.2 * np.roll(np.maximum(demand - stock, 0), 1, axis=1)
    return stock @ [3, 2, 4, 1, 5] - np.minimum(stock, demand) @ [9, 4, 6, 5, 7]


def inventory(policy: Array, z: Array) -> Array:
    """Order so much whenever the stock falls below a level. Orders take two periods to arrive."""
    level, amount = policy
    stock, due, cost = np.full(len(z), 60.0), np.zeros((2, len(z))), np.zeros(len(z))
    for demand in 20 * np.exp(0.5 * z.T):
        position = stock + due.sum(axis=0)
        order = np.where(position < level, level + amount - position, 0.0)
        stock, due = stock + due[0] - demand, np.array([due[1], order])
        cost += 80 * (order > 0) + np.maximum(stock, -8 * stock)
    return cost / z.shape[1]


def project(means: Array, z: Array) -> Array:
    """The longest path through eight tasks of random length, and the price of making each one quick."""
    t = (means * np.exp(0.6 * z)).T
    middle = np.maximum(t[0] + t[2], t[1])
    return np.maximum.reduce([t[0] + t[3] + t[6], middle + t[4] + t[6], middle + t[5] + t[7]]) + (1 / means).sum()


def clinic(gaps: Array, z: Array) -> Array:
    """The patients' waiting and the doctor's day, for these gaps between seven appointments."""
    wait, cost = np.zeros(len(z)), 2 * gaps.sum()
    for gap, visit in zip(gaps, 15 * np.exp(0.5 * z.T), strict=True):
        wait = np.maximum(wait + visit - gap, 0)
        cost = cost + wait
    return cost + 2 * wait


def depots(places: Array, z: Array) -> Array:
    """The distance from a call in each of three towns to the nearer of two depots."""
    calls = np.array([[2, 3], [7, 2], [6, 8.5]]) + z.reshape(-1, 3, 2) * np.array([[0.8], [1.2], [0.6]])
    distances = np.abs(calls[:, :, None] - places.reshape(2, 2)).sum(axis=3)
    return distances.min(axis=2) @ [0.5, 0.3, 0.2]


def controller(gains: Array, z: Array) -> Array:
    """The error and the effort of a PID controller on a slow plant with a noisy sensor and a limited drive."""
    y, rate, total, last, cost = np.zeros((5, len(z)))
    for step, noise in enumerate(z.T[1:]):
        error = 1 - y + 0.05 * noise
        total = total + 0.3 * error
        drive = np.clip(gains @ [error, total, (error - last) / 0.3 * (step > 0)], -4, 4)
        rate = rate + 0.3 * (drive * np.exp(0.2 * z[:, 0]) - 1.2 * rate - y)
        y, last = y + 0.3 * rate, error
        cost = cost + (1 - y) ** 2 + 0.03 * drive**2
    return cost


SIMULATIONS = {
    "newsvendor": Task(newsvendor, [(0, 150)] * 5, draws=5, averaged=10),
    "inventory": Task(inventory, [(0, 300), (1, 300)], draws=30),
    "project": Task(project, [(0.1, 5)] * 8, draws=8, averaged=10),
    "clinic": Task(clinic, [(0, 60)] * 6, draws=6, averaged=10),
    "depots": Task(depots, [(0, 10)] * 4, draws=6, averaged=5),
    "controller": Task(controller, [(0, 12), (0, 6), (0, 8)], draws=31),
}
