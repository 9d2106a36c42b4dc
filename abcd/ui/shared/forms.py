"""The sidebar's forms. They give text, which is then read exactly as a link is."""

from collections.abc import Mapping
from functools import cache

import streamlit as st

import testfuncs
from abcd.core.limits import DEFAULT_F_TOL
from abcd.links.spec import MAX_DIMENSION, Spec, box_text, number_text, point_text
from abcd.solvers.registry import METHODS
from testfuncs.catalogue import dimensions
from testfuncs.language.tree import MAX_LENGTH

EXAMPLE_FORMULA = "x^2 + y^2 + 10 sin(x) sin(2y)"
FORMULA_HELP = (
    "Variables are `x, y, z` or `x1, x2, …`. Write `2x`, `x^2`, `|x|`, `sin`, `ln`, `pi`, or `sum(x_i^2)`. "
    "It is never run as code."
)
BOX_HELP = "One pair for every variable, as `-5:5`, or one each, as `-2:2, 0:pi`. Equal ends fix a variable."
BUDGET_HELP = "Evaluations of f. Left empty, it is 2000 for each variable, or the app's limit if that is lower."


@cache
def function_title(name: str) -> str:
    return testfuncs.get(name).title


def filled(texts: Mapping[str, object]) -> dict[str, str]:
    return {name: str(text).strip() for name, text in texts.items() if text is not None and str(text).strip()}


def catalogue_form(start: Spec, key: str) -> dict[str, str]:
    names = testfuncs.names()
    first = start.function or "goldstein-price"
    name = st.selectbox("Function", names, names.index(first), function_title, key=f"{key}-function")
    least, greatest = dimensions(name)
    n = least
    if greatest is None:
        usual = max(least, 2 if start.function and dimensions(first)[1] else start.n)
        n = st.number_input("Dimension", least, MAX_DIMENSION, usual, key=f"{key}-n-{least}")
    return {"function": name, "n": str(n)}


def formula_form(start: Spec, key: str, typed: str = "") -> dict[str, str]:
    first = typed or start.formula or EXAMPLE_FORMULA
    formula = st.text_input("Formula", first, MAX_LENGTH, f"{key}-formula", help=FORMULA_HELP)
    row = st.container(horizontal=True, wrap=False)
    box = row.text_input("Box", box_text(start.box) if start.formula else "-5:5", key=f"{key}-box", help=BOX_HELP)
    # Left on auto wherever that gives the same, so that a new formula brings its own count.
    told = start.n if start.formula and least_dimension(start.formula) != start.n else None
    n = row.text_input("Dimension", told or "", key=f"{key}-variables", placeholder="auto", width=80)
    return {"formula": formula} | filled({"bounds": box, "n": n})


def least_dimension(formula: str) -> int | None:
    try:
        return testfuncs.formula(formula).n
    except ValueError:
        return None


def budget_form(start: Spec, key: str) -> dict[str, str]:
    row = st.container(horizontal=True, wrap=False)
    budget = row.text_input(
        "Budget", start.max_evals or "", key=f"{key}-budget", placeholder="2000 n", help=BUDGET_HELP
    )
    seed = row.text_input("Seed", start.seed, key=f"{key}-seed", width=80)
    return filled({"max_evals": (budget or "").replace(",", ""), "seed": seed})


def method_form(start: Spec, key: str, problem: Mapping[str, str]) -> dict[str, str]:
    names = list(METHODS)
    name = st.selectbox("Method", names, names.index(start.method), lambda one: METHODS[one].title, key=f"{key}-method")
    method = METHODS[name]
    st.caption(method.summary)
    texts = {"method": name} | budget_form(start, key)
    catalogued = "function" in problem
    if catalogued and st.toggle("Stop at the known minimum", start.target is not None, key=f"{key}-target"):
        texts["target"] = number_text(DEFAULT_F_TOL if start.target is None else start.target)

    with st.expander("Settings"):
        own = start.changed_settings if name == start.method else {}
        for setting, usual in vars(method.settings()).items():
            rule, value, place = method.rules[setting], own.get(setting, usual), f"{key}-{name}-{setting}"
            if rule.kind is None:
                texts[setting] = st.selectbox(setting, rule.words, rule.words.index(value), key=place, help=rule.help)
            else:
                texts[setting] = st.text_input(setting, number_text(value), key=place, help=f"{rule.help} Give {rule}.")
        # A start or a box belongs to one problem, so another problem gets fresh fields.
        which = f"{key}-{problem.get('function')}-{problem.get('n') if catalogued else ''}"
        same = (start.function, str(start.n)) == (problem.get("function"), problem.get("n"))
        if method.takes_start:
            x0 = point_text(start.x0) if start.x0 and (same or (start.formula and not catalogued)) else ""
            texts["x0"] = st.text_input("x0", x0, key=f"{which}-x0", help="A starting point, as `-1, 2`.")
        if catalogued:
            box = box_text(start.bounds) if start.bounds and same else ""
            texts["bounds"] = st.text_input("Box", box, key=f"{which}-box", help=BOX_HELP, placeholder="the usual one")
    return filled(texts)
