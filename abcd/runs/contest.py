"""The entrants of a race, as people write and read them, and their runs over seeds or over a suite."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from abcd.runs.numbers import number_text
from abcd.runs.outcome import tolerance
from abcd.runs.reading import read_argument, read_change
from abcd.runs.spec import RunSpec, query_of
from abcd.solvers.registry import METHODS, find_rule
from testfuncs.catalogue import CONSTRAINED, HEDAR, JONES, get
from testfuncs.handles import NAMES as HANDLE_NAMES

# What an entrant may have of its own, besides `function`, `n`, its settings and a formula's constants.
LANE_PARAMETERS = (*HANDLE_NAMES, "f_min", "seed", "x0")
SUITES: dict[str, tuple[str, Sequence[tuple[str, int | None]]]] = {
    "jones": ("Jones: 9 problems in 2-D to 6-D", [(name, None) for name in JONES]),
    "hedar-small": ("Hedar: 13 problems in 5-D and 6-D", [(name, n) for name, n in HEDAR if n <= 6]),
    "hedar": ("Hedar: all 38, up to 18-D", HEDAR),
    "constrained": ("12 with constraints or integers", [(name, None) for name in CONSTRAINED]),
}


def hardest_in(suite: str) -> RunSpec:
    """The problem of a suite that the fewest methods can run, and of those the smallest, which is the strictest."""
    return min(over_suite(RunSpec(), suite, 10), key=lambda spec: (len(spec.able_methods), spec.n))


def entrant_text(spec: RunSpec, text: str) -> str:
    """The entrant that was read from `text`, with the settings in their shortest form."""
    settings = [f"{name}={number_text(value)}" for name, value in spec.changed_settings.items()]
    return " ".join([spec.method, *settings, *own_changes(text)])


def split_entrant(text: str) -> tuple[str, str]:
    """The method's name, and its settings as they were written."""
    method, *rest = re.split(r"[\s,]+", text[:500].strip(), maxsplit=1)
    return method.lower(), "".join(rest)


def split_settings(text: str) -> list[str]:
    """Each begins with its name, so a comma may be part of a value, as in block_evals=1,000 or x0=-1,-2."""
    return list(filter(None, re.split(r"[\s,]+(?=[^\W\d][\w.]*=|$)", re.sub(r" ?= ?", "=", text))))


def own_changes(text: str) -> list[str]:
    """What an entrant changes besides its method's settings."""
    method, written = split_entrant(text)
    rules = METHODS[method].rules if method in METHODS else {}
    return [setting for setting in split_settings(written) if setting.partition("=")[0] not in rules]


def _on_function(problem: RunSpec, name: str) -> RunSpec:
    """The box, the constraints and the start were for the other function. The dimension stays if it can."""
    entry = get(name)
    with suppress(ValueError):
        entry = get(name, problem.n)
    if entry.name == problem.function:
        return problem
    kept = {key: getattr(problem, key) for key in ("seed", "max_evals", "target", "maximize", "handles")}
    return RunSpec(entry.name, entry.n, **kept)


def read_entrant(problem: RunSpec, text: str) -> RunSpec:
    """A method, its settings and its changes to the problem, as in "direct eps=0.01 offset=1e6". Raises ValueError."""
    method, written = split_entrant(text)
    changes = {}
    for setting in split_settings(written):
        name, equals, changes[name] = setting.partition("=")
        if not equals:
            raise ValueError(f"write a setting as name=value, not {setting[:40]!r}")
    spec = replace(problem, settings={})
    if "function" in changes:
        spec = _on_function(spec, changes.pop("function"))
    if "n" in changes:
        spec = spec.changed({"n": read_argument(spec, "n", changes.pop("n"))})
    spec = read_change(spec, "method", method)
    for name, value in changes.items():
        if name not in (*LANE_PARAMETERS, *spec.constants):
            find_rule(spec.method, name)
        spec = read_change(spec, name, value)
    return spec


def function_key(spec: RunSpec) -> str:
    """The same text for all the runs that have the same minimum to find."""
    return query_of({name: text for name, text in spec.problem_parameters().items() if name not in ("noise", "f_min")})


def function_title(spec: RunSpec) -> str:
    return spec.entry.title if spec.entry else spec.formula[:80] or "Your function"


def _briefly(number: str) -> str:
    """1000000 as 1e6."""
    return re.sub(r"(?<=^[1-9])0{5,}$", lambda zeros: f"e{len(zeros[0])}", number)


def labels_of(specs: Sequence[RunSpec]) -> list[str]:
    """Each run's method and settings, and whatever else is not the same in all of them."""
    named = [spec.parameters() | {name: number_text(value) for name, value in spec.constants.items()} for spec in specs]
    has_one_function = len({spec.function for spec in specs}) == 1

    def differs(name: str) -> bool:
        # A method that takes no start does not differ by lacking it.
        able = [own for own, spec in zip(named, specs, strict=True) if name != "x0" or METHODS[spec.method].takes_start]
        return len({own.get(name) for own in able}) > 1

    labels = []
    for spec, own in zip(specs, named, strict=True):
        names = ("n", *(spec.constants if has_one_function else ()), *LANE_PARAMETERS)
        changes = [f"{name}={_briefly(own[name])}" for name in names if name in own and differs(name)]
        labels.append(
            ", ".join([spec.label if has_one_function else f"{spec.label} on {function_title(spec)}", *changes])
        )
    return labels


def over_seeds(entrant: RunSpec, seeds: int) -> list[RunSpec]:
    """A run that draws no random numbers is made once."""
    return [replace(entrant, seed=entrant.seed + k) for k in range(seeds if entrant.is_random else 1)]


def over_suite(entrant: RunSpec, suite: str, per_variable: int) -> list[RunSpec]:
    problems = [get(name, n) for name, n in SUITES[suite][1]]
    specs = [RunSpec(one.name, one.n, entrant.method, entrant.settings, seed=entrant.seed) for one in problems]
    return [
        replace(spec, max_evals=min(per_variable * spec.n, spec.most_evaluations), target=tolerance(spec))
        for spec in specs
    ]
