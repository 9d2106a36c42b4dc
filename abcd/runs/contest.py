"""Methods compared over seeds or over a suite: what each run achieved, and the curves that sum it up."""

import re
from collections.abc import Sequence
from dataclasses import replace

from abcd.runs.numbers import number_text
from abcd.runs.outcome import tolerance
from abcd.runs.reading import read_change
from abcd.runs.spec import RunSpec
from abcd.solvers.registry import find_rule
from testfuncs.catalogue import CONSTRAINED, HEDAR, JONES, get

SUITES: dict[str, tuple[str, Sequence[tuple[str, int | None]]]] = {
    "jones": ("Jones: 9 problems in 2-D to 6-D", [(name, None) for name in JONES]),
    "hedar-small": ("Hedar: 13 problems in 5-D and 6-D", [(name, n) for name, n in HEDAR if n <= 6]),
    "hedar": ("Hedar: all 38, up to 18-D", HEDAR),
    "constrained": ("12 with constraints or integers", [(name, None) for name in CONSTRAINED]),
}


def hardest_in(suite: str) -> RunSpec:
    """The problem of a suite that the fewest methods can run, and of those the smallest, which is the strictest."""
    return min(over_suite(RunSpec(), suite, 10), key=lambda spec: (len(spec.able_methods), spec.n))


def entrant_text(spec: RunSpec) -> str:
    return " ".join([spec.method, *(f"{name}={number_text(value)}" for name, value in spec.changed_settings.items())])


def split_entrant(text: str) -> tuple[str, str]:
    """The method's name, and its settings as they were written."""
    method, *rest = re.split(r"[\s,]+", text[:500].strip(), maxsplit=1)
    return method.lower(), "".join(rest)


def split_settings(text: str) -> list[str]:
    """A comma between digits belongs to the number, as in block_evals=1,000."""
    return list(filter(None, re.split(r"(?:\s|,(?!\d))+", re.sub(r" ?= ?", "=", text))))


def read_entrant(problem: RunSpec, text: str) -> RunSpec:
    """A method and its settings, as in "direct eps=0.01", on a problem. Raises ValueError."""
    method, written = split_entrant(text)
    spec = read_change(replace(problem, settings={}), "method", method)
    for setting in split_settings(written):
        name, equals, value = setting.partition("=")
        if not equals:
            raise ValueError(f"write a setting as name=value, not {setting[:40]!r}")
        find_rule(spec.method, name)
        spec = read_change(spec, name, value)
    return spec


def over_seeds(entrant: RunSpec, seeds: int) -> list[RunSpec]:
    """A method that draws no random numbers is run once."""
    return [replace(entrant, seed=entrant.seed + k) for k in range(seeds if entrant.is_random else 1)]


def over_suite(entrant: RunSpec, suite: str, per_variable: int) -> list[RunSpec]:
    problems = [get(name, n) for name, n in SUITES[suite][1]]
    specs = [RunSpec(one.name, one.n, entrant.method, entrant.settings, seed=entrant.seed) for one in problems]
    return [
        replace(spec, max_evals=min(per_variable * spec.n, spec.most_evaluations), target=tolerance(spec))
        for spec in specs
    ]
