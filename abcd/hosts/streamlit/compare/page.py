"""The Compare page: a race on one problem, the same over seeds, or a suite."""

import time
from dataclasses import dataclass

import streamlit as st

from abcd.hosts.streamlit import forms
from abcd.hosts.streamlit.arrival import arriving
from abcd.hosts.streamlit.cache import Cache
from abcd.hosts.streamlit.fields import Fields
from abcd.hosts.streamlit.limits import RUN_SECONDS, Allowance, cut_short
from abcd.hosts.streamlit.runs import Progress, prepare
from abcd.hosts.streamlit.widgets import heading, picture, show_fault, warn
from abcd.runs import standings
from abcd.runs.contest import SUITES, Outcome, hardest_in, measure, over_seeds, over_suite
from abcd.runs.contest_link import MOST_ENTRANTS, VIEWS, ContestLink, contest_query, read_entrants
from abcd.runs.reading import read_form
from abcd.runs.spec import RunSpec
from abcd.solvers.registry import METHODS
from abcd.views.narration.causes import warning_in
from abcd.views.show import Shown, show

NOBODY = "none"
OUTCOMES: Cache[Outcome] = Cache(
    20 * 2**20, lambda outcome: 2000 + len(outcome.spec.formula) + 16 * len(outcome.counts)
)


@dataclass
class Arrival:
    """The forms, and what the link said. Its messages and its evaluation hold while the page shows what it `named`."""

    fields: Fields
    messages: list[str]
    evaluation: int | None
    refused: bool
    named: str | None = None


def _entrant_fields(entrants: list[tuple[str, str]]) -> dict[str, str]:
    """Settings go into their field as they were written, so that a wrong one can be put right."""
    values = {f"method-{k}": NOBODY for k in range(MOST_ENTRANTS)}
    for k, (method, settings) in enumerate(entrants):
        values |= {f"method-{k}": method, f"settings-{k}-{method}": settings}
    return values


def _arrive() -> Arrival:
    """With no address, a visitor who has been here finds the page as they left it."""
    parameters, earlier = st.query_params.to_dict(), st.session_state.get("arrival")
    if earlier and not parameters:
        return Arrival(earlier.fields, [], None, False)
    link = ContestLink(parameters, st.query_params.get_all("run"))
    values = dict(link.choices)
    evaluation = values.pop("evaluation")
    values |= forms.problem_fields(link.spec) | _entrant_fields(link.entrants)
    values |= {"typed": bool(link.spec.formula), "target": link.spec.parameters().get("target", "")}
    if link.refused:
        values |= {"typed": "formula" in parameters, **forms.typed_fields(link)}
    if earlier:
        earlier.fields.fill(values)
    return Arrival(earlier.fields if earlier else Fields("compare", values), link.messages, evaluation, link.refused)


def _entrant_form(fields: Fields) -> list[str]:
    def title(name: str) -> str:
        return METHODS[name].title if name in METHODS else name

    texts, unlabelled = [], {"label_visibility": "collapsed"}
    for k in range(MOST_ENTRANTS):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            names = [*METHODS, NOBODY] if k else list(METHODS)
            method = fields.menu(f"Method {k + 1}", f"method-{k}", names, title, width=135, **unlabelled)
            if method != NOBODY:
                example = "".join(f"{name}=…" for name in list(METHODS[method].rules)[:1])
                label, place = f"Settings of method {k + 1}", f"settings-{k}-{method}"
                texts.append(f"{method} {fields.text(label, place, placeholder=example, **unlabelled)}")
    return texts


def _problem_form(fields: Fields) -> dict[str, str]:
    typed = fields.switch("My own formula", "typed")
    problem = forms.formula_form(fields) if typed else forms.catalogue_form(fields)
    texts = problem | forms.budget_form(fields, problem)
    if not typed:
        with st.expander("Box and target"):
            help = "Stop each run once f is this close to the known minimum."
            texts |= forms.box_form(fields, problem)
            texts |= forms.filled({"target": fields.text("target", "target", placeholder="none", help=help)})
    return texts


