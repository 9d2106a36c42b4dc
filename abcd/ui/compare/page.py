"""The Compare page: a race on one problem, the same over seeds, or a suite."""

import time
from dataclasses import dataclass, replace
from urllib.parse import urlencode

import streamlit as st

from abcd.compare import standings
from abcd.compare.contest import SUITES, Outcome, entrant_text, measure, over_seeds, over_suite, read_entrant
from abcd.core.settings import Rule
from abcd.links.reading import Reading
from abcd.links.spec import Spec
from abcd.solvers.registry import METHODS
from abcd.ui.shared import forms
from abcd.ui.shared.cache import Cache
from abcd.ui.shared.limits import RUN_SECONDS, Allowance
from abcd.ui.shared.runs import Progress, prepare
from abcd.ui.shared.widgets import heading, picture, warn
from abcd.views.show import Shown, show

VIEWS = ("race", "seeds", "suite")
USUAL_PROBLEM = {"function": "goldstein-price", "max_evals": "1000"}
USUAL_ENTRANTS = ("abcd", "abcd-plus", "direct")
MOST_ENTRANTS = 4
RULES = {
    "view": (Rule("", words=VIEWS), "race"),
    "seeds": (Rule("", int, low=2, high=15), 7),
    "suite": (Rule("", words=tuple(SUITES)), "jones"),
    "per_variable": (Rule("", int, low=10, high=2000), 500),
    "evaluation": (Rule("", int, high=10**9), None),
}
OUTCOMES: Cache[Outcome] = Cache(
    20 * 2**20, lambda outcome: 2000 + len(outcome.spec.formula) + 16 * len(outcome.counts)
)


@dataclass(frozen=True)
class Arrival:
    """What the link asked for, which the forms start from."""

    problem: Spec
    entrants: list[Spec]
    choices: dict[str, int | str]
    messages: list[str]


def _read_link() -> Arrival:
    parameters = st.query_params.to_dict()
    link = Reading(
        parameters if {"function", "formula"} & set(parameters) else USUAL_PROBLEM | parameters, ("run", *RULES)
    )
    texts = st.query_params.get_all("run")
    if len(texts) > MOST_ENTRANTS:
        link.messages.append(f"At most {MOST_ENTRANTS} runs can be compared; the first {MOST_ENTRANTS} are used.")
    entrants = list(filter(None, (link.attempt(read_entrant, link.spec, text) for text in texts[:MOST_ENTRANTS])))
    spare = [read_entrant(link.spec, name) for name in USUAL_ENTRANTS if name not in [one.method for one in entrants]]
    entrants = entrants if len(entrants) > 1 else (entrants + spare)[: len(entrants) + 1 if entrants else None]
    choices = {name: link.value(name, rule, usual) for name, (rule, usual) in RULES.items()}
    return Arrival(link.spec, entrants, choices, link.messages)


def _entrant_form(arrival: Arrival, key: str) -> list[str]:
    names, texts = [*METHODS, None], []
    for k in range(MOST_ENTRANTS):
        start = entrant_text(arrival.entrants[k]).partition(" ") if k < len(arrival.entrants) else (None, "", "")
        row = st.container(horizontal=True, wrap=False, gap="xsmall")
        method = row.selectbox(
            f"Method {k + 1}",
            names if k > 1 else names[:-1],
            names.index(start[0]),
            lambda name: METHODS[name].title if name else "none",
            key=f"{key}-method-{k}",
            label_visibility="collapsed",
            width=125,
        )
        if method:
            own, example = start[2] * (method == start[0]), next(iter(METHODS[method].rules), "")
            label, place = f"Settings of method {k + 1}", f"{key}-settings-{k}-{method}"
            settings = row.text_input(label, own, key=place, label_visibility="collapsed", placeholder=f"{example}=…")
            texts.append(f"{method} {settings}")
    return texts


def _problem_form(arrival: Arrival, key: str) -> dict[str, str]:
    start = arrival.problem
    typed = st.toggle("My own formula", bool(start.formula), key=f"{key}-typed")
    problem = forms.formula_form(start, key) if typed else forms.catalogue_form(start, key)
    linked = start.parameters()
    same = all(linked.get(name) == text for name, text in problem.items())
    kept = {name: linked[name] for name in ("bounds", "target") if same and name in linked}
    return kept | problem | forms.budget_form(start, key)


