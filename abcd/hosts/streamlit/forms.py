"""The sidebar's forms. They give text, in the words of a link."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import streamlit as st

import testfuncs
from abcd.core.limits import DEFAULT_F_TOL, EQUALITY_TOL, EVALUATIONS_PER_VARIABLE
from abcd.hosts.streamlit.fields import Fields
from abcd.runs.formulas import outline
from abcd.runs.numbers import number_text, point_text
from abcd.runs.reading import MOST_CHARACTERS, YES, Reading, read_form
from abcd.runs.spec import MAX_DIMENSION, RunSpec
from abcd.solvers.registry import METHODS
from testfuncs.catalogue import dimensions
from testfuncs.language.tree import MAX_LENGTH

EXAMPLE_FORMULA = "x^2 + y^2 + 10 sin(x) sin(2y)"
FORMULA_HELP = (
    "Variables are `x, y, z` or `x1, x2, …`. Write `2x`, `x^2`, `|x|`, `sin`, `ln`, `pi`, or `sum(x_i^2)`. "
    "It is never run as code."
)
BOX_HELP = (
    "One pair for every variable, as `-5:5`, or one each, as `-2:2, 0:pi`. Write `log 1e-3:10` for a range of several "
    "decades, and `int 1:8` for whole numbers. Names are allowed: `rate=log 1e-3:10, k=int 1:8`. Equal ends fix a "
    "variable."
)
CONSTRAINTS_HELP = "Such as `x^2 + y^2 <= 4` or `x + y = 1`, with a semicolon between two."
BUDGET_HELP = (
    f"The most evaluations of f that the run may use. Left empty, it is {EVALUATIONS_PER_VARIABLE:,} for each "
    "variable, or the app's limit if that is lower."
)


@cache
def function_title(name: str) -> str:
    return testfuncs.get(name).title


def filled(texts: Mapping[str, object]) -> dict[str, str]:
    return {name: str(text).strip() for name, text in texts.items() if text is not None and str(text).strip()}


def _of_problem(name: str, problem: Mapping[str, str]) -> str:
    """A start or a box belongs to one problem, so each problem has fields of its own."""
    return f"{name}-{problem['function']}-{problem['n']}" if "function" in problem else f"{name}-formula"


def problem_fields(spec: RunSpec) -> dict[str, Any]:
    """What the problem and budget forms hold when they describe this run."""
    values: dict[str, Any] = {"budget": str(spec.max_evals or ""), "seed": str(spec.seed)}
    named = spec.problem_parameters()
    values |= {_of_problem("box", named): named.get("bounds", ""), _of_problem("maximize", named): spec.maximize}
    values[_of_problem("constraints", named)] = named.get("constraints", "")
    if spec.formula:
        # Left on auto wherever that gives the same, so that a new formula brings its own count.
        told = "" if spec.names or _least_dimension(spec.formula) == spec.n else str(spec.n)
        return values | {"formula": spec.formula, "variables": told}
    return values | {"function": spec.function} | ({} if dimensions(spec.function)[1] else {"n": spec.n})


def typed_fields(link: Reading) -> dict[str, Any]:
    """A refused link's formula and constraints go into the form as they are, to be put right."""
    given = {name: text[:MOST_CHARACTERS] for name, text in link.parameters.items()}
    problem = {} if "formula" in given else link.spec.problem_parameters()
    values: dict[str, Any] = {_of_problem("constraints", problem): given.get("constraints", "")}
    if "formula" in given and not link.spec.formula:
        values |= {"formula": given["formula"][:MAX_LENGTH], "box-formula": given.get("bounds", "-5:5")}
        values |= {"variables": given.get("n", "")[:20], "maximize-formula": given.get("maximize", "").lower() in YES}
    return values


def method_fields(spec: RunSpec) -> dict[str, Any]:
    """What the method's form holds when it describes this run."""
    settings = vars(METHODS[spec.method].settings()) | spec.changed_settings
    values: dict[str, Any] = {f"{spec.method}-{name}": number_text(value) for name, value in settings.items()}
    values |= {"method": spec.method, _of_problem("x0", spec.problem_parameters()): point_text(spec.x0 or ())}
    tolerance = number_text(DEFAULT_F_TOL if spec.target is None else spec.target)
    values["equality_tol"] = spec.parameters().get("equality_tol", "")
    return values | {"stop": spec.target is not None, "target": tolerance}


