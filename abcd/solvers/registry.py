"""The methods by name, and the checks on their settings."""

import difflib
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import OptimizeWarning

from abcd.core.gate import Gate
from abcd.core.settings import Rule, rules
from abcd.core.space import Space
from abcd.events import Stopped
from abcd.solvers.base import Steps
from abcd.solvers.blocks.method import AbcdSettings, abcd
from abcd.solvers.direct.search import DirectSettings, direct, direct_l
from abcd.solvers.mcs.method import McsSettings, mcs
from abcd.solvers.plus.method import PlusSettings, abcd_plus
from abcd.solvers.shubert import ShubertSettings, shubert
from abcd.solvers.soo import SooSettings, auto_depth, soo
from abcd.solvers.sqp.descent import SqpSettings, sqp


@dataclass(frozen=True)
class Method:
    title: str
    summary: str
    solver: Callable[[Gate, np.random.Generator, Any], Steps[Stopped]]
    settings: type
    takes_start: bool = False
    random: bool = False

    @property
    def rules(self) -> dict[str, Rule]:
        return rules(self.settings)


DEFAULT_METHOD = "abcd-plus"
METHODS = {
    "abcd": Method("ABCD", "The paper's: coordinates, then SQP, then blocks.", abcd, AbcdSettings, True, True),
    "abcd-plus": Method("ABCD+", "The three phases, from ever new starts.", abcd_plus, PlusSettings, True, True),
    "direct": Method("DIRECT", "Divides every potentially optimal rectangle.", direct, DirectSettings),
    "direct-l": Method("DIRECT-L", "DIRECT with fewer sizes and one pick per size.", direct_l, DirectSettings),
    "sqp": Method("SQP", "A local search on a quadratic model.", sqp, SqpSettings, True),
    "soo": Method("SOO", "Expands the best leaf of each depth.", soo, SooSettings),
    "mcs": Method("MCS", "Multilevel coordinate search, with local searches.", mcs, McsSettings),
    "shubert": Method("Shubert", "A saw-tooth lower bound, for one variable.", shubert, ShubertSettings),
}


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


def idle_settings(settings: object) -> list[str]:
    """A sentence for each changed setting that another leaves with nothing to decide."""
    if not isinstance(settings, AbcdSettings):
        return []
    if isinstance(settings.sqp, int):
        cause, idle = f"sqp={settings.sqp}", ["eps1"] if settings.T1 == "never" else ["T1", "eps1"]
    else:
        cause, idle = "T1='never'", ["eps1", "m2", "order2"] if settings.T1 == "never" else []
    changed = (key for key in idle if getattr(settings, key) != getattr(AbcdSettings(), key))
    return [f"{key} has no effect with {cause}" for key in changed]


def make_settings(name: str, given: Mapping[str, Any], box: Space, budget: int | None) -> Any:
    """The method's settings, checked against each other and against the problem."""
    method = find_method(name)
    settings = method.settings(**{key: find_rule(name, key).check(key, value) for key, value in given.items()})
    if box.x0 is not None and not method.takes_start:
        starters = ", ".join(key for key, other in METHODS.items() if other.takes_start)
        raise ValueError(f"{name} has no use for x0; the methods that start from a point are {starters}")
    if isinstance(settings, AbcdSettings):
        defaults = AbcdSettings()
        if box.x0 is not None and settings.q != defaults.q:
            raise ValueError("give x0 or q, not both: q counts the candidates for a start")
        for key in ("m1", "m2"):
            if getattr(settings, key) > max(box.n, getattr(defaults, key)):
                raise ValueError(f"{key} = {getattr(settings, key)} is more than the {box.n} variables")
        for message in idle_settings(settings):
            warnings.warn(message, OptimizeWarning, stacklevel=4)
    if isinstance(settings, ShubertSettings) and len(box.free) > 1:
        raise ValueError(f"shubert works on one variable, but this problem has {len(box.free)}")
    if isinstance(settings, SooSettings) and settings.max_depth == "auto":
        return replace(settings, max_depth=auto_depth(budget))
    return settings