def _outcomes(plans: list[list[Spec]], progress: Progress) -> list[list[Outcome]] | None:
    """None if the page's time ran out. What was finished is kept, so asking again gets further."""
    specs = [spec for plan in plans for spec in plan]
    began = time.thread_time()
    done: list[Outcome] = []

    def report(_share: float = 0.0, _text: str = "") -> None:
        progress(len(done) / len(specs), f"Run {len(done) + 1} of {len(specs)}")

    def run(spec: Spec) -> Outcome:
        begun = spec.run()
        with Allowance(begun.gate, report) as allowance:
            report()
            return measure(spec, begun, allowance)

    with progress.during():
        for spec in specs:
            if time.thread_time() - began > RUN_SECONDS:
                st.info(f"{len(done)} of {len(specs)} runs are done. The app works {RUN_SECONDS} s at a time.")
                st.button("Keep going", type="primary")
                return None
            done.append(OUTCOMES.get(spec.query, lambda spec=spec: run(spec)))  # type: ignore[misc]
    ordered = iter(done)
    return [[next(ordered) for _ in plan] for plan in plans]


def _summary(view: str, entrants: list[Spec], choices: dict[str, int | str], query: str, progress: Progress) -> None:
    if view == "seeds":
        results = _outcomes([over_seeds(one, int(choices["seeds"])) for one in entrants], progress)
        shown = results and (standings.seeds_chart(results, query), standings.seeds_table(results))
    else:
        suite, per_variable = str(choices["suite"]), int(choices["per_variable"])
        results = _outcomes([over_suite(one, suite, per_variable) for one in entrants], progress)
        shown = results and (standings.profile_chart(results, per_variable, query), standings.suite_table(results))
    if shown:
        picture(shown[0], "summary")
        st.html(shown[1])


def render() -> None:
    progress = Progress()
    if f"compare{st.session_state.get('arrivals')}-view" not in st.session_state:
        st.session_state.update(arrival=_read_link(), arrivals=st.session_state.get("arrivals", 0) + 1)
    arrival: Arrival = st.session_state.arrival
    key, start = f"compare{st.session_state.arrivals}", arrival.choices
    choices: dict[str, int | str] = {}
    with st.sidebar:
        view = st.segmented_control(
            "View",
            VIEWS,
            default=str(start["view"]),
            required=True,
            format_func=str.title,
            key=f"{key}-view",
            label_visibility="collapsed",
            width="stretch",
        )
        texts = _entrant_form(arrival, key)
        if view == "suite":
            names = list(SUITES)
            suite = st.selectbox(
                "Suite", names, names.index(str(start["suite"])), lambda name: SUITES[name][0], key=f"{key}-suite"
            )
            per_variable = st.number_input(
                "Budget per variable", 10, 2000, int(start["per_variable"]), 100, key=f"{key}-per"
            )
            choices = {"suite": suite, "per_variable": per_variable}
            # Settings are checked on the suite's smallest problem, which is the strictest.
            smallest = min(over_suite(Spec(), suite, per_variable), key=lambda spec: spec.n)
            form = Reading(
                {
                    **smallest.problem_parameters(),
                    "seed": st.text_input("Seed", str(arrival.problem.seed), key=f"{key}-first"),
                }
            )
        else:
            form = Reading(_problem_form(arrival, key))
        if view == "seeds":
            choices = {"seeds": st.slider("Seeds", 2, 15, int(start["seeds"]), key=f"{key}-seeds")}

    entrants, messages = [], form.messages + arrival.messages
    for text in texts:
        try:
            entrants.append(read_entrant(form.spec, text))
        except ValueError as error:
            messages.append(f"{text.split()[0]} is left out: {error}.")
    problem = (
        {"seed": str(form.spec.seed)} if view == "suite" else replace(form.spec, settings={}, x0=None).parameters()
    )
    problem.pop("method", None)
    query = urlencode(
        {"view": view, **problem, "run": [entrant_text(one) for one in entrants], **choices}, doseq=True, safe=",:"
    )
    with st.container(gap="xsmall"):
        warn(messages)
        name = form.spec.formula[:80] or forms.function_title(form.spec.function)
        heading(SUITES[str(choices["suite"])][0] if view == "suite" else f"{name}, {form.spec.n}-D")
    if not entrants:
        return
    if view != "race":
        return _summary(view or "", entrants, choices, query, progress)
    lanes = [Shown(prepare(one, progress).scene, one.label, link=one.link) for one in entrants]
    as_linked = [one.query for one in entrants] == [one.query for one in arrival.entrants]
    picture(show("race", lanes, query=query, evaluation=start["evaluation"] if as_linked else None), "race")
