"""From the text of a link or a form to a run."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import testfuncs
from abcd.core.limits import EQUALITY_TOL, LIMITS
from abcd.core.settings import Rule
from abcd.core.variables import Choice
from abcd.runs.formulas import outline, split_constraints, with_variables
from abcd.runs.numbers import read_numbers, read_value
from abcd.runs.spec import MAX_DIMENSION, RunSpec
from abcd.runs.variables import read_variables
from abcd.solvers.registry import find_method, find_rule

# The explorer's first run. ABCD gets down this valley in a third of DIRECT's evaluations; a test holds it to that.
OPENING = RunSpec("rosenbrock")
# What a link means if it names no run, as in ?step=40. With this seed each of ABCD's three phases lowers f.
UNNAMED = RunSpec("goldstein-price", seed=114)
FUNCTION_PARAMETERS = ("function", "formula", "n")
PROBLEM_PARAMETERS = ("bounds", "constraints", "maximize")
RUN_PARAMETERS = ("method", "seed", "max_evals", "x0", "target", "equality_tol")
# Mail and social sites add parameters of their own, and so does Streamlit.
TRACKING = re.compile(r"utm_\w+|\w*clid")
FOREIGN = re.compile(rf"embed(_options)?|{TRACKING.pattern}")
DIMENSION = Rule("The number of variables.", int, low=1, high=MAX_DIMENSION)
STEP = Rule("The step to show.", int, high=10**12, words=("end",))
YES, NO = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
MOST_CHARACTERS = 10_000
MOST_MESSAGES = 8


def read_change(spec: RunSpec, name: str, text: str) -> RunSpec:
    """The run with one parameter changed. Raises ValueError if that cannot be run."""
    change: dict[str, Any]
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"{name[:40]} may have at most {MOST_CHARACTERS:,} characters")
    if name == "method":
        change = {"method": text.strip().lower()}
        find_method(change["method"])
    elif name == "bounds":
        change = _box(spec, text)
    elif name == "constraints":
        change = {"constraints": split_constraints(text)}
    elif name == "maximize":
        if text.strip().lower() not in YES + NO:
            raise ValueError(f"maximize must be 1 or 0, not {text!r:.40}")
        change = {"maximize": text.strip().lower() in YES}
    elif name == "equality_tol":
        change = {name: read_value(EQUALITY_TOL, name, text)}
    elif name == "x0":
        change = {"x0": read_numbers(name, text)}
    elif name in ("seed", "max_evals", "target"):
        change = {name: read_value(LIMITS["f_tol" if name == "target" else name], name, text)}
    else:
        change = {"settings": {**spec.settings, name: read_value(find_rule(spec.method, name), name, text)}}
    changed = replace(spec, **change)
    return (_with_able_method(changed) if name in PROBLEM_PARAMETERS else changed).checked()


def _with_able_method(spec: RunSpec) -> RunSpec:
    """A problem is read before its method. Until one is named, the method is the first that can run it."""
    able = spec.able_methods
    return spec if spec.method in able else replace(spec, method=able[0], settings={})


def _check_names(given: tuple[str, ...], variables: tuple[str, ...]) -> None:
    if sorted(map(str.lower, given)) != sorted(map(str.lower, variables)):
        raise ValueError(f"bounds names {', '.join(given):.200}, but the variables are {', '.join(variables):.200}")


def _box(spec: RunSpec, text: str) -> dict[str, Any]:
    """Named ranges are put in the order of the function's variables."""
    given = read_variables(text)
    if not isinstance(given, dict):
        if len(given) not in (1, spec.n):
            raise ValueError(f"bounds has {len(given)} pairs, but the function has {spec.n} variables")
        return {"bounds": tuple(given) * (spec.n // len(given))}
    if any(isinstance(one, Choice) for one in given.values()):
        raise ValueError("bounds: a formula takes numbers, not a choice; number the options, as in k=int:1:3")
    variables, by_name = spec.variables, {name.lower(): one for name, one in given.items()}
    _check_names(tuple(given), variables)
    return {"bounds": tuple(by_name[name.lower()] for name in variables), "names": variables}


def read_function(parameters: Mapping[str, str], n: int | None) -> RunSpec:
    """The problem in its usual box. Raises ValueError."""
    formula = parameters.get("formula", "")
    if "formula" in parameters and "function" not in parameters and not formula.strip():
        raise ValueError("The formula is empty. Type one, such as x^2 + 10 sin(y)")
    if not formula:
        problem = testfuncs.get(parameters.get("function", UNNAMED.function), n)
        return _with_able_method(RunSpec(problem.name, problem.n))
    box = parameters.get("bounds", "")[:MOST_CHARACTERS]
    try:
        ranges = read_variables(box)
    except ValueError:
        if "=" in box:  # The formula may need its names.
            raise
        ranges = []  # The fault is reported when the box is read.
    if isinstance(ranges, dict):
        DIMENSION.check("n", len(ranges))
        read = outline(with_variables(formula, tuple(ranges)), n or len(ranges))
        _check_names(tuple(ranges), read.variables)
        return RunSpec(formula=formula, n=read.n, names=read.variables)
    needed = outline(formula, n).n
    if n is None and needed < len(ranges) <= MAX_DIMENSION:
        needed = len(ranges)
    return RunSpec(formula=formula, n=outline(formula, DIMENSION.check("n", needed)).n)


def _in_order(parameters: Mapping[str, str]) -> list[str]:
    """The names of what is chosen once the function is known. Each is checked against those before it."""
    known = (*PROBLEM_PARAMETERS, *RUN_PARAMETERS)
    settings = [name for name in parameters if name not in (*FUNCTION_PARAMETERS, *known)]
    return [name for name in (*known, *settings[:50]) if name in parameters]


def read_form(parameters: Mapping[str, str]) -> RunSpec:
    """Exactly the run that was typed. The first fault raises ValueError."""
    spec = read_function(parameters, read_value(DIMENSION, "n", parameters["n"]) if "n" in parameters else None)
    for name in _in_order(parameters):
        spec = read_change(spec, name, parameters[name])
    return spec


class Reading:
    """A link. `spec` can always be run, and `messages` says what had to be left out.

    Without its function, a constraint or its method the link is `refused`: `spec` is not the run that was meant.
    """

    def __init__(self, parameters: Mapping[str, str], others: tuple[str, ...] = ()) -> None:
        """`others` names the page's own parameters, which are not the run's."""
        self.messages: list[str] = []
        self.refused = False
        self.parameters = {name: text for name, text in parameters.items() if not FOREIGN.fullmatch(name)}
        given = {name: text for name, text in self.parameters.items() if name not in others}
        self.spec = self._problem(given) if given else UNNAMED
        unjudged = (*PROBLEM_PARAMETERS, "x0", "target") if self.refused else ()  # They were for another problem.
        for name in _in_order(given):
            if name in unjudged:
                continue
            if name not in ("constraints", "method"):
                self.spec = self.attempt(read_change, self.spec, name, given[name]) or self.spec
            elif not self._insist(name, given[name]) and name == "method":
                break  # The settings were meant for that method.

    def attempt(self, read: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except (ValueError, TypeError) as error:
            unknown = re.match(r"unknown \S+ setting", str(error))
            self._say(error, " It is ignored." if unknown else " The default is used instead.")
            return None

    def value(self, name: str, rule: Rule, default: Any = None) -> Any:
        found = self.attempt(read_value, rule, name, self.parameters[name]) if name in self.parameters else None
        return default if found is None else found

    def _say(self, error: Exception, outcome: str = "") -> None:
        if len(self.messages) < MOST_MESSAGES:
            self.messages.append(as_sentence(error) + outcome)

    def _insist(self, name: str, text: str) -> bool:
        try:
            self.spec = read_change(self.spec, name, text)
        except ValueError as error:
            self._say(error)
            self.refused = True
            return False
        return True

    def _problem(self, given: Mapping[str, str]) -> RunSpec:
        if given.get("formula") and "function" in given:
            self.messages.append("The link has both a function and a formula. The formula is used.")
        n = self.value("n", DIMENSION)
        try:
            return read_function(given, n)
        except ValueError as error:
            if n is not None:
                with suppress(ValueError):
                    usual = read_function(given, None)
                    self._say(error, " The default is used instead.")
                    return usual
            self._say(error)
        self.refused = True
        return RunSpec(UNNAMED.function)


def as_sentence(error: Exception) -> str:
    text = str(error)
    return text if text.endswith((".", "?")) else f"{text}."
