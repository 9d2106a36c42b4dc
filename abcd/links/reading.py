"""From the text of a link or a form to a run. What is wrong gets a message and the default."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from abcd.core.limits import LIMITS
from abcd.core.settings import Rule
from abcd.links.numbers import read_numbers, read_pairs
from abcd.links.spec import MAX_DIMENSION, Spec, find_function
from abcd.solvers.registry import find_method, find_rule
from testfuncs.catalogue import Problem

# With this seed the coordinates, SQP and the blocks each lower f; a test holds it to that.
OPENING = Spec("goldstein-price", seed=114)
PROBLEM_PARAMETERS = ("function", "formula", "n", "bounds")
RUN_PARAMETERS = ("method", "seed", "max_evals", "x0", "target")
# Streamlit's own, and those that mail and social sites add.
FOREIGN = re.compile(r"embed(_options)?|utm_\w+|\w*clid")
DIMENSION = Rule("The number of variables.", int, low=1, high=MAX_DIMENSION)
STEP = Rule("The step to show.", int, high=10**12, words=("end",))
MOST_CHARACTERS = 10_000
MOST_MESSAGES = 8


def read_change(spec: Spec, name: str, text: str) -> Spec:
    """The run with one parameter changed. Raises ValueError if that cannot be run."""
    change: dict[str, Any]
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"{name[:40]} may have at most {MOST_CHARACTERS:,} characters")
    if name == "method":
        change = {"method": text.strip().lower()}
        find_method(change["method"])
    elif name == "bounds":
        pairs = read_pairs(text)
        if len(pairs) not in (1, spec.n):
            raise ValueError(f"bounds has {len(pairs)} pairs, but the function has {spec.n} variables")
        change = {"bounds": tuple(pairs) * (spec.n // len(pairs))}
    elif name == "x0":
        change = {"x0": read_numbers(name, text)}
    elif name in ("seed", "max_evals", "target"):
        change = {name: LIMITS["f_tol" if name == "target" else name].parse(name, text)}
    else:
        change = {"settings": {**spec.settings, name: find_rule(spec.method, name).parse(name, text)}}
    changed = replace(spec, **change)
    changed.run()
    return changed


def read_function(parameters: Mapping[str, str], n: int | None) -> Spec:
    """The problem in its usual box. Raises ValueError."""
    formula = parameters.get("formula", "")
    fun = find_function(parameters.get("function", OPENING.function), formula, n)
    if isinstance(fun, Problem):
        return Spec(fun.name, fun.n)
    with suppress(ValueError):  # A fault in the box is reported when the box is read.
        pairs = len(read_pairs(parameters.get("bounds", "")[:MOST_CHARACTERS]))
        if n is None and fun.n < pairs <= MAX_DIMENSION:
            fun = find_function("", formula, pairs)
    return Spec(formula=formula, n=DIMENSION.check("n", fun.n))


class Reading:
    """`spec` can always be run. `messages` says what had to be left out."""

    def __init__(self, parameters: Mapping[str, str], others: tuple[str, ...] = ()) -> None:
        """`others` names the page's own parameters, which are not the run's."""
        self.messages: list[str] = []
        self.parameters = {name: text for name, text in parameters.items() if not FOREIGN.fullmatch(name)}
        given = {name: text for name, text in self.parameters.items() if name not in others}
        self.spec = self._problem(given) if given else OPENING
        rest = [name for name in given if name not in (*PROBLEM_PARAMETERS, *RUN_PARAMETERS)]
        for name in ("bounds", *RUN_PARAMETERS, *rest[:50]):
            if name in given:
                self.spec = self.attempt(read_change, self.spec, name, given[name]) or self.spec

    def attempt(self, read: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except (ValueError, TypeError) as error:
            if len(self.messages) < MOST_MESSAGES:
                unknown = re.match(r"unknown \S+ setting", str(error))
                outcome = "It is ignored" if unknown else "The default is used instead"
                self.messages.append(f"{str(error).rstrip('.')}. {outcome}.")
            return None

    def value(self, name: str, rule: Rule, default: Any = None) -> Any:
        found = self.attempt(rule.parse, name, self.parameters[name]) if name in self.parameters else None
        return default if found is None else found

    def _problem(self, given: Mapping[str, str]) -> Spec:
        if given.get("formula") and "function" in given:
            self.messages.append("The link has both a function and a formula. The formula is used.")
        n = self.value("n", DIMENSION)
        spec = self.attempt(read_function, given, n)
        if spec is None and n is not None:
            with suppress(ValueError):
                return read_function(given, None)
        return spec or Spec(OPENING.function)
