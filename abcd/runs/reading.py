"""From the text of a link or a form to a run."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from abcd.core.limits import EQUALITY_TOL, LIMITS, ON_ERROR
from abcd.core.settings import NO, YES, Rule
from abcd.runs.formulas import split_constraints
from abcd.runs.numbers import read_numbers, read_value
from abcd.runs.resolver import DIMENSION, resolve
from abcd.runs.spec import RunSpec
from abcd.runs.variables import read_variables
from abcd.solvers.registry import find_method, find_rule
from testfuncs.handles import HANDLES
from testfuncs.handles import NAMES as HANDLE_NAMES

# The explorer's first run. ABCD gets down this valley in a third of DIRECT's evaluations; a test holds it to that.
OPENING = RunSpec("rosenbrock")
# What a link means if it names no run, as in ?step=40. With this seed each of ABCD's three phases lowers f.
UNNAMED = RunSpec("goldstein-price", seed=114)
FUNCTION_PARAMETERS = ("function", "formula", "n")
PROBLEM_PARAMETERS = ("bounds", "constraints", "maximize", "f_min", *HANDLE_NAMES)
RUN_PARAMETERS = ("method", "seed", "max_evals", "x0", "target", "equality_tol", "on_error")
ANY_NUMBER = Rule("", float, low=-math.inf)
RULES = {
    "seed": LIMITS["seed"],
    "max_evals": LIMITS["max_evals"],
    "target": LIMITS["f_tol"],
    "equality_tol": EQUALITY_TOL,
    "on_error": ON_ERROR,
    "n": DIMENSION,
    "f_min": ANY_NUMBER,
    **{name: Rule(one.help, float, one.low, one.high) for name, one in HANDLES.items()},
}
# Mail and social sites add parameters of their own, and so does Streamlit.
TRACKING = re.compile(r"utm_\w+|\w*clid")
FOREIGN = re.compile(rf"embed(_options)?|{TRACKING.pattern}")
MOST_CHARACTERS = 10_000
MOST_MESSAGES = 8


def read_argument(spec: RunSpec, name: str, text: str) -> Any:
    """The value of one parameter, for `RunSpec.changed`. Raises ValueError."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"{name[:40]} may have at most {MOST_CHARACTERS:,} characters")
    word = text.strip().lower()
    match name:
        case "method":
            return find_method(word).name
        case "bounds":
            return read_variables(text)
        case "constraints":
            return split_constraints(text)
        case "x0" | "well":
            return read_numbers(name, text)
        case "maximize" if word in YES + NO:
            return word in YES
        case "maximize":
            raise ValueError(f"maximize must be 1 or 0, not {text!r:.40}")
    return read_value(rule_of(spec, name), name, text)


def rule_of(spec: RunSpec, name: str) -> Rule:
    """Of a parameter that is one number or word."""
    return ANY_NUMBER if name in spec.constants else RULES.get(name) or find_rule(spec.method, name)


def read_change(spec: RunSpec, name: str, text: str) -> RunSpec:
    """The run with one parameter changed. Raises ValueError if that cannot be run."""
    changed = spec.changed({name: read_argument(spec, name, text)})
    return (_with_able_method(changed) if name in PROBLEM_PARAMETERS else changed).checked()


def _with_able_method(spec: RunSpec) -> RunSpec:
    """A problem is read before its method. Until one is named, the method is the first that can run it."""
    able = spec.able_methods
    return spec if spec.method in able else spec.changed({"method": able[0]})


def _in_order(parameters: Mapping[str, str]) -> list[str]:
    """The names of what is chosen once the function is known. Each is checked against those before it."""
    known = (*PROBLEM_PARAMETERS, *RUN_PARAMETERS)
    settings = [name for name in parameters if name not in (*FUNCTION_PARAMETERS, *known)]
    return [name for name in (*known, *settings[:50]) if name in parameters]


def read_form(parameters: Mapping[str, str]) -> RunSpec:
    """Exactly the run that was typed. The first fault raises ValueError."""
    return Reading(parameters, strict=True).spec


def read_problem(parameters: Mapping[str, str]) -> RunSpec:
    """The same for the problem alone, with the first method that can run it."""
    own = (*FUNCTION_PARAMETERS, *PROBLEM_PARAMETERS)
    return read_form({name: text for name, text in parameters.items() if name in own})


class Reading:
    """A link. `spec` can always be run, and `messages` says what had to be left out.

    Without its function, a constraint or its method, `spec` is not the run that was meant, and `refusal` is the cause.
    """

    def __init__(
        self,
        parameters: Mapping[str, str],
        others: tuple[str, ...] = (),
        strict: bool = False,
        code: Callable[..., Any] | None = None,
    ) -> None:
        """`others` names the parameters that are not the run's. If `strict`, the first fault raises ValueError."""
        self._strict, self._code = strict, code
        self.messages: list[str] = []
        self.refusal: ValueError | None = None
        self.parameters = {name: text for name, text in parameters.items() if not FOREIGN.fullmatch(name)}
        given = {name: text for name, text in self.parameters.items() if name not in others}
        self.spec = self._problem(given) if given or code else UNNAMED
        unjudged = (*PROBLEM_PARAMETERS, "x0", "target") if self.refusal else ()  # They were for another problem.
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
        if self._strict:
            raise error
        if len(self.messages) < MOST_MESSAGES:
            self.messages.append(as_sentence(error) + outcome)

    def _refuse(self, error: ValueError) -> None:
        self._say(error)
        self.refusal = self.refusal or error

    def _insist(self, name: str, text: str) -> bool:
        try:
            self.spec = read_change(self.spec, name, text)
        except ValueError as error:
            self._refuse(error)
            return False
        return True

    def _problem(self, given: Mapping[str, str]) -> RunSpec:
        if given.get("formula") and "function" in given:
            self.messages.append("The link has both a function and a formula. The formula is used.")
        n = self.value("n", DIMENSION)
        try:
            return self._resolved(given, n)
        except ValueError as error:
            usual = None
            with suppress(ValueError):
                usual = n and self._resolved(given, None)
            if usual:
                self._say(error, " The default is used instead.")
            else:
                self._refuse(error)
            return usual or RunSpec(UNNAMED.function)

    def _resolved(self, given: Mapping[str, str], n: int | None) -> RunSpec:
        formula, box = given.get("formula", ""), given.get("bounds", "")[:MOST_CHARACTERS]
        if "formula" in given and "function" not in given and not formula.strip():
            raise ValueError("The formula is empty. Type one, such as x^2 + 10 sin(y)")
        try:
            ranges = read_variables(box)
        except ValueError:
            if "=" in box and (formula or self._code):  # The function may need its names.
                raise
            ranges = []  # The fault is reported when the box is read.
        function = given.get("function", UNNAMED.function)
        return _with_able_method(resolve(function=function, formula=formula, code=self._code, ranges=ranges, n=n))


def as_sentence(error: Exception) -> str:
    text = str(error)
    return text if text.endswith((".", "?")) else f"{text}."
