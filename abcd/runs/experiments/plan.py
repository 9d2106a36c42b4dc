"""The runs of an experiment, each checked before any is made."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from abcd.core.constraints import as_list
from abcd.runs.experiments.problems import by_label
from abcd.runs.spec import CONSTANT, FIELDS, MAX_DIMENSION, OPTIONS, RunSpec
from abcd.solvers.registry import METHODS, find_method
from testfuncs.handles import NAMES as HANDLE_NAMES
from testfuncs.problem import Problem

OF_ANY_RUN = {*FIELDS, *OPTIONS, *HANDLE_NAMES, "n", "f_min"} - {"method", "known"}


class Planned(NamedTuple):
    """`cells` begin its row. `judged` is the run with a stand-in for the caller's code, which only `spec` may call.

    `minimum` is that of a function of named variables, which a `RunSpec` cannot hold.
    """

    cells: dict[str, Any]
    spec: RunSpec
    judged: RunSpec
    minimum: float | None


def name_of(cells: Mapping[str, Any]) -> str:
    problem, method, *values = cells.items()
    return ", ".join([f"{method[1]} on {problem[1]}", *(f"{name}={value}" for name, value in values)])


def _plain(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return tuple(map(_plain, value)) if type(value) in (list, tuple) else value


def _read_methods(methods: Any) -> dict[str, dict[str, Any]]:
    listed = methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    labelled = methods.items() if isinstance(methods, Mapping) else ((find_method(one).name, one) for one in listed)
    read = by_label("method", labelled)
    for label, given in read.items():
        own = read[label] = {"method": label, **given} if isinstance(given, Mapping) else {"method": given}
        for name in own.keys() - {"method", *OF_ANY_RUN, *find_method(own["method"]).rules}:
            raise ValueError(f"{label}: {own['method']} has no setting {name!r:.40}")
    return read


def _read_over(over: Any, shared: Mapping[str, Any]) -> dict[str, list[Any]]:
    if not isinstance(over, Mapping):
        raise TypeError(f"over must be a dict such as {{'seed': range(5)}}, not {over!r:.60}")
    read = {}
    for name, values in over.items():
        read[name] = [*map(_plain, values)] if isinstance(values, Iterable) and not isinstance(values, str) else []
        if not read[name]:
            raise ValueError(f"over must give {name} a list of values, not {values!r:.60}")
        if name in shared:
            raise ValueError(f"{name} is in over, so it cannot also have one value for all runs")
    return read


def _name_in(spec: RunSpec, name: str, settings: set[str]) -> str | None:
    """What `spec.changed` calls it, or None if this run has no such thing. `settings` are those of all the methods."""
    method = METHODS[spec.method]
    if name in settings:
        return name if name in method.rules and not (name == "eps" and "select" in spec.options) else None
    if name in OF_ANY_RUN:
        return name if name != "x0" or method.takes_start else None
    return next((key for key in spec.constants if key.removeprefix(CONSTANT) == str(name).removeprefix(CONSTANT)), None)


def _checked(cells: dict[str, Any], problem: RunSpec, changes: dict[str, Any]) -> Planned:
    if typed := changes.get("constraints"):
        changes["constraints"] = (typed,) if isinstance(typed, str) else tuple(as_list(typed))
    # The dimension must be known before any point, and a handle would silently drop a target that came before it.
    order = sorted(changes, key=lambda name: (name != "n", name == "target"))
    spec, minimum = problem.changed({name: _plain(changes[name]) for name in order}), None
    if spec.handles.keys() & {"well_radius", "well_depth"} and "well" not in spec.handles:
        raise ValueError("well_radius and well_depth need a well")
    if spec.code and spec.names and not spec.maximize:
        spec, minimum = replace(spec, given_minimum=None), spec.given_minimum
    judged = replace(spec, code=sum) if spec.code and not isinstance(spec.code, Problem) else spec
    started = judged.run().started
    return Planned(cells, replace(spec, seed=started.seed, x0=started.x0), judged, minimum)


def plan(problems: Mapping[str, RunSpec], methods: Any, over: Any, shared: Mapping[str, Any]) -> Iterator[Planned]:
    """In the order of the rows. A value goes to the runs that have such a thing, unless their method gives its own."""
    methods, varied = _read_methods(methods), _read_over(over, shared)
    values = varied | {name: [value] for name, value in shared.items()}
    settings = {name for own in methods.values() for name in METHODS[own["method"]].rules}
    unused = set(values)
    for (problem, spec), (method, own) in product(problems.items(), methods.items()):
        base = spec.changed({name: own[name] for name in ("method", "select") if name in own})
        taken = {name: key for name in values if name not in own and (key := _name_in(base, name, settings))}
        unused -= taken.keys()
        for combination in product(*(values[name] for name in taken)):
            chosen = dict(zip(taken, combination, strict=True))
            cells = {"problem": problem, "method": method} | {name: chosen[name] for name in varied if name in chosen}
            try:
                yield _checked(cells, base, own | {taken[name]: value for name, value in chosen.items()})
            except (ValueError, TypeError) as error:
                kind = TypeError if isinstance(error, TypeError) else ValueError
                raise kind(f"{name_of(cells)}: {error}") from None
    for name in unused:
        known = ", ".join(sorted(settings)) or "none"
        raise ValueError(f"none of these runs takes {name!r:.40}. The settings of their methods are: {known}")


def query_of(spec: RunSpec) -> str:
    """Of the link that opens this run; empty if no link can hold it, or it is too large for the app."""
    options = dict(spec.options)
    if spec.code or not all(isinstance(one, str) for one in spec.constraints):
        return ""
    if "f_target" in options and options["f_target"] == spec.f_min and "noise" not in spec.handles:
        spec = replace(spec, target=spec.started().f_tol)
        options = {name: value for name, value in options.items() if name not in ("f_target", "f_tol")}
    fits = spec.n <= MAX_DIMENSION and spec.budget <= spec.most_evaluations
    return spec.query if fits and options.keys() <= {"on_error"} else ""