def _least_dimension(formula: str) -> int | None:
    try:
        return outline(formula, None).n
    except ValueError:
        return None


def catalogue_form(fields: Fields) -> dict[str, str]:
    name = fields.menu("Function", "function", testfuncs.names(), function_title, usual="rosenbrock")
    least, greatest = dimensions(name)
    if greatest is not None:
        return {"function": name, "n": str(least)}
    if fields.value("n", 2) < least:
        fields.fill({"n": least})
    return {"function": name, "n": str(fields.count("Dimension", "n", 2, 1, MAX_DIMENSION))}


def formula_form(fields: Fields) -> dict[str, str]:
    formula = fields.text("Formula", "formula", EXAMPLE_FORMULA, max_chars=MAX_LENGTH, help=FORMULA_HELP)
    box = fields.text("Box", "box-formula", "-5:5", help=BOX_HELP, placeholder="-5:5")
    texts = {"formula": formula} | filled({"bounds": box}) | _constraints_form(fields, {})
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        n = fields.text("Dimension", "variables", placeholder="auto", width=80)
        return texts | filled({"n": n}) | _direction_form(fields, {})


def _constraints_form(fields: Fields, problem: Mapping[str, str]) -> dict[str, str]:
    label = "More constraints" if _has_constraints(problem) else "Constraints"
    place = _of_problem("constraints", problem)
    return filled({"constraints": fields.text(label, place, placeholder="none", help=CONSTRAINTS_HELP)})


def _direction_form(fields: Fields, problem: Mapping[str, str]) -> dict[str, str]:
    return filled({"maximize": "1" * fields.switch("Maximise", _of_problem("maximize", problem))})


def _has_constraints(problem: Mapping[str, str]) -> bool:
    return "constraints" in problem or (
        "function" in problem and bool(RunSpec(problem["function"], int(problem["n"])).all_constraints)
    )


def box_form(fields: Fields, problem: Mapping[str, str]) -> dict[str, str]:
    """Another box or aim for a catalogue function."""
    box = fields.text("Box", _of_problem("box", problem), help=BOX_HELP, placeholder="the usual one")
    return filled({"bounds": box}) | _constraints_form(fields, problem) | _direction_form(fields, problem)


def budget_form(fields: Fields, problem: Mapping[str, str]) -> dict[str, str]:
    usual = ""
    with suppress(ValueError):
        usual = f"{read_form(problem).budget:,}"
    with st.container(horizontal=True, wrap=False):
        budget = fields.text("Evaluations", "budget", placeholder=usual and f"up to {usual}", help=BUDGET_HELP)
        seed = fields.text("Seed", "seed", "0", placeholder="0", width=70)
    return filled({"max_evals": budget, "seed": seed})


def method_form(fields: Fields, problem: Mapping[str, str]) -> dict[str, str]:
    name = fields.menu("Method", "method", list(METHODS), lambda one: METHODS[one].title, usual=RunSpec.method)
    method = METHODS[name]
    st.caption(method.summary)
    texts = {"method": name} | budget_form(fields, problem)
    catalogued = "function" in problem
    stops = catalogued and fields.switch("Stop at the known minimum", "stop")
    with st.expander("Settings"):
        usual = vars(method.settings())
        for setting, rule in method.rules.items():
            place, value = f"{name}-{setting}", number_text(usual[setting])
            if rule.kind is None:
                texts[setting] = fields.menu(setting, place, rule.words, usual=value, help=rule.help)
            else:
                texts[setting] = fields.text(setting, place, value, placeholder=value, help=f"{rule.help} Give {rule}.")
        if method.takes_start:
            texts["x0"] = fields.text("x0", _of_problem("x0", problem), help="A starting point, as `-1, 2`.")
        if stops:
            near = number_text(DEFAULT_F_TOL)
            help = "Stop once f is this close to the known minimum."
            texts["target"] = fields.text("target", "target", near, placeholder=near, help=help).strip() or near
        if catalogued:
            texts |= box_form(fields, problem)
        if method.takes_constraints and _has_constraints({**problem, **texts}):
            texts["equality_tol"] = fields.text(
                "equality_tol", "equality_tol", placeholder="default", help=EQUALITY_TOL.help
            )
    return filled(texts)
