"""The methods by name, and the checks on their settings."""

import difflib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NoReturn

from abcd.core.method import Method
from abcd.core.settings import Rule, Settings
from abcd.core.space import Space
from abcd.solvers.blocks.method import ABCD
from abcd.solvers.direct.methods import FAMILY
from abcd.solvers.mcs.method import MCS
from abcd.solvers.nelder_mead import NELDER_MEAD
from abcd.solvers.plus.method import ABCD_PLUS
from abcd.solvers.random_search import RANDOM
from abcd.solvers.shubert import SHUBERT
from abcd.solvers.soo import SOO
from abcd.solvers.sqp.method import SQP

DEFAULT_METHOD = ABCD_PLUS.name
METHODS = {method.name: method for method in (ABCD, ABCD_PLUS, *FAMILY, SQP, SOO, MCS, SHUBERT, NELDER_MEAD, RANDOM)}


def _cannot_run(*_: Any) -> NoReturn:
    raise ValueError("this release cannot run that method")


# What stands in for the method of another solver's log, and for that of a later release's trace.
LOG = Method("log", "The solver", "Another solver's log.", _cannot_run, Settings, lambda *_: (), first_phase="log")
UNKNOWN = replace(LOG, summary="A method that this release does not have.", first_phase="global")

# A misspelt argument, or one named as in SciPy or NLopt, arrives as a setting.
ARGUMENTS = {
    **{name: name for name in ("x0", "max_evals", "max_seconds", "f_target", "f_tol", "seed", "vectorized", "workers")},
    **dict.fromkeys(("maxfun", "maxfev", "maxiter", "budget"), "max_evals"),
    **{"maxtime": "max_seconds", "f_min": "f_target", "stopval": "f_target", "rng": "seed", "n_jobs": "workers"},
}


def _unknown(kind: str, name: Any, known: Mapping[str, Any], others: Mapping[str, str]) -> str:
    by_lower_case = {**others, **{option.lower(): option for option in known}}
    close = difflib.get_close_matches(str(name).lower()[:40], by_lower_case, n=1)
    hint = f" Did you mean {by_lower_case[close[0]]!r}?" if close else ""
    return f"unknown {kind} {name!r:.40}.{hint} Choose from: {', '.join(known) or 'none'}"


def find_method(name: Any) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise ValueError(_unknown("method", name, METHODS, {}))
    return METHODS[name]


def find_rule(method: str, setting: str) -> Rule:
    known = find_method(method).rules
    if setting not in known:
        raise ValueError(_unknown(f"{method} setting", setting, known, ARGUMENTS))
    return known[setting]


def recorded_method(name: str) -> Method:
    """The method that a trace names, whether or not it can be run here."""
    return METHODS.get(name) or (LOG if name == LOG.name else replace(UNKNOWN, name=name, title=name))


def require(method: Method, ability: str, refusal: str) -> None:
    if not getattr(method, ability):
        able = ", ".join(name for name, other in METHODS.items() if getattr(other, ability))
        raise ValueError(f"{method.name} {refusal} {able}")


def make_settings(method: Method, given: Mapping[str, Any], space: Space, budget: int | None) -> Settings:
    """The method's settings, checked against each other and against the problem."""
    settings = method.settings(**{key: find_rule(method.name, key).check(key, value) for key, value in given.items()})
    if space.x0 is not None:
        require(method, "takes_start", "has no use for x0; the methods that start from a point are")
    if space.discrete:
        require(method, "takes_integers", "takes no Int or Choice variable; the methods that do are")
    return settings.fitted(space, budget)
