"""The problems of an experiment, from each way of giving them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import testfuncs
from abcd.core.space import Space
from abcd.runs.contest import SUITES
from abcd.runs.numbers import value_text
from abcd.runs.reading import ANY_NUMBER
from abcd.runs.resolver import resolve
from abcd.runs.spec import RunSpec
from abcd.trace.subject import describe
from testfuncs.language import Formula
from testfuncs.problem import Problem

FORMS = "a name, a problem or formula of testfuncs, or {'label': (fun, bounds)}"


def by_label(kind: str, pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for label, value in pairs:
        if str(label) in found:
            raise ValueError(f"the {kind} {label!s:.80} is given twice")
        found[str(label)] = value
    if not found:
        raise ValueError(f"an experiment needs at least one {kind}")
    return found


def read_problems(problems: Any) -> dict[str, RunSpec]:
    if isinstance(problems, Mapping):
        return by_label("problem", ((label, _labelled(given)) for label, given in problems.items()))
    specs: list[RunSpec] = []
    for given in problems if isinstance(problems, Iterable) and not isinstance(problems, str) else [problems]:
        is_suite = isinstance(given, str) and given in SUITES
        specs += [_spec(testfuncs.get(*one)) for one in SUITES[given][1]] if is_suite else [_spec(given)]
    return by_label("problem", ((_label(spec), spec) for spec in specs))


def _label(spec: RunSpec) -> str:
    size = {"n": spec.n} if spec.function and spec.n != testfuncs.get(spec.function).n else {}
    changes = (f"{name}={value_text(value)}" for name, value in {**size, **spec.handles}.items())
    return " ".join([spec.function or spec.formula or describe(spec.code, spec.box).name, *changes])


def _spec(given: Any) -> RunSpec:
    if isinstance(given, RunSpec):
        return given
    if isinstance(given, str):
        return resolve(function=given, limited=False)
    if isinstance(given, Formula):
        return resolve(formula=given.text, n=given.n, limited=False)
    if not isinstance(given, Problem):
        raise TypeError(f"a problem must be {FORMS}, not {given!r:.60}")
    subject, handles = describe(given, given.bounds), given.bending.handles if given.bending else {}
    if subject.kind == "catalogue":
        return resolve(function=given.name, n=given.n, limited=False).changed(handles)
    return _in_box(given.plain, given.bounds).changed({"f_min": subject.plain_minimum, **handles})


def _labelled(given: Any) -> RunSpec:
    if not isinstance(given, tuple | list):
        return _spec(given)
    if len(given) not in (2, 3):
        raise ValueError(f"give a function as (fun, bounds) or (fun, bounds, f_min), not {given!r:.60}")
    fun, bounds = given[:2]
    spec = _spec(fun) if isinstance(fun, Problem) and bounds is fun.bounds else _in_box(fun, bounds)
    return spec if len(given) == 2 else replace(spec, given_minimum=ANY_NUMBER.check("f_min", given[2]))


def _in_box(fun: Any, bounds: Any) -> RunSpec:
    space = Space(bounds)
    box = [given if hasattr(given, "kind") else pair for given, pair in zip(space.ranges, space.bounds, strict=True)]
    ranges = dict(zip(space.names, box, strict=True)) if space.names else box
    if isinstance(fun, str | Formula) or describe(fun, box).kind == "catalogue":
        return _spec(fun).changed({"n": space.n, "bounds": ranges})
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {fun!r:.60}")
    # The handles look a function up by its hash, which not every callable object has.
    code: Any = fun if isinstance(fun, Hashable) else partial(fun)
    return resolve(code=code, ranges=ranges, n=space.n, limited=False)
