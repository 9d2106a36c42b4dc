"""The sidebar's forms. They give text, in the words of a link."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import streamlit as st

import testfuncs
from abcd.core.limits import DEFAULT_F_TOL, EVALUATIONS_PER_VARIABLE
from abcd.links.reading import read_form
from abcd.links.spec import MAX_DIMENSION, Spec, box_text, number_text, outline, point_text
from abcd.solvers.registry import METHODS
from abcd.ui.shared.fields import Fields
from testfuncs.catalogue import dimensions
from testfuncs.language.tree import MAX_LENGTH

EXAMPLE_FORMULA = "x^2 + y^2 + 10 sin(x) sin(2y)"
FORMULA_HELP = (
    "Variables are `x, y, z` or `x1, x2, …`. Write `2x`, `x^2`, `|x|`, `sin`, `ln`, `pi`, or `sum(x_i^2)`. "
    "It is never run as code."
)
BOX_HELP = "One pair for every variable, as `-5:5`, or one each, as `-2:2, 0:pi`. Equal ends fix a variable."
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


def problem_fields(spec: Spec) -> dict[str, Any]:
    """What the problem and budget forms hold when they describe this run."""
    values: dict[str, Any] = {"budget": str(spec.max_evals or ""), "seed": str(spec.seed)}
    if spec.formula:
        # Left on auto wherever that gives the same, so that a new formula brings its own count.
        told = "" if _least_dimension(spec.formula) == spec.n else str(spec.n)
        return values | {"formula": spec.formula, "box-formula": box_text(spec.box), "variables": told}
    box = spec.problem_parameters().get("bounds", "")
    values |= {"function": spec.function, _of_problem("box", spec.problem_parameters()): box}
    return values | ({} if dimensions(spec.function)[1] else {"n": spec.n})


def typed_fields(parameters: Mapping[str, str]) -> dict[str, Any]:
    """A link's formula that cannot be read goes into the form as it is, to be put right."""
    box, n = parameters.get("bounds", "-5:5"), parameters.get("n", "")
    return {"formula": parameters["formula"][:MAX_LENGTH], "box-formula": box[:MAX_LENGTH], "variables": n[:20]}


def method_fields(spec: Spec) -> dict[str, Any]:
    """What the method's form holds when it describes this run."""
    settings = vars(METHODS[spec.method].settings()) | spec.changed_settings
    values: dict[str, Any] = {f"{spec.method}-{name}": number_text(value) for name, value in settings.items()}
    values |= {"method": spec.method, _of_problem("x0", spec.problem_parameters()): point_text(spec.x0 or ())}
    tolerance = number_text(DEFAULT_F_TOL if spec.target is None else spec.target)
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
    with st.container(horizontal=True, wrap=False):
        box = fields.text("Box", "box-formula", "-5:5", help=BOX_HELP, placeholder="-5:5")
        n = fields.text("Dimension", "variables", placeholder="auto", width=80)
    return {"formula": formula} | filled({"bounds": box, "n": n})


def box_form(fields: Fields, problem: Mapping[str, str]) -> dict[str, str]:
    """Another box for a catalogue function."""
    box = fields.text("Box", _of_problem("box", problem), help=BOX_HELP, placeholder="the usual one")
    return filled({"bounds": box})


def budget_form(fields: Fields, problem: Mapping[str, str]) -> dict[str, str]:
    usual = ""
    with suppress(ValueError):
        usual = f"{read_form(problem).budget:,}"
    with st.container(horizontal=True, wrap=False):
        budget = fields.text("Evaluations", "budget", placeholder=usual and f"up to {usual}", help=BUDGET_HELP)
        seed = fields.text("Seed", "seed", "0", placeholder="0", width=70)
    return filled({"max_evals": budget, "seed": seed})


def method_form(fields: Fields, problem: Mapping[str, str]) -> dict[str, str]:
    name = fields.menu("Method", "method", list(METHODS), lambda one: METHODS[one].title, usual=Spec.method)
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
    return filled(texts)