def _sidebar(fields: Fields) -> tuple[str, list[str], dict[str, str], dict[str, int | str]]:
    """The view, the entrants, the problem and the view's own choices."""
    view = fields.tabs("View", "view", VIEWS)
    entrants = _entrant_form(fields)
    if view == "suite":
        suite = fields.menu("Suite", "suite", list(SUITES), lambda name: SUITES[name][0])
        per_variable = fields.count("Evaluations for each variable", "per_variable", 500, 10, 2000, 100)
        problem = hardest_in(suite).problem_parameters() | forms.filled({"seed": fields.text("Seed", "seed", "0")})
        return view, entrants, problem, {"suite": suite, "per_variable": per_variable}
    problem = _problem_form(fields)
    return view, entrants, problem, {"seeds": fields.count("Seeds", "seeds", 7, 2, 15)} if view == "seeds" else {}


def _outcomes(plans: list[list[RunSpec]], progress: Progress) -> list[list[Outcome]] | None:
    """None if the page's time ran out. What was finished is kept, so asking again gets further."""
    specs = [spec for plan in plans for spec in plan]
    began = time.thread_time()
    done: list[Outcome] = []

    def report(_share: float = 0.0, _text: str = "") -> None:
        progress(len(done) / len(specs), f"Run {len(done) + 1} of {len(specs)}")

    def run(spec: RunSpec) -> Outcome:
        with Allowance(spec.operations, report, progress.began) as allowance:
            report()
            begun = spec.run()
            return measure(spec, begun, allowance.watching(begun))

    with progress.during():
        for spec in specs:
            if time.thread_time() - began > RUN_SECONDS:
                st.info(f"{len(done)} of {len(specs)} runs are done. The app works {RUN_SECONDS} s at a time.")
                st.button("Keep going", type="primary", key="keep-going")
                return None
            done.append(OUTCOMES.get(spec.query, lambda spec=spec: run(spec)))  # type: ignore[misc]
    ordered = iter(done)
    return [[next(ordered) for _ in plan] for plan in plans]


def _summary(view: str, entrants: list[RunSpec], choices: dict[str, int | str], query: str, progress: Progress) -> None:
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


def _lane(entrant: RunSpec, progress: Progress) -> tuple[Shown, str]:
    """Its picture and its warning. The run itself is let go before the next is made."""
    run = prepare(entrant, progress)
    warning = cut_short(run.trace) or warning_in(run.trace.stopped)
    return Shown(run.scene, entrant.label, link=entrant.link), warning and f"{entrant.label}: {warning}"


def render() -> None:
    progress = Progress()
    if arriving() or "arrival" not in st.session_state:
        st.session_state.arrival = _arrive()
    arrival: Arrival = st.session_state.arrival
    with st.sidebar:
        view, texts, typed, choices = _sidebar(arrival.fields)
    try:
        problem = read_form(typed)
    except ValueError as error:
        arrival.refused = False  # The form has the link's fault in it, and says so itself.
        return show_fault(error, typed.get("formula", ""))

    entrants, messages = read_entrants(problem, texts)
    query = contest_query(view, problem, entrants, choices)
    if arrival.named not in (None, query):
        arrival.messages, arrival.evaluation, arrival.refused = [], None, False
    arrival.named = query
    name = problem.formula[:80] or forms.function_title(problem.function)
    with (notes := st.container(gap="xsmall")):
        warn(messages + arrival.messages)
        if arrival.refused:
            st.button(f"Compare on {name} instead", on_click=lambda: setattr(arrival, "named", ""))
            return
        heading(SUITES[str(choices["suite"])][0] if view == "suite" else f"{name}, {problem.n}-D")
    if not entrants:
        return
    if view != "race":
        return _summary(view, entrants, choices, query, progress)
    lanes, warnings = zip(*(_lane(one, progress) for one in entrants), strict=True)
    with notes:
        warn(filter(None, warnings))
    picture(show("race", list(lanes), query=query, evaluation=arrival.evaluation), "race")
