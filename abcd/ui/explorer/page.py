"""The explorer: a problem and a method in, the player out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from abcd.events import Departed
from abcd.links.changes import can_continue, handles
from abcd.links.formulas import outline
from abcd.links.opened import role_parameters
from abcd.links.reading import FUNCTION_PARAMETERS, PROBLEM_PARAMETERS, as_sentence, read_form
from abcd.links.spec import Spec, spec_of
from abcd.live.following import version_of
from abcd.live.served import SERVED
from abcd.solvers.registry import METHODS
from abcd.ui.explorer import details
from abcd.ui.explorer.actions import ACTIONS, answer_player
from abcd.ui.explorer.columns import column_form
from abcd.ui.explorer.live import followed, watching
from abcd.ui.explorer.model import render_model
from abcd.ui.explorer.visit import Cue, Visit, arrive
from abcd.ui.explorer.what_if import what_if
from abcd.ui.shared import forms, uploads
from abcd.ui.shared.arrival import arriving, by_bare_link
from abcd.ui.shared.files import Source
from abcd.ui.shared.limits import cut_short
from abcd.ui.shared.runs import Prepared, Progress, prepare
from abcd.ui.shared.scripts import live_address
from abcd.ui.shared.widgets import heading, picture, show_fault, warn
from abcd.views.narration.causes import warning_in
from abcd.views.scene.build import title_of
from abcd.views.show import Shown, show

SOURCES = ("catalogue", "formula", "file")
GONE = "The server no longer has the file that was open here. Choose it again in the sidebar."


@dataclass(frozen=True)
class Choice:
    """The run that the sidebar asks for. `name` tells it from others, and `query` is its address.

    Callbacks outlive the page's run. They hold `fetch`, a way to the cache, so that idle sessions pin no memory.
    """

    fetch: Callable[[], Prepared]
    name: str
    query: str
    spec: Spec | None = None
    served: Source | None = None  # It may change while it is shown.
    doubts: tuple[str, ...] = ()  # About a log's columns. They are on the page already.


def _from_forms(visit: Visit, source: str) -> Spec | None:
    """While the forms have a fault nothing new is run, and the last good run stays on screen."""
    with st.sidebar:
        problem = forms.formula_form(visit.fields) if source == "formula" else forms.catalogue_form(visit.fields)
        parameters = problem | forms.method_form(visit.fields, problem)
    cue = visit.cue
    try:
        spec = read_form(parameters)
    except ValueError as error:
        outcome = "The run below is the one from before this change." if visit.last_good else ""
        show_fault(error, problem.get("formula", ""), outcome)
        warn(message for message in cue.messages if message != as_sentence(error))
        _offer_able_methods(visit, parameters)
        return visit.last_good
    idle = [f"{text}." for text in METHODS[spec.method].settings(**spec.settings).idle()]
    warn(idle + (cue.messages if spec.query == cue.query else []))
    if cue.refused and spec.query == cue.query:
        name = forms.function_title(spec.function) if spec.function else "this formula"
        st.button(f"Run {METHODS[spec.method].title} on {name} instead", on_click=partial(visit.open, spec))
        return None
    visit.last_good = spec
    return spec


def _offer_able_methods(visit: Visit, parameters: dict[str, str]) -> None:
    """One click away from a method that cannot honour the problem's constraints or integers."""
    try:
        problem = read_form(
            {name: text for name, text in parameters.items() if name in FUNCTION_PARAMETERS + PROBLEM_PARAMETERS}
        )
    except ValueError:
        return
    if parameters["method"] not in (able := problem.able_methods):
        with st.container(horizontal=True):
            for name in able:
                st.button(f"Use {METHODS[name].title}", on_click=visit.fields.fill, args=({"method": name},))


def _from_file(visit: Visit) -> Choice | None:
    with st.sidebar:
        token = uploads.uploader("A trace, or another solver's log", "upload")
        bounds = visit.fields.text("Box of a log", "log-box", help=forms.BOX_HELP, placeholder="found from its points")
    upload, served = uploads.find(token), None if token else SERVED.file
    source = Source.uploaded(upload) if upload else Source.served(served) if served else None
    if source is None:
        warn([GONE] * bool(token))
        heading("Open a file")
        st.markdown(
            "Choose a file in the sidebar: a **trace** from `abcd run --out` or `abcd.record`, or a **table** from any "
            "optimiser with a row for each evaluation. If it is a DIRECT run, its partition and hull are rebuilt."
        )
        return None
    name, chosen = f"file {token}", visit.roles.setdefault(token, {})
    roles = (SERVED.roles if served else {}) | chosen
    warn(visit.cue.messages if visit.cue.query == name else [])
    if preview := source.preview(roles):
        column_form(preview, chosen)
        if preview.error:
            return None
    query = urlencode(forms.filled({"upload": token, "log_bounds": bounds}) | role_parameters(chosen), safe=",:")
    return Choice(
        partial(source.open, bounds, roles),
        name,
        query,
        None,
        source if served else None,
        preview.warnings if preview else (),
    )


