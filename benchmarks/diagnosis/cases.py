"""Each model as it should be posed, and with each mistake planted in it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import abcd
from benchmarks.diagnosis.models import Model

Function = Callable[[np.ndarray], float]
OTHER_METHODS = ("direct", "abcd", "direct-l")


@dataclass(frozen=True)
class Case:
    """`cause` is the kind of finding that should come first; none if the case is healthy.

    `make` gives the function afresh, so that two runs meet the same noise. `judge` is its value without that noise.
    """

    cause: str
    name: str
    make: Callable[[], Function]
    options: dict[str, Any]
    judge: Function | None = field(default=None)


def _posed(model: Model, cause: str, name: str, fun: Function | None = None, **options: Any) -> Case:
    budget = (600 if options.get("method") in OTHER_METHODS else 200) * len(model.near)
    usual = {"bounds": model.bounds, "method": "abcd-plus", "max_evals": budget}
    return Case(cause, name, lambda: fun or model.loss, usual | options)


def _changed(model: Model, axis: int, pair: Any) -> list[Any]:
    return [pair if k == axis else own for k, own in enumerate(model.bounds)]


def _in_steps(model: Model, axis: int, count: int, rounding: Callable[[float], float]) -> Function:
    """The variable counts steps across its range, from 1."""
    low, high = model.bounds[axis]

    def stepped(x: np.ndarray) -> float:
        x = np.array(x)
        x[axis] = low + (rounding(x[axis]) - 1) * (high - low) / (count - 1)
        return model.loss(x)

    return stepped


def healthy(model: Model) -> Iterator[Case]:
    rng, n = model.rng("healthy"), len(model.near)
    axis, limit = int(rng.integers(n)), 0.9 * float(np.sum(model.best / np.array(model.bounds)[:, 1]))
    yield _posed(model, "", "plain")
    yield _posed(model, "", "short", max_evals=60 * n)
    yield _posed(model, "", "other method", method=str(rng.choice(OTHER_METHODS)))
    yield _posed(model, "", "SQP", method="sqp", x0=1.2 * model.best)
    yield _posed(model, "", "log", bounds=[abcd.Log(x / 300, x * 100) for x in model.best])
    yield _posed(model, "", "from zero", bounds=[(0, high) for _, high in model.bounds])
    named = {f"p{k}": pair for k, pair in enumerate(model.bounds)}
    yield _posed(model, "", "maximised", lambda p: -model.loss(np.array([*p.values()])), bounds=named, maximize=True)
    yield _posed(model, "", "integer", _in_steps(model, axis, 20, round), bounds=_changed(model, axis, abcd.Int(1, 20)))
    budget = {"type": "ineq", "fun": lambda x: limit - np.sum(x / np.array(model.bounds)[:, 1])}
    yield _posed(model, "", "constrained", constraints=budget)


def planted(model: Model) -> Iterator[Case]:
    """Each cause with the default method, and with one other where that can meet it."""
    other = str(model.rng("method").choice(OTHER_METHODS))
    for method in ("abcd-plus", other):
        for plant in (_scale, _bound, _noise, _repeats, _failure, _no_effect, _plateau):
            yield plant(model, model.rng(f"{plant.__name__} {method}"), method)
    rng, n = model.rng("once"), len(model.near)
    yield _posed(model, "eps", "constant", lambda x: model.loss(x) + 1e5 * model.typical, method="direct")
    axis = int(rng.integers(n))
    needed = 1.3 * model.bounds[axis][1]
    beyond = {"type": "ineq", "fun": lambda x: x[axis] - needed}
    yield _posed(
        model, "infeasible", "box too small", constraints=beyond, method=str(rng.choice(["abcd-plus", "direct-rev"]))
    )
    apart = [{"type": "ineq", "fun": lambda x, s=s: s * (x[0] / model.best[0] - 1) - 0.1} for s in (1, -1)]
    yield _posed(model, "infeasible", "contradiction", constraints=apart)
    corner = np.array(model.bounds) @ [0.1, 0.9]
    needs = abcd.minimize(model.loss, model.bounds, "sqp", x0=corner).nfev
    yield _posed(model, "descent", "far start", method="sqp", x0=corner, max_evals=max(10 * n, needs // 2))
    yield _posed(model, "stop", "small budget", method="direct", max_evals=12 * n)


def _scale(model: Model, rng: np.random.Generator, method: str) -> Case:
    decades = np.floor(np.log10(model.best))
    below, above = rng.integers(1, 3, len(decades)), rng.integers(2, 5, len(decades))
    bounds = list(zip((10 ** (decades - below)).tolist(), (10 ** (decades + above)).tolist(), strict=True))
    return _posed(model, "scale", method, bounds=bounds, method=method)


def _bound(model: Model, rng: np.random.Generator, method: str) -> Case:
    axis = int(rng.integers(len(model.near)))
    x = model.best[axis]
    pair = (0.3 * x, 0.8 * x) if rng.random() < 0.5 else (1.25 * x, 3 * x)
    return _posed(model, "bound", method, bounds=_changed(model, axis, pair), method=method)


def _noise(model: Model, rng: np.random.Generator, method: str) -> Case:
    size, seed, relative = 10 ** rng.uniform(-3, -1), int(rng.integers(2**31)), rng.random() < 0.3

    def make() -> Function:
        draws = np.random.default_rng(seed)
        return lambda x: (f := model.loss(x)) + size * (abs(f) if relative else model.typical) * draws.normal()

    return Case("noise", method, make, _posed(model, "", "", method=method).options, model.loss)


def _repeats(model: Model, rng: np.random.Generator, method: str) -> Case:
    axis, count, widths = int(rng.integers(len(model.near))), int(rng.integers(8, 40)), np.ptp(model.bounds, axis=1)
    if rng.random() < 0.3:
        grid = widths / count / math.e
        return _posed(
            model, "repeats", f"{method}, grid", lambda x: model.loss(np.ceil(x / grid) * grid), method=method
        )
    stepped = _in_steps(model, axis, count, round if rng.random() < 0.5 else int)
    return _posed(
        model, "repeats", f"{method}, integer", stepped, bounds=_changed(model, axis, (1, count)), method=method
    )


def _failure(model: Model, rng: np.random.Generator, method: str) -> Case:
    axis, shape, seed = (
        int(rng.integers(len(model.near))),
        rng.choice(["side", "corner", "random"]),
        rng.integers(2**31),
    )
    high = np.array(model.bounds)[:, 1]

    def make() -> Function:
        draws = np.random.default_rng(seed)

        def failing(x: np.ndarray) -> float:
            past = (x - model.best) / (high - model.best)
            if {"side": past[axis] > 0.3, "corner": past[:2].sum() > 0.6, "random": draws.random() < 0.1}[shape]:
                raise ArithmeticError("the solver diverged")
            return model.loss(x)

        return failing

    return Case(
        "nan", f"{method}, {shape}", make, _posed(model, "", "", method=method, on_error="skip").options, model.loss
    )


def _no_effect(model: Model, rng: np.random.Generator, method: str) -> Case:
    axis = int(rng.integers(len(model.near) + 1))
    bounds = [*model.bounds[:axis], (1, 5), *model.bounds[axis:]]
    return _posed(model, "no-effect", method, lambda x: model.loss(np.delete(x, axis)), bounds=bounds, method=method)


def _plateau(model: Model, rng: np.random.Generator, method: str) -> Case:
    """A fixed penalty wherever the model is far off, which is all but a thousandth of the box."""
    points = rng.uniform(*np.transpose(model.bounds), (4000, len(model.near)))
    cap = float(np.quantile([model.loss(x) for x in points], 0.001))
    return _posed(model, "plateau", method, lambda x: min(model.loss(x), cap), method=method)