def _describe(run: Prepared, spec: Spec | None, doubts: tuple[str, ...]) -> None:
    trace = run.trace
    # A file's heading has its stop's message anyway.
    if spec and (warning := cut_short(trace) or warning_in(trace.stopped)):
        warn([warning])
    if spec and spec.entry:
        changes = "Maximising. " * spec.maximize + "".join(f"Subject to {text}. " for text in spec.constraints)
        heading(title_of(trace), f"{trace.n}-D. {changes or spec.entry.note}")
    elif spec:
        aim = f"{METHODS[spec.method].title} {'maximises' if spec.maximize else 'on'}"
        limits = r",\ ".join(one.latex for one in spec.all_constraints)
        limits = limits and rf"\quad\textbf{{subject to}}\quad {limits}"
        st.latex(rf"\textbf{{{aim}}}\quad {outline(spec.text, spec.n).latex} {limits}")
    else:
        message = trace.stopped.message
        for doubt in doubts:
            message = message.replace(doubt, "")
        heading(title_of(trace), f"{trace.n}-D. {message[:400]}")


def _player(run: Prepared, choice: Choice, spec: Spec | None, visit: Visit, arrived: bool) -> None:
    if visit.cue.query != choice.name:
        visit.cue = Cue(choice.name)
    cue = visit.cue
    if choice.spec is None and cue.step is None and choice.name != visit.shown_name:
        # A file opens where it first departs from DIRECT's definition, or else at its end.
        cue.step = next((k for k, event in enumerate(run.trace.events) if isinstance(event, Departed)), "end")
    fresh, visit.shown, visit.shown_name = arrived or visit.shown_name != choice.name, spec, choice.name
    problem = named.problem if (named := spec or spec_of(run.trace)) else f"{choice.name} {run.trace.variables}"
    options: dict[str, Any] = {"query": choice.query, "problem": problem, "view": cue.view or None}
    if choice.served and (feed := followed(choice.served.path)):
        return picture(watching(feed, fresh, cue.step, **options).request, "player", ACTIONS)
    request = show(
        "player",
        [Shown(run.scene, step=cue.step)],
        **options,
        watched={"address": live_address(), "version": choice.served.version} if choice.served else None,
        continued=cue.continued,
        answer=visit.answers,
        canContinue=spec is not None and can_continue(spec, run.trace),
        canTry=spec is not None,
        canRerun=(spec and handles(spec)) or None,
    )
    picture(request, "player", ACTIONS)


def _source(visit: Visit) -> str:
    with st.sidebar:
        return visit.fields.tabs("Problem", "source", ("model", *SOURCES) if SERVED.study else SOURCES)


def _chosen_run(visit: Visit, source: str, progress: Progress) -> tuple[Choice, Prepared] | None:
    if source != "file":
        spec = _from_forms(visit, source)
        if spec is None:
            return None
        return Choice(partial(prepare, spec), spec.query, spec.query, spec), prepare(spec, progress)
    try:
        choice = _from_file(visit)
        with st.spinner("Opening the file"):
            return (choice, choice.fetch()) if choice else None
    except (ValueError, OSError) as error:
        warn([str(error)])
        if SERVED.file and not st.session_state.get("upload"):
            _wait_for_change(SERVED.file, version_of(SERVED.file))
        return None


@st.fragment(run_every=1)
def _wait_for_change(path: Path, version: str) -> None:
    """The served file may have been caught while it was being replaced."""
    if version_of(path) != version:
        st.rerun()


def render() -> None:
    if "visit" not in st.session_state and by_bare_link() and not (SERVED.file or SERVED.study):
        st.switch_page("pages/tour.py")
    progress = Progress()
    arrived = arriving() or "visit" not in st.session_state
    visit: Visit = arrive() if arrived else st.session_state.visit
    if SERVED.study and visit.fields.value("source", "") == "model":
        _source(visit)
        return render_model(SERVED.study, visit, arrived)
    with st.container():
        answer_player(visit, progress)
        chosen = _chosen_run(visit, _source(visit), progress)
        if chosen is None:
            if visit.fields.value("source", "") == "file" and not st.session_state.get("upload"):
                st.query_params.clear()  # The address must not name an earlier run.
            return
        choice, run = chosen
        spec = choice.spec or (spec_of(run.trace) if run.trace.stopped.reason != "running" else None)
        _describe(run, spec, choice.doubts)
    _player(run, choice, spec, visit, arrived)
    with st.expander("What if a setting were different?"):
        what_if(spec, run, visit.fields, progress)
    details.downloads(choice.fetch)
    details.outcome(run.trace)
    if spec and spec.entry:
        with st.expander("About this function"):
            st.latex(spec.entry.latex)
            for constraint in spec.entry.constraints:
                st.latex(constraint.latex)
            st.text(f"Minimum in its usual box: {spec.entry.f_min:.10g}. Source: {spec.entry.source}")
